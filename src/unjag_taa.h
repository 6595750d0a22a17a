/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Temporal anti-aliasing. Part of unjag.h, which is the header to include.
 *
 *     for each picture, and once more with null:
 *         unjag_taa_send(taa, picture, ...);
 *         while (unjag_taa_ready(taa))
 *             unjag_taa_receive(taa, result);
 *
 * A causal filter is ready after every picture. */

#ifndef UNJAG_TAA_H
#define UNJAG_TAA_H

#define UNJAG_TAA_MAX_RADIUS 4

/* A result is ready once this many more pictures have been sent, or sooner. */
#define UNJAG_TAA_MAX_DELAY 8

/* Unless the filter is causal, a result depends on no picture further away than this. A stretch of
 * video filtered with so many more on each side gives the same bytes as the whole. */
#define UNJAG_TAA_OVERLAP 16

typedef enum UnjagTaaPreset {
    UNJAG_TAA_DEFAULT,
    UNJAG_TAA_BEST,    /* a wider window and a finer search */
    UNJAG_TAA_LIVE,    /* causal */
    UNJAG_TAA_ENGINE,  /* for jitter and velocity: causal, a longer history, no spatial pass */
    UNJAG_TAA_LEARNED, /* the widest window, and a network that merges; not causal */
} UnjagTaaPreset;

typedef enum UnjagTaaSpatial {
    UNJAG_TAA_SPATIAL_NONE,
    UNJAG_TAA_SPATIAL_DLAA,
    UNJAG_TAA_SPATIAL_MLAA,
    UNJAG_TAA_SPATIAL_SMAA,
    UNJAG_TAA_SPATIAL_FXAA,
} UnjagTaaSpatial;

/* What must agree for the history to be used, when there is jitter or a velocity buffer. */
enum {
    UNJAG_TAA_SELECT_COLOR = 1 << 0,
    UNJAG_TAA_SELECT_VELOCITY = 1 << 1,
    UNJAG_TAA_SELECT_DEPTH = 1 << 2,
    UNJAG_TAA_SELECT_ALL = (1 << 3) - 1,
};

typedef struct UnjagTaaParams {
    /* The spatial pass gets `threshold` where that is above its own. */
    UnjagCommon common;
    UnjagTaaPreset preset;

    /* The filter that each picture goes through first, with its default preset. */
    UnjagTaaSpatial spatial;

    /* Pictures blended in from each side, up to UNJAG_TAA_MAX_RADIUS. More are steadier and slower.
     * 0 is causal: no look-ahead, and a history of earlier results. */
    int radius;

    /* The largest share of a causal result that comes from the history, 0 to 0.95. Higher is
     * steadier and softer. */
    float feedback;

    /* How the renderer moved its samples, and the index in that sequence of the first picture.
     * Needs radius 0. UNJAG_JITTER_MSAA2 takes half of the previous picture and has no feedback.
     * Default none. */
    UnjagJitter jitter;
    int phase;

    /* Nonzero: with UNJAG_JITTER_MSAA2, a pixel takes the four samples of the other phase around it
     * and not one. Smoother edges, softer texture. Default 0. */
    int quincunx;

    /* Nonzero: every picture comes with this side input. Velocity replaces the estimate of motion
     * and needs radius 0; depth needs velocity. Default 0. */
    int velocity, depth;

    /* UNJAG_TAA_SELECT_ flags. Fewer keep more of what is thinner than a pixel, and leave trails.
     * Default all. */
    unsigned select;

    int reserved[8];
} UnjagTaaParams;

/* The content of a block is found this many pixels away in the picture before. */
typedef struct UnjagVector {
    UnjagRect block;
    float x, y;
} UnjagVector;

typedef struct UnjagTaa UnjagTaa;

int unjag_taa_defaults(UnjagTaaParams *params, UnjagTaaPreset preset);

/* Refuses the parameters that opening would, without needing a format. */
int unjag_taa_check(const UnjagHost *host, const UnjagTaaParams *params);

int unjag_taa_open(UnjagTaa **taa, const UnjagHost *host, const UnjagFormat *format,
                   const UnjagTaaParams *params);
void unjag_taa_close(UnjagTaa **taa);

/* Replaces common.strength for the results not yet received. Nothing else depends on it, so the
 * history is kept. */
int unjag_taa_set_strength(UnjagTaa *taa, float strength);

/* Offers a guess, such as a decoder's, at the motion of the next picture to be sent. It is used
 * only where it matches better than the filter's own. No block or vector is an error. */
void unjag_taa_hint(UnjagTaa *taa, const UnjagVector *vector);

/* The samples of src and of a mask must stay as they are until the result is received; side may be
 * null. A null src ends the sequence: all results become ready, and the next picture starts afresh.
 * Fails with -EAGAIN while a result is ready. */
int unjag_taa_send(UnjagTaa *taa, const UnjagPicture *src, const UnjagSideInputs *side);

/* Nonzero if there is a result to receive. */
int unjag_taa_ready(const UnjagTaa *taa);

/* Writes the result for the oldest picture, which dst must not overlap, or fails with -EAGAIN. */
int unjag_taa_receive(UnjagTaa *taa, const UnjagPicture *dst);

/* Motion is found for blocks of this many pixels a side. */
#define UNJAG_TAA_BLOCK 8

/* Between receiving a result and the next send or receive: the motion of the block that holds pixel
 * (x, y). Returns the confidence, up to 1, or 0 if there is no vector, as after a cut. */
float unjag_taa_motion(const UnjagTaa *taa, int x, int y, UnjagVector *vector);

#endif
