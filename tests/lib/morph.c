/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What sets each variant of MLAA apart. Expected values are areas of trapezoids. */

#include <errno.h>
#include <math.h>

#include "drawing.h"

#define CLOSE 0.003

static UnjagMorphParams mlaa(UnjagMlaaPreset preset)
{
    UnjagMorphParams params;

    CHECK_EQ(unjag_mlaa_defaults(&params, preset), 0);
    return params;
}

static UnjagMorphParams unbounded_jimenez(void)
{
    UnjagMorphParams params = mlaa(UNJAG_MLAA_JIMENEZ);

    params.search = 0;
    return params;
}

/* White below two steps down, `length` apart, so that a Z lies between rows 3 and 4 from x = 4. */
static Drawing z_shape(int length, double dark, double bright)
{
    const Drawing d = drawing_new(length + 8, 8);

    drawing_fill(&d, 0, 0, length + 8, 8, dark);
    drawing_fill(&d, 0, 3, 4, 1, bright);
    drawing_fill(&d, 0, 4, length + 4, 1, bright);
    drawing_fill(&d, 0, 5, length + 8, 3, bright);
    return d;
}

static bool smooths(const UnjagMorphParams *params, Drawing src)
{
    const Drawing dst = run_morph(params, &src, NULL);

    return drawing_changes(&src, &dst) > 0;
}

TEST(a_z_of_any_length_gets_its_trapezoids)
{
    static const int lengths[] = {4, 10, 62, 64, 1000, UNJAG_MAX_SIZE - 8};

    for (int i = 0; i < UJ_COUNT(lengths); i++) {
        const int length = lengths[i];
        const Drawing src = z_shape(length, 0, 1);
        const Drawing dst = run_preset(MLAA, UNJAG_MLAA_RESHETOV, &src);

        for (int x = 0; x < length; x++) {
            const double height = 0.5 - (x + 0.5) / length;

            test_case("length %d, pixel %d", length, x);
            CHECK_NEAR(drawing_get(&dst, 4 + x, 3), fmax(height, 0), CLOSE);
            CHECK_NEAR(drawing_get(&dst, 4 + x, 4), 1 + fmin(height, 0), CLOSE);
        }
    }
}

TEST(the_middle_of_an_odd_z_gets_a_triangle_on_each_side)
{
    const Drawing src = z_shape(5, 0, 1), dst = run_preset(MLAA, UNJAG_MLAA_JIMENEZ, &src);

    CHECK_NEAR(drawing_get(&dst, 6, 3), 0.5 * 0.1 / 2, CLOSE);
    CHECK_NEAR(drawing_get(&dst, 6, 4), 1 - 0.5 * 0.1 / 2, CLOSE);
}

TEST(a_u_falls_from_both_ends_to_its_middle)
{
    const Drawing src = drawing_new(40, 8);

    drawing_fill(&src, 0, 4, 40, 4, 1);
    drawing_fill(&src, 15, 3, 10, 1, 1);

    const Drawing dst = run_preset(MLAA, UNJAG_MLAA_RESHETOV, &src);

    for (int x = 0; x < 10; x++)
        CHECK_NEAR(drawing_get(&dst, 15 + x, 3), 1 - fabs(x + 0.5 - 5) / 10, CLOSE);
}

TEST(an_l_slopes_to_its_far_end_for_reshetov_and_to_its_middle_for_jimenez)
{
    const Drawing src = drawing_new(16, 8);

    drawing_fill(&src, 0, 4, 16, 4, 1);
    drawing_fill(&src, 0, 3, 4, 1, 1);

    const Drawing whole = run_preset(MLAA, UNJAG_MLAA_RESHETOV, &src);
    const UnjagMorphParams jimenez = unbounded_jimenez();
    const Drawing half = run_morph(&jimenez, &src, NULL);

    /* The first pixel's blend is averaged with that of the step beside it. */
    for (int x = 1; x < 12; x++) {
        CHECK_NEAR(drawing_get(&whole, 4 + x, 3), 0.5 - (x + 0.5) / 24, CLOSE);
        CHECK_NEAR(drawing_get(&half, 4 + x, 3), fmax(0.5 - (x + 0.5) / 12, 0), CLOSE);
    }
}

