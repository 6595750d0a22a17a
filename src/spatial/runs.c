/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The C kernels follow one edge at a time, and use only the lowest bit of each answer. */

#include "spatial/runs.h"

/* What crosses the end of a run, or -1 if it goes on from the edge at p in the direction `way`. */
static int end_at(const UjEdgeGrid *g, int p, int way)
{
    const int at = way > 0 ? p + g->along : p;
    const UjVertex v = uj_vertex(g, at);

    if (uj_goes_on(g, v, p + way * g->along) & 1)
        return -1;
    return (v.before & 1 ? UJ_CROSSED_BEFORE : 0) | (v.after & 1 ? UJ_CROSSED_AFTER : 0) |
           (uj_is_corner(g, at, v) & 1 ? UJ_CORNER : 0);
}

static void measure_edge(const UjEnds *ends, const UjEdgeGrid *g, int x, int way)
{
    if (~uj_plane_bits(g->own, g->origin + x) & 1)
        return;

    const int crossing = end_at(g, g->origin + x, way), next = x + way * g->along;

    ends->distance[x] = (int16_t)(crossing < 0 ? ends->distance[next] + 1 : 0);
    ends->crossing[x] = (int16_t)(crossing < 0 ? ends->crossing[next] : crossing);
}

static void measure_c(const UjRuns *runs, const UjEdgeGrid *grid, const UjSpans *spans)
{
    UJ_ASSERT(grid->origin % UJ_BLOCK == 0);
    UJ_FOR_SPANS (x, spans, 1)
        measure_edge(&runs->back, grid, x, -1);
    for (int i = spans->count - 1; i >= 0; i--)
        for (int x = spans->start[i] + spans->width - 1; x >= spans->start[i]; x--)
            measure_edge(&runs->ahead, grid, x, 1);
}

static void seek_c(const UjEnds *ends, const UjEdgeGrid *g, const UjSpans *spans, int way,
                   int moved)
{
    UJ_ASSERT(g->across == 1 && g->along % UJ_BLOCK == 0);
    UJ_FOR_SPANS (x, spans, 1) {
        const int p = g->origin + x, step = way * g->along;
        int distance = ends->distance[x] - moved, crossing = ends->crossing[x];

        if (~uj_has_come(g, p, way) & 1)
            continue;
        if (!moved || distance < 0 || ~uj_has_come(g, p - moved * step, way) & 1)
            for (distance = 0; (crossing = end_at(g, p + distance * step, way)) < 0;)
                distance++;
        ends->distance[x] = (int16_t)distance;
        ends->crossing[x] = (int16_t)crossing;
    }
}

/* Gives the number of further steps, and where the true edge lies at that end: 1 if half a pixel
 * toward the pixel before, -1 toward the one after, and 0 if there is no telling. */
static int follow_stair(const UjEdgeGrid *g, int p, int slant, int way, int limit, int *offset)
{
    for (int count = 0; count < limit; count++) {
        p += way * (g->along + slant * g->across);
        if (~uj_is_step(g, p, slant) & 1) {
            const UjStairEnd end = uj_stair_end(g, p, slant, way);

            *offset = slant * way * ((int)(end.along & 1) - (int)(end.across & 1));
            return count;
        }
    }
    *offset = 0;
    return limit;
}

static void cover_diagonals_c(const UjAreas *areas, const UjEdgeGrid *grid, const UjSpans *spans,
                              int limit, int share)
{
    UJ_ASSERT(limit <= UNJAG_MAX_DIAGONAL);
    UJ_FOR_SPANS (x, spans, 1) {
        for (int slant = -1; slant <= 1; slant += 2) {
            const int p = grid->origin + x;
            int first, last;

            if (~uj_is_step(grid, p, slant) & 1)
                continue;

            const int back = follow_stair(grid, p, slant, -1, limit, &first);
            const int ahead = follow_stair(grid, p, slant, 1, limit, &last);
            const int length = back + ahead + 1;

            if (length == 1)
                continue;

            /* The true edge runs at 45 degrees, and cuts a triangle from each pixel. The ends of a
             * short stair are less to be trusted, so they count for less. */
            const int offset = uj_ratio(first * (ahead + 1) + last * (back + 1), 2 * length + 4);
            const int before = 16384 + offset, after = 16384 - offset;

            areas->before[x] = (int16_t)uj_scale(uj_scale(before, before), share >> 1);
            areas->after[x] = (int16_t)uj_scale(uj_scale(after, after), share >> 1);
            if (areas->length)
                areas->length[x] = (int16_t)length;
        }
    }
}

void uj_run_dsp_init(UjRunDsp *dsp, UjIsa isa)
{
    *dsp = (UjRunDsp){measure_c, seek_c, cover_diagonals_c};
    UJ_VEC_CALL(uj_run_dsp_init, dsp, isa);
}
