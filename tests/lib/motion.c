/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The estimator against motion that is known because the pictures are drawn from it. */

#include <math.h>
#include <string.h>

#include "lib.h"
#include "motion/events.h"

/* The second picture shows at (x, y) plus this what the first shows at (x, y). */
typedef struct Move {
    double x, y;
    double zoom, turn; /* about the middle; shares of the distance from it */
} Move;

typedef double Scene(double x, double y);

typedef struct Rig {
    UjHost host;
    UjMotion motion;
    UnjagFormat format;
    UnjagPicture picture[2];
    UjPyramid pyramid[2];
    UjField field;
} Rig;

static double lattice(int x, int y)
{
    uint32_t h = (uint32_t)x * 0x9e3779b1u ^ (uint32_t)y * 0x85ebca77u;

    h = (h ^ h >> 15) * 0x2c1b3c6du;
    return (double)((h ^ h >> 13) & 0xffff) / 0xffff - 0.5;
}

static double value_noise(double x, double y)
{
    const int ix = (int)(x + 4096), iy = (int)(y + 4096);
    const double fx = x + 4096 - ix, fy = y + 4096 - iy;
    const double u = fx * fx * (3 - 2 * fx), v = fy * fy * (3 - 2 * fy);

    return (lattice(ix, iy) * (1 - u) + lattice(ix + 1, iy) * u) * (1 - v) +
           (lattice(ix, iy + 1) * (1 - u) + lattice(ix + 1, iy + 1) * u) * v;
}

static double texture(double x, double y)
{
    return 128 + 60 * value_noise(x / 3, y / 3) + 70 * value_noise(x / 13, y / 13) +
           80 * value_noise(x / 61, y / 61);
}

static double other_texture(double x, double y)
{
    return texture(y + 1000, x - 700);
}

/* A step every 16 pixels, which slides 16 times as fast as the stripes move. */
static double stripes(double x, double y)
{
    return texture(x, y) / 4 + (fmod(y + x / 16 + 1000, 14) < 7 ? 40 : 160);
}

static void vector_at(const Rig *rig, Move m, double x, double y, double v[2])
{
    x -= rig->format.width / 2.0;
    y -= rig->format.height / 2.0;
    v[0] = m.x + m.zoom * x - m.turn * y;
    v[1] = m.y + m.zoom * y + m.turn * x;
}

static void draw(const Rig *rig, int which, Scene *scene, Move move)
{
    for (int y = 0; y < rig->format.height; y++) {
        for (int x = 0; x < rig->format.width; x++) {
            double v[2];

            vector_at(rig, move, x, y, v);
            uj_picture_row(&rig->picture[which], 0, y)[x] =
                (uint8_t)(scene(x + v[0], y + v[1]) + 0.5);
        }
    }
}

static Rig *rig_new(int width, int height, const UnjagHost *host, Scene *scene, Move move)
{
    Rig *rig = test_alloc(sizeof(*rig));

    rig->format = format_named("gray", width, height);
    CHECK_EQ(uj_host_init(&rig->host, host), 0);
    uj_motion_init(&rig->motion, &rig->host, &rig->format);
    rig->field = uj_alloc_field(&rig->host, width, height);
    for (int i = 0; i < 2; i++) {
        rig->picture[i] = picture_new(&rig->format, LAYOUT_PLAIN);
        rig->pyramid[i] = uj_alloc_pyramid(&rig->motion, rig->motion.levels);
        draw(rig, i, scene, i ? (Move){0} : move);
    }
    CHECK(!rig->host.out_of_memory);
    return rig;
}

static void estimate(Rig *rig, const UjField *hints)
{
    for (int i = 0; i < 2; i++)
        uj_pyramid_build(&rig->motion, &rig->pyramid[i], &rig->picture[i]);
    uj_motion_estimate(&rig->motion, &rig->field, &rig->pyramid[0], &rig->pyramid[1], hints,
                       UJ_EFFORT_NORMAL);
}

static UjEvent classify(Rig *rig)
{
    UjEvents events;

    uj_events_init(&events, &rig->motion, false);
    return uj_classify(&events, &rig->field, uj_coarse_field(&rig->motion, &rig->field));
}

