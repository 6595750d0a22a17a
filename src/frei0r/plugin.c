/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plugin.h"

#include <frei0r.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    STRENGTH,
    THRESHOLD,
    PRESET,
    NB_PARAMS
};

typedef struct Instance {
    Settings settings;
    UnjagFormat format;
    void *filter;
    bool warned;

    /* Planar copies of the host's packed frames, in one block. */
    UnjagPicture src, dst;
    size_t pixels;

    /* Of the previous frame, and the usual step to the next. NaN until known. */
    double time, step;
} Instance;

int f0r_init(void)
{
    return 1;
}

void f0r_deinit(void)
{
}

void f0r_get_plugin_info(f0r_plugin_info_t *info)
{
    *info = (f0r_plugin_info_t){
        .name = method.name,
        .author = "unjag",
        .plugin_type = F0R_PLUGIN_TYPE_FILTER,
        .color_model = F0R_COLOR_MODEL_RGBA8888,
        .frei0r_version = FREI0R_MAJOR_VERSION,
        .major_version = UNJAG_VERSION_MAJOR,
        .minor_version = UNJAG_VERSION_MINOR,
        .num_params = NB_PARAMS,
        .explanation = method.explanation,
    };
}

void f0r_get_param_info(f0r_param_info_t *info, int index)
{
    const f0r_param_info_t params[NB_PARAMS] = {
        [STRENGTH] = {"strength", F0R_PARAM_DOUBLE, "Share of the change that is applied"},
        [THRESHOLD] = {"threshold", F0R_PARAM_DOUBLE,
                       "Contrast below which a pixel is left alone; 0 takes the preset's"},
        [PRESET] = {"preset", F0R_PARAM_STRING, method.preset_help},
    };

    if (index >= 0 && index < NB_PARAMS)
        *info = params[index];
}

f0r_instance_t f0r_construct(unsigned width, unsigned height)
{
    if (!width || !height || width > UNJAG_MAX_SIZE || height > UNJAG_MAX_SIZE ||
        width * height > UNJAG_MAX_PIXELS) {
        fprintf(stderr, "%s: sides must be 1 to %d pixels, and a frame at most %d\n", method.name,
                UNJAG_MAX_SIZE, UNJAG_MAX_PIXELS);
        return NULL;
    }

    const size_t pixels = (size_t)width * height;
    Instance *s = pixels < SIZE_MAX / 16 ? malloc(sizeof(*s) + 8 * pixels) : NULL;

    if (!s)
        return NULL;
    *s = (Instance){
        .settings = {.strength = 1},
        .format = {.width = width, .height = height, .model = UNJAG_MODEL_GBR, .depth = 8},
        .pixels = pixels,
        .time = NAN,
        .step = NAN,
    };
    for (int i = 0; i < 4; i++) {
        s->src.data[i] = (uint8_t *)(s + 1) + i * pixels;
        s->dst.data[i] = s->src.data[i] + 4 * pixels;
        s->src.stride[i] = s->dst.stride[i] = width;
    }
    return s;
}

static void close_filter(Instance *s)
{
    UnjagFilter *single = s->filter;

    if (method.close)
        method.close(s->filter);
    else
        unjag_close(&single);
    s->filter = NULL;
}

void f0r_destruct(f0r_instance_t instance)
{
    if (instance)
        close_filter(instance);
    free(instance);
}

/* Hosts call for every frame, so a fault is told once. */
static void warn(Instance *s, const char *what, const char *detail)
{
    if (!s->warned)
        fprintf(stderr, "%s: %s: %s\n", method.name, what, detail);
    s->warned = true;
}

static int find_preset(Instance *s, const char *name)
{
    if (!name || !*name)
        return 0;
    for (int i = 0; method.presets[i]; i++)
        if (!strcmp(name, method.presets[i]))
            return i;
    warn(s, "unknown preset", name);
    return s->settings.preset;
}

