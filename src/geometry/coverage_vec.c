/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"
#include "geometry/coverage.h"

static void widen(int16_t *dst, const uint8_t *src, int width, int zero, int shift)
{
    int x = 0;

    for (; x + VEC_LANES <= width; x += VEC_LANES)
        v_store(dst + x, v_shl(v_load_u8(src + x) - v_set(zero), shift));
    for (; x < width; x++)
        dst[x] = (int16_t)((src[x] - zero) * (1 << shift));
}

static void unfold(int16_t *back, int16_t *forth, int width)
{
    const vec none = v_set(UJ_REACH_PIXEL), zero = v_set(0);

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const vec offset = v_load(forth + x);

        v_store(back + x, v_select(v_gt(zero, offset), -offset, none));
        v_store(forth + x, v_select(v_gt(offset, zero), offset, none));
    }
}

UJ_INLINE vec overlap(vec own, vec facing)
{
    const vec limit = v_set(UJ_NO_REACH), half = v_set(UJ_REACH_PIXEL / 2);
    const vec told = v_keep(v_gt(limit, facing), facing - half);

    return v_shl(v_clip(v_select(v_gt(limit, own), half - own, told), v_set(0), half - 1),
                 15 - UJ_REACH_BITS);
}

static void cover(const UjWeights *weights, const UjReaches *reaches, int width, bool both_axes)
{
    const UjWeights w = *weights;
    const UjReaches r = *reaches;

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        vec tap[UJ_NEAR_TAPS];

        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            tap[t] = overlap(v_load(r.own[t] + x), v_load(r.facing[t] + x));

        const vec vertical = tap[UJ_UP] + tap[UJ_DOWN], horizontal = tap[UJ_LEFT] + tap[UJ_RIGHT];
        const vmask steep = v_gt(horizontal, vertical);

        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            if (both_axes)
                tap[t] = t >= UJ_LEFT ? v_keep(steep, tap[t]) : v_select(steep, v_set(0), tap[t]);
            else
                tap[t] -= v_scale(tap[t], (t >= UJ_LEFT ? vertical : horizontal) >> 1);
        v_put_taps(&w, x, tap);
    }
}

UJ_INLINE vec distance(vec a, vec b)
{
    return v_abs((vec)((uvec)a - (uvec)b));
}

static void centre(int16_t *centre, int16_t *spread, const UjSubpixels *s, int width)
{
    int16_t *const *near = s->value + uj_central_place(s->scale);
    const int right = !(s->scale & 1), below = right * s->scale;
    const vec most = v_set(s->most);

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const vec a = v_load(near[0] + x), b = v_load(near[right] + x);
        const vec c = v_load(near[below] + x), d = v_load(near[below + right] + x);
        const vec falling = v_min_u(distance(a, d), most), rising = v_min_u(distance(b, c), most);

        v_store(centre + x, v_select(v_gt(falling, rising), v_avg(b, c), v_avg(a, d)));
        v_store(spread + x, v_min(falling, rising));
    }
}

UJ_INLINE vec mismatch(vec value, vec centre, vec spread, vec most)
{
    return v_min_u(v_add_u(distance(value, centre), spread), most);
}

UJ_INLINE vec bend_along(const vec *c, const vec *spread, int tap, vec most)
{
    const vec off = v_min_u(distance(v_avg(c[tap], c[tap + 1]), c[UJ_NEAR_TAPS]), most);

    return v_max(off - (v_min_u(distance(c[tap], c[tap + 1]), most) >> 2),
                 v_sub_u(v_sub_u(spread[UJ_NEAR_TAPS], spread[tap]), spread[tap + 1]));
}

UJ_INLINE void reconstruct_at(UjWeights w, UjSubpixels s, int width, int scale)
{
    const int places = scale * scale, own = UJ_NEAR_TAPS;
    const vec most = v_set(s.most);

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        vec tap[UJ_NEAR_TAPS] = {{0}}, c[UJ_NEAR_TAPS + 1], spread[UJ_NEAR_TAPS + 1];

        for (int t = 0; t <= own; t++) {
            c[t] = v_load(s.centre[t] + x);
            spread[t] = v_load(s.spread[t] + x);
        }

        const vec bend =
            v_max(bend_along(c, spread, UJ_UP, most), bend_along(c, spread, UJ_LEFT, most));
        const vmask on_edge = v_gt(bend, v_set(s.bend));
        const vec share = v_keep(on_edge, v_set(UJ_ONE / places));

        if (!m_any(on_edge)) {
            v_put_taps(&w, x, tap);
            continue;
        }
#pragma GCC unroll 16
        for (int place = 0; place < places; place++) {
            const vec value = v_load(s.value[place] + x);
            vec best = v_set(own),
                least = v_avg(mismatch(value, c[own], spread[own], most), v_set(0));

            if (!m_any(v_gt(v_min(least, share), v_set(0))))
                continue;
            for (int rank = 0; rank < UJ_NEAR_TAPS; rank++) {
                const int t = uj_nearest_tap(scale, place, rank);
                const vec cost = mismatch(value, c[t], spread[t], most);

                best = v_select(v_gt(least, cost), v_set(t), best);
                least = v_min(least, cost);
            }
            for (int t = 0; t < UJ_NEAR_TAPS; t++)
                tap[t] += v_keep(v_eq(best, v_set(t)), share);
        }
        v_put_taps(&w, x, tap);
    }
}

static void reconstruct(const UjWeights *weights, const UjSubpixels *s, int width)
{
    UJ_ASSERT(s->scale >= 2 && s->scale <= UNJAG_MAX_SCALE);
    if (s->scale == 2)
        reconstruct_at(*weights, *s, width, 2);
    else if (s->scale == 3)
        reconstruct_at(*weights, *s, width, 3);
    else
        reconstruct_at(*weights, *s, width, 4);
}

static void gate(const UjWeights *weights, const UjRows *guides, int nb_guides, int threshold)
{
    UJ_FOR_SPANS (x, &weights->spans, VEC_LANES) {
        for (int t = 0; t < UJ_NEAR_TAPS; t++) {
            vec contrast = v_set(0);

            for (int g = 0; g < nb_guides; g++)
                contrast = v_max(contrast, v_abs(v_load(uj_tap_row(guides[g], t) + x) -
                                                 v_load(guides[g][0] + x)));
            v_store(weights->tap[t] + x,
                    v_keep(v_gt(contrast, v_set(threshold - 1)), v_load(weights->tap[t] + x)));
        }
    }
}

void UJ_VEC(uj_coverage_dsp_init)(UjCoverageDsp *dsp)
{
    *dsp = (UjCoverageDsp){widen, unfold, cover, reconstruct, centre, gate, v_list_spans};
}
