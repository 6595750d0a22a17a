/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The pipeline of the single-frame filters: it moves a method down each band of a picture and
 * applies the weights that it gives. */

#include <math.h>
#include <string.h>

#include "core/output.h"
#include "spatial/analysis.h"
#include "spatial/bars.h"
#include "spatial/blend.h"
#include "spatial/chroma.h"
#include "spatial/layer.h"
#include "spatial/protect.h"

#define BAND_GRANULE   32
#define PREPASS_RADIUS 2

/* Chroma reads the luma of the chroma rows above and below, and text is looked for as far. */
#define MIN_RADIUS 3

typedef struct Worker {
    UjLayer layer;
    UjWeights weights, opaque_weights;
    int16_t *change[3], *converted;
} Worker;

struct UnjagFilter {
    UjHost host;
    UnjagFormat format;
    UjLight light;
    UjMix to_yuv[3];

    UjMethod method;
    void *context;
    UjLayerConfig config;
    UjChroma *chroma; /* if it is subsampled */
    UjBlendDsp dsp;
    UjOutput output;
    Worker *workers;

    unsigned protect;
    UjProtect details;
    UjAnalysis analysis;

    /* The current picture. */
    UjOutputFrame frame;
    UnjagSideInputs side;
    UnjagRect area; /* inside any bars */
    float share;    /* of the method's change that it gets */
};

static void apply(const UnjagFilter *f, int p, int y, const int16_t *change, const UjSpans *spans)
{
    uj_output_add(&f->output, f->frame.dst, p, y, change, spans);
}

/* Gives the weights that colour is to be blended with. */
static UjWeights blend_alpha(const UnjagFilter *f, Worker *w, int y)
{
    UjRows alpha = w->layer.plane[UJ_ALPHA].rows;

    f->dsp.blend(w->converted, alpha, &w->weights, (UjLight){0, 0});
    apply(f, UJ_ALPHA, y, w->converted, &w->weights.spans);
    if (f->format.alpha == UNJAG_ALPHA_PREMULTIPLIED)
        return w->weights;

    UjWeights opaque = w->opaque_weights;

    f->dsp.reweigh(&opaque, &w->weights, alpha, w->converted);
    opaque.spans = w->weights.spans;
    return opaque;
}

static void blend_colour(const UnjagFilter *f, Worker *w, const UjWindow *window,
                         const UjWeights *weights)
{
    const bool converts = f->config.derives && f->format.model == UNJAG_MODEL_YUV;
    const int count = w->layer.plane[1].rows ? 3 : 1;

    for (int p = 0; p < count; p++)
        f->dsp.blend(w->change[p], (converts ? w->layer.derived : w->layer.plane)[p].rows, weights,
                     f->light);
    for (int p = 0; p < count; p++) {
        if (converts)
            f->config.dsp.mix(w->converted, (const int16_t *const *)w->change,
                              window->height * f->config.layout.stride, &f->to_yuv[p], -UJ_MAX);
        apply(f, p, window->y, converts ? w->converted : w->change[p], &weights->spans);
    }
}

static bool has_row(UnjagRect area, int y)
{
    return y >= area.y && y < area.y + area.height;
}

/* The window of the strip at y, in a band of rows y0 to y1. A strip lies inside the area, or
 * outside it with no guides. */
static UjWindow move_window(const UnjagFilter *f, int thread, int y0, int y1, int y, int radius)
{
    const UnjagRect area = f->area;
    const int strip = f->config.layout.strip;
    const int border = y < area.y ? area.y : has_row(area, y) ? area.y + area.height : y1;
    UjWindow window = {.thread = thread,
                       .y = y,
                       .height = uj_min(uj_min((y / strip + 1) * strip, y1), border) - y,
                       .fresh = y == uj_max(y0, area.y),
                       .area = area,
                       .side = &f->side};

    if (has_row(area, y))
        uj_layer_move(&f->workers[thread].layer, &f->config, f->frame.src, radius, &window);
    return window;
}

