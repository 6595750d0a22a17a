/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What stands in the city's water and flies over it. */

#include "scene/stage.h"

#define WHEEL_RADIUS 21.0
#define GONDOLAS     16

static UjPose wheel_stand(void)
{
    return uj_turned(uj_at(-52, WHEEL_RADIUS + 5, 135), -0.15, 0, 0);
}

static UjPose wheel_path(double time, int index)
{
    (void)index;
    return uj_turned(wheel_stand(), 0, 0, UJ_TURN * time / 60);
}

static UjPoint on_rim(int index, double radius, double z)
{
    const double angle = UJ_TURN * index / GONDOLAS;

    return uj_point(radius * cos(angle), radius * sin(angle), z);
}

static UjPose gondola_path(double time, int index)
{
    const UjPose wheel = wheel_path(time, 0);
    UjPose pose = wheel_stand();

    pose.origin = uj_move(&wheel, on_rim(index, WHEEL_RADIUS, 0));
    return pose;
}

static void ferris_wheel(UjStage *stage)
{
    static const uint32_t cabins[] = {0xe84038, 0xf8c030, 0x28a8a0, 0x3878d8};
    const double deck = -WHEEL_RADIUS - 5;

    uj_resting(stage, wheel_stand());
    uj_paint(stage, UJ_STRIPES, 0xb89878);
    uj_block(stage, uj_point(10, deck - 1.5, 0), uj_point(56, 1.4, 16), 1);
    uj_paint(stage, UJ_PLAIN, 0xe8e4e0);
    for (int i = 0; i < 4; i++)
        uj_rod(stage, uj_point(i & 1 ? 11 : -11, deck, i & 2 ? 6 : -6),
               uj_point(0, 0, i & 2 ? 2 : -2), 0.6);

    uj_moving(stage, wheel_path, 0);
    uj_paint(stage, UJ_PLAIN, 0xe84038);
    uj_cone(stage, uj_point(0, 0, -2.8), uj_point(0, 0, 2.8), 1.6, 1.6, 8);
    for (int i = 0; i < GONDOLAS; i++) {
        const double inner = 0.7 * WHEEL_RADIUS;

        uj_paint(stage, UJ_GLOW, 0xfff4e4);
        uj_rod(stage, uj_point(0, 0, -1.4), on_rim(i, WHEEL_RADIUS, -1.4), 0.24);
        uj_paint(stage, UJ_PLAIN, 0xf05848);
        uj_rod(stage, on_rim(i, WHEEL_RADIUS, -1.4), on_rim(i + 1, WHEEL_RADIUS, -1.4), 0.36);
        uj_rod(stage, on_rim(i, inner, -1.4), on_rim(i + 1, inner, -1.4), 0.24);
    }
    for (int i = 0; i < GONDOLAS; i++) {
        uj_moving(stage, gondola_path, i);
        uj_paint(stage, UJ_PLAIN, cabins[i % UJ_COUNT(cabins)]);
        uj_cone(stage, uj_point(0, -0.9, 0), uj_point(0, 0, 0), 1.6, 0.2, 6);
        uj_cone(stage, uj_point(0, -3, 0), uj_point(0, -1.9, 0), 1.1, 1.5, 6);
        uj_paint(stage, UJ_GLOW, 0xffe0a0);
        uj_cone(stage, uj_point(0, -1.9, 0), uj_point(0, -0.9, 0), 1.3, 1.3, 6);
    }
}

static void bridge(UjStage *stage)
{
    const double span = 190, top = 78, deck = 22, sag = 50;

    uj_resting(stage, uj_turned(uj_at(-62, 0, 400), -0.3, 0, 0));
    uj_paint(stage, UJ_PLAIN, 0xd04830);
    uj_block(stage, uj_point(-span / 2, deck - 3, 0), uj_point(4 * span, 3, 16), 1);
    for (int i = 0; i < 2; i++) {
        for (int z = -8; z <= 8; z += 16)
            uj_block(stage, uj_point(-span * i, -2, z), uj_point(5, top + 4, 4), 0.6);
        for (int y = 40; y < top; y += 17)
            uj_block(stage, uj_point(-span * i, y, 0), uj_point(2.5, 4, 16), 1);
    }
    for (int i = -1; i < 2; i++) {
        const UjPoint from = {-span * i, top, -8}, to = {-span * (i + 1), top, -8};

        uj_cable(stage, from, to, sag, 0.9, 16);
        for (int hanger = 1; hanger < 16; hanger++) {
            const UjPoint p = uj_sagging(from, to, sag, hanger / 16.0);

            uj_rod(stage, p, uj_point(p.x, deck, p.z), 0.35);
        }
    }
}

