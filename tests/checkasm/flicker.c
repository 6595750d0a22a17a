/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "checkasm.h"
#include "flicker/flicker_dsp.h"
#include "flicker/pulse_dsp.h"

/* How far the warp's six taps can overshoot the working scale. */
#define OVERSHOOT (UJ_MAX * 3 / 4)

static UjFlickerDsp c, vector;

static void init(void)
{
    uj_flicker_dsp_init(&c, UJ_ISA_C);
    uj_flicker_dsp_init(&vector, checkasm_isa());
}

static UjRowTriple random_triple(int width)
{
    return (UjRowTriple){random_row(width, 0, UJ_MAX), random_row(width, 0, UJ_MAX),
                         random_row(width, 0, UJ_MAX)};
}

static uint32_t *random_bits(int width)
{
    uint32_t *bits = test_alloc(uj_blocks(width) * sizeof(*bits));

    for (int b = 0; b < uj_blocks(width); b++)
        bits[b] = test_range(0, 1) ? UINT32_MAX : test_random();
    return bits;
}

static int16_t *copy_row(const int16_t *row, int width)
{
    return memcpy(blank_row(width), row, sizeof(*row) * uj_blocks(width) * UJ_BLOCK);
}

static int random_width(int round)
{
    return round % 20 ? test_range(1, 130) : UNJAG_MAX_SIZE;
}

TEST(relight)
{
    init();
    CHECK_CHOSEN(c.relight, vector.relight);
    for (int round = 200; round >= 0; round--) {
        const int width = round ? test_range(1, 600) : BENCH_WIDTH;
        const int stride = uj_blocks(width) * UJ_BLOCK + 3, count = UJ_CELL * stride;
        const int16_t *now = random_row(count, 0, UJ_MAX);
        int16_t *a = random_row(count, -OVERSHOOT, UJ_MAX + OVERSHOOT);

        for (int i = 0; round & 1 && i < count; i++) /* a fade */
            a[i] = (int16_t)(now[i] * 7 / 8 + a[i] / 64);

        int16_t *b = copy_row(a, count);

        test_case("round %d, width %d", round, width);
        c.relight(a, now, stride, width);
        vector.relight(b, now, stride, width);
        CHECK_SAME(a, b, count);
        if (!round)
            BENCH("", UJ_CELL * width, vector.relight(b, now, stride, width));
    }
}

TEST(unexplained)
{
    init();
    CHECK_CHOSEN(c.unexplained, vector.unexplained);
    for (int round = 200; round >= 0; round--) {
        const int width = round ? random_width(round) : BENCH_WIDTH;
        const UjRowTriple now = random_triple(width), warped = random_triple(width);
        const int16_t *last = random_row(width, 0, UJ_MAX);
        const uint32_t *judged = random_bits(width);
        int16_t *a = blank_row(width), *b = blank_row(width);
        UjRowSums sums[2] = {{1, 2, {3}, {4}, {5}}, {1, 2, {3}, {4}, {5}}};

        test_case("round %d, width %d", round, width);
        c.unexplained(&sums[0], a, judged, &now, &warped, last, round % 17, width);
        vector.unexplained(&sums[1], b, judged, &now, &warped, last, round % 17, width);
        CHECK_SAME(a, b, width);
        CHECK_SAME(&sums[0].flicker, &sums[1].flicker, 1);
        CHECK_SAME(&sums[0].beyond_rounding, &sums[1].beyond_rounding, 1);
        CHECK_SAME(sums[0].pixels, sums[1].pixels, UJ_CODING_BLOCK);
        CHECK_SAME(sums[0].detail, sums[1].detail, UJ_CODING_BLOCK);
        CHECK_SAME(sums[0].texture, sums[1].texture, UJ_CODING_BLOCK);
        if (!round)
            BENCH("", width,
                  vector.unexplained(sums, b, judged, &now, &warped, last, round % 17, width));
    }
}

