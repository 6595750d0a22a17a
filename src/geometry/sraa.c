/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* SRAA: depth or ID at a higher resolution says which surface each part of a pixel is on, and that
 * part borrows its colour from a pixel nearby that was shaded on the same surface. */

#include "core/buffer.h"
#include "geometry/coverage.h"
#include "geometry/planes.h"
#include "geometry/samples.h"

typedef struct Row {
    int16_t *value[UNJAG_MAX_SCALE * UNJAG_MAX_SCALE];
    int16_t *centre, *spread;
} Row;

typedef struct Scratch {
    Row ring[3];
    int16_t *wide;
} Scratch;

typedef struct Sraa {
    UjBufferDsp buffer_dsp;
    UjSampleDsp sample_dsp;
    UjCoverageDsp dsp;
    UjLayout layout;
    UnjagSraaParams params;
    Scratch *scratch;
    int scale, most, bend; /* of the current picture */
} Sraa;

static void init_scratch(Scratch *s, UjHost *host, int width)
{
    for (Row *row = s->ring; row < s->ring + UJ_COUNT(s->ring); row++) {
        for (int i = 0; i < UJ_COUNT(row->value); i++)
            row->value[i] = uj_alloc_row(host, width);
        row->centre = uj_alloc_row(host, width);
        row->spread = uj_alloc_row(host, width);
    }
    s->wide = uj_alloc_row(host, UNJAG_MAX_SCALE * UJ_BLOCK * uj_blocks(width));
}

static void *open_sraa(UjHost *host, const UjLayout *layout, const void *params)
{
    Sraa *f = uj_alloc(host, 1, sizeof(*f));

    if (!f)
        return NULL;
    uj_buffer_dsp_init(&f->buffer_dsp, host->isa);
    uj_sample_dsp_init(&f->sample_dsp, host->isa);
    uj_coverage_dsp_init(&f->dsp, host->isa);
    f->layout = *layout;
    f->params = *(const UnjagSraaParams *)params;
    f->scratch = uj_alloc(host, host->threads, sizeof(*f->scratch));
    for (int i = 0; i < host->threads && !host->out_of_memory; i++)
        init_scratch(&f->scratch[i], host, layout->width);
    return f;
}

static int begin(void *context, const UnjagHost *host, const UnjagSideInputs *side)
{
    Sraa *f = context;
    const UnjagBuffer *buffer = side->id ? side->id : side->depth;

    f->most = side->id ? 1 : INT16_MAX;
    f->bend = side->id ? -1 : uj_depth_step(f->params.depth_threshold) / 4;
    f->scale = uj_subpixel_scale(buffer, f->layout.width);
    return uj_check_buffer(host, side->id ? "id" : "depth", buffer, f->scale * f->layout.width,
                           f->scale * f->layout.height, 1);
}

static void load_row(const Sraa *f, const Scratch *s, const UnjagSideInputs *side, int y)
{
    const Row *row = &s->ring[y % 3];
    const int scale = f->scale, width = f->layout.width;

    for (int i = 0; i < scale; i++) {
        if (side->id)
            uj_read_id(s->wide, side->id, y * scale + i);
        else
            uj_read_depth(&f->buffer_dsp, s->wide, side->depth, y * scale + i);
        f->sample_dsp.split(row->value + i * scale, s->wide, width, scale);
    }
    f->dsp.centre(row->centre, row->spread,
                  &(UjSubpixels){.scale = scale, .value = row->value, .most = f->most}, width);
    uj_fill_margins(row->centre, width);
    uj_fill_margins(row->spread, width);
}

static void cover_row(const void *context, const UjWindow *window, const UjWeights *weights)
{
    const Sraa *f = context;
    const Scratch *s = &f->scratch[window->thread];
    const int y = window->y, last = f->layout.height - 1;
    const Row *up = &s->ring[uj_max(y - 1, 0) % 3], *down = &s->ring[uj_min(y + 1, last) % 3];
    const Row *own = &s->ring[y % 3];
    const UjSubpixels subpixels = {
        .scale = f->scale,
        .value = own->value,
        .most = f->most,
        .bend = f->bend,
        .centre = {up->centre, down->centre, own->centre - 1, own->centre + 1, own->centre},
        .spread = {up->spread, down->spread, own->spread - 1, own->spread + 1, own->spread},
    };

    for (int row = window->fresh ? uj_max(y - 1, 0) : y + 1; row <= uj_min(y + 1, last); row++)
        load_row(f, s, window->side, row);
    f->dsp.reconstruct(weights, &subpixels, f->layout.width);
}

static void weigh(void *context, const UjWindow *window, UjWeights *weights)
{
    const Sraa *f = context;

    uj_weigh_coverage(&f->dsp, &f->layout, window, weights, f->params.common.threshold, cover_row,
                      f);
}

int unjag_sraa_defaults(UnjagSraaParams *params)
{
    if (!params)
        return -EINVAL;
    *params = (UnjagSraaParams){.common = {.strength = 1},
                                .depth_threshold = 0.005f,
                                .normal_threshold = 10,
                                .field_of_view = 51};
    return 0;
}

int unjag_sraa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagSraaParams *params)
{
    static const UjMethod method = {.radius = 1,
                                    .strip = UJ_STRIP / 2,
                                    .open = open_sraa,
                                    .begin = begin,
                                    .weigh = weigh,
                                    .show = uj_show_coverage};

    if (uj_check_pointer(host, "params", params) ||
        uj_check_range(host, "depth_threshold", params->depth_threshold, 0, 1))
        return uj_filter_refuse(filter);
    if (params->normal &&
        (uj_check_range(host, "normal_threshold", params->normal_threshold, 0, 180) ||
         uj_check_range(host, "field_of_view", params->field_of_view, 1, 179)))
        return uj_filter_refuse(filter);
    return uj_filter_open(filter, host, format, &params->common,
                          params->normal ? &uj_sraa_planes_method : &method, params);
}
