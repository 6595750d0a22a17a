/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where a frame's other samples come from. One mode is chosen when the filter opens. */

#ifndef UNJAG_TAA_MODE_H
#define UNJAG_TAA_MODE_H

#include "taa/frames.h"

/* UJ_CELL rows of one plane of a result. Its arrays have the plane's stride. */
typedef struct UjStrip {
    int plane, row;  /* the row counts cells */
    int16_t *change; /* to add to the spatial pass's picture */
    int16_t *share;  /* of the result that comes from other frames; null unless it is to be shown */
    UjSpans *spans;  /* the blocks for which those two were written; empty at first */
} UjStrip;

typedef struct UjMode {
    /* Gives the context that the others take. Failure shows in host->out_of_memory. */
    void *(*open)(UjFrames *frames, const UnjagTaaParams *params);

    /* Optional. May alter the newest frame's `spatial` before its planes are made from that. */
    void (*prefilter)(void *context, const UjFrame *frame);

    /* Takes in the newest frame. `before` is the one that it may be linked to, or null. */
    void (*add)(void *context, UjFrame *frame, UjFrame *before, const UnjagSideInputs *side);

    /* Gets ready for the strips of the frame with this index. */
    void (*select)(void *context, int64_t index);

    /* Called from bands. A thread takes the luma strips under one of chroma, and then Cb and Cr. */
    void (*merge)(void *context, int thread, const UjStrip *strip);

    /* Optional. Sees the strip again as it goes into the result. */
    void (*keep)(void *context, const UjStrip *strip);

    /* Optional. May give back parts of the input in luma rows y0 to y1 of a result. */
    void (*restore)(void *context, const UnjagPicture *dst, const UnjagPicture *src, int y0,
                    int y1);
} UjMode;

/* Frames on both sides, along estimated motion. */
extern const UjMode uj_window_mode;

/* The previous result, along estimated motion. */
extern const UjMode uj_history_mode;

/* The previous result or frame, with a renderer's jitter, velocity and depth. */
extern const UjMode uj_reprojection_mode;

/* Contrast up to which a pixel of plane p is left alone, on the working scale. */
UJ_INLINE int uj_plane_threshold(const UnjagCommon *common, const UnjagFormat *format, int p)
{
    return (int)(common->threshold * (uj_is_chroma(format, p) ? UJ_MAX : UJ_WHITE));
}

#endif
