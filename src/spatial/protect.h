/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Taking a method's weights off small things that look like jaggies and are not: points of light,
 * square corners and smooth text. */

#ifndef UNJAG_SPATIAL_PROTECT_H
#define UNJAG_SPATIAL_PROTECT_H

#include "spatial/contrast.h"

/* Room to count the pixels of text around a strip, for UJ_TEXT_RADIUS_Y rows more on either side.
 */
typedef struct UjTextScratch {
    UjSpans strong; /* where the count is wanted */
    uint32_t *bits;
    UjSpans counted;
    int16_t *marks;
} UjTextScratch;

typedef struct UjProtectDsp {
    /* Lowers the taps within the spans. `protect` has UNJAG_PROTECT_ flags. Reads two rows on
     * either side, and for UNJAG_PROTECT_SMOOTH three; only that needs the scratch. */
    void (*protect)(const UjWeights *weights, UjRows guide, unsigned protect,
                    const UjTextScratch *scratch);
} UjProtectDsp;

void uj_protect_dsp_init(UjProtectDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_protect_dsp_init, UjProtectDsp);

typedef struct UjProtect {
    UjProtectDsp dsp;
    unsigned flags;
    int nb_guides;
    UjTextScratch *scratch; /* one for each thread */
} UjProtect;

/* Failure shows in host->out_of_memory. */
void uj_protect_init(UjProtect *protect, UjHost *host, const UjLayout *layout, unsigned flags);

/* Looks in each guide that the weights are from. */
void uj_protect(const UjProtect *protect, const UjWindow *window, const UjWeights *weights);

/* Pixels are alike, beside a contrast, if that exceeds this many times their range and a floor.
 * Inside a square corner they must be more so. */
#define UJ_ALIKE_FACTOR  7
#define UJ_CORNER_FACTOR 30
#define UJ_ALIKE_FLOOR   (12 * UJ_CODE_VALUE)

/* Smooth text is dense with pixels that lie well between ink and paper, which an aliased scene has
 * only by chance. Such pixels are counted in a window, around those of high contrast. */
#define UJ_TEXT_CONTRAST (128 * UJ_CODE_VALUE)
#define UJ_TEXT_RAMP     (36 * UJ_CODE_VALUE)
#define UJ_TEXT_RADIUS_X 8
#define UJ_TEXT_RADIUS_Y 2

/* The weights fade over 1 << UJ_TEXT_FADE_BITS pixels of the count, toward nothing at
 * UJ_TEXT_COUNT, but keep at least UJ_TEXT_SHARE. */
#define UJ_TEXT_SHARE     UJ_Q15(0.2)
#define UJ_TEXT_COUNT     12
#define UJ_TEXT_FADE_BITS 3

#endif
