/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plugin.h"

SINGLE_FRAME_OPEN(dlaa, UnjagDlaaParams)

const Method method = {
    .name = "unjag DLAA",
    .explanation = "Smooths jagged edges with Directionally Localized Anti-Aliasing",
    .presets = (const char *const[]){"default", "andreev", "short", "reference", NULL},
    .preset_help = "default, andreev, short or reference",
    .open = open_dlaa,
};
