/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Dynamic Coverage Anti-aliasing (Bertolami 2010): a pixel keeps its two nearest fragments, each
 * with a mask of the 16 samples it covers. */

#ifndef UNJAG_SCENE_DCAA_H
#define UNJAG_SCENE_DCAA_H

#include "scene/shade.h"

#define UJ_DCAA_SAMPLES 16
#define UJ_DCAA_FULL    0xffff

typedef struct UjFragment {
    UjRgb colour;
    float nearness;
    uint16_t mask;
} UjFragment;

/* Both fragments start as the background, covering everything from infinitely far. */
typedef struct UjDcaaPixel {
    UjFragment near, far;
} UjDcaaPixel;

/* The talk's rule: a fragment evicts the farther of the two if it is nearer than that. One that
 * touches the pixel and covers no sample could add nothing to the colour, so it evicts nothing. */
void uj_dcaa_insert(UjDcaaPixel *pixel, UjFragment fragment);

/* Our addition. The two triangles of a wire would fill both places
 * and evict the sky behind it. So if the farthest of the three fragments still shows, the two that
 * are closest in depth become one. False if it is hidden, and can be evicted at no loss. */
bool uj_dcaa_join(UjDcaaPixel *pixel, UjFragment fragment);

/* Each fragment counts for the samples where it shows, out of those that the two cover. */
UjRgb uj_dcaa_resolve(const UjDcaaPixel *pixel);

typedef struct UjDcaaBand {
    UjBand band; /* its `at` is the centre of the samples */
    UjDcaaPixel *pixels;
    UjRgb *row; /* scratch */
    bool joins;
} UjDcaaBand;

void uj_dcaa_rasterise(const UjShadeDsp *dsp, const UjStage *stage, const UjDcaaBand *target);

#endif
