/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Following edges through the bit planes: straight runs, and diagonal chains of single steps.
 *
 * An edge lies between the pixel "before" it, above or to its left, and the one "after", whose
 * position it has. Said that way, horizontal and vertical edges are one case. */

#ifndef UNJAG_SPATIAL_RUNS_H
#define UNJAG_SPATIAL_RUNS_H

#include <string.h>

#include "spatial/edges.h"

/* The bit planes, with the steps along and across one axis's edges. Positions and steps are in
 * bits. */
typedef struct UjEdgeGrid {
    const void *own, *crossing;
    int along, across;
    int origin;     /* of the row that the spans count from */
    uint32_t split; /* all ones if a crossing edge ends a run */
} UjEdgeGrid;

/* What crosses an end of a run. */
enum {
    UJ_CROSSED_BEFORE = 1,
    UJ_CROSSED_AFTER = 2,
    UJ_CROSSED_BOTH = 3,
    UJ_CORNER = 4, /* the crossing edge is longer than a pixel */
};

/* For each edge, one end of its run. */
typedef struct UjEnds {
    int16_t *distance; /* the edges that lie between */
    int16_t *crossing;
} UjEnds;

typedef struct UjRuns {
    UjEnds back, ahead;
} UjRuns;

/* For each edge, the shares of its two pixels that lie on its other side. */
typedef struct UjAreas {
    int16_t *before, *after;
    int16_t *length; /* of the run; may be null */
} UjAreas;

/* The spans are those that have edges, and results count only at edges. */
typedef struct UjRunDsp {
    /* Vertical runs that go on beyond the spans' rows need the row above in runs->back, and the row
     * below in runs->ahead. */
    void (*measure)(const UjRuns *runs, const UjEdgeGrid *grid, const UjSpans *spans);

    /* Gives one of those two rows: the ends in the direction `way` of the vertical runs that have
     * come to the grid's row from the other side. If `moved` is not 0, `ends` holds them for the
     * row that is so far back, and they are not sought again. The spans are whole blocks. */
    void (*seek)(const UjEnds *ends, const UjEdgeGrid *grid, const UjSpans *spans, int way,
                 int moved);

    /* Replaces the areas of steps that are part of a diagonal. Each pixel there has one edge of
     * each axis, which is given `share` of its area. The spans are whole blocks. */
    void (*cover_diagonals)(const UjAreas *areas, const UjEdgeGrid *grid, const UjSpans *spans,
                            int limit, int share);
} UjRunDsp;

void uj_run_dsp_init(UjRunDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_run_dsp_init, UjRunDsp);

/* The helpers below answer for 32 edges at once, from position p, which may be negative. */
UJ_INLINE uint32_t uj_plane_bits(const void *plane, int p)
{
    uint32_t word[2];

    memcpy(word, (const uint8_t *)plane + (p >> 5) * (ptrdiff_t)sizeof(*word), sizeof(word));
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

/* Whether the edge at p has another of its run behind it, seen in the direction `way`. */
UJ_INLINE uint32_t uj_has_come(const UjEdgeGrid *g, int p, int way)
{
    return uj_plane_bits(g->own, p) &
           uj_goes_on(g, uj_vertex(g, way > 0 ? p : p + g->along), p - way * g->along);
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
