/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "unjag_stream.h"

#include "libavutil/avstring.h"
#include "libavutil/fifo.h"
#include "libavutil/imgutils.h"
#include "libavutil/motion_vector.h"
#include "libavutil/parseutils.h"

#define ALIGNMENT 64

/* A frame on its way through. */
typedef struct Passage {
    AVFrame *capture, *mask;
    int is_disabled;

    /* If it was reduced: to what, and by which UnjagNative, which may since have been replaced. */
    AVFrame *before;
    AVBufferRef *native;
    UnjagRect area;
} Passage;

struct UnjagNativeLayer {
    const UnjagStreamOps *filter;
    UnjagEnlargement known;

    UnjagFormat capture;
    UnjagFinder *finder;
    UnjagEnlargement enlargement; /* zero while the filter runs at the capture's size */
    AVBufferRef *native;          /* holds a UnjagNative, or is null then */
    int has_logged;

    AVBufferPool *pool;
    int pool_size;

    AVFifo *waiting;   /* for the finder to see the frames after them */
    AVFifo *filtering; /* for the filter's result */
};

const char *ff_unjag_kernel_name(UnjagKernel kernel)
{
    static const char *const names[] = {"none",     "nearest", "area",
                                        "bilinear", "bicubic", "lanczos"};

    return names[kernel];
}

static void release(Passage *passage)
{
    av_frame_free(&passage->capture);
    av_frame_free(&passage->mask);
    av_frame_free(&passage->before);
    av_buffer_unref(&passage->native);
}

static void free_native(void *opaque, uint8_t *data)
{
    UnjagNative *native = (UnjagNative *)data;

    unjag_native_close(&native);
}

static int open_native(const UnjagStream *s, const UnjagEnlargement *enlargement, AVBufferRef **ref)
{
    UnjagCommon common = {0};
    UnjagNative *native;
    int ret;

    ff_unjag_apply_options(s, &common);
    if ((ret = unjag_native_open(&native, &s->host, &s->format, enlargement, &common)) < 0)
        return ret;
    if (!(*ref = av_buffer_create((uint8_t *)native, 0, free_native, NULL, 0))) {
        unjag_native_close(&native);
        return AVERROR(ENOMEM);
    }
    return 0;
}

/* Calls the filter's open(), flush() or, with a frame, filter_frame(). If its frames are reduced,
 * it meanwhile sees a stream of that size without strength and sparing, which come after it. */
static int call_filter(AVFilterContext *ctx, const AVBufferRef *native,
                       int (*function)(AVFilterContext *ctx), AVFrame *frame)
{
    UnjagStream *s = ctx->priv;
    const UnjagFormat format = s->format;
    const float strength = s->options.strength;
    const int nb_rects = s->nb_rects, mask_input = s->mask_input;
    int ret = 0;

    if (native) {
        s->format = unjag_native_format((const UnjagNative *)native->data);
        s->options.strength = strength > 0;
        s->nb_rects = s->mask_input = 0;
    }
    if (frame)
        ret = s->native->filter->filter_frame(ctx, frame);
    else if (function)
        ret = function(ctx);
    s->format = format;
    s->options.strength = strength;
    s->nb_rects = nb_rects;
    s->mask_input = mask_input;
    return ret;
}

/* Failure leaves things as they were. */
static int set_enlargement(AVFilterContext *ctx, const UnjagEnlargement *enlargement, int reopen)
{
    const UnjagStream *s = ctx->priv;
    UnjagNativeLayer *layer = s->native;
    AVBufferRef *native = NULL;
    int ret = enlargement->kernel ? open_native(s, enlargement, &native) : 0;

    if (ret >= 0 && reopen)
        ret = call_filter(ctx, native, layer->filter->open, NULL);
    if (ret >= 0) {
        FFSWAP(AVBufferRef *, layer->native, native);
        layer->enlargement = *enlargement;
    }
    av_buffer_unref(&native);
    return ret;
}

static void log_enlargement(AVFilterContext *ctx, const UnjagEnlargement *e)
{
    if (e->kernel)
        av_log(ctx, AV_LOG_INFO, "Native size %dx%d, enlarged by %s to %dx%d+%d+%d.\n", e->width,
               e->height, ff_unjag_kernel_name(e->kernel), e->area.width, e->area.height, e->area.x,
               e->area.y);
    else
        av_log(ctx, AV_LOG_INFO, "No enlargement found.\n");
}

