/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Light from sample values. */

#ifndef UNJAG_CORE_LIGHT_H
#define UNJAG_CORE_LIGHT_H

#include <math.h>

#include "core/common.h"
#include "unjag.h"

/* Above its knee, an HDR curve is close to an exponential, which a 16th power stands in for:
 * light = knee^2 + gain * ((1 + (sample - knee) / width)^16 - 1). Below, light is the square. */
typedef struct UjShoulder {
    int knee;
    float gain, width;
} UjShoulder;

#define UJ_SHOULDER_SQUARINGS 4

/* Light is the sample, squared `squarings` times. A blend depends only on the ratios of the lights
 * that meet, which these powers follow closely, and square roots undo them exactly alike on every
 * vector unit. */
typedef struct UjLight {
    int squarings; /* 0, 1, or with a shoulder UJ_SHOULDER_SQUARINGS */
    const UjShoulder *shoulder;
} UjLight;

UJ_INLINE UjLight uj_light(UnjagLight asked, const UnjagFormat *format)
{
    /* Fitted to BT.2100's mixes of any two values: within 5 of 1023 codes for HLG's scene light,
     * and 16 for PQ. */
    static const UjShoulder hlg = {1857, 0.1651f * UJ_WHITE * UJ_WHITE, 2.399f * UJ_WHITE};
    static const UjShoulder pq = {296, 0.01546f * UJ_WHITE * UJ_WHITE, 1.042f * UJ_WHITE};

    /* Premultiplied colour blended in light would outgrow its alpha. */
    const UnjagLight own =
        format->alpha == UNJAG_ALPHA_PREMULTIPLIED ? UNJAG_LIGHT_LINEAR : format->light;

    switch (asked == UNJAG_LIGHT_AUTO ? own : asked) {
    case UNJAG_LIGHT_LINEAR:
        return (UjLight){0, NULL};
    case UNJAG_LIGHT_HLG:
        return (UjLight){UJ_SHOULDER_SQUARINGS, &hlg};
    case UNJAG_LIGHT_PQ:
        return (UjLight){UJ_SHOULDER_SQUARINGS, &pq};
    default:
        return (UjLight){1, NULL};
    }
}

UJ_INLINE float uj_to_light(int sample, UjLight light)
{
    const UjShoulder *s = light.shoulder;

    if (!s)
        return light.squarings ? (float)sample * (float)sample : (float)sample;

    const float below = (float)uj_min(sample, s->knee);
    float above = 1 + (float)uj_max(sample - s->knee, 0) * (1 / s->width);

    for (int i = 0; i < UJ_SHOULDER_SQUARINGS; i++)
        above *= above;
    return below * below + (above - 1) * s->gain;
}

UJ_INLINE int uj_from_light(float v, UjLight light)
{
    const UjShoulder *s = light.shoulder;

    v = v > 0 ? v : 0;
    if (!s)
        return (int)lrintf(light.squarings ? sqrtf(v) : v);

    const float knee = (float)(s->knee * s->knee);
    float above = 1 + (v > knee ? v - knee : 0) * (1 / s->gain);

    for (int i = 0; i < UJ_SHOULDER_SQUARINGS; i++)
        above = sqrtf(above);
    return uj_min((int)lrintf(sqrtf(v)), s->knee) + (int)lrintf((above - 1) * s->width);
}

#ifdef VEC_LANES
UJ_INLINE vecf v_to_light(vec samples, UjLight light)
{
    const UjShoulder *s = light.shoulder;

    if (!s)
        return light.squarings ? f_mul(f_from(samples), f_from(samples)) : f_from(samples);

    const vecf below = f_from(v_min(samples, v_set(s->knee))), one = f_set(1);
    vecf above = f_add(one, f_mul(f_from(v_sub_u(samples, v_set(s->knee))), f_set(1 / s->width)));

    for (int i = 0; i < UJ_SHOULDER_SQUARINGS; i++)
        above = f_mul(above, above);
    return f_add(f_mul(below, below), f_mul(f_sub(above, one), f_set(s->gain)));
}

UJ_INLINE vec v_from_light(vecf v, UjLight light)
{
    const UjShoulder *s = light.shoulder;
    const vecf zero = f_set(0), one = f_set(1);

    v = f_max(v, zero);
    if (!s)
        return f_round(light.squarings ? f_sqrt(v) : v);

    const vecf knee = f_set((float)(s->knee * s->knee));
    vecf above = f_add(one, f_mul(f_max(f_sub(v, knee), zero), f_set(1 / s->gain)));

    for (int i = 0; i < UJ_SHOULDER_SQUARINGS; i++)
        above = f_sqrt(above);
    return v_min(f_round(f_sqrt(v)), v_set(s->knee)) +
           f_round(f_mul(f_sub(above, one), f_set(s->width)));
}
#endif

#endif
