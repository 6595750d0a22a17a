/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each lane has its own orientation, so every sample is loaded both ways and one is kept. */

#include "core/vec.h"
#include "spatial/fxaa.h"

typedef struct Oriented {
    const int16_t *pixel;
    ptrdiff_t stride;
    vmask is_vertical;
    vmask is_far_side; /* the side, or the slant, is 1 and not -1 */
} Oriented;

UJ_INLINE vec at(Oriented v, ptrdiff_t along, int across)
{
    return v_select(v.is_vertical, v_load(v.pixel + along * v.stride + across),
                    v_load(v.pixel + across * v.stride + along));
}

/* `across` is multiplied by the side. */
UJ_INLINE vec at_side(Oriented v, ptrdiff_t along, int across)
{
    return v_select(v.is_far_side, at(v, along, across), at(v, along, -across));
}

UJ_INLINE vec second_difference(vec a, vec middle, vec b)
{
    return v_abs(a + b - middle - middle);
}

/* Twice the distance to the nearest end that was found each way, and what the probe saw at the
 * nearer of the two. */
typedef struct Ends {
    vec distance[2];
    vec pair, behind;
} Ends;

/* A pair is out of a range if it is over `most`, as a signed value, when `bias` has been added. */
UJ_INLINE void probe(Ends *ends, int way, Oriented v, ptrdiff_t along, uvec bias, vec most,
                     vec distance)
{
    const vec first = at(v, along, -1), second = at(v, along, 1);
    const vec pair = at(v, along, 0) + v_select(v.is_far_side, second, first);
    const vmask found = v_gt((vec)((uvec)pair + bias), most);

    ends->distance[way] = v_select(found, distance, ends->distance[way]);
    ends->pair = v_select(found, pair, ends->pair);
    ends->behind = v_select(found, v_select(v.is_far_side, first, second), ends->behind);
}

/* The search goes from far to near, so the last end that it finds counts. Stopping early would
 * seldom suit a whole vector, and would be mispredicted. */
UJ_INLINE vec edge_weight(const UjFxaaRow *row, Oriented v, vec own, vec other, vec behind)
{
    const vec pair = own + other, limit = v_abs(other - own) >> 1,
              most = (limit + limit) ^ INT16_MIN;
    const vec beyond = v_set(2 * row->probe[row->nb_probes - 1] + 1);
    const uvec bias = (uvec)((limit - pair) ^ INT16_MIN);
    Ends ends = {{beyond, beyond}, pair, behind};

    for (int i = row->nb_probes - 1; i >= 0; i--) {
        const ptrdiff_t along = row->probe[i];
        const vec distance = v_set(row->probe[i] + (i ? row->probe[i - 1] : 0));

        probe(&ends, 0, v, -along, bias, most, distance);
        probe(&ends, 1, v, along, bias, most, distance);
    }

    /* Ends that are equally far give no weight, whichever was seen. */
    const vec change = v_times_sign(ends.pair - pair, other - own);
    const vec behind_change = v_times_sign(ends.behind - behind, other - own);
    const vec length = ends.distance[0] + ends.distance[1];
    const vmask is_corner =
        m_and(v_gt(length, v_set(row->keeps_corners ? 2 * UJ_FXAA_ROUNDED : INT16_MAX)),
              v_gt(behind_change + behind_change, change));

    return v_keep(m_andnot(v_gt(change, v_set(0)), is_corner),
                  v_ratio(v_abs(ends.distance[0] - ends.distance[1]), length + length));
}

UJ_INLINE vec subpixel_weight(const UjFxaaRow *row, VCross c, vec corners)
{
    const vec apart = v_abs(c.up + c.down + c.left + c.right + (corners >> 1) - v_times(c.own, 6));
    const vec contrast = c.high - c.low, subpixel = v_set(row->subpixel);

    if (row->is_tuned)
        return v_scale(v_ratio(v_sub_u(apart, 2 * contrast), 4 * contrast + 1), subpixel);

    const vec t = v_ratio(apart, 6 * contrast + 1), square = v_scale(t, t);
    const vec eased =
        v_min_u(v_add_u(square, v_shl(v_scale(square, UJ_ONE - t), 1)), v_set(UJ_ONE));

    return v_scale(v_scale(eased, eased), subpixel);
}

UJ_INLINE vec restraint(const UjFxaaRow *row, Oriented v, vec own, vec other, vec behind)
{
    const vec ramp = v_positive(v_times_sign(own - behind, other - own)) +
                     v_positive(v_times_sign(at_side(v, 0, 2) - other, other - own));
    const vec step = v_abs(other - own) + 1;

    return v_ratio(step, step + v_times(ramp, 3) +
                             (v_threshold_at(row->threshold, v_max(own, other)) >> 1));
}

