/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* taa with what a renderer knows, after Sousa's account of CryENGINE 3: each picture is sampled at
 * another place within the pixel, the earlier samples are fetched along the velocity, and they are
 * blended in where depth, velocity and colour agree.
 *
 * Velocity excludes the jitter, so the samples that meet in a pixel are spread over its area. A
 * key's field includes it, as that is how the pictures match. */

#include <string.h>

#include "taa/reproject_dsp.h"
#include "taa/taa.h"

/* A cell whose vectors are all this close, in 32nds of a pixel, is moved as one. */
#define EVEN_CELL 1

/* See UjAgreement. */
#define VELOCITY_SLACK 64 /* two pixels */
#define DEPTH_SLACK    32 /* about 4% */
#define SLIVER_SPEED   16
#define SLIVER_MEMORY  8 /* pictures */
#define WEAR           550

/* Over 1, since a slope measured across two pixels understates a sharp edge's. */
#define RECENTRE 1.7f

/* Estimated motion errs, so its history is kept shorter. Jitter spoils many a match that is right,
 * so even a cell with no confidence keeps some. */
#define ESTIMATED UJ_Q15(0.8)
#define UNMATCHED UJ_Q15(0.5)

typedef struct Scratch {
    float *velocity[2];            /* rows */
    int16_t *strip[UJ_NB_SURFACE]; /* with a row more above and below */
    int16_t *middle[2], *extent[2];
} Scratch;

typedef struct UjEngine {
    UjEngineDsp dsp;
    UjBufferDsp buffers;
    UjPlane surface[2][UJ_NB_SURFACE]; /* of even and odd keys, down to a whole cell */
    UjPlane trust;
    Scratch *scratch; /* for each thread */
} UjEngine;

typedef struct Job {
    const UnjagTaa *taa;
    const UjField *field;
    const UnjagSideInputs *side;
    const UjPlane *now, *then;
    int jitter[2]; /* since the key before, in 32nds of a pixel */
} Job;

void uj_engine_init(UnjagTaa *taa)
{
    UjHost *host = &taa->host;
    UjEngine *engine = taa->engine = uj_alloc(host, 1, sizeof(*engine));
    const int width = taa->format.width, height = uj_cells(taa->format.height) * UJ_CELL;

    if (!engine)
        return;
    uj_engine_dsp_init(&engine->dsp, host->isa);
    uj_buffer_dsp_init(&engine->buffers, host->isa);
    for (int i = 0; i < 2 * UJ_NB_SURFACE; i++)
        engine->surface[i % 2][i / 2] = uj_alloc_plane(host, width, height);
    engine->trust = uj_alloc_plane(host, width, height);
    engine->scratch = uj_alloc(host, host->threads, sizeof(*engine->scratch));
    for (int t = 0; engine->scratch && t < host->threads; t++) {
        Scratch *s = &engine->scratch[t];

        for (int i = 0; i < UJ_NB_SURFACE; i++)
            s->strip[i] = uj_alloc_row(host, (int)engine->trust.stride * (UJ_CELL + 2));
        for (int i = 0; i < 2; i++) {
            s->velocity[i] = uj_alloc(host, width, sizeof(float));
            s->middle[i] = uj_alloc_row(host, uj_cells(width));
            s->extent[i] = uj_alloc_row(host, uj_cells(width));
        }
    }
}

static void jitter_of(const UnjagTaa *taa, int64_t number, float offset[2])
{
    unjag_jitter_offset(taa->params.jitter, taa->params.phase + number, offset);
}

static Job job_for(const UnjagTaa *taa, const UjKey *key, const UnjagSideInputs *side)
{
    const UjEngine *engine = taa->engine;
    Job job = {taa,
               &key->field[UJ_BEFORE],
               side,
               engine->surface[taa->newest & 1],
               engine->surface[~taa->newest & 1],
               {0}};
    float now[2], then[2];

    jitter_of(taa, key->number, now);
    jitter_of(taa, key->number - (key->number > 0), then);
    for (int i = 0; i < 2; i++)
        job.jitter[i] = (int)lrintf((now[i] - then[i]) * UJ_SUBPEL);
    return job;
}

static int16_t held(int v)
{
    return (int16_t)uj_clip(v, -UJ_MAX_VECTOR, UJ_MAX_VECTOR);
}

