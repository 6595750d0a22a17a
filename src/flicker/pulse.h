/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Brightness or colour that pulses, which the meter reports as `light`. */

#ifndef UNJAG_FLICKER_PULSE_H
#define UNJAG_FLICKER_PULSE_H

#include "flicker/pulse_dsp.h"
#include "flicker/flicker_select.h"
#include "motion/motion.h"

/* The side of a patch, in pixels. */
#define UJ_PATCH (2 * UJ_CELL)

typedef struct UjPulses {
    const UjHost *host;
    const UnjagFormat *format;
    const UjSelection *selection;
    UjRowDsp rows;
    UjPulseDsp dsp;
    struct UjPulseScratch *scratch; /* for each thread */
    int channels;                   /* Y, or Y, Cb and Cr */

    /* Of each cell, in this picture and the one before. With a reference, less the reference's. */
    int16_t *means[3], *last_means[3];
    int cells_x, cells_y;
    ptrdiff_t cell_stride;

    /* Of each patch. */
    UjSwings *swings[3];
    int16_t *height; /* of its pulse, on the working scale; 0 where it is not looked at */
    ptrdiff_t patch_stride;
} UjPulses;

/* The host, format and selection must outlive it. Failure shows in host->out_of_memory. */
void uj_pulses_init(UjPulses *pulses, UjHost *host, const UnjagFormat *format,
                    const UjSelection *selection);

/* Takes the next picture, and gives the RMS height of the pulses in code values. `status` is how it
 * relates to the one before, and `field` is null or what `motion` has just estimated between the
 * two. Runs on the host's threads. */
double uj_pulses_measure(UjPulses *pulses, const UnjagFlickerInputs *inputs,
                         UnjagFlickerStatus status, const UjMotion *motion, const UjField *field);

UJ_INLINE int uj_pulse_at(const UjPulses *pulses, int x, int y)
{
    return pulses->height[y / UJ_PATCH * pulses->patch_stride + x / UJ_PATCH];
}

#endif
