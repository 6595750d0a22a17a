/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/frames.h"

#include <errno.h>
#include <math.h>
#include <string.h>

static void inherit(UnjagCommon *spatial, const UnjagCommon *common)
{
    spatial->threshold = fmaxf(spatial->threshold, common->threshold);
    spatial->light = common->light;
}

static int open_spatial(UjFrames *frames, const UnjagTaaParams *params)
{
    const UnjagHost *host = &frames->host->callbacks;
    const UnjagCommon *common = &params->common;
    UnjagDlaaParams dlaa;
    UnjagMlaaParams mlaa;
    UnjagSmaaParams smaa;
    UnjagFxaaParams fxaa;

    switch (params->spatial) {
    case UNJAG_TAA_SPATIAL_DLAA:
        unjag_dlaa_defaults(&dlaa, UNJAG_DLAA_DEFAULT);
        inherit(&dlaa.common, common);
        return unjag_dlaa_open(&frames->spatial, host, &frames->format, &dlaa);
    case UNJAG_TAA_SPATIAL_MLAA:
        unjag_mlaa_defaults(&mlaa, UNJAG_MLAA_DEFAULT);
        inherit(&mlaa.common, common);
        return unjag_mlaa_open(&frames->spatial, host, &frames->format, &mlaa);
    case UNJAG_TAA_SPATIAL_SMAA:
        unjag_smaa_defaults(&smaa, UNJAG_SMAA_DEFAULT);
        inherit(&smaa.common, common);
        return unjag_smaa_open(&frames->spatial, host, &frames->format, &smaa);
    case UNJAG_TAA_SPATIAL_FXAA:
        unjag_fxaa_defaults(&fxaa, UNJAG_FXAA_DEFAULT);
        inherit(&fxaa.common, common);
        return unjag_fxaa_open(&frames->spatial, host, &frames->format, &fxaa);
    default:
        return 0;
    }
}

void uj_frames_alloc_planes(const UjFrames *frames, UjPlane plane[3])
{
    for (int p = 0; p < frames->nb_planes; p++)
        plane[p] = uj_alloc_plane(frames->host, uj_plane_width(&frames->format, p),
                                  uj_plane_height(&frames->format, p));
}

UjField uj_frames_alloc_field(const UjFrames *frames)
{
    return uj_alloc_vectors(frames->host, frames->motion.tried);
}

static void alloc_frame(UjFrames *frames, int i)
{
    UjFrame *frame = &frames->ring[i];

    if (i < frames->nb_pictures)
        frames->pictures[i] = uj_alloc_picture(frames->host, &frames->format);
    if (i < UJ_COUNT(frames->coarse))
        frame->pyramid = frames->coarse[i] =
            uj_alloc_pyramid(&frames->motion, frames->motion.levels);
    else
        frame->pyramid = uj_alloc_pyramid(&frames->motion, 1);
    uj_frames_alloc_planes(frames, frame->plane);
    frame->field[UJ_BEFORE] = uj_frames_alloc_field(frames);
    frame->field[UJ_AFTER] = uj_frames_alloc_field(frames);
    frame->twin = uj_alloc_cells(frames->host, frame->field, 1);
    if (frames->format.alpha)
        frame->opacity = uj_alloc_cells(frames->host, frame->field, sizeof(*frame->opacity));
}

int uj_frames_open(UjFrames *frames, UjHost *host, const UnjagFormat *format,
                   const UnjagTaaParams *params)
{
    const bool thorough = params->preset == UNJAG_TAA_BEST || params->preset == UNJAG_TAA_LEARNED;

    *frames = (UjFrames){.host = host,
                         .format = *format,
                         .nb_planes = format->model == UNJAG_MODEL_GRAY ? 1 : 3,
                         .effort = thorough ? UJ_EFFORT_HIGH : UJ_EFFORT_NORMAL,
                         .size = uj_max(2 * params->radius + 1, 2),
                         .nb_pictures = uj_max(params->radius + 1, 2),
                         .causal = !params->radius,
                         .jittered = params->jitter,
                         .has_velocity = params->velocity};
    uj_motion_init(&frames->motion, host, format);
    frames->hints = uj_frames_alloc_field(frames);
    frames->showings = uj_alloc_cells(host, &frames->hints, 1);
    uj_events_init(&frames->events, &frames->motion, false);
    for (int i = 0; i < frames->size; i++)
        alloc_frame(frames, i);
    return host->out_of_memory ? -ENOMEM : open_spatial(frames, params);
}

void uj_frames_close(UjFrames *frames)
{
    unjag_close(&frames->spatial);
}

