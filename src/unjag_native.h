/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Enlarged captures. Part of unjag.h, which is the header to include.
 *
 * Any filter runs at the size that the game drew like this:
 *
 *     unjag_native_reduce(native, before, capture);
 *     unjag_filter(filter, after, before, NULL);
 *     unjag_native_apply(native, result, capture, before, after, NULL);
 *
 * where the filter is opened for unjag_native_format(). A UnjagFinder tells what to open it for. */

#ifndef UNJAG_NATIVE_H
#define UNJAG_NATIVE_H

#define UNJAG_NATIVE_MAX_FACTOR 16

typedef enum UnjagKernel {
    UNJAG_KERNEL_UNKNOWN,
    UNJAG_KERNEL_NEAREST,
    UNJAG_KERNEL_AREA, /* nearest with blended seams, or "sharp bilinear" */
    UNJAG_KERNEL_BILINEAR,
    UNJAG_KERNEL_BICUBIC,
    UNJAG_KERNEL_LANCZOS,
} UnjagKernel;

/* Where a scaler samples the small picture. */
typedef enum UnjagSiting {
    UNJAG_SITING_CENTRE,     /* at each pixel's centre; nearest takes the later pixel of a tie */
    UNJAG_SITING_CENTRE_LOW, /* the same, but the earlier pixel */
    UNJAG_SITING_CORNER,     /* at each pixel's top left corner */
} UnjagSiting;

/* How a capture was made from what the game drew. */
typedef struct UnjagEnlargement {
    int width, height; /* what the game drew */

    /* What that fills of the capture: 1 to UNJAG_NATIVE_MAX_FACTOR times as wide and as high. */
    UnjagRect area;

    UnjagKernel kernel;
    UnjagSiting siting[2]; /* across and down */
    int reserved[7];
} UnjagEnlargement;

/* ---- Filtering at the native size ---- */

typedef struct UnjagNative UnjagNative;

/* `format` is the capture's. Of `common`, this takes the strength, the spared rectangles and
 * whether there is a view; the filter in between should have strength 1 and spare nothing. */
int unjag_native_open(UnjagNative **native, const UnjagHost *host, const UnjagFormat *format,
                      const UnjagEnlargement *enlargement, const UnjagCommon *common);
void unjag_native_close(UnjagNative **native);

/* The capture's format at the native size. */
UnjagFormat unjag_native_format(const UnjagNative *native);

/* Estimates what the game drew. */
int unjag_native_reduce(UnjagNative *native, const UnjagPicture *dst, const UnjagPicture *capture);

/* Enlarges the change from `before` to `after` and adds it to the capture, which dst must not
 * overlap; a view is enlarged whole. A mask has the capture's size, and side may be null. */
int unjag_native_apply(UnjagNative *native, const UnjagPicture *dst, const UnjagPicture *capture,
                       const UnjagPicture *before, const UnjagPicture *after,
                       const UnjagSideInputs *side);

/* ---- Finding the enlargement ---- */

/* The answer for a picture depends on no more pictures than these, before it and after it. */
#define UNJAG_FINDER_HISTORY   48
#define UNJAG_FINDER_LOOKAHEAD 5

typedef struct UnjagFinder UnjagFinder;

/* Of `known`, which may be null, the size, the area and the kernel are each taken as true unless
 * they are zero. An area needs a size. */
int unjag_finder_open(UnjagFinder **finder, const UnjagHost *host, const UnjagFormat *format,
                      const UnjagEnlargement *known);
void unjag_finder_close(UnjagFinder **finder);

/* Samples the next picture, and keeps no pointer to it. */
int unjag_finder_send(UnjagFinder *finder, const UnjagPicture *src);

/* Answers for the picture `delay` before the last one sent, up to UNJAG_FINDER_LOOKAHEAD. A longer
 * delay is surer at the start and more punctual at a change. Returns the confidence, up to 1, or 0
 * with a zeroed *found if there is no sure sign of an enlargement. A known size is always found. */
float unjag_finder_get(const UnjagFinder *finder, int delay, UnjagEnlargement *found);

#endif
