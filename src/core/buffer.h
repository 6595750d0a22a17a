/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Rows of side buffers, on one scale however the renderer wrote them. Each reader writes
 * buffer->width values and leaves a working row's margins to uj_fill_margins(). */

#ifndef UNJAG_CORE_BUFFER_H
#define UNJAG_CORE_BUFFER_H

#include "core/common.h"
#include "core/cpu.h"
#include "unjag.h"

/* Working depth is the logarithm of distance, from 0 to UJ_DEPTH_FAR, so a difference is a ratio of
 * distances. It is a float's own bits: straight within each doubling, where a step is 0.1% to
 * 0.2%. */
#define UJ_DEPTH_DOUBLING 512
#define UJ_DEPTH_FAR      INT16_MAX
#define UJ_DEPTH_SHIFT    14
#define UJ_DEPTH_BIAS     ((127 - 32) * UJ_DEPTH_DOUBLING)

/* A working normal has x to the right, y up and z toward the camera, and this length. */
#define UJ_NORMAL_ONE 8191

typedef struct UjBufferDsp {
    /* src is floats, which need no alignment. */
    void (*depth)(int16_t *dst, const void *src, int count, UnjagDepthScale scale);

    /* One component of normals, times UJ_NORMAL_ONE or its negative. Beyond 2, or NaN, is zero. */
    void (*normal)(int16_t *dst, const void *src, int count, float gain);

    /* Likewise, to what uj_read_velocity() gives. `gain` makes pixels of the floats. */
    void (*velocity)(int16_t *dst, const void *src, int count, float gain, int most);
} UjBufferDsp;

void uj_buffer_dsp_init(UjBufferDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_buffer_dsp_init, UjBufferDsp);

void uj_depth_c(int16_t *dst, const void *src, int count, UnjagDepthScale scale);
void uj_normal_c(int16_t *dst, const void *src, int count, float gain);

/* The difference in working depth between a surface and one farther by this share of its
 * distance. */
int uj_depth_step(float share);

void uj_read_depth(const UjBufferDsp *dsp, int16_t *dst, const UnjagBuffer *buffer, int y);

void uj_read_normal(const UjBufferDsp *dsp, int16_t *const dst[3], const UnjagBuffer *buffer,
                    int y);

/* As uj_check_buffer(). Until a buffer has shown some unit vectors, which sets *are_known, it also
 * refuses one that is mostly something else. */
int uj_check_normals(const UnjagHost *host, const UnjagBuffer *buffer, int width, int height,
                     bool *are_known);

/* How much two working normals differ: their squared distance, which is 4095 at a right angle. */
UJ_INLINE int uj_crease(const int a[3], const int b[3])
{
    int sum = 0;

    for (int c = 0; c < 3; c++)
        sum += uj_scale(a[c] - b[c], a[c] - b[c]);
    return sum;
}

#ifdef VEC_LANES
UJ_INLINE vec v_crease(const vec a[3], const vec b[3])
{
    vec sum = v_set(0);

    for (int c = 0; c < 3; c++)
        sum += v_scale(a[c] - b[c], a[c] - b[c]);
    return sum;
}
#endif

/* uj_crease() of normals that are this far apart. */
int uj_crease_of(float degrees);

/* Only equality means anything. One integer channel is exact; floats and colours are hashed. */
void uj_read_id(int16_t *dst, const UnjagBuffer *buffer, int y);

#define UJ_VELOCITY_STEPS 32 /* to a pixel */

/* Adding this and a half makes truncation round. */
#define UJ_VELOCITY_BIAS (UNJAG_MAX_SIZE * UJ_VELOCITY_STEPS)

/* The steps from here to where the surface was in the previous frame, rightward on axis 0 and
 * downward on axis 1, up to `most` either way. What is not finite is 0. */
void uj_read_velocity(const UjBufferDsp *dsp, int16_t *dst, const UnjagBuffer *buffer, int axis,
                      int y, int most);
void uj_velocity_c(int16_t *dst, const void *src, int count, float gain, int most);

/* Samples x to x + count of a channel as UnjagSampleType describes them, NaN and all. */
void uj_read_floats(float *dst, const UnjagBuffer *buffer, int channel, int x, int y, int count,
                    bool has_sign);

UJ_INLINE int uj_buffer_sample_size(const UnjagBuffer *buffer)
{
    return buffer->type == UNJAG_SAMPLE_FLOAT                      ? 4
           : buffer->type == UNJAG_SAMPLE_HALF || buffer->bits > 8 ? 2
                                                                   : 1;
}

UJ_INLINE const uint8_t *uj_buffer_row(const UnjagBuffer *buffer, int channel, int y)
{
    return buffer->data[channel] + y * buffer->stride[channel];
}

/* Whether a row is a plain array of samples. */
UJ_INLINE bool uj_buffer_is_planar(const UnjagBuffer *buffer)
{
    return !buffer->swapped && (!buffer->step || buffer->step == uj_buffer_sample_size(buffer));
}

#endif
