/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* FFmpeg's frames, threads and CPU flags in libunjag's terms. Functions that fail log why. */

#ifndef AVFILTER_UNJAG_FRAME_H
#define AVFILTER_UNJAG_FRAME_H

#include <unjag.h>

#include "unjag_compat.h"

typedef int UnjagFormatTest(enum AVPixelFormat format);

/* Planar gray, YUV and GBR of 8 to 16 bits, and nv12, p010 and their kin: what a UnjagFormat can
 * describe. */
int ff_unjag_is_picture_format(enum AVPixelFormat format);

/* A picture format itself, or else the smallest planar one that loses least of it. */
enum AVPixelFormat ff_unjag_planar_format(enum AVPixelFormat source);

/* The formats that pass the test; null when memory runs out. */
AVFilterFormats *ff_unjag_format_list(UnjagFormatTest *test);

/* Refuses a frame that is not in a picture format. Two results may be compared with
 * memcmp(). */
int ff_unjag_format(AVFilterContext *ctx, UnjagFormat *format, const AVFrame *frame);

UnjagPicture ff_unjag_picture(const AVFrame *frame);

/* The frame is one that ff_unjag_is_mask_format() takes. */
UnjagMask ff_unjag_mask(const AVFrame *frame);
int ff_unjag_is_mask_format(enum AVPixelFormat format);

/* Callbacks on the filter's slice threads, av_malloc() and av_log(). Obeys -cpuflags, and names the
 * instruction set at the verbose level. The filter must have been initialized. */
UnjagHost ff_unjag_host(AVFilterContext *ctx);

/* A UnjagHost's log, whose `opaque` is the filter. */
void ff_unjag_log(void *opaque, const char *message);

/* A frame for the output with the format and properties of `in`, which need not be the link's. */
AVFrame *ff_unjag_get_output(AVFilterContext *ctx, const AVFrame *in, int width, int height);

#endif
