/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"
#include "geometry/planes.h"

typedef struct Sample {
    vec channel[UJ_PLANE_CHANNELS];
} Sample;

UJ_INLINE Sample place_at(const UjPlanes *p, int place, int x)
{
    Sample s;

    for (int c = 0; c < UJ_PLANE_CHANNELS; c++)
        s.channel[c] = v_load(p->value[c][place] + x);
    return s;
}

UJ_INLINE vec from_plane(const UjPlanes *p, const vec *normal, int x, vec deeper, UjWay way)
{
    const vec facing = v_scale(normal[0], v_load(p->right + x)) + v_scale(normal[1], v_set(p->up)) -
                       (normal[2] >> 2);

    return v_abs(v_scale(v_shl(deeper, 6), facing) + v_scale(normal[0], v_set(way.right)) +
                 v_scale(normal[1], v_set(way.up)));
}

UJ_INLINE vec cost(const UjPlanes *p, Sample a, Sample b, int x, UjWay way)
{
    const vec deeper = v_clip(b.channel[UJ_PLANE_DEPTH] - a.channel[UJ_PLANE_DEPTH],
                              v_set(-UJ_MAX_DEPTH_STEPS), v_set(UJ_MAX_DEPTH_STEPS));
    const vec distance =
        v_max(from_plane(p, a.channel, x, deeper, way), from_plane(p, b.channel, x, deeper, way));
    const vec crease = v_shl(v_min(v_crease(a.channel, b.channel), v_set(2047)), 4);

    return v_min_u(v_add_u(distance, v_scale(crease, v_set(p->crease_gain))), v_set(UJ_MAX_COST));
}

static void centre(int16_t *const centre[UJ_PLANE_CHANNELS], int16_t *spread, const UjPlanes *p,
                   int width)
{
    const int first = uj_central_place(p->scale), right = !(p->scale & 1), below = right * p->scale;
    const int apart = right * p->pixel / p->scale;

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const Sample a = place_at(p, first, x), b = place_at(p, first + right, x);
        const Sample c = place_at(p, first + below, x), d = place_at(p, first + below + right, x);
        const vec falling = cost(p, a, d, x, (UjWay){apart, -apart});
        const vec rising = cost(p, c, b, x, (UjWay){apart, apart});
        const vmask rises = v_gt(falling, rising);

        for (int i = 0; i < UJ_PLANE_CHANNELS; i++) {
            const vec from = v_select(rises, c.channel[i], a.channel[i]);
            const vec to = v_select(rises, b.channel[i], d.channel[i]);

            v_store(centre[i] + x, from + ((to - from) >> 1));
        }
        v_store(spread + x, v_min(falling, rising));
    }
}

UJ_INLINE vec cost_of_tap(const UjPlanes *p, Sample sample, int tap, int x, UjWay way)
{
    Sample shaded;

    for (int c = 0; c < UJ_PLANE_CHANNELS; c++)
        shaded.channel[c] = v_load(p->centre[tap][c] + x);
    return v_min(cost(p, sample, shaded, x, way) + v_load(p->spread[tap] + x), v_set(UJ_MAX_COST));
}

UJ_INLINE void weigh_place(vec tap[UJ_NEAR_TAPS], const UjPlanes *p, int place, int x,
                           const UjWay *ways, int share)
{
    const Sample sample = place_at(p, place, x);
    const vec own = cost_of_tap(p, sample, UJ_NEAR_TAPS, x, ways[UJ_NEAR_TAPS]);
    const vmask is_apart = v_gt(own, v_set(p->tolerance - 1));
    vec costs[UJ_NEAR_TAPS], least = own;

    if (!m_any(is_apart))
        return;
    for (int t = 0; t < UJ_NEAR_TAPS; t++) {
        costs[t] = cost_of_tap(p, sample, t, x, ways[t]);
        least = v_min(least, costs[t]);
    }

    const vec limit = least + least + v_set(p->tolerance);
    vec sum = v_sub_u(limit, own);

    for (int t = 0; t < UJ_NEAR_TAPS; t++)
        sum += v_sub_u(limit, costs[t]);
    for (int t = 0; t < UJ_NEAR_TAPS; t++)
        tap[t] += v_scale(v_ratio(v_sub_u(limit, costs[t]), sum), v_keep(is_apart, v_set(share)));
}

static void reconstruct(const UjWeights *weights, const UjPlanes *p, int width)
{
    const int places = p->scale * p->scale, share = uj_place_share(p->scale);
    UjWay ways[UNJAG_MAX_SCALE * UNJAG_MAX_SCALE][UJ_NEAR_TAPS + 1];

    UJ_ASSERT(p->scale >= 2 && p->scale <= UNJAG_MAX_SCALE && p->tolerance > 0);
    for (int place = 0; place < places; place++)
        for (int t = 0; t <= UJ_NEAR_TAPS; t++)
            ways[place][t] = uj_way_to_tap(p, place, t);
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        vec tap[UJ_NEAR_TAPS] = {{0}};

        for (int place = 0; place < places; place++)
            weigh_place(tap, p, place, x, ways[place], share);
        v_put_taps(weights, x, tap);
    }
}

void UJ_VEC(uj_plane_dsp_init)(UjPlaneDsp *dsp)
{
    *dsp = (UjPlaneDsp){centre, reconstruct};
}
