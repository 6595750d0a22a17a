/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels for pictures that hold several samples a pixel. */

#ifndef UNJAG_GEOMETRY_SAMPLES_H
#define UNJAG_GEOMETRY_SAMPLES_H

#include <string.h>

#include "core/light.h"
#include "core/rows.h"

#define UJ_MAX_SAMPLES     16
#define UJ_MAX_SAMPLE_TAPS (9 * UJ_MAX_SAMPLES) /* a pixel's own and its eight neighbours' */

#define UJ_PLACE_BITS 12 /* a pixel's width, in the places of samples */

/* Across an edge that is exactly horizontal or vertical, a sample would be all in or all out. This
 * keeps the weights from jumping as the edge turns. */
#define UJ_MIN_RAMP 600

/* The gradient of a straight edge through the pixel is at least this share of the range around it.
 * Corners, thin lines and noise fall short. */
#define UJ_STRAIGHT UJ_Q15(0.85)

typedef int16_t UjBlockRow[UJ_BLOCK];

/* The samples that make a pixel: its own, the most central first, and then any of its neighbours.
 */
typedef struct UjTaps {
    int nb_own, count;
    struct {
        int16_t x, y;   /* from the pixel's centre */
        int16_t kx, ky; /* the gradient is the sum of the samples times these fractions */
    } tap[UJ_MAX_SAMPLE_TAPS];
} UjTaps;

/* What to average, with a working row and a weight for each tap. */
typedef struct UjMean {
    const int16_t *const *rows;
    const int16_t *const *alpha; /* if not null, multiplies the weights */
    UjBlockRow *weights;         /* not negative; they serve every block */
    int count;
    UjLight light;
} UjMean;

typedef struct UjSampleDsp {
    /* Deals a working row out to `columns` rows, 2 to 4, in whole blocks of those. */
    void (*split)(int16_t *const *dst, const int16_t *src, int width, int columns);

    /* Copies every `columns`th pixel of `size` bytes, and reads nothing after the last. */
    void (*pick)(void *dst, const void *src, int width, int columns, size_t size);

    /* The change from the first tap to the weighted mean, for whole blocks from x0 to x1. */
    void (*mean)(int16_t *change, const UjMean *mean, int x0, int x1);

    /* Weights along isolines for the block at x. Returns a bit for each pixel that is on a straight
     * edge, and gives the others a box; if there are none, the weights mean nothing. */
    uint32_t (*fit)(UjBlockRow *weights, const int16_t *const *rows, const UjTaps *taps, int x,
                    int threshold);
} UjSampleDsp;

void uj_sample_dsp_init(UjSampleDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_sample_dsp_init, UjSampleDsp);

/* The two kernels that only move samples. With the stride a constant, the compiler finds each
 * instruction set's shuffles. */

UJ_INLINE void uj_split_by(int16_t *const *dst, const int16_t *restrict src, int width, int columns)
{
    int16_t *restrict a = dst[0], *restrict b = dst[1];
    int16_t *restrict c = dst[uj_min(2, columns - 1)], *restrict d = dst[columns - 1];

    for (ptrdiff_t x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        a[x] = src[x * columns];
        b[x] = src[x * columns + 1];
        if (columns > 2)
            c[x] = src[x * columns + 2];
        if (columns > 3)
            d[x] = src[x * columns + 3];
    }
}

UJ_INLINE void uj_split(int16_t *const *dst, const int16_t *src, int width, int columns)
{
    UJ_ASSERT(columns >= 1 && columns <= 4);
    if (columns == 2)
        uj_split_by(dst, src, width, 2);
    else if (columns == 3)
        uj_split_by(dst, src, width, 3);
    else
        uj_split_by(dst, src, width, 4);
}

UJ_INLINE void uj_pick_by(uint8_t *restrict dst, const uint8_t *restrict src, int width,
                          int columns, size_t size)
{
    for (size_t x = 0; x < (size_t)width; x++)
        memcpy(dst + x * size, src + x * columns * size, size);
}

UJ_INLINE void uj_pick_sized(void *dst, const void *src, int width, int columns, size_t size)
{
    if (columns == 2)
        uj_pick_by(dst, src, width, 2, size);
    else if (columns == 3)
        uj_pick_by(dst, src, width, 3, size);
    else
        uj_pick_by(dst, src, width, 4, size);
}

UJ_INLINE void uj_pick(void *dst, const void *src, int width, int columns, size_t size)
{
    UJ_ASSERT(columns >= 1 && columns <= 4 && (size == 1 || size == 2 || size == 4));
    if (size == 1)
        uj_pick_sized(dst, src, width, columns, 1);
    else if (size == 2)
        uj_pick_sized(dst, src, width, columns, 2);
    else
        uj_pick_sized(dst, src, width, columns, 4);
}

#endif
