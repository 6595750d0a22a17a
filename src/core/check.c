/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/check.h"

#include <float.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

#include "core/buffer.h"
#include "core/format.h"

void uj_log(const UnjagHost *host, const char *format, ...)
{
    char message[256];
    va_list args;

    if (!host || !host->log)
        return;
    va_start(args, format);
    vsnprintf(message, sizeof(message), format, args);
    va_end(args);
    host->log(host->opaque, message);
}

int uj_check_range(const UnjagHost *host, const char *name, double value, double low, double high)
{
    if (value >= low && value <= high)
        return 0;
    return uj_refuse(host, "%s is %g, but must be from %g to %g.", name, value, low, high);
}

int uj_check_size(const UnjagHost *host, int width, int height)
{
    if (width > UNJAG_MAX_SIZE || height > UNJAG_MAX_SIZE)
        return uj_refuse(host, "Size %dx%d is too large: the limit is %d pixels a side.", width,
                         height, UNJAG_MAX_SIZE);
    if (width < 1 || height < 1)
        return uj_refuse(host, "Size %dx%d is too small: size must be at least 1x1.", width,
                         height);
    if (width * height > UNJAG_MAX_PIXELS)
        return uj_refuse(host, "Size %dx%d is too large: the limit is %d pixels a frame.", width,
                         height, UNJAG_MAX_PIXELS);
    return 0;
}

int uj_check_format(const UnjagHost *host, const UnjagFormat *format)
{
    if (!format)
        return uj_refuse(host, "The format is null.");

    const int max_shift = format->model == UNJAG_MODEL_YUV;

    if (uj_check_size(host, format->width, format->height) ||
        uj_check_range(host, "model", format->model, 0, UNJAG_MODEL_GBR) ||
        uj_check_range(host, "depth", format->depth, 8, 16) ||
        uj_check_range(host, "log2_chroma_w", format->log2_chroma_w, 0, max_shift) ||
        uj_check_range(host, "log2_chroma_h", format->log2_chroma_h, 0, max_shift) ||
        uj_check_range(host, "chroma_site_x", format->chroma_site_x, -1, 1) ||
        uj_check_range(host, "chroma_site_y", format->chroma_site_y, -1, 1) ||
        uj_check_range(host, "sample_shift", format->sample_shift, 0,
                       format->depth > 8 ? 16 - format->depth : 0) ||
        uj_check_range(host, "alpha", format->alpha, 0, UNJAG_ALPHA_PREMULTIPLIED) ||
        uj_check_range(host, "matrix", format->matrix, 0, UNJAG_MATRIX_BT2020))
        return -EINVAL;
    if (format->interleaved_chroma && !format->log2_chroma_w)
        return uj_refuse(host, "interleaved_chroma needs a log2_chroma_w of 1.");
    return uj_check_range(host, "light", format->light, 0, UNJAG_LIGHT_PQ);
}

int uj_check_sample_count(const UnjagHost *host, int samples)
{
    if (samples == 2 || samples == 4 || samples == 8 || samples == 16)
        return 0;
    return uj_refuse(host, "samples is %d, but must be 2, 4, 8 or 16.", samples);
}

int uj_check_picture(const UnjagHost *host, const char *name, const UnjagFormat *format,
                     const UnjagPicture *picture)
{
    if (!picture)
        return uj_refuse(host, "The %s picture is null.", name);
    for (int p = 0; p < 4; p++)
        if (uj_has_plane(format, p) && !picture->data[p])
            return uj_refuse(host, "The %s picture lacks plane %d.", name, p);
    if (format->interleaved_chroma &&
        (picture->data[2] != picture->data[1] || picture->stride[2] != picture->stride[1]))
        return uj_refuse(
            host, "The %s picture's chroma is interleaved, so planes 1 and 2 must be the same.",
            name);
    return 0;
}

int uj_check_rects(const UnjagHost *host, const char *name, const UnjagRect *rects, int count)
{
    if (count < 0 || (count && !rects))
        return uj_refuse(host, "%s has no list of %d rectangles.", name, count);
    for (int i = 0; i < count; i++)
        if (rects[i].width < 0 || rects[i].height < 0)
            return uj_refuse(host, "%s has a rectangle of a negative size, %dx%d.", name,
                             rects[i].width, rects[i].height);
    return 0;
}

int uj_check_common(const UnjagHost *host, const UnjagCommon *common, UnjagView last_view)
{
    if (uj_check_range(host, "strength", common->strength, 0, 1) ||
        uj_check_range(host, "threshold", common->threshold, 0, 1) ||
        uj_check_range(host, "light", common->light, 0, UNJAG_LIGHT_PQ) ||
        uj_check_range(host, "protect", common->protect, 0, UNJAG_PROTECT_ALL) ||
        uj_check_range(host, "view", common->view, 0, last_view))
        return -EINVAL;
    return uj_check_rects(host, "spare", common->spare, common->nb_spare);
}

int uj_check_mask(const UnjagHost *host, const UnjagMask *mask)
{
    if (!mask)
        return 0;
    if (!mask->data)
        return uj_refuse(host, "The mask has no samples.");
    return uj_check_range(host, "The mask's depth", mask->depth, 8, 16);
}

int uj_check_buffer(const UnjagHost *host, const char *name, const UnjagBuffer *buffer, int width,
                    int height, int channels)
{
    if (!buffer)
        return uj_refuse(host, "The %s buffer is missing.", name);
    if (buffer->width != width || buffer->height != height)
        return uj_refuse(host, "The %s buffer is %dx%d, but must be %dx%d.", name, buffer->width,
                         buffer->height, width, height);
    for (int c = 0; c < channels; c++)
        if (!buffer->data[c])
            return uj_refuse(host, "The %s buffer needs %d channels.", name, channels);
    if (uj_check_range(host, "A buffer's type", buffer->type, 0, UNJAG_SAMPLE_FLOAT) ||
        (buffer->type == UNJAG_SAMPLE_INTEGER &&
         uj_check_range(host, "A buffer's depth in bits", buffer->bits, 8, 16)) ||
        (buffer->step && uj_check_range(host, "A buffer's step", buffer->step,
                                        uj_buffer_sample_size(buffer), INT_MAX)) ||
        uj_check_range(host, "depth_scale", buffer->depth_scale, 0, UNJAG_DEPTH_REVERSED) ||
        uj_check_range(host, "The velocity's unit", buffer->velocity_scale.unit, 0,
                       UNJAG_VELOCITY_NDC))
        return -EINVAL;
    return uj_check_range(host, "The velocity's gain", buffer->velocity_scale.gain, -FLT_MAX,
                          FLT_MAX);
}
