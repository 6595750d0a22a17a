/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What unjag_taa.h promises. Pictures are judged in test_taa.py. */

#include <errno.h>
#include <math.h>

#include "lib.h"

#define MAX_FRAMES 64
#define VARIANTS   8
#define LEARNED    (VARIANTS - 1)

static const char *const formats[] = {"yuv420p", "yuva420p10", "gbrp",    "yuv422p12",
                                      "gray16",  "gbrap16",    "yuvj440p"};

typedef struct Clip {
    UnjagFormat format;
    UnjagPicture frames[MAX_FRAMES];
    int count;
    UnjagBuffer velocity, depth;
} Clip;

static UnjagTaaParams variant(int number)
{
    UnjagTaaParams p;
    const int preset = number == LEARNED ? UNJAG_TAA_LEARNED : uj_min(number, UNJAG_TAA_ENGINE);

    CHECK_EQ(unjag_taa_defaults(&p, preset), 0);
    if (number == UNJAG_TAA_BEST)
        p.radius = UNJAG_TAA_MAX_RADIUS;
    if (preset == UNJAG_TAA_ENGINE) {
        p.jitter = number == 4 ? UNJAG_JITTER_MSAA2 : UNJAG_JITTER_HALTON8;
        p.quincunx = number == 4;
        p.velocity = number >= 4;
        p.depth = number >= 5;
        p.select = number == 6 ? 0 : p.select;
    }
    return p;
}

/* Mostly `usual`, and here and there anything at all. */
static const uint8_t *floats(const UnjagFormat *format, float usual)
{
    static const float odd[] = {NAN, INFINITY, -INFINITY, 0, 1e30f, -700, 3.3f, -0.9f};
    float *data = test_alloc(sizeof(*data) * format->width * format->height);

    for (int i = 0; i < format->width * format->height; i++)
        data[i] = test_range(0, 99) ? usual : odd[test_range(0, UJ_COUNT(odd) - 1)];
    return (const uint8_t *)data;
}

/* Drifting bands. Each picture is shown up to `showings` times. */
static Clip clip_new(const char *name, int width, int height, int count, int showings)
{
    Clip clip = {.format = format_named(name, width, height), .count = count};
    const UnjagFormat *f = &clip.format;
    const ptrdiff_t stride = (ptrdiff_t)sizeof(float) * width;

    for (int n = 0, time = 0, left = 0; n < count; n++, left--) {
        if (!left) {
            left = test_range(1, showings);
            time++;
        }
        clip.frames[n] = picture_new(f, LAYOUT_PLAIN);
        for (int p = 0; p < 4; p++) {
            for (int y = 0; uj_has_plane(f, p) && y < uj_plane_height(f, p); y++) {
                for (int x = 0; x < uj_plane_width(f, p); x++) {
                    const int band = (10 * y + 3 * x + 4 * time) / 70 % 3;
                    const int value = p == UJ_ALPHA && x > 8 ? 255 : 40 + 80 * ((band + p) % 3);

                    picture_put(f, &clip.frames[n], p, x, y, value << (f->depth - 8));
                }
            }
        }
    }
    clip.depth = (UnjagBuffer){.data = {floats(f, 5)},
                               .stride = {stride, stride},
                               .width = width,
                               .height = height,
                               .type = UNJAG_SAMPLE_FLOAT};
    clip.velocity = clip.depth;
    clip.velocity.data[0] = floats(f, 0);
    clip.velocity.data[1] = floats(f, -0.4f);
    return clip;
}

