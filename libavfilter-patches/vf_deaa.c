/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The two filters that are told where the edges pass: Distance-to-edge Anti-Aliasing (Malan 2010)
 * and Geometry Buffer Anti-Aliasing (Persson 2011). */

#include <unjag_geometry.h>

#include "unjag_gbuffer.h"
#include "unjag_single.h"

typedef struct EdgeContext {
    UnjagSingle single;
    UnjagGbuffers gbuffers;
} EdgeContext;

static const AVOption deaa_options[] = {
    UNJAG_CHOICE("preset", "set the variant of the method", UNJAG_PRESET_OFFSET, 0, 0),
    UNJAG_CONST("preset", "default", "every edge in the buffer, in linear light", 0),
    UNJAG_SINGLE_OPTIONS,
    {NULL},
};

#define gbaa_options deaa_options

static int open_filter(AVFilterContext *ctx, UnjagFilter **filter)
{
    const EdgeContext *s = ctx->priv;
    const UnjagStream *stream = &s->single.stream;
    UnjagEdgeParams params;

    unjag_edge_defaults(&params);
    ff_unjag_apply_options(stream, &params.common);
    if (s->gbuffers.input[UNJAG_GBUFFER_OFFSET])
        return unjag_gbaa_open(filter, &stream->host, &stream->format, &params);
    return unjag_deaa_open(filter, &stream->host, &stream->format, &params);
}

static int read_sides(AVFilterContext *ctx, UnjagSideInputs *side)
{
    EdgeContext *s = ctx->priv;

    return ff_unjag_read_gbuffers(ctx, &s->gbuffers, side);
}

static av_cold int init(AVFilterContext *ctx, UnjagGbufferKind kind)
{
    static const UnjagMethod method = {.open = open_filter, .read_sides = read_sides};
    EdgeContext *s = ctx->priv;
    const int ret = ff_unjag_add_gbuffer(ctx, &s->gbuffers, kind);

    return ret < 0 ? ret : ff_unjag_single_init(ctx, &method);
}

static av_cold int init_deaa(AVFilterContext *ctx)
{
    return init(ctx, UNJAG_GBUFFER_DISTANCE);
}

static av_cold int init_gbaa(AVFilterContext *ctx)
{
    return init(ctx, UNJAG_GBUFFER_OFFSET);
}

UNJAG_FILTER(deaa, "Smooth edges from a renderer's buffer of distances to them.",
             UNJAG_SINGLE(EdgeContext, init_deaa));

UNJAG_FILTER(gbaa, "Smooth edges from a renderer's buffer of offsets to them.",
             UNJAG_SINGLE(EdgeContext, init_gbaa));
