/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A whole picture's edges as two bit planes, from its colour and from any depth or ID buffer. */

#ifndef UNJAG_SPATIAL_SURVEY_H
#define UNJAG_SPATIAL_SURVEY_H

#include "core/buffer.h"
#include "spatial/edges.h"

/* The planes are surrounded by this many clear bits, so a search needs no bounds. */
#define UJ_PLANE_BORDER 64

typedef struct UjSurveyScratch UjSurveyScratch;

typedef struct UjSurvey {
    uint32_t *plane[2]; /* by UjAxis */
    int stride;         /* in bits, a whole number of words */

    UjEdgeDsp dsp;
    UjBufferDsp buffer_dsp;
    UjLayout layout;
    UnjagMorphParams params;
    UjEdgeTest test;
    UjSurveyScratch *scratch; /* one for each thread */
} UjSurvey;

void uj_survey_init(UjSurvey *survey, UjHost *host, const UjLayout *layout,
                    const UnjagMorphParams *params);

/* Takes the place of params->common.threshold. */
void uj_survey_set_threshold(UjSurvey *survey, float threshold);

/* The guides that edges are found in, around the row `dy` below the window's. */
UjGuides uj_survey_guides(const UjSurvey *survey, const UjWindow *window, int dy);

void uj_survey_row(const UjSurvey *survey, const UjWindow *window);

UJ_INLINE uint32_t *uj_survey_bits(const UjSurvey *survey, UjAxis axis, int y)
{
    return survey->plane[axis] + y * (survey->stride / UJ_BLOCK);
}

#endif
