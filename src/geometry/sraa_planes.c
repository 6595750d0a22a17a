/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* SRAA with normals: the rows and the camera that the kernels of planes.h work on. */

#include <math.h>

#include "geometry/planes.h"
#include "geometry/samples.h"

#define MAX_PLACES (UNJAG_MAX_SCALE * UNJAG_MAX_SCALE)

/* Lines of sight beyond 63 degrees from the axis are taken for that, so that nothing overflows. */
#define MAX_SIGHT (2 * UJ_NORMAL_ONE)

typedef struct Row {
    int16_t *value[UJ_PLANE_CHANNELS][MAX_PLACES];
    int16_t *centre[UJ_PLANE_CHANNELS], *spread;
} Row;

typedef struct Scratch {
    Row ring[3];
    int16_t *wide[UJ_PLANE_CHANNELS];
} Scratch;

typedef struct Sraa {
    UjBufferDsp buffer_dsp;
    UjSampleDsp sample_dsp;
    UjCoverageDsp coverage_dsp;
    UjPlaneDsp dsp;
    UjLayout layout;
    float threshold;
    double focal;    /* in pixels */
    UjPlanes planes; /* all but the rows and `up` */
    bool normals_are_known;
    Scratch *scratch;
} Sraa;

/* Of the line of sight through a point so many pixels from the middle of the picture. */
static int sight(const Sraa *f, double pixels)
{
    return (int)lrint(fmin(fmax(pixels / f->focal * UJ_NORMAL_ONE, -MAX_SIGHT), MAX_SIGHT));
}

static void init_planes(Sraa *f, UjHost *host, const UnjagSraaParams *params)
{
    const int width = f->layout.width;
    const int tolerance = uj_max(UJ_COST_PER_STEP * uj_depth_step(params->depth_threshold), 1);
    const double cost_of_distance = UJ_COST_PER_STEP * UJ_DEPTH_DOUBLING / M_LN2;
    int16_t *right = uj_alloc_row(host, width);

    f->focal = f->layout.height / 2.0 / tan(params->field_of_view * M_PI / 360);
    for (int x = 0; right && x < width; x++)
        right[x] = (int16_t)sight(f, x + 0.5 - width / 2.0);
    f->planes = (UjPlanes){
        .right = right,
        .pixel = (int)lrint(fmin(4 * cost_of_distance / f->focal, UJ_MAX_PIXEL_COST)),
        .crease_gain =
            uj_min(2048 * tolerance / uj_max(uj_crease_of(params->normal_threshold), 1), UJ_ONE),
        .tolerance = tolerance,
    };
}

static void init_scratch(Scratch *s, UjHost *host, int width)
{
    for (int c = 0; c < UJ_PLANE_CHANNELS; c++)
        s->wide[c] = uj_alloc_row(host, UNJAG_MAX_SCALE * UJ_BLOCK * uj_blocks(width));
    for (Row *row = s->ring; row < s->ring + UJ_COUNT(s->ring); row++) {
        for (int c = 0; c < UJ_PLANE_CHANNELS; c++) {
            for (int place = 0; place < MAX_PLACES; place++)
                row->value[c][place] = uj_alloc_row(host, width);
            row->centre[c] = uj_alloc_row(host, width);
        }
        row->spread = uj_alloc_row(host, width);
    }
}

static void *open_planes(UjHost *host, const UjLayout *layout, const void *arg)
{
    const UnjagSraaParams *params = arg;
    Sraa *f = uj_alloc(host, 1, sizeof(*f));

    if (!f)
        return NULL;
    uj_buffer_dsp_init(&f->buffer_dsp, host->isa);
    uj_sample_dsp_init(&f->sample_dsp, host->isa);
    uj_coverage_dsp_init(&f->coverage_dsp, host->isa);
    uj_plane_dsp_init(&f->dsp, host->isa);
    f->layout = *layout;
    f->threshold = params->common.threshold;
    init_planes(f, host, params);
    f->scratch = uj_alloc(host, host->threads, sizeof(*f->scratch));
    for (int i = 0; i < host->threads && !host->out_of_memory; i++)
        init_scratch(&f->scratch[i], host, layout->width);
    return f;
}

static int begin(void *context, const UnjagHost *host, const UnjagSideInputs *side)
{
    Sraa *f = context;
    const int scale = uj_subpixel_scale(side->depth, f->layout.width);
    const int width = scale * f->layout.width, height = scale * f->layout.height;

    f->planes.scale = scale;
    if (uj_check_buffer(host, "depth", side->depth, width, height, 1))
        return -EINVAL;
    return uj_check_normals(host, side->normal, width, height, &f->normals_are_known);
}

static UjPlanes planes_of(const Sraa *f, const Scratch *s, int y)
{
    UjPlanes planes = f->planes;

    for (int c = 0; c < UJ_PLANE_CHANNELS; c++)
        planes.value[c] = s->ring[y % 3].value[c];
    planes.up = sight(f, f->layout.height / 2.0 - y - 0.5);
    return planes;
}

static void load_row(const Sraa *f, const Scratch *s, const UnjagSideInputs *side, int y)
{
    const Row *row = &s->ring[y % 3];
    const UjPlanes planes = planes_of(f, s, y);
    const int scale = planes.scale, width = f->layout.width;

    for (int i = 0; i < scale; i++) {
        uj_read_normal(&f->buffer_dsp, s->wide, side->normal, y * scale + i);
        uj_read_depth(&f->buffer_dsp, s->wide[UJ_PLANE_DEPTH], side->depth, y * scale + i);
        for (int c = 0; c < UJ_PLANE_CHANNELS; c++)
            f->sample_dsp.split(row->value[c] + i * scale, s->wide[c], width, scale);
    }
    f->dsp.centre(row->centre, row->spread, &planes, width);
    for (int c = 0; c < UJ_PLANE_CHANNELS; c++)
        uj_fill_margins(row->centre[c], width);
    uj_fill_margins(row->spread, width);
}

static void cover_row(const void *context, const UjWindow *window, const UjWeights *weights)
{
    const Sraa *f = context;
    const Scratch *s = &f->scratch[window->thread];
    const int y = window->y, last = f->layout.height - 1;
    UjPlanes planes = planes_of(f, s, y);

    for (int row = window->fresh ? uj_max(y - 1, 0) : y + 1; row <= uj_min(y + 1, last); row++)
        load_row(f, s, window->side, row);
    for (int t = 0; t <= UJ_NEAR_TAPS; t++) {
        const Row *row = &s->ring[uj_clip(y + (t == UJ_DOWN) - (t == UJ_UP), 0, last) % 3];
        const int dx = (t == UJ_RIGHT) - (t == UJ_LEFT);

        for (int c = 0; c < UJ_PLANE_CHANNELS; c++)
            planes.centre[t][c] = row->centre[c] + dx;
        planes.spread[t] = row->spread + dx;
    }
    f->dsp.reconstruct(weights, &planes, f->layout.width);
}

static void weigh(void *context, const UjWindow *window, UjWeights *weights)
{
    const Sraa *f = context;

    uj_weigh_coverage(&f->coverage_dsp, &f->layout, window, weights, f->threshold, cover_row, f);
}

const UjMethod uj_sraa_planes_method = {.radius = 1,
                                        .strip = UJ_STRIP / 2,
                                        .open = open_planes,
                                        .begin = begin,
                                        .weigh = weigh,
                                        .show = uj_show_coverage};
