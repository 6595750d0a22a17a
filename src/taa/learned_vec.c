/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "taa/learned.h"
#include "taa/range.h"

/* In every lane of a cell. */
UJ_INLINE vec find_peaks(const int16_t *change, const UjMergeInput *in, int x, vmask inside)
{
    vec peak = {0};

    UJ_FOR_STRIP_ROWS (y) {
        const ptrdiff_t i = y * in->stride + x;
        const vec spatial = v_load(in->input + i) - v_load(in->centre + i);

        peak = v_max(peak, v_add_u(v_abs(v_load(change + i)), v_abs(spatial)));
    }
    peak = v_keep(inside, peak);
    peak = v_max(peak, g_slide(peak, peak, 4));
    peak = v_max(peak, g_slide(peak, peak, 2));
    return v_min(v_max(peak, g_slide(peak, peak, 1)), v_set(UJ_MAX));
}

UJ_INLINE vmask lanes_inside(const UjMergeInput *in, int x)
{
    return v_gt(v_set(in->width - x), v_ramp());
}

UJ_INLINE vec light_gap(vec low, vec high, UjLight light)
{
    const vecf middle = f_mul(f_add(v_to_light(low, light), v_to_light(high, light)), f_set(0.5f));

    return v_from_light(middle, light) - v_avg(low, high);
}

UJ_INLINE void put(UjDescription *d, int input, int x, int y, vec value)
{
    v_store(&d->inputs[input].rows[y][x], v_clip(value, v_set(UJ_MIN_INPUT), v_set(UJ_MAX_INPUT)));
}

/* A vector's width of the tile at x0, from its column x on. */
UJ_INLINE void describe_column(UjDescription *d, const int16_t *change, const UjMergeInput *in,
                               vec peak, int x0, int x)
{
    const ptrdiff_t stride = in->stride;
    const vmask inside = lanes_inside(in, x0 + x), odd = v_eq(v_ramp() & 1, v_set(1));
    const vec steps = v_set(uj_ratio(UJ_CONFIDENCE_STEPS, in->weight));
    const vec picture = v_select(odd, v_set(uj_picture_input(in->aliasing, true)),
                                 v_set(uj_picture_input(in->aliasing, false)));
    const int16_t *warped[UJ_SLOTS];
    vec confidence[UJ_SLOTS];
    VLocalRanges r;

    for (int slot = 0; slot < UJ_SLOTS; slot++) {
        const int n = uj_slot_neighbour(in, slot);

        warped[slot] = n < 0 ? in->centre : in->warped[n];
        confidence[slot] = n < 0 ? v_set(0) : g_spread(in->confidence[n] + (x0 + x) / UJ_CELL);
    }
    v_widened_ranges(&r, in, x0 + x);
    for (int y = 0; y < UJ_TILE_HEIGHT; y++) {
        const ptrdiff_t i = y * stride + x0 + x;
        const int16_t *p = in->centre + i;
        const vec c = v_load(p), range = r.high[y] - r.low[y], undo = v_load(in->input + i) - c;
        const vec scale = v_keep(inside, v_ratio(v_set(64), range + UJ_UNIT_FLOOR));
        vec least = v_set(UJ_MAX), most = {0};

        for (int n = 0; n < in->count; n++) {
            const vec varies = v_abs(v_load(in->unmoved[n] + i) - c);

            least = v_min(least, varies);
            most = v_max(most, varies);
        }

        vec terms[UJ_INPUT_CONTRAST] = {
            [UJ_TERM_INPUT] = v_shl(undo, 1),
            [UJ_TERM_MEAN] = v_shl(v_load(change + i), 1),
            [UJ_TERM_LEFT] = v_load(p - 1) - c,
            [UJ_TERM_RIGHT] = v_load(p + 1) - c,
            [UJ_TERM_ABOVE] = v_load(p - stride) - c,
            [UJ_TERM_BELOW] = v_load(p + stride) - c,
            [UJ_TERM_FALLING] = v_avg(v_load(p - stride - 1), v_load(p + stride + 1)) - c,
            [UJ_TERM_RISING] = v_avg(v_load(p + stride - 1), v_load(p - stride + 1)) - c,
            [UJ_TERM_LIGHT] = v_shl(light_gap(r.low[y], r.high[y], in->light), 1),
            [UJ_INPUT_LEAST] = least,
            [UJ_INPUT_MOST] = most};

        for (int slot = 0; slot < UJ_SLOTS; slot++)
            terms[UJ_TERM_WARPED + slot] =
                v_keep(v_gt(confidence[slot], v_set(0)), v_load(warped[slot] + i) - c);
#pragma GCC unroll 16
        for (int k = 0; k < UJ_INPUT_CONTRAST; k++)
            put(d, k, x, y, v_scale(terms[k], scale));

        const vec contrast = (v_min(range, v_set(256)) >> 2) + (range >> 6);
        const vec sure = v_scale(v_select(odd, confidence[2 + (y & 1)], confidence[y & 1]), steps);
        const vec limit = v_min(most * UJ_LEARNED_STILL_GAIN + v_abs(undo), peak * UJ_PEAK_GAIN);
        const vmask active = m_and(inside, v_gt(range, v_set(in->threshold)));

        put(d, UJ_INPUT_CONTRAST, x, y, v_keep(inside, contrast + UJ_MIN_INPUT));
        put(d, UJ_INPUT_CONFIDENCE, x, y, v_keep(inside, sure + UJ_MIN_INPUT));
        put(d, UJ_INPUT_PICTURE, x, y, v_keep(inside, picture));
        v_store(&d->unit.rows[y][x], v_keep(inside, range + UJ_UNIT_FLOOR));
        v_store(&d->low.rows[y][x], v_keep(active, v_min(v_max(r.low[y] - c, -limit), undo)));
        v_store(&d->high.rows[y][x], v_keep(active, v_max(v_min(r.high[y] - c, limit), undo)));
    }
}

