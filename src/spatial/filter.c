/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The pipeline of the single-frame filters: it moves a method down each band of a picture and
 * applies the weights that it gives. */

#include <string.h>

#include "core/output.h"
#include "spatial/analysis.h"
#include "spatial/bars.h"
#include "spatial/blend.h"
#include "spatial/dlaa.h"
#include "spatial/layer.h"
#include "spatial/protect.h"

#define BAND_GRANULE   32
#define PREPASS_RADIUS 2

/* Chroma reads the luma of the chroma rows above and below, and text is looked for as far. */
#define MIN_RADIUS 3

/* Luma differences of about this size say little about which way chroma lies. */
#define FOLLOW_DAMPING (UJ_WHITE / 24)

typedef struct Worker {
    UjLayer full, chroma;
    UjWeights weights, opaque_weights;
    UjWeights chroma_weights, chroma_edges; /* all of them, and those of its own edges */
    int16_t *change[3], *converted;

    /* What the luma rows of one chroma row did. */
    int16_t *luma_change[2];
    uint32_t *luma_bits;
} Worker;

struct UnjagFilter {
    UjHost host;
    UnjagFormat format;
    UjLight light;
    UjMix to_yuv[3];

    UjMethod method;
    void *context, *chroma_context;
    UjLayerConfig full, chroma;
    UjBlendDsp dsp;
    UjContrastDsp contrast_dsp;
    UjOutput output;
    Worker *workers;

    unsigned protect;
    UjProtectDsp protect_dsp;
    UjAnalysis analysis;

    /* The current picture. */
    UjOutputFrame frame;
    UnjagSideInputs side;
    UnjagRect area, chroma_area; /* inside any bars */
    float share;                 /* of the method's change that it gets */
};

static const UjLight as_is = {0, 0};

static void apply(const UnjagFilter *f, int p, int y, const int16_t *change, const UjSpans *spans)
{
    uj_output_add(&f->output, f->frame.dst, p, y, change, spans);
}

static void copy_row(const UnjagFilter *f, const UjLayer *layer, int y)
{
    for (int p = 0; p < 4; p++) {
        const size_t size = uj_row_size(&f->format, p);

        if (!layer->plane[p] || !size)
            continue;
        memcpy(uj_picture_row(f->frame.dst, p, y), uj_picture_row(f->frame.src, p, y), size);
        if (y + 1 < uj_plane_height(&f->format, p))
            uj_prefetch(uj_picture_row(f->frame.dst, p, y + 1), size);
    }
}

/* Gives the weights that colour is to be blended with. */
static UjWeights blend_alpha(const UnjagFilter *f, Worker *w, int y)
{
    UjRows alpha = w->full.plane[UJ_ALPHA] + y;

    f->dsp.blend(w->converted, alpha, &w->weights, as_is);
    apply(f, UJ_ALPHA, y, w->converted, &w->weights.spans);
    if (f->format.alpha == UNJAG_ALPHA_PREMULTIPLIED)
        return w->weights;

    UjWeights opaque = w->opaque_weights;

    f->dsp.reweigh(&opaque, &w->weights, alpha, w->converted);
    opaque.spans = w->weights.spans;
    return opaque;
}

static void blend_colour(const UnjagFilter *f, Worker *w, int y, const UjWeights *weights)
{
    const bool converts = f->full.derives && f->format.model == UNJAG_MODEL_YUV;

    for (int p = 0; p < 3; p++)
        f->dsp.blend(w->change[p], (converts ? w->full.derived : w->full.plane)[p] + y, weights,
                     f->light);
    for (int p = 0; p < 3; p++) {
        if (converts)
            f->full.dsp.mix(w->converted, (const int16_t *const *)w->change, f->format.width,
                            &f->to_yuv[p], -UJ_MAX);
        apply(f, p, y, converts ? w->converted : w->change[p], &weights->spans);
    }
}

