/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "unjag_stream.h"

#include "libavutil/avassert.h"

static const UnjagSide mask_side = {.name = "mask", .takes = ff_unjag_is_mask_format};

av_cold int ff_unjag_add_side(AVFilterContext *ctx, const UnjagSide *side)
{
    UnjagStream *s = ctx->priv;
    AVFilterPad pad = {.name = side->name, .type = AVMEDIA_TYPE_VIDEO};
    const int index = (int)ctx->nb_inputs;
    int ret;

    av_assert0(index < UNJAG_MAX_INPUTS);
    s->sides[index] = side;
    ret = ff_append_inpad(ctx, &pad);
    return ret < 0 ? ret : index;
}

/* Failure leaves the rectangles as they were. */
static int read_options(AVFilterContext *ctx)
{
    UnjagStream *s = ctx->priv;
    UnjagRect *rects;
    int ret = ff_unjag_check_options(ctx);

    if (ret < 0 || (ret = ff_unjag_parse_rects(ctx, s->options.spare, &rects)) < 0)
        return ret;
    av_free(s->rects);
    s->rects = rects;
    s->nb_rects = ret;
    return 0;
}

av_cold int ff_unjag_stream_init(AVFilterContext *ctx, const UnjagStreamOps *ops)
{
    UnjagStream *s = ctx->priv;
    int ret;

    s->ops = ops;
    if (s->options.mask && (s->mask_input = ff_unjag_add_side(ctx, &mask_side)) < 0)
        return s->mask_input;
    ret = read_options(ctx);
    return ret < 0 ? ret : ff_unjag_native_init(ctx);
}

av_cold void ff_unjag_stream_uninit(AVFilterContext *ctx)
{
    UnjagStream *s = ctx->priv;

    /* Before 7.1, a framesync that failed to allocate its inputs still counts them. */
    if (s->fs.in)
        ff_framesync_uninit(&s->fs);
    ff_unjag_native_uninit(ctx);
    av_freep(&s->rects);
}

void ff_unjag_apply_options(const UnjagStream *stream, UnjagCommon *common)
{
    common->strength = stream->options.strength;
    UNJAG_OVERRIDE(common->threshold, stream->options.threshold);
    UNJAG_OVERRIDE(common->light, stream->options.light);
    common->view = stream->options.view;
    common->protect &= stream->options.protect;
    common->spare = stream->rects;
    common->nb_spare = stream->nb_rects;
}

const UnjagMask *ff_unjag_current_mask(const UnjagStream *stream, UnjagMask *mask)
{
    if (!stream->mask_input)
        return NULL;
    *mask = ff_unjag_mask(stream->frames[stream->mask_input]);
    return mask;
}

static int is_colour_format(enum AVPixelFormat format)
{
    return ff_unjag_is_picture_format(format) && !ff_unjag_is_mask_format(format);
}

/* Left to choose a conversion, FFmpeg takes the format of a gray side input for the picture too,
 * takes the encoder's however much it loses, and drops the transparency of a palette. */
static AVFilterFormats *picture_formats(const AVFilterContext *ctx)
{
    const AVFilterFormats *offered = ctx->inputs[0]->incfg.formats;
    int has_colour = !offered;

    if (offered && offered->nb_formats == 1)
        return ff_make_formats_list_singleton(ff_unjag_planar_format(offered->formats[0]));
    for (unsigned i = 0; offered && i < offered->nb_formats; i++)
        has_colour |= !ff_unjag_is_mask_format(offered->formats[i]);
    return ff_unjag_format_list(has_colour && ctx->nb_inputs > 1 ? is_colour_format
                                                                 : ff_unjag_is_picture_format);
}

int ff_unjag_query_formats(AVFilterContext *ctx)
{
    UnjagStream *s = ctx->priv;

    /* After one round of negotiation, the input link lists the picture's own format. */
    if (!s->waited) {
        s->waited = 1;
        return AVERROR(EAGAIN);
    }
    for (unsigned i = 1; i < ctx->nb_inputs; i++) {
        UnjagFormatTest *takes = s->sides[i]->takes;
        int ret =
            ff_formats_ref(takes ? ff_unjag_format_list(takes) : ff_all_formats(AVMEDIA_TYPE_VIDEO),
                           &ctx->inputs[i]->outcfg.formats);

        if (ret < 0 || (ret = ff_unjag_accept_any_tags(ctx->inputs[i])) < 0)
            return ret;
    }
    return ff_set_common_formats(ctx, picture_formats(ctx));
}

static int flush(AVFilterContext *ctx)
{
    const UnjagStream *s = ctx->priv;

    return s->opened && s->ops->flush ? s->ops->flush(ctx) : 0;
}

static int reopen(AVFilterContext *ctx, UnjagFormat format)
{
    UnjagStream *s = ctx->priv;
    int ret = flush(ctx);

    if (ret < 0)
        return ret;
    FFSWAP(UnjagFormat, s->format, format);
    if ((ret = s->ops->open(ctx)) < 0) {
        av_log(ctx, AV_LOG_ERROR, "Cannot set up for %dx%d with these options: %s\n",
               s->format.width, s->format.height, av_err2str(ret));
        s->format = format;
        return ret;
    }
    s->opened = 1;
    return 0;
}

