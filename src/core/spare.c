/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/spare.h"

static int clip_to(int64_t v, int size)
{
    return v < 0 ? 0 : v > size ? size : (int)v;
}

void uj_spare_init(UjSpare *spare, UjHost *host, const UnjagFormat *format,
                   const UnjagCommon *common)
{
    *spare = (UjSpare){.format = *format};
    uj_row_dsp_init(&spare->dsp, host->isa);
    spare->rects = uj_alloc(host, common->nb_spare, sizeof(*spare->rects));
    spare->rows = uj_alloc(host, host->threads, sizeof(*spare->rows));
    if (host->out_of_memory)
        return;

    for (int i = 0; i < 2 * host->threads; i++)
        spare->rows[i / 2][i % 2] = uj_alloc_row(host, format->width);
    for (int i = 0; i < common->nb_spare; i++) {
        const UnjagRect r = common->spare[i];
        const int x = clip_to(r.x, format->width), y = clip_to(r.y, format->height);
        const int width = clip_to((int64_t)r.x + r.width, format->width) - x;
        const int height = clip_to((int64_t)r.y + r.height, format->height) - y;

        if (width && height)
            spare->rects[spare->nb_rects++] = (UnjagRect){x, y, width, height};
    }
}

void uj_restore_rect(const UnjagFormat *format, const UnjagPicture *dst, const UnjagPicture *src,
                     UnjagRect rect, int y0, int y1)
{
    for (int p = 0; p < 4 && rect.width && rect.height; p++) {
        const int sy = uj_shift_y(format, p);
        const int end = uj_ceil_shift(uj_min(rect.y + rect.height, y1), sy);

        for (int y = uj_max(rect.y, y0) >> sy; y < end; y++)
            uj_copy_columns(format, dst, src, p, y, rect.x, rect.x + rect.width);
    }
}

/* Mask rows a and b, which may be one, lie over this row of the plane. */
static void restore_masked(const UnjagFormat *format, int p, uint8_t *dst, const uint8_t *src,
                           const int16_t *a, const int16_t *b)
{
    const int sx = uj_shift_x(format, p), width = uj_plane_width(format, p);
    const UjStorage s = uj_storage(format, p);
    const int block = UJ_BLOCK >> sx;

    for (int x0 = 0; x0 < width; x0 += block) {
        int16_t any = 0;

        for (int i = x0 << sx; i < (x0 << sx) + UJ_BLOCK; i++)
            any = (int16_t)(any | a[i] | b[i]);
        for (int x = x0; any && x < uj_min(x0 + block, width); x++) {
            const int left = x << sx, right = left + sx;
            const int most = uj_max(uj_max(a[left], a[right]), uj_max(b[left], b[right]));
            const int keep = uj_min(most, UJ_WHITE);
            const int sum = uj_read(src, x, s) * keep + uj_read(dst, x, s) * (UJ_WHITE - keep);

            uj_write(dst, x, s, (sum + UJ_WHITE / 2) / UJ_WHITE);
        }
    }
}

static void restore_mask(const UjSpare *spare, int16_t *const rows[2], const UnjagPicture *dst,
                         const UnjagPicture *src, const UnjagMask *mask, int y0, int y1)
{
    const UnjagFormat *format = &spare->format;
    const UjScaling scaling = uj_gray_scaling(mask->depth, mask->limited_range);

    for (int y = y0; y < y1; y++) {
        spare->dsp.import(rows[y & 1], mask->data + y * mask->stride, format->width, &scaling);
        for (int p = 0; p < 4; p++) {
            const int sy = uj_shift_y(format, p);

            if (uj_has_plane(format, p) && (!sy || y & 1 || y == y1 - 1))
                restore_masked(format, p, uj_picture_row(dst, p, y >> sy),
                               uj_picture_row(src, p, y >> sy), rows[y & 1], rows[sy ? 0 : y & 1]);
        }
    }
}

void uj_spare_rows(const UjSpare *spare, int thread, const UnjagPicture *dst,
                   const UnjagPicture *src, const UnjagMask *mask, int y0, int y1)
{
    UJ_ASSERT(!(y0 & spare->format.log2_chroma_h));
    for (int i = 0; i < spare->nb_rects; i++)
        uj_restore_rect(&spare->format, dst, src, spare->rects[i], y0, y1);
    if (mask)
        restore_mask(spare, spare->rows[thread], dst, src, mask, y0, y1);
}
