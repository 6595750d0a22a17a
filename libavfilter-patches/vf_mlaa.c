/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Morphological anti-aliasing. mlaa and smaa differ only in their presets. */

#include "unjag_gbuffer.h"
#include "unjag_single.h"

typedef struct MorphContext {
    UnjagSingle single;
    UnjagGbuffers gbuffers;
    int has_depth, has_id, has_normal;

    int edges, bits, search, split, whole_runs, junctions, overlap, diagonal, geometry, stitch;
    float relative, tolerance, adaptation, rounding, restraint, budget;
    float depth_threshold, normal_threshold;
} MorphContext;

#define OFFSET(x) offsetof(MorphContext, x)

/* clang-format off */
#define MORPH_OPTIONS \
    UNJAG_SINGLE_OPTIONS, \
    UNJAG_CHOICE("edges", "set what edges are found in (-1: the preset's)", OFFSET(edges), UNJAG_BY_PRESET, UNJAG_EDGES_COLOR), \
    UNJAG_CONST("edges", "luma", "brightness", UNJAG_EDGES_LUMA), \
    UNJAG_CONST("edges", "color", "brightness and colour", UNJAG_EDGES_COLOR), \
    UNJAG_PRESET_FLOAT("relative", "set the share of the threshold that follows brightness", OFFSET(relative), 1), \
    UNJAG_PRESET_FLOAT("tolerance", "set how much parallel edges raise the threshold", OFFSET(tolerance), 1), \
    UNJAG_PRESET_FLOAT("adaptation", "set the share of the strongest contrast nearby that an edge needs", OFFSET(adaptation), 1), \
    UNJAG_PRESET_INT("bits", "set the precision that edges are found at, from 4", OFFSET(bits), 12), \
    UNJAG_PRESET_INT("search", "set how many pixels to follow a run each way; 0 means any", OFFSET(search), UNJAG_MAX_SIZE), \
    UNJAG_PRESET_BOOL("split", "end a run at any edge that crosses it", OFFSET(split)), \
    UNJAG_PRESET_BOOL("whole_runs", "slope an L shape over its whole length", OFFSET(whole_runs)), \
    UNJAG_CHOICE("junctions", "set what an end crossed on both sides means (-1: the preset's)", OFFSET(junctions), UNJAG_BY_PRESET, UNJAG_JUNCTIONS_BLUR), \
    UNJAG_CONST("junctions", "ignore", "nothing", UNJAG_JUNCTIONS_IGNORE), \
    UNJAG_CONST("junctions", "step", "whichever side makes a Z", UNJAG_JUNCTIONS_STEP), \
    UNJAG_CONST("junctions", "blur", "both sides", UNJAG_JUNCTIONS_BLUR), \
    UNJAG_CHOICE("overlap", "set how the runs that pass one pixel combine (-1: the preset's)", OFFSET(overlap), UNJAG_BY_PRESET, UNJAG_OVERLAP_LONGEST), \
    UNJAG_CONST("overlap", "add", "their areas add up", UNJAG_OVERLAP_ADD), \
    UNJAG_CONST("overlap", "average", "their blends are averaged", UNJAG_OVERLAP_AVERAGE), \
    UNJAG_CONST("overlap", "strongest", "the axis with the largest area wins", UNJAG_OVERLAP_STRONGEST), \
    UNJAG_CONST("overlap", "longest", "the axis with the longest run wins", UNJAG_OVERLAP_LONGEST), \
    UNJAG_PRESET_INT("diagonal", "set how many steps to follow a diagonal each way", OFFSET(diagonal), UNJAG_MAX_DIAGONAL), \
    UNJAG_PRESET_FLOAT("rounding", "set how much corners are rounded", OFFSET(rounding), 1), \
    UNJAG_PRESET_FLOAT("restraint", "set how much to weaken the blend at faint, smooth and ambiguous edges", OFFSET(restraint), 1), \
    {"budget", "set the milliseconds a frame may take, 0 for any; output then varies between runs", OFFSET(budget), AV_OPT_TYPE_FLOAT, {.dbl = 0}, 0, 1e6, UNJAG_RUNTIME_FLAGS}, \
    {"depth", "add a depth input", OFFSET(has_depth), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, UNJAG_FLAGS}, \
    {"id", "add an input of object or material IDs", OFFSET(has_id), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, UNJAG_FLAGS}, \
    UNJAG_CHOICE("geometry", "set what the buffers are used for (-1: the preset's)", OFFSET(geometry), UNJAG_BY_PRESET, UNJAG_GEOMETRY_MATERIAL), \
    UNJAG_CONST("geometry", "predicate", "lower the threshold on their edges and raise it elsewhere", UNJAG_GEOMETRY_PREDICATE), \
    UNJAG_CONST("geometry", "edges", "take their edges and no others", UNJAG_GEOMETRY_EDGES), \
    UNJAG_CONST("geometry", "material", "raise the threshold on ID's edges, and add the others' edges", UNJAG_GEOMETRY_MATERIAL), \
    UNJAG_PRESET_FLOAT("depth_threshold", "set the share of the distance that makes a depth edge", OFFSET(depth_threshold), 1), \
    UNJAG_DEPTH_OPTIONS(OFFSET(gbuffers)), \
    UNJAG_PRESET_BOOL("stitch", "let intensity say where the true edge crosses a step", OFFSET(stitch)), \
    {"normal", "add an input of normals", OFFSET(has_normal), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, UNJAG_FLAGS}, \
    UNJAG_PRESET_FLOAT("normal_threshold", "set the angle between normals that makes an edge, in degrees", OFFSET(normal_threshold), 180), \
    UNJAG_NORMAL_OPTIONS(OFFSET(gbuffers))
