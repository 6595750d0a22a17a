/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Draws a result of taa, a row of cells at a time: weighs the neighbours, moves them onto the
 * picture, blends, and adds the change to the spatial pass's picture. */

#include <string.h>

#include "core/paint.h"
#include "taa/taa.h"

/* Vectors that differ by more than this, in 32nds of a pixel, cannot share a chroma cell. */
#define CHROMA_SPREAD 48

#define FULL_SPEED (8 * UJ_SUBPEL) /* the motion that `view` shows in full colour */

/* See UjBlend. A core is on the working scale. */
#define TOLERANCE   0.55f
#define SHARPEN     0.018f
#define LUMA_CORE   18
#define CHROMA_CORE 4

/* Subsampled chroma is a mean of samples already, so it has less to gain and as much to lose. */
#define CHROMA_SHARE 0.4f

typedef struct Job {
    const UnjagTaa *taa;
    const UnjagPicture *dst, *smooth;
    const UjPending *pending;
} Job;

/* Straight colour means nothing under transparency, so only even alpha is blended. */
static void distrust_uneven_alpha(int16_t *trust, const UjKey *centre, const UjNeighbour *n,
                                  int row)
{
    const UjField *f = n->field;

    for (int c = 0; c < f->width; c++) {
        const ptrdiff_t i = row * f->stride + c;
        const int x = c * UJ_CELL + f->x[i] / UJ_SUBPEL, y = row * UJ_CELL + f->y[i] / UJ_SUBPEL;
        bool even = centre->opacity[i] >= 0;

        for (int k = 0; k < 4; k++) {
            const int cx = uj_clip((x + (k & 1 ? UJ_CELL : -1)) / UJ_CELL, 0, f->width - 1);
            const int cy = uj_clip((y + (k & 2 ? UJ_CELL : -1)) / UJ_CELL, 0, f->height - 1);

            even &= n->key->opacity[cy * f->stride + cx] == centre->opacity[i];
        }
        trust[c] = (int16_t)(even ? trust[c] : 0);
    }
}

static void weigh_row(const UnjagTaa *taa, int16_t *trust, const UjNeighbour *n, int row)
{
    if (taa->engine)
        for (int c = 0; c < n->field->width; c++)
            trust[c] = UJ_ONE;
    else
        taa->dsp.weigh(trust, n->field, row, n->weight);
    if (taa->format.alpha)
        distrust_uneven_alpha(trust, taa->centre, n, row);
}

/* A subsampled cell lies over two or four of luma. It takes their mean vector, and their mean
 * trust, or none if they disagree. */
static void merge_cells(const UnjagFormat *format, int16_t *const out[3], const UjField *f,
                        int16_t *const trust[2], int row)
{
    const int sx = format->log2_chroma_w, sy = format->log2_chroma_h;
    const int first = row << sy, second = uj_min(first + sy, f->height - 1);
    const int16_t *x[2] = {f->x + first * f->stride, f->x + second * f->stride};
    const int16_t *y[2] = {f->y + first * f->stride, f->y + second * f->stride};
    const int16_t *t[2] = {trust[0], trust[second - first]};

    for (int c = 0; c < uj_ceil_shift(f->width, sx); c++) {
        const int l = c << sx, r = uj_min(l + sx, f->width - 1);
        const int spread = abs(x[0][l] - x[1][r]) + abs(x[0][r] - x[1][l]) +
                           abs(y[0][l] - y[1][r]) + abs(y[0][r] - y[1][l]);
        const int mean = (t[0][l] + t[0][r] + t[1][l] + t[1][r]) >> 2;

        out[0][c] = (int16_t)((x[0][l] + x[0][r] + x[1][l] + x[1][r] + (2 << sx)) >> (2 + sx));
        out[1][c] = (int16_t)((y[0][l] + y[0][r] + y[1][l] + y[1][r] + (2 << sy)) >> (2 + sy));
        out[2][c] =
            (int16_t)(spread > 2 * CHROMA_SPREAD ? 0 : uj_scale(mean, UJ_Q15(CHROMA_SHARE)));
    }
}

