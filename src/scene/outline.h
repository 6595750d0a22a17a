/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the methods of Malan and Persson take from a face's outline. The diagonals that split it
 * into triangles are no part of that, since nothing shows there. */

#ifndef UNJAG_SCENE_OUTLINE_H
#define UNJAG_SCENE_OUTLINE_H

#include "scene/raster.h"

/* Pixels from a sample to its face's outline, up to 1. */
typedef struct UjReach {
    float left, right, up, down;
} UjReach;

/* With `major`, a steep edge is measured only sideways and a shallow one only up or down. */
void uj_outline_row(const UjStage *stage, UjReach *dst, const UjBand *band, int y, bool major);

/* GPAA: draws every edge as a line, blending each pixel on it with its neighbour across the edge.
 * src and dst have the band's rows, and dst starts as a copy. The first and last rows lack a
 * neighbour, and are right only at the picture's border. */
void uj_gpaa(const UjStage *stage, const UjBand *band, UjRgb *dst, const UjRgb *src);

#endif
