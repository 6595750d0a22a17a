/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A waterfront at evening. The avenue runs along z, with buildings to its right and the harbour to
 * its left, and the camera flies up it and back once a minute. */

#include "scene/stage.h"

#define QUAY     (-15.0) /* x of the water's edge */
#define FRONTAGE 13.0    /* x of the first row of buildings */
#define BAY      3.0     /* a window's share of a wall, as the textures have it */
#define STOREY   3.5

static const UjPaint street = {UJ_STREET, 0xffffff};

static UjPose flight(double time, int index)
{
    const double phase = UJ_TURN * time / 60;

    (void)index;
    return uj_turned(
        uj_at(-1.5 - 2 * sin(3 * phase), 12 + 1.5 * sin(2 * phase), 45 - 60 * cos(phase + 0.7)),
        -0.1 - 0.07 * sin(4 * phase), 0.04, 0.02 * cos(5 * phase));
}

static int pick(int seed, int what, int count)
{
    return (int)(uj_hash(seed, what) >> 8) % count;
}

static void water_tank(UjStage *stage, UjPoint roof)
{
    const UjPoint up = {0, 1, 0};

    uj_paint(stage, UJ_PLAIN, 0x403838);
    for (int i = 0; i < 4; i++) {
        const UjPoint foot = {roof.x + (i & 1 ? 1 : -1), roof.y, roof.z + (i & 2 ? 1 : -1)};

        uj_rod(stage, foot, uj_along(foot, up, 2.5), 0.14);
    }
    uj_paint(stage, UJ_PLAIN, 0x9a6848);
    uj_cone(stage, uj_along(roof, up, 2.5), uj_along(roof, up, 5.5), 1.8, 1.8, 8);
    uj_paint(stage, UJ_PLAIN, 0x504848);
    uj_cone(stage, uj_along(roof, up, 5.5), uj_along(roof, up, 6.8), 2.1, 0, 8);
}

static void shop_front(UjStage *stage, double z, double length, int seed)
{
    static const uint32_t awnings[] = {0xd03830, 0x208878, 0x2858a8, 0xe09020};
    static const uint32_t signs[] = {0xff6090, 0x60f0e0, 0xffd860};
    const double z0 = z - length / 2 + 1, z1 = z + length / 2 - 1, out = FRONTAGE - 2.4;

    uj_paint(stage, UJ_STRIPES, awnings[pick(seed, 4, UJ_COUNT(awnings))]);
    uj_polygon(stage,
               (UjPoint[]){{FRONTAGE, 4, z0}, {FRONTAGE, 4, z1}, {out, 2.8, z1}, {out, 2.8, z0}},
               4);
    uj_paint(stage, UJ_PLAIN, 0x282430);
    uj_block(stage, uj_point(FRONTAGE - 0.9, 5.5, z0), uj_point(1.4, 5, 0.3), 1);
    uj_paint(stage, UJ_GLOW, signs[pick(seed, 5, UJ_COUNT(signs))]);
    for (int i = 0; i < 4; i++)
        uj_block(stage, uj_point(FRONTAGE - 0.9, 5.85 + 1.15 * i, z0), uj_point(0.8, 0.8, 0.4), 1);
}

static void town_house(UjStage *stage, double z, double length, int seed)
{
    static const uint32_t walls[] = {0xc86850, 0xe8d0a8, 0x88a8a8, 0xe0a060,
                                     0xa85048, 0xf0e4d0, 0x8090b0};
    const int storeys = 4 + pick(seed, 1, 5);
    const double height = storeys * STOREY, depth = 6 * BAY, x = FRONTAGE + depth / 2;

    uj_paint(stage, UJ_MASONRY, walls[seed * 3 % UJ_COUNT(walls)]);
    uj_block(stage, uj_point(x, 0, z), uj_point(depth, height, length), 1);
    uj_paint(stage, UJ_PLAIN, 0xf0e8dc);
    uj_block(stage, uj_point(x, height, z), uj_point(depth + 1.4, 0.7, length + 1.4), 1);
    for (int i = 2; i < storeys; i += 2)
        uj_block(stage, uj_point(x, i * STOREY - 0.15, z),
                 uj_point(depth + 0.7, 0.35, length + 0.7), 1);
    if (seed % 3) {
        uj_paint(stage, UJ_PLAIN, seed % 3 == 1 ? 0x487870 : 0x585068);
        uj_block(stage, uj_point(x, height + 0.7, z), uj_point(depth, 4, length), 0.72);
    } else {
        water_tank(stage, uj_point(FRONTAGE + 3, height + 0.7, z));
    }
    shop_front(stage, z, length, seed);
}

