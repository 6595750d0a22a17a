/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"
#include "spatial/areas.h"

UJ_INLINE vmask has_flag(vec v, int16_t flag)
{
    return v_eq(v & flag, v_set(flag));
}

/* `is_plain` promises no limit on the search and no whole runs. */
UJ_INLINE void cover_runs(UjAreas areas, UjRuns runs, const UjSpans *spans, UjShapes shapes,
                          bool is_plain)
{
    const vec search = v_set(shapes.search);
    const vec longest = v_set(uj_min(shapes.search, UNJAG_MAX_SIZE - 1));

    UJ_FOR_VECTORS (x, spans) {
        vec distance[2] = {v_load(runs.back.distance + x), v_load(runs.ahead.distance + x)};
        vec end[2] = {v_load(runs.back.crossing + x), v_load(runs.ahead.crossing + x)};
        vec before = v_set(0), after = v_set(0);

        for (int i = 0; i < 2; i++) {
            end[i] = is_plain ? end[i] : v_select(v_gt(distance[i], search), v_set(0), end[i]);
            distance[i] = v_min_u(distance[i], longest);
        }

        const vec length = distance[0] + distance[1] + 1;
        const vec from_middle = v_ratio(v_max(v_abs(distance[0] - distance[1]), v_set(1)), length);
        const vmask is_box_side = m_andnot(v_gt(length, v_set(shapes.longest_rounded)),
                                           has_flag(end[0] | end[1], UJ_CROSSED_BOTH));
        const vec rounding = v_select(is_box_side, v_set(0), v_set(shapes.rounding));
        const vmask is_middle = v_eq(distance[0], distance[1]);
        const vec middle = v_keep(is_middle, from_middle >> 2);

        for (int i = 0; i < 2; i++) {
            const vec shape = (end[i] & 3) | v_shl(end[!i] & 3, 2);
            const vmask is_nearer = v_gt(distance[!i], distance[i]);
            vec share = v_select(is_nearer, from_middle, middle);

            if (!is_plain && shapes.whole_runs) {
                const vec slope = v_select(is_middle, v_set(0), from_middle >> 1);

                share =
                    v_select(v_gt(v_set(4), shape), 16384 - v_negate_if(is_nearer, slope), share);
            }
            share = v_select(has_flag(end[i], UJ_CORNER), v_scale(share, rounding), share);
            before += v_scale(share, v_shl(v_lookup(shapes.before, shape), 7));
            after += v_scale(share, v_shl(v_lookup(shapes.after, shape), 7));
        }
        v_store(areas.before + x, before);
        v_store(areas.after + x, after);
        if (areas.length)
            v_store(areas.length + x, length);
    }
}

static void cover(const UjAreas *areas, const UjRuns *runs, const UjSpans *spans,
                  const UjShapes *shapes)
{
    UJ_ASSERT(shapes->search > 0 && shapes->search <= UNJAG_MAX_SIZE);
    if (shapes->search == UNJAG_MAX_SIZE && !shapes->whole_runs)
        cover_runs(*areas, *runs, spans, *shapes, true);
    else
        cover_runs(*areas, *runs, spans, *shapes, false);
}

UJ_INLINE void restrain_axis(UjAreas areas, VGuides guides, const UjSpans *spans, UjAxis axis,
                             UjThreshold threshold, int restraint)
{
    UJ_FOR_VECTORS (x, spans) {
        vec luma[4];

        for (int i = 0; i < 4; i++)
            luma[i] = v_guide_at(&guides, 0, x, uj_at(axis, 0, i - 2));

        const vec rise = luma[2] - luma[1];
        const vec ramp = v_positive(v_times_sign(luma[1] - luma[0], rise)) +
                         v_positive(v_times_sign(luma[3] - luma[2], rise));
        const vec step = v_difference(&guides, x, uj_at(axis, 0, -1), (UjAt){0, 0}, -1) + 1;
        const vec penalty =
            v_shl(v_min(ramp, v_set(2047)), 3) + v_threshold_at(threshold, v_max(luma[1], luma[2]));
        const vec kept = v_ratio(step, step + v_scale(penalty, v_set(restraint)));

        v_store(areas.before + x, v_scale(v_load(areas.before + x), kept));
        v_store(areas.after + x, v_scale(v_load(areas.after + x), kept));
    }
}

