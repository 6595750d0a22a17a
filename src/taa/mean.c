/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/mean.h"

#include "taa/range.h"

/* How far a sample stands out from its neighbours both across and down. An edge does so one way. */
static int speckle(const int16_t *p, ptrdiff_t stride)
{
    const int across = p[0] - uj_avg(p[-1], p[1]), down = p[0] - uj_avg(p[-stride], p[stride]);

    return uj_clip(0, uj_min(across, down), uj_max(across, down));
}

typedef struct Shimmer {
    int share;    /* of the fine band, as a fraction */
    int mismatch; /* as a fraction of a full one */
    int limit;    /* a fine band beyond this stands out from the cell's, as a point of light does */
    int gain;     /* of the whole change, as a fraction */
} Shimmer;

/* `fine` is eight times the cell's mean. The pixels beside a point may be in the next cell. */
static int point_gain(const UjMergeInput *in, int x0, int fine)
{
    const int mean = (uj_min(fine, UJ_MAX) >> 3) + UJ_ROUNDING;
    int peak = 0;

    for (int y = -1; y <= UJ_CELL; y++)
        for (int x = x0 - 1; x <= x0 + UJ_CELL; x++)
            peak = uj_max(peak, abs(speckle(in->centre + y * in->stride + x, in->stride)));
    return uj_ratio(uj_max(UJ_POINT * mean - peak, 0), 4 * mean);
}

/* Of the cell at x0. */
static Shimmer find_shimmer(const UjMergeInput *in, int x0)
{
    int range = 0, fine = 0, before = 0, after = 0; /* the cell's means, times eight */

    for (int x = x0; x < x0 + UJ_CELL; x++) {
        int column[4] = {0};

        for (ptrdiff_t i = x; i < x + UJ_CELL * in->stride; i += in->stride) {
            const UjLocalRange r = uj_widened_range(in, i);

            column[0] += r.high - r.low;
            column[1] += abs(uj_fine_band(in->centre + i, in->stride));
            column[2] += uj_min(abs(in->before[i] - in->centre[i]), UJ_MAX);
            column[3] += uj_min(abs(in->after[i] - in->centre[i]), UJ_MAX);
        }
        range += column[0] >> 3;
        fine += column[1] >> 3;
        before += column[2] >> 3;
        after += column[3] >> 3;
    }

    const int mismatch = in->before == in->centre  ? after
                         : in->after == in->centre ? before
                                                   : uj_min(before, after);
    const int rough = uj_ratio(uj_max(fine - uj_scale(range, UJ_Q15(UJ_SMOOTH / 4)), 0),
                               uj_scale(range, UJ_Q15(UJ_ROUGH_SPAN / 4)) + 1);
    const int excused = uj_scale(range, UJ_WARP_ERROR) + 8 * UJ_ROUNDING;
    const int surplus = uj_max(mismatch - excused, 0), unmatched = uj_ratio(surplus, excused);

    return (Shimmer){
        uj_scale(uj_scale(rough, unmatched), uj_evidence(in)),
        uj_scale(uj_ratio(surplus, uj_scale(range, UJ_FULL_MISMATCH) + 1), uj_evidence(in)),
        fine >> 1, point_gain(in, x0, fine)};
}

static int row_difference(const int16_t *a, const int16_t *b)
{
    return (a[-1] - b[-1] + 2 * (a[0] - b[0]) + a[1] - b[1]) >> 2;
}

/* Twice the size of the difference, after [1 2 1] each way. Aliasing cancels in that, and a wrong
 * match does not. */
static int coarse_difference(const UjMergeInput *in, int n, int x, int y)
{
    const int rows[3] = {uj_strip_above(y), y, uj_strip_below(y)};
    int d[3];

    for (int i = 0; i < 3; i++)
        d[i] = row_difference(in->warped[n] + rows[i] * in->stride + x,
                              in->centre + rows[i] * in->stride + x);
    return abs(d[0] + 2 * d[1] + d[2]) >> 1;
}

