/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/dlaa.h"

#include <string.h>

#include "core/paint.h"

/* How far the default's threshold falls toward black. */
#define RELATIVE 0.7f

/* The talk's mask starts where three times the high-pass exceeds the threshold. */
#define ANDREEV_GAIN 3

#define MAX_GROUPS (UNJAG_MAX_SIZE / UJ_GROUP)

typedef struct ColumnMean {
    int16_t *sums, *mean;
} ColumnMean;

/* A row's mean serves three rows, and is worked out only in the blocks where one needs it. */
typedef struct RowMean {
    int16_t *mean;
    uint64_t known[MAX_GROUPS];
} RowMean;

typedef struct GuideMeans {
    RowMean row[3];
    ColumnMean column, column_edges;
    int idle; /* rows since they were needed */
    int next; /* the row that the means can be moved to; any other starts them afresh */
} GuideMeans;

typedef struct Scratch {
    GuideMeans guide[UJ_MAX_GUIDES];
    int16_t *zero, *edges[2];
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

static ColumnMean alloc_column_mean(UjHost *host, int width)
{
    return (ColumnMean){uj_alloc_row(host, width), uj_alloc_row(host, width)};
}

static void init_scratch(Scratch *s, UjHost *host, const UjLayout *layout, bool is_andreev)
{
    const int width = layout->width;

    for (int g = 0; g < layout->nb_guides; g++) {
        for (int i = 0; i < 3; i++)
            s->guide[g].row[i].mean = uj_alloc_row(host, width);
        s->guide[g].column = alloc_column_mean(host, width);
        if (is_andreev)
            s->guide[g].column_edges = alloc_column_mean(host, width);
    }
    s->zero = uj_alloc_row(host, width);
    for (int i = 0; i < 2 && is_andreev; i++)
        s->edges[i] = uj_alloc_row(host, width);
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
    if (d->is_shipped)
        uj_contrast_widen(&d->contrast, host);
    d->scratch = uj_alloc(host, host->threads, sizeof(*d->scratch));
    for (int i = 0; i < host->threads && !host->out_of_memory; i++)
        init_scratch(&d->scratch[i], host, &layout, d->is_andreev);
    return d;
}

/* Row y of what a column mean is taken of: the guide, or its vertical edges, made in `edges`. */
static const int16_t *column_source(const Dlaa *d, UjRows guide, int y, int16_t *edges)
{
    if (!edges)
        return guide[y];
    d->dsp.high_pass(edges, guide[y] - 1, guide[y], guide[y] + 1, d->contrast.layout.width,
                     d->contrast.threshold.floor);
    return edges;
}

static void move_column_mean(const Dlaa *d, const Scratch *s, const ColumnMean *column,
                             UjRows guide, bool fresh, int16_t *const edges[2])
{
    const int width = d->contrast.layout.width, end = uj_blocks(width) * UJ_BLOCK;

    if (fresh) {
        memset(column->sums, 0, end * sizeof(*column->sums));
        for (int y = -UJ_DLAA_RADIUS; y < UJ_DLAA_RADIUS; y++)
            d->dsp.column_mean(column->mean, column->sums, column_source(d, guide, y, edges[0]),
                               s->zero, width);
    }
    d->dsp.column_mean(column->mean, column->sums,
                       column_source(d, guide, UJ_DLAA_RADIUS, edges[0]),
                       column_source(d, guide, -UJ_DLAA_RADIUS, edges[1]), width);
    column->mean[-1] = column->mean[0];
    column->mean[end] = column->mean[end - 1];
}

static void move_means(const Dlaa *d, const UjWindow *window, int g)
{
    Scratch *s = &d->scratch[window->thread];
    GuideMeans *means = &s->guide[g];
    const bool fresh = means->next != window->y;

    if (means->next == window->y + 1)
        return;
    means->next = window->y + 1;
    move_column_mean(d, s, &means->column, window->guide[g], fresh, (int16_t *[2]){0});
    if (d->is_andreev)
        move_column_mean(d, s, &means->column_edges, window->guide[g], fresh, s->edges);
    for (int dy = fresh ? -1 : 1; dy <= 1; dy++)
        memset(means->row[(window->y + dy + 3) % 3].known, 0, sizeof(means->row->known));
}

static void find_row_means(const Dlaa *d, const UjWindow *window, int g, const UjSpans *spans,
                           const int16_t *means[3])
{
    Scratch *s = &d->scratch[window->thread];
    const int reach = !d->is_andreev;

    for (int i = 0; i < spans->count;) {
        const int group = spans->start[i] / UJ_GROUP;
        uint64_t needed = 0;

        for (; i < spans->count && spans->start[i] < (group + 1) * UJ_GROUP; i++)
            needed |= UINT64_C(1) << (unsigned)spans->start[i] / UJ_BLOCK % 64;
        for (int dy = -reach; dy <= reach; dy++) {
            RowMean *row = &s->guide[g].row[(window->y + dy + 3) % 3];

            d->dsp.row_mean(row->mean + group * UJ_GROUP, window->guide[g][dy] + group * UJ_GROUP,
                            needed & ~row->known[group]);
            row->known[group] |= needed;
            means[dy + 1] = row->mean;
        }
    }
}

static void weigh_guide(void *context, const UjWindow *window, int g, UjThreshold threshold,
                        const UjWeights *weights)
{
    const Dlaa *d = context;
    Scratch *s = &d->scratch[window->thread];
    const int width = d->contrast.layout.width;
    UjRows guide = window->guide[g];
    UjDlaaRow row = {.guide = guide,
                     .column_mean = s->guide[g].column.mean,
                     .row_edges = s->edges[1],
                     .column_edges = s->guide[g].column_edges.mean,
                     .threshold = threshold,
                     .short_share = d->short_share,
                     .long_share = d->long_share,
                     .wide_high_pass = d->is_shipped,
                     .keeps_corners = d->keeps_corners,
                     .softness = d->softness};

    if (d->long_share) {
        s->guide[g].idle = 0;
        move_means(d, window, g);
        find_row_means(d, window, g, &weights->spans, row.row_mean);
    }
    if (d->is_andreev && d->long_share) {
        d->dsp.high_pass(s->edges[0], guide[-1], guide[0], guide[1], width,
                         d->contrast.threshold.floor);
        uj_fill_margins(s->edges[0], width);
        UJ_FOR_SPANS (x, &weights->spans, UJ_BLOCK)
            d->dsp.row_mean(s->edges[1] + x, s->edges[0] + x, 1);
    }
    (d->is_andreev ? d->dsp.weigh_andreev : d->dsp.weigh)(weights, &row);
}

static UjWindow without_chroma(const UjWindow *window)
{
    UjWindow rest = *window;

    rest.guide[1] = window->guide[UJ_ALPHA];
    return rest;
}

static void weigh_guides(Dlaa *d, const UjWindow *window, UjWeights *weights)
{
    GuideMeans *means = d->scratch[window->thread].guide;

    /* Starting afresh costs 17 rows, so means that were needed lately are kept moving. */
    for (int g = 0; g < d->contrast.layout.nb_guides; g++) {
        if (window->fresh)
            means[g].next = -1;
        else if (means[g].next == window->y && ++means[g].idle < 2 * UJ_DLAA_RADIUS)
            move_means(d, window, g);
    }
    uj_weigh_guides(&d->contrast, window, weights, weigh_guide, d);
}

static void weigh(void *context, const UjWindow *window, UjWeights *weights)
{
    Dlaa *d = context;

    if (d->drops_chroma) {
        const UjWindow rest = without_chroma(window);

        weigh_guides(d, &rest, weights);
    } else {
        weigh_guides(d, window, weights);
    }
}

/* Weighs the row again with one pass alone, and shows the sum of the weights times `gain`. */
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

const UjMethod uj_dlaa_method = {.open = open_dlaa, .weigh = weigh, .show = show};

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
