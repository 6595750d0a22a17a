/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From faces to samples. Visibility is settled for a band of rows first, so that only what is seen
 * gets shaded. */

#ifndef UNJAG_SCENE_RASTER_H
#define UNJAG_SCENE_RASTER_H

#include "core/pattern.h"
#include "scene/stage.h"

/* Rows y0 to y1 of one sample a pixel, stage->width apart. */
typedef struct UjBand {
    int y0, y1;
    UjOffset at; /* the sample's place, from the pixel's top left corner */
    float *nearness;
    int32_t *face;
} UjBand;

typedef struct UjTriangle {
    UjCorner top, middle, bottom;
    double upper_slope, lower_slope, long_slope;
} UjTriangle;

typedef struct UjRun {
    int x0, x1;
} UjRun;

UJ_INLINE float uj_plane_at(UjPlane plane, float x, float y)
{
    return plane.dx * x + (plane.dy * y + plane.base);
}

/* Whether a face may reach a sample of these rows, however it is jittered. */
UJ_INLINE bool uj_reaches(UjExtent extent, int y0, int y1)
{
    return extent.bottom > (float)(y0 - 1) && extent.top < (float)(y1 + 1);
}

/* The first whole number at or after v, kept from low to high. */
UJ_INLINE int uj_first_at(double v, int low, int high)
{
    const double above = v > low ? v : low, within = above < high ? above : high;

    return (int)within + ((int)within < within);
}

/* The face's triangles are numbered from 2 up to its count of corners. */
UjTriangle uj_triangle(const UjFace *face, int index);

/* The pixels of a row whose sample the triangle covers. A sample on an edge belongs to the triangle
 * right of or below it, so neighbours neither overlap nor leave a crack. */
UjRun uj_covered(const UjTriangle *triangle, int y, UjOffset at, int width);

void uj_rasterise(const UjStage *stage, const UjBand *band);

#endif
