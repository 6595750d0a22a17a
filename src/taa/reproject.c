/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reprojection with what a renderer knows. Each picture is sampled at another place within the
 * pixel, the earlier samples are fetched along the velocity, and they are blended in where depth,
 * velocity and colour agree.
 *
 * Velocity excludes the jitter, so the samples that meet in a pixel are spread over its area. A
 * frame's field includes it, as that is how the pictures match. */

#include <string.h>

#include "core/buffer.h"
#include "taa/feedback.h"
#include "taa/merge.h"
#include "taa/reproject_dsp.h"

/* A cell whose vectors are all this close, in 32nds of a pixel, is moved as one. */
#define EVEN_CELL 1

/* See UjTolerances. */
#define VELOCITY_SLACK 64 /* two pixels */
#define DEPTH_SLACK    32 /* about 4% */
#define SLIVER_SPEED   16
#define SLIVER_MEMORY  8 /* pictures */
#define DECAY          550

/* Over 1, since a slope measured across two pixels understates a sharp edge's. */
#define RECENTRE 1.7f

/* Estimated motion errs, so its history is kept shorter. Jitter spoils many a match that is right,
 * so even a cell with no confidence keeps some. */
#define ESTIMATED UJ_Q15(0.8)
#define UNMATCHED UJ_Q15(0.5)

typedef struct Scratch {
    int16_t *strip[UJ_NB_SURFACE]; /* with a row more above and below */
    int16_t *history;              /* a strip */
    int16_t *middle[2], *extent[2];
} Scratch;

typedef struct Reprojection {
    UjFrames *frames;
    const UnjagTaaParams *params;
    UjReprojectDsp dsp;
    UjBufferDsp buffers;
    UjPlane surface[2][UJ_NB_SURFACE]; /* of even and odd frames, down to a whole cell */
    UjPlane agreement;
    bool has_feedback; /* two phases need none: the previous frame has the other */
    UjFeedback feedback;
    Scratch *scratch; /* for each thread */

    const UjFrame *centre, *before; /* the latter is null if there is no history */
} Reprojection;

typedef struct Job {
    const Reprojection *r;
    const UjField *field;
    const UnjagSideInputs *side;
    const UjPlane *now, *then;
    int jitter[2]; /* since the frame before, in 32nds of a pixel */
} Job;

static void alloc_scratch(Scratch *s, UjHost *host, const UjPlane *luma)
{
    for (int i = 0; i < UJ_NB_SURFACE; i++)
        s->strip[i] = uj_alloc_row(host, (int)luma->stride * (UJ_CELL + 2));
    s->history = uj_alloc_strip(host, luma);
    for (int i = 0; i < 2; i++) {
        s->middle[i] = uj_alloc_row(host, uj_cells(luma->width));
        s->extent[i] = uj_alloc_row(host, uj_cells(luma->width));
    }
}

static void *open_reprojection(UjFrames *frames, const UnjagTaaParams *params)
{
    UjHost *host = frames->host;
    Reprojection *r = uj_alloc(host, 1, sizeof(*r));
    const int width = frames->format.width, height = uj_cells(frames->format.height) * UJ_CELL;

    if (!r)
        return NULL;
    r->frames = frames;
    r->params = params;
    uj_reproject_dsp_init(&r->dsp, host->isa);
    uj_buffer_dsp_init(&r->buffers, host->isa);
    for (int i = 0; i < 2 * UJ_NB_SURFACE; i++)
        r->surface[i % 2][i / 2] = uj_alloc_plane(host, width, height);
    r->agreement = uj_alloc_plane(host, width, height);
    r->has_feedback = params->jitter != UNJAG_JITTER_MSAA2;
    if (r->has_feedback)
        uj_feedback_init(&r->feedback, frames, params->feedback);
    r->scratch = uj_alloc(host, host->threads, sizeof(*r->scratch));
    for (int t = 0; r->scratch && t < host->threads; t++)
        alloc_scratch(&r->scratch[t], host, &r->agreement);
    return r;
}

static void jitter_of(const Reprojection *r, int64_t number, float offset[2])
{
    unjag_jitter_offset(r->params->jitter, r->params->phase + number, offset);
}

