/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sources that show the tests' images, in each way that OBS's own sources do. */

#include <stdatomic.h>
#include <util/platform.h>

#include "rig.h"

static const char *const ids[] = {
    [SOURCE_TEXTURE] = "texture",
    [SOURCE_PLAIN] = "plain",
    [SOURCE_ASYNC] = "async",
    [SOURCE_SCENE] = "texture",
};

/* One source shows at a time. */
static gs_texture_t *texture;
static atomic_uint width, height, space;

static const char *get_name(void *unused)
{
    (void)unused;
    return "Test images";
}

static void *create(obs_data_t *settings, obs_source_t *source)
{
    (void)settings;
    return source;
}

static void destroy(void *source)
{
    (void)source;
    obs_enter_graphics();
    gs_texture_destroy(texture);
    texture = NULL;
    width = height = 0;
    obs_leave_graphics();
}

static uint32_t get_width(void *source)
{
    (void)source;
    return width;
}

static uint32_t get_height(void *source)
{
    (void)source;
    return height;
}

static enum gs_color_space get_space(void *source, size_t count,
                                     const enum gs_color_space *preferred)
{
    (void)source;
    (void)count;
    (void)preferred;
    return space;
}

static void draw_with_given_effect(void *source, gs_effect_t *effect)
{
    (void)source;
    (void)effect;
    gs_blend_state_push();
    gs_blend_function(GS_BLEND_ONE, GS_BLEND_INVSRCALPHA);
    if (texture)
        obs_source_draw(texture, 0, 0, 0, 0, false);
    gs_blend_state_pop();
}

static void draw_with_own_effect(void *source, gs_effect_t *unused)
{
    gs_effect_t *effect = obs_get_base_effect(OBS_EFFECT_DEFAULT);

    (void)unused;
    while (gs_effect_loop(effect, "Draw"))
        draw_with_given_effect(source, effect);
}

void sources_register(void)
{
    struct obs_source_info info = {
        .type = OBS_SOURCE_TYPE_INPUT, .get_name = get_name, .create = create, .destroy = destroy};

    info.id = ids[SOURCE_ASYNC];
    info.output_flags = OBS_SOURCE_ASYNC_VIDEO;
    obs_register_source(&info);

    info.id = ids[SOURCE_PLAIN];
    info.output_flags = OBS_SOURCE_VIDEO;
    info.get_width = get_width;
    info.get_height = get_height;
    info.video_render = draw_with_given_effect;
    obs_register_source(&info);

    info.id = ids[SOURCE_TEXTURE];
    info.output_flags = OBS_SOURCE_VIDEO | OBS_SOURCE_CUSTOM_DRAW | OBS_SOURCE_SRGB;
    info.video_render = draw_with_own_effect;
    info.video_get_color_space = get_space;
    obs_register_source(&info);
}

obs_source_t *source_new(SourceKind kind)
{
    obs_source_t *source = obs_source_create_private(ids[kind], "images", NULL);

    obs_source_set_async_unbuffered(source, true);
    return source;
}

void source_show(obs_source_t *source, const Image *image)
{
    if (obs_source_get_output_flags(source) & OBS_SOURCE_ASYNC) {
        obs_source_output_video(source, &(struct obs_source_frame){.data = {image->data},
                                                                   .linesize = {4 * image->width},
                                                                   .width = image->width,
                                                                   .height = image->height,
                                                                   .timestamp = os_gettime_ns(),
                                                                   .format = VIDEO_FORMAT_RGBA,
                                                                   .full_range = true});
        return;
    }
    obs_enter_graphics();
    gs_texture_destroy(texture);
    texture = NULL;
    if (image->width)
        texture = gs_texture_create(image->width, image->height,
                                    image->space == GS_CS_SRGB ? GS_RGBA : GS_RGBA32F, 1,
                                    &(const uint8_t *){image->data}, 0);
    width = image->width;
    height = image->height;
    space = image->space;
    obs_leave_graphics();
}
