/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/spans.h"

/* If bit i of b is set, i in the byte after those of the bits below it. */
#define BIT(b, i)   ((uint64_t)((b) >> (i)&1) * (i) << 8 * __builtin_popcount((b) & ((1 << (i)) - 1)))
#define BYTE(b)     (BIT(b, 1) | BIT(b, 2) | BIT(b, 3) | BIT(b, 4) | BIT(b, 5) | BIT(b, 6) | BIT(b, 7))
#define BYTES_4(b)  BYTE(b), BYTE((b) + 1), BYTE((b) + 2), BYTE((b) + 3)
#define BYTES_16(b) BYTES_4(b), BYTES_4((b) + 4), BYTES_4((b) + 8), BYTES_4((b) + 12)
#define BYTES_64(b) BYTES_16(b), BYTES_16((b) + 16), BYTES_16((b) + 32), BYTES_16((b) + 48)

const uint64_t uj_set_bits[256] = {BYTES_64(0), BYTES_64(64), BYTES_64(128), BYTES_64(192)};

static UjSpans alloc_spans(UjHost *host, int width, int size, int stride)
{
    return (UjSpans){0, uj_alloc(host, (width + size - 1) / size + UJ_SPANS_BATCH, sizeof(int)),
                     size, stride};
}

UjSpans uj_alloc_spans(UjHost *host, int width)
{
    return alloc_spans(host, width, UJ_BLOCK, 0);
}

UjSpans uj_alloc_narrow_spans(UjHost *host, int stride, int rows)
{
    return alloc_spans(host, stride * rows, uj_narrow_span(host->isa), stride);
}

uint32_t *uj_alloc_bits(UjHost *host, int width)
{
    uint32_t *bits = uj_alloc(host, 1 + uj_blocks(width) + UJ_BLOCK, sizeof(*bits));

    return bits ? bits + 1 : NULL;
}

void uj_list_spans(UjSpans *spans, const uint32_t *bits, int width)
{
    spans->count = 0;
    for (int x = 0; x < width; x += spans->width)
        if (uj_span_is_set(bits, x, spans->width))
            spans->start[spans->count++] = x;
}