static void blend_luma(const UnjagFilter *f, Worker *w, int y, const UjWeights *weights)
{
    int16_t *change = w->luma_change[y & f->format.log2_chroma_h];

    f->dsp.blend(change, w->full.plane[0] + y, weights, f->light);
    apply(f, 0, y, change, &weights->spans);
    UJ_FOR_SPANS (x, &weights->spans, UJ_BLOCK)
        w->luma_bits[(x >> f->format.log2_chroma_w) / UJ_BLOCK] = UINT32_MAX;
}

/* Leaves in `converted` what luma did in the chroma row's spans, and forgets it. */
static void take_luma_change(const UnjagFilter *f, Worker *w, bool has_pair)
{
    const int width = f->chroma.layout.width;
    UjWeights *weights = &w->chroma_weights;
    uint32_t *const bits = w->luma_bits;

    w->luma_bits = memset(weights->bits, 0, uj_blocks(width) * sizeof(*bits));
    weights->bits = bits;
    f->chroma.dsp.list(&weights->spans, bits, width);
    f->chroma.dsp.drain(w->converted, w->luma_change[0], w->luma_change[has_pair], &weights->spans,
                        f->format.log2_chroma_w);
}

/* Text is looked for in luma alone. */
static void protect_details(const UnjagFilter *f, const UjWindow *window, const UjWeights *weights,
                            int nb_guides)
{
    const bool corners = window->luma_is_weighed || !f->method.knows_corners;
    const unsigned shapes = UNJAG_PROTECT_POINTS | (corners ? UNJAG_PROTECT_BORDERS : 0);

    for (int g = window->luma_is_weighed; g < nb_guides; g++) {
        const unsigned protect = f->protect & (shapes | (g ? 0 : UNJAG_PROTECT_SMOOTH));

        if (protect && weights->spans.count)
            f->protect_dsp.protect(weights, window->guide[g], protect);
    }
}

static bool has_row(UnjagRect area, int y)
{
    return y >= area.y && y < area.y + area.height;
}

/* Subsampled chroma is an average already, and blurring it does harm. Each sample moves as the luma
 * under it did, toward the neighbours that have that luma. */
static void filter_chroma(const UnjagFilter *f, Worker *w, UjWindow *window)
{
    const int y = window->y, width = f->chroma.layout.width;
    UjWeights *weights = &w->chroma_weights;

    uj_layer_move(&w->chroma, &f->chroma, f->frame.src, f->chroma.radius, window);
    uj_layer_halve_luma(&w->chroma, &f->chroma, &w->full, y, window->fresh);
    copy_row(f, &w->chroma, y);

    if (weights->spans.count)
        f->dsp.follow(weights, window->guide[0], w->converted, FOLLOW_DAMPING);
    if (f->chroma_context)
        uj_dlaa_method.weigh(f->chroma_context, window, &w->chroma_edges);
    if (w->chroma_edges.spans.count) {
        protect_details(f, window, &w->chroma_edges, f->chroma.layout.nb_guides);
        f->contrast_dsp.overlay(weights, &w->chroma_edges, width);
    }
    for (int p = 1; p < 3; p++) {
        f->dsp.blend(w->converted, w->chroma.plane[p] + y, weights, as_is);
        apply(f, p, y, w->converted, &weights->spans);
    }
}

static void filter_row(const UnjagFilter *f, Worker *w, const UjWindow *window, int y0)
{
    const int y = window->y, sy = f->format.log2_chroma_h;

    copy_row(f, &w->full, y);
    if (w->weights.spans.count) {
        const UjWeights weights = w->full.plane[UJ_ALPHA] ? blend_alpha(f, w, y) : w->weights;

        (w->full.plane[1] ? blend_colour : blend_luma)(f, w, y, &weights);
    }
    if (!uj_is_subsampled(&f->format) || ((y & sy) != sy && has_row(f->area, y + 1)))
        return;
    take_luma_change(f, w, sy && (y | 1) < f->format.height);
    if (has_row(f->chroma_area, y >> sy))
        filter_chroma(f, w,
                      &(UjWindow){.thread = window->thread,
                                  .y = y >> sy,
                                  .fresh = y >> sy == uj_max(y0 >> sy, f->chroma_area.y),
                                  .area = f->chroma_area,
                                  .side = &f->side,
                                  .luma_is_weighed = true});
}

