/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plugin.h"

const Plugin plugin = {
    .method = &rgba_mlaa,
    .name = "unjag MLAA",
    .explanation = "Smooths jagged edges with Morphological Anti-Aliasing",
    .preset_help = "default, reshetov, jimenez, hybrid, edge or saboteur",
};
