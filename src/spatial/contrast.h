/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finding the pixels that have any work, and weighing each by the guide that shows its edge. */

#ifndef UNJAG_SPATIAL_CONTRAST_H
#define UNJAG_SPATIAL_CONTRAST_H

#include "spatial/method.h"

/* The contrast that an edge must exceed: a floor, plus a fraction of its brighter side. */
typedef struct UjThreshold {
    int floor, slope;
} UjThreshold;

/* A pixel's contrast is the range of it and its four neighbours. */
typedef struct UjContrastDsp {
    /* Sets the bits of the pixels whose contrast is over the threshold, in the whole blocks of an
     * even number of rows. */
    void (*detect)(uint32_t *bits, UjRows rows, const UjLayout *layout, int height,
                   UjThreshold threshold);

    /* Keeps the bits and spans of those whose contrast is over twice their contrast in luma. */
    void (*keep_dominant)(UjWeights *found, UjRows rows, UjRows luma, int width);

    /* Lays the weights of src's pixels over dst's, and adds to its bits and spans. */
    void (*overlay)(UjWeights *dst, const UjWeights *src, int width);

    UjListFn *list;
} UjContrastDsp;

void uj_contrast_dsp_init(UjContrastDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_contrast_dsp_init, UjContrastDsp);

/* `threshold` holds at white, and falls by the share `relative` on the way to black. */
UjThreshold uj_threshold(float threshold, float relative);

/* The same for a guide whose values say nothing of brightness. */
UjThreshold uj_colour_threshold(UjThreshold luma);

typedef struct UjContrastScratch {
    uint32_t *narrow; /* the bits before they are widened, from the row above */
    UjWeights other;
} UjContrastScratch;

typedef struct UjContrast {
    UjContrastDsp dsp;
    UjLayout layout;
    UjThreshold threshold;
    bool widens; /* a pixel's neighbours have work too, for kernels that find an edge from two
                    pixels away */
    UjContrastScratch *scratch; /* one for each thread */
} UjContrast;

/* Fills the taps within the spans, with zero for a pixel whose bit is clear. */
typedef void UjGuideFn(void *context, const UjWindow *window, int guide, UjThreshold threshold,
                       const UjWeights *weights);

void uj_contrast_init(UjContrast *contrast, UjHost *host, const UjLayout *layout,
                      UjThreshold threshold, int nb_taps);

/* A method's weigh(), made of one that takes a guide at a time. Luma is the least noisy and has the
 * most detail, so another guide takes over only where it has far more contrast. */
void uj_weigh_guides(const UjContrast *contrast, const UjWindow *window, UjWeights *weights,
                     UjGuideFn *fn, void *context);

typedef struct UjRange {
    int low, high;
} UjRange;

UJ_INLINE UjRange uj_cross_range(UjRows rows, int x)
{
    UjRange range = {rows[0][x], rows[0][x]};

    for (int t = 0; t < UJ_NEAR_TAPS; t++) {
        range.low = uj_min(range.low, uj_tap_row(rows, t)[x]);
        range.high = uj_max(range.high, uj_tap_row(rows, t)[x]);
    }
    return range;
}

UJ_INLINE int uj_between(int v, int a, int b)
{
    return uj_min(uj_max(a, b) - v, v - uj_min(a, b));
}

/* How far the pixel lies between two opposite neighbours, from the nearer of them. It is 0 on
 * either side of a hard step. */
UJ_INLINE int uj_ramp_depth(UjRows rows, int x)
{
    const int own = rows[0][x];

    return uj_max(uj_max(uj_between(own, rows[-1][x], rows[1][x]),
                         uj_between(own, rows[0][x - 1], rows[0][x + 1])),
                  0);
}

UJ_INLINE int uj_threshold_at(UjThreshold threshold, int brighter)
{
    return threshold.floor + uj_scale(brighter, threshold.slope);
}

#ifdef VEC_LANES
/* A pixel and its four neighbours. */
typedef struct VCross {
    vec own, up, down, left, right;
    vec low, high;
} VCross;

/* `row` points at the samples of `own`. */
UJ_INLINE VCross v_cross_of(vec up, vec own, vec down, const int16_t *row)
{
    VCross c = {.own = own,
                .up = up,
                .down = down,
                .left = v_hold(v_load(row - 1)),
                .right = v_hold(v_load(row + 1))};

    c.low = v_min(v_min(v_min(c.up, c.down), v_min(c.left, c.right)), c.own);
    c.high = v_max(v_max(v_max(c.up, c.down), v_max(c.left, c.right)), c.own);
    return c;
}

UJ_INLINE VCross v_cross(const int16_t *above, const int16_t *row, const int16_t *below,
                         ptrdiff_t x)
{
    return v_cross_of(v_hold(v_load(above + x)), v_hold(v_load(row + x)), v_hold(v_load(below + x)),
                      row + x);
}

UJ_INLINE vec v_between(vec v, vec a, vec b)
{
    return v_min(v_sub_u(v_max(a, b), v), v_sub_u(v, v_min(a, b)));
}

UJ_INLINE vec v_ramp_depth(VCross c)
{
    return v_max(v_between(c.own, c.up, c.down), v_between(c.own, c.left, c.right));
}

UJ_INLINE vec v_threshold_at(UjThreshold threshold, vec brighter)
{
    return v_set(threshold.floor) + v_scale(brighter, v_set(threshold.slope));
}
#endif

#endif
