/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "checkasm.h"
#include "detect/detect_dsp.h"
#include "detect/survey.h"

#define ROUNDS         200
#define LINE_MAX_VALUE ((1 << UJ_LINE_BITS) - 1)

static int16_t *random_bundle(int length, int high)
{
    int16_t *bundle = test_alloc(sizeof(*bundle) * length * UJ_BLOCK);

    for (int x = 0; x < length; x++)
        fill_values(bundle + x * UJ_BLOCK, UJ_BLOCK, 0, high);
    return bundle;
}

TEST(vote)
{
    UjLinesDsp c, vector;
    UjBand bands[UJ_BANDS];
    UjVotes a[UJ_BANDS] = {0}, b[UJ_BANDS] = {0};
    const int16_t *bundle = NULL;

    uj_lines_dsp_init(&c, UJ_ISA_C);
    uj_lines_dsp_init(&vector, checkasm_isa());
    CHECK_CHOSEN(c.vote, vector.vote);
    uj_design_bands(bands);
    for (int round = 0; round < ROUNDS; round++) {
        bundle = random_bundle(UJ_WINDOW, LINE_MAX_VALUE >> test_range(0, 6));
        c.vote(a, bundle, bands);
        vector.vote(b, bundle, bands);
        CHECK_SAME((const int16_t *)a, (const int16_t *)b, 3 * UJ_BANDS);
    }
    BENCH("", UJ_HOP * UJ_BLOCK, vector.vote(b, bundle, bands));
}

TEST(misfit)
{
    UjLinesDsp c, vector;

    uj_lines_dsp_init(&c, UJ_ISA_C);
    uj_lines_dsp_init(&vector, checkasm_isa());
    CHECK_CHOSEN(c.misfit, vector.misfit);
    for (int round = 0; round < ROUNDS; round++) {
        const int high = LINE_MAX_VALUE >> test_range(0, 5), shift = 2 * test_range(0, 1);
        const int count = test_range(1, UJ_BLOCK), span = test_range(1, UJ_BLOCK / count);
        const int16_t *x = random_bundle(UJ_BLOCK, high),
                      *y = random_bundle(UJ_BLOCK, high >> shift);
        int32_t a[UJ_BLOCK] = {round}, b[UJ_BLOCK] = {round};

        c.misfit(a, count, span, x, y, shift);
        vector.misfit(b, count, span, x, y, shift);
        CHECK_SAME(a, b, UJ_BLOCK);
        if (!round)
            BENCH("", UJ_BLOCK * UJ_BLOCK,
                  vector.misfit((int32_t[UJ_BLOCK]){0}, UJ_BLOCK, 1, x, y, 0));
    }
}

TEST(stairs)
{
    UjDetectDsp c, vector;
    UjStairs a = {0}, b = {0};
    const int16_t *rows[4];

    uj_detect_dsp_init(&c, UJ_ISA_C);
    uj_detect_dsp_init(&vector, checkasm_isa());
    CHECK_CHOSEN(c.stairs, vector.stairs);
    for (int round = 0; round <= ROUNDS; round++) {
        const int width = round < ROUNDS ? test_range(1, 130) : BENCH_WIDTH;

        for (int i = 0; i < 4; i++)
            rows[i] = random_row(width, 0, UJ_MAX >> test_range(0, 3));
        c.stairs(&a, rows, width);
        vector.stairs(&b, rows, width);
        CHECK_SAME(&a.jumps, &b.jumps, 1);
        CHECK_SAME(&a.weighted, &b.weighted, 1);
    }
    CHECK(a.jumps > a.weighted && a.weighted > 0);
    BENCH("", BENCH_WIDTH, vector.stairs(&b, rows, BENCH_WIDTH));
}

static UjStillRow blank_state(int width)
{
    return (UjStillRow){blank_row(width), blank_row(width), blank_row(width),
                        test_alloc(sizeof(uint32_t) * uj_blocks(width)),
                        test_alloc(sizeof(uint32_t) * uj_blocks(width))};
}

TEST(track)
{
    UjDetectDsp c, vector;

    uj_detect_dsp_init(&c, UJ_ISA_C);
    uj_detect_dsp_init(&vector, checkasm_isa());
    CHECK_CHOSEN(c.track, vector.track);
    for (int width = 1; width <= BENCH_WIDTH; width += width < 120 ? 7 : BENCH_WIDTH - 120) {
        const UjStillRow a = blank_state(width), b = blank_state(width);
        const int16_t *rows[3] = {blank_row(width), blank_row(width), blank_row(width)};

        for (int round = 0; round < 20; round++) {
            rows[test_range(0, 2)] = random_row(width, 0, UJ_MAX >> test_range(0, 5));
            c.track(&a, rows, width, round / 4);
            vector.track(&b, rows, width, round / 4);
            CHECK_SAME(a.value, b.value, width);
            CHECK_SAME(a.lead, b.lead, width);
            CHECK_SAME(a.edges, b.edges, width);
            CHECK_SAME(a.still, b.still, uj_blocks(width));
            CHECK_SAME(a.sharp, b.sharp, uj_blocks(width));
        }
        if (width == BENCH_WIDTH)
            BENCH("", BENCH_WIDTH, vector.track(&b, rows, width, 2));
    }
}
