/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A plug-in is plugin.c, which speaks frei0r, and one file that defines `method`. */

#ifndef UNJAG_FREI0R_PLUGIN_H
#define UNJAG_FREI0R_PLUGIN_H

#include "unjag.h"

typedef struct Settings {
    int preset;
    double strength;
    double threshold; /* 0 for the preset's: hosts keep every value, so none can be left unset */
} Settings;

typedef struct Method {
    const char *name, *explanation;

    /* The FFmpeg filter's names in the order of the library's enum, and then null. */
    const char *const *presets;
    const char *preset_help;

    int (*open)(void **filter, const UnjagFormat *format, const Settings *settings);

    /* For a method that is not a UnjagFilter. Such a one is opened again after a seek. */
    int (*run)(void *filter, const UnjagPicture *dst, const UnjagPicture *src);
    void (*close)(void *filter);
} Method;

extern const Method method;

void apply_settings(UnjagCommon *common, const Settings *settings);

/* Defines open_NAME() for a method that is a UnjagFilter. */
#define SINGLE_FRAME_OPEN(name, Params)                                                            \
    static int open_##name(void **filter, const UnjagFormat *format, const Settings *settings)     \
    {                                                                                              \
        Params params;                                                                             \
        UnjagFilter *opened = NULL;                                                                \
        int error = unjag_##name##_defaults(&params, settings->preset);                            \
                                                                                                   \
        if (error)                                                                                 \
            return error;                                                                          \
        apply_settings(&params.common, settings);                                                  \
        error = unjag_##name##_open(&opened, NULL, format, &params);                               \
        *filter = opened;                                                                          \
        return error;                                                                              \
    }

#endif
