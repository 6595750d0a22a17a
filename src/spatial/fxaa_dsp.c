/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/fxaa.h"

/* A pixel's surroundings, turned so that its edge is horizontal. */
typedef struct Oriented {
    UjRows guide;
    int x;
    bool is_vertical;
} Oriented;

UJ_INLINE int at(Oriented v, int along, int across)
{
    return v.is_vertical ? v.guide[along][v.x + across] : v.guide[across][v.x + along];
}

/* The second difference across the edge, in three places along it. */
UJ_INLINE int curvature(Oriented v)
{
    int sum = 0;

    for (int i = -1; i <= 1; i++)
        sum += abs(at(v, i, -1) + at(v, i, 1) - 2 * at(v, i, 0)) * (i ? 1 : 2);
    return sum;
}

typedef struct End {
    int distance; /* in half pixels */
    int change;   /* of the sum of the pair of pixels; 0 if the end is out of reach */
    int behind;   /* the change of the pixel on the far side from the edge */
} End;

/* Follows the pair of pixels across the edge until its sum changes. */
static End find_end(const UjFxaaRow *row, Oriented v, int side, int way)
{
    const int own = at(v, 0, 0), other = at(v, 0, side);
    int passed = 0;

    for (int i = 0; i < row->nb_probes; i++) {
        const int distance = row->probe[i], along = way * distance;
        const int change = at(v, along, 0) + at(v, along, side) - own - other;

        if (abs(change) > abs(other - own) >> 1)
            return (End){passed + distance, change, at(v, along, -side) - at(v, 0, -side)};
        passed = distance;
    }
    return (End){2 * passed + 1, 0, 0};
}

/* Only the half of a run that ends in a step toward the neighbour takes from it. A stair steps one
 * line at a time; at a box's corner the line behind ends as well. */
static int edge_weight(const UjFxaaRow *row, Oriented v, int side)
{
    const int sign = at(v, 0, side) < at(v, 0, 0) ? -1 : 1;
    const End back = find_end(row, v, side, -1), ahead = find_end(row, v, side, 1);
    const End near = back.distance < ahead.distance ? back : ahead;
    const int length = back.distance + ahead.distance;

    if (sign * near.change <= 0 || (row->keeps_corners && length > 2 * UJ_FXAA_ROUNDED &&
                                    2 * sign * near.behind > sign * near.change))
        return 0;
    return uj_ratio(abs(back.distance - ahead.distance), 2 * length);
}

/* Rises with how far the pixel stands out from the mean around it. */
static int subpixel_weight(const UjFxaaRow *row, int x)
{
    UjRows g = row->guide;
    const UjRange range = uj_cross_range(g, x);
    const int sides = g[-1][x] + g[1][x] + g[0][x - 1] + g[0][x + 1];
    const int corners = g[-1][x - 1] + g[-1][x + 1] + g[1][x - 1] + g[1][x + 1];

    /* Both are six times too large. A straight edge gives one third. */
    const int apart = abs(sides + (corners >> 1) - 6 * g[0][x]);
    const int contrast = range.high - range.low;

    if (row->is_tuned)
        return uj_scale(uj_ratio(uj_max(apart - 2 * contrast, 0), 4 * contrast + 1), row->subpixel);

    const int t = uj_ratio(apart, 6 * contrast + 1), square = uj_scale(t, t);
    const int eased = uj_min(square + 2 * uj_scale(square, UJ_ONE - t), UJ_ONE);

    return uj_scale(uj_scale(eased, eased), row->subpixel);
}

static int restraint(const UjFxaaRow *row, Oriented v, int side)
{
    const int own = at(v, 0, 0), other = at(v, 0, side), sign = other < own ? -1 : 1;
    const int ramp =
        uj_max(sign * (own - at(v, 0, -side)), 0) + uj_max(sign * (at(v, 0, 2 * side) - other), 0);
    const int step = abs(other - own) + 1;

    return uj_ratio(step,
                    step + 3 * ramp + (uj_threshold_at(row->threshold, uj_max(own, other)) >> 1));
}

