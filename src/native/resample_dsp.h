/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels that resample a plane. A filter runs down UJ_BLOCK columns at once, so rows are
 * transposed to be filtered.
 *
 * Resampling is linear, so it needs no range or offset and does without the working scale. Samples
 * are loaded at 15 bits. Each of the two passes halves them, which leaves room for overshoot. */

#ifndef UNJAG_NATIVE_RESAMPLE_DSP_H
#define UNJAG_NATIVE_RESAMPLE_DSP_H

#include "core/rows.h"

#define UJ_LOADED_BITS 15
#define UJ_STORED_BITS 13
#define UJ_TAP_ONE     (1 << 14)

/* Output i is a weighted sum of `count` inputs from first[i], which never falls as i rises. */
typedef struct UjTaps {
    int outputs, count;
    int *first;
    uint32_t *weight; /* each twice over, as x86 spreads 32 bits over a vector for free */
} UjTaps;

/* Rows of int16_t, a whole number of blocks long. */
typedef struct UjGrid {
    int16_t *data;
    ptrdiff_t stride;
} UjGrid;

typedef struct UjResampleDsp {
    /* A host's row, less the row `minus` unless that is null. */
    void (*load)(int16_t *dst, const void *src, const void *minus, int width, UjStorage s);

    /* Into a host's row, plus the row `plus` unless that is null; clips. */
    void (*store)(void *dst, const int16_t *src, const void *plus, int width, UjStorage s);

    /* Outputs i0 to i1 as the rows of dst, for one block of columns. The first row of src is input
     * first[i0]. Sums wrap. */
    void (*filter)(UjGrid dst, UjGrid src, const UjTaps *taps, int i0, int i1);

    /* UJ_BLOCK rows of UJ_BLOCK. */
    void (*transpose)(UjGrid dst, UjGrid src);
} UjResampleDsp;

void uj_resample_dsp_init(UjResampleDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_resample_dsp_init, UjResampleDsp);

/* The C kernels on pixels x0 to x1, which is how vector kernels end a row of the host's. */
void uj_load_range(int16_t *dst, const void *src, const void *minus, int x0, int x1, UjStorage s);
void uj_store_range(void *dst, const int16_t *src, const void *plus, int x0, int x1, UjStorage s);

/* Failure shows in host->out_of_memory. */
UjTaps uj_alloc_taps(UjHost *host, int outputs, int weights);
UjGrid uj_alloc_grid(UjHost *host, int width, int height);

UJ_INLINE uint32_t uj_pack_weight(int weight)
{
    return (uint16_t)weight * 0x10001u;
}

UJ_INLINE int uj_weight(const UjTaps *taps, int i, int t)
{
    return (int16_t)taps->weight[i * taps->count + t];
}

/* The same grid from column x of row y. */
UJ_INLINE UjGrid uj_grid_at(UjGrid grid, int x, int y)
{
    return (UjGrid){grid.data + y * grid.stride + x, grid.stride};
}

#endif
