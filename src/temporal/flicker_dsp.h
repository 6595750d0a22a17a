/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kernels of the flicker meter. They run over the whole blocks of a row. */

#ifndef UNJAG_TEMPORAL_FLICKER_DSP_H
#define UNJAG_TEMPORAL_FLICKER_DSP_H

#include "core/rows.h"

/* One level of limited-range 8-bit video, on the working scale. */
#define UJ_LEVEL (UJ_WHITE / 219)

/* What rounding to 8 bits can do to a difference of two samples, and to a curvature. */
#define UJ_CHANGE_NOISE UJ_LEVEL
#define UJ_DETAIL_NOISE (2 * UJ_LEVEL)

/* The share of a pixel's detail by which even a well-filtered picture misses its own warp. */
#define UJ_WARP_ERROR UJ_Q15(0.375)

typedef struct UjFlickerSums {
    uint64_t flicker, detail; /* of squares, on the working scale */
    bool moved;               /* whether any sample of the picture changed; drift() only */
} UjFlickerSums;

/* A row and the rows above and below it, with their margins. */
typedef struct UjRowTriple {
    const int16_t *above, *row, *below;
} UjRowTriple;

/* Both kernels add the pixels whose bit is set in `judged` to the sums, and write each pixel's
 * flicker to `heat`, 0 where it is not judged. */
typedef struct UjFlickerDsp {
    /* Without a reference. `last` is the picture before, and `warped` that moved onto this one. */
    void (*unexplained)(UjFlickerSums *sums, int16_t *heat, const uint32_t *judged,
                        const UjRowTriple *now, const UjRowTriple *warped, const int16_t *last,
                        int width);

    /* With one. `last` and `last_error` hold the picture before, and are left holding this one. */
    void (*drift)(UjFlickerSums *sums, int16_t *heat, const uint32_t *judged,
                  const UjRowTriple *now, const UjRowTriple *truth, int16_t *last,
                  int16_t *last_error, int width);
} UjFlickerDsp;

void uj_flicker_dsp_init(UjFlickerDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_flicker_dsp_init, UjFlickerDsp);

#endif
