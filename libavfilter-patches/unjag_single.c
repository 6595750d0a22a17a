/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "unjag_single.h"

static int open_filter(AVFilterContext *ctx)
{
    UnjagSingle *s = ctx->priv;
    UnjagFilter *filter = NULL;
    const int ret = s->method->open(ctx, &filter);

    if (ret < 0)
        return ret;
    unjag_close(&s->filter);
    s->filter = filter;
    return 0;
}

static int resize(AVFilterContext *ctx, int *width, int *height)
{
    const UnjagSingle *s = ctx->priv;

    return s->method->resize ? s->method->resize(ctx, width, height) : 0;
}

static int run_filter(AVFilterContext *ctx, const AVFrame *out, const AVFrame *in)
{
    const UnjagSingle *s = ctx->priv;
    const UnjagPicture dst = ff_unjag_picture(out), src = ff_unjag_picture(in);
    UnjagMask mask;
    UnjagSideInputs side = {.mask = ff_unjag_current_mask(&s->stream, &mask)};
    int ret;

    if (s->method->read_sides && (ret = s->method->read_sides(ctx, &side)) < 0)
        return ret;
    return unjag_filter(s->filter, &dst, &src, &side);
}

static int filter_frame(AVFilterContext *ctx, AVFrame *in)
{
    int width = in->width, height = in->height, ret;
    AVFrame *out = NULL;

    if (ctx->is_disabled)
        return ff_unjag_send(ctx, in);

    if ((ret = resize(ctx, &width, &height)) >= 0) {
        out = ff_unjag_get_frame(ctx, in, width, height);
        ret = out ? run_filter(ctx, out, in) : AVERROR(ENOMEM);
    }
    av_frame_free(&in);
    if (ret < 0) {
        av_frame_free(&out);
        return ret;
    }
    return ff_unjag_send(ctx, out);
}

av_cold int ff_unjag_single_init(AVFilterContext *ctx, const UnjagMethod *method)
{
    static const UnjagStreamOps ops = {
        .open = open_filter, .filter_frame = filter_frame, .resize = resize};
    UnjagSingle *s = ctx->priv;

    s->method = method;
    return ff_unjag_stream_init(ctx, &ops);
}

av_cold void ff_unjag_single_uninit(AVFilterContext *ctx)
{
    UnjagSingle *s = ctx->priv;

    unjag_close(&s->filter);
    ff_unjag_stream_uninit(ctx);
}
