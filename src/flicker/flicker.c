/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The flicker meter. Warping error alone rewards blur, which takes away the error along with the
 * picture. So the error is set against the texture that two pictures share: blur shrinks both
 * alike, and only removing aliasing shrinks one without the other. */

#include "unjag_flicker.h"

#include <string.h>

#include "core/check.h"
#include "core/paint.h"
#include "flicker/flicker_select.h"
#include "flicker/pulse.h"
#include "flicker/tally.h"
#include "motion/events.h"

/* A band reads a row beyond each end, and warps a row of cells there, so short ones are dear. */
#define MIN_BAND (4 * UJ_CELL)

/* Three rows of cells: the one being judged, and one on either side. */
#define RING (3 * UJ_CELL)

/* A fade moves every pixel and rounds it anew, so standing still explains none. */
#define FADE_ALLOWANCE (UJ_CODE_VALUE / 2)

/* The flicker at which the heat map is fully red; it is yellow at twice that, then white. */
#define HEAT_STEP (8 * UJ_CODE_VALUE)

/* The height of a pulse at which it is fully green. */
#define FULL_PULSE (16 * UJ_CODE_VALUE)

typedef struct Scratch {
    UjPlane ring; /* RING rows of the picture, and as many of the one before, warped */
    int16_t *gbr[3], *mask, *heat;
    uint32_t *looked, *matched, *judged;
    int nb_looked, nb_judged; /* the bits set in those */
    UjTally tally;
} Scratch;

struct UnjagFlicker {
    UjHost host;
    UnjagFormat format;
    bool with_reference;
    UjSelection selection;
    UjRowDsp rows;
    UjFlickerDsp dsp;
    Scratch *scratch; /* for each thread */

    bool started;
    UjPlane last; /* luma of the picture before */
    UjPulses pulses;

    /* With a reference. */
    UjPlane last_error;

    /* Without. */
    UjMotion motion;
    UjPyramid pyramid, last_pyramid;
    UjField field;
    UjEvents events;
    bool fading;
    const uint8_t *repeated; /* null, or the cells that only repeat the picture before */
};

typedef struct Job {
    UnjagFlicker *meter;
    const UnjagFlickerInputs *inputs;
    const UnjagPicture *heatmap;
    UnjagFlickerStatus status; /* as far as is known before the pixels are judged */
    double light;
} Job;

int unjag_flicker_defaults(UnjagFlickerParams *params)
{
    if (!params)
        return -EINVAL;
    *params = (UnjagFlickerParams){0};
    return 0;
}

static void alloc_scratch(Scratch *scratch, UjHost *host, int width)
{
    scratch->ring = uj_alloc_plane(host, width, 2 * RING);
    for (int i = 0; i < 3; i++)
        scratch->gbr[i] = uj_alloc_row(host, width);
    scratch->mask = uj_alloc_row(host, width);
    scratch->heat = uj_alloc_row(host, width);
    scratch->looked = uj_alloc(host, uj_blocks(width), sizeof(uint32_t));
    scratch->matched = uj_alloc(host, uj_blocks(width), sizeof(uint32_t));
    scratch->judged = uj_alloc(host, uj_blocks(width), sizeof(uint32_t));
}

static void set_up(UnjagFlicker *m, const UnjagFlickerParams *params)
{
    const int width = m->format.width, height = m->format.height;
    UjHost *host = &m->host;

    uj_row_dsp_init(&m->rows, host->isa);
    uj_flicker_dsp_init(&m->dsp, host->isa);
    m->selection = uj_alloc_selection(host, &m->format, params);
    uj_pulses_init(&m->pulses, host, &m->format, &m->selection);
    m->scratch = uj_alloc(host, host->threads, sizeof(*m->scratch));
    for (int t = 0; m->scratch && t < host->threads; t++)
        alloc_scratch(&m->scratch[t], host, width);

    m->last = uj_alloc_plane(host, width, height);
    if (m->with_reference) {
        m->last_error = uj_alloc_plane(host, width, height);
        return;
    }
    uj_motion_init(&m->motion, host, &m->format);
    m->pyramid = uj_alloc_pyramid(&m->motion, m->motion.levels);
    m->last_pyramid = uj_alloc_pyramid(&m->motion, m->motion.levels);
    uj_events_init(&m->events, &m->motion, true);
    m->field = uj_alloc_field(host, width, height);
}

