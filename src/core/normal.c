/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reading normals, in the layouts that renderers store them in. */

#include <math.h>
#include <string.h>

#include "core/buffer.h"
#include "core/check.h"

/* Samples decoded at a time, on the stack. */
#define CHUNK 256

/* uj_check_normals() looks at this many points each way. */
#define PROBES 8

void uj_normal_c(int16_t *dst, const void *src, int count, float gain)
{
    for (int x = 0; x < count; x++) {
        float v;

        memcpy(&v, (const uint8_t *)src + x * sizeof(v), sizeof(v));
        v = fabsf(v) <= 2 ? v * gain : 0;
        dst[x] = (int16_t)uj_clip((int)v, -UJ_NORMAL_ONE, UJ_NORMAL_ONE);
    }
}

int uj_crease_of(float degrees)
{
    return (int)lrint((1 - cos(degrees * M_PI / 180)) * UJ_NORMAL_ONE / 2);
}

static int channels_of(const UnjagBuffer *buffer)
{
    return buffer->normal_layout == UNJAG_NORMAL_XYZ ? 3 : 2;
}

/* The square holds an octahedron: its front half in the middle, and its back half folded out into
 * the corners. */
static void unfold_octahedron(float *x, float *y, float *z)
{
    *z = 1 - fabsf(*x) - fabsf(*y);

    const float fold = *z < 0 ? -*z : 0;

    *x -= copysignf(fold, *x);
    *y -= copysignf(fold, *y);

    const float length = sqrtf(*x * *x + *y * *y + *z * *z);

    *x /= length;
    *y /= length;
    *z /= length;
}

static void decode(float v[3][CHUNK], const UnjagBuffer *buffer, int x, int y, int count)
{
    for (int c = 0; c < channels_of(buffer); c++)
        uj_read_floats(v[c], buffer, c, x, y, count, true);
    if (buffer->normal_layout == UNJAG_NORMAL_OCTAHEDRAL) {
        for (int i = 0; i < count; i++)
            unfold_octahedron(&v[0][i], &v[1][i], &v[2][i]);
    } else if (buffer->normal_layout == UNJAG_NORMAL_XY) {
        for (int i = 0; i < count; i++) {
            const float rest = 1 - v[0][i] * v[0][i] - v[1][i] * v[1][i];

            v[2][i] = sqrtf(rest > 0 ? rest : 0);
        }
    }
}

void uj_read_normal(const UjBufferDsp *dsp, int16_t *const dst[3], const UnjagBuffer *buffer, int y)
{
    const bool flips = buffer->normal_z_away && buffer->normal_layout != UNJAG_NORMAL_XY;
    const float gain[3] = {UJ_NORMAL_ONE, UJ_NORMAL_ONE, flips ? -UJ_NORMAL_ONE : UJ_NORMAL_ONE};
    float v[3][CHUNK];

    if (channels_of(buffer) == 3 && buffer->type == UNJAG_SAMPLE_FLOAT &&
        uj_buffer_is_planar(buffer)) {
        for (int c = 0; c < 3; c++)
            dsp->normal(dst[c], uj_buffer_row(buffer, c, y), buffer->width, gain[c]);
        return;
    }
    for (int x = 0; x < buffer->width; x += CHUNK) {
        const int count = uj_min(buffer->width - x, CHUNK);

        decode(v, buffer, x, y, count);
        for (int c = 0; c < 3; c++)
            dsp->normal(dst[c] + x, v[c], count, gain[c]);
    }
}

int uj_check_normals(const UnjagHost *host, const UnjagBuffer *buffer, int width, int height,
                     bool *are_known)
{
    int unit = 0, other = 0;
    float v[3][CHUNK];

    if (!buffer)
        return uj_refuse(host, "The normal buffer is missing.");
    if (uj_check_buffer(host, "normal", buffer, width, height, channels_of(buffer)) ||
        uj_check_range(host, "normal_layout", buffer->normal_layout, 0, UNJAG_NORMAL_OCTAHEDRAL))
        return -EINVAL;
    for (int i = 0; !*are_known && i < PROBES * PROBES; i++) {
        decode(v, buffer, (2 * (i % PROBES) + 1) * width / (2 * PROBES),
               (2 * (i / PROBES) + 1) * height / (2 * PROBES), 1);

        const float length = sqrtf(v[0][0] * v[0][0] + v[1][0] * v[1][0] + v[2][0] * v[2][0]);

        /* A background that was cleared to black, white or zero says nothing. */
        if (fabsf(length - 1) < 0.1f)
            unit++;
        else if (isfinite(length) && (v[0][0] != v[1][0] || v[1][0] != v[2][0]))
            other++;
    }
    if (other > 4 * unit && other > PROBES * PROBES / 2)
        return uj_refuse(host, "The normal buffer does not hold unit vectors. It is another kind "
                               "of buffer, or normal_layout is wrong.");
    *are_known |= unit > 0;
    return 0;
}
