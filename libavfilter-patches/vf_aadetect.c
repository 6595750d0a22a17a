/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tells what a recording needs: its native size, how jagged it is, its cadence, and its HUD. */

#include "unjag_stream.h"

/* Every so many frames have their edges measured. */
#define EDGES_INTERVAL 4

/* A size may take this many frames to find, so they do not count against it. */
#define UNSURE_FRAMES 12

/* Findings that are tallied for the closing line. A new one displaces the rarest. */
#define TALLIES 16

enum {
    VIEW_INPUT,
    VIEW_MASK,
};

typedef struct Tally {
    UnjagEnlargement enlargement;
    float confidence; /* the latest */
    int64_t frames;
} Tally;

typedef struct AadetectContext {
    UnjagStream stream;
    UnjagFinder *finder;
    UnjagDetector *detector;

    /* Plane 0 at the native size. */
    UnjagEnlargement reduced_by;
    UnjagNative *native;
    AVFrame *reduced;

    int64_t frames, frames_since_open;
    Tally tallies[TALLIES];
    UnjagDetection detection;
} AadetectContext;

/* clang-format off */
static const AVOption aadetect_options[] = {
    {"view", "set what to show", UNJAG_OFFSET(UNJAG_OPTIONS_BASE, view), AV_OPT_TYPE_INT, {.i64 = VIEW_INPUT}, 0, VIEW_MASK, UNJAG_FLAGS, .unit = "view"},
    {"input", "the video, untouched", 0, AV_OPT_TYPE_CONST, {.i64 = VIEW_INPUT}, 0, 0, UNJAG_FLAGS, .unit = "view"},
    {"mask", "white where the picture stands still while the scene moves", 0, AV_OPT_TYPE_CONST, {.i64 = VIEW_MASK}, 0, 0, UNJAG_FLAGS, .unit = "view"},
    {NULL},
};
/* clang-format on */

static void close_all(AadetectContext *s)
{
    unjag_finder_close(&s->finder);
    unjag_detector_close(&s->detector);
    unjag_native_close(&s->native);
    av_frame_free(&s->reduced);
}

static int open_all(AVFilterContext *ctx)
{
    AadetectContext *s = ctx->priv;
    UnjagFinder *finder;
    UnjagDetector *detector;
    int ret = unjag_finder_open(&finder, &s->stream.host, &s->stream.format, NULL);

    if (ret < 0 || (ret = unjag_detector_open(&detector, &s->stream.host, &s->stream.format)) < 0) {
        unjag_finder_close(&finder);
        return ret;
    }
    close_all(s);
    s->finder = finder;
    s->detector = detector;
    s->frames_since_open = 0;
    return 0;
}

static int open_native(AadetectContext *s, const AVFrame *in, const UnjagEnlargement *found)
{
    const UnjagFormat gray = {.width = in->width,
                              .height = in->height,
                              .depth = s->stream.format.depth,
                              .sample_shift = s->stream.format.sample_shift};
    int ret;

    unjag_native_close(&s->native);
    av_frame_free(&s->reduced);
    if (!(s->reduced = av_frame_alloc()))
        return AVERROR(ENOMEM);
    s->reduced->format = gray.depth > 8 ? AV_PIX_FMT_GRAY16 : AV_PIX_FMT_GRAY8;
    s->reduced->width = found->width;
    s->reduced->height = found->height;
    s->reduced_by = *found;
    ret = av_frame_get_buffer(s->reduced, 0);
    return ret < 0
               ? ret
               : unjag_native_open(&s->native, &s->stream.host, &gray, found, &(UnjagCommon){0});
}

/* Stairs are sharp only at the size that they were drawn at. */
static int add_edges(AadetectContext *s, const AVFrame *in, const UnjagEnlargement *found)
{
    const UnjagPicture src = ff_unjag_picture(in);
    UnjagPicture reduced;
    int ret;

    if (!found->kernel)
        return unjag_detector_add_edges(s->detector, &src, in->width, in->height);
    if ((!s->native || memcmp(found, &s->reduced_by, sizeof(*found)) != 0) &&
        (ret = open_native(s, in, found)) < 0)
        return ret;
    reduced = ff_unjag_picture(s->reduced);
    if ((ret = unjag_native_reduce(s->native, &reduced, &src)) < 0)
        return ret;
    return unjag_detector_add_edges(s->detector, &reduced, found->width, found->height);
}

static void tally(AadetectContext *s, const UnjagEnlargement *found, float confidence)
{
    Tally *t = s->tallies, *rarest = t;

    for (; t < s->tallies + TALLIES; t++) {
        if (t->enlargement.width == found->width && t->enlargement.height == found->height)
            break;
        rarest = t->frames < rarest->frames ? t : rarest;
    }
    if (t == s->tallies + TALLIES)
        *(t = rarest) = (Tally){0};
    t->enlargement = *found;
    t->confidence = confidence;
    t->frames += found->kernel || s->frames_since_open >= UNSURE_FRAMES || !t->frames;
}

