/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The native size, from the votes of the pooled pictures. */

#ifndef UNJAG_DETECT_SEARCH_H
#define UNJAG_DETECT_SEARCH_H

#include "detect/survey.h"

/* A native size along one axis. It equals the extent's length if that axis was not enlarged. */
typedef struct UjPeak {
    UjExtent extent;
    int native;
    UjCoherence coherence;
    float significance; /* the coherence, in multiples of that of the sizes around it */

    /* Found by its repeated pixels. It has a siting then, and no coherence. */
    bool is_nearest;
    UnjagSiting siting;
} UjPeak;

typedef struct UjSearch {
    const UjSurvey *survey;
    int nb_extents;
    UjExtent extents[UJ_MAX_EXTENTS];
    UjCoherence *coherence[UJ_MAX_EXTENTS]; /* by native size */
    float *magnitude[UJ_MAX_EXTENTS];
    UjPeak best;
} UjSearch;

/* Failure shows in host->out_of_memory. */
void uj_search_init(UjSearch *search, UjHost *host, const UjSurvey *survey);

/* Looks along one axis. */
void uj_search_run(UjSearch *search);

/* Judges both axes together. Returns the confidence, or 0 if there is no sure size. */
float uj_search_verdict(const UjSearch search[2], UjPeak peaks[2]);

/* The extent that a known size fills. */
UjExtent uj_search_extent(const UjSurvey *survey, int native);

/* Whether the pictures of these ages show the peak: 1 or -1, or 0 if they show nothing. */
int uj_search_recheck(const UjSurvey *survey, const UjPeak *peak, int newest, int oldest);

#endif
