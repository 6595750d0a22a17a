/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/format.h"

#include <math.h>
#include <string.h>

/* The nominal span of chroma over that of luma, on the working scale as in limited range. */
#define CHROMA_SPAN (224.0 / 219.0)

#define ROW_ALIGNMENT 64

UnjagPicture uj_alloc_picture(UjHost *host, const UnjagFormat *format)
{
    UnjagPicture picture = {0};

    for (int p = 0; p < 4; p++) {
        if (uj_row_size(format, p)) {
            picture.stride[p] =
                (ptrdiff_t)(uj_row_size(format, p) + ROW_ALIGNMENT - 1) & -ROW_ALIGNMENT;
            picture.data[p] = uj_alloc(host, uj_plane_height(format, p), picture.stride[p]);
        }
    }
    if (format->interleaved_chroma) {
        picture.data[2] = picture.data[1];
        picture.stride[2] = picture.stride[1];
    }
    return picture;
}

void uj_copy_rows(const UnjagFormat *format, const UnjagPicture *dst, const UnjagPicture *src,
                  int y0, int y1)
{
    for (int p = 0; p < 4; p++) {
        const int shift = uj_shift_y(format, p);
        const size_t size = uj_row_size(format, p);

        for (int y = y0 >> shift; size && y < uj_ceil_shift(y1, shift); y++)
            memcpy(uj_picture_row(dst, p, y), uj_picture_row(src, p, y), size);
    }
}

void uj_copy_columns(const UnjagFormat *format, const UnjagPicture *dst, const UnjagPicture *src,
                     int p, int y, int x0, int x1)
{
    const int shift = uj_shift_x(format, p);
    const size_t size = uj_pixel_size(format, p);
    const size_t from = (x0 >> shift) * size, to = uj_ceil_shift(x1, shift) * size;

    if (size)
        memcpy(uj_picture_row(dst, p, y) + from, uj_picture_row(src, p, y) + from, to - from);
}

bool uj_pictures_equal(const UnjagFormat *format, const UnjagPicture *a, const UnjagPicture *b)
{
    for (int p = 0; p < 4; p++) {
        const size_t size = uj_row_size(format, p);

        for (int y = 0; size && y < uj_plane_height(format, p); y++)
            if (memcmp(uj_picture_row(a, p, y), uj_picture_row(b, p, y), size) != 0)
                return false;
    }
    return true;
}

/* The gain that takes the largest sample to `span`. */
static int full_range_gain(int depth, int span)
{
    const int top = ((1 << depth) - 1) << (16 - depth);

    return ((span << 16) + top - 1) / top;
}

static UjScaling luma_scaling(UjStorage storage, bool limited_range)
{
    if (limited_range)
        return (UjScaling){storage, 1 << 12, -16 * 16};
    return (UjScaling){storage, full_range_gain(storage.depth, UJ_WHITE), 0};
}

UjScaling uj_gray_scaling(int depth, bool limited_range)
{
    return luma_scaling((UjStorage){.depth = depth, .step = 1}, limited_range);
}

UjScaling uj_plane_scaling(const UnjagFormat *format, int plane)
{
    const UjStorage storage = uj_storage(format, plane);

    if (!uj_is_chroma(format, plane))
        return luma_scaling(storage, format->limited_range && plane != UJ_ALPHA);

    const int gain = format->limited_range ? 1 << 12 : full_range_gain(format->depth, 224 * 16);

    return (UjScaling){storage, gain, UJ_NEUTRAL - gain / 2};
}

static const struct {
    double red, blue;
} luma_shares[] = {
    [UNJAG_MATRIX_BT709] = {0.2126, 0.0722},
    [UNJAG_MATRIX_BT601] = {0.299, 0.114},
    [UNJAG_MATRIX_BT2020] = {0.2627, 0.0593},
};

static UjMix mix_row(double a, double b, double c, int from, int to)
{
    return (UjMix){
        {(int)lrint(a * 16384), (int)lrint(b * 16384), (int)lrint(c * 16384)}, {0, from, from}, to};
}

void uj_matrix_to_yuv(UjMix mix[3], UnjagMatrix matrix)
{
    const double r = luma_shares[matrix].red, b = luma_shares[matrix].blue, g = 1 - r - b;
    const double cb = CHROMA_SPAN / (2 - 2 * b), cr = CHROMA_SPAN / (2 - 2 * r);

    mix[0] = mix_row(g, b, r, 0, 0);
    mix[1] = mix_row(-g * cb, (1 - b) * cb, -r * cb, 0, UJ_NEUTRAL);
    mix[2] = mix_row(-g * cr, -b * cr, (1 - r) * cr, 0, UJ_NEUTRAL);
}

void uj_matrix_to_gbr(UjMix mix[3], UnjagMatrix matrix)
{
    const double r = luma_shares[matrix].red, b = luma_shares[matrix].blue, g = 1 - r - b;
    const double cb = (2 - 2 * b) / CHROMA_SPAN, cr = (2 - 2 * r) / CHROMA_SPAN;

    mix[0] = mix_row(1, -cb * b / g, -cr * r / g, UJ_NEUTRAL, 0);
    mix[1] = mix_row(1, cb, 0, UJ_NEUTRAL, 0);
    mix[2] = mix_row(1, 0, cr, UJ_NEUTRAL, 0);
}
