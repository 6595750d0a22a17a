/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Measure temporal stability, with or without a reference.
 */

#include "unjag_stats.h"
#include "unjag_stream.h"

#define REFERENCE 1 /* its input, if there is one */

enum {
    VIEW_INPUT,
    VIEW_HEATMAP
};

typedef struct Totals {
    int64_t frames; /* that were looked at */
    float *scores;  /* of those that were judged */
    unsigned nb_scores, allocated;
    double score, detail, coverage;
    double worst, worst_time;
    int64_t nb_lights; /* frames that have one, judged or not */
    double light, light_peak;
} Totals;

typedef struct FlickerContext {
    UnjagStream stream;
    int reference;
    char *region;
    char *stats_file;
    int stats_format;

    UnjagFlicker *meter;
    UnjagStats stats;
    Totals totals;
    int64_t frames;
    int64_t reference_pts; /* of the frame that the last picture was paired with */
    int warned_length, warned_timing;
} FlickerContext;

#define OFFSET(x)        offsetof(FlickerContext, x)
#define SHARED_OFFSET(x) UNJAG_OFFSET(UNJAG_OPTIONS_BASE, x)

/* clang-format off */
static const AVOption flicker_options[] = {
    {"stats_file", "set the file for each frame's figures; - is standard output", OFFSET(stats_file), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, UNJAG_FLAGS},
    {"f", "set the file for each frame's figures; - is standard output", OFFSET(stats_file), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, UNJAG_FLAGS},
    {"stats_format", "set the form of the stats file", OFFSET(stats_format), AV_OPT_TYPE_INT, {.i64 = UNJAG_STATS_AUTO}, 0, UNJAG_STATS_JSON, UNJAG_FLAGS, .unit = "stats_format"},
    {"auto", "CSV or JSON if the name ends so, else text", 0, AV_OPT_TYPE_CONST, {.i64 = UNJAG_STATS_AUTO}, 0, 0, UNJAG_FLAGS, .unit = "stats_format"},
    {"text", "a line of key:value pairs for each frame", 0, AV_OPT_TYPE_CONST, {.i64 = UNJAG_STATS_TEXT}, 0, 0, UNJAG_FLAGS, .unit = "stats_format"},
    {"csv", "comma-separated values under a header", 0, AV_OPT_TYPE_CONST, {.i64 = UNJAG_STATS_CSV}, 0, 0, UNJAG_FLAGS, .unit = "stats_format"},
    {"json", "one JSON document", 0, AV_OPT_TYPE_CONST, {.i64 = UNJAG_STATS_JSON}, 0, 0, UNJAG_FLAGS, .unit = "stats_format"},
    {"reference", "add an input with the true picture, and measure the change of the error", OFFSET(reference), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, UNJAG_FLAGS},
    UNJAG_CHOICE("view", "set what to show", SHARED_OFFSET(view), VIEW_INPUT, VIEW_HEATMAP),
    UNJAG_CONST("view", "input", "the picture, untouched", VIEW_INPUT),
    UNJAG_CONST("view", "heatmap", "where the flicker is", VIEW_HEATMAP),
    {"region", "set the only rectangle to look at, as WxH+X+Y", OFFSET(region), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, UNJAG_RUNTIME_FLAGS},
    {"spare", "set rectangles to leave out, as WxH+X+Y|WxH+X+Y...", SHARED_OFFSET(spare), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, UNJAG_RUNTIME_FLAGS},
    {"mask", "add an input that is white where the picture is to be left out", SHARED_OFFSET(mask), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, UNJAG_FLAGS},
    {NULL},
};
/* clang-format on */

static int read_region(AVFilterContext *ctx, UnjagRect *region)
{
    const FlickerContext *s = ctx->priv;
    UnjagRect *rects;
    const int count = ff_unjag_parse_rects(ctx, s->region, &rects);

    *region = count == 1 ? *rects : (UnjagRect){0};
    av_free(rects);
    if (count > 1 || count == AVERROR(EINVAL)) {
        av_log(ctx, AV_LOG_ERROR, "The region must be one rectangle, as WxH+X+Y.\n");
        return AVERROR(EINVAL);
    }
    return FFMIN(count, 0);
}