static void quality_c(const UjWeights *weights, const UjFxaaRow *row)
{
    UJ_FOR_SPANS (x, &weights->spans, 1) {
        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            weights->tap[t][x] = 0;
        if (!uj_bit(weights->bits, x))
            continue;

        const int horizontal = curvature((Oriented){row->guide, x, false});
        const int vertical = curvature((Oriented){row->guide, x, true});
        const Oriented v = {row->guide, x, vertical > horizontal};
        const int own = at(v, 0, 0),
                  side = abs(at(v, 0, 1) - own) > abs(at(v, 0, -1) - own) ? 1 : -1;
        int weight = uj_max(edge_weight(row, v, side), subpixel_weight(row, x));

        if (row->is_tuned)
            weight = uj_scale(weight, restraint(row, v, side));
        weights->tap[(v.is_vertical ? UJ_LEFT : UJ_UP) + (side > 0)][x] = (int16_t)weight;
    }
}

/* The sum of the bilinear samples at (along, across) and opposite it. `along` has 12 bits of
 * fraction and `across` 15. */
static int sample_pair(Oriented v, int slant, int along, int across)
{
    int sum[2];

    for (int i = 0; i < 2; i++) {
        const int k = (along >> 12) + i;
        const int on = at(v, k, 0) + at(v, -k, 0), off = at(v, k, slant) + at(v, -k, -slant);

        sum[i] = on + uj_scale(off - on, across);
    }
    return sum[0] + uj_scale(sum[1] - sum[0], (along & 4095) << 3);
}

static void console_c(int16_t *change, const UjWeights *found, const UjFxaaRow *row)
{
    UjRows g = row->guide;

    UJ_FOR_SPANS (x, &found->spans, 1) {
        const int own = g[0][x];
        int box[4], low = UJ_MAX, high = 0;

        /* The means of the four 2x2 boxes that the pixel is in. */
        for (int i = 0; i < 4; i++) {
            const int dx = i & 1 ? 1 : -1, dy = i & 2 ? 1 : -1;

            box[i] = (own + g[0][x + dx] + g[dy][x] + g[dy][x + dx]) >> 2;
            low = uj_min(low, box[i]);
            high = uj_max(high, box[i]);
        }

        const int rise_x = box[1] + box[3] - box[0] - box[2];
        const int rise_y = box[2] + box[3] - box[0] - box[1];
        const int steep = uj_max(abs(rise_x), abs(rise_y)), flat = uj_min(abs(rise_x), abs(rise_y));
        const Oriented v = {g, x, abs(rise_x) > abs(rise_y)};
        const int slant = (rise_x ^ rise_y) < 0 ? 1 : -1;

        /* A pixel that lies outside its boxes' range is a detail, and widens the blur both ways. */
        const int outside = uj_max(uj_max(own - high, low - own), 0);
        const int detail = uj_scale(uj_ratio(outside, high - low + outside + 1), row->subpixel);

        /* The blur is a pixel wide across the edge and as long as the slope makes that, but shorter
         * where the contrast is low. These are half its extents. */
        const int unit = uj_min(flat + uj_threshold_at(row->threshold, high) + 1, 8191);
        const int along = uj_min((uj_ratio(steep >> 1, 4 * unit) >> 1) + (detail >> 4), 16383);
        const int across = (uj_ratio(flat, unit) >> 1) + (detail >> 1);

        const int inner =
            sample_pair(v, slant, uj_scale(along, UJ_ONE / 3), uj_scale(across, UJ_ONE / 3));
        const int wide = (inner + sample_pair(v, slant, along, across) + 2) >> 2;

        /* A wide blur that leaves the local range has strayed off the edge. */
        const bool strays = wide < uj_min(low, own) || wide > uj_max(high, own);

        change[x] =
            (int16_t)(uj_bit(found->bits, x) ? (strays ? (inner + 1) >> 1 : wide) - own : 0);
    }
}

void uj_fxaa_dsp_init(UjFxaaDsp *dsp, UjIsa isa)
{
    *dsp = (UjFxaaDsp){quality_c, console_c};
    UJ_VEC_CALL(uj_fxaa_dsp_init, dsp, isa);
}
