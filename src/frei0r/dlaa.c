/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plugin.h"

const Plugin plugin = {
    .method = &rgba_dlaa,
    .name = "unjag DLAA",
    .explanation = "Smooths jagged edges with Directionally Localized Anti-Aliasing",
    .preset_help = "default, andreev, short or reference",
};
