/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Working rows, and the kernels that fill them from a picture and write changes back.
 *
 * A working row is int16_t on the working scale. It is a whole number of blocks long and has
 * margins that repeat its end samples, so no kernel has a border or a tail to care for. Only
 * import and export touch the host's rows. */

#ifndef UNJAG_CORE_ROWS_H
#define UNJAG_CORE_ROWS_H

#include "core/format.h"
#include "core/host.h"

/* Work is skipped by blocks, which are one size on every instruction set. */
#define UJ_BLOCK  32
#define UJ_MARGIN 32

/* The blocks of a row that have work, by their first pixel, in order. */
typedef struct UjSpans {
    int count;
    int *start;
} UjSpans;

/* Lists the blocks whose word of pixel bits is not zero. It reads up to UJ_BLOCK words more. */
typedef void UjListFn(UjSpans *spans, const uint32_t *bits, int width);

typedef struct UjRowDsp {
    /* Fills the margins too. */
    void (*import)(int16_t *dst, const void *src, int width, const UjScaling *scaling);

    /* Adds changes on the working scale to the host's row, so a sample that has none keeps all its
     * bits. gain is from uj_export_gain(). */
    void (*export)(void *dst, const int16_t *change, const UjSpans *spans, int width,
                   UjStorage storage, int gain);

    /* The rest run over whole blocks from x = 0. */
    void (*mix)(int16_t *dst, const int16_t *const src[3], int width, const UjMix *mix, int low);
    void (*premultiply)(int16_t *dst, const int16_t *src, const int16_t *alpha, int width);

    /* The mean of two rows, and if `pairs` of two columns, for `width` pixels of dst. */
    void (*halve)(int16_t *dst, const int16_t *a, const int16_t *b, int width, bool pairs);

    /* The same within dst's spans. It then clears what it has read. */
    void (*drain)(int16_t *dst, int16_t *a, int16_t *b, const UjSpans *spans, bool pairs);

    UjListFn *list;
} UjRowDsp;

void uj_row_dsp_init(UjRowDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_row_dsp_init, UjRowDsp);

int uj_export_gain(const UjScaling *scaling, float strength);

/* The C kernels on pixels x0 to x1, which is how vector kernels end a row of the host's. */
void uj_import_range(int16_t *dst, const void *src, int x0, int x1, const UjScaling *scaling);
void uj_export_range(void *dst, const int16_t *change, int x0, int x1, UjStorage storage, int gain);

/* All give null when memory runs out. */
int16_t *uj_alloc_row(UjHost *host, int width);
UjSpans uj_alloc_spans(UjHost *host, int width);
uint32_t *uj_alloc_bits(UjHost *host, int width);

/* In C. */
UjListFn uj_list_spans;

UJ_INLINE int uj_blocks(int width)
{
    return (width + UJ_BLOCK - 1) / UJ_BLOCK;
}

/* The samples of a working row, with its margins. Halving an odd number of blocks reads one more.
 */
UJ_INLINE int uj_row_length(int width)
{
    return UJ_MARGIN + (uj_blocks(width) + 1) * UJ_BLOCK + UJ_MARGIN;
}

/* Lists are made through a bit for each block, 64 blocks at a time. A branch for each would be
 * mispredicted on a busy picture, and a store to an address that depends on it would hold up the
 * loads that follow on machines that do not let them pass. */
#define UJ_GROUP (64 * UJ_BLOCK)

UJ_INLINE void uj_add_spans(UjSpans *spans, int x, uint64_t mask)
{
    int *next = spans->start + spans->count;

    for (; mask; mask &= mask - 1)
        *next++ = x + __builtin_ctzll(mask) * UJ_BLOCK;
    spans->count = (int)(next - spans->start);
}

UJ_INLINE void uj_drop_clear_spans(UjSpans *spans, const uint32_t *bits)
{
    int kept = 0;

    for (int i = 0; i < spans->count; i++)
        if (bits[spans->start[i] / UJ_BLOCK])
            spans->start[kept++] = spans->start[i];
    spans->count = kept;
}

#ifdef VEC_LANES
UJ_INLINE void v_list_spans(UjSpans *spans, const uint32_t *bits, int width)
{
    spans->count = 0;
    for (int x = 0; x < width; x += UJ_GROUP, bits += 64) {
        const int count = uj_min(uj_blocks(width - x), 64);
        uint64_t clear = 0;

        for (int i = 0; i < count; i += VEC_LANES) {
            const vec words = v_narrow(v_load(bits + i), v_load(bits + i + VEC_LANES / 2));

            clear |= (uint64_t)m_bits(v_eq(words, v_set(0))) << i;
        }
        uj_add_spans(spans, x, ~clear & UINT64_MAX >> (64 - count));
    }
}
#endif

UJ_INLINE bool uj_bit(const uint32_t *bits, int x)
{
    return bits[x / UJ_BLOCK] >> (x % UJ_BLOCK) & 1;
}

UJ_INLINE void uj_fill_margins(int16_t *row, int width)
{
    const int16_t first = row[0], last = row[width - 1];

    for (int x = -UJ_MARGIN; x < 0; x++)
        row[x] = first;
    for (int x = 0; x < UJ_BLOCK + UJ_MARGIN; x++)
        row[width + x] = last;
}

/* A change is scaled at up to 14 bits, so that it fits a signed lane, and shifted by the rest. */
UJ_INLINE int uj_export_shift(int depth)
{
    return uj_max(depth - 14, 0);
}

/* Runs the statement that follows for every `step`th pixel x of the spans. */
#define UJ_FOR_SPANS(x, spans, step)                                                               \
    for (const int *span_ = (spans)->start, *end_ = span_ + (spans)->count; span_ < end_; span_++) \
        for (int x = *span_, left_ = UJ_BLOCK; left_ > 0; x += (step), left_ -= (step))

/* The same for the blocks of a group's mask. */
#define UJ_FOR_BLOCKS(x, mask, step)                                                               \
    for (uint64_t rest_ = (mask); rest_; rest_ &= rest_ - 1)                                       \
        for (int x = __builtin_ctzll(rest_) * UJ_BLOCK, left_ = UJ_BLOCK; left_ > 0;               \
             x += (step), left_ -= (step))

#endif
