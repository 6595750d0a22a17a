/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"
#include "spatial/blend.h"

/* Pointers in locals, which stores to the rows cannot be taken to change. */
typedef struct Taps {
    const int16_t *own, *row[UJ_MAX_TAPS], *weight[UJ_MAX_TAPS];
    int count;
} Taps;

UJ_INLINE Taps get_taps(UjRows rows, const UjWeights *weights, int count)
{
    Taps taps = {.own = rows[0], .count = count};

    for (int t = 0; t < count; t++) {
        taps.row[t] = uj_tap_row(rows, t);
        taps.weight[t] = weights->tap[t];
    }
    return taps;
}

UJ_INLINE vec change_as_is(const Taps *taps, ptrdiff_t x)
{
    const vec own = v_load(taps->own + x);
    vec sum = v_set(2);

    for (int t = 0; t < taps->count; t++)
        sum += v_scale(v_shl(v_load(taps->row[t] + x) - own, 2), v_load(taps->weight[t] + x));
    return sum >> 2;
}

UJ_INLINE vec square_of(vec v)
{
    return v_mulhi_u(v_shl(v, 4), v_shl(v, 3));
}

UJ_INLINE vec change_in_squares(const Taps *taps, ptrdiff_t x)
{
    const vec own = v_load(taps->own + x), square = square_of(own);
    const vec rest = (vec)((uvec)v_shl(own, 4) * (uvec)v_shl(own, 3));
    vec sum = square;

    for (int t = 0; t < taps->count; t++)
        sum += v_scale(square_of(v_load(taps->row[t] + x)) - square, v_load(taps->weight[t] + x));
    return f_round(f_mul(f_sqrt(f_join(rest, v_positive(sum))), f_set(UJ_UNSQUARE))) - own;
}

UJ_INLINE vec change_in_powers(const Taps *taps, ptrdiff_t x, UjLight light)
{
    const vec sample = v_load(taps->own + x);
    const vecf own = v_to_light(sample, light);
    vecf sum = f_set(0);

    for (int t = 0; t < taps->count; t++)
        sum = f_add(sum, f_mul(f_sub(v_to_light(v_load(taps->row[t] + x), light), own),
                               f_from(v_load(taps->weight[t] + x))));
    return v_from_light(f_add(own, f_mul(sum, f_set(1.0f / 32768))), light) - sample;
}

UJ_INLINE void blend_taps(int16_t *change, UjRows rows, const UjWeights *weights, UjLight light,
                          int count)
{
    const Taps taps = get_taps(rows, weights, count);

    if (light.squarings == 0) {
        UJ_FOR_VECTORS (x, &weights->spans)
            v_store(change + x, change_as_is(&taps, x));
    } else if (light.squarings == 1) {
        UJ_FOR_VECTORS (x, &weights->spans)
            v_store(change + x, change_in_squares(&taps, x));
    } else {
        UJ_FOR_VECTORS (x, &weights->spans)
            v_store(change + x, change_in_powers(&taps, x, light));
    }
}

static void blend(int16_t *change, UjRows rows, const UjWeights *weights, UjLight light)
{
    UJ_ASSERT(weights->nb_taps == UJ_NEAR_TAPS || weights->nb_taps == UJ_MAX_TAPS);
    if (weights->nb_taps == UJ_NEAR_TAPS)
        blend_taps(change, rows, weights, light, UJ_NEAR_TAPS);
    else
        blend_taps(change, rows, weights, light, UJ_MAX_TAPS);
}

static void reweigh(const UjWeights *dst, const UjWeights *src, UjRows alpha, const int16_t *change)
{
    const Taps taps = get_taps(alpha, src, src->nb_taps);

    UJ_ASSERT(dst->nb_taps == src->nb_taps);
    UJ_FOR_VECTORS (x, &src->spans) {
        vec share[UJ_MAX_TAPS], sum = v_set(0);

        for (int t = 0; t < taps.count; t++)
            sum += share[t] =
                v_scale(v_shl(v_load(taps.row[t] + x), 2), v_load(taps.weight[t] + x));

        const vec blended = v_shl(v_load(taps.own + x) + v_load(change + x), 2);
        const vec whole = v_max(v_max(blended, sum), v_set(1));

        for (int t = 0; t < taps.count; t++)
            v_store(dst->tap[t] + x, v_ratio(share[t], whole));
    }
}

static void follow(const UjWeights *weights, UjRows guide, const int16_t *change, int damping)
{
    const Taps taps = get_taps(guide, weights, UJ_NEAR_TAPS);
    const UjWeights dst = *weights;

    UJ_ASSERT(damping > 0);
    UJ_FOR_VECTORS (x, &dst.spans) {
        const vec own = v_load(taps.own + x), wanted = v_abs(v_load(change + x));
        vec lead[UJ_NEAR_TAPS], most = v_set(0), sum = v_set(damping);
        vmask taken[UJ_NEAR_TAPS];

        for (int t = 0; t < UJ_NEAR_TAPS; t++) {
            lead[t] = v_times_sign(v_load(taps.row[t] + x) - own, v_load(change + x));
            most = v_max(most, lead[t]);
        }
        for (int t = 0; t < UJ_NEAR_TAPS; t++) {
            taken[t] = v_gt(lead[t], most >> 1);
            sum += v_keep(taken[t], v_max(lead[t], wanted));
        }

        const vec weight = v_ratio(wanted, sum);

        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            v_store(dst.tap[t] + x, v_keep(taken[t], weight));
    }
}

/* The sum of a vector of changes and the one `below` it. */
UJ_INLINE vec add_rows(const UjLumaChange *luma, ptrdiff_t x, int below)
{
    return v_keep(v_get_bits(luma->bits, x), v_load(luma->change + x)) +
           v_keep(v_get_bits(luma->bits, x + below), v_load(luma->change + x + below));
}

static void subsample(int16_t *dst, const UjSpans *spans, const UjLumaChange *shared)
{
    const UjLumaChange luma = *shared;
    const int sx = luma.log2_chroma_w, below = luma.log2_chroma_h * luma.stride;
    const int row_offset = luma.stride + below - (spans->stride << sx);
    const uint64_t finder = uj_row_finder(spans);

    UJ_ASSERT(spans->stride > 0);
    UJ_FOR_VECTORS (x, spans) {
        const int first = (x << sx) + uj_row_of(x, finder) * row_offset;
        const vec sum = add_rows(&luma, first, below);

        v_store(
            dst + x,
            ((sx ? v_add_pairs(sum, add_rows(&luma, first + VEC_LANES, below)) : sum + sum) + 2) >>
                2);
    }
}

void UJ_VEC(uj_blend_dsp_init)(UjBlendDsp *dsp)
{
    *dsp = (UjBlendDsp){blend, reweigh, follow, subsample};
}
