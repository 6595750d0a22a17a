/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/outline.h"

static void shorten(float *reach, double distance)
{
    if (distance < *reach)
        *reach = distance > 0 ? (float)distance : 0;
}

static void measure_edge(UjReach *dst, UjRun run, UjCorner from, UjCorner to, double shift,
                         double y, bool major)
{
    const double dx = to.x - from.x, dy = to.y - from.y;
    const bool steep = fabs(dy) > fabs(dx);
    const bool horizontal = dy != 0 && (steep || !major), vertical = dx != 0 && (!steep || !major);
    const double close = fabs(dx) + fabs(dy);

    for (int x = run.x0; x < run.x1; x++) {
        /* Positive within a clockwise outline. */
        const double inside = dx * (y - from.y) - dy * (x + shift - from.x);

        if (inside > close)
            continue;
        if (horizontal)
            shorten(dy > 0 ? &dst[x].right : &dst[x].left, inside / fabs(dy));
        if (vertical)
            shorten(dx > 0 ? &dst[x].up : &dst[x].down, inside / fabs(dx));
    }
}

void uj_outline_row(const UjStage *stage, UjReach *dst, const UjBand *band, int y, bool major)
{
    const int32_t *faces = band->face + (y - band->y0) * stage->width;

    for (UjRun run = {0, 0}; run.x0 < stage->width; run.x0 = run.x1) {
        const UjFace *face = &stage->faces[faces[run.x0]];

        while (run.x1 < stage->width && faces[run.x1] == faces[run.x0])
            dst[run.x1++] = (UjReach){1, 1, 1, 1};
        for (int i = 0, last = face->corners - 1; i < face->corners; last = i++)
            measure_edge(dst, run, face->corner[last], face->corner[i], band->at.x,
                         (double)y + band->at.y, major);
    }
}

/* An axis of the band: the pixels it has, and how far apart they are in memory. */
typedef struct Axis {
    int first, end, step;
    double from, to; /* the edge's ends, with samples at whole numbers */
} Axis;

static void draw_line(const UjBand *band, UjRgb *dst, const UjRgb *src, int face, Axis along,
                      Axis across)
{
    const double slope = (across.to - across.from) / (along.to - along.from);
    const int end = uj_first_at(fmax(along.from, along.to), along.first, along.end);

    for (int i = uj_first_at(fmin(along.from, along.to), along.first, along.end); i < end; i++) {
        const double edge = across.from + (i - along.from) * slope;

        if (edge <= across.first || edge > across.end - 1)
            continue;

        /* The edge passes between two samples, and through the pixel of the closer one. */
        const int after = uj_first_at(edge, across.first, across.end);
        const int b = (i - along.first) * along.step + (after - across.first) * across.step;
        const int a = b - across.step;
        const float gap = (float)(after - edge), share = fabsf(gap - 0.5f);
        const int own = gap < 0.5f ? b : a, other = a + b - own;

        /* The depth test: where the face is on neither side, its edge is hidden. */
        if ((band->face[a] == face) != (band->face[b] == face))
            dst[own] = uj_mix(src[own], src[other], share);
    }
}

void uj_gpaa(const UjStage *stage, const UjBand *band, UjRgb *dst, const UjRgb *src)
{
    for (int f = 1; f < stage->nb_faces; f++) {
        const UjFace *face = &stage->faces[f];

        if (!uj_reaches(stage->extents[f], band->y0, band->y1))
            continue;
        for (int i = 0, last = face->corners - 1; i < face->corners; last = i++) {
            const UjCorner from = face->corner[last], to = face->corner[i];
            const Axis x = {0, stage->width, 1, from.x - band->at.x, to.x - band->at.x};
            const Axis y = {band->y0, band->y1, stage->width, from.y - band->at.y,
                            to.y - band->at.y};

            if (fabs(to.y - from.y) > fabs(to.x - from.x))
                draw_line(band, dst, src, f, y, x);
            else if (to.x != from.x)
                draw_line(band, dst, src, f, x, y);
        }
    }
}
