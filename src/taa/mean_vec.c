/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The mean goes along a strip in columns that are a vector wide. Each step is a short loop over a
 * column's rows, so that the processor can overlap several: a pixel's whole arithmetic is a chain
 * longer than it looks ahead. */

#include "core/vec_group.h"
#include "taa/mean.h"
#include "taa/range.h"

#define FOR_ROWS(y) _Pragma("GCC unroll 2") for (int y = 0; y < UJ_CELL; y++)

/* What is known of a column before the neighbours are weighed. */
typedef struct Column {
    VLocalRanges range;
    vec span[UJ_CELL]; /* of the range */
    vec fine[UJ_CELL], speckle[UJ_CELL], row_sum[UJ_CELL];
    vec peak; /* the largest speckle, from the row above to the row below */
    vec mean_range, mean_fine, shimmer, mismatch;
} Column;

/* The weighted sums of a column. */
typedef struct Sums {
    vecf light[UJ_CELL];
    vec own[UJ_CELL], total[UJ_CELL]; /* weights */
    vec spatial[UJ_CELL], most[UJ_CELL], least[UJ_CELL];
} Sums;

/* Each cell's mean, times eight, from the sums of its columns. */
UJ_INLINE vec cell_mean(vec sums)
{
    vec v = sums >> 3;

    v += g_slide(v, v, 4);
    v += g_slide(v, v, 2);
    return v + g_slide(v, v, 1);
}

UJ_INLINE vec speckle(vec centre, vec left, vec right, vec above, vec below)
{
    const vec across = centre - v_avg(left, right), down = centre - v_avg(above, below);

    return v_clip(v_set(0), v_min(across, down), v_max(across, down));
}

UJ_INLINE vec speckle_size(const int16_t *p, ptrdiff_t stride)
{
    return v_abs(
        speckle(v_load(p), v_load(p - 1), v_load(p + 1), v_load(p - stride), v_load(p + stride)));
}

/* A Column's `peak`, for the pixel beyond an end of the run. */
static vec find_peak(const int16_t *centre, ptrdiff_t stride)
{
    vec peak = {0};

    for (ptrdiff_t y = -1; y <= UJ_CELL; y++)
        peak = v_max(peak, speckle_size(centre + y * stride, stride));
    return peak;
}

/* `peaks` has a pixel more at each end. The columns on either side of each of a cell's cover it and
 * its border. */
UJ_INLINE vec point_gain(const int16_t *peaks, vec fine)
{
    const vec mean = (v_min(fine, v_set(UJ_MAX)) >> 3) + UJ_ROUNDING;
    vec peak = v_max(v_load(peaks - 1), v_load(peaks + 1));

    peak = v_max(peak, g_slide(peak, peak, 4));
    peak = v_max(peak, g_slide(peak, peak, 2));
    peak = v_max(peak, g_slide(peak, peak, 1));
    return v_ratio(v_sub_u(mean * UJ_POINT, peak), v_shl(mean, 2));
}

/* Fills in what the centre alone shows. */
UJ_INLINE void survey_centre(Column *column, const int16_t *p, ptrdiff_t stride)
{
    vec above = v_load(p - stride), here = v_load(p), fine = {0};
    vec peak = v_max(speckle_size(p - stride, stride), speckle_size(p + UJ_CELL * stride, stride));

    v_local_ranges(&column->range, p, stride);
    FOR_ROWS (y) {
        const vec left = v_hold(v_load(p - 1)), right = v_hold(v_load(p + 1));
        const vec below = v_hold(v_load(p += stride));

        column->row_sum[y] = left + right + here + here;
        column->fine[y] = here - ((left + right + above + below + 2) >> 2);
        column->speckle[y] = speckle(here, left, right, above, below);
        fine += v_abs(column->fine[y]);
        peak = v_max(peak, v_abs(column->speckle[y]));
        above = here;
        here = below;
    }
    column->peak = peak;
    column->mean_fine = cell_mean(fine);
}

