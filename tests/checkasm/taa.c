/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "checkasm.h"
#include "taa/hud_dsp.h"
#include "taa/learned.h"
#include "taa/reproject_dsp.h"
#include "taa/warp_dsp.h"

#define WIDTH  BENCH_WIDTH
#define STRIDE (WIDTH + 3 * UJ_MARGIN)
#define STRIP  (UJ_CELL * STRIDE)
#define CELLS  (WIDTH / UJ_CELL)
#define ROUNDS 16

static UjWarpDsp c, vector;
static UjReprojectDsp reproject_c, reproject;

static void init(void)
{
    uj_warp_dsp_init(&c, UJ_ISA_C);
    uj_warp_dsp_init(&vector, checkasm_isa());
    uj_reproject_dsp_init(&reproject_c, UJ_ISA_C);
    uj_reproject_dsp_init(&reproject, checkasm_isa());
}

/* With two rows more above and below. */
static int16_t *random_strip(int low, int high)
{
    return random_row(STRIP + 4 * STRIDE, low, high) + 2 * STRIDE;
}

/* Like the centre, so that it gets some weight, and a little beyond the scale, as a warp may be. */
static int16_t *random_neighbour(const int16_t *centre)
{
    int16_t *strip = random_strip(-600, 600);

    for (int i = -1; i <= STRIP; i++)
        strip[i] = (int16_t)(strip[i] + centre[i]);
    return strip;
}

