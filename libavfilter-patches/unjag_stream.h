/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The frame traffic of a filter with one picture input, any side inputs and one output: format
 * negotiation, pairing, changes of format, commands and the end of the stream.
 *
 * The filter's context starts with a UnjagStream. Its init() adds side inputs and then calls
 * ff_unjag_stream_init(); its uninit() calls ff_unjag_stream_uninit(); and it is defined as
 *
 *     UNJAG_FILTER(name, "Description.", UNJAG_STREAM_FLAGS, UNJAG_STREAM(NameContext),
 *                  .init = init, .uninit = uninit); */

#ifndef AVFILTER_UNJAG_STREAM_H
#define AVFILTER_UNJAG_STREAM_H

#include "unjag_frame.h"
#include "unjag_native.h"

#include "framesync.h"

#define UNJAG_MAX_INPUTS 8

typedef struct UnjagStreamOps {
    /* Gets ready for frames of stream->format with the present options. Called before the first
     * frame, when the format changes and after a command. Failure must leave things as they were.
     * It is also tried when the graph is set up, with a host that has no memory to give. */
    int (*open)(AVFilterContext *ctx);

    /* Takes over a frame, whatever it returns; also those for which ctx->is_disabled is set. */
    int (*filter_frame)(AVFilterContext *ctx, AVFrame *in);

    /* Optional. Sends on the delayed frames. Called before open(), except the first time, and at
     * the end of the stream. */
    int (*flush)(AVFilterContext *ctx);

    /* Optional. Turns a size that open() has taken into that of the output, which side inputs are
     * measured against. */
    int (*resize)(AVFilterContext *ctx, int *width, int *height);
} UnjagStreamOps;

/* A picture is paired with the side input's last frame that is not later, give or take a
 * millisecond, or else with its first. So one frame serves a whole video, and a side input never
 * adds or drops a frame. */
typedef struct UnjagSide {
    const char *name;

    /* FFmpeg converts other formats to one of these. Null takes all, so that nothing is converted
     * and the filter can refuse what it cannot read. */
    UnjagFormatTest *takes;

    /* Optional. Refuses a format when the graph is set up: FFmpeg 5.1 exits with status 0 if a
     * filter fails only at its first frame. */
    int (*check)(AVFilterContext *ctx, const struct UnjagSide *side, enum AVPixelFormat format);

    /* Its size must be 2 to this many times the picture's, or with 0 the same. */
    int max_scale;
} UnjagSide;

typedef struct UnjagStream {
    const AVClass *class;
    UnjagOptions options; /* zero where the filter's table has no row */

    /* For the filter to read. */
    UnjagHost host;
    UnjagFormat format;
    AVFrame *frames[UNJAG_MAX_INPUTS]; /* of side inputs, by index; valid during filter_frame() */
    int mask_input;                    /* 0 if there is none, and frames[0] is always null */

    /* For open() to set if no frame may wait for a later one. */
    int is_causal;

    const UnjagStreamOps *ops;
    UnjagNativeLayer *native; /* null if that option is off */
    const UnjagSide *sides[UNJAG_MAX_INPUTS];
    FFFrameSync fs;
    UnjagRect *rects;
    int nb_rects;
    int waited, opened, warned_interlaced, warned_size;
} UnjagStream;

/* For the `base` of UNJAG_SHARED_OPTIONS and UNJAG_VIEW_OPTIONS, and the offset of `preset`. */
#define UNJAG_OPTIONS_BASE  offsetof(UnjagStream, options)
#define UNJAG_PRESET_OFFSET UNJAG_OFFSET(UNJAG_OPTIONS_BASE, preset)

/* Returns the input's index. `side` must outlive the filter. */
int ff_unjag_add_side(AVFilterContext *ctx, const UnjagSide *side);

/* Checks the options, and adds the mask, if it is asked for, as the last input. */
int ff_unjag_stream_init(AVFilterContext *ctx, const UnjagStreamOps *ops);
void ff_unjag_stream_uninit(AVFilterContext *ctx);

/* For open(): lays the shared options over a preset's parameters. */
void ff_unjag_apply_options(const UnjagStream *stream, UnjagCommon *common);

/* For filter_frame(): describes the mask's frame in *mask and gives that, or null without one. */
const UnjagMask *ff_unjag_current_mask(const UnjagStream *stream, UnjagMask *mask);

#define UNJAG_STREAM_FLAGS                                                                         \
    (AVFILTER_FLAG_SLICE_THREADS | AVFILTER_FLAG_SUPPORT_TIMELINE_INTERNAL |                       \
     AVFILTER_FLAG_DYNAMIC_INPUTS)

#define UNJAG_STREAM(Context)                                                                      \
    .priv_size = sizeof(Context), .activate = ff_unjag_activate,                                   \
    .process_command = ff_unjag_process_command, FILTER_INPUTS(ff_unjag_inputs),                   \
    FILTER_OUTPUTS(ff_unjag_outputs), FILTER_QUERY_FUNC(ff_unjag_query_formats)

extern const AVFilterPad ff_unjag_inputs[1], ff_unjag_outputs[1];
int ff_unjag_query_formats(AVFilterContext *ctx);
int ff_unjag_activate(AVFilterContext *ctx);
int ff_unjag_process_command(AVFilterContext *ctx, const char *name, const char *value, char *reply,
                             int reply_size, int flags);

#endif
