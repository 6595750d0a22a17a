/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Runs are measured without a branch, by passing each end on from edge to edge. Where an end has to
 * be sought, a block's 32 edges are followed side by side, a word of bits at each step. */

#include "core/vec_group.h"
#include "spatial/runs.h"

/* A value for each pixel of a block. */
typedef struct Block {
    vec part[VEC_PER_BLOCK];
} Block;

UJ_INLINE vmask part_mask(uint32_t bits, int part)
{
    return m_from_bits(bits >> (part * VEC_LANES));
}

UJ_INLINE void add_where(Block *block, uint32_t bits, int value)
{
    for (int i = 0; i < VEC_PER_BLOCK; i++)
        block->part[i] =
            v_select(part_mask(bits, i), block->part[i] + v_set(value), block->part[i]);
}

UJ_INLINE void store_where(int16_t *dst, uint32_t bits, int part, vec value)
{
    dst += part * VEC_LANES;
    v_store(dst, v_select(part_mask(bits, part), value, v_load(dst)));
}

/* With the steps known, and positions counted from pixel x, most reads of a plane become a load and
 * a fixed shift. The vector units are all little-endian, so x need only start a byte. */
UJ_INLINE UjEdgeGrid grid_from(UjEdgeGrid g, UjAxis axis, ptrdiff_t x)
{
    const ptrdiff_t byte = (g.origin >> 3) + (x >> 3);

    UJ_ASSERT((axis == UJ_HORIZONTAL ? g.across : g.along) % UJ_BLOCK == 0 &&
              g.origin % UJ_BLOCK == 0);
    return (UjEdgeGrid){.own = (const uint8_t *)g.own + byte,
                        .crossing = (const uint8_t *)g.crossing + byte,
                        .along = axis == UJ_HORIZONTAL ? 1 : g.along & -UJ_BLOCK,
                        .across = axis == UJ_HORIZONTAL ? g.across & -UJ_BLOCK : 1,
                        .split = g.split};
}

typedef struct VEnds {
    vec distance, crossing;
} VEnds;

/* For the search along a row, an end is one number, which is less by this for each edge between.
 * The nearest of several is then their maximum, and 0 stands for none. */
#define STEP (2 * UJ_CORNER)

UJ_INLINE vec nearer(vec end, vec other, vec between)
{
    return v_max(end, other - between * STEP);
}

/* Gives each lane the nearest end in the direction `way`, within the vector. */
UJ_INLINE vec spread_ends(vec ends, int way, vec lane)
{
    const vec none = v_set(0);

    ends = nearer(ends, way > 0 ? g_slide(ends, none, 1) : g_slide(none, ends, 7), v_set(1));
    ends = nearer(ends, way > 0 ? g_slide(ends, none, 2) : g_slide(none, ends, 6), v_set(2));
    ends = nearer(ends, way > 0 ? g_slide(ends, none, 4) : g_slide(none, ends, 4), v_set(4));
    for (int i = 1; i < VEC_GROUPS; i++)
        ends = nearer(ends,
                      way > 0 ? g_next(g_lane(ends, 0), none) : g_previous(none, g_lane(ends, 7)),
                      (lane & 7) + 1);
    return ends;
}

UJ_INLINE VEnds ends_in_row(UjEnds known, ptrdiff_t x, int way, vmask goes_on, vec crossing)
{
    const ptrdiff_t next = way > 0 ? x + VEC_LANES : x - 1;
    const vec lane = way > 0 ? VEC_LANES - 1 - v_ramp() : v_ramp();
    const vec ends =
        spread_ends(v_select(goes_on, v_set(0), crossing | VEC_LANES * STEP), way, lane);
    const vmask is_beyond = v_eq(ends, v_set(0));

    return (VEnds){v_select(is_beyond, v_add_u(v_set(known.distance[next]), lane + 1),
                            VEC_LANES - (vec)((uvec)ends / STEP)),
                   v_select(is_beyond, v_set(known.crossing[next]), ends & (STEP - 1))};
}