static Job job_for(const Reprojection *r, const UjFrame *frame, const UnjagSideInputs *side)
{
    const int parity = r->frames->newest & 1;
    Job job = {r, &frame->field[UJ_BEFORE], side, r->surface[parity], r->surface[!parity], {0}};
    float now[2], then[2];

    jitter_of(r, frame->number, now);
    jitter_of(r, frame->number - (frame->number > 0), then);
    for (int i = 0; i < 2; i++)
        job.jitter[i] = (int)lrintf((now[i] - then[i]) * UJ_SUBPEL);
    return job;
}

_Static_assert(UJ_VELOCITY_STEPS == UJ_SUBPEL, "a velocity is read as a vector");

static void read_row(const Job *job, int16_t *const dst[UJ_NB_SURFACE], int y)
{
    const int width = job->r->frames->format.width;

    y = uj_clip(y, 0, job->r->frames->format.height - 1);
    for (int i = 0; i < 2; i++) {
        uj_read_velocity(&job->r->buffers, dst[i], job->side->velocity, i, y, UJ_MAX_VECTOR);
        uj_fill_margins(dst[i], width);
    }
    if (job->r->params->depth) {
        uj_read_depth(&job->r->buffers, dst[UJ_SURFACE_DEPTH], job->side->depth, y);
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
    const bool depth = job->r->params->depth;
    int16_t *raw[UJ_NB_SURFACE], *dst[UJ_NB_SURFACE];

    for (int y = 0; depth && y < UJ_CELL + 2; y++) {
        strip_rows(raw, job, s, y);
        read_row(job, raw, y0 + y - 1);
    }
    for (int y = 0; y < UJ_CELL; y++) {
        strip_rows(raw, job, s, y + 1);
        plane_rows(dst, job->now, y0 + y);
        if (depth)
            job->r->dsp.dilate(dst, (const int16_t *const *)raw, job->now->stride, job->now->width);
        else
            read_row(job, dst, y0 + y);
        for (int i = 0; i < UJ_NB_SURFACE; i++) {
            uj_fill_margins(dst[i], job->now->width);
            uj_plane_pad(&job->now[i], y0 + y);
        }
    }
}

static void summarise(const Reprojection *r, const Scratch *s, const int16_t *const v[2],
                      const UjPlane *like)
{
    for (int i = 0; i < 2; i++)
        r->dsp.summarise(s->middle[i], s->extent[i], v[i], like->stride, like->width);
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
static void drop_outside(const Job *job, const Scratch *s, int y0)
{
    const UjPlane *agreement = &job->r->agreement;
    const int width = agreement->width, height = job->r->frames->format.height,
              half = UJ_SUBPEL / 2;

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
                uj_plane_row(agreement, y)[x] = 0;
        }
    }
}

static void read_band(void *arg, int thread, int row0, int row1)
{
    const Job *job = arg;

    for (int row = row0; row < row1; row++)
        read_strip(job, &job->r->scratch[thread], row * UJ_CELL);
}

static void compare_band(void *arg, int thread, int row0, int row1)
{
    const Job *job = arg;
    const Reprojection *r = job->r;
    const Scratch *s = &r->scratch[thread];
    const UjField *field = job->field;
    const unsigned select = job->r->params->select;
    const bool depth = select & UNJAG_TAA_SELECT_DEPTH;
    const UjTolerances limits = {select & UNJAG_TAA_SELECT_VELOCITY ? VELOCITY_SLACK : 0,
                                 depth ? DEPTH_SLACK : 0, depth ? SLIVER_SPEED : 0,
                                 SLIVER_MEMORY * DEPTH_SLACK, DECAY};
    int16_t *now[UJ_NB_SURFACE], *then[UJ_NB_SURFACE];

    for (int row = row0; row < row1; row++) {
        const int y0 = row * UJ_CELL;

        read_strip(job, s, y0);
        plane_rows(now, job->now, y0);
        summarise(r, s, (const int16_t *const *)now, job->now);
        for (int c = 0; c < field->width; c++) {
            field->x[row * field->stride + c] = uj_clip_vector(s->middle[0][c] + job->jitter[0]);
            field->y[row * field->stride + c] = uj_clip_vector(s->middle[1][c] + job->jitter[1]);
        }
        fetch_surfaces(job, s, y0);
        for (int y = 0; y < UJ_CELL; y++) {
            plane_rows(now, job->now, y0 + y);
            strip_rows(then, job, s, y);
            r->dsp.agree(uj_plane_row(&r->agreement, y0 + y), now, (const int16_t *const *)then,
                         r->agreement.width, limits);
        }
        drop_outside(job, s, y0);
    }
}

