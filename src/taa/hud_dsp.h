/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kernel that tells what stands still, and whether it is smooth. */

#ifndef UNJAG_TAA_HUD_DSP_H
#define UNJAG_TAA_HUD_DSP_H

#include "motion/plane.h"

/* Pixels with a smaller local range have no vote. */
#define UJ_HUD_CONTRAST (24 * UJ_CODE_VALUE)

/* A pixel stands still if the coarse band changes by no more than half a code value and this
 * fraction of its local range. Up to the second fraction, it is mostly what stands still. */
#define UJ_STILL        UJ_Q15(0.1)
#define UJ_MOSTLY_STILL UJ_Q15(0.25)

/* Of a HUD's contrast, at least this fraction stands still. Its edges, if they are smooth, are on
 * average this fraction of their range away from its nearer end; hard ones are at an end. */
#define UJ_MIN_STILL  UJ_Q15(0.3)
#define UJ_MIN_SMOOTH UJ_Q15(0.06)

/* An opaque one has this fraction of its contrast where nothing changes. */
#define UJ_MIN_OPAQUE UJ_Q15(0.9)

/* In small lettering, pixels stand out from both of those two pixels away by this fraction of their
 * range, on average. In broad shapes few stand out at all. */
#define UJ_MIN_THIN UJ_Q15(0.32)

/* A cell's evidence for each; positive is in favour. */
typedef struct UjHudVotes {
    int32_t still, opaque, smooth, thin;
} UjHudVotes;

/* A bit for each pixel of a block, in each row of a strip. */
typedef struct UjHudBits {
    uint32_t exact[UJ_CELL];  /* nothing around it changes */
    uint32_t mostly[UJ_CELL]; /* it is mostly what stands still, if the scene shows through */
} UjHudBits;

/* Strips of UJ_CELL rows, `stride` apart. */
typedef struct UjHudStrip {
    ptrdiff_t stride;
    const int16_t *input;    /* luma before the spatial pass, with two pixels more on every side */
    const int16_t *coarse;   /* the same smoothed, from the pyramid */
    const int16_t *other[2]; /* that of two other frames, unmoved */
} UjHudStrip;

/* For the block at x and its cells. */
typedef void UjHudFn(UjHudVotes *votes, UjHudBits *bits, const UjHudStrip *strip, int x);

UjHudFn *uj_hud_kernel(UjIsa isa);
UJ_VEC_DECLARE(uj_hud_kernel_init, UjHudFn *);

#endif
