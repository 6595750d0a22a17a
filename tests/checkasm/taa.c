/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "checkasm.h"
#include "taa/reproject_dsp.h"
#include "taa/taa_dsp.h"

#define WIDTH  BENCH_WIDTH
#define STRIDE (WIDTH + 3 * UJ_MARGIN)
#define STRIP  (UJ_CELL * STRIDE)
#define CELLS  (WIDTH / UJ_CELL)
#define ROUNDS 16

static UjTaaDsp c, vector;
static UjEngineDsp engine_c, engine;

static void init(void)
{
    uj_taa_dsp_init(&c, UJ_ISA_C);
    uj_taa_dsp_init(&vector, checkasm_isa());
    uj_engine_dsp_init(&engine_c, UJ_ISA_C);
    uj_engine_dsp_init(&engine, checkasm_isa());
}

/* With a row more above and below. */
static int16_t *random_strip(int low, int high)
{
    return random_row(STRIP + 2 * STRIDE, low, high) + STRIDE;
}

/* Like the centre, so that it gets some weight, and a little beyond the scale, as a warp may be. */
static int16_t *random_neighbour(const int16_t *centre)
{
    int16_t *strip = random_strip(-600, 600);

    for (int i = -1; i <= STRIP; i++)
        strip[i] = (int16_t)(strip[i] + centre[i]);
    return strip;
}

static UjBlend random_blend(int round, int count)
{
    const UnjagFormat format = {0};
    UjBlend b = {
        .centre = random_strip(0, UJ_MAX),
        .stride = STRIDE,
        .width = round ? 130 - round : WIDTH,
        .count = count,
        .own = UJ_FULL_WEIGHT / (count + 1),
        .threshold = test_range(0, 200),
        .core = test_range(0, 16),
        .tolerance = test_range(UJ_ONE / 4, UJ_ONE),
        .sharpen = test_range(0, UJ_ONE / 8),
        .jitter = {test_range(-UJ_ONE / 2, UJ_ONE / 2), test_range(-UJ_ONE / 2, UJ_ONE / 2)},
        .clamp = round % 3 != 1,
        .light = uj_light(round % 5, &format)};

    for (int n = 0; n < count; n++) {
        b.warped[n] = random_neighbour(b.centre);
        b.unmoved[n] = random_strip(0, UJ_MAX);
        b.trust[n] = random_row(CELLS, 0, b.own);
    }
    b.before = b.warped[0];
    b.after = b.warped[count / 2];
    return b;
}

static void check_blend(UjBlendFn *expected, UjBlendFn *kernel, const UjBlend *b)
{
    int16_t *change[2] = {blank_row(STRIP), blank_row(STRIP)};
    int16_t *taken[2] = {blank_row(STRIP), blank_row(STRIP)};

    expected(change[0], taken[0], b);
    kernel(change[1], taken[1], b);
    CHECK_SAME(change[0], change[1], STRIP);
    CHECK_SAME(taken[0], taken[1], STRIP);
    if (b->width == WIDTH)
        BENCH("", WIDTH * UJ_CELL, kernel(change[1], NULL, b));
}

TEST(weigh)
{
    int16_t *a = blank_row(CELLS), *b = blank_row(CELLS);
    UjField field = {.stride = STRIDE, .width = CELLS};

    init();
    CHECK_CHOSEN(c.weigh, vector.weigh);
    for (int round = 0; round < ROUNDS; round++) {
        const int full = test_range(0, UJ_FULL_WEIGHT);

        field.x = round & 1 ? random_strip(-UJ_MAX_VECTOR, UJ_MAX_VECTOR) : random_strip(30, 44);
        field.y = random_strip(-7, 7);
        field.confidence = random_strip(0, UJ_ONE);
        c.weigh(a, &field, 0, full);
        vector.weigh(b, &field, 0, full);
        CHECK_SAME(a, b, CELLS);
    }
    BENCH("", WIDTH * UJ_CELL, vector.weigh(b, &field, 0, UJ_FULL_WEIGHT));
}

TEST(find_contrast)
{
    UjSpans a = all_spans(WIDTH), b = all_spans(WIDTH);
    const int16_t *centre = NULL;

    init();
    CHECK_CHOSEN(c.find_contrast, vector.find_contrast);
    for (int round = 0; round < ROUNDS; round++) {
        const int threshold = round & 1 ? UJ_MAX - 20 : test_range(0, UJ_MAX);

        centre = random_strip(0, UJ_MAX);
        c.find_contrast(&a, centre, STRIDE, WIDTH - round, threshold);
        vector.find_contrast(&b, centre, STRIDE, WIDTH - round, threshold);
        CHECK_SAME(&a.count, &b.count, 1);
        CHECK_SAME(a.start, b.start, a.count);
    }
    BENCH("", WIDTH * UJ_CELL, vector.find_contrast(&b, centre, STRIDE, WIDTH, 70));
}

TEST(blend)
{
    init();
    CHECK_CHOSEN(c.blend, vector.blend);
    for (int round = 0; round < 4 * ROUNDS; round++) {
        const UjBlend b = random_blend(round, 1 + (round + 3) % UJ_MAX_NEIGHBOURS);

        test_case("round %d", round);
        check_blend(c.blend, vector.blend, &b);
        test_free_all();
    }
}