/* Filters frames `first` to `end`, and returns the results in their places. */
static Clip run(const Clip *clip, int first, int end, const UnjagTaaParams *params, UnjagHost host,
                int layout)
{
    const UnjagSideInputs side = {.velocity = &clip->velocity, .depth = &clip->depth};
    Clip out = {.format = clip->format, .count = first};
    UnjagTaa *taa;

    CHECK_EQ(unjag_taa_open(&taa, &host, &clip->format, params), 0);
    for (int n = first; n <= end; n++) {
        const UnjagPicture src =
            n < end ? picture_copy(&clip->format, &clip->frames[n], layout) : (UnjagPicture){0};

        CHECK_EQ(unjag_taa_send(taa, n < end ? &src : NULL, &side), 0);
        while (unjag_taa_ready(taa)) {
            out.frames[out.count] = picture_new(&clip->format, layout);
            CHECK_EQ(unjag_taa_receive(taa, &out.frames[out.count++]), 0);
        }
        CHECK(n < out.count + (n == end) + (params->radius ? UNJAG_TAA_MAX_DELAY : 0));
    }
    CHECK_EQ(out.count, end);
    unjag_taa_close(&taa);
    return out;
}

static void check_frames(const Clip *a, const Clip *b, int first, int end)
{
    for (int n = first; n < end; n++)
        CHECK_PICTURES(&a->format, &a->frames[n], &b->frames[n]);
}

TEST(every_size_gives_the_same_bytes_against_guard_pages)
{
    for (int n = 0; n < 42; n++) {
        const char *name = formats[test_range(0, UJ_COUNT(formats) - 1)];
        const int width = n < 14 ? 1 + n : test_range(15, 130), height = test_range(1, 20);
        const Clip clip = clip_new(name, width, height, 4, 1);
        UnjagTaaParams params = variant(n % VARIANTS);
        const int layout = (n & 1 ? LAYOUT_GUARD_AFTER : LAYOUT_GUARD_BEFORE) | LAYOUT_FLIPPED;

        params.common.view = n % 3 ? UNJAG_VIEW_RESULT : test_range(0, UNJAG_VIEW_CONFIDENCE);
        test_case("variant %d, %dx%d %s, view %d", n % VARIANTS, width, height, name,
                  params.common.view);

        const Clip a = run(&clip, 0, 4, &params, host_plain_c(), LAYOUT_PLAIN);
        const Clip b = run(&clip, 0, 4, &params, host_with_vectors((UnjagHost){0}, n & 2), layout);

        check_frames(&a, &b, 0, 4);
        test_free_all();
    }
}

TEST(threads_do_not_change_a_byte)
{
    for (int n = 0; n < VARIANTS; n++) {
        const Clip clip = clip_new(formats[(n + 2) % UJ_COUNT(formats)], 72, 133, 4, 1);
        const UnjagTaaParams params = variant(n);

        test_case("variant %d", n);

        const Clip a = run(&clip, 0, 4, &params, (UnjagHost){0}, LAYOUT_PLAIN);
        const Clip b = run(&clip, 0, 4, &params, host_threaded(5), LAYOUT_PLAIN);
        const Clip alone = run(&clip, 2, 3, &params, (UnjagHost){0}, LAYOUT_PLAIN);

        check_frames(&a, &b, 0, 4);
        CHECK(!uj_pictures_equal(&clip.format, &a.frames[2], &alone.frames[2]));
    }
}

/* Discs that drift by fractions of a pixel. */
static const float drift[2] = {0.37f, -0.29f};

static double discs(double x, double y, int frame)
{
    const double u = fmod(x - drift[0] * (double)frame + 230, 23);
    const double v = fmod(y - drift[1] * (double)frame + 190, 19);

    return hypot(u - 11.5, v - 9.5) < 7.3 ? 200 : 60;
}

