/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Filters that run a UnjagFilter, one picture at a time. vf_dlaa.c is the model. */

#ifndef AVFILTER_UNJAG_SINGLE_H
#define AVFILTER_UNJAG_SINGLE_H

#include "unjag_stream.h"

typedef struct UnjagMethod {
    /* Opens the library's filter for stream.host, stream.format and the options. */
    int (*open)(AVFilterContext *ctx, UnjagFilter **filter);

    /* For a filter that has called ff_unjag_add_side(): points `side` at stream.frames[], or
     * refuses them. The mask is there already. */
    int (*read_sides)(AVFilterContext *ctx, UnjagSideInputs *side);

    /* Optional, as in UnjagStreamOps. */
    int (*resize)(AVFilterContext *ctx, int *width, int *height);
} UnjagMethod;

/* The start of the filter's context. */
typedef struct UnjagSingle {
    UnjagStream stream;
    const UnjagMethod *method;
    UnjagFilter *filter;
} UnjagSingle;

/* `method` must outlive the filter. */
int ff_unjag_single_init(AVFilterContext *ctx, const UnjagMethod *method);
void ff_unjag_single_uninit(AVFilterContext *ctx);

/* Every shared option but `preset`. */
#define UNJAG_SINGLE_OPTIONS                                                                       \
    UNJAG_SHARED_OPTIONS(UNJAG_OPTIONS_BASE),                                                      \
        UNJAG_VIEW_OPTIONS(UNJAG_OPTIONS_BASE, UNJAG_VIEW_WEIGHTS)

/* What follows the description in UNJAG_FILTER(). */
#define UNJAG_SINGLE(Context, init_function)                                                       \
    UNJAG_STREAM_FLAGS, UNJAG_STREAM(Context), .init = (init_function),                            \
                                               .uninit = ff_unjag_single_uninit

#endif
