/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Skipping the parts of a row that have no work: a bit for each pixel, and lists of spans. */

#ifndef UNJAG_CORE_SPANS_H
#define UNJAG_CORE_SPANS_H

#include "core/host.h"

/* The pixels that one word of bits stands for. */
#define UJ_BLOCK 32

/* The stretches of a row that have work, by their first pixel, in order. Several rows that lie
 * `stride` apart may count as one. */
typedef struct UjSpans {
    int count;
    int *start; /* has room for UJ_SPANS_BATCH more than the row can have */
    int width;  /* UJ_BLOCK, or half of it */
    int stride; /* 0 for a single row */
} UjSpans;

#define UJ_SPANS_BATCH 8

/* Lists the spans that have a bit set. It reads up to UJ_BLOCK words more than the row has. */
typedef void UjListFn(UjSpans *spans, const uint32_t *bits, int width);

/* The positions of each byte's set bits, a byte each, from the lowest. */
extern const uint64_t uj_set_bits[256];

/* In C. */
UjListFn uj_list_spans;

/* Failure shows in host->out_of_memory. The first gives whole blocks, and the second the narrowest
 * spans that the instruction set can work on, for several rows. No result may depend on which. */
UjSpans uj_alloc_spans(UjHost *host, int width);
UjSpans uj_alloc_narrow_spans(UjHost *host, int stride, int rows);

/* With a clear word before the first, and enough after the last for a list. */
uint32_t *uj_alloc_bits(UjHost *host, int width);

UJ_INLINE int uj_narrow_span(UjIsa isa)
{
    return isa == UJ_ISA_AVX512 ? UJ_BLOCK : UJ_BLOCK / 2;
}

UJ_INLINE int uj_blocks(int width)
{
    return (width + UJ_BLOCK - 1) / UJ_BLOCK;
}

UJ_INLINE bool uj_bit(const uint32_t *bits, int x)
{
    return bits[x / UJ_BLOCK] >> (x % UJ_BLOCK) & 1;
}

UJ_INLINE void uj_put_bit(uint32_t *bits, int x, bool is_set)
{
    uint32_t *word = &bits[x / UJ_BLOCK];

    *word = (*word & ~(1u << x % UJ_BLOCK)) | (uint32_t)is_set << x % UJ_BLOCK;
}

/* The bits from pixel x to the end of its block. */
UJ_INLINE uint32_t uj_bits_at(const uint32_t *bits, int x)
{
    return bits[(unsigned)x / UJ_BLOCK] >> ((unsigned)x % UJ_BLOCK);
}

/* Whether the span of this width that pixel x lies in has a bit set. */
UJ_INLINE bool uj_span_is_set(const uint32_t *bits, int x, int width)
{
    return uj_bits_at(bits, x & -width) << (UJ_BLOCK - width) != 0;
}

/* For uj_row_of(), which is quicker than a division. */
UJ_INLINE uint64_t uj_row_finder(const UjSpans *spans)
{
    return spans->stride ? (UINT64_C(1) << 40) / (unsigned)spans->stride + 1 : 0;
}

/* The row that a pixel of the spans lies in. */
UJ_INLINE int uj_row_of(int x, uint64_t finder)
{
    return (int)((unsigned)x * finder >> 40);
}

/* dst |= src, for so many words. */
UJ_INLINE void uj_add_bits(uint32_t *restrict dst, const uint32_t *restrict src, int count)
{
    for (int i = 0; i < count; i++)
        dst[i] |= src[i];
}

/* dst |= the bits on either side of src's. It reads a word before src and one after. */
UJ_INLINE void uj_add_neighbour_bits(uint32_t *restrict dst, const uint32_t *restrict src,
                                     int count)
{
    for (int i = 0; i < count; i++)
        dst[i] |=
            src[i] << 1 | src[i] >> 1 | src[i - 1] >> (UJ_BLOCK - 1) | src[i + 1] << (UJ_BLOCK - 1);
}

/* Runs the statement that follows for every `step`th pixel x of the spans, which are at least as
 * wide as a step. */
