/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The filter as OBS sees it: its settings, and the dialog for them. Scene collections store the
 * filter's id and the settings' keys. */

#include <math.h>
#include <obs-module.h>
#include <stdio.h>
#include <string.h>
#include <util/platform.h>

#include "canvas.h"
#include "log.h"
#include "pipeline.h"

/* Each filter keeps its own preset. The first is the default. */
static const struct Choice {
    const RgbaMethod *method;
    const char *preset_key, *label;
} choices[] = {
    {&rgba_mlaa, "mlaa_preset", "MLAA: the best for a single frame"},
    {&rgba_dlaa, "dlaa_preset", "DLAA: the fastest"},
    {&rgba_fxaa, "fxaa_preset", "FXAA"},
    {&rgba_smaa, "smaa_preset", "SMAA: for clean diagonals"},
    {&rgba_taa, "taa_preset", "TAA: steadiest, and much slower"},
};

typedef struct Filter {
    obs_source_t *source;
    Pipeline *pipeline;
} Filter;

static const struct Choice *find_choice(obs_data_t *data)
{
    for (size_t i = 0; i < OBS_COUNTOF(choices); i++)
        if (!strcmp(obs_data_get_string(data, "filter"), choices[i].method->name))
            return &choices[i];
    return choices;
}

/* A saved collection may hold names from a later release. */
static void check_name(const Filter *f, obs_data_t *data, const char *key, const char *used)
{
    const char *name = obs_data_get_string(data, key);

    if (strcmp(name, used) != 0)
        filter_log(f->source, LOG_WARNING, "unknown %s '%s'; using %s", key, name, used);
}

static void update(void *opaque, obs_data_t *data)
{
    const Filter *f = opaque;
    const struct Choice *choice = find_choice(data);
    const RgbaMethod *method = choice->method;
    const int preset = rgba_find_preset(method, obs_data_get_string(data, choice->preset_key));
    const Settings settings = {
        .filter = {.method = method,
                   .preset = preset < 0 ? 0 : preset,
                   .strength = fmin(fmax(obs_data_get_double(data, "strength"), 0), 1)},
        .threads = (int)fmin(fmax((double)obs_data_get_int(data, "threads"), 1), MAX_THREADS),
    };

    check_name(f, data, "filter", method->name);
    check_name(f, data, choice->preset_key, method->presets[settings.filter.preset]);
    pipeline_configure(f->pipeline, &settings);
}

static void get_defaults(obs_data_t *data)
{
    /* Most of the processor is for the game and the encoder. */
    const int threads = os_get_logical_cores() / 4;

    obs_data_set_default_string(data, "filter", choices[0].method->name);
    for (size_t i = 0; i < OBS_COUNTOF(choices); i++)
        obs_data_set_default_string(data, choices[i].preset_key, choices[i].method->presets[0]);
    obs_data_set_default_double(data, "strength", 1);
    obs_data_set_default_int(data, "threads", threads < 1 ? 1 : threads > 4 ? 4 : threads);
}

static bool show_presets(obs_properties_t *properties, obs_property_t *changed, obs_data_t *data)
{
    (void)changed;
    for (size_t i = 0; i < OBS_COUNTOF(choices); i++)
        obs_property_set_visible(obs_properties_get(properties, choices[i].preset_key),
                                 &choices[i] == find_choice(data));
    return true;
}

static obs_property_t *add_list(obs_properties_t *properties, const char *key, const char *label)
{
    return obs_properties_add_list(properties, key, label, OBS_COMBO_TYPE_LIST,
                                   OBS_COMBO_FORMAT_STRING);
}

static obs_properties_t *get_properties(void *opaque)
{
    obs_properties_t *properties = obs_properties_create();
    obs_property_t *filters = add_list(properties, "filter", "Filter");
    char delay[128];

    (void)opaque;
    obs_property_set_modified_callback(filters, show_presets);
    for (size_t i = 0; i < OBS_COUNTOF(choices); i++) {
        obs_property_t *presets = add_list(properties, choices[i].preset_key, "Preset");

        obs_property_list_add_string(filters, choices[i].label, choices[i].method->name);
        for (const char *const *name = choices[i].method->presets; *name; name++)
            obs_property_list_add_string(presets, *name, *name);
    }
    obs_properties_add_float_slider(properties, "strength", "Strength", 0, 1, 0.01);
    obs_properties_add_int(properties, "threads", "Threads", 1, MAX_THREADS, 1);
    snprintf(delay, sizeof(delay), "Delays the picture by %d frames (%.0f ms), and not the sound.",
             DELAY, DELAY * (double)obs_get_frame_interval_ns() / 1e6);
    obs_properties_add_text(properties, "delay", delay, OBS_TEXT_INFO);
    return properties;
}

static const char *get_name(void *unused)
{
    (void)unused;
    return "Anti-aliasing (unjag)";
}

static void *create(obs_data_t *data, obs_source_t *source)
{
    Filter f = {source, pipeline_create(source)};

    if (!f.pipeline)
        return NULL;
    update(&f, data);
    return bmemdup(&f, sizeof(f));
}

static void destroy(void *opaque)
{
    pipeline_destroy(((Filter *)opaque)->pipeline);
    bfree(opaque);
}

static void tick(void *opaque, float seconds)
{
    (void)seconds;
    pipeline_tick(((Filter *)opaque)->pipeline);
}

static void render(void *opaque, gs_effect_t *effect)
{
    (void)effect;
    pipeline_render(((Filter *)opaque)->pipeline);
}

/* libobs converts from it to any that is preferred. */
static enum gs_color_space get_color_space(void *opaque, size_t count,
                                           const enum gs_color_space *preferred)
{
    (void)count;
    (void)preferred;
    return canvas_space(((Filter *)opaque)->source);
}

OBS_DECLARE_MODULE()

const char *obs_module_name(void)
{
    return "unjag";
}

const char *obs_module_description(void)
{
    return "Anti-aliasing for any source";
}

bool obs_module_load(void)
{
    static const struct obs_source_info info = {
        .id = "unjag",
        .type = OBS_SOURCE_TYPE_FILTER,
        .output_flags = OBS_SOURCE_VIDEO | OBS_SOURCE_SRGB,
        .get_name = get_name,
        .create = create,
        .destroy = destroy,
        .update = update,
        .get_defaults = get_defaults,
        .get_properties = get_properties,
        .video_tick = tick,
        .video_render = render,
        .video_get_color_space = get_color_space,
    };

    obs_register_source(&info);
    blog(LOG_INFO, "[unjag] version %s, with %s", unjag_version(), unjag_instruction_set(NULL));
    return true;
}
