/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Whole planes on the working scale, and fields of vectors over them. */

#ifndef UNJAG_MOTION_PLANE_H
#define UNJAG_MOTION_PLANE_H

#include "core/rows.h"

/* Each cell of 8x8 pixels has one vector, in 32nds of a pixel. */
#define UJ_CELL        8
#define UJ_SUBPEL_BITS 5
#define UJ_SUBPEL      (1 << UJ_SUBPEL_BITS)
#define UJ_MAX_VECTOR  (500 * UJ_SUBPEL)

/* Copies of the first and last row, above and below a plane: enough for a cell at UJ_FIRST_PLACE.
 */
#define UJ_PLANE_PAD 14

/* How far before a plane's start, and after its end, a moved cell may begin. */
#define UJ_FIRST_PLACE (-12)
#define UJ_LAST_PLACE  2

/* Before a loop whose arrays do not overlap, so that it is vectorised without a test for that. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed" /* it is only a hint */
#define UJ_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define UJ_INDEPENDENT _Pragma("GCC ivdep")
#endif

/* Working rows (see core/rows.h), `stride` samples apart. */
typedef struct UjPlane {
    int16_t *data;
    ptrdiff_t stride;
    int width, height;
} UjPlane;

/* The content of a cell is found in the other picture at its own place plus its vector. Rows are
 * `stride` apart; kernels may read and write a row up to a multiple of 32 cells, and read one cell
 * beyond every side. */
typedef struct UjField {
    int16_t *x, *y;
    int16_t *confidence; /* 0, no match or one outside the picture, to UJ_ONE */
    int16_t *contrast;   /* RMS change of the cell's smoothed luma from one pixel to the next */
    int16_t *shift;      /* how much brighter the cell is than its match */
    ptrdiff_t stride;
    int width, height; /* in cells */
} UjField;

/* Sizes are in pixels. Failure shows in host->out_of_memory. */
UjPlane uj_alloc_plane(UjHost *host, int width, int height);
UjField uj_alloc_field(UjHost *host, int width, int height);

/* A field that shares another's contrast and shift, which are then those of the last one filled. */
UjField uj_alloc_vectors(UjHost *host, const UjField *like);

/* A value of `size` bytes for each cell, laid out as in a field. */
void *uj_alloc_cells(UjHost *host, const UjField *like, size_t size);

/* UJ_CELL working rows, as far apart as a plane's. */
int16_t *uj_alloc_strip(UjHost *host, const UjPlane *like);

/* Call once row y and its margins are written: fills the padding if the row is next to it. */
void uj_plane_pad(const UjPlane *plane, int y);

/* Fills rows y0 to y1, with margins and padding, from plane p of a picture. */
void uj_plane_import(const UjPlane *plane, const UjRowDsp *dsp, const UnjagFormat *format,
                     const UnjagPicture *picture, int p, int y0, int y1);

/* Fills a working row with the luma of a picture's row y. `gbr` is three rows of scratch. */
void uj_import_luma(int16_t *dst, int16_t *const gbr[3], const UjRowDsp *dsp,
                    const UnjagFormat *format, const UnjagPicture *picture, int y);

UJ_INLINE int uj_cells(int pixels)
{
    return (pixels + UJ_CELL - 1) / UJ_CELL;
}

UJ_INLINE int16_t uj_clip_vector(int component)
{
    return (int16_t)uj_clip(component, -UJ_MAX_VECTOR, UJ_MAX_VECTOR);
}

/* The index of cell (c, row), or of the nearest that the field has. */
UJ_INLINE ptrdiff_t uj_nearest_cell(const UjField *field, int c, int row)
{
    return uj_clip(row, 0, field->height - 1) * field->stride + uj_clip(c, 0, field->width - 1);
}

UJ_INLINE void uj_swap_planes(UjPlane *a, UjPlane *b)
{
    const UjPlane first = *a;

    *a = *b;
    *b = first;
}

UJ_INLINE int16_t *uj_plane_row(const UjPlane *plane, int y)
{
    return plane->data + y * plane->stride;
}

/* The whole pixel at or before (x, y) plus a vector, clipped so that a cell's taps stay in the
 * padding.
 */
UJ_INLINE const int16_t *uj_plane_at(const UjPlane *plane, int x, int y, int vx, int vy)
{
    return uj_plane_row(plane, uj_clip(y + (vy >> UJ_SUBPEL_BITS), UJ_FIRST_PLACE,
                                       plane->height + UJ_LAST_PLACE)) +
           uj_clip(x + (vx >> UJ_SUBPEL_BITS), UJ_FIRST_PLACE, plane->width + UJ_LAST_PLACE);
}

/* Ask for a column of cache lines: from memory for later, and into the nearest cache for soon. The
 * rows need not exist. */
UJ_INLINE void uj_prefetch_far(const int16_t *p, ptrdiff_t stride, int rows)
{
    for (int y = 0; y < rows; y++)
        __builtin_prefetch(p + y * stride, 0, 2);
}

UJ_INLINE void uj_prefetch_near(const int16_t *p, ptrdiff_t stride, int rows)
{
    for (int y = 0; y < rows; y++)
        __builtin_prefetch(p + y * stride, 0, 3);
}

#endif
