/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What stands still over a moving scene and is smooth already, such as a HUD's lettering, goes out
 * as it came in. One frame cannot tell that from a scene's edges, so the spatial pass has softened
 * it. Small lettering is given back with the fringe through which the scene shows. */

#ifndef UNJAG_TAA_HUD_H
#define UNJAG_TAA_HUD_H

#include "taa/frames.h"
#include "taa/hud_dsp.h"

typedef struct UjHud {
    UjFrames *frames;
    UjHudFn *vote;
    struct UjHudScratch *scratch; /* for each thread */

    uint32_t *bits; /* for each row of pixels, those that are a HUD's */
    bool found;     /* if not, those are stale */

    const UjFrame *frame, *other[2];
} UjHud;

/* Failure shows in host->out_of_memory. */
void uj_hud_init(UjHud *hud, UjFrames *frames);

/* Finds the frame's HUD, given a frame that it is linked to on each side. Either may be the frame
 * itself. */
void uj_hud_find(UjHud *hud, const UjFrame *frame, const UjFrame *first, const UjFrame *last);

/* Copies the HUD's samples in luma rows y0 to y1, and the chroma that they touch. */
void uj_hud_restore(const UjHud *hud, const UnjagPicture *dst, const UnjagPicture *src, int y0,
                    int y1);

#endif
