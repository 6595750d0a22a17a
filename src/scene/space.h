/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Points, poses and colours. x is rightward, y upward and z forward, in metres. */

#ifndef UNJAG_SCENE_SPACE_H
#define UNJAG_SCENE_SPACE_H

#include <math.h>

#include "core/common.h"

#define UJ_TURN 6.283185307179586

typedef struct UjPoint {
    double x, y, z;
} UjPoint;

/* Where an object's own axes and origin lie: a rigid motion. */
typedef struct UjPose {
    UjPoint x, y, z, origin;
} UjPose;

/* In linear light; white is 1. */
typedef struct UjRgb {
    float r, g, b;
} UjRgb;

static inline UjPoint uj_point(double x, double y, double z)
{
    return (UjPoint){x, y, z};
}

static inline UjPoint uj_along(UjPoint from, UjPoint direction, double t)
{
    return uj_point(from.x + direction.x * t, from.y + direction.y * t, from.z + direction.z * t);
}

static inline UjPoint uj_minus(UjPoint a, UjPoint b)
{
    return uj_along(a, b, -1);
}

static inline UjPoint uj_times(UjPoint a, double t)
{
    return uj_point(a.x * t, a.y * t, a.z * t);
}

static inline double uj_dot(UjPoint a, UjPoint b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline UjPoint uj_cross(UjPoint a, UjPoint b)
{
    return uj_point(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static inline UjPoint uj_unit(UjPoint a)
{
    return uj_times(a, 1 / sqrt(uj_dot(a, a)));
}

static inline UjPoint uj_rotate(const UjPose *pose, UjPoint p)
{
    return uj_along(uj_along(uj_times(pose->x, p.x), pose->y, p.y), pose->z, p.z);
}

static inline UjPoint uj_move(const UjPose *pose, UjPoint p)
{
    return uj_along(pose->origin, uj_rotate(pose, p), 1);
}

/* inner, and then outer. */
static inline UjPose uj_compose(UjPose outer, UjPose inner)
{
    return (UjPose){uj_rotate(&outer, inner.x), uj_rotate(&outer, inner.y),
                    uj_rotate(&outer, inner.z), uj_move(&outer, inner.origin)};
}

static inline UjPose uj_invert(UjPose p)
{
    UjPose back = {{p.x.x, p.y.x, p.z.x}, {p.x.y, p.y.y, p.z.y}, {p.x.z, p.y.z, p.z.z}, {0, 0, 0}};

    back.origin = uj_times(uj_rotate(&back, p.origin), -1);
    return back;
}

static inline UjPose uj_at(double x, double y, double z)
{
    return (UjPose){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {x, y, z}};
}

/* Turns to the right, then nose up, then anticlockwise as seen from behind, in radians. */
static inline UjPose uj_turned(UjPose pose, double yaw, double pitch, double roll)
{
    const double cy = cos(yaw), sy = sin(yaw), cp = cos(pitch), sp = sin(pitch);
    const double cr = cos(roll), sr = sin(roll);

    pose = uj_compose(pose, (UjPose){{cy, 0, -sy}, {0, 1, 0}, {sy, 0, cy}, {0, 0, 0}});
    pose = uj_compose(pose, (UjPose){{1, 0, 0}, {0, cp, -sp}, {0, sp, cp}, {0, 0, 0}});
    return uj_compose(pose, (UjPose){{cr, sr, 0}, {-sr, cr, 0}, {0, 0, 1}, {0, 0, 0}});
}

/* From 0xRRGGBB as a colour picker shows it, roughly. */
UJ_INLINE UjRgb uj_rgb(uint32_t hex)
{
    const float r = (float)(hex >> 16) / 255, g = (float)(hex >> 8 & 255) / 255;
    const float b = (float)(hex & 255) / 255;

    return (UjRgb){r * r * (0.7f + 0.3f * r), g * g * (0.7f + 0.3f * g), b * b * (0.7f + 0.3f * b)};
}

UJ_INLINE UjRgb uj_mix(UjRgb a, UjRgb b, float t)
{
    return (UjRgb){a.r + (b.r - a.r) * t, a.g + (b.g - a.g) * t, a.b + (b.b - a.b) * t};
}

#define UJ_HASH_A    0x9e3779b1U
#define UJ_HASH_B    0x85ebca77U
#define UJ_HASH_STIR 0x2c1b3c6dU

UJ_INLINE uint32_t uj_hash(uint32_t a, uint32_t b)
{
    uint32_t h = a * UJ_HASH_A + b * UJ_HASH_B;

    h = (h ^ h >> 15) * UJ_HASH_STIR;
    return h ^ h >> 13;
}

/* From 0 to 1, the same for the same pair. */
UJ_INLINE float uj_chance(int a, int b)
{
    return (float)(int)(uj_hash(a, b) >> 8) / (1 << 24);
}

#endif