static void read_row(const Job *job, const Scratch *s, int16_t *const dst[UJ_NB_SURFACE], int y)
{
    const int width = job->taa->format.width, bias = UNJAG_MAX_SIZE * UJ_SUBPEL;

    y = uj_clip(y, 0, job->taa->format.height - 1);
    uj_read_velocity(s->velocity[0], s->velocity[1], job->side->velocity, y);
    for (int i = 0; i < 2; i++) {
        const float *restrict pixels = s->velocity[i];
        int16_t *restrict row = dst[i];

        /* The bias makes truncation round, in a form that compilers vectorise. */
        for (int x = 0; x < width; x++)
            row[x] = held((int)(pixels[x] * UJ_SUBPEL + ((float)bias + 0.5f)) - bias);
        uj_fill_margins(row, width);
    }
    if (job->taa->params.depth) {
        uj_read_depth(&job->taa->engine->buffers, dst[UJ_SURFACE_DEPTH], job->side->depth, y);
        uj_fill_margins(dst[UJ_SURFACE_DEPTH], width);
    }
}

static void plane_rows(int16_t *rows[UJ_NB_SURFACE], const UjPlane *planes, int y)
{
    for (int i = 0; i < UJ_NB_SURFACE; i++)
        rows[i] = uj_plane_row(&planes[i], y);
}

static void strip_rows(int16_t *rows[UJ_NB_SURFACE], const Job *job, const Scratch *s, int y)
{
    for (int i = 0; i < UJ_NB_SURFACE; i++)
        rows[i] = s->strip[i] + y * job->now->stride;
}

static void read_strip(const Job *job, const Scratch *s, int y0)
{
    const bool depth = job->taa->params.depth;
    int16_t *raw[UJ_NB_SURFACE], *dst[UJ_NB_SURFACE];

    for (int y = 0; depth && y < UJ_CELL + 2; y++) {
        strip_rows(raw, job, s, y);
        read_row(job, s, raw, y0 + y - 1);
    }
    for (int y = 0; y < UJ_CELL; y++) {
        strip_rows(raw, job, s, y + 1);
        plane_rows(dst, job->now, y0 + y);
        if (depth)
            job->taa->engine->dsp.dilate(dst, (const int16_t *const *)raw, job->now->stride,
                                         job->now->width);
        else
            read_row(job, s, dst, y0 + y);
        for (int i = 0; i < UJ_NB_SURFACE; i++) {
            uj_fill_margins(dst[i], job->now->width);
            uj_plane_pad(&job->now[i], y0 + y);
        }
    }
}

static void summarise(const UjEngine *engine, const Scratch *s, const int16_t *const v[2],
                      const UjPlane *like)
{
    for (int i = 0; i < 2; i++)
        engine->dsp.summarise(s->middle[i], s->extent[i], v[i], like->stride, like->width);
}

static bool is_even(const Scratch *s, int c)
{
    return uj_max(s->extent[0][c], s->extent[1][c]) <= EVEN_CELL;
}

/* Fills the scratch's strips with the surfaces that were where this row of cells comes from. */
static void fetch_surfaces(const Job *job, const Scratch *s, int y0)
{
    const ptrdiff_t stride = job->now->stride;
    const int16_t *vx = uj_plane_row(&job->now[UJ_SURFACE_X], y0);
    const int16_t *vy = uj_plane_row(&job->now[UJ_SURFACE_Y], y0);
    const UjPlane *then = job->then;
    const int half = UJ_SUBPEL / 2;

    for (int c = 0, x0 = 0; x0 < then->width; c++, x0 += UJ_CELL) {
        if (uj_max(s->extent[0][c], s->extent[1][c]) <= half) {
            const ptrdiff_t from =
                uj_plane_at(then, x0, y0, s->middle[0][c] + half, s->middle[1][c] + half) -
                then->data;

            for (int i = 0; i < UJ_NB_SURFACE; i++)
                for (int y = 0; y < UJ_CELL; y++)
                    memcpy(s->strip[i] + y * stride + x0, then[i].data + from + y * stride,
                           UJ_CELL * sizeof(int16_t));
            continue;
        }
        for (int n = 0; n < UJ_CELL_AREA; n++) {
            const int x = x0 + n % UJ_CELL, y = n / UJ_CELL;
            const ptrdiff_t at = y * stride + x;
            const ptrdiff_t from =
                uj_plane_at(then, x, y0 + y, vx[at] + half, vy[at] + half) - then->data;

            for (int i = 0; i < UJ_NB_SURFACE; i++)
                s->strip[i][at] = then[i].data[from];
        }
    }
}

/* There is no history of what comes from beyond the picture, or from further than a vector holds.
 */
