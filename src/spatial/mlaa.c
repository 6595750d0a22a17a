/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The published variants of MLAA and SMAA, as settings of the morphological method. */

#include <errno.h>

#include "core/common.h"
#include "unjag.h"

/* Every preset starts from these, which are close to Jimenez's MLAA. */
static const UnjagMorphParams plain = {
    .common = {.strength = 1, .threshold = 0.1f},
    .edges = UNJAG_EDGES_LUMA,
    .bits = 12,
    .junctions = UNJAG_JUNCTIONS_STEP,
    .overlap = UNJAG_OVERLAP_AVERAGE,
    .rounding = 1,
    .depth_threshold = 0.02f,
    .normal_threshold = 20,
};

static void tune(UnjagMorphParams *p)
{
    p->common.threshold = 0.1f;
    p->common.protect = UNJAG_PROTECT_ALL;
    p->edges = UNJAG_EDGES_COLOR;
    p->relative = 0.8f;
    p->adaptation = 0.25f;
    p->split = 1;
    p->junctions = UNJAG_JUNCTIONS_BLUR;
    p->overlap = UNJAG_OVERLAP_ADD;
    p->restraint = 0.4f;
    p->rounding = 0.55f;
}

int unjag_mlaa_defaults(UnjagMlaaParams *params, UnjagMlaaPreset preset)
{
    UnjagMorphParams p = plain;

    switch (preset) {
    case UNJAG_MLAA_DEFAULT:
        tune(&p);
        break;
    case UNJAG_MLAA_RESHETOV:
        p.common.light = UNJAG_LIGHT_LINEAR;
        p.whole_runs = 1;
        p.overlap = UNJAG_OVERLAP_LONGEST;
        p.geometry = UNJAG_GEOMETRY_EDGES;
        break;
    case UNJAG_MLAA_JIMENEZ:
        p.common.light = UNJAG_LIGHT_LINEAR;
        p.search = 8;
        p.geometry = UNJAG_GEOMETRY_EDGES;
        break;
    case UNJAG_MLAA_HYBRID:
        p.common.threshold = 0.06f;
        p.tolerance = 0.95f;
        p.stitch = 1;
        p.geometry = UNJAG_GEOMETRY_MATERIAL;
        break;
    case UNJAG_MLAA_EDGE:
        p.common.threshold = 0.2f;
        p.edges = UNJAG_EDGES_COLOR;
        p.relative = 0.9f;
        p.split = 1;
        p.junctions = UNJAG_JUNCTIONS_BLUR;
        break;
    case UNJAG_MLAA_SABOTEUR:
        p.common.light = UNJAG_LIGHT_LINEAR;
        p.search = 63;
        p.split = 1;
        p.junctions = UNJAG_JUNCTIONS_IGNORE;
        p.overlap = UNJAG_OVERLAP_LONGEST;
        break;
    default:
        return -EINVAL;
    }
    if (!params)
        return -EINVAL;
    *params = p;
    return 0;
}

int unjag_smaa_defaults(UnjagSmaaParams *params, UnjagSmaaPreset preset)
{
    static const struct {
        float threshold;
        int search, diagonal;
        float rounding;
    } published[] = {
        [UNJAG_SMAA_LOW] = {0.15f, 8, 0, 1},
        [UNJAG_SMAA_MEDIUM] = {0.1f, 16, 0, 1},
        [UNJAG_SMAA_HIGH] = {0.1f, 32, 8, 0.25f},
        [UNJAG_SMAA_ULTRA] = {0.05f, 64, 16, 0.25f},
    };

    if (!params || (unsigned)preset > UNJAG_SMAA_ULTRA)
        return -EINVAL;
    *params = plain;
    if (preset == UNJAG_SMAA_DEFAULT) {
        tune(params);
        params->common.threshold = 0.08f;
        params->tolerance = 0.2f;
        params->diagonal = 16;
        return 0;
    }
    params->common.threshold = published[preset].threshold;
    params->edges = preset >= UNJAG_SMAA_HIGH ? UNJAG_EDGES_COLOR : UNJAG_EDGES_LUMA;
    params->adaptation = 0.5f;
    params->search = published[preset].search;
    params->split = 1;
    params->overlap = UNJAG_OVERLAP_STRONGEST;
    params->diagonal = published[preset].diagonal;
    params->rounding = published[preset].rounding;
    return 0;
}
