/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Draws a result of taa, a strip at a time: the mode's change on top of the spatial pass's picture,
 * or a view. */

#include <math.h>
#include <string.h>

#include "taa/taa.h"

#define FULL_SPEED 8.0f /* the motion that `view` shows in full colour, in pixels a frame */

typedef struct UjResolveScratch {
    int16_t *change, *share; /* strips */
    int16_t *colour[3];
    UjSpans spans;
} UjResolveScratch;

typedef struct Job {
    const UnjagTaa *taa;
    UjOutputFrame frame;
    const UnjagPicture *spatial;
} Job;

void uj_resolve_init(UnjagTaa *taa)
{
    UjHost *host = &taa->host;
    const UjPlane *luma = taa->frames.ring->plane;

    taa->scratch = uj_alloc(host, host->threads, sizeof(*taa->scratch));
    for (int t = 0; taa->scratch && t < host->threads; t++) {
        UjResolveScratch *s = &taa->scratch[t];

        s->change = uj_alloc_strip(host, luma);
        s->share = uj_alloc_strip(host, luma);
        for (int i = 0; i < 3; i++)
            s->colour[i] = uj_alloc_row(host, luma->width);
        s->spans = uj_alloc_spans(host, luma->width);
    }
}

static void colour_motion(const UnjagTaa *taa, int16_t *const colour[3], int y)
{
    for (int x = 0; x < taa->output.format.width; x++) {
        UnjagVector v;
        const float confidence = unjag_taa_motion(taa, x, y, &v);
        const float scale = UJ_ONE / (2 * fmaxf(hypotf(v.x, v.y), FULL_SPEED));

        if (taa->output.view == UNJAG_VIEW_CONFIDENCE) {
            colour[0][x] = colour[1][x] = colour[2][x] = (int16_t)(confidence * UJ_ONE);
        } else {
            colour[UJ_RED][x] = (int16_t)(0.5f * UJ_ONE - v.x * scale);
            colour[UJ_GREEN][x] = (int16_t)(0.5f * UJ_ONE - v.y * scale);
            colour[UJ_BLUE][x] = UJ_ONE / 2;
        }
    }
}

/* Row y of the picture is at `offset` in the scratch's strips. */
static void paint_view(const Job *job, const UjResolveScratch *s, ptrdiff_t offset, int y)
{
    const UjOutput *output = &job->taa->output;
    const uint8_t *src = uj_picture_row(job->frame.src, 0, y);
    const uint8_t *spatial = uj_picture_row(job->spatial, 0, y);
    const int width = output->format.width, depth = output->format.depth;

    if (output->view >= UNJAG_VIEW_MOTION)
        colour_motion(job->taa, s->colour, y);
    for (int x = 0; output->view == UNJAG_VIEW_WEIGHTS && x < width; x++)
        s->colour[0][x] = s->colour[1][x] = s->colour[2][x] = s->share[offset + x];
    for (int x = 0; output->view == UNJAG_VIEW_EDGES && x < width; x++) {
        const bool changed = uj_get_sample(src, x, depth) != uj_get_sample(spatial, x, depth);

        s->colour[UJ_RED][x] = changed ? UJ_ONE : 0;
        s->colour[UJ_GREEN][x] = s->change[offset + x] ? UJ_ONE : 0;
        s->colour[UJ_BLUE][x] = 0;
    }
    uj_output_paint(output, job->frame.dst, y, s->colour);
}

static void resolve_strip(const Job *job, int thread, int p, int row)
{
    const UnjagTaa *taa = job->taa;
    const UnjagView view = taa->output.view;
    UjResolveScratch *s = &taa->scratch[thread];
    const UjPlane *plane = &taa->current->plane[p];
    const UjScaling scaling = uj_plane_scaling(&taa->output.format, p);
    const int gain = uj_export_gain(&scaling, 1);

    /* A view reads whole rows. */
    if (view != UNJAG_VIEW_RESULT) {
        memset(s->change, 0, UJ_CELL * plane->stride * sizeof(*s->change));
        memset(s->share, 0, UJ_CELL * plane->stride * sizeof(*s->share));
    }
    s->spans.count = 0;
    taa->mode->merge(
        taa->mode_context, thread,
        &(UjStrip){p, row, s->change, view == UNJAG_VIEW_WEIGHTS ? s->share : NULL, &s->spans});
    for (int y = row * UJ_CELL; y < uj_min((row + 1) * UJ_CELL, plane->height); y++) {
        const ptrdiff_t offset = y % UJ_CELL * plane->stride;

        if (view == UNJAG_VIEW_RESULT)
            taa->output.dsp.export(uj_picture_row(job->frame.dst, p, y), s->change + offset,
                                   &s->spans, plane->width, scaling.depth, gain);
        else if (p == 0)
            paint_view(job, s, offset, y);
    }
}

/* Luma rows y0 to y1 are one row of chroma cells. */
static void resolve_rows(const Job *job, int thread, int y0, int y1)
{
    const UjOutput *output = &job->taa->output;

    if (output->view == UNJAG_VIEW_RESULT && job->spatial != job->frame.dst)
        uj_copy_rows(&output->format, job->frame.dst, job->spatial, y0, y1);
    for (int row = y0 / UJ_CELL; row < uj_cells(y1); row++)
        resolve_strip(job, thread, 0, row);
    for (int p = 1; p < job->taa->frames.nb_planes; p++)
        resolve_strip(job, thread, p, y0 / UJ_CELL >> output->format.log2_chroma_h);
    uj_output_finish_full(output, thread, &job->frame, y0, y1);
}

static void resolve_band(void *arg, int thread, int y0, int y1)
{
    const Job *job = arg;
    const int rows = UJ_CELL << job->taa->output.format.log2_chroma_h;

    for (int y = y0; y < y1; y += rows)
        resolve_rows(job, thread, y, uj_min(y + rows, y1));
}

void uj_resolve(UnjagTaa *taa, const UnjagPicture *dst, const UjPending *pending,
                const UnjagPicture *spatial)
{
    Job job = {taa, {dst, &pending->src, pending->mask.data ? &pending->mask : NULL}, spatial};

    uj_run_bands(&taa->host, taa->output.format.height, 2 * UJ_CELL, resolve_band, &job);
}
