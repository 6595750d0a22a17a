/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The `native` option: a layer between a UnjagStream and its filter, which gets the frames of an
 * enlarged capture at the size that the game drew.
 *
 * To have it, a filter ends its table with UNJAG_NATIVE_OPTIONS, and sends one frame for each that
 * it takes, in order, from ff_unjag_get_frame() and through ff_unjag_send(). */

#ifndef AVFILTER_UNJAG_NATIVE_H
#define AVFILTER_UNJAG_NATIVE_H

#include "unjag_options.h"

/* clang-format off */
#define UNJAG_KERNEL_CONST(name, help, value) \
    {name, help, 0, AV_OPT_TYPE_CONST, {.i64 = (value)}, 0, 0, UNJAG_FLAGS, .unit = "native_kernel"}

#define UNJAG_NATIVE_OPTIONS(base) \
    {"native", "set the size that the game drew, and filter at it: off, auto or WxH", UNJAG_OFFSET(base, native), AV_OPT_TYPE_STRING, {.str = "off"}, 0, 0, UNJAG_FLAGS}, \
    {"native_kernel", "set the scaler that enlarged it", UNJAG_OFFSET(base, native_kernel), AV_OPT_TYPE_INT, {.i64 = UNJAG_KERNEL_UNKNOWN}, 0, UNJAG_KERNEL_LANCZOS, UNJAG_FLAGS, .unit = "native_kernel"}, \
    UNJAG_KERNEL_CONST("auto", "the one that fits best", UNJAG_KERNEL_UNKNOWN), \
    UNJAG_KERNEL_CONST("nearest", "repeated pixels", UNJAG_KERNEL_NEAREST), \
    UNJAG_KERNEL_CONST("neighbor", "the same, as scale calls it", UNJAG_KERNEL_NEAREST), \
    UNJAG_KERNEL_CONST("area", "repeated pixels with blended seams", UNJAG_KERNEL_AREA), \
    UNJAG_KERNEL_CONST("bilinear", NULL, UNJAG_KERNEL_BILINEAR), \
    UNJAG_KERNEL_CONST("bicubic", NULL, UNJAG_KERNEL_BICUBIC), \
    UNJAG_KERNEL_CONST("lanczos", NULL, UNJAG_KERNEL_LANCZOS), \
    {"native_area", "set the rectangle that it was enlarged to, as WxH+X+Y", UNJAG_OFFSET(base, native_area), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, UNJAG_FLAGS}
/* clang-format on */

typedef struct UnjagNativeLayer UnjagNativeLayer;

/* For the stream. Unless the option is off, sets stream->native and puts the layer's functions in
 * place of stream->ops. */
int ff_unjag_native_init(AVFilterContext *ctx);
void ff_unjag_native_uninit(AVFilterContext *ctx);

/* Gives the filter the frames that wait for a look-ahead. */
int ff_unjag_native_drain(AVFilterContext *ctx);

/* ff_unjag_get_output(), but frames of the native size come from a pool. */
AVFrame *ff_unjag_get_frame(AVFilterContext *ctx, const AVFrame *in, int width, int height);

/* ff_filter_frame() on the output, after enlarging the change if the frame was reduced. */
int ff_unjag_send(AVFilterContext *ctx, AVFrame *frame);

/* "none" for UNJAG_KERNEL_UNKNOWN. */
const char *ff_unjag_kernel_name(UnjagKernel kernel);

#endif