/* Each cell's mean difference from a neighbour, times eight. */
UJ_INLINE vec mean_mismatch(const int16_t *warped, const int16_t *centre, ptrdiff_t stride)
{
    vec sum = {0};

    UJ_FOR_STRIP_ROWS (y) {
        sum += v_min(v_abs(v_load(warped) - v_load(centre)), v_set(UJ_MAX));
        warped += stride;
        centre += stride;
    }
    return cell_mean(sum);
}

/* Widens the ranges, which one side alone cannot do. Returns whether any is over the threshold. */
UJ_INLINE bool widen(Column *column, const UjMergeInput *in, int x)
{
    VLocalRanges *r = &column->range;
    vec sum = {0}, most = {0};

    if (in->before != in->centre && in->after != in->centre) {
        FOR_ROWS (y) {
            const vec before = v_hold(v_load(in->before + y * in->stride + x));
            const vec after = v_hold(v_load(in->after + y * in->stride + x));

            r->low[y] = v_min(r->low[y], v_positive(v_max(before, after)));
            r->high[y] = v_max(r->high[y], v_min(v_min(before, after), v_set(UJ_MAX)));
        }
    }
    UJ_FOR_STRIP_ROWS (y) {
        column->span[y] = r->high[y] - r->low[y];
        sum += column->span[y];
        most = v_max(most, column->span[y]);
    }
    column->mean_range = cell_mean(sum);
    return m_any(v_gt(most, v_set(in->threshold)));
}

UJ_INLINE void find_shimmer(Column *column, const UjMergeInput *in, int x)
{
    const vec fine = column->mean_fine, range = column->mean_range;
    const int16_t *nearest = in->before == in->centre ? in->after : in->before;
    vec mismatch = mean_mismatch(nearest + x, in->centre + x, in->stride);

    if (in->after != nearest && in->after != in->centre)
        mismatch = v_min(mismatch, mean_mismatch(in->after + x, in->centre + x, in->stride));

    const vec rough = v_ratio(v_sub_u(fine, v_scale(range, v_set(UJ_Q15(UJ_SMOOTH / 4)))),
                              v_scale(range, v_set(UJ_Q15(UJ_ROUGH_SPAN / 4))) + 1);
    const vec excused = v_scale(range, v_set(UJ_WARP_ERROR)) + 8 * UJ_ROUNDING;
    const vec surplus = v_sub_u(mismatch, excused), unmatched = v_ratio(surplus, excused);

    column->shimmer = v_scale(v_scale(rough, unmatched), v_set(uj_evidence(in)));
    column->mismatch = v_scale(v_ratio(surplus, v_scale(range, v_set(UJ_FULL_MISMATCH)) + 1),
                               v_set(uj_evidence(in)));
}

/* Twice the size of each row's coarse difference from a neighbour. */
UJ_INLINE void compare(vec difference[UJ_CELL], const Column *column, const int16_t *p,
                       ptrdiff_t stride)
{
    vec d[UJ_CELL], pair[UJ_CELL - 1];

    UJ_FOR_STRIP_ROWS (y) {
        d[y] = (v_load(p - 1) + v_shl(v_load(p), 1) + v_load(p + 1) - column->row_sum[y]) >> 2;
        p += stride;
    }
    for (int y = 0; y < UJ_CELL - 1; y++)
        pair[y] = d[y] + d[y + 1];
    difference[0] = v_abs(pair[0]);
    for (int y = 1; y < UJ_CELL - 1; y++)
        difference[y] = v_abs(pair[y - 1] + pair[y]) >> 1;
    difference[UJ_CELL - 1] = v_abs(pair[UJ_CELL - 2]);
}

