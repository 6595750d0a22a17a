/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* DCAA's rules, and the three edge cases that its talk names. */

#include "lib.h"
#include "scene/dcaa.h"

static UjFragment gray(float light, float depth, unsigned mask)
{
    return (UjFragment){{light, light, light}, 1 / depth, (uint16_t)mask};
}

/* The fragments over a black background. */
static float shown(const UjFragment *fragments, int count, bool joins)
{
    const UjFragment background = {.mask = UJ_DCAA_FULL};
    UjDcaaPixel pixel = {background, background};

    for (int i = 0; i < count; i++)
        if (!joins || !uj_dcaa_join(&pixel, fragments[i]))
            uj_dcaa_insert(&pixel, fragments[i]);
    return uj_dcaa_resolve(&pixel).g;
}

TEST(the_nearer_fragment_hides_the_samples_it_shares)
{
    const UjFragment near = gray(1, 2, 0x00ff), far = gray(0.5f, 3, 0xfff0);

    for (int joins = 0; joins < 2; joins++) {
        CHECK_NEAR(shown((UjFragment[]){near, far}, 2, joins), 0.75, 1e-6);
        CHECK_NEAR(shown((UjFragment[]){far, near}, 2, joins), 0.75, 1e-6);
    }
}

TEST(a_fragment_evicts_the_farther_of_two_and_none_if_it_is_farthest)
{
    const UjFragment near = gray(1, 2, 0x000f), middle = gray(0.2f, 3, UJ_DCAA_FULL);
    const UjFragment far = gray(0.7f, 4, UJ_DCAA_FULL);

    for (int joins = 0; joins < 2; joins++) {
        CHECK_NEAR(shown((UjFragment[]){far, near, middle}, 3, joins), 0.4, 1e-6);
        CHECK_NEAR(shown((UjFragment[]){middle, near, far}, 3, joins), 0.4, 1e-6);
    }
}

TEST(a_triangle_that_touches_the_pixel_and_covers_no_sample_changes_nothing)
{
    const UjFragment fragments[] = {gray(1, 5, 0x00ff), gray(0.3f, 1, 0)};

    for (int joins = 0; joins < 2; joins++)
        CHECK_NEAR(shown(fragments, 2, joins), 0.5, 1e-6);
}

TEST(a_thin_triangle_with_no_majority_counts_for_its_samples)
{
    const UjFragment fragments[] = {gray(0.2f, 9, UJ_DCAA_FULL), gray(1, 1, 0x0410)};

    for (int joins = 0; joins < 2; joins++)
        CHECK_NEAR(shown(fragments, 2, joins), (2 * 1 + 14 * 0.2) / 16, 1e-6);
}

TEST(of_many_triangles_with_equal_coverage_the_talk_keeps_two_and_joining_keeps_all)
{
    const UjFragment quarters[] = {gray(0.1f, 4, 0xf000), gray(1, 1, 0x000f), gray(0.3f, 3, 0x0f00),
                                   gray(0.6f, 2, 0x00f0)};

    CHECK_NEAR(shown(quarters, 4, false), (1 + 0.6) / 2, 1e-6);
    CHECK_NEAR(shown(quarters, 4, true), (1 + 0.6 + 0.3 + 0.1) / 4, 1e-6);
}

TEST(a_wire_of_two_triangles_fills_the_pixel_unless_they_are_joined)
{
    const UjFragment wire[] = {gray(1, 7, 0x0003), gray(1, 7, 0x000c)};

    CHECK_NEAR(shown(wire, 2, false), 1, 1e-6);
    CHECK_NEAR(shown(wire, 2, true), 0.25, 1e-6);
}
