/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the plug-ins share: a filter for packed RGBA, whose settings and format may differ from one
 * frame to the next. It serves one caller at a time. */

#ifndef UNJAG_RGBA_FILTER_H
#define UNJAG_RGBA_FILTER_H

#include <stdbool.h>

#include "rgba/method.h"

typedef struct RgbaFormat {
    int width, height;
    int depth;        /* 8, or 16 for native-endian uint16_t */
    UnjagAlpha alpha; /* straight or premultiplied */
    UnjagLight light;
} RgbaFormat;

typedef struct RgbaFrame {
    const uint8_t *in;
    uint8_t *out; /* may be `in`; it is never read, since that is slow in a GPU's memory */
    ptrdiff_t in_stride, out_stride;
} RgbaFrame;

/* All zero is closed. */
typedef struct RgbaFilter {
    UnjagHost host; /* the owner's to set, while the filter is closed */

    RgbaFormat format;
    UnjagPicture src, dst; /* planar copies of a frame, in one block */
    int alpha_frames;      /* how many more frames have their alpha filtered, though it is opaque */

    void *opened; /* the method's filter, and what it was opened with */
    RgbaSettings settings;
    bool has_alpha;
} RgbaFilter;

bool rgba_same_format(const RgbaFormat *a, const RgbaFormat *b);

/* Returns 0, or a negative errno and leaves frame->out as it was. A history lasts until the format
 * changes, or a setting other than the strength. */
int rgba_run(RgbaFilter *filter, const RgbaSettings *settings, const RgbaFormat *format,
             const RgbaFrame *frame);

/* Whether frame->in, in the format of the last run, has the pixels that that run was given. */
bool rgba_is_repeat(const RgbaFilter *filter, const RgbaFrame *frame);

/* The next frame starts without a history. */
void rgba_forget(RgbaFilter *filter);

/* Frees all memory. The next run opens the filter again. */
void rgba_close(RgbaFilter *filter);

#endif
