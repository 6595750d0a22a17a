/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/events.h"

#include <string.h>

#define FADE_STEP (3 * UJ_CODE_VALUE / 2)

/* Whether next to nothing moves between two pictures. */
static bool is_at_rest(UjMotion *motion, const UjField *field, const UjPyramid *from,
                       const UjPyramid *to)
{
    int textured = 0, moving = 0;

    memset(field->x, 0, field->height * field->stride * sizeof(*field->x));
    memset(field->y, 0, field->height * field->stride * sizeof(*field->y));
    uj_motion_check(motion, field, from, to);
    for (int row = 0; row < field->height; row++) {
        for (ptrdiff_t i = row * field->stride; i < row * field->stride + field->width; i++) {
            const bool counts = field->contrast[i] > 2 * UJ_CODE_VALUE;

            textured += counts;
            moving += counts & (abs(field->x[i]) + abs(field->y[i]) > UJ_SUBPEL / 8);
        }
    }
    return 4 * moving <= textured;
}

bool uj_is_repeat(UjEvents *events, UjMotion *motion, const UjField *scratch,
                  const UjPyramid *picture, const UjPyramid *previous)
{
    const UjDifference d = uj_motion_difference(motion, picture, previous);
    UjDifference *recent = events->recent;
    bool faint = d.peak <= UJ_CODE_VALUE / 8.0f;

    /* A coder's noise can be as large as slow motion, but not beside the real steps around it. */
    for (int i = 0; i < UJ_REPEAT_MEMORY; i++)
        faint |= d.peak < 12 * UJ_CODE_VALUE && d.peak < recent[i].peak / 4 &&
                 d.mean < recent[i].mean / 3;
    memmove(recent + 1, recent, (UJ_REPEAT_MEMORY - 1) * sizeof(*recent));
    recent[0] = d;

    /* Slow motion after a jolt is faint too. */
    return faint && (d.peak == 0 || is_at_rest(motion, scratch, picture, previous));
}

static bool is_cut(const UjField *field)
{
    int lost = 0, found = 0;

    /* Flat cells match across any cut, so they count only when they fail. */
    for (int row = 0; row < field->height; row++) {
        const int16_t *confidence = field->confidence + row * field->stride;
        const int16_t *contrast = field->contrast + row * field->stride;

        for (int c = 0; c < field->width; c++) {
            lost += confidence[c] == 0;
            found += (confidence[c] > UJ_ONE / 2) & (contrast[c] > UJ_CODE_VALUE);
        }
    }
    return lost > 3 * found;
}

static bool is_fade(const UjField *field)
{
    int balance = 0, lit = 0;

    /* Errors of motion go both ways and cancel. Black stays black in a fade, and says nothing. */
    for (int row = 0; row < field->height; row++) {
        const int16_t *shift = field->shift + row * field->stride;
        const int16_t *contrast = field->contrast + row * field->stride;

        for (int c = 0; c < field->width; c++) {
            balance += (shift[c] > FADE_STEP) - (shift[c] < -FADE_STEP);
            lit += (shift[c] | contrast[c]) != 0;
        }
    }
    return 2 * abs(balance) > lit;
}

UjEvent uj_classify(UjEvents *events, const UjField *field)
{
    if (!is_cut(field))
        return is_fade(field) ? UJ_EVENT_FADE : UJ_EVENT_MOTION;

    /* Beside a cut's difference, slow motion would pass for a repeat. */
    events->recent[0] = (UjDifference){0};
    return UJ_EVENT_CUT;
}