TEST(a_bounded_search_takes_a_longer_run_for_one_that_ends_there)
{
    const Drawing src = z_shape(400, 0, 1);
    const Drawing jimenez = run_preset(MLAA, UNJAG_MLAA_JIMENEZ, &src);
    const Drawing saboteur = run_preset(MLAA, UNJAG_MLAA_SABOTEUR, &src);

    for (int x = 1; x < 200; x++) {
        const double triangle = x == 8 ? 1.0 / (8 * 17) : 0; /* in the middle of 17 pixels */

        CHECK_NEAR(drawing_get(&jimenez, 4 + x, 3), fmax(0.5 * (8 - x) / (x + 9), triangle), CLOSE);
        CHECK_NEAR(drawing_get(&saboteur, 4 + x, 3), fmax(0.5 * (63 - x) / (x + 64), 0), CLOSE);
    }
}

TEST(hybrid_spares_one_pixel_strokes_and_smooths_an_edge)
{
    const UnjagMorphParams hybrid = mlaa(UNJAG_MLAA_HYBRID), jimenez = mlaa(UNJAG_MLAA_JIMENEZ);
    const Drawing stroke = drawing_new(24, 12);

    for (int i = 0; i < 4; i++)
        drawing_fill(&stroke, 4 + 4 * i, 4 + i, 4, 1, 1);
    CHECK(smooths(&jimenez, stroke));
    CHECK(!smooths(&hybrid, stroke));
    CHECK(smooths(&hybrid, z_shape(8, 0, 1)));
}

TEST(a_relative_threshold_finds_in_the_dark_what_it_leaves_in_the_light)
{
    const UnjagMorphParams edge = mlaa(UNJAG_MLAA_EDGE), jimenez = mlaa(UNJAG_MLAA_JIMENEZ);

    CHECK(smooths(&edge, z_shape(8, 0.02, 0.08)));
    CHECK(!smooths(&edge, z_shape(8, 0.82, 0.88)));
    CHECK(!smooths(&jimenez, z_shape(8, 0.02, 0.08)));
}

TEST(splitting_ends_a_run_where_another_edge_meets_it)
{
    UnjagMorphParams params = unbounded_jimenez();
    const Drawing src = z_shape(12, 0, 1);

    drawing_fill(&src, 8, 0, 12, 4, 0.3);
    drawing_fill(&src, 16, 4, 4, 1, 0.3);

    const Drawing joined = run_morph(&params, &src, NULL);

    params.split = 1;

    const Drawing split = run_morph(&params, &src, NULL);

    CHECK_NEAR(drawing_get(&joined, 5, 3), 0.5 - 1.5 / 12, CLOSE);
    CHECK_NEAR(drawing_get(&split, 5, 3), 0.5 - 1.5 / 4, CLOSE);
}

TEST(adaptation_keeps_a_faint_edge_from_cutting_a_strong_one)
{
    const Drawing src = z_shape(12, 0, 1);

    drawing_fill(&src, 8, 0, 12, 4, 0.2);

    const Drawing dst = run_preset(SMAA, UNJAG_SMAA_MEDIUM, &src);

    CHECK_NEAR(drawing_get(&dst, 5, 3), 0.5 - 1.5 / 12, CLOSE);
}

TEST(rounding_scales_what_a_square_loses_at_its_corners)
{
    const Drawing src = drawing_new(20, 20);

    drawing_fill(&src, 5, 5, 10, 10, 1);

    const Drawing round = run_preset(SMAA, UNJAG_SMAA_MEDIUM, &src);
    const Drawing sharp = run_preset(SMAA, UNJAG_SMAA_HIGH, &src);

    CHECK_NEAR(drawing_get(&round, 6, 5), 1 - 0.35, CLOSE);
    CHECK_NEAR(drawing_get(&sharp, 6, 5), 1 - 0.35 / 4, CLOSE);
}

TEST(smaas_default_leaves_a_smooth_edge_nearly_as_it_is)
{
    const Drawing src = drawing_new(64, 24);
    UnjagSmaaParams params;
    double most[2] = {0};

    for (int y = 0; y < 24; y++)
        for (int x = 0; x < 64; x++)
            drawing_fill(&src, x, y, 1, 1, fmin(fmax((y - 2 - x / 3.3) / 1.5, 0), 1));
    CHECK_EQ(unjag_smaa_defaults(&params, UNJAG_SMAA_DEFAULT), 0);
    for (int i = 0; i < 2; i++, params.restraint = 0) {
        const Drawing dst = run_morph(&params, &src, NULL);

        for (int y = 0; y < 24; y++)
            for (int x = 0; x < 64; x++)
                most[i] = fmax(most[i], fabs(drawing_get(&dst, x, y) - drawing_get(&src, x, y)));
    }
    CHECK_NEAR(most[0], 0, 0.05);
    CHECK(most[0] < most[1] / 2);
}

