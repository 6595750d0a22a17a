/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plugin.h"

const Plugin plugin = {
    .method = &rgba_fxaa,
    .name = "unjag FXAA",
    .explanation = "Smooths jagged edges with Fast approXimate Anti-Aliasing",
    .preset_help = "default, console or quality",
};
