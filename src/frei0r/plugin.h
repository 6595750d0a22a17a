/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A plug-in is plugin.c, which speaks frei0r, and one file that defines `plugin`. */

#ifndef UNJAG_FREI0R_PLUGIN_H
#define UNJAG_FREI0R_PLUGIN_H

#include "rgba/method.h"

typedef struct Plugin {
    const RgbaMethod *method;
    const char *name, *explanation, *preset_help;
} Plugin;

extern const Plugin plugin;

#endif
