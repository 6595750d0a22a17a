/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/buffer.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Samples converted at a time, on the stack. */
#define CHUNK 256

UJ_INLINE uint32_t load_word(const uint8_t *p, int size)
{
    uint16_t two;
    uint32_t four;

    if (size == 1)
        return *p;
    if (size == 2) {
        memcpy(&two, p, sizeof(two));
        return two;
    }
    memcpy(&four, p, sizeof(four));
    return four;
}

UJ_INLINE void load_words(uint32_t *restrict dst, const uint8_t *src, int count, int size,
                          ptrdiff_t step)
{
    /* With the step a constant, the compiler vectorises the planar case. */
    if (step == size)
        for (int i = 0; i < count; i++)
            dst[i] = load_word(src + (ptrdiff_t)i * size, size);
    else
        for (int i = 0; i < count; i++)
            dst[i] = load_word(src + i * step, size);
}

/* Each sample's bits, in this machine's order. */
static void read_words(uint32_t *dst, const UnjagBuffer *buffer, int channel, int x, int y,
                       int count)
{
    const int size = uj_buffer_sample_size(buffer);
    const ptrdiff_t step = buffer->step ? buffer->step : size;
    const uint8_t *src = uj_buffer_row(buffer, channel, y) + x * step;

    if (size == 1)
        load_words(dst, src, count, 1, step);
    else if (size == 2)
        load_words(dst, src, count, 2, step);
    else
        load_words(dst, src, count, 4, step);
    if (buffer->swapped)
        for (int i = 0; i < count; i++)
            dst[i] = __builtin_bswap32(dst[i]) >> (32 - 8 * size);
}

static float from_half(uint32_t half)
{
    const uint32_t size = half & 0x7fff;
    const uint32_t bits = (half & 0x8000) << 16 | size << 13 | (size >= 0x7c00 ? 0x7f800000 : 0);
    float v;

    /* Multiplying moves the exponent's bias, and is right for subnormal numbers too. */
    memcpy(&v, &bits, sizeof(v));
    return v * 0x1p112f;
}

static void to_floats(float *dst, const uint32_t *words, int count, const UnjagBuffer *buffer,
                      bool has_sign)
{
    if (buffer->type == UNJAG_SAMPLE_FLOAT) {
        memcpy(dst, words, count * sizeof(*dst));
    } else if (buffer->type == UNJAG_SAMPLE_HALF) {
        for (int i = 0; i < count; i++)
            dst[i] = from_half(words[i]);
    } else {
        const int zero = has_sign ? 1 << (buffer->bits - 1) : 0;
        const float one = (float)((1 << buffer->bits) - 1 - zero);

        for (int i = 0; i < count; i++)
            dst[i] = (float)((int)words[i] - zero) / one;
    }
}

void uj_read_floats(float *dst, const UnjagBuffer *buffer, int channel, int x, int y, int count,
                    bool has_sign)
{
    uint32_t words[CHUNK];

    for (int done = 0; done < count; done += CHUNK) {
        const int n = uj_min(count - done, CHUNK);

        read_words(words, buffer, channel, x + done, y, n);
        to_floats(dst + done, words, n, buffer, has_sign);
    }
}

void uj_depth_c(int16_t *dst, const void *src, int count, UnjagDepthScale scale)
{
    for (int x = 0; x < count; x++) {
        float v;
        int32_t bits;

        /* Both kinds of z-buffer hold the reciprocal of distance, whose logarithm runs backward. */
        memcpy(&v, (const uint8_t *)src + x * sizeof(v), sizeof(v));
        if (scale == UNJAG_DEPTH_DEVICE)
            v = 1 - v;
        if (scale != UNJAG_DEPTH_LINEAR)
            v = v > 0 ? v : 0;
        memcpy(&bits, &v, sizeof(bits));

        const int log_depth =
            uj_clip(((bits & INT32_MAX) >> UJ_DEPTH_SHIFT) - UJ_DEPTH_BIAS, 0, UJ_DEPTH_FAR);

        dst[x] = (int16_t)(scale == UNJAG_DEPTH_LINEAR ? log_depth : UJ_DEPTH_FAR - log_depth);
    }
}

int uj_depth_step(float share)
{
    return (int)lrintf(log2f(1 + share) * UJ_DEPTH_DOUBLING);
}