/* A row of one plane's cells. */
typedef struct Strip {
    int p, row;
    const int16_t *x[UJ_MAX_NEIGHBOURS], *y[UJ_MAX_NEIGHBOURS]; /* each neighbour's vectors */
    UjBlend blend;
    int16_t *taken; /* null unless it is to be shown */
} Strip;

static Strip strip_at(const UnjagTaa *taa, const UjTaaScratch *s, int p, int row)
{
    const UnjagCommon *common = &taa->params.common;
    const UjPlane *plane = &taa->centre->plane[p];
    const bool chroma = uj_is_chroma(&taa->format, p);
    const bool merged = chroma && uj_is_subsampled(&taa->format);
    Strip strip = {
        .p = p,
        .row = row,
        .blend = {.centre = uj_plane_row(plane, row * UJ_CELL),
                  .stride = plane->stride,
                  .width = plane->width,
                  .count = taa->nb_neighbours,
                  .own = taa->own_weight,
                  .threshold = (int)(common->threshold * (chroma ? UJ_MAX : UJ_WHITE)),
                  .core = chroma ? CHROMA_CORE : LUMA_CORE,
                  .sharpen = UJ_Q15(SHARPEN),
                  .tolerance = UJ_Q15(TOLERANCE),
                  .clamp = taa->params.select & UNJAG_TAA_SELECT_COLOR,
                  .light = uj_light(chroma ? UNJAG_LIGHT_LINEAR : common->light, &taa->format)},
        .taken = common->view == UNJAG_VIEW_WEIGHTS ? s->taken : NULL};

    for (int i = 0; i < taa->nb_neighbours; i++) {
        const UjField *field = taa->neighbours[i].field;

        strip.x[i] = merged ? s->chroma[i][0] : field->x + row * field->stride;
        strip.y[i] = merged ? s->chroma[i][1] : field->y + row * field->stride;
        strip.blend.trust[i] =
            merged ? s->chroma[i][2] : s->trust[i][row & taa->format.log2_chroma_h];
    }
    return strip;
}

/* Pixels x0 to x1 of a strip. */
static void blend_run(const UnjagTaa *taa, const UjTaaScratch *s, const Strip *strip, int x0,
                      int x1)
{
    UjBlend b = strip->blend;

    b.before = b.after = b.centre += x0;
    b.width = x1 - x0;
    for (int i = 0; i < b.count; i++) {
        const UjNeighbour *n = &taa->neighbours[i];
        int16_t *warped = s->warped[i] + x0;

        taa->motion.dsp.warp(s->warped[i], b.stride, &n->key->plane[strip->p], strip->x[i],
                             strip->y[i], strip->row * UJ_CELL, x0, x1);

        /* The blend looks a pixel beyond each end, and is to find no difference there. */
        for (ptrdiff_t at = 0; at < UJ_CELL * b.stride; at += b.stride) {
            warped[at - 1] = b.centre[at - 1];
            warped[at + b.width] = b.centre[at + b.width];
        }
        b.warped[i] = warped;
        b.unmoved[i] = uj_plane_row(&n->key->plane[strip->p], strip->row * UJ_CELL) + x0;
        b.trust[i] += x0 / UJ_CELL;
        if (n->field == &taa->centre->field[UJ_BEFORE])
            b.before = warped;
        if (n->field == &taa->centre->field[UJ_AFTER])
            b.after = warped;
    }
    taa->dsp.blend(s->change + x0, strip->taken ? strip->taken + x0 : NULL, &b);
}

