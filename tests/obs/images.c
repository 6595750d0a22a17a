/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The tests' pictures, and what the library makes of them without the plug-in. */

#include <string.h>

#include "rig.h"
#include "unjag_scene.h"

const int planes[4] = {2, 0, 1, 3};

static size_t image_size(const Image *image)
{
    return (image->space == GS_CS_SRGB ? 4 : 4 * sizeof(float)) * image->width * image->height;
}

Image image_new(int width, int height, enum gs_color_space space)
{
    Image image = {width, height, space, NULL};

    image.data = test_alloc(image_size(&image) + 1);
    return image;
}

bool images_equal(const Image *a, const Image *b)
{
    return a->width == b->width && image_size(a) == image_size(b) &&
           !memcmp(a->data, b->data, image_size(a));
}

UnjagPicture picture_new(const UnjagFormat *format)
{
    UnjagPicture picture;

    for (int p = 0; p < 4; p++) {
        picture.stride[p] = format->width * format->depth / 8;
        picture.data[p] = test_alloc(picture.stride[p] * format->height);
    }
    return picture;
}

static UnjagFormat byte_format(int width, int height)
{
    return (UnjagFormat){.width = width, .height = height, .model = UNJAG_MODEL_GBR, .depth = 8};
}

static Image to_image(const UnjagFormat *format, const UnjagPicture *picture)
{
    const Image image = image_new(format->width, format->height, GS_CS_SRGB);
    uint8_t *rgba = image.data;

    for (int i = 0; i < 4 * image.width * image.height; i++)
        rgba[i] = i % 4 == 3 && !format->alpha ? 255 : picture->data[planes[i % 4]][i / 4];
    return image;
}

Image *images_of_city(int width, int height, int count)
{
    const UnjagSceneParams params = {.width = width, .height = height, .step = 1 / 60.};
    const UnjagFormat format = byte_format(width, height);
    const UnjagPicture picture = picture_new(&format);
    Image *images = test_alloc(count * sizeof(*images));
    UnjagScene *scene;

    CHECK_EQ(unjag_scene_open(&scene, NULL, &params), 0);
    for (int n = 0; n < count; n++) {
        CHECK_EQ(unjag_scene_draw(scene, &picture, n), 0);
        images[n] = to_image(&format, &picture);
        CHECK(!n || !images_equal(&images[n], &images[n - 1]));
    }
    unjag_scene_close(&scene);
    return images;
}

#define OPEN(id, Params, opened)                                                                   \
    if (!strcmp(preset->filter, #id)) {                                                            \
        Params params;                                                                             \
                                                                                                   \
        CHECK_EQ(unjag_##id##_defaults(&params, preset->value), 0);                                \
        params.common.strength = strength;                                                         \
        CHECK_EQ(unjag_##id##_open(opened, NULL, format, &params), 0);                             \
    }

void library_run(const Preset *preset, float strength, const UnjagFormat *format,
                 const UnjagPicture *dst, const UnjagPicture *src, int count)
{
    UnjagFilter *filter = NULL;
    UnjagTaa *taa = NULL;

    OPEN(dlaa, UnjagDlaaParams, &filter)
    OPEN(fxaa, UnjagFxaaParams, &filter)
    OPEN(mlaa, UnjagMlaaParams, &filter)
    OPEN(smaa, UnjagSmaaParams, &filter)
    OPEN(taa, UnjagTaaParams, &taa)
    for (int n = 0; n < count; n++) {
        if (taa)
            CHECK(!unjag_taa_send(taa, &src[n], NULL) && !unjag_taa_receive(taa, &dst[n]));
        else
            CHECK_EQ(unjag_filter(filter, &dst[n], &src[n], NULL), 0);
    }
    unjag_close(&filter);
    unjag_taa_close(&taa);
}

Image *images_filtered(const Preset *preset, float strength, const Image *images, int count)
{
    UnjagFormat format = byte_format(images->width, images->height);
    UnjagPicture *src = test_alloc(2 * sizeof(*src) * count), *dst = src + count;
    Image *results = test_alloc(count * sizeof(*results));

    for (int n = 0; n < count; n++) {
        const uint8_t *rgba = images[n].data;

        src[n] = picture_new(&format);
        dst[n] = picture_new(&format);
        for (int i = 0; i < 4 * format.width * format.height; i++) {
            src[n].data[planes[i % 4]][i / 4] = rgba[i];
            if (i % 4 == 3 && rgba[i] < 255)
                format.alpha = UNJAG_ALPHA_PREMULTIPLIED;
        }
    }
    library_run(preset, strength, &format, dst, src, count);
    for (int n = 0; n < count; n++)
        results[n] = to_image(&format, &dst[n]);
    CHECK(!images_equal(results, images));
    return results;
}
