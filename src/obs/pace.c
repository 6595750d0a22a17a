/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pace.h"

/* In frames. Each rest is twice the one before, up to a minute at 60 frames a second. */
#define FIRST_REST 120
#define LAST_REST  3600

PaceChange pace_count(Pace *pace, int64_t now, bool is_late)
{
    const int rest = pace->rest;

    if (now < pace->rest_end)
        return PACE_SAME;
    pace->late += is_late;
    if (pace->late == PACE_LATE) {
        const int next = !rest ? FIRST_REST : 2 * rest < LAST_REST ? 2 * rest : LAST_REST;

        *pace = (Pace){.rest = next, .rest_end = now + 1 + next};
        return PACE_RESTS;
    }
    if (++pace->results < PACE_WINDOW)
        return PACE_SAME;
    *pace = (Pace){0};
    return rest ? PACE_RECOVERED : PACE_SAME;
}
