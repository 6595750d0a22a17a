/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Light changes the four cells of a patch alike, while what is left of motion changes some of them,
 * or some each way. So a patch's change is what its cells agree on, and a pulse is a series of
 * swings in the running sum of that. */

#include "flicker/pulse.h"

#include <math.h>
#include <string.h>

/* Rows of cells or patches that are worth waking a thread for. */
#define MIN_BAND 16

/* Across a cut, a picture is the old one in another light if that explains this much of the
 * variance of its cells, or if either has a deviation under FLAT. */
#define SAME_SCENE 0.5
#define FLAT       (4 * UJ_CODE_VALUE)

/* A match has the right shape if its squared error, apart from brightness, is under this much of
 * the cell's squared gradient. */
#define SAME_SHAPE 0.8f
#define LOST       INT16_MIN

/* The changes of a patch's cells are even if they differ by at most one part in this many. */
#define UNEVEN 7

/* A smaller change of chroma is not worth checking against the motion. */
#define MIN_CHROMA_CHANGE (UJ_CODE_VALUE / 4)

#define CACHE_LINE 64

typedef struct UjPulseScratch {
    int16_t *row[2], *gbr[3], *true_means[3], *change, *followed;
    uint32_t *looked;
    int64_t luma_change;      /* summed over cells */
    int64_t squares, patches; /* of those that are looked at */
} Scratch;

typedef struct Job {
    const UjPulses *pulses;
    const UnjagFlickerInputs *inputs;
    const UjField *field;
    const float *error; /* of the field's matches */
    int16_t overall;    /* the mean change of luma */
} Job;

static int patches_in(int cells)
{
    return (cells + 1) / 2;
}

/* The column of a patch's cell n, 0 to 3. The last patch may have one column only. */
static int patch_column(const UjPulses *p, int x, int n)
{
    return uj_min(2 * x + n % 2, p->cells_x - 1);
}

static size_t swing_blocks(const UjPulses *p)
{
    return p->patch_stride / UJ_BLOCK * patches_in(p->cells_y);
}

void uj_pulses_init(UjPulses *p, UjHost *host, const UnjagFormat *format,
                    const UjSelection *selection)
{
    *p = (UjPulses){.host = host,
                    .format = format,
                    .selection = selection,
                    .channels = format->model == UNJAG_MODEL_GRAY ? 1 : 3,
                    .cells_x = uj_cells(format->width),
                    .cells_y = uj_cells(format->height)};
    p->cell_stride = uj_blocks(p->cells_x) * UJ_BLOCK;
    p->patch_stride = uj_blocks(patches_in(p->cells_x)) * UJ_BLOCK;
    uj_row_dsp_init(&p->rows, host->isa);
    uj_pulse_dsp_init(&p->dsp, host->isa);

    p->height = uj_alloc(host, p->patch_stride * patches_in(p->cells_y), sizeof(*p->height));
    for (int i = 0; i < p->channels; i++) {
        p->means[i] = uj_alloc(host, p->cell_stride * p->cells_y, sizeof(int16_t));
        p->last_means[i] = uj_alloc(host, p->cell_stride * p->cells_y, sizeof(int16_t));
        p->swings[i] = uj_alloc(host, swing_blocks(p), sizeof(UjSwings));
    }
    p->scratch = uj_alloc(host, host->threads, sizeof(*p->scratch));
    for (int t = 0; p->scratch && t < host->threads; t++) {
        Scratch *scratch = &p->scratch[t];

        for (int i = 0; i < 2; i++)
            scratch->row[i] = uj_alloc_row(host, format->width);
        for (int i = 0; i < 3; i++) {
            scratch->gbr[i] = uj_alloc_row(host, p->cells_x);
            scratch->true_means[i] = uj_alloc_row(host, p->cells_x);
        }
        scratch->change = uj_alloc_row(host, p->cells_x);
        scratch->followed = uj_alloc_row(host, p->cells_x);
        scratch->looked = uj_alloc(host, uj_blocks(format->width), sizeof(uint32_t));
    }
}

/* ---- The means of cells ---- */

/* Two of each cell's rows are enough for light, and a quarter of the reading. */
static const uint8_t *sampled_row(const UnjagFormat *format, const UnjagPicture *picture, int plane,
                                  int row, bool is_second)
{
    const int y = uj_min(row * UJ_CELL + (is_second ? 5 : 2), format->height - 1);

    return uj_picture_row(picture, plane, y >> uj_shift_y(format, plane));
}

