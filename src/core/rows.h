/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Working rows, and the kernels that fill them from a picture and write changes back.
 *
 * A working row is int16_t on the working scale. It is a whole number of blocks long and has
 * margins that repeat its end samples, so no kernel has a border or a tail to care for. Only
 * import and export touch the host's rows. */

#ifndef UNJAG_CORE_ROWS_H
#define UNJAG_CORE_ROWS_H

#include "core/format.h"
#include "core/spans.h"

#define UJ_MARGIN 32

typedef struct UjRowDsp {
    /* Fills the margins too. */
    void (*import)(int16_t *dst, const void *src, int width, const UjScaling *scaling);

    /* Adds changes on the working scale to the host's rows, which are `pitch` bytes apart, so a
     * sample that has none keeps all its bits. gain is from uj_export_gain(). */
    void (*export)(uint8_t *dst, ptrdiff_t pitch, const int16_t *change, const UjSpans *spans,
                   int width, UjStorage storage, int gain);

    /* The rest run over whole blocks from x = 0. */
    void (*mix)(int16_t *dst, const int16_t *const src[3], int width, const UjMix *mix, int low);
    void (*premultiply)(int16_t *dst, const int16_t *src, const int16_t *alpha, int width);

    /* The mean of two rows, and if `pairs` of two columns, for `width` pixels of dst. */
    void (*halve)(int16_t *dst, const int16_t *a, const int16_t *b, int width, bool pairs);

    UjListFn *list;
} UjRowDsp;

void uj_row_dsp_init(UjRowDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_row_dsp_init, UjRowDsp);

int uj_export_gain(const UjScaling *scaling, float strength);

/* The C kernels on pixels x0 to x1, which is how vector kernels end a row of the host's. */
void uj_import_range(int16_t *dst, const void *src, int x0, int x1, const UjScaling *scaling);
void uj_export_range(void *dst, const int16_t *change, int x0, int x1, UjStorage storage, int gain);

/* Gives null when memory runs out. */
int16_t *uj_alloc_row(UjHost *host, int width);

/* The samples of a working row, with its margins. Halving an odd number of blocks reads one more.
 */
UJ_INLINE int uj_row_length(int width)
{
    return UJ_MARGIN + (uj_blocks(width) + 1) * UJ_BLOCK + UJ_MARGIN;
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

#endif