UJ_INLINE VEnds ends_in_column(UjEnds known, ptrdiff_t next, vmask goes_on, vec crossing)
{
    return (VEnds){v_keep(goes_on, v_add_u(v_load(known.distance + next), v_set(1))),
                   v_select(goes_on, v_load(known.crossing + next), crossing)};
}

UJ_INLINE void measure_vector(UjEnds ends, UjEdgeGrid grid, ptrdiff_t x, int way, UjAxis axis)
{
    const UjEdgeGrid g = grid_from(grid, axis, x);
    const int at = way > 0 ? g.along : 0;
    const UjVertex v = uj_vertex(&g, at);
    const vmask goes_on = m_from_bits(uj_goes_on(&g, v, way * g.along));
    const vec crossing = v_keep(m_from_bits(v.before), v_set(UJ_CROSSED_BEFORE)) |
                         v_keep(m_from_bits(v.after), v_set(UJ_CROSSED_AFTER)) |
                         v_keep(m_from_bits(uj_is_corner(&g, at, v)), v_set(UJ_CORNER));
    const VEnds found = axis == UJ_HORIZONTAL
                            ? ends_in_row(ends, x, way, goes_on, crossing)
                            : ends_in_column(ends, x + way * g.along, goes_on, crossing);

    v_store(ends.distance + x, found.distance);
    v_store(ends.crossing + x, found.crossing);
}

UJ_INLINE void measure_axis(UjRuns runs, UjEdgeGrid g, UjSpans spans, UjAxis axis)
{
    UJ_ASSERT(spans.width == VEC_PER_SPAN * VEC_LANES);
    for (int i = 0; i < spans.count; i++) {
        for (int part = 0; part < VEC_PER_SPAN; part++) {
            measure_vector(runs.back, g, spans.start[i] + part * VEC_LANES, -1, axis);
            measure_vector(runs.ahead, g,
                           spans.start[spans.count - 1 - i] + (VEC_PER_SPAN - 1 - part) * VEC_LANES,
                           1, axis);
        }
    }
}

static void measure(const UjRuns *runs, const UjEdgeGrid *grid, const UjSpans *spans)
{
    if (grid->along == 1)
        measure_axis(*runs, *grid, *spans, UJ_HORIZONTAL);
    else
        measure_axis(*runs, *grid, *spans, UJ_VERTICAL);
}

UJ_INLINE void follow_runs(const UjEnds *ends, int x, const UjEdgeGrid *g, int way, uint32_t sought)
{
    uint32_t alive = sought, before = 0, after = 0, corner = 0;
    Block distance = {0}, crossing = {0};
    int p = 0;

    do {
        const int at = way > 0 ? p + g->along : p;
        const UjVertex v = uj_vertex(g, at);
        const uint32_t ended = alive & ~uj_goes_on(g, v, p += way * g->along);

        before |= ended & v.before;
        after |= ended & v.after;
        corner |= ended & uj_is_corner(g, at, v);
        alive ^= ended;
        add_where(&distance, alive, 1);
    } while (alive);
    add_where(&crossing, before, UJ_CROSSED_BEFORE);
    add_where(&crossing, after, UJ_CROSSED_AFTER);
    add_where(&crossing, corner, UJ_CORNER);
    for (int i = 0; i < VEC_PER_BLOCK; i++) {
        store_where(ends->distance + x, sought, i, distance.part[i]);
        store_where(ends->crossing + x, sought, i, crossing.part[i]);
    }
}

/* Brings a block's ends so many rows nearer, and gives the bits of those that are not passed. */
UJ_INLINE uint32_t move_ends(int16_t *distances, int moved)
{
    vmask is_ahead[VEC_PER_BLOCK];

    for (int i = 0; i < VEC_PER_BLOCK; i++, distances += VEC_LANES) {
        is_ahead[i] = v_gt(v_load(distances), v_set(moved - 1));
        v_store(distances, v_sub_u(v_load(distances), v_set(moved)));
    }
    return m_bits32(is_ahead);
}

