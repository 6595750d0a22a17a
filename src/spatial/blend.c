/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/blend.h"

static int change_as_is(UjRows rows, const UjWeights *weights, int x)
{
    int sum = 0;

    for (int t = 0; t < weights->nb_taps; t++)
        sum += uj_scale(4 * (uj_tap_row(rows, t)[x] - rows[0][x]), weights->tap[t][x]);
    return (sum + 2) >> 2;
}

static int change_in_squares(UjRows rows, const UjWeights *weights, int x)
{
    const int own = rows[0][x], square = own * own >> UJ_SQUARE_SHIFT;
    int sum = square;

    for (int t = 0; t < weights->nb_taps; t++) {
        const int other = uj_tap_row(rows, t)[x];

        sum += uj_scale((other * other >> UJ_SQUARE_SHIFT) - square, weights->tap[t][x]);
    }

    const int whole = uj_max(sum, 0) * 65536 + (own * own * 128 & 0xffff);

    return (int)lrintf(sqrtf((float)whole) * UJ_UNSQUARE) - own;
}

static int change_in_powers(UjRows rows, const UjWeights *weights, int x, UjLight light)
{
    const float own = uj_to_light(rows[0][x], light);
    float sum = 0;

    for (int t = 0; t < weights->nb_taps; t++)
        sum += (uj_to_light(uj_tap_row(rows, t)[x], light) - own) * (float)weights->tap[t][x];
    return uj_from_light(own + sum * (1.0f / 32768), light) - rows[0][x];
}

static void blend_c(int16_t *change, UjRows rows, const UjWeights *weights, UjLight light)
{
    UJ_ASSERT(weights->nb_taps == UJ_NEAR_TAPS || weights->nb_taps == UJ_MAX_TAPS);
    UJ_FOR_SPANS (x, &weights->spans, 1)
        change[x] = (int16_t)(light.squarings == 0   ? change_as_is(rows, weights, x)
                              : light.squarings == 1 ? change_in_squares(rows, weights, x)
                                                     : change_in_powers(rows, weights, x, light));
}

static void reweigh_c(const UjWeights *dst, const UjWeights *src, UjRows alpha,
                      const int16_t *change)
{
    UJ_ASSERT(dst->nb_taps == src->nb_taps);
    UJ_FOR_SPANS (x, &src->spans, 1) {
        int share[UJ_MAX_TAPS], sum = 0;

        for (int t = 0; t < src->nb_taps; t++)
            sum += share[t] = uj_scale(4 * uj_tap_row(alpha, t)[x], src->tap[t][x]);

        /* Rounding may leave the new alpha just under the sum of its parts. */
        const int whole = uj_max(uj_max(4 * (alpha[0][x] + change[x]), sum), 1);

        for (int t = 0; t < src->nb_taps; t++)
            dst->tap[t][x] = (int16_t)uj_ratio(share[t], whole);
    }
}

static void follow_c(const UjWeights *weights, UjRows guide, const int16_t *change, int damping)
{
    UJ_ASSERT(damping > 0);
    UJ_FOR_SPANS (x, &weights->spans, 1) {
        const int wanted = abs(change[x]), sign = change[x] < 0 ? -1 : 1;
        int lead[UJ_NEAR_TAPS], most = 0, sum = damping;

        for (int t = 0; t < UJ_NEAR_TAPS; t++) {
            lead[t] = sign * (uj_tap_row(guide, t)[x] - guide[0][x]);
            most = uj_max(most, lead[t]);
        }
        /* Counting a lead as at least the change keeps the weights' sum within 1. */
        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            sum += lead[t] > most >> 1 ? uj_max(lead[t], wanted) : 0;
        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            weights->tap[t][x] = (int16_t)(lead[t] > most >> 1 ? uj_ratio(wanted, sum) : 0);
    }
}

static void subsample_c(int16_t *dst, const UjSpans *spans, const UjLumaChange *luma)
{
    const int sx = luma->log2_chroma_w, sy = luma->log2_chroma_h;

    UJ_ASSERT(spans->stride > 0);
    UJ_FOR_SPANS (x, spans, 1) {
        const int first = (x / spans->stride << sy) * luma->stride + (x % spans->stride << sx);
        int sum = 2;

        for (int i = 0; i < 4; i++) {
            const int at = first + (i >> 1 & sy) * luma->stride + (i & sx);

            sum += uj_bit(luma->bits, at) ? luma->change[at] : 0;
        }
        dst[x] = (int16_t)(sum >> 2);
    }
}

void uj_blend_dsp_init(UjBlendDsp *dsp, UjIsa isa)
{
    *dsp = (UjBlendDsp){blend_c, reweigh_c, follow_c, subsample_c};
    UJ_VEC_CALL(uj_blend_dsp_init, dsp, isa);
}

void uj_weights_init(UjWeights *weights, UjHost *host, const UjLayout *layout, int nb_taps)
{
    *weights = (UjWeights){.bits = uj_alloc_window_bits(host, layout, 0),
                           .spans = uj_alloc_narrow_spans(host, layout->stride, layout->strip),
                           .nb_taps = nb_taps};
    for (int t = 0; t < nb_taps; t++)
        weights->tap[t] = uj_alloc_window(host, layout, 0);
}
