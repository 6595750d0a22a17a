/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The weights of a scaler along one axis, and those that undo it. */

#ifndef UNJAG_NATIVE_TAPS_H
#define UNJAG_NATIVE_TAPS_H

#include "native/resample_dsp.h"

/* One axis of an enlargement: `native` pixels fill `length` of the capture's, from `start`. */
typedef struct UjAxis {
    int native, start, length;
    UnjagKernel kernel;
    UnjagSiting siting;
} UjAxis;

/* 0 is across and 1 is down. */
UJ_INLINE UjAxis uj_axis_of(const UnjagEnlargement *e, int axis)
{
    return axis ? (UjAxis){e->height, e->area.y, e->area.height, e->kernel, e->siting[1]}
                : (UjAxis){e->width, e->area.x, e->area.width, e->kernel, e->siting[0]};
}

typedef struct UjScaler {
    UjTaps enlarge; /* zero outside the enlarged picture */
    UjTaps reduce;
} UjScaler;

/* Room for any axis of a capture that is `size` long. Failure shows in host->out_of_memory. */
void uj_scaler_alloc(UjScaler *scaler, UjHost *host, int size);
double *uj_scaler_alloc_scratch(UjHost *host);

/* For a plane that has a sample for every 1 << shift of the capture's `size` pixels, and is
 * subsampled alike at the native size. */
void uj_scaler_design(UjScaler *scaler, double *scratch, UjAxis axis, int size, int shift);

/* Checks the size and the area against each other and against the capture, as in core/check.h. */
int uj_check_enlargement(const UnjagHost *host, const UnjagFormat *format,
                         const UnjagEnlargement *enlargement);

#endif