static UjMergeInput random_merge_input(int round, int count)
{
    UjMergeInput in = {.centre = random_strip(0, UJ_MAX),
                       .stride = STRIDE,
                       .width = round ? 130 - round : WIDTH,
                       .count = count,
                       .weight = UJ_FULL_WEIGHT / (count + 1),
                       .threshold = test_range(0, 200),
                       .aliasing = {(float)round / 16, (float)(round % 5)},
                       .is_chroma = round % 7 == 6,
                       .light = uj_light(round % 5, &(UnjagFormat){0})};

    for (int n = 0; n < count; n++) {
        in.offset[n] = (n / 2 + 1) * ((n + round) & 1 ? 1 : -1);
        in.warped[n] = random_neighbour(in.centre);
        in.unmoved[n] = random_strip(0, UJ_MAX);
        in.confidence[n] = random_row(CELLS, 0, in.weight);
    }
    in.input = random_strip(0, UJ_MAX);
    in.before = round % 4 == 1 ? in.centre : in.warped[0];
    in.after = round % 4 == 2 ? in.centre : in.warped[count / 2];
    return in;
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

TEST(mean_merge)
{
    UjMergeFn *const expected = uj_mean_merge(UJ_ISA_C), *const merge =
                                                             uj_mean_merge(checkasm_isa());

    CHECK_CHOSEN(expected, merge);
    for (int round = 0; round < 4 * ROUNDS; round++) {
        const UjMergeInput in = random_merge_input(round, 1 + (round + 3) % UJ_MAX_NEIGHBOURS);
        int16_t *a = blank_row(2 * STRIP), *b = blank_row(2 * STRIP);

        test_case("round %d", round);
        expected(a, a + STRIP, &in);
        merge(b, b + STRIP, &in);
        CHECK_SAME(a, b, 2 * STRIP);
        if (in.width == WIDTH)
            BENCH("", WIDTH * UJ_CELL, merge(b, NULL, &in));
        test_free_all();
    }
}

TEST(describe)
{
    UjLearnedDsp expected, learned;

    uj_learned_dsp_init(&expected, UJ_ISA_C);
    uj_learned_dsp_init(&learned, checkasm_isa());
    CHECK_CHOSEN(expected.describe, learned.describe);
    for (int round = 0; round < 4 * ROUNDS; round++) {
        UjMergeInput in = random_merge_input(round, 1 + (round + 3) % UJ_MAX_NEIGHBOURS);
        const int most = round % 3 == 2 ? UJ_LEAST_PEAK / 3 : UJ_MAX;
        const int16_t *change = random_strip(-most, most);
        UjDescription *d = test_alloc(2 * sizeof(*d));

        in.input = most < UJ_MAX ? in.centre : in.input;
        test_case("round %d", round);
        for (int x = 0; x < in.width; x += UJ_TILE_WIDTH) {
            const bool a = expected.describe(&d[0], change, &in, x);
            const bool b = learned.describe(&d[1], change, &in, x);

            CHECK_SAME(&a, &b, 1);
            CHECK_SAME((int16_t *)&d[0], (int16_t *)&d[1], sizeof(*d) / sizeof(int16_t));
        }
        if (in.width == WIDTH)
            BENCH("", UJ_BLOCK * UJ_CELL, learned.describe(&d[1], change, &in, 0));
        test_free_all();
    }
}

TEST(learned_blend)
{
    UjLearnedDsp expected, learned;
    UjDescription d;
    UjTile outputs[UJ_NB_OUTPUTS];

    uj_learned_dsp_init(&expected, UJ_ISA_C);
    uj_learned_dsp_init(&learned, checkasm_isa());
    CHECK_CHOSEN(expected.blend, learned.blend);
    for (int round = 0; round < 4 * ROUNDS; round++) {
        const UjMergeInput in = random_merge_input(round, UJ_SLOTS);
        int16_t *a = random_strip(-UJ_MAX, UJ_MAX), *b = blank_row(STRIP);
        const int most = INT16_MAX >> round % 8;

        if (!expected.describe(&d, a, &in, 0))
            continue;
        memcpy(b, a, STRIP * sizeof(*b));
        for (int k = 0; k < UJ_NB_OUTPUTS; k++)
            fill_values((int16_t *)&outputs[k], UJ_BLOCK * UJ_CELL, -most - 1, most);
        expected.blend(a, STRIDE, &d, outputs);
        learned.blend(b, STRIDE, &d, outputs);
        CHECK_SAME(a, b, STRIP);
        test_free_all();
    }
}

TEST(hud_votes)
{
    UjHudFn *const expected = uj_hud_kernel(UJ_ISA_C), *const vote = uj_hud_kernel(checkasm_isa());

    CHECK_CHOSEN(expected, vote);
    for (int round = 0; round < 4 * ROUNDS; round++) {
        const int16_t *coarse = random_strip(0, UJ_MAX), *near = random_neighbour(coarse);
        const UjHudStrip strip = {STRIDE,
                                  random_strip(0, UJ_MAX),
                                  coarse,
                                  {round & 1 ? coarse : near, round & 2 ? coarse : near}};
        const int x = round % 8 * UJ_BLOCK;
        UjHudVotes votes[2][UJ_BLOCK / UJ_CELL];
        UjHudBits bits[2];

        expected(votes[0], &bits[0], &strip, x);
        vote(votes[1], &bits[1], &strip, x);
        CHECK_SAME(votes[0], votes[1], UJ_BLOCK / UJ_CELL);
        CHECK_SAME(&bits[0], &bits[1], 1);
        if (!round)
            BENCH("", UJ_BLOCK * UJ_CELL, vote(votes[1], &bits[1], &strip, x));
        test_free_all();
    }
}

TEST(accumulate)
{
    int16_t *a = blank_row(2 * STRIP), *b = blank_row(2 * STRIP);

    init();
    CHECK_CHOSEN(reproject_c.accumulate, reproject.accumulate);
    for (int round = 0; round < ROUNDS; round++) {
        const UjMergeInput like = random_merge_input(round, 1);
        const UjAccumulation in = {
            .stride = STRIDE,
            .width = like.width,
            .centre = like.centre,
            .history = like.warped[0],
            .agreement = random_strip(-UJ_ONE, UJ_ONE),
            .own = test_range(1, UJ_ONE),
            .threshold = like.threshold,
            .clamp = round % 3 != 1,
            .jitter = {test_range(-UJ_ONE / 2, UJ_ONE / 2), test_range(-UJ_ONE / 2, UJ_ONE / 2)},
            .light = like.light};

        test_case("round %d", round);
        reproject_c.accumulate(a, a + STRIP, &in);
        reproject.accumulate(b, b + STRIP, &in);
        CHECK_SAME(a, b, 2 * STRIP);
        if (in.width == WIDTH)
            BENCH("", WIDTH * UJ_CELL, reproject.accumulate(b, NULL, &in));
    }
}

TEST(add)
{
    int16_t *b = blank_row(WIDTH);
    const UjSpans all = all_spans(WIDTH);

    init();
    CHECK_CHOSEN(c.add, vector.add);
    for (int round = 0; round < ROUNDS; round++) {
        const int16_t *change = random_row(WIDTH, -UJ_MAX, UJ_MAX);
        const UjSpans spans = random_spans(WIDTH);
        int16_t *a = random_row(WIDTH, 0, UJ_MAX);

        memcpy(b, a, WIDTH * sizeof(*b));
        c.add(a, change, &spans);
        vector.add(b, change, &spans);
        CHECK_SAME(a, b, WIDTH);
    }
    BENCH("", WIDTH, vector.add(b, b, &all));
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
    CHECK_CHOSEN(reproject_c.dilate, reproject.dilate);
    for (int round = 0; round < ROUNDS; round++) {
        random_surfaces(src, round);
        reproject_c.dilate(a, (const int16_t **)src, STRIDE, WIDTH - round);
        reproject.dilate(b, (const int16_t **)src, STRIDE, WIDTH - round);
        for (int s = 0; s < UJ_NB_SURFACE; s++)
            CHECK_SAME(a[s], b[s], WIDTH);
    }
    BENCH("", WIDTH, reproject.dilate(b, (const int16_t **)src, STRIDE, WIDTH));
}

TEST(agree)
{
    int16_t *a = blank_row(WIDTH), *b = blank_row(WIDTH), *depth = blank_row(WIDTH);
    int16_t *now[UJ_NB_SURFACE], *then[UJ_NB_SURFACE];

    init();
    CHECK_CHOSEN(reproject_c.agree, reproject.agree);
    for (int round = 0; round < 2 * ROUNDS; round++) {
        const bool deep = round & 4;
        const UjTolerances limits = {round & 2 ? 64 : 0, 32 * deep, 100 * deep, 256, 550};

        random_surfaces(now, round);
        random_surfaces(then, round);
        memcpy(depth, now[UJ_SURFACE_DEPTH], WIDTH * sizeof(*depth));
        reproject_c.agree(a, (int16_t *[]){now[0], now[1], depth}, (const int16_t **)then, WIDTH,
                          limits);
        reproject.agree(b, now, (const int16_t **)then, WIDTH, limits);
        CHECK_SAME(a, b, WIDTH);
        CHECK_SAME(depth, now[UJ_SURFACE_DEPTH], WIDTH);
    }
    BENCH("", WIDTH, reproject.agree(b, now, (const int16_t **)then, WIDTH, (UjTolerances){0}));
}

TEST(summarise)
{
    int16_t *a = blank_row(2 * CELLS), *b = blank_row(2 * CELLS);
    const int16_t *src = NULL;

    init();
    CHECK_CHOSEN(reproject_c.summarise, reproject.summarise);
    for (int round = 0; round < ROUNDS; round++) {
        src = random_strip(-UJ_MAX_VECTOR, UJ_MAX_VECTOR);
        reproject_c.summarise(a, a + CELLS, src, STRIDE, WIDTH - round);
        reproject.summarise(b, b + CELLS, src, STRIDE, WIDTH - round);
        CHECK_SAME(a, b, 2 * CELLS);
    }
    BENCH("", WIDTH * UJ_CELL, reproject.summarise(b, b + CELLS, src, STRIDE, WIDTH));
}

TEST(warp_pixels)
{
    int16_t *a = blank_row(STRIP), *b = blank_row(STRIP);

    init();
    CHECK_CHOSEN(reproject_c.warp_pixels, reproject.warp_pixels);
    for (int round = 0; round < ROUNDS; round++) {
        const int most = round % 3 ? 5 * UJ_SUBPEL : UJ_MAX_VECTOR;
        int16_t *data = random_row(STRIP + 2 * UJ_PLANE_PAD * STRIDE, 0, UJ_MAX);
        const UjPlane src = {data + UJ_PLANE_PAD * STRIDE, STRIDE, WIDTH, UJ_CELL};
        const int16_t *vx = random_strip(-most, most), *vy = random_strip(-most, most);

        for (int x = 0; x < 10 * UJ_CELL; x += UJ_CELL) {
            reproject_c.warp_pixels(a + x, &src, vx + x, vy + x, x, 0);
            reproject.warp_pixels(b + x, &src, vx + x, vy + x, x, 0);
        }
        CHECK_SAME(a, b, STRIP);
        if (round == 1)
            BENCH("", UJ_CELL_AREA, reproject.warp_pixels(b, &src, vx, vy, 0, 0));
    }
}
