/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the filter shows of 8-bit sources, byte for byte. */

#include <stdio.h>
#include <string.h>
#include <util/platform.h>

#include "rig.h"

#define FRAMES 12

static const Preset presets[] = {
    {"mlaa", "default", UNJAG_MLAA_DEFAULT}, {"mlaa", "reshetov", UNJAG_MLAA_RESHETOV},
    {"mlaa", "jimenez", UNJAG_MLAA_JIMENEZ}, {"mlaa", "hybrid", UNJAG_MLAA_HYBRID},
    {"mlaa", "edge", UNJAG_MLAA_EDGE},       {"mlaa", "saboteur", UNJAG_MLAA_SABOTEUR},
    {"dlaa", "default", UNJAG_DLAA_DEFAULT}, {"dlaa", "andreev", UNJAG_DLAA_ANDREEV},
    {"dlaa", "short", UNJAG_DLAA_SHORT},     {"dlaa", "reference", UNJAG_DLAA_REFERENCE},
    {"fxaa", "default", UNJAG_FXAA_DEFAULT}, {"fxaa", "console", UNJAG_FXAA_CONSOLE},
    {"fxaa", "quality", UNJAG_FXAA_QUALITY}, {"smaa", "default", UNJAG_SMAA_DEFAULT},
    {"smaa", "low", UNJAG_SMAA_LOW},         {"smaa", "medium", UNJAG_SMAA_MEDIUM},
    {"smaa", "high", UNJAG_SMAA_HIGH},       {"smaa", "ultra", UNJAG_SMAA_ULTRA},
    {"taa", "live", UNJAG_TAA_LIVE},
};

#define NB_PRESETS ((int)OBS_COUNTOF(presets))
#define MLAA       (&presets[0])
#define TAA        (&presets[NB_PRESETS - 1])

static const char *settings_of(const Preset *preset, float strength, int threads)
{
    static char json[128];

    snprintf(json, sizeof(json),
             "{\"filter\": \"%s\", \"%s_preset\": \"%s\", \"strength\": %f, \"threads\": %d}",
             preset->filter, preset->filter, preset->name, strength, threads);
    return json;
}

static void expect_step(const Image *image, const Image *expected)
{
    const Image shown = rig_step(image);

    CHECK(images_equal(&shown, expected));
}

/* Plays images to a filter that has no frames on their way. The first stands until results come. */
static void expect_start(const char *what, const Image *images, const Image *results, int count)
{
    for (int n = 0; n < count; n++) {
        test_case("%s, frame %d", what, n);
        expect_step(&images[n], n < DELAY ? images : &results[n - DELAY]);
    }
}

TEST(every_preset_gives_the_librarys_result_three_frames_later)
{
    const Image *city = images_of_city(101, 67, FRAMES);

    for (const Preset *p = presets; p < presets + NB_PRESETS; p++) {
        const int count = p == TAA ? FRAMES : DELAY + 2;
        const char *settings = settings_of(p, p == TAA ? 1 : 0.75f, 1 + (p - presets) % 3);

        rig_new_scene(SOURCE_TEXTURE, GS_CS_SRGB);
        rig_add_filter(settings);
        expect_start(settings, city, images_filtered(p, p == TAA ? 1 : 0.75f, city, count), count);
        CHECK_EQ(rig_complaints(), 0);
    }
}

TEST(every_kind_of_source_is_filtered)
{
    static const char *const names[] = {"texture", "plain", "async", "scene"};
    const Image *city = images_of_city(CANVAS_WIDTH, CANVAS_HEIGHT, DELAY + 3);

    for (SourceKind kind = SOURCE_TEXTURE; kind <= SOURCE_SCENE; kind++) {
        rig_new_scene(kind, GS_CS_SRGB);
        rig_step(city);
        rig_add_filter("{}");
        expect_start(names[kind], city, images_filtered(MLAA, 1, city, DELAY + 3), DELAY + 3);
        CHECK_EQ(rig_complaints(), 0);
    }
}

