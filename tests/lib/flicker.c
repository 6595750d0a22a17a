/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <errno.h>
#include <limits.h>

#include "lib.h"
#include "unjag_flicker.h"

typedef struct Outcome {
    UnjagFlickerResult result;
    UnjagPicture heatmap;
} Outcome;

/* The second of two pictures that take turns for long enough to pulse. Each has the first as its
 * reference if one is wanted. */
static Outcome judge(const UnjagHost *host, const UnjagFormat *format,
                     const UnjagFlickerParams *params, const UnjagPicture pictures[2], int layout)
{
    const UnjagPicture truth = picture_copy(format, &pictures[0], layout);
    Outcome outcome = {.heatmap = picture_new(format, layout)};
    UnjagFlicker *meter;

    CHECK_EQ(unjag_flicker_open(&meter, host, format, params), 0);
    for (int i = 0; i < 4; i++) {
        const UnjagPicture picture = picture_copy(format, &pictures[i % 2], layout);
        const UnjagFlickerInputs inputs = {.picture = &picture,
                                           .reference = params->reference ? &truth : NULL};

        CHECK_EQ(unjag_flicker_measure(meter, &outcome.result, &inputs, &outcome.heatmap), 0);
    }
    unjag_flicker_close(&meter);
    return outcome;
}

/* Staircases, and the same with one pixel in 50 inverted. */
static void sparkle(const UnjagFormat *format, UnjagPicture pictures[2])
{
    pictures[0] = picture_new(format, LAYOUT_PLAIN);
    picture_fill_edges(format, &pictures[0]);
    pictures[1] = picture_copy(format, &pictures[0], LAYOUT_PLAIN);
    for (int i = 0; i <= format->width * format->height / 50; i++) {
        const int x = test_range(0, format->width - 1), y = test_range(0, format->height - 1);

        picture_put(format, &pictures[1], 0, x, y,
                    picture_get(format, &pictures[0], 0, x, y) ^ 1 << (format->depth - 2));
    }
}

static void check_same(const UnjagFormat *format, const Outcome *a, const Outcome *b)
{
    CHECK_EQ(a->result.status, b->result.status);
    CHECK_EQ(a->result.score, b->result.score);
    CHECK_EQ(a->result.detail, b->result.detail);
    CHECK_EQ(a->result.coverage, b->result.coverage);
    CHECK_EQ(a->result.light, b->result.light);
    CHECK_PICTURES(format, &a->heatmap, &b->heatmap);
}

static const char *const formats[] = {"yuv420p", "gbrap", "gray16", "yuv422p10"};

TEST(no_size_or_layout_reaches_outside_a_row)
{
    for (int n = 0; n < 81 + 130; n++) {
        const int width = n < 81 ? 1 + n % 9 : n - 80, height = n < 81 ? 1 + n / 9 : 11;
        const UnjagFormat format = format_named(formats[n % 4], width, height);
        UnjagPicture pictures[2];

        sparkle(&format, pictures);
        for (int reference = 0; reference < 2; reference++) {
            const UnjagFlickerParams params = {.reference = reference};

            test_case("%s %dx%d, reference %d", formats[n % 4], width, height, reference);

            const Outcome a = judge(NULL, &format, &params, pictures, LAYOUT_GUARD_AFTER);
            const Outcome b =
                judge(NULL, &format, &params, pictures, LAYOUT_GUARD_BEFORE | LAYOUT_FLIPPED);

            check_same(&format, &a, &b);
        }
        test_free_all();
    }
}

TEST(threads_and_instruction_sets_change_nothing)
{
    for (int n = 0; n < 8; n++) {
        const UnjagFormat format = format_named(formats[n / 2], 101, 231);
        const UnjagFlickerParams params = {.reference = n & 1, .region = {3, 5, 90, 300}};
        const UnjagHost plain = host_plain_c();
        const UnjagHost hosts[] = {host_with_vectors(host_threaded(2), true),
                                   host_with_vectors(host_threaded(7), false)};
        UnjagPicture pictures[2];

        test_case("%s, reference %d", formats[n / 2], n & 1);
        sparkle(&format, pictures);
        for (int i = 0; i < 40 * 40; i++) /* a lamp that goes on and off */
            for (int on = 0; on < 2; on++)
                picture_put(&format, &pictures[on], 0, 30 + i % 40, 150 + i / 40,
                            (1 + on) << (format.depth - 2));

        const Outcome expected = judge(&plain, &format, &params, pictures, LAYOUT_PLAIN);

        CHECK(expected.result.score > 0 && expected.result.light > 0);
        for (int i = 0; i < UJ_COUNT(hosts); i++) {
            const Outcome outcome = judge(&hosts[i], &format, &params, pictures, LAYOUT_PLAIN);

            check_same(&format, &outcome, &expected);
        }
    }
}

TEST(an_error_that_changes_by_ten_code_values_in_one_pixel_scores_100_over_the_pixels_looked_at)
{
    const UnjagFormat format = format_named("yuv444p", 70, 20);
    const UnjagRect spare[] = {{60, -5, INT_MAX, 10}, {INT_MIN, 0, 5, 5}};
    const UnjagFlickerParams params = {
        .reference = 1, .region = {30, 0, INT_MAX, 10}, .spare = spare, .nb_spare = 2};
    const UnjagPicture pictures[] = {picture_new(&format, 0), picture_new(&format, 0)};

    picture_put(&format, &pictures[1], 0, 30, 9, 26);
    picture_put(&format, &pictures[1], 0, 29, 9, 200); /* outside the region */
    picture_put(&format, &pictures[1], 0, 60, 4, 200); /* spared */
    CHECK_NEAR(judge(NULL, &format, &params, pictures, 0).result.score, 100.0 / (400 - 50), 1e-9);
}

TEST(a_failed_allocation_is_an_error_and_leaks_nothing)
{
    const UnjagFormat format = format_named("yuv420p", 40, 40);

    for (int reference = 0; reference < 2; reference++) {
        const UnjagFlickerParams params = {.reference = reference};

        for (int call = 1, failed = 1; failed; call++) {
            Allocator allocator = {.fail_at = call};
            const UnjagHost host = host_counted(&allocator);
            UnjagFlicker *meter;
            const int ret = unjag_flicker_open(&meter, &host, &format, &params);

            failed = allocator.calls >= call;
            CHECK_EQ(ret, failed ? -ENOMEM : 0);
            CHECK_EQ(!meter, failed);
            unjag_flicker_close(&meter);
            CHECK_EQ(allocator.live, 0);
        }
    }
}

TEST(inputs_that_do_not_fit_are_refused)
{
    const UnjagFormat format = format_named("gray", 8, 8), wider = format_named("gray", 9, 8);
    const UnjagPicture picture = picture_new(&wider, 0), empty = {0};
    const UnjagFlickerInputs bad[] = {
        {.picture = &picture},
        {.picture = &empty, .reference = &picture},
        {.picture = &picture, .reference = &picture, .reference_format = &wider},
        {.picture = &picture, .reference = &picture, .mask = &(UnjagMask){0}},
    };
    UnjagFlickerParams params = {.reference = 1, .region.width = -1};
    UnjagFlickerResult result;
    UnjagFlicker *meter;

    CHECK_EQ(unjag_flicker_open(&meter, NULL, &format, &params), -EINVAL);
    params.region.width = 0;
    CHECK_EQ(unjag_flicker_open(&meter, NULL, &format, &params), 0);
    for (int i = 0; i < UJ_COUNT(bad); i++)
        CHECK_EQ(unjag_flicker_measure(meter, &result, &bad[i], NULL), -EINVAL);
    unjag_flicker_close(&meter);
}
