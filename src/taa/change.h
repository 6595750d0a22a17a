/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The change that the last unique frame got. What repeats gets it again, and so stays a repeat. */

#ifndef UNJAG_TAA_CHANGE_H
#define UNJAG_TAA_CHANGE_H

#include "taa/mode.h"

typedef struct UjChange {
    const UjFrames *frames;
    UjStrip *strips[3]; /* each plane's, from the top */
    int16_t **saved;    /* a strip for each thread */
} UjChange;

/* Failure shows in host->out_of_memory. */
void uj_change_init(UjChange *change, const UjFrames *frames, bool with_share);

/* Has the mode make a strip's change for a new frame, except in the cells that have a twin. */
void uj_change_renew(const UjChange *change, int thread, const UjStrip *strip, const UjFrame *frame,
                     const UjMode *mode, void *context);

/* For a picture that repeats all of `frame` but an overlay, and is given after its spatial pass:
 * row y of the strip's change, without the pixels that differ. Valid until the thread's next call.
 */
const int16_t *uj_change_around_overlay(const UjChange *change, int thread, const UjStrip *strip,
                                        const UjFrame *frame, const UnjagPicture *picture, int y);

/* Zeroes the blocks that are not in a strip's spans, and adds them. */
void uj_strip_fill(const UjChange *change, const UjStrip *strip);

#endif
