/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/paint.h"

/* Plane p of a colour, on the working scale. */
static int component(const UnjagFormat *format, const UjMix mix[3], int p, int16_t *const colour[3],
                     int x)
{
    int sum = 0;

    if (format->model == UNJAG_MODEL_GRAY)
        return uj_scale(UJ_WHITE, uj_max(colour[0][x], uj_max(colour[1][x], colour[2][x])));
    if (format->model == UNJAG_MODEL_GBR)
        return uj_scale(UJ_WHITE, colour[p][x]);
    for (int i = 0; i < 3; i++)
        sum += uj_scale(2 * uj_scale(UJ_WHITE, colour[i][x]), mix[p].k[i]);
    return sum + mix[p].to;
}

static int to_sample(int value, const UjScaling *scaling)
{
    const int top = (1 << scaling->storage.depth) - 1;
    const int sample = (value - scaling->offset) * (top + 1) + scaling->gain / 2;

    return uj_clip(sample / scaling->gain, 0, top);
}

void uj_paint_row(const UnjagFormat *format, const UnjagPicture *dst, int y,
                  int16_t *const colour[3])
{
    UjMix mix[3];

    uj_matrix_to_yuv(mix, format->matrix);
    for (int p = 0; p < 4; p++) {
        if (!uj_has_plane(format, p))
            continue;

        const int sx = uj_shift_x(format, p), sy = uj_shift_y(format, p);
        const UjScaling scaling = uj_plane_scaling(format, p);
        uint8_t *row = uj_picture_row(dst, p, y >> sy);

        for (int x = 0; x < uj_plane_width(format, p); x++) {
            const int left = x << sx, right = uj_min(left + sx, format->width - 1);
            int sample = (1 << format->depth) - 1;

            if (p != UJ_ALPHA)
                sample = to_sample(uj_avg(component(format, mix, p, colour, left),
                                          component(format, mix, p, colour, right)),
                                   &scaling);
            uj_write(row, x, scaling.storage,
                     y & sy ? uj_avg(sample, uj_read(row, x, scaling.storage)) : sample);
        }
    }
}
