/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Anti-aliasing with what a renderer knows besides one colour a pixel. */

#ifndef UNJAG_GEOMETRY_H
#define UNJAG_GEOMETRY_H

#include "unjag.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Distance-to-edge (Malan 2010) and Geometry Buffer (Persson 2011) Anti-Aliasing ---- */

typedef struct UnjagEdgeParams {
    UnjagCommon common; /* the default threshold is 0 */
    int reserved[8];
} UnjagEdgeParams;

int unjag_edge_defaults(UnjagEdgeParams *params);

/* unjag_filter() then needs side->edges, of the picture's size. Its four channels are the pixels
 * from each sample to its surface's edge leftward, rightward, upward and downward. A value that is
 * not from 0 to just under 1 means that no edge is near. */
int unjag_deaa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagEdgeParams *params);

/* Here side->edges has two channels with a sign: the pixels rightward to the nearest steep edge,
 * and downward to the nearest shallow one. 0, and a value that is not between -1 and 1, mean none.
 */
int unjag_gbaa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagEdgeParams *params);

/* ---- Subpixel Reconstruction Anti-Aliasing (Chajdas, McGuire and Luebke 2011) ---- */

#define UNJAG_MAX_SCALE 4

typedef struct UnjagSraaParams {
    UnjagCommon common; /* the default threshold is 0 */

    /* The least step in depth that is an edge, as a share of the distance, 0 to 1. Lower finds
     * creases and shallow steps, and takes a coarse buffer's own steps for edges. Default 0.005. */
    float depth_threshold;

    /* Nonzero: samples are compared by their normals and by their distance from each other's plane,
     * of which depth_threshold is then the least that counts. Default 0. */
    int normal;

    /* With normals: the least angle between them that is an edge, 0 to 180 degrees. Default 10. */
    float normal_threshold;

    /* With normals: the camera's vertical angle of view, 1 to 179 degrees. Default 51. */
    float field_of_view;

    int reserved[5];
} UnjagSraaParams;

int unjag_sraa_defaults(UnjagSraaParams *params);

/* unjag_filter() then needs side->id or, failing that, side->depth, at 2 to UNJAG_MAX_SCALE times
 * the picture's width and height. With params->normal it needs side->depth and side->normal. */
int unjag_sraa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagSraaParams *params);

/* ---- Resolving samples into pixels ---- */

typedef enum UnjagResolvePreset {
    UNJAG_RESOLVE_BOX,         /* the mean of a pixel's own samples */
    UNJAG_RESOLVE_TENT,        /* of those within a pixel of its centre: steadier and softer */
    UNJAG_RESOLVE_DIRECTIONAL, /* along edges, as Iourcha, Yang and Pomianowski (2009) */
} UnjagResolvePreset;

typedef struct UnjagResolveParams {
    /* Strength 0 gives each pixel's most central sample. The threshold is the directional preset's,
     * and by default 0.05. Spared rectangles are in the output's pixels, and get that sample too.
     */
    UnjagCommon common;
    UnjagResolvePreset preset;

    /* A plain picture at 2 to UNJAG_MAX_SCALE times the size. Default 2. */
    int scale;

    /* Or, if not 0: 2, 4, 8 or 16 samples at the standard positions of Direct3D and Vulkan, each
     * pixel's in reading order in a block of 2x1, 2x2, 4x2 or 4x4. Default 0. */
    int samples;

    int reserved[8];
} UnjagResolveParams;

typedef struct UnjagResolve UnjagResolve;

int unjag_resolve_defaults(UnjagResolveParams *params, UnjagResolvePreset preset);

/* The width and height of the block of the input that makes one pixel. */
int unjag_resolve_block(const UnjagResolveParams *params, int *columns, int *rows);

/* `format` is the input's, whose size is a whole number of blocks. The output differs only in size.
 */
int unjag_resolve_open(UnjagResolve **resolve, const UnjagHost *host, const UnjagFormat *format,
                       const UnjagResolveParams *params);
int unjag_resolve(UnjagResolve *resolve, const UnjagPicture *dst, const UnjagPicture *src);

/* The same with side inputs, which may be null. Only the mask is read; it has the output's size. */
int unjag_resolve_with(UnjagResolve *resolve, const UnjagPicture *dst, const UnjagPicture *src,
                       const UnjagSideInputs *side);

void unjag_resolve_close(UnjagResolve **resolve);

#ifdef __cplusplus
}
#endif

#endif
