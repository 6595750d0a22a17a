/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the finder keeps of recent pictures along one axis: a few of their rows or columns, and the
 * measures of those.
 *
 * Enlarging n pixels to N mirrors the spectrum about n / 2N cycles a pixel. So a band there
 * responds with a phase that is tied to the native pixels: twice that phase turns n times over the
 * picture, alike in every line, whatever the line shows. The lines vote on it. */

#ifndef UNJAG_DETECT_SURVEY_H
#define UNJAG_DETECT_SURVEY_H

#include "detect/lines_dsp.h"

#define UJ_HOP    8  /* pixels from one window to the next */
#define UJ_POOLED 12 /* pictures whose measures are searched together */

/* A stretch of an axis, in the capture's pixels. */
typedef struct UjExtent {
    int start, length;
} UjExtent;

typedef struct UjMeasures {
    UjVotes *votes; /* by window, then by band */
    int32_t *steps; /* the misfit of each position to the one before */
    int weight;     /* how many times a picture counts, on average */
} UjMeasures;

typedef struct UjSample {
    int16_t *bundle;
    UjMeasures measures;
    int bars[2]; /* black pixels at either end: 0 without a sharp edge, and -1 if all are black */
} UjSample;

typedef struct UjSurvey {
    UnjagFormat format;
    int axis, size; /* 0 for rows, and their length */
    int windows, bundles;
    UjLinesDsp dsp;
    UjBand bands[UJ_BANDS];

    int64_t count; /* of pictures so far */
    UjSample samples[UJ_POOLED];
    UjMeasures pooled; /* weighted sums over the last UJ_POOLED */
} UjSurvey;

/* The mean vote for a native size, as a complex number. Its magnitude is about 1 if all lines
 * agree, and it is real and positive if pixel centres were aligned. */
typedef struct UjCoherence {
    float real, imaginary;
} UjCoherence;

void uj_design_bands(UjBand bands[UJ_BANDS]);

/* Failure shows in host->out_of_memory. */
void uj_survey_init(UjSurvey *survey, UjHost *host, const UnjagFormat *format, int axis,
                    int bundles);

/* Without `always_votes`, only a picture with bars votes, which saves most of the time. */
void uj_survey_add(UjSurvey *survey, const UnjagPicture *picture, bool always_votes);

/* What may be the enlarged picture, the likeliest first. Returns how many: at least one. */
#define UJ_MAX_EXTENTS 3
int uj_survey_extents(const UjSurvey *survey, UjExtent extents[UJ_MAX_EXTENTS]);

/* Sets coherence[n - first] for native sizes n from first to last. Returns the number of votes on
 * the last. */
int uj_survey_coherence(const UjMeasures *measures, UjExtent extent, int first, int last,
                        UjCoherence *coherence);

/* Age 0 is the newest. */
UJ_INLINE const UjSample *uj_survey_sample(const UjSurvey *survey, int age)
{
    return &survey->samples[(survey->count - 1 - age) % UJ_POOLED];
}

/* Newer pictures count more, so that a new size soon takes over. */
UJ_INLINE int uj_pool_weight(int age)
{
    return UJ_POOLED - age;
}

UJ_INLINE int uj_survey_pooled(const UjSurvey *survey)
{
    return survey->count < UJ_POOLED ? (int)survey->count : UJ_POOLED;
}

#endif