static int open_meter(AVFilterContext *ctx)
{
    FlickerContext *s = ctx->priv;
    const UnjagFormat *format = &s->stream.format;
    UnjagFlickerParams params;
    UnjagFlicker *meter;
    int ret;

    unjag_flicker_defaults(&params);
    params.reference = s->reference;
    params.spare = s->stream.rects;
    params.nb_spare = s->stream.nb_rects;
    if ((ret = read_region(ctx, &params.region)) < 0)
        return ret;
    if (params.region.x >= format->width || params.region.y >= format->height) {
        av_log(ctx, AV_LOG_ERROR, "The region %s is outside the %dx%d picture.\n", s->region,
               format->width, format->height);
        return AVERROR(EINVAL);
    }
    if ((ret = unjag_flicker_open(&meter, &s->stream.host, format, &params)) < 0)
        return ret;
    unjag_flicker_close(&s->meter);
    s->meter = meter;
    return 0;
}

static double seconds(int64_t pts, AVRational time_base)
{
    return pts == AV_NOPTS_VALUE ? NAN : (double)pts * av_q2d(time_base);
}

static void warn_length(AVFilterContext *ctx, const char *how)
{
    FlickerContext *s = ctx->priv;

    if (!s->warned_length)
        av_log(ctx, AV_LOG_WARNING,
               "The inputs differ in length: the reference is %s than the picture. Only the frames "
               "that both have are judged.\n",
               how);
    s->warned_length = 1;
}

/* Whether the reference frame in hand is this picture's own. A picture without one is paired with
 * the one before, against which any motion would count as flicker. */
static int has_reference(AVFilterContext *ctx, const AVFrame *in)
{
    FlickerContext *s = ctx->priv;
    const AVFrame *reference = s->stream.frames[REFERENCE];
    const FFFrameSyncIn *side = &s->stream.fs.in[REFERENCE];
    const AVRational time_base = ctx->inputs[0]->time_base;
    const double time = seconds(in->pts, time_base);
    const double reference_time = seconds(reference->pts, time_base);
    const int used = reference->pts == s->reference_pts;
    /* Matroska rounds to a millisecond, and any container to its own tick. */
    const double slack = 0.0015;

    s->reference_pts = reference->pts;
    if (!(fabs(time - reference_time) > slack))
        return 1;
    if (used && !side->frame_next) {
        warn_length(ctx, "shorter");
    } else if (!s->warned_timing) {
        av_log(ctx, AV_LOG_WARNING,
               "The inputs differ in timing: the picture at %.3f s meets the reference at %.3f s. "
               "To pair frames by number, put settb=1/60,setpts=N before both.\n",
               time, reference_time);
        s->warned_timing = 1;
    }
    return !used && reference_time < time;
}

static int add_to_totals(Totals *totals, const UnjagFlickerResult *result, double time)
{
    float *scores;

    totals->frames++;
    if (!isnan(result->light)) {
        totals->nb_lights++;
        totals->light += result->light;
        totals->light_peak = FFMAX(totals->light_peak, result->light);
    }
    if (result->status != UNJAG_FLICKER_JUDGED)
        return 0;
    scores = av_fast_realloc(totals->scores, &totals->allocated,
                             (totals->nb_scores + 1) * sizeof(*scores));
    if (!scores)
        return AVERROR(ENOMEM);
    if (!totals->nb_scores || result->score > totals->worst) {
        totals->worst = result->score;
        totals->worst_time = time;
    }
    totals->scores = scores;
    totals->scores[totals->nb_scores++] = (float)result->score;
    totals->score += result->score;
    totals->detail += result->detail;
    totals->coverage += result->coverage;
    return 0;
}

/* A figure that is not `known` is removed, since an earlier flicker filter may have left one. */
static int set_figure(AVFrame *frame, const char *key, double value, int known)
{
    char text[32];

    snprintf(text, sizeof(text), "%f", value);
    return av_dict_set(&frame->metadata, key, known ? text : NULL, 0);
}

