/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The options that anti-aliasing filters share, and what they mean to the library. */

#ifndef AVFILTER_UNJAG_OPTIONS_H
#define AVFILTER_UNJAG_OPTIONS_H

#include <unjag.h>

#include "unjag_compat.h"

#define UNJAG_FLAGS         (AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_FILTERING_PARAM)
#define UNJAG_RUNTIME_FLAGS (UNJAG_FLAGS | AV_OPT_FLAG_RUNTIME_PARAM)

/* An option that the preset governs has this as its default and as its minimum. */
#define UNJAG_BY_PRESET (-1)

/* Replaces the preset's parameter if the user gave the option. */
#define UNJAG_OVERRIDE(parameter, option)                                                          \
    ((option) == UNJAG_BY_PRESET ? (void)0 : (void)((parameter) = (option)))

/* Rows of an option table, which commands may change. The constants of UNJAG_CHOICE follow it and
 * give its name as their `option`. */
/* clang-format off */
#define UNJAG_CHOICE(name, help, offset, initial, max) \
    {name, help, offset, AV_OPT_TYPE_INT, {.i64 = (initial)}, FFMIN(initial, 0), max, UNJAG_RUNTIME_FLAGS, .unit = name}
#define UNJAG_CONST(option, name, help, value) \
    {name, help, 0, AV_OPT_TYPE_CONST, {.i64 = (value)}, 0, 0, UNJAG_RUNTIME_FLAGS, .unit = option}
#define UNJAG_PRESET_FLOAT(name, help, offset, max) \
    {name, help " (-1: the preset's)", offset, AV_OPT_TYPE_FLOAT, {.dbl = UNJAG_BY_PRESET}, UNJAG_BY_PRESET, max, UNJAG_RUNTIME_FLAGS}
#define UNJAG_PRESET_INT(name, help, offset, max) \
    {name, help " (-1: the preset's)", offset, AV_OPT_TYPE_INT, {.i64 = UNJAG_BY_PRESET}, UNJAG_BY_PRESET, max, UNJAG_RUNTIME_FLAGS}
#define UNJAG_PRESET_BOOL(name, help, offset) \
    {name, help " (auto: the preset's)", offset, AV_OPT_TYPE_BOOL, {.i64 = UNJAG_BY_PRESET}, UNJAG_BY_PRESET, 1, UNJAG_RUNTIME_FLAGS}
/* clang-format on */

typedef struct UnjagOptions {
    int preset;
    float strength, threshold;
    int light, view;
    char *spare;
    int mask;
    char *native, *native_area;
    int native_kernel;
    int protect;
} UnjagOptions;

/* `base` is the offset of a UnjagOptions. The rows of `preset` are each filter's own. */
#define UNJAG_OFFSET(base, member) ((base) + offsetof(UnjagOptions, member))

/* clang-format off */
#define UNJAG_BLEND_OPTIONS(base) \
    {"strength", "set the share of the change to apply; 0 copies the input", UNJAG_OFFSET(base, strength), AV_OPT_TYPE_FLOAT, {.dbl = 1}, 0, 1, UNJAG_RUNTIME_FLAGS}, \
    UNJAG_PRESET_FLOAT("threshold", "set the contrast below which a pixel is left alone", UNJAG_OFFSET(base, threshold), 1), \
    UNJAG_CHOICE("light", "set the light to blend in (-1: the preset's)", UNJAG_OFFSET(base, light), UNJAG_BY_PRESET, UNJAG_LIGHT_PQ), \
    UNJAG_CONST("light", "auto", "follow the frame's transfer tag", UNJAG_LIGHT_AUTO), \
    UNJAG_CONST("light", "linear", "blend samples as they are", UNJAG_LIGHT_LINEAR), \
    UNJAG_CONST("light", "gamma", "samples are sRGB or BT.709", UNJAG_LIGHT_GAMMA), \
    UNJAG_CONST("light", "hlg", "samples are hybrid log-gamma", UNJAG_LIGHT_HLG), \
    UNJAG_CONST("light", "pq", "samples are SMPTE ST 2084", UNJAG_LIGHT_PQ)

#define UNJAG_SPARE_OPTIONS(base) \
    {"spare", "set rectangles to leave alone, as WxH+X+Y|WxH+X+Y...", UNJAG_OFFSET(base, spare), AV_OPT_TYPE_STRING, {.str = NULL}, 0, 0, UNJAG_RUNTIME_FLAGS}, \
    {"mask", "add an input that is white where the picture is to be left alone", UNJAG_OFFSET(base, mask), AV_OPT_TYPE_BOOL, {.i64 = 0}, 0, 1, UNJAG_FLAGS}

#define UNJAG_SHARED_OPTIONS(base) UNJAG_BLEND_OPTIONS(base), UNJAG_SPARE_OPTIONS(base)

#define UNJAG_PROTECT_OPTIONS(base) \
    {"protect", "set what the tuned presets leave alone", UNJAG_OFFSET(base, protect), AV_OPT_TYPE_FLAGS, {.i64 = UNJAG_PROTECT_ALL}, 0, UNJAG_PROTECT_ALL, UNJAG_RUNTIME_FLAGS, .unit = "protect"}, \
    UNJAG_CONST("protect", "borders", "bars around the picture, and the corners of boxes", UNJAG_PROTECT_BORDERS), \
    UNJAG_CONST("protect", "points", "points of light, and checkerboards", UNJAG_PROTECT_POINTS), \
    UNJAG_CONST("protect", "patterns", "pictures with scanlines, a grille or dither", UNJAG_PROTECT_PATTERNS), \
    UNJAG_CONST("protect", "smooth", "text and pictures that are smooth already", UNJAG_PROTECT_SMOOTH)

/* A filter with further views gives the last of them and adds their constants. */
#define UNJAG_VIEW_OPTIONS(base, last) \
    UNJAG_CHOICE("view", "set what to show", UNJAG_OFFSET(base, view), UNJAG_VIEW_RESULT, last), \
    UNJAG_CONST("view", "result", "the filtered picture", UNJAG_VIEW_RESULT), \
    UNJAG_CONST("view", "edges", "what the method took for edges", UNJAG_VIEW_EDGES), \
    UNJAG_CONST("view", "weights", "how much each pixel takes from its neighbours", UNJAG_VIEW_WEIGHTS)
/* clang-format on */

/* Refuses what AVOption's ranges let through in any of the filter's options: NaN, and the values
 * between UNJAG_BY_PRESET and 0. */
int ff_unjag_check_options(AVFilterContext *ctx);

/* Parses "WxH+X+Y|...", which may be null or empty. Returns the number of rectangles, and the
 * caller frees *rects. */
int ff_unjag_parse_rects(AVFilterContext *ctx, const char *text, UnjagRect **rects);

/* Sets an option and calls apply(). If either fails, the option gets its old value back. */
int ff_unjag_try_command(AVFilterContext *ctx, const char *name, const char *value,
                         int (*apply)(AVFilterContext *ctx));

#endif
