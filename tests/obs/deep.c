/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sources of more than 8 bits. The GPU rounds as it likes, so the comparison has a tolerance. */

#include <math.h>

#include "rig.h"

#define WIDTH   96
#define HEIGHT  64
#define SAMPLES (4 * WIDTH * HEIGHT)
#define WHITE   (300 / 10000.) /* the rig's, as a share of PQ's peak */

/* ITU-R BT.2087 */
static const double to_bt2020[3][3] = {
    {0.6274, 0.3293, 0.0433}, {0.0691, 0.9195, 0.0114}, {0.0164, 0.0880, 0.8956}};

/* SMPTE ST 2084 */
static double pq(double light)
{
    const double y = pow(fmax(light, 0), 2610 / 16384.);

    return pow((3424 / 4096. + 2413 / 128. * y) / (1 + 2392 / 128. * y), 2523 / 32.);
}

/* The planes that the manual says the library is given. */
static UnjagPicture encode(const Image *image, const UnjagFormat *format)
{
    const UnjagPicture picture = picture_new(format);

    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        const float *rgb = (const float *)image->data + 4 * i;

        for (int c = 0; c < 3; c++) {
            const double *m = to_bt2020[c], wide = m[0] * rgb[0] + m[1] * rgb[1] + m[2] * rgb[2];
            const double code =
                format->light == UNJAG_LIGHT_PQ ? pq(wide * WHITE) : pow(rgb[c], 1 / 2.2);

            ((uint16_t *)picture.data[planes[c]])[i] = (uint16_t)lrint(65535 * code);
        }
    }
    return picture;
}

/* Those that differ by more than half a 10-bit code value. */
static int differences(const UnjagPicture *a, const UnjagPicture *b)
{
    int count = 0;

    for (int p = 0; p < 3; p++)
        for (int i = 0; i < WIDTH * HEIGHT; i++)
            count += abs(((uint16_t *)a->data[p])[i] - ((uint16_t *)b->data[p])[i]) > 32;
    return count;
}

/* OBS keeps deep colours as half floats, which have 11 significant bits. */
static float to_half(float value)
{
    int exponent;
    const float fraction = frexpf(value, &exponent);

    return ldexpf(rintf(ldexpf(fraction, 11)), exponent - 11);
}

/* A slanted edge between two colours, each with a ramp too gentle for 8 bits. */
static Image slanted_edge(enum gs_color_space space, const float colours[2][3])
{
    const Image image = image_new(WIDTH, HEIGHT, space);
    float *rgba = image.data;

    for (int i = 0; i < SAMPLES; i++) {
        const int x = i / 4 % WIDTH, y = i / 4 / WIDTH;

        rgba[i] = i % 4 == 3 ? 1 : to_half(colours[x > 3 * y - 40][i % 4] * (1 - (float)x / 2000));
    }
    return image;
}

static void check_deep(enum gs_color_space space, UnjagLight light, const float colours[2][3])
{
    const UnjagFormat format = {
        .width = WIDTH, .height = HEIGHT, .model = UNJAG_MODEL_GBR, .depth = 16, .light = light};
    const Image image = slanted_edge(space, colours);
    const UnjagPicture src = encode(&image, &format), result = picture_new(&format);

    library_run(&(Preset){"mlaa", "default", UNJAG_MLAA_DEFAULT}, 1, &format, &result, &src, 1);
    CHECK(differences(&result, &src) > WIDTH);

    rig_new_scene(SOURCE_TEXTURE, space);
    rig_add_filter("{\"threads\": 2}");
    for (int n = 0; n <= DELAY; n++) {
        const Image shown = rig_step(&image);
        const UnjagPicture encoded = encode(&shown, &format);

        test_case("frame %d", n);
        CHECK_EQ(differences(&encoded, n < DELAY ? &src : &result), 0);
    }
    CHECK_EQ(rig_complaints(), 0);
}

TEST(hdr_is_filtered_in_pq_and_keeps_its_highlights_and_gamut)
{
    check_deep(GS_CS_709_EXTENDED, UNJAG_LIGHT_PQ,
               (const float[2][3]){{6, 5, 3}, {-0.02f, 0.2f, 0.03f}});
}

TEST(ten_bit_sdr_keeps_its_depth)
{
    check_deep(GS_CS_SRGB_16F, UNJAG_LIGHT_GAMMA,
               (const float[2][3]){{0.9f, 0.8f, 0.5f}, {0.02f, 0.1f, 0.05f}});
}