/* In pixels, over the cells of `area` (all, if it is empty) that stay inside the picture. */
static double mean_error(const Rig *rig, Move move, UnjagRect area)
{
    const UjField *f = &rig->field;
    const int width = rig->format.width, height = rig->format.height;
    double sum = 0;
    int count = 0;

    if (!area.width)
        area = (UnjagRect){0, 0, width, height};
    for (int y = area.y; y < area.y + area.height; y += UJ_CELL) {
        for (int x = area.x; x < area.x + area.width; x += UJ_CELL) {
            const ptrdiff_t i = y / UJ_CELL * f->stride + x / UJ_CELL;
            double v[2];

            vector_at(rig, move, x + 3.5, y + 3.5, v);
            if (x + v[0] < 0 || y + v[1] < 0 || x + v[0] > width - UJ_CELL ||
                y + v[1] > height - UJ_CELL)
                continue;
            sum += hypot((double)f->x[i] / UJ_SUBPEL - v[0], (double)f->y[i] / UJ_SUBPEL - v[1]);
            count++;
        }
    }
    return sum / count;
}

static double error_of(int width, int height, Scene *scene, Move move)
{
    Rig *rig = rig_new(width, height, NULL, scene, move);

    test_case("pan %g, %g, zoom %g, turn %g", move.x, move.y, move.zoom, move.turn);
    estimate(rig, NULL);

    const double error = mean_error(rig, move, (UnjagRect){0});

    CHECK(classify(rig) != UJ_EVENT_CUT);
    uj_host_free(&rig->host);
    return error;
}

static void paste(const Rig *rig, int which, Scene *scene, UnjagRect r)
{
    for (int y = 0; y < r.height; y++)
        for (int x = 0; x < r.width; x++)
            uj_picture_row(&rig->picture[which], 0, r.y + y)[r.x + x] = (uint8_t)scene(x, y);
}

TEST(textured_pan_is_found_to_a_twentieth_of_a_pixel)
{
    static const Move pans[] = {{.x = 0.3}, {.x = -1.5, .y = 0.5}, {.x = 7.25, .y = -3.6}};

    for (int i = 0; i < UJ_COUNT(pans); i++)
        CHECK_NEAR(error_of(320, 184, texture, pans[i]), 0, 0.05);
}

TEST(pan_of_64_pixels_at_1080p_is_found)
{
    CHECK_NEAR(error_of(1920, 1080, texture, (Move){.x = -64.4, .y = 30.7}), 0, 0.05);
}

TEST(forward_motion_and_rotation_are_followed)
{
    CHECK_NEAR(error_of(320, 184, texture, (Move){.zoom = 0.04}), 0, 0.15);
    CHECK_NEAR(error_of(320, 184, texture, (Move){.x = 2, .turn = 0.035}), 0, 0.15);
}

TEST(vectors_follow_an_edge_and_not_its_steps)
{
    Rig *rig = rig_new(320, 184, NULL, stripes, (Move){.y = 0.5});
    const UjField *f = &rig->field;
    const int cells = f->width * (f->height - 1); /* the last row leaves the picture */
    double along = 0, across = 0;

    estimate(rig, NULL);
    for (int n = 0; n < cells; n++) {
        const ptrdiff_t i = n / f->width * f->stride + n % f->width;
        const double x = (double)f->x[i] / UJ_SUBPEL, y = (double)f->y[i] / UJ_SUBPEL;

        along += fabs(x) / cells;
        across += fabs(y + x / 16 - 0.5) / cells;
    }
    uj_host_free(&rig->host);

    /* The steps move 8 pixels along it, where only a faint texture tells that nothing else does. */
    CHECK_NEAR(along, 0, 8 / 5.0);
    /* Across it, a field of zeros would be off by the whole half pixel. */
    CHECK_NEAR(across, 0, 0.125);
}

