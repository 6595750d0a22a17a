/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What happens between one picture and the next: a repeat, a cut, a fade or ordinary motion. */

#ifndef UNJAG_MOTION_EVENTS_H
#define UNJAG_MOTION_EVENTS_H

#include "motion/motion.h"

typedef enum UjEvent {
    UJ_EVENT_MOTION,
    UJ_EVENT_FADE, /* much of the picture gets brighter, or darker, by enough to see */
    UJ_EVENT_CUT,  /* also a flash or a fade that is too fast to match across */
} UjEvent;

/* A repeat is told by comparing its difference with this many before it. */
#define UJ_REPEAT_MEMORY 3

/* All zero at the start of a sequence. */
typedef struct UjEvents {
    UjDifference recent[UJ_REPEAT_MEMORY]; /* the newest first */
} UjEvents;

/* Whether a picture is the previous one again, perhaps coded anew. Call it for every picture but
 * the first. It may overwrite `scratch`, a field of the picture's size. */
bool uj_is_repeat(UjEvents *events, UjMotion *motion, const UjField *scratch,
                  const UjPyramid *picture, const UjPyramid *previous);

/* For a picture that is no repeat, given its field to the previous one. */
UjEvent uj_classify(UjEvents *events, const UjField *field);

#endif
