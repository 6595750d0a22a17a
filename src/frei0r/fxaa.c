/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plugin.h"

SINGLE_FRAME_OPEN(fxaa, UnjagFxaaParams)

const Method method = {
    .name = "unjag FXAA",
    .explanation = "Smooths jagged edges with Fast approXimate Anti-Aliasing",
    .presets = (const char *const[]){"default", "console", "quality", NULL},
    .preset_help = "default, console or quality",
    .open = open_fxaa,
};