static void quality(const UjWeights *weights, const UjFxaaRow *shared)
{
    const UjWeights dst = *weights;
    const UjFxaaRow row = *shared;
    const int16_t *above = row.guide[-1], *middle = row.guide[0], *below = row.guide[1];

    UJ_FOR_VECTORS (x, &dst.spans) {
        const vmask found = v_get_bits(dst.bits, x);
        const VCross c = v_cross(above, middle, below, x);
        const vec nw = v_load(above + x - 1), ne = v_load(above + x + 1);
        const vec sw = v_load(below + x - 1), se = v_load(below + x + 1);
        const vec horizontal = second_difference(nw, c.left, sw) +
                               second_difference(ne, c.right, se) +
                               2 * second_difference(c.up, c.own, c.down);
        const vec vertical = second_difference(nw, c.up, ne) + second_difference(sw, c.down, se) +
                             2 * second_difference(c.left, c.own, c.right);
        const vmask is_vertical = v_gt(vertical, horizontal);
        const vec near = v_select(is_vertical, c.left, c.up);
        const vec far = v_select(is_vertical, c.right, c.down);
        const Oriented v = {middle + x, dst.spans.stride, is_vertical,
                            v_gt(v_abs(far - c.own), v_abs(near - c.own))};
        const vec other = v_select(v.is_far_side, far, near), behind = near + far - other;
        vec share = subpixel_weight(&row, c, nw + ne + sw + se);

        share = v_keep(found, v_max(share, edge_weight(&row, v, c.own, other, behind)));
        if (row.is_tuned)
            share = v_scale(share, restraint(&row, v, c.own, other, behind));

        const vec along_x = v_keep(is_vertical, share), along_y = share - along_x;

        v_store(dst.tap[UJ_UP] + x, v_select(v.is_far_side, v_set(0), along_y));
        v_store(dst.tap[UJ_DOWN] + x, v_keep(v.is_far_side, along_y));
        v_store(dst.tap[UJ_LEFT] + x, v_select(v.is_far_side, v_set(0), along_x));
        v_store(dst.tap[UJ_RIGHT] + x, v_keep(v.is_far_side, along_x));
    }
}

/* The sums of the pixels k to either side, on the pixel's own line and off it. */
typedef struct Pair {
    vec on, off;
} Pair;

UJ_INLINE Pair pair_at(Oriented v, int k)
{
    return (Pair){at(v, k, 0) + at(v, -k, 0), v_select(v.is_far_side, at(v, k, 1) + at(v, -k, -1),
                                                       at(v, k, -1) + at(v, -k, 1))};
}

UJ_INLINE Pair select_pair(vmask m, Pair a, Pair b)
{
    return (Pair){v_select(m, a.on, b.on), v_select(m, a.off, b.off)};
}

/* `along` is under `reach` pixels. */
UJ_INLINE vec sample_pair(const Pair pairs[], int reach, vec along, vec across)
{
    Pair near = pairs[0], far = pairs[1];

    for (int k = 1; k < reach; k++) {
        const vmask beyond = v_gt(along, v_set((k << 12) - 1));

        near = select_pair(beyond, pairs[k], near);
        far = select_pair(beyond, pairs[k + 1], far);
    }

    const vec first = near.on + v_scale(near.off - near.on, across);
    const vec second = far.on + v_scale(far.off - far.on, across);

    return first + v_scale(second - first, v_shl(along & 4095, 3));
}

static void console(int16_t *change, const UjWeights *found, const UjFxaaRow *row)
{
    int16_t *rows[2 * UJ_FXAA_CONSOLE_RADIUS + 1];
    UjRows g = rows + UJ_FXAA_CONSOLE_RADIUS;
    const UjThreshold threshold = row->threshold;
    const vec subpixel = v_set(row->subpixel), third = v_set(UJ_ONE / 3);

    memcpy(rows, row->guide - UJ_FXAA_CONSOLE_RADIUS, sizeof(rows));
    UJ_FOR_VECTORS (x, &found->spans) {
        const vec own = v_load(g[0] + x);
        vec box[4], low = v_set(UJ_MAX), high = v_set(0);

        for (int i = 0; i < 4; i++) {
            const int dx = i & 1 ? 1 : -1, dy = i & 2 ? 1 : -1;

            box[i] =
                (own + v_load(g[0] + x + dx) + v_load(g[dy] + x) + v_load(g[dy] + x + dx)) >> 2;
            low = v_min(low, box[i]);
            high = v_max(high, box[i]);
        }

        const vec rise_x = box[1] + box[3] - box[0] - box[2];
        const vec rise_y = box[2] + box[3] - box[0] - box[1];
        const vec steep = v_max(v_abs(rise_x), v_abs(rise_y));
        const vec flat = v_min(v_abs(rise_x), v_abs(rise_y));
        const Oriented v = {g[0] + x, found->spans.stride, v_gt(v_abs(rise_x), v_abs(rise_y)),
                            v_gt(v_set(0), rise_x ^ rise_y)};
        const vec outside = v_sub_u(own, high) | v_sub_u(low, own);
        const vec detail = v_scale(v_ratio(outside, high - low + outside + 1), subpixel);
        const vec unit = v_min(flat + v_threshold_at(threshold, high) + 1, v_set(8191));
        const vec along = v_min((v_ratio(steep >> 1, 4 * unit) >> 1) + (detail >> 4), v_set(16383));
        const vec across = (v_ratio(flat, unit) >> 1) + (detail >> 1);
        Pair pairs[UJ_FXAA_CONSOLE_RADIUS + 1] = {{own + own, at(v, 0, 1) + at(v, 0, -1)}};

        for (int k = 1; k <= UJ_FXAA_CONSOLE_RADIUS; k++)
            pairs[k] = pair_at(v, k);

        const vec inner = sample_pair(pairs, 2, v_scale(along, third), v_scale(across, third));
        const vec wide =
            (inner + sample_pair(pairs, UJ_FXAA_CONSOLE_RADIUS, along, across) + 2) >> 2;
        const vmask strays = m_or(v_gt(v_min(low, own), wide), v_gt(wide, v_max(high, own)));

        v_store(change + x,
                v_keep(v_get_bits(found->bits, x), v_select(strays, (inner + 1) >> 1, wide) - own));
    }
}

void UJ_VEC(uj_fxaa_dsp_init)(UjFxaaDsp *dsp)
{
    *dsp = (UjFxaaDsp){quality, console};
}