void uj_frames_hint(UjFrames *frames, const UnjagVector *vector)
{
    const UjField *hints = &frames->hints;
    const UnjagRect r = vector->block;
    const float x = vector->x * UJ_SUBPEL, y = vector->y * UJ_SUBPEL;
    const int64_t right = (int64_t)r.x + r.width, bottom = (int64_t)r.y + r.height;

    if (!(fabsf(x) <= UJ_MAX_VECTOR && fabsf(y) <= UJ_MAX_VECTOR))
        return;
    if (!frames->hinted)
        memset(hints->confidence, 0, hints->stride * hints->height * sizeof(*hints->confidence));
    frames->hinted = true;
    for (int row = uj_max(r.y, 0) / UJ_CELL; row < hints->height && row * UJ_CELL < bottom; row++) {
        for (int c = uj_max(r.x, 0) / UJ_CELL; c < hints->width && c * UJ_CELL < right; c++) {
            hints->x[row * hints->stride + c] = (int16_t)x;
            hints->y[row * hints->stride + c] = (int16_t)y;
            hints->confidence[row * hints->stride + c] = UJ_ONE;
        }
    }
}

void uj_spatial_pass(const UjFrames *frames, const UnjagPicture *dst, const UnjagPicture *src)
{
    if (frames->spatial)
        unjag_filter(frames->spatial, dst, src, NULL);
    else
        uj_copy_rows(&frames->format, dst, src, 0, frames->format.height);
}

/* The place of the next unique frame, with its share of the memory that frames use in turn. */
static UjFrame *next_frame(UjFrames *frames)
{
    const int64_t index = frames->newest + 1;
    UjFrame *frame = uj_frame_at(frames, index);

    frame->spatial = frames->pictures[index % frames->nb_pictures];
    for (int l = 1; l < frames->motion.levels; l++)
        frame->pyramid.level[l] = frames->coarse[index & 1].level[l];
    return frame;
}

/* `next` holds the picture's pyramid, and in its idle luma plane that of a repeat before it. */
static bool is_repeat(UjFrames *frames, UjFrame *next, const UnjagPicture *src, int64_t number)
{
    const UjFrame *last = uj_frame_at(frames, frames->newest);
    const UjPyramid previous = {
        .level = {last->number == number - 1 ? last->pyramid.level[0] : next->plane[0]}};

    frames->repeat = uj_find_repeat(&frames->events, next->field, &next->pyramid, &previous);

    /* A velocity spans one picture, so none in which anything moves may be skipped. */
    const bool repeat = frames->repeat >= (frames->has_velocity ? UJ_REPEAT_ALL : UJ_REPEAT_MOST);

    frames->repeats = repeat ? uj_min(frames->repeats + 1, UJ_MAX_SHOWINGS) : 0;
    if (frames->repeats < UJ_MAX_SHOWINGS)
        return repeat;

    /* A causal filter has shown its result before it can know of a still, so it keeps that for as
     * long as the picture is exactly the same. */
    if (!frames->causal)
        return false;
    uj_spatial_pass(frames, &next->spatial, src);
    return uj_pictures_equal(&frames->format, &next->spatial, &last->spatial);
}

UjFrame *uj_frames_push(UjFrames *frames, const UnjagPicture *src, int64_t number, bool first)
{
    UjFrame *before = uj_frame_at(frames, frames->newest), *frame = next_frame(frames);

    uj_pyramid_build(&frames->motion, &frame->pyramid, src);
    if (first || frames->jittered) {
        uj_events_reset(&frames->events);
        frames->repeat = UJ_REPEAT_NONE;
        frames->repeats = 0;
    } else if (is_repeat(frames, frame, src, number)) {
        uj_swap_planes(&frame->pyramid.level[0], &frame->plane[0]);
        return NULL;
    }
    frames->newest++;
    frame->number = number;
    frame->input = *src;
    frame->linked[UJ_BEFORE] = frame->linked[UJ_AFTER] = false;
    frame->has_twins = false;
    frame->still = frames->repeats > 0 && frames->repeat == UJ_REPEAT_ALL;
    before->still |= frame->still;
    uj_spatial_pass(frames, &frame->spatial, src);
    return frame;
}

static void find_opacity(const UnjagFormat *format, const UjFrame *frame, int row)
{
    const int size = (int)uj_sample_size(format->depth), y0 = row * UJ_CELL;
    const int rows = uj_min(UJ_CELL, format->height - y0);
    const ptrdiff_t stride = frame->spatial.stride[UJ_ALPHA];

    for (int x = 0; x < format->width; x += UJ_CELL) {
        const uint8_t *cell = uj_picture_row(&frame->spatial, UJ_ALPHA, y0) + x * size;
        const size_t bytes = (size_t)uj_min(UJ_CELL, format->width - x) * size;
        bool even = !memcmp(cell, cell + size, bytes - size);

        for (int y = 1; even && y < rows; y++)
            even = !memcmp(cell, cell + y * stride, bytes);
        frame->opacity[row * frame->field->stride + x / UJ_CELL] =
            even ? uj_get_sample(cell, 0, format->depth) : -1;
    }
}

