/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A horizontal run is measured by a bit scan. The others cross rows, so a block's 32 are followed
 * side by side, a word of bits at each step. */

#include "core/vec.h"
#include "spatial/runs.h"

#define PARTS (UJ_BLOCK / VEC_LANES)

/* A value for each pixel of a block. */
typedef struct Block {
    vec part[PARTS];
} Block;

UJ_INLINE vmask part_mask(uint32_t bits, int part)
{
    return m_from_bits(bits >> (part * VEC_LANES));
}

UJ_INLINE void add_where(Block *block, uint32_t bits, int value)
{
    for (int i = 0; i < PARTS; i++)
        block->part[i] =
            v_select(part_mask(bits, i), block->part[i] + v_set(value), block->part[i]);
}

UJ_INLINE void store_where(int16_t *dst, uint32_t bits, int part, vec value)
{
    dst += part * VEC_LANES;
    v_store(dst, v_select(part_mask(bits, part), value, v_load(dst)));
}

UJ_INLINE int end_at(UjVertex v, uint32_t corner, int i)
{
    return (int)((v.before >> i & 1) | (v.after >> i & 1) << 1 | (corner >> i & 1) << 2);
}

static void measure_horizontal(const UjRuns *runs, const UjEdgeGrid *grid, const UjSpans *spans)
{
    UjEdgeGrid g = *grid;
    int16_t *const first = runs->first, *const last = runs->last, *const ends = runs->ends;

    UJ_ASSERT(grid->along == 1 && grid->origin % UJ_BLOCK == 0);
    g.along = 1;
    UJ_FOR_SPANS (x, spans, UJ_BLOCK) {
        const int p = (g.origin + x) & -UJ_BLOCK;
        const UjVertex here = uj_vertex(&g, p), next = uj_vertex(&g, p + 1);
        const uint32_t corner = uj_is_corner(&g, p, here),
                       next_corner = uj_is_corner(&g, p + 1, next);
        const uint32_t stops = ~uj_goes_on(&g, next, p + 1);
        uint32_t starts = uj_plane_bits(g.own, p) & ~uj_goes_on(&g, here, p - 1);

        for (; starts; starts &= starts - 1) {
            const int i = __builtin_ctz(starts);
            uint32_t ahead = stops & (UINT32_MAX << i);
            int to = x, end;

            if (__builtin_expect(ahead != 0, 1)) {
                end = end_at(next, next_corner, __builtin_ctz(ahead));
            } else {
                UjVertex v;

                do {
                    to += UJ_BLOCK;
                    v = uj_vertex(&g, g.origin + to + 1);
                    ahead = ~uj_goes_on(&g, v, g.origin + to + 1);
                } while (!ahead);
                end = end_at(v, uj_is_corner(&g, g.origin + to + 1, v), __builtin_ctz(ahead));
            }
            to += __builtin_ctz(ahead);

            /* What this writes past the run, later runs write over. */
            for (int at = x + i; at <= to; at += VEC_LANES) {
                v_store(first + at, v_set(x + i));
                v_store(last + at, v_set(to));
                v_store(ends + at, v_set(end_at(here, corner, i) | end << UJ_END_BITS));
            }
        }
    }
}

/* Moves `position` to the end of each run, and adds what crosses it to `ends`. */
UJ_INLINE void follow_runs(const UjEdgeGrid *g, int p, int way, uint32_t alive, Block *position,
                           Block *ends)
{
    const int shift = way > 0 ? UJ_END_BITS : 0;
    uint32_t before = 0, after = 0, corner = 0;

    do {
        const int at = way > 0 ? p + g->along : p;
        const UjVertex v = uj_vertex(g, at);
        const uint32_t ended = alive & ~uj_goes_on(g, v, p += way * g->along);

        before |= ended & v.before;
        after |= ended & v.after;
        corner |= ended & uj_is_corner(g, at, v);
        alive ^= ended;
        add_where(position, alive, way);
    } while (alive);
    add_where(ends, before, UJ_CROSSED_BEFORE << shift);
    add_where(ends, after, UJ_CROSSED_AFTER << shift);
    add_where(ends, corner, UJ_CORNER << shift);
}

