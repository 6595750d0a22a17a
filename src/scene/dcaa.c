/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/dcaa.h"

void uj_dcaa_insert(UjDcaaPixel *pixel, UjFragment fragment)
{
    if (!fragment.mask || fragment.nearness <= pixel->far.nearness)
        return;
    if (fragment.nearness > pixel->near.nearness)
        *pixel = (UjDcaaPixel){fragment, pixel->near};
    else
        pixel->far = fragment;
}

static float share_of(unsigned part, unsigned rest)
{
    return (float)__builtin_popcount(part) / (float)__builtin_popcount(part | rest);
}

/* One fragment that looks as the two do together, at the depth of the one that shows more. */
static UjFragment joined(UjFragment near, UjFragment far)
{
    const float share = share_of(far.mask & ~near.mask, near.mask);

    return (UjFragment){uj_mix(near.colour, far.colour, share),
                        share > 0.5f ? far.nearness : near.nearness, near.mask | far.mask};
}

bool uj_dcaa_join(UjDcaaPixel *pixel, UjFragment fragment)
{
    const bool first = fragment.nearness > pixel->near.nearness;
    const bool last = fragment.nearness <= pixel->far.nearness;
    const UjFragment a = first ? fragment : pixel->near, c = last ? fragment : pixel->far;
    const UjFragment b = first ? pixel->near : last ? pixel->far : fragment;

    if (!fragment.mask || !(c.mask & ~(a.mask | b.mask)))
        return false;
    if (b.nearness / a.nearness > c.nearness / b.nearness)
        *pixel = (UjDcaaPixel){joined(a, b), c};
    else
        *pixel = (UjDcaaPixel){a, joined(b, c)};
    return true;
}

UjRgb uj_dcaa_resolve(const UjDcaaPixel *pixel)
{
    const unsigned showing = pixel->far.mask & ~pixel->near.mask;

    if (!showing)
        return pixel->near.colour;
    return uj_mix(pixel->near.colour, pixel->far.colour, share_of(showing, pixel->near.mask));
}

typedef struct Pass {
    const UjShadeDsp *dsp;
    const UjStage *stage;
    const UjDcaaBand *target;
    UjOffset at[UJ_DCAA_SAMPLES];
} Pass;

/* A fragment has one depth, taken at the pixel's centre. That may lie beyond the face, where a face
 * seen edge on could have any depth, so it is kept within those of the corners. */
typedef struct Depths {
    float least, most;
} Depths;

static Depths depths_of(const UjFace *face)
{
    Depths d = {INFINITY, 0};

    for (const UjCorner *c = face->corner; c < face->corner + face->corners; c++) {
        const float nearness = uj_plane_at(face->nearness, (float)c->x, (float)c->y);

        d = (Depths){fminf(d.least, nearness), fmaxf(d.most, nearness)};
    }
    return d;
}

static uint16_t mask_at(const UjRun *runs, int x)
{
    unsigned mask = 0;

    for (int s = 0; s < UJ_DCAA_SAMPLES; s++)
        mask |= (unsigned)(x >= runs[s].x0 && x < runs[s].x1) << s;
    return (uint16_t)mask;
}

static void draw_row(const Pass *pass, const UjFace *face, Depths depths,
                     const UjTriangle *triangle, int y)
{
    const UjDcaaBand *target = pass->target;
    const int width = pass->stage->width;
    const UjOffset centre = target->band.at;
    UjDcaaPixel *row = target->pixels + (y - target->band.y0) * width;
    UjRun runs[UJ_DCAA_SAMPLES], any = {width, 0}, all = {0, width};

    for (int s = 0; s < UJ_DCAA_SAMPLES; s++) {
        const UjRun run = runs[s] = uj_covered(triangle, y, pass->at[s], width);

        all = (UjRun){uj_max(all.x0, run.x0), uj_min(all.x1, run.x1)};
        if (run.x0 < run.x1)
            any = (UjRun){uj_min(any.x0, run.x0), uj_max(any.x1, run.x1)};
    }
    pass->dsp->run(pass->stage, target->row, face, any, y, centre);
    for (int x = any.x0; x < any.x1; x++) {
        const float v = uj_plane_at(face->nearness, (float)x + centre.x, (float)y + centre.y);
        const bool inside = x >= all.x0 && x < all.x1;
        const UjFragment fragment = {target->row[x],
                                     v < depths.least  ? depths.least
                                     : v > depths.most ? depths.most
                                                       : v,
                                     inside ? UJ_DCAA_FULL : mask_at(runs, x)};

        if (!target->joins || !uj_dcaa_join(&row[x], fragment))
            uj_dcaa_insert(&row[x], fragment);
    }
}

static void draw_face(const Pass *pass, const UjFace *face)
{
    const UjBand *band = &pass->target->band;
    const Depths depths = depths_of(face);

    for (int i = 2; i < face->corners; i++) {
        const UjTriangle t = uj_triangle(face, i);
        const int y1 = uj_first_at(t.bottom.y - band->at.y + 0.5, band->y0, band->y1);

        for (int y = uj_first_at(t.top.y - band->at.y - 0.5, band->y0, band->y1); y < y1; y++)
            draw_row(pass, face, depths, &t, y);
    }
}

void uj_dcaa_rasterise(const UjShadeDsp *dsp, const UjStage *stage, const UjDcaaBand *target)
{
    const UjBand *band = &target->band;
    Pass pass = {.dsp = dsp, .stage = stage, .target = target};
    UjDcaaPixel *pixel = target->pixels;

    for (int s = 0; s < UJ_DCAA_SAMPLES; s++) {
        const UjOffset offset = uj_standard_sample(UJ_DCAA_SAMPLES, s);

        pass.at[s] = (UjOffset){band->at.x + offset.x, band->at.y + offset.y};
    }
    for (int y = band->y0; y < band->y1; y++) {
        dsp->run(stage, target->row, &stage->faces[0], (UjRun){0, stage->width}, y, band->at);
        for (int x = 0; x < stage->width; x++, pixel++)
            pixel->near = pixel->far = (UjFragment){target->row[x], 0, UJ_DCAA_FULL};
    }
    for (int f = 1; f < stage->nb_faces; f++)
        if (uj_reaches(stage->extents[f], band->y0, band->y1))
            draw_face(&pass, &stage->faces[f]);
}
