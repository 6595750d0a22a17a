/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The causal history: a frame's one neighbour is the previous result. */

#include "taa/feedback.h"
#include "taa/warp.h"

typedef struct History {
    UjFrames *frames;
    UjFeedback feedback;
    UjWarp warp;
} History;

static void *open_history(UjFrames *frames, const UnjagTaaParams *params)
{
    History *h = uj_alloc(frames->host, 1, sizeof(*h));

    if (!h)
        return NULL;
    h->frames = frames;
    uj_feedback_init(&h->feedback, frames, params->feedback);
    uj_warp_init(&h->warp, frames, params, 1);
    return h;
}

static void add_frame(void *context, UjFrame *frame, UjFrame *before, const UnjagSideInputs *side)
{
    History *h = context;

    (void)side;
    if (before)
        uj_frames_link(h->frames);
    uj_feedback_advance(&h->feedback, frame, before);
}

static void select_frame(void *context, int64_t index)
{
    History *h = context;
    const UjFrame *centre = uj_frame_at(h->frames, index);
    const float share = uj_feedback_share(&h->feedback);

    h->warp.centre = centre;
    h->warp.weight = (int)((1 - share) * UJ_FULL_WEIGHT);
    h->warp.neighbours[0] =
        (UjNeighbour){uj_frame_at(h->frames, index - 1), &centre->field[UJ_BEFORE],
                      h->feedback.result, (int)(share * UJ_FULL_WEIGHT), -1};
    h->warp.count = centre->linked[UJ_BEFORE];
    uj_warp_begin(&h->warp);
}

static void merge_strip(void *context, int thread, const UjStrip *strip)
{
    uj_warp_and_merge(&((const History *)context)->warp, thread, strip);
}

static void keep_strip(void *context, const UjStrip *strip)
{
    const History *h = context;

    uj_feedback_keep(&h->feedback, h->warp.centre, strip);
}

const UjMode uj_history_mode = {.open = open_history,
                                .add = add_frame,
                                .select = select_frame,
                                .merge = merge_strip,
                                .keep = keep_strip};
