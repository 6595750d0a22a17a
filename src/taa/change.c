/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/change.h"

#include <string.h>

/* A pixel of a repeat that differs by more code values than this is not a coder's noise. */
#define OVERLAY_CONTRAST 12

void uj_change_init(UjChange *change, const UjFrames *frames, bool with_share)
{
    UjHost *host = frames->host;

    *change = (UjChange){frames, .saved = uj_alloc(host, host->threads, sizeof(*change->saved))};
    for (int t = 0; change->saved && t < host->threads; t++)
        change->saved[t] = uj_alloc_strip(host, frames->ring->plane);
    for (int p = 0; p < frames->nb_planes; p++) {
        const UjPlane *plane = &frames->ring->plane[p];
        const int rows = uj_cells(plane->height), blocks = uj_blocks(plane->width);
        const ptrdiff_t size = UJ_CELL * plane->stride;
        int16_t *changes = uj_alloc(host, rows * size, sizeof(*changes));
        int16_t *shares = with_share ? uj_alloc(host, rows * size, sizeof(*shares)) : NULL;
        int *starts = uj_alloc(host, (size_t)rows * blocks, sizeof(*starts));
        UjSpans *spans = uj_alloc(host, rows, sizeof(*spans));

        change->strips[p] = uj_alloc(host, rows, sizeof(UjStrip));
        for (int row = 0; !host->out_of_memory && row < rows; row++) {
            spans[row] = (UjSpans){0, starts + row * blocks, UJ_BLOCK, 0};
            change->strips[p][row] = (UjStrip){p, row, changes + row * size,
                                               shares ? shares + row * size : NULL, spans + row};
        }
    }
}

void uj_strip_fill(const UjChange *change, const UjStrip *strip)
{
    const UjPlane *plane = &change->frames->ring->plane[strip->plane];
    UjSpans *spans = strip->spans;

    for (int b = uj_blocks(plane->width) - 1, last = spans->count - 1; b >= 0; b--) {
        const int x = b * UJ_BLOCK;
        const bool listed = last >= 0 && spans->start[last] == x;

        for (ptrdiff_t at = x; !listed && at < UJ_CELL * plane->stride; at += plane->stride) {
            memset(strip->change + at, 0, UJ_BLOCK * sizeof(int16_t));
            if (strip->share)
                memset(strip->share + at, 0, UJ_BLOCK * sizeof(int16_t));
        }
        last -= listed;
        spans->start[b] = x;
    }
    spans->count = uj_blocks(plane->width);
}

static void restore_twins(const UjChange *change, const UjStrip *strip, const UjFrame *frame,
                          const int16_t *saved)
{
    const UnjagFormat *format = &change->frames->format;
    const UjField *like = frame->field;
    const int sy = uj_shift_y(format, strip->plane);
    const int width = UJ_CELL >> uj_shift_x(format, strip->plane);

    for (int y = 0; y < UJ_CELL; y++) {
        const int row = ((strip->row * UJ_CELL + y) << sy) / UJ_CELL;
        const uint8_t *twin = frame->twin + uj_nearest_cell(like, 0, row);
        const ptrdiff_t first = y * frame->plane[strip->plane].stride;

        for (int c = 0; c < like->width; c++)
            if (twin[c])
                memcpy(strip->change + first + c * width, saved + first + c * width,
                       width * sizeof(*saved));
    }
}

void uj_change_renew(const UjChange *change, int thread, const UjStrip *strip, const UjFrame *frame,
                     const UjMode *mode, void *context)
{
    int16_t *saved = change->saved[thread];

    if (frame->has_twins) {
        uj_strip_fill(change, strip);
        memcpy(saved, strip->change, UJ_CELL * frame->plane[strip->plane].stride * sizeof(*saved));
    }
    strip->spans->count = 0;
    mode->merge(context, thread, strip);
    if (frame->has_twins) {
        uj_strip_fill(change, strip);
        restore_twins(change, strip, frame, saved);
    }
    if (mode->keep)
        mode->keep(context, strip);
}

UJ_INLINE void drop_overlay(int16_t *restrict dst, const int16_t *restrict src, const uint8_t *a,
                            const uint8_t *b, int width, UjStorage s)
{
    const int most = OVERLAY_CONTRAST << (s.depth - 8);

    for (int x = 0; x < width; x++)
        dst[x] = (int16_t)(src[x] * (abs(uj_read(a, x, s) - uj_read(b, x, s)) <= most));
}

const int16_t *uj_change_around_overlay(const UjChange *change, int thread, const UjStrip *strip,
                                        const UjFrame *frame, const UnjagPicture *picture, int y)
{
    const UjPlane *plane = &frame->plane[strip->plane];

    drop_overlay(change->saved[thread], strip->change + y % UJ_CELL * plane->stride,
                 uj_picture_row(picture, strip->plane, y),
                 uj_picture_row(&frame->spatial, strip->plane, y), plane->width,
                 uj_storage(&change->frames->format, strip->plane));
    return change->saved[thread];
}
