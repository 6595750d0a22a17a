/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "spatial/dlaa.h"

static void row_mean(int16_t *dst, const int16_t *row, const UjSpans *spans)
{
    UJ_FOR_VECTORS (x, spans) {
        const vec first = v_load(row + x - UJ_DLAA_RADIUS), last = v_load(row + x + UJ_DLAA_RADIUS);
        const uvec sum = g_sum16(first, v_load(row + x), last) + (uvec)(v_avg(first, last) - first);

        v_store(dst + x, (vec)(sum >> 4));
    }
}

static void column_mean(int16_t *dst, const int16_t *row, const UjSpans *spans, int height)
{
    const ptrdiff_t stride = spans->stride, reach = UJ_DLAA_RADIUS * stride;

    UJ_FOR_VECTORS (x, spans) {
        uvec sum = {0};

        for (int y = -UJ_DLAA_RADIUS; y < UJ_DLAA_RADIUS; y++)
            sum += (uvec)v_load(row + x + y * stride);
        for (ptrdiff_t at = x; at < height * stride; at += stride) {
            const uvec next = sum + (uvec)(v_load(row + at + reach) - v_load(row + at - reach));

            v_store(dst + at, v_shr_u(v_avg((vec)sum, (vec)next), 4));
            sum = next;
        }
    }
}

static void high_pass(int16_t *dst, const int16_t *a, const int16_t *row, const int16_t *b,
                      int width, int floor)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const vec edge = v_abs(v_shl(v_load(row + x), 1) - v_load(a + x) - v_load(b + x));
        const vec over = v_min(v_sub_u(edge, v_set(floor)), v_set(512));

        v_store(dst + x, v_min(v_shl(over, 3), v_set(UJ_MAX)));
    }
}

/* Along one axis: the pixels on either side, less the pixel itself, and the means. */
typedef struct Axis {
    vec first, second, far_first, far_second;
    vec own_mean, first_mean, second_mean;
} Axis;

typedef struct Rise {
    vmask is_second;
    vec step, mean_step, deficit, before, after, before_step;
} Rise;

/* Only mean_step gets its sign here, since one of the two axes is dropped before the rest is
 * needed. */
UJ_INLINE Rise find_rise(Axis a)
{
    const vec first_step = a.first_mean - a.own_mean, second_step = a.second_mean - a.own_mean;
    const vmask m = v_gt(v_abs(a.second + second_step), v_abs(a.first + first_step));
    const vec step = v_select(m, a.second, a.first);

    return (Rise){m,
                  step,
                  v_times_sign(v_select(m, second_step, first_step), step),
                  a.own_mean,
                  v_select(m, a.first, a.second),
                  v_select(m, a.far_second, a.far_first),
                  v_select(m, first_step, second_step)};
}

UJ_INLINE void weigh_long(vec weight[UJ_NEAR_TAPS], Axis across_horizontal, Axis across_vertical,
                          vec own, vec threshold, vec share, bool keeps_corners)
{
    const Rise h = find_rise(across_horizontal), v = find_rise(across_vertical);
    const vmask is_vertical = v_gt(v.mean_step, h.mean_step);
    const vec signed_step = v_select(is_vertical, v.step, h.step), step = v_abs(signed_step);
    const vec mean_step = v_max(v.mean_step, h.mean_step);
    const vec deficit =
        v_times_sign(v_select(is_vertical, v.deficit, h.deficit) - own, signed_step);
    const vec before = v_times_sign(v_select(is_vertical, v.before, h.before), signed_step);
    const vec after = v_times_sign(v_select(is_vertical, v.after, h.after) - own, signed_step);
    const vec ramp = v_positive(after - step) - v_min(before, v_set(0));

    const vec own_deficit =
        before - v_times_sign(v_select(is_vertical, v.before_step, h.before_step), signed_step);
    const vec limit = keeps_corners ? v_min(v_shl(own_deficit, 2), mean_step) : mean_step;
    const vec wanted = v_positive(v_min(deficit - v_abs(step - mean_step - deficit), limit));
    const vec whole =
        v_max(mean_step, step >> 1) + v_shl(v_min(ramp, v_set(2047)), 3) + threshold + threshold;
    const vec w = v_scale(v_ratio(wanted, whole + 1), share);
    const vec horizontal = v_keep(v_gt(h.mean_step, v.mean_step), w),
              vertical = v_keep(is_vertical, w);
    const vec down = v_keep(h.is_second, horizontal), right = v_keep(v.is_second, vertical);

    weight[UJ_UP] += horizontal - down;
    weight[UJ_DOWN] += down;
    weight[UJ_LEFT] += vertical - right;
    weight[UJ_RIGHT] += right;
}

UJ_INLINE vec short_weight(vec across, vec along, vec full, vec most)
{
    const vec edge = across + v_min(along >> 2, v_shl(v_min(across, v_set(2047)), 3));

    return v_scale(v_ratio(edge, full), most);
}

