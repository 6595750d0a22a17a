/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How aliased a frame's input is as a whole, which no small part of it can tell. */

#ifndef UNJAG_TAA_ALIASING_H
#define UNJAG_TAA_ALIASING_H

#include "spatial/analysis.h"
#include "taa/frames.h"

typedef struct UjAliasingMeter {
    const UjFrames *frames;
    const UnjagPicture *picture;
    UjAnalysis analysis;
    int16_t *luma[3], *gbr[3];
} UjAliasingMeter;

/* Failure shows in host->out_of_memory. */
void uj_aliasing_init(UjAliasingMeter *meter, const UjFrames *frames);

UjAliasing uj_frame_aliasing(UjAliasingMeter *meter, const UjFrame *frame);

#endif