static void *no_memory(void *opaque, size_t size)
{
    return NULL;
}

/* Asks the library whether it takes the options and the format, with no effect on the filter. It
 * checks before it allocates, so with no memory to be had, ENOMEM means yes and costs nothing. */
static int try_open(AVFilterContext *ctx)
{
    UnjagStream *s = ctx->priv;
    const AVFilterLink *inlink = ctx->inputs[0];
    const AVFrame like = {.format = inlink->format, .width = inlink->w, .height = inlink->h};
    const UnjagHost host = s->host;
    int ret = s->opened ? 0 : ff_unjag_format(ctx, &s->format, &like);

    s->host.alloc = no_memory;
    if (ret >= 0)
        ret = s->ops->open(ctx);
    s->host = host;
    return ret == AVERROR(ENOMEM) ? 0 : ret;
}

/* Reopening flushes, so a command that would be refused must not get that far. */
static int apply_command(AVFilterContext *ctx)
{
    const UnjagStream *s = ctx->priv;
    int ret = read_options(ctx);

    if (ret < 0 || !s->host.execute || (ret = try_open(ctx)) < 0)
        return ret;
    return s->opened ? reopen(ctx, s->format) : 0;
}

int ff_unjag_process_command(AVFilterContext *ctx, const char *name, const char *value, char *reply,
                             int reply_size, int flags)
{
    int ret = ff_unjag_native_drain(ctx);

    /* A refused option has its old value again, and what was read from it must too. */
    if (ret >= 0 && (ret = ff_unjag_try_command(ctx, name, value, apply_command)) < 0)
        read_options(ctx);
    return ret;
}

/* Opens the filter anew if the frame's format is not the last one's. */
static int follow_format(AVFilterContext *ctx, const AVFrame *in)
{
    const UnjagStream *s = ctx->priv;
    UnjagFormat format;
    int ret = ff_unjag_format(ctx, &format, in);

    if (ret >= 0 && (!s->opened || memcmp(&format, &s->format, sizeof(format)) != 0) &&
        (ret = read_options(ctx)) >= 0)
        ret = reopen(ctx, format);
    return ret;
}

static int take_frame(AVFilterContext *ctx, AVFrame *in)
{
    UnjagStream *s = ctx->priv;
    const int ret = follow_format(ctx, in);

    if (ret < 0) {
        av_frame_free(&in);
        return ret;
    }

    if ((in->width != ctx->inputs[0]->w || in->height != ctx->inputs[0]->h) && !s->warned_size) {
        av_log(ctx, AV_LOG_WARNING,
               "The size changed to %dx%d, and the output's follows. An encoder needs one size: "
               "end the graph with scale.\n",
               in->width, in->height);
        s->warned_size = 1;
    }
    if (UNJAG_IS_INTERLACED(in) && !s->warned_interlaced) {
        av_log(ctx, AV_LOG_WARNING,
               "The input is interlaced, and its combing will be taken for edges. Put a "
               "deinterlacer such as bwdif first.\n");
        s->warned_interlaced = 1;
    }

    /* A filter that delays the frame sends nothing that would wake it for the next. */
    ff_filter_set_ready(ctx, 100);
    return s->ops->filter_frame(ctx, in);
}

static int check_side_size(AVFilterContext *ctx, const UnjagSide *side, int width, int height,
                           int picture_width, int picture_height)
{
    const UnjagStream *s = ctx->priv;
    const int ret = s->ops->resize ? s->ops->resize(ctx, &picture_width, &picture_height) : 0;

    if (ret < 0)
        return ret;
    for (int scale = side->max_scale ? 2 : 1; scale <= FFMAX(side->max_scale, 1); scale++)
        if (width == scale * picture_width && height == scale * picture_height)
            return 0;
    if (side->max_scale) {
        av_log(
            ctx, AV_LOG_ERROR,
            "The %s input is %dx%d, but must be exactly 2 to %d times the picture's size, %dx%d.\n",
            side->name, width, height, side->max_scale, picture_width, picture_height);
        return AVERROR(EINVAL);
    }
    av_log(ctx, AV_LOG_ERROR, "The %s input is %dx%d, but must have the picture's size, %dx%d.\n",
           side->name, width, height, picture_width, picture_height);
    return AVERROR(EINVAL);
}

static int check_side(AVFilterContext *ctx, const UnjagSide *side, const AVFrame *frame,
                      const AVFrame *in)
{
    if (!frame) {
        av_log(ctx, AV_LOG_ERROR, "The %s input has no frames.\n", side->name);
        return AVERROR(EINVAL);
    }
    if (side->takes && !side->takes(frame->format)) {
        av_log(ctx, AV_LOG_ERROR,
               "The %s input changed to %s, which needs converting: rebuild the graph.\n",
               side->name, av_get_pix_fmt_name(frame->format));
        return AVERROR(EINVAL);
    }
    return check_side_size(ctx, side, frame->width, frame->height, in->width, in->height);
}

