/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "checkasm.h"

#define MAX_WIDTH 130

static UjRowDsp c, vector;

static void init(void)
{
    uj_row_dsp_init(&c, UJ_ISA_C);
    uj_row_dsp_init(&vector, checkasm_isa());
}

static UjScaling planar_scaling(int depth)
{
    const UnjagFormat format = {
        .model = UNJAG_MODEL_YUV, .depth = depth, .limited_range = test_range(0, 1)};

    return uj_plane_scaling(&format, test_range(0, 1));
}

static UjScaling random_scaling(int depth)
{
    UjScaling scaling = planar_scaling(depth);

    scaling.storage = random_storage(depth);
    return scaling;
}

TEST(import)
{
    init();
    CHECK_CHOSEN(c.import, vector.import);
    for (int depth = 8; depth <= 16; depth++) {
        for (int width = 1; width <= MAX_WIDTH; width++) {
            const UjScaling scaling = random_scaling(depth);
            const uint8_t *src = random_stored(width, scaling.storage, test_range(0, 1));
            int16_t *a = blank_row(width), *b = blank_row(width);

            test_case("%d bits, width %d", depth, width);
            c.import(a, src, width, &scaling);
            vector.import(b, src, width, &scaling);
            CHECK_SAME(a - UJ_MARGIN, b - UJ_MARGIN, width + UJ_BLOCK + 2 * UJ_MARGIN);
        }
    }
    for (int depth = 8; depth <= 10; depth += 2) {
        const UjScaling scaling = planar_scaling(depth);
        const uint8_t *src = random_samples(BENCH_WIDTH, depth, GUARD_BEFORE);
        int16_t *dst = blank_row(BENCH_WIDTH);

        BENCH(depth > 8 ? "10 bits" : "8 bits", BENCH_WIDTH,
              vector.import(dst, src, BENCH_WIDTH, &scaling));
    }
}

TEST(export)
{
    init();
    CHECK_CHOSEN(c.export, vector.export);
    for (int depth = 8; depth <= 16; depth++) {
        for (int width = 1; width <= MAX_WIDTH; width++) {
            const UjScaling scaling = random_scaling(depth);
            const int gain = uj_export_gain(&scaling, (float)uj_min(test_range(0, 200), 100) / 100);
            const int height = test_range(1, 3);
            const ptrdiff_t pitch = (ptrdiff_t)uj_sample_size(depth) * width * scaling.storage.step;
            const size_t size = height * pitch;
            const int16_t *change =
                random_row(height * uj_row_length(width), -2 * UJ_MAX, 2 * UJ_MAX);
            const UjSpans spans =
                height > 1 ? random_strip_spans(width, height) : random_spans(width);
            uint8_t *b = random_stored(height * width, scaling.storage, test_range(0, 1));
            uint8_t *a = memcpy(test_alloc(size), b, size);

            test_case("%d bits, width %d", depth, width);
            c.export(a, pitch, change, &spans, width, scaling.storage, gain);
            vector.export(b, pitch, change, &spans, width, scaling.storage, gain);
            CHECK_SAME(a, b, size);
        }
    }
    for (int depth = 8; depth <= 10; depth += 2) {
        const UjScaling scaling = planar_scaling(depth);
        const int gain = uj_export_gain(&scaling, 1);
        const int16_t *change = random_row(BENCH_WIDTH, -100, 100);
        const UjSpans spans = all_spans(BENCH_WIDTH);
        uint8_t *dst = random_samples(BENCH_WIDTH, depth, GUARD_BEFORE);

        BENCH(depth > 8 ? "10 bits" : "8 bits", BENCH_WIDTH,
              vector.export(dst, 0, change, &spans, BENCH_WIDTH, scaling.storage, gain));
    }
}

TEST(mix)
{
    const int width = BENCH_WIDTH;
    int16_t *a = blank_row(width), *b = blank_row(width);
    const int16_t *src[3];
    UjMix mix[6];

    init();
    CHECK_CHOSEN(c.mix, vector.mix);
    for (int round = 0; round < 60; round++) {
        const int low = round & 1 ? 0 : -UJ_MAX;

        uj_matrix_to_yuv(mix, round % 3);
        uj_matrix_to_gbr(mix + 3, round % 3);
        for (int i = 0; i < 3; i++)
            src[i] = random_row(width, 0, UJ_MAX);
        for (int i = 0; i < 6; i++) {
            test_case("matrix %d, row %d", round % 3, i);
            c.mix(a, src, width - round, &mix[i], low);
            vector.mix(b, src, width - round, &mix[i], low);
            CHECK_SAME(a, b, width);
        }
    }
    BENCH("", width, vector.mix(b, src, width, mix, 0));
}

TEST(premultiply)
{
    const int width = BENCH_WIDTH;
    int16_t *a = blank_row(width), *b = blank_row(width), *src = NULL, *alpha = NULL;

    init();
    CHECK_CHOSEN(c.premultiply, vector.premultiply);
    for (int round = 0; round < 60; round++) {
        src = random_row(width, 0, UJ_MAX);
        alpha = random_row(width, 0, UJ_WHITE);
        c.premultiply(a, src, alpha, width - round);
        vector.premultiply(b, src, alpha, width - round);
        CHECK_SAME(a, b, width);
    }
    BENCH("", width, vector.premultiply(b, src, alpha, width));
}

TEST(halve)
{
    int16_t *a = blank_row(BENCH_WIDTH), *b = blank_row(BENCH_WIDTH);
    const int16_t *row = random_row(BENCH_WIDTH, 0, UJ_MAX);

    init();
    CHECK_CHOSEN(c.halve, vector.halve);
    for (int pairs = 0; pairs < 2; pairs++) {
        for (int width = 1; width <= MAX_WIDTH; width++) {
            const int16_t *upper = random_row(width, 0, UJ_MAX);
            const int16_t *lower = random_row(width, 0, UJ_MAX);

            test_case("pairs %d, width %d", pairs, width);
            c.halve(a, upper, lower, uj_ceil_shift(width, pairs), pairs);
            vector.halve(b, upper, lower, uj_ceil_shift(width, pairs), pairs);
            CHECK_SAME(a, b, BENCH_WIDTH);
        }
    }
    BENCH("pairs", BENCH_WIDTH, vector.halve(b, row, row, BENCH_WIDTH / 2, true));
}

TEST(list)
{
    uint32_t bits[3 * 64 + UJ_BLOCK];

    init();
    CHECK_CHOSEN(c.list, vector.list);
    for (int width = 1; width <= 3 * 64 * UJ_BLOCK; width += UJ_BLOCK - 1) {
        UjSpans (*const all)(int) = width & 2 ? all_spans : all_narrow_spans;
        UjSpans a = all(width), b = all(width);

        for (int i = 0; i < UJ_COUNT(bits); i++)
            bits[i] = (uint32_t)test_range(0, 1) << test_range(0, 31);
        c.list(&a, bits, width);
        vector.list(&b, bits, width);
        CHECK_SAME(&a.count, &b.count, 1);
        CHECK_SAME(a.start, b.start, a.count);
        if (uj_blocks(width) == uj_blocks(BENCH_WIDTH))
            BENCH("", width, vector.list(&b, bits, width));
    }
}
