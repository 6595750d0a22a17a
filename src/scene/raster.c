/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/raster.h"

#include <string.h>

static void order(UjCorner *a, UjCorner *b)
{
    const UjCorner first = *a;

    if (b->y < first.y) {
        *a = *b;
        *b = first;
    }
}

static double slope(UjCorner from, UjCorner to)
{
    return to.y > from.y ? (to.x - from.x) / (to.y - from.y) : 0;
}

UjTriangle uj_triangle(const UjFace *face, int index)
{
    UjCorner a = face->corner[0], b = face->corner[index - 1], c = face->corner[index];

    order(&a, &b);
    order(&b, &c);
    order(&a, &b);
    return (UjTriangle){a, b, c, slope(a, b), slope(b, c), slope(a, c)};
}

/* An edge is always followed from its upper end, so both its triangles round it alike. */
UJ_INLINE UjRun cross(const UjTriangle *t, double y, double shift, int width)
{
    const double a = t->top.x + (y - t->top.y) * t->long_slope;
    const double b = y < t->middle.y ? t->top.x + (y - t->top.y) * t->upper_slope
                                     : t->middle.x + (y - t->middle.y) * t->lower_slope;

    return (UjRun){uj_first_at((a < b ? a : b) - shift, 0, width),
                   uj_first_at((a > b ? a : b) - shift, 0, width)};
}

UjRun uj_covered(const UjTriangle *triangle, int y, UjOffset at, int width)
{
    const double sample_y = (double)y + at.y;

    if (sample_y < triangle->top.y || sample_y >= triangle->bottom.y)
        return (UjRun){0, 0};
    return cross(triangle, sample_y, at.x, width);
}

static void draw(const UjBand *band, const UjTriangle *triangle, UjPlane plane, int32_t index,
                 int width)
{
    const UjOffset at = band->at;
    const int y1 = uj_first_at(triangle->bottom.y - at.y, band->y0, band->y1);

    for (int y = uj_first_at(triangle->top.y - at.y, band->y0, band->y1); y < y1; y++) {
        const UjRun run = cross(triangle, (double)y + at.y, at.x, width);
        const float start = uj_plane_at(plane, at.x, (float)y + at.y);
        float *restrict nearness = band->nearness + (y - band->y0) * width;
        int32_t *restrict face = band->face + (y - band->y0) * width;

        /* Without a branch, so that the compiler vectorises it. */
        for (int x = run.x0; x < run.x1; x++) {
            const float near = start + plane.dx * (float)x, old = nearness[x];
            const int32_t wins = -(near > old);

            nearness[x] = near > old ? near : old;
            face[x] = (index & wins) | (face[x] & ~wins);
        }
    }
}

void uj_rasterise(const UjStage *stage, const UjBand *band)
{
    const size_t count = (size_t)(band->y1 - band->y0) * stage->width;

    memset(band->nearness, 0, count * sizeof(*band->nearness));
    memset(band->face, 0, count * sizeof(*band->face));
    for (int f = 1; f < stage->nb_faces; f++) {
        if (!uj_reaches(stage->extents[f], band->y0, band->y1))
            continue;
        for (int i = 2; i < stage->faces[f].corners; i++) {
            const UjTriangle triangle = uj_triangle(&stage->faces[f], i);

            draw(band, &triangle, stage->faces[f].nearness, f, stage->width);
        }
    }
}
