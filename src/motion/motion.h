/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Motion between two pictures, from the pictures alone.
 *
 *   uj_motion_init()      once
 *   uj_pyramid_build()    for each picture
 *   uj_motion_estimate()  a field from it to another picture
 *   uj_warp()             a plane of the other picture, moved onto this one
 *
 * events.h tells repeats, cuts and fades. Nothing is carried from one call to the next, and no
 * result depends on the number of threads. Functions that take a UjMotion that is not const run on
 * the host's threads, so they must not be called from a band. */

#ifndef UNJAG_MOTION_MOTION_H
#define UNJAG_MOTION_MOTION_H

#include "motion/motion_dsp.h"

#define UJ_MAX_LEVELS 8

typedef struct UjPyramid {
    /* Smoothed luma, which hides stair-steps, at full size and at each half of it. */
    UjPlane level[UJ_MAX_LEVELS];

    /* For each cell of level 0, laid out as a field: the mean squared error that a right match
     * would have if all that smoothing took away were aliasing or grain. */
    int16_t *noise;
} UjPyramid;

typedef struct UjMotionScratch {
    int16_t *ring; /* two strips, before smoothing */
    int16_t *gbr[3], *line;
    UjCellSums sums;
    struct UjSearch *search;
} UjMotionScratch;

typedef struct UjMotion {
    UjHost *host;
    UnjagFormat format;
    UjRowDsp rows;
    UjMotionDsp dsp;
    int levels;
    UjField found[UJ_MAX_LEVELS], tried[UJ_MAX_LEVELS];
    UjEquations equations[UJ_MAX_LEVELS];
    int16_t *no_noise;        /* a row of zeros */
    UjMotionScratch *scratch; /* for each thread */
} UjMotion;

typedef enum UjEffort {
    UJ_EFFORT_NORMAL,
    UJ_EFFORT_HIGH, /* a second pass at the two finest levels */
} UjEffort;

/* The host must outlive the UjMotion. Failure of these two shows in host->out_of_memory. */
void uj_motion_init(UjMotion *motion, UjHost *host, const UnjagFormat *format);
UjPyramid uj_alloc_pyramid(const UjMotion *motion, int levels); /* the finest so many */

void uj_pyramid_build(UjMotion *motion, const UjPyramid *pyramid, const UnjagPicture *picture);

/* UjMotionDsp's differ() for all of two planes of the format's size. `sums` is laid out as a field.
 */
void uj_motion_differ(UjMotion *motion, int16_t *sums, const UjPlane *a, const UjPlane *b);

/* Fills a field from uj_alloc_field(), of the format's size. `hints` is null or another such field,
 * whose vectors are tried where their confidence is not zero and the search's own match is poor. */
void uj_motion_estimate(UjMotion *motion, const UjField *field, const UjPyramid *from,
                        const UjPyramid *to, const UjField *hints, UjEffort effort);

/* What the last estimate found at a quarter of the size, where grain and aliasing are averaged out.
 * A picture too small to have that level gives its coarsest, which may be `field` itself. */
UJ_INLINE const UjField *uj_coarse_field(const UjMotion *motion, const UjField *field)
{
    return motion->levels > 1 ? &motion->found[uj_min(motion->levels - 1, 2)] : field;
}

/* As uj_motion_estimate(), in half the time, given the field from `to` to `from`. */
void uj_motion_reverse(UjMotion *motion, const UjField *field, const UjField *opposite,
                       const UjPyramid *from, const UjPyramid *to, UjEffort effort);

/* Corrects the field's vectors by up to a pixel, and fills in the rest of it. */
void uj_motion_check(UjMotion *motion, const UjField *field, const UjPyramid *from,
                     const UjPyramid *to);

/* The field across two steps, from `from` by way of a third picture to `to`: follows `first` and
 * then `second`. With high effort, it corrects the sum against the pictures. */
void uj_motion_chain(UjMotion *motion, const UjField *field, const UjField *first,
                     const UjField *second, const UjPyramid *from, const UjPyramid *to,
                     UjEffort effort);

/* Row `row` of cells of the picture that the field starts from, as src shows it: UJ_CELL rows of
 * whole blocks, `stride` apart, without margins. Six taps each way keep it sharp, and may overshoot
 * the working scale by a little. */
UJ_INLINE void uj_warp(const UjMotion *motion, int16_t *dst, ptrdiff_t stride, const UjPlane *src,
                       const UjField *field, int row)
{
    motion->dsp.warp(dst, stride, src, field->x + row * field->stride,
                     field->y + row * field->stride, row * UJ_CELL, 0, src->width);
}

#endif