/* The weights' view: one half, the most that one edge gives, is full brightness. */
static void show_weights(const UjWeights *weights, int share, int16_t *const colour[3])
{
    UJ_FOR_SPANS (x, &weights->spans, 1) {
        for (int t = 0; t < weights->nb_taps; t++) {
            int16_t *shade = &colour[t % UJ_NEAR_TAPS < UJ_LEFT ? UJ_GREEN : UJ_RED][x];

            *shade = (int16_t)uj_min(*shade + 2 * uj_scale(weights->tap[t][x], share), UJ_ONE);
        }
    }
}

/* Bars are black. */
static void show_row(const UnjagFilter *f, Worker *w, const UjWindow *window)
{
    const int left = f->area.x, right = left + f->area.width;
    int16_t *const *colour = w->change;

    for (int i = 0; i < 3; i++)
        memset(colour[i], 0, sizeof(int16_t) * UJ_BLOCK * uj_blocks(f->format.width));
    if (has_row(f->area, window->y)) {
        if (f->output.view == UNJAG_VIEW_EDGES && f->method.show)
            f->method.show(f->context, window, &w->weights, colour);
        else
            show_weights(&w->weights, (int)lrintf(f->share * (UJ_ONE + 1)), colour);
    }
    for (int i = 0; i < 3; i++) {
        memset(colour[i], 0, sizeof(int16_t) * left);
        memset(colour[i] + right, 0, sizeof(int16_t) * (f->format.width - right));
    }
    uj_output_paint(&f->output, f->frame.dst, window->y, colour);
}

/* The window of row y in a band that starts at y0. Outside the area it has no guides. */
static UjWindow move_window(const UnjagFilter *f, int thread, int y0, int y, int radius)
{
    UjWindow window = {.thread = thread,
                       .y = y,
                       .fresh = y == uj_max(y0, f->area.y),
                       .area = f->area,
                       .side = &f->side};

    if (has_row(f->area, y))
        uj_layer_move(&f->workers[thread].full, &f->full, f->frame.src, radius, &window);
    return window;
}

static void prepass_band(void *arg, int thread, int y0, int y1)
{
    const UnjagFilter *f = arg;

    for (int y = y0; y < y1; y++) {
        const UjWindow window = move_window(f, thread, y0, y, PREPASS_RADIUS);

        f->method.prepass(f->context, &window);
    }
}

static void restore_bars(const UnjagFilter *f, int y0, int y1)
{
    const int width = f->format.width, height = f->format.height;
    const UnjagRect a = f->area;
    const int right = a.x + a.width, bottom = a.y + a.height;
    const UnjagRect bars[] = {{0, 0, width, a.y},
                              {0, bottom, width, height - bottom},
                              {0, a.y, a.x, a.height},
                              {right, a.y, width - right, a.height}};

    for (int i = 0; i < UJ_COUNT(bars); i++)
        uj_restore_rect(&f->format, f->frame.dst, f->frame.src, bars[i], y0, y1);
}

static void filter_band(void *arg, int thread, int y0, int y1)
{
    const UnjagFilter *f = arg;
    Worker *w = &f->workers[thread];

    for (int y = y0; y < y1; y++) {
        const UjWindow window = move_window(f, thread, y0, y, f->full.radius);

        if (has_row(f->area, y)) {
            f->method.weigh(f->context, &window, &w->weights);
            protect_details(f, &window, &w->weights, f->full.layout.nb_guides);
        }
        if (f->output.view != UNJAG_VIEW_RESULT)
            show_row(f, w, &window);
        else if (has_row(f->area, y))
            filter_row(f, w, &window, y0);
    }
    if (f->output.view == UNJAG_VIEW_RESULT)
        restore_bars(f, y0, y1);
    uj_output_finish(&f->output, thread, &f->frame, y0, y1);
}

