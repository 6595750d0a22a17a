/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Fast approXimate Anti-Aliasing: each pixel works out its own edge from the luma around it. */

#ifndef UNJAG_SPATIAL_FXAA_H
#define UNJAG_SPATIAL_FXAA_H

#include "spatial/contrast.h"

/* The console method's taps lie up to this far along the edge, and one pixel across it. */
#define UJ_FXAA_CONSOLE_RADIUS 4

#define UJ_FXAA_MAX_PROBES 12
#define UJ_FXAA_ROUNDED    3

typedef struct UjFxaaRow {
    UjRows guide;
    UjThreshold threshold;
    int subpixel;

    /* The default's changes to the quality method: no sub-pixel term on a straight edge, and less
     * blend for edges that are faint or smooth already. */
    bool is_tuned;

    /* No blend toward a square corner, along an edge longer than UJ_FXAA_ROUNDED pixels. */
    bool keeps_corners;

    /* The distances at which the search looks for the edge's end, rising. */
    int nb_probes;
    int probe[UJ_FXAA_MAX_PROBES];
} UjFxaaRow;

typedef struct UjFxaaDsp {
    /* A UjGuideFn's work. */
    void (*quality)(const UjWeights *weights, const UjFxaaRow *row);

    /* The change that the blur makes to the guide, at the pixels of `found`. */
    void (*console)(int16_t *change, const UjWeights *found, const UjFxaaRow *row);
} UjFxaaDsp;

void uj_fxaa_dsp_init(UjFxaaDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_fxaa_dsp_init, UjFxaaDsp);

/* Every pixel at first, where most edges end, and then with gaps that grow. */
void uj_fxaa_plan_search(UjFxaaRow *row, int search);

#endif