static void average_plane(const UjPulses *p, const Scratch *scratch, int16_t *dst,
                          const UnjagFormat *format, const UnjagPicture *picture, int plane,
                          int row)
{
    const UjScaling scaling = uj_plane_scaling(format, plane);
    const int width = uj_plane_width(format, plane);
    const int16_t *second = scratch->row[1];

    for (int i = 0; i < 2; i++) {
        const uint8_t *next = sampled_row(format, picture, plane, row + 1, i);

        /* The hardware does not foresee rows that are this far apart. */
        for (size_t x = 0; x < width * uj_sample_size(format->depth); x += CACHE_LINE)
            __builtin_prefetch(next + x);
        p->rows.import(scratch->row[i], sampled_row(format, picture, plane, row, i), width,
                       &scaling);
    }
    for (int left = UJ_CELL / 2 >> uj_shift_x(format, plane); left; left /= 2) {
        p->rows.halve(left > 1 ? scratch->row[0] : dst, scratch->row[0], second, left * p->cells_x,
                      true);
        second = scratch->row[0];
    }
}

static void average_cells(const UjPulses *p, const Scratch *scratch, int16_t *const dst[3],
                          const UnjagFormat *format, const UnjagPicture *picture, int row)
{
    UjMix mix[3];

    if (format->model == UNJAG_MODEL_GBR) {
        uj_matrix_to_yuv(mix, format->matrix);
        for (int i = 0; i < 3; i++)
            average_plane(p, scratch, scratch->gbr[i], format, picture, i, row);
        for (int i = 0; i < p->channels; i++)
            p->rows.mix(dst[i], (const int16_t *const *)scratch->gbr, p->cells_x, &mix[i], 0);
        return;
    }
    /* A gray reference leaves its chroma at 0, which does not change either. */
    for (int i = 0; i < p->channels; i++) {
        if (uj_has_plane(format, i))
            average_plane(p, scratch, dst[i], format, picture, i, row);
        else
            memset(dst[i], 0, p->cells_x * sizeof(*dst[i]));
    }
}

static void subtract(int16_t *dst, const int16_t *a, const int16_t *b, int count)
{
    for (int i = 0; i < count; i++)
        dst[i] = (int16_t)(a[i] - b[i]);
}

static int sum_change(const int16_t *now, const int16_t *last, int count)
{
    int sum = 0;

    for (int i = 0; i < count; i++)
        sum += now[i] - last[i];
    return sum;
}

static void average_band(void *arg, int thread, int row0, int row1)
{
    const Job *job = arg;
    const UjPulses *p = job->pulses;
    const UnjagFlickerInputs *in = job->inputs;
    Scratch *scratch = &p->scratch[thread];

    for (int row = row0; row < row1; row++) {
        int16_t *means[3] = {0};

        for (int i = 0; i < p->channels; i++)
            means[i] = p->means[i] + row * p->cell_stride;
        average_cells(p, scratch, means, p->format, in->picture, row);
        if (job->field)
            scratch->luma_change +=
                sum_change(means[0], p->last_means[0] + row * p->cell_stride, p->cells_x);
        if (!in->reference)
            continue;
        average_cells(p, scratch, scratch->true_means,
                      in->reference_format ? in->reference_format : p->format, in->reference, row);
        for (int i = 0; i < p->channels; i++)
            subtract(means[i], means[i], scratch->true_means[i], p->cells_x);
    }
}

/* A strong pulse defeats the motion search as a cut does, but leaves things where they were. */
static bool is_same_scene(const UjPulses *p)
{
    int64_t a = 0, b = 0, aa = 0, bb = 0, ab = 0;

    for (int row = 0; row < p->cells_y; row++) {
        for (int c = 0; c < p->cells_x; c++) {
            const int64_t now = p->means[0][row * p->cell_stride + c];
            const int64_t last = p->last_means[0][row * p->cell_stride + c];

            a += now;
            b += last;
            aa += now * now;
            bb += last * last;
            ab += now * last;
        }
    }

    const double cells = (double)p->cells_x * p->cells_y;
    const double now = ((double)aa - (double)a * (double)a / cells) / cells;
    const double last = ((double)bb - (double)b * (double)b / cells) / cells;
    const double both = ((double)ab - (double)a * (double)b / cells) / cells;

    return fmin(now, last) < FLAT * FLAT || both * both > SAME_SCENE * now * last;
}

