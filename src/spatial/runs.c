/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The C kernels follow one edge at a time, and use only the lowest bit of each answer. */

#include "spatial/runs.h"

/* Gives the number of further edges in the direction `way`, and what crosses the end. */
static int follow_run(const UjEdgeGrid *g, int p, int way, int *end)
{
    for (int count = 0;; count++, p += way * g->along) {
        const int at = way > 0 ? p + g->along : p;
        const UjVertex v = uj_vertex(g, at);

        if (~uj_goes_on(g, v, p + way * g->along) & 1) {
            *end = (v.before & 1 ? UJ_CROSSED_BEFORE : 0) | (v.after & 1 ? UJ_CROSSED_AFTER : 0) |
                   (uj_is_corner(g, at, v) & 1 ? UJ_CORNER : 0);
            return count;
        }
    }
}

static void measure(const UjRuns *runs, const UjEdgeGrid *g, int x, int position)
{
    int first_end, last_end;

    runs->first[x] = (int16_t)(position - follow_run(g, g->origin + x, -1, &first_end));
    runs->last[x] = (int16_t)(position + follow_run(g, g->origin + x, 1, &last_end));
    runs->ends[x] = (int16_t)(first_end | last_end << UJ_END_BITS);
}

static bool is_edge(const UjEdgeGrid *g, int x)
{
    return uj_plane_bits(g->own, g->origin + x) & 1;
}

static bool starts_run(const UjEdgeGrid *g, int x)
{
    const int p = g->origin + x;

    return ~uj_goes_on(g, uj_vertex(g, p), p - g->along) & 1;
}

static void measure_horizontal_c(const UjRuns *runs, const UjEdgeGrid *grid, const UjSpans *spans)
{
    UJ_ASSERT(grid->along == 1 && grid->origin % UJ_BLOCK == 0);
    UJ_FOR_SPANS (x, spans, 1) {
        if (!is_edge(grid, x))
            continue;
        if (starts_run(grid, x)) {
            measure(runs, grid, x, x);
        } else {
            runs->first[x] = runs->first[x - 1];
            runs->last[x] = runs->last[x - 1];
            runs->ends[x] = runs->ends[x - 1];
        }
    }
}

static void measure_vertical_c(const UjRuns *runs, const UjEdgeGrid *grid, const UjSpans *spans,
                               bool fresh)
{
    UJ_ASSERT(grid->across == 1 && grid->along % UJ_BLOCK == 0);
    UJ_FOR_SPANS (x, spans, 1)
        if (is_edge(grid, x) && (fresh || starts_run(grid, x)))
            measure(runs, grid, x, grid->y);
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
            areas->length[x] = (int16_t)length;
        }
    }
}

void uj_run_dsp_init(UjRunDsp *dsp, UjIsa isa)
{
    *dsp = (UjRunDsp){measure_horizontal_c, measure_vertical_c, cover_diagonals_c};
    UJ_VEC_CALL(uj_run_dsp_init, dsp, isa);
}
