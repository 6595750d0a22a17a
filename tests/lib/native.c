/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <errno.h>

#include "lib.h"

static const char *const formats[] = {"gray",    "yuv420p",    "yuvj422p", "yuv440p",
                                      "gbrap12", "yuva420p10", "gray14",   "yuv420p16"};
static const UnjagCommon full_strength = {.strength = 1};

static UnjagFormat random_format(int most)
{
    const char *name = formats[test_range(0, UJ_COUNT(formats) - 1)];
    const int width = test_range(1, most), height = test_range(1, most);

    test_case("%s, %dx%d", name, width, height);
    return format_named(name, width, height);
}

static UnjagEnlargement random_enlargement(const UnjagFormat *format)
{
    UnjagEnlargement e = {.kernel = test_range(UNJAG_KERNEL_NEAREST, UNJAG_KERNEL_LANCZOS)};
    const int bars = test_range(0, 1);

    e.area.x = bars * test_range(0, (format->width - 1) / 2);
    e.area.y = bars * test_range(0, (format->height - 1) / 2);
    e.area.width = format->width - e.area.x - test_range(0, e.area.x);
    e.area.height = format->height - e.area.y - test_range(0, e.area.y);
    e.width = test_range((e.area.width - 1) / UNJAG_NATIVE_MAX_FACTOR + 1, e.area.width);
    e.height = test_range((e.area.height - 1) / UNJAG_NATIVE_MAX_FACTOR + 1, e.area.height);
    for (int axis = 0; axis < 2; axis++)
        e.siting[axis] = test_range(0, UNJAG_SITING_CORNER);
    return e;
}

static UnjagNative *open_native(const UnjagHost *host, const UnjagFormat *format,
                                const UnjagEnlargement *e)
{
    UnjagNative *native;

    CHECK_EQ(unjag_native_open(&native, host, format, e, &full_strength), 0);
    return native;
}

static UnjagPicture flat_picture(const UnjagFormat *format, int value)
{
    const UnjagPicture picture = picture_new(format, LAYOUT_PLAIN);

    for (int p = 0; p < 4; p++)
        for (int y = 0; uj_has_plane(format, p) && y < uj_plane_height(format, p); y++)
            for (int x = 0; x < uj_plane_width(format, p); x++)
                picture_put(format, &picture, p, x, y, value << (format->depth - 8));
    return picture;
}

TEST(any_enlargement_stays_in_its_rows_and_gives_the_same_bytes_on_any_host)
{
    UnjagHost hosts[] = {host_plain_c(), host_with_vectors(host_threaded(3), true)};

    for (int round = 0; round < 40; round++, test_free_all()) {
        const UnjagFormat format = random_format(round % 8 ? 40 : 300);
        const UnjagEnlargement e = random_enlargement(&format);
        const int layout = (round & 1 ? LAYOUT_GUARD_AFTER : LAYOUT_GUARD_BEFORE) |
                           LAYOUT_FLIPPED * (round >> 1 & 1);
        UnjagNative *natives[] = {open_native(hosts, &format, &e),
                                  open_native(hosts + 1, &format, &e)};
        const UnjagFormat small = unjag_native_format(natives[0]);
        const UnjagPicture capture = picture_new(&format, layout),
                           after = picture_new(&small, layout);
        UnjagPicture before[2], result[2];

        picture_fill_noise(&format, &capture);
        picture_fill_noise(&small, &after);
        for (int i = 0; i < 2; i++) {
            before[i] = picture_new(&small, layout);
            result[i] = picture_new(&format, layout);
            CHECK_EQ(unjag_native_reduce(natives[i], &before[i], &capture), 0);
            CHECK_EQ(unjag_native_apply(natives[i], &result[i], &capture, &before[i], &after, NULL),
                     0);
        }
        CHECK_PICTURES(&small, &before[1], &before[0]);
        CHECK_PICTURES(&format, &result[1], &result[0]);

        /* With no change, nothing is resampled. */
        CHECK_EQ(unjag_native_apply(natives[1], &result[1], &capture, &after, &after, NULL), 0);
        CHECK_PICTURES(&format, &result[1], &capture);
        for (int i = 0; i < 2; i++)
            unjag_native_close(&natives[i]);
    }
}

TEST(a_flat_picture_stays_flat_and_a_flat_change_fills_the_area_alone)
{
    for (int round = 0; round < 40; round++, test_free_all()) {
        const UnjagFormat format = random_format(70);
        const UnjagEnlargement e = random_enlargement(&format);
        UnjagNative *native = open_native(NULL, &format, &e);
        const UnjagFormat small = unjag_native_format(native);
        const UnjagPicture capture = flat_picture(&format, 100), result = flat_picture(&format, 0);
        const UnjagPicture before = flat_picture(&small, 0), after = flat_picture(&small, 140);
        const int unit = 1 << (format.depth - 8);

        CHECK_EQ(unjag_native_reduce(native, &before, &capture), 0);
        CHECK_EQ(unjag_native_apply(native, &result, &capture, &before, &after, NULL), 0);
        unjag_native_close(&native);
        for (int y = 0; y < format.height; y++) {
            for (int x = 0; x < format.width; x++) {
                const bool inside = x >= e.area.x && x < e.area.x + e.area.width && y >= e.area.y &&
                                    y < e.area.y + e.area.height;

                CHECK_NEAR(picture_get(&format, &result, 0, x, y), (inside ? 140 : 100) * unit,
                           inside * 0.3 * unit);
            }
        }
    }
}