/* The filter keeps its history unless the native size changes. */
static int follow_finder(AVFilterContext *ctx, int delay)
{
    const UnjagStream *s = ctx->priv;
    UnjagNativeLayer *layer = s->native;
    UnjagEnlargement found, *last = &layer->enlargement;
    int changes, resizes, ret;

    unjag_finder_get(layer->finder, delay, &found);
    if (found.width == s->format.width && found.height == s->format.height)
        found = (UnjagEnlargement){0};
    changes = memcmp(&found, last, sizeof(found)) != 0;
    resizes = found.width != last->width || found.height != last->height;
    if (changes || !layer->has_logged)
        log_enlargement(ctx, &found);
    layer->has_logged = 1;
    if (resizes && (ret = call_filter(ctx, layer->native, layer->filter->flush, NULL)) < 0)
        return ret;
    return changes ? set_enlargement(ctx, &found, resizes) : 0;
}

AVFrame *ff_unjag_get_frame(AVFilterContext *ctx, const AVFrame *in, int width, int height)
{
    UnjagNativeLayer *layer = ((const UnjagStream *)ctx->priv)->native;
    AVFrame *frame;
    int size;

    if (!layer || !layer->native)
        return ff_unjag_get_output(ctx, in, width, height);
    if ((size = av_image_get_buffer_size(in->format, width, height, ALIGNMENT)) < 0)
        return NULL;
    if (!layer->pool || size != layer->pool_size) {
        av_buffer_pool_uninit(&layer->pool);
        layer->pool = av_buffer_pool_init(layer->pool_size = size, NULL);
    }
    if (!layer->pool || !(frame = av_frame_alloc()))
        return NULL;
    frame->format = in->format;
    frame->width = width;
    frame->height = height;
    if (!(frame->buf[0] = av_buffer_pool_get(layer->pool)) || av_frame_copy_props(frame, in) < 0 ||
        av_image_fill_arrays(frame->data, frame->linesize, frame->buf[0]->data, in->format, width,
                             height, ALIGNMENT) < 0)
        av_frame_free(&frame);
    return frame;
}

/* Moves motion vectors from one rectangle to another that shows the same. */
static void map_vectors(AVFrameSideData *data, UnjagRect from, UnjagRect to)
{
    const double x = (double)to.width / from.width, y = (double)to.height / from.height;
    AVMotionVector *mv = (AVMotionVector *)data->data;

    for (size_t n = data->size / sizeof(*mv); n > 0; n--, mv++) {
        const long dx = lrint((mv->src_x - mv->dst_x) * x), dy = lrint((mv->src_y - mv->dst_y) * y);

        mv->w = av_clip_uint8((int)ceil(mv->w * x));
        mv->h = av_clip_uint8((int)ceil(mv->h * y));
        mv->dst_x = (int16_t)(to.x + lrint((mv->dst_x - from.x) * x));
        mv->dst_y = (int16_t)(to.y + lrint((mv->dst_y - from.y) * y));
        mv->src_x = (int16_t)(mv->dst_x + dx);
        mv->src_y = (int16_t)(mv->dst_y + dy);
        mv->motion_x = (int32_t)llrint(mv->motion_x * x);
        mv->motion_y = (int32_t)llrint(mv->motion_y * y);
    }
}

/* Gives a frame for the filter. */
static int reduce(AVFilterContext *ctx, Passage *p, AVFrame **reduced)
{
    const UnjagNativeLayer *layer = ((const UnjagStream *)ctx->priv)->native;
    const UnjagRect whole = {0, 0, layer->enlargement.width, layer->enlargement.height};
    const UnjagPicture capture = ff_unjag_picture(p->capture);
    UnjagPicture before;

    p->area = layer->enlargement.area;
    if (!(p->native = av_buffer_ref(layer->native)) ||
        !(p->before = ff_unjag_get_frame(ctx, p->capture, whole.width, whole.height)))
        return AVERROR(ENOMEM);
    for (int i = 0; i < p->before->nb_side_data; i++)
        if (p->before->side_data[i]->type == AV_FRAME_DATA_MOTION_VECTORS)
            map_vectors(p->before->side_data[i], p->area, whole);
    if (!(*reduced = av_frame_clone(p->before)))
        return AVERROR(ENOMEM);
    before = ff_unjag_picture(p->before);
    return unjag_native_reduce((UnjagNative *)p->native->data, &before, &capture);
}

