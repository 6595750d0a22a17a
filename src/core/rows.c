/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/rows.h"

#include <math.h>

int16_t *uj_alloc_row(UjHost *host, int width)
{
    int16_t *row = uj_alloc(host, uj_row_length(width), sizeof(*row));

    return row ? row + UJ_MARGIN : NULL;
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

static void export_c(uint8_t *dst, ptrdiff_t pitch, const int16_t *change, const UjSpans *spans,
                     int width, UjStorage storage, int gain)
{
    UJ_FOR_SPANS (at, spans, spans->width) {
        const int y = spans->stride ? at / spans->stride : 0, x = at - y * spans->stride;

        uj_export_range(dst + y * pitch, change + at - x, x, uj_min(x + spans->width, width),
                        storage, gain);
    }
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

static void halve_c(int16_t *dst, const int16_t *a, const int16_t *b, int width, bool pairs)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        const int left = x << pairs, right = left + pairs;

        dst[x] = (int16_t)((a[left] + a[right] + b[left] + b[right] + 2) >> 2);
    }
}

void uj_row_dsp_init(UjRowDsp *dsp, UjIsa isa)
{
    *dsp = (UjRowDsp){import_c, export_c, mix_c, premultiply_c, halve_c, uj_list_spans};
    UJ_VEC_CALL(uj_row_dsp_init, dsp, isa);
}