int unjag_flicker_open(UnjagFlicker **meter, const UnjagHost *host, const UnjagFormat *format,
                       const UnjagFlickerParams *params)
{
    UjHost own;

    if (!meter)
        return uj_refuse(host, "There is nowhere to put the meter.");
    *meter = NULL;
    if (!params)
        return uj_refuse(host, "The parameters are null.");
    if (uj_check_format(host, format) || uj_check_rects(host, "region", &params->region, 1) ||
        uj_check_rects(host, "spare", params->spare, params->nb_spare) || uj_host_init(&own, host))
        return -EINVAL;

    UnjagFlicker *m = uj_alloc(&own, 1, sizeof(*m));

    if (!m)
        return -ENOMEM;
    *m = (UnjagFlicker){.host = own, .format = *format, .with_reference = params->reference};
    set_up(m, params);
    if (m->host.out_of_memory) {
        uj_host_free(&m->host);
        return -ENOMEM;
    }
    *meter = m;
    return 0;
}

void unjag_flicker_reset(UnjagFlicker *meter)
{
    if (!meter)
        return;
    meter->started = false;
    if (!meter->with_reference)
        uj_events_reset(&meter->events);
}

void unjag_flicker_close(UnjagFlicker **meter)
{
    if (meter && *meter) {
        uj_host_free(&(*meter)->host);
        *meter = NULL;
    }
}

/* Fills scratch->looked for row y, and scratch->judged with as much of it as is matched. */
static void select_pixels(const Job *job, Scratch *scratch, int y)
{
    const UnjagFlicker *m = job->meter;
    const int width = m->format.width;

    /* With everything selected, the rows of a cell are all alike. */
    if (y % UJ_CELL == 0 || job->inputs->mask || !uj_selects_all(&m->selection)) {
        uj_select_row(scratch->looked, scratch->mask, &m->selection, job->inputs->mask, y);
        for (int b = 0; b < uj_blocks(width); b++)
            scratch->judged[b] = scratch->looked[b] & scratch->matched[b];
        scratch->nb_looked = uj_count_bits(scratch->looked, width);
        scratch->nb_judged = uj_count_bits(scratch->judged, width);
    }
    scratch->tally.looked += scratch->nb_looked;
    scratch->tally.judged += scratch->nb_judged;
}

/* The picture in dim grey, blue where it was not judged and green where it pulses, under a glow
 * like hot metal's. */
static void paint_heat(const Job *job, const Scratch *scratch, const int16_t *luma, int y)
{
    const UjPulses *pulses = &job->meter->pulses;
    int16_t *const *colour = scratch->gbr;

    if (!job->heatmap)
        return;
    for (int x = 0; x < job->meter->format.width; x++) {
        const bool judged = uj_bit(scratch->judged, x);
        const int grey = uj_min(luma[x], UJ_WHITE) * (UJ_ONE / 3) / UJ_WHITE;
        const int glow = judged ? scratch->heat[x] * UJ_ONE / HEAT_STEP : 0;
        const int green = uj_min(grey + uj_pulse_at(pulses, x, y) * UJ_ONE / FULL_PULSE, UJ_ONE);

        colour[UJ_RED][x] = (int16_t)uj_min(grey + glow, UJ_ONE);
        colour[UJ_GREEN][x] = (int16_t)uj_clip(grey + glow - UJ_ONE, green, UJ_ONE);
        colour[UJ_BLUE][x] =
            (int16_t)uj_clip(grey + glow - 2 * UJ_ONE, judged ? grey : grey + UJ_ONE / 4, UJ_ONE);
    }
    uj_paint_row(&job->meter->format, job->heatmap, y, colour);
}

/* Row y of a picture whose rows take turns in `size` rows of the ring, from row `base` on. */
static int16_t *ring_row(const Scratch *scratch, int base, int size, int y)
{
    return uj_plane_row(&scratch->ring, base + y % size);
}

static UjRowTriple ring_rows(const Scratch *scratch, int base, int size, int y, int height)
{
    return (UjRowTriple){ring_row(scratch, base, size, uj_max(y - 1, 0)),
                         ring_row(scratch, base, size, y),
                         ring_row(scratch, base, size, uj_min(y + 1, height - 1))};
}

/* ---- With a reference ---- */

