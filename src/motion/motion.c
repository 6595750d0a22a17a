/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Coarse to fine. A pass guesses each cell's vector, measures the match, searches only where that
 * is poor, and ends with a step of Lucas and Kanade's method. It reads one field and writes
 * another, so the order of its rows does not matter. */

#include "motion/motion.h"

#include <string.h>

#define COARSEST_SIZE 128 /* the longer side of the top level is at most this */
#define TOP_RANGE     8   /* pixels searched each way there */
#define MIN_BAND      256 /* cells that are worth waking a thread for */

/* A cell is searched if its mismatch is over POOR_MATCH of what a miss by one pixel would cost,
 * plus noise: what the cell shows, and a floor. Another vector must bring it down to BETTER_MATCH
 * of that, with a PENALTY of the same cost for each pixel that it moves. */
#define POOR_MATCH     0.9f
#define BETTER_MATCH   0.8f
#define PENALTY        0.09f
#define PENALTY_PIXELS 4
#define FINE_NOISE     20000
#define COARSE_NOISE   512

#define STEP_REACH 24 /* in 32nds of a pixel: the last step of a pass finds what is this close */
#define WALK_STEPS 2  /* whole pixels downhill from the best candidate */

typedef struct Vector {
    int x, y;
} Vector;

typedef struct Pass {
    const UjMotion *motion;
    int level;
    const UjPyramid *from, *to;
    const UjField *guide; /* the guesses; null at the top, where they are zero */
    int up;               /* 1 if the guide is of the level above */
    const UjField *then;  /* for a chain: what follows the guide */
    const UjField *hints;
    const UjField *result;
    Vector common; /* the picture's prevailing motion */
    bool given;    /* no search */
    bool wide;     /* more neighbours, and a walk */
} Pass;

static UjEquations alloc_equations(UjHost *host, const UjField *like)
{
    UjEquations e;
    float **const arrays[] = {&e.hxx,   &e.hxy,   &e.hyy,    &e.bx,    &e.by,
                              &e.error, &e.shift, &e.weight, &e.inside};

    for (int i = 0; i < UJ_COUNT(arrays); i++)
        *arrays[i] = uj_alloc_cells(host, like, sizeof(float));
    return e;
}

void uj_motion_init(UjMotion *motion, UjHost *host, const UnjagFormat *format)
{
    const int width = format->width, cells = uj_blocks(width) * UJ_CELLS_PER_BLOCK;

    *motion = (UjMotion){.host = host, .format = *format, .levels = 1};
    uj_row_dsp_init(&motion->rows, host->isa);
    uj_motion_dsp_init(&motion->dsp, host->isa);
    while (uj_ceil_shift(uj_max(width, format->height), motion->levels - 1) > COARSEST_SIZE)
        motion->levels++;
    for (int l = 0; l < motion->levels; l++) {
        const int w = uj_ceil_shift(width, l), h = uj_ceil_shift(format->height, l);

        motion->tried[l] = uj_alloc_field(host, w, h);
        if (l)
            motion->found[l] = uj_alloc_vectors(host, &motion->tried[l]);
        motion->equations[l] = alloc_equations(host, &motion->tried[l]);
    }
    motion->no_noise = uj_alloc(host, cells, sizeof(*motion->no_noise));
    motion->scratch = uj_alloc(host, host->threads, sizeof(*motion->scratch));
    for (int t = 0; motion->scratch && t < host->threads; t++) {
        UjMotionScratch *scratch = &motion->scratch[t];

        scratch->ring = uj_alloc_row(host, 2 * UJ_CELL * uj_row_length(width));
        for (int i = 0; i < 3; i++)
            scratch->gbr[i] = uj_alloc_row(host, width);
        scratch->line = uj_alloc_row(host, cells);
        scratch->sums.gradient = uj_alloc(host, cells, sizeof(*scratch->sums.gradient));
        scratch->sums.error = uj_alloc(host, cells, sizeof(*scratch->sums.error));
        scratch->sums.plain = uj_alloc(host, cells, sizeof(*scratch->sums.plain));
    }
}

/* A quarter of the way from a to b, unless they are too far apart to be one surface. */
static int16_t interpolate(int16_t a, int16_t b)
{
    const int16_t d = (int16_t)(b - a);

    return (int16_t)(a + (d > -UJ_SUBPEL && d < UJ_SUBPEL ? (int16_t)(d + 2) >> 2 : 0));
}

