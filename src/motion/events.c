/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/events.h"

#include <string.h>

#define FADE_STEP (3 * UJ_CODE_VALUE / 2)

/* Differences of a cell, at eight times its mean. Up to SAME is rounding. A coder's noise is
 * usually under QUIET and always under CODING. */
#define SAME   (UJ_CODE_VALUE)
#define QUIET  (8 * UJ_CODE_VALUE)
#define CODING (8 * UJ_CODE_VALUE * 12)

/* A coder goes on touching up a frozen picture, by up to this in a cell and this on average. */
#define TOUCH_PEAK (3 * QUIET / 2)
#define TOUCH_MEAN (QUIET / 8)

/* The states of a cell. One that is neither is too quiet to tell. */
enum {
    PAUSED = 1 << 0,   /* it changes far less than it lately did */
    CHANGING = 1 << 1, /* it changes as much as ever */
};

void uj_events_init(UjEvents *events, UjMotion *motion, bool long_memory)
{
    *events = (UjEvents){.motion = motion,
                         .nb_steps = long_memory ? UJ_FREEZE_MEMORY : 0,
                         .state = uj_alloc_cells(motion->host, motion->tried, 1),
                         .eroded = uj_alloc_cells(motion->host, motion->tried, 1)};
    for (int i = 0; i < UJ_COUNT(events->recent); i++)
        events->recent[i].cells = uj_alloc_cells(motion->host, motion->tried, sizeof(int16_t));
}

static void forget(UjDifference *d, const UjField *like)
{
    memset(d->cells, 0, like->height * like->stride * sizeof(*d->cells));
    d->mean = d->peak = 0;
}

void uj_events_reset(UjEvents *events)
{
    for (int i = 0; i < UJ_COUNT(events->recent); i++)
        forget(&events->recent[i], events->motion->tried);
    memset(events->steps, 0, sizeof(events->steps));
}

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
            moving += counts & (abs(field->x[i]) + abs(field->y[i]) > UJ_AT_REST);
        }
    }
    return 4 * moving <= textured;
}

typedef struct Census {
    int paused, changing; /* cells */
} Census;

/* Sums up the newest difference, and gives each cell its state. */
static Census take_census(UjEvents *events)
{
    const UjField like = *events->motion->tried;
    UjDifference *d = events->recent;
    Census census = {0};
    int64_t total = 0;
    int peak = 0;

    _Static_assert(UJ_REPEAT_MEMORY == 3, "a cell looks at three earlier differences");
    for (ptrdiff_t first = 0; first < like.height * like.stride; first += like.stride) {
        const int16_t *now = d[0].cells + first, *a = d[1].cells + first, *b = d[2].cells + first,
                      *c = d[3].cells + first;
        uint8_t *restrict state = events->state + first;
        int sum = 0;

        for (int i = 0; i < like.width; i++) {
            const int lately = uj_max(a[i], uj_max(b[i], c[i]));
            const int paused = (lately > QUIET) & (now[i] < CODING) & (4 * now[i] < lately);
            const int changing = !paused & (now[i] > QUIET);

            state[i] = (uint8_t)(paused * PAUSED + changing * CHANGING);
            census.paused += paused;
            census.changing += changing;
            sum += now[i];
            peak = uj_max(peak, now[i]);
        }
        total += sum;
    }
    d->mean = (int)(total / ((int64_t)like.width * like.height));
    d->peak = peak;
    return census;
}

/* A coder's noise can be as large as slow motion, but not beside the real steps around it. */
static bool is_faint_beside(const UjDifference *d, const UjDifference *step)
{
    return d->peak < CODING && 4 * d->peak < step->peak && 3 * d->mean < step->mean;
}

/* A coder that is short of bits spends many frames on a frozen picture, and changes it by more at
 * first. The step that it is catching up with is therefore remembered for longer. */
static bool is_refinement(const UjEvents *events)
{
    const UjDifference *d = events->recent;
    bool faint = d->peak <= TOUCH_PEAK && d->mean <= TOUCH_MEAN;

    for (int i = 0; i < events->nb_steps; i++)
        faint |= d->mean < 2 * QUIET && is_faint_beside(d, &events->steps[i]);
    return faint;
}

