/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"
#include "spatial/contrast.h"

/* The range of two pixels, one above the other, serves the crosses of both. */
UJ_INLINE void detect_pair(vmask found[2], const int16_t *row, ptrdiff_t stride,
                           UjThreshold threshold, bool is_relative)
{
    const vec upper = v_hold(v_load(row)), lower = v_hold(v_load(row + stride));
    const vec pair_low = v_min(upper, lower), pair_high = v_max(upper, lower);

    for (int y = 0; y < 2; y++) {
        const vec beyond = v_hold(v_load(row + (3 * y - 1) * stride));
        const vec left = v_hold(v_load(row + y * stride - 1)),
                  right = v_hold(v_load(row + y * stride + 1));
        const vec low = v_min(v_min(pair_low, beyond), v_min(left, right));
        const vec high = v_max(v_max(pair_high, beyond), v_max(left, right));

        found[y] = v_gt(high - low,
                        is_relative ? v_threshold_at(threshold, high) : v_set(threshold.floor));
    }
}

UJ_INLINE void detect_rows(uint32_t *bits, const int16_t *row, const UjLayout *layout,
                           UjThreshold threshold, bool is_relative)
{
    const ptrdiff_t stride = layout->stride, words = uj_words(layout, 1);

    for (const uint32_t *end = bits + uj_blocks(layout->width); bits < end;
         bits++, row += UJ_BLOCK) {
        vmask upper[VEC_PER_BLOCK], lower[VEC_PER_BLOCK];

        for (int i = 0; i < VEC_PER_BLOCK; i++) {
            vmask found[2];

            detect_pair(found, row + i * VEC_LANES, stride, threshold, is_relative);
            upper[i] = found[0];
            lower[i] = found[1];
        }
        bits[0] = m_bits32(upper);
        bits[words] = m_bits32(lower);
    }
}

static void detect(uint32_t *bits, UjRows rows, const UjLayout *layout, int height,
                   UjThreshold threshold)
{
    UJ_ASSERT(threshold.floor >= 0 && threshold.slope <= UJ_ONE && height % 2 == 0);
    for (int y = 0; y < height; y += 2) {
        if (threshold.slope)
            detect_rows(bits + uj_words(layout, y), rows[y], layout, threshold, true);
        else
            detect_rows(bits + uj_words(layout, y), rows[y], layout, threshold, false);
    }
}

static void keep_dominant(UjWeights *found, UjRows rows, UjRows luma, int width)
{
    UJ_FOR_VECTORS (x, &found->spans) {
        const VCross own = v_cross(rows[-1], rows[0], rows[1], x);
        const VCross other = v_cross(luma[-1], luma[0], luma[1], x);

        v_put_bits(found->bits, x,
                   m_and(v_get_bits(found->bits, x),
                         v_gt(own.high - own.low, v_shl(other.high - other.low, 1))));
    }
    v_list_spans(&found->spans, found->bits, width);
}

static void overlay(UjWeights *dst, const UjWeights *src, int width)
{
    uint32_t *bits = dst->bits;
    const uint32_t *added = src->bits;

    UJ_ASSERT(dst->nb_taps >= src->nb_taps && dst->spans.width == src->spans.width);
    UJ_FOR_VECTORS (x, &src->spans) {
        const vmask taken = m_from_bits(
            uj_span_is_set(bits, x, dst->spans.width) ? uj_bits_at(added, x) : UINT32_MAX);

        for (int t = 0; t < src->nb_taps; t++)
            v_store(dst->tap[t] + x,
                    v_select(taken, v_load(src->tap[t] + x), v_load(dst->tap[t] + x)));
    }
    uj_add_bits(bits, added, uj_blocks(width));
    v_list_spans(&dst->spans, bits, width);
}

void UJ_VEC(uj_contrast_dsp_init)(UjContrastDsp *dsp)
{
    *dsp = (UjContrastDsp){detect, keep_dominant, overlay, v_list_spans};
}
