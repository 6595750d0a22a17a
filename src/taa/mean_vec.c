/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "taa/mean.h"
#include "taa/range.h"

/* What is known of a strip's rows, a vector wide, before any is merged. */
typedef struct Column {
    VLocalRanges range;
    vec fine[UJ_CELL], speckle[UJ_CELL];
    vec difference[UJ_MAX_NEIGHBOURS][UJ_CELL], confidence[UJ_MAX_NEIGHBOURS];
    vec shimmer, mismatch, shimmer_limit, gain;
} Column;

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

/* The columns on either side of each of a cell's cover it and its border. */
UJ_INLINE vec point_gain(const int16_t *centre, ptrdiff_t stride, vec fine)
{
    const vec mean = (v_min(fine, v_set(UJ_MAX)) >> 3) + UJ_ROUNDING;
    vec peak = {0};

    for (const int16_t *p = centre - stride - 1; p <= centre - stride + 1; p += 2) {
        vec above = v_load(p - stride), here = v_load(p);

#pragma GCC unroll 10
        for (ptrdiff_t y = 0; y < UJ_CELL + 2; y++) {
            const int16_t *row = p + y * stride;
            const vec below = v_hold(v_load(row + stride));

            peak =
                v_max(peak, v_abs(speckle(here, v_load(row - 1), v_load(row + 1), above, below)));
            above = here;
            here = below;
        }
    }
    peak = v_max(peak, g_slide(peak, peak, 4));
    peak = v_max(peak, g_slide(peak, peak, 2));
    peak = v_max(peak, g_slide(peak, peak, 1));
    return v_ratio(v_sub_u(mean * UJ_POINT, peak), v_shl(mean, 2));
}

/* Fills in the ranges, the fine band and the shimmer. */
UJ_INLINE void survey_column(Column *column, const UjMergeInput *in, int x)
{
    const ptrdiff_t stride = in->stride;
    VLocalRanges *r = &column->range;
    vec range = {0}, fine = {0}, unlike_before = {0}, unlike_after = {0};

    v_local_ranges(r, in->centre + x, stride);
    UJ_FOR_STRIP_ROWS (y) {
        const int16_t *p = in->centre + y * stride + x;
        const vec centre = v_load(p), top = v_set(UJ_MAX);
        const vec before = v_load(in->before + y * stride + x);
        const vec after = v_load(in->after + y * stride + x);
        const vec left = v_hold(v_load(p - 1)), right = v_hold(v_load(p + 1));
        const vec above = v_load(p - stride), below = v_load(p + stride);

        r->low[y] = v_min(r->low[y], v_positive(v_max(before, after)));
        r->high[y] = v_max(r->high[y], v_min(v_min(before, after), top));
        column->fine[y] = centre - ((left + right + above + below + 2) >> 2);
        column->speckle[y] = speckle(centre, left, right, above, below);
        range += r->high[y] - r->low[y];
        fine += v_abs(column->fine[y]);
        unlike_before += v_min(v_abs(before - centre), top);
        unlike_after += v_min(v_abs(after - centre), top);
    }
    range = cell_mean(range);
    fine = cell_mean(fine);

    const vec before = cell_mean(unlike_before), after = cell_mean(unlike_after);
    const vec mismatch = in->before == in->centre  ? after
                         : in->after == in->centre ? before
                                                   : v_min(before, after);
    const vec rough = v_ratio(v_sub_u(fine, v_scale(range, v_set(UJ_Q15(UJ_SMOOTH / 4)))),
                              v_scale(range, v_set(UJ_Q15(UJ_ROUGH_SPAN / 4))) + 1);
    const vec excused = v_scale(range, v_set(UJ_WARP_ERROR)) + 8 * UJ_ROUNDING;
    const vec surplus = v_sub_u(mismatch, excused), unmatched = v_ratio(surplus, excused);

    column->shimmer = v_scale(v_scale(rough, unmatched), v_set(uj_evidence(in)));
    column->mismatch = v_scale(v_ratio(surplus, v_scale(range, v_set(UJ_FULL_MISMATCH)) + 1),
                               v_set(uj_evidence(in)));
    column->shimmer_limit = fine >> 1;
    column->gain = point_gain(in->centre + x, stride, fine);
}

UJ_INLINE vec row_sum(const int16_t *p)
{
    return v_load(p - 1) + v_shl(v_load(p), 1) + v_load(p + 1);
}