static Clip drifting_discs(UnjagJitter jitter)
{
    Clip clip = clip_new("gray", 72, 56, 16, 1);
    const int pixels = clip.format.width * clip.format.height;
    float *buffers = test_alloc(sizeof(*buffers) * 3 * pixels);

    for (int n = 0; n < clip.count; n++) {
        float offset[2];

        CHECK_EQ(unjag_jitter_offset(jitter, n, offset), 0);
        for (int y = 0; y < clip.format.height; y++)
            for (int x = 0; x < clip.format.width; x++)
                picture_put(&clip.format, &clip.frames[n], 0, x, y,
                            (int)discs(x + 0.5 + offset[0], y + 0.5 + offset[1], n));
    }
    for (int i = 0; i < 3 * pixels; i++)
        buffers[i] = i / pixels < 2 ? drift[i / pixels] : 5;
    clip.velocity.data[0] = (const uint8_t *)buffers;
    clip.velocity.data[1] = (const uint8_t *)(buffers + pixels);
    clip.depth.data[0] = (const uint8_t *)(buffers + (ptrdiff_t)2 * pixels);
    return clip;
}

/* Against the mean of 8x8 samples a pixel, whose middle is `shift` to the right and down. */
static double squared_error(const Clip *clip, int frame, double shift)
{
    double sum = 0;

    for (int y = 8; y < clip->format.height - 8; y++) {
        for (int x = 8; x < clip->format.width - 8; x++) {
            double error = picture_get(&clip->format, &clip->frames[frame], 0, x, y);

            for (int row = 0; row < 8; row++)
                for (int column = 0; column < 8; column++)
                    error -=
                        discs(x + shift + (column + 0.5) / 8, y + shift + (row + 0.5) / 8, frame) /
                        64;
            sum += error * error;
        }
    }
    return sum;
}

/* With no spatial pass and no other frame, all of the error would be left. */
TEST(other_frames_alone_bring_moving_edges_nearer_their_true_coverage)
{
    for (int n = 0; n < VARIANTS; n++) {
        UnjagTaaParams params = variant(n);
        const Clip clip = drifting_discs(params.jitter);

        params.spatial = UNJAG_TAA_SPATIAL_NONE;
        params.common.light = UNJAG_LIGHT_LINEAR;
        test_case("variant %d", n);

        const Clip out = run(&clip, 0, clip.count, &params, (UnjagHost){0}, LAYOUT_PLAIN);
        const double left =
            squared_error(&out, 11, params.quincunx ? 0.25 : 0) / squared_error(&clip, 11, 0);

        CHECK_NEAR(left, 0, 0.8);
    }
}

TEST(a_stretch_with_overlap_equals_the_whole)
{
    for (int round = 0; round < 6; round++) {
        const Clip clip = clip_new("yuv420p", 40, 24, MAX_FRAMES, 1 + round);
        const UnjagTaaParams params = variant(round % 3 == 2 ? LEARNED : round & 1);
        const int first = test_range(1, 12), end = MAX_FRAMES - test_range(1, 12);
        const Clip whole = run(&clip, 0, MAX_FRAMES, &params, (UnjagHost){0}, LAYOUT_PLAIN);
        const Clip part = run(&clip, first, end, &params, (UnjagHost){0}, LAYOUT_PLAIN);

        test_case("round %d", round);
        check_frames(&part, &whole, first + UNJAG_TAA_OVERLAP, end - UNJAG_TAA_OVERLAP);
    }
}

TEST(only_opening_allocates_and_its_failure_leaks_nothing)
{
    const Clip clip = clip_new("yuva420p", 20, 12, 6, 2);

    for (int n = 0; n < VARIANTS; n += n ? 2 : 5) {
        const UnjagTaaParams params = variant(n);
        Allocator all = {0};
        UnjagTaa *taa;

        run(&clip, 0, clip.count, &params, host_counted(&all), LAYOUT_PLAIN);
        CHECK_EQ(all.live, 0);
        for (int call = 1; call <= all.calls; call++) {
            Allocator failing = {.fail_at = call};
            const UnjagHost host = host_counted(&failing);

            test_case("variant %d, call %d", n, call);
            CHECK_EQ(unjag_taa_open(&taa, &host, &clip.format, &params), -ENOMEM);
            CHECK(!taa && !failing.live);
        }
    }
}

