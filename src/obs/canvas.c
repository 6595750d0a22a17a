/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "canvas.h"

#include <graphics/vec4.h>

/* OBS's deep spaces are linear with BT.709's primaries, and HDR colours lie outside 0 to 1. `white`
 * is the light of 1, as a share of PQ's 10000 nits. */
#define TECHNIQUE(name)                                                                            \
    "technique " name " { pass { vertex_shader = Place(p); pixel_shader = Shade" name "(p); } }\n"

/* clang-format off */
static const char transfer_effect[] =
    "uniform float4x4 ViewProj;\n"
    "uniform texture2d image;\n"
    "uniform float white;\n"
    "sampler_state bilinear { Filter = Linear; AddressU = Clamp; AddressV = Clamp; };\n"
    "struct Point { float4 position : POSITION; float2 uv : TEXCOORD0; };\n"
    "Point Place(Point p) {\n"
    "    Point placed;\n"
    "    placed.position = mul(float4(p.position.xyz, 1.0), ViewProj);\n"
    "    placed.uv = p.uv;\n"
    "    return placed;\n"
    "}\n"
    "float3 raise(float3 v, float power) { return pow(saturate(v), float3(power, power, power)); }\n"
    "float4 ShadeToGamma(Point p) : TARGET {\n"
    "    float4 s = image.Sample(bilinear, p.uv);\n"
    "    return float4(raise(s.rgb, 1.0 / 2.2), s.a);\n"
    "}\n"
    "float4 ShadeFromGamma(Point p) : TARGET {\n"
    "    float4 s = image.Sample(bilinear, p.uv);\n"
    "    return float4(raise(s.rgb, 2.2), s.a);\n"
    "}\n"
    "float4 ShadeToPq(Point p) : TARGET {\n"
    "    float4 s = image.Sample(bilinear, p.uv);\n"
    "    float3 wide = float3(dot(s.rgb, float3(0.6274039, 0.3292830, 0.0433131)),\n"
    "                         dot(s.rgb, float3(0.0690973, 0.9195404, 0.0113623)),\n"
    "                         dot(s.rgb, float3(0.0163914, 0.0880133, 0.8955953)));\n"
    "    float3 y = raise(wide * white, 0.1593017578125);\n"
    "    return float4(raise((0.8359375 + 18.8515625 * y) / (1.0 + 18.6875 * y), 78.84375), s.a);\n"
    "}\n"
    "float4 ShadeFromPq(Point p) : TARGET {\n"
    "    float4 s = image.Sample(bilinear, p.uv);\n"
    "    float3 e = raise(s.rgb, 1.0 / 78.84375);\n"
    "    float3 y = (e - 0.8359375) / (18.8515625 - 18.6875 * e);\n"
    "    float3 wide = raise(y, 1.0 / 0.1593017578125) / white;\n"
    "    return float4(dot(wide, float3(1.6604910, -0.5876411, -0.0728499)),\n"
    "                  dot(wide, float3(-0.1245505, 1.1328999, -0.0083494)),\n"
    "                  dot(wide, float3(-0.0181508, -0.1005789, 1.1187297)), s.a);\n"
    "}\n"
    TECHNIQUE("ToGamma") TECHNIQUE("FromGamma") TECHNIQUE("ToPq") TECHNIQUE("FromPq");
/* clang-format on */

enum gs_color_space canvas_space(obs_source_t *filter)
{
    static const enum gs_color_space spaces[] = {GS_CS_SRGB, GS_CS_SRGB_16F, GS_CS_709_EXTENDED};
    obs_source_t *target = obs_filter_get_target(filter);
    const enum gs_color_space space =
        target ? obs_source_get_color_space(target, OBS_COUNTOF(spaces), spaces) : GS_CS_SRGB;

    /* libobs converts a source that insists on scRGB. */
    return space == GS_CS_709_SCRGB ? GS_CS_709_EXTENDED : space;
}

RgbaFormat canvas_format(obs_source_t *filter)
{
    obs_source_t *target = obs_filter_get_target(filter);
    const enum gs_color_space space = canvas_space(filter);

    return (RgbaFormat){.width = (int)obs_source_get_base_width(target),
                        .height = (int)obs_source_get_base_height(target),
                        .depth = space == GS_CS_SRGB ? 8 : 16,
                        .alpha = UNJAG_ALPHA_PREMULTIPLIED,
                        .light = space == GS_CS_709_EXTENDED ? UNJAG_LIGHT_PQ : UNJAG_LIGHT_GAMMA};
}

