/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Nearest repeats pixels, so the steps from each to the next tell its size more surely than the
 * votes do, which have a peak at every multiple of it. `steps` is that of a UjMeasures. */

#ifndef UNJAG_DETECT_NEAREST_H
#define UNJAG_DETECT_NEAREST_H

#include "detect/survey.h"

/* The mean step within native pixels over that between them: near 0 if the scaler was nearest, and
 * near 1 if it was not. Negative for a flat picture. */
float uj_nearest_ratio(const int32_t *steps, UjExtent extent, int native, UnjagSiting siting);

/* The one with the lowest ratio. */
UnjagSiting uj_nearest_siting(const int32_t *steps, UjExtent extent, int native);

/* For factors below 2, where a repeated pixel is a lone dip in the steps: the size up to `largest`
 * that foretells the dips, or 0. *significance is on the scale of a UjPeak's. */
int uj_nearest_search(const int32_t *steps, UjExtent extent, int largest, float *significance);

#endif