static void distrust_outside(const Job *job, const Scratch *s, int y0)
{
    const UjPlane *trust = &job->taa->engine->trust;
    const int width = trust->width, height = job->taa->format.height, half = UJ_SUBPEL / 2;

    for (int c = 0, x0 = 0; x0 < width; c++, x0 += UJ_CELL) {
        const int most =
            uj_max(abs(s->middle[0][c]) + s->extent[0][c], abs(s->middle[1][c]) + s->extent[1][c]);
        const int room =
            uj_min(uj_min(x0, width - UJ_CELL - x0), uj_min(y0, height - UJ_CELL - y0));

        for (int n = 0; most >= uj_min(room * UJ_SUBPEL, UJ_MAX_VECTOR) && n < UJ_CELL_AREA; n++) {
            const int x = x0 + n % UJ_CELL, y = y0 + n / UJ_CELL;
            const int vx = uj_plane_row(&job->now[UJ_SURFACE_X], y)[x];
            const int vy = uj_plane_row(&job->now[UJ_SURFACE_Y], y)[x];

            if ((unsigned)(x + ((vx + half) >> UJ_SUBPEL_BITS)) >= (unsigned)width ||
                (unsigned)(y + ((vy + half) >> UJ_SUBPEL_BITS)) >= (unsigned)height ||
                uj_max(abs(vx), abs(vy)) == UJ_MAX_VECTOR)
                uj_plane_row(trust, y)[x] = 0;
        }
    }
}

static void read_band(void *arg, int thread, int row0, int row1)
{
    const Job *job = arg;
    const UjEngine *engine = job->taa->engine;
    const Scratch *s = &engine->scratch[thread];
    const UjField *field = job->field;
    const unsigned select = job->taa->params.select;
    const bool depth = select & UNJAG_TAA_SELECT_DEPTH;
    const UjAgreement agreement = {select & UNJAG_TAA_SELECT_VELOCITY ? VELOCITY_SLACK : 0,
                                   depth ? DEPTH_SLACK : 0, depth ? SLIVER_SPEED : 0,
                                   SLIVER_MEMORY * DEPTH_SLACK, WEAR};
    int16_t *now[UJ_NB_SURFACE], *then[UJ_NB_SURFACE];

    for (int row = row0; row < row1; row++) {
        const int y0 = row * UJ_CELL;

        read_strip(job, s, y0);
        plane_rows(now, job->now, y0);
        summarise(engine, s, (const int16_t *const *)now, job->now);
        for (int c = 0; c < field->width; c++) {
            field->x[row * field->stride + c] = held(s->middle[0][c] + job->jitter[0]);
            field->y[row * field->stride + c] = held(s->middle[1][c] + job->jitter[1]);
        }
        fetch_surfaces(job, s, y0);
        for (int y = 0; y < UJ_CELL; y++) {
            plane_rows(now, job->now, y0 + y);
            strip_rows(then, job, s, y);
            engine->dsp.agree(uj_plane_row(&engine->trust, y0 + y), now,
                              (const int16_t *const *)then, engine->trust.width, agreement);
        }
        distrust_outside(job, s, y0);
    }
}

void uj_engine_read(UnjagTaa *taa, const UjKey *key, const UnjagSideInputs *side)
{
    Job job = job_for(taa, key, side);

    uj_run_bands(&taa->host, job.field->height, 2, read_band, &job);
}

static void adopt_band(void *arg, int thread, int row0, int row1)
{
    const Job *job = arg;
    const UjField *field = job->field;
    const UjPlane *const planes[3] = {&job->now[UJ_SURFACE_X], &job->now[UJ_SURFACE_Y],
                                      &job->taa->engine->trust};

    (void)thread;
    for (int row = row0; row < row1; row++) {
        for (int c = 0; c < field->width; c++) {
            const ptrdiff_t at = row * field->stride + c;
            const int16_t values[3] = {held(field->x[at] - job->jitter[0]),
                                       held(field->y[at] - job->jitter[1]),
                                       field->confidence[at] ? ESTIMATED : UNMATCHED};

            for (int i = 0; i < 3; i++)
                for (int y = 0; y < UJ_CELL; y++)
                    for (int x = 0; x < UJ_CELL; x++)
                        uj_plane_row(planes[i], row * UJ_CELL + y)[c * UJ_CELL + x] = values[i];
        }
    }
}

void uj_engine_adopt(UnjagTaa *taa, const UjKey *key)
{
    Job job = job_for(taa, key, NULL);

    uj_run_bands(&taa->host, job.field->height, 4, adopt_band, &job);
}