/* ---- The change of patches ---- */

static int16_t still_change(const UjPulses *p, int channel, int c, int row)
{
    const ptrdiff_t i = row * p->cell_stride + c;

    return (int16_t)(p->means[channel][i] - p->last_means[channel][i]);
}

/* The change of a patch that motion could not follow is mostly one thing passing before another. It
 * is light if it is even, and otherwise as far as the whole picture shares it. */
static int16_t unfollowed_change(const Job *job, int16_t agreed, int x, const int rows[2])
{
    const UjPulses *p = job->pulses;
    int most = 0;

    for (int n = 0; n < 4; n++)
        most = uj_max(most, abs(still_change(p, 0, patch_column(p, x, n), rows[n / 2])));
    return (int16_t)(most - abs(agreed) <= abs(agreed) / UNEVEN ? agreed
                                                                : uj_minmod(agreed, job->overall));
}

/* Each cell's change of luma along its vector, or LOST. A pulse costs a match its confidence, so
 * one with the right shape is enough. */
static void follow_cells(int16_t *restrict dst, const Job *job, int row)
{
    const UjField f = *job->field;
    const float *error = job->error + row * f.stride;
    const int16_t *confidence = f.confidence + row * f.stride, *shift = f.shift + row * f.stride;
    const int16_t *contrast = f.contrast + row * f.stride;

    for (int c = 0; c < f.width; c++) {
        const int energy = contrast[c] * contrast[c] + UJ_CODE_VALUE * UJ_CODE_VALUE;
        const bool found =
            (confidence[c] > 0) | (error[c] < (float)energy * (SAME_SHAPE * UJ_CELL_AREA));
        const int16_t change = shift[c];

        dst[c] = (int16_t)(found ? change : LOST);
    }
    dst[f.width] = dst[f.width - 1];
}

/* Replaces each patch's change of luma with what is left of it along the motion. */
static void follow_luma(const Job *job, const Scratch *scratch, const int rows[2])
{
    const int patches = patches_in(job->pulses->cells_x);
    int16_t *top = scratch->row[0], *bottom = scratch->row[1], *change = scratch->change;

    follow_cells(top, job, rows[0]);
    follow_cells(bottom, job, rows[1]);
    job->pulses->dsp.agree(scratch->followed, top, bottom, patches);
    for (ptrdiff_t x = 0; x < patches; x++) {
        if (uj_min(uj_min(top[2 * x], top[2 * x + 1]), uj_min(bottom[2 * x], bottom[2 * x + 1])) !=
            LOST)
            change[x] = scratch->followed[x];
        else if (change[x])
            change[x] = unfollowed_change(job, change[x], (int)x, rows);
    }
}

/* How much a cell has changed from where it was, between four cells of the picture before. */
static int16_t moved_change(const UjPulses *p, const UjField *field, int channel, int c, int row)
{
    const int cell = UJ_CELL * UJ_SUBPEL;
    const ptrdiff_t i = row * field->stride + c;
    const unsigned x = uj_clip(c * cell + field->x[i], 0, (p->cells_x - 1) * cell);
    const unsigned y = uj_clip(row * cell + field->y[i], 0, (p->cells_y - 1) * cell);
    const int fx = x % cell, fy = y % cell;
    const int16_t *top = p->last_means[channel] + y / cell * p->cell_stride + x / cell;
    const int16_t *bottom = fy ? top + p->cell_stride : top;
    const int upper = top[0] * (cell - fx) + top[fx > 0] * fx;
    const int lower = bottom[0] * (cell - fx) + bottom[fx > 0] * fx;
    const int was = (upper * (cell - fy) + lower * fy + cell * cell / 2) / (cell * cell);

    return (int16_t)(p->means[channel][row * p->cell_stride + c] - was);
}

/* Keeps as much of each patch's change of chroma as the motion does not explain. */
static void follow_chroma(const Job *job, int16_t *change, int channel, const int rows[2])
{
    const UjPulses *p = job->pulses;

    for (int x = 0; x < patches_in(p->cells_x); x++) {
        for (int n = 0; n < 4 && abs(change[x]) >= MIN_CHROMA_CHANGE; n++) {
            const int c = patch_column(p, x, n);

            change[x] = uj_minmod(change[x], moved_change(p, job->field, channel, c, rows[n / 2]));
        }
    }
}