TEST(nearest_is_undone_exactly_at_any_factor)
{
    for (int round = 0; round < 40; round++, test_free_all()) {
        const UnjagFormat format = format_named("gray", test_range(1, 90), test_range(1, 90));
        UnjagEnlargement e = random_enlargement(&format);

        e.kernel = UNJAG_KERNEL_NEAREST;
        e.siting[0] = UNJAG_SITING_CENTRE;
        e.siting[1] = UNJAG_SITING_CORNER;

        UnjagNative *native = open_native(NULL, &format, &e);
        const UnjagFormat small = unjag_native_format(native);
        const UnjagPicture drawn = picture_new(&small, LAYOUT_PLAIN);
        const UnjagPicture capture = flat_picture(&format, 0), reduced = flat_picture(&small, 0);

        picture_fill_noise(&small, &drawn);
        for (int y = 0; y < e.area.height; y++)
            for (int x = 0; x < e.area.width; x++)
                picture_put(&format, &capture, 0, e.area.x + x, e.area.y + y,
                            picture_get(&small, &drawn, 0,
                                        (2 * x + 1) * e.width / (2 * e.area.width),
                                        y * e.height / e.area.height));
        CHECK_EQ(unjag_native_reduce(native, &reduced, &capture), 0);
        unjag_native_close(&native);
        CHECK_PICTURES(&small, &reduced, &drawn);
    }
}

TEST(finder_and_detector_stay_in_their_rows)
{
    const UnjagHost host = host_threaded(2);

    for (int round = 0; round < 16; round++, test_free_all()) {
        const UnjagFormat format = random_format(round % 2 ? 9 : 150);
        const UnjagEnlargement known = random_enlargement(&format);
        const UnjagPicture picture =
            picture_new(&format, round & 2 ? LAYOUT_GUARD_AFTER : LAYOUT_GUARD_BEFORE);
        UnjagFinder *finders[2];
        UnjagDetector *detector;
        UnjagEnlargement found;

        CHECK_EQ(unjag_finder_open(&finders[0], &host, &format, NULL), 0);
        CHECK_EQ(unjag_finder_open(&finders[1], &host, &format, &known), 0);
        CHECK_EQ(unjag_detector_open(&detector, &host, &format), 0);
        for (int frame = 0; frame < 5; frame++) {
            picture_fill_noise(&format, &picture);
            for (int i = 0; i < 2; i++) {
                CHECK_EQ(unjag_finder_send(finders[i], &picture), 0);
                CHECK_EQ(unjag_finder_get(finders[i], 0, &found), i);
            }
            CHECK(found.width == known.width && found.area.y == known.area.y &&
                  found.kernel == known.kernel);
            CHECK_EQ(unjag_detector_send(detector, &picture), 0);
            CHECK_EQ(unjag_detector_add_edges(detector, &picture, format.width, format.height), 0);
        }
        CHECK_EQ(unjag_detector_draw_mask(detector, &picture), 0);
        CHECK_EQ(unjag_detector_get(detector).still, 0);
        unjag_detector_close(&detector);
        for (int i = 0; i < 2; i++)
            unjag_finder_close(&finders[i]);
    }
}

TEST(an_enlargement_that_does_not_fit_is_refused)
{
    const UnjagFormat format = format_named("yuv420p", 64, 48);
    const UnjagKernel k = UNJAG_KERNEL_BILINEAR;
    const UnjagEnlargement wrong[] = {
        {.width = 65, .height = 48, .area = {0, 0, 64, 48}, .kernel = k},
        {.width = 32, .height = 2, .area = {0, 0, 64, 48}, .kernel = k},
        {.width = -1, .height = 24, .area = {0, 0, 64, 48}, .kernel = k},
        {.width = 32, .height = 24, .area = {1, 0, 64, 48}, .kernel = k},
        {.width = 32, .height = 24, .area = {0, -1, 64, 48}, .kernel = k},
        {.width = 32, .height = 24, .area = {0, 0, 64, 48}, .kernel = UNJAG_KERNEL_LANCZOS + 1},
        {.area = {0, 0, 64, 48}, .kernel = k},
    };

    for (int i = 0; i < UJ_COUNT(wrong); i++) {
        UnjagNative *native;
        UnjagFinder *finder;

        test_case("number %d", i);
        CHECK_EQ(unjag_native_open(&native, NULL, &format, &wrong[i], &full_strength), -EINVAL);
        CHECK_EQ(unjag_finder_open(&finder, NULL, &format, &wrong[i]), -EINVAL);
        CHECK(!native && !finder);
    }
}

TEST(a_failed_allocation_leaks_nothing_and_running_allocates_nothing)
{
    const UnjagFormat format = format_named("yuv420p", 96, 80);
    const UnjagEnlargement e = {
        .width = 48, .height = 40, .area = {0, 0, 96, 80}, .kernel = UNJAG_KERNEL_BICUBIC};
    const UnjagPicture picture = flat_picture(&format, 50), small = flat_picture(&format, 0);

    for (int fail_at = 1, failed = 1; failed; fail_at++) {
        Allocator allocator = {.fail_at = fail_at};
        const UnjagHost host = host_counted(&allocator);
        UnjagNative *native = NULL;
        UnjagFinder *finder = NULL;
        UnjagDetector *detector = NULL;

        if (!(failed = unjag_native_open(&native, &host, &format, &e, &full_strength)) &&
            !(failed = unjag_finder_open(&finder, &host, &format, &e)) &&
            !(failed = unjag_detector_open(&detector, &host, &format))) {
            CHECK_EQ(unjag_native_reduce(native, &small, &picture), 0);
            CHECK_EQ(unjag_finder_send(finder, &picture), 0);
            CHECK_EQ(unjag_detector_send(detector, &picture), 0);
            CHECK_EQ(allocator.calls, fail_at - 1);
        }
        CHECK(!failed || failed == -ENOMEM);
        unjag_native_close(&native);
        unjag_finder_close(&finder);
        unjag_detector_close(&detector);
        CHECK_EQ(allocator.live, 0);
    }
}
