/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Straight edges at every whole degree, against the exact area under the line. */

#include <math.h>

#include "drawing.h"

#define SIZE   96
#define BORDER 16

/* The area of a pixel where a * x + b * y + c is positive, x and y from -1/2 to 1/2. */
static double area(double a, double b, double c)
{
    const double wide = fmax(fabs(a), fabs(b)), narrow = fmin(fabs(a), fabs(b));
    const double into = (wide + narrow) / 2 - fabs(c);
    const double cut = into <= 0       ? 0
                       : into < narrow ? into * into / (2 * wide * narrow)
                                       : (into - narrow / 2) / wide;

    return c > 0 ? 1 - cut : cut;
}

/* The RMS error that is left, as a share of the aliased picture's. */
static double error_left(Kind kind, int preset, int degrees)
{
    const double a = -sin(degrees * M_PI / 180), b = cos(degrees * M_PI / 180);
    const double c = 0.15 - (a + b) * (SIZE - 1) / 2;
    const Drawing src = drawing_new(SIZE, SIZE);
    double before = 0, after = 0;

    for (int y = 0; y < SIZE; y++)
        for (int x = 0; x < SIZE; x++)
            if (a * x + b * y + c > 0)
                drawing_fill(&src, x, y, 1, 1, 1);

    const Drawing dst = run_preset(kind, preset, &src);

    for (int y = BORDER; y < SIZE - BORDER; y++) {
        for (int x = BORDER; x < SIZE - BORDER; x++) {
            const double truth = area(a, b, a * x + b * y + c);

            if (fabs(a * x + b * y + c) > 3)
                continue;
            before += pow(drawing_get(&src, x, y) - truth, 2);
            after += pow(drawing_get(&dst, x, y) - truth, 2);
        }
    }
    test_free_all();
    return sqrt(after / before);
}

/* A picture does not show where in its pixels an exactly horizontal, vertical or diagonal edge
 * lies, so those are left out. Each other angle has eight mirror images, which must fare alike. */
static void check_every_degree(Kind kind, int preset, double worst, double mean)
{
    double sum = 0;

    for (int degrees = 1; degrees < 45; degrees++) {
        const double first = error_left(kind, preset, degrees);

        test_case("%d degrees", degrees);
        CHECK_NEAR(first, 0, worst);
        sum += first;
        for (int image = 1; image < 8; image++) {
            const int angle = (image + 1) / 2 * 90 + (image & 1 ? -degrees : degrees);

            test_case("%d and %d degrees", degrees, angle);
            CHECK_NEAR(error_left(kind, preset, angle), first, 0.002);
        }
    }
    test_case("the mean");
    CHECK_NEAR(sum / 44, 0, mean);
}

TEST(dlaa_nears_the_true_area_at_every_degree_and_favours_no_direction)
{
    check_every_degree(DLAA, UNJAG_DLAA_DEFAULT, 0.85, 0.5);
}

TEST(fxaa_nears_the_true_area_at_every_degree_and_favours_no_direction)
{
    check_every_degree(FXAA, UNJAG_FXAA_DEFAULT, 0.75, 0.42);
}

TEST(mlaa_nears_the_true_area_at_every_degree_and_favours_no_direction)
{
    check_every_degree(MLAA, UNJAG_MLAA_DEFAULT, 0.75, 0.42);
}

TEST(smaa_nears_the_true_area_at_every_degree_and_favours_no_direction)
{
    check_every_degree(SMAA, UNJAG_SMAA_DEFAULT, 0.5, 0.27);
}

TEST(every_preset_nears_the_true_area_of_a_shallow_edge)
{
    static const int nb_presets[] = {[DLAA] = 2, [FXAA] = 3, [MLAA] = 6, [SMAA] = 5};

    for (Kind kind = DLAA; kind <= SMAA; kind++) {
        for (int preset = 0; preset < nb_presets[kind]; preset++) {
            test_case("kind %d, preset %d", kind, preset);
            CHECK_NEAR(error_left(kind, preset, 5), 0, kind >= MLAA ? 0.15 : 0.6);
        }
    }
}

TEST(diagonals_halve_the_error_near_45_degrees)
{
    for (int degrees = 40; degrees < 45; degrees++)
        CHECK(error_left(SMAA, UNJAG_SMAA_ULTRA, degrees) <
              error_left(SMAA, UNJAG_SMAA_MEDIUM, degrees) / 2);
}

TEST(long_edges_are_what_dlaas_short_preset_leaves)
{
    CHECK(error_left(DLAA, UNJAG_DLAA_SHORT, 4) > 2 * error_left(DLAA, UNJAG_DLAA_DEFAULT, 4));
}
