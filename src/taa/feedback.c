/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/feedback.h"

#include <math.h>
#include <string.h>

void uj_feedback_init(UjFeedback *feedback, const UjFrames *frames, float limit)
{
    *feedback = (UjFeedback){.frames = frames, .limit = limit};
    uj_warp_dsp_init(&feedback->dsp, frames->host->isa);
    uj_frames_alloc_planes(frames, feedback->result);
}

void uj_feedback_advance(UjFeedback *feedback, const UjFrame *frame, UjFrame *before)
{
    feedback->age = frame->linked[UJ_BEFORE] ? uj_min(feedback->age + 1, INT16_MAX) : 0;
    for (int p = 0; before && p < feedback->frames->nb_planes; p++)
        uj_swap_planes(&before->plane[p], &feedback->result[p]);
}

float uj_feedback_share(const UjFeedback *feedback)
{
    return fminf(feedback->limit, (float)feedback->age / (float)(feedback->age + 1));
}

void uj_feedback_keep(const UjFeedback *feedback, const UjFrame *frame, const UjStrip *strip)
{
    const UjPlane *result = &feedback->result[strip->plane];
    const int y0 = strip->row * UJ_CELL;

    for (int y = y0; y < uj_min(y0 + UJ_CELL, result->height); y++) {
        const int16_t *src = uj_plane_row(&frame->plane[strip->plane], y);
        int16_t *dst = uj_plane_row(result, y);

        memcpy(dst, src, result->width * sizeof(*dst));
        feedback->dsp.add(dst, strip->change + (y - y0) * result->stride, strip->spans);
        uj_fill_margins(dst, result->width);
        uj_plane_pad(result, y);
    }
}
