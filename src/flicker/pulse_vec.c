/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "flicker/pulse_dsp.h"

UJ_INLINE vec minmod(vec a, vec b)
{
    return v_clip(v_set(0), v_min(a, b), v_max(a, b));
}

/* Of each two neighbouring columns, as int32_t. */
UJ_INLINE vec agree_pairs(const int16_t *top, const int16_t *bottom)
{
    const vec columns = minmod(v_load(top), v_load(bottom));
    const wvec first = w_dot(columns, ~v_ramp() & 1), second = (wvec)columns >> 16;

    /* The upper halves hold signs, 0 or -1, and are replaced by the result's. */
    return (vec)w_dot(minmod((vec)first, (vec)second), ~v_ramp() & 1);
}

static void agree(int16_t *dst, const int16_t *top, const int16_t *bottom, int patches)
{
    for (ptrdiff_t x = 0; x < uj_blocks(patches) * UJ_BLOCK; x += VEC_LANES) {
        const ptrdiff_t left = 2 * x, right = left + VEC_LANES;

        v_store(dst + x, v_narrow(agree_pairs(top + left, bottom + left),
                                  agree_pairs(top + right, bottom + right)));
    }
}

static void follow(int16_t *height, UjSwings *swings, const int16_t *change, int patches)
{
    const vec zero = v_set(0), min_swing = v_set(UJ_MIN_SWING);

    for (int x = 0; x < uj_blocks(patches) * UJ_BLOCK; x += VEC_LANES) {
        UjSwings *s = &swings[x / UJ_BLOCK];
        const int i = x % UJ_BLOCK;
        const vmask kept = v_gt(v_set(UJ_MAX_SWING_FRAMES), v_load(s->age + i));
        const vec one = v_keep(kept, v_load(s->least[0] + i));
        const vec two = v_keep(kept, v_load(s->least[1] + i));
        const vec three = v_keep(kept, v_load(s->least[2] + i));
        const vec extreme = v_keep(kept, v_load(s->extreme + i)), size = v_abs(extreme);
        const vec value = v_clip(v_keep(kept, v_load(s->value + i)) + v_load(change + x),
                                 v_set(-UJ_MAX), v_set(UJ_MAX));
        const vec age = v_keep(kept, v_load(s->age + i)) + v_keep(v_gt(size, min_swing), v_set(1));
        const vec retreat = v_negate_if(v_gt(zero, extreme), extreme - value);
        const vmask turns = v_gt(retreat, v_max(min_swing, size >> 3));

        const vec new_value = value - v_keep(turns, extreme);
        const vec new_extreme = v_select(m_or(turns, v_gt(zero, retreat)), new_value, extreme);
        const vec new_age = v_select(turns, zero, age);
        const vec new_two = v_select(turns, v_min(one, size), two);
        const vec new_three = v_select(turns, v_min(two, size), three);
        const vec length = v_load(s->frames[0] + i);
        const vec period = v_select(turns, length + age, v_load(s->frames[1] + i));
        const vec pulse = v_max(new_three, v_min(new_two, v_abs(new_extreme)));
        const vmask counts = m_and(v_gt(pulse, min_swing), v_gt(period, new_age));

        v_store(s->value + i, new_value);
        v_store(s->extreme + i, new_extreme);
        v_store(s->age + i, new_age);
        v_store(s->least[0] + i, v_select(turns, size, one));
        v_store(s->least[1] + i, new_two);
        v_store(s->least[2] + i, new_three);
        v_store(s->frames[0] + i, v_select(turns, age, length));
        v_store(s->frames[1] + i, period);
        v_store(height + x, v_max(v_load(height + x), v_keep(counts, pulse)));
    }
}

void UJ_VEC(uj_pulse_dsp_init)(UjPulseDsp *dsp)
{
    *dsp = (UjPulseDsp){agree, follow};
}