TEST(default_takes_under_85_mb_at_1080p)
{
    const UnjagFormat format = format_named("yuv420p", 1920, 1080);
    const UnjagTaaParams params = variant(UNJAG_TAA_DEFAULT);
    Allocator allocator = {0};
    const UnjagHost host = host_counted(&allocator);
    UnjagTaa *taa;

    CHECK_EQ(unjag_taa_open(&taa, &host, &format, &params), 0);
    unjag_taa_close(&taa);
    CHECK_NEAR(allocator.bytes, 0, 85e6);
}

TEST(strength_changes_without_disturbing_other_results)
{
    static const float strengths[] = {0, 1, 0.25f, 0, 0.6f, 1};
    const Clip clip = clip_new("yuv420p", 48, 32, UJ_COUNT(strengths), 1);
    const UnjagPicture result = picture_new(&clip.format, LAYOUT_PLAIN);
    UnjagTaaParams params = variant(UNJAG_TAA_LIVE);
    UnjagTaa *taa;

    params.common.strength = 0;
    CHECK_EQ(unjag_taa_open(&taa, NULL, &clip.format, &params), 0);
    for (int n = 0; n < clip.count; n++) {
        params.common.strength = strengths[n];

        const Clip constant = run(&clip, 0, n + 1, &params, (UnjagHost){0}, LAYOUT_PLAIN);

        CHECK_EQ(unjag_taa_set_strength(taa, strengths[n]), 0);
        CHECK_EQ(unjag_taa_set_strength(taa, n % 2 ? NAN : 1.5f), -EINVAL);
        CHECK_EQ(unjag_taa_send(taa, &clip.frames[n], NULL), 0);
        CHECK_EQ(unjag_taa_receive(taa, &result), 0);
        CHECK_PICTURES(&clip.format, &result, &constant.frames[n]);
    }
    unjag_taa_close(&taa);
}

TEST(calls_out_of_turn_are_refused)
{
    const Clip clip = clip_new("gray", 16, 16, 2, 1);
    const UnjagTaaParams params = variant(5);
    const UnjagSideInputs side = {.velocity = &clip.velocity, .depth = &clip.depth};
    UnjagTaa *taa;

    CHECK_EQ(unjag_taa_open(&taa, NULL, &clip.format, &params), 0);
    CHECK_EQ(unjag_taa_receive(taa, &clip.frames[1]), -EAGAIN);
    CHECK_EQ(unjag_taa_send(taa, clip.frames, NULL), -EINVAL);
    CHECK_EQ(unjag_taa_send(taa, clip.frames, &(UnjagSideInputs){.velocity = side.depth}), -EINVAL);
    CHECK_EQ(unjag_taa_send(taa, clip.frames, &side), 0);
    CHECK_EQ(unjag_taa_send(taa, clip.frames, &side), -EAGAIN);
    CHECK_EQ(unjag_taa_receive(taa, &clip.frames[1]), 0);
    unjag_taa_close(&taa);
}

TEST(parameters_out_of_range_are_refused)
{
    const UnjagFormat format = format_named("gray", 16, 16);
    UnjagTaaParams p[9];
    UnjagTaa *taa;

    for (int i = 0; i < UJ_COUNT(p); i++)
        p[i] = variant(UNJAG_TAA_DEFAULT);
    p[0].radius = UNJAG_TAA_MAX_RADIUS + 1;
    p[1].feedback = NAN;
    p[2].jitter = UNJAG_JITTER_MSAA2;
    p[3].velocity = 1;
    p[4].depth = 1;
    p[5].quincunx = 1;
    p[6].phase = -1;
    p[7].spatial = UNJAG_TAA_SPATIAL_FXAA + 1;
    p[8].common.view = UNJAG_VIEW_CONFIDENCE + 1;
    for (int i = 0; i < UJ_COUNT(p); i++) {
        test_case("parameter %d", i);
        CHECK_EQ(unjag_taa_open(&taa, NULL, &format, &p[i]), -EINVAL);
    }
}
