/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include <libavutil/imgutils.h>

#include "api.h"

static int row_size(const AVFrame *frame, int plane)
{
    return av_image_get_linesize(frame->format, frame->width, plane);
}

static int rows(const AVFrame *frame, int plane)
{
    const int shift = av_pix_fmt_desc_get(frame->format)->log2_chroma_h;

    return AV_CEIL_RSHIFT(frame->height, plane == 1 || plane == 2 ? shift : 0);
}

static uint8_t *row(const AVFrame *frame, int plane, int y)
{
    return frame->data[plane] + (ptrdiff_t)y * frame->linesize[plane];
}

/* Guarded rows belong to the harness. */
static void leave(void *opaque, uint8_t *data)
{
}

static int get_guarded_buffer(AVFrame *frame, Guard guard)
{
    for (int p = 0; p < av_pix_fmt_count_planes(frame->format); p++) {
        ptrdiff_t stride;

        frame->data[p] = test_guarded(row_size(frame, p), rows(frame, p), guard, &stride);
        frame->linesize[p] = (int)stride;
        frame->buf[p] = av_buffer_create(frame->data[p], stride * rows(frame, p), leave, NULL, 0);
        if (!frame->buf[p])
            return AVERROR(ENOMEM);
    }
    return 0;
}

AVFrame *frame_blank(enum AVPixelFormat format, int width, int height, Layout layout)
{
    const Guard guard = layout == AGAINST_END ? GUARD_AFTER : GUARD_BEFORE;
    AVFrame *frame = av_frame_alloc();

    if (!frame)
        return NULL;
    frame->format = format;
    frame->width = width;
    frame->height = height;
    if ((layout == PLAIN ? av_frame_get_buffer(frame, 0) : get_guarded_buffer(frame, guard)) < 0)
        av_frame_free(&frame);
    return frame;
}

static uint32_t hash(uint32_t a, uint32_t b)
{
    uint32_t h = (a * 2654435761u ^ b) * 2246822519u;

    return (h ^ h >> 15) * 3266489917u >> 8;
}

AVFrame *frame_draw(enum AVPixelFormat format, int width, int height, Layout layout, int seed)
{
    const AVComponentDescriptor *luma = av_pix_fmt_desc_get(format)->comp;
    const int depth = luma->depth;
    AVFrame *frame = frame_blank(format, width, height, layout);

    CHECK(frame);
    for (int p = 0; p < av_pix_fmt_count_planes(format); p++) {
        for (int y = 0; y < rows(frame, p); y++) {
            for (int x = 0; x < row_size(frame, p) / (depth > 8 ? 2 : 1); x++) {
                const int region = (x + 9 * y + seed) / 23 * 64 + (3 * x + y + seed) / 17;
                const uint32_t value = hash(region, p) % (1 << depth) << luma->shift;

                if (depth > 8)
                    ((uint16_t *)row(frame, p, y))[x] = (uint16_t)value;
                else
                    row(frame, p, y)[x] = (uint8_t)value;
            }
        }
    }
    return frame;
}

AVFrame *frame_noise(enum AVPixelFormat format, int width, int height, Layout layout, int seed)
{
    AVFrame *frame = frame_blank(format, width, height, layout);

    for (int p = 0; frame && p < av_pix_fmt_count_planes(format); p++)
        for (int y = 0, size = row_size(frame, p); y < rows(frame, p); y++)
            for (int x = 0; x < size; x++)
                row(frame, p, y)[x] = (uint8_t)hash(y * size + x, 4 * seed + p);
    return frame;
}

bool frames_equal(const AVFrame *a, const AVFrame *b)
{
    if (a->format != b->format || a->width != b->width || a->height != b->height)
        return false;
    for (int p = 0; p < av_pix_fmt_count_planes(a->format); p++)
        for (int y = 0; y < rows(a, p); y++)
            if (memcmp(row(a, p, y), row(b, p, y), row_size(a, p)) != 0)
                return false;
    return true;
}

void frames_draw(AVFrame **frames, int count, enum AVPixelFormat format, int width, int height,
                 Layout layout)
{
    for (int n = 0; n < count; n++) {
        frames[n] = frame_draw(format, width * subject.scale, height * subject.scale, layout, n);
        frames[n]->pts = 20 * n;
    }
}

void frames_free(AVFrame **frames, int count)
{
    for (int n = 0; n < count; n++)
        av_frame_free(&frames[n]);
}