static UjRows luma_around(void *arg, int y, bool fresh)
{
    return move_window(arg, 0, fresh ? y : y - 1, y, 1).guide[0];
}

/* The chroma samples that lie wholly inside the area. The picture's last may hang over its edge. */
static UnjagRect chroma_inside(const UnjagFormat *format, UnjagRect a)
{
    const int sx = format->log2_chroma_w, sy = format->log2_chroma_h;
    const int right = a.x + a.width, bottom = a.y + a.height;
    const int x = uj_ceil_shift(a.x, sx), y = uj_ceil_shift(a.y, sy);

    return (UnjagRect){x, y, ((right + (right == format->width ? sx : 0)) >> sx) - x,
                       ((bottom + (bottom == format->height ? sy : 0)) >> sy) - y};
}

/* Sets the area and the share. */
static void analyse(UnjagFilter *f)
{
    const unsigned protect = uj_output_is_copy(&f->output) ? 0 : f->protect;

    f->area = protect & UNJAG_PROTECT_BORDERS
                  ? uj_inside_bars(&f->format, f->frame.src)
                  : (UnjagRect){0, 0, f->format.width, f->format.height};
    f->chroma_area = chroma_inside(&f->format, f->area);
    f->share = protect & (UNJAG_PROTECT_PATTERNS | UNJAG_PROTECT_SMOOTH)
                   ? uj_analyse(&f->analysis, f->area, protect, luma_around, f)
                   : 1;
    uj_output_set_share(&f->output, f->share);
}

static void copy_band(void *arg, int thread, int y0, int y1)
{
    const UnjagFilter *f = arg;

    (void)thread;
    uj_copy_rows(&f->format, f->frame.dst, f->frame.src, y0, y1);
}

int unjag_filter(UnjagFilter *filter, const UnjagPicture *dst, const UnjagPicture *src,
                 const UnjagSideInputs *side)
{
    UnjagFilter *f = filter;

    if (!f)
        return -EINVAL;

    const UnjagHost *host = &f->host.callbacks;

    if (uj_check_picture(host, "output", &f->format, dst) ||
        uj_check_picture(host, "input", &f->format, src) ||
        uj_check_mask(host, side ? side->mask : NULL))
        return -EINVAL;
    f->side = side ? *side : (UnjagSideInputs){0};
    f->frame = (UjOutputFrame){dst, src, f->side.mask};

    const int error = f->method.begin ? f->method.begin(f->context, host, &f->side) : 0;

    if (error)
        return error;
    analyse(f);

    const bool copies =
        uj_output_is_copy(&f->output) || (f->share == 0 && f->output.view == UNJAG_VIEW_RESULT);

    if (f->method.prepass && !copies)
        uj_run_bands(&f->host, f->format.height, BAND_GRANULE, prepass_band, f);
    uj_run_bands(&f->host, f->format.height, BAND_GRANULE, copies ? copy_band : filter_band, f);
    if (f->method.end)
        f->method.end(f->context);
    return 0;
}

static void init_worker(UnjagFilter *f, Worker *w)
{
    const int width = f->format.width, nb_taps = f->method.far_taps ? UJ_MAX_TAPS : UJ_NEAR_TAPS;

    uj_layer_init(&w->full, &f->host, &f->full);
    uj_weights_init(&w->weights, &f->host, width, nb_taps);
    if (f->format.alpha == UNJAG_ALPHA_STRAIGHT)
        uj_weights_init(&w->opaque_weights, &f->host, width, nb_taps);
    if (uj_is_subsampled(&f->format)) {
        uj_layer_init(&w->chroma, &f->host, &f->chroma);
        uj_weights_init(&w->chroma_weights, &f->host, f->chroma.layout.width, UJ_NEAR_TAPS);
        uj_weights_init(&w->chroma_edges, &f->host, f->chroma.layout.width, UJ_NEAR_TAPS);
    }
    for (int i = 0; i < 3; i++)
        w->change[i] = uj_alloc_row(&f->host, width);
    for (int i = 0; i < 2; i++)
        w->luma_change[i] = uj_alloc_row(&f->host, width);
    w->converted = uj_alloc_row(&f->host, width);
    w->luma_bits = uj_alloc_bits(&f->host, width);
}

