/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "checkasm.h"
#include "geometry/coverage.h"

#define WIDTH  BENCH_WIDTH
#define ROUNDS 24

static UjCoverageDsp c, vector;

static void init(void)
{
    uj_coverage_dsp_init(&c, UJ_ISA_C);
    uj_coverage_dsp_init(&vector, checkasm_isa());
}

static int16_t *copy_of(const int16_t *row)
{
    return memcpy(blank_row(WIDTH), row, WIDTH * sizeof(*row));
}

static UjWeights new_weights(void)
{
    UjWeights weights = {.bits = test_alloc(WIDTH / 8), .nb_taps = UJ_NEAR_TAPS};

    memset(weights.bits, (int)test_random(), WIDTH / 8);
    for (int t = 0; t < UJ_NEAR_TAPS; t++)
        weights.tap[t] = random_row(WIDTH, 0, UJ_ONE);
    return weights;
}

static void check_weights(const UjWeights *a, const UjWeights *b)
{
    CHECK_SAME(a->bits, b->bits, uj_blocks(WIDTH));
    for (int t = 0; t < UJ_NEAR_TAPS; t++)
        CHECK_SAME(a->tap[t], b->tap[t], WIDTH);
}

/* Values lie close together, in places astride the point where they wrap. */
static UjSubpixels random_subpixels(int scale)
{
    const int low = test_range(0, 1) ? INT16_MAX - 2 : test_range(-3, 9000);
    int16_t **rows = test_alloc(sizeof(*rows) * (scale * scale + UJ_NEAR_TAPS + 1));
    UjSubpixels s = {.scale = scale,
                     .value = rows,
                     .most = test_range(0, 1) ? 1 : INT16_MAX,
                     .bend = test_range(-1, 1)};

    for (int i = 0; i <= scale * scale + UJ_NEAR_TAPS; i++) {
        rows[i] = random_row(WIDTH, 0, test_range(0, 5) ? 5 : INT16_MAX);
        for (int x = 0; x < WIDTH; x++)
            rows[i][x] = (int16_t)(rows[i][x] + low);
    }
    for (int t = 0; t <= UJ_NEAR_TAPS; t++) {
        s.centre[t] = rows[scale * scale + t];
        s.spread[t] = random_row(WIDTH, 0, test_range(0, 3) ? 1 : s.most);
    }
    return s;
}

TEST(widen)
{
    const uint8_t *wide = random_samples(WIDTH, 8, GUARD_BEFORE);
    int16_t *a = blank_row(WIDTH), *b = blank_row(WIDTH);

    init();
    CHECK_CHOSEN(c.widen, vector.widen);
    for (int width = 1; width <= 130; width++) {
        const uint8_t *src = random_samples(width, 8, test_range(0, 1));
        const int has_sign = test_range(0, 1);

        c.widen(a, src, width, 128 * has_sign, 4 + has_sign);
        vector.widen(b, src, width, 128 * has_sign, 4 + has_sign);
        CHECK_SAME(a, b, width + UJ_BLOCK);
    }
    BENCH("", WIDTH, vector.widen(b, wide, WIDTH, 128, 5));
}

TEST(unfold)
{
    int16_t *back_a = blank_row(WIDTH), *back_b = blank_row(WIDTH), *b = NULL;

    init();
    CHECK_CHOSEN(c.unfold, vector.unfold);
    for (int round = 0; round < ROUNDS; round++) {
        const int limit = round & 1 ? UJ_REACH_PIXEL : 2;
        int16_t *a = random_row(WIDTH, -limit, limit);

        b = copy_of(a);
        c.unfold(back_a, a, WIDTH - round);
        vector.unfold(back_b, b, WIDTH - round);
        CHECK_SAME(a, b, WIDTH);
        CHECK_SAME(back_a, back_b, WIDTH);
    }
    BENCH("", WIDTH, vector.unfold(back_b, b, WIDTH));
}

TEST(cover)
{
    const UjWeights a = new_weights(), b = new_weights();
    UjReaches reaches;

    init();
    CHECK_CHOSEN(c.cover, vector.cover);
    for (int round = 0; round < ROUNDS; round++) {
        for (int t = 0; t < UJ_NEAR_TAPS; t++) {
            reaches.own[t] = random_row(WIDTH, round & 2 ? 0 : UJ_NO_REACH - 9, UJ_REACH_PIXEL);
            reaches.facing[t] = random_row(WIDTH, 0, UJ_REACH_PIXEL);
        }
        c.cover(&a, &reaches, WIDTH - round, round & 1);
        vector.cover(&b, &reaches, WIDTH - round, round & 1);
        check_weights(&a, &b);
    }
    BENCH("", WIDTH, vector.cover(&b, &reaches, WIDTH, true));
}

TEST(centre)
{
    int16_t *rows[4] = {blank_row(WIDTH), blank_row(WIDTH), blank_row(WIDTH), blank_row(WIDTH)};
    UjSubpixels s;

    init();
    CHECK_CHOSEN(c.centre, vector.centre);
    for (int round = 0; round < ROUNDS; round++) {
        s = random_subpixels(2 + round % 3);
        c.centre(rows[0], rows[1], &s, WIDTH - round);
        vector.centre(rows[2], rows[3], &s, WIDTH - round);
        CHECK_SAME(rows[0], rows[2], WIDTH);
        CHECK_SAME(rows[1], rows[3], WIDTH);
    }
    BENCH("", WIDTH, vector.centre(rows[2], rows[3], &s, WIDTH));
}

TEST(reconstruct)
{
    const UjWeights a = new_weights(), b = new_weights();

    init();
    CHECK_CHOSEN(c.reconstruct, vector.reconstruct);
    for (int round = 0; round < ROUNDS; round++) {
        const UjSubpixels s = random_subpixels(2 + round % 3);

        test_case("scale %d", s.scale);
        c.reconstruct(&a, &s, WIDTH - round);
        vector.reconstruct(&b, &s, WIDTH - round);
        check_weights(&a, &b);
        if (round < 2)
            BENCH(round ? "3x" : "2x", WIDTH, vector.reconstruct(&b, &s, WIDTH));
    }
}

TEST(gate)
{
    int16_t *rows[UJ_MAX_GUIDES][3];
    UjRows guides[UJ_MAX_GUIDES];
    UjWeights b;

    init();
    CHECK_CHOSEN(c.gate, vector.gate);
    for (int round = 0; round < ROUNDS; round++) {
        const int nb_guides = 1 + round % UJ_MAX_GUIDES, threshold = test_range(0, 40);
        UjWeights a = new_weights();

        a.spans = random_spans(WIDTH);
        b = a;
        for (int i = 0; i < 3 * UJ_MAX_GUIDES; i++) {
            rows[i / 3][i % 3] = random_row(WIDTH, 0, round & 4 ? UJ_MAX : 40);
            guides[i / 3] = &rows[i / 3][1];
        }
        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            b.tap[t] = copy_of(a.tap[t]);
        c.gate(&a, guides, nb_guides, threshold);
        vector.gate(&b, guides, nb_guides, threshold);
        check_weights(&a, &b);
    }
    b.spans = all_spans(WIDTH);
    BENCH("", WIDTH, vector.gate(&b, guides, 1, 100));
}
