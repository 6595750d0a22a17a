/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What stands still while the scene moves. A clear sky keeps its value as well as a HUD does, so
 * the mask takes only edges that stay, and the still pixels between those. */

#ifndef UNJAG_DETECT_STILL_H
#define UNJAG_DETECT_STILL_H

#include "detect/detect_dsp.h"

#define UJ_STILL_PROBES 1024

typedef struct UjStill {
    UnjagFormat format;
    UjStillRow *rows;
    uint32_t *mask, *scratch; /* bit planes, uj_blocks() words a row */
    int64_t area;             /* of the mask */

    int counted;                 /* pictures in the vote */
    int skipped;                 /* since the last of them */
    int probes[UJ_STILL_PROBES]; /* scattered samples of that one */
} UjStill;

/* Failure shows in host->out_of_memory. */
void uj_still_init(UjStill *still, UjHost *host, const UnjagFormat *format);

/* Whether the scene has moved enough for the picture to count. If so, UjDetectDsp.track must take
 * every row of it, and uj_still_update() follow. */
bool uj_still_counts(UjStill *still, const UnjagPicture *picture);
int uj_still_quorum(const UjStill *still);
void uj_still_update(UjStill *still);

#endif
