/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kernels that all single-frame methods share. */

#include "spatial.h"
#include "spatial/blend.h"

static UjBlendDsp c, vector;
static UjContrastDsp contrast_c, contrast_vector;

static void init(void)
{
    uj_blend_dsp_init(&c, UJ_ISA_C);
    uj_blend_dsp_init(&vector, checkasm_isa());
    uj_contrast_dsp_init(&contrast_c, UJ_ISA_C);
    uj_contrast_dsp_init(&contrast_vector, checkasm_isa());
}

static int random_taps(int width)
{
    return width == BENCH_WIDTH || test_range(0, 1) ? UJ_NEAR_TAPS : UJ_MAX_TAPS;
}

TEST(blend)
{
    static const char *const names[] = {"", "linear", "gamma", "hlg", "pq"};

    init();
    CHECK_CHOSEN(c.blend, vector.blend);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        const UjWeights weights = random_weights(width, random_taps(width));
        UjRows rows = random_rows(width, 2, UJ_MAX);
        int16_t *a = blank_row(width), *b = blank_row(width);

        for (UnjagLight asked = UNJAG_LIGHT_LINEAR; asked <= UNJAG_LIGHT_PQ; asked++) {
            const UjLight light = uj_light(asked, &(UnjagFormat){0});

            c.blend(a, rows, &weights, light);
            vector.blend(b, rows, &weights, light);
            CHECK_SAME(a, b, width);
            if (width == BENCH_WIDTH)
                BENCH(names[asked], width, vector.blend(b, rows, &weights, light));
        }
    }
}

TEST(reweigh)
{
    init();
    CHECK_CHOSEN(c.reweigh, vector.reweigh);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        const UjWeights src = random_weights(width, random_taps(width));
        const UjWeights a = copy_weights(&src, width), b = copy_weights(&src, width);
        UjRows alpha = random_rows(width, 2, UJ_WHITE);
        int16_t *change = blank_row(width);

        c.blend(change, alpha, &src, (UjLight){0, 0});
        c.reweigh(&a, &src, alpha, change);
        vector.reweigh(&b, &src, alpha, change);
        CHECK_WEIGHTS(a, b, width);
        check_weights_are_valid(&a);
        if (width == BENCH_WIDTH)
            BENCH("", width, vector.reweigh(&b, &src, alpha, change));
    }
}

TEST(follow)
{
    init();
    CHECK_CHOSEN(c.follow, vector.follow);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round), damping = test_range(1, 200);
        const UjWeights a = random_weights(width, UJ_NEAR_TAPS), b = copy_weights(&a, width);
        const int16_t *change = random_row(width, -UJ_MAX, UJ_MAX);
        UjRows guide = random_rows(width, 1, UJ_MAX);

        c.follow(&a, guide, change, damping);
        vector.follow(&b, guide, change, damping);
        CHECK_WEIGHTS(a, b, width);
        check_weights_are_valid(&a);
        if (width == BENCH_WIDTH)
            BENCH("", width, vector.follow(&b, guide, change, damping));
    }
}

TEST(subsample)
{
    init();
    CHECK_CHOSEN(c.subsample, vector.subsample);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round), height = test_range(1, 4), sx = round & 1,
                  sy = round >> 1 & 1;
        const int stride = uj_row_length(width << sx), length = (height << sy) * stride;
        const UjSpans spans = random_strip_spans(width, height);
        const UjLumaChange luma = {random_row(length, -UJ_MAX, UJ_MAX),
                                   random_weights(length, 1).bits, stride, sx, sy};
        int16_t *a = blank_row(height * spans.stride), *b = blank_row(height * spans.stride);

        c.subsample(a, &spans, &luma);
        vector.subsample(b, &spans, &luma);
        CHECK_SAME(a, b, height * spans.stride);
        if (width == BENCH_WIDTH)
            BENCH("", height * width, vector.subsample(b, &spans, &luma));
    }
}

TEST(detect)
{
    init();
    CHECK_CHOSEN(contrast_c.detect, contrast_vector.detect);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round), height = 2 * test_range(1, 3);
        const UjLayout layout = {.width = width, .stride = uj_row_length(width)};
        const UjThreshold threshold = random_threshold();
        const int words = uj_words(&layout, height);
        UjRows rows = random_rows(width, height, UJ_MAX);
        uint32_t *a = test_alloc(words * sizeof(*a)), *b = test_alloc(words * sizeof(*b));

        contrast_c.detect(a, rows, &layout, height, threshold);
        contrast_vector.detect(b, rows, &layout, height, threshold);
        CHECK_SAME(a, b, words);
        if (width == BENCH_WIDTH)
            BENCH("", height * width, contrast_vector.detect(b, rows, &layout, height, threshold));
    }
}

TEST(keep_dominant)
{
    init();
    CHECK_CHOSEN(contrast_c.keep_dominant, contrast_vector.keep_dominant);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        UjWeights a = random_weights(width, 1), b = copy_weights(&a, width);
        UjRows rows = random_rows(width, 1, UJ_MAX);
        UjRows luma = random_rows(width, 1, UJ_MAX >> test_range(0, 2));

        contrast_c.keep_dominant(&a, rows, luma, width);
        contrast_vector.keep_dominant(&b, rows, luma, width);
        CHECK_WEIGHTS(a, b, width);
        if (width == BENCH_WIDTH)
            BENCH("", width, contrast_vector.keep_dominant(&b, rows, luma, width));
    }
}

TEST(overlay)
{
    init();
    CHECK_CHOSEN(contrast_c.overlay, contrast_vector.overlay);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        const UjWeights src = random_weights(width, random_taps(width));
        UjWeights a = random_weights(width, src.nb_taps), b = copy_weights(&a, width);

        contrast_c.overlay(&a, &src, width);
        contrast_vector.overlay(&b, &src, width);
        CHECK_WEIGHTS(a, b, width);
        if (width == BENCH_WIDTH)
            BENCH("", width, contrast_vector.overlay(&b, &src, width));
    }
}
