/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A frame's geometry. A scene is a function that puts shapes on the stage, which lights, clips and
 * projects them into faces for the rasteriser. */

#ifndef UNJAG_SCENE_STAGE_H
#define UNJAG_SCENE_STAGE_H

#include "scene/space.h"

#define UJ_MAX_SIDES   8                  /* of a solid's cross-section */
#define UJ_MAX_CORNERS (2 * UJ_MAX_SIDES) /* of a polygon, such as that solid's shadow */

typedef enum UjMaterial {
    UJ_SKY,
    UJ_GLOW,  /* its colour, whatever the light and the distance */
    UJ_GRAIN, /* the same, with noise from pixel to pixel */
    UJ_PLAIN,
    UJ_STRIPES,
    UJ_MASONRY,
    UJ_GLAZING,
    UJ_STREET,
    UJ_WATER,
    UJ_GRASS,
} UjMaterial;

typedef struct UjPaint {
    UjMaterial material;
    uint32_t colour;
} UjPaint;

/* dx * x + dy * y + base at a place in the picture, whose top left corner is (0, 0). */
typedef struct UjPlane {
    float dx, dy, base;
} UjPlane;

typedef struct UjCorner {
    double x, y;
} UjCorner;

/* A convex polygon in the picture. The rasteriser draws it as a fan of triangles. */
typedef struct UjFace {
    UjPlane nearness; /* 1 / depth, which is straight in the picture as depth is not */
    UjPlane u, v;     /* texture coordinates in metres, times nearness */
    UjPoint normal;   /* of unit length, as the camera sees it */
    UjMaterial material;
    UjRgb colour, light;
    int id, object;
    int corners;
    UjCorner corner[UJ_MAX_CORNERS + 1]; /* clockwise; clipping may add one */
} UjFace;

typedef struct UjExtent {
    float top, bottom;
} UjExtent;

/* A pose as a function of time, for the index-th object of its kind. */
typedef UjPose UjPath(double time, int index);

/* The nearest depth that is drawn, and the depth of the sky. */
#define UJ_NEAR 0.25
#define UJ_FAR  1e6f

typedef struct UjStage {
    int width, height;
    double focal;        /* pixels that a metre spans at a metre's depth */
    double time, before; /* of this frame and the last */

    /* While these are null the stage only counts. Face 0 is the sky, and object 0 is at rest. */
    UjFace *faces;
    UjExtent *extents; /* apart from the faces, since every band reads them all */
    UjPose *motions;   /* of each object, from this frame's camera to the last one's */
    int nb_faces, nb_objects;
    int nb_polygons; /* seen or not, so that it numbers them alike in every frame */

    UjPlane ray[3];               /* the world's x, y and z of the line of sight */
    UjPose view, view_before;     /* from the world to the camera */
    UjPose to_world, to_camera;   /* of the current object */
    int object;                   /* the current one */
    UjPaint paint;                /* of the shapes that follow */
    const UjPaint *shadow_ground; /* if set, solids cast shadows on this, at a height of 0 */
} UjStage;

/* Clears the stage. A scene then sets its camera before anything else, and must put the same number
 * of objects and polygons on it at any time. */
void uj_stage_reset(UjStage *stage, double time, double before);
void uj_camera(UjStage *stage, UjPath *path);

/* The shapes that follow belong to an object that moves, to the world, or to the camera. */
void uj_moving(UjStage *stage, UjPath *path, int index);
void uj_resting(UjStage *stage, UjPose pose);
void uj_on_camera(UjStage *stage);

static inline void uj_paint(UjStage *stage, UjMaterial material, uint32_t colour)
{
    stage->paint = (UjPaint){material, colour};
}

/* Flat and convex, and seen from both sides. */
void uj_polygon(UjStage *stage, const UjPoint *points, int count);

/* The convex solid between two polygons whose sides are parallel in pairs. */
void uj_solid(UjStage *stage, const UjPoint *from, const UjPoint *to, int sides);

/* ---- Shapes made of those (shapes.c) ---- */

/* Horizontal, from x0 to x1 and z0 to z1. */
void uj_floor(UjStage *stage, double y, double x0, double x1, double z0, double z1);

/* Vertical, on the centre of its base. The top is `taper` times as large. */
void uj_block(UjStage *stage, UjPoint base, UjPoint size, double taper);

/* A regular prism, or with unequal radii a cone. */
void uj_cone(UjStage *stage, UjPoint from, UjPoint to, double r0, double r1, int sides);
void uj_rod(UjStage *stage, UjPoint from, UjPoint to, double radius);

/* Hangs in a parabola, so far below the straight line at its middle. */
UjPoint uj_sagging(UjPoint from, UjPoint to, double sag, double t);
void uj_cable(UjStage *stage, UjPoint from, UjPoint to, double sag, double radius, int pieces);

/* The point at this depth that appears x and y picture heights right of and above the centre. */
UjPoint uj_on_screen(const UjStage *stage, double x, double y, double depth);

/* ---- The scenes ---- */

void uj_scene_city(UjStage *stage);
void uj_scene_edges(UjStage *stage);
void uj_scene_fence(UjStage *stage);
void uj_scene_noise(UjStage *stage);

/* Parts of the city. */
void uj_city_harbour(UjStage *stage);
void uj_city_hud(UjStage *stage);

#endif
