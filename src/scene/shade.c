/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Textures are formulas, averaged over a pixel's footprint as a mipmapped texture is. That
 * footprint is the same however many samples the pixel has, so the modes differ in their edges and
 * hardly in their textures, as they do in a game. */

#include "scene/shade.h"

#define HAZE          0xf4c4a4
#define HAZE_DISTANCE 1100.0f /* at which it hides half of a surface */

/* A place on a texture, and how much of the texture a pixel spans there. */
typedef struct Spot {
    float u, v, du, dv;
} Spot;

UJ_INLINE float lesser(float a, float b)
{
    return a < b ? a : b;
}

UJ_INLINE float greater(float a, float b)
{
    return a > b ? a : b;
}

UJ_INLINE float saturate(float v)
{
    return lesser(greater(v, 0), 1);
}

UJ_INLINE int whole(float v)
{
    return (int)v - (v < (float)(int)v);
}

UJ_INLINE UjRgb dim(UjRgb a, float k)
{
    return (UjRgb){a.r * k, a.g * k, a.b * k};
}

UJ_INLINE UjRgb lit(UjRgb a, UjRgb light)
{
    return (UjRgb){a.r * light.r, a.g * light.g, a.b * light.b};
}

/* The same spot, counted in cells of this size. */
UJ_INLINE Spot in_cells(Spot s, float width, float height)
{
    return (Spot){s.u * (1 / width), s.v * (1 / height), s.du * (1 / width), s.dv * (1 / height)};
}

/* The share of a footprint that lies within `half` of zero. */
UJ_INLINE float band(float at, float span, float half)
{
    return greater(lesser(at + span / 2, half) - greater(at - span / 2, -half), 0) / span;
}

/* The share that lies on stripes, one in the middle of each cell and `duty` of it wide. */
UJ_INLINE float stripes(float at, float span, float duty)
{
    const float start = at - span / 2 - (1 - duty) / 2;
    const float from = start - (float)whole(start), to = from + span, cells = (float)(int)to;

    return (cells * duty + lesser(to - cells, duty) - lesser(from, duty)) / span;
}

UJ_INLINE float panes(Spot s, float width, float height)
{
    return stripes(s.u, s.du, width) * stripes(s.v, s.dv, height);
}

/* Detail gives way to its mean before its cells are smaller than a pixel. */
UJ_INLINE float sharpness(Spot s)
{
    return saturate(1.5f - 2 * greater(s.du, s.dv));
}

/* Smooth, from -0.5 to 0.5. */
UJ_INLINE float noise(float u, float v)
{
    const int i = whole(u), j = whole(v);
    const float x = u - (float)i, y = v - (float)j;
    const float across = x * x * (3 - 2 * x), down = y * y * (3 - 2 * y);

    return uj_lerp(uj_lerp(uj_chance(i, j), uj_chance(i + 1, j), across),
                   uj_lerp(uj_chance(i, j + 1), uj_chance(i + 1, j + 1), across), down) -
           0.5f;
}

UJ_INLINE float mottle(Spot s, float width, float height)
{
    s = in_cells(s, width, height);
    return noise(s.u, s.v) * sharpness(s);
}

/* Each window has its own tint, and some have a lamp on behind them. */
UJ_INLINE UjRgb window(Spot cell, UjRgb glass, float lamps, int seed)
{
    const float luck = uj_chance(whole(cell.u) + 64 * seed, whole(cell.v)), sharp = sharpness(cell);
    const float on = saturate((lamps - luck) * 1000);

    return uj_mix(dim(glass, 1 + (luck - 0.5f) * sharp), uj_rgb(0xffd890),
                  uj_lerp(lamps, on, sharp));
}

UJ_INLINE UjRgb masonry(const UjFace *face, Spot s)
{
    const Spot cell = in_cells(s, 3, 3.5f);
    const float courses = stripes(s.v * 2.5f, s.dv * 2.5f, 0.85f);
    const float bar = band(cell.u - (float)whole(cell.u) - 0.5f, cell.du, 0.015f);
    const UjRgb wall = uj_mix(dim(face->colour, 0.75f + 0.25f * courses), uj_rgb(0xf0e8dc),
                              panes(cell, 0.52f, 0.62f));

    /* The street's lower storeys see less of the sky. */
    return uj_mix(dim(lit(wall, face->light), 0.6f + 0.4f * saturate(s.v / 14)),
                  window(cell, uj_rgb(0x384868), 0.22f, face->id),
                  panes(cell, 0.42f, 0.54f) * (1 - bar));
}

UJ_INLINE UjRgb glazing(const UjFace *face, Spot s)
{
    const Spot cell = in_cells(s, 3, 3.5f);
    const UjRgb glass = uj_mix(uj_rgb(0x304868), uj_rgb(0x78a8d0), saturate(s.v / 120));

    return uj_mix(lit(face->colour, face->light),
                  window(cell, dim(glass, 0.4f + face->light.g), 0.07f, face->id),
                  panes(cell, 0.84f, 0.66f));
}

/* u runs across the avenue from its middle, and v along it. */
UJ_INLINE UjRgb street(const UjFace *face, Spot s)
{
    const float side = fabsf(s.u), block = s.v / 72;
    const float crossing = stripes(block, s.dv / 72, 0.06f);
    const float dashes = band(side - 3.4f, s.du, 0.08f) * stripes(s.v / 6, s.dv / 6, 0.45f);
    const float white = uj_lerp(dashes + band(side - 6.6f, s.du, 0.07f),
                                stripes(s.u / 1.2f, s.du / 1.2f, 0.5f), crossing);
    const float yellow = band(side - 0.17f, s.du, 0.07f) * (1 - crossing);
    const UjRgb road =
        uj_mix(uj_mix(uj_rgb(0x606068), uj_rgb(0xf0f0e8), white), uj_rgb(0xf8c840), yellow);
    const UjRgb paving =
        uj_mix(uj_rgb(0x988474), uj_rgb(0xd0b8a0), panes(in_cells(s, 1.5f, 1.5f), 0.94f, 0.94f));
    const UjRgb kerbed = uj_mix(paving, uj_rgb(0xe8e4dc), band(s.u, s.du, 7.3f));

    return dim(lit(uj_mix(kerbed, road, band(s.u, s.du, 7)), face->light),
               1 + 0.2f * mottle(s, 0.9f, 5));
}