/* One component of a row's guesses, from the level above. */
static void enlarge(int16_t *restrict dst, int16_t *restrict line, const UjField *guide,
                    const int16_t *component, int row)
{
    const int16_t *near = component + uj_nearest_cell(guide, 0, row / 2);
    const int16_t *far = component + uj_nearest_cell(guide, 0, row / 2 + (row & 1 ? 1 : -1));
    const ptrdiff_t width = guide->width;

    for (ptrdiff_t c = 0; c < width; c++)
        line[c] = uj_clip_vector(2 * interpolate(near[c], far[c]));
    line[-1] = line[0];
    line[width] = line[width - 1];
    for (ptrdiff_t c = 0; c < width; c++) {
        dst[2 * c] = interpolate(line[c], line[c - 1]);
        dst[2 * c + 1] = interpolate(line[c], line[c + 1]);
    }
}

static void guess_row(const Pass *pass, const UjMotionScratch *scratch, int16_t *vx, int16_t *vy,
                      int row)
{
    const UjField *guide = pass->guide, *then = pass->then;
    const int width = pass->result->width, cell = UJ_CELL * UJ_SUBPEL;

    if (!guide) {
        memset(vx, 0, width * sizeof(*vx));
        memset(vy, 0, width * sizeof(*vy));
    } else if (pass->up) {
        enlarge(vx, scratch->line, guide, guide->x, row);
        enlarge(vy, scratch->line, guide, guide->y, row);
    } else {
        memcpy(vx, guide->x + row * guide->stride, width * sizeof(*vx));
        memcpy(vy, guide->y + row * guide->stride, width * sizeof(*vy));
    }
    for (int c = 0; then && c < width; c++) {
        const ptrdiff_t i = uj_nearest_cell(then, (c * cell + cell / 2 + vx[c]) / cell,
                                            (row * cell + cell / 2 + vy[c]) / cell);

        vx[c] = uj_clip_vector(vx[c] + then->x[i]);
        vy[c] = uj_clip_vector(vy[c] + then->y[i]);
    }
}

typedef struct Search {
    const Pass *pass;
    int x, y; /* in pixels */
    Vector best;
    int cost;    /* to beat */
    int penalty; /* for each pixel away from `start` */
    Vector start;
    Vector last; /* candidate tried */
} Search;

static int distance(Vector a, Vector b)
{
    return abs(a.x - b.x) + abs(a.y - b.y);
}

static void try_vector(Search *s, Vector v)
{
    const Pass *pass = s->pass;
    const UjPlane *from = &pass->from->level[pass->level], *to = &pass->to->level[pass->level];
    const int penalty = s->penalty * uj_min(distance(v, s->start) / UJ_SUBPEL, PENALTY_PIXELS);

    if (penalty >= s->cost)
        return;

    const int cost =
        penalty + pass->motion->dsp.mismatch(uj_plane_row(from, s->y) + s->x,
                                             uj_plane_at(to, s->x, s->y, v.x, v.y), to->stride,
                                             uj_fraction(v.x), uj_fraction(v.y));

    if (cost < s->cost) {
        s->cost = cost;
        s->best = (Vector){uj_clip_vector(v.x), uj_clip_vector(v.y)};
    }
}

static void try_distinct(Search *s, Vector v)
{
    if (distance(v, s->best) > STEP_REACH && distance(v, s->start) > STEP_REACH &&
        distance(v, s->last) > STEP_REACH) {
        try_vector(s, v);
        s->last = v;
    }
}

static void try_others(Search *s, int c, int row)
{
    static const Vector around[] = {{-1, 0},  {1, 0},  {0, -1}, {0, 1},
                                    {-2, -2}, {2, -2}, {-2, 2}, {2, 2}};
    const Pass *pass = s->pass;
    const UjField *guide = pass->guide, *hints = pass->hints;
    const int l = pass->level, up = pass->up;

    for (int n = 0; guide && n < (pass->wide ? 8 : 4); n++) {
        const ptrdiff_t i =
            uj_nearest_cell(guide, (c >> up) + around[n].x, (row >> up) + around[n].y);

        try_distinct(s, (Vector){guide->x[i] * (1 + up), guide->y[i] * (1 + up)});
    }
    for (int y = -TOP_RANGE; !guide && y <= TOP_RANGE; y += 2)
        for (int x = -TOP_RANGE; x <= TOP_RANGE; x += 2)
            try_vector(s, (Vector){x * UJ_SUBPEL, y * UJ_SUBPEL});
    try_distinct(s, pass->common);
    if (hints) {
        const ptrdiff_t i = uj_nearest_cell(hints, (2 * c + 1) << l >> 1, (2 * row + 1) << l >> 1);

        if (hints->confidence[i])
            try_distinct(s, (Vector){hints->x[i] >> l, hints->y[i] >> l});
    }
    for (int steps = pass->wide ? WALK_STEPS : 0; steps > 0; steps--) {
        const Vector from = s->best;

        for (int n = 0; n < 4; n++)
            try_vector(
                s, (Vector){from.x + around[n].x * UJ_SUBPEL, from.y + around[n].y * UJ_SUBPEL});
        if (!distance(from, s->best))
            break;
    }
}

