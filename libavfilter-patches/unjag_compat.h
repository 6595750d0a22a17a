/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What differs between FFmpeg 5.1, 7.1, 8.1 and 9.0, whose libavfilter is 8, 10, 11 and 12. No
 * other file tests a version. */

#ifndef AVFILTER_UNJAG_COMPAT_H
#define AVFILTER_UNJAG_COMPAT_H

#include "libavutil/frame.h"
#include "libavutil/internal.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"
#include "libavutil/pixdesc.h"

#include "avfilter.h"
#include "filters.h"
#include "formats.h"
#include "version_major.h"
#include "video.h"

#if LIBAVFILTER_VERSION_MAJOR >= 10
#include "libavutil/file_open.h"
#else
#include "internal.h"

/* frame_rate and the frame counts had not left AVFilterLink yet. */
typedef AVFilterLink FilterLink;
#define ff_filter_link(link) (link)
#endif

#if LIBAVFILTER_VERSION_MAJOR >= 11
#define UNJAG_FILTER_TYPE    FFFilter
#define UNJAG_PUBLIC(member) .p.member
#else
#define UNJAG_FILTER_TYPE    AVFilter
#define UNJAG_PUBLIC(member) .member
#endif

#define UNJAG_DEFINE(symbol, id, text, filter_flags, ...)                                          \
    AVFILTER_DEFINE_CLASS(id);                                                                     \
    const UNJAG_FILTER_TYPE symbol = {                                                             \
        UNJAG_PUBLIC(name) = #id, UNJAG_PUBLIC(description) = NULL_IF_CONFIG_SMALL(text),          \
        UNJAG_PUBLIC(priv_class) = &id##_class, UNJAG_PUBLIC(flags) = (filter_flags), __VA_ARGS__}

/* Define a filter and its class, given a table called NAME_options:
 *
 *     UNJAG_FILTER(name, "Description.", AVFILTER_FLAG_..., .priv_size = ..., .init = ..., ...);
 *
 * The build finds filters by these two words at the start of a line. */
#define UNJAG_FILTER(id, ...) UNJAG_DEFINE(ff_vf_##id, id, __VA_ARGS__)
#define UNJAG_SOURCE(id, ...) UNJAG_DEFINE(ff_vsrc_##id, id, __VA_ARGS__)

#if LIBAVFILTER_VERSION_MAJOR >= 10
#define UNJAG_DURATION(frame)      ((frame)->duration)
#define UNJAG_IS_INTERLACED(frame) ((frame)->flags & AV_FRAME_FLAG_INTERLACED)
#define UNJAG_SET_KEY(frame)       ((frame)->flags |= AV_FRAME_FLAG_KEY)
#else
#define UNJAG_DURATION(frame)      ((frame)->pkt_duration)
#define UNJAG_IS_INTERLACED(frame) ((frame)->interlaced_frame)
#define UNJAG_SET_KEY(frame)       ((frame)->key_frame = 1)
#endif

#if LIBAVFILTER_VERSION_MAJOR >= 11
#define UNJAG_IS_PREMULTIPLIED(frame) ((frame)->alpha_mode == AVALPHA_MODE_PREMULTIPLIED)
#else
#define UNJAG_IS_PREMULTIPLIED(frame) 0
#endif

/* Lets an input keep its own colour space, range and alpha mode. By default all links of a filter
 * share them, so a side input's tags could get the picture converted. */
static inline int ff_unjag_accept_any_tags(AVFilterLink *inlink)
{
    int ret = 0;

#if LIBAVFILTER_VERSION_MAJOR >= 10
    ret = ff_formats_ref(ff_all_color_spaces(), &inlink->outcfg.color_spaces);
    if (ret >= 0)
        ret = ff_formats_ref(ff_all_color_ranges(), &inlink->outcfg.color_ranges);
#endif
#if LIBAVFILTER_VERSION_MAJOR >= 11
    if (ret >= 0)
        ret = ff_formats_ref(ff_all_alpha_modes(), &inlink->outcfg.alpha_modes);
#endif
    return ret;
}

static inline void ff_unjag_drop_sized_side_data(AVFrame *frame)
{
#if LIBAVFILTER_VERSION_MAJOR >= 11
    av_frame_side_data_remove_by_props(&frame->side_data, &frame->nb_side_data,
                                       AV_SIDE_DATA_PROP_SIZE_DEPENDENT);
#else
    av_frame_remove_side_data(frame, AV_FRAME_DATA_PANSCAN);
    av_frame_remove_side_data(frame, AV_FRAME_DATA_MOTION_VECTORS);
    av_frame_remove_side_data(frame, AV_FRAME_DATA_REGIONS_OF_INTEREST);
    av_frame_remove_side_data(frame, AV_FRAME_DATA_DETECTION_BBOXES);
    av_frame_remove_side_data(frame, AV_FRAME_DATA_SPHERICAL);
#endif
}

/* Makes ctx->is_disabled speak of the frame last taken from the first input. In 5.1 a frame from
 * any input overwrites it. */
static inline void ff_unjag_restore_timeline(AVFilterContext *ctx, const AVFrame *frame)
{
#if LIBAVFILTER_VERSION_MAJOR < 10
    ctx->inputs[0]->frame_count_out--;
    ctx->is_disabled = !ff_inlink_evaluate_timeline_at_frame(ctx->inputs[0], frame);
    ctx->inputs[0]->frame_count_out++;
#endif
}

#endif
