/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Coarse to fine. A pass guesses each cell's vector, measures the match, searches only where that
 * is poor, and ends with a step of Lucas and Kanade's method. It reads one field and writes
 * another, so the order of its rows does not matter. */

#include "motion/pass.h"

#include <string.h>

#define COARSEST_SIZE 128 /* the longer side of the top level is at most this */
#define MIN_BAND      256 /* cells that are worth waking a thread for */

/* In 32nds of a pixel: how far off a good vector may be, and the sum of two beside a border. */
#define STEP_ERROR  2
#define CHAIN_ERROR 8

#define CELL_BITS (3 + UJ_SUBPEL_BITS) /* a cell's side, as a vector counts it */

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
        scratch->search = uj_alloc_search(host, cells);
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

/* Along one axis, the cell that a vector leads to from the middle of another. */
static int landing(int cell, int component)
{
    return cell + ((component + UJ_CELL * UJ_SUBPEL / 2) >> CELL_BITS);
}

static void follow(int16_t *restrict vx, int16_t *restrict vy, UjField then, int row)
{
    for (int c = 0; c < then.width; c++) {
        const ptrdiff_t i = uj_nearest_cell(&then, landing(c, vx[c]), landing(row, vy[c]));

        vx[c] = (int16_t)(vx[c] + then.x[i]);
        vy[c] = (int16_t)(vy[c] + then.y[i]);
    }
    for (int c = 0; c < then.width; c++) {
        vx[c] = uj_clip_vector(vx[c]);
        vy[c] = uj_clip_vector(vy[c]);
    }
}

static void guess_row(const UjPass *pass, const UjMotionScratch *scratch, int16_t *vx, int16_t *vy,
                      int row)
{
    const UjField *guide = pass->guide;
    const int width = pass->result->width;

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
    if (pass->then)
        follow(vx, vy, *pass->then, row);
}