static void restrain(const UjAreas *areas, const UjGuides *guides, const UjSpans *spans,
                     UjAxis axis, UjThreshold threshold, int restraint)
{
    UJ_ASSERT(restraint >= 0 && restraint <= UJ_ONE);
    if (guides->count > 1)
        restrain_axis(*areas, v_guides(guides, guides->count), spans, axis, threshold, restraint);
    else if (axis == UJ_HORIZONTAL)
        restrain_axis(*areas, v_guides(guides, 1), spans, UJ_HORIZONTAL, threshold, restraint);
    else
        restrain_axis(*areas, v_guides(guides, 1), spans, UJ_VERTICAL, threshold, restraint);
}

UJ_INLINE void keep_axis(vec area[UJ_NEAR_TAPS], vmask drops_vertical, vmask drops_horizontal)
{
    for (int t = 0; t < UJ_NEAR_TAPS; t++)
        area[t] = v_select(t < UJ_LEFT ? drops_horizontal : drops_vertical, v_set(0), area[t]);
}

UJ_INLINE vec longest_of(const vec area[2], const int16_t *first, const int16_t *second)
{
    return v_max(v_keep(v_gt(area[0], v_set(0)), v_load(first)),
                 v_keep(v_gt(area[1], v_set(0)), v_load(second)));
}

UJ_INLINE vec area_where(vmask is_edge, const int16_t *area)
{
    return v_keep(is_edge, v_load(area));
}

static void gather(const UjWeights *weights, const UjPixelEdges *edges, UnjagOverlap overlap)
{
    const UjWeights dst = *weights;
    const UjPixelEdges s = *edges;
    const vec full = v_set(UJ_FULL_QUARTER);

    UJ_FOR_VECTORS (x, &dst.spans) {
        vec area[UJ_NEAR_TAPS] = {
            area_where(v_get_bits(s.above_bits, x), s.above.after + x),
            area_where(v_get_bits(s.below_bits, x), s.below.before + x),
            area_where(v_get_bits(s.vertical_bits, x), s.vertical.after + x),
            area_where(m_from_bits(uj_plane_bits(s.vertical_bits, (int)x + 1)),
                       s.vertical.before + x + 1)};

        if (overlap == UNJAG_OVERLAP_STRONGEST) {
            const vec horizontal = v_max(area[UJ_UP], area[UJ_DOWN]);
            const vec vertical = v_max(area[UJ_LEFT], area[UJ_RIGHT]);

            keep_axis(area, v_gt(horizontal, vertical), v_gt(vertical, horizontal));
        } else if (overlap == UNJAG_OVERLAP_LONGEST) {
            const vec horizontal = longest_of(area + UJ_UP, s.above.length + x, s.below.length + x);
            const vec vertical =
                longest_of(area + UJ_LEFT, s.vertical.length + x, s.vertical.length + x + 1);

            keep_axis(area, v_gt(horizontal, vertical - 1), v_gt(vertical, horizontal));
        }

        const vec sum = (area[0] >> 2) + (area[1] >> 2) + (area[2] >> 2) + (area[3] >> 2) + 1;

        if (overlap == UNJAG_OVERLAP_AVERAGE || overlap == UNJAG_OVERLAP_STRONGEST) {
            for (int t = 0; t < UJ_NEAR_TAPS; t++)
                area[t] = v_scale(area[t], v_ratio(area[t] >> 2, sum));
        } else if (m_any(v_gt(sum, full))) {
            for (int t = 0; t < UJ_NEAR_TAPS; t++)
                area[t] = v_select(v_gt(sum, full), v_scale(area[t], v_ratio(full, sum)), area[t]);
        }
        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            v_store(dst.tap[t] + x, area[t]);
    }
}

void UJ_VEC(uj_area_dsp_init)(UjAreaDsp *dsp)
{
    *dsp = (UjAreaDsp){cover, restrain, gather};
}