TEST(drift)
{
    init();
    CHECK_CHOSEN(c.drift, vector.drift);
    for (int round = 200; round >= 0; round--) {
        const int width = round ? random_width(round) : BENCH_WIDTH;
        const UjRowTriple now = random_triple(width), truth = random_triple(width);
        const int16_t *before = round & 1 ? now.row : random_row(width, 0, UJ_MAX);
        const int16_t *error_before = random_row(width, -UJ_MAX, UJ_MAX);
        const uint32_t *judged = random_bits(width);
        int16_t *heat[2], *last[2], *error[2];
        UjDriftSums sums[2] = {{1, 2, false}, {1, 2, false}};

        test_case("round %d, width %d", round, width);
        for (int i = 0; i < 2; i++) {
            heat[i] = blank_row(width);
            last[i] = copy_row(before, width);
            error[i] = copy_row(error_before, width);
            (i ? vector : c)
                .drift(&sums[i], heat[i], judged, &now, &truth, last[i], error[i], width);
        }
        CHECK_SAME(heat[0], heat[1], width);
        CHECK_SAME(last[0], last[1], width);
        CHECK_SAME(error[0], error[1], width);
        CHECK_SAME(&sums[0].squares, &sums[1].squares, 1);
        CHECK_SAME(&sums[0].detail, &sums[1].detail, 1);
        CHECK_EQ(sums[1].moved, sums[0].moved);
        if (!round)
            BENCH("", width, vector.drift(sums, *heat, judged, &now, &truth, *last, *error, width));
    }
}

static UjPulseDsp pulse_dsp(UjIsa isa)
{
    UjPulseDsp dsp;

    uj_pulse_dsp_init(&dsp, isa);
    return dsp;
}

TEST(agree)
{
    const UjPulseDsp plain = pulse_dsp(UJ_ISA_C), fast = pulse_dsp(checkasm_isa());

    CHECK_CHOSEN(plain.agree, fast.agree);
    for (int round = 200; round >= 0; round--) {
        const int patches = round ? test_range(1, 130) : BENCH_WIDTH;
        const int cells = 2 * uj_blocks(patches) * UJ_BLOCK;
        const int low = test_range(INT16_MIN, 0), high = test_range(0, INT16_MAX);
        const int16_t *top = random_row(cells, low, high), *bottom = random_row(cells, low, high);
        int16_t *a = blank_row(patches), *b = blank_row(patches);

        test_case("round %d, %d patches", round, patches);
        plain.agree(a, top, bottom, patches);
        fast.agree(b, top, bottom, patches);
        CHECK_SAME(a, b, patches);
        if (!round)
            BENCH("", patches, fast.agree(b, top, bottom, patches));
    }
}

TEST(follow)
{
    const UjPulseDsp plain = pulse_dsp(UJ_ISA_C), fast = pulse_dsp(checkasm_isa());

    CHECK_CHOSEN(plain.follow, fast.follow);
    for (int round = 20; round >= 0; round--) {
        const int patches = test_range(1, 96), size = round & 1 ? 2 * UJ_MAX : 2 * UJ_MIN_SWING;
        UjSwings swings[2][3] = {0};

        /* Busy stretches, and calm ones in which swings grow old. */
        for (int frame = 0; frame < 100; frame++) {
            const int most = frame % 50 < 15 ? size : 3;
            const int16_t *change = random_row(patches, -most, most);
            int16_t *a = random_row(patches, 0, UJ_MIN_SWING), *b = copy_row(a, patches);

            test_case("round %d, frame %d", round, frame);
            plain.follow(a, swings[0], change, patches);
            fast.follow(b, swings[1], change, patches);
            CHECK_SAME(a, b, patches);
            CHECK(!memcmp(swings[0], swings[1], sizeof(swings[0])));
            if (!round && frame == 99)
                BENCH("", patches, fast.follow(b, swings[1], change, patches));
        }
        test_free_all();
    }
}
