/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial.h"

#include <string.h>

int round_width(int round)
{
    test_free_all();
    test_case("round %d", round);
    return round == ROUNDS - 1 ? BENCH_WIDTH : test_range(1, 130);
}

UjRows random_rows(int width, int radius, int high)
{
    int16_t **rows = test_alloc((2 * radius + 1) * sizeof(*rows));
    const int stride = uj_row_length(width);
    int16_t *samples = blank_row(2 * radius * stride + width);
    const int likeness = test_range(0, 8);

    for (int y = 0; y <= 2 * radius; y++) {
        const int shift = test_range(0, 3) ? 0 : test_range(-3, 3);

        rows[y] = samples + y * stride;
        fill_values(rows[y] - UJ_MARGIN, stride, 0, high);
        for (int x = -UJ_MARGIN + 3; y && x < width + UJ_MARGIN - 3; x++)
            if (likeness && test_range(0, 1 << likeness))
                rows[y][x] = rows[y - 1][x + shift];
    }
    return rows + radius;
}

int random_share(void)
{
    return uj_clip(test_range(-UJ_ONE / 4, UJ_ONE * 3 / 2), 0, UJ_ONE);
}

UjThreshold random_threshold(void)
{
    return uj_threshold((float)(random_share() >> test_range(0, 6)) / UJ_ONE,
                        (float)random_share() / UJ_ONE);
}

void fill_bits(uint32_t *bits, int count)
{
    const int density = test_range(-3, 3);

    for (int i = 0; i < count; i++) {
        bits[i] = test_random();
        for (int n = 0; n < abs(density); n++)
            bits[i] = density > 0 ? bits[i] | test_random() : bits[i] & test_random();
    }
}

static UjWeights blank_weights(int width, int nb_taps)
{
    UjWeights weights = {.bits = test_alloc((uj_blocks(width) + UJ_BLOCK) * sizeof(uint32_t)),
                         .spans = all_narrow_spans(width),
                         .nb_taps = nb_taps};

    for (int t = 0; t < nb_taps; t++)
        weights.tap[t] = blank_row(width);
    return weights;
}

UjWeights random_weights(int width, int nb_taps)
{
    UjWeights weights = blank_weights(width, nb_taps);

    fill_bits(weights.bits, uj_blocks(width));
    for (int b = 0; b < uj_blocks(width) && width != BENCH_WIDTH; b++)
        weights.bits[b] &= (test_range(0, 2) ? 0xffff : 0) | (test_range(0, 2) ? 0xffff0000 : 0);
    uj_list_spans(&weights.spans, weights.bits, width);
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        const int first = test_range(0, nb_taps - 1);

        for (int i = 0, left = UJ_ONE; i < nb_taps; i++)
            left -= weights.tap[(first + i) % nb_taps][x] = (int16_t)uj_scale(left, random_share());
    }
    return weights;
}

UjWeights copy_weights(const UjWeights *weights, int width)
{
    UjWeights copy = blank_weights(width, weights->nb_taps);

    memcpy(copy.bits, weights->bits, uj_blocks(width) * sizeof(uint32_t));
    uj_list_spans(&copy.spans, copy.bits, width);
    for (int t = 0; t < weights->nb_taps; t++)
        memcpy(copy.tap[t], weights->tap[t], sizeof(int16_t) * uj_blocks(width) * UJ_BLOCK);
    return copy;
}

void check_weights_are_valid(const UjWeights *weights)
{
    UJ_FOR_SPANS (x, &weights->spans, 1) {
        int sum = 0;

        for (int t = 0; t < weights->nb_taps; t++) {
            CHECK(weights->tap[t][x] >= 0);
            sum += weights->tap[t][x];
        }
        CHECK(sum <= UJ_ONE + weights->nb_taps);
    }
}