static int publish(AVFilterContext *ctx, AVFrame *frame, const UnjagFlickerResult *result)
{
    FlickerContext *s = ctx->priv;
    const double time = seconds(frame->pts, ctx->inputs[0]->time_base);
    const int judged = result->status == UNJAG_FLICKER_JUDGED;
    int ret = av_dict_set(&frame->metadata, "lavfi.flicker.status",
                          ff_unjag_status_name(result->status), 0);

    if (ret < 0 || (ret = set_figure(frame, "lavfi.flicker.score", result->score, judged)) < 0 ||
        (ret = set_figure(frame, "lavfi.flicker.detail", result->detail, judged)) < 0 ||
        (ret = set_figure(frame, "lavfi.flicker.coverage", result->coverage, 1)) < 0 ||
        (ret = set_figure(frame, "lavfi.flicker.light", result->light, !isnan(result->light))) <
            0 ||
        (ret = add_to_totals(&s->totals, result, time)) < 0)
        return ret;
    return s->stats.file ? ff_unjag_stats_write(ctx, &s->stats, s->frames, time, result) : 0;
}

/* `heatmap` may be null. */
static int measure(AVFilterContext *ctx, UnjagFlickerResult *result, const AVFrame *in,
                   const AVFrame *heatmap)
{
    FlickerContext *s = ctx->priv;
    const AVFrame *mask_frame = s->stream.frames[s->stream.mask_input];
    const UnjagMask mask = mask_frame ? ff_unjag_mask(mask_frame) : (UnjagMask){0};
    const UnjagPicture picture = ff_unjag_picture(in);
    const UnjagPicture painted = heatmap ? ff_unjag_picture(heatmap) : (UnjagPicture){0};
    UnjagFlickerInputs inputs = {.picture = &picture, .mask = mask_frame ? &mask : NULL};
    UnjagPicture reference;
    UnjagFormat reference_format;
    const int paired = !s->reference || has_reference(ctx, in);
    int ret;

    if (s->reference) {
        if ((ret = ff_unjag_format(ctx, &reference_format, s->stream.frames[REFERENCE])) < 0)
            return ret;
        reference = ff_unjag_picture(s->stream.frames[REFERENCE]);
        inputs.reference = &reference;
        inputs.reference_format = &reference_format;
    }

    /* A picture without its reference is painted as unjudged, and then forgotten. */
    if (!paired)
        unjag_flicker_reset(s->meter);
    ret = unjag_flicker_measure(s->meter, result, &inputs, heatmap ? &painted : NULL);
    if (ret >= 0 && result->status == UNJAG_FLICKER_FIRST)
        result->light = NAN;
    if (!paired) {
        unjag_flicker_reset(s->meter);
        result->status = UNJAG_FLICKER_UNMATCHED;
    }
    return ret;
}

static int filter_frame(AVFilterContext *ctx, AVFrame *in)
{
    FlickerContext *s = ctx->priv;
    UnjagFlickerResult result;
    AVFrame *heatmap = NULL;
    int ret = 0;

    s->frames++;
    if (ctx->is_disabled) {
        unjag_flicker_reset(s->meter);
        return ff_filter_frame(ctx->outputs[0], in);
    }
    if (s->stream.options.view == VIEW_HEATMAP &&
        !(heatmap = ff_unjag_get_output(ctx, in, in->width, in->height)))
        ret = AVERROR(ENOMEM);
    if (ret >= 0)
        ret = measure(ctx, &result, in, heatmap);
    if (heatmap) {
        av_frame_free(&in);
        in = heatmap;
    }
    if (ret < 0 || (ret = publish(ctx, in, &result)) < 0) {
        av_frame_free(&in);
        return ret;
    }
    return ff_filter_frame(ctx->outputs[0], in);
}