/* Vectors that the filter put in place of the frame's own go to the output. */
static int export_vectors(AVFrame *out, const Passage *p, const AVFrame *after)
{
    const AVFrameSideData *given = av_frame_get_side_data(p->before, AV_FRAME_DATA_MOTION_VECTORS);
    const AVFrameSideData *found = av_frame_get_side_data(after, AV_FRAME_DATA_MOTION_VECTORS);
    AVFrameSideData *data;

    if (given && found && given->size == found->size &&
        !memcmp(given->data, found->data, given->size))
        return 0;
    av_frame_remove_side_data(out, AV_FRAME_DATA_MOTION_VECTORS);
    if (!found)
        return 0;
    if (!(data = av_frame_new_side_data(out, AV_FRAME_DATA_MOTION_VECTORS, found->size)))
        return AVERROR(ENOMEM);
    memcpy(data->data, found->data, found->size);
    map_vectors(data, (UnjagRect){0, 0, after->width, after->height}, p->area);
    return 0;
}

static int apply(AVFrame *out, const Passage *p, const AVFrame *filtered)
{
    const UnjagPicture dst = ff_unjag_picture(out), capture = ff_unjag_picture(p->capture);
    const UnjagPicture before = ff_unjag_picture(p->before), after = ff_unjag_picture(filtered);
    const UnjagMask mask = p->mask ? ff_unjag_mask(p->mask) : (UnjagMask){0};
    const UnjagSideInputs side = {.mask = p->mask ? &mask : NULL};
    const int ret = export_vectors(out, p, filtered);

    return ret < 0 ? ret
                   : unjag_native_apply((UnjagNative *)p->native->data, &dst, &capture, &before,
                                        &after, &side);
}

int ff_unjag_send(AVFilterContext *ctx, AVFrame *frame)
{
    const UnjagStream *s = ctx->priv;
    Passage p = {0};
    int ret = 0;

    if (s->native)
        av_fifo_read(s->native->filtering, &p, 1);
    if (p.before) {
        AVFrame *out = ff_unjag_get_output(ctx, p.capture, p.capture->width, p.capture->height);

        ret = out ? apply(out, &p, frame) : AVERROR(ENOMEM);
        av_frame_free(&frame);
        frame = out;
    }
    release(&p);
    if (ret < 0) {
        av_frame_free(&frame);
        return ret;
    }
    return ff_filter_frame(ctx->outputs[0], frame);
}

/* Gives the filter the oldest waiting frame, with the mask and the timeline as they were for it. */
static int filter_oldest(AVFilterContext *ctx)
{
    UnjagStream *s = ctx->priv;
    UnjagNativeLayer *layer = s->native;
    AVFrame *frame = NULL, *const mask = s->frames[s->mask_input];
    const int is_disabled = ctx->is_disabled;
    Passage p;
    int ret;

    av_fifo_read(layer->waiting, &p, 1);
    ret = follow_finder(ctx, (int)av_fifo_can_read(layer->waiting));
    if (ret >= 0 && layer->native && !p.is_disabled)
        ret = reduce(ctx, &p, &frame);
    else
        FFSWAP(AVFrame *, frame, p.capture);
    if (ret < 0 || (ret = av_fifo_write(layer->filtering, &p, 1)) < 0) {
        av_frame_free(&frame);
        release(&p);
        return ret;
    }

    s->frames[s->mask_input] = p.mask;
    ctx->is_disabled = p.is_disabled;
    ret = call_filter(ctx, layer->native, NULL, frame);
    s->frames[s->mask_input] = mask;
    ctx->is_disabled = is_disabled;
    return ret;
}

static int filter_all_but(AVFilterContext *ctx, size_t waiting)
{
    const UnjagStream *s = ctx->priv;
    int ret = 0;

    while (ret >= 0 && av_fifo_can_read(s->native->waiting) > waiting)
        ret = filter_oldest(ctx);
    return ret;
}

int ff_unjag_native_drain(AVFilterContext *ctx)
{
    const UnjagStream *s = ctx->priv;

    return s->native ? filter_all_but(ctx, 0) : 0;
}

static int filter_frame(AVFilterContext *ctx, AVFrame *in)
{
    const UnjagStream *s = ctx->priv;
    const UnjagNativeLayer *layer = s->native;
    const UnjagPicture src = ff_unjag_picture(in);
    Passage p = {.capture = in, .is_disabled = ctx->is_disabled};
    int ret = unjag_finder_send(layer->finder, &src);

    if (ret >= 0 && s->mask_input && !(p.mask = av_frame_clone(s->frames[s->mask_input])))
        ret = AVERROR(ENOMEM);
    if (ret < 0 || (ret = av_fifo_write(layer->waiting, &p, 1)) < 0) {
        release(&p);
        return ret;
    }
    return filter_all_but(ctx, layer->known.width || s->is_causal ? 0 : UNJAG_FINDER_LOOKAHEAD);
}

