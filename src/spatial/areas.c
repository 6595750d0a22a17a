/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/areas.h"

#include <math.h>

/* In texture, short runs end at corners all the time. A longer one is a box's side, if it is
 * crossed on one side only: a thin line's steps make corners too, but on both. */
#define LONGEST_ROUNDED 11

static uint8_t height(int side, int own, int other, const UnjagMorphParams *params)
{
    const int opposite = side ^ UJ_CROSSED_BOTH;
    const bool blurs = params->junctions == UNJAG_JUNCTIONS_BLUR;
    const bool steps = params->junctions == UNJAG_JUNCTIONS_STEP && other == opposite;

    if (own != side && !(own == UJ_CROSSED_BOTH && (blurs || steps)))
        return 0;

    /* Only a Z is sure to be a slope. Restraint lowers what may be a Z, and an L or a U more. */
    const int lowered = other == opposite          ? (own == side ? 0 : 32)
                        : other == UJ_CROSSED_BOTH ? 64
                                                   : 96;

    return (uint8_t)lrintf(128 - (float)lowered * params->restraint);
}

void uj_shapes_init(UjShapes *shapes, const UnjagMorphParams *params)
{
    *shapes = (UjShapes){.search = params->search ? params->search : UNJAG_MAX_SIZE,
                         .whole_runs = params->whole_runs,
                         .rounding = UJ_Q15(params->rounding),
                         .longest_rounded = params->common.protect & UNJAG_PROTECT_BORDERS
                                                ? LONGEST_ROUNDED
                                                : INT16_MAX};
    for (int i = 0; i < 16; i++) {
        shapes->before[i] = height(UJ_CROSSED_BEFORE, i % 4, i / 4, params);
        shapes->after[i] = height(UJ_CROSSED_AFTER, i % 4, i / 4, params);
    }
}

static void cover_c(const UjAreas *areas, const UjRuns *runs, const UjSpans *spans,
                    const UjShapes *shapes)
{
    UJ_ASSERT(shapes->search > 0 && shapes->search <= UNJAG_MAX_SIZE);
    UJ_FOR_SPANS (x, spans, 1) {
        int distance[2] = {runs->back.distance[x], runs->ahead.distance[x]};
        int end[2] = {runs->back.crossing[x], runs->ahead.crossing[x]}, before = 0, after = 0;

        for (int i = 0; i < 2; i++) {
            end[i] = distance[i] > shapes->search ? 0 : end[i];
            distance[i] = uj_min((uint16_t)distance[i], uj_min(shapes->search, UNJAG_MAX_SIZE - 1));
        }

        const int length = distance[0] + distance[1] + 1;
        const int from_middle = uj_ratio(uj_max(abs(distance[0] - distance[1]), 1), length);
        const bool is_box_side =
            length > shapes->longest_rounded && ((end[0] | end[1]) & 3) != UJ_CROSSED_BOTH;

        for (int i = 0; i < 2; i++) {
            const int shape = (end[i] & 3) | (end[!i] & 3) << 2,
                      nearer = distance[!i] - distance[i];

            /* The share of the end's height that is left here: a trapezoid's mean height, or in the
             * middle pixel a triangle that is half as wide. */
            int share = nearer > 0 ? from_middle : nearer == 0 ? from_middle >> 2 : 0;

            if (shapes->whole_runs && shape < 4)
                share = 16384 + (nearer > 0 ? 1 : nearer < 0 ? -1 : 0) * (from_middle >> 1);
            if (end[i] & UJ_CORNER)
                share = is_box_side ? 0 : uj_scale(share, shapes->rounding);
            before += uj_scale(share, shapes->before[shape] << 7);
            after += uj_scale(share, shapes->after[shape] << 7);
        }
        areas->before[x] = (int16_t)before;
        areas->after[x] = (int16_t)after;
        if (areas->length)
            areas->length[x] = (int16_t)length;
    }
}

static void restrain_c(const UjAreas *areas, const UjGuides *guides, const UjSpans *spans,
                       UjAxis axis, UjThreshold threshold, int restraint)
{
    UJ_ASSERT(restraint >= 0 && restraint <= UJ_ONE);
    UJ_FOR_SPANS (x, spans, 1) {
        int luma[4];

        for (int i = 0; i < 4; i++)
            luma[i] = uj_row_at(guides->rows[0], uj_at(axis, 0, i - 2))[x];

        const int sign = luma[2] < luma[1] ? -1 : 1;
        const int ramp =
            uj_max(sign * (luma[1] - luma[0]), 0) + uj_max(sign * (luma[3] - luma[2]), 0);
        const int step = uj_difference(guides, x, uj_at(axis, 0, -1), (UjAt){0, 0}, -1);
        const int faint = uj_threshold_at(threshold, uj_max(luma[1], luma[2]));
        const int penalty = 8 * uj_min(ramp, 2047) + faint;
        const int kept = uj_ratio(step + 1, step + 1 + uj_scale(penalty, restraint));

        areas->before[x] = (int16_t)uj_scale(areas->before[x], kept);
        areas->after[x] = (int16_t)uj_scale(areas->after[x], kept);
    }
}

/* Clears the taps of the axis that has the lower rank. */
static void keep_axis(int area[UJ_NEAR_TAPS], int horizontal, int vertical)
{
    if (horizontal > vertical)
        area[UJ_LEFT] = area[UJ_RIGHT] = 0;
    if (vertical > horizontal)
        area[UJ_UP] = area[UJ_DOWN] = 0;
}

static int longest_of(const int area[2], int first, int second)
{
    return uj_max(area[0] ? first : 0, area[1] ? second : 0);
}

static void gather_c(const UjWeights *weights, const UjPixelEdges *s, UnjagOverlap overlap)
{
    const bool averages = overlap == UNJAG_OVERLAP_AVERAGE || overlap == UNJAG_OVERLAP_STRONGEST;

    UJ_FOR_SPANS (x, &weights->spans, 1) {
        int area[UJ_NEAR_TAPS] = {uj_bit(s->above_bits, x) ? s->above.after[x] : 0,
                                  uj_bit(s->below_bits, x) ? s->below.before[x] : 0,
                                  uj_bit(s->vertical_bits, x) ? s->vertical.after[x] : 0,
                                  uj_bit(s->vertical_bits, x + 1) ? s->vertical.before[x + 1] : 0};
        int quarter_sum = 1;

        if (overlap == UNJAG_OVERLAP_STRONGEST)
            keep_axis(area, uj_max(area[UJ_UP], area[UJ_DOWN]),
                      uj_max(area[UJ_LEFT], area[UJ_RIGHT]));
        if (overlap == UNJAG_OVERLAP_LONGEST)
            keep_axis(
                area, 2 * longest_of(area + UJ_UP, s->above.length[x], s->below.length[x]) + 1,
                2 * longest_of(area + UJ_LEFT, s->vertical.length[x], s->vertical.length[x + 1]));
        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            quarter_sum += area[t] >> 2;
        for (int t = 0; t < UJ_NEAR_TAPS; t++) {
            if (averages)
                area[t] = uj_scale(area[t], uj_ratio(area[t] >> 2, quarter_sum));
            else if (quarter_sum > UJ_FULL_QUARTER)
                area[t] = uj_scale(area[t], uj_ratio(UJ_FULL_QUARTER, quarter_sum));
            weights->tap[t][x] = (int16_t)area[t];
        }
    }
}

void uj_area_dsp_init(UjAreaDsp *dsp, UjIsa isa)
{
    *dsp = (UjAreaDsp){cover_c, restrain_c, gather_c};
    UJ_VEC_CALL(uj_area_dsp_init, dsp, isa);
}