UJ_INLINE void compare_column(Column *column, const UjMergeInput *in, int x)
{
    vec centre[UJ_CELL];

    UJ_FOR_STRIP_ROWS (y)
        centre[y] = row_sum(in->centre + y * in->stride + x);
    for (int n = 0; n < in->count; n++) {
        vec d[UJ_CELL];

        UJ_FOR_STRIP_ROWS (y)
            d[y] = (row_sum(in->warped[n] + y * in->stride + x) - centre[y]) >> 2;
        UJ_FOR_STRIP_ROWS (y)
            column->difference[n][y] =
                v_abs(d[uj_strip_above(y)] + v_shl(d[y], 1) + d[uj_strip_below(y)]) >> 1;
        column->confidence[n] = g_spread(in->confidence[n] + x / UJ_CELL);
    }
}

UJ_INLINE vec cored(vec change, int coring, vec most)
{
    const vec size = v_abs(change);
    const vec kept = v_min(size, v_shl(v_sub_u(size, v_set(coring)), 1));

    return v_negate_if(v_gt(v_set(0), change), v_min(kept, most));
}

UJ_INLINE void merge_column(int16_t *change, int16_t *share, const UjMergeInput *in,
                            const Column *column, int x, UjLight light)
{
    const UjMeanTuning t = uj_mean_tuning(in->is_chroma);
    const ptrdiff_t stride = in->stride;
    const vec soften = v_scale(column->shimmer, v_set(t.soften)), limit = column->shimmer_limit;
    const vec undo = v_scale(column->shimmer, v_set(t.undo));
    const vec despeckle = v_scale(column->mismatch, v_set(t.despeckle));
    const vec sharpen_taken = v_set(t.sharpen) + v_scale(column->shimmer, v_set(t.sharpen_shimmer));

    for (int y = 0; y < UJ_CELL; y++) {
        const ptrdiff_t i = y * stride + x;
        const vec low = column->range.low[y], high = column->range.high[y], range = high - low;
        const vec centre = v_load(in->centre + i), input = v_load(in->input + i);
        const vec spatial = v_shl(v_min(v_abs(input - centre), v_set(UJ_FULL_SPATIAL)), 6);
        const vec tolerance = v_scale(range + range, v_set(UJ_TOLERANCE));
        const vec full = v_scale(v_shl(range, 3), v_set(in->weight));
        const vec own = full - v_scale(full, v_scale(spatial, v_set(t.discount))) + 1;
        vecf sum = f_mul(f_from(own), v_to_light(centre, light));
        vec total = own, most = {0}, least = v_set(UJ_MAX);

        for (int n = 0; n < in->count; n++) {
            const vec slack = v_min(v_sub_u(tolerance, column->difference[n][y]), range);
            const vec weight = v_scale(v_shl(slack, 3), column->confidence[n]);
            const vec sample = v_clip(v_load(in->warped[n] + i), low, high);
            const vec varies = v_abs(v_load(in->unmoved[n] + i) - centre);

            sum = f_add(sum, f_mul(f_from(weight), v_to_light(sample, light)));
            total += weight;
            most = v_max(most, varies);
            least = v_min(least, varies);
        }

        const vecf inverse = f_div(f_set(1), f_from(total));
        const vec taken = f_round(f_mul(f_mul(f_from(total - own), inverse), f_set(UJ_ONE)));
        const vec mean = v_from_light(f_mul(sum, inverse), light);
        const vec fine = v_clip(column->fine[y], -limit, limit);
        const vec shimmer = v_scale(light.squarings ? fine - (v_abs(fine) >> 2) : fine, soften) +
                            v_scale(centre - input, undo) +
                            v_scale(v_clip(column->speckle[y], -limit, limit), despeckle);
        const vec softening = v_clip(shimmer, -least * UJ_SHIMMER_GAIN, least * UJ_SHIMMER_GAIN);
        const vec sharpen =
            v_scale(taken, sharpen_taken) + v_scale(spatial, v_set(t.sharpen_spatial));
        const vec result = v_clip(mean - softening + v_scale(column->fine[y], sharpen), low, high);
        const vmask active = v_gt(range, v_set(in->threshold));

        v_store(change + i, v_keep(active, cored(v_scale(result - centre, column->gain), t.coring,
                                                 most * UJ_STILL_GAIN)));
        if (share)
            v_store(share + i, v_keep(active, v_scale(taken, column->gain)));
    }
}

static void merge(int16_t *change, int16_t *share, const UjMergeInput *shared)
{
    const UjMergeInput in = *shared;

    for (int x = 0; x < uj_blocks(in.width) * UJ_BLOCK; x += VEC_LANES) {
        Column column;

        survey_column(&column, &in, x);
        compare_column(&column, &in, x);
        if (in.light.squarings == 1)
            merge_column(change, share, &in, &column, x, (UjLight){1, 0});
        else if (!in.light.squarings)
            merge_column(change, share, &in, &column, x, (UjLight){0, 0});
        else
            merge_column(change, share, &in, &column, x, in.light);
    }
}

void UJ_VEC(uj_mean_merge_init)(UjMergeFn **fn)
{
    *fn = merge;
}
