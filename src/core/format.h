/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What follows from a UnjagFormat: planes, the scale of their samples, and colour matrices. */

#ifndef UNJAG_CORE_FORMAT_H
#define UNJAG_CORE_FORMAT_H

#include "core/host.h"
#include "core/storage.h"

#define UJ_ALPHA 3

/* How one plane's samples map to the working scale. */
typedef struct UjScaling {
    UjStorage storage;
    int gain;   /* 16-bit fraction that multiplies a sample moved to the top of 16 bits */
    int offset; /* added after that */
} UjScaling;

/* One row of a colour matrix: 2 * sum(k[i] * (in[i] - from[i])) + to, with 15-bit fractions k. */
typedef struct UjMix {
    int k[3], from[3], to;
} UjMix;

/* Failure shows in host->out_of_memory. */
UnjagPicture uj_alloc_picture(UjHost *host, const UnjagFormat *format);

bool uj_pictures_equal(const UnjagFormat *format, const UnjagPicture *a, const UnjagPicture *b);

/* Copies what belongs to luma rows y0 to y1, in every plane. */
void uj_copy_rows(const UnjagFormat *format, const UnjagPicture *dst, const UnjagPicture *src,
                  int y0, int y1);

/* Copies what belongs to luma columns x0 to x1 in row y of plane p. */
void uj_copy_columns(const UnjagFormat *format, const UnjagPicture *dst, const UnjagPicture *src,
                     int p, int y, int x0, int x1);

UjScaling uj_gray_scaling(int depth, bool limited_range);
UjScaling uj_plane_scaling(const UnjagFormat *format, int plane);

/* Green, blue and red to Y, Cb and Cr, and back. */
void uj_matrix_to_yuv(UjMix mix[3], UnjagMatrix matrix);
void uj_matrix_to_gbr(UjMix mix[3], UnjagMatrix matrix);

UJ_INLINE bool uj_has_plane(const UnjagFormat *format, int plane)
{
    return plane == UJ_ALPHA ? format->alpha != UNJAG_ALPHA_NONE
                             : plane == 0 || format->model != UNJAG_MODEL_GRAY;
}

UJ_INLINE bool uj_is_chroma(const UnjagFormat *format, int plane)
{
    return format->model == UNJAG_MODEL_YUV && (plane == 1 || plane == 2);
}

UJ_INLINE bool uj_is_subsampled(const UnjagFormat *format)
{
    return format->log2_chroma_w || format->log2_chroma_h;
}

UJ_INLINE int uj_shift_x(const UnjagFormat *format, int plane)
{
    return uj_is_chroma(format, plane) ? format->log2_chroma_w : 0;
}

UJ_INLINE int uj_shift_y(const UnjagFormat *format, int plane)
{
    return uj_is_chroma(format, plane) ? format->log2_chroma_h : 0;
}

UJ_INLINE int uj_plane_width(const UnjagFormat *format, int plane)
{
    return uj_ceil_shift(format->width, uj_shift_x(format, plane));
}

UJ_INLINE int uj_plane_height(const UnjagFormat *format, int plane)
{
    return uj_ceil_shift(format->height, uj_shift_y(format, plane));
}

UJ_INLINE UjStorage uj_storage(const UnjagFormat *format, int plane)
{
    const bool shares = format->interleaved_chroma && uj_is_chroma(format, plane);

    return (UjStorage){format->depth, format->sample_shift, 1 + shares, shares && plane == 2};
}

/* The bytes from one sample to the next, for copying. Cr that is interleaved goes with Cb, and like
 * a plane that is absent has none of its own. */
UJ_INLINE size_t uj_pixel_size(const UnjagFormat *format, int plane)
{
    const UjStorage s = uj_storage(format, plane);

    return uj_has_plane(format, plane) && !s.first ? s.step * uj_sample_size(s.depth) : 0;
}

UJ_INLINE size_t uj_row_size(const UnjagFormat *format, int plane)
{
    return uj_plane_width(format, plane) * uj_pixel_size(format, plane);
}

UJ_INLINE uint8_t *uj_picture_row(const UnjagPicture *picture, int plane, int y)
{
    return picture->data[plane] + y * picture->stride[plane];
}

#endif
