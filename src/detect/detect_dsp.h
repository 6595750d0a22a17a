/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The detector's kernels, on working rows. */

#ifndef UNJAG_DETECT_DETECT_DSP_H
#define UNJAG_DETECT_DETECT_DSP_H

#include "core/rows.h"

#define UJ_STAIR_CONTRAST (12 * UJ_CODE_VALUE)

/* A pixel is the same if it is this close, plus an eighth of its contrast for a codec's ringing. */
#define UJ_STILL_TOLERANCE (5 * UJ_CODE_VALUE)
#define UJ_STILL_CONTRAST  (16 * UJ_CODE_VALUE)
#define UJ_STILL_PENALTY   2 /* what a difference costs, where a match earns 1 */

/* Where a slanted edge crosses a row or a column, that goes from one side's value to the other's.
 * A stair does it in one jump, and a smooth edge in several. */
typedef struct UjStairs {
    int64_t jumps;    /* their sum */
    int64_t weighted; /* the same, each times its share of the edge's contrast */
} UjStairs;

/* A running majority vote for each pixel of a row. */
typedef struct UjStillRow {
    int16_t *value;  /* the one that leads */
    int16_t *lead;   /* by how much */
    int16_t *edges;  /* how often the pixel had contrast to a neighbour */
    uint32_t *still; /* bits: the lead is over the quorum */
    uint32_t *sharp; /* bits: so are the edges */
} UjStillRow;

typedef struct UjDetectDsp {
    /* Adds the jumps right of and below the pixels of rows[1], over whole blocks. */
    void (*stairs)(UjStairs *stairs, const int16_t *const rows[4], int width);

    /* Counts the pixels of rows[1] in, over whole blocks. */
    void (*track)(const UjStillRow *state, const int16_t *const rows[3], int width, int quorum);
} UjDetectDsp;

void uj_detect_dsp_init(UjDetectDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_detect_dsp_init, UjDetectDsp);

#endif