/* No picture takes as little as the one budget, or as much as the other. */
TEST(the_threshold_rises_only_while_the_budget_is_missed)
{
    const Drawing src = z_shape(8, 0, 0.5), dst = drawing_new(16, 8);

    for (int is_missed = 0; is_missed < 2; is_missed++) {
        UnjagMorphParams params = mlaa(UNJAG_MLAA_HYBRID);
        UnjagFilter *filter;

        params.budget = is_missed ? 1e-9f : 1e9f;
        CHECK_EQ(unjag_mlaa_open(&filter, NULL, &src.format, &params), 0);
        for (int frame = 0; frame < 200; frame++)
            CHECK_EQ(unjag_filter(filter, &dst.picture, &src.picture, NULL), 0);
        unjag_close(&filter);
        CHECK_EQ(drawing_changes(&src, &dst) == 0, is_missed);
    }
}

static UnjagBuffer as_buffer(const Drawing *d)
{
    return (UnjagBuffer){.data = {d->picture.data[0]},
                         .stride = {d->picture.stride[0]},
                         .width = d->format.width,
                         .height = d->format.height,
                         .bits = 12};
}

static bool smooths_with(UnjagGeometry geometry, double contrast, Drawing side, bool is_depth)
{
    UnjagMorphParams params = mlaa(UNJAG_MLAA_JIMENEZ);
    const UnjagBuffer buffer = as_buffer(&side);
    const Drawing src = z_shape(8, 0.2, 0.2 + contrast);

    params.geometry = geometry;

    const Drawing dst = run_morph(
        &params, &src,
        &(UnjagSideInputs){.depth = is_depth ? &buffer : NULL, .id = is_depth ? NULL : &buffer});

    return drawing_changes(&src, &dst) > 0;
}

TEST(predication_finds_faint_geometry_and_leaves_texture)
{
    for (int is_depth = 0; is_depth < 2; is_depth++) {
        CHECK(smooths_with(UNJAG_GEOMETRY_PREDICATE, 0.07, z_shape(8, 0.4, 0.5), is_depth));
        CHECK(!smooths_with(UNJAG_GEOMETRY_PREDICATE, 0.15, z_shape(8, 0.4, 0.4), is_depth));
        CHECK(smooths_with(UNJAG_GEOMETRY_PREDICATE, 0.7, z_shape(8, 0.4, 0.4), is_depth));
    }
}

TEST(edges_from_geometry_ignore_colour)
{
    for (int is_depth = 0; is_depth < 2; is_depth++) {
        CHECK(smooths_with(UNJAG_GEOMETRY_EDGES, 0.01, z_shape(8, 0.4, 0.5), is_depth));
        CHECK(!smooths_with(UNJAG_GEOMETRY_EDGES, 0.7, z_shape(8, 0.4, 0.4), is_depth));
    }
}

TEST(a_depth_edge_is_a_share_of_the_distance)
{
    CHECK(smooths_with(UNJAG_GEOMETRY_EDGES, 0.5, z_shape(8, 0.10, 0.11), true));
    CHECK(!smooths_with(UNJAG_GEOMETRY_EDGES, 0.5, z_shape(8, 0.90, 0.91), true));
}

TEST(a_buffer_of_another_size_is_refused)
{
    const UnjagMorphParams params = mlaa(UNJAG_MLAA_DEFAULT);
    const Drawing src = z_shape(8, 0, 1), dst = drawing_new(16, 8), other = drawing_new(15, 8);
    const UnjagBuffer buffer = as_buffer(&other);
    UnjagFilter *filter;

    CHECK_EQ(unjag_mlaa_open(&filter, NULL, &src.format, &params), 0);
    CHECK_EQ(unjag_filter(filter, &dst.picture, &src.picture, &(UnjagSideInputs){.depth = &buffer}),
             -EINVAL);
    CHECK_EQ(unjag_filter(filter, &dst.picture, &src.picture, &(UnjagSideInputs){.id = &buffer}),
             -EINVAL);
    unjag_close(&filter);
}
