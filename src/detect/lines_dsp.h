/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels that measure a bundle: UJ_BLOCK rows or columns of a picture, side by side, so that
 * bundle[x * UJ_BLOCK + i] is sample x of line i. */

#ifndef UNJAG_DETECT_LINES_DSP_H
#define UNJAG_DETECT_LINES_DSP_H

#include "core/rows.h"

#define UJ_LINE_BITS       13
#define UJ_LINE_CODE_VALUE (1 << (UJ_LINE_BITS - 8))

/* Band b is for native sizes of about (UJ_FIRST_BAND + b) / UJ_BAND_STEPS of the enlarged one. */
#define UJ_BAND_STEPS 32
#define UJ_FIRST_BAND 4
#define UJ_BANDS      27
#define UJ_WINDOW     24 /* samples under a band's filter */

/* A band's response below this has the phase of noise and of the codec's blocks. */
#define UJ_VOTE_THRESHOLD (3 * UJ_LINE_CODE_VALUE)

/* A larger difference counts as this, so that a HUD cannot outweigh the scene. */
#define UJ_MAX_MISFIT (16 * UJ_LINE_CODE_VALUE)

/* The first half of a complex filter with 15-bit weights. Its real part is odd about the window's
 * centre, and its imaginary part even. */
typedef struct UjBand {
    uint32_t real[UJ_WINDOW / 2], imaginary[UJ_WINDOW / 2]; /* from uj_pack_weight() */
} UjBand;

/* Of the lines whose response is over the threshold: how many, and the sums of the signs of the
 * cosine and the sine of twice its phase. */
typedef struct UjVotes {
    int16_t count, cosine, sine;
} UjVotes;

typedef struct UjLinesDsp {
    /* Adds the votes of the window that starts at `bundle`. */
    void (*vote)(UjVotes votes[UJ_BANDS], const int16_t *bundle, const UjBand bands[UJ_BANDS]);

    /* Adds to each of `count` sums the squares of a - (b << shift) over the next `span` positions,
     * which are up to UJ_BLOCK, in units of 16. */
    void (*misfit)(int32_t *sums, int count, int span, const int16_t *a, const int16_t *b,
                   int shift);
} UjLinesDsp;

void uj_lines_dsp_init(UjLinesDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_lines_dsp_init, UjLinesDsp);

/* From a bit for each line: which vote, and which of those have a positive cosine and sine. */
UJ_INLINE void uj_add_votes(UjVotes *votes, uint32_t voting, uint32_t cosine, uint32_t sine)
{
    const int count = __builtin_popcount(voting);

    votes->count = (int16_t)(votes->count + count);
    votes->cosine = (int16_t)(votes->cosine + 2 * __builtin_popcount(voting & cosine) - count);
    votes->sine = (int16_t)(votes->sine + 2 * __builtin_popcount(voting & sine) - count);
}

#endif