static void drift_band(void *arg, int thread, int y0, int y1)
{
    const Job *job = arg;
    const UnjagFlicker *m = job->meter;
    const UnjagFlickerInputs *in = job->inputs;
    const UnjagFormat *true_format = in->reference_format ? in->reference_format : &m->format;
    const int width = m->format.width, height = m->format.height;
    Scratch *scratch = &m->scratch[thread];

    memset(scratch->matched, m->started ? UINT8_MAX : 0, uj_blocks(width) * sizeof(uint32_t));
    for (int y = y0, next = uj_max(y0 - 1, 0); y < y1; y++) {
        const UjRowTriple now = ring_rows(scratch, 0, 3, y, height);
        const UjRowTriple truth = ring_rows(scratch, 3, 3, y, height);

        for (; next < uj_min(y + 2, height); next++) {
            uj_import_luma(ring_row(scratch, 0, 3, next), scratch->gbr, &m->rows, &m->format,
                           in->picture, next);
            uj_import_luma(ring_row(scratch, 3, 3, next), scratch->gbr, &m->rows, true_format,
                           in->reference, next);
        }
        select_pixels(job, scratch, y);
        m->dsp.drift(&scratch->tally.drift, scratch->heat, scratch->judged, &now, &truth,
                     uj_plane_row(&m->last, y), uj_plane_row(&m->last_error, y), width);
        paint_heat(job, scratch, now.row, y);
    }
}

static void compare_with_reference(void *arg)
{
    Job *job = arg;
    UnjagFlicker *m = job->meter;

    job->light = uj_pulses_measure(&m->pulses, job->inputs, job->status, NULL, NULL);
    uj_run_bands(&m->host, m->format.height, MIN_BAND, drift_band, job);
}

/* ---- Without ---- */

/* Puts a row of cells in the ring, from this picture and from the one before. */
static void fetch_cells(const Job *job, const Scratch *scratch, int row)
{
    const UnjagFlicker *m = job->meter;
    const ptrdiff_t stride = scratch->ring.stride;
    int16_t *now = ring_row(scratch, 0, RING, row * UJ_CELL);
    int16_t *warped = ring_row(scratch, RING, RING, row * UJ_CELL);

    for (int y = 0; y < UJ_CELL; y++)
        uj_import_luma(now + y * stride, scratch->gbr, &m->rows, &m->format, job->inputs->picture,
                       uj_min(row * UJ_CELL + y, m->format.height - 1));
    uj_warp(&m->motion, warped, stride, &m->last, &m->field, row);
    m->dsp.relight(warped, now, stride, m->format.width);
    for (int y = 0; y < UJ_CELL; y++)
        uj_fill_margins(warped + y * stride, m->format.width);
}

static void unexplained_band(void *arg, int thread, int y0, int y1)
{
    const Job *job = arg;
    const UnjagFlicker *m = job->meter;
    const int width = m->format.width, height = m->format.height;
    Scratch *scratch = &m->scratch[thread];

    for (int y = y0, next = uj_max(y0 - 1, 0) / UJ_CELL; y < y1; y++) {
        const UjRowTriple now = ring_rows(scratch, 0, RING, y, height);
        const UjRowTriple warped = ring_rows(scratch, RING, RING, y, height);

        for (; next * UJ_CELL < uj_min(y + 2, height); next++)
            fetch_cells(job, scratch, next);
        if (y % UJ_CELL == 0)
            uj_select_matched(scratch->matched, &m->field, m->repeated, y / UJ_CELL, width, height);
        select_pixels(job, scratch, y);
        m->dsp.unexplained(&scratch->tally.rows[y % UJ_CODING_BLOCK], scratch->heat,
                           scratch->judged, &now, &warped, uj_plane_row(&m->last, y),
                           m->fading ? FADE_ALLOWANCE : 0, width);
        paint_heat(job, scratch, now.row, y);
    }
}

/* Keeps the picture's luma for the next, and paints it if judging it has not. */
static void keep_band(void *arg, int thread, int y0, int y1)
{
    const Job *job = arg;
    const UnjagFlicker *m = job->meter;
    const Scratch *scratch = &m->scratch[thread];

    memset(scratch->judged, 0, uj_blocks(m->format.width) * sizeof(uint32_t));
    for (int y = y0; y < y1; y++) {
        int16_t *luma = uj_plane_row(&m->last, y);

        uj_import_luma(luma, scratch->gbr, &m->rows, &m->format, job->inputs->picture, y);
        uj_plane_pad(&m->last, y);
        if (job->status != UNJAG_FLICKER_JUDGED)
            paint_heat(job, scratch, luma, y);
    }
}

