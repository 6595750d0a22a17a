/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The scenes that each show one kind of aliasing. */

#include "scene/stage.h"

static UjPose fixed_camera(double time, int index)
{
    (void)time, (void)index;
    return uj_at(0, 0, 0);
}

static void backdrop(UjStage *stage)
{
    const double x = (double)stage->width / stage->height + 1, depth = 20;

    uj_polygon(stage,
               (UjPoint[]){uj_on_screen(stage, -x, -2, depth),
                           uj_on_screen(stage, 3 * x, -2, depth),
                           uj_on_screen(stage, -x, 6, depth)},
               3);
}

/* Wheels of the `edges` scene, in metres at a depth of 10, where the picture is 9.5 high. */
static const struct {
    double x, y, radius, turns_a_minute;
    int blades;
    uint32_t colour;
} wheels[] = {
    {0, 0, 4.4, 0.25, 17, 0xf2f2ee},     {-6.3, 2.4, 1.9, -0.5, 5, 0xf05a3c},
    {6.3, 2.4, 1.9, 0.4, 7, 0x3cc878},   {-6.3, -2.4, 1.9, 0.6, 3, 0x4696f0},
    {6.3, -2.4, 1.9, -0.3, 4, 0xf0c83c},
};

static UjPose wheel_path(double time, int i)
{
    return uj_turned(uj_at(wheels[i].x, wheels[i].y, 10), 0, 0,
                     0.03 + UJ_TURN * wheels[i].turns_a_minute * time / 60);
}

static UjPoint polar(double radius, double turns)
{
    return uj_point(radius * cos(UJ_TURN * turns), radius * sin(UJ_TURN * turns), 0);
}

void uj_scene_edges(UjStage *stage)
{
    uj_camera(stage, fixed_camera);
    uj_paint(stage, UJ_GLOW, 0x283040);
    backdrop(stage);
    for (int w = 0; w < UJ_COUNT(wheels); w++) {
        const double outer = wheels[w].radius, inner = outer / 5, half = 0.5 / wheels[w].blades;

        uj_moving(stage, wheel_path, w);
        uj_paint(stage, UJ_GLOW, wheels[w].colour);
        for (int i = 0; i < 2 * wheels[w].blades; i += 2)
            uj_polygon(stage,
                       (UjPoint[]){polar(inner, i * half), polar(outer, i * half),
                                   polar(outer, (i + 1) * half), polar(inner, (i + 1) * half)},
                       4);
    }
}

static UjPose horizon_path(double time, int index)
{
    (void)index;
    return uj_turned(uj_at(0, 0, 10), 0, 0, 0.035 + 0.025 * sin(time / 2));
}

void uj_scene_noise(UjStage *stage)
{
    const double reach = 20.0 * stage->width / stage->height + 20;

    uj_camera(stage, fixed_camera);
    uj_paint(stage, UJ_GRAIN, 0xb4b4b4);
    backdrop(stage);
    uj_moving(stage, horizon_path, 0);
    uj_paint(stage, UJ_GLOW, 0x282c34);
    uj_polygon(stage, (UjPoint[]){{-reach, 0, 0}, {reach, 0, 0}, {0, -reach, 0}}, 3);
}

static UjPose stroll(double time, int index)
{
    (void)index;
    return uj_turned(uj_at(-3.2 + 0.5 * sin(time / 3), 1.5, 3 * sin(time / 6)), 0.42, 0.07, 0.01);
}

static void pickets(UjStage *stage, double length)
{
    const double pitch = 0.16;

    uj_paint(stage, UJ_PLAIN, 0xf4f0e8);
    for (int i = 0; i < (int)(length / pitch); i++) {
        const double z = i * pitch - 2, w = 0.07;

        uj_polygon(
            stage,
            (UjPoint[]){
                {0, 0, z}, {0, 0, z + w}, {0, 1.05, z + w}, {0, 1.13, z + w / 2}, {0, 1.05, z}},
            5);
    }
    uj_paint(stage, UJ_PLAIN, 0xb8b0a4);
    for (int i = 0; i < 2; i++)
        uj_rod(stage, uj_point(0.04, 0.3 + 0.5 * i, -2), uj_point(0.04, 0.3 + 0.5 * i, length - 2),
               0.04);
}

static void power_line(UjStage *stage, double x, int poles)
{
    const double span = 22;

    for (int i = 0; i < poles; i++) {
        const double z = span * i - 9;

        uj_paint(stage, UJ_PLAIN, 0x6a5040);
        uj_cone(stage, uj_point(x, 0, z), uj_point(x, 7.4, z), 0.14, 0.1, 6);
        uj_rod(stage, uj_point(x - 1.3, 6.9, z), uj_point(x + 1.3, 6.9, z), 0.07);
        uj_paint(stage, UJ_PLAIN, 0x202024);
        for (int wire = 0; wire < 4; wire++) {
            const double at = x - 1.2 + 0.8 * wire;

            uj_cable(stage, uj_point(at, 7, z), uj_point(at, 7, z + span), 0.8, 0.012, 8);
        }
    }
}

void uj_scene_fence(UjStage *stage)
{
    uj_camera(stage, stroll);
    uj_paint(stage, UJ_GRASS, 0x7c9c48);
    uj_floor(stage, 0, -3000, 3000, -3000, 3000);
    pickets(stage, 90);
    power_line(stage, 4, 9);
    uj_resting(stage, uj_turned(uj_at(0, 0, 30), 1.7, 0, 0));
    pickets(stage, 70);
}
