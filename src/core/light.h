/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Light from sample values. */

#ifndef UNJAG_CORE_LIGHT_H
#define UNJAG_CORE_LIGHT_H

#include <math.h>

#include "core/common.h"
#include "unjag.h"

/* Light is (sample + bias), squared `squarings` times. A blend depends only on the ratio of the
 * lights that meet, which these powers follow closely, and square roots undo them exactly alike on
 * every vector unit. */
typedef struct UjLight {
    int squarings;
    int bias;
} UjLight;

UJ_INLINE UjLight uj_light(UnjagLight asked, const UnjagFormat *format)
{
    /* Premultiplied colour blended in light would outgrow its alpha. */
    const UnjagLight own =
        format->alpha == UNJAG_ALPHA_PREMULTIPLIED ? UNJAG_LIGHT_LINEAR : format->light;

    switch (asked == UNJAG_LIGHT_AUTO ? own : asked) {
    case UNJAG_LIGHT_LINEAR:
        return (UjLight){0, 0};
    case UNJAG_LIGHT_HLG:
        return (UjLight){2, UJ_WHITE / 6};
    case UNJAG_LIGHT_PQ:
        return (UjLight){3, UJ_WHITE / 4};
    default:
        return (UjLight){1, 0};
    }
}

UJ_INLINE float uj_to_light(int sample, UjLight light)
{
    float v = (float)(sample + light.bias);

    for (int i = 0; i < light.squarings; i++)
        v *= v;
    return v;
}

UJ_INLINE int uj_from_light(float v, UjLight light)
{
    v = v > 0 ? v : 0;
    for (int i = 0; i < light.squarings; i++)
        v = sqrtf(v);
    return (int)lrintf(v) - light.bias;
}

#ifdef VEC_LANES
UJ_INLINE vecf v_to_light(vec samples, UjLight light)
{
    vecf v = f_from(samples + v_set(light.bias));

    for (int i = 0; i < light.squarings; i++)
        v = f_mul(v, v);
    return v;
}

UJ_INLINE vec v_from_light(vecf v, UjLight light)
{
    v = f_max(v, f_set(0));
    for (int i = 0; i < light.squarings; i++)
        v = f_sqrt(v);
    return f_round(v) - v_set(light.bias);
}
#endif

#endif
