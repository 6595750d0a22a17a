/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <float.h>

#include "core/vec.h"
#include "core/buffer.h"

/* Bytes ahead. A depth buffer is far larger than the caches, and the hardware stops at each page.
 */
#define PREFETCH 4096

typedef int32_t vbits __attribute__((vector_size(sizeof(vhalf))));

UJ_INLINE vbits log_depth_of(const uint8_t *src, UnjagDepthScale scale)
{
    const vhalf sample = (vhalf)v_load(src);
    const vhalf v = scale == UNJAG_DEPTH_DEVICE ? 1 - sample : sample;
    const vbits size = scale == UNJAG_DEPTH_LINEAR ? (vbits)v & INT32_MAX : (vbits)v & (v > 0);

    return (size >> UJ_DEPTH_SHIFT) - UJ_DEPTH_BIAS;
}

UJ_INLINE void depth_as(int16_t *dst, const uint8_t *src, int count, UnjagDepthScale scale)
{
    int x = 0;

    for (; x + VEC_LANES <= count; x += VEC_LANES, src += 2 * sizeof(vhalf)) {
        const vec log_depth = v_positive(
            v_narrow((vec)log_depth_of(src, scale), (vec)log_depth_of(src + sizeof(vhalf), scale)));

        __builtin_prefetch(src + PREFETCH);
        __builtin_prefetch(src + PREFETCH + sizeof(vhalf));
        v_store(dst + x, scale == UNJAG_DEPTH_LINEAR ? log_depth : UJ_DEPTH_FAR - log_depth);
    }
    uj_depth_c(dst + x, src, count - x, scale);
}

static void depth(int16_t *dst, const void *src, int count, UnjagDepthScale scale)
{
    if (scale == UNJAG_DEPTH_LINEAR)
        depth_as(dst, src, count, UNJAG_DEPTH_LINEAR);
    else if (scale == UNJAG_DEPTH_DEVICE)
        depth_as(dst, src, count, UNJAG_DEPTH_DEVICE);
    else
        depth_as(dst, src, count, UNJAG_DEPTH_REVERSED);
}

UJ_INLINE vec component_of(const uint8_t *src, float gain)
{
    const vbits bits = (vbits)v_load(src);
    const vhalf usable = (vhalf)(bits & ((vhalf)(bits & INT32_MAX) <= 2));

    return (vec) __builtin_convertvector(usable * gain, vbits);
}

static void normal(int16_t *dst, const void *floats, int count, float gain)
{
    const uint8_t *src = floats;
    int x = 0;

    for (; x + VEC_LANES <= count; x += VEC_LANES, src += 2 * sizeof(vhalf)) {
        const vec v = v_narrow(component_of(src, gain), component_of(src + sizeof(vhalf), gain));

        __builtin_prefetch(src + PREFETCH);
        __builtin_prefetch(src + PREFETCH + sizeof(vhalf));
        v_store(dst + x, v_clip(v, v_set(-UJ_NORMAL_ONE), v_set(UJ_NORMAL_ONE)));
    }
    uj_normal_c(dst + x, src, count - x, gain);
}

UJ_INLINE vec steps_of(const uint8_t *src, float gain)
{
    const vbits pixels = (vbits)((vhalf)v_load(src) * gain), size = pixels & INT32_MAX;
    const vbits within = (vhalf)size < UNJAG_MAX_SIZE, limit = (vbits)f_set(UNJAG_MAX_SIZE).lo;
    const vbits held = (size & within) | (limit & ~within) | (pixels & INT32_MIN);
    const vhalf v = (vhalf)(held & ((vhalf)size <= FLT_MAX));

    return (vec)(__builtin_convertvector(v * UJ_VELOCITY_STEPS + (UJ_VELOCITY_BIAS + 0.5f), vbits) -
                 UJ_VELOCITY_BIAS);
}

static void velocity(int16_t *dst, const void *floats, int count, float gain, int most)
{
    const uint8_t *src = floats;
    int x = 0;

    for (; x + VEC_LANES <= count; x += VEC_LANES, src += 2 * sizeof(vhalf)) {
        const vec v = v_narrow(steps_of(src, gain), steps_of(src + sizeof(vhalf), gain));

        __builtin_prefetch(src + PREFETCH);
        __builtin_prefetch(src + PREFETCH + sizeof(vhalf));
        v_store(dst + x, v_clip(v, v_set(-most), v_set(most)));
    }
    uj_velocity_c(dst + x, src, count - x, gain, most);
}

void UJ_VEC(uj_buffer_dsp_init)(UjBufferDsp *dsp)
{
    *dsp = (UjBufferDsp){depth, normal, velocity};
}