static UjRepeat likely_repeat(const UjEvents *events, Census census)
{
    const UjDifference *d = events->recent;
    const int cells = events->motion->tried->width * events->motion->tried->height;
    bool faint = is_refinement(events);

    for (int i = 1; i <= UJ_REPEAT_MEMORY; i++)
        faint |= is_faint_beside(d, &d[i]);
    if (faint)
        return UJ_REPEAT_ALL;
    if (5 * census.changing <= cells && census.paused > 3 * census.changing)
        return UJ_REPEAT_MOST;
    return 8 * census.paused > cells ? UJ_REPEAT_PART : UJ_REPEAT_NONE;
}

UjRepeat uj_find_repeat(UjEvents *events, const UjField *scratch, const UjPyramid *picture,
                        const UjPyramid *previous)
{
    UjDifference *recent = events->recent;
    const UjDifference oldest = recent[UJ_REPEAT_MEMORY];

    memmove(recent + 1, recent, UJ_REPEAT_MEMORY * sizeof(*recent));
    recent[0] = oldest;
    uj_motion_differ(events->motion, recent->cells, picture->level, previous->level);

    const UjRepeat repeat = likely_repeat(events, take_census(events));

    memmove(events->steps + 1, events->steps, (UJ_FREEZE_MEMORY - 1) * sizeof(*events->steps));
    events->steps[0] = (UjDifference){.mean = recent->mean, .peak = recent->peak};

    /* Slow motion after a jolt is faint too. */
    if (repeat >= UJ_REPEAT_MOST && recent->peak &&
        !is_at_rest(events->motion, scratch, picture, previous))
        return UJ_REPEAT_NONE;
    return repeat;
}

/* Whether any of the nine cells around each has a flag. Those beyond the field have none. */
static void dilate(uint8_t *restrict dst, const uint8_t *restrict src, UjField like, bool negate)
{
    for (ptrdiff_t first = 0; first < like.height * like.stride; first += like.stride) {
        for (ptrdiff_t i = first; i < first + like.width; i++) {
            uint8_t any = 0;

            for (int n = 0; n < 9; n++)
                any |= src[i + (n / 3 - 1) * like.stride + n % 3 - 1];
            dst[i] = any ^ negate;
        }
    }
}

const uint8_t *uj_repeated_cells(UjEvents *events, const UjField *field)
{
    const UjField f = *field;
    const int16_t *difference = events->recent->cells;
    uint8_t *state = events->state;

    /* Along a moving edge, a cell here and there is the same by chance. An opening drops those. */
    for (ptrdiff_t first = 0; first < f.height * f.stride; first += f.stride)
        for (ptrdiff_t i = first; i < first + f.width; i++)
            state[i] = difference[i] > SAME &&
                       (state[i] == CHANGING || (abs(f.x[i]) + abs(f.y[i]) > UJ_AT_REST &&
                                                 f.contrast[i] > 2 * UJ_CODE_VALUE));
    dilate(events->eroded, state, f, true);
    dilate(state, events->eroded, f, false);
    return state;
}

/* Whether cells with no match outnumber the well-matched ones by this factor. */
static bool is_mostly_lost(const UjField *field, int factor)
{
    const UjField f = *field;
    int lost = 0, found = 0;

    /* Flat cells match across any cut, so they count only when they fail. A HUD stays through one,
     * so what stands still counts a third. */
    for (ptrdiff_t first = 0; first < f.height * f.stride; first += f.stride) {
        for (ptrdiff_t i = first; i < first + f.width; i++) {
            const int weight = abs(f.x[i]) + abs(f.y[i]) > UJ_AT_REST ? 3 : 1;

            lost += 3 * (f.confidence[i] == 0);
            found += weight * ((f.confidence[i] > UJ_ONE / 2) & (f.contrast[i] > UJ_CODE_VALUE));
        }
    }
    return lost > factor * found;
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

UjEvent uj_classify(UjEvents *events, const UjField *field, const UjField *coarse)
{
    const bool fade = is_fade(field);

    /* Shimmer and fast motion spoil the fine match, but only a new scene spoils the coarse one. */
    if (!is_mostly_lost(field, fade ? 3 : 1) || !(fade || is_mostly_lost(coarse, 5)))
        return fade ? UJ_EVENT_FADE : UJ_EVENT_MOTION;

    /* Beside a cut's difference, slow motion would pass for a repeat. */
    forget(events->recent, field);
    memset(events->steps, 0, sizeof(events->steps));
    return UJ_EVENT_CUT;
}