TEST(accumulate)
{
    init();
    CHECK_CHOSEN(c.accumulate, vector.accumulate);
    for (int round = 0; round < ROUNDS; round++) {
        UjBlend b = random_blend(round, 1);

        test_case("round %d", round);
        b.own = test_range(1, UJ_ONE);
        b.trust[0] = random_strip(-UJ_ONE, UJ_ONE);
        check_blend(c.accumulate, vector.accumulate, &b);
    }
}

TEST(add)
{
    int16_t *a = blank_row(WIDTH), *b = blank_row(WIDTH);

    init();
    CHECK_CHOSEN(c.add, vector.add);
    for (int round = 0; round < ROUNDS; round++) {
        const int16_t *src = random_row(WIDTH, 0, UJ_MAX);
        const int16_t *change = random_row(WIDTH, -UJ_MAX, UJ_MAX);

        c.add(a, src, change, WIDTH - round);
        vector.add(b, src, change, WIDTH - round);
        CHECK_SAME(a, b, WIDTH);
    }
    BENCH("", WIDTH, vector.add(b, a, a, WIDTH));
}

static void random_surfaces(int16_t *strips[UJ_NB_SURFACE], int round)
{
    for (int s = 0; s < UJ_NB_SURFACE; s++)
        strips[s] = round & 1               ? random_strip(0, 300)
                    : s == UJ_SURFACE_DEPTH ? random_strip(0, INT16_MAX)
                                            : random_strip(-UJ_MAX_VECTOR, UJ_MAX_VECTOR);
}

TEST(dilate)
{
    int16_t *const a[] = {blank_row(WIDTH), blank_row(WIDTH), blank_row(WIDTH)};
    int16_t *const b[] = {blank_row(WIDTH), blank_row(WIDTH), blank_row(WIDTH)};
    int16_t *src[UJ_NB_SURFACE];

    init();
    CHECK_CHOSEN(engine_c.dilate, engine.dilate);
    for (int round = 0; round < ROUNDS; round++) {
        random_surfaces(src, round);
        engine_c.dilate(a, (const int16_t **)src, STRIDE, WIDTH - round);
        engine.dilate(b, (const int16_t **)src, STRIDE, WIDTH - round);
        for (int s = 0; s < UJ_NB_SURFACE; s++)
            CHECK_SAME(a[s], b[s], WIDTH);
    }
    BENCH("", WIDTH, engine.dilate(b, (const int16_t **)src, STRIDE, WIDTH));
}

TEST(agree)
{
    int16_t *a = blank_row(WIDTH), *b = blank_row(WIDTH), *depth = blank_row(WIDTH);
    int16_t *now[UJ_NB_SURFACE], *then[UJ_NB_SURFACE];

    init();
    CHECK_CHOSEN(engine_c.agree, engine.agree);
    for (int round = 0; round < 2 * ROUNDS; round++) {
        const bool deep = round & 4;
        const UjAgreement agreement = {round & 2 ? 64 : 0, 32 * deep, 100 * deep, 256, 550};

        random_surfaces(now, round);
        random_surfaces(then, round);
        memcpy(depth, now[UJ_SURFACE_DEPTH], WIDTH * sizeof(*depth));
        engine_c.agree(a, (int16_t *[]){now[0], now[1], depth}, (const int16_t **)then, WIDTH,
                       agreement);
        engine.agree(b, now, (const int16_t **)then, WIDTH, agreement);
        CHECK_SAME(a, b, WIDTH);
        CHECK_SAME(depth, now[UJ_SURFACE_DEPTH], WIDTH);
    }
    BENCH("", WIDTH, engine.agree(b, now, (const int16_t **)then, WIDTH, (UjAgreement){0}));
}

TEST(summarise)
{
    int16_t *a = blank_row(2 * CELLS), *b = blank_row(2 * CELLS);
    const int16_t *src = NULL;

    init();
    CHECK_CHOSEN(engine_c.summarise, engine.summarise);
    for (int round = 0; round < ROUNDS; round++) {
        src = random_strip(-UJ_MAX_VECTOR, UJ_MAX_VECTOR);
        engine_c.summarise(a, a + CELLS, src, STRIDE, WIDTH - round);
        engine.summarise(b, b + CELLS, src, STRIDE, WIDTH - round);
        CHECK_SAME(a, b, 2 * CELLS);
    }
    BENCH("", WIDTH * UJ_CELL, engine.summarise(b, b + CELLS, src, STRIDE, WIDTH));
}

TEST(warp_pixels)
{
    int16_t *a = blank_row(STRIP), *b = blank_row(STRIP);

    init();
    CHECK_CHOSEN(engine_c.warp_pixels, engine.warp_pixels);
    for (int round = 0; round < ROUNDS; round++) {
        const int most = round % 3 ? 5 * UJ_SUBPEL : UJ_MAX_VECTOR;
        int16_t *data = random_row(STRIP + 2 * UJ_PLANE_PAD * STRIDE, 0, UJ_MAX);
        const UjPlane src = {data + UJ_PLANE_PAD * STRIDE, STRIDE, WIDTH, UJ_CELL};
        const int16_t *vx = random_strip(-most, most), *vy = random_strip(-most, most);

        for (int x = 0; x < 10 * UJ_CELL; x += UJ_CELL) {
            engine_c.warp_pixels(a + x, &src, vx + x, vy + x, x, 0);
            engine.warp_pixels(b + x, &src, vx + x, vy + x, x, 0);
        }
        CHECK_SAME(a, b, STRIP);
        if (round == 1)
            BENCH("", UJ_CELL_AREA, engine.warp_pixels(b, &src, vx, vy, 0, 0));
    }
}