TEST(source_shown_twice_is_filtered_once)
{
    const Image *city = images_of_city(96, 64, FRAMES);

    rig_new_scene(SOURCE_TEXTURE, GS_CS_SRGB);
    obs_scene_add(rig.scene, rig.source);
    rig_add_filter(settings_of(TAA, 1, 2));
    expect_start("twice", city, images_filtered(TAA, 1, city, FRAMES), FRAMES);
}

TEST(filters_follow_one_another)
{
    const Image *city = images_of_city(96, 64, FRAMES);
    const Image *twice =
        images_filtered(MLAA, 1, images_filtered(MLAA, 0.5f, city, FRAMES), FRAMES);

    rig_new_scene(SOURCE_TEXTURE, GS_CS_SRGB);
    rig_add_filter(settings_of(MLAA, 0.5f, 1));
    rig_add_filter(settings_of(MLAA, 1, 1));
    for (int n = 0; n < FRAMES; n++) {
        const Image shown = rig_step(&city[n]);

        CHECK(n < 2 * DELAY || images_equal(&shown, &twice[n - 2 * DELAY]));
    }
}

/* The canvas is opaque or clear behind the source, so colour alone is compared. */
TEST(transparency_is_filtered_and_shows_what_is_behind)
{
    const Image *city = images_of_city(96, 64, 1);
    uint8_t *rgba = city->data;

    for (int i = 0; i < 96 * 64; i++)
        if (i % 96 > 3 * (i / 96))
            memset(rgba + 4 * i, 0, 4);

    const Image *result = images_filtered(MLAA, 1, city, 1);

    rig_new_scene(SOURCE_TEXTURE, GS_CS_SRGB);

    const Image expected = rig_step(result), plain = rig_step(city);

    CHECK(!images_equal(&expected, &plain));
    rig_add_filter("{}");
    for (int n = 0; n <= DELAY; n++)
        expect_step(city, n < DELAY ? &plain : &expected);
}

TEST(each_frame_gets_the_settings_of_its_time)
{
    const Image *city = images_of_city(96, 64, NB_PRESETS + DELAY);

    rig_new_scene(SOURCE_TEXTURE, GS_CS_SRGB);

    obs_source_t *filter = rig_add_filter("{}");

    for (int n = 0; n < NB_PRESETS + DELAY; n++) {
        const int due = n - DELAY;

        test_case("frame %d", n);
        rig_update(filter, settings_of(&presets[n % NB_PRESETS], 1, 1 + n % 4));
        expect_step(&city[n], due < 0 ? city : images_filtered(&presets[due], 1, &city[due], 1));
        CHECK_EQ(threads_count(), n ? 1 + (n - 1) % 4 : 1);
    }
    CHECK_EQ(rig_complaints(), 0);
}

TEST(strength_changes_without_losing_the_history)
{
    const Image *city = images_of_city(96, 64, FRAMES);
    const Image *results[2] = {images_filtered(TAA, 1, city, FRAMES),
                               images_filtered(TAA, 0.5f, city, FRAMES)};

    rig_new_scene(SOURCE_TEXTURE, GS_CS_SRGB);

    obs_source_t *filter = rig_add_filter("{}");

    for (int n = 0; n < FRAMES; n++) {
        test_case("frame %d", n);
        rig_update(filter, settings_of(TAA, n % 2 ? 0.5f : 1, 2));
        expect_step(&city[n], n < DELAY ? city : &results[(n - DELAY) % 2][n - DELAY]);
    }
}

TEST(source_of_a_new_size_starts_afresh)
{
    static const int sizes[][3] = {
        {96, 64, 6}, {128, 96, 6}, {33, 95, 1}, {95, 33, 2}, {64, 48, 6}};

    rig_new_scene(SOURCE_TEXTURE, GS_CS_SRGB);
    rig_add_filter(settings_of(TAA, 1, 2));
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < OBS_COUNTOF(sizes); i++) {
            const int count = sizes[i][2];
            const Image *city = images_of_city(sizes[i][0], sizes[i][1], count);

            expect_start("resized", city, images_filtered(TAA, 1, city, count), count);
        }
        /* A game capture has no size between games. */
        rig_step(&(Image){0});
    }
    CHECK_EQ(rig_complaints(), 0);
}

