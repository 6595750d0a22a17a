/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The planes of a picture that share a resolution, as working rows that one thread moves down a
 * band. */

#ifndef UNJAG_SPATIAL_LAYER_H
#define UNJAG_SPATIAL_LAYER_H

#include "spatial/method.h"

/* How a layer's rows come from a picture. */
typedef struct UjLayerConfig {
    UnjagFormat format;
    UjRowDsp dsp;
    UjLayout layout;
    int radius;
    UjScaling scaling[4];

    /* Colour is found in Y, Cb and Cr and blended in green, blue and red, so one of the two is
     * derived from the picture's own planes, unless the light is linear. */
    bool derives;
    UjMix derive[3];

    bool is_chroma; /* Cb and Cr of a subsampled picture, whose other layer leaves them out */
} UjLayerConfig;

/* The rows of a plane around the current strip. New ones go after the last, and when there is no
 * more room, those that are still needed move to the front. */
typedef struct UjRowQueue {
    UjRows rows; /* around the strip's first; null if the layer has no such plane */
    int16_t **slots;
    int capacity;
    int first, next; /* the row in the first slot, and the first that is not loaded */
    bool is_guide;
} UjRowQueue;

typedef struct UjLayer {
    UjRowQueue plane[4];   /* the picture's own */
    UjRowQueue derived[3]; /* if the config derives */
    UjRowQueue luma;       /* times alpha if that is straight; in chroma, at chroma's resolution */
    UjRowQueue *guide[UJ_MAX_GUIDES]; /* some of the above */

    UjRowQueue *loaded[4 + 3 + 1]; /* the layer's own planes, and then all that come from them */
    int nb_planes, nb_loaded;
} UjLayer;

void uj_layer_config_init(UjLayerConfig *config, const UnjagFormat *format, UjIsa isa,
                          bool is_chroma, bool in_light, int radius, int strip);

/* The layer must stay where it is. */
void uj_layer_init(UjLayer *layer, UjHost *host, const UjLayerConfig *config);

/* Loads what is missing of the rows within `radius` of the window's strip, and sets its guides.
 * The window's area may change only when it is fresh. */
void uj_layer_move(UjLayer *layer, const UjLayerConfig *config, const UnjagPicture *src, int radius,
                   UjWindow *window);

/* Gives a window of chroma its first guide, from the window of the luma that it lies under. */
void uj_layer_halve_luma(UjLayer *chroma, const UjLayerConfig *config, const UjWindow *luma,
                         UjWindow *window);

/* Copies the layer's planes in the window's strip. */
void uj_layer_copy(const UjLayerConfig *config, const UnjagPicture *dst, const UnjagPicture *src,
                   const UjWindow *window);

#endif
