/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A small renderer that draws test scenes with and without anti-aliasing, and the buffers that the
 * geometric methods need. A frame depends only on the parameters and its number. */

#ifndef UNJAG_SCENE_H
#define UNJAG_SCENE_H

#include "unjag.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum UnjagSceneKind {
    UNJAG_SCENE_CITY,  /* textured and lit, with a moving camera, traffic and a HUD */
    UNJAG_SCENE_EDGES, /* every slope, turning slowly */
    UNJAG_SCENE_FENCE, /* pickets and wires thinner than a pixel */
    UNJAG_SCENE_NOISE, /* a long edge over a noisy background */
} UnjagSceneKind;

typedef enum UnjagSceneAa {
    UNJAG_AA_NONE,
    UNJAG_AA_SSAA,  /* every sample is shaded */
    UNJAG_AA_MSAA,  /* a surface is shaded at the pixel's centre for all the samples it covers */
    UNJAG_AA_DCAA,  /* Dynamic Coverage Anti-aliasing (Bertolami 2010) */
    UNJAG_AA_GPAA,  /* Geometric Post-process Anti-Aliasing (Persson 2011) */
    UNJAG_AA_TRUTH, /* 89 shaded samples */
} UnjagSceneAa;

/* Planes 0 to 3 are green, blue, red and alpha. Only colour and samples depend on UnjagSceneAa. */
typedef enum UnjagSceneOutput {
    UNJAG_OUTPUT_COLOR,    /* three planes of bytes, sRGB */
    UNJAG_OUTPUT_SAMPLES,  /* the same before the resolve: SSAA's or MSAA's samples, in blocks */
    UNJAG_OUTPUT_DEPTH,    /* one plane of floats: metres along the camera's axis */
    UNJAG_OUTPUT_ID,       /* one plane of uint16_t: a number for each flat surface */
    UNJAG_OUTPUT_VELOCITY, /* three planes of floats: pixels moved right in red, down in green */
    UNJAG_OUTPUT_DISTANCE, /* four planes of bytes, for DEAA */
    UNJAG_OUTPUT_OFFSET,   /* three planes of bytes, for GBAA */
    UNJAG_OUTPUT_NORMAL, /* three planes of floats: right in red, up in green, and toward the camera
                            in blue */
} UnjagSceneOutput;

/* All zero, but for the size, is the first frame of the city, aliased and standing still. */
typedef struct UnjagSceneParams {
    int width, height; /* 1 to UNJAG_MAX_SIZE; the height sets the scale */
    UnjagSceneKind kind;
    UnjagSceneAa aa;
    int samples; /* of SSAA and MSAA: 2, 4, 8 or 16 */
    UnjagSceneOutput output;
    UnjagJitter jitter;
    double start, step; /* the scene's time at frame 0 and between frames, 0 to 1e6 seconds */

    /* Nonzero: DCAA follows the talk to the letter, and evicts even a fragment that shows. */
    int strict;

    int reserved[7];
} UnjagSceneParams;

typedef struct UnjagSceneInfo {
    int width, height; /* of the pictures, which samples make larger than the scene */

    /* What a whole frame buffer would hold in this mode: colours, depths and coverage masks. */
    int bytes_per_pixel;

    int reserved[5];
} UnjagSceneInfo;

typedef struct UnjagScene UnjagScene;

/* Checks the parameters as opening does. */
int unjag_scene_info(UnjagSceneInfo *info, const UnjagSceneParams *params);

int unjag_scene_open(UnjagScene **scene, const UnjagHost *host, const UnjagSceneParams *params);
int unjag_scene_draw(UnjagScene *scene, const UnjagPicture *dst, int64_t frame);
void unjag_scene_close(UnjagScene **scene);

#ifdef __cplusplus
}
#endif

#endif