/* clang-format on */

static const AVOption mlaa_options[] = {
    UNJAG_CHOICE("preset", "set the variant of the method", UNJAG_PRESET_OFFSET, UNJAG_MLAA_DEFAULT,
                 UNJAG_MLAA_SABOTEUR),
    UNJAG_CONST("preset", "default", "the best of the others, tuned", UNJAG_MLAA_DEFAULT),
    UNJAG_CONST("preset", "reshetov", "the original: luma edges, shapes of any length",
                UNJAG_MLAA_RESHETOV),
    UNJAG_CONST("preset", "jimenez", "luma edges and a bounded search", UNJAG_MLAA_JIMENEZ),
    UNJAG_CONST("preset", "hybrid", "Demoreuille's, which spares one-pixel strokes",
                UNJAG_MLAA_HYBRID),
    UNJAG_CONST("preset", "edge", "PlayStation Edge: relative threshold, split edges",
                UNJAG_MLAA_EDGE),
    UNJAG_CONST("preset", "saboteur", "SPUAA: luma streaks of up to 63 pixels",
                UNJAG_MLAA_SABOTEUR),
    MORPH_OPTIONS,
    UNJAG_NATIVE_OPTIONS(UNJAG_OPTIONS_BASE),
    UNJAG_PROTECT_OPTIONS(UNJAG_OPTIONS_BASE),
    {NULL},
};

static const AVOption smaa_options[] = {
    UNJAG_CHOICE("preset", "set the variant of the method", UNJAG_PRESET_OFFSET, UNJAG_SMAA_DEFAULT,
                 UNJAG_SMAA_ULTRA),
    UNJAG_CONST("preset", "default", "tuned, and easy on edges that are smooth already",
                UNJAG_SMAA_DEFAULT),
    UNJAG_CONST("preset", "low", "strong luma edges and a short search", UNJAG_SMAA_LOW),
    UNJAG_CONST("preset", "medium", "luma edges", UNJAG_SMAA_MEDIUM),
    UNJAG_CONST("preset", "high", "colour edges, diagonals and corners", UNJAG_SMAA_HIGH),
    UNJAG_CONST("preset", "ultra", "the same with fainter edges and a longer search",
                UNJAG_SMAA_ULTRA),
    MORPH_OPTIONS,
    UNJAG_NATIVE_OPTIONS(UNJAG_OPTIONS_BASE),
    UNJAG_PROTECT_OPTIONS(UNJAG_OPTIONS_BASE),
    {NULL},
};

static int has_buffers(const MorphContext *s)
{
    return s->has_depth || s->has_id || s->has_normal;
}

