/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* DEAA and GBAA: the renderer has written where the edges pass, and each pixel takes as much from a
 * neighbour as lies beyond the edge between them. */

#include <math.h>

#include "core/buffer.h"
#include "geometry/coverage.h"
#include "geometry/samples.h"

/* The reaches of one row toward each near tap. */
typedef int16_t *Reach[UJ_NEAR_TAPS];

typedef struct Scratch {
    Reach ring[3];
    float *values;
} Scratch;

typedef struct Settings {
    bool has_offsets; /* GBAA's buffer, and not DEAA's */
    float threshold;
} Settings;

typedef struct Edges {
    UjCoverageDsp dsp;
    UjSampleDsp sample_dsp;
    UjLayout layout;
    Settings settings;
    int16_t *none; /* stands for the rows beyond the picture */
    Scratch *scratch;
} Edges;

static int16_t *alloc_reach(UjHost *host, int width)
{
    int16_t *row = uj_alloc_row(host, width);

    for (int x = -1; row && x <= uj_blocks(width) * UJ_BLOCK; x++)
        row[x] = UJ_REACH_PIXEL;
    return row;
}

static void *open_edges(UjHost *host, const UjLayout *layout, const void *params)
{
    Edges *e = uj_alloc(host, 1, sizeof(*e));

    if (!e)
        return NULL;
    uj_coverage_dsp_init(&e->dsp, host->isa);
    uj_sample_dsp_init(&e->sample_dsp, host->isa);
    e->layout = *layout;
    e->settings = *(const Settings *)params;
    e->none = alloc_reach(host, layout->width);
    e->scratch = uj_alloc(host, host->threads, sizeof(*e->scratch));
    for (int i = 0; i < host->threads && !host->out_of_memory; i++) {
        for (int r = 0; r < 3 * UJ_NEAR_TAPS; r++)
            e->scratch[i].ring[r / UJ_NEAR_TAPS][r % UJ_NEAR_TAPS] =
                alloc_reach(host, layout->width);
        e->scratch[i].values = uj_alloc(host, layout->width, sizeof(float));
    }
    return e;
}

static int begin(void *context, const UnjagHost *host, const UnjagSideInputs *side)
{
    const Edges *e = context;
    const int channels = e->settings.has_offsets ? 2 : 4;

    return uj_check_buffer(host, "edges", side->edges, e->layout.width, e->layout.height, channels);
}

static void read_channel(const Edges *e, const Scratch *s, int16_t *dst, const UnjagBuffer *buffer,
                         int channel, int y)
{
    const bool has_sign = e->settings.has_offsets;
    const int width = buffer->width, zero = has_sign ? 128 : 0,
              shift = UJ_REACH_BITS - 8 + has_sign;
    const float least = has_sign ? -1 : 0;

    if (uj_buffer_sample_size(buffer) == 1 && buffer->step <= 4) {
        const uint8_t *src = uj_buffer_row(buffer, channel, y);

        if (buffer->step > 1) {
            e->sample_dsp.pick(s->values, src, width, buffer->step, 1);
            src = (const uint8_t *)s->values;
        }
        e->dsp.widen(dst, src, width, zero, shift);
        return;
    }
    uj_read_floats(s->values, buffer, channel, 0, y, width, has_sign);
    for (int x = 0; x < width; x++) {
        const float v = s->values[x];
        const int reach = v >= least && v <= 1 ? (int)lrintf(v * UJ_REACH_PIXEL) : UJ_REACH_PIXEL;

        /* An offset too small to show must keep its side. */
        dst[x] = (int16_t)(reach || !has_sign ? reach : (v > 0) - (v < 0));
    }
}

static void load_row(const Edges *e, const Scratch *s, const UnjagBuffer *buffer, int y)
{
    static const int distance_order[] = {UJ_LEFT, UJ_RIGHT, UJ_UP, UJ_DOWN};
    int16_t *const *reach = s->ring[y % 3];

    for (int c = 0; c < 4 && !e->settings.has_offsets; c++)
        read_channel(e, s, reach[distance_order[c]], buffer, c, y);
    for (int c = 0; c < 2 && e->settings.has_offsets; c++) {
        int16_t *forth = reach[c ? UJ_DOWN : UJ_RIGHT];

        read_channel(e, s, forth, buffer, c, y);
        e->dsp.unfold(reach[c ? UJ_UP : UJ_LEFT], forth, buffer->width);
    }
}

static void cover_row(const void *context, const UjWindow *window, const UjWeights *weights)
{
    const Edges *e = context;
    const Scratch *s = &e->scratch[window->thread];
    const int y = window->y, last = e->layout.height - 1;
    int16_t *const *own = s->ring[y % 3];
    const UjReaches reaches = {
        .own = {own[0], own[1], own[2], own[3]},
        .facing = {[UJ_UP] = y > 0 ? s->ring[(y - 1) % 3][UJ_DOWN] : e->none,
                   [UJ_DOWN] = y < last ? s->ring[(y + 1) % 3][UJ_UP] : e->none,
                   [UJ_LEFT] = own[UJ_RIGHT] - 1,
                   [UJ_RIGHT] = own[UJ_LEFT] + 1},
    };

    for (int row = window->fresh ? uj_max(y - 1, 0) : y + 1; row <= uj_min(y + 1, last); row++)
        load_row(e, s, window->side->edges, row);
    e->dsp.cover(weights, &reaches, e->layout.width, !e->settings.has_offsets);
}

static void weigh(void *context, const UjWindow *window, UjWeights *weights)
{
    const Edges *e = context;

    uj_weigh_coverage(&e->dsp, &e->layout, window, weights, e->settings.threshold, cover_row, e);
}

int unjag_edge_defaults(UnjagEdgeParams *params)
{
    if (!params)
        return -EINVAL;
    *params = (UnjagEdgeParams){.common = {.strength = 1}};
    return 0;
}

static int open_filter(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                       const UnjagEdgeParams *params, bool has_offsets)
{
    static const UjMethod method = {.radius = 1,
                                    .strip = UJ_STRIP / 2,
                                    .open = open_edges,
                                    .begin = begin,
                                    .weigh = weigh,
                                    .show = uj_show_coverage};

    if (uj_check_pointer(host, "params", params))
        return uj_filter_refuse(filter);
    return uj_filter_open(filter, host, format, &params->common, &method,
                          &(Settings){has_offsets, params->common.threshold});
}

int unjag_deaa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagEdgeParams *params)
{
    return open_filter(filter, host, format, params, false);
}

int unjag_gbaa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagEdgeParams *params)
{
    return open_filter(filter, host, format, params, true);
}
