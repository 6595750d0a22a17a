/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Test scenes for anti-aliasing, and the buffers that a renderer has besides colour. */

#include <unjag_scene.h>

#include "unjag_gbuffer.h"

typedef struct AasceneContext {
    const AVClass *class;
    int width, height;
    AVRational rate;
    int64_t duration, start;
    float speed;
    int kind, aa, samples, strict, output, jitter;

    UnjagScene *scene;
    int64_t frame;
} AasceneContext;

#define OFFSET(x) offsetof(AasceneContext, x)

/* clang-format off */
#define CHOICE(name, help, member, max) \
    {name, help, OFFSET(member), AV_OPT_TYPE_INT, {.i64 = 0}, 0, max, UNJAG_FLAGS, .unit = name}

static const AVOption aascene_options[] = {
    CHOICE("scene", "set what to draw", kind, UNJAG_SCENE_NOISE),
    UNJAG_CONST("scene", "city", "textured and lit, with a moving camera, traffic and a HUD", UNJAG_SCENE_CITY),
    UNJAG_CONST("scene", "edges", "every slope, turning slowly", UNJAG_SCENE_EDGES),
    UNJAG_CONST("scene", "fence", "pickets and wires thinner than a pixel", UNJAG_SCENE_FENCE),
    UNJAG_CONST("scene", "noise", "a long edge over a noisy background", UNJAG_SCENE_NOISE),
    CHOICE("aa", "set the renderer's own anti-aliasing", aa, UNJAG_AA_TRUTH),
    UNJAG_CONST("aa", "none", "one sample a pixel", UNJAG_AA_NONE),
    UNJAG_CONST("aa", "ssaa", "supersampling", UNJAG_AA_SSAA),
    UNJAG_CONST("aa", "msaa", "multisampling", UNJAG_AA_MSAA),
    UNJAG_CONST("aa", "dcaa", "Dynamic Coverage Anti-aliasing", UNJAG_AA_DCAA),
    UNJAG_CONST("aa", "gpaa", "Geometric Post-process Anti-Aliasing", UNJAG_AA_GPAA),
    UNJAG_CONST("aa", "truth", "89 samples a pixel, as a reference", UNJAG_AA_TRUTH),
    {"samples", "set the samples a pixel of ssaa and msaa: 2, 4, 8 or 16", OFFSET(samples), AV_OPT_TYPE_INT, {.i64 = 4}, 2, 16, UNJAG_FLAGS},
    {"strict", "make dcaa follow its talk to the letter", OFFSET(strict), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, UNJAG_FLAGS},
    CHOICE("output", "set which buffer to give", output, UNJAG_OUTPUT_NORMAL),
    UNJAG_CONST("output", "color", "the picture", UNJAG_OUTPUT_COLOR),
    UNJAG_CONST("output", "samples", "the picture's unresolved samples, for aaresolve", UNJAG_OUTPUT_SAMPLES),
    UNJAG_CONST("output", "depth", "metres along the camera's axis", UNJAG_OUTPUT_DEPTH),
    UNJAG_CONST("output", "id", "a number for each surface", UNJAG_OUTPUT_ID),
    UNJAG_CONST("output", "velocity", "pixels moved since the previous frame", UNJAG_OUTPUT_VELOCITY),
    UNJAG_CONST("output", "distance", "distances to edges, for deaa", UNJAG_OUTPUT_DISTANCE),
    UNJAG_CONST("output", "offset", "offsets to edges, for gbaa", UNJAG_OUTPUT_OFFSET),
    UNJAG_CONST("output", "normal", "unit normals, as the camera sees them", UNJAG_OUTPUT_NORMAL),
    CHOICE("jitter", "set how samples move from frame to frame", jitter, UNJAG_JITTER_HALTON16),
    UNJAG_JITTER_CONSTS,
    {"size", "set the size", OFFSET(width), AV_OPT_TYPE_IMAGE_SIZE, {.str = "1280x720"}, 0, 0, UNJAG_FLAGS},
    {"s", "set the size", OFFSET(width), AV_OPT_TYPE_IMAGE_SIZE, {.str = "1280x720"}, 0, 0, UNJAG_FLAGS},
    {"rate", "set the frame rate", OFFSET(rate), AV_OPT_TYPE_VIDEO_RATE, {.str = "60"}, 0, INT_MAX, UNJAG_FLAGS},
    {"r", "set the frame rate", OFFSET(rate), AV_OPT_TYPE_VIDEO_RATE, {.str = "60"}, 0, INT_MAX, UNJAG_FLAGS},
    {"duration", "set the duration; negative is endless", OFFSET(duration), AV_OPT_TYPE_DURATION, {.i64 = -1}, -INT64_MAX, INT64_MAX, UNJAG_FLAGS},
    {"d", "set the duration; negative is endless", OFFSET(duration), AV_OPT_TYPE_DURATION, {.i64 = -1}, -INT64_MAX, INT64_MAX, UNJAG_FLAGS},
    {"start", "set the scene's time at the first frame", OFFSET(start), AV_OPT_TYPE_DURATION, {.i64 = 0}, 0, 1e6 * AV_TIME_BASE, UNJAG_FLAGS},
    {"speed", "set how fast the scene's time runs; 0 holds it still", OFFSET(speed), AV_OPT_TYPE_FLOAT, {.dbl = 1}, 0, 100, UNJAG_FLAGS},
    {NULL},
};
/* clang-format on */

