/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Directionally Localized Anti-Aliasing (Andreev 2011). */

#include "unjag_single.h"

typedef struct DlaaContext {
    UnjagSingle single;
    float short_edges, long_edges;
    int edges;
} DlaaContext;

#define OFFSET(x) offsetof(DlaaContext, x)

static const AVOption dlaa_options[] = {
    UNJAG_CHOICE("preset", "set the variant of the method", UNJAG_PRESET_OFFSET, UNJAG_DLAA_DEFAULT,
                 UNJAG_DLAA_REFERENCE),
    UNJAG_CONST("preset", "default", "tuned, and blended in linear light", UNJAG_DLAA_DEFAULT),
    UNJAG_CONST("preset", "andreev", "the variant that Andreev shipped", UNJAG_DLAA_ANDREEV),
    UNJAG_CONST("preset", "short", "the default without long edges", UNJAG_DLAA_SHORT),
    UNJAG_CONST("preset", "reference", "his talk's reference variant", UNJAG_DLAA_REFERENCE),
    UNJAG_SINGLE_OPTIONS,
    UNJAG_PRESET_FLOAT("short", "set how much short edges are blurred", OFFSET(short_edges), 1),
    UNJAG_PRESET_FLOAT("long", "set how much long edges are blended", OFFSET(long_edges), 1),
    UNJAG_NATIVE_OPTIONS(UNJAG_OPTIONS_BASE),
    UNJAG_CHOICE("edges", "set what edges are found in (-1: the preset's)", OFFSET(edges),
                 UNJAG_BY_PRESET, UNJAG_DLAA_EDGES_GREEN),
    UNJAG_CONST("edges", "color", "brightness and colour", UNJAG_DLAA_EDGES_COLOR),
    UNJAG_CONST("edges", "luma", "brightness", UNJAG_DLAA_EDGES_LUMA),
    UNJAG_CONST("edges", "green", "green in RGB, and luma otherwise", UNJAG_DLAA_EDGES_GREEN),
    UNJAG_PROTECT_OPTIONS(UNJAG_OPTIONS_BASE),
    {NULL},
};

static int open_dlaa(AVFilterContext *ctx, UnjagFilter **filter)
{
    const DlaaContext *s = ctx->priv;
    const UnjagStream *stream = &s->single.stream;
    UnjagDlaaParams params;
    const int ret = unjag_dlaa_defaults(&params, stream->options.preset);

    if (ret < 0)
        return ret;
    ff_unjag_apply_options(stream, &params.common);
    UNJAG_OVERRIDE(params.short_edges, s->short_edges);
    UNJAG_OVERRIDE(params.long_edges, s->long_edges);
    UNJAG_OVERRIDE(params.edges, s->edges);
    return unjag_dlaa_open(filter, &stream->host, &stream->format, &params);
}

static av_cold int init(AVFilterContext *ctx)
{
    static const UnjagMethod method = {.open = open_dlaa};

    return ff_unjag_single_init(ctx, &method);
}

UNJAG_FILTER(dlaa, "Smooth jagged edges with Directionally Localized Anti-Aliasing.",
             UNJAG_SINGLE(DlaaContext, init));