static UjPose sail_path(double time, int index)
{
    static const UjPoint moorings[] = {
        {-36, -1.5, 58}, {-74, -1.5, 98}, {-110, -1.5, 190}, {-30, -1.5, 100}, {-42, -1.5, 230}};
    const UjPoint at = moorings[index];

    return uj_turned(uj_at(at.x + 3 * sin(time / 5 + index), at.y, at.z), 1.9 + 0.2 * index,
                     0.02 * sin(time * 1.3 + index), 0.08 + 0.04 * sin(time + 2 * index));
}

static void sailing_boat(UjStage *stage, int index)
{
    static const UjPoint keel[] = {{-0.7, -0.3, -2.8},
                                   {0.7, -0.3, -2.8},
                                   {0.91, -0.3, 0.7},
                                   {0, -0.3, 3.15},
                                   {-0.91, -0.3, 0.7}};
    UjPoint deck[UJ_COUNT(keel)];

    for (int i = 0; i < UJ_COUNT(keel); i++)
        deck[i] = uj_point(keel[i].x * 1.35, 0.8, keel[i].z * 1.35);
    uj_moving(stage, sail_path, index);
    uj_paint(stage, UJ_PLAIN, 0xf4f0e8);
    uj_solid(stage, keel, deck, UJ_COUNT(keel));
    uj_polygon(stage, (UjPoint[]){{0, 1.6, 0.4}, {0, 9.6, 0.4}, {0.8, 1.7, -3.6}}, 3);
    uj_paint(stage, UJ_PLAIN, index % 2 ? 0xf8c030 : 0xe84038);
    uj_polygon(stage, (UjPoint[]){{0, 1, 4.1}, {0, 8.8, 0.7}, {0.6, 1.4, 0.8}}, 3);
    uj_paint(stage, UJ_PLAIN, 0x604430);
    uj_rod(stage, uj_point(0, 0.8, 0.5), uj_point(0, 10, 0.5), 0.1);
}

static UjPose balloon_path(double time, int index)
{
    const double phase = UJ_TURN * time / 60 + 2 * index;

    return uj_turned(uj_at(-22 - 105 * index + 14 * sin(phase), 72 + 22 * index + 4 * cos(phase),
                           190 + 70 * index),
                     phase, 0, 0);
}

static void balloon(UjStage *stage, int index)
{
    static const double radius[] = {1, 4.4, 6.4, 6.4, 4.2, 0},
                        height[] = {0, 3.8, 7.6, 11, 14, 15.4};

    uj_moving(stage, balloon_path, index);
    for (int i = 1; i < UJ_COUNT(radius); i++) {
        uj_paint(stage, UJ_PLAIN, i % 2 ? (index ? 0x28a8a0 : 0xe84038) : 0xfff0d0);
        uj_cone(stage, uj_point(0, height[i - 1], 0), uj_point(0, height[i], 0), radius[i - 1],
                radius[i], 8);
    }
    uj_paint(stage, UJ_PLAIN, 0x805838);
    uj_block(stage, uj_point(0, -2.4, 0), uj_point(1.4, 1.2, 1.4), 1.15);
    for (int x = -1; x <= 1; x += 2)
        uj_rod(stage, uj_point(0.7 * x, -1.2, 0), uj_point(0.9 * x, 0, 0), 0.08);
}

void uj_city_harbour(UjStage *stage)
{
    ferris_wheel(stage);
    bridge(stage);
    for (int i = 0; i < 5; i++)
        sailing_boat(stage, i);
    for (int i = 0; i < 2; i++)
        balloon(stage, i);
}
