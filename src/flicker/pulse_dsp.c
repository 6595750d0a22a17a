/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flicker/pulse_dsp.h"

static void agree_c(int16_t *dst, const int16_t *top, const int16_t *bottom, int patches)
{
    for (ptrdiff_t x = 0; x < uj_blocks(patches) * UJ_BLOCK; x++)
        dst[x] = uj_minmod(uj_minmod(top[2 * x], top[2 * x + 1]),
                           uj_minmod(bottom[2 * x], bottom[2 * x + 1]));
}

static void forget(UjSwings *s, int i)
{
    s->value[i] = s->extreme[i] = s->age[i] = 0;
    s->least[0][i] = s->least[1][i] = s->least[2][i] = 0;
}

/* Ends a swing at its extreme, where the next begins. */
static void turn(UjSwings *s, int i)
{
    const int size = abs(s->extreme[i]);

    s->least[2][i] = (int16_t)uj_min(s->least[1][i], size);
    s->least[1][i] = (int16_t)uj_min(s->least[0][i], size);
    s->least[0][i] = (int16_t)size;
    s->frames[1][i] = (int16_t)(s->frames[0][i] + s->age[i]);
    s->frames[0][i] = s->age[i];
    s->age[i] = 0;
    s->extreme[i] = s->value[i] = (int16_t)(s->value[i] - s->extreme[i]);
}

static void follow_c(int16_t *height, UjSwings *swings, const int16_t *change, int patches)
{
    for (int x = 0; x < uj_blocks(patches) * UJ_BLOCK; x++) {
        UjSwings *s = &swings[x / UJ_BLOCK];
        const int i = x % UJ_BLOCK;

        if (s->age[i] >= UJ_MAX_SWING_FRAMES)
            forget(s, i);

        const int value = uj_clip(s->value[i] + change[x], -UJ_MAX, UJ_MAX),
                  size = abs(s->extreme[i]);
        const int retreat = s->extreme[i] < 0 ? value - s->extreme[i] : s->extreme[i] - value;

        s->value[i] = (int16_t)value;
        s->age[i] = (int16_t)(s->age[i] + (size > UJ_MIN_SWING));
        if (retreat < 0)
            s->extreme[i] = s->value[i];
        else if (retreat > uj_max(UJ_MIN_SWING, size >> 3))
            turn(s, i);

        const int pulse = uj_max(s->least[2][i], uj_min(s->least[1][i], abs(s->extreme[i])));

        if (pulse > UJ_MIN_SWING && s->age[i] < s->frames[1][i])
            height[x] = (int16_t)uj_max(height[x], pulse);
    }
}

void uj_pulse_dsp_init(UjPulseDsp *dsp, UjIsa isa)
{
    *dsp = (UjPulseDsp){agree_c, follow_c};
    UJ_VEC_CALL(uj_pulse_dsp_init, dsp, isa);
}
