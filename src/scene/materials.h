/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Textures are formulas, averaged over a pixel's footprint as a mipmapped texture is. That
 * footprint is the same however many samples the pixel has, so the modes differ in their edges and
 * hardly in their textures, as they do in a game. */

#ifndef UNJAG_SCENE_MATERIALS_H
#define UNJAG_SCENE_MATERIALS_H

#include "scene/lanes.h"
#include "scene/shade.h"

#define HAZE          0xf4c4a4
#define HAZE_DISTANCE 1100.0f /* at which it hides half of a surface */

/* A place on a texture, and how much of the texture a pixel spans there. */
typedef struct Spot {
    Real u, v, du, dv;
} Spot;

/* The same spot, counted in cells of this size. */
UJ_INLINE Spot in_cells(Spot s, float width, float height)
{
    return (Spot){s.u * (1 / width), s.v * (1 / height), s.du * (1 / width), s.dv * (1 / height)};
}

/* The share of a footprint that lies within `half` of zero. */
UJ_INLINE Real band(Real at, Real span, float half)
{
    return MAX(MIN(at + span / 2, half) - MAX(at - span / 2, -half), 0) / span;
}

/* The share that lies on stripes, one in the middle of each cell and `duty` of it wide. */
UJ_INLINE Real stripes(Real at, Real span, float duty)
{
    const Real start = at - span / 2 - (1 - duty) / 2;
    const Real from = start - floored(start), to = from + span, cells = floored(to);

    return (cells * duty + MIN(to - cells, duty) - MIN(from, duty)) / span;
}

UJ_INLINE Real panes(Spot s, float width, float height)
{
    return stripes(s.u, s.du, width) * stripes(s.v, s.dv, height);
}

/* Detail gives way to its mean before its cells are smaller than a pixel. */
UJ_INLINE Real sharpness(Spot s)
{
    return saturate(1.5f - 2 * MAX(s.du, s.dv));
}

/* Smooth, from -0.5 to 0.5. */
UJ_INLINE Real noise(Real u, Real v)
{
    const Whole i = whole(u), j = whole(v);
    const Real x = u - to_real(i), y = v - to_real(j);
    const Real across = x * x * (3 - 2 * x), down = y * y * (3 - 2 * y);

    return LERP(LERP(chance(i, j), chance(i + 1, j), across),
                LERP(chance(i, j + 1), chance(i + 1, j + 1), across), down) -
           0.5f;
}

UJ_INLINE Real mottle(Spot s, float width, float height)
{
    s = in_cells(s, width, height);
    return noise(s.u, s.v) * sharpness(s);
}

/* Each window has its own tint, and some have a lamp on behind them. */
UJ_INLINE Colour window(Spot cell, Colour glass, float lamps, int seed)
{
    const Real luck = chance(whole(cell.u) + 64 * seed, whole(cell.v)), sharp = sharpness(cell);
    const Real on = saturate((lamps - luck) * 1000);

    return MIX(DIM(glass, 1 + (luck - 0.5f) * sharp), paint(0xffd890), LERP(lamps, on, sharp));
}

UJ_INLINE Colour masonry(const UjFace *face, Spot s)
{
    const Spot cell = in_cells(s, 3, 3.5f);
    const Real courses = stripes(s.v * 2.5f, s.dv * 2.5f, 0.85f);
    const Real bar = band(cell.u - floored(cell.u) - 0.5f, cell.du, 0.015f);
    const Colour wall = MIX(DIM(spread(face->colour), 0.75f + 0.25f * courses), paint(0xf0e8dc),
                            panes(cell, 0.52f, 0.62f));

    /* The street's lower storeys see less of the sky. */
    return MIX(DIM(lit(wall, spread(face->light)), 0.6f + 0.4f * saturate(s.v / 14)),
               window(cell, paint(0x384868), 0.22f, face->id),
               panes(cell, 0.42f, 0.54f) * (1 - bar));
}

UJ_INLINE Colour glazing(const UjFace *face, Spot s)
{
    const Spot cell = in_cells(s, 3, 3.5f);
    const Colour glass = MIX(paint(0x304868), paint(0x78a8d0), saturate(s.v / 120));

    return MIX(lit(spread(face->colour), spread(face->light)),
               window(cell, DIM(glass, 0.4f + face->light.g), 0.07f, face->id),
               panes(cell, 0.84f, 0.66f));
}

/* u runs across the avenue from its middle, and v along it. */
UJ_INLINE Colour street(const UjFace *face, Spot s)
{
    const Real side = magnitude(s.u), block = s.v / 72;
    const Real crossing = stripes(block, s.dv / 72, 0.06f);
    const Real dashes = band(side - 3.4f, s.du, 0.08f) * stripes(s.v / 6, s.dv / 6, 0.45f);
    const Real white = LERP(dashes + band(side - 6.6f, s.du, 0.07f),
                            stripes(s.u / 1.2f, s.du / 1.2f, 0.5f), crossing);
    const Real yellow = band(side - 0.17f, s.du, 0.07f) * (1 - crossing);
    const Colour road = MIX(MIX(paint(0x606068), paint(0xf0f0e8), white), paint(0xf8c840), yellow);
    const Colour paving =
        MIX(paint(0x988474), paint(0xd0b8a0), panes(in_cells(s, 1.5f, 1.5f), 0.94f, 0.94f));
    const Colour kerbed = MIX(paving, paint(0xe8e4dc), band(s.u, s.du, 7.3f));

    return DIM(lit(MIX(kerbed, road, band(s.u, s.du, 7)), spread(face->light)),
               1 + 0.2f * mottle(s, 0.9f, 5));
}