/* Returns whether the cell's vector changed. */
static bool search_cell(const Pass *pass, const UjCellSums *sums, int16_t *vx, int16_t *vy, int c,
                        int row, int noise)
{
    /* A miss by one pixel, in any direction, costs about this. */
    const int pixel = sums->gradient[c][0] / 8 + sums->gradient[c][2] / 8;
    const int cost = uj_mismatch(sums->error[c][2], sums->plain[c][2]);
    const int least = pass->level ? COARSE_NOISE : FINE_NOISE;

    if (cost <= (int)((float)pixel * POOR_MATCH) + noise + least)
        return false;

    /* The penalty keeps a vector from sliding along an edge to where the stair-steps fit. */
    const Vector start = {vx[c], vy[c]};
    Search s = {.pass = pass,
                .x = c * UJ_CELL,
                .y = row * UJ_CELL,
                .best = start,
                .cost = (int)((float)cost * BETTER_MATCH),
                .penalty = (int)((float)pixel * PENALTY) + least / 4,
                .start = start};

    if (start.x || start.y)
        try_vector(&s, (Vector){0, 0});
    if (!pass->then)
        try_others(&s, c, row);
    vx[c] = (int16_t)s.best.x;
    vy[c] = (int16_t)s.best.y;
    return distance(s.best, start) != 0;
}

static void match_band(void *arg, int thread, int row0, int row1)
{
    const Pass *pass = arg;
    const UjMotion *motion = pass->motion;
    const UjMotionScratch *scratch = &motion->scratch[thread];
    const UjPlane *from = &pass->from->level[pass->level], *to = &pass->to->level[pass->level];
    const UjField *tried = &motion->tried[pass->level];
    const UjCellSums *sums = &scratch->sums;
    const int cells = uj_blocks(from->width) * UJ_CELLS_PER_BLOCK;

    for (int row = row0; row < row1; row++) {
        int16_t *vx = tried->x + row * tried->stride, *vy = tried->y + row * tried->stride;
        const int16_t *noise =
            pass->level ? motion->no_noise : pass->from->noise + row * tried->stride;

        guess_row(pass, scratch, vx, vy, row);
        motion->dsp.measure(sums, from, to, vx, vy, row * UJ_CELL, 0, cells);
        for (int c0 = 0; !pass->given && c0 < cells; c0 += UJ_CELLS_PER_BLOCK) {
            const int c1 = c0 + UJ_CELLS_PER_BLOCK;
            bool changed = false;

            for (int c = c0; c < uj_min(c1, tried->width); c++)
                changed |= search_cell(pass, sums, vx, vy, c, row, noise[c] * UJ_CELL_AREA);
            if (changed)
                motion->dsp.measure(sums, from, to, vx, vy, row * UJ_CELL, c0, c1);
        }
        motion->dsp.equate(&motion->equations[pass->level], row * tried->stride, sums, noise,
                           tried->width);
    }
}

/* A cell whose middle has left the picture was matched against padding. */
static void drop_outside(const UjField *field, const UjPlane *plane, int row)
{
    const int16_t *vx = field->x + row * field->stride, *vy = field->y + row * field->stride;
    int16_t *confidence = field->confidence + row * field->stride;
    const int cells = field->width, width = plane->width, height = plane->height;
    const int y = uj_min(row * UJ_CELL + UJ_CELL / 2, height - 1);

    for (int c = 0; c < cells; c++) {
        const int x = uj_min(c * UJ_CELL + UJ_CELL / 2, width - 1);
        const bool inside = ((unsigned)(x + vx[c] / UJ_SUBPEL) < (unsigned)width) &
                            ((unsigned)(y + vy[c] / UJ_SUBPEL) < (unsigned)height);

        confidence[c] = (int16_t)(confidence[c] * inside);
    }
    confidence[cells] = 0;
}

static void solve_band(void *arg, int thread, int row0, int row1)
{
    const Pass *pass = arg;
    const UjMotion *motion = pass->motion;

    (void)thread;
    for (int row = row0; row < row1; row++) {
        motion->dsp.solve(pass->result, &motion->tried[pass->level],
                          &motion->equations[pass->level], row);
        drop_outside(pass->result, &pass->from->level[pass->level], row);
    }
}

