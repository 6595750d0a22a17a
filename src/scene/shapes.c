/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/stage.h"

void uj_floor(UjStage *stage, double y, double x0, double x1, double z0, double z1)
{
    uj_polygon(stage, (UjPoint[]){{x0, y, z0}, {x1, y, z0}, {x1, y, z1}, {x0, y, z1}}, 4);
}

void uj_block(UjStage *stage, UjPoint base, UjPoint size, double taper)
{
    UjPoint bottom[4], top[4];

    for (int i = 0; i < 4; i++) {
        const double x = size.x * (i == 1 || i == 2 ? 0.5 : -0.5);
        const double z = size.z * (i >= 2 ? 0.5 : -0.5);

        bottom[i] = uj_point(base.x + x, base.y, base.z + z);
        top[i] = uj_point(base.x + x * taper, base.y + size.y, base.z + z * taper);
    }
    uj_solid(stage, bottom, top, 4);
}

void uj_cone(UjStage *stage, UjPoint from, UjPoint to, double r0, double r1, int sides)
{
    const UjPoint axis = uj_unit(uj_minus(to, from));
    const UjPoint other = fabs(axis.y) > 0.9 ? uj_point(0, 0, 1) : uj_point(0, 1, 0);
    const UjPoint a = uj_unit(uj_cross(axis, other)), b = uj_cross(axis, a);
    UjPoint start[UJ_MAX_SIDES], end[UJ_MAX_SIDES];

    for (int i = 0; i < sides; i++) {
        const double angle = UJ_TURN * (i + 0.5) / sides;
        const UjPoint out = uj_along(uj_times(a, cos(angle)), b, sin(angle));

        start[i] = uj_along(from, out, r0);
        end[i] = uj_along(to, out, r1);
    }
    uj_solid(stage, start, end, sides);
}

void uj_rod(UjStage *stage, UjPoint from, UjPoint to, double radius)
{
    uj_cone(stage, from, to, radius, radius, 4);
}

UjPoint uj_sagging(UjPoint from, UjPoint to, double sag, double t)
{
    UjPoint p = uj_along(from, uj_minus(to, from), t);

    p.y -= 4 * sag * t * (1 - t);
    return p;
}

void uj_cable(UjStage *stage, UjPoint from, UjPoint to, double sag, double radius, int pieces)
{
    for (int i = 0; i < pieces; i++)
        uj_rod(stage, uj_sagging(from, to, sag, (double)i / pieces),
               uj_sagging(from, to, sag, (i + 1.0) / pieces), radius);
}

UjPoint uj_on_screen(const UjStage *stage, double x, double y, double depth)
{
    const double scale = depth * stage->height / stage->focal;

    return uj_point(x * scale, y * scale, depth);
}