UJ_INLINE void fill_cell(const UjPlane *plane, int c, int row, int16_t value)
{
    for (int y = 0; y < UJ_CELL; y++)
        for (int x = 0; x < UJ_CELL; x++)
            uj_plane_row(plane, row * UJ_CELL + y)[c * UJ_CELL + x] = value;
}

/* Takes the field that was estimated in place of a velocity. */
static void adopt_band(void *arg, int thread, int row0, int row1)
{
    const Job *job = arg;
    const UjField *field = job->field;
    const UjPlane *const planes[3] = {&job->now[UJ_SURFACE_X], &job->now[UJ_SURFACE_Y],
                                      &job->r->agreement};

    (void)thread;
    for (int row = row0; row < row1; row++) {
        for (int c = 0; c < field->width; c++) {
            const ptrdiff_t at = row * field->stride + c;
            const int16_t values[3] = {uj_clip_vector(field->x[at] - job->jitter[0]),
                                       uj_clip_vector(field->y[at] - job->jitter[1]),
                                       field->confidence[at] ? ESTIMATED : UNMATCHED};

            for (int i = 0; i < 3; i++)
                fill_cell(planes[i], c, row, values[i]);
        }
    }
}

static void drop_uneven_alpha(const Reprojection *r, const UjFrame *frame, const UjFrame *before)
{
    const UjField *field = &frame->field[UJ_BEFORE];

    for (int row = 0; row < field->height; row++)
        for (int c = 0; c < field->width; c++)
            if (!uj_has_even_alpha(frame, before, field, c, row))
                fill_cell(&r->agreement, c, row, 0);
}

static void follow_velocity(const Reprojection *r, Job *job, const UjFrame *frame, bool follows)
{
    /* Velocity does not tell of a cut, so it is checked against the pictures too. */
    if (follows) {
        uj_run_bands(r->frames->host, job->field->height, 2, compare_band, job);
        uj_frames_link_given(r->frames);
    }

    /* Comparing leaves slivers of the earlier surfaces in these, which must not cross a cut. */
    if (!frame->linked[UJ_BEFORE])
        uj_run_bands(r->frames->host, job->field->height, 2, read_band, job);
}

static void add_frame(void *context, UjFrame *frame, UjFrame *before, const UnjagSideInputs *side)
{
    Reprojection *r = context;
    Job job = job_for(r, frame, side);

    if (r->params->velocity) {
        follow_velocity(r, &job, frame, before);
    } else if (before) {
        uj_frames_link(r->frames);
        uj_run_bands(r->frames->host, job.field->height, 4, adopt_band, &job);
    }
    if (before && frame->opacity)
        drop_uneven_alpha(r, frame, before);
    if (r->has_feedback)
        uj_feedback_advance(&r->feedback, frame, before);
}

static void select_frame(void *context, int64_t index)
{
    Reprojection *r = context;

    r->centre = uj_frame_at(r->frames, index);
    r->before = r->centre->linked[UJ_BEFORE] ? uj_frame_at(r->frames, index - 1) : NULL;
}

/* In place: each sample takes from those after it only. */
UJ_INLINE void average_row(uint8_t *row, const uint8_t *below, int width, UjStorage s)
{
    for (int x = 0; x < width; x++) {
        const int right = uj_min(x + 1, width - 1);
        const int sum = uj_read(row, x, s) + uj_read(row, right, s) + uj_read(below, x, s) +
                        uj_read(below, right, s);

        uj_write(row, x, s, (sum + 2) >> 2);
    }
}

static void quincunx(void *context, const UjFrame *frame)
{
    const Reprojection *r = context;
    const UnjagFormat *format = &r->frames->format;
    float offset[2];

    /* The four samples of this phase around each of the other's. Subsampled chroma is too coarse to
     * be moved by half a pixel. */
    jitter_of(r, frame->number, offset);
    for (int p = 0; r->params->quincunx && offset[0] < 0 && p < 4; p++) {
        const int width = uj_plane_width(format, p), height = uj_plane_height(format, p);

        for (int y = 0; uj_has_plane(format, p) && !uj_shift_x(format, p) && y < height; y++) {
            const int below = uj_min(y + !uj_shift_y(format, p), height - 1);

            average_row(uj_picture_row(&frame->spatial, p, y),
                        uj_picture_row(&frame->spatial, p, below), width, uj_storage(format, p));
        }
    }
}

