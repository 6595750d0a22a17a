/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Following edges through the bit planes: straight runs, and diagonal chains of single steps.
 *
 * An edge lies between the pixel "before" it, above or to its left, and the one "after", whose
 * position it has. Said that way, horizontal and vertical edges are one case. */

#ifndef UNJAG_SPATIAL_RUNS_H
#define UNJAG_SPATIAL_RUNS_H

#include "spatial/edges.h"

/* The bit planes, with the steps along and across one axis's edges. Positions and steps are in
 * bits. */
typedef struct UjEdgeGrid {
    const uint32_t *own, *crossing;
    int along, across;
    int origin; /* of the current row */
    int y;
    uint32_t split; /* all ones if a crossing edge ends a run */
} UjEdgeGrid;

/* What crosses an end of a run. */
enum {
    UJ_CROSSED_BEFORE = 1,
    UJ_CROSSED_AFTER = 2,
    UJ_CROSSED_BOTH = 3,
    UJ_CORNER = 4, /* the crossing edge is longer than a pixel */
    UJ_END_BITS = 3,
};

/* For each edge of a row, the run that it is part of. */
typedef struct UjRuns {
    int16_t *first, *last; /* x or y */
    int16_t *ends;         /* the first end, and the last one UJ_END_BITS higher */
} UjRuns;

/* For each edge of a row, the shares of its two pixels that lie on its other side. */
typedef struct UjAreas {
    int16_t *before, *after;
    int16_t *length; /* of the run */
} UjAreas;

/* The spans are the blocks that have edges, and results count only at edges. */
typedef struct UjRunDsp {
    void (*measure_horizontal)(const UjRuns *runs, const UjEdgeGrid *grid, const UjSpans *spans);

    /* Unless `fresh`, runs holds those of the row above, and only new ones are measured. */
    void (*measure_vertical)(const UjRuns *runs, const UjEdgeGrid *grid, const UjSpans *spans,
                             bool fresh);

    /* Replaces the areas of steps that are part of a diagonal. Each pixel there has one edge of
     * each axis, which is given `share` of its area. */
    void (*cover_diagonals)(const UjAreas *areas, const UjEdgeGrid *grid, const UjSpans *spans,
                            int limit, int share);
} UjRunDsp;

void uj_run_dsp_init(UjRunDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_run_dsp_init, UjRunDsp);

/* The helpers below answer for 32 edges at once, from position p, which may be negative. */
UJ_INLINE uint32_t uj_plane_bits(const uint32_t *plane, int p)
{
    const uint32_t *word = plane + (p >> 5);

    return (uint32_t)((word[0] | (uint64_t)word[1] << 32) >> (p & 31));
}

/* The vertex at p is where the edge at p starts, and where the one before it along the run ends. */
typedef struct UjVertex {
    uint32_t before, after; /* the edges that cross there */
} UjVertex;

UJ_INLINE UjVertex uj_vertex(const UjEdgeGrid *g, int p)
{
    return (UjVertex){uj_plane_bits(g->crossing, p - g->across), uj_plane_bits(g->crossing, p)};
}

UJ_INLINE uint32_t uj_is_corner(const UjEdgeGrid *g, int p, UjVertex v)
{
    return (v.before & uj_plane_bits(g->crossing, p - 2 * g->across)) |
           (v.after & uj_plane_bits(g->crossing, p + g->across));
}

/* Whether a run that reaches the vertex goes on to the edge at `next`. */
UJ_INLINE uint32_t uj_goes_on(const UjEdgeGrid *g, UjVertex v, int next)
{
    return uj_plane_bits(g->own, next) & ~((v.before | v.after) & g->split);
}

/* Whether the edge is a single step of a stair that moves `slant` across for each one along. */
UJ_INLINE uint32_t uj_is_step(const UjEdgeGrid *g, int p, int slant)
{
    const UjVertex first = uj_vertex(g, p), last = uj_vertex(g, p + g->along);
    const uint32_t forward = first.before & last.after, back = first.after & last.before;

    return uj_plane_bits(g->own, p) & (slant > 0 ? forward & ~back : back & ~forward);
}

/* How a stair goes on at p, the place of the step that it lacks, when followed in the direction
 * `way`: along, as a longer run, or across. */
typedef struct UjStairEnd {
    uint32_t along, across;
} UjStairEnd;

UJ_INLINE UjStairEnd uj_stair_end(const UjEdgeGrid *g, int p, int slant, int way)
{
    const UjVertex v = uj_vertex(g, way > 0 ? p : p + g->along);

    return (UjStairEnd){uj_plane_bits(g->own, p), slant * way > 0 ? v.after : v.before};
}

#endif
