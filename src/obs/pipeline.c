/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pipeline.h"

#include <inttypes.h>

#include "canvas.h"
#include "log.h"
#include "pace.h"

#define NB_SLOTS (DELAY + 1)

typedef enum Stage {
    IDLE,
    STAGED, /* the GPU is copying the picture to the surface */
    MAPPED, /* the surface and the result are lent to the worker */
} Stage;

/* Frame n has slot n % NB_SLOTS. A slow worker may still hold the job of an earlier frame there,
 * and frame n then goes without. */
typedef struct Slot {
    gs_texrender_t *picture;
    bool is_awaited; /* the frame was not captured in a rest */

    Stage stage;
    Job job;
    gs_stagesurf_t *surface; /* these two have the job's format */
    gs_texture_t *result;
} Slot;

struct Pipeline {
    obs_source_t *filter;
    Settings settings;
    Worker *worker;
    Canvas canvas;
    Pace pace;

    /* Frames `first` to `last` were captured without a break, in this format. */
    int64_t now, first, last;
    RgbaFormat format;
    Slot slots[NB_SLOTS];
    gs_texture_t *shown; /* at frame `last`; null to draw the target as it is */

    int64_t nb_shown, nb_filtered;
};

static void free_surfaces(Slot *slot)
{
    gs_stagesurface_destroy(slot->surface);
    gs_texture_destroy(slot->result);
}

/* Takes back what the worker is done with. Unmapping uploads the result. */
static void reclaim(Slot *slot)
{
    if (slot->stage == MAPPED && slot->job.is_finished) {
        gs_stagesurface_unmap(slot->surface);
        gs_texture_unmap(slot->result);
        slot->stage = IDLE;
    }
}

static void abandon_jobs(Pipeline *p)
{
    for (Slot *slot = p->slots; slot < p->slots + NB_SLOTS; slot++) {
        slot->job.is_cancelled = true;
        if (slot->stage == STAGED)
            slot->stage = IDLE;
    }
}

static void stage(const Pipeline *p, Slot *slot)
{
    const RgbaFormat *f = &p->format;
    Job *job = &slot->job;

    if (!rgba_same_format(&job->format, f)) {
        const enum gs_color_format format = canvas_texture_format(f);

        free_surfaces(slot);
        slot->surface = gs_stagesurface_create(f->width, f->height, format);
        slot->result = gs_texture_create(f->width, f->height, format, 1, NULL, GS_DYNAMIC);
    }
    job->format = *f;
    job->settings = p->settings;
    job->number = p->now;
    job->has_result = false;
    if (slot->surface && slot->result) {
        gs_stage_texture(slot->surface, gs_texrender_get_texture(slot->picture));
        slot->stage = STAGED;
    }
}

static void submit(const Pipeline *p, Slot *slot)
{
    uint8_t *in, *out;
    uint32_t in_stride, out_stride;

    slot->stage = IDLE;
    if (!gs_stagesurface_map(slot->surface, &in, &in_stride))
        return;
    if (!gs_texture_map(slot->result, &out, &out_stride)) {
        gs_stagesurface_unmap(slot->surface);
        return;
    }
    slot->job.frame = (RgbaFrame){in, out, in_stride, out_stride};
    slot->stage = MAPPED;
    worker_submit(p->worker, &slot->job);
}

static void keep_pace(Pipeline *p, bool is_late)
{
    const RgbaSettings *s = &p->settings.filter;
    const PaceChange change = pace_count(&p->pace, p->now, is_late);

    if (change == PACE_RESTS)
        filter_log(p->filter, LOG_WARNING,
                   "cannot keep up: %d frames were late from %s (%s) at %dx%d on %d thread(s), so "
                   "the next %d pass unfiltered. Choose a faster filter or more threads.",
                   PACE_LATE, s->method->name, s->method->presets[s->preset], p->format.width,
                   p->format.height, p->settings.threads, p->pace.rest);
    else if (change == PACE_RECOVERED)
        filter_log(p->filter, LOG_INFO, "has kept up for %d frames", PACE_WINDOW);
}

/* What to show of the frame that is due. */
static gs_texture_t *collect(Pipeline *p, int64_t number)
{
    Slot *slot = &p->slots[number % NB_SLOTS];

    reclaim(slot);

    const bool is_back = slot->stage == IDLE && slot->job.number == number;
    const bool is_filtered = is_back && slot->job.has_result;

    slot->job.is_cancelled = true;
    if (slot->is_awaited)
        keep_pace(p, !is_back);
    p->nb_shown++;
    p->nb_filtered += is_filtered;
    return is_filtered ? slot->result : gs_texrender_get_texture(slot->picture);
}

/* Moves every frame one step on, and returns the texture to show, or null. */
static gs_texture_t *advance(Pipeline *p)
{
    const RgbaFormat format = canvas_format(p->filter);
    Slot *slot = &p->slots[p->now % NB_SLOTS];
    Slot *previous = &p->slots[(p->now + NB_SLOTS - 1) % NB_SLOTS];

    /* Frames from before the source was hidden or resized are never shown. */
    if (!p->shown || p->now != p->last + 1 || !rgba_same_format(&format, &p->format)) {
        abandon_jobs(p);
        p->first = p->now;
        p->format = format;
    }
    if (previous->stage == STAGED)
        submit(p, previous);
    if (!canvas_capture(&p->canvas, p->filter, &format, &slot->picture))
        return NULL;

    reclaim(slot);
    slot->is_awaited = p->now >= p->pace.rest_end;
    if (slot->is_awaited && slot->stage == IDLE)
        stage(p, slot);

    /* The first frame stands while the others catch up, so time never runs back. */
    if (p->now - DELAY < p->first)
        return gs_texrender_get_texture(p->slots[p->first % NB_SLOTS].picture);
    return collect(p, p->now - DELAY);
}

void pipeline_render(Pipeline *p)
{
    if (p->last != p->now) {
        p->shown = advance(p);
        p->last = p->now;
    }
    if (p->shown)
        canvas_draw(&p->canvas, &p->format, p->shown);
    else
        canvas_draw_target(p->filter);
}

void pipeline_tick(Pipeline *p)
{
    p->now++;
}

void pipeline_configure(Pipeline *p, const Settings *settings)
{
    p->settings = *settings;
    p->pace = (Pace){0};
}

Pipeline *pipeline_create(obs_source_t *filter)
{
    Worker *worker = worker_create(filter);

    if (!worker) {
        filter_log(filter, LOG_ERROR, "%s", "cannot start a thread");
        return NULL;
    }
    return bmemdup(&(Pipeline){.filter = filter, .worker = worker}, sizeof(Pipeline));
}

void pipeline_destroy(Pipeline *p)
{
    abandon_jobs(p);
    worker_destroy(p->worker);
    if (p->nb_shown)
        filter_log(p->filter, LOG_INFO, "filtered %" PRId64 " of %" PRId64 " frames",
                   p->nb_filtered, p->nb_shown);

    obs_enter_graphics();
    for (Slot *slot = p->slots; slot < p->slots + NB_SLOTS; slot++) {
        reclaim(slot);
        free_surfaces(slot);
        gs_texrender_destroy(slot->picture);
    }
    canvas_free(&p->canvas);
    obs_leave_graphics();
    bfree(p);
}