static void measure_vertical(const UjRuns *runs, const UjEdgeGrid *grid, const UjSpans *spans,
                             bool fresh)
{
    const UjRuns dst = *runs;
    UjEdgeGrid g = *grid;

    UJ_ASSERT(grid->across == 1 && grid->along % UJ_BLOCK == 0);
    g.across = 1;
    g.along &= -UJ_BLOCK; /* changes nothing, but tells the compiler that it is aligned */
    UJ_FOR_SPANS (x, spans, UJ_BLOCK) {
        const int p = (g.origin + x) & -UJ_BLOCK;
        const uint32_t known = fresh ? 0 : uj_goes_on(&g, uj_vertex(&g, p), p - g.along);
        const uint32_t starts = uj_plane_bits(g.own, p) & ~known;
        Block first, last, ends = {0};

        for (int i = 0; i < PARTS; i++)
            first.part[i] = last.part[i] = v_set(g.y);
        follow_runs(&g, p, -1, starts, &first, &ends);
        follow_runs(&g, p, 1, starts, &last, &ends);
        for (int i = 0; i < PARTS; i++) {
            store_where(dst.first + x, starts, i, first.part[i]);
            store_where(dst.last + x, starts, i, last.part[i]);
            store_where(dst.ends + x, starts, i, ends.part[i]);
        }
    }
}

/* No edge is a step of both slants, so the two are followed in one loop. */
UJ_INLINE void follow_stairs(const UjEdgeGrid *g, int p, int way, const uint32_t steps[2],
                             int limit, Block *count, Block *offset)
{
    uint32_t alive[2] = {steps[0], steps[1]}, toward_before = 0, toward_after = 0;

    for (int k = 1; (alive[0] | alive[1]) && k <= limit; k++) {
        for (int i = 0; i < 2; i++) {
            const int slant = 2 * i - 1, at = p + k * way * (g->along + slant * g->across);
            const uint32_t ended = alive[i] & ~uj_is_step(g, at, slant);
            const UjStairEnd end = uj_stair_end(g, at, slant, way);

            toward_before |= ended & (slant * way > 0 ? end.along : end.across);
            toward_after |= ended & (slant * way > 0 ? end.across : end.along);
            alive[i] ^= ended;
        }
        add_where(count, alive[0] | alive[1], 1);
    }
    add_where(offset, toward_before, 1);
    add_where(offset, toward_after, -1);
}

/* The steps that have another beside them. */
UJ_INLINE uint32_t stair_steps(const UjEdgeGrid *g, int p, int slant)
{
    const int step = g->along + slant * g->across;

    return uj_is_step(g, p, slant) &
           (uj_is_step(g, p - step, slant) | uj_is_step(g, p + step, slant));
}

UJ_INLINE void cover_axis(UjAreas areas, UjEdgeGrid g, const UjSpans *spans, int limit, int share)
{
    UJ_FOR_SPANS (x, spans, UJ_BLOCK) {
        const int p = (g.origin + x) & -UJ_BLOCK;
        const uint32_t steps[2] = {stair_steps(&g, p, -1), stair_steps(&g, p, 1)};
        const uint32_t any = steps[0] | steps[1];
        Block back = {0}, ahead = {0}, first = {0}, last = {0};

        if (!any)
            continue;
        follow_stairs(&g, p, -1, steps, limit, &back, &first);
        follow_stairs(&g, p, 1, steps, limit, &ahead, &last);
        for (int i = 0; i < PARTS; i++) {
            const vec length = back.part[i] + ahead.part[i] + 1, half = v_set(share >> 1);
            const vec offset =
                v_ratio(first.part[i] * (ahead.part[i] + 1) + last.part[i] * (back.part[i] + 1),
                        2 * length + 4);
            const vec before = 16384 + offset, after = 16384 - offset;

            store_where(areas.before + x, any, i, v_scale(v_scale(before, before), half));
            store_where(areas.after + x, any, i, v_scale(v_scale(after, after), half));
            store_where(areas.length + x, any, i, length);
        }
    }
}

static void cover_diagonals(const UjAreas *areas, const UjEdgeGrid *grid, const UjSpans *spans,
                            int limit, int share)
{
    UjEdgeGrid horizontal = *grid, vertical = *grid;

    UJ_ASSERT(limit <= UNJAG_MAX_DIAGONAL);
    /* With the steps known, most reads become a load and a fixed shift. */
    horizontal.along = vertical.across = 1;
    horizontal.across &= -UJ_BLOCK;
    vertical.along &= -UJ_BLOCK;
    if (grid->along == 1)
        cover_axis(*areas, horizontal, spans, limit, share);
    else
        cover_axis(*areas, vertical, spans, limit, share);
}

void UJ_VEC(uj_run_dsp_init)(UjRunDsp *dsp)
{
    *dsp = (UjRunDsp){measure_horizontal, measure_vertical, cover_diagonals};
}