bool uj_has_even_alpha(const UjFrame *frame, const UjFrame *other, const UjField *field, int c,
                       int row)
{
    const ptrdiff_t i = row * field->stride + c;
    const int x = c * UJ_CELL + field->x[i] / UJ_SUBPEL;
    const int y = row * UJ_CELL + field->y[i] / UJ_SUBPEL;
    bool even = frame->opacity[i] >= 0;

    for (int corner = 0; corner < 4; corner++) {
        const ptrdiff_t j = uj_nearest_cell(field, (x + (corner & 1 ? UJ_CELL : -1)) / UJ_CELL,
                                            (y + (corner & 2 ? UJ_CELL : -1)) / UJ_CELL);

        even &= other->opacity[j] == frame->opacity[i];
    }
    return even;
}

static void import_band(void *arg, int thread, int y0, int y1)
{
    UjFrames *frames = arg;
    const UnjagFormat *format = &frames->format;
    const UjFrame *frame = uj_frame_at(frames, frames->newest);

    (void)thread;
    for (int p = 0; p < frames->nb_planes; p++)
        uj_plane_import(&frame->plane[p], &frames->motion.rows, format, &frame->spatial, p,
                        y0 >> uj_shift_y(format, p), uj_ceil_shift(y1, uj_shift_y(format, p)));
    for (int row = y0 / UJ_CELL; frame->opacity && row < uj_cells(y1); row++)
        find_opacity(format, frame, row);
}

void uj_frames_import(UjFrames *frames)
{
    uj_run_bands(frames->host, frames->format.height, 4 * UJ_CELL, import_band, frames);
}

void uj_import_input(const UjFrames *frames, const UjFrame *frame, int16_t *dst, int p, int y,
                     int count)
{
    const UjPlane *like = &frame->plane[p];
    const UjScaling scaling = uj_plane_scaling(&frames->format, p);

    for (int i = 0; i < count; i++)
        frames->motion.rows.import(
            dst + i * like->stride,
            uj_picture_row(&frame->input, p, uj_clip(y + i, 0, like->height - 1)), like->width,
            &scaling);
}

static void find_twins(UjFrames *frames, UjFrame *frame, const UjFrame *before)
{
    const UjField *field = &frame->field[UJ_BEFORE];
    const uint8_t *repeated = uj_repeated_cells(&frames->events, field);
    const int pictures = (int)(frame->number - before->number);

    for (ptrdiff_t i = 0; i < field->height * field->stride; i++) {
        const int earlier = before->has_twins ? frames->showings[i] : 0;

        frames->showings[i] =
            repeated[i] ? (uint8_t)uj_min(earlier + pictures, UJ_MAX_SHOWINGS) : 0;
        frame->twin[i] = repeated[i] && frames->showings[i] < UJ_MAX_SHOWINGS;
    }
    frame->has_twins = true;
}

void uj_frames_link(UjFrames *frames)
{
    UjFrame *frame = uj_frame_at(frames, frames->newest);
    const UjFrame *before = uj_frame_at(frames, frames->newest - 1);
    const UjField *field = &frame->field[UJ_BEFORE];

    uj_motion_estimate(&frames->motion, field, &frame->pyramid, &before->pyramid,
                       frames->hinted ? &frames->hints : NULL, frames->effort);
    frame->linked[UJ_BEFORE] =
        uj_classify(&frames->events, field, uj_coarse_field(&frames->motion, field)) ==
        UJ_EVENT_MOTION;

    /* A sequence's second picture has no earlier motion beside which a part could seem to pause. */
    if (frame->linked[UJ_BEFORE] && !frames->jittered &&
        (frames->repeat != UJ_REPEAT_NONE || !before->linked[UJ_BEFORE]))
        find_twins(frames, frame, before);
}

void uj_frames_link_given(UjFrames *frames)
{
    UjFrame *frame = uj_frame_at(frames, frames->newest);
    const UjField *field = &frame->field[UJ_BEFORE];

    uj_motion_check(&frames->motion, field, &frame->pyramid,
                    &uj_frame_at(frames, frames->newest - 1)->pyramid);
    frame->linked[UJ_BEFORE] = uj_classify(&frames->events, field, field) == UJ_EVENT_MOTION;
}