/* A strip of a subsampled plane from the luma plane of a vector's component or of the agreement. */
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

/* Moves the history onto a strip, and points `a` at that and at its agreement. */
static void warp_history(const Reprojection *r, const Scratch *s, UjAccumulation *a, int p, int y0)
{
    const UnjagFormat *format = &r->frames->format;
    const UjPlane *now = r->surface[r->frames->newest & 1], *src = &r->before->plane[p];
    const int16_t *v[2] = {uj_plane_row(&now[UJ_SURFACE_X], y0),
                           uj_plane_row(&now[UJ_SURFACE_Y], y0)};
    int16_t *history = s->history;

    a->history = history;
    a->agreement = uj_plane_row(&r->agreement, y0);
    if (uj_shift_x(format, p) || uj_shift_y(format, p)) {
        decimate(s->strip[0], src, &now[UJ_SURFACE_X], format, y0, format->log2_chroma_w);
        decimate(s->strip[1], src, &now[UJ_SURFACE_Y], format, y0, format->log2_chroma_h);
        decimate(s->strip[2], src, &r->agreement, format, y0, 0);
        v[0] = s->strip[0];
        v[1] = s->strip[1];
        a->agreement = s->strip[2];
    }
    summarise(r, s, v, src);
    r->frames->motion.dsp.warp(history, src->stride, src, s->middle[0], s->middle[1], y0, 0,
                               src->width);
    for (int c = 0, x = 0; x < src->width; c++, x += UJ_CELL)
        if (!is_even(s, c))
            r->dsp.warp_pixels(history + x, src, v[0] + x, v[1] + x, x, y0);
    for (ptrdiff_t at = 0; at < UJ_CELL * src->stride; at += src->stride) {
        history[at - 1] = history[at];
        history[at + src->width] = history[at + src->width - 1];
    }
}

static void accumulate_strip(const Reprojection *r, int thread, const UjStrip *strip)
{
    const UnjagFormat *format = &r->frames->format;
    const UnjagCommon *common = &r->params->common;
    const int p = strip->plane, y0 = strip->row * UJ_CELL;
    const UjPlane *plane = &r->centre->plane[p];
    const float share = r->has_feedback ? uj_feedback_share(&r->feedback) : 0.5f;
    UjAccumulation a = {
        .stride = plane->stride,
        .width = plane->width,
        .centre = uj_plane_row(plane, y0),
        .own = (int)((1 - share) * UJ_FULL_WEIGHT),
        .threshold = uj_plane_threshold(common, format, p),
        .clamp = r->params->select & UNJAG_TAA_SELECT_COLOR,
        .light = uj_light(uj_is_chroma(format, p) ? UNJAG_LIGHT_LINEAR : common->light, format)};

    if (r->has_feedback) {
        float offset[2];

        jitter_of(r, r->centre->number, offset);
        a.jitter[0] = (int)(offset[0] * RECENTRE * UJ_ONE / 2) >> uj_shift_x(format, p);
        a.jitter[1] = (int)(offset[1] * RECENTRE * UJ_ONE / 2) >> uj_shift_y(format, p);
    }
    warp_history(r, &r->scratch[thread], &a, p, y0);
    r->dsp.accumulate(strip->change, strip->share, &a);
    for (int x = 0; x < a.width; x += UJ_BLOCK)
        strip->spans->start[strip->spans->count++] = x;
}

static void merge_strip(void *context, int thread, const UjStrip *strip)
{
    const Reprojection *r = context;

    if (r->before)
        accumulate_strip(r, thread, strip);
}

static void keep_strip(void *context, const UjStrip *strip)
{
    const Reprojection *r = context;

    if (r->has_feedback)
        uj_feedback_keep(&r->feedback, r->centre, strip);
}

const UjMode uj_reprojection_mode = {.open = open_reprojection,
                                     .prefilter = quincunx,
                                     .add = add_frame,
                                     .select = select_frame,
                                     .merge = merge_strip,
                                     .keep = keep_strip};
