/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "native/resample_dsp.h"

UjTaps uj_alloc_taps(UjHost *host, int outputs, int weights)
{
    UjTaps taps = {.first = uj_alloc(host, outputs, sizeof(*taps.first))};

    taps.weight = uj_alloc(host, weights, sizeof(*taps.weight));
    return taps;
}

UjGrid uj_alloc_grid(UjHost *host, int width, int height)
{
    /* An odd number of blocks spreads a column over all of the cache's sets. */
    const ptrdiff_t stride = (uj_blocks(width) | 1) * UJ_BLOCK;

    return (UjGrid){uj_alloc(host, stride * height, sizeof(int16_t)), stride};
}

static int load_sample(const void *row, int x, UjStorage s)
{
    return uj_min(uj_read(row, x, s), (1 << s.depth) - 1) << UJ_LOADED_BITS >> s.depth;
}

void uj_load_range(int16_t *dst, const void *src, const void *minus, int x0, int x1, UjStorage s)
{
    for (int x = x0; x < x1; x++)
        dst[x] = (int16_t)(load_sample(src, x, s) - (minus ? load_sample(minus, x, s) : 0));
}

void uj_store_range(void *dst, const int16_t *src, const void *plus, int x0, int x1, UjStorage s)
{
    const int depth = s.depth, top = (1 << depth) - 1, limit = (1 << UJ_STORED_BITS) - 1;

    for (int x = x0; x < x1; x++) {
        const int value = depth < UJ_STORED_BITS
                              ? uj_scale(src[x], 1 << (15 - UJ_STORED_BITS + depth))
                              : uj_clip(src[x], -limit, limit) * (1 << (depth - UJ_STORED_BITS));
        const int base = plus ? uj_min(uj_read(plus, x, s), top) : 0;

        uj_write(dst, x, s, uj_clip(base + value, 0, top));
    }
}

static void load_c(int16_t *dst, const void *src, const void *minus, int width, UjStorage s)
{
    uj_load_range(dst, src, minus, 0, width, s);
}

static void store_c(void *dst, const int16_t *src, const void *plus, int width, UjStorage s)
{
    uj_store_range(dst, src, plus, 0, width, s);
}

static void filter_c(UjGrid dst, UjGrid src, const UjTaps *taps, int i0, int i1)
{
    for (int i = i0; i < i1; i++) {
        const int16_t *input = src.data + (taps->first[i] - taps->first[i0]) * src.stride;
        int sum[UJ_BLOCK] = {0};

        for (int t = 0; t < taps->count; t++)
            for (int x = 0; x < UJ_BLOCK; x++)
                sum[x] += uj_scale(input[t * src.stride + x], uj_weight(taps, i, t));
        for (int x = 0; x < UJ_BLOCK; x++)
            dst.data[(i - i0) * dst.stride + x] = (int16_t)sum[x];
    }
}

static void transpose_c(UjGrid dst, UjGrid src)
{
    for (int y = 0; y < UJ_BLOCK; y++)
        for (int x = 0; x < UJ_BLOCK; x++)
            dst.data[y * dst.stride + x] = src.data[x * src.stride + y];
}

void uj_resample_dsp_init(UjResampleDsp *dsp, UjIsa isa)
{
    *dsp = (UjResampleDsp){load_c, store_c, filter_c, transpose_c};
    UJ_VEC_CALL(uj_resample_dsp_init, dsp, isa);
}
