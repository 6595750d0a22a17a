/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plugin.h"

const Plugin plugin = {
    .method = &rgba_taa,
    .name = "unjag TAA",
    .explanation = "Steadies crawling edges with the help of earlier frames",
    .preset_help = "live",
};