enum gs_color_format canvas_texture_format(const RgbaFormat *format)
{
    return format->depth == 8 ? GS_RGBA : GS_RGBA16;
}

/* Starts to draw on a clear texture. */
static bool begin(gs_texrender_t **picture, enum gs_color_format texture_format,
                  const RgbaFormat *format)
{
    const enum gs_color_space space = format->depth == 8                ? GS_CS_SRGB
                                      : format->light == UNJAG_LIGHT_PQ ? GS_CS_709_EXTENDED
                                                                        : GS_CS_SRGB_16F;

    if (!*picture || gs_texrender_get_format(*picture) != texture_format) {
        gs_texrender_destroy(*picture);
        *picture = gs_texrender_create(texture_format, GS_ZS_NONE);
    }
    gs_texrender_reset(*picture);
    if (!gs_texrender_begin_with_color_space(*picture, format->width, format->height, space))
        return false;
    gs_clear(GS_CLEAR_COLOR, &(struct vec4){0}, 0, 0);
    gs_ortho(0, (float)format->width, 0, (float)format->height, -100, 100);
    gs_blend_state_push();
    gs_reset_blend_state();
    return true;
}

static void end(gs_texrender_t *picture)
{
    gs_blend_state_pop();
    gs_texrender_end(picture);
}

static void draw(gs_effect_t *effect, const char *technique, gs_texture_t *texture)
{
    const bool was_srgb = gs_framebuffer_srgb_enabled();

    gs_enable_framebuffer_srgb(true);
    gs_blend_state_push();
    gs_blend_function(GS_BLEND_ONE, GS_BLEND_INVSRCALPHA);
    gs_effect_set_texture_srgb(gs_effect_get_param_by_name(effect, "image"), texture);
    while (gs_effect_loop(effect, technique))
        gs_draw_sprite(texture, 0, 0, 0);
    gs_blend_state_pop();
    gs_enable_framebuffer_srgb(was_srgb);
}

static void draw_deep(const Canvas *canvas, const char *technique, gs_texture_t *texture)
{
    gs_effect_set_float(gs_effect_get_param_by_name(canvas->transfer, "white"),
                        obs_get_video_sdr_white_level() / 10000);
    draw(canvas->transfer, technique, texture);
}

/* obs_source_skip_video_filter() would crash on a filter that another thread has just removed. */
void canvas_draw_target(obs_source_t *filter)
{
    obs_source_t *target = obs_filter_get_target(filter), *parent = obs_filter_get_parent(filter);

    if (!target || !parent)
        return;
    if (target == parent &&
        !(obs_source_get_output_flags(parent) & (OBS_SOURCE_CUSTOM_DRAW | OBS_SOURCE_ASYNC)))
        obs_source_default_render(target);
    else
        obs_source_video_render(target);
}

static bool capture_target(obs_source_t *filter, gs_texrender_t **picture,
                           enum gs_color_format texture_format, const RgbaFormat *format)
{
    if (!begin(picture, texture_format, format))
        return false;

    const bool was_linear = gs_set_linear_srgb(true);

    canvas_draw_target(filter);
    gs_set_linear_srgb(was_linear);
    end(*picture);
    return true;
}

bool canvas_capture(Canvas *canvas, obs_source_t *filter, const RgbaFormat *format,
                    gs_texrender_t **picture)
{
    if (format->depth == 8)
        return capture_target(filter, picture, GS_RGBA, format);

    if (!canvas->transfer)
        canvas->transfer = gs_effect_create(transfer_effect, NULL, NULL);
    if (!canvas->transfer || !capture_target(filter, &canvas->linear, GS_RGBA16F, format) ||
        !begin(picture, GS_RGBA16, format))
        return false;
    draw_deep(canvas, format->light == UNJAG_LIGHT_PQ ? "ToPq" : "ToGamma",
              gs_texrender_get_texture(canvas->linear));
    end(*picture);
    return true;
}

void canvas_draw(const Canvas *canvas, const RgbaFormat *format, gs_texture_t *picture)
{
    if (format->depth == 8)
        draw(obs_get_base_effect(OBS_EFFECT_DEFAULT), "Draw", picture);
    else
        draw_deep(canvas, format->light == UNJAG_LIGHT_PQ ? "FromPq" : "FromGamma", picture);
}

void canvas_free(Canvas *canvas)
{
    gs_texrender_destroy(canvas->linear);
    gs_effect_destroy(canvas->transfer);
}
