/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "rig.h"

#include <math.h>
#include <obs-nix-platform.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <util/dstr.h>
#include <util/threading.h>
#include <X11/Xlib.h>

#define PATIENCE_MS 120000 /* only so that a hang ends */

Rig rig;

static os_event_t *may_draw, *has_drawn;
static atomic_bool runs_freely = true;
static enum gs_color_space canvas_space = GS_CS_SRGB;

static pthread_mutex_t log_lock = PTHREAD_MUTEX_INITIALIZER;
static struct dstr log_text;
static atomic_int complaints;

static void keep_log(int level, const char *format, va_list args, void *unused)
{
    char line[1024];

    (void)unused;
    vsnprintf(line, sizeof(line), format, args);
    complaints += level <= LOG_ERROR || (level <= LOG_WARNING && strstr(line, "[unjag"));
    if (level <= LOG_ERROR)
        fprintf(stderr, "libobs: %s\n", line);
    pthread_mutex_lock(&log_lock);
    dstr_catf(&log_text, "%s\n", line);
    pthread_mutex_unlock(&log_lock);
}

int rig_logged(const char *text)
{
    int count = 0;

    pthread_mutex_lock(&log_lock);
    for (const char *at = log_text.array; at && (at = strstr(at, text)); at++)
        count++;
    pthread_mutex_unlock(&log_lock);
    return count;
}

int rig_complaints(void)
{
    return complaints;
}

/* libobs calls this at the start of a frame, without the graphics context. */
static void wait_for_test(void *unused, float seconds)
{
    (void)unused;
    (void)seconds;
    if (!runs_freely) {
        os_event_signal(has_drawn);
        os_event_wait(may_draw);
    }
}

static void wait_for_frame(void)
{
    if (os_event_timedwait(has_drawn, PATIENCE_MS)) {
        puts("FAIL the graphics thread has stalled");
        exit(1);
    }
}

void rig_run_freely(bool is_free)
{
    if (atomic_exchange(&runs_freely, is_free) == is_free)
        return;
    if (is_free)
        os_event_signal(may_draw);
    else
        wait_for_frame();
}

static void require(bool condition, const char *what)
{
    if (!condition) {
        fprintf(stderr, "%scannot %s\n", log_text.array ? log_text.array : "", what);
        exit(2);
    }
}

static void reset_video(enum gs_color_space space)
{
    struct obs_video_info video = {
        .graphics_module = "libobs-opengl.so.1",
        .fps_num = 1000,
        .fps_den = 1,
        .base_width = CANVAS_WIDTH,
        .base_height = CANVAS_HEIGHT,
        .output_width = CANVAS_WIDTH,
        .output_height = CANVAS_HEIGHT,
        .output_format = space == GS_CS_SRGB ? VIDEO_FORMAT_NV12 : VIDEO_FORMAT_P010,
        .gpu_conversion = true,
        .colorspace = space == GS_CS_709_EXTENDED ? VIDEO_CS_2100_PQ : VIDEO_CS_709,
        .range = VIDEO_RANGE_PARTIAL,
        .scale_type = OBS_SCALE_BILINEAR,
    };

    rig_run_freely(true);
    require(obs_reset_video(&video) == OBS_VIDEO_SUCCESS, "start OBS's video");
    obs_set_video_levels(300, 1000);
    canvas_space = space;
}

void rig_start(const char *plugin)
{
    Display *display = XOpenDisplay(NULL);
    obs_module_t *module;

    base_set_log_handler(keep_log, NULL);
    require(display, "open an X display");
    obs_set_nix_platform(OBS_NIX_PLATFORM_X11_EGL);
    obs_set_nix_platform_display(display);
    require(obs_startup("en-US", NULL, NULL), "start libobs");
    require(!os_event_init(&may_draw, OS_EVENT_TYPE_AUTO) &&
                !os_event_init(&has_drawn, OS_EVENT_TYPE_AUTO),
            "make an event");
    reset_video(GS_CS_SRGB);
    require(obs_open_module(&module, plugin, "") == MODULE_SUCCESS && obs_init_module(module),
            "load the plug-in");
    sources_register();
    obs_add_tick_callback(wait_for_test, NULL);
}

