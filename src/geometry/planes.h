/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* SRAA from depth and normals. Two samples are alike as far as each lies in the other's plane and
 * their normals agree. Kernels run over whole blocks from x = 0. */

#ifndef UNJAG_GEOMETRY_PLANES_H
#define UNJAG_GEOMETRY_PLANES_H

#include "core/buffer.h"
#include "geometry/coverage.h"

/* A sample's channels: the three of its normal, and then its depth. */
#define UJ_PLANE_DEPTH    3
#define UJ_PLANE_CHANNELS 4

/* A cost says how unlike two samples are, in quarters of a step of working depth. */
#define UJ_COST_PER_STEP 4
#define UJ_MAX_COST      4095

/* Depths that differ by more than a doubling are no more unlike than that. */
#define UJ_MAX_DEPTH_STEPS (UJ_DEPTH_DOUBLING - 1)

#define UJ_MAX_PIXEL_COST 16000

typedef struct UjPlanes {
    int scale;
    int16_t *const *value[UJ_PLANE_CHANNELS]; /* a row for each place, in reading order */

    /* The sample where colour was taken, and the cost of the doubt about it: for the near taps, and
     * last for the pixel itself. */
    const int16_t *centre[UJ_NEAR_TAPS + 1][UJ_PLANE_CHANNELS], *spread[UJ_NEAR_TAPS + 1];

    /* The line of sight is (right[x], up, -UJ_NORMAL_ONE). */
    const int16_t *right;
    int up;

    int pixel;       /* four times the cost of a pixel's width, up to UJ_MAX_PIXEL_COST */
    int crease_gain; /* the cost of 2048 units of uj_crease(), up to UJ_ONE */
    int tolerance;   /* the cost below which two samples are one surface, 1 to 2048 */
} UjPlanes;

typedef struct UjPlaneDsp {
    /* Fills a row of centre and of spread, which it does not read from `planes`. */
    void (*centre)(int16_t *const centre[UJ_PLANE_CHANNELS], int16_t *spread,
                   const UjPlanes *planes, int width);

    /* Fills in the bits and the taps. */
    void (*reconstruct)(const UjWeights *weights, const UjPlanes *planes, int width);
} UjPlaneDsp;

void uj_plane_dsp_init(UjPlaneDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_plane_dsp_init, UjPlaneDsp);

/* Its open() takes UnjagSraaParams. */
extern const UjMethod uj_sraa_planes_method;

/* The way from one sample to another, rightward and upward, in the unit of UjPlanes.pixel. */
typedef struct UjWay {
    int right, up;
} UjWay;

/* From a place to the centre of a near tap's pixel, or of its own. */
UJ_INLINE UjWay uj_way_to_tap(const UjPlanes *p, int place, int tap)
{
    const int span = 2 * p->scale;
    const int dx = span * ((tap == UJ_RIGHT) - (tap == UJ_LEFT)) - (2 * (place % p->scale) + 1);
    const int dy = span * ((tap == UJ_DOWN) - (tap == UJ_UP)) - (2 * (place / p->scale) + 1);

    return (UjWay){(dx + p->scale) * p->pixel / span, -(dy + p->scale) * p->pixel / span};
}

/* A place's share of its pixel, less what rounding may add to its four taps. */
UJ_INLINE int uj_place_share(int scale)
{
    return UJ_ONE / (scale * scale) - 2;
}

#endif
