/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The search for better vectors. All poorly matched cells of a row try each kind of candidate
 * together. That fills the kernel's lanes, and leaves loops that compilers vectorise in place of
 * branches that no processor could predict. search.c and search_vec.c compile them for each
 * instruction set. */

#ifndef UNJAG_MOTION_SEARCH_H
#define UNJAG_MOTION_SEARCH_H

#include "motion/pass.h"

#define TOP_RANGE 8 /* pixels searched each way at the top level */

/* A cell is searched if its mismatch is over POOR_MATCH of what a miss by one pixel would cost,
 * plus noise: what the cell shows, and a floor. Another vector must bring it down to BETTER_MATCH
 * of that, with a PENALTY of the same cost for each pixel that it moves. The penalty keeps a vector
 * from sliding along an edge to where the stair-steps fit. */
#define POOR_MATCH     0.9f
#define BETTER_MATCH   0.8f
#define PENALTY        0.09f
#define PENALTY_PIXELS 4
#define FINE_NOISE     20000
#define COARSE_NOISE   512

#define STEP_REACH 24 /* in 32nds of a pixel: the last step of a pass finds what is this close */
#define WALK_STEPS 2  /* whole pixels downhill from the best candidate */

/* The first SIDES of these are a step of the walk. */
#define SIDES 4
static const UjVector around[] = {{-1, 0},  {1, 0},  {0, -1}, {0, 1},
                                  {-2, -2}, {2, -2}, {-2, 2}, {2, 2}};

/* A vector for each poor cell. */
typedef struct Vectors {
    int16_t *x, *y;
} Vectors;

/* The arrays are working rows. */
typedef struct UjSearch {
    const UjPass *pass;
    int row;

    int count; /* of poor cells */
    int16_t *column;
    int32_t *cost;    /* to beat */
    int32_t *penalty; /* for each pixel away from `start` */
    Vectors start, best;
    Vectors last; /* the candidate tried last, or where the walk stands */
    Vectors came; /* from there to where it stood before */

    Vectors next;    /* the candidate */
    int16_t *wanted; /* flags: whether to try it */
    int32_t *next_penalty, *next_mismatch;

    int16_t *changed; /* a list */
} Search;

/* Runs the statement that follows for the poor cells, and a few more that make whole vectors. */
#define FOR_CELLS(i, s)                                                                            \
    UJ_INDEPENDENT for (int i = 0, end_ = ((s)->count + 15) & -16; i < end_; i++)

UJ_INLINE int16_t flag(bool condition)
{
    return (int16_t)-condition;
}

UJ_INLINE UjVector get(Vectors v, int i)
{
    return (UjVector){v.x[i], v.y[i]};
}

UJ_INLINE void put(Vectors v, int i, UjVector value)
{
    v.x[i] = (int16_t)value.x;
    v.y[i] = (int16_t)value.y;
}

/* Copies a cell's vector if the flag is set. */
UJ_INLINE void take(Vectors dst, Vectors src, int i, int16_t taken)
{
    dst.x[i] = (int16_t)((src.x[i] & taken) | (dst.x[i] & ~taken));
    dst.y[i] = (int16_t)((src.y[i] & taken) | (dst.y[i] & ~taken));
}

/* Lists the places of the flags that are set, and gives their number. It goes by way of bits
 * for the reason given at v_list(). */
