/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "checkasm.h"
#include "scene/shade.h"

#define WIDTH 200

static UjPlane random_plane(float slope, float base)
{
    return (UjPlane){slope * (float)test_range(-100, 100) / 100,
                     slope * (float)test_range(-100, 100) / 100,
                     base * (float)test_range(-20, 100) / 100};
}

TEST(materials)
{
    UjRgb *a = test_alloc(WIDTH * sizeof(*a)), *b = test_alloc(WIDTH * sizeof(*b));
    UjStage stage = {.width = WIDTH};
    UjShadeDsp c, vector;

    uj_shade_dsp_init(&c, UJ_ISA_C);
    uj_shade_dsp_init(&vector, checkasm_isa());
    CHECK_CHOSEN(c.run, vector.run);
    for (int round = 0; round < 200; round++) {
        const UjFace face = {.nearness = random_plane(1e-4f, 0.1f),
                             .u = random_plane(3e-3f, 1),
                             .v = random_plane(3e-3f, 1),
                             .material = round % (UJ_GRASS + 1),
                             .colour = uj_rgb(test_random() >> 8),
                             .light = {1.2f, 0.9f, 0.6f},
                             .id = test_range(0, 9999)};
        const UjRun run = {test_range(0, 40), test_range(30, WIDTH)};
        const UjOffset at = {0.375f, 0.125f};

        for (int i = 0; i < 3; i++)
            stage.ray[i] = random_plane(2e-3f, 0.6f);
        test_case("material %d", face.material);
        c.run(&stage, a, &face, run, round, at);
        vector.run(&stage, b, &face, run, round, at);
        CHECK_SAME((uint32_t *)a, (uint32_t *)b, 3 * WIDTH);
        if (round == UJ_MASONRY)
            BENCH("masonry", WIDTH, vector.run(&stage, b, &face, (UjRun){0, WIDTH}, 0, at));
    }
}