static int flush(AVFilterContext *ctx)
{
    const UnjagNativeLayer *layer = ((const UnjagStream *)ctx->priv)->native;
    const int ret = filter_all_but(ctx, 0);

    return ret < 0 ? ret : call_filter(ctx, layer->native, layer->filter->flush, NULL);
}

/* What was found outlasts a command, but not a change of format. */
static int open_layer(AVFilterContext *ctx)
{
    const UnjagStream *s = ctx->priv;
    UnjagNativeLayer *layer = s->native;
    UnjagFinder *finder;
    int ret, filter_ret;

    if (layer->finder && !memcmp(&layer->capture, &s->format, sizeof(s->format)))
        return set_enlargement(ctx, &layer->enlargement, 1);

    /* With no memory to be had, both must still have their say on the options. */
    ret = unjag_finder_open(&finder, &s->host, &s->format, &layer->known);
    if (ret < 0 && ret != AVERROR(ENOMEM))
        return ret;
    filter_ret = set_enlargement(ctx, &(UnjagEnlargement){0}, 1);
    if (filter_ret >= 0) {
        FFSWAP(UnjagFinder *, layer->finder, finder);
        layer->capture = s->format;
        layer->has_logged = 0;
    }
    unjag_finder_close(&finder);
    return filter_ret < 0 ? filter_ret : ret;
}

/* av_parse_video_size() takes names such as hd720, and also any character for the x. */
static int parse_size(const char *text, int *width, int *height)
{
    const size_t length = strlen(text);

    if (!length || length > 11 || strspn(text, "0123456789abcdefghijklmnopqrstuvwxyz-") < length ||
        (av_isdigit(text[0]) && av_isdigit(text[length - 1]) && !strchr(text, 'x')))
        return AVERROR(EINVAL);
    return av_parse_video_size(width, height, text);
}

static int read_known(AVFilterContext *ctx, UnjagEnlargement *known)
{
    const UnjagOptions *options = &((const UnjagStream *)ctx->priv)->options;
    UnjagRect *areas;
    int count;

    if (strcmp(options->native, "auto") != 0 && strcmp(options->native, "off") != 0 &&
        parse_size(options->native, &known->width, &known->height) < 0) {
        av_log(ctx, AV_LOG_ERROR, "Invalid native size '%s': expected off, auto or WxH.\n",
               options->native);
        return AVERROR(EINVAL);
    }
    known->kernel = options->native_kernel;
    if ((count = ff_unjag_parse_rects(ctx, options->native_area, &areas)) <= 0)
        return count;
    known->area = areas[0];
    av_free(areas);
    if (count == 1 && known->width)
        return 0;
    av_log(ctx, AV_LOG_ERROR, "native_area takes one rectangle, and needs a size in native.\n");
    return AVERROR(EINVAL);
}

av_cold int ff_unjag_native_init(AVFilterContext *ctx)
{
    static const UnjagStreamOps ops = {
        .open = open_layer, .filter_frame = filter_frame, .flush = flush};
    UnjagStream *s = ctx->priv;
    UnjagEnlargement known = {0};
    const int ret = s->options.native ? read_known(ctx, &known) : 0;

    if (ret < 0 || !s->options.native || !strcmp(s->options.native, "off"))
        return ret;
    if (ctx->nb_inputs > 1u + !!s->mask_input) {
        av_log(ctx, AV_LOG_ERROR,
               "native cannot be used with the %s input: give that and the picture at the size "
               "that the game drew.\n",
               s->sides[1]->name);
        return AVERROR(EINVAL);
    }
    if (!(s->native = av_mallocz(sizeof(*s->native))))
        return AVERROR(ENOMEM);
    s->native->filter = s->ops;
    s->native->known = known;
    s->native->waiting = av_fifo_alloc2(UNJAG_FINDER_LOOKAHEAD + 1, sizeof(Passage), 0);
    s->native->filtering = av_fifo_alloc2(1, sizeof(Passage), AV_FIFO_FLAG_AUTO_GROW);
    s->ops = &ops;
    return s->native->waiting && s->native->filtering ? 0 : AVERROR(ENOMEM);
}

static void free_queue(AVFifo **queue)
{
    for (Passage p; *queue && av_fifo_read(*queue, &p, 1) >= 0;)
        release(&p);
    av_fifo_freep2(queue);
}

av_cold void ff_unjag_native_uninit(AVFilterContext *ctx)
{
    UnjagStream *s = ctx->priv;

    if (!s->native)
        return;
    free_queue(&s->native->waiting);
    free_queue(&s->native->filtering);
    unjag_finder_close(&s->native->finder);
    av_buffer_unref(&s->native->native);
    av_buffer_pool_uninit(&s->native->pool);
    av_freep(&s->native);
}