/* When the picture has ended, waits to learn whether the reference has too. */
static int activate(AVFilterContext *ctx)
{
    const FlickerContext *s = ctx->priv;
    AVFilterLink *inlink = ctx->inputs[0];

    if (s->reference && !ff_outlink_get_status(ctx->outputs[0]) && ff_outlink_get_status(inlink) &&
        !ff_inlink_queued_frames(inlink) && !s->stream.fs.in[0].frame_next) {
        AVFilterLink *reference = ctx->inputs[REFERENCE];

        if (s->stream.fs.in[REFERENCE].frame_next || ff_inlink_queued_frames(reference)) {
            warn_length(ctx, "longer");
        } else if (!ff_outlink_get_status(reference)) {
            ff_inlink_request_frame(reference);
            return 0;
        }
    }
    return ff_unjag_activate(ctx);
}

/* As for psnr, the reference shares the picture's format, so that luma means the same in both. */
static int query_formats(AVFilterContext *ctx)
{
    const FlickerContext *s = ctx->priv;

    if (!s->reference)
        return ff_unjag_query_formats(ctx);
    if (s->stream.mask_input) {
        AVFilterLink *mask = ctx->inputs[s->stream.mask_input];
        int ret =
            ff_formats_ref(ff_unjag_format_list(ff_unjag_is_mask_format), &mask->outcfg.formats);

        if (ret < 0 || (ret = ff_unjag_accept_any_tags(mask)) < 0)
            return ret;
    }
    return ff_set_common_formats(ctx, ff_unjag_format_list(ff_unjag_is_picture_format));
}

static av_cold int init(AVFilterContext *ctx)
{
    static const UnjagStreamOps ops = {.open = open_meter, .filter_frame = filter_frame};
    static const UnjagSide reference = {.name = "reference", .takes = ff_unjag_is_picture_format};
    FlickerContext *s = ctx->priv;
    UnjagRect region;
    int ret;

    s->reference_pts = AV_NOPTS_VALUE;
    if ((s->reference && (ret = ff_unjag_add_side(ctx, &reference)) < 0) ||
        (ret = ff_unjag_stream_init(ctx, &ops)) < 0 || (ret = read_region(ctx, &region)) < 0)
        return ret;
    return s->stats_file ? ff_unjag_stats_open(ctx, &s->stats, s->stats_file, s->stats_format) : 0;
}

static int compare_scores(const void *a, const void *b)
{
    return FFDIFFSIGN(*(const float *)a, *(const float *)b);
}

static void log_summary(AVFilterContext *ctx, const Totals *t)
{
    const int64_t judged = t->nb_scores;
    const double count = t->nb_scores;
    const double light = t->light / (double)FFMAX(t->nb_lights, 1);

    if (!judged) {
        av_log(ctx, AV_LOG_WARNING,
               "Flicker has no score, since no frame could be judged. coverage:0 judged:0/%" PRId64
               " light:%.4f light_peak:%.4f\n",
               t->frames, light, t->light_peak);
        return;
    }
    qsort(t->scores, judged, sizeof(*t->scores), compare_scores);
    av_log(ctx, AV_LOG_INFO,
           "Flicker mean:%.4f p95:%.4f worst:%.4f worst_time:%.6f detail:%.4f coverage:%.4f "
           "judged:%" PRId64 "/%" PRId64 " light:%.4f light_peak:%.4f\n",
           t->score / count, t->scores[(judged * 95 + 99) / 100 - 1], t->worst, t->worst_time,
           t->detail / count, t->coverage / count, judged, t->frames, light, t->light_peak);
}

static av_cold void uninit(AVFilterContext *ctx)
{
    FlickerContext *s = ctx->priv;

    ff_unjag_stats_close(ctx, &s->stats);
    if (s->totals.frames)
        log_summary(ctx, &s->totals);
    av_freep(&s->totals.scores);
    unjag_flicker_close(&s->meter);
    ff_unjag_stream_uninit(ctx);
}

UNJAG_FILTER(flicker, "Measure temporal stability.", UNJAG_STREAM_FLAGS,
             .priv_size = sizeof(FlickerContext), .init = init, .uninit = uninit,
             .activate = activate, .process_command = ff_unjag_process_command,
             FILTER_INPUTS(ff_unjag_inputs), FILTER_OUTPUTS(ff_unjag_outputs),
             FILTER_QUERY_FUNC(query_formats));