#define UJ_FOR_SPANS(x, spans, step)                                                               \
    for (const int *span_ = (spans)->start, *end_ = span_ + (spans)->count,                        \
                   size_ = (UJ_ASSERT((step) <= (spans)->width),                                   \
                            (step) == UJ_BLOCK || (spans)->width == UJ_BLOCK ? UJ_BLOCK            \
                                                                             : UJ_BLOCK / 2);      \
         span_ < end_; span_++)                                                                    \
        for (int x = *span_, left_ = size_; left_ > 0; x += (step), left_ -= (step))

/* Runs the statement that follows with `batch` as each stretch of up to `size` of the spans. */
#define UJ_FOR_BATCHES(batch, spans, size)                                                         \
    for (UjSpans all_ = *(spans), batch = all_;                                                    \
         (batch.count = uj_min((int)(all_.start + all_.count - batch.start), size)) > 0;           \
         batch.start += batch.count)

#ifdef VEC_LANES
#define VEC_PER_BLOCK (UJ_BLOCK / VEC_LANES)
#define VEC_PER_SPAN  ((VEC_PER_BLOCK + 1) / 2) /* a narrow one */

/* Store and load the bits of the vector at pixel x. The vector units are all little-endian. */
UJ_INLINE void v_put_bits(uint32_t *bits, size_t x, vmask m)
{
    const uint32_t word = m_bits(m);

    memcpy((uint8_t *)bits + x / 8, &word, VEC_LANES / 8);
}

UJ_INLINE vmask v_get_bits(const uint32_t *bits, size_t x)
{
    uint32_t word = 0;

    memcpy(&word, (const uint8_t *)bits + x / 8, VEC_LANES / 8);
    return m_from_bits(word);
}

/* Runs the statement that follows for the first pixel x of each vector of narrow spans. */
#define UJ_FOR_VECTORS(x, spans)                                                                   \
    for (const int *                                                                               \
             span_ = (UJ_ASSERT((spans)->width == VEC_PER_SPAN * VEC_LANES), (spans)->start),      \
            *end_ = span_ + (spans)->count;                                                        \
         span_ < end_; span_++)                                                                    \
        for (ptrdiff_t x = *span_, left_ = VEC_PER_SPAN; left_ > 0; x += VEC_LANES, left_--)

/* A bit for each of 32 spans that has none set. */
UJ_INLINE uint32_t v_clear_spans(const uint32_t *bits, int size)
{
    vmask clear[VEC_PER_BLOCK];

    for (int i = 0, span = 0; i < VEC_PER_BLOCK; i++, span += VEC_LANES)
        clear[i] = v_eq(size < UJ_BLOCK
                            ? v_load(bits + span / 2)
                            : v_narrow(v_load(bits + span), v_load(bits + span + VEC_LANES / 2)),
                        v_set(0));
    return m_bits32(clear);
}

/* Lists are written eight spans at a time, from a table. A branch for each span would be
 * mispredicted on a busy picture. */
UJ_INLINE int v_list(int *start, const uint32_t *bits, int width, int size)
{
    int *next = start;

    for (int x = 0; x < width; x += 32 * size, bits += 32 * size / UJ_BLOCK) {
        uint32_t set = ~v_clear_spans(bits, size);

        if (width - x < 32 * size)
            set &= UINT32_MAX >> (32 - (width - x + size - 1) / size);
        if (!set)
            continue;
        for (int i = 0; i < 32; i += UJ_SPANS_BATCH) {
            const uint8_t batch = (uint8_t)(set >> i);

            v_store_ints(next, &uj_set_bits[batch], size, x + i * size);
            next += __builtin_popcount(batch);
        }
    }
    return (int)(next - start);
}

static inline void v_list_spans(UjSpans *spans, const uint32_t *bits, int width)
{
    spans->count = spans->width == UJ_BLOCK ? v_list(spans->start, bits, width, UJ_BLOCK)
                                            : v_list(spans->start, bits, width, UJ_BLOCK / 2);
}
#endif

#endif