static void do_nothing(void *unused)
{
    (void)unused;
}

void rig_finish_destroying(void)
{
    /* A scene that is destroyed releases its sources, and they their filters. */
    for (int depth = 0; depth < 4; depth++)
        obs_queue_task(OBS_TASK_DESTROY, do_nothing, NULL, true);
}

static void remove_scene(void)
{
    threads_thaw();
    obs_set_output_source(0, NULL);
    obs_scene_release(rig.scene);
    obs_source_release(rig.source);
    obs_source_release(rig.input);
    rig = (Rig){0};
    rig_finish_destroying();
}

void rig_stop(void)
{
    remove_scene();
    rig_run_freely(true);
    obs_shutdown();
}

void rig_new_scene(SourceKind kind, enum gs_color_space space)
{
    rig_run_freely(false);
    remove_scene();
    if (space != canvas_space)
        reset_video(space);
    rig_run_freely(false);

    rig.input = source_new(kind);
    if (kind == SOURCE_SCENE) {
        obs_scene_t *inner = obs_scene_create_private("inner");

        obs_scene_add(inner, rig.input);
        rig.source = obs_scene_get_source(inner);
    } else {
        rig.source = obs_source_get_ref(rig.input);
    }
    rig.scene = obs_scene_create_private("scene");
    rig.item = obs_scene_add(rig.scene, rig.source);
    obs_set_output_source(0, obs_scene_get_source(rig.scene));

    pthread_mutex_lock(&log_lock);
    dstr_copy(&log_text, "\n");
    complaints = 0;
    pthread_mutex_unlock(&log_lock);
}

obs_source_t *rig_add_filter(const char *settings)
{
    obs_data_t *data = obs_data_create_from_json(settings);
    obs_source_t *filter = obs_source_create_private("unjag", "smooth", data);

    obs_data_release(data);
    obs_source_filter_add(rig.source, filter);
    obs_source_release(filter);
    return filter;
}

void rig_update(obs_source_t *filter, const char *settings)
{
    obs_data_t *data = obs_data_create_from_json(settings);

    obs_source_update(filter, data);
    obs_data_release(data);
}

static float from_half(uint16_t half)
{
    const int exponent = half >> 10 & 31, fraction = half & 1023;
    const float size = exponent ? ldexpf(1024 + fraction, exponent - 25) : ldexpf(fraction, -24);

    return half >> 15 ? -size : size;
}

static void copy_row(const Image *image, int y, const void *row, enum gs_color_format format)
{
    for (int i = 0, at = 4 * y * image->width; i < 4 * image->width; i++, at++) {
        const int swapped = format == GS_BGRA && i % 2 == 0 ? i ^ 2 : i;

        if (format == GS_RGBA16F)
            ((float *)image->data)[at] = from_half(((const uint16_t *)row)[i]);
        else
            ((uint8_t *)image->data)[at] = ((const uint8_t *)row)[swapped];
    }
}

static Image read_canvas(int width, int height)
{
    const Image image = image_new(width, height, canvas_space);
    uint8_t *data;
    uint32_t stride;

    obs_enter_graphics();

    gs_texture_t *canvas = obs_get_main_texture();
    const enum gs_color_format format = gs_texture_get_color_format(canvas);
    gs_stagesurf_t *surface = gs_stagesurface_create(CANVAS_WIDTH, CANVAS_HEIGHT, format);

    gs_stage_texture(surface, canvas);
    require(gs_stagesurface_map(surface, &data, &stride), "read the canvas");
    for (int y = 0; y < height; y++)
        copy_row(&image, y, data + y * stride, format);
    gs_stagesurface_unmap(surface);
    gs_stagesurface_destroy(surface);
    obs_leave_graphics();
    return image;
}

Image rig_step(const Image *image)
{
    source_show(rig.input, image);
    os_event_signal(may_draw);
    wait_for_frame();
    threads_wait_until_idle();
    return read_canvas(image->width, image->height);
}
