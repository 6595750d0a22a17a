/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Directionally Localized Anti-Aliasing: blur each edge along its own direction. */

#ifndef UNJAG_SPATIAL_DLAA_H
#define UNJAG_SPATIAL_DLAA_H

#include "spatial/contrast.h"

/* Long edges are found by a mean over 16 pixels: 17 taps, of which the outer two count half. */
#define UJ_DLAA_RADIUS 8

/* Its open() takes UnjagDlaaParams. */
extern const UjMethod uj_dlaa_method;

/* A strip of a guide, as the kernels see it. */
typedef struct UjDlaaRow {
    UjRows guide;
    const int16_t *row_mean[3]; /* along the row above, the pixel's own and the one below */
    const int16_t *column_mean;
    const int16_t *row_edges, *column_edges; /* the talk's: the same means of high_pass() */
    UjThreshold threshold;
    int short_share, long_share; /* with no long share, the means are not read */
    bool wide_high_pass;         /* the talk's short-edge mask reads 5 pixels, not 3 */
    bool keeps_corners;

    /* The short pass's mask is full at about this many thresholds of high-pass: 1 or 2. */
    int softness;
} UjDlaaRow;

typedef struct UjDlaaDsp {
    /* Both work within the spans. Those of the second are a row's, and hold for `height` rows. */
    void (*row_mean)(int16_t *dst, const int16_t *row, const UjSpans *spans);
    void (*column_mean)(int16_t *dst, const int16_t *row, const UjSpans *spans, int height);

    /* How surely there is an edge between a and b, from 0 to UJ_MAX. */
    void (*high_pass)(int16_t *dst, const int16_t *a, const int16_t *row, const int16_t *b,
                      int width, int floor);

    /* Both are UjGuideFn's. The talk's fills the far taps too. */
    void (*weigh)(const UjWeights *weights, const UjDlaaRow *row);
    void (*weigh_andreev)(const UjWeights *weights, const UjDlaaRow *row);
} UjDlaaDsp;

void uj_dlaa_dsp_init(UjDlaaDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_dlaa_dsp_init, UjDlaaDsp);

/* The most that a short edge takes from each neighbour along it. */
#define UJ_DLAA_SHORT_WEIGHT UJ_Q15(0.1)

#endif