static int apply_options(AVFilterContext *ctx, UnjagMorphParams *params)
{
    const MorphContext *s = ctx->priv;

    if (s->geometry == UNJAG_GEOMETRY_EDGES && !has_buffers(s)) {
        av_log(ctx, AV_LOG_ERROR,
               "geometry=edges needs depth=1, id=1 or normal=1, and that input.\n");
        return AVERROR(EINVAL);
    }
    ff_unjag_apply_options(&s->single.stream, &params->common);
    UNJAG_OVERRIDE(params->edges, s->edges);
    UNJAG_OVERRIDE(params->relative, s->relative);
    UNJAG_OVERRIDE(params->tolerance, s->tolerance);
    UNJAG_OVERRIDE(params->adaptation, s->adaptation);
    UNJAG_OVERRIDE(params->bits, s->bits);
    UNJAG_OVERRIDE(params->search, s->search);
    UNJAG_OVERRIDE(params->split, s->split);
    UNJAG_OVERRIDE(params->whole_runs, s->whole_runs);
    UNJAG_OVERRIDE(params->junctions, s->junctions);
    UNJAG_OVERRIDE(params->overlap, s->overlap);
    UNJAG_OVERRIDE(params->diagonal, s->diagonal);
    UNJAG_OVERRIDE(params->rounding, s->rounding);
    UNJAG_OVERRIDE(params->restraint, s->restraint);
    UNJAG_OVERRIDE(params->depth_threshold, s->depth_threshold);
    UNJAG_OVERRIDE(params->normal_threshold, s->normal_threshold);
    UNJAG_OVERRIDE(params->geometry, s->geometry);
    UNJAG_OVERRIDE(params->stitch, s->stitch);
    /* With no buffers colour decides, whatever the preset would do with them. */
    if (!has_buffers(s))
        params->geometry = UNJAG_GEOMETRY_PREDICATE;
    params->budget = s->budget;
    return 0;
}

static int open_mlaa(AVFilterContext *ctx, UnjagFilter **filter)
{
    const UnjagStream *stream = ctx->priv;
    UnjagMlaaParams params;
    int ret;

    if ((ret = unjag_mlaa_defaults(&params, stream->options.preset)) < 0 ||
        (ret = apply_options(ctx, &params)) < 0)
        return ret;
    return unjag_mlaa_open(filter, &stream->host, &stream->format, &params);
}

static int open_smaa(AVFilterContext *ctx, UnjagFilter **filter)
{
    const UnjagStream *stream = ctx->priv;
    UnjagSmaaParams params;
    int ret;

    if ((ret = unjag_smaa_defaults(&params, stream->options.preset)) < 0 ||
        (ret = apply_options(ctx, &params)) < 0)
        return ret;
    return unjag_smaa_open(filter, &stream->host, &stream->format, &params);
}

static int read_sides(AVFilterContext *ctx, UnjagSideInputs *side)
{
    MorphContext *s = ctx->priv;

    return ff_unjag_read_gbuffers(ctx, &s->gbuffers, side);
}

static av_cold int init(AVFilterContext *ctx, const UnjagMethod *method)
{
    MorphContext *s = ctx->priv;
    int ret;

    if ((s->has_depth &&
         (ret = ff_unjag_add_gbuffer(ctx, &s->gbuffers, UNJAG_GBUFFER_DEPTH)) < 0) ||
        (s->has_id && (ret = ff_unjag_add_gbuffer(ctx, &s->gbuffers, UNJAG_GBUFFER_ID)) < 0) ||
        (s->has_normal &&
         (ret = ff_unjag_add_gbuffer(ctx, &s->gbuffers, UNJAG_GBUFFER_NORMAL)) < 0))
        return ret;
    return ff_unjag_single_init(ctx, method);
}

static av_cold int init_mlaa(AVFilterContext *ctx)
{
    static const UnjagMethod method = {.open = open_mlaa, .read_sides = read_sides};

    return init(ctx, &method);
}

static av_cold int init_smaa(AVFilterContext *ctx)
{
    static const UnjagMethod method = {.open = open_smaa, .read_sides = read_sides};

    return init(ctx, &method);
}

UNJAG_FILTER(mlaa, "Smooth jagged edges with Morphological Anti-Aliasing.",
             UNJAG_SINGLE(MorphContext, init_mlaa));
UNJAG_FILTER(smaa, "Smooth jagged edges with Subpixel Morphological Anti-Aliasing.",
             UNJAG_SINGLE(MorphContext, init_smaa));
