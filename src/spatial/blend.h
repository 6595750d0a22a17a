/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From weights to the change of a plane, and back. All work within the weights' spans. */

#ifndef UNJAG_SPATIAL_BLEND_H
#define UNJAG_SPATIAL_BLEND_H

#include "core/light.h"
#include "spatial/method.h"

/* The change of a strip of luma, which counts where its bits are set. */
typedef struct UjLumaChange {
    const int16_t *change;
    const uint32_t *bits;
    int stride;
    int log2_chroma_w, log2_chroma_h;
} UjLumaChange;

typedef struct UjBlendDsp {
    /* The change that mixes each pixel with its taps in this light. */
    void (*blend)(int16_t *change, UjRows rows, const UjWeights *weights, UjLight light);

    /* Weights for straight colour: each tap counts as much as it is opaque. `change` is alpha's. */
    void (*reweigh)(const UjWeights *dst, const UjWeights *src, UjRows alpha,
                    const int16_t *change);

    /* Near weights that would give the guide this change, taken from the neighbours that lie
     * furthest in its direction. `damping` is positive, on the working scale; it lowers
     * the weights where the neighbours differ from the pixel by about as little. */
    void (*follow)(const UjWeights *weights, UjRows guide, const int16_t *change, int damping);

    /* The mean of the luma's change under each sample of chroma. */
    void (*subsample)(int16_t *dst, const UjSpans *spans, const UjLumaChange *luma);
} UjBlendDsp;

void uj_blend_dsp_init(UjBlendDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_blend_dsp_init, UjBlendDsp);

/* Nearly all video is blended in squares, which 15 bits hold well enough: a step is 1/24000 of
 * white's light. A pixel's own square is kept whole, times 128, so that no weight is no change. */
#define UJ_SQUARE_SHIFT 9
#define UJ_UNSQUARE     0.08838834764831845f /* 1 / sqrt(128) */

#endif
