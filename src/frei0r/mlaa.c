/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plugin.h"

SINGLE_FRAME_OPEN(mlaa, UnjagMlaaParams)

const Method method = {
    .name = "unjag MLAA",
    .explanation = "Smooths jagged edges with Morphological Anti-Aliasing",
    .presets =
        (const char *const[]){"default", "reshetov", "jimenez", "hybrid", "edge", "saboteur", NULL},
    .preset_help = "default, reshetov, jimenez, hybrid, edge or saboteur",
    .open = open_mlaa,
};
