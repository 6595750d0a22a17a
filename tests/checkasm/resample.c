/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "checkasm.h"
#include "native/resample_dsp.h"

#define MAX_WIDTH 70
#define ROWS      128

static UjResampleDsp c, vector;
static const UjStorage bytes = {.depth = 8, .step = 1};

static void init(void)
{
    uj_resample_dsp_init(&c, UJ_ISA_C);
    uj_resample_dsp_init(&vector, checkasm_isa());
}

static UjGrid random_grid(int stride)
{
    const UjGrid grid = {test_alloc(sizeof(int16_t) * stride * ROWS), stride};

    for (int y = 0; y < ROWS; y++)
        fill_values(uj_grid_at(grid, 0, y).data, stride, -INT16_MAX, INT16_MAX);
    return grid;
}

static UjGrid blank_grid(int stride)
{
    return (UjGrid){test_alloc(sizeof(int16_t) * stride * UJ_BLOCK), stride};
}

TEST(load)
{
    init();
    CHECK_CHOSEN(c.load, vector.load);
    for (int depth = 8; depth <= 16; depth++) {
        for (int width = 1; width <= MAX_WIDTH; width++) {
            const UjStorage s = random_storage(depth);
            const uint8_t *src = random_stored(width, s, test_range(0, 1));
            const uint8_t *minus = test_range(0, 1) ? random_stored(width, s, GUARD_AFTER) : NULL;
            int16_t *a = blank_row(width), *b = blank_row(width);

            test_case("%d bits, width %d", depth, width);
            c.load(a, src, minus, width, s);
            vector.load(b, src, minus, width, s);
            CHECK_SAME(a, b, width + UJ_BLOCK);
        }
    }

    const uint8_t *src = random_samples(BENCH_WIDTH, 8, GUARD_BEFORE);
    int16_t *dst = blank_row(BENCH_WIDTH);

    BENCH("8 bits", BENCH_WIDTH, vector.load(dst, src, NULL, BENCH_WIDTH, bytes));
}

TEST(store)
{
    init();
    CHECK_CHOSEN(c.store, vector.store);
    for (int depth = 8; depth <= 16; depth++) {
        for (int width = 1; width <= MAX_WIDTH; width++) {
            const UjStorage s = random_storage(depth);
            const int limit = test_range(0, 1) ? INT16_MAX : 1 << UJ_STORED_BITS;
            const int16_t *src = random_row(width, -limit, limit);
            const uint8_t *plus = test_range(0, 1) ? random_stored(width, s, GUARD_AFTER) : NULL;
            const size_t size = uj_sample_size(depth) * width * s.step;
            uint8_t *b = random_stored(width, s, test_range(0, 1));
            uint8_t *a = memcpy(test_alloc(size), b, size);

            test_case("%d bits, width %d", depth, width);
            c.store(a, src, plus, width, s);
            vector.store(b, src, plus, width, s);
            CHECK_SAME(a, b, size);
        }
    }

    const uint8_t *plus = random_samples(BENCH_WIDTH, 8, GUARD_BEFORE);
    const int16_t *src = random_row(BENCH_WIDTH, -UJ_MAX, UJ_MAX);
    uint8_t *dst = random_samples(BENCH_WIDTH, 8, GUARD_BEFORE);

    BENCH("8 bits", BENCH_WIDTH, vector.store(dst, src, plus, BENCH_WIDTH, bytes));
}

TEST(filter)
{
    init();
    CHECK_CHOSEN(c.filter, vector.filter);
    for (int count = 1; count <= 24; count++) {
        const UjTaps taps = {UJ_BLOCK, count, test_alloc(UJ_BLOCK * sizeof(int)),
                             test_alloc(sizeof(uint32_t) * UJ_BLOCK * count)};
        const int stride = UJ_BLOCK * test_range(1, 3);
        const int i0 = test_range(0, UJ_BLOCK - 1), i1 = test_range(i0 + 1, UJ_BLOCK);
        const UjGrid src = random_grid(UJ_BLOCK * test_range(1, 3));
        const UjGrid a = blank_grid(stride), b = blank_grid(stride);

        for (int i = 1; i < UJ_BLOCK; i++)
            taps.first[i] = taps.first[i - 1] + test_range(0, 3);
        for (int i = 0; i < UJ_BLOCK * count; i++)
            taps.weight[i] = uj_pack_weight(test_range(-INT16_MAX, INT16_MAX));
        test_case("%d taps", count);
        c.filter(a, src, &taps, i0, i1);
        vector.filter(b, src, &taps, i0, i1);
        CHECK_SAME(a.data, b.data, stride * UJ_BLOCK);
        if (count == 2 || count == 8)
            BENCH(count == 2 ? "2 taps" : "8 taps", UJ_BLOCK * UJ_BLOCK,
                  vector.filter(b, src, &taps, 0, UJ_BLOCK));
    }
}

TEST(transpose)
{
    const UjGrid src = random_grid(3 * UJ_BLOCK);
    const UjGrid a = blank_grid(2 * UJ_BLOCK), b = blank_grid(2 * UJ_BLOCK);

    init();
    CHECK_CHOSEN(c.transpose, vector.transpose);
    for (int i = 0; i < UJ_BLOCK * src.stride; i++)
        src.data[i] = (int16_t)test_random();
    c.transpose(a, src);
    vector.transpose(b, src);
    CHECK_SAME(a.data, b.data, a.stride * UJ_BLOCK);
    BENCH("", UJ_BLOCK * UJ_BLOCK, vector.transpose(b, src));
}