UJ_INLINE UjRgb water(const UjFace *face, Spot s, float depth)
{
    const float ripple = mottle(s, 2.2f, 0.9f) + 0.7f * mottle(s, 11, 5);
    const float grazing = depth / (depth + 130);

    return uj_mix(face->colour, uj_rgb(0xe8b8b0), saturate(grazing * (grazing + 0.55f * ripple)));
}

UJ_INLINE UjRgb surface(const UjFace *face, UjMaterial material, Spot s, float depth)
{
    switch (material) {
    case UJ_STRIPES:
        return lit(uj_mix(face->colour, uj_rgb(0xf8f0e0), stripes(s.u, s.du, 0.5f)), face->light);
    case UJ_MASONRY:
        return masonry(face, s);
    case UJ_GLAZING:
        return glazing(face, s);
    case UJ_STREET:
        return street(face, s);
    case UJ_WATER:
        return water(face, s, depth);
    case UJ_GRASS:
        return dim(lit(face->colour, face->light),
                   1 + 0.5f * mottle(s, 0.08f, 0.08f) + 0.5f * mottle(s, 1.7f, 1.7f));
    default:
        return lit(face->colour, face->light);
    }
}

UJ_INLINE UjRgb solid(const UjFace *face, UjMaterial material, float x, float y)
{
    /* Multisampling shades at the pixel's centre, which may lie beyond the face's horizon. */
    const UjPlane w = face->nearness;
    const float depth = 1 / greater(uj_plane_at(w, x, y), 1e-4f);
    const float u = uj_plane_at(face->u, x, y) * depth, v = uj_plane_at(face->v, x, y) * depth;
    const float du = (fabsf(face->u.dx - u * w.dx) + fabsf(face->u.dy - u * w.dy)) * depth;
    const float dv = (fabsf(face->v.dx - v * w.dx) + fabsf(face->v.dy - v * w.dy)) * depth;
    const Spot s = {lesser(greater(u, -1e5f), 1e5f), lesser(greater(v, -1e5f), 1e5f),
                    lesser(du + 1e-3f, 1e5f), lesser(dv + 1e-3f, 1e5f)};
    const float far = depth * (1 / HAZE_DISTANCE), thickness = far * (0.35f + 0.65f * far);
    const UjRgb c =
        uj_mix(surface(face, material, s, depth), uj_rgb(HAZE), thickness / (1 + thickness));

    /* Before the resolve, so that one overbright sample does not fill its pixel. */
    return (UjRgb){lesser(c.r, 1), lesser(c.g, 1), lesser(c.b, 1)};
}

UJ_INLINE UjRgb sky(const UjPlane ray[3], float x, float y)
{
    const float east = uj_plane_at(ray[0], x, y), north = uj_plane_at(ray[2], x, y);
    const float up = greater(uj_plane_at(ray[1], x, y), 0), reach = 1 / (up + 0.12f);
    const float u = east * reach * 1.1f + 7, v = north * reach * 2.2f;
    const float cloud =
        noise(u, v) + 0.45f * noise(2.7f * u + v, 2.9f * v) + 0.2f * noise(8 * u - v, 7 * v) - 0.1f;
    const UjRgb low =
        uj_mix(uj_rgb(HAZE), uj_rgb(0xa0a8cc), saturate(up * (7 - 12 * lesser(up, 0.29f))));
    const UjRgb clear = uj_mix(low, uj_rgb(0x3060b0), saturate((up - 0.12f) * 2));
    const float cover = saturate(2 * cloud);

    return uj_mix(clear, uj_rgb(0xffd4bc), cover * cover * (3 - 2 * cover) * lesser(5 * up, 0.7f));
}

/* One loop for each material, with no branch in it, which the compiler can vectorise. */
UJ_INLINE void shade_as(const UjStage *stage, UjRgb *restrict dst, const UjFace *restrict face,
                        UjMaterial material, UjRun run, int y, UjOffset at)
{
    const UjPlane ray[3] = {stage->ray[0], stage->ray[1], stage->ray[2]};
    const float level = (float)y + at.y;

    for (int x = run.x0; x < run.x1; x++)
        dst[x] = material == UJ_SKY     ? sky(ray, (float)x + at.x, level)
                 : material == UJ_GLOW  ? face->colour
                 : material == UJ_GRAIN ? dim(face->colour, 0.55f + 0.9f * uj_chance(x, y))
                                        : solid(face, material, (float)x + at.x, level);
}

static void shade_run(const UjStage *stage, UjRgb *restrict dst, const UjFace *restrict face,
                      UjRun run, int y, UjOffset at)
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

void uj_shade_row(const UjStage *stage, UjRgb *dst, const int32_t *faces, int y, UjOffset at)
{
    for (UjRun run = {0, 0}; run.x0 < stage->width; run.x0 = run.x1) {
        const int32_t face = faces[run.x0];

        while (run.x1 < stage->width && faces[run.x1] == face)
            run.x1++;
        if (face >= 0)
            shade_run(stage, dst, &stage->faces[face], run, y, at);
    }
}
