/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Draws a result of taa, a strip at a time: the mode's change on top of the spatial pass's picture,
 * or a view. */

#include <math.h>

#include "taa/taa.h"

#define FULL_SPEED 8.0f /* the motion that `view` shows in full colour, in pixels a frame */

typedef struct Job {
    const UnjagTaa *taa;
    UjOutputFrame frame;
    const UnjagPicture *spatial;
    UjRepeat repeat;
} Job;

void uj_resolve_init(UnjagTaa *taa)
{
    UjHost *host = &taa->host;

    uj_change_init(&taa->change, &taa->frames, taa->output.view == UNJAG_VIEW_WEIGHTS);
    taa->colour = uj_alloc(host, host->threads, sizeof(*taa->colour));
    for (int i = 0; taa->colour && i < 3 * host->threads; i++)
        taa->colour[i / 3][i % 3] = uj_alloc_row(host, taa->output.format.width);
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

/* Row y of the picture is at `offset` in the strip. */
static void paint_view(const Job *job, int16_t *const colour[3], const UjStrip *strip,
                       ptrdiff_t offset, int y)
{
    const UjOutput *output = &job->taa->output;
    const uint8_t *src = uj_picture_row(job->frame.src, 0, y);
    const uint8_t *spatial = uj_picture_row(job->spatial, 0, y);
    const int width = output->format.width;
    const UjStorage luma = uj_storage(&output->format, 0);

    if (output->view >= UNJAG_VIEW_MOTION)
        colour_motion(job->taa, colour, y);
    for (int x = 0; output->view == UNJAG_VIEW_WEIGHTS && x < width; x++)
        colour[0][x] = colour[1][x] = colour[2][x] = strip->share[offset + x];
    for (int x = 0; output->view == UNJAG_VIEW_EDGES && x < width; x++) {
        const bool changed = uj_read(src, x, luma) != uj_read(spatial, x, luma);

        colour[UJ_RED][x] = changed ? UJ_ONE : 0;
        colour[UJ_GREEN][x] = strip->change[offset + x] ? UJ_ONE : 0;
        colour[UJ_BLUE][x] = 0;
    }
    uj_output_paint(output, job->frame.dst, y, colour);
}

static void resolve_strip(const Job *job, int thread, int p, int row)
{
    const UnjagTaa *taa = job->taa;
    const bool is_view = taa->output.view != UNJAG_VIEW_RESULT;
    const UjStrip *strip = &taa->change.strips[p][row];
    const UjPlane *plane = &taa->current->plane[p];
    const UjScaling scaling = uj_plane_scaling(&taa->output.format, p);
    const int gain = uj_export_gain(&scaling, 1);

    if (!job->repeat)
        uj_change_renew(&taa->change, thread, strip, taa->current, taa->mode, taa->mode_context);
    if (is_view)
        uj_strip_fill(&taa->change, strip);
    for (int y = row * UJ_CELL; y < uj_min((row + 1) * UJ_CELL, plane->height); y++) {
        const ptrdiff_t offset = y % UJ_CELL * plane->stride;
        const int16_t *change = strip->change + offset;

        if (is_view) {
            if (p == 0)
                paint_view(job, taa->colour[thread], strip, offset, y);
            continue;
        }
        if (job->repeat == UJ_REPEAT_MOST)
            change = uj_change_around_overlay(&taa->change, thread, strip, taa->current,
                                              job->spatial, y);
        taa->output.dsp.export(uj_picture_row(job->frame.dst, p, y), 0, change, strip->spans,
                               plane->width, scaling.storage, gain);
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
    if (output->view == UNJAG_VIEW_RESULT && job->taa->mode->restore)
        job->taa->mode->restore(job->taa->mode_context, job->frame.dst, job->frame.src, y0, y1);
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
    Job job = {taa,
               {dst, &pending->src, pending->mask.data ? &pending->mask : NULL},
               spatial,
               pending->repeat};

    uj_run_bands(&taa->host, taa->output.format.height, 2 * UJ_CELL, resolve_band, &job);
}
