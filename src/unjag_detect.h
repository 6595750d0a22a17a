/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a recording is like: how jagged, how often it repeats a picture, and what stands still in
 * it. Part of unjag.h, which is the header to include. All three are judged on plane 0. */

#ifndef UNJAG_DETECT_H
#define UNJAG_DETECT_H

/* From this value of `jagged`, footage is taken to have no anti-aliasing. */
#define UNJAG_JAGGED_THRESHOLD 0.5f

/* Of all pictures so far. */
typedef struct UnjagDetection {
    /* 0 if slanted edges are smooth or there are none, and near 1 if all are hard stairs. */
    float jagged;

    /* Pictures per unique picture, pauses aside: 2 for 30 fps recorded at 60. */
    float cadence;

    /* Nonzero if the last picture repeats the one before. */
    int repeated;

    /* The share of the picture that stands still while the scene moves, 0 to 1. */
    float still;

    int reserved[8];
} UnjagDetection;

typedef struct UnjagDetector UnjagDetector;

int unjag_detector_open(UnjagDetector **detector, const UnjagHost *host, const UnjagFormat *format);
void unjag_detector_close(UnjagDetector **detector);

/* Takes the next picture, for all but `jagged`, and keeps no pointer to it. */
int unjag_detector_send(UnjagDetector *detector, const UnjagPicture *src);

/* Adds a picture's edges to `jagged`. A few pictures are enough. They have the detector's format,
 * but the size that the game drew, which may be smaller. Only plane 0 is needed. */
int unjag_detector_add_edges(UnjagDetector *detector, const UnjagPicture *src, int width,
                             int height);

UnjagDetection unjag_detector_get(const UnjagDetector *detector);

/* Draws white what stands still while the scene moves, and the rest black. */
int unjag_detector_draw_mask(UnjagDetector *detector, const UnjagPicture *dst);

#endif
