/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>

#include "core/buffer.h"
#include "lib.h"

static UnjagBuffer row_of(const void *samples, int count, UnjagSampleType type)
{
    return (UnjagBuffer){
        .data = {samples, samples}, .width = count, .height = 50, .type = type, .bits = 16};
}

static int16_t depth_of(float value, UnjagDepthScale scale)
{
    UnjagBuffer buffer = row_of(&value, 1, UNJAG_SAMPLE_FLOAT);
    UjBufferDsp dsp;
    int16_t depth;

    buffer.depth_scale = scale;
    uj_buffer_dsp_init(&dsp, UJ_ISA_C);
    uj_read_depth(&dsp, &depth, &buffer, 0);
    return depth;
}

TEST(halves_are_read_exactly)
{
    static const uint16_t halves[] = {0x3c00, 0xc000, 0x7bff, 0x0001, 0x3555, 0x7c00, 0x7e00};
    const UnjagBuffer buffer = row_of(halves, UJ_COUNT(halves), UNJAG_SAMPLE_HALF);
    float v[UJ_COUNT(halves)];

    uj_read_floats(v, &buffer, 0, 0, 0, UJ_COUNT(halves), true);
    CHECK(v[0] == 1 && v[1] == -2 && v[2] == 65504 && v[3] == 0x1p-24f && v[4] == 0x1.554p-2f);
    CHECK(isinf(v[5]) && isnan(v[6]));
}

TEST(interleaved_and_swapped_integers_are_fractions)
{
    static const uint16_t words[] = {0x0080, 7, 0xffff, 7, 0x0100, 7};
    UnjagBuffer buffer = row_of(words, 3, UNJAG_SAMPLE_INTEGER);
    float v[3];

    buffer.step = 4;
    buffer.swapped = 1;
    uj_read_floats(v, &buffer, 0, 0, 0, 3, true);
    CHECK(v[0] == 0 && v[1] == 1 && v[2] == -1);
    uj_read_floats(v, &buffer, 0, 1, 0, 1, false);
    CHECK(v[0] == 1);
}

TEST(twice_as_far_is_the_same_step_on_every_depth_scale)
{
    for (int distance = 2; distance < 3000; distance += 1 + distance / 3) {
        const float d = (float)distance;

        CHECK_EQ(depth_of(2 * d, UNJAG_DEPTH_LINEAR) - depth_of(-d, UNJAG_DEPTH_LINEAR),
                 uj_depth_step(1));
        CHECK_EQ(depth_of(0.5f / d, UNJAG_DEPTH_REVERSED) - depth_of(1 / d, UNJAG_DEPTH_REVERSED),
                 uj_depth_step(1));
        CHECK_NEAR(depth_of(1 - 0.5f / d, UNJAG_DEPTH_DEVICE) -
                       depth_of(1 - 1 / d, UNJAG_DEPTH_DEVICE),
                   uj_depth_step(1), 1);
    }
}

TEST(nan_and_the_far_plane_are_far_away)
{
    for (int scale = 0; scale <= UNJAG_DEPTH_REVERSED; scale++)
        CHECK_EQ(depth_of(NAN, scale), UJ_DEPTH_FAR);
    CHECK_EQ(depth_of(INFINITY, UNJAG_DEPTH_LINEAR), UJ_DEPTH_FAR);
    CHECK_EQ(depth_of(1, UNJAG_DEPTH_DEVICE), UJ_DEPTH_FAR);
    CHECK_EQ(depth_of(0, UNJAG_DEPTH_REVERSED), UJ_DEPTH_FAR);
}

TEST(velocity_becomes_pixels_to_the_previous_frame)
{
    static const float samples[] = {0.5f, NAN, -INFINITY, 1e30f};
    static const struct {
        UnjagVelocityScale scale;
        float dx, dy;
    } cases[] = {
        {{.unit = UNJAG_VELOCITY_PIXELS}, -0.5f, -0.5f},
        {{.backward = 1, .gain = 8}, 4, 4},
        {{.unit = UNJAG_VELOCITY_SCREEN, .y_up = 1}, -2, 25},
        {{.unit = UNJAG_VELOCITY_NDC, .backward = 1, .y_up = 1}, 1, -12.5f},
    };
    UnjagBuffer buffer = row_of(samples, UJ_COUNT(samples), UNJAG_SAMPLE_FLOAT);
    int16_t dx[UJ_COUNT(samples)], dy[UJ_COUNT(samples)];
    UjBufferDsp dsp;

    uj_buffer_dsp_init(&dsp, UJ_ISA_C);
    for (int i = 0; i < UJ_COUNT(cases); i++) {
        test_case("case %d", i);
        buffer.velocity_scale = cases[i].scale;
        uj_read_velocity(&dsp, dx, &buffer, 0, 0, 9000);
        uj_read_velocity(&dsp, dy, &buffer, 1, 0, 9000);
        CHECK(dx[0] == cases[i].dx * UJ_VELOCITY_STEPS && dy[0] == cases[i].dy * UJ_VELOCITY_STEPS);
        CHECK(dx[1] == 0 && dy[2] == 0 && abs(dx[3]) == 9000);
    }
}

TEST(the_first_hundred_ids_stay_apart_as_floats)
{
    float samples[100];
    int16_t ids[UJ_COUNT(samples)];
    UnjagBuffer buffer = row_of(samples, UJ_COUNT(samples), UNJAG_SAMPLE_FLOAT);

    for (int i = 0; i < UJ_COUNT(samples); i++)
        samples[i] = (float)i;
    buffer.data[1] = NULL;
    uj_read_id(ids, &buffer, 0);
    for (int i = 0; i < UJ_COUNT(ids); i++)
        for (int j = 0; j < i; j++)
            CHECK(ids[i] != ids[j]);
}
