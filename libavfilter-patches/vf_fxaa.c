/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Fast approXimate Anti-Aliasing (Lottes 2011). */

#include "unjag_single.h"

typedef struct FxaaContext {
    UnjagSingle single;
    float subpixel;
    int search;
} FxaaContext;

#define OFFSET(x) offsetof(FxaaContext, x)

static const AVOption fxaa_options[] = {
    UNJAG_CHOICE("preset", "set the variant of the method", UNJAG_PRESET_OFFSET, UNJAG_FXAA_DEFAULT,
                 UNJAG_FXAA_QUALITY),
    UNJAG_CONST("preset", "default", "the quality method, tuned", UNJAG_FXAA_DEFAULT),
    UNJAG_CONST("preset", "console", "a short blur along the edge", UNJAG_FXAA_CONSOLE),
    UNJAG_CONST("preset", "quality", "a search for the ends of the edge", UNJAG_FXAA_QUALITY),
    UNJAG_SINGLE_OPTIONS,
    UNJAG_PRESET_FLOAT("subpixel", "set how much one-pixel details are softened", OFFSET(subpixel),
                       1),
    UNJAG_PRESET_INT("search", "set how many pixels to follow an edge each way", OFFSET(search),
                     UNJAG_FXAA_MAX_SEARCH),
    UNJAG_NATIVE_OPTIONS(UNJAG_OPTIONS_BASE),
    UNJAG_PROTECT_OPTIONS(UNJAG_OPTIONS_BASE),
    {NULL},
};

static int open_fxaa(AVFilterContext *ctx, UnjagFilter **filter)
{
    const FxaaContext *s = ctx->priv;
    const UnjagStream *stream = &s->single.stream;
    UnjagFxaaParams params;
    const int ret = unjag_fxaa_defaults(&params, stream->options.preset);

    if (ret < 0)
        return ret;
    if (!s->search) {
        av_log(ctx, AV_LOG_ERROR, "search is 0; it can be 1 to %d.\n", UNJAG_FXAA_MAX_SEARCH);
        return AVERROR(EINVAL);
    }
    ff_unjag_apply_options(stream, &params.common);
    UNJAG_OVERRIDE(params.subpixel, s->subpixel);
    UNJAG_OVERRIDE(params.search, s->search);
    return unjag_fxaa_open(filter, &stream->host, &stream->format, &params);
}

static av_cold int init(AVFilterContext *ctx)
{
    static const UnjagMethod method = {.open = open_fxaa};

    return ff_unjag_single_init(ctx, &method);
}

UNJAG_FILTER(fxaa, "Smooth jagged edges with Fast approXimate Anti-Aliasing.",
             UNJAG_SINGLE(FxaaContext, init));