UJ_INLINE void start_sums(Sums *sums, const Column *column, const UjMergeInput *in, int x,
                          UjLight light)
{
    const vec discount = v_set(uj_mean_tuning(in->is_chroma).discount);

    FOR_ROWS (y) {
        const ptrdiff_t i = y * in->stride + x;
        const vec centre = v_load(in->centre + i), input = v_load(in->input + i);
        const vec spatial = v_shl(v_min(v_abs(input - centre), v_set(UJ_FULL_SPATIAL)), 6);
        const vec full = v_scale(v_shl(column->span[y], 3), v_set(in->weight));
        const vec own = full - v_scale(full, v_scale(spatial, discount)) + 1;

        sums->light[y] = f_mul(f_from(own), v_to_light(centre, light));
        sums->own[y] = own;
        sums->spatial[y] = spatial;
    }
}

UJ_INLINE void add_neighbour(Sums *sums, const Column *column, const UjMergeInput *in, int n, int x,
                             UjLight light, bool first)
{
    const vec confidence = g_spread(in->confidence[n] + x / UJ_CELL);
    const int16_t *warped = in->warped[n], *unmoved = in->unmoved[n];
    vec difference[UJ_CELL];

    compare(difference, column, warped + x, in->stride);
    FOR_ROWS (y) {
        const ptrdiff_t i = y * in->stride + x;
        const vec low = column->range.low[y], high = column->range.high[y], range = column->span[y];
        const vec tolerance = v_scale(range + range, v_set(UJ_TOLERANCE));
        const vec slack = v_min(v_sub_u(tolerance, difference[y]), range);
        const vec weight = v_scale(v_shl(slack, 3), confidence);
        const vec sample = v_clip(v_load(warped + i), low, high);
        const vec varies = v_abs(v_load(unmoved + i) - v_load(in->centre + i));

        sums->light[y] = f_add(sums->light[y], f_mul(f_from(weight), v_to_light(sample, light)));
        sums->total[y] = (first ? sums->own[y] : sums->total[y]) + weight;
        sums->most[y] = first ? varies : v_max(sums->most[y], varies);
        sums->least[y] = first ? varies : v_min(sums->least[y], varies);
    }
}

/* The mean, and the fraction of it that is the neighbours'. */
UJ_INLINE void divide(vec mean[UJ_CELL], vec taken[UJ_CELL], Sums *sums, UjLight light)
{
    FOR_ROWS (y) {
        const vecf total = f_from(sums->total[y]), inverse = f_div(f_set(1), total);

        taken[y] =
            f_round(f_mul(f_mul(f_from(sums->total[y] - sums->own[y]), inverse), f_set(UJ_ONE)));
        sums->light[y] = f_mul(sums->light[y], inverse);
    }
    FOR_ROWS (y)
        mean[y] = v_from_light(sums->light[y], light);
}

/* What sharpening adds to the mean, less its shimmer. */
UJ_INLINE void find_detail(vec detail[UJ_CELL], const vec taken[UJ_CELL], const Sums *sums,
                           const Column *column, const UjMergeInput *in, int x, UjLight light)
{
    const UjMeanTuning t = uj_mean_tuning(in->is_chroma);
    const vec soften = v_scale(column->shimmer, v_set(t.soften)), limit = column->mean_fine >> 1;
    const vec undo = v_scale(column->shimmer, v_set(t.undo));
    const vec despeckle = v_scale(column->mismatch, v_set(t.despeckle));
    const vec sharpen_taken = v_set(t.sharpen) + v_scale(column->shimmer, v_set(t.sharpen_shimmer));

    FOR_ROWS (y) {
        const ptrdiff_t i = y * in->stride + x;
        const vec fine = v_clip(column->fine[y], -limit, limit);
        const vec shimmer = v_scale(light.squarings ? fine - (v_abs(fine) >> 2) : fine, soften) +
                            v_scale(v_load(in->centre + i) - v_load(in->input + i), undo) +
                            v_scale(v_clip(column->speckle[y], -limit, limit), despeckle);
        const vec most = sums->least[y] * UJ_SHIMMER_GAIN;
        const vec sharpen =
            v_scale(taken[y], sharpen_taken) + v_scale(sums->spatial[y], v_set(t.sharpen_spatial));

        detail[y] = v_scale(column->fine[y], sharpen) - v_clip(shimmer, -most, most);
    }
}

