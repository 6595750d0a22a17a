/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kernels that find pulses. They run over the whole blocks of a row of patches. */

#ifndef UNJAG_FLICKER_PULSE_DSP_H
#define UNJAG_FLICKER_PULSE_DSP_H

#include "core/rows.h"

/* A swing is a rise or a fall. It ends when the value comes back by more than this, and by more
 * than an eighth of the swing, so that noise does not break it up. */
#define UJ_MIN_SWING (2 * UJ_CODE_VALUE)

/* One that lasts more frames than this is a fade or a new state, and is forgotten. */
#define UJ_MAX_SWING_FRAMES 30

/* The recent history of one channel in a block of patches, all zero at the start. */
typedef struct UjSwings {
    /* The swing under way: the value and its extreme so far, from where it began, and its age. */
    int16_t value[UJ_BLOCK], extreme[UJ_BLOCK], age[UJ_BLOCK];

    /* Of the last one, two and three that ended: the smallest height, and the frames they took. */
    int16_t least[3][UJ_BLOCK], frames[2][UJ_BLOCK];
} UjSwings;

typedef struct UjPulseDsp {
    /* The change that each 2x2 cells of two rows agree on: uj_minmod() of the four. */
    void (*agree)(int16_t *dst, const int16_t *top, const int16_t *bottom, int patches);

    /* Moves the swings on by a frame's change, and raises `height` to that of any pulse. A fade or
     * a cut is one swing and a flash is two, so a pulse is three in a row, as high as the smallest.
     * It is over when the next swing is a whole period late. */
    void (*follow)(int16_t *height, UjSwings *swings, const int16_t *change, int patches);
} UjPulseDsp;

void uj_pulse_dsp_init(UjPulseDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_pulse_dsp_init, UjPulseDsp);

/* The one nearer to 0, or 0 if their signs differ. */
UJ_INLINE int16_t uj_minmod(int16_t a, int16_t b)
{
    return (int16_t)uj_clip(0, uj_min(a, b), uj_max(a, b));
}

#endif
