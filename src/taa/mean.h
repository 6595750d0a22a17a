/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The weighted mean, and what its C and vector versions share.
 *
 * A neighbour is weighed by its coarse band, which aliasing and grain hardly disturb. The fine band
 * that then fails to match, where the picture is rough, is shimmer: the frame gives up some of its
 * own, and some of the spatial pass's change, which took the shimmer for edges. Last, the result is
 * sharpened by about what warping and the spatial pass have lost. */

#ifndef UNJAG_TAA_MEAN_H
#define UNJAG_TAA_MEAN_H

#include "taa/merge.h"

/* Fractions, but for the coring, which is on the working scale. */
typedef struct UjMeanTuning {
    int soften;          /* of the fine band, at full shimmer */
    int undo;            /* of the spatial change, likewise */
    int despeckle;       /* of what stands out both across and down, at full mismatch */
    int sharpen;         /* of the fine band, times the neighbours' share */
    int sharpen_shimmer; /* the same again, times the shimmer */
    int sharpen_spatial; /* of the fine band, where the spatial pass made a full change */
    int discount;        /* what such a pixel loses of its own weight: its place is only a guess */
    int coring;          /* changes up to this are dropped, and up to twice this reduced */
} UjMeanTuning;

UJ_INLINE UjMeanTuning uj_mean_tuning(bool is_chroma)
{
    const UjMeanTuning luma = {.soften = UJ_Q15(0.3),
                               .undo = UJ_Q15(0.2),
                               .despeckle = UJ_Q15(0.2),
                               .sharpen = UJ_Q15(0.07),
                               .sharpen_shimmer = UJ_Q15(0.39),
                               .sharpen_spatial = UJ_Q15(0.12),
                               .discount = UJ_Q15(0.68),
                               .coring = 16};
    const UjMeanTuning chroma = {.soften = UJ_Q15(0.05),
                                 .undo = UJ_Q15(0.03),
                                 .despeckle = UJ_Q15(0.02),
                                 .sharpen = UJ_Q15(0.1),
                                 .sharpen_shimmer = UJ_Q15(0.1),
                                 .sharpen_spatial = UJ_Q15(0.2),
                                 .discount = UJ_Q15(0.3),
                                 .coring = 4};

    return is_chroma ? chroma : luma;
}

/* The fraction of the local range at which a coarse difference leaves a neighbour no weight. */
#define UJ_TOLERANCE UJ_Q15(0.85)

/* A spatial change of this size, 32 code values, is a full one. */
#define UJ_FULL_SPATIAL 511

/* A cell's roughness is its mean Laplacian over its mean local range. That of a smooth edge is
 * under the first figure, and shimmer is full when it is greater by the second. */
#define UJ_SMOOTH     0.36
#define UJ_ROUGH_SPAN 0.66

/* Detail that follows the motion still mismatches by rounding, and by a fraction of the cell's mean
 * local range for the error of vectors and interpolation. Twice that much is full shimmer. */
#define UJ_ROUNDING   4
#define UJ_WARP_ERROR UJ_Q15(0.025)

/* A mean mismatch of this fraction of the mean local range is a full one. */
#define UJ_FULL_MISMATCH UJ_Q15(0.3)

/* What a mismatch counts for with a neighbour on one side only, where it may be an occlusion. */
#define UJ_ONE_SIDED UJ_Q15(0.6)

/* A speckle that is this many times its cell's mean fine band is a point of light. Warping would
 * spread it and lose some of its light, so from 10 times on the cell's change fades out. */
#define UJ_POINT 14

/* A pixel that is the same in every picture belongs to a HUD, whatever its cell does. Its change is
 * limited to this many times the most that it varies. */
#define UJ_STILL_GAIN 2

/* Shimmer changes in every frame, so softening is limited to this many times the least that a pixel
 * varies. */
#define UJ_SHIMMER_GAIN 8

UJ_VEC_DECLARE(uj_mean_merge_init, UjMergeFn *);

UJ_INLINE int uj_evidence(const UjMergeInput *in)
{
    return in->before == in->centre || in->after == in->centre ? UJ_ONE_SIDED : UJ_ONE;
}

/* The rows above and below row y of a strip, mirrored at its ends. */
UJ_INLINE int uj_strip_above(int y)
{
    return y ? y - 1 : 1;
}

UJ_INLINE int uj_strip_below(int y)
{
    return y < UJ_CELL - 1 ? y + 1 : UJ_CELL - 2;
}

#endif