static void tower(UjStage *stage, double x, double z, int storeys, int seed)
{
    static const uint32_t frames[] = {0x506888, 0xd8d0c8, 0x386070, 0x907868};
    double width = (7 + pick(seed, 1, 4)) * BAY;
    UjPoint base = {x, 0, z};

    for (int tier = 0; tier < 3; tier++) {
        const double height = (tier ? storeys / 6 : storeys) * STOREY;

        uj_paint(stage, UJ_GLAZING, frames[pick(seed, 2, UJ_COUNT(frames))]);
        uj_block(stage, base, uj_point(width, height, width), 1);
        base.y += height;
        width -= 2 * BAY;
    }
    uj_paint(stage, UJ_PLAIN, 0xc8c8d0);
    uj_block(stage, base, uj_point(width / 3, 6 + 7 * pick(seed, 3, 4), width / 3), 0);
}

static void buildings(UjStage *stage)
{
    double z = -6;

    for (int i = 0; i < 26; i++) {
        const double length = (4 + pick(i, 0, 3)) * BAY;

        town_house(stage, z + length / 2, length, i);
        z += length + (i % 4 == 3 ? 12 : 1.5);
    }
    for (int i = 0; i < 12; i++)
        tower(stage, 52 + 30 * (i % 3), 150 + 44 * i, 16 + pick(i, 7, 16), i);
    for (int i = 0; i < 26; i++)
        tower(stage, 60 - 34 * i, 780 + 60 * pick(i, 8, 4), 8 + pick(i, 9, 36 - i), 40 + i);
}

static void lamp(UjStage *stage, double x, double z)
{
    const UjPoint top = {x, 7, z}, head = {x > 0 ? x - 2.2 : x + 2.2, 7.6, z};

    uj_paint(stage, UJ_PLAIN, 0x303440);
    uj_cone(stage, uj_point(x, 0, z), top, 0.16, 0.1, 4);
    uj_rod(stage, top, head, 0.09);
    uj_paint(stage, UJ_GLOW, 0xfff0c0);
    uj_block(stage, uj_point(head.x, 7.35, z), uj_point(0.9, 0.25, 0.4), 0.7);
}

static void tree(UjStage *stage, double x, double z, int seed)
{
    static const uint32_t leaves[] = {0x58903c, 0x78a038, 0xd89030, 0x488850};
    const double r = 1.6 + 0.6 * uj_chance(seed, 1);
    const UjPoint up = {0, 1, 0}, crown = {0, 2.4, 0};

    uj_resting(stage, uj_turned(uj_at(x, 0, z), seed, 0.05, 0));
    uj_paint(stage, UJ_PLAIN, 0x604430);
    uj_cone(stage, uj_point(0, 0, 0), crown, 0.24, 0.17, 5);
    uj_paint(stage, UJ_PLAIN, leaves[pick(seed, 2, UJ_COUNT(leaves))]);
    uj_cone(stage, crown, uj_along(crown, up, 0.55 * r), 0.5 * r, r, 7);
    uj_cone(stage, uj_along(crown, up, 0.55 * r), uj_along(crown, up, 1.3 * r), r, 0.8 * r, 7);
    uj_cone(stage, uj_along(crown, up, 1.3 * r), uj_along(crown, up, 1.85 * r), 0.8 * r, 0.2 * r,
            7);
    uj_resting(stage, uj_at(0, 0, 0));
}