static int set_metadata(AVFrame *frame, const UnjagEnlargement *found, float confidence,
                        const UnjagDetection *detection)
{
    const struct {
        const char *key;
        int decimals;
        double value;
    } numbers[] = {
        {"native_w", 0, found->width},
        {"native_h", 0, found->height},
        {"confidence", 2, confidence},
        {"x", 0, found->area.x},
        {"y", 0, found->area.y},
        {"w", 0, found->area.width},
        {"h", 0, found->area.height},
        {"jagged", 2, detection->jagged},
        {"cadence", 2, detection->cadence},
        {"repeated", 0, detection->repeated},
        {"still", 3, detection->still},
    };
    int ret = av_dict_set(&frame->metadata, "lavfi.aadetect.kernel",
                          ff_unjag_kernel_name(found->kernel), 0);

    for (size_t i = 0; ret >= 0 && i < FF_ARRAY_ELEMS(numbers); i++) {
        char key[32], value[32];

        snprintf(key, sizeof(key), "lavfi.aadetect.%s", numbers[i].key);
        snprintf(value, sizeof(value), "%.*f", numbers[i].decimals, numbers[i].value);
        ret = av_dict_set(&frame->metadata, key, value, 0);
    }
    return ret;
}

static int examine(AadetectContext *s, AVFrame *in)
{
    const UnjagPicture src = ff_unjag_picture(in);
    UnjagEnlargement found;
    float confidence;
    int ret;

    if ((ret = unjag_finder_send(s->finder, &src)) < 0 ||
        (ret = unjag_detector_send(s->detector, &src)) < 0)
        return ret;
    if ((confidence = unjag_finder_get(s->finder, 0, &found)) == 0)
        found = (UnjagEnlargement){in->width, in->height, {0, 0, in->width, in->height}};
    if (s->frames_since_open % EDGES_INTERVAL == 0 && (ret = add_edges(s, in, &found)) < 0)
        return ret;
    tally(s, &found, confidence);
    s->frames++;
    s->frames_since_open++;
    s->detection = unjag_detector_get(s->detector);
    return set_metadata(in, &found, confidence, &s->detection);
}

static int draw_mask(AVFilterContext *ctx, AVFrame **frame)
{
    const AadetectContext *s = ctx->priv;
    AVFrame *out = ff_unjag_get_output(ctx, *frame, (*frame)->width, (*frame)->height);
    UnjagPicture dst;

    av_frame_free(frame);
    if (!(*frame = out))
        return AVERROR(ENOMEM);
    dst = ff_unjag_picture(out);
    return unjag_detector_draw_mask(s->detector, &dst);
}

static int filter_frame(AVFilterContext *ctx, AVFrame *frame)
{
    AadetectContext *s = ctx->priv;
    int ret;

    if (!ctx->is_disabled &&
        ((ret = examine(s, frame)) < 0 ||
         (s->stream.options.view == VIEW_MASK && (ret = draw_mask(ctx, &frame)) < 0))) {
        av_frame_free(&frame);
        return ret;
    }
    return ff_filter_frame(ctx->outputs[0], frame);
}

static av_cold int init(AVFilterContext *ctx)
{
    static const UnjagStreamOps ops = {.open = open_all, .filter_frame = filter_frame};

    return ff_unjag_stream_init(ctx, &ops);
}

static void log_summary(AVFilterContext *ctx)
{
    const AadetectContext *s = ctx->priv;
    const Tally *usual = s->tallies;
    const UnjagEnlargement *e;
    int64_t enlarged = 0;

    for (const Tally *t = s->tallies; t < s->tallies + TALLIES; t++) {
        if (t->frames > usual->frames || (t->frames == usual->frames && t->enlargement.kernel))
            usual = t;
        enlarged += t->enlargement.kernel ? t->frames : 0;
    }
    e = &usual->enlargement;
    av_log(ctx, AV_LOG_INFO,
           "frames:%" PRId64 " native:%dx%d kernel:%s confidence:%.2f area:%dx%d+%d+%d jagged:%.2f "
           "cadence:%.2f still:%.3f advice:%s\n",
           s->frames, e->width, e->height, ff_unjag_kernel_name(e->kernel), usual->confidence,
           e->area.width, e->area.height, e->area.x, e->area.y, s->detection.jagged,
           s->detection.cadence, s->detection.still,
           lrintf(100 * s->detection.jagged) < lrintf(100 * UNJAG_JAGGED_THRESHOLD) ? "null"
           : enlarged ? "taa=native=auto"
                      : "taa");
}

static av_cold void uninit(AVFilterContext *ctx)
{
    AadetectContext *s = ctx->priv;

    if (s->frames)
        log_summary(ctx);
    close_all(s);
    ff_unjag_stream_uninit(ctx);
}

UNJAG_FILTER(aadetect, "Detect a recording's native size, aliasing, cadence and HUD.",
             AVFILTER_FLAG_SLICE_THREADS | AVFILTER_FLAG_SUPPORT_TIMELINE_INTERNAL,
             UNJAG_STREAM(AadetectContext), .init = init, .uninit = uninit);
