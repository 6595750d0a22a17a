/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "checkasm.h"
#include "motion/motion_dsp.h"

#define WIDTH  BENCH_WIDTH
#define HEIGHT (3 * UJ_CELL)
#define CELLS  (WIDTH / UJ_CELL)
#define ROUNDS 12

static UjMotionDsp c, vector;
static int16_t noise[CELLS];

static void init(void)
{
    for (int i = 0; i < CELLS; i++)
        noise[i] = (int16_t)test_range(0, INT16_MAX);
    uj_motion_dsp_init(&c, UJ_ISA_C);
    uj_motion_dsp_init(&vector, checkasm_isa());
}

static UjPlane random_plane(void)
{
    const int stride = WIDTH + 3 * UJ_MARGIN, count = stride * (HEIGHT + 2 * UJ_PLANE_PAD);
    int16_t *data = test_alloc(count * sizeof(*data));

    fill_values(data, count, 0, UJ_MAX);
    return (UjPlane){data + UJ_PLANE_PAD * stride + UJ_MARGIN, stride, WIDTH, HEIGHT};
}

static int16_t *random_vectors(int round)
{
    const int most = round % 3 ? 5 * UJ_SUBPEL : UJ_MAX_VECTOR;

    return random_row(CELLS, -most, most);
}

static UjCellSums blank_sums(void)
{
    const size_t size = sizeof(int32_t[CELLS][4]);

    return (UjCellSums){test_alloc(size), test_alloc(size), test_alloc(size)};
}

static UjCellSums random_sums(int round)
{
    const UjPlane from = random_plane(), to = round & 1 ? from : random_plane();
    const UjCellSums sums = blank_sums();

    c.measure(&sums, &from, &to, random_row(CELLS, -9, 9), random_row(CELLS, -9, 9), 0);
    return sums;
}

/* Three rows of cells, with room on every side. */
#define STRIDE (CELLS + 2 * UJ_BLOCK)

static void *blank_cells(size_t size)
{
    return (uint8_t *)test_alloc(size * 4 * STRIDE) + size * UJ_BLOCK;
}

static UjEquations blank_equations(void)
{
    const size_t size = sizeof(float);

    return (UjEquations){blank_cells(size), blank_cells(size), blank_cells(size),
                         blank_cells(size), blank_cells(size), blank_cells(size),
                         blank_cells(size), blank_cells(size), blank_cells(size)};
}

static UjField blank_field(void)
{
    const size_t size = sizeof(int16_t);

    return (UjField){blank_cells(size),
                     blank_cells(size),
                     blank_cells(size),
                     blank_cells(size),
                     blank_cells(size),
                     STRIDE,
                     CELLS,
                     3};
}

TEST(smooth)
{
    int16_t *a = blank_row(WIDTH), *b = blank_row(WIDTH);
    const int16_t *rows[3];

    init();
    CHECK_CHOSEN(c.smooth, vector.smooth);
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < 3; i++)
            rows[i] = random_row(WIDTH, 0, UJ_MAX);
        c.smooth(a, rows, WIDTH - round);
        vector.smooth(b, rows, WIDTH - round);
        CHECK_SAME(a, b, WIDTH);
    }
    BENCH("", WIDTH, vector.smooth(b, rows, WIDTH));
}

TEST(differ)
{
    int16_t a[CELLS] = {0}, b[CELLS] = {0};
    UjPlane p, q;

    init();
    CHECK_CHOSEN(c.differ, vector.differ);
    for (int round = 0; round < ROUNDS; round++) {
        p = random_plane();
        q = random_plane();
        c.differ(a, p.data, q.data, p.stride, WIDTH - 5 * round);
        vector.differ(b, p.data, q.data, p.stride, WIDTH - 5 * round);
        CHECK_SAME(a, b, CELLS);
    }
    BENCH("", WIDTH * UJ_CELL, vector.differ(b, p.data, q.data, p.stride, WIDTH));
}

TEST(mismatch)
{
    init();
    CHECK_CHOSEN(c.mismatch, vector.mismatch);
    for (int round = 0; round < ROUNDS; round++) {
        const UjPlane from = random_plane(), to = random_plane();
        const UjTrials trials = {random_row(CELLS, 0, CELLS - 1), random_vectors(round),
                                 random_vectors(round), random_row(CELLS, round == 1, 1),
                                 CELLS - round};
        int32_t a[CELLS + UJ_BLOCK], b[CELLS + UJ_BLOCK];

        c.mismatch(a, &from, &to, &trials, UJ_CELL);
        vector.mismatch(b, &from, &to, &trials, UJ_CELL);
        for (int i = 0; i < trials.count; i++)
            if (trials.wanted[i])
                CHECK_SAME(a + i, b + i, 1);
        if (round == 1)
            BENCH("", WIDTH * UJ_CELL, vector.mismatch(b, &from, &to, &trials, UJ_CELL));
    }
}

static void check_same_sums(const UjCellSums *a, const UjCellSums *b)
{
    CHECK_SAME(a->gradient[0], b->gradient[0], 4 * CELLS);
    CHECK_SAME(a->error[0], b->error[0], 4 * CELLS);
    CHECK_SAME(a->plain[0], b->plain[0], 4 * CELLS);
}