static void run_pass(Pass *pass)
{
    const UjField *result = pass->result;
    const int rows = 1 + MIN_BAND / result->width;

    uj_run_bands(pass->motion->host, result->height, pass->guide ? rows : 1, match_band, pass);
    uj_run_bands(pass->motion->host, result->height, 8 * rows, solve_band, pass);
}

/* The moving vector that most of a sample of cells agree with. It carries the scene's motion into
 * gaps of a HUD, where every neighbour stands still. */
static Vector prevailing(const UjField *field)
{
    enum {
        SIDE = 6
    };
    Vector sample[SIDE * SIDE], best = {0, 0};
    int count = 0, most = 0;

    for (int n = 0; n < SIDE * SIDE; n++) {
        const ptrdiff_t i = uj_nearest_cell(field, (2 * (n % SIDE) + 1) * field->width / (2 * SIDE),
                                            (2 * (n / SIDE) + 1) * field->height / (2 * SIDE));

        sample[count] = (Vector){field->x[i], field->y[i]};
        count += field->confidence[i] && distance(sample[count], best) > UJ_SUBPEL / 4;
    }
    for (int i = 0; i < count; i++) {
        int votes = 0;

        for (int j = 0; j < count; j++)
            votes += uj_max(UJ_SUBPEL - distance(sample[i], sample[j]), 0);
        if (votes > most) {
            most = votes;
            best = sample[i];
        }
    }
    return best;
}

void uj_motion_estimate(UjMotion *motion, const UjField *field, const UjPyramid *from,
                        const UjPyramid *to, const UjField *hints, UjEffort effort)
{
    Pass pass = {.motion = motion, .from = from, .to = to, .hints = hints};

    for (int l = motion->levels - 1; l >= 0; l--) {
        const int passes = l >= 2 || !pass.guide || effort == UJ_EFFORT_HIGH ? 2 : 1;

        pass.level = l;
        pass.wide = l > 0 || motion->levels == 1;
        pass.result = l ? &motion->found[l] : field;
        for (int i = 0; i < passes; i++) {
            pass.up = i == 0;
            if (pass.guide) {
                const Vector common = prevailing(pass.guide);

                pass.common = (Vector){common.x * (1 + pass.up), common.y * (1 + pass.up)};
            }
            run_pass(&pass);
            pass.guide = pass.result;
        }
    }
}

/* Each vector goes, negated, to the cell that it points at, unless a surer one does. A cell
 * that none points at is about to be hidden, and keeps the guess of its own place. */
static void invert(const UjField *dst, const UjField *src)
{
    const int cell = UJ_CELL * UJ_SUBPEL;

    for (ptrdiff_t i = 0; i < src->height * src->stride; i++) {
        dst->x[i] = (int16_t)-src->x[i];
        dst->y[i] = (int16_t)-src->y[i];
        dst->confidence[i] = 0;
    }
    for (int row = 0; row < src->height; row++) {
        for (int c = 0; c < src->width; c++) {
            const ptrdiff_t i = row * src->stride + c;
            const ptrdiff_t j = uj_nearest_cell(dst, (c * cell + cell / 2 + src->x[i]) / cell,
                                                (row * cell + cell / 2 + src->y[i]) / cell);

            if (src->confidence[i] > dst->confidence[j]) {
                dst->x[j] = (int16_t)-src->x[i];
                dst->y[j] = (int16_t)-src->y[i];
                dst->confidence[j] = src->confidence[i];
            }
        }
    }
}

void uj_motion_reverse(UjMotion *motion, const UjField *field, const UjField *opposite,
                       const UjPyramid *from, const UjPyramid *to, UjEffort effort)
{
    Pass pass = {.motion = motion, .from = from, .to = to, .guide = field, .result = field};

    invert(field, opposite);
    pass.common = prevailing(field);
    for (int i = 0; i < (effort == UJ_EFFORT_HIGH ? 2 : 1); i++)
        run_pass(&pass);
}

void uj_motion_check(UjMotion *motion, const UjField *field, const UjPyramid *from,
                     const UjPyramid *to)
{
    run_pass(&(Pass){
        .motion = motion, .from = from, .to = to, .guide = field, .result = field, .given = true});
}

void uj_motion_chain(UjMotion *motion, const UjField *field, const UjField *first,
                     const UjField *second, const UjPyramid *from, const UjPyramid *to)
{
    run_pass(&(Pass){
        .motion = motion, .from = from, .to = to, .guide = first, .then = second, .result = field});
}
