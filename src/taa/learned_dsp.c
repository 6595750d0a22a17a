/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/learned.h"
#include "taa/range.h"

#define TILE_CELLS (UJ_TILE_WIDTH / UJ_CELL)

/* Of the cell at x0. */
static int find_peak(const int16_t *change, const UjMergeInput *in, int x0)
{
    int peak = 0;

    for (int x = x0; x < uj_min(x0 + UJ_CELL, in->width); x++)
        for (ptrdiff_t i = x; i < x + UJ_CELL * in->stride; i += in->stride)
            peak = uj_max(peak, abs(change[i]) + abs(in->input[i] - in->centre[i]));
    return uj_min(peak, UJ_MAX);
}

static int slot_confidence(const UjMergeInput *in, int slot, int x)
{
    const int n = uj_slot_neighbour(in, slot);

    return n < 0 ? 0 : in->confidence[n][x / UJ_CELL];
}

static int light_gap(UjLocalRange r, UjLight light)
{
    const float middle = (uj_to_light(r.low, light) + uj_to_light(r.high, light)) * 0.5f;

    return uj_from_light(middle, light) - uj_avg(r.low, r.high);
}

typedef struct Pixel {
    int inputs[UJ_NB_INPUTS], unit, low, high;
} Pixel;

static Pixel describe_pixel(const int16_t *change, const UjMergeInput *in, int peak, int x, int y)
{
    const ptrdiff_t stride = in->stride, i = y * stride + x;
    const int16_t *c = in->centre + i;
    const UjLocalRange r = uj_widened_range(in, i);
    const int range = r.high - r.low, undo = in->input[i] - *c;
    int least = UJ_MAX, most = 0;

    for (int n = 0; n < in->count; n++) {
        least = uj_min(least, abs(in->unmoved[n][i] - *c));
        most = uj_max(most, abs(in->unmoved[n][i] - *c));
    }

    Pixel p = {.inputs = {[UJ_TERM_INPUT] = 2 * undo,
                          [UJ_TERM_MEAN] = 2 * change[i],
                          [UJ_TERM_LEFT] = c[-1] - *c,
                          [UJ_TERM_RIGHT] = c[1] - *c,
                          [UJ_TERM_ABOVE] = c[-stride] - *c,
                          [UJ_TERM_BELOW] = c[stride] - *c,
                          [UJ_TERM_FALLING] = uj_avg(c[-stride - 1], c[stride + 1]) - *c,
                          [UJ_TERM_RISING] = uj_avg(c[stride - 1], c[-stride + 1]) - *c,
                          [UJ_TERM_LIGHT] = 2 * light_gap(r, in->light),
                          [UJ_INPUT_LEAST] = least,
                          [UJ_INPUT_MOST] = most},
               .unit = range + UJ_UNIT_FLOOR};

    for (int slot = 0; slot < UJ_SLOTS; slot++)
        if (slot_confidence(in, slot, x))
            p.inputs[UJ_TERM_WARPED + slot] = in->warped[uj_slot_neighbour(in, slot)][i] - *c;
    for (int k = 0; k < UJ_INPUT_CONTRAST; k++)
        p.inputs[k] = uj_scale(p.inputs[k], uj_ratio(64, p.unit));
    p.inputs[UJ_INPUT_CONTRAST] = UJ_MIN_INPUT + (uj_min(range, 256) >> 2) + (range >> 6);
    p.inputs[UJ_INPUT_CONFIDENCE] =
        UJ_MIN_INPUT + uj_scale(slot_confidence(in, 2 * (x & 1) + (y & 1), x),
                                uj_ratio(UJ_CONFIDENCE_STEPS, in->weight));
    p.inputs[UJ_INPUT_PICTURE] = uj_picture_input(in->aliasing, x & 1);

    /* Going back towards the input is always allowed. */
    if (range > in->threshold) {
        const int limit = uj_min(UJ_LEARNED_STILL_GAIN * most + abs(undo), UJ_PEAK_GAIN * peak);

        p.low = uj_min(uj_max(r.low - *c, -limit), undo);
        p.high = uj_max(uj_min(r.high - *c, limit), undo);
    }
    return p;
}

static bool describe_c(UjDescription *d, const int16_t *change, const UjMergeInput *in, int x0)
{
    int peaks[TILE_CELLS], sum = 0;

    for (int c = 0; c < TILE_CELLS; c++)
        sum += peaks[c] = find_peak(change, in, x0 + c * UJ_CELL);
    if (sum < UJ_LEAST_PEAK)
        return false;
    for (int y = 0; y < UJ_TILE_HEIGHT; y++) {
        for (int x = 0; x < UJ_TILE_WIDTH; x++) {
            /* What lies beyond the picture's edge is left over from other strips. */
            const Pixel p = x0 + x < in->width
                                ? describe_pixel(change, in, peaks[x / UJ_CELL], x0 + x, y)
                                : (Pixel){0};

            for (int k = 0; k < UJ_NB_INPUTS; k++)
                d->inputs[k].rows[y][x] = (int16_t)uj_clip(p.inputs[k], UJ_MIN_INPUT, UJ_MAX_INPUT);
            d->unit.rows[y][x] = (int16_t)p.unit;
            d->low.rows[y][x] = (int16_t)p.low;
            d->high.rows[y][x] = (int16_t)p.high;
        }
    }
    return true;
}

static void blend_c(int16_t *change, ptrdiff_t stride, const UjDescription *d,
                    const UjTile *outputs)
{
    for (int y = 0; y < UJ_TILE_HEIGHT; y++, change += stride) {
        for (int x = 0; x < UJ_TILE_WIDTH; x++) {
            int total = outputs[UJ_NB_TERMS].rows[y][x] >> 5;

            for (int k = 0; k < UJ_NB_TERMS; k++)
                total += uj_scale(outputs[k].rows[y][x], d->inputs[k].rows[y][x] * 32);
            total = uj_clip(total, -UJ_MAX_TOTAL, UJ_MAX_TOTAL);
            change[x] = (int16_t)uj_clip(change[x] + uj_scale(8 * total, 4 * d->unit.rows[y][x]),
                                         d->low.rows[y][x], d->high.rows[y][x]);
        }
    }
}

void uj_learned_dsp_init(UjLearnedDsp *dsp, UjIsa isa)
{
    *dsp = (UjLearnedDsp){describe_c, blend_c};
    UJ_VEC_CALL(uj_learned_dsp_init, dsp, isa);
}
