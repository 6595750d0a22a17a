/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/mean.h"

#include "taa/range.h"

/* [1 2 1] of the absolute difference along a row, at four times the scale. */
static int row_difference(const int16_t *a, const int16_t *b)
{
    return abs(a[-1] - b[-1]) + 2 * abs(a[0] - b[0]) + abs(a[1] - b[1]);
}

/* Aliasing differs at a few pixels of a neighbourhood, and a wrong match at most of them. */
static int local_difference(const UjMergeInput *b, int n, int x, int y)
{
    const int rows[3] = {uj_strip_above(y), y, uj_strip_below(y)};
    int d[3];

    for (int i = 0; i < 3; i++)
        d[i] = row_difference(b->centre + rows[i] * b->stride + x,
                              b->warped[n] + rows[i] * b->stride + x);
    return uj_avg(uj_avg(d[0], d[2]), d[1]);
}

/* Small changes are the interpolator's error and the coder's noise, not aliasing. */
static int cored(int change, int coring, int most)
{
    const int size = uj_min(uj_min(abs(change), most), uj_max(2 * (abs(change) - coring), 0));

    return change < 0 ? -size : size;
}

static void merge_pixel(int16_t *change, int16_t *share, const UjMergeInput *b, int x, int y)
{
    const ptrdiff_t i = y * b->stride + x;
    const UjLocalRange local = uj_local_range(b->centre + i, b->stride);

    /* What both sides show and this picture lacks is a sliver that fell between its samples. */
    const int low = uj_min(local.low, uj_max(uj_max(b->before[i], b->after[i]), 0));
    const int high = uj_max(local.high, uj_min(uj_min(b->before[i], b->after[i]), UJ_MAX));

    /* Weights are in units of the contrast, which saves a division for each neighbour. */
    const int full = 8 * (high - low), limit = uj_scale(full >> 1, UJ_TOLERANCE);
    const int own = uj_scale(full, b->weight) + 1;
    float sum = (float)own * uj_to_light(b->centre[i], b->light);
    int total = own, varies = 0;

    for (int n = 0; n < b->count; n++) {
        const int slack = uj_max(limit - local_difference(b, n, x, y), 0);
        const int weight = uj_scale(8 * uj_min(slack, high - low), b->confidence[n][x / UJ_CELL]);

        sum += (float)weight * uj_to_light(uj_clip(b->warped[n][i], low, high), b->light);
        total += weight;
        varies = uj_max(varies, abs(b->unmoved[n][i] - b->centre[i]));
    }

    const bool active = high - low > b->threshold;
    const int fraction = uj_ratio(total - own, total);
    const int16_t *c = b->centre + i;
    const int peak = 4 * c[0] - c[-1] - c[1] - c[-b->stride] - c[b->stride];
    const int mean = uj_from_light(sum / (float)total, b->light);
    const int result = uj_clip(mean + uj_scale(uj_scale(peak, fraction), UJ_SHARPEN), low, high);

    change[i] = (int16_t)(active ? cored(result - b->centre[i],
                                         b->is_chroma ? UJ_CHROMA_CORING : UJ_LUMA_CORING,
                                         varies * UJ_STILL_GAIN)
                                 : 0);
    if (share)
        share[i] = (int16_t)(active ? fraction : 0);
}

static void merge_c(int16_t *change, int16_t *share, const UjMergeInput *b)
{
    for (int y = 0; y < UJ_CELL; y++)
        for (int x = 0; x < uj_blocks(b->width) * UJ_BLOCK; x++)
            merge_pixel(change, share, b, x, y);
}

UjMergeFn *uj_mean_merge(UjIsa isa)
{
    UjMergeFn *merge = merge_c;

    UJ_VEC_CALL(uj_mean_merge_init, &merge, isa);
    return merge;
}
