/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From runs to the areas that the true edge cuts from their pixels, and from areas to weights. */

#ifndef UNJAG_SPATIAL_AREAS_H
#define UNJAG_SPATIAL_AREAS_H

#include "spatial/runs.h"

/* At an end that is crossed, the true edge is half a pixel off the run, toward the crossing side.
 * From there it falls to meet the run in the middle. That gives Z, U and L alike. */
typedef struct UjShapes {
    /* The height at an end, in 256ths of a pixel, by what crosses it plus four times what crosses
     * the other. */
    uint8_t before[16], after[16];
    int search;
    bool whole_runs;
    int rounding;
    int longest_rounded; /* a box's side that is longer keeps none of its blend at a corner */
} UjShapes;

/* The edges around the pixels of a strip. */
typedef struct UjPixelEdges {
    UjAreas above, below, vertical;
    const uint32_t *above_bits, *below_bits, *vertical_bits;
} UjPixelEdges;

typedef struct UjAreaDsp {
    void (*cover)(const UjAreas *areas, const UjRuns *runs, const UjSpans *spans,
                  const UjShapes *shapes);

    /* Scales the areas of edges that are faint, or part of a ramp, by up to `restraint`. */
    void (*restrain)(const UjAreas *areas, const UjGuides *guides, const UjSpans *spans,
                     UjAxis axis, UjThreshold threshold, int restraint);

    /* Only UNJAG_OVERLAP_LONGEST reads the lengths. */
    void (*gather)(const UjWeights *weights, const UjPixelEdges *edges, UnjagOverlap overlap);
} UjAreaDsp;

void uj_area_dsp_init(UjAreaDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_area_dsp_init, UjAreaDsp);

/* The limit on the sum of four areas, each divided by 4 and rounded down. */
#define UJ_FULL_QUARTER (UJ_ONE / 4 - 4)

void uj_shapes_init(UjShapes *shapes, const UnjagMorphParams *params);

#endif
