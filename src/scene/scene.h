/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The renderer's state, shared by the files that write its outputs. */

#ifndef UNJAG_SCENE_SCENE_H
#define UNJAG_SCENE_SCENE_H

#include "core/host.h"
#include "scene/dcaa.h"
#include "scene/outline.h"
#include "scene/shade.h"
#include "unjag_scene.h"

/* A band stays in cache. GPAA draws a row more on each side of it. */
#define UJ_SCENE_BAND 16

/* Steps of linear light in the table that encodes it: a fifth of sRGB's darkest step. */
#define UJ_SRGB_STEPS 16384

typedef struct UjSceneThread {
    float *nearness;
    int32_t *face, *first_face;
    UjRgb *sum, *first; /* bands */
    UjRgb *row;
    UjDcaaPixel *pixels;
    UjReach *reach; /* a row */
} UjSceneThread;

struct UnjagScene {
    UjHost host;
    UnjagSceneParams params;
    UjShadeDsp dsp;
    UjStage stage;
    UjSceneThread *threads;
    uint8_t srgb[UJ_SRGB_STEPS + 1];

    /* Of the frame being drawn. */
    const UnjagPicture *dst;
    UjOffset centre; /* of a pixel, jittered, from its top left corner */
};

/* Shaded or tested in each pixel, DCAA aside. */
int uj_scene_samples(const UnjagSceneParams *params);

/* Each draws the band's rows of the output, and may change the band. */
void uj_draw_colour(const UnjagScene *scene, const UjSceneThread *thread, UjBand *band);
void uj_draw_buffer(const UnjagScene *scene, const UjSceneThread *thread, UjBand *band);

#endif
