/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which kernel enlarged one axis: the one that best restores the sampled lines after undoing it. */

#ifndef UNJAG_DETECT_FIT_H
#define UNJAG_DETECT_FIT_H

#include "detect/survey.h"
#include "native/taps.h"

#define UJ_MODELS 6

typedef struct UjFit {
    const UjSurvey *survey;
    UjResampleDsp dsp;
    UjAxis models[UJ_MODELS];
    UjScaler scalers[UJ_MODELS];
    double *scratch;
    int16_t *native;

    /* By model, for the surveyed pictures up to number `measured`. */
    int64_t misfits[UJ_POOLED][UJ_MODELS], measured;
} UjFit;

/* Failure shows in host->out_of_memory. */
void uj_fit_init(UjFit *fit, UjHost *host, const UjSurvey *survey);

/* Tries every kernel on the pooled pictures. */
void uj_fit_run(UjFit *fit, UjExtent extent, int native);

/* After that: the misfit of a kernel with its best siting, which goes to *siting unless that is
 * null. */
double uj_fit_misfit(const UjFit *fit, UnjagKernel kernel, UnjagSiting *siting);

/* The newest pictures' misfit for each pixel that the enlargement added, over the mean squared step
 * between pixels. A codec's noise gives up to 0.3, and detail drawn at full size about 1. The axis
 * must be enlarged. */
double uj_fit_unexplained(const UjFit *fit, UnjagKernel kernel);

#endif
