/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial.h"
#include "spatial/dlaa.h"

static UjDlaaDsp c, vector;

static void init(void)
{
    uj_dlaa_dsp_init(&c, UJ_ISA_C);
    uj_dlaa_dsp_init(&vector, checkasm_isa());
}

TEST(row_mean)
{
    init();
    CHECK_CHOSEN(c.row_mean, vector.row_mean);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        const UjSpans spans = random_strip_spans(width, 1);
        int16_t *row = random_row(width, 0, UJ_MAX), *a = blank_row(width), *b = blank_row(width);

        c.row_mean(a, row, &spans);
        vector.row_mean(b, row, &spans);
        CHECK_SAME(a, b, width);
        if (width == BENCH_WIDTH)
            BENCH("", width, vector.row_mean(b, row, &spans));
    }
}

TEST(column_mean)
{
    init();
    CHECK_CHOSEN(c.column_mean, vector.column_mean);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        const UjSpans spans = random_strip_spans(width, 1);
        const int height = test_range(1, UJ_STRIP), length = height * spans.stride;
        UjRows rows = random_rows(width, height + UJ_DLAA_RADIUS, UJ_MAX);
        int16_t *a = blank_row(length), *b = blank_row(length);

        c.column_mean(a, rows[0], &spans, height);
        vector.column_mean(b, rows[0], &spans, height);
        CHECK_SAME(a, b, length);
        if (width == BENCH_WIDTH)
            BENCH("", height * width, vector.column_mean(b, rows[0], &spans, height));
    }
}

TEST(high_pass)
{
    init();
    CHECK_CHOSEN(c.high_pass, vector.high_pass);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round), floor = random_threshold().floor;
        int16_t *a = blank_row(width), *b = blank_row(width);
        UjRows rows = random_rows(width, 1, UJ_MAX);

        c.high_pass(a, rows[-1], rows[0], rows[1], width, floor);
        vector.high_pass(b, rows[-1], rows[0], rows[1], width, floor);
        CHECK_SAME(a, b, width);
        if (width == BENCH_WIDTH)
            BENCH("", width, vector.high_pass(b, rows[-1], rows[0], rows[1], width, floor));
    }
}

typedef void Weigh(const UjWeights *weights, const UjDlaaRow *row);

static void check_weigh(Weigh *by_c, Weigh *by_vector, int nb_taps)
{
    CHECK_CHOSEN(by_c, by_vector);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        const UjWeights a = random_weights(width, nb_taps), b = copy_weights(&a, width);
        UjDlaaRow row = {.guide = random_rows(width, 2, UJ_MAX),
                         .column_mean = random_row(width, 0, UJ_MAX),
                         .row_edges = random_row(width, 0, UJ_MAX),
                         .column_edges = random_row(width, 0, UJ_MAX),
                         .threshold = random_threshold(),
                         .keeps_corners = test_range(0, 1),
                         .softness = test_range(1, 2),
                         .short_share = random_share(),
                         .long_share = width == BENCH_WIDTH ? UJ_ONE : random_share(),
                         .wide_high_pass = round & 2};

        /* True means make long edges, and random ones extremes. */
        for (int i = 0; i < 3; i++) {
            int16_t *mean = random_row(width, 0, UJ_MAX);

            if (round & 1)
                c.row_mean(mean, row.guide[i - 1], &a.spans);
            row.row_mean[i] = mean;
        }
        by_c(&a, &row);
        by_vector(&b, &row);
        CHECK_WEIGHTS(a, b, width);
        check_weights_are_valid(&a);
        if (width == BENCH_WIDTH)
            BENCH("", width, by_vector(&b, &row));
    }
}

TEST(weigh)
{
    init();
    check_weigh(c.weigh, vector.weigh, UJ_NEAR_TAPS);
}

TEST(weigh_andreev)
{
    init();
    check_weigh(c.weigh_andreev, vector.weigh_andreev, UJ_MAX_TAPS);
}
