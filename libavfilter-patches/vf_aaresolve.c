/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Resolves samples, or a capture at a higher resolution, into pixels. */

#include <unjag_geometry.h>

#include "unjag_stream.h"

typedef struct AaresolveContext {
    UnjagStream stream;
    int scale, samples;

    /* The output's size cannot change, so `enable` switches to one sample a pixel. */
    UnjagResolve *resolve, *disabled;
} AaresolveContext;

#define OFFSET(x) offsetof(AaresolveContext, x)

/* clang-format off */
static const AVOption aaresolve_options[] = {
    UNJAG_CHOICE("preset", "set how samples are weighted", UNJAG_PRESET_OFFSET, UNJAG_RESOLVE_BOX, UNJAG_RESOLVE_DIRECTIONAL),
    UNJAG_CONST("preset", "box", "the mean of each pixel's own samples", UNJAG_RESOLVE_BOX),
    UNJAG_CONST("preset", "tent", "two pixels wide: steadier and softer", UNJAG_RESOLVE_TENT),
    UNJAG_CONST("preset", "directional", "along the isolines of edges", UNJAG_RESOLVE_DIRECTIONAL),
    {"scale", "set how many times larger than the output a plain input is", OFFSET(scale), AV_OPT_TYPE_INT, {.i64 = 2}, 2, UNJAG_MAX_SCALE, UNJAG_FLAGS},
    {"samples", "read blocks of 2, 4, 8 or 16 samples at the standard positions instead", OFFSET(samples), AV_OPT_TYPE_INT, {.i64 = 0}, 0, 16, UNJAG_FLAGS},
    UNJAG_BLEND_OPTIONS(UNJAG_OPTIONS_BASE),
    UNJAG_VIEW_OPTIONS(UNJAG_OPTIONS_BASE, UNJAG_VIEW_WEIGHTS),
    UNJAG_SPARE_OPTIONS(UNJAG_OPTIONS_BASE),
    {NULL},
};
/* clang-format on */

static UnjagResolveParams params_of(const AaresolveContext *s)
{
    UnjagResolveParams params;

    unjag_resolve_defaults(&params, s->stream.options.preset);
    ff_unjag_apply_options(&s->stream, &params.common);
    params.scale = s->scale;
    params.samples = s->samples;
    return params;
}

static int resize(AVFilterContext *ctx, int *width, int *height)
{
    const UnjagResolveParams params = params_of(ctx->priv);
    int columns, rows;
    const int ret = unjag_resolve_block(&params, &columns, &rows);

    if (ret < 0)
        return ret;
    *width /= columns;
    *height /= rows;
    return 0;
}

static int open_resolve(AVFilterContext *ctx)
{
    AaresolveContext *s = ctx->priv;
    const UnjagStream *stream = &s->stream;
    UnjagResolveParams params = params_of(s);
    UnjagResolve *resolve = NULL, *disabled = NULL;
    int ret = unjag_resolve_open(&resolve, &stream->host, &stream->format, &params);

    params.preset = UNJAG_RESOLVE_BOX;
    params.common = (UnjagCommon){0};
    if (ret >= 0)
        ret = unjag_resolve_open(&disabled, &stream->host, &stream->format, &params);
    if (ret >= 0) {
        FFSWAP(UnjagResolve *, s->resolve, resolve);
        FFSWAP(UnjagResolve *, s->disabled, disabled);
    }
    unjag_resolve_close(&resolve);
    unjag_resolve_close(&disabled);
    return ret;
}

static int filter_frame(AVFilterContext *ctx, AVFrame *in)
{
    const AaresolveContext *s = ctx->priv;
    int width = in->width, height = in->height;
    AVFrame *out =
        resize(ctx, &width, &height) < 0 ? NULL : ff_unjag_get_output(ctx, in, width, height);

    /* Opening has checked the size and the format, so only memory can fail. */
    if (out) {
        const UnjagPicture dst = ff_unjag_picture(out), src = ff_unjag_picture(in);
        UnjagMask mask;
        const UnjagSideInputs side = {.mask = ff_unjag_current_mask(&s->stream, &mask)};

        ff_unjag_drop_sized_side_data(out);
        unjag_resolve_with(ctx->is_disabled ? s->disabled : s->resolve, &dst, &src, &side);
    }
    av_frame_free(&in);
    return out ? ff_filter_frame(ctx->outputs[0], out) : AVERROR(ENOMEM);
}

static av_cold int init(AVFilterContext *ctx)
{
    static const UnjagStreamOps ops = {
        .open = open_resolve, .filter_frame = filter_frame, .resize = resize};

    return ff_unjag_stream_init(ctx, &ops);
}

static av_cold void uninit(AVFilterContext *ctx)
{
    AaresolveContext *s = ctx->priv;

    unjag_resolve_close(&s->resolve);
    unjag_resolve_close(&s->disabled);
    ff_unjag_stream_uninit(ctx);
}

UNJAG_FILTER(aaresolve, "Resolve samples, or a larger capture, into pixels in linear light.",
             UNJAG_STREAM_FLAGS, UNJAG_STREAM(AaresolveContext), .init = init, .uninit = uninit);