TEST(nothing_from_before_a_pause_is_shown)
{
    const Image *city = images_of_city(96, 64, 18);

    rig_new_scene(SOURCE_TEXTURE, GS_CS_SRGB);

    obs_source_t *filter = rig_add_filter(settings_of(TAA, 1, 1));

    expect_start("first", city, images_filtered(TAA, 1, city, 6), 6);
    obs_sceneitem_set_visible(rig.item, false);
    rig_step(city);
    obs_sceneitem_set_visible(rig.item, true);
    expect_start("hidden", city + 6, images_filtered(TAA, 1, city + 6, 6), 6);
    obs_source_set_enabled(filter, false);
    expect_step(city, city);
    obs_source_set_enabled(filter, true);
    expect_start("disabled", city + 12, images_filtered(TAA, 1, city + 12, 6), 6);
}

/* Plays frames `from` to `to` of a loop of images, and expects those of another loop. */
static void expect_loop(const Image *images, const Image *expected, int from, int to)
{
    for (int n = from; n < to; n++) {
        test_case("frame %d", n);
        expect_step(&images[n % FRAMES], &expected[(n - DELAY) % FRAMES]);
    }
}

TEST(late_frames_are_shown_unfiltered_and_on_time)
{
    const Image *city = images_of_city(64, 48, FRAMES),
                *results = images_filtered(MLAA, 1, city, FRAMES);

    rig_new_scene(SOURCE_TEXTURE, GS_CS_SRGB);
    rig_add_filter(settings_of(MLAA, 1, 2));
    expect_start("before", city, results, 6);

    /* The worker has finished frames 0 to 4. One frame's pause costs nothing. */
    threads_freeze();
    expect_loop(city, results, 6, 7);
    threads_thaw();
    expect_loop(city, results, 7, 10);

    threads_freeze();
    expect_loop(city, results, 10, 12);
    expect_loop(city, city, 12, 30);
    threads_thaw();
    expect_loop(city, city, 30, 30 + DELAY);
    expect_loop(city, results, 30 + DELAY, 40);
    CHECK_EQ(rig_complaints(), 0);
}

TEST(filter_that_cannot_keep_up_says_so_rests_and_tries_again)
{
    const Image *city = images_of_city(64, 48, FRAMES),
                *results = images_filtered(MLAA, 1, city, FRAMES);

    rig_new_scene(SOURCE_TEXTURE, GS_CS_SRGB);

    obs_source_t *filter = rig_add_filter(settings_of(MLAA, 1, 1));

    threads_freeze();
    expect_start("frozen", city, city, DELAY);
    expect_loop(city, city, DELAY, DELAY + 29);
    CHECK_EQ(rig_complaints(), 0);
    expect_loop(city, city, DELAY + 29, DELAY + 30);
    CHECK_EQ(rig_logged("[unjag: 'smooth'] cannot keep up: 30 frames were late from mlaa (default) "
                        "at 64x48 on 1 thread(s), so the next 120 pass unfiltered."),
             1);

    const int rested = DELAY + 30 + 120 + DELAY;

    threads_thaw();
    expect_loop(city, city, DELAY + 30, rested);
    expect_loop(city, results, rested, rested + 5);

    /* The next rest is longer, and a new setting ends it. */
    threads_freeze();
    expect_loop(city, results, rested + 5, rested + 7);
    expect_loop(city, city, rested + 7, rested + 45);
    CHECK_EQ(rig_logged("the next 240 pass unfiltered"), 1);
    threads_thaw();
    rig_update(filter, settings_of(MLAA, 1, 2));
    expect_loop(city, city, rested + 45, rested + 45 + DELAY);
    expect_loop(city, results, rested + 45 + DELAY, rested + 55);
    CHECK_EQ(rig_complaints(), 2);
}

