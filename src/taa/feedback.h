/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A causal filter's result, kept to be the next frame's neighbour. */

#ifndef UNJAG_TAA_FEEDBACK_H
#define UNJAG_TAA_FEEDBACK_H

#include "taa/mode.h"
#include "taa/warp_dsp.h"

typedef struct UjFeedback {
    const UjFrames *frames;
    UjWarpDsp dsp;
    UjPlane result[3]; /* until a strip is kept, the previous frame as it was without feedback */
    float limit;       /* of the history's share */
    int age;           /* frames that the history holds */
} UjFeedback;

/* Failure shows in host->out_of_memory. */
void uj_feedback_init(UjFeedback *feedback, const UjFrames *frames, float limit);

/* Once a new frame is linked, or found not to be: puts the last result in the planes of the frame
 * before it, which may be null. */
void uj_feedback_advance(UjFeedback *feedback, const UjFrame *frame, UjFrame *before);

/* The history's share of a result. A young one gets no more than the frames in it are worth. */
float uj_feedback_share(const UjFeedback *feedback);

/* Keeps a strip of the frame's result. */
void uj_feedback_keep(const UjFeedback *feedback, const UjFrame *frame, const UjStrip *strip);

#endif
