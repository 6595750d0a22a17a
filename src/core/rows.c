/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/rows.h"

#include <math.h>

int16_t *uj_alloc_row(UjHost *host, int width)
{
    int16_t *row = uj_alloc(host, uj_row_length(width), sizeof(*row));

    return row ? row + UJ_MARGIN : NULL;
}

UjSpans uj_alloc_spans(UjHost *host, int width)
{
    return (UjSpans){0, uj_alloc(host, uj_blocks(width), sizeof(int))};
}

uint32_t *uj_alloc_bits(UjHost *host, int width)
{
    return uj_alloc(host, uj_blocks(width) + UJ_BLOCK, sizeof(uint32_t));
}

void uj_list_spans(UjSpans *spans, const uint32_t *bits, int width)
{
    spans->count = 0;
    for (int x = 0; x < width; x += UJ_BLOCK)
        if (bits[x / UJ_BLOCK])
            spans->start[spans->count++] = x;
}

int uj_export_gain(const UjScaling *scaling, float strength)
{
    const int bits = scaling->storage.depth - uj_export_shift(scaling->storage.depth);

    return (int)lrintf(strength * (float)(4096 << bits) / (float)scaling->gain);
}

void uj_import_range(int16_t *dst, const void *src, int x0, int x1, const UjScaling *scaling)
{
    const UjStorage storage = scaling->storage;
    const int depth = storage.depth, gain = scaling->gain, offset = scaling->offset;

    for (int x = x0; x < x1; x++) {
        const int sample = uj_min(uj_read(src, x, storage), (1 << depth) - 1);

        dst[x] = (int16_t)uj_max(((sample << (16 - depth)) * gain >> 16) + offset, 0);
    }
}

void uj_export_range(void *dst, const int16_t *change, int x0, int x1, UjStorage storage, int gain)
{
    const int shift = uj_export_shift(storage.depth), top = (1 << storage.depth) - 1;

    for (int x = x0; x < x1; x++) {
        const int sample = uj_read(dst, x, storage);
        const int step = uj_min(uj_scale(8 * uj_min(abs(change[x]), UJ_MAX), gain), top >> shift);

        uj_write(dst, x, storage,
                 change[x] > 0 ? uj_min(sample + (step << shift), top)
                               : uj_max(sample - (step << shift), 0));
    }
}

static void import_c(int16_t *dst, const void *src, int width, const UjScaling *scaling)
{
    UJ_ASSERT(width > 0 && scaling->storage.depth >= 8 && scaling->storage.depth <= 16);
    uj_import_range(dst, src, 0, width, scaling);
    uj_fill_margins(dst, width);
}

static void export_c(void *dst, const int16_t *change, const UjSpans *spans, int width,
                     UjStorage storage, int gain)
{
    UJ_ASSERT(!spans->count || spans->start[spans->count - 1] < width);
    UJ_FOR_SPANS (x, spans, UJ_BLOCK)
        uj_export_range(dst, change, x, uj_min(x + UJ_BLOCK, width), storage, gain);
}

static void mix_c(int16_t *dst, const int16_t *const src[3], int width, const UjMix *mix, int low)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        int sum = 0;

        /* At twice the scale, to keep a bit for rounding. */
        for (int i = 0; i < 3; i++)
            sum += uj_scale(4 * (src[i][x] - mix->from[i]), mix->k[i]);
        dst[x] = (int16_t)uj_clip(((sum + 1) >> 1) + mix->to, low, UJ_MAX);
    }
}

static void premultiply_c(int16_t *dst, const int16_t *src, const int16_t *alpha, int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++)
        dst[x] = (int16_t)uj_scale(src[x], uj_ratio(alpha[x], UJ_WHITE));
}

static int16_t half_at(const int16_t *a, const int16_t *b, int x, bool pairs)
{
    const int left = x << pairs, right = left + pairs;

    return (int16_t)((a[left] + a[right] + b[left] + b[right] + 2) >> 2);
}

static void halve_c(int16_t *dst, const int16_t *a, const int16_t *b, int width, bool pairs)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++)
        dst[x] = half_at(a, b, x, pairs);
}

static void drain_c(int16_t *dst, int16_t *a, int16_t *b, const UjSpans *spans, bool pairs)
{
    UJ_FOR_SPANS (x, spans, 1) {
        dst[x] = half_at(a, b, x, pairs);
        for (int i = x << pairs; i < (x + 1) << pairs; i++)
            a[i] = b[i] = 0;
    }
}

void uj_row_dsp_init(UjRowDsp *dsp, UjIsa isa)
{
    *dsp = (UjRowDsp){import_c, export_c, mix_c, premultiply_c, halve_c, drain_c, uj_list_spans};
    UJ_VEC_CALL(uj_row_dsp_init, dsp, isa);
}
