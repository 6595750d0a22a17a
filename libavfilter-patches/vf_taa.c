/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Temporal anti-aliasing, from the video alone or with a renderer's velocity, depth and jitter. */

#include "libavutil/motion_vector.h"

#include "unjag_gbuffer.h"

#define QUEUE_SIZE (UNJAG_TAA_MAX_DELAY + 1)

/* Exported vectors are in 32nds of a pixel. */
#define MOTION_SCALE 32

enum {
    MVS_IMPORT = 1 << 0,
    MVS_EXPORT = 1 << 1,
};

/* The library reads these until it gives the result. */
typedef struct Pending {
    AVFrame *in, *mask;
} Pending;

typedef struct TaaContext {
    UnjagStream stream;
    int spatial, radius, mvs;
    float feedback;
    int jitter, phase, quincunx, select;
    int velocity, depth;
    UnjagGbuffers gbuffers;

    UnjagTaa *taa;
    Pending queue[QUEUE_SIZE];
    int first, count;
    int64_t frames; /* taken so far, filtered or not */
    int jitter_lost;
} TaaContext;

#define OFFSET(x) offsetof(TaaContext, x)

/* clang-format off */
static const AVOption taa_options[] = {
    UNJAG_CHOICE("preset", "set the variant of the method", UNJAG_PRESET_OFFSET, UNJAG_TAA_DEFAULT, UNJAG_TAA_LEARNED),
    UNJAG_CONST("preset", "default", "two frames on each side", UNJAG_TAA_DEFAULT),
    UNJAG_CONST("preset", "best", "three on each side, and a finer search", UNJAG_TAA_BEST),
    UNJAG_CONST("preset", "live", "no look-ahead, and a history buffer", UNJAG_TAA_LIVE),
    UNJAG_CONST("preset", "learned", "a small network merges the frames: the best picture, and the slowest", UNJAG_TAA_LEARNED),
    UNJAG_SHARED_OPTIONS(UNJAG_OPTIONS_BASE),
    UNJAG_VIEW_OPTIONS(UNJAG_OPTIONS_BASE, UNJAG_VIEW_CONFIDENCE),
    UNJAG_CONST("view", "motion", "red for motion to the right, green for motion down", UNJAG_VIEW_MOTION),
    UNJAG_CONST("view", "confidence", "white where the motion is sure", UNJAG_VIEW_CONFIDENCE),
    UNJAG_CHOICE("spatial", "set the filter that each frame goes through first (-1: the preset's)", OFFSET(spatial), UNJAG_BY_PRESET, UNJAG_TAA_SPATIAL_FXAA),
    UNJAG_CONST("spatial", "none", NULL, UNJAG_TAA_SPATIAL_NONE),
    UNJAG_CONST("spatial", "dlaa", NULL, UNJAG_TAA_SPATIAL_DLAA),
    UNJAG_CONST("spatial", "mlaa", NULL, UNJAG_TAA_SPATIAL_MLAA),
    UNJAG_CONST("spatial", "smaa", NULL, UNJAG_TAA_SPATIAL_SMAA),
    UNJAG_CONST("spatial", "fxaa", NULL, UNJAG_TAA_SPATIAL_FXAA),
    {"radius", "set the frames blended in from each side; 0 is causal (-1: the preset's)", OFFSET(radius), AV_OPT_TYPE_INT, {.i64 = UNJAG_BY_PRESET}, UNJAG_BY_PRESET, UNJAG_TAA_MAX_RADIUS, UNJAG_FLAGS},
    UNJAG_PRESET_FLOAT("feedback", "set the history's largest share of a causal result", OFFSET(feedback), 0.95),
    {"mvs", "set what to do with motion vector side data", OFFSET(mvs), AV_OPT_TYPE_FLAGS, {.i64 = MVS_IMPORT}, 0, MVS_IMPORT | MVS_EXPORT, UNJAG_FLAGS, .unit = "mvs"},
    UNJAG_CONST("mvs", "import", "try the frame's vectors as candidates", MVS_IMPORT),
    UNJAG_CONST("mvs", "export", "replace them with the filter's own", MVS_EXPORT),
    {"jitter", "set how the renderer moved its samples", OFFSET(jitter), AV_OPT_TYPE_INT, {.i64 = UNJAG_JITTER_NONE}, 0, UNJAG_JITTER_HALTON16, UNJAG_FLAGS, .unit = "jitter"},
    UNJAG_JITTER_CONSTS,
    {"phase", "set the first frame's index in the jitter sequence", OFFSET(phase), AV_OPT_TYPE_INT, {.i64 = 0}, 0, INT_MAX, UNJAG_FLAGS},
    {"quincunx", "with jitter=msaa2, take five samples a pixel", OFFSET(quincunx), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, UNJAG_FLAGS},
    {"select", "set what must agree for the history to be used", OFFSET(select), AV_OPT_TYPE_FLAGS, {.i64 = UNJAG_TAA_SELECT_ALL}, 0, UNJAG_TAA_SELECT_ALL, UNJAG_RUNTIME_FLAGS, .unit = "select"},
    UNJAG_CONST("select", "color", NULL, UNJAG_TAA_SELECT_COLOR),
    UNJAG_CONST("select", "velocity", NULL, UNJAG_TAA_SELECT_VELOCITY),
    UNJAG_CONST("select", "depth", NULL, UNJAG_TAA_SELECT_DEPTH),
    {"velocity", "add an input with the renderer's velocity", OFFSET(velocity), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, UNJAG_FLAGS},
    {"depth", "add an input, after that, with its depth", OFFSET(depth), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, UNJAG_FLAGS},
    UNJAG_VELOCITY_OPTIONS(OFFSET(gbuffers)),
    UNJAG_DEPTH_OPTIONS(OFFSET(gbuffers)),
    UNJAG_NATIVE_OPTIONS(UNJAG_OPTIONS_BASE),
    {NULL},
};
/* clang-format on */

