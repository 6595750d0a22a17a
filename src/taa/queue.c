/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The order in which taa takes pictures and gives results. A repeat gets its unique frame's change
 * on top of its own spatial pass, so it stays a repeat and loses nothing if it was not quite one.
 */

#include "core/check.h"
#include "taa/taa.h"

typedef struct Arrival {
    UnjagTaa *taa;
    UjFrame *frame;
    const UnjagSideInputs *side;
} Arrival;

static void add_frame(void *arg)
{
    const Arrival *a = arg;
    UjFrames *frames = &a->taa->frames;
    const bool follows = !a->taa->ended && !a->frame->still;

    uj_frames_import(frames);
    a->taa->mode->add(a->taa->mode_context, a->frame,
                      follows ? uj_frame_at(frames, frames->newest - 1) : NULL, a->side);
}

static void enqueue(UnjagTaa *taa, const UnjagPicture *src, const UnjagSideInputs *side)
{
    UjFrame *frame = uj_frames_push(&taa->frames, src, taa->sent, taa->ended);

    if (frame && taa->mode->prefilter)
        taa->mode->prefilter(taa->mode_context, frame);
    if (frame)
        uj_with_pool(&taa->host, add_frame, &(Arrival){taa, frame, side});
    taa->queue[taa->sent++ % UJ_QUEUE_SIZE] =
        (UjPending){*src, side->mask ? *side->mask : (UnjagMask){0}, taa->frames.newest,
                    frame ? UJ_REPEAT_NONE : taa->frames.repeat};
}

static int check_inputs(const UnjagTaa *taa, const UnjagPicture *src, const UnjagSideInputs *side)
{
    const UnjagHost *host = &taa->host.callbacks;
    const UnjagFormat *f = &taa->frames.format;

    if (uj_check_picture(host, "source", f, src) || uj_check_mask(host, side->mask) ||
        (taa->params.velocity &&
         uj_check_buffer(host, "velocity", side->velocity, f->width, f->height, 2)) ||
        (taa->params.depth && uj_check_buffer(host, "depth", side->depth, f->width, f->height, 1)))
        return -EINVAL;
    return 0;
}

void unjag_taa_hint(UnjagTaa *taa, const UnjagVector *vector)
{
    uj_frames_hint(&taa->frames, vector);
}

int unjag_taa_send(UnjagTaa *taa, const UnjagPicture *src, const UnjagSideInputs *side)
{
    static const UnjagSideInputs none;

    side = side ? side : &none;
    if (!taa || (src && check_inputs(taa, src, side)))
        return -EINVAL;
    if (src && unjag_taa_ready(taa))
        return -EAGAIN;
    if (src)
        enqueue(taa, src, side);
    taa->ended = !src;
    taa->frames.hinted = false;
    return 0;
}

int unjag_taa_ready(const UnjagTaa *taa)
{
    if (!taa || taa->received == taa->sent)
        return 0;

    const UjPending *pending = &taa->queue[taa->received % UJ_QUEUE_SIZE];

    return taa->ended || pending->repeat ||
           taa->frames.newest - pending->index >= taa->params.radius ||
           taa->sent - taa->received > UNJAG_TAA_MAX_DELAY;
}

typedef struct Departure {
    UnjagTaa *taa;
    const UnjagPicture *dst;
    const UjPending *pending;
} Departure;

static void draw_result(void *arg)
{
    const Departure *d = arg;
    UnjagTaa *taa = d->taa;

    if (!d->pending->repeat) {
        taa->current = uj_frame_at(&taa->frames, d->pending->index);
        taa->mode->select(taa->mode_context, d->pending->index);
    }
    uj_resolve(taa, d->dst, d->pending, d->pending->repeat ? d->dst : &taa->current->spatial);
}

int unjag_taa_receive(UnjagTaa *taa, const UnjagPicture *dst)
{
    if (!taa || uj_check_picture(&taa->host.callbacks, "destination", &taa->frames.format, dst))
        return -EINVAL;
    if (!unjag_taa_ready(taa))
        return -EAGAIN;

    const UjPending *pending = &taa->queue[taa->received++ % UJ_QUEUE_SIZE];

    if (pending->repeat)
        uj_spatial_pass(&taa->frames, dst, &pending->src);
    uj_with_pool(&taa->host, draw_result, &(Departure){taa, dst, pending});
    return 0;
}

float unjag_taa_motion(const UnjagTaa *taa, int x, int y, UnjagVector *vector)
{
    const UnjagFormat *format = &taa->frames.format;

    *vector = (UnjagVector){.block = {x & -UJ_CELL, y & -UJ_CELL, UJ_CELL, UJ_CELL}};
    if (!taa->current || x < 0 || y < 0 || x >= format->width || y >= format->height)
        return 0;
    if (taa->queue[(taa->received - 1) % UJ_QUEUE_SIZE].repeat)
        return 1;
    if (!taa->current->linked[UJ_BEFORE])
        return 0;

    const UjField *field = &taa->current->field[UJ_BEFORE];
    const ptrdiff_t i = y / UJ_CELL * field->stride + x / UJ_CELL;

    vector->x = (float)field->x[i] / UJ_SUBPEL;
    vector->y = (float)field->y[i] / UJ_SUBPEL;
    return (float)field->confidence[i] / UJ_ONE;
}