static double fraction(const f0r_param_double *value)
{
    return fmin(fmax(*value, 0), 1);
}

void f0r_set_param_value(f0r_instance_t instance, f0r_param_t param, int index)
{
    Instance *s = instance;
    const Settings old = s->settings;

    if (index == STRENGTH)
        s->settings.strength = fraction(param);
    else if (index == THRESHOLD)
        s->settings.threshold = fraction(param);
    else if (index == PRESET)
        s->settings.preset = find_preset(s, *(f0r_param_string *)param);

    /* MLT sets every parameter before every frame. */
    if (s->settings.strength != old.strength || s->settings.threshold != old.threshold ||
        s->settings.preset != old.preset)
        close_filter(s);
}

void f0r_get_param_value(f0r_instance_t instance, f0r_param_t param, int index)
{
    const Instance *s = instance;

    if (index == STRENGTH)
        *(f0r_param_double *)param = s->settings.strength;
    else if (index == THRESHOLD)
        *(f0r_param_double *)param = s->settings.threshold;
    else if (index == PRESET)
        *(const char **)param = method.presets[s->settings.preset];
}

void apply_settings(UnjagCommon *common, const Settings *settings)
{
    common->strength = (float)settings->strength;
    if (settings->threshold > 0)
        common->threshold = (float)settings->threshold;
}

/* Returns whether any pixel is less than opaque. */
static bool unpack(const UnjagPicture *planar, const uint32_t *frame, size_t pixels)
{
    const uint8_t *restrict rgba = (const uint8_t *)frame;
    uint8_t *g = planar->data[0], *b = planar->data[1], *r = planar->data[2], *a = planar->data[3];
    uint8_t opaque = 255;

    for (size_t i = 0; i < pixels; i++) {
        r[i] = rgba[4 * i];
        g[i] = rgba[4 * i + 1];
        b[i] = rgba[4 * i + 2];
        a[i] = rgba[4 * i + 3];
        opaque &= rgba[4 * i + 3];
    }
    return opaque != 255;
}

static void pack(uint32_t *frame, const UnjagPicture *planar, const uint8_t *a, size_t pixels)
{
    uint8_t *restrict rgba = (uint8_t *)frame;
    const uint8_t *g = planar->data[0], *b = planar->data[1], *r = planar->data[2];

    for (size_t i = 0; i < pixels; i++) {
        rgba[4 * i] = r[i];
        rgba[4 * i + 1] = g[i];
        rgba[4 * i + 2] = b[i];
        rgba[4 * i + 3] = a[i];
    }
}

/* Time is in seconds, but in milliseconds from FFmpeg before 8, so a jump is judged against the
 * steps before it. One dropped frame is no seek, and a lower frame rate is soon learnt. */
static bool has_jumped(Instance *s, double time)
{
    const double step = time - s->time;
    const bool jumped = step <= 0 || step > 2.5 * s->step;

    if (step > 0)
        s->step = fmin(step, 2 * s->step);
    s->time = time;
    return jumped;
}

void f0r_update(f0r_instance_t instance, double time, const uint32_t *in, uint32_t *out)
{
    Instance *s = instance;

    /* Hosts give even opaque video an alpha channel, which is costly to filter. */
    if (unpack(&s->src, in, s->pixels) && !s->format.alpha) {
        s->format.alpha = UNJAG_ALPHA_STRAIGHT;
        close_filter(s);
    }
    if (method.run && has_jumped(s, time))
        close_filter(s);

    int error = s->filter ? 0 : method.open(&s->filter, &s->format, &s->settings);
    if (!error)
        error = method.run ? method.run(s->filter, &s->dst, &s->src)
                           : unjag_filter(s->filter, &s->dst, &s->src, NULL);
    if (error)
        warn(s, "frames pass unfiltered", strerror(-error));

    const UnjagPicture *result = error ? &s->src : &s->dst;
    pack(out, result, (s->format.alpha ? result : &s->src)->data[3], s->pixels);
}
