/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* taa's parameters and memory. */

#include "taa/taa.h"

#include <errno.h>

#define MAX_FEEDBACK 0.95f

int unjag_taa_defaults(UnjagTaaParams *params, UnjagTaaPreset preset)
{
    static const struct {
        UnjagTaaSpatial spatial;
        int radius;
        float feedback;
    } presets[] = {
        [UNJAG_TAA_DEFAULT] = {UNJAG_TAA_SPATIAL_MLAA, 2, 0.38f},
        [UNJAG_TAA_BEST] = {UNJAG_TAA_SPATIAL_MLAA, 3, 0.38f},
        [UNJAG_TAA_LIVE] = {UNJAG_TAA_SPATIAL_MLAA, 0, 0.38f},
        [UNJAG_TAA_ENGINE] = {UNJAG_TAA_SPATIAL_NONE, 0, 0.88f},
    };

    if (!params || (unsigned)preset >= (unsigned)UJ_COUNT(presets))
        return -EINVAL;
    *params = (UnjagTaaParams){.common = {.strength = 1, .threshold = 0.025f},
                               .preset = preset,
                               .spatial = presets[preset].spatial,
                               .radius = presets[preset].radius,
                               .feedback = presets[preset].feedback,
                               .select = UNJAG_TAA_SELECT_ALL};
    return 0;
}

static bool params_are_valid(const UnjagTaaParams *p)
{
    if (!p || !uj_common_is_valid(&p->common))
        return false;
    if ((p->radius && (p->jitter || p->velocity)) || (p->depth && !p->velocity) ||
        (p->quincunx && p->jitter != UNJAG_JITTER_MSAA2))
        return false;
    return (unsigned)p->common.view <= UNJAG_VIEW_CONFIDENCE &&
           (unsigned)p->preset <= UNJAG_TAA_ENGINE &&
           (unsigned)p->spatial <= UNJAG_TAA_SPATIAL_FXAA &&
           (unsigned)p->radius <= UNJAG_TAA_MAX_RADIUS && p->feedback >= 0 &&
           p->feedback <= MAX_FEEDBACK && (unsigned)p->jitter <= UNJAG_JITTER_HALTON16 &&
           p->phase >= 0 && p->select <= UNJAG_TAA_SELECT_ALL;
}

static void inherit(UnjagCommon *spatial, const UnjagCommon *common)
{
    spatial->threshold = fmaxf(spatial->threshold, common->threshold);
    spatial->light = common->light;
}

static int open_spatial(UnjagTaa *taa)
{
    const UnjagHost *host = &taa->host.callbacks;
    const UnjagCommon *common = &taa->params.common;
    UnjagDlaaParams dlaa;
    UnjagMlaaParams mlaa;
    UnjagSmaaParams smaa;
    UnjagFxaaParams fxaa;

    switch (taa->params.spatial) {
    case UNJAG_TAA_SPATIAL_DLAA:
        unjag_dlaa_defaults(&dlaa, UNJAG_DLAA_DEFAULT);
        inherit(&dlaa.common, common);
        return unjag_dlaa_open(&taa->spatial, host, &taa->format, &dlaa);
    case UNJAG_TAA_SPATIAL_MLAA:
        unjag_mlaa_defaults(&mlaa, UNJAG_MLAA_DEFAULT);
        inherit(&mlaa.common, common);
        return unjag_mlaa_open(&taa->spatial, host, &taa->format, &mlaa);
    case UNJAG_TAA_SPATIAL_SMAA:
        unjag_smaa_defaults(&smaa, UNJAG_SMAA_DEFAULT);
        inherit(&smaa.common, common);
        return unjag_smaa_open(&taa->spatial, host, &taa->format, &smaa);
    case UNJAG_TAA_SPATIAL_FXAA:
        unjag_fxaa_defaults(&fxaa, UNJAG_FXAA_DEFAULT);
        inherit(&fxaa.common, common);
        return unjag_fxaa_open(&taa->spatial, host, &taa->format, &fxaa);
    default:
        return 0;
    }
}

static UnjagPicture alloc_picture(UjHost *host, const UnjagFormat *format)
{
    UnjagPicture picture = {0};

    for (int p = 0; p < 4; p++) {
        if (!uj_has_plane(format, p))
            continue;
        picture.stride[p] = (ptrdiff_t)uj_sample_size(format->depth) * UJ_BLOCK *
                            uj_blocks(uj_plane_width(format, p));
        picture.data[p] = uj_alloc(host, uj_plane_height(format, p), picture.stride[p]);
    }
    return picture;
}

