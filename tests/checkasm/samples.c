/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "checkasm.h"
#include "geometry/footprint.h"

#define WIDTH 256

static UjSampleDsp c, vector;

static void init(void)
{
    uj_sample_dsp_init(&c, UJ_ISA_C);
    uj_sample_dsp_init(&vector, checkasm_isa());
}

TEST(split)
{
    int16_t *a[4], *b[4];
    const int16_t *src = NULL;

    init();
    CHECK_CHOSEN(c.split, vector.split);
    for (int i = 0; i < 4; i++) {
        a[i] = blank_row(WIDTH);
        b[i] = blank_row(WIDTH);
    }
    for (int width = 1; width <= 130; width++) {
        const int columns = 2 + width % 3;

        src = random_row(4 * WIDTH, 0, UJ_MAX);
        c.split(a, src, width, columns);
        vector.split(b, src, width, columns);
        for (int i = 0; i < 4; i++)
            CHECK_SAME(a[i], b[i], WIDTH);
        CHECK_EQ(b[columns - 1][width - 1], src[width * columns - 1]);
    }
    BENCH("2", WIDTH, vector.split(b, src, WIDTH, 2));
    BENCH("3", WIDTH, vector.split(b, src, WIDTH, 3));
}

TEST(pick)
{
    uint8_t *a = test_alloc(4 * WIDTH), *b = test_alloc(4 * WIDTH);
    const uint8_t *wide = random_samples(2 * WIDTH, 8, GUARD_BEFORE);

    init();
    CHECK_CHOSEN(c.pick, vector.pick);
    for (int i = 0; i < 9 * 130; i++) {
        const int width = 1 + i / 9, columns = 2 + i % 3, size = 1 << i / 3 % 3;
        const uint8_t *src = random_samples(((width - 1) * columns + 1) * size, 8, GUARD_AFTER);

        test_case("width %d, %d columns, %d bytes", width, columns, size);
        c.pick(a, src, width, columns, size);
        vector.pick(b, src, width, columns, size);
        CHECK_SAME(a, b, 4 * WIDTH);
    }
    BENCH("", WIDTH, vector.pick(b, wide, WIDTH, 2, 1));
}

TEST(mean)
{
    const UnjagFormat plain = {0};
    const UjLight lights[] = {uj_light(UNJAG_LIGHT_LINEAR, &plain),
                              uj_light(UNJAG_LIGHT_GAMMA, &plain),
                              uj_light(UNJAG_LIGHT_HLG, &plain), uj_light(UNJAG_LIGHT_PQ, &plain)};
    int16_t *a = blank_row(WIDTH), *b = blank_row(WIDTH);
    const int16_t *rows[UJ_MAX_SAMPLE_TAPS], *alpha[UJ_MAX_SAMPLE_TAPS];
    UjBlockRow weights[UJ_MAX_SAMPLE_TAPS];

    init();
    CHECK_CHOSEN(c.mean, vector.mean);
    for (int round = 0; round < 48; round++) {
        const int count = round < 8 ? 4 : round < 16 ? UJ_MAX_SAMPLE_TAPS : test_range(1, 36);
        const UjMean mean = {rows, round & 4 ? alpha : NULL, weights, count, lights[round % 4]};

        for (int t = 0; t < count; t++) {
            rows[t] = random_row(WIDTH, 0, UJ_MAX);
            alpha[t] = random_row(WIDTH, 0, UJ_WHITE);
            fill_values(weights[t], UJ_BLOCK, 0, 1 << UJ_PLACE_BITS);
        }
        test_case("round %d", round);
        c.mean(a, &mean, UJ_BLOCK, WIDTH);
        vector.mean(b, &mean, UJ_BLOCK, WIDTH);
        CHECK_SAME(a, b, WIDTH);
        if (round == 1)
            BENCH("4 taps", WIDTH, vector.mean(b, &mean, 0, WIDTH));
    }
}

/* Each pixel has an edge of its own, some drowned in noise. */
static void draw_edges(int16_t *const *rows, const UjTaps *taps)
{
    for (int x = 0; x < UJ_BLOCK; x++) {
        const int nx = test_range(-9, 9), ny = test_range(-9, 9), offset = test_range(-9000, 9000);
        const int noise = test_range(0, 3) ? test_range(0, 1) * 60 : UJ_MAX;

        for (int t = 0; t < taps->count; t++) {
            const bool bright = nx * taps->tap[t].x + ny * taps->tap[t].y > offset;

            rows[t][x] = (int16_t)(bright * (UJ_MAX - noise) + test_range(0, noise));
        }
    }
}

TEST(fit)
{
    static const int blocks[][3] = {{2, 2, 1}, {2, 1, 1}, {4, 2, 1},
                                    {4, 4, 1}, {2, 2, 0}, {3, 3, 0}};
    UjFootprint *f = test_alloc(sizeof(*f));
    UjBlockRow a[UJ_MAX_SAMPLE_TAPS], b[UJ_MAX_SAMPLE_TAPS];
    int16_t *rows[UJ_MAX_SAMPLE_TAPS];
    const int16_t *const *src = (const int16_t *const *)rows;

    init();
    CHECK_CHOSEN(c.fit, vector.fit);
    for (int t = 0; t < UJ_MAX_SAMPLE_TAPS; t++)
        rows[t] = blank_row(UJ_BLOCK);
    for (int round = 0; round < 60; round++) {
        const int *block = blocks[round % UJ_COUNT(blocks)], threshold = test_range(0, 200);

        uj_footprint_init(f, UNJAG_RESOLVE_DIRECTIONAL, block[0], block[1], block[2],
                          (UjOffset){0, 0});
        draw_edges(rows, &f->taps);

        const uint32_t fitted = c.fit(a, src, &f->taps, 0, threshold);

        CHECK_EQ(vector.fit(b, src, &f->taps, 0, threshold), fitted);
        for (int t = 0; fitted && t < f->taps.count; t++)
            CHECK_SAME(a[t], b[t], UJ_BLOCK);
        if (!round)
            BENCH("4 samples", UJ_BLOCK, vector.fit(b, src, &f->taps, 0, threshold));
    }
}
