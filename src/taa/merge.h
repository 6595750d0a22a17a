/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A merge: a frame, its warped neighbours and their confidence go in, and a change comes out. */

#ifndef UNJAG_TAA_MERGE_H
#define UNJAG_TAA_MERGE_H

#include "core/light.h"
#include "motion/plane.h"
#include "spatial/analysis.h"

#define UJ_MAX_NEIGHBOURS (2 * UNJAG_TAA_MAX_RADIUS)

/* What the weights of a frame and its neighbours may add up to: one, less room for rounding. */
#define UJ_FULL_WEIGHT (UJ_ONE - 16)

/* A run of whole blocks in a strip of UJ_CELL rows, which are `stride` apart in every array. */
typedef struct UjMergeInput {
    ptrdiff_t stride;
    int width;

    const int16_t *centre; /* the frame, with two pixels more on every side */
    const int16_t *input;  /* the same before the spatial pass, without those */
    int weight;            /* the frame's own; not zero */

    int count;
    int offset[UJ_MAX_NEIGHBOURS];             /* in unique frames; -1 is the one before */
    const int16_t *warped[UJ_MAX_NEIGHBOURS];  /* moved onto the centre; a pixel more at each end */
    const int16_t *unmoved[UJ_MAX_NEIGHBOURS]; /* as each frame stood */
    const int16_t *confidence[UJ_MAX_NEIGHBOURS]; /* a value a cell: the most weight it may get */
    const int16_t *before, *after;                /* the nearest of `warped`, or else the centre */

    bool is_chroma, is_subsampled;
    int threshold; /* contrast up to which a pixel is left alone */
    UjLight light;
    UjAliasing aliasing; /* of the whole input; only for the learned merge */
    void *context;       /* the merge's own */
} UjMergeInput;

/* Fills a strip with what to add to the centre and, unless `share` is null, another with the
 * fraction of the result that is the neighbours'. */
typedef void UjMergeFn(int16_t *change, int16_t *share, const UjMergeInput *in);

/* For one thread. */
typedef struct UjMerge {
    UjMergeFn *run;
    void *context;
} UjMerge;

/* The merges. A preset picks one in warp.c. */

/* A mean in linear light that takes off shimmer too; see mean.h. */
UjMergeFn *uj_mean_merge(UjIsa isa);

/* The same, improved by a network; see learned.h. Failure shows in host->out_of_memory. */
UjMerge uj_learned_merge(UjHost *host);

#endif