static int list_flags(int16_t *list, const int16_t *flags, int count)
{
    static const uint16_t bit[16] = {1,   2,   4,    8,    16,   32,   64,    128,
                                     256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    int length = 0;

    for (int first = 0; first < count; first += 64) {
        const int left = uj_min(count - first, 64);
        uint64_t mask = 0;

        for (int i = 0; i < left; i += 16) {
            uint16_t bits = 0;

#pragma GCC unroll 1
            for (int k = 0; k < 16; k++)
                bits |= bit[k] & flags[first + i + k];
            mask |= (uint64_t)bits << i;
        }
        for (mask &= UINT64_MAX >> (64 - left); mask; mask &= mask - 1)
            list[length++] = (int16_t)(first + __builtin_ctzll(mask));
    }
    return length;
}

/* About what a miss by one pixel costs, in any direction. */
static int pixel_cost(const UjCellSums *sums, int c)
{
    return (sums->gradient[c][0] >> 3) + (sums->gradient[c][2] >> 3);
}

static int cell_cost(const UjCellSums *sums, int c)
{
    return uj_mismatch(sums->error[c][2], sums->plain[c][2]);
}

static void list_poor_cells(Search *s, UjCellSums sums, Vectors row, const int16_t *noise)
{
    const int least = s->pass->level ? COARSE_NOISE : FINE_NOISE, width = s->pass->result->width;

    UJ_INDEPENDENT
    for (int c = 0; c < width; c++) {
        const int bound = (int)((float)pixel_cost(&sums, c) * POOR_MATCH) + noise[c] * UJ_CELL_AREA;

        s->wanted[c] = flag(cell_cost(&sums, c) > bound + least);
    }
    s->count = list_flags(s->column, s->wanted, width);
    for (int i = 0; i < s->count; i++) {
        const int c = s->column[i];
        const UjVector v = get(row, c);

        s->cost[i] = (int)((float)cell_cost(&sums, c) * BETTER_MATCH);
        s->penalty[i] = (int)((float)pixel_cost(&sums, c) * PENALTY) + least / 4;
        put(s->start, i, v);
        put(s->best, i, v);
        put(s->last, i, (UjVector){0, 0});
    }
}

static void try_wanted(Search *s)
{
    const UjPass *pass = s->pass;
    const Search v = *s;
    int16_t any = 0;

    FOR_CELLS (i, s) {
        const int pixels = uj_distance(get(v.next, i), get(v.start, i)) >> UJ_SUBPEL_BITS;

        v.next_penalty[i] = v.penalty[i] * uj_min(pixels, PENALTY_PIXELS);
        v.wanted[i] &= flag((v.next_penalty[i] < v.cost[i]) & (i < v.count));
        any |= v.wanted[i];
    }
    if (!any)
        return;
    pass->motion->dsp.mismatch(
        v.next_mismatch, &pass->from->level[pass->level], &pass->to->level[pass->level],
        &(UjTrials){v.column, v.next.x, v.next.y, v.wanted, v.count}, v.row * UJ_CELL);
    FOR_CELLS (i, s) {
        const int cost = v.next_mismatch[i] + v.next_penalty[i];
        const int16_t better = (int16_t)(v.wanted[i] & flag(cost < v.cost[i]));

        v.cost[i] ^= (v.cost[i] ^ cost) & better;
        take(v.best, v.next, i, better);
    }
}

/* These three keep to 16 bits, so that a vector holds the most cells. */

UJ_INLINE int16_t clip(int16_t v, int16_t most)
{
    const int16_t below = (int16_t)(v < most ? v : most);

    return (int16_t)(below > (int16_t)-most ? below : (int16_t)-most);
}

UJ_INLINE int16_t gap(int16_t a, int16_t b)
{
    const int16_t d = clip((int16_t)(a - b), STEP_REACH + 1), negated = (int16_t)-d;

    return (int16_t)(d > negated ? d : negated);
}

UJ_INLINE int16_t is_beyond_reach(Vectors v, int i, int16_t x, int16_t y)
{
    return flag((int16_t)(gap(v.x[i], x) + gap(v.y[i], y)) > STEP_REACH);
}

/* Tries the wanted candidates, unless a step from one that is known would find them. */
static void try_distinct(Search *s)
{
    const Search v = *s;

    FOR_CELLS (i, s) {
        const int16_t x = clip(v.next.x[i], UJ_MAX_VECTOR), y = clip(v.next.y[i], UJ_MAX_VECTOR);
        const int16_t wanted =
            (int16_t)(v.wanted[i] & is_beyond_reach(v.best, i, x, y) &
                      is_beyond_reach(v.start, i, x, y) & is_beyond_reach(v.last, i, x, y));

        v.wanted[i] = wanted;
        v.next.x[i] = x;
        v.next.y[i] = y;
        take(v.last, v.next, i, wanted);
    }
    try_wanted(s);
}

static void offer_to_all(const Search *s, UjVector v)
{
    FOR_CELLS (i, s) {
        put(s->next, i, v);
        s->wanted[i] = flag(true);
    }
}

static void try_rest(Search *s)
{
    FOR_CELLS (i, s) {
        put(s->next, i, (UjVector){0, 0});
        s->wanted[i] = flag(s->start.x[i] | s->start.y[i]);
    }
    try_wanted(s);
}

static void try_neighbour(Search *s, UjVector side)
{
    const UjField guide = *s->pass->guide;
    const int up = s->pass->up;

    for (int i = 0, count = s->count; i < count; i++) {
        const ptrdiff_t at =
            uj_nearest_cell(&guide, (s->column[i] >> up) + side.x, (s->row >> up) + side.y);

        put(s->next, i, (UjVector){guide.x[at] * (1 + up), guide.y[at] * (1 + up)});
        s->wanted[i] = flag(true);
    }
    try_distinct(s);
}

static void try_grid(Search *s)
{
    for (int y = -TOP_RANGE; y <= TOP_RANGE; y += 2) {
        for (int x = -TOP_RANGE; x <= TOP_RANGE; x += 2) {
            offer_to_all(s, (UjVector){x * UJ_SUBPEL, y * UJ_SUBPEL});
            try_wanted(s);
        }
    }
}

static void try_hints(Search *s)
{
    const UjField *hints = s->pass->hints;
    const int l = s->pass->level;

    for (int i = 0; i < s->count; i++) {
        const ptrdiff_t at =
            uj_nearest_cell(hints, (2 * s->column[i] + 1) << l >> 1, (2 * s->row + 1) << l >> 1);

        put(s->next, i, (UjVector){hints->x[at] >> l, hints->y[at] >> l});
        s->wanted[i] = flag(hints->confidence[at]);
    }
    try_distinct(s);
}

/* Tries a pixel to each side of the best vector. A cell stops where no step is better, and never
 * steps back. */
static void take_step(Search *s, bool is_first)
{
    const Search v = *s;

    FOR_CELLS (i, s) {
        put(v.came, i, (UjVector){v.last.x[i] - v.best.x[i], v.last.y[i] - v.best.y[i]});
        put(v.last, i, get(v.best, i));
    }
    for (int n = 0; n < SIDES; n++) {
        const int16_t dx = (int16_t)(around[n].x * UJ_SUBPEL);
        const int16_t dy = (int16_t)(around[n].y * UJ_SUBPEL);

        FOR_CELLS (i, s) {
            const int16_t x = v.came.x[i], y = v.came.y[i];

            v.next.x[i] = clip((int16_t)(v.last.x[i] + dx), UJ_MAX_VECTOR);
            v.next.y[i] = clip((int16_t)(v.last.y[i] + dy), UJ_MAX_VECTOR);
            v.wanted[i] = flag(is_first | (((x | y) != 0) & ((x != dx) | (y != dy))));
        }
        try_wanted(s);
    }
}

/* Gives the cells their best vectors, and measures those whose vector has changed. */
static void adopt(const Search *s, const UjCellSums *sums, Vectors row)
{
    const UjPass *pass = s->pass;

    FOR_CELLS (i, s)
        s->wanted[i] = flag((s->best.x[i] ^ s->start.x[i]) | (s->best.y[i] ^ s->start.y[i]));

    const int count = list_flags(s->changed, s->wanted, s->count);

    for (int n = 0; n < count; n++) {
        const int i = s->changed[n];

        s->changed[n] = s->column[i];
        put(row, s->column[i], get(s->best, i));
    }
    pass->motion->dsp.measure_again(sums, &pass->from->level[pass->level],
                                    &pass->to->level[pass->level], row.x, row.y, s->row * UJ_CELL,
                                    s->changed, count);
}

static void try_others(Search *s)
{
    const UjPass *pass = s->pass;

    for (int n = 0; pass->guide && n < (pass->wide ? UJ_COUNT(around) : SIDES); n++)
        try_neighbour(s, around[n]);
    if (!pass->guide)
        try_grid(s);
    offer_to_all(s, pass->common);
    try_distinct(s);
    if (pass->hints)
        try_hints(s);
    for (int step = 0; pass->wide && step < WALK_STEPS; step++)
        take_step(s, step == 0);
}

static void search_row(const UjPass *pass, const UjMotionScratch *scratch, int16_t *vx, int16_t *vy,
                       const int16_t *noise, int row)
{
    Search *s = scratch->search;

    s->pass = pass;
    s->row = row;
    list_poor_cells(s, scratch->sums, (Vectors){vx, vy}, noise);
    if (!s->count)
        return;
    try_rest(s);
    if (!pass->then)
        try_others(s);
    adopt(s, &scratch->sums, (Vectors){vx, vy});
}

#endif