/* Matroska rounds times to milliseconds, and they stay rounded in any container that they are
 * copied to. So a picture's own side frame may be stamped up to that much later. If the next frame
 * is, and is nearer than the current one, it becomes the current one. */
static void forgive_rounding(const FFFrameSync *fs, FFFrameSyncIn *side)
{
    const int64_t slack = av_rescale_q(1, av_make_q(1, 1000), fs->time_base);

    if (!side->have_next || !side->frame_next || side->pts_next - fs->pts > slack ||
        side->pts_next - fs->pts >= fs->pts - side->pts)
        return;
    av_frame_free(&side->frame);
    FFSWAP(AVFrame *, side->frame, side->frame_next);
    side->pts = side->pts_next;
    side->pts_next = AV_NOPTS_VALUE;
    side->have_next = 0;
}

static int take_paired_frames(FFFrameSync *fs)
{
    AVFilterContext *ctx = fs->parent;
    UnjagStream *s = ctx->priv;
    AVFrame *in = NULL;
    int ret = ff_framesync_get_frame(fs, 0, &in, 1);

    for (unsigned i = 1; ret >= 0 && i < ctx->nb_inputs; i++) {
        forgive_rounding(fs, &fs->in[i]);
        if ((ret = ff_framesync_get_frame(fs, i, &s->frames[i], 0)) >= 0)
            ret = check_side(ctx, s->sides[i], s->frames[i], in);
    }
    if (ret < 0) {
        av_frame_free(&in);
        return ret;
    }
    ff_unjag_restore_timeline(ctx, in);
    return take_frame(ctx, in);
}

static int config_sides(AVFilterContext *ctx)
{
    UnjagStream *s = ctx->priv;
    const AVFilterLink *picture = ctx->inputs[0];
    int ret;

    if (s->fs.in)
        ff_framesync_uninit(&s->fs);
    if ((ret = ff_framesync_init(&s->fs, ctx, ctx->nb_inputs)) < 0)
        return ret;
    s->fs.on_event = take_paired_frames;

    /* The picture keeps its timestamps, and those of a side input, which its container may have
     * rounded otherwise, snap to them. */
    s->fs.time_base = picture->time_base;
    for (unsigned i = 0; i < ctx->nb_inputs; i++) {
        const AVFilterLink *link = ctx->inputs[i];

        if (i &&
            (ret = check_side_size(ctx, s->sides[i], link->w, link->h, picture->w, picture->h)) < 0)
            return ret;
        if (i && s->sides[i]->check &&
            (ret = s->sides[i]->check(ctx, s->sides[i], link->format)) < 0)
            return ret;
        s->fs.in[i].time_base = link->time_base;
        s->fs.in[i].sync = !i;
        s->fs.in[i].before = s->fs.in[i].after = i ? EXT_INFINITY : EXT_STOP;
    }
    return ff_framesync_configure(&s->fs);
}

static int config_output(AVFilterLink *outlink)
{
    AVFilterContext *ctx = outlink->src;
    UnjagStream *s = ctx->priv;
    const AVFilterLink *inlink = ctx->inputs[0];
    int ret;

    /* Refusals come now: FFmpeg 5.1 exits with status 0 if a filter fails at its first frame. */
    s->host = ff_unjag_host(ctx);
    outlink->w = inlink->w;
    outlink->h = inlink->h;
    if ((ret = try_open(ctx)) < 0 ||
        (s->ops->resize && (ret = s->ops->resize(ctx, &outlink->w, &outlink->h)) < 0))
        return ret;
    return ctx->nb_inputs > 1 ? config_sides(ctx) : 0;
}

int ff_unjag_activate(AVFilterContext *ctx)
{
    UnjagStream *s = ctx->priv;
    AVFilterLink *inlink = ctx->inputs[0], *outlink = ctx->outputs[0];
    const int paired = ctx->nb_inputs > 1;
    AVFrame *in;
    int64_t pts;
    int ret, status;

    FF_FILTER_FORWARD_STATUS_BACK_ALL(outlink, ctx);

    /* Ahead of framesync, which would close the output with frames still delayed. */
    if (!(paired && s->fs.in[0].have_next) && ff_inlink_acknowledge_status(inlink, &status, &pts)) {
        ret = flush(ctx);
        ff_outlink_set_status(outlink, status, pts);
        for (unsigned i = 1; i < ctx->nb_inputs; i++)
            ff_inlink_set_status(ctx->inputs[i], status);
        return ret;
    }
    if (paired)
        return ff_framesync_activate(&s->fs);

    if ((ret = ff_inlink_consume_frame(inlink, &in)))
        return ret < 0 ? ret : take_frame(ctx, in);
    FF_FILTER_FORWARD_WANTED(outlink, inlink);
    return FFERROR_NOT_READY;
}

const AVFilterPad ff_unjag_inputs[1] = {{.name = "default", .type = AVMEDIA_TYPE_VIDEO}};

const AVFilterPad ff_unjag_outputs[1] = {
    {.name = "default", .type = AVMEDIA_TYPE_VIDEO, .config_props = config_output}};