/* Lists in the scratch's spans the blocks for which it wrote a change. */
static void blend_strip(const UnjagTaa *taa, int thread, int p, int row)
{
    UjTaaScratch *s = &taa->scratch[thread];
    UjSpans *spans = &s->spans;
    Strip strip = strip_at(taa, s, p, row);
    const UjBlend *b = &strip.blend;

    if (taa->engine) {
        uj_engine_warp(taa, thread, &strip.blend, p, row);
        taa->dsp.accumulate(s->change, strip.taken, b);
        for (int x = 0; x < b->width; x += UJ_BLOCK)
            spans->start[spans->count++] = x;
        return;
    }
    taa->dsp.find_contrast(spans, b->centre, b->stride, b->width, b->threshold);
    for (int i = 0, first = 0; i < spans->count; i++) {
        const int end = spans->start[i] + UJ_BLOCK;

        if (i + 1 == spans->count || spans->start[i + 1] != end) {
            blend_run(taa, s, &strip, spans->start[first], uj_min(end, b->width));
            first = i + 1;
        }
    }
}

static void write_history(const UnjagTaa *taa, const int16_t *change, int p, int y)
{
    const UjPlane *history = &taa->history[p];
    int16_t *dst = uj_plane_row(history, y);

    taa->dsp.add(dst, uj_plane_row(&taa->centre->plane[p], y), change, history->width);
    uj_fill_margins(dst, history->width);
    uj_plane_pad(history, y);
}

static void colour_motion(const UnjagTaa *taa, int16_t *const colour[3], int y)
{
    for (int x = 0; x < taa->format.width; x++) {
        UnjagVector v;
        const float confidence = unjag_taa_motion(taa, x, y, &v);
        const float scale = UJ_ONE / (2 * fmaxf(hypotf(v.x, v.y), (float)FULL_SPEED / UJ_SUBPEL));

        if (taa->params.common.view == UNJAG_VIEW_CONFIDENCE) {
            colour[0][x] = colour[1][x] = colour[2][x] = (int16_t)(confidence * UJ_ONE);
        } else {
            colour[UJ_RED][x] = (int16_t)(0.5f * UJ_ONE - v.x * scale);
            colour[UJ_GREEN][x] = (int16_t)(0.5f * UJ_ONE - v.y * scale);
            colour[UJ_BLUE][x] = UJ_ONE / 2;
        }
    }
}

static void paint_view(const Job *job, const UjTaaScratch *s, ptrdiff_t offset, int y)
{
    const UnjagTaa *taa = job->taa;
    const UnjagView view = taa->params.common.view;
    const uint8_t *src = uj_picture_row(&job->pending->src, 0, y);
    const uint8_t *smooth = uj_picture_row(job->smooth, 0, y);
    const int depth = taa->format.depth;

    if (view >= UNJAG_VIEW_MOTION)
        colour_motion(taa, s->colour, y);
    for (int x = 0; view == UNJAG_VIEW_WEIGHTS && x < taa->format.width; x++)
        s->colour[0][x] = s->colour[1][x] = s->colour[2][x] = s->taken[offset + x];
    for (int x = 0; view == UNJAG_VIEW_EDGES && x < taa->format.width; x++) {
        const bool spatial = uj_get_sample(src, x, depth) != uj_get_sample(smooth, x, depth);

        s->colour[UJ_RED][x] = spatial ? UJ_ONE : 0;
        s->colour[UJ_GREEN][x] = s->change[offset + x] ? UJ_ONE : 0;
        s->colour[UJ_BLUE][x] = 0;
    }
    uj_paint_row(&taa->format, job->dst, y, s->colour);
}

