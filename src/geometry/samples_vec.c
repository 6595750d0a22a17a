/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"
#include "geometry/samples.h"

static void split(int16_t *const *dst, const int16_t *src, int width, int columns)
{
    uj_split(dst, src, width, columns);
}

static void pick(void *dst, const void *src, int width, int columns, size_t size)
{
    uj_pick(dst, src, width, columns, size);
}

UJ_INLINE void mean_in(int16_t *change, UjMean m, int x0, int x1, UjLight light, bool has_alpha)
{
    for (int x = x0; x < x1; x += VEC_LANES) {
        const int lane = (int)((unsigned)x % UJ_BLOCK);
        const vec own = v_load(m.rows[0] + x);
        const vecf first = v_to_light(own, light);
        vecf sum = f_set(0), total = f_set(0);

        for (int t = 0; t < m.count; t++) {
            vecf weight = f_from(v_load(m.weights[t] + lane));

            if (has_alpha)
                weight = f_mul(weight, f_from(v_load(m.alpha[t] + x)));
            sum = f_add(sum, f_mul(f_sub(v_to_light(v_load(m.rows[t] + x), light), first), weight));
            total = f_add(total, weight);
        }
        v_store(change + x,
                v_from_light(f_add(first, f_div(sum, f_max(total, f_set(1)))), light) - own);
    }
}

static void mean(int16_t *change, const UjMean *m, int x0, int x1)
{
    UJ_ASSERT(x0 % UJ_BLOCK == 0 && x1 % UJ_BLOCK == 0);
    if (m->alpha || m->light.shoulder)
        mean_in(change, *m, x0, x1, m->light, m->alpha);
    else if (m->light.squarings)
        mean_in(change, *m, x0, x1, (UjLight){1, 0}, false);
    else
        mean_in(change, *m, x0, x1, (UjLight){0, 0}, false);
}

UJ_INLINE vmask has_contrast(const int16_t *const *rows, int count, int x, int threshold)
{
    vec low = v_load(rows[0] + x), high = low;

    for (int t = 1; t < count; t++) {
        low = v_min(low, v_load(rows[t] + x));
        high = v_max(high, v_load(rows[t] + x));
    }
    return v_gt(high - low, v_set(threshold));
}

UJ_INLINE uint32_t fit_lanes(UjBlockRow *weights, const int16_t *const *rows, const UjTaps *taps,
                             int x, int lane, vmask edge)
{
    const int count = taps->count, nb_own = taps->nb_own;
    const vec first = v_load(rows[0] + x);
    vec gx = v_set(0), gy = gx, low = gx, high = gx;

    for (int t = 1; t < count; t++) {
        const vec step = v_shl(v_load(rows[t] + x) - first, 2);

        gx += v_scale(step, v_set(taps->tap[t].kx));
        gy += v_scale(step, v_set(taps->tap[t].ky));
        low = v_min(low, step);
        high = v_max(high, step);
    }

    const vec major = v_max(v_max(v_abs(gx), v_abs(gy)), v_set(1));
    const vec minor = v_min(v_abs(gx), v_abs(gy));
    const vec ux = v_ratio(gx, major), uy = v_ratio(gy, major);
    const vec ramp = v_max(v_ratio(minor, major) >> (15 - UJ_PLACE_BITS), v_set(UJ_MIN_RAMP));
    const vec foot = (ramp + (1 << UJ_PLACE_BITS)) >> 1;
    const vmask straight =
        m_and(edge, v_gt(major + (minor >> 2), v_scale(high - low, v_set(UJ_STRAIGHT))));

    for (int t = 0; t < count; t++) {
        const vec across =
            v_abs(v_scale(ux, v_set(taps->tap[t].x)) + v_scale(uy, v_set(taps->tap[t].y)));
        const vec length = v_min(v_sub_u(foot, across), ramp);

        v_store(weights[t] + lane,
                t < nb_own ? v_select(straight, length, v_set(1)) : v_keep(straight, length >> 1));
    }
    return m_bits(straight);
}

static uint32_t fit(UjBlockRow *weights, const int16_t *const *rows, const UjTaps *taps, int x,
                    int threshold)
{
    uint32_t edges = 0, bits = 0;

    UJ_ASSERT(x % UJ_BLOCK == 0 && taps->count <= UJ_MAX_SAMPLE_TAPS);
    for (int i = 0; i < UJ_BLOCK; i += VEC_LANES)
        edges |= m_bits(has_contrast(rows, taps->nb_own, x + i, threshold)) << i;
    for (int i = 0; edges && i < UJ_BLOCK; i += VEC_LANES)
        bits |= fit_lanes(weights, rows, taps, x + i, i, m_from_bits(edges >> i)) << i;
    return bits;
}

void UJ_VEC(uj_sample_dsp_init)(UjSampleDsp *dsp)
{
    *dsp = (UjSampleDsp){split, pick, mean, fit};
}
