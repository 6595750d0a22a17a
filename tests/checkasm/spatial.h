/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Inputs for the kernels of the single-frame filters. */

#ifndef UNJAG_TESTS_CHECKASM_SPATIAL_H
#define UNJAG_TESTS_CHECKASM_SPATIAL_H

#include "checkasm.h"
#include "spatial/contrast.h"

#define ROUNDS 200

/* The last round is wide, for BENCH(). */
int round_width(int round);

/* Rows within `radius`, uj_row_length() apart, each either new or the one above with a few pixels
 * changed or shifted, which makes edges in both directions. */
UjRows random_rows(int width, int radius, int high);

UjThreshold random_threshold(void);

/* A fraction that is often 0 or 1. */
int random_share(void);

/* Words of bits, of one random density. */
void fill_bits(uint32_t *bits, int count);

/* Random bits with their spans, and taps that are valid and often extreme. */
UjWeights random_weights(int width, int nb_taps);
UjWeights copy_weights(const UjWeights *weights, int width);

#define CHECK_WEIGHTS(a, b, width)                                                                 \
    do {                                                                                           \
        CHECK_EQ((b).spans.count, (a).spans.count);                                                \
        CHECK_SAME((a).spans.start, (b).spans.start, (a).spans.count);                             \
        CHECK_SAME((a).bits, (b).bits, uj_blocks(width));                                          \
        for (int t_ = 0; t_ < (a).nb_taps; t_++)                                                   \
            CHECK_SAME((a).tap[t_], (b).tap[t_], width);                                           \
    } while (0)

/* Fails unless the taps are what UjWeights promises, give or take their rounding. */
void check_weights_are_valid(const UjWeights *weights);

#endif