TEST(resizing_and_removal_do_not_wait_for_the_worker)
{
    const Image *city = images_of_city(96, 64, FRAMES), *small = images_of_city(50, 40, FRAMES);

    rig_new_scene(SOURCE_TEXTURE, GS_CS_SRGB);

    obs_source_t *filter = rig_add_filter(settings_of(TAA, 1, 3));

    expect_start("before", city, images_filtered(TAA, 1, city, 6), 6);
    threads_freeze();
    for (int n = 6; n < FRAMES; n++)
        rig_step(&city[n]);
    expect_start("resized", small, small, 6);
    obs_source_filter_remove(rig.source, filter);
    for (int n = 0; n < FRAMES; n++)
        expect_step(&city[n], &city[n]);
    threads_thaw();
    rig_finish_destroying();
    CHECK_EQ(threads_count(), 0);
    CHECK_EQ(rig_logged("[unjag: 'smooth'] filtered 5 of 12 frames"), 1);
    CHECK_EQ(rig_complaints(), 0);
}

static void change_at_random(obs_source_t *filter, const Image *const sizes[2])
{
    rig_update(filter, settings_of(&presets[test_range(0, 1) ? NB_PRESETS - 1 : test_range(0, 17)],
                                   (float)test_range(0, 4) / 4, test_range(1, 4)));
    source_show(rig.input, sizes[test_range(0, 1)]);
    os_sleep_ms(test_range(0, 12));
}

TEST(changes_and_removal_while_obs_runs_leave_nothing_behind)
{
    const Image *const sizes[2] = {images_of_city(320, 180, 1), images_of_city(75, 50, 1)};
    long allocations = 0;

    rig_new_scene(SOURCE_TEXTURE, GS_CS_SRGB);
    for (int round = 0; round < 2; round++) {
        rig_run_freely(true);
        for (int life = 0; life < 10; life++) {
            obs_source_t *filter = rig_add_filter("{}");

            for (int n = 0; n < 4; n++)
                change_at_random(filter, sizes);
            obs_source_filter_remove(rig.source, filter);
        }
        rig_run_freely(false);
        rig_finish_destroying();
        expect_step(sizes[1], sizes[1]);
        CHECK_EQ(threads_count(), 0);

        /* libobs keeps some of what it needs the first time. */
        if (round)
            CHECK_EQ(bnum_allocs(), allocations);
        allocations = bnum_allocs();
    }
    CHECK_EQ(rig_complaints(), rig_logged("cannot keep up"));
}

TEST(unknown_names_are_logged_and_wild_numbers_are_held_in_range)
{
    const Image *city = images_of_city(96, 64, DELAY + 1);

    rig_new_scene(SOURCE_TEXTURE, GS_CS_SRGB);
    rig_add_filter("{\"filter\": \"nosuch\", \"mlaa_preset\": \"none\", \"strength\": 7, "
                   "\"threads\": 1000000000000}");
    expect_start("wild", city, images_filtered(MLAA, 1, city, 1), DELAY + 1);
    CHECK_EQ(rig_logged("unknown filter 'nosuch'; using mlaa"), 1);
    CHECK_EQ(rig_logged("unknown mlaa_preset 'none'; using default"), 1);
    CHECK_EQ(threads_count(), 16);
}

TEST(dialog_lists_the_presets_of_the_chosen_filter_alone)
{
    obs_properties_t *dialog = obs_get_source_properties("unjag");
    obs_data_t *settings = obs_get_source_defaults("unjag");
    obs_property_t *filters = obs_properties_get(dialog, "filter");
    const Preset *preset = presets;

    for (size_t i = 0; i < obs_property_list_item_count(filters); i++) {
        obs_data_set_string(settings, "filter", obs_property_list_item_string(filters, i));
        obs_properties_apply_settings(dialog, settings);
        for (obs_property_t *p = obs_properties_first(dialog); p; obs_property_next(&p)) {
            if (!obs_property_visible(p) || strcmp(obs_property_description(p), "Preset") != 0)
                continue;
            for (size_t j = 0; j < obs_property_list_item_count(p); j++, preset++) {
                CHECK(preset < presets + NB_PRESETS);
                CHECK(!strcmp(obs_data_get_string(settings, "filter"), preset->filter));
                CHECK(!strcmp(obs_property_list_item_string(p, j), preset->name));
            }
        }
    }
    CHECK_EQ(preset - presets, NB_PRESETS);
    obs_data_release(settings);
    obs_properties_destroy(dialog);
}
