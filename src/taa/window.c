/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The window: up to `radius` unique frames on each side, with no feedback. */

#include "taa/hud.h"
#include "taa/warp.h"

/* The weight of the nearest neighbours beside the frame's own, and of each farther one beside the
 * one before it. Where the motion to the farther ones is not measured, they are trusted less, and
 * the others make up for it. */
#define NEAREST            0.38f
#define NEAREST_UNMEASURED 0.41f
#define FALLOFF            0.85f

/* How many pictures away a neighbour may be, by direction. */
#define REACH_BEFORE 6
#define REACH_AFTER  UNJAG_TAA_MAX_DELAY

/* Over more frames than this, the scene behind lettering changes too much for it to seem still. */
#define HUD_REACH 2

/* From a repeat to its unique frame, from a cell of that to its twin, to that frame's farthest
 * neighbour, over the pictures that made this one unique, and to the differences that those were
 * judged by. */
_Static_assert(3 * (UJ_MAX_SHOWINGS - 1) + REACH_BEFORE + UJ_REPEAT_MEMORY + 1 <= UNJAG_TAA_OVERLAP,
               "a result depends on pictures beyond the overlap");

typedef struct Window {
    UjFrames *frames;
    int radius;
    int weight[UNJAG_TAA_MAX_RADIUS + 1]; /* by distance from the centre */
    UjField chains[UJ_MAX_NEIGHBOURS];    /* to the neighbours beyond the nearest */
    UjWarp warp;
    UjHud hud;
} Window;

static void *open_window(UjFrames *frames, const UnjagTaaParams *params)
{
    Window *w = uj_alloc(frames->host, 1, sizeof(*w));
    const float nearest =
        frames->effort == UJ_EFFORT_HIGH || params->radius == 1 ? NEAREST : NEAREST_UNMEASURED;
    float weight[UNJAG_TAA_MAX_RADIUS + 1] = {1}, sum = 1;

    if (!w)
        return NULL;
    w->frames = frames;
    w->radius = params->radius;
    for (int d = 1; d <= w->radius; d++) {
        weight[d] = weight[d - 1] * (d == 1 ? nearest : FALLOFF);
        sum += 2 * weight[d];
    }
    for (int d = 0; d <= w->radius; d++)
        w->weight[d] = (int)(weight[d] / sum * UJ_FULL_WEIGHT);
    for (int n = 0; n < 2 * (w->radius - 1); n++)
        w->chains[n] = uj_frames_alloc_field(frames);
    uj_warp_init(&w->warp, frames, params, 2 * w->radius);
    uj_hud_init(&w->hud, frames);
    return w;
}

static void add_frame(void *context, UjFrame *frame, UjFrame *before, const UnjagSideInputs *side)
{
    UjFrames *frames = ((Window *)context)->frames;

    (void)side;
    if (!before)
        return;
    uj_frames_link(frames);
    before->linked[UJ_AFTER] = frame->linked[UJ_BEFORE];
    if (before->linked[UJ_AFTER])
        uj_motion_reverse(&frames->motion, &before->field[UJ_AFTER], &frame->field[UJ_BEFORE],
                          &before->pyramid, &frame->pyramid, frames->effort);
}

static void select_frame(void *context, int64_t index)
{
    Window *w = context;
    UjWarp *warp = &w->warp;
    const UjFrame *centre = uj_frame_at(w->frames, index);
    const UjFrame *compared[2] = {centre, centre};
    UjField *chain = w->chains;

    warp->centre = centre;
    warp->weight = w->weight[0];
    warp->count = 0;
    for (int side = UJ_BEFORE; !centre->still && side <= UJ_AFTER; side++) {
        const UjFrame *last = centre;
        const UjField *field = &centre->field[side];

        for (int distance = 1; distance <= w->radius && last->linked[side]; distance++) {
            const int offset = side == UJ_AFTER ? distance : -distance;
            const UjFrame *frame = uj_frame_at(w->frames, index + offset);

            if (llabs(frame->number - centre->number) >
                (side == UJ_AFTER ? REACH_AFTER : REACH_BEFORE))
                break;
            if (distance > 1) {
                uj_motion_chain(&w->frames->motion, chain, field, &last->field[side],
                                &centre->pyramid, &frame->pyramid, w->frames->effort);
                field = chain++;
            }
            warp->neighbours[warp->count++] =
                (UjNeighbour){frame, field, frame->plane, w->weight[distance], offset};
            last = frame;
            if (distance <= HUD_REACH)
                compared[side] = frame;
        }
    }
    uj_warp_begin(warp);
    uj_hud_find(&w->hud, centre, compared[UJ_BEFORE], compared[UJ_AFTER]);
}

static void merge_strip(void *context, int thread, const UjStrip *strip)
{
    uj_warp_and_merge(&((const Window *)context)->warp, thread, strip);
}

static void restore_hud(void *context, const UnjagPicture *dst, const UnjagPicture *src, int y0,
                        int y1)
{
    uj_hud_restore(&((const Window *)context)->hud, dst, src, y0, y1);
}

const UjMode uj_window_mode = {.open = open_window,
                               .add = add_frame,
                               .select = select_frame,
                               .merge = merge_strip,
                               .restore = restore_hud};