static void match_band(void *arg, int thread, int row0, int row1)
{
    const UjPass *pass = arg;
    const UjMotion *motion = pass->motion;
    const UjMotionScratch *scratch = &motion->scratch[thread];
    const UjPlane *from = &pass->from->level[pass->level], *to = &pass->to->level[pass->level];
    const UjField *tried = &motion->tried[pass->level];
    const UjCellSums *sums = &scratch->sums;
    UjSearchFn *const search = uj_search_kernel(motion->host->isa);

    for (int row = row0; row < row1; row++) {
        int16_t *vx = tried->x + row * tried->stride, *vy = tried->y + row * tried->stride;
        const int16_t *noise =
            pass->level ? motion->no_noise : pass->from->noise + row * tried->stride;

        guess_row(pass, scratch, vx, vy, row);
        motion->dsp.measure(sums, from, to, vx, vy, row * UJ_CELL);
        if (!pass->given)
            search(pass, scratch, vx, vy, noise, row);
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
    const UjPass *pass = arg;
    const UjMotion *motion = pass->motion;

    (void)thread;
    for (int row = row0; row < row1; row++) {
        motion->dsp.solve(pass->result, &motion->tried[pass->level],
                          &motion->equations[pass->level], row);
        drop_outside(pass->result, &pass->from->level[pass->level], row);
    }
}

static void run_pass(UjPass *pass)
{
    const UjField *result = pass->result;
    const int rows = 1 + MIN_BAND / result->width;

    uj_run_bands(pass->motion->host, result->height, pass->guide ? rows : 1, match_band, pass);
    uj_run_bands(pass->motion->host, result->height, 8 * rows, solve_band, pass);
}

/* The moving vector that most of a sample of cells agree with. It carries the scene's motion into
 * gaps of a HUD, where every neighbour stands still. */
static UjVector prevailing(const UjField *field)
{
    enum {
        SIDE = 6
    };
    UjVector sample[SIDE * SIDE], best = {0, 0};
    int count = 0, most = 0;

    for (int n = 0; n < SIDE * SIDE; n++) {
        const ptrdiff_t i = uj_nearest_cell(field, (2 * (n % SIDE) + 1) * field->width / (2 * SIDE),
                                            (2 * (n / SIDE) + 1) * field->height / (2 * SIDE));

        sample[count] = (UjVector){field->x[i], field->y[i]};
        count += field->confidence[i] && uj_distance(sample[count], best) > UJ_SUBPEL / 4;
    }
    for (int i = 0; i < count; i++) {
        int votes = 0;

        for (int j = 0; j < count; j++)
            votes += uj_max(UJ_SUBPEL - uj_distance(sample[i], sample[j]), 0);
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
    UjPass pass = {.motion = motion, .from = from, .to = to, .hints = hints};

    for (int l = motion->levels - 1; l >= 0; l--) {
        const int passes = l >= 2 || !pass.guide || effort == UJ_EFFORT_HIGH ? 2 : 1;

        pass.level = l;
        pass.wide = l > 0 || motion->levels == 1;
        pass.result = l ? &motion->found[l] : field;
        for (int i = 0; i < passes; i++) {
            pass.up = i == 0;
            if (pass.guide) {
                const UjVector common = prevailing(pass.guide);

                pass.common = (UjVector){common.x * (1 + pass.up), common.y * (1 + pass.up)};
            }
            run_pass(&pass);
            pass.guide = pass.result;
        }
    }
}

typedef struct Inversion {
    UjField dst, src;
} Inversion;

/* Whether any vector of a row may lead to rows row0 to row1. */
static bool reaches(const UjField *field, int row, int row0, int row1)
{
    const int16_t *vy = field->y + row * field->stride;
    int16_t low = 0, high = 0;

    for (int c = 0; c < field->width; c++) {
        low = (int16_t)uj_min(low, vy[c]);
        high = (int16_t)uj_max(high, vy[c]);
    }
    return landing(row, high) >= row0 && landing(row, low) < row1;
}

/* Each vector goes, negated, to the cell that it points at, unless a surer one does. A cell
 * that none points at is about to be hidden, and keeps the guess of its own place. */
static void invert_band(void *arg, int thread, int row0, int row1)
{
    const UjField dst = ((const Inversion *)arg)->dst, src = ((const Inversion *)arg)->src;
    const ptrdiff_t first = row0 * dst.stride, end = row1 * dst.stride;

    (void)thread;
    for (ptrdiff_t i = first; i < end; i++) {
        dst.x[i] = (int16_t)-src.x[i];
        dst.y[i] = (int16_t)-src.y[i];
        dst.confidence[i] = 0;
    }
    for (int row = 0; row < src.height; row++) {
        if (!reaches(&src, row, row0, row1))
            continue;
        for (int c = 0; c < src.width; c++) {
            const ptrdiff_t i = row * src.stride + c;
            const ptrdiff_t j = uj_nearest_cell(&dst, landing(c, src.x[i]), landing(row, src.y[i]));

            if (j >= first && j < end && src.confidence[i] > dst.confidence[j]) {
                dst.x[j] = (int16_t)-src.x[i];
                dst.y[j] = (int16_t)-src.y[i];
                dst.confidence[j] = src.confidence[i];
            }
        }
    }
}

void uj_motion_reverse(UjMotion *motion, const UjField *field, const UjField *opposite,
                       const UjPyramid *from, const UjPyramid *to, UjEffort effort)
{
    UjPass pass = {.motion = motion, .from = from, .to = to, .guide = field, .result = field};

    uj_run_bands(motion->host, field->height, 16, invert_band, &(Inversion){*field, *opposite});
    pass.common = prevailing(field);
    for (int i = 0; i < (effort == UJ_EFFORT_HIGH ? 2 : 1); i++)
        run_pass(&pass);
}

void uj_motion_check(UjMotion *motion, const UjField *field, const UjPyramid *from,
                     const UjPyramid *to)
{
    run_pass(&(UjPass){
        .motion = motion, .from = from, .to = to, .guide = field, .result = field, .given = true});
}

static UjVector vector_at(const UjField *field, ptrdiff_t i)
{
    return (UjVector){field->x[i], field->y[i]};
}

static UjVector in_whole_pixels(UjVector v)
{
    return (UjVector){(v.x + UJ_SUBPEL / 2) & -UJ_SUBPEL, (v.y + UJ_SUBPEL / 2) & -UJ_SUBPEL};
}

static bool is_nearly_whole(UjVector v, int error)
{
    const UjVector whole = in_whole_pixels(v);

    return (abs(v.x - whole.x) <= error) & (abs(v.y - whole.y) <= error);
}

/* The second step is the mean of two cells, a quarter of a cell before and after where the first
 * lands. If those move differently, it is the one that is more like the first, provided that it is
 * like it. Nothing checks the sum, so any doubt of a step counts twice. */
static void chain_row(const UjField *dst, UjField first, UjField then, int row)
{
    const int quarter = UJ_CELL * UJ_SUBPEL / 4;

    for (int c = 0; c < first.width; c++) {
        const ptrdiff_t i = row * first.stride + c;
        const UjVector v = vector_at(&first, i);
        ptrdiff_t a =
            uj_nearest_cell(&then, landing(c, v.x - quarter), landing(row, v.y - quarter));
        ptrdiff_t b =
            uj_nearest_cell(&then, landing(c, v.x + quarter), landing(row, v.y + quarter));
        bool is_known = true;

        if (uj_distance(vector_at(&then, a), vector_at(&then, b)) >= UJ_SUBPEL) {
            a = b =
                uj_distance(vector_at(&then, a), v) < uj_distance(vector_at(&then, b), v) ? a : b;
            is_known = uj_distance(vector_at(&then, a), v) <= UJ_SUBPEL;
        }

        const int sure =
            uj_scale(first.confidence[i], uj_avg(then.confidence[a], then.confidence[b]));
        UjVector sum = {v.x + ((then.x[a] + then.x[b] + 1) >> 1),
                        v.y + ((then.y[a] + then.y[b] + 1) >> 1)};

        /* A scroll by whole pixels must stay one, although the steps' errors add up. */
        if (is_nearly_whole(v, STEP_ERROR) && is_nearly_whole(sum, CHAIN_ERROR))
            sum = in_whole_pixels(sum);
        dst->x[i] = uj_clip_vector(sum.x);
        dst->y[i] = uj_clip_vector(sum.y);
        dst->confidence[i] = (int16_t)(is_known * uj_scale(sure, sure));
    }
}

static void chain_band(void *arg, int thread, int row0, int row1)
{
    const UjPass *pass = arg;

    (void)thread;
    for (int row = row0; row < row1; row++) {
        chain_row(pass->result, *pass->guide, *pass->then, row);
        drop_outside(pass->result, pass->from->level, row);
    }
}

void uj_motion_chain(UjMotion *motion, const UjField *field, const UjField *first,
                     const UjField *second, const UjPyramid *from, const UjPyramid *to,
                     UjEffort effort)
{
    UjPass pass = {
        .motion = motion, .from = from, .to = to, .guide = first, .then = second, .result = field};

    if (effort == UJ_EFFORT_HIGH)
        run_pass(&pass);
    else
        uj_run_bands(motion->host, field->height, 16, chain_band, &pass);
}
