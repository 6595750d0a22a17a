/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "native/resample_dsp.h"

#define BLOCK_VECTORS (UJ_BLOCK / VEC_LANES)

UJ_INLINE vec load_samples(const void *row, int x, UjStorage s)
{
    return s.depth > 8 ? v_min_u(v_read(row, x, s), v_set((1 << s.depth) - 1)) : v_read(row, x, s);
}

UJ_INLINE vec load_scaled(const void *row, int x, UjStorage s)
{
    const vec samples = load_samples(row, x, s);

    return s.depth > UJ_LOADED_BITS ? v_shr_u(samples, 1)
                                    : v_shl(samples, UJ_LOADED_BITS - s.depth);
}

UJ_INLINE void load_from(int16_t *dst, const void *src, const void *minus, int width, UjStorage s)
{
    UJ_FOR_ROW (x, width)
        v_store(dst + x, load_scaled(src, x, s) - (minus ? load_scaled(minus, x, s) : v_set(0)));
}

static void load(int16_t *dst, const void *src, const void *minus, int width, UjStorage storage)
{
    if (width < VEC_LANES)
        uj_load_range(dst, src, minus, 0, width, storage);
    else
        UJ_SPECIALIZE(s, storage, load_from(dst, src, minus, width, s));
}

UJ_INLINE void store_to(void *dst, const int16_t *src, const void *plus, int width, UjStorage s)
{
    const vec top = v_set((1 << s.depth) - 1), limit = v_set((1 << UJ_STORED_BITS) - 1);

    UJ_FOR_ROW (x, width) {
        const vec value = v_load(src + x), base = plus ? load_samples(plus, x, s) : v_set(0);

        if (s.depth < UJ_STORED_BITS) {
            const vec sum = base + v_scale(value, v_set(1 << (15 - UJ_STORED_BITS + s.depth)));

            v_write(dst, x, s, s.depth > 8 ? v_clip(sum, v_set(0), top) : sum);
        } else {
            const vec step = v_shl(v_min_u(v_abs(value), limit), s.depth - UJ_STORED_BITS);

            v_write(dst, x, s,
                    v_select(v_gt(value, v_set(0)), v_min_u(v_add_u(base, step), top),
                             v_sub_u(base, step)));
        }
    }
}

static void store(void *dst, const int16_t *src, const void *plus, int width, UjStorage storage)
{
    if (width < VEC_LANES)
        uj_store_range(dst, src, plus, 0, width, storage);
    else
        UJ_SPECIALIZE(s, storage, store_to(dst, src, plus, width, s));
}

UJ_INLINE void filter_count(UjGrid dst, UjGrid src, const UjTaps *taps, int i0, int i1, int count)
{
    const uint32_t *weight = taps->weight + i0 * count;
    const int *first = taps->first, origin = first[i0];

    for (int i = i0; i < i1; i++, weight += count, dst.data += dst.stride) {
        const int16_t *input = src.data + (first[i] - origin) * src.stride;
        uvec sum[BLOCK_VECTORS] = {0};

        for (int t = 0; t < count; t++, input += src.stride) {
            const vec w = v_set_pairs(weight[t]);

            for (int v = 0; v < BLOCK_VECTORS; v++)
                sum[v] += (uvec)v_scale(v_load(input + v * VEC_LANES), w);
        }
        for (int v = 0; v < BLOCK_VECTORS; v++)
            v_store(dst.data + v * VEC_LANES, (vec)sum[v]);
    }
}

/* The usual counts are unrolled. */
static void filter(UjGrid dst, UjGrid src, const UjTaps *taps, int i0, int i1)
{
#define UNROLL(count)                                                                              \
    case count:                                                                                    \
        filter_count(dst, src, taps, i0, i1, count);                                               \
        break
    switch (taps->count) {
        UNROLL(1);
        UNROLL(2);
        UNROLL(3);
        UNROLL(4);
        UNROLL(6);
        UNROLL(7);
        UNROLL(8);
        UNROLL(9);
        UNROLL(10);
    default:
        filter_count(dst, src, taps, i0, i1, taps->count);
    }
#undef UNROLL
}

/* Each group of a vector takes a square of 8x8 from the next eight rows. */
static void transpose(UjGrid dst, UjGrid src)
{
    for (int y = 0; y < UJ_BLOCK; y += VEC_LANES) {
        for (int x = 0; x < UJ_BLOCK; x += 8) {
            const int16_t *square[VEC_GROUPS];
            vec rows[8];

            for (int g = 0; g < VEC_GROUPS; g++)
                square[g] = src.data + (y + 8 * g) * src.stride + x;
            for (int i = 0; i < 8; i++)
                rows[i] = g_gather(square, i * src.stride);
            g_transpose(rows);
            for (int i = 0; i < 8; i++)
                v_store(dst.data + (x + i) * dst.stride + y, rows[i]);
        }
    }
}

void UJ_VEC(uj_resample_dsp_init)(UjResampleDsp *dsp)
{
    *dsp = (UjResampleDsp){load, store, filter, transpose};
}
