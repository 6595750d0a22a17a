/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"
#include "spatial/contrast.h"

static void detect(UjWeights *found, UjRows rows, int width, UjThreshold threshold)
{
    const int16_t *above = rows[-1], *row = rows[0], *below = rows[1];
    uint32_t *words = found->bits;

    UJ_ASSERT(threshold.floor >= 0 && threshold.slope <= UJ_ONE);
    for (int x = 0; x < width; x += UJ_BLOCK) {
        uint32_t bits = 0;

        for (int i = 0; i < UJ_BLOCK; i += VEC_LANES) {
            const VCross c = v_cross(above, row, below, x + i);

            bits |= m_bits(v_gt(c.high - c.low, v_threshold_at(threshold, c.high))) << i;
        }
        *words++ = bits;
    }
    v_list_spans(&found->spans, found->bits, width);
}

static void keep_dominant(UjWeights *found, UjRows rows, UjRows luma)
{
    UJ_FOR_SPANS (x, &found->spans, UJ_BLOCK) {
        uint32_t bits = 0;

        for (int i = 0; i < UJ_BLOCK; i += VEC_LANES) {
            const VCross own = v_cross(rows[-1], rows[0], rows[1], x + i);
            const VCross other = v_cross(luma[-1], luma[0], luma[1], x + i);

            bits |= m_bits(v_gt(own.high - own.low, v_shl(other.high - other.low, 1))) << i;
        }
        found->bits[x / UJ_BLOCK] &= bits;
    }
    uj_drop_clear_spans(&found->spans, found->bits);
}

static void overlay(UjWeights *dst, const UjWeights *src, int width)
{
    UJ_ASSERT(dst->nb_taps >= src->nb_taps);
    UJ_FOR_SPANS (x, &src->spans, UJ_BLOCK) {
        uint32_t *had = &dst->bits[x / UJ_BLOCK];
        const uint32_t bits = src->bits[x / UJ_BLOCK], taken = *had ? bits : UINT32_MAX;

        for (int t = 0; t < src->nb_taps; t++)
            for (int i = 0; i < UJ_BLOCK; i += VEC_LANES)
                v_store(dst->tap[t] + x + i,
                        v_select(m_from_bits(taken >> i), v_load(src->tap[t] + x + i),
                                 v_load(dst->tap[t] + x + i)));
        *had |= bits;
    }
    v_list_spans(&dst->spans, dst->bits, width);
}

void UJ_VEC(uj_contrast_dsp_init)(UjContrastDsp *dsp)
{
    *dsp = (UjContrastDsp){detect, keep_dominant, overlay};
}
