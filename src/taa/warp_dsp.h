/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kernels around a merge. All run over whole blocks. */

#ifndef UNJAG_TAA_WARP_DSP_H
#define UNJAG_TAA_WARP_DSP_H

#include "motion/plane.h"

/* A neighbour that moved by whole pixels has sampled the same points again, so where it differs the
 * scene has changed. Its weight starts this many 32nds of a pixel off, beyond a vector's own error,
 * and is full after so many more. */
#define UJ_NO_PHASE   2
#define UJ_PHASE_RAMP 4

/* What passes behind a HUD nudges its vectors, so a poor match must move up to a quarter of a pixel
 * more to count as moving at all. */
#define UJ_DOUBT_SHIFT 12

/* Vectors closer than this are of one surface. */
#define UJ_ALIKE 12

typedef struct UjWarpDsp {
    /* The weight, up to `full`, of each cell in a row of a field. */
    void (*weigh)(int16_t *weight, const UjField *field, int row, int full);

    /* Lists the blocks of a strip in which the two columns beside some pixel, from the row above to
     * the row below, span more than the threshold. */
    void (*find_contrast)(UjSpans *spans, const int16_t *centre, ptrdiff_t stride, int width,
                          int threshold);

    /* Adds a change to a working row, and saturates at the ends of the working scale. */
    void (*add)(int16_t *dst, const int16_t *change, const UjSpans *spans);
} UjWarpDsp;

void uj_warp_dsp_init(UjWarpDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_warp_dsp_init, UjWarpDsp);

#endif