UJ_INLINE void weigh_passes(const UjWeights *weights, const UjDlaaRow *row, bool has_long)
{
    const UjWeights dst = *weights;
    const UjDlaaRow r = *row;
    const int16_t *top = r.guide[-2], *above = r.guide[-1], *middle = r.guide[0];
    const int16_t *below = r.guide[1], *bottom = r.guide[2];
    const vec short_most = v_set(uj_scale(UJ_DLAA_SHORT_WEIGHT, r.short_share));

    UJ_FOR_VECTORS (x, &dst.spans) {
        const vmask found = v_get_bits(dst.bits, x);
        const VCross c = v_cross(above, middle, below, x);
        const vec up = c.up - c.own, down = c.down - c.own;
        const vec left = c.left - c.own, right = c.right - c.own;
        const vec threshold = v_threshold_at(r.threshold, c.high);
        const vec horizontal = v_abs(up + down), vertical = v_abs(left + right);
        const vec full = threshold * v_set(r.softness) + ((c.high - c.low) >> 1) + 1;
        const vec most = v_keep(found, short_most);
        vec weight[UJ_NEAR_TAPS];

        weight[UJ_LEFT] = weight[UJ_RIGHT] = short_weight(horizontal, vertical, full, most);
        weight[UJ_UP] = weight[UJ_DOWN] = short_weight(vertical, horizontal, full, most);
        if (has_long)
            weigh_long(weight,
                       (Axis){up, down, v_load(top + x), v_load(bottom + x),
                              v_load(r.row_mean[1] + x), v_load(r.row_mean[0] + x),
                              v_load(r.row_mean[2] + x)},
                       (Axis){left, right, v_load(middle + x - 2), v_load(middle + x + 2),
                              v_load(r.column_mean + x), v_load(r.column_mean + x - 1),
                              v_load(r.column_mean + x + 1)},
                       c.own, threshold, v_keep(found, v_set(r.long_share >> 1)), r.keeps_corners);
        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            v_store(dst.tap[t] + x, weight[t]);
    }
}

static void weigh(const UjWeights *weights, const UjDlaaRow *row)
{
    if (row->long_share)
        weigh_passes(weights, row, true);
    else
        weigh_passes(weights, row, false);
}

UJ_INLINE vec andreev_short_mask(const UjDlaaRow *row, vec own, const vec *tap)
{
    const vec near = tap[0] + tap[1], far = tap[UJ_NEAR_TAPS] + tap[UJ_NEAR_TAPS + 1];
    const vec around = row->wide_high_pass ? (near + far) >> 2 : near >> 1;
    const vec edge = v_sub_u(v_abs(around - own), v_set(row->threshold.floor));
    const vec blurred = (v_shl(own + near, 1) + far) >> 3;

    return v_scale(v_ratio(3 * edge, blurred + 1), v_set(row->short_share));
}

UJ_INLINE vec andreev_long(vec *weight, vec own, const vec *tap, vec mean, vec mask)
{
    const vmask falls = v_gt(own, mean);
    const vec first = v_negate_if(falls, tap[0] - own), second = v_negate_if(falls, tap[1] - own);
    const vec wanted = v_abs(mean - own), step = v_max(first, second);
    const vec used = v_keep(v_gt(step, wanted), mask);
    const vec w = v_scale(v_ratio(wanted, v_max(step, v_set(1))), used);

    weight[1] = v_keep(v_gt(second, first), w);
    weight[0] = w - weight[1];
    return used;
}

static void weigh_andreev(const UjWeights *weights, const UjDlaaRow *row)
{
    UJ_ASSERT(weights->nb_taps == UJ_MAX_TAPS);
    UJ_FOR_VECTORS (x, &weights->spans) {
        const vmask found = v_get_bits(weights->bits, x);
        const vec own = v_load(row->guide[0] + x);
        vec tap[UJ_MAX_TAPS], weight[UJ_MAX_TAPS] = {0}, rest = v_set(UJ_ONE);

        for (int t = 0; t < UJ_MAX_TAPS; t++)
            tap[t] = v_load(uj_tap_row(row->guide, t) + x);
        if (row->long_share) {
            const vec horizontal = v_shl(v_sub_u(v_load(row->row_edges + x), v_set(3072)), 5);
            const vec vertical = v_shl(v_sub_u(v_load(row->column_edges + x), v_set(3072)), 5);
            const vec share = v_set(row->long_share);

            rest -= andreev_long(weight + UJ_UP, own, tap + UJ_UP, v_load(row->row_mean[1] + x),
                                 v_scale(v_sub_u(horizontal, vertical), share));
            rest -= andreev_long(weight + UJ_LEFT, own, tap + UJ_LEFT, v_load(row->column_mean + x),
                                 v_scale(v_sub_u(vertical, horizontal), share));
        }

        const vec vertical = v_scale(andreev_short_mask(row, own, tap + UJ_LEFT), rest);
        const vec horizontal = v_scale(andreev_short_mask(row, own, tap + UJ_UP), rest - vertical);

        for (int t = 0; t < UJ_MAX_TAPS; t++) {
            const vec blur = t % UJ_NEAR_TAPS < UJ_LEFT ? vertical : horizontal;

            v_store(weights->tap[t] + x,
                    v_keep(found, weight[t] + (blur >> (t < UJ_NEAR_TAPS ? 2 : 3))));
        }
    }
}

void UJ_VEC(uj_dlaa_dsp_init)(UjDlaaDsp *dsp)
{
    *dsp = (UjDlaaDsp){row_mean, column_mean, high_pass, weigh, weigh_andreev};
}
