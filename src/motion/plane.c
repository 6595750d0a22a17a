/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/plane.h"

#include <string.h>

UjPlane uj_alloc_plane(UjHost *host, int width, int height)
{
    const ptrdiff_t stride = uj_row_length(width);
    int16_t *data = uj_alloc(host, stride * (height + 2 * UJ_PLANE_PAD), sizeof(*data));

    return (UjPlane){data ? data + UJ_PLANE_PAD * stride + UJ_MARGIN : NULL, stride, width, height};
}

void *uj_alloc_cells(UjHost *host, const UjField *like, size_t size)
{
    uint8_t *data = uj_alloc(host, like->stride * (like->height + 3), size);

    return data ? data + (like->stride + UJ_BLOCK) * size : NULL;
}

UjField uj_alloc_field(UjHost *host, int width, int height)
{
    UjField field = {.width = uj_cells(width), .height = uj_cells(height)};

    field.stride = (ptrdiff_t)uj_blocks(field.width) * UJ_BLOCK + UJ_BLOCK / 2;
    field.contrast = uj_alloc_cells(host, &field, sizeof(int16_t));
    field.shift = uj_alloc_cells(host, &field, sizeof(int16_t));
    return uj_alloc_vectors(host, &field);
}

UjField uj_alloc_vectors(UjHost *host, const UjField *like)
{
    UjField field = *like;

    field.x = uj_alloc_cells(host, like, sizeof(int16_t));
    field.y = uj_alloc_cells(host, like, sizeof(int16_t));
    field.confidence = uj_alloc_cells(host, like, sizeof(int16_t));
    return field;
}

int16_t *uj_alloc_strip(UjHost *host, const UjPlane *like)
{
    return uj_alloc_row(host, (int)like->stride * UJ_CELL);
}

void uj_plane_pad(const UjPlane *plane, int y)
{
    const int16_t *row = uj_plane_row(plane, y) - UJ_MARGIN;
    const size_t size = plane->stride * sizeof(*row);

    for (int i = 1; y == 0 && i <= UJ_PLANE_PAD; i++)
        memcpy(uj_plane_row(plane, -i) - UJ_MARGIN, row, size);
    for (int i = 1; y == plane->height - 1 && i <= UJ_PLANE_PAD; i++)
        memcpy(uj_plane_row(plane, y + i) - UJ_MARGIN, row, size);
}

void uj_plane_import(const UjPlane *plane, const UjRowDsp *dsp, const UnjagFormat *format,
                     const UnjagPicture *picture, int p, int y0, int y1)
{
    const UjScaling scaling = uj_plane_scaling(format, p);

    for (int y = y0; y < y1; y++) {
        dsp->import(uj_plane_row(plane, y), uj_picture_row(picture, p, y), plane->width, &scaling);
        uj_plane_pad(plane, y);
    }
}

void uj_import_luma(int16_t *dst, int16_t *const gbr[3], const UjRowDsp *dsp,
                    const UnjagFormat *format, const UnjagPicture *picture, int y)
{
    const UjScaling scaling = uj_plane_scaling(format, 0);
    UjMix mix[3];

    if (format->model != UNJAG_MODEL_GBR) {
        dsp->import(dst, uj_picture_row(picture, 0, y), format->width, &scaling);
        return;
    }
    uj_matrix_to_yuv(mix, format->matrix);
    for (int p = 0; p < 3; p++)
        dsp->import(gbr[p], uj_picture_row(picture, p, y), format->width, &scaling);
    dsp->mix(dst, (const int16_t *const *)gbr, format->width, &mix[0], 0);
    uj_fill_margins(dst, format->width);
}