static void resolve_strip(const Job *job, int thread, int p, int row)
{
    const UnjagTaa *taa = job->taa;
    UjTaaScratch *s = &taa->scratch[thread];
    const UjPlane *plane = &taa->centre->plane[p];
    const UjScaling scaling = uj_plane_scaling(&taa->format, p);
    const int gain = uj_export_gain(&scaling, 1);

    /* The history and the views read whole rows. */
    if (uj_taa_has_feedback(&taa->params) || taa->params.common.view != UNJAG_VIEW_RESULT)
        memset(s->change, 0, UJ_CELL * plane->stride * sizeof(*s->change));
    if (taa->params.common.view == UNJAG_VIEW_WEIGHTS)
        memset(s->taken, 0, UJ_CELL * plane->stride * sizeof(*s->taken));
    s->spans.count = 0;
    if (taa->nb_neighbours)
        blend_strip(taa, thread, p, row);
    for (int y = row * UJ_CELL; y < uj_min((row + 1) * UJ_CELL, plane->height); y++) {
        const ptrdiff_t offset = y % UJ_CELL * plane->stride;

        if (uj_taa_has_feedback(&taa->params))
            write_history(taa, s->change + offset, p, y);
        if (taa->params.common.view == UNJAG_VIEW_RESULT)
            taa->motion.rows.export(uj_picture_row(job->dst, p, y), s->change + offset, &s->spans,
                                    plane->width, scaling.depth, gain);
        else if (p == 0)
            paint_view(job, s, offset, y);
    }
}

/* Takes luma rows y0 to y1 back towards the input. */
static void weaken(const Job *job, int y0, int y1)
{
    const UnjagFormat *format = &job->taa->format;
    const int share = (int)lrintf(job->taa->params.common.strength * 16384), depth = format->depth;

    for (int p = 0; p < 4; p++) {
        const int sy = uj_shift_y(format, p), width = uj_plane_width(format, p);

        for (int y = y0 >> sy; uj_has_plane(format, p) && y < uj_ceil_shift(y1, sy); y++) {
            const uint8_t *src = uj_picture_row(&job->pending->src, p, y);
            uint8_t *dst = uj_picture_row(job->dst, p, y);

            for (int x = 0; x < width; x++) {
                const int was = uj_get_sample(src, x, depth);
                const int change = uj_get_sample(dst, x, depth) - was;

                uj_put_sample(dst, x, depth, was + ((change * share + 8192) >> 14));
            }
        }
    }
}

/* Luma rows y0 to y1 are one row of chroma cells. */
static void resolve_rows(const Job *job, int thread, int y0, int y1)
{
    const UnjagTaa *taa = job->taa;
    const UnjagFormat *format = &taa->format;
    const UjTaaScratch *s = &taa->scratch[thread];
    const UjPending *pending = job->pending;
    const int sy = format->log2_chroma_h, chroma_row = y0 / UJ_CELL >> sy;
    const bool result = taa->params.common.view == UNJAG_VIEW_RESULT;

    if (result && job->smooth != job->dst)
        uj_copy_rows(format, job->dst, job->smooth, y0, y1);
    for (int row = y0 / UJ_CELL; row < uj_cells(y1); row++) {
        for (int i = 0; i < taa->nb_neighbours; i++)
            weigh_row(taa, s->trust[i][row & sy], &taa->neighbours[i], row);
        resolve_strip(job, thread, 0, row);
    }
    for (int i = 0; uj_is_subsampled(format) && i < taa->nb_neighbours; i++)
        merge_cells(format, s->chroma[i], taa->neighbours[i].field, s->trust[i], chroma_row);
    for (int p = 1; p < taa->planes; p++)
        resolve_strip(job, thread, p, chroma_row);

    if (result && taa->params.common.strength < 1)
        weaken(job, y0, y1);
    if (result)
        uj_spare_rows(&taa->spare, thread, job->dst, &pending->src,
                      pending->mask.data ? &pending->mask : NULL, y0, y1);
}

static void resolve_band(void *arg, int thread, int y0, int y1)
{
    const Job *job = arg;
    const int rows = UJ_CELL << job->taa->format.log2_chroma_h;

    for (int y = y0; y < y1; y += rows)
        resolve_rows(job, thread, y, uj_min(y + rows, y1));
}

void uj_taa_resolve(UnjagTaa *taa, const UnjagPicture *dst, const UjPending *pending,
                    const UnjagPicture *smooth)
{
    uj_run_bands(&taa->host, taa->format.height, 2 * UJ_CELL, resolve_band,
                 &(Job){taa, dst, smooth, pending});
}