static UnjagTaaParams params_of(const TaaContext *s)
{
    const int preset = s->stream.options.preset;
    const int rendered = (s->jitter || s->velocity) && preset != UNJAG_TAA_LEARNED;
    UnjagTaaParams params;

    unjag_taa_defaults(&params, rendered ? UNJAG_TAA_ENGINE : preset);
    ff_unjag_apply_options(&s->stream, &params.common);
    if (s->velocity && !s->jitter)
        params.spatial = UNJAG_TAA_SPATIAL_MLAA;
    UNJAG_OVERRIDE(params.spatial, s->spatial);
    UNJAG_OVERRIDE(params.radius, s->radius);
    UNJAG_OVERRIDE(params.feedback, s->feedback);
    params.jitter = s->jitter;
    params.phase = (int)((s->phase + s->frames) & INT_MAX);
    params.quincunx = s->quincunx;
    params.select = s->select;
    params.velocity = s->velocity;
    params.depth = s->depth;
    return params;
}

static int open_taa(AVFilterContext *ctx)
{
    TaaContext *s = ctx->priv;
    const UnjagTaaParams params = params_of(s);
    UnjagTaa *taa;
    const int ret = unjag_taa_open(&taa, &s->stream.host, &s->stream.format, &params);

    if (ret < 0)
        return ret;
    unjag_taa_close(&s->taa);
    s->taa = taa;
    s->jitter_lost = 0;
    s->stream.is_causal = !params.radius;
    return 0;
}

/* mestimate leaves motion_x, motion_y and motion_scale unset, so only whole pixels are read. A
 * vector to a later frame is negated. How far off its frame is cannot be known, so after a
 * B-frame's it is merely a wrong candidate. */
static void import_vectors(const TaaContext *s, const AVFrame *in)
{
    for (int later = 1; later >= 0; later--) {
        for (int i = 0; i < in->nb_side_data; i++) {
            const AVFrameSideData *data = in->side_data[i];
            const AVMotionVector *mv = (const AVMotionVector *)data->data;
            const int sign = later ? -1 : 1;

            if (data->type != AV_FRAME_DATA_MOTION_VECTORS)
                continue;
            for (size_t n = data->size / sizeof(*mv); n > 0; n--, mv++) {
                const UnjagVector vector = {
                    {mv->dst_x - mv->w / 2, mv->dst_y - mv->h / 2, mv->w, mv->h},
                    (float)(sign * (mv->src_x - mv->dst_x)),
                    (float)(sign * (mv->src_y - mv->dst_y))};

                if ((mv->source > 0) == later)
                    unjag_taa_hint(s->taa, &vector);
            }
        }
    }
}

/* Returns how many there are; mvs may be null. */
static size_t list_vectors(const TaaContext *s, AVMotionVector *mvs)
{
    const int half = UNJAG_TAA_BLOCK / 2;
    size_t count = 0;

    for (int y = 0; y < s->stream.format.height; y += UNJAG_TAA_BLOCK) {
        for (int x = 0; x < s->stream.format.width; x += UNJAG_TAA_BLOCK) {
            UnjagVector v;

            if (unjag_taa_motion(s->taa, x, y, &v) == 0)
                continue;
            if (mvs)
                mvs[count] = (AVMotionVector){.source = -1,
                                              .w = UNJAG_TAA_BLOCK,
                                              .h = UNJAG_TAA_BLOCK,
                                              .dst_x = x + half,
                                              .dst_y = y + half,
                                              .src_x = x + half + lrintf(v.x),
                                              .src_y = y + half + lrintf(v.y),
                                              .motion_x = lrintf(v.x * MOTION_SCALE),
                                              .motion_y = lrintf(v.y * MOTION_SCALE),
                                              .motion_scale = MOTION_SCALE};
            count++;
        }
    }
    return count;
}

