/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"
#include "core/rows.h"

UJ_INLINE int import_depth(int16_t *dst, const uint8_t *src, int width, UjScaling scaling,
                           bool deep)
{
    const vec top = v_set((1 << scaling.depth) - 1);
    int x = 0;

    for (; x + VEC_LANES <= width; x += VEC_LANES) {
        const vec sample = deep ? v_shl(v_min_u(v_load(src + 2L * x), top), 16 - scaling.depth)
                                : v_shl(v_load_u8(src + x), 8);

        v_store(dst + x,
                v_positive(v_mulhi_u(sample, v_set(scaling.gain)) + v_set(scaling.offset)));
    }
    return x;
}

static void import(int16_t *dst, const void *src, int width, const UjScaling *scaling)
{
    const int done = scaling->depth > 8 ? import_depth(dst, src, width, *scaling, true)
                                        : import_depth(dst, src, width, *scaling, false);

    UJ_ASSERT(width > 0 && scaling->depth >= 8 && scaling->depth <= 16);
    if (done < width)
        uj_import_range(dst, src, done, width, scaling);
    uj_fill_margins(dst, width);
}

UJ_INLINE void export_depth(uint8_t *dst, const int16_t *change, const UjSpans *spans, int width,
                            int depth, int gain)
{
    const int shift = uj_export_shift(depth), top = (1 << depth) - 1;

    UJ_FOR_SPANS (x, spans, VEC_LANES) {
        const vec c = v_load(change + x);
        const vmask up = v_gt(c, v_set(0));
        vec step = v_scale(v_shl(v_min(v_abs(c), v_set(UJ_MAX)), 3), v_set(gain));

        if (x + VEC_LANES > width) {
            uj_export_range(dst, change, x, width, depth, gain);
        } else if (depth == 8) {
            v_store_u8(dst + x, v_load_u8(dst + x) - v_negate_if(up, step));
        } else {
            const vec sample = v_load(dst + 2L * x);

            step = v_shl(v_min(step, v_set(top >> shift)), shift);
            v_store(dst + 2L * x, v_select(up, v_min_u(v_add_u(sample, step), v_set(top)),
                                           v_sub_u(sample, step)));
        }
    }
}

static void export(void *dst, const int16_t *change, const UjSpans *spans, int width, int depth,
                   int gain)
{
    UJ_ASSERT(!spans->count || spans->start[spans->count - 1] < width);
    if (depth == 8)
        export_depth(dst, change, spans, width, 8, gain);
    else
        export_depth(dst, change, spans, width, depth, gain);
}

static void mix(int16_t *dst, const int16_t *const src[3], int width, const UjMix *mix, int low)
{
    const int16_t *const rows[3] = {src[0], src[1], src[2]};
    const UjMix m = *mix;

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        vec sum = v_set(1);

        for (int i = 0; i < 3; i++)
            sum += v_scale(v_shl(v_load(rows[i] + x) - v_set(m.from[i]), 2), v_set(m.k[i]));
        v_store(dst + x, v_clip((sum >> 1) + v_set(m.to), v_set(low), v_set(UJ_MAX)));
    }
}

static void premultiply(int16_t *dst, const int16_t *src, const int16_t *alpha, int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES)
        v_store(dst + x, v_scale(v_load(src + x), v_ratio(v_load(alpha + x), v_set(UJ_WHITE))));
}

static void halve(int16_t *dst, const int16_t *a, const int16_t *b, int width, bool pairs)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const int left = x << pairs, right = left + VEC_LANES;
        const vec sum = v_load(a + left) + v_load(b + left);
        const vec all = pairs ? v_add_pairs(sum, v_load(a + right) + v_load(b + right)) : sum + sum;

        v_store(dst + x, (all + 2) >> 2);
    }
}

void UJ_VEC(uj_row_dsp_init)(UjRowDsp *dsp)
{
    *dsp = (UjRowDsp){import, export, mix, premultiply, halve};
}
