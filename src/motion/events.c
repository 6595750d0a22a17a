/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a whole field tells of its two pictures. */

#include <string.h>

#include "motion/motion.h"

#define FADE_STEP 24 /* on the working scale: one and a half levels of 8 bits */

bool uj_is_at_rest(UjMotion *motion, const UjField *field, const UjPyramid *from,
                   const UjPyramid *to)
{
    int textured = 0, moving = 0;

    memset(field->x, 0, field->height * field->stride * sizeof(*field->x));
    memset(field->y, 0, field->height * field->stride * sizeof(*field->y));
    uj_motion_check(motion, field, from, to);
    for (int row = 0; row < field->height; row++) {
        for (ptrdiff_t i = row * field->stride; i < row * field->stride + field->width; i++) {
            const bool counts = field->contrast[i] > 2 * UJ_WHITE / 219;

            textured += counts;
            moving += counts & (abs(field->x[i]) + abs(field->y[i]) > UJ_SUBPEL / 8);
        }
    }
    return 4 * moving <= textured;
}

bool uj_is_cut(const UjField *field)
{
    int lost = 0, found = 0;

    /* Flat cells match across any cut, so they count only when they fail. */
    for (int row = 0; row < field->height; row++) {
        const int16_t *confidence = field->confidence + row * field->stride;
        const int16_t *contrast = field->contrast + row * field->stride;

        for (int c = 0; c < field->width; c++) {
            lost += confidence[c] == 0;
            found += (confidence[c] > UJ_ONE / 2) & (contrast[c] > UJ_WHITE / 219);
        }
    }
    return lost > 3 * found;
}

bool uj_is_fade(const UjField *field)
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
