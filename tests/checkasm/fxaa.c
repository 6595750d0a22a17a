/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial.h"
#include "spatial/fxaa.h"

static UjFxaaDsp c, vector;

static void init(void)
{
    uj_fxaa_dsp_init(&c, UJ_ISA_C);
    uj_fxaa_dsp_init(&vector, checkasm_isa());
}

static UjFxaaRow random_fxaa_row(int width, int search)
{
    UjFxaaRow row = {.guide = random_rows(width, uj_max(search, 2), UJ_MAX),
                     .threshold = random_threshold(),
                     .subpixel = random_share(),
                     .is_tuned = test_range(0, 1),
                     .keeps_corners = test_range(0, 1)};

    uj_fxaa_plan_search(&row, search);
    return row;
}

TEST(quality)
{
    init();
    CHECK_CHOSEN(c.quality, vector.quality);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        const UjFxaaRow row = random_fxaa_row(width, 1 + round % UNJAG_FXAA_MAX_SEARCH);
        const UjWeights a = random_weights(width, UJ_NEAR_TAPS), b = copy_weights(&a, width);

        c.quality(&a, &row);
        vector.quality(&b, &row);
        CHECK_WEIGHTS(a, b, width);
        check_weights_are_valid(&a);
        if (width == BENCH_WIDTH)
            BENCH("", width, vector.quality(&b, &row));
    }
}

TEST(console)
{
    init();
    CHECK_CHOSEN(c.console, vector.console);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        const UjFxaaRow row = random_fxaa_row(width, UJ_FXAA_CONSOLE_RADIUS);
        const UjWeights found = random_weights(width, UJ_NEAR_TAPS);
        int16_t *a = blank_row(width), *b = blank_row(width);

        c.console(a, &found, &row);
        vector.console(b, &found, &row);
        CHECK_SAME(a, b, width);
        if (width == BENCH_WIDTH)
            BENCH("", width, vector.console(b, &found, &row));
    }
}