UJ_INLINE Colour water(const UjFace *face, Spot s, Real depth)
{
    const Real ripple = mottle(s, 2.2f, 0.9f) + 0.7f * mottle(s, 11, 5);
    const Real grazing = depth / (depth + 130);

    return MIX(spread(face->colour), paint(0xe8b8b0),
               saturate(grazing * (grazing + 0.55f * ripple)));
}

UJ_INLINE Colour surface(const UjFace *face, UjMaterial material, Spot s, Real depth)
{
    switch (material) {
    case UJ_STRIPES:
        return lit(MIX(spread(face->colour), paint(0xf8f0e0), stripes(s.u, s.du, 0.5f)),
                   spread(face->light));
    case UJ_MASONRY:
        return masonry(face, s);
    case UJ_GLAZING:
        return glazing(face, s);
    case UJ_STREET:
        return street(face, s);
    case UJ_WATER:
        return water(face, s, depth);
    case UJ_GRASS:
        return DIM(lit(spread(face->colour), spread(face->light)),
                   1 + 0.5f * mottle(s, 0.08f, 0.08f) + 0.5f * mottle(s, 1.7f, 1.7f));
    default:
        return lit(spread(face->colour), spread(face->light));
    }
}

UJ_INLINE Colour solid(const UjFace *face, UjMaterial material, Real x, float y)
{
    /* Multisampling shades at the pixel's centre, which may lie beyond the face's horizon. */
    const UjPlane w = face->nearness;
    const Real depth = 1 / MAX(plane_at(w, x, y), 1e-4f);
    const Real u = plane_at(face->u, x, y) * depth, v = plane_at(face->v, x, y) * depth;
    const Real du = (magnitude(face->u.dx - u * w.dx) + magnitude(face->u.dy - u * w.dy)) * depth;
    const Real dv = (magnitude(face->v.dx - v * w.dx) + magnitude(face->v.dy - v * w.dy)) * depth;
    const Spot s = {MIN(MAX(u, -1e5f), 1e5f), MIN(MAX(v, -1e5f), 1e5f), MIN(du + 1e-3f, 1e5f),
                    MIN(dv + 1e-3f, 1e5f)};
    const Real far = depth * (1 / HAZE_DISTANCE), thickness = far * (0.35f + 0.65f * far);
    const Colour c =
        MIX(surface(face, material, s, depth), paint(HAZE), thickness / (1 + thickness));

    /* Before the resolve, so that one overbright sample does not fill its pixel. */
    return (Colour){MIN(c.r, 1), MIN(c.g, 1), MIN(c.b, 1)};
}

UJ_INLINE Colour sky(const UjPlane ray[3], Real x, float y)
{
    const Real east = plane_at(ray[0], x, y), north = plane_at(ray[2], x, y);
    const Real up = MAX(plane_at(ray[1], x, y), 0), reach = 1 / (up + 0.12f);
    const Real u = east * reach * 1.1f + 7, v = north * reach * 2.2f;
    const Real cloud =
        noise(u, v) + 0.45f * noise(2.7f * u + v, 2.9f * v) + 0.2f * noise(8 * u - v, 7 * v) - 0.1f;
    const Colour low = MIX(paint(HAZE), paint(0xa0a8cc), saturate(up * (7 - 12 * MIN(up, 0.29f))));
    const Colour clear = MIX(low, paint(0x3060b0), saturate((up - 0.12f) * 2));
    const Real cover = saturate(2 * cloud);

    return MIX(clear, paint(0xffd4bc), cover * cover * (3 - 2 * cover) * MIN(5 * up, 0.7f));
}

UJ_INLINE Colour shade(const UjStage *stage, const UjFace *face, UjMaterial material, Whole x,
                       int y, UjOffset at)
{
    switch (material) {
    case UJ_SKY:
        return sky(stage->ray, to_real(x) + at.x, (float)y + at.y);
    case UJ_GLOW:
        return spread(face->colour);
    case UJ_GRAIN:
        return DIM(spread(face->colour), 0.55f + 0.9f * chance(x, (Whole){0} + y));
    default:
        return solid(face, material, to_real(x) + at.x, (float)y + at.y);
    }
}

UJ_INLINE void shade_as(const UjStage *stage, UjRgb *dst, const UjFace *face, UjMaterial material,
                        UjRun run, int y, UjOffset at)
{
    for (int x = run.x0; x < run.x1; x += LANES) {
        const Colour c = shade(stage, face, material, count_from(x), y, at);

        store(dst + x, c, run.x1 - x);
    }
}

/* One loop for each material. */
static void shade_run(const UjStage *stage, UjRgb *dst, const UjFace *face, UjRun run, int y,
                      UjOffset at)
{
#define CASE(material)                                                                             \
    case material:                                                                                 \
        shade_as(stage, dst, face, material, run, y, at);                                          \
        break

    switch (face->material) {
        CASE(UJ_SKY);
        CASE(UJ_GLOW);
        CASE(UJ_GRAIN);
        CASE(UJ_PLAIN);
        CASE(UJ_STRIPES);
        CASE(UJ_MASONRY);
        CASE(UJ_GLAZING);
        CASE(UJ_STREET);
        CASE(UJ_WATER);
        CASE(UJ_GRASS);
    }
#undef CASE
}

#endif