static void promenade(UjStage *stage)
{
    for (int i = 0; i < 14; i++) {
        lamp(stage, -7.6, 24 * i + 2);
        lamp(stage, 7.6, 24 * i + 14);
    }
    for (int i = 0; i < 24; i++)
        tree(stage, -10.5, 12 * i + 8, i);
    uj_paint(stage, UJ_PLAIN, 0xf0ece4);
    for (int i = 0; i < 80; i++)
        uj_block(stage, uj_point(QUAY + 0.3, 0, 3 * i), uj_point(0.2, 1.1, 0.2), 1);
    for (int i = 1; i <= 2; i++)
        uj_rod(stage, uj_point(QUAY + 0.3, 0.55 * i, 0), uj_point(QUAY + 0.3, 0.55 * i, 400), 0.07);
}

/* Four lanes, each a loop whose ends are behind the camera and lost in the distance. */
static UjPose drive(double time, int index)
{
    const int lane = index % 4, place = index / 4;
    const double loop = 480, speed = lane == 0 || lane == 3 ? 8 : 16;
    const double run = fmod(time * speed + 53 * place + 30 * uj_chance(index, 1) + loop, loop);

    return uj_turned(uj_at(-5.1 + 3.4 * lane, 0, lane < 2 ? loop - 30 - run : run - 30),
                     lane < 2 ? UJ_TURN / 2 : 0, 0, 0);
}

static void car(UjStage *stage, int index)
{
    static const uint32_t bodies[] = {0xe03028, 0xf8c020, 0xf0f0f0, 0x2870d0, 0x20a898};
    const bool bus = index % 7 == 3;
    const uint32_t body = bodies[index % UJ_COUNT(bodies)];
    const UjPoint size = bus ? uj_point(2.4, 1.2, 9) : uj_point(1.9, 0.65, 4.4);
    const UjPoint cabin = bus ? uj_point(2.3, 1.1, 8.7) : uj_point(1.8, 0.55, 2.7);
    const double taper = bus ? 0.98 : 0.75, sill = 0.3 + size.y, back = bus ? 0 : -0.3;

    uj_moving(stage, drive, index);
    stage->shadow_ground = &street;
    uj_paint(stage, UJ_PLAIN, body);
    uj_block(stage, uj_point(0, 0.3, 0), size, 0.97);
    uj_block(stage, uj_point(0, sill + cabin.y, back),
             uj_point(cabin.x * taper, bus ? 0.3 : 0.08, cabin.z * taper), 0.95);
    uj_paint(stage, UJ_PLAIN, 0x304058);
    uj_block(stage, uj_point(0, sill, back), cabin, taper);
    stage->shadow_ground = NULL;
    for (int i = 0; i < 4; i++) {
        const double x = size.x * (i & 1 ? 0.5 : -0.5), z = size.z * (i & 2 ? 0.5 : -0.5);

        uj_paint(stage, UJ_PLAIN, 0x202020);
        uj_cone(stage, uj_point(0.75 * x, 0.38, 0.62 * z), uj_point(1.04 * x, 0.38, 0.62 * z), 0.4,
                0.4, 8);
        uj_paint(stage, UJ_GLOW, z > 0 ? 0xfff8e0 : 0xff3828);
        uj_block(stage, uj_point(0.65 * x, 0.6, z), uj_point(0.45, 0.2, 0.1), 1);
    }
}

void uj_scene_city(UjStage *stage)
{
    uj_camera(stage, flight);
    stage->paint = street;
    uj_floor(stage, 0, QUAY, 2000, -100, 4000);
    uj_paint(stage, UJ_WATER, 0x205878);
    uj_floor(stage, -1.5, -6000, QUAY + 20, -100, 4000);
    buildings(stage);
    stage->shadow_ground = &street;
    promenade(stage);
    for (int i = 0; i < 36; i++)
        car(stage, i);
    uj_city_harbour(stage);
    uj_city_hud(stage);
}