static void init_chroma(UnjagFilter *f, const UnjagCommon *common)
{
    UnjagDlaaParams own_edges;

    unjag_dlaa_defaults(&own_edges, UNJAG_DLAA_DEFAULT);
    own_edges.common.threshold = common->threshold;
    own_edges.common.protect = common->protect & UNJAG_PROTECT_BORDERS;
    own_edges.short_edges = f->method.chroma_short;
    own_edges.long_edges = f->method.chroma_long;
    uj_layer_config_init(&f->chroma, &f->format, f->host.isa, true, false,
                         own_edges.long_edges > 0 ? UJ_DLAA_RADIUS : 2);
    if (own_edges.short_edges > 0 || own_edges.long_edges > 0)
        f->chroma_context = uj_dlaa_method.open(&f->host, &f->chroma.layout, &own_edges);
}

static void init_filter(UnjagFilter *f, const UnjagCommon *common, const void *params)
{
    f->light = uj_light(common->light, &f->format);
    f->protect = common->protect;
    uj_blend_dsp_init(&f->dsp, f->host.isa);
    uj_contrast_dsp_init(&f->contrast_dsp, f->host.isa);
    uj_protect_dsp_init(&f->protect_dsp, f->host.isa);
    uj_analysis_init(&f->analysis, &f->host, f->format.width);
    uj_output_init(&f->output, &f->host, &f->format, common);
    uj_layer_config_init(&f->full, &f->format, f->host.isa, false, f->light.squarings > 0,
                         uj_max(f->method.radius, MIN_RADIUS));
    if (f->method.green_is_luma && f->format.model == UNJAG_MODEL_GBR)
        f->full.derive[0] = (UjMix){.k = {UJ_Q15(0.5)}};
    uj_matrix_to_yuv(f->to_yuv, f->format.matrix);
    f->to_yuv[1].to = f->to_yuv[2].to = 0; /* it converts changes */

    f->context = f->method.open(&f->host, &f->full.layout, params);
    if (uj_is_subsampled(&f->format))
        init_chroma(f, common);
    f->workers = uj_alloc(&f->host, f->host.threads, sizeof(*f->workers));
    for (int i = 0; i < f->host.threads && !f->host.out_of_memory; i++)
        init_worker(f, &f->workers[i]);
}

int uj_filter_refuse(UnjagFilter **filter)
{
    if (filter)
        *filter = NULL;
    return -EINVAL;
}

int uj_filter_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                   const UnjagCommon *common, const UjMethod *method, const void *params)
{
    UjHost own;

    if (uj_check_pointer(host, "filter", filter) || uj_check_format(host, format) ||
        uj_check_common(host, common, UNJAG_VIEW_WEIGHTS) || uj_host_init(&own, host))
        return uj_filter_refuse(filter);
    *filter = NULL;

    UnjagFilter *f = uj_alloc(&own, 1, sizeof(*f));

    if (!f)
        return -ENOMEM;
    *f = (UnjagFilter){.host = own, .format = *format, .method = *method};
    init_filter(f, common, params);
    if (f->host.out_of_memory) {
        unjag_close(&f);
        return -ENOMEM;
    }
    *filter = f;
    return 0;
}

void unjag_close(UnjagFilter **filter)
{
    if (filter && *filter) {
        uj_host_free(&(*filter)->host);
        *filter = NULL;
    }
}