UJ_INLINE vec cored(vec change, int coring, vec most)
{
    const vec size = v_abs(change);
    const vec kept = v_min(size, v_shl(v_sub_u(size, v_set(coring)), 1));

    return v_negate_if(v_gt(v_set(0), change), v_min(kept, most));
}

UJ_INLINE void merge_column(int16_t *change, int16_t *share, const UjMergeInput *in, Column *column,
                            vec gain, int x, UjLight light)
{
    const int coring = uj_mean_tuning(in->is_chroma).coring;
    vec mean[UJ_CELL], taken[UJ_CELL], detail[UJ_CELL];
    Sums sums;

    find_shimmer(column, in, x);
    start_sums(&sums, column, in, x, light);
    add_neighbour(&sums, column, in, 0, x, light, true);
    for (int n = 1; n < in->count; n++)
        add_neighbour(&sums, column, in, n, x, light, false);
    divide(mean, taken, &sums, light);
    find_detail(detail, taken, &sums, column, in, x, light);
    FOR_ROWS (y) {
        const ptrdiff_t i = y * in->stride + x;
        const vec low = column->range.low[y], high = column->range.high[y];
        const vec kept = v_keep(v_gt(column->span[y], v_set(in->threshold)), gain);
        const vec whole = v_clip(mean[y] + detail[y], low, high) - v_load(in->centre + i);

        v_store(change + i, cored(v_scale(whole, kept), coring, sums.most[y] * UJ_STILL_GAIN));
        if (share)
            v_store(share + i, v_scale(taken[y], kept));
    }
}

UJ_INLINE void clear_column(int16_t *change, int16_t *share, ptrdiff_t stride, int x)
{
    FOR_ROWS (y) {
        v_store(change + y * stride + x, v_set(0));
        if (share)
            v_store(share + y * stride + x, v_set(0));
    }
}

/* The lines of the column after next. */
UJ_INLINE void prefetch(const int16_t *change, const UjMergeInput *in, int x)
{
    if (x % UJ_BLOCK)
        return;
    x += 2 * UJ_BLOCK;
    uj_prefetch_near(change + x, in->stride, UJ_CELL);
    for (int n = 0; n < in->count; n++)
        uj_prefetch_near(in->unmoved[n] + x, in->stride, UJ_CELL);
}

/* The survey runs a column ahead, since a point of light counts in the cells beside it. */
static void merge(int16_t *change, int16_t *share, const UjMergeInput *shared)
{
    const UjMergeInput in = *shared;
    const int end = uj_blocks(in.width) * UJ_BLOCK;
    int16_t peaks[3 * VEC_LANES], *const own_peaks = peaks + VEC_LANES;
    Column columns[2];

    UJ_ASSERT(in.count > 0);
    v_store(own_peaks - 1, find_peak(in.centre - 1, in.stride));
    for (int x = -VEC_LANES, turn = 0; x < end; x += VEC_LANES, turn = !turn) {
        Column *column = &columns[turn], *next = &columns[!turn];

        prefetch(change, &in, x);
        if (x + VEC_LANES < end) {
            survey_centre(next, in.centre + x + VEC_LANES, in.stride);
            v_store(own_peaks + VEC_LANES, next->peak);
        } else {
            v_store(own_peaks + 1, find_peak(in.centre + x + 1, in.stride));
        }
        if (x < 0)
            continue;
        v_store(own_peaks, column->peak);

        const vec gain = point_gain(own_peaks, column->mean_fine);

        v_store(peaks, column->peak);
        if (!widen(column, &in, x))
            clear_column(change, share, in.stride, x);
        else if (in.light.squarings == 1)
            merge_column(change, share, &in, column, gain, x, (UjLight){1, 0});
        else if (!in.light.squarings)
            merge_column(change, share, &in, column, gain, x, (UjLight){0, 0});
        else
            merge_column(change, share, &in, column, gain, x, in.light);
    }
}

void UJ_VEC(uj_mean_merge_init)(UjMergeFn **fn)
{
    *fn = merge;
}
