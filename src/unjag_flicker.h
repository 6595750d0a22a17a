/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* libunjag's measure of temporal stability. docs/flicker.md defines it exactly.
 *
 * Open a meter for one picture format and give it the pictures of a video in order. Each is judged
 * against the one before, so a result comes at once and there is nothing to flush. */

#ifndef UNJAG_FLICKER_H
#define UNJAG_FLICKER_H

#include "unjag.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct UnjagFlicker UnjagFlicker;

typedef struct UnjagFlickerParams {
    /* Nonzero: each picture comes with its true version, and the change of its error is measured.
     * That is exact and several times faster. Default 0, which follows motion instead. */
    int reference;

    /* The only part to look at, which may overhang the picture. Default all zero, for everything.
     */
    UnjagRect region;

    /* Rectangles to leave out, as in UnjagCommon. Default none. */
    const UnjagRect *spare;
    int nb_spare;

    int reserved[8];
} UnjagFlickerParams;

typedef struct UnjagFlickerInputs {
    const UnjagPicture *picture;

    /* For a meter opened with `reference`, and only then. The format may be null if it is the
     * picture's; otherwise it must have the picture's size. */
    const UnjagPicture *reference;
    const UnjagFormat *reference_format;

    /* Optional. Pixels where it is nearer white than black are left out. */
    const UnjagMask *mask;

    const void *reserved[4];
} UnjagFlickerInputs;

typedef enum UnjagFlickerStatus {
    UNJAG_FLICKER_JUDGED,
    UNJAG_FLICKER_FIRST,     /* there is no picture before it */
    UNJAG_FLICKER_REPEAT,    /* it is the picture before, again */
    UNJAG_FLICKER_CUT,       /* it has little to do with the picture before */
    UNJAG_FLICKER_UNMATCHED, /* too little of what is looked at could be compared */
} UnjagFlickerStatus;

/* But for `light`, the numbers are 0 unless the picture was judged. A code value is 1/219 of the
 * nominal range. */
typedef struct UnjagFlickerResult {
    UnjagFlickerStatus status;

    /* Lower is steadier. The change that motion does not explain, in proportion to the picture's
     * texture; or with a reference, the mean square change of the error, in code values. */
    double score;

    /* Higher is sharper. The mean curvature of luma that the picture shares with the one before, or
     * with the reference, in code values. */
    double detail;

    /* The share of the pixels looked at that were judged, 0 to 1. */
    double coverage;

    /* Lower is steadier. The RMS over the picture of the height, trough to peak, of brightness or
     * colour that pulses; with a reference, of the error in them. It is given whatever the status,
     * since a strong pulse passes for a cut, and one of colour alone for a repeat. */
    double light;

    double reserved[3];
} UnjagFlickerResult;

int unjag_flicker_defaults(UnjagFlickerParams *params);
int unjag_flicker_open(UnjagFlicker **meter, const UnjagHost *host, const UnjagFormat *format,
                       const UnjagFlickerParams *params);

/* Judges the next picture. `heatmap` is null, or a picture of the same format in which to paint
 * where the flicker is. */
int unjag_flicker_measure(UnjagFlicker *meter, UnjagFlickerResult *result,
                          const UnjagFlickerInputs *inputs, const UnjagPicture *heatmap);

/* Forgets the pictures so far, as after a seek. */
void unjag_flicker_reset(UnjagFlicker *meter);

/* Frees the meter, if there is one, and clears the pointer. */
void unjag_flicker_close(UnjagFlicker **meter);

#ifdef __cplusplus
}
#endif

#endif