TEST(still_hud_is_kept_apart_from_the_scene)
{
    const Move pan = {.x = 9.5, .y = 2.25};
    const UnjagRect hud = {96, 64, 96, 24};
    Rig *rig = rig_new(320, 184, NULL, texture, pan);

    paste(rig, 0, other_texture, hud);
    paste(rig, 1, other_texture, hud);
    estimate(rig, NULL);
    CHECK_NEAR(mean_error(rig, (Move){0}, hud), 0, 0.15);
    CHECK_NEAR(mean_error(rig, pan, (UnjagRect){96, 88, 96, 16}), 0, 0.2);
    uj_host_free(&rig->host);
}

TEST(what_has_no_match_has_no_confidence)
{
    Rig *rig = rig_new(320, 184, NULL, texture, (Move){.x = 20});
    const UjField *f = &rig->field;
    int hidden = 0;

    paste(rig, 0, other_texture, (UnjagRect){96, 64, 64, 64});
    estimate(rig, NULL);
    for (int n = 0; n < 64; n++)
        hidden += f->confidence[(8 + n / 8) * f->stride + 12 + n % 8];
    CHECK_NEAR(hidden / 64.0 / UJ_ONE, 0, 0.15);
    for (int row = 0; row < f->height; row++) {
        CHECK(f->confidence[row * f->stride + 4] > UJ_Q15(0.9));
        CHECK(f->confidence[row * f->stride + f->width - 1] < UJ_Q15(0.5));
    }
    uj_host_free(&rig->host);
}

TEST(unrelated_pictures_are_a_cut)
{
    Rig *rig = rig_new(320, 184, NULL, texture, (Move){0});

    draw(rig, 1, other_texture, (Move){0});
    estimate(rig, NULL);
    CHECK_EQ(classify(rig), UJ_EVENT_CUT);
    uj_host_free(&rig->host);
}

static UjField uniform_hints(Rig *rig, int x, int y)
{
    const UjField hints = uj_alloc_field(&rig->host, rig->format.width, rig->format.height);

    for (int i = 0; i < hints.height * hints.stride; i++) {
        hints.x[i] = (int16_t)(x * UJ_SUBPEL);
        hints.y[i] = (int16_t)(y * UJ_SUBPEL);
        hints.confidence[i] = UJ_ONE;
    }
    return hints;
}

TEST(hints_reach_beyond_the_search)
{
    const Move pan = {.x = 120.5};
    Rig *rig = rig_new(320, 184, NULL, texture, pan);
    const UjField hints = uniform_hints(rig, 120, 0);

    estimate(rig, NULL);
    CHECK(mean_error(rig, pan, (UnjagRect){0}) > 10);
    estimate(rig, &hints);
    CHECK_NEAR(mean_error(rig, pan, (UnjagRect){0}), 0, 0.15);
    uj_host_free(&rig->host);
}

TEST(wrong_hints_do_no_harm)
{
    const Move pan = {.x = 5.5, .y = -2.25};
    Rig *rig = rig_new(320, 184, NULL, texture, pan);
    const UjField hints = uniform_hints(rig, -11, 17);

    estimate(rig, &hints);
    CHECK_NEAR(mean_error(rig, pan, (UnjagRect){0}), 0, 0.05);
    uj_host_free(&rig->host);
}

TEST(threads_and_instruction_sets_give_the_same_field)
{
    const Move move = {.x = 3.3, .zoom = 0.03};
    const UnjagHost plain = host_plain_c(), threaded = host_with_vectors(host_threaded(7), true);
    Rig *a = rig_new(333, 217, &plain, stripes, move);
    Rig *b = rig_new(333, 217, &threaded, stripes, move);

    estimate(a, NULL);
    estimate(b, NULL);
    for (int row = 0; row < a->field.height; row++) {
        const ptrdiff_t i = row * a->field.stride;
        const size_t size = a->field.width * sizeof(int16_t);

        CHECK(!memcmp(a->field.x + i, b->field.x + i, size));
        CHECK(!memcmp(a->field.y + i, b->field.y + i, size));
        CHECK(!memcmp(a->field.confidence + i, b->field.confidence + i, size));
    }
    uj_host_free(&a->host);
    uj_host_free(&b->host);
}