static const struct {
    const char *name;
    enum AVPixelFormat format;
} outputs[] = {
    [UNJAG_OUTPUT_COLOR] = {"color", AV_PIX_FMT_GBRP},
    [UNJAG_OUTPUT_SAMPLES] = {"samples", AV_PIX_FMT_GBRP},
    [UNJAG_OUTPUT_DEPTH] = {"depth", AV_PIX_FMT_GRAYF32},
    [UNJAG_OUTPUT_ID] = {"id", AV_PIX_FMT_GRAY16},
    [UNJAG_OUTPUT_VELOCITY] = {"velocity", AV_PIX_FMT_GBRPF32},
    [UNJAG_OUTPUT_DISTANCE] = {"distance", AV_PIX_FMT_GBRAP},
    [UNJAG_OUTPUT_OFFSET] = {"offset", AV_PIX_FMT_GBRP},
    [UNJAG_OUTPUT_NORMAL] = {"normal", AV_PIX_FMT_GBRPF32},
};

static av_cold int init(AVFilterContext *ctx)
{
    const AasceneContext *s = ctx->priv;
    const int ret = ff_unjag_check_options(ctx);

    if (ret < 0)
        return ret;
    /* The library reads `samples` only in the modes that have them. */
    if (s->samples & (s->samples - 1)) {
        av_log(ctx, AV_LOG_ERROR, "samples is %d, but must be 2, 4, 8 or 16.\n", s->samples);
        return AVERROR(EINVAL);
    }
    return 0;
}

static av_cold void uninit(AVFilterContext *ctx)
{
    AasceneContext *s = ctx->priv;

    unjag_scene_close(&s->scene);
}

static int query_formats(AVFilterContext *ctx)
{
    const AasceneContext *s = ctx->priv;

    return ff_set_common_formats(ctx, ff_make_formats_list_singleton(outputs[s->output].format));
}

static int config_output(AVFilterLink *outlink)
{
    AVFilterContext *ctx = outlink->src;
    AasceneContext *s = ctx->priv;
    const UnjagHost host = ff_unjag_host(ctx);
    const UnjagSceneParams params = {
        .width = s->width,
        .height = s->height,
        .kind = s->kind,
        .aa = s->aa,
        .samples = s->samples,
        .strict = s->strict,
        .output = s->output,
        .jitter = s->jitter,
        .start = (double)s->start / AV_TIME_BASE,
        .step = s->speed / av_q2d(s->rate),
    };
    UnjagSceneInfo info;
    int ret;

    unjag_scene_close(&s->scene);
    if ((ret = unjag_scene_open(&s->scene, &host, &params)) < 0 ||
        (ret = unjag_scene_info(&info, &params)) < 0)
        return ret;
    av_log(ctx, AV_LOG_VERBOSE, "A frame buffer in this mode holds %d bytes a pixel.\n",
           info.bytes_per_pixel);
    outlink->w = info.width;
    outlink->h = info.height;
    outlink->sample_aspect_ratio = av_make_q(1, 1);
    outlink->time_base = av_inv_q(s->rate);
    ff_filter_link(outlink)->frame_rate = s->rate;
    return 0;
}

static int draw(AasceneContext *s, AVFrame *frame)
{
    const UnjagPicture picture = ff_unjag_picture(frame);
    const int is_colour = s->output <= UNJAG_OUTPUT_SAMPLES;
    const int ret = unjag_scene_draw(s->scene, &picture, s->frame);

    frame->pts = s->frame++;
    UNJAG_DURATION(frame) = 1;
    UNJAG_SET_KEY(frame);
    frame->pict_type = AV_PICTURE_TYPE_I;
    frame->sample_aspect_ratio = av_make_q(1, 1);
    frame->color_range = AVCOL_RANGE_JPEG;
    if (av_pix_fmt_desc_get(frame->format)->flags & AV_PIX_FMT_FLAG_RGB)
        frame->colorspace = AVCOL_SPC_RGB;
    frame->color_primaries = is_colour ? AVCOL_PRI_BT709 : AVCOL_PRI_UNSPECIFIED;
    frame->color_trc = is_colour ? AVCOL_TRC_IEC61966_2_1 : AVCOL_TRC_LINEAR;
    return ret < 0 ? ret
                   : av_dict_set(&frame->metadata, UNJAG_OUTPUT_KEY, outputs[s->output].name, 0);
}

static int activate(AVFilterContext *ctx)
{
    AasceneContext *s = ctx->priv;
    AVFilterLink *outlink = ctx->outputs[0];
    AVFrame *frame;
    int ret;

    if (!ff_outlink_frame_wanted(outlink))
        return FFERROR_NOT_READY;
    if (s->duration >= 0 &&
        av_rescale_q(s->frame, outlink->time_base, AV_TIME_BASE_Q) >= s->duration) {
        ff_outlink_set_status(outlink, AVERROR_EOF, s->frame);
        return 0;
    }
    if (!(frame = ff_get_video_buffer(outlink, outlink->w, outlink->h)))
        return AVERROR(ENOMEM);
    if ((ret = draw(s, frame)) < 0) {
        av_frame_free(&frame);
        return ret;
    }
    return ff_filter_frame(outlink, frame);
}

static const AVFilterPad aascene_outputs[] = {
    {.name = "default", .type = AVMEDIA_TYPE_VIDEO, .config_props = config_output},
};

UNJAG_SOURCE(aascene, "Render test scenes for anti-aliasing, and their geometry buffers.",
             AVFILTER_FLAG_SLICE_THREADS, .priv_size = sizeof(AasceneContext), .init = init,
             .uninit = uninit, .activate = activate, FILTER_OUTPUTS(aascene_outputs),
             FILTER_QUERY_FUNC(query_formats));