/* In place: each sample takes from those after it only. */
UJ_INLINE void average_row(uint8_t *row, const uint8_t *below, int width, int step, int depth)
{
    for (int x = 0; x < width; x++) {
        const int right = uj_min(x + step, width - 1);
        const int sum = uj_get_sample(row, x, depth) + uj_get_sample(row, right, depth) +
                        uj_get_sample(below, x, depth) + uj_get_sample(below, right, depth);

        uj_put_sample(row, x, depth, (sum + 2) >> 2);
    }
}

void uj_engine_quincunx(const UnjagTaa *taa, const UjKey *key)
{
    const UnjagFormat *format = &taa->format;
    float offset[2];

    /* The four samples of this phase around each of the other's. Subsampled chroma is too coarse to
     * be moved by half a pixel. */
    jitter_of(taa, key->number, offset);
    for (int p = 0; offset[0] < 0 && p < 4; p++) {
        const int width = uj_plane_width(format, p), height = uj_plane_height(format, p);

        for (int y = 0; uj_has_plane(format, p) && !uj_shift_x(format, p) && y < height; y++) {
            const int below = uj_min(y + !uj_shift_y(format, p), height - 1);

            average_row(uj_picture_row(&key->smooth, p, y), uj_picture_row(&key->smooth, p, below),
                        width, 1, format->depth);
        }
    }
}

/* A strip of a subsampled plane from the luma plane of a vector's component or of the trust. */
static void decimate(int16_t *restrict dst, const UjPlane *like, const UjPlane *src,
                     const UnjagFormat *format, int y0, int shift)
{
    const int sy = format->log2_chroma_h, width = like->width;

    for (int y = 0; y < UJ_CELL; y++, dst += like->stride) {
        const int16_t *restrict row = uj_plane_row(src, uj_min(y0 + y, like->height - 1) << sy);

        if (format->log2_chroma_w)
            for (int x = 0; x < width; x++)
                dst[x] = (int16_t)((row[2 * x] + shift) >> shift);
        else
            for (int x = 0; x < width; x++)
                dst[x] = (int16_t)((row[x] + shift) >> shift);
        uj_fill_margins(dst, width);
    }
}

void uj_engine_warp(const UnjagTaa *taa, int thread, UjBlend *blend, int p, int row)
{
    const UjEngine *engine = taa->engine;
    const UnjagFormat *format = &taa->format;
    const Scratch *s = &engine->scratch[thread];
    const UjPlane *now = engine->surface[taa->newest & 1], *src = &taa->neighbours->key->plane[p];
    const int y0 = row * UJ_CELL;
    const int16_t *v[2] = {uj_plane_row(&now[UJ_SURFACE_X], y0),
                           uj_plane_row(&now[UJ_SURFACE_Y], y0)};
    const int16_t *cells = blend->trust[0];
    int16_t *warped = taa->scratch[thread].warped[0], *trust = uj_plane_row(&engine->trust, y0);

    if (uj_shift_x(format, p) || uj_shift_y(format, p)) {
        v[0] = s->strip[0];
        v[1] = s->strip[1];
        trust = s->strip[2];
        decimate(s->strip[0], src, &now[UJ_SURFACE_X], format, y0, format->log2_chroma_w);
        decimate(s->strip[1], src, &now[UJ_SURFACE_Y], format, y0, format->log2_chroma_h);
        decimate(trust, src, &engine->trust, format, y0, 0);
    }
    summarise(engine, s, v, src);
    taa->motion.dsp.warp(warped, src->stride, src, s->middle[0], s->middle[1], y0, 0, src->width);
    for (int c = 0, x = 0; x < src->width; c++, x += UJ_CELL) {
        if (!is_even(s, c))
            engine->dsp.warp_pixels(warped + x, src, v[0] + x, v[1] + x, x, y0);
        for (int y = 0; format->alpha && !cells[c] && y < UJ_CELL; y++)
            memset(trust + y * src->stride + x, 0, UJ_CELL * sizeof(*trust));
    }
    for (ptrdiff_t at = 0; at < UJ_CELL * src->stride; at += src->stride) {
        warped[at - 1] = warped[at];
        warped[at + src->width] = warped[at + src->width - 1];
    }
    if (uj_taa_has_feedback(&taa->params)) {
        float offset[2];

        jitter_of(taa, taa->centre->number, offset);
        blend->jitter[0] = (int)(offset[0] * RECENTRE * UJ_ONE / 2) >> uj_shift_x(format, p);
        blend->jitter[1] = (int)(offset[1] * RECENTRE * UJ_ONE / 2) >> uj_shift_y(format, p);
    }
    blend->warped[0] = warped;
    blend->trust[0] = trust;
}
