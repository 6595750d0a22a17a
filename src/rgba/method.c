/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "rgba/method.h"

#include <string.h>

int rgba_find_preset(const RgbaMethod *method, const char *name)
{
    for (int i = 0; method->presets[i]; i++)
        if (!strcmp(name, method->presets[i]))
            return i;
    return -1;
}

static void apply_settings(UnjagCommon *common, const RgbaSettings *settings)
{
    common->strength = (float)settings->strength;
    if (settings->threshold > 0)
        common->threshold = (float)settings->threshold;
}

static int run_single(void *filter, const UnjagPicture *dst, const UnjagPicture *src)
{
    return unjag_filter(filter, dst, src, NULL);
}

static void close_single(void *filter)
{
    unjag_close(&(UnjagFilter *){filter});
}

/* Defines rgba_ID for a UnjagFilter, given its presets in the order of the library's enum. */
#define SINGLE_FRAME_METHOD(id, Params, ...)                                                       \
    static int open_##id(void **filter, const UnjagHost *host, const UnjagFormat *format,          \
                         const RgbaSettings *settings)                                             \
    {                                                                                              \
        Params params;                                                                             \
        UnjagFilter *opened = NULL;                                                                \
        int error = unjag_##id##_defaults(&params, settings->preset);                              \
                                                                                                   \
        if (error)                                                                                 \
            return error;                                                                          \
        apply_settings(&params.common, settings);                                                  \
        error = unjag_##id##_open(&opened, host, format, &params);                                 \
        *filter = opened;                                                                          \
        return error;                                                                              \
    }                                                                                              \
    const RgbaMethod rgba_##id = {.name = #id,                                                     \
                                  .presets = (const char *const[]){__VA_ARGS__, NULL},             \
                                  .open = open_##id,                                               \
                                  .run = run_single,                                               \
                                  .close = close_single}

SINGLE_FRAME_METHOD(dlaa, UnjagDlaaParams, "default", "andreev", "short", "reference");
SINGLE_FRAME_METHOD(fxaa, UnjagFxaaParams, "default", "console", "quality");
SINGLE_FRAME_METHOD(mlaa, UnjagMlaaParams, "default", "reshetov", "jimenez", "hybrid", "edge",
                    "saboteur");
SINGLE_FRAME_METHOD(smaa, UnjagSmaaParams, "default", "low", "medium", "high", "ultra");

static int open_taa(void **filter, const UnjagHost *host, const UnjagFormat *format,
                    const RgbaSettings *settings)
{
    UnjagTaaParams params;
    UnjagTaa *taa = NULL;
    int error = unjag_taa_defaults(&params, UNJAG_TAA_LIVE);

    if (error)
        return error;
    apply_settings(&params.common, settings);
    error = unjag_taa_open(&taa, host, format, &params);
    *filter = taa;
    return error;
}

static int run_taa(void *filter, const UnjagPicture *dst, const UnjagPicture *src)
{
    const int error = unjag_taa_send(filter, src, NULL);

    return error ? error : unjag_taa_receive(filter, dst);
}

static void close_taa(void *filter)
{
    unjag_taa_close(&(UnjagTaa *){filter});
}

static int set_taa_strength(void *filter, float strength)
{
    return unjag_taa_set_strength(filter, strength);
}

static void forget_taa(void *filter)
{
    unjag_taa_send(filter, NULL, NULL);
}

/* Its other presets look ahead, or need a renderer's buffers. */
const RgbaMethod rgba_taa = {
    .name = "taa",
    .presets = (const char *const[]){"live", NULL},
    .open = open_taa,
    .run = run_taa,
    .close = close_taa,
    .set_strength = set_taa_strength,
    .forget = forget_taa,
};
