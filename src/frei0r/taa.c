/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "plugin.h"

/* frei0r wants each frame back at once, which leaves the one causal preset. */
static int open_taa(void **filter, const UnjagFormat *format, const Settings *settings)
{
    UnjagTaaParams params;
    UnjagTaa *taa = NULL;
    int error = unjag_taa_defaults(&params, UNJAG_TAA_LIVE);

    if (error)
        return error;
    apply_settings(&params.common, settings);
    error = unjag_taa_open(&taa, NULL, format, &params);
    *filter = taa;
    return error;
}

static int run_taa(void *filter, const UnjagPicture *dst, const UnjagPicture *src)
{
    const int error = unjag_taa_send(filter, src, NULL);

    return error ? error : unjag_taa_receive(filter, dst);
}

static void close_taa(void *filter)
{
    UnjagTaa *taa = filter;

    unjag_taa_close(&taa);
}

const Method method = {
    .name = "unjag TAA",
    .explanation = "Steadies crawling edges with the help of earlier frames",
    .presets = (const char *const[]){"live", NULL},
    .preset_help = "live",
    .open = open_taa,
    .run = run_taa,
    .close = close_taa,
};
