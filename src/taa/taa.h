/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Temporal anti-aliasing. A picture goes through these parts:
 *
 *   queue.c    waits for its result
 *   frames.c   is found to be a repeat, or gets the spatial pass and joins the unique frames
 *   mode.h     gets samples from other frames: window.c, history.c or reproject.c
 *   merge.h    in the first two, is merged with its neighbours as warp.c moves them onto it
 *   change.c   gets, where it repeats, the change that its twin got
 *   resolve.c  takes the change, and its HUD back from hud.c, or is shown as a view; then goes to
 * the output stage */

#ifndef UNJAG_TAA_TAA_H
#define UNJAG_TAA_TAA_H

#include "core/output.h"
#include "taa/change.h"

#define UJ_QUEUE_SIZE (UNJAG_TAA_MAX_DELAY + 1)

/* A picture that waits for its result. */
typedef struct UjPending {
    UnjagPicture src;
    UnjagMask mask;
    int64_t index;   /* of its unique frame */
    UjRepeat repeat; /* UJ_REPEAT_NONE for that frame itself */
} UjPending;

struct UnjagTaa {
    UjHost host;
    UnjagTaaParams params;
    UjFrames frames;
    const UjMode *mode;
    void *mode_context;
    UjChange change;
    UjOutput output;
    int16_t *(*colour)[3]; /* rows of a view, for each thread */

    UjPending queue[UJ_QUEUE_SIZE];
    int64_t sent, received;
    bool ended;
    const UjFrame *current; /* of the last result */
};

/* Failure shows in host.out_of_memory. */
void uj_resolve_init(UnjagTaa *taa);

/* Draws the result of a picture whose frame is the current one. `spatial` is the picture after the
 * spatial pass, and may be dst. */
void uj_resolve(UnjagTaa *taa, const UnjagPicture *dst, const UjPending *pending,
                const UnjagPicture *spatial);

#endif
