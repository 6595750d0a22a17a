/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "geometry/planes.h"
#include "spatial.h"

#define WIDTH 256

static UjPlaneDsp c, vector;

static void init(void)
{
    uj_plane_dsp_init(&c, UJ_ISA_C);
    uj_plane_dsp_init(&vector, checkasm_isa());
}

/* Values within `range` of the middle, so that a small one makes samples of one surface. */
static int16_t *random_channel(int channel, int range)
{
    if (channel == UJ_PLANE_DEPTH)
        return random_row(WIDTH, UJ_DEPTH_FAR / 2 - 2 * range, UJ_DEPTH_FAR / 2 + 2 * range);
    return random_row(WIDTH, -range, range);
}

static UjPlanes random_planes(int round)
{
    const int range = UJ_NORMAL_ONE >> round % 4 * 3, sight = 2 * UJ_NORMAL_ONE;
    UjPlanes p = {.scale = 2 + round % 3,
                  .right = random_row(WIDTH, -sight, sight),
                  .up = test_range(-sight, sight),
                  .pixel = test_range(0, 1) ? UJ_MAX_PIXEL_COST : test_range(0, 100),
                  .crease_gain = random_share(),
                  .tolerance = 1 << test_range(0, 11)};

    for (int i = 0; i < UJ_PLANE_CHANNELS; i++) {
        int16_t **rows = test_alloc(sizeof(*rows) * p.scale * p.scale);

        for (int place = 0; place < p.scale * p.scale; place++)
            rows[place] = random_channel(i, range);
        p.value[i] = rows;
        for (int t = 0; t <= UJ_NEAR_TAPS; t++)
            p.centre[t][i] = random_channel(i, range);
    }
    for (int t = 0; t <= UJ_NEAR_TAPS; t++)
        p.spread[t] = random_row(WIDTH, 0, range / 2);
    return p;
}

TEST(centre)
{
    int16_t *a[UJ_PLANE_CHANNELS + 1], *b[UJ_PLANE_CHANNELS + 1];

    init();
    CHECK_CHOSEN(c.centre, vector.centre);
    for (int i = 0; i < UJ_COUNT(a); i++) {
        a[i] = blank_row(WIDTH);
        b[i] = blank_row(WIDTH);
    }
    for (int round = 0; round < 48; round++) {
        const UjPlanes p = random_planes(round);

        c.centre(a, a[UJ_PLANE_CHANNELS], &p, WIDTH);
        vector.centre(b, b[UJ_PLANE_CHANNELS], &p, WIDTH);
        for (int i = 0; i < UJ_COUNT(a); i++)
            CHECK_SAME(a[i], b[i], WIDTH);
        if (round == 0)
            BENCH("", WIDTH, vector.centre(b, b[UJ_PLANE_CHANNELS], &p, WIDTH));
    }
}

TEST(reconstruct)
{
    init();
    CHECK_CHOSEN(c.reconstruct, vector.reconstruct);
    for (int round = 0; round < 48; round++) {
        const UjPlanes p = random_planes(round);
        const UjWeights a = random_weights(WIDTH, UJ_NEAR_TAPS), b = copy_weights(&a, WIDTH);

        c.reconstruct(&a, &p, WIDTH);
        vector.reconstruct(&b, &p, WIDTH);
        CHECK_WEIGHTS(a, b, WIDTH);
        check_weights_are_valid(&a);
        if (round == 1)
            BENCH("3x", WIDTH, vector.reconstruct(&b, &p, WIDTH));
    }
}
