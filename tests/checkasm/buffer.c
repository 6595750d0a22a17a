/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "checkasm.h"
#include "core/buffer.h"

/* Half are any bits at all, NaN and infinities among them, and half a z-buffer's. */
static const uint8_t *random_floats(int count)
{
    ptrdiff_t stride;
    uint8_t *bytes = test_guarded(count * sizeof(float), 1, GUARD_AFTER, &stride);

    for (int i = 0; i < count; i++) {
        const uint32_t bits = test_random() | (test_range(0, 7) ? 0 : 0x7f800000);
        const float fraction = (float)test_range(0, 1000) / 1000;

        memcpy(bytes + i * sizeof(float), test_range(0, 1) ? (const void *)&bits : &fraction, 4);
    }
    return bytes;
}

TEST(depth)
{
    const uint8_t *wide = random_floats(BENCH_WIDTH);
    int16_t *a = blank_row(BENCH_WIDTH), *b = blank_row(BENCH_WIDTH);
    UjBufferDsp c, vector;

    uj_buffer_dsp_init(&c, UJ_ISA_C);
    uj_buffer_dsp_init(&vector, checkasm_isa());
    CHECK_CHOSEN(c.depth, vector.depth);
    for (int width = 1; width <= 130; width++) {
        const uint8_t *src = random_floats(width);

        test_case("width %d", width);
        c.depth(a, src, width, width % 3);
        vector.depth(b, src, width, width % 3);
        CHECK_SAME(a, b, width + UJ_BLOCK);
    }
    BENCH("", BENCH_WIDTH, vector.depth(b, wide, BENCH_WIDTH, UNJAG_DEPTH_DEVICE));
}

TEST(normal)
{
    const uint8_t *wide = random_floats(BENCH_WIDTH);
    int16_t *a = blank_row(BENCH_WIDTH), *b = blank_row(BENCH_WIDTH);
    UjBufferDsp c, vector;

    uj_buffer_dsp_init(&c, UJ_ISA_C);
    uj_buffer_dsp_init(&vector, checkasm_isa());
    CHECK_CHOSEN(c.normal, vector.normal);
    for (int width = 1; width <= 130; width++) {
        const uint8_t *src = random_floats(width);
        const float gain = width & 1 ? UJ_NORMAL_ONE : -UJ_NORMAL_ONE;

        test_case("width %d", width);
        c.normal(a, src, width, gain);
        vector.normal(b, src, width, gain);
        CHECK_SAME(a, b, width + UJ_BLOCK);
    }
    BENCH("", BENCH_WIDTH, vector.normal(b, wide, BENCH_WIDTH, UJ_NORMAL_ONE));
}

TEST(velocity)
{
    UjBufferDsp c, vector;
    uint32_t words[BENCH_WIDTH];
    int16_t *a = blank_row(BENCH_WIDTH), *b = blank_row(BENCH_WIDTH);

    uj_buffer_dsp_init(&c, UJ_ISA_C);
    uj_buffer_dsp_init(&vector, checkasm_isa());
    CHECK_CHOSEN(c.velocity, vector.velocity);
    for (int round = 0; round < 40; round++) {
        const float gain = (float)test_range(-3000, 3000) / 16;
        const int most = test_range(1, INT16_MAX);

        /* Any bits at all, or those of a float near 1. */
        for (int i = 0; i < BENCH_WIDTH; i++)
            words[i] = round & 1 ? test_random() : (test_random() & 0x83ffffff) | 0x3c000000;
        c.velocity(a, words, BENCH_WIDTH - round, gain, most);
        vector.velocity(b, words, BENCH_WIDTH - round, gain, most);
        CHECK_SAME(a, b, BENCH_WIDTH);
    }
    BENCH("", BENCH_WIDTH, vector.velocity(b, words, BENCH_WIDTH, 1, INT16_MAX));
}
