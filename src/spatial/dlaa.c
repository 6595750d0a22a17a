/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/dlaa.h"

#include <string.h>

#include "core/paint.h"

/* How far the default's threshold falls toward black. */
#define RELATIVE 0.7f

/* The talk's mask starts where three times the high-pass exceeds the threshold. */
#define ANDREEV_GAIN 3

typedef struct Scratch {
    uint32_t *bits, *columns; /* where means are needed: along rows, and down the whole strip */
    UjSpans spans;
    int16_t *row_mean; /* from the row above the strip */
    int16_t *column_mean;
    int16_t *edges, *row_edges, *column_edges;
} Scratch;

typedef struct Dlaa {
    UjDlaaDsp dsp;
    UjContrast contrast;
    bool is_andreev, is_shipped; /* either of the talk's variants, and which */
    bool drops_chroma;           /* the guides have Cb and Cr, which are not to count */
    bool keeps_corners;
    int short_share, long_share, softness;
    Scratch *scratch;
} Dlaa;

static void init_scratch(Scratch *s, UjHost *host, const UjLayout *layout, bool is_andreev)
{
    s->bits = uj_alloc_window_bits(host, layout, 2);
    s->columns = uj_alloc_bits(host, layout->stride);
    s->spans = uj_alloc_narrow_spans(host, layout->stride, layout->strip + 2);
    s->row_mean = uj_alloc_window(host, layout, 2);
    s->column_mean = uj_alloc_window(host, layout, 0);
    if (is_andreev) {
        s->edges = uj_alloc_window(host, layout, 2 * UJ_DLAA_RADIUS);
        s->row_edges = uj_alloc_window(host, layout, 0);
        s->column_edges = uj_alloc_window(host, layout, 0);
    }
}

static bool is_from_talk(UnjagDlaaPreset preset)
{
    return preset == UNJAG_DLAA_ANDREEV || preset == UNJAG_DLAA_REFERENCE;
}

static void *open_dlaa(UjHost *host, const UjLayout *given, const void *arg)
{
    const UnjagDlaaParams *params = arg;
    const float threshold = params->common.threshold;
    Dlaa *d = uj_alloc(host, 1, sizeof(*d));
    UjLayout layout = *given;

    if (!d)
        return NULL;
    uj_dlaa_dsp_init(&d->dsp, host->isa);
    d->is_andreev = is_from_talk(params->preset);
    d->is_shipped = params->preset == UNJAG_DLAA_ANDREEV;
    d->drops_chroma = params->edges != UNJAG_DLAA_EDGES_COLOR && layout.nb_guides >= 3;
    layout.nb_guides -= 2 * d->drops_chroma;
    d->keeps_corners = params->common.protect & UNJAG_PROTECT_BORDERS;

    /* Unless something else guards smooth pictures, a soft mask has to. */
    d->softness = params->common.protect & UNJAG_PROTECT_SMOOTH ? 1 : 2;
    d->short_share = UJ_Q15(params->short_edges);
    d->long_share = UJ_Q15(params->long_edges);
    uj_contrast_init(&d->contrast, host, &layout,
                     d->is_andreev ? uj_threshold(threshold / ANDREEV_GAIN, 0)
                                   : uj_threshold(threshold, RELATIVE),
                     d->is_andreev ? UJ_MAX_TAPS : UJ_NEAR_TAPS);
    d->contrast.widens = d->is_shipped;
    d->scratch = uj_alloc(host, host->threads, sizeof(*d->scratch));
    for (int i = 0; i < host->threads && !host->out_of_memory; i++)
        init_scratch(&d->scratch[i], host, &layout, d->is_andreev);
    return d;
}

