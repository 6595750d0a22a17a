/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "geometry/planes.h"

typedef struct Sample {
    int channel[UJ_PLANE_CHANNELS];
} Sample;

static Sample place_at(const UjPlanes *p, int place, int x)
{
    Sample s;

    for (int c = 0; c < UJ_PLANE_CHANNELS; c++)
        s.channel[c] = p->value[c][place][x];
    return s;
}

static Sample centre_at(const UjPlanes *p, int tap, int x)
{
    Sample s;

    for (int c = 0; c < UJ_PLANE_CHANNELS; c++)
        s.channel[c] = p->centre[tap][c][x];
    return s;
}

/* The product of a normal and the way between two points, as a share of their distance: the points
 * are `deeper` steps apart along the line of sight, and `way` across it. */
static int from_plane(const UjPlanes *p, const int *normal, int x, int deeper, UjWay way)
{
    const int facing =
        uj_scale(normal[0], p->right[x]) + uj_scale(normal[1], p->up) - (normal[2] >> 2);

    return abs(uj_scale(deeper * 64, facing) + uj_scale(normal[0], way.right) +
               uj_scale(normal[1], way.up));
}

static int cost(const UjPlanes *p, Sample a, Sample b, int x, UjWay way)
{
    const int deeper = uj_clip(b.channel[UJ_PLANE_DEPTH] - a.channel[UJ_PLANE_DEPTH],
                               -UJ_MAX_DEPTH_STEPS, UJ_MAX_DEPTH_STEPS);
    const int distance =
        uj_max(from_plane(p, a.channel, x, deeper, way), from_plane(p, b.channel, x, deeper, way));
    const int crease = uj_scale(16 * uj_min(uj_crease(a.channel, b.channel), 2047), p->crease_gain);

    return uj_min(distance + crease, UJ_MAX_COST);
}

/* At an even scale the centre lies between four samples. It is on a surface that holds both ends of
 * a diagonal; where an edge parts them two and two, the colour could be either side's. */
static void centre_c(int16_t *const centre[UJ_PLANE_CHANNELS], int16_t *spread, const UjPlanes *p,
                     int width)
{
    const int first = uj_central_place(p->scale), right = !(p->scale & 1), below = right * p->scale;
    const int apart = right * p->pixel / p->scale;

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        const Sample a = place_at(p, first, x), b = place_at(p, first + right, x);
        const Sample c = place_at(p, first + below, x), d = place_at(p, first + below + right, x);
        const int falling = cost(p, a, d, x, (UjWay){apart, -apart});
        const int rising = cost(p, c, b, x, (UjWay){apart, apart});
        const Sample from = falling > rising ? c : a, to = falling > rising ? b : d;

        for (int i = 0; i < UJ_PLANE_CHANNELS; i++)
            centre[i][x] = (int16_t)(from.channel[i] + ((to.channel[i] - from.channel[i]) >> 1));
        spread[x] = (int16_t)uj_min(falling, rising);
    }
}

/* A place on its own pixel's surface has that colour, so texture is not blurred. Any other takes
 * from the five shaded samples by similarity, which falls to nothing at twice the least cost. */
static void weigh_place(int tap[UJ_NEAR_TAPS], const UjPlanes *p, int place, int x)
{
    const Sample sample = place_at(p, place, x);
    int costs[UJ_NEAR_TAPS + 1], similarity[UJ_NEAR_TAPS + 1], least = UJ_MAX_COST, sum = 0;

    for (int t = UJ_NEAR_TAPS; t >= 0; t--) {
        const int unlike = cost(p, sample, centre_at(p, t, x), x, uj_way_to_tap(p, place, t));

        costs[t] = uj_min(unlike + p->spread[t][x], UJ_MAX_COST);
        least = uj_min(least, costs[t]);
        if (costs[UJ_NEAR_TAPS] < p->tolerance)
            return;
    }
    for (int t = 0; t <= UJ_NEAR_TAPS; t++) {
        similarity[t] = uj_max(2 * least + p->tolerance - costs[t], 0);
        sum += similarity[t];
    }
    for (int t = 0; t < UJ_NEAR_TAPS; t++)
        tap[t] += uj_scale(uj_ratio(similarity[t], sum), uj_place_share(p->scale));
}

static void reconstruct_c(const UjWeights *weights, const UjPlanes *p, int width)
{
    UJ_ASSERT(p->scale >= 2 && p->scale <= UNJAG_MAX_SCALE && p->tolerance > 0);
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        int tap[UJ_NEAR_TAPS] = {0};

        for (int place = 0; place < p->scale * p->scale; place++)
            weigh_place(tap, p, place, x);
        uj_put_taps(weights, x, tap);
    }
}

void uj_plane_dsp_init(UjPlaneDsp *dsp, UjIsa isa)
{
    *dsp = (UjPlaneDsp){centre_c, reconstruct_c};
    UJ_VEC_CALL(uj_plane_dsp_init, dsp, isa);
}
