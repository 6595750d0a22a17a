/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "rgba/filter.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>

/* Hosts give even opaque video an alpha channel, which is costly to filter. So it is filtered only
 * in a frame that has transparency, and in this many after it, since each switch drops a history.
 */
#define ALPHA_FRAMES 120

/* The library's plane for each sample of a pixel. */
static const int planes[4] = {2, 0, 1, 3};

/* unpack_rowBITS() returns whether any pixel is less than opaque. */
#define DEFINE_ROWS(bits, Sample)                                                                  \
    static bool unpack_row##bits(Sample *restrict r, Sample *restrict g, Sample *restrict b,       \
                                 Sample *restrict a, const Sample *rgba, ptrdiff_t width)          \
    {                                                                                              \
        Sample opaque = UINT##bits##_MAX;                                                          \
                                                                                                   \
        for (ptrdiff_t x = 0; x < width; x++) {                                                    \
            r[x] = rgba[4 * x];                                                                    \
            g[x] = rgba[4 * x + 1];                                                                \
            b[x] = rgba[4 * x + 2];                                                                \
            a[x] = rgba[4 * x + 3];                                                                \
            opaque &= rgba[4 * x + 3];                                                             \
        }                                                                                          \
        return opaque != UINT##bits##_MAX;                                                         \
    }                                                                                              \
                                                                                                   \
    static void pack_row##bits(Sample *restrict rgba, const Sample *r, const Sample *g,            \
                               const Sample *b, const Sample *a, ptrdiff_t width)                  \
    {                                                                                              \
        for (ptrdiff_t x = 0; x < width; x++) {                                                    \
            rgba[4 * x] = r[x];                                                                    \
            rgba[4 * x + 1] = g[x];                                                                \
            rgba[4 * x + 2] = b[x];                                                                \
            rgba[4 * x + 3] = a[x];                                                                \
        }                                                                                          \
    }

DEFINE_ROWS(8, uint8_t)
DEFINE_ROWS(16, uint16_t)

typedef struct Copy {
    const RgbaFormat *format;
    const RgbaFrame *frame;
    UnjagPicture planar;
    bool packs;
    int bands;
    atomic_bool is_transparent;
} Copy;

static void copy_band(void *arg, int band)
{
    Copy *c = arg;
    const int width = c->format->width, height = c->format->height;
    bool is_transparent = false;

    for (int y = height * band / c->bands; y < height * (band + 1) / c->bands; y++) {
        const void *in = c->frame->in + y * c->frame->in_stride;
        void *out = c->frame->out + y * c->frame->out_stride, *row[4];

        for (int i = 0; i < 4; i++)
            row[i] = c->planar.data[planes[i]] + y * c->planar.stride[planes[i]];
        if (c->packs && c->format->depth == 8)
            pack_row8(out, row[0], row[1], row[2], row[3], width);
        else if (c->packs)
            pack_row16(out, row[0], row[1], row[2], row[3], width);
        else if (c->format->depth == 8)
            is_transparent |= unpack_row8(row[0], row[1], row[2], row[3], in, width);
        else
            is_transparent |= unpack_row16(row[0], row[1], row[2], row[3], in, width);
    }
    if (is_transparent)
        c->is_transparent = true;
}

static void copy_on_threads(const UnjagHost *host, Copy *copy)
{
    copy->bands = host->execute && host->threads > 1 ? host->threads : 1;
    if (copy->bands > 1)
        host->execute(host->opaque, copy_band, copy, copy->bands);
    else
        copy_band(copy, 0);
}

bool rgba_same_format(const RgbaFormat *a, const RgbaFormat *b)
{
    return a->width == b->width && a->height == b->height && a->depth == b->depth &&
           a->alpha == b->alpha && a->light == b->light;
}

static int set_format(RgbaFilter *f, const RgbaFormat *format)
{
    if (f->src.data[0] && rgba_same_format(&f->format, format))
        return 0;
    rgba_close(f);
    if (format->width < 1 || format->height < 1 ||
        (int64_t)format->width * format->height > UNJAG_MAX_PIXELS)
        return -EINVAL;

    const size_t stride = (size_t)format->width * format->depth / 8, size = stride * format->height;
    uint8_t *block = malloc(8 * size);

    if (!block)
        return -ENOMEM;
    for (int p = 0; p < 4; p++) {
        f->src.data[p] = block + p * size;
        f->dst.data[p] = block + (4 + p) * size;
        f->src.stride[p] = f->dst.stride[p] = stride;
    }
    f->format = *format;
    return 0;
}

static void close_method(RgbaFilter *f)
{
    if (f->opened)
        f->settings.method->close(f->opened);
    f->opened = NULL;
}

static int set_method(RgbaFilter *f, const RgbaSettings *s, bool has_alpha)
{
    const RgbaSettings *old = &f->settings;
    const UnjagFormat format = {.width = f->format.width,
                                .height = f->format.height,
                                .model = UNJAG_MODEL_GBR,
                                .depth = f->format.depth,
                                .alpha = has_alpha ? f->format.alpha : UNJAG_ALPHA_NONE,
                                .light = f->format.light};

    if (has_alpha != f->has_alpha || s->method != old->method || s->preset != old->preset ||
        s->threshold != old->threshold ||
        (s->strength != old->strength && !s->method->set_strength))
        close_method(f);
    f->settings = *s;
    f->has_alpha = has_alpha;
    if (!f->opened)
        return s->method->open(&f->opened, &f->host, &format, s);
    return s->method->set_strength ? s->method->set_strength(f->opened, (float)s->strength) : 0;
}

int rgba_run(RgbaFilter *f, const RgbaSettings *settings, const RgbaFormat *format,
             const RgbaFrame *frame)
{
    int error = set_format(f, format);
    Copy copy = {.format = format, .frame = frame, .planar = f->src};

    if (error)
        return error;
    copy_on_threads(&f->host, &copy);

    const bool has_alpha = copy.is_transparent || f->alpha_frames;

    f->alpha_frames = copy.is_transparent ? ALPHA_FRAMES : f->alpha_frames - has_alpha;
    if ((error = set_method(f, settings, has_alpha)) ||
        (error = settings->method->run(f->opened, &f->dst, &f->src)))
        return error;

    copy.packs = true;
    copy.planar = f->dst;
    if (!has_alpha)
        copy.planar.data[3] = f->src.data[3];
    copy_on_threads(&f->host, &copy);
    return 0;
}

bool rgba_is_repeat(const RgbaFilter *f, const RgbaFrame *frame)
{
    const int bytes = f->format.depth / 8;

    if (!f->src.data[0])
        return false;
    for (int y = 0; y < f->format.height; y++) {
        for (int i = 0; i < 4; i++) {
            const uint8_t *packed = frame->in + y * frame->in_stride + i * bytes;
            const uint8_t *planar = f->src.data[planes[i]] + y * f->src.stride[planes[i]];

            for (int x = 0; x < f->format.width * bytes; x += bytes)
                if (packed[4 * x] != planar[x] ||
                    packed[4 * x + bytes - 1] != planar[x + bytes - 1])
                    return false;
        }
    }
    return true;
}

void rgba_forget(RgbaFilter *f)
{
    if (f->opened && f->settings.method->forget)
        f->settings.method->forget(f->opened);
}

void rgba_close(RgbaFilter *f)
{
    close_method(f);
    free(f->src.data[0]);
    *f = (RgbaFilter){.host = f->host};
}
