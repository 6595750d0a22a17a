/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/stitch.h"

void uj_store_intensity(uint8_t *dst, const int16_t *luma, int width)
{
    for (int x = 0; x < width; x++)
        dst[x] = (uint8_t)(luma[x] >> 6);
}

/* `own` is a run's last pixel on the side that is crossed, and `next` the one beyond the step. Each
 * takes the same share of the pixel across its own run, which is `inward` from the first and
 * outward from the second. The share that makes them equal is 1/2 between two flat colours. */
static int scale_area(int area, const UjEdgeGrid *g, const uint8_t *intensity, int own, int next,
                      int inward)
{
    /* Where no run goes on from the step, it is a corner. */
    if (~uj_plane_bits(g->own, uj_max(next, next - inward)) & 1)
        return area;

    const int sign = intensity[next] < intensity[own] ? -1 : 1;
    const int step = sign * (intensity[next] - intensity[own]);
    const int first = sign * (intensity[own + inward] - intensity[own]);
    const int second = sign * (intensity[next] - intensity[next - inward]);

    if (step == 0 || first <= 0 || second <= 0 || step >= first + second)
        return area;
    return uj_min(area * 2 * step / (first + second), UJ_ONE);
}

static void stitch_edge(const UjAreas *areas, const UjRuns *runs, const UjEdgeGrid *g, int x,
                        const uint8_t *intensity)
{
    const int distance[2] = {runs->back.distance[x], runs->ahead.distance[x]};

    for (int side = UJ_CROSSED_BEFORE; side <= UJ_CROSSED_AFTER; side++) {
        const bool is_before = side == UJ_CROSSED_BEFORE;
        const bool first = runs->back.crossing[x] & side, last = runs->ahead.crossing[x] & side;
        int16_t *area = (is_before ? areas->before : areas->after) + x;

        if (!*area || !(first || last))
            continue;

        const int end = last && (!first || distance[1] < distance[0]);
        const int way = end ? g->along : -g->along;
        const int own = g->origin + x + way * distance[end] - is_before * g->across;

        *area = (int16_t)scale_area(*area, g, intensity, own, own + way,
                                    is_before ? g->across : -g->across);
    }
}

void uj_stitch(const UjAreas *areas, const UjRuns *runs, const UjEdgeGrid *grid,
               const UjSpans *spans, const uint8_t *intensity)
{
    UJ_FOR_SPANS (x, spans, UJ_BLOCK)
        for (uint32_t bits = uj_plane_bits(grid->own, grid->origin + x); bits; bits &= bits - 1)
            stitch_edge(areas, runs, grid, x + __builtin_ctz(bits), intensity);
}