/* The part of a sample that is shimmer. */
static int shimmer_at(const UjMergeInput *in, Shimmer s, ptrdiff_t i)
{
    const UjMeanTuning t = uj_mean_tuning(in->is_chroma);
    const int fine = uj_clip(uj_fine_band(in->centre + i, in->stride), -s.limit, s.limit);

    /* A mean in light is brighter than that of the coded values. */
    const int bias = in->light.squarings ? abs(fine) >> 2 : 0;

    return uj_scale(fine - bias, uj_scale(s.share, t.soften)) +
           uj_scale(in->centre[i] - in->input[i], uj_scale(s.share, t.undo)) +
           uj_scale(uj_clip(speckle(in->centre + i, in->stride), -s.limit, s.limit),
                    uj_scale(s.mismatch, t.despeckle));
}

/* Small changes are the interpolator's error and the coder's noise, not aliasing. */
static int cored(int change, int coring, int most)
{
    const int size = uj_min(uj_min(abs(change), most), uj_max(2 * (abs(change) - coring), 0));

    return change < 0 ? -size : size;
}

static void merge_pixel(int16_t *change, int16_t *share, const UjMergeInput *in, Shimmer shimmer,
                        int x, int y)
{
    const UjMeanTuning t = uj_mean_tuning(in->is_chroma);
    const ptrdiff_t i = y * in->stride + x;
    const UjLocalRange r = uj_widened_range(in, i);
    const int centre = in->centre[i], range = r.high - r.low;
    const int spatial = uj_min(abs(in->input[i] - centre), UJ_FULL_SPATIAL) * 64;

    /* Weights are in units of the range, which saves a division for each neighbour. */
    const int tolerance = uj_scale(2 * range, UJ_TOLERANCE);
    const int full = uj_scale(8 * range, in->weight);
    const int own = full - uj_scale(full, uj_scale(spatial, t.discount)) + 1;
    float sum = (float)own * uj_to_light(centre, in->light);
    int total = own, most = 0, least = UJ_MAX; /* that the pixel differs from one in its place */

    for (int n = 0; n < in->count; n++) {
        const int slack = uj_clip(tolerance - coarse_difference(in, n, x, y), 0, range);
        const int weight = uj_scale(8 * slack, in->confidence[n][x / UJ_CELL]);

        sum += (float)weight * uj_to_light(uj_clip(in->warped[n][i], r.low, r.high), in->light);
        total += weight;
        most = uj_max(most, abs(in->unmoved[n][i] - centre));
        least = uj_min(least, abs(in->unmoved[n][i] - centre));
    }

    const float inverse = 1 / (float)total;
    const int taken = (int)lrintf((float)(total - own) * inverse * UJ_ONE);
    const int mean = uj_from_light(sum * inverse, in->light);
    const int fine = uj_fine_band(in->centre + i, in->stride);
    const int softening =
        uj_clip(shimmer_at(in, shimmer, i), -least * UJ_SHIMMER_GAIN, least * UJ_SHIMMER_GAIN);
    const int sharpen = uj_scale(taken, t.sharpen + uj_scale(shimmer.share, t.sharpen_shimmer)) +
                        uj_scale(spatial, t.sharpen_spatial);
    const int result = mean - softening + uj_scale(fine, sharpen);
    const bool active = range > in->threshold;

    change[i] =
        (int16_t)(active ? cored(uj_scale(uj_clip(result, r.low, r.high) - centre, shimmer.gain),
                                 t.coring, most * UJ_STILL_GAIN)
                         : 0);
    if (share)
        share[i] = (int16_t)(active ? uj_scale(taken, shimmer.gain) : 0);
}

static void merge_c(int16_t *change, int16_t *share, const UjMergeInput *in)
{
    for (int x0 = 0; x0 < uj_blocks(in->width) * UJ_BLOCK; x0 += UJ_CELL) {
        const Shimmer shimmer = find_shimmer(in, x0);

        for (int n = 0; n < UJ_CELL * UJ_CELL; n++)
            merge_pixel(change, share, in, shimmer, x0 + n % UJ_CELL, n / UJ_CELL);
    }
}

UjMergeFn *uj_mean_merge(UjIsa isa)
{
    UjMergeFn *merge = merge_c;

    UJ_VEC_CALL(uj_mean_merge_init, &merge, isa);
    return merge;
}
