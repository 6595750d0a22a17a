/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kernels that tell aliasing from what only looks like it. */

#include "spatial.h"
#include "spatial/analysis.h"
#include "spatial/protect.h"

/* Dots and boxes on a ground that is nearly flat, which random rows hardly ever have. */
static UjRows dotted_rows(int width)
{
    UjRows rows = random_rows(width, 5, test_range(0, 60));

    for (int n = 0; n < width / 4; n++) {
        const int x0 = test_range(-4, width), y0 = test_range(-3, 5), size = test_range(1, 4);
        const int value = test_range(0, UJ_MAX);

        for (int y = y0; y < uj_min(y0 + size, 6); y++)
            for (int x = x0; x < x0 + size; x++)
                rows[y][x] = (int16_t)value;
    }
    return rows;
}

TEST(protect)
{
    UjProtectDsp c, vector;

    uj_protect_dsp_init(&c, UJ_ISA_C);
    uj_protect_dsp_init(&vector, checkasm_isa());
    CHECK_CHOSEN(c.protect, vector.protect);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        const unsigned flags = round % 3 ? UNJAG_PROTECT_ALL : test_range(0, UNJAG_PROTECT_ALL);
        const int height = test_range(1, 3), stride = uj_row_length(width),
                  length = height * stride;
        const int counted = length + 2 * UJ_TEXT_RADIUS_Y * stride;
        UjWeights a = random_weights(length, round % 5 ? UJ_NEAR_TAPS : UJ_MAX_TAPS),
                  b = copy_weights(&a, length);
        UjTextScratch scratch = {all_narrow_spans(length), random_weights(counted, 1).bits,
                                 all_narrow_spans(counted), random_row(counted, 0, 9)};
        UjRows guide = round & 1 ? dotted_rows(width) : random_rows(width, 5, UJ_MAX);

        a.spans = b.spans = random_strip_spans(width, height);
        scratch.strong.stride = stride;
        c.protect(&a, guide, flags, &scratch);
        vector.protect(&b, guide, flags, &scratch);
        CHECK_WEIGHTS(a, b, length);
        check_weights_are_valid(&a);
        if (width == BENCH_WIDTH)
            BENCH("", height * width, vector.protect(&b, guide, flags, &scratch));
    }
}

static UjColumnSums blank_sums(int width)
{
    return (UjColumnSums){blank_row(width), blank_row(width), blank_row(width), blank_row(width)};
}

TEST(add_row)
{
    UjAnalysisDsp c, vector;

    uj_analysis_dsp_init(&c, UJ_ISA_C);
    uj_analysis_dsp_init(&vector, checkasm_isa());
    CHECK_CHOSEN(c.add_row, vector.add_row);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        const UjColumnSums a = blank_sums(width), b = blank_sums(width);
        UjRows luma = random_rows(width, UJ_STRIP_ROWS, UJ_MAX);

        for (int y = 0; y < UJ_STRIP_ROWS; y++) {
            c.add_row(&a, luma + y, width, y & 1);
            vector.add_row(&b, luma + y, width, y & 1);
        }
        CHECK_SAME(a.luma, b.luma, width);
        CHECK_SAME(a.alternating, b.alternating, width);
        CHECK_SAME(a.stairs, b.stairs, width);
        CHECK_SAME(a.ramps, b.ramps, width);
        if (width == BENCH_WIDTH)
            BENCH("", width, vector.add_row(&b, luma, width, false));
    }
}

TEST(sum)
{
    UjAnalysisDsp c, vector;

    uj_analysis_dsp_init(&c, UJ_ISA_C);
    uj_analysis_dsp_init(&vector, checkasm_isa());
    CHECK_CHOSEN(c.sum, vector.sum);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round), first = test_range(0, width - 1);
        const int16_t *values = random_row(width, INT16_MIN, INT16_MAX) + first;
        const int a = c.sum(values, width - first), b = vector.sum(values, width - first);

        CHECK_SAME(&a, &b, 1);
    }
}