static bool describe(UjDescription *d, const int16_t *change, const UjMergeInput *shared, int x0)
{
    const UjMergeInput in = *shared;
    int16_t peaks[UJ_TILE_WIDTH];
    int sum = 0;

    for (int x = 0; x < UJ_TILE_WIDTH; x += VEC_LANES)
        v_store(peaks + x, find_peaks(change, &in, x0 + x, lanes_inside(&in, x0 + x)));
    for (int x = 0; x < UJ_TILE_WIDTH; x += UJ_CELL)
        sum += peaks[x];
    if (sum < UJ_LEAST_PEAK)
        return false;
    for (int x = 0; x < UJ_TILE_WIDTH; x += VEC_LANES)
        describe_column(d, change, &in, v_load(peaks + x), x0, x);
    return true;
}

static void blend(int16_t *change, ptrdiff_t stride, const UjDescription *d, const UjTile *outputs)
{
    for (int y = 0; y < UJ_TILE_HEIGHT; y++, change += stride) {
        for (int x = 0; x < UJ_TILE_WIDTH; x += VEC_LANES) {
            vec total = v_load(&outputs[UJ_NB_TERMS].rows[y][x]) >> 5;

            for (int k = 0; k < UJ_NB_TERMS; k++)
                total += v_scale(v_load(&outputs[k].rows[y][x]),
                                 v_shl(v_load(&d->inputs[k].rows[y][x]), 5));
            total = v_clip(total, v_set(-UJ_MAX_TOTAL), v_set(UJ_MAX_TOTAL));

            const vec more = v_scale(v_shl(total, 3), v_shl(v_load(&d->unit.rows[y][x]), 2));

            v_store(change + x, v_clip(v_load(change + x) + more, v_load(&d->low.rows[y][x]),
                                       v_load(&d->high.rows[y][x])));
        }
    }
}

void UJ_VEC(uj_learned_dsp_init)(UjLearnedDsp *dsp)
{
    *dsp = (UjLearnedDsp){describe, blend};
}