static void seek(const UjEnds *ends, const UjEdgeGrid *grid, const UjSpans *spans, int way,
                 int moved)
{
    UJ_FOR_SPANS (x, spans, UJ_BLOCK) {
        const UjEdgeGrid g = grid_from(*grid, UJ_VERTICAL, x);
        uint32_t sought = uj_has_come(&g, 0, way);

        if (moved)
            sought &= ~(uj_has_come(&g, -way * moved * g.along, way) &
                        move_ends(ends->distance + x, moved));
        if (sought)
            follow_runs(ends, x, &g, way, sought);
    }
}

/* No edge is a step of both slants, so the two are followed in one loop. */
UJ_INLINE void follow_stairs(const UjEdgeGrid *g, int way, const uint32_t steps[2], int limit,
                             Block *count, Block *offset)
{
    uint32_t alive[2] = {steps[0], steps[1]}, toward_before = 0, toward_after = 0;

    for (int k = 1; (alive[0] | alive[1]) && k <= limit; k++) {
        for (int i = 0; i < 2; i++) {
            const int slant = 2 * i - 1, at = k * way * (g->along + slant * g->across);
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
UJ_INLINE uint32_t stair_steps(const UjEdgeGrid *g, int slant)
{
    const int step = g->along + slant * g->across;

    return uj_is_step(g, 0, slant) & (uj_is_step(g, -step, slant) | uj_is_step(g, step, slant));
}

UJ_INLINE void cover_block(UjAreas areas, const UjEdgeGrid *g, int x, const uint32_t steps[2],
                           int limit, int share)
{
    const uint32_t any = steps[0] | steps[1];
    Block back = {0}, ahead = {0}, first = {0}, last = {0};

    follow_stairs(g, -1, steps, limit, &back, &first);
    follow_stairs(g, 1, steps, limit, &ahead, &last);
    for (int i = 0; i < VEC_PER_BLOCK; i++) {
        const vec length = back.part[i] + ahead.part[i] + 1, half = v_set(share >> 1);
        const vec offset =
            v_ratio(first.part[i] * (ahead.part[i] + 1) + last.part[i] * (back.part[i] + 1),
                    2 * length + 4);
        const vec before = 16384 + offset, after = 16384 - offset;

        store_where(areas.before + x, any, i, v_scale(v_scale(before, before), half));
        store_where(areas.after + x, any, i, v_scale(v_scale(after, after), half));
        if (areas.length)
            store_where(areas.length + x, any, i, length);
    }
}

/* The blocks that have a stair are picked out first, without a branch. */
UJ_INLINE void cover_axis(UjAreas areas, UjEdgeGrid grid, UjAxis axis, const UjSpans *spans,
                          int limit, int share)
{
    UJ_ASSERT(spans->width == UJ_BLOCK);
    UJ_FOR_BATCHES (batch, spans, 64) {
        uint32_t steps[64][2];
        uint64_t stairs = 0;

        for (int i = batch.count - 1; i >= 0; i--) {
            const UjEdgeGrid g = grid_from(grid, axis, batch.start[i]);

            steps[i][0] = stair_steps(&g, -1);
            steps[i][1] = stair_steps(&g, 1);
            stairs = 2 * stairs + ((steps[i][0] | steps[i][1]) != 0);
        }
        for (; stairs; stairs &= stairs - 1) {
            const int i = __builtin_ctzll(stairs);
            const UjEdgeGrid g = grid_from(grid, axis, batch.start[i]);

            cover_block(areas, &g, batch.start[i], steps[i], limit, share);
        }
    }
}

static void cover_diagonals(const UjAreas *areas, const UjEdgeGrid *grid, const UjSpans *spans,
                            int limit, int share)
{
    UJ_ASSERT(limit <= UNJAG_MAX_DIAGONAL);
    if (grid->along == 1)
        cover_axis(*areas, *grid, UJ_HORIZONTAL, spans, limit, share);
    else
        cover_axis(*areas, *grid, UJ_VERTICAL, spans, limit, share);
}

void UJ_VEC(uj_run_dsp_init)(UjRunDsp *dsp)
{
    *dsp = (UjRunDsp){measure, seek, cover_diagonals};
}
