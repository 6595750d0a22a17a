/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <errno.h>
#include <string.h>

#include "lib.h"
#include "scene/raster.h"
#include "unjag_scene.h"

static const struct {
    int planes, bytes;
} outputs[] = {{3, 1}, {3, 1}, {1, 4}, {1, 2}, {3, 4}, {4, 1}, {3, 1}, {3, 4}};

static UnjagPicture draw(const UnjagSceneParams *params, UnjagHost host, int64_t frame, Guard guard)
{
    UnjagPicture picture = {0};
    UnjagSceneInfo info;
    UnjagScene *scene;

    CHECK_EQ(unjag_scene_info(&info, params), 0);
    for (int p = 0; p < outputs[params->output].planes; p++)
        picture.data[p] = test_guarded((size_t)info.width * outputs[params->output].bytes,
                                       info.height, guard, &picture.stride[p]);
    CHECK_EQ(unjag_scene_open(&scene, &host, params), 0);
    if (guard == GUARD_BEFORE)
        CHECK_EQ(unjag_scene_draw(scene, &picture, frame + 77), 0);
    CHECK_EQ(unjag_scene_draw(scene, &picture, frame), 0);
    unjag_scene_close(&scene);
    return picture;
}

TEST(a_frame_is_the_same_on_any_threads_and_instruction_set_and_after_any_other)
{
    for (int round = 0; round < 36; round++) {
        UnjagSceneParams params = {.width = round % 5 ? test_range(20, 70) : test_range(1, 3),
                                   .height = round % 7 ? test_range(17, 50) : 1,
                                   .kind = round % 4,
                                   .aa = round % 5,
                                   .samples = 2 << test_range(0, 3),
                                   .output = round < 20 ? 0 : round % UJ_COUNT(outputs),
                                   .jitter = test_range(0, UNJAG_JITTER_HALTON16),
                                   .step = 0.37};
        const int frame = test_range(0, 1000);
        UnjagSceneInfo info;

        if (params.output == UNJAG_OUTPUT_SAMPLES)
            params.aa = UNJAG_AA_MSAA;
        test_case("round %d", round);
        CHECK_EQ(unjag_scene_info(&info, &params), 0);

        const UnjagPicture a = draw(&params, host_plain_c(), frame, GUARD_AFTER);
        const UnjagHost host = host_with_vectors(host_threaded(3), round % 3);
        const UnjagPicture b = draw(&params, host, frame, GUARD_BEFORE);

        for (int p = 0; p < outputs[params.output].planes; p++)
            for (int y = 0; y < info.height; y++)
                CHECK(!memcmp(uj_picture_row(&a, p, y), uj_picture_row(&b, p, y),
                              (size_t)info.width * outputs[params.output].bytes));
        test_free_all();
    }
}

/* Corners on whole and half pixels put samples exactly on edges. */
TEST(triangles_that_share_edges_cover_each_sample_once)
{
    enum {
        SIZE = 12
    };
    static const UjCorner rim[] = {
        {-1, -1},       {5.5, -1}, {SIZE + 1, -1}, {SIZE + 1, 6.5}, {SIZE + 1, SIZE + 1},
        {-1, SIZE + 1}, {-1, 2.5}};

    for (int round = 0; round < 200; round++) {
        const double unit = round & 1 ? 0.5 : 0.4937;
        const UjCorner hub = {unit * test_range(0, 2 * SIZE), unit * test_range(0, 2 * SIZE)};
        int count[SIZE][SIZE] = {{0}};

        for (int i = 0; i < UJ_COUNT(rim); i++) {
            const UjFace face = {.corner = {hub, rim[i], rim[(i + 1) % UJ_COUNT(rim)]}};
            const UjTriangle triangle = uj_triangle(&face, 2);

            for (int y = 0; y < SIZE; y++)
                for (UjRun run = uj_covered(&triangle, y, (UjOffset){0.5f, 0.5f}, SIZE);
                     run.x0 < run.x1; run.x0++)
                    count[y][run.x0]++;
        }
        for (int i = 0; i < SIZE * SIZE; i++)
            CHECK(count[i / SIZE][i % SIZE] == 1);
    }
}

/* The stage's memory is sized by counting one frame. */
TEST(a_scene_has_as_many_polygons_at_any_time)
{
    void (*const scenes[])(UjStage *) = {uj_scene_city, uj_scene_edges, uj_scene_fence,
                                         uj_scene_noise};

    for (int i = 0; i < UJ_COUNT(scenes); i++) {
        UjStage first = {.width = 16, .height = 9}, later = first;

        uj_stage_reset(&first, 0, 0);
        scenes[i](&first);
        CHECK(first.nb_polygons <= UINT16_MAX);
        for (int round = 0; round < 6; round++) {
            uj_stage_reset(&later, test_range(0, 1000000) / 7.0, 0);
            scenes[i](&later);
            CHECK_EQ(later.nb_polygons, first.nb_polygons);
            CHECK_EQ(later.nb_objects, first.nb_objects);
        }
    }
}

TEST(a_failed_allocation_gives_everything_back)
{
    const UnjagSceneParams params = {.width = 8, .height = 8, .kind = UNJAG_SCENE_EDGES};
    Allocator allocator = {0};
    const UnjagHost host = host_counted(&allocator);
    UnjagScene *scene;

    CHECK_EQ(unjag_scene_open(&scene, &host, &params), 0);
    unjag_scene_close(&scene);
    CHECK(allocator.calls > 0 && !allocator.live);
    for (int call = allocator.calls; call > 0; call--) {
        allocator = (Allocator){.fail_at = call};
        CHECK_EQ(unjag_scene_open(&scene, &host, &params), -ENOMEM);
        CHECK(!scene && !allocator.live);
    }
}

TEST(parameters_out_of_range_are_refused)
{
    const UnjagSceneParams good = {.width = 8, .height = 8};
    UnjagSceneParams bad[] = {good, good, good, good, good, good, good};
    UnjagScene *scene;

    bad[0].width = 0;
    bad[1].height = UNJAG_MAX_SIZE + 1;
    bad[2].kind = UNJAG_SCENE_NOISE + 1;
    bad[3].aa = UNJAG_AA_MSAA; /* without samples */
    bad[4].output = UNJAG_OUTPUT_SAMPLES;
    bad[5].step = NAN;
    bad[6].start = -1;
    for (int i = 0; i < UJ_COUNT(bad); i++) {
        test_case("fault %d", i);
        CHECK_EQ(unjag_scene_open(&scene, NULL, &bad[i]), -EINVAL);
    }
    CHECK_EQ(unjag_scene_open(&scene, NULL, &good), 0);
    CHECK_EQ(unjag_scene_draw(scene, &(UnjagPicture){0}, 0), -EINVAL);
    unjag_scene_close(&scene);
}
