/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Subpixel Reconstruction Anti-Aliasing (Chajdas, McGuire and Luebke 2011). */

#include <unjag_geometry.h>

#include "unjag_gbuffer.h"
#include "unjag_single.h"

typedef struct SraaContext {
    UnjagSingle single;
    UnjagGbuffers gbuffers;
    int id, normal;
    float depth_threshold, normal_threshold, fov;
} SraaContext;

#define OFFSET(x) offsetof(SraaContext, x)

/* clang-format off */
static const AVOption sraa_options[] = {
    UNJAG_CHOICE("preset", "set the variant of the method", UNJAG_PRESET_OFFSET, 0, 0),
    UNJAG_CONST("preset", "default", "a box over the reconstructed samples, in linear light", 0),
    UNJAG_SINGLE_OPTIONS,
    {"id", "read the second input as IDs of surfaces, and not as depth", OFFSET(id), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, UNJAG_FLAGS},
    UNJAG_DEPTH_OPTIONS(OFFSET(gbuffers)),
    UNJAG_PRESET_FLOAT("depth_threshold", "set the share of the distance that parts two surfaces", OFFSET(depth_threshold), 1),
    {"normal", "add an input of normals after depth, and compare planes", OFFSET(normal), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, UNJAG_FLAGS},
    UNJAG_PRESET_FLOAT("normal_threshold", "set the angle between normals that parts two surfaces, in degrees", OFFSET(normal_threshold), 180),
    UNJAG_NORMAL_OPTIONS(OFFSET(gbuffers)),
    UNJAG_CHOICE("normal_z", "set which way a normal's z is positive", OFFSET(gbuffers.normal_z_away), 0, 1),
    UNJAG_CONST("normal_z", "toward", "toward the camera, as in OpenGL and Blender", 0),
    UNJAG_CONST("normal_z", "away", "away from it, as in Direct3D", 1),
    UNJAG_PRESET_FLOAT("fov", "set the camera's vertical angle of view, in degrees", OFFSET(fov), 179),
    {NULL},
};
/* clang-format on */

static int open_sraa(AVFilterContext *ctx, UnjagFilter **filter)
{
    const SraaContext *s = ctx->priv;
    const UnjagStream *stream = &s->single.stream;
    UnjagSraaParams params;

    unjag_sraa_defaults(&params);
    ff_unjag_apply_options(stream, &params.common);
    UNJAG_OVERRIDE(params.depth_threshold, s->depth_threshold);
    UNJAG_OVERRIDE(params.normal_threshold, s->normal_threshold);
    UNJAG_OVERRIDE(params.field_of_view, s->fov);
    params.normal = s->normal;
    return unjag_sraa_open(filter, &stream->host, &stream->format, &params);
}

static int read_sides(AVFilterContext *ctx, UnjagSideInputs *side)
{
    SraaContext *s = ctx->priv;

    return ff_unjag_read_gbuffers(ctx, &s->gbuffers, side);
}

static av_cold int init(AVFilterContext *ctx)
{
    static const UnjagMethod method = {.open = open_sraa, .read_sides = read_sides};
    SraaContext *s = ctx->priv;
    int ret;

    if (s->id && s->normal) {
        av_log(ctx, AV_LOG_ERROR, "normal=1 goes with depth, and not with id=1.\n");
        return AVERROR(EINVAL);
    }
    s->gbuffers.max_scale = UNJAG_MAX_SCALE;
    ret = ff_unjag_add_gbuffer(ctx, &s->gbuffers, s->id ? UNJAG_GBUFFER_ID : UNJAG_GBUFFER_DEPTH);
    if (ret >= 0 && s->normal)
        ret = ff_unjag_add_gbuffer(ctx, &s->gbuffers, UNJAG_GBUFFER_NORMAL);
    return ret < 0 ? ret : ff_unjag_single_init(ctx, &method);
}

UNJAG_FILTER(sraa, "Smooth edges from depth, normals or IDs at a higher resolution.",
             UNJAG_SINGLE(SraaContext, init));
