/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plugin.h"

SINGLE_FRAME_OPEN(smaa, UnjagSmaaParams)

const Method method = {
    .name = "unjag SMAA",
    .explanation = "Smooths jagged edges with Subpixel Morphological Anti-Aliasing",
    .presets = (const char *const[]){"default", "low", "medium", "high", "ultra", NULL},
    .preset_help = "default, low, medium, high or ultra",
    .open = open_smaa,
};