/* At the pixels of `found`, and those above and below. */
static void find_row_means(const Dlaa *d, Scratch *s, UjRows guide, int height,
                           const uint32_t *found)
{
    const UjLayout *layout = &d->contrast.layout;
    const int words = uj_words(layout, height);

    memcpy(s->bits, found, words * sizeof(*s->bits));
    memset(s->bits + words, 0, uj_words(layout, 2) * sizeof(*s->bits));
    for (int y = 1; y <= 2; y++)
        uj_add_bits(s->bits + uj_words(layout, y), found, words);
    d->contrast.dsp.list(&s->spans, s->bits, (height + 2) * layout->stride);
    d->dsp.row_mean(s->row_mean, guide[-1], &s->spans);
}

/* In the columns of `found`, and those on either side. It leaves their spans in the scratch. */
static void find_column_means(const Dlaa *d, Scratch *s, UjRows guide, int height,
                              const uint32_t *found)
{
    const UjLayout *layout = &d->contrast.layout;
    const int blocks = uj_blocks(layout->width), end = blocks * UJ_BLOCK;

    memcpy(s->bits, found, uj_words(layout, 1) * sizeof(*s->bits));
    for (int y = 1; y < height; y++)
        uj_add_bits(s->bits, found + uj_words(layout, y), blocks);
    memcpy(s->columns, s->bits, blocks * sizeof(*s->bits));
    uj_add_neighbour_bits(s->columns, s->bits, blocks);
    d->contrast.dsp.list(&s->spans, s->columns, end);
    d->dsp.column_mean(s->column_mean, guide[0], &s->spans, height);
    for (int16_t *row = s->column_mean; row < s->column_mean + height * layout->stride;
         row += layout->stride) {
        row[-1] = row[0];
        row[end] = row[end - 1];
    }
}

/* The talk's means of the high-pass. */
static void find_edge_means(const Dlaa *d, const Scratch *s, UjRows guide, int height,
                            const UjSpans *found)
{
    const int width = d->contrast.layout.width, stride = d->contrast.layout.stride;
    const int floor = d->contrast.threshold.floor;
    int16_t *const edges = s->edges + UJ_DLAA_RADIUS * stride;

    for (int y = -UJ_DLAA_RADIUS; y < height + UJ_DLAA_RADIUS; y++)
        d->dsp.high_pass(edges + y * stride, guide[y] - 1, guide[y], guide[y] + 1, width, floor);
    d->dsp.column_mean(s->column_edges, edges, &s->spans, height);
    for (int y = 0; y < height; y++) {
        d->dsp.high_pass(edges + y * stride, guide[y - 1], guide[y], guide[y + 1], width, floor);
        uj_fill_margins(edges + y * stride, width);
    }
    d->dsp.row_mean(s->row_edges, edges, found);
}

static void weigh_guide(void *context, const UjWindow *window, int g, UjThreshold threshold,
                        const UjWeights *weights)
{
    const Dlaa *d = context;
    Scratch *s = &d->scratch[window->thread];
    const int stride = d->contrast.layout.stride;
    const UjDlaaRow row = {
        .guide = window->guide[g],
        .row_mean = {s->row_mean, s->row_mean + stride, s->row_mean + 2 * stride},
        .column_mean = s->column_mean,
        .row_edges = s->row_edges,
        .column_edges = s->column_edges,
        .threshold = threshold,
        .short_share = d->short_share,
        .long_share = d->long_share,
        .wide_high_pass = d->is_shipped,
        .keeps_corners = d->keeps_corners,
        .softness = d->softness};

    if (d->long_share) {
        find_row_means(d, s, row.guide, window->height, weights->bits);
        find_column_means(d, s, row.guide, window->height, weights->bits);
        if (d->is_andreev)
            find_edge_means(d, s, row.guide, window->height, &weights->spans);
    }
    (d->is_andreev ? d->dsp.weigh_andreev : d->dsp.weigh)(weights, &row);
}

static UjWindow without_chroma(const UjWindow *window)
{
    UjWindow rest = *window;

    rest.guide[1] = window->guide[UJ_ALPHA];
    return rest;
}