static void alloc_planes(UnjagTaa *taa, UjPlane plane[3])
{
    for (int p = 0; p < taa->planes; p++)
        plane[p] = uj_alloc_plane(&taa->host, uj_plane_width(&taa->format, p),
                                  uj_plane_height(&taa->format, p));
}

static UjField alloc_field(UnjagTaa *taa)
{
    return uj_alloc_field(&taa->host, taa->format.width, taa->format.height);
}

static UjPlane alloc_luma(UnjagTaa *taa)
{
    return uj_alloc_plane(&taa->host, taa->format.width, taa->format.height);
}

static void alloc_key(UnjagTaa *taa, int k)
{
    UjKey *key = &taa->keys[k];

    if (k < taa->nb_smooth)
        taa->smooth[k] = alloc_picture(&taa->host, &taa->format);
    if (k < UJ_COUNT(taa->coarse))
        key->pyramid = taa->coarse[k] = uj_alloc_pyramid(&taa->motion);
    else
        key->pyramid.level[0] = alloc_luma(taa);
    alloc_planes(taa, key->plane);
    key->field[UJ_BEFORE] = alloc_field(taa);
    key->field[UJ_AFTER] = alloc_field(taa);
    if (taa->format.alpha)
        key->opacity =
            uj_alloc(&taa->host, taa->hints.stride * taa->hints.height, sizeof(*key->opacity));
}

static void alloc_scratch(UnjagTaa *taa, UjTaaScratch *scratch)
{
    UjHost *host = &taa->host;
    const int width = taa->format.width, strip = (int)taa->keys[0].plane[0].stride * UJ_CELL;
    const int cells = (int)taa->hints.stride;

    for (int n = 0; n < uj_max(2 * taa->params.radius, 1); n++) {
        scratch->warped[n] = uj_alloc_row(host, strip);
        for (int i = 0; i < 2; i++)
            scratch->trust[n][i] = uj_alloc_row(host, cells);
        for (int i = 0; i < 3; i++)
            scratch->chroma[n][i] = uj_alloc_row(host, cells);
    }
    scratch->spans = uj_alloc_spans(host, width);
    scratch->change = uj_alloc_row(host, strip);
    scratch->taken = uj_alloc_row(host, strip);
    for (int i = 0; i < 3; i++)
        scratch->colour[i] = uj_alloc_row(host, width);
}

static void alloc_all(UnjagTaa *taa)
{
    UjHost *host = &taa->host;
    const UnjagTaaParams *params = &taa->params;

    uj_motion_init(&taa->motion, host, &taa->format);
    uj_spare_init(&taa->spare, host, &taa->format, &params->common);
    taa->hints = alloc_field(taa);
    taa->repeated.level[0] = alloc_luma(taa);
    for (int k = 0; k < taa->nb_keys; k++)
        alloc_key(taa, k);
    for (int n = 0; n < 2 * (params->radius - 1); n++)
        taa->chains[n] = alloc_field(taa);
    if (uj_taa_has_feedback(params))
        alloc_planes(taa, taa->history);
    if (params->jitter || params->velocity)
        uj_engine_init(taa);
    taa->scratch = uj_alloc(host, host->threads, sizeof(*taa->scratch));
    for (int t = 0; taa->scratch && t < host->threads; t++)
        alloc_scratch(taa, &taa->scratch[t]);
}

static int set_up(UnjagTaa *taa)
{
    taa->planes = taa->format.model == UNJAG_MODEL_GRAY ? 1 : 3;
    taa->nb_keys = uj_max(2 * taa->params.radius + 1, 2);
    taa->nb_smooth = uj_max(taa->params.radius + 1, 2);
    taa->ended = true;
    uj_taa_dsp_init(&taa->dsp, taa->host.isa);
    alloc_all(taa);
    return taa->host.out_of_memory ? -ENOMEM : open_spatial(taa);
}

int unjag_taa_open(UnjagTaa **taa, const UnjagHost *host, const UnjagFormat *format,
                   const UnjagTaaParams *params)
{
    UjHost own;
    int ret;

    if (!taa)
        return -EINVAL;
    *taa = NULL;
    if (!uj_format_is_valid(format) || !params_are_valid(params) || uj_host_init(&own, host) < 0)
        return -EINVAL;
    if (!(*taa = uj_alloc(&own, 1, sizeof(**taa))))
        return -ENOMEM;

    (*taa)->host = own;
    (*taa)->format = *format;
    (*taa)->params = *params;
    if ((ret = set_up(*taa)) < 0)
        unjag_taa_close(taa);
    return ret;
}

void unjag_taa_close(UnjagTaa **taa)
{
    if (!taa || !*taa)
        return;
    unjag_close(&(*taa)->spatial);
    uj_host_free(&(*taa)->host);
    *taa = NULL;
}
