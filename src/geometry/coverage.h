/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels that turn geometry into the share of a pixel that each neighbour's surface covers. They
 * run over whole blocks from x = 0. */

#ifndef UNJAG_GEOMETRY_COVERAGE_H
#define UNJAG_GEOMETRY_COVERAGE_H

#include "spatial/method.h"
#include "unjag_geometry.h"

/* A reach is the distance from a sample to its surface's edge. The largest that bytes can hold,
 * with a sign or without, means that there is no edge. */
#define UJ_REACH_BITS  12
#define UJ_REACH_PIXEL (1 << UJ_REACH_BITS)
#define UJ_NO_REACH    (127 * UJ_REACH_PIXEL / 128)

/* For each of the near taps: the pixel's reach toward that neighbour, and the neighbour's back. */
typedef struct UjReaches {
    const int16_t *own[UJ_NEAR_TAPS], *facing[UJ_NEAR_TAPS];
} UjReaches;

/* Depths or IDs at `scale` times the picture's size. */
typedef struct UjSubpixels {
    int scale;
    int16_t *const *value; /* a row for each place in the pixel, in reading order */

    /* Two values are as far apart as their difference modulo 65536, up to `most`: 1 for IDs. */
    int most;

    /* A pixel is on an edge if it is further than this from the mean of two opposite neighbours. A
     * plane is not, however steep. Negative takes every pixel. */
    int bend;

    /* The value where colour was sampled, and how far off that may be: for the near taps, and last
     * for the pixel itself. */
    const int16_t *centre[UJ_NEAR_TAPS + 1], *spread[UJ_NEAR_TAPS + 1];
} UjSubpixels;

typedef struct UjCoverageDsp {
    /* (src - zero) << shift, for exactly `width` bytes. */
    void (*widen)(int16_t *dst, const uint8_t *src, int width, int zero, int shift);

    /* Turns offsets, in `forth`, into the reaches back and forth along their axis. */
    void (*unfold)(int16_t *back, int16_t *forth, int width);

    /* These two fill in the bits and the taps. With `both_axes`, an edge may have been measured
     * both horizontal and vertical. */
    void (*cover)(const UjWeights *weights, const UjReaches *reaches, int width, bool both_axes);
    void (*reconstruct)(const UjWeights *weights, const UjSubpixels *subpixels, int width);

    /* Uses only the first three members of `subpixels`. */
    void (*centre)(int16_t *centre, int16_t *spread, const UjSubpixels *subpixels, int width);

    /* Within the spans, drops the taps that differ from the pixel by less than this in every guide.
     */
    void (*gate)(const UjWeights *weights, const UjRows *guides, int nb_guides, int threshold);

    UjListFn *list;
} UjCoverageDsp;

void uj_coverage_dsp_init(UjCoverageDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_coverage_dsp_init, UjCoverageDsp);

/* Fills in the bits and the taps of a window that is one row high. */
typedef void UjCoverRowFn(const void *context, const UjWindow *window, const UjWeights *weights);

/* A method's weigh(), made of one that takes a row at a time. `threshold` is UnjagCommon's. */
void uj_weigh_coverage(const UjCoverageDsp *dsp, const UjLayout *layout, const UjWindow *window,
                       UjWeights *weights, float threshold, UjCoverRowFn *fn, const void *context);

/* A method's show(). */
void uj_show_coverage(void *context, const UjWindow *window, UjWeights *weights,
                      int16_t *const colour[3]);

/* Stores the near taps and the bits of pixels, which must come in order from x = 0. */
UJ_INLINE void uj_put_taps(const UjWeights *weights, int x, const int *tap)
{
    uint32_t *word = &weights->bits[x / UJ_BLOCK];

    if (x % UJ_BLOCK == 0)
        *word = 0;
    for (int t = 0; t < UJ_NEAR_TAPS; t++) {
        weights->tap[t][x] = (int16_t)tap[t];
        *word |= (uint32_t)(tap[t] > 0) << x % UJ_BLOCK;
    }
}

#ifdef VEC_LANES
UJ_INLINE void v_put_taps(const UjWeights *weights, unsigned x, const vec *tap)
{
    const uint32_t bits = m_bits(v_gt(tap[0] | tap[1] | tap[2] | tap[3], v_set(0)));
    uint32_t *word = &weights->bits[x / UJ_BLOCK];

    *word = (x % UJ_BLOCK ? *word : 0) | bits << x % UJ_BLOCK;
    for (int t = 0; t < UJ_NEAR_TAPS; t++)
        v_store(weights->tap[t] + x, tap[t]);
}
#endif

/* The scale that a buffer should have, which its check then holds it to. */
UJ_INLINE int uj_subpixel_scale(const UnjagBuffer *buffer, int width)
{
    return buffer ? uj_clip(buffer->width / width, 2, UNJAG_MAX_SCALE) : 2;
}

/* The tap that is rank-th nearest to a place in the pixel. */
UJ_INLINE int uj_nearest_tap(int scale, int place, int rank)
{
    const int dx = 2 * (place % scale) + 1 - scale, dy = 2 * (place / scale) + 1 - scale;
    const int horizontal = dx < 0 ? UJ_LEFT : UJ_RIGHT, vertical = dy < 0 ? UJ_UP : UJ_DOWN;
    const bool outermost = rank == 0 || rank == 3;

    return ((abs(dy) >= abs(dx)) == outermost ? vertical : horizontal) ^ (rank >= 2);
}

/* The place above and left of the centre, or on it if the scale is odd. */
UJ_INLINE int uj_central_place(int scale)
{
    return (scale - 1) / 2 * (scale + 1);
}

#endif
