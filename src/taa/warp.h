/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Moves a frame's neighbours onto it along estimated motion, and gives them to the merge. */

#ifndef UNJAG_TAA_WARP_H
#define UNJAG_TAA_WARP_H

#include "taa/merge.h"
#include "taa/aliasing.h"
#include "taa/mode.h"
#include "taa/warp_dsp.h"

typedef struct UjNeighbour {
    const UjFrame *frame;
    const UjField *field; /* from the centre */
    const UjPlane *plain; /* its planes without feedback */
    int weight;           /* where it matches fully */
    int offset;           /* in unique frames; -1 is the one before */
} UjNeighbour;

typedef struct UjWarp {
    const UjFrames *frames;
    const UnjagCommon *common;
    UjWarpDsp dsp;
    struct UjWarpScratch *scratch; /* for each thread */

    /* For the mode to fill in. The weights add up to UJ_FULL_WEIGHT at most. */
    const UjFrame *centre;
    int weight;
    UjNeighbour neighbours[UJ_MAX_NEIGHBOURS];
    int count;

    UjAliasingMeter meter; /* set up only for a merge that needs it */
    UjAliasing aliasing;
} UjWarp;

/* Failure shows in host->out_of_memory. The parameters must outlive it. */
void uj_warp_init(UjWarp *warp, const UjFrames *frames, const UnjagTaaParams *params,
                  int max_neighbours);

/* Once the neighbours are filled in, looks at the frame as a whole. It drops them all if the
 * display lays a pattern over it. */
void uj_warp_begin(UjWarp *warp);

/* As UjMode's merge(). */
void uj_warp_and_merge(const UjWarp *warp, int thread, const UjStrip *strip);

#endif
