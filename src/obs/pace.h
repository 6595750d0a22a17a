/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* When to stop filtering for a while. A result that is late is replaced by its unfiltered frame.
 * Many such would flicker, and the work on them would take processors from the game for nothing. */

#ifndef UNJAG_OBS_PACE_H
#define UNJAG_OBS_PACE_H

#include <stdbool.h>
#include <stdint.h>

/* This many late results among so many start a rest. Opening a filter costs fewer. */
#define PACE_LATE   30
#define PACE_WINDOW 600

/* All zero is a fresh start. */
typedef struct Pace {
    int results, late; /* in the present window */
    int rest;          /* frames in the last rest; 0 after a window without one */
    int64_t rest_end;  /* the first frame to be filtered again */
} Pace;

typedef enum PaceChange {
    PACE_SAME,
    PACE_RESTS,
    PACE_RECOVERED,
} PaceChange;

/* Counts the result that was due when frame `now` was drawn. */
PaceChange pace_count(Pace *pace, int64_t now, bool is_late);

#endif
