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

UJ_INLINE void put_taps(const UjWeights *weights, unsigned x, const vec *tap)
{
    const uint32_t bits = m_bits(v_gt(tap[0] | tap[1] | tap[2] | tap[3], v_set(0)));
    uint32_t *word = &weights->bits[x / UJ_BLOCK];

    *word = (x % UJ_BLOCK ? *word : 0) | bits << x % UJ_BLOCK;
    for (int t = 0; t < UJ_NEAR_TAPS; t++)
        v_store(weights->tap[t] + x, tap[t]);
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

        const vec upright = tap[UJ_UP] + tap[UJ_DOWN], sideways = tap[UJ_LEFT] + tap[UJ_RIGHT];
        const vmask steep = v_gt(sideways, upright);

        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            if (both_axes)
                tap[t] = t >= UJ_LEFT ? v_keep(steep, tap[t]) : v_select(steep, v_set(0), tap[t]);
            else
                tap[t] -= v_scale(tap[t], (t >= UJ_LEFT ? upright : sideways) >> 1);
        put_taps(&w, x, tap);
    }
}

UJ_INLINE vmask alike(vec a, vec b, int tolerance)
{
    const vec apart = (vec)((uvec)a - (uvec)b + (uint16_t)tolerance);

    return v_eq(v_sub_u(apart, v_set(2 * tolerance)), v_set(0));
}

static void centre(int16_t *centre, int16_t *known, const UjSubpixels *s, int width)
{
    int16_t *const *near = s->value + uj_central_place(s->scale);
    const int right = !(s->scale & 1), below = right * s->scale, tolerance = s->tolerance;

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const vec first = v_load(near[0] + x), second = v_load(near[right] + x);
        const vmask falling = alike(first, v_load(near[below + right] + x), tolerance);
        const vmask rising = alike(second, v_load(near[below] + x), tolerance);

        v_store(centre + x, v_select(falling, first, second));
        v_store(known + x, v_keep(m_or(falling, rising), v_set(1)));
    }
}

UJ_INLINE void reconstruct_at(UjWeights w, UjSubpixels s, int width, int scale)
{
    const int places = scale * scale;
    const vmask all = v_eq(v_set(0), v_set(0));

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        vec tap[UJ_NEAR_TAPS] = {{0}}, centres[UJ_NEAR_TAPS + 1];
        vmask known[UJ_NEAR_TAPS + 1];

        for (int t = 0; t <= UJ_NEAR_TAPS; t++) {
            centres[t] = v_load(s.centre[t] + x);
            known[t] = v_gt(v_load(s.known[t] + x), v_set(0));
        }
#pragma GCC unroll 16
        for (int place = 0; place < places; place++) {
            const vec value = v_load(s.value[place] + x);
            vmask lost = m_andnot(
                all, m_and(known[UJ_NEAR_TAPS], alike(value, centres[UJ_NEAR_TAPS], s.tolerance)));

            for (int rank = 0; rank < UJ_NEAR_TAPS; rank++) {
                const int t = uj_nearest_tap(scale, place, rank);
                const vmask on =
                    m_and(m_and(lost, known[t]), alike(value, centres[t], s.tolerance));

                tap[t] += v_keep(on, v_set(UJ_ONE / places));
                lost = m_andnot(lost, on);
            }
        }
        put_taps(&w, x, tap);
    }
}

static void reconstruct(const UjWeights *weights, const UjSubpixels *s, int width)
{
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
    *dsp = (UjCoverageDsp){widen, unfold, cover, reconstruct, centre, gate};
}
