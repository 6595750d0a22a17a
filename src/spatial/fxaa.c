/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/fxaa.h"

#include "core/paint.h"
#include "spatial/blend.h"

typedef struct Fxaa {
    UjFxaaDsp dsp;
    UjBlendDsp blend_dsp;
    UjContrast contrast;
    UjFxaaRow row;
    bool is_console;
    int16_t **change; /* a strip for each thread */
} Fxaa;

void uj_fxaa_plan_search(UjFxaaRow *row, int search)
{
    UJ_ASSERT(search >= 1 && search <= UNJAG_FXAA_MAX_SEARCH);
    row->nb_probes = 0;
    for (int distance = 1; distance < search; distance += uj_max(distance / 2, 1))
        row->probe[row->nb_probes++] = distance;
    row->probe[row->nb_probes++] = search;
}

static void *open_fxaa(UjHost *host, const UjLayout *layout, const void *arg)
{
    const UnjagFxaaParams *params = arg;
    Fxaa *f = uj_alloc(host, 1, sizeof(*f));

    if (!f)
        return NULL;
    f->is_console = params->preset == UNJAG_FXAA_CONSOLE;
    f->row.is_tuned = params->preset == UNJAG_FXAA_DEFAULT;
    f->row.keeps_corners = params->common.protect & UNJAG_PROTECT_BORDERS;
    f->row.subpixel = UJ_Q15(params->subpixel);
    uj_fxaa_plan_search(&f->row, params->search);
    uj_fxaa_dsp_init(&f->dsp, host->isa);
    uj_blend_dsp_init(&f->blend_dsp, host->isa);
    uj_contrast_init(&f->contrast, host, layout, uj_threshold(params->common.threshold, 0.7f),
                     UJ_NEAR_TAPS);
    f->change = uj_alloc(host, host->threads, sizeof(*f->change));
    for (int t = 0; t < host->threads && !host->out_of_memory; t++)
        f->change[t] = uj_alloc_window(host, layout, 0);
    return f;
}

static void weigh_guide(void *context, const UjWindow *window, int g, UjThreshold threshold,
                        const UjWeights *weights)
{
    const Fxaa *f = context;
    UjFxaaRow row = f->row;

    row.guide = window->guide[g];
    row.threshold = threshold;
    if (!f->is_console) {
        f->dsp.quality(weights, &row);
        return;
    }
    /* A processor has no texture unit, so only the guide is sampled along the edge. The pixel then
     * takes as much of its neighbours as gives it that value. */
    f->dsp.console(f->change[window->thread], weights, &row);
    f->blend_dsp.follow(weights, row.guide, f->change[window->thread], 1);
}

static void weigh(void *context, const UjWindow *window, UjWeights *weights)
{
    uj_weigh_guides(&((Fxaa *)context)->contrast, window, weights, weigh_guide, context);
}

static void show(void *context, const UjWindow *window, UjWeights *weights,
                 int16_t *const colour[3])
{
    (void)context;
    (void)window;
    UJ_FOR_SPANS (x, &weights->spans, 1) {
        colour[UJ_GREEN][x] = weights->tap[UJ_UP][x] || weights->tap[UJ_DOWN][x] ? UJ_ONE : 0;
        colour[UJ_RED][x] = weights->tap[UJ_LEFT][x] || weights->tap[UJ_RIGHT][x] ? UJ_ONE : 0;
        colour[UJ_BLUE][x] = uj_bit(weights->bits, x) ? UJ_ONE / 2 : 0;
    }
}

int unjag_fxaa_defaults(UnjagFxaaParams *params, UnjagFxaaPreset preset)
{
    static const struct {
        float threshold, subpixel;
        UnjagLight light;
    } presets[] = {
        [UNJAG_FXAA_DEFAULT] = {0.125f, 0.75f, UNJAG_LIGHT_AUTO},
        [UNJAG_FXAA_CONSOLE] = {0.166f, 1, UNJAG_LIGHT_LINEAR},
        [UNJAG_FXAA_QUALITY] = {0.166f, 0.75f, UNJAG_LIGHT_LINEAR},
    };

    if (!params || (unsigned)preset > UNJAG_FXAA_QUALITY)
        return -EINVAL;
    *params = (UnjagFxaaParams){
        .common = {.strength = 1,
                   .threshold = presets[preset].threshold,
                   .light = presets[preset].light,
                   .protect = preset == UNJAG_FXAA_DEFAULT ? UNJAG_PROTECT_ALL : 0},
        .preset = preset,
        .subpixel = presets[preset].subpixel,
        .search = 13,
    };
    return 0;
}

int unjag_fxaa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagFxaaParams *params)
{
    if (uj_check_pointer(host, "params", params) ||
        uj_check_range(host, "preset", params->preset, 0, UNJAG_FXAA_QUALITY) ||
        uj_check_range(host, "subpixel", params->subpixel, 0, 1) ||
        uj_check_range(host, "search", params->search, 1, UNJAG_FXAA_MAX_SEARCH))
        return uj_filter_refuse(filter);

    const bool is_console = params->preset == UNJAG_FXAA_CONSOLE;
    const bool is_tuned = params->preset == UNJAG_FXAA_DEFAULT;
    const UjMethod method = {.radius = is_console ? UJ_FXAA_CONSOLE_RADIUS : params->search,
                             .strip = UJ_STRIP,
                             .chroma_short = is_tuned ? UJ_CHROMA_SHORT : 0,
                             .chroma_long = is_tuned,
                             .open = open_fxaa,
                             .weigh = weigh,
                             .show = show};

    return uj_filter_open(filter, host, format, &params->common, &method, params);
}
