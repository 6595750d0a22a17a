/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plugin.h"

const Plugin plugin = {
    .method = &rgba_smaa,
    .name = "unjag SMAA",
    .explanation = "Smooths jagged edges with Subpixel Morphological Anti-Aliasing",
    .preset_help = "default, low, medium, high or ultra",
};