/* Leaves the motion from this picture to the one before in m->field, if there is any to judge. */
static UnjagFlickerStatus find_motion(UnjagFlicker *m, const UnjagPicture *picture)
{
    uj_pyramid_build(&m->motion, &m->pyramid, picture);
    if (!m->started)
        return UNJAG_FLICKER_FIRST;

    const UjRepeat repeat = uj_find_repeat(&m->events, &m->field, &m->pyramid, &m->last_pyramid);

    if (repeat >= UJ_REPEAT_MOST)
        return UNJAG_FLICKER_REPEAT;
    uj_motion_estimate(&m->motion, &m->field, &m->pyramid, &m->last_pyramid, NULL,
                       UJ_EFFORT_NORMAL);

    const UjEvent event =
        uj_classify(&m->events, &m->field, uj_coarse_field(&m->motion, &m->field));

    if (event == UJ_EVENT_CUT)
        return UNJAG_FLICKER_CUT;
    m->fading = event == UJ_EVENT_FADE;
    m->repeated = repeat == UJ_REPEAT_PART ? uj_repeated_cells(&m->events, &m->field) : NULL;
    return UNJAG_FLICKER_JUDGED;
}

static void follow_motion(void *arg)
{
    Job *job = arg;
    UnjagFlicker *m = job->meter;
    const UjPyramid pyramid = m->pyramid;

    job->status = find_motion(m, job->inputs->picture);
    job->light = uj_pulses_measure(&m->pulses, job->inputs, job->status, &m->motion,
                                   job->status == UNJAG_FLICKER_REPEAT ? NULL : &m->field);
    if (job->status == UNJAG_FLICKER_JUDGED)
        uj_run_bands(&m->host, m->format.height, MIN_BAND, unexplained_band, job);
    uj_run_bands(&m->host, m->format.height, MIN_BAND, keep_band, job);

    m->pyramid = m->last_pyramid;
    m->last_pyramid = pyramid;
}

/* ---- Both ---- */

static UnjagFlickerResult conclude(const UnjagFlicker *m, UnjagFlickerStatus status)
{
    UjTally all = {0};

    for (int t = 0; t < m->host.threads; t++)
        uj_move_tally(&all, &m->scratch[t].tally);
    if (status != UNJAG_FLICKER_JUDGED)
        return (UnjagFlickerResult){.status = status};
    return uj_score_tally(&all, m->with_reference);
}

static int check_inputs(const UnjagFlicker *m, const UnjagFlickerInputs *in)
{
    const UnjagHost *host = &m->host.callbacks;
    const UnjagFormat *format = in->reference_format ? in->reference_format : &m->format;

    if (uj_check_picture(host, "measured", &m->format, in->picture) ||
        uj_check_mask(host, in->mask))
        return -EINVAL;
    if (!m->with_reference)
        return in->reference ? uj_refuse(host, "The meter was opened without a reference.") : 0;
    if (uj_check_format(host, format))
        return -EINVAL;
    if (format->width != m->format.width || format->height != m->format.height)
        return uj_refuse(host, "The reference is %dx%d, but must have the picture's size, %dx%d.",
                         format->width, format->height, m->format.width, m->format.height);
    return uj_check_picture(host, "reference", format, in->reference);
}

int unjag_flicker_measure(UnjagFlicker *meter, UnjagFlickerResult *result,
                          const UnjagFlickerInputs *inputs, const UnjagPicture *heatmap)
{
    if (!meter)
        return -EINVAL;
    if (!result || !inputs)
        return uj_refuse(&meter->host.callbacks, "The result or the inputs are null.");
    if (check_inputs(meter, inputs) ||
        (heatmap && uj_check_picture(&meter->host.callbacks, "heat map", &meter->format, heatmap)))
        return -EINVAL;

    Job job = {meter, inputs, heatmap, meter->started ? UNJAG_FLICKER_JUDGED : UNJAG_FLICKER_FIRST,
               0};

    uj_with_pool(&meter->host, meter->with_reference ? compare_with_reference : follow_motion,
                 &job);
    meter->started = true;
    *result = conclude(meter, job.status);
    result->light = job.light;
    return 0;
}
