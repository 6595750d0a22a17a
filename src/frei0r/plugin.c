/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plugin.h"

#include <frei0r.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rgba/filter.h"

enum {
    STRENGTH,
    THRESHOLD,
    PRESET,
    NB_PARAMS
};

typedef struct Instance {
    /* Where its `threads` is set, MLT makes one instance as high as a strip of the frame, and calls
     * it for all strips at once. */
    pthread_mutex_t lock;

    RgbaSettings settings;
    RgbaFormat format;
    RgbaFilter filter;
    bool warned;

    /* Of the previous frame, and the usual step to the next. NaN until known. */
    double time, step;
    bool is_mixed; /* different pictures have come with that time */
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
        .name = plugin.name,
        .author = "unjag",
        .plugin_type = F0R_PLUGIN_TYPE_FILTER,
        .color_model = F0R_COLOR_MODEL_RGBA8888,
        .frei0r_version = FREI0R_MAJOR_VERSION,
        .major_version = UNJAG_VERSION_MAJOR,
        .minor_version = UNJAG_VERSION_MINOR,
        .num_params = NB_PARAMS,
        .explanation = plugin.explanation,
    };
}

void f0r_get_param_info(f0r_param_info_t *info, int index)
{
    const f0r_param_info_t params[NB_PARAMS] = {
        [STRENGTH] = {"strength", F0R_PARAM_DOUBLE, "Share of the change that is applied"},
        [THRESHOLD] = {"threshold", F0R_PARAM_DOUBLE,
                       "Contrast below which a pixel is left alone; 0 takes the preset's"},
        [PRESET] = {"preset", F0R_PARAM_STRING, plugin.preset_help},
    };

    if (index >= 0 && index < NB_PARAMS)
        *info = params[index];
}

f0r_instance_t f0r_construct(unsigned width, unsigned height)
{
    if (!width || !height || width > UNJAG_MAX_SIZE || height > UNJAG_MAX_SIZE ||
        width * height > UNJAG_MAX_PIXELS) {
        fprintf(stderr, "%s: sides must be 1 to %d pixels, and a frame at most %d\n", plugin.name,
                UNJAG_MAX_SIZE, UNJAG_MAX_PIXELS);
        return NULL;
    }

    Instance *s = malloc(sizeof(*s));

    if (!s)
        return NULL;
    *s = (Instance){
        .settings = {.method = plugin.method, .strength = 1},
        .format = {.width = width, .height = height, .depth = 8, .alpha = UNJAG_ALPHA_STRAIGHT},
        .time = NAN,
        .step = NAN,
    };
    if (pthread_mutex_init(&s->lock, NULL)) {
        free(s);
        return NULL;
    }
    return s;
}

void f0r_destruct(f0r_instance_t instance)
{
    Instance *s = instance;

    if (!s)
        return;
    rgba_close(&s->filter);
    pthread_mutex_destroy(&s->lock);
    free(s);
}

/* Hosts call for every frame, so a fault is told once. */
static void warn(Instance *s, const char *what, const char *detail)
{
    if (!s->warned)
        fprintf(stderr, "%s: %s: %s\n", plugin.name, what, detail);
    s->warned = true;
}

static int find_preset(Instance *s, const char *name)
{
    const int preset = name && *name ? rgba_find_preset(plugin.method, name) : 0;

    if (preset >= 0)
        return preset;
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

    pthread_mutex_lock(&s->lock);
    if (index == STRENGTH)
        s->settings.strength = fraction(param);
    else if (index == THRESHOLD)
        s->settings.threshold = fraction(param);
    else if (index == PRESET)
        s->settings.preset = find_preset(s, *(f0r_param_string *)param);
    pthread_mutex_unlock(&s->lock);
}

void f0r_get_param_value(f0r_instance_t instance, f0r_param_t param, int index)
{
    Instance *s = instance;

    pthread_mutex_lock(&s->lock);
    if (index == STRENGTH)
        *(f0r_param_double *)param = s->settings.strength;
    else if (index == THRESHOLD)
        *(f0r_param_double *)param = s->settings.threshold;
    else if (index == PRESET)
        *(const char **)param = plugin.method->presets[s->settings.preset];
    pthread_mutex_unlock(&s->lock);
}

/* Whether the history is this picture's own past.
 *
 * A paused editor draws the same picture again. Different pictures with one time may be strips,
 * which nothing tells apart, so none has a history and none leaves one.
 *
 * Time is in seconds, but in milliseconds from FFmpeg before 8, so a jump is judged against the
 * steps before it. One dropped frame is no seek, and a lower frame rate is soon learnt. */
static bool follows(Instance *s, double time, const RgbaFrame *frame)
{
    const double step = time - s->time;

    if (step == 0) {
        s->is_mixed = s->is_mixed || !rgba_is_repeat(&s->filter, frame);
        return !s->is_mixed;
    }

    const bool is_broken = s->is_mixed || step < 0 || step > 2.5 * s->step;

    if (step > 0)
        s->step = fmin(step, 2 * s->step);
    s->time = time;
    s->is_mixed = false;
    return !is_broken;
}

void f0r_update(f0r_instance_t instance, double time, const uint32_t *in, uint32_t *out)
{
    Instance *s = instance;
    const ptrdiff_t stride = 4 * s->format.width;
    const RgbaFrame frame = {(const uint8_t *)in, (uint8_t *)out, stride, stride};

    pthread_mutex_lock(&s->lock);
    if (plugin.method->forget && !follows(s, time, &frame))
        rgba_forget(&s->filter);

    const int error = rgba_run(&s->filter, &s->settings, &s->format, &frame);

    if (error) {
        warn(s, "frames pass unfiltered", strerror(-error));
        memmove(out, in, stride * s->format.height);
    }
    pthread_mutex_unlock(&s->lock);
}
