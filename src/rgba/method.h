/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The library's filters that give each picture back at once, behind one interface. */

#ifndef UNJAG_RGBA_METHOD_H
#define UNJAG_RGBA_METHOD_H

#include "unjag.h"

typedef struct RgbaSettings {
    const struct RgbaMethod *method;
    int preset; /* an index of the method's presets */
    double strength;
    double threshold; /* 0 for the preset's: hosts keep every value, so none can be left unset */
} RgbaSettings;

typedef struct RgbaMethod {
    /* The FFmpeg filter's name, and those of its causal presets, which end in null. */
    const char *name;
    const char *const *presets;

    int (*open)(void **filter, const UnjagHost *host, const UnjagFormat *format,
                const RgbaSettings *settings);
    int (*run)(void *filter, const UnjagPicture *dst, const UnjagPicture *src);
    void (*close)(void *filter);

    /* Null in a method without a history, which loses nothing by being opened again. */
    int (*set_strength)(void *filter, float strength);
    void (*forget)(void *filter);
} RgbaMethod;

extern const RgbaMethod rgba_dlaa, rgba_fxaa, rgba_mlaa, rgba_smaa, rgba_taa;

/* The index of the preset, or -1. */
int rgba_find_preset(const RgbaMethod *method, const char *name);

#endif
