/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The planes of a picture that share a resolution, as rings of working rows that one thread moves
 * down a band. */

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

/* A ring has a pointer for each row of the area, and `radius` more at both ends; those within
 * `radius` of the current row are filled. */
typedef struct UjRing {
    int16_t **rows, *samples;
    int radius;
    bool is_guide;
} UjRing;

typedef struct UjLayer {
    int16_t **plane[4];   /* the picture's own, or null */
    int16_t **derived[3]; /* if the config derives */
    int16_t **luma;       /* times alpha if that is straight; in chroma, at chroma's resolution */
    int16_t **guide[UJ_MAX_GUIDES]; /* some of the above */
    int next;                       /* the first row that is not loaded */

    UjRing rings[4 + 3 + 1]; /* of plane, derived and luma */
    int nb_rings;
    UnjagRect area; /* that the rings are laid out for */
} UjLayer;

void uj_layer_config_init(UjLayerConfig *config, const UnjagFormat *format, UjIsa isa,
                          bool is_chroma, bool in_light, int radius);

void uj_layer_init(UjLayer *layer, UjHost *host, const UjLayerConfig *config);

/* Loads what is missing of the rows within `radius` of window->y, and points the guides at it. The
 * window's area may change only when it is fresh. */
void uj_layer_move(UjLayer *layer, const UjLayerConfig *config, const UnjagPicture *src, int radius,
                   UjWindow *window);

/* Fills the chroma layer's luma around its row y, from a layer that is within a row of there. */
void uj_layer_halve_luma(UjLayer *chroma, const UjLayerConfig *config, const UjLayer *full, int y,
                         bool fresh);

/* A row is touched in one burst between long spells of arithmetic, which the processor's own
 * prefetcher does not see through. */
UJ_INLINE void uj_prefetch(const uint8_t *row, size_t size)
{
    for (size_t i = 0; i < size; i += 64)
        __builtin_prefetch(row + i);
}

#endif