static int export_vectors(const TaaContext *s, AVFrame *out)
{
    const size_t count = list_vectors(s, NULL);
    AVFrameSideData *data;

    av_frame_remove_side_data(out, AV_FRAME_DATA_MOTION_VECTORS);
    if (!count)
        return 0;
    data =
        av_frame_new_side_data(out, AV_FRAME_DATA_MOTION_VECTORS, count * sizeof(AVMotionVector));
    if (!data)
        return AVERROR(ENOMEM);
    list_vectors(s, (AVMotionVector *)data->data);
    return 0;
}

static void release(Pending *pending)
{
    av_frame_free(&pending->in);
    av_frame_free(&pending->mask);
}

static int send_results(AVFilterContext *ctx)
{
    TaaContext *s = ctx->priv;
    int ret = 0;

    while (ret >= 0 && unjag_taa_ready(s->taa)) {
        Pending *pending = &s->queue[s->first];
        AVFrame *out =
            ff_unjag_get_frame(ctx, pending->in, pending->in->width, pending->in->height);

        if (!out)
            return AVERROR(ENOMEM);

        const UnjagPicture dst = ff_unjag_picture(out);

        ret = unjag_taa_receive(s->taa, &dst);
        release(pending);
        s->first = (s->first + 1) % QUEUE_SIZE;
        s->count--;
        if (ret >= 0 && s->mvs & MVS_EXPORT)
            ret = export_vectors(s, out);
        if (ret < 0)
            av_frame_free(&out);
        else
            ret = ff_unjag_send(ctx, out);
    }
    return ret;
}

static int flush(AVFilterContext *ctx)
{
    const TaaContext *s = ctx->priv;
    const int ret = unjag_taa_send(s->taa, NULL, NULL);

    return ret < 0 ? ret : send_results(ctx);
}

static int send_picture(AVFilterContext *ctx, Pending *pending)
{
    TaaContext *s = ctx->priv;
    const AVFrame *mask_frame = s->stream.frames[s->stream.mask_input];
    const UnjagPicture src = ff_unjag_picture(pending->in);
    UnjagSideInputs side = {0};
    UnjagMask mask;
    const int ret = ff_unjag_read_gbuffers(ctx, &s->gbuffers, &side);

    if (ret < 0)
        return ret;
    if (mask_frame) {
        if (!(pending->mask = av_frame_clone(mask_frame)))
            return AVERROR(ENOMEM);
        mask = ff_unjag_mask(pending->mask);
        side.mask = &mask;
    }
    if (s->mvs & MVS_IMPORT)
        import_vectors(s, pending->in);
    return unjag_taa_send(s->taa, &src, &side);
}

static int filter_frame(AVFilterContext *ctx, AVFrame *in)
{
    TaaContext *s = ctx->priv;
    Pending pending = {.in = in};
    int ret;

    /* The jitter sequence runs on while the filter is off. */
    if (ctx->is_disabled) {
        ret = flush(ctx);
        s->jitter_lost = s->jitter;
    } else if ((ret = s->jitter_lost ? open_taa(ctx) : send_results(ctx)) >= 0) {
        ret = send_picture(ctx, &pending);
    }
    s->frames++;
    if (ret < 0) {
        release(&pending);
        return ret;
    }
    if (ctx->is_disabled)
        return ff_unjag_send(ctx, in);
    s->queue[(s->first + s->count++) % QUEUE_SIZE] = pending;
    return send_results(ctx);
}

static av_cold int init(AVFilterContext *ctx)
{
    static const UnjagStreamOps ops = {
        .open = open_taa, .filter_frame = filter_frame, .flush = flush};
    TaaContext *s = ctx->priv;
    UnjagTaaParams params;
    int ret = 0;

    if (s->stream.options.preset == UNJAG_TAA_ENGINE) {
        av_log(ctx, AV_LOG_ERROR, "There is no preset %d.\n", UNJAG_TAA_ENGINE);
        return AVERROR(EINVAL);
    }
    if (s->velocity)
        ret = ff_unjag_add_gbuffer(ctx, &s->gbuffers, UNJAG_GBUFFER_VELOCITY);
    if (ret >= 0 && s->depth)
        ret = ff_unjag_add_gbuffer(ctx, &s->gbuffers, UNJAG_GBUFFER_DEPTH);
    if (ret < 0 || (ret = ff_unjag_stream_init(ctx, &ops)) < 0)
        return ret;
    params = params_of(s);
    return unjag_taa_check(&(UnjagHost){.opaque = ctx, .log = ff_unjag_log}, &params);
}

static av_cold void uninit(AVFilterContext *ctx)
{
    TaaContext *s = ctx->priv;

    for (int i = 0; i < QUEUE_SIZE; i++)
        release(&s->queue[i]);
    unjag_taa_close(&s->taa);
    ff_unjag_stream_uninit(ctx);
}

UNJAG_FILTER(taa, "Smooth jagged and crawling edges with temporal anti-aliasing.",
             UNJAG_STREAM_FLAGS, UNJAG_STREAM(TaaContext), .init = init, .uninit = uninit);
