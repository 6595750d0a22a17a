/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/dcaa.h"

/* A fragment has one depth, taken in the middle of the samples it covers: at the pixel's centre, a
 * face seen edge on could be anywhere. */
static UjFragment partial_fragment(const UjRun *runs, const UjOffset *at, int x, int y,
                                   UjPlane plane, int32_t face)
{
    UjOffset sum = {0, 0};
    unsigned mask = 0, count = 0;

    for (int s = 0; s < UJ_DCAA_SAMPLES; s++) {
        if (x < runs[s].x0 || x >= runs[s].x1)
            continue;
        mask |= 1U << s;
        sum = (UjOffset){sum.x + at[s].x, sum.y + at[s].y};
        count++;
    }
    if (!mask)
        return (UjFragment){0, face, 0};
    return (UjFragment){
        uj_plane_at(plane, (float)x + sum.x / (float)count, (float)y + sum.y / (float)count), face,
        (uint16_t)mask};
}

static void draw_row(const UjStage *stage, UjDcaaPixel *row, const UjTriangle *triangle, int face,
                     int y, const UjOffset *at, UjOffset centre)
{
    const UjPlane plane = stage->faces[face].nearness;
    UjRun runs[UJ_DCAA_SAMPLES], any = {stage->width, 0}, all = {0, stage->width};

    for (int s = 0; s < UJ_DCAA_SAMPLES; s++) {
        const UjRun run = runs[s] = uj_covered(triangle, y, at[s], stage->width);

        all = (UjRun){uj_max(all.x0, run.x0), uj_min(all.x1, run.x1)};
        if (run.x0 < run.x1)
            any = (UjRun){uj_min(any.x0, run.x0), uj_max(any.x1, run.x1)};
    }
    for (int x = any.x0; x < any.x1; x++) {
        const UjFragment full = {uj_plane_at(plane, (float)x + centre.x, (float)y + centre.y), face,
                                 UJ_DCAA_FULL};

        uj_dcaa_insert(&row[x], x >= all.x0 && x < all.x1
                                    ? full
                                    : partial_fragment(runs, at, x, y, plane, face));
    }
}

void uj_dcaa_rasterise(const UjStage *stage, const UjBand *band, UjDcaaPixel *pixels)
{
    UjOffset at[UJ_DCAA_SAMPLES];

    for (int s = 0; s < UJ_DCAA_SAMPLES; s++) {
        const UjOffset offset = uj_standard_sample(UJ_DCAA_SAMPLES, s);

        at[s] = (UjOffset){band->at.x + offset.x, band->at.y + offset.y};
    }
    for (int i = 0; i < (band->y1 - band->y0) * stage->width; i++)
        pixels[i] = UJ_DCAA_CLEAR;
    for (int f = 1; f < stage->nb_faces; f++) {
        if (!uj_reaches(stage->extents[f], band->y0, band->y1))
            continue;
        for (int i = 2; i < stage->faces[f].corners; i++) {
            const UjTriangle t = uj_triangle(&stage->faces[f], i);
            const int y1 = uj_first_at(t.bottom.y - band->at.y + 0.5, band->y0, band->y1);

            for (int y = uj_first_at(t.top.y - band->at.y - 0.5, band->y0, band->y1); y < y1; y++)
                draw_row(stage, pixels + (y - band->y0) * stage->width, &t, f, y, at, band->at);
        }
    }
}
