/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kernels of the flicker meter. They run over the whole blocks of a row. */

#ifndef UNJAG_FLICKER_FLICKER_DSP_H
#define UNJAG_FLICKER_FLICKER_DSP_H

#include <math.h>

#include "motion/plane.h"

/* Curvature counts as texture between these. Below is rounding, grain and what a blur leaves; the
 * ceiling keeps a HUD's lettering and the steps of hard edges from outweighing all the rest. */
#define UJ_TEXTURE_LOW  (4 * UJ_CODE_VALUE)
#define UJ_TEXTURE_HIGH (48 * UJ_CODE_VALUE)

/* The most that a fade may change a cell's contrast in one frame. */
#define UJ_MAX_FADE 0.25f

/* The side of a coder's blocks, or a divisor of it. */
#define UJ_CODING_BLOCK 8

/* Sums on the working scale. */
typedef struct UjRowSums {
    uint64_t flicker;
    uint64_t beyond_rounding; /* what is left of it without each pixel's first code value */

    /* By a pixel's place along a coder's block. */
    uint64_t pixels[UJ_CODING_BLOCK], detail[UJ_CODING_BLOCK];
    uint64_t texture[UJ_CODING_BLOCK]; /* the part of the detail that flicker is set against */
} UjRowSums;

typedef struct UjDriftSums {
    uint64_t squares, detail;
    bool moved; /* whether any sample of the picture changed */
} UjDriftSums;

/* A row and the rows above and below it, with their margins. */
typedef struct UjRowTriple {
    const int16_t *above, *row, *below;
} UjRowTriple;

typedef struct UjFlickerDsp {
    /* Gives each cell of a row of warped cells the brightness and contrast of the one in `now`, so
     * that fades and moving shadows are explained, and holds it within the working scale. */
    void (*relight)(int16_t *warped, const int16_t *now, ptrdiff_t stride, int width);

    /* The other two add the pixels whose bit is set in `judged` to the sums, and write each pixel's
     * flicker to `heat`, 0 where it is not judged.
     *
     * Without a reference. `last` is the picture before, and `warped` that moved onto this one.
     * Each pixel is excused `allowance` more. */
    void (*unexplained)(UjRowSums *sums, int16_t *heat, const uint32_t *judged,
                        const UjRowTriple *now, const UjRowTriple *warped, const int16_t *last,
                        int allowance, int width);

    /* With one. `last` and `last_error` hold the picture before, and
     * are left holding this one. */
    void (*drift)(UjDriftSums *sums, int16_t *heat, const uint32_t *judged, const UjRowTriple *now,
                  const UjRowTriple *truth, int16_t *last, int16_t *last_error, int width);
} UjFlickerDsp;

void uj_flicker_dsp_init(UjFlickerDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_flicker_dsp_init, UjFlickerDsp);

/* A warped sample w becomes w + offset + uj_scale(w - pivot, stretch). */
typedef struct UjLighting {
    int pivot, offset, stretch;
} UjLighting;

/* From a cell's sums of `now`, of its squares, of the warped samples and of their squares. */
UJ_INLINE UjLighting uj_fit_lighting(const int32_t sums[4])
{
    /* A code value of noise in each keeps the ratio of two flat cells near 1. */
    const int area = UJ_CELL * UJ_CELL, noise = area * UJ_CODE_VALUE * UJ_CODE_VALUE;

    /* Doubles hold these exactly, and unlike 64-bit integers every vector unit converts them. */
    const float now = (float)((double)(sums[1] + noise) * area - (double)sums[0] * sums[0]);
    const float warped = (float)((double)(sums[3] + noise) * area - (double)sums[2] * sums[2]);
    const int stretch = (int)((sqrtf(now / warped) - 1) * UJ_ONE);
    const int pivot = (sums[2] + area / 2) / area, most = UJ_Q15(UJ_MAX_FADE);

    return (UjLighting){pivot, (sums[0] + area / 2) / area - pivot, uj_clip(stretch, -most, most)};
}

#endif
