/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* taa's parameters, and opening and closing. */

#include "taa/taa.h"

#include <limits.h>

#include "core/check.h"

#define MAX_FEEDBACK 0.95f

int unjag_taa_defaults(UnjagTaaParams *params, UnjagTaaPreset preset)
{
    static const struct {
        UnjagTaaSpatial spatial;
        int radius;
        float feedback, threshold;
    } presets[] = {
        [UNJAG_TAA_DEFAULT] = {UNJAG_TAA_SPATIAL_MLAA, 2, 0.38f, 0.025f},
        [UNJAG_TAA_BEST] = {UNJAG_TAA_SPATIAL_MLAA, 3, 0.38f, 0.025f},
        [UNJAG_TAA_LIVE] = {UNJAG_TAA_SPATIAL_MLAA, 0, 0.38f, 0.04f},
        [UNJAG_TAA_ENGINE] = {UNJAG_TAA_SPATIAL_NONE, 0, 0.88f, 0.025f},
        [UNJAG_TAA_LEARNED] = {UNJAG_TAA_SPATIAL_MLAA, 4, 0.38f, 0.025f},
    };

    if (!params || (unsigned)preset >= (unsigned)UJ_COUNT(presets))
        return -EINVAL;
    *params = (UnjagTaaParams){.common = {.strength = 1, .threshold = presets[preset].threshold},
                               .preset = preset,
                               .spatial = presets[preset].spatial,
                               .radius = presets[preset].radius,
                               .feedback = presets[preset].feedback,
                               .select = UNJAG_TAA_SELECT_ALL};
    return 0;
}

int unjag_taa_check(const UnjagHost *host, const UnjagTaaParams *p)
{
    if (!p)
        return uj_refuse(host, "The parameters are null.");
    if (p->preset == UNJAG_TAA_LEARNED && (!p->radius || p->jitter || p->velocity))
        return uj_refuse(host, "preset=learned needs frames on both sides: it cannot have "
                               "radius=0, jitter or velocity.");
    if (p->radius && (p->jitter || p->velocity))
        return uj_refuse(host, "With jitter or velocity the filter is causal: radius must be 0.");
    if (p->depth && !p->velocity)
        return uj_refuse(host, "depth needs velocity=1.");
    if (p->quincunx && p->jitter != UNJAG_JITTER_MSAA2)
        return uj_refuse(host, "quincunx needs jitter=msaa2.");
    if (uj_check_range(host, "preset", p->preset, 0, UNJAG_TAA_LEARNED) ||
        uj_check_range(host, "spatial", p->spatial, 0, UNJAG_TAA_SPATIAL_FXAA) ||
        uj_check_range(host, "radius", p->radius, 0, UNJAG_TAA_MAX_RADIUS) ||
        uj_check_range(host, "feedback", p->feedback, 0, MAX_FEEDBACK) ||
        uj_check_range(host, "jitter", p->jitter, 0, UNJAG_JITTER_HALTON16) ||
        uj_check_range(host, "phase", p->phase, 0, INT_MAX) ||
        uj_check_range(host, "select", p->select, 0, UNJAG_TAA_SELECT_ALL))
        return -EINVAL;
    return uj_check_common(host, &p->common, UNJAG_VIEW_CONFIDENCE);
}

static int set_up(UnjagTaa *taa, const UnjagFormat *format)
{
    const UnjagTaaParams *params = &taa->params;
    const int ret = uj_frames_open(&taa->frames, &taa->host, format, params);

    if (ret < 0)
        return ret;
    taa->mode = params->jitter || params->velocity ? &uj_reprojection_mode
                : params->radius                   ? &uj_window_mode
                                                   : &uj_history_mode;
    taa->mode_context = taa->mode->open(&taa->frames, params);
    uj_output_init(&taa->output, &taa->host, format, &params->common);
    uj_resolve_init(taa);
    return taa->host.out_of_memory ? -ENOMEM : 0;
}

int unjag_taa_open(UnjagTaa **taa, const UnjagHost *host, const UnjagFormat *format,
                   const UnjagTaaParams *params)
{
    UjHost own;
    int ret;

    if (!taa)
        return uj_refuse(host, "There is nowhere to put the filter.");
    *taa = NULL;
    if (uj_check_format(host, format) || unjag_taa_check(host, params) || uj_host_init(&own, host))
        return -EINVAL;
    if (!(*taa = uj_alloc(&own, 1, sizeof(**taa))))
        return -ENOMEM;

    (*taa)->host = own;
    (*taa)->params = *params;
    (*taa)->ended = true;
    if ((ret = set_up(*taa, format)) < 0)
        unjag_taa_close(taa);
    return ret;
}

int unjag_taa_set_strength(UnjagTaa *taa, float strength)
{
    if (!taa || uj_check_range(&taa->host.callbacks, "strength", strength, 0, 1))
        return -EINVAL;
    taa->output.strength = strength;
    uj_output_set_share(&taa->output, 1);
    return 0;
}

void unjag_taa_close(UnjagTaa **taa)
{
    if (!taa || !*taa)
        return;
    uj_frames_close(&(*taa)->frames);
    uj_host_free(&(*taa)->host);
    *taa = NULL;
}
