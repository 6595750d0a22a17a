/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The city's HUD: a clock, a gauge and a compass, which stand still while the world moves. */

#include "scene/stage.h"

/* Nearer than anything else, with the marks in front of their panels. */
#define PANEL_DEPTH 0.31
#define MARK_DEPTH  0.3

#define PANEL 0x182030
#define UNLIT 0x242e42
#define AMBER 0xffd060
#define TEAL  0x50e0d0

/* A rectangle in picture heights, leaning to the right as it rises. */
static void slab(UjStage *stage, double x, double y, double width, double height, double depth)
{
    const double x0 = x + 0.2 * (y + 0.45), x1 = x0 + 0.2 * height;

    uj_polygon(stage,
               (UjPoint[]){uj_on_screen(stage, x0, y, depth),
                           uj_on_screen(stage, x0 + width, y, depth),
                           uj_on_screen(stage, x1 + width, y + height, depth),
                           uj_on_screen(stage, x1, y + height, depth)},
               4);
}

static void digit(UjStage *stage, double x, double y, int value)
{
    static const uint8_t lit[] = {0x7d, 0x50, 0x37, 0x57, 0x5a, 0x4f, 0x6f, 0x51, 0x7f, 0x5f};
    static const struct {
        int x, y, width, height;
    } segments[] = {{1, 8, 3, 1}, {1, 4, 3, 1}, {1, 0, 3, 1}, {0, 5, 1, 3},
                    {4, 5, 1, 3}, {0, 1, 1, 3}, {4, 1, 1, 3}};
    const double unit = 0.005;

    for (int i = 0; i < UJ_COUNT(segments); i++) {
        uj_paint(stage, UJ_GLOW, lit[value] >> i & 1 ? AMBER : UNLIT);
        slab(stage, x + segments[i].x * unit, y + segments[i].y * unit, segments[i].width * unit,
             segments[i].height * unit, MARK_DEPTH);
    }
}

static UjPoint on_dial(const UjStage *stage, double x, double radius, double turns, double depth)
{
    return uj_on_screen(stage, x + radius * sin(UJ_TURN * turns),
                        -0.395 + radius * cos(UJ_TURN * turns), depth);
}

static void compass(UjStage *stage, double x)
{
    UjPoint rim[UJ_MAX_CORNERS];

    for (int i = 0; i < UJ_COUNT(rim); i++)
        rim[i] = on_dial(stage, x, 0.07, (double)i / UJ_COUNT(rim), PANEL_DEPTH);
    uj_paint(stage, UJ_GLOW, PANEL);
    uj_polygon(stage, rim, UJ_COUNT(rim));
    for (int i = 0; i < 14; i++) {
        const bool needle = i >= 12;
        const double turns = needle ? 0.08 + i / 2.0 : i / 12.0;
        const double base = needle ? 0.012 : 0.063, half = needle ? 0.25 : 0.01;

        uj_paint(stage, UJ_GLOW, !needle ? TEAL : i % 2 ? 0xf0f0f0 : 0xff5040);
        uj_polygon(stage,
                   (UjPoint[]){on_dial(stage, x, base, turns - half, MARK_DEPTH),
                               on_dial(stage, x, base, turns + half, MARK_DEPTH),
                               on_dial(stage, x, 0.047, turns, MARK_DEPTH)},
                   3);
    }
}

void uj_city_hud(UjStage *stage)
{
    const double side = 0.5 * stage->width / stage->height, left = 0.04 - side;
    const int seconds = (int)fmod(stage->time, 600);

    uj_on_camera(stage);
    uj_paint(stage, UJ_GLOW, PANEL);
    slab(stage, left, -0.462, 0.345, 0.073, PANEL_DEPTH);
    digit(stage, left + 0.016, -0.448, seconds / 60);
    digit(stage, left + 0.062, -0.448, seconds / 10 % 6);
    digit(stage, left + 0.096, -0.448, seconds % 10);
    uj_paint(stage, UJ_GLOW, AMBER);
    for (int i = 0; i < 2; i++)
        slab(stage, left + 0.049, -0.438 + 0.02 * i, 0.005, 0.005, MARK_DEPTH);
    for (int i = 0; i < 10; i++) {
        uj_paint(stage, UJ_GLOW, i < 7 ? TEAL : UNLIT);
        slab(stage, left + 0.142 + 0.019 * i, -0.448, 0.013, 0.018 + 0.003 * i, MARK_DEPTH);
    }
    compass(stage, side - 0.11);
}
