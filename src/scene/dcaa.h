/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Dynamic Coverage Anti-aliasing (Bertolami 2010): a pixel keeps its two nearest fragments, each
 * with a mask of the 16 samples it covers. */

#ifndef UNJAG_SCENE_DCAA_H
#define UNJAG_SCENE_DCAA_H

#include "scene/raster.h"

#define UJ_DCAA_SAMPLES 16
#define UJ_DCAA_FULL    0xffff

/* The face stands for its colour, which is shaded only if the fragment survives. */
typedef struct UjFragment {
    float nearness;
    int32_t face;
    uint16_t mask;
} UjFragment;

typedef struct UjDcaaPixel {
    UjFragment near, far;
} UjDcaaPixel;

/* Both fragments start as the background, covering everything from infinitely far. */
#define UJ_DCAA_CLEAR ((UjDcaaPixel){{0, 0, UJ_DCAA_FULL}, {0, 0, UJ_DCAA_FULL}})

/* A fragment evicts the farther of the two if it is nearer than that. One that touches the pixel
 * and covers no sample could add nothing to the colour, so it evicts nothing. */
UJ_INLINE void uj_dcaa_insert(UjDcaaPixel *pixel, UjFragment fragment)
{
    if (!fragment.mask || fragment.nearness <= pixel->far.nearness)
        return;
    if (fragment.nearness > pixel->near.nearness)
        *pixel = (UjDcaaPixel){fragment, pixel->near};
    else
        pixel->far = fragment;
}

/* The far fragment's share of the colour: what shows of it, over what the two cover together. */
UJ_INLINE float uj_dcaa_far_share(const UjDcaaPixel *pixel)
{
    const unsigned near = pixel->near.mask, showing = pixel->far.mask & ~near;

    return showing ? (float)__builtin_popcount(showing) / (float)__builtin_popcount(near | showing)
                   : 0;
}

/* Fills the band's rows of `pixels`. band->at is the centre of the samples. */
void uj_dcaa_rasterise(const UjStage *stage, const UjBand *band, UjDcaaPixel *pixels);

#endif