static void blend_strip(const UnjagFilter *f, Worker *w, const UjWindow *window)
{
    uj_layer_copy(&f->config, f->frame.dst, f->frame.src, window);
    if (w->weights.spans.count) {
        const UjWeights weights =
            w->layer.plane[UJ_ALPHA].rows ? blend_alpha(f, w, window->y) : w->weights;

        blend_colour(f, w, window, &weights);
    }
    if (f->chroma)
        uj_chroma_filter(f->chroma, &f->frame, &f->config.layout, window, w->change[0],
                         w->weights.bits);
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
static void show_strip(const UnjagFilter *f, Worker *w, const UjWindow *window)
{
    const int left = f->area.x, right = left + f->area.width, stride = f->config.layout.stride;

    for (int i = 0; i < 3; i++)
        memset(w->change[i], 0, sizeof(int16_t) * window->height * stride);
    if (has_row(f->area, window->y)) {
        if (f->output.view == UNJAG_VIEW_EDGES && f->method.show)
            f->method.show(f->context, window, &w->weights, w->change);
        else
            show_weights(&w->weights, (int)lrintf(f->share * (UJ_ONE + 1)), w->change);
    }
    for (int y = 0; y < window->height; y++) {
        int16_t *colour[3];

        for (int i = 0; i < 3; i++) {
            colour[i] = w->change[i] + y * stride;
            memset(colour[i], 0, sizeof(int16_t) * left);
            memset(colour[i] + right, 0, sizeof(int16_t) * (f->format.width - right));
        }
        uj_output_paint(&f->output, f->frame.dst, window->y + y, colour);
    }
}

static void prepass_band(void *arg, int thread, int y0, int y1)
{
    const UnjagFilter *f = arg;

    for (int y = y0; y < y1;) {
        const UjWindow window = move_window(f, thread, y0, y1, y, PREPASS_RADIUS);

        f->method.prepass(f->context, &window);
        y += window.height;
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

    for (int y = y0; y < y1;) {
        const UjWindow window = move_window(f, thread, y0, y1, y, f->config.radius);

        if (has_row(f->area, y)) {
            f->method.weigh(f->context, &window, &w->weights);
            uj_protect(&f->details, &window, &w->weights);
        }
        if (f->output.view != UNJAG_VIEW_RESULT)
            show_strip(f, w, &window);
        else if (has_row(f->area, y))
            blend_strip(f, w, &window);
        y += window.height;
    }
    if (f->output.view == UNJAG_VIEW_RESULT)
        restore_bars(f, y0, y1);
    uj_output_finish(&f->output, thread, &f->frame, y0, y1);
}

static UjRows luma_around(void *arg, int y, bool fresh)
{
    return move_window(arg, 0, fresh ? y : y - 1, y + 1, y, 1).guide[0];
}

/* Sets the area and the share. */
static void analyse(UnjagFilter *f)
{
    const unsigned protect = uj_output_is_copy(&f->output) ? 0 : f->protect;

    f->area = protect & UNJAG_PROTECT_BORDERS
                  ? uj_inside_bars(&f->format, f->frame.src)
                  : (UnjagRect){0, 0, f->format.width, f->format.height};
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
    const UjLayout *layout = &f->config.layout;
    const int nb_taps = f->method.far_taps ? UJ_MAX_TAPS : UJ_NEAR_TAPS;
    const bool has_colour = layout->nb_guides >= 3 || f->output.view != UNJAG_VIEW_RESULT;

    uj_layer_init(&w->layer, &f->host, &f->config);
    uj_weights_init(&w->weights, &f->host, layout, nb_taps);
    if (f->format.alpha == UNJAG_ALPHA_STRAIGHT)
        uj_weights_init(&w->opaque_weights, &f->host, layout, nb_taps);
    for (int i = 0; i < (has_colour ? 3 : 1); i++)
        w->change[i] = uj_alloc_window(&f->host, layout, 0);
    if (layout->nb_guides > 1)
        w->converted = uj_alloc_window(&f->host, layout, 0);
}

static void init_filter(UnjagFilter *f, const UnjagCommon *common, const void *params)
{
    f->light = uj_light(common->light, &f->format);
    f->protect = common->protect;
    uj_blend_dsp_init(&f->dsp, f->host.isa);
    uj_analysis_init(&f->analysis, &f->host, f->format.width);
    uj_output_init(&f->output, &f->host, &f->format, common);
    uj_layer_config_init(&f->config, &f->format, f->host.isa, false, f->light.squarings > 0,
                         uj_max(f->method.radius, MIN_RADIUS), f->method.strip);
    if (f->method.green_is_luma && f->format.model == UNJAG_MODEL_GBR)
        f->config.derive[0] = (UjMix){.k = {UJ_Q15(0.5)}};
    uj_matrix_to_yuv(f->to_yuv, f->format.matrix);
    f->to_yuv[1].to = f->to_yuv[2].to = 0; /* it converts changes */

    uj_protect_init(&f->details, &f->host, &f->config.layout,
                    f->protect & ~(f->method.knows_corners ? UNJAG_PROTECT_BORDERS : 0u));
    f->context = f->method.open(&f->host, &f->config.layout, params);
    if (uj_is_subsampled(&f->format))
        f->chroma = uj_chroma_open(&f->host, &f->output, common, &f->method);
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
