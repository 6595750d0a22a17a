/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"
#include "core/rows.h"

UJ_INLINE void import_from(int16_t *dst, const void *src, int width, UjStorage s, int gain,
                           int offset)
{
    const vec top = v_set((1 << s.depth) - 1);

    UJ_FOR_ROW (x, width) {
        const vec sample = s.depth > 8 ? v_min_u(v_read(src, x, s), top) : v_read(src, x, s);

        v_store(dst + x,
                v_positive(v_mulhi_u(v_shl(sample, 16 - s.depth), v_set(gain)) + v_set(offset)));
    }
}

static void import(int16_t *dst, const void *src, int width, const UjScaling *scaling)
{
    UJ_ASSERT(width > 0 && scaling->storage.depth >= 8 && scaling->storage.depth <= 16);
    if (width < VEC_LANES)
        uj_import_range(dst, src, 0, width, scaling);
    else
        UJ_SPECIALIZE(s, scaling->storage,
                      import_from(dst, src, width, s, scaling->gain, scaling->offset));
    uj_fill_margins(dst, width);
}

UJ_INLINE void export_to(void *dst, const int16_t *change, const UjSpans *spans, int width,
                         UjStorage s, int gain)
{
    const int shift = uj_export_shift(s.depth), top = (1 << s.depth) - 1;

    UJ_FOR_SPANS (x, spans, VEC_LANES) {
        const vec c = v_load(change + x);
        const vmask up = v_gt(c, v_set(0));
        vec step = v_scale(v_shl(v_min(v_abs(c), v_set(UJ_MAX)), 3), v_set(gain));

        if (x + VEC_LANES > width) {
            uj_export_range(dst, change, x, width, s, gain);
        } else if (s.depth <= 8) {
            v_write(dst, x, s, v_read(dst, x, s) - v_negate_if(up, step));
        } else {
            const vec sample = v_read(dst, x, s);

            step = v_shl(v_min(step, v_set(top >> shift)), shift);
            v_write(
                dst, x, s,
                v_select(up, v_min_u(v_add_u(sample, step), v_set(top)), v_sub_u(sample, step)));
        }
    }
}

static void export(void *dst, const int16_t *change, const UjSpans *spans, int width,
                   UjStorage storage, int gain)
{
    UJ_ASSERT(!spans->count || spans->start[spans->count - 1] < width);
    UJ_SPECIALIZE(s, storage, export_to(dst, change, spans, width, s, gain));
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

UJ_INLINE vec half_at(const int16_t *a, const int16_t *b, int x, bool pairs)
{
    const int left = x << pairs, right = left + VEC_LANES;
    const vec sum = v_load(a + left) + v_load(b + left);

    return ((pairs ? v_add_pairs(sum, v_load(a + right) + v_load(b + right)) : sum + sum) + 2) >> 2;
}

static void halve(int16_t *dst, const int16_t *a, const int16_t *b, int width, bool pairs)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES)
        v_store(dst + x, half_at(a, b, x, pairs));
}

static void drain(int16_t *dst, int16_t *a, int16_t *b, const UjSpans *spans, bool pairs)
{
    UJ_FOR_SPANS (x, spans, VEC_LANES) {
        v_store(dst + x, half_at(a, b, x, pairs));
        for (int i = 0; i < 2; i++) {
            v_store(a + (x << pairs) + i * pairs * VEC_LANES, v_set(0));
            v_store(b + (x << pairs) + i * pairs * VEC_LANES, v_set(0));
        }
    }
}

static void list(UjSpans *spans, const uint32_t *bits, int width)
{
    v_list_spans(spans, bits, width);
}

void UJ_VEC(uj_row_dsp_init)(UjRowDsp *dsp)
{
    *dsp = (UjRowDsp){import, export, mix, premultiply, halve, drain, list};
}
