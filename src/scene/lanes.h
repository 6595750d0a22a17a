/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Arithmetic on LANES neighbouring pixels at once, so that a material is written once, as a
 * formula, and compiled for each instruction set. IEEE 754 makes every width agree. The file that
 * includes this defines LANES. */

#ifndef UNJAG_SCENE_LANES_H
#define UNJAG_SCENE_LANES_H

#include <string.h>

#include "scene/raster.h"

typedef float Real __attribute__((vector_size(4 * LANES)));
typedef int32_t Whole __attribute__((vector_size(4 * LANES)));
typedef uint32_t Bits __attribute__((vector_size(4 * LANES)));

typedef struct Colour {
    Real r, g, b;
} Colour;

/* These take a plain number wherever they take a Real. */
#define REAL(v)       ((v) - (Real){0})
#define MIN(a, b)     lesser(REAL(a), REAL(b))
#define MAX(a, b)     greater(REAL(a), REAL(b))
#define LERP(a, b, t) lerp(REAL(a), REAL(b), t)
#define MIX(a, b, t)  mix_colours(a, b, REAL(t))
#define DIM(c, k)     dim(c, REAL(k))

UJ_INLINE Real choose(Whole mask, Real a, Real b)
{
    return (Real)(((Whole)a & mask) | ((Whole)b & ~mask));
}

UJ_INLINE Real lesser(Real a, Real b)
{
    return choose(a < b, a, b);
}

UJ_INLINE Real greater(Real a, Real b)
{
    return choose(a > b, a, b);
}

UJ_INLINE Real saturate(Real v)
{
    return MIN(MAX(v, 0), 1);
}

UJ_INLINE Real magnitude(Real v)
{
    return (Real)((Whole)v & INT32_MAX);
}

UJ_INLINE Real to_real(Whole v)
{
    return __builtin_convertvector(v, Real);
}

/* Rounded down. A true comparison is -1. */
UJ_INLINE Whole whole(Real v)
{
    const Whole truncated = __builtin_convertvector(v, Whole);

    return truncated + (v < to_real(truncated));
}

UJ_INLINE Real floored(Real v)
{
    return to_real(whole(v));
}

UJ_INLINE Real lerp(Real a, Real b, Real t)
{
    return a + (b - a) * t;
}

UJ_INLINE Whole count_from(int first)
{
    static const int32_t steps[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    Whole v;

    memcpy(&v, steps, sizeof(v));
    return v + first;
}

/* From 0 to 1, the same for the same pair. */
UJ_INLINE Real chance(Whole a, Whole b)
{
    Bits h = (Bits)a * UJ_HASH_A + (Bits)b * UJ_HASH_B;

    h = (h ^ h >> 15) * UJ_HASH_STIR;
    return to_real((Whole)(h >> 8)) * (1.0f / (1 << 24));
}

UJ_INLINE Real plane_at(UjPlane plane, Real x, float y)
{
    return plane.dx * x + (plane.dy * y + plane.base);
}

UJ_INLINE Colour spread(UjRgb c)
{
    return (Colour){REAL(c.r), REAL(c.g), REAL(c.b)};
}

UJ_INLINE Colour paint(uint32_t hex)
{
    return spread(uj_rgb(hex));
}

UJ_INLINE Colour mix_colours(Colour a, Colour b, Real t)
{
    return (Colour){lerp(a.r, b.r, t), lerp(a.g, b.g, t), lerp(a.b, b.b, t)};
}

UJ_INLINE Colour dim(Colour c, Real k)
{
    return (Colour){c.r * k, c.g * k, c.b * k};
}

UJ_INLINE Colour lit(Colour c, Colour light)
{
    return (Colour){c.r * light.r, c.g * light.g, c.b * light.b};
}

/* Stores no more than `count` pixels. */
UJ_INLINE void store(UjRgb *dst, Colour c, int count)
{
    if (count >= LANES)
        for (int i = 0; i < LANES; i++)
            dst[i] = (UjRgb){c.r[i], c.g[i], c.b[i]};
    else
        for (int i = 0; i < count; i++)
            dst[i] = (UjRgb){c.r[i], c.g[i], c.b[i]};
}

#endif