static void find_change(const Job *job, const Scratch *scratch, int channel, const int rows[2])
{
    const UjPulses *p = job->pulses;

    for (int i = 0; i < 2; i++) {
        const ptrdiff_t first = rows[i] * p->cell_stride;
        int16_t *cells = scratch->row[i];

        subtract(cells, p->means[channel] + first, p->last_means[channel] + first, p->cells_x);
        cells[p->cells_x] = cells[p->cells_x - 1];
    }
    p->dsp.agree(scratch->change, scratch->row[0], scratch->row[1], patches_in(p->cells_x));
    if (job->field && channel == 0)
        follow_luma(job, scratch, rows);
    else if (job->field)
        follow_chroma(job, scratch->change, channel, rows);
}

/* A patch is looked at if the middle of each of its cells is. The others' heights become 0. */
static void tally(const Job *job, Scratch *scratch, int16_t *height, const int rows[2])
{
    const UjPulses *p = job->pulses;
    const int width = p->format->width, patches = patches_in(p->cells_x);
    int16_t *looked = scratch->change;

    for (int x = 0; x < patches; x++)
        looked[x] = 1;
    for (int i = 0; i < 2 && (job->inputs->mask || !uj_selects_all(p->selection)); i++) {
        const int y = uj_min(rows[i] * UJ_CELL + UJ_CELL / 2, p->format->height - 1);

        uj_select_row(scratch->looked, scratch->row[0], p->selection, job->inputs->mask, y);
        for (int c = 0; c < p->cells_x; c++)
            if (!uj_bit(scratch->looked, uj_min(c * UJ_CELL + UJ_CELL / 2, width - 1)))
                looked[c / 2] = height[c / 2] = 0;
    }

    int64_t squares = 0;
    int count = 0;

    for (int x = 0; x < patches; x++) {
        squares += height[x] * height[x];
        count += looked[x];
    }
    scratch->squares += squares;
    scratch->patches += count;
}

static void follow_band(void *arg, int thread, int y0, int y1)
{
    const Job *job = arg;
    const UjPulses *p = job->pulses;
    Scratch *scratch = &p->scratch[thread];

    for (int y = y0; y < y1; y++) {
        const int rows[2] = {2 * y, uj_min(2 * y + 1, p->cells_y - 1)};
        int16_t *height = p->height + y * p->patch_stride;

        for (int i = 0; i < p->channels; i++) {
            find_change(job, scratch, i, rows);
            p->dsp.follow(height, p->swings[i] + y * p->patch_stride / UJ_BLOCK, scratch->change,
                          patches_in(p->cells_x));
        }
        tally(job, scratch, height, rows);
    }
}

double uj_pulses_measure(UjPulses *p, const UnjagFlickerInputs *inputs, UnjagFlickerStatus status,
                         const UjMotion *motion, const UjField *field)
{
    Job job = {p, inputs, field, field ? motion->equations[0].error : NULL, 0};
    int64_t luma_change = 0, squares = 0, patches = 0;

    for (int i = 0; i < p->channels; i++) {
        int16_t *last = p->means[i];

        p->means[i] = p->last_means[i];
        p->last_means[i] = last;
    }
    uj_run_bands(p->host, p->cells_y, MIN_BAND, average_band, &job);
    for (int t = 0; t < p->host->threads; t++) {
        luma_change += p->scratch[t].luma_change;
        p->scratch[t].luma_change = 0;
    }
    job.overall = (int16_t)(luma_change / ((int64_t)p->cells_x * p->cells_y));

    memset(p->height, 0, p->patch_stride * patches_in(p->cells_y) * sizeof(*p->height));
    if (status == UNJAG_FLICKER_FIRST || (status == UNJAG_FLICKER_CUT && !is_same_scene(p))) {
        for (int i = 0; i < p->channels; i++)
            memset(p->swings[i], 0, swing_blocks(p) * sizeof(UjSwings));
        return 0;
    }
    uj_run_bands(p->host, patches_in(p->cells_y), MIN_BAND, follow_band, &job);
    for (int t = 0; t < p->host->threads; t++) {
        squares += p->scratch[t].squares;
        patches += p->scratch[t].patches;
        p->scratch[t].squares = p->scratch[t].patches = 0;
    }
    return patches ? sqrt((double)squares / (double)patches) / UJ_CODE_VALUE : 0;
}