/* A stretch of a row as floats: the buffer's own if they lie side by side, or else a copy. */
typedef struct Floats {
    const void *values;
    int count;
    float copy[CHUNK];
} Floats;

static void fetch_floats(Floats *floats, const UnjagBuffer *buffer, int channel, int x, int y,
                         bool has_sign)
{
    if (buffer->type == UNJAG_SAMPLE_FLOAT && uj_buffer_is_planar(buffer)) {
        floats->values = uj_buffer_row(buffer, channel, y) + x * sizeof(float);
        floats->count = buffer->width - x;
        return;
    }
    floats->values = floats->copy;
    floats->count = uj_min(buffer->width - x, CHUNK);
    uj_read_floats(floats->copy, buffer, channel, x, y, floats->count, has_sign);
}

void uj_read_depth(const UjBufferDsp *dsp, int16_t *dst, const UnjagBuffer *buffer, int y)
{
    Floats floats;

    for (int x = 0; x < buffer->width; x += floats.count) {
        fetch_floats(&floats, buffer, 0, x, y, false);
        dsp->depth(dst + x, floats.values, floats.count, buffer->depth_scale);
    }
}

/* Floats that hold small whole numbers differ in their top bits only, and colours in one byte. */
static uint32_t stir(uint32_t hash, uint32_t word)
{
    hash = (hash ^ word ^ word >> 16) * 0x9e3779b1;
    return hash ^ hash >> 15;
}

void uj_read_id(int16_t *dst, const UnjagBuffer *buffer, int y)
{
    const int size = uj_buffer_sample_size(buffer);
    const bool exact = size < 4 && !buffer->data[1];
    uint32_t words[CHUNK], hash[CHUNK];

    if (exact && size == 2 && uj_buffer_is_planar(buffer)) {
        memcpy(dst, uj_buffer_row(buffer, 0, y), buffer->width * sizeof(*dst));
        return;
    }
    for (int x = 0; x < buffer->width; x += CHUNK) {
        const int n = uj_min(buffer->width - x, CHUNK);

        memset(hash, 0, sizeof(hash));
        for (int c = 0; c < 4 && buffer->data[c]; c++) {
            read_words(words, buffer, c, x, y, n);
            for (int i = 0; i < n; i++)
                hash[i] = exact ? words[i] : stir(hash[i], words[i]);
        }
        for (int i = 0; i < n; i++)
            dst[x + i] = (int16_t)hash[i];
    }
}

void uj_velocity_c(int16_t *dst, const void *src, int count, float gain, int most)
{
    for (int x = 0; x < count; x++) {
        float v;

        memcpy(&v, (const uint8_t *)src + x * sizeof(v), sizeof(v));
        v *= gain;
        v = fabsf(v) <= FLT_MAX ? copysignf(fminf(fabsf(v), UNJAG_MAX_SIZE), v) : 0;
        dst[x] = (int16_t)uj_clip((int)(v * UJ_VELOCITY_STEPS + (UJ_VELOCITY_BIAS + 0.5f)) -
                                      UJ_VELOCITY_BIAS,
                                  -most, most);
    }
}

void uj_read_velocity(const UjBufferDsp *dsp, int16_t *dst, const UnjagBuffer *buffer, int axis,
                      int y, int most)
{
    const UnjagVelocityScale *scale = &buffer->velocity_scale;
    const int width = buffer->width;
    const float extent = (float)(axis ? buffer->height : width);
    const float unit = scale->unit == UNJAG_VELOCITY_SCREEN ? extent
                       : scale->unit == UNJAG_VELOCITY_NDC  ? extent / 2
                                                            : 1;
    const bool negate = !scale->backward != (axis && scale->y_up);
    const float gain = (scale->gain != 0 ? scale->gain : 1) * (negate ? -unit : unit);
    Floats floats;

    for (int x = 0; x < width; x += floats.count) {
        fetch_floats(&floats, buffer, axis, x, y, true);
        dsp->velocity(dst + x, floats.values, floats.count, gain, most);
    }
}

void uj_buffer_dsp_init(UjBufferDsp *dsp, UjIsa isa)
{
    *dsp = (UjBufferDsp){uj_depth_c, uj_normal_c, uj_velocity_c};
    UJ_VEC_CALL(uj_buffer_dsp_init, dsp, isa);
}