static void weigh(void *context, const UjWindow *window, UjWeights *weights)
{
    Dlaa *d = context;
    const UjWindow used = d->drops_chroma ? without_chroma(window) : *window;

    uj_weigh_guides(&d->contrast, &used, weights, weigh_guide, d);
}

/* Weighs the strip again with one pass alone, and shows the sum of the weights times `gain`. */
static void show_pass(Dlaa pass, const UjWindow *window, UjWeights *weights, int16_t *dst, int gain)
{
    uj_weigh_guides(&pass.contrast, window, weights, weigh_guide, &pass);
    UJ_FOR_SPANS (x, &weights->spans, 1)
        for (int t = 0; t < weights->nb_taps; t++)
            dst[x] = (int16_t)uj_min(dst[x] + gain * weights->tap[t][x], UJ_ONE);
}

static void show(void *context, const UjWindow *window, UjWeights *weights,
                 int16_t *const colour[3])
{
    Dlaa short_pass = *(Dlaa *)context, long_pass = short_pass;
    const UjWindow used = short_pass.drops_chroma ? without_chroma(window) : *window;

    short_pass.long_share = long_pass.short_share = 0;
    show_pass(short_pass, &used, weights, colour[UJ_GREEN], short_pass.is_andreev ? 1 : 3);
    show_pass(long_pass, &used, weights, colour[UJ_RED], 3);
    UJ_FOR_SPANS (x, &weights->spans, 1)
        colour[UJ_BLUE][x] = uj_bit(weights->bits, x) ? UJ_ONE / 2 : 0;
}

const UjMethod uj_dlaa_method = {
    .strip = UJ_STRIP, .open = open_dlaa, .weigh = weigh, .show = show};

int unjag_dlaa_defaults(UnjagDlaaParams *params, UnjagDlaaPreset preset)
{
    const bool is_andreev = is_from_talk(preset);

    if (!params || (unsigned)preset > UNJAG_DLAA_REFERENCE)
        return -EINVAL;
    *params = (UnjagDlaaParams){
        .common = {.strength = 1,
                   .threshold = is_andreev ? 0.1f : 0.15f,
                   .light = is_andreev ? UNJAG_LIGHT_LINEAR : UNJAG_LIGHT_AUTO,
                   .protect = is_andreev ? 0 : UNJAG_PROTECT_ALL},
        .preset = preset,
        .short_edges = 1,
        .long_edges = preset != UNJAG_DLAA_SHORT,
        .edges = preset == UNJAG_DLAA_ANDREEV ? UNJAG_DLAA_EDGES_GREEN
                 : is_andreev                 ? UNJAG_DLAA_EDGES_LUMA
                                              : UNJAG_DLAA_EDGES_COLOR,
    };
    return 0;
}

int unjag_dlaa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagDlaaParams *params)
{
    UjMethod method = uj_dlaa_method;

    if (uj_check_pointer(host, "params", params) ||
        uj_check_range(host, "preset", params->preset, 0, UNJAG_DLAA_REFERENCE) ||
        uj_check_range(host, "edges", params->edges, 0, UNJAG_DLAA_EDGES_GREEN) ||
        uj_check_range(host, "short_edges", params->short_edges, 0, 1) ||
        uj_check_range(host, "long_edges", params->long_edges, 0, 1))
        return uj_filter_refuse(filter);
    method.radius = params->long_edges > 0 ? UJ_DLAA_RADIUS : 2;
    method.far_taps = is_from_talk(params->preset);
    method.green_is_luma = params->edges == UNJAG_DLAA_EDGES_GREEN;
    if (params->edges == UNJAG_DLAA_EDGES_COLOR) {
        method.chroma_short = params->short_edges * UJ_CHROMA_SHORT;
        method.chroma_long = params->long_edges;
    }
    return uj_filter_open(filter, host, format, &params->common, &method, params);
}
