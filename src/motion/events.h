/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What happens between one picture and the next: a repeat, a cut, a fade or ordinary motion. */

#ifndef UNJAG_MOTION_EVENTS_H
#define UNJAG_MOTION_EVENTS_H

#include "motion/motion.h"

/* How much of a picture is the previous one again, perhaps coded anew. */
typedef enum UjRepeat {
    UJ_REPEAT_NONE,
    UJ_REPEAT_PART, /* a part has paused, such as a 30 fps game beside a 60 fps camera */
    UJ_REPEAT_MOST, /* all but an overlay, such as a counter */
    UJ_REPEAT_ALL,
} UjRepeat;

typedef enum UjEvent {
    UJ_EVENT_MOTION,
    UJ_EVENT_FADE, /* much of the picture gets brighter, or darker, by enough to see */
    UJ_EVENT_CUT,  /* also a flash or a fade that is too fast to match across */
} UjEvent;

/* A vector up to this long is no motion. */
#define UJ_AT_REST (UJ_SUBPEL / 8)

/* A repeat is told by comparing its difference with this many before it. */
#define UJ_REPEAT_MEMORY 3

/* A freeze that a coder is still refining, with up to this many. */
#define UJ_FREEZE_MEMORY 32

/* Between two pictures as they stand, from uj_motion_differ(). */
typedef struct UjDifference {
    int16_t *cells; /* laid out as a field */
    int mean, peak;
} UjDifference;

typedef struct UjEvents {
    UjMotion *motion;
    UjDifference recent[1 + UJ_REPEAT_MEMORY]; /* the newest first */
    uint8_t *state, *eroded;                   /* for each cell */

    /* The last differences, without their cells; the newest first. */
    UjDifference steps[UJ_FREEZE_MEMORY];
    int nb_steps;
} UjEvents;

/* The motion must outlive the events. Without `long_memory`, no verdict depends on more than
 * UJ_REPEAT_MEMORY earlier differences. Failure shows in host->out_of_memory. */
void uj_events_init(UjEvents *events, UjMotion *motion, bool long_memory);

/* Starts a new sequence. */
void uj_events_reset(UjEvents *events);

/* Call it for every picture but the first. Of `previous` it reads level 0 alone. It may overwrite
 * `scratch`, a field of the picture's size. */
UjRepeat uj_find_repeat(UjEvents *events, const UjField *scratch, const UjPyramid *picture,
                        const UjPyramid *previous);

/* The other two are for the picture just seen, given its field from uj_motion_estimate(). */

/* Gives a flag for each cell, laid out as the field: whether it repeats. Valid until the next
 * picture. */
const uint8_t *uj_repeated_cells(UjEvents *events, const UjField *field);

/* `coarse` is uj_coarse_field(), or else `field` again. */
UjEvent uj_classify(UjEvents *events, const UjField *field, const UjField *coarse);

#endif