TEST(measure)
{
    const UjCellSums a = blank_sums(), b = blank_sums();

    init();
    CHECK_CHOSEN(c.measure, vector.measure);
    for (int round = 0; round < ROUNDS; round++) {
        const UjPlane from = random_plane(), to = random_plane();
        const int16_t *vx = random_vectors(round), *vy = random_vectors(round);

        c.measure(&a, &from, &to, vx, vy, UJ_CELL);
        vector.measure(&b, &from, &to, vx, vy, UJ_CELL);
        check_same_sums(&a, &b);
        if (round == 1)
            BENCH("", WIDTH * UJ_CELL, vector.measure(&b, &from, &to, vx, vy, UJ_CELL));
    }
}

TEST(measure_again)
{
    const UjCellSums a = blank_sums(), b = blank_sums();

    init();
    CHECK_CHOSEN(c.measure_again, vector.measure_again);
    for (int round = 0; round < ROUNDS; round++) {
        const UjPlane from = random_plane(), to = random_plane();
        const int16_t *vx = random_vectors(round), *vy = random_vectors(round);
        const int16_t *columns = random_row(CELLS, 0, CELLS - 1);

        c.measure(&a, &from, &to, vy, vx, UJ_CELL);
        c.measure(&b, &from, &to, vy, vx, UJ_CELL);
        c.measure_again(&a, &from, &to, vx, vy, UJ_CELL, columns, 5 * round + 1);
        vector.measure_again(&b, &from, &to, vx, vy, UJ_CELL, columns, 5 * round + 1);
        check_same_sums(&a, &b);
    }
}

TEST(equate)
{
    const UjEquations a = blank_equations(), b = blank_equations();
    UjCellSums sums;

    init();
    CHECK_CHOSEN(c.equate, vector.equate);
    for (int round = 0; round < ROUNDS; round++) {
        sums = random_sums(round);
        c.equate(&a, 0, &sums, noise, CELLS - round);
        vector.equate(&b, 0, &sums, noise, CELLS - round);
        CHECK_SAME(a.hxx, b.hxx, CELLS);
        CHECK_SAME(a.hxy, b.hxy, CELLS);
        CHECK_SAME(a.hyy, b.hyy, CELLS);
        CHECK_SAME(a.bx, b.bx, CELLS);
        CHECK_SAME(a.by, b.by, CELLS);
        CHECK_SAME(a.error, b.error, CELLS);
        CHECK_SAME(a.shift, b.shift, CELLS);
        CHECK_SAME(a.weight, b.weight, CELLS);
    }
    BENCH("", WIDTH * UJ_CELL, vector.equate(&b, 0, &sums, noise, CELLS));
}

TEST(solve)
{
    const UjEquations equations = blank_equations();
    const UjField src = blank_field(), a = blank_field(), b = blank_field();

    init();
    CHECK_CHOSEN(c.solve, vector.solve);
    for (int round = 0; round < ROUNDS; round++) {
        for (int row = 0; row < 3; row++) {
            const UjCellSums sums = random_sums(round);

            c.equate(&equations, row * STRIDE, &sums, noise, CELLS);
        }
        fill_values(src.x, 3 * STRIDE, -2 * UJ_SUBPEL, 2 * UJ_SUBPEL);
        fill_values(src.y, 3 * STRIDE, -2 * UJ_SUBPEL, 2 * UJ_SUBPEL);
        c.solve(&a, &src, &equations, 1);
        vector.solve(&b, &src, &equations, 1);
        CHECK_SAME(a.x + STRIDE, b.x + STRIDE, CELLS);
        CHECK_SAME(a.y + STRIDE, b.y + STRIDE, CELLS);
        CHECK_SAME(a.confidence + STRIDE, b.confidence + STRIDE, CELLS);
        CHECK_SAME(a.shift + STRIDE, b.shift + STRIDE, CELLS);
        CHECK_SAME(a.contrast + STRIDE, b.contrast + STRIDE, CELLS);
    }
    BENCH("", WIDTH * UJ_CELL, vector.solve(&b, &src, &equations, 1));
}

TEST(warp)
{
    int16_t *a = blank_row(WIDTH * UJ_CELL), *b = blank_row(WIDTH * UJ_CELL);

    init();
    CHECK_CHOSEN(c.warp, vector.warp);
    for (int round = 0; round < ROUNDS; round++) {
        const UjPlane src = random_plane();
        const int16_t *vx = random_vectors(round), *vy = random_vectors(round);

        c.warp(a, WIDTH, &src, vx, vy, UJ_CELL, round / 2 * UJ_BLOCK, WIDTH - round);
        vector.warp(b, WIDTH, &src, vx, vy, UJ_CELL, round / 2 * UJ_BLOCK, WIDTH - round);
        CHECK_SAME(a, b, WIDTH * UJ_CELL);
        if (round == 1)
            BENCH("", WIDTH * UJ_CELL, vector.warp(b, WIDTH, &src, vx, vy, UJ_CELL, 0, WIDTH));
    }
}
