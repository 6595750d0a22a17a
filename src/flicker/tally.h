/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the flicker meter adds up over a picture, and the figures that follow from it. */

#ifndef UNJAG_FLICKER_TALLY_H
#define UNJAG_FLICKER_TALLY_H

#include "flicker/flicker_dsp.h"
#include "unjag_flicker.h"

typedef struct UjTally {
    int64_t looked, judged; /* pixels */

    /* With a reference. */
    UjDriftSums drift;

    /* Without. */
    UjRowSums rows[UJ_CODING_BLOCK]; /* by their place in a coder's block */
} UjTally;

/* Adds src to dst, and clears it. */
void uj_move_tally(UjTally *dst, UjTally *src);

/* All of the result but its light. */
UnjagFlickerResult uj_score_tally(const UjTally *tally, bool with_reference);

#endif
