/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kernels that blend pictures in time. All run over whole blocks. */

#ifndef UNJAG_TAA_TAA_DSP_H
#define UNJAG_TAA_TAA_DSP_H

#include "core/light.h"
#include "motion/plane.h"

#define UJ_MAX_NEIGHBOURS (2 * UNJAG_TAA_MAX_RADIUS)

/* A neighbour that moved by whole pixels has sampled the same points again, so where it differs the
 * scene has changed. Its weight starts this many 32nds of a pixel off, beyond a vector's own error,
 * and is full after so many more. */
#define UJ_NO_PHASE   2
#define UJ_PHASE_RAMP 4

/* What passes behind a HUD nudges its vectors, so a poor match must move up to a quarter of a pixel
 * more to count as moving at all. */
#define UJ_DOUBT_SHIFT 12

/* Vectors closer than this are of one surface. */
#define UJ_ALIKE 12

/* A pixel that is the same in every picture belongs to a HUD, whatever its cell does. Its change is
 * held to this many times the most that it varies. */
#define UJ_STILL_GAIN 2

/* What the weights of a blend may add up to: one, less room for rounding. */
#define UJ_FULL_WEIGHT (UJ_ONE - 16)

/* A strip of UJ_CELL rows, `stride` apart in every array. */
typedef struct UjBlend {
    const int16_t *centre;                     /* with a pixel more on every side */
    const int16_t *warped[UJ_MAX_NEIGHBOURS];  /* moved onto the centre; a pixel more at each end */
    const int16_t *unmoved[UJ_MAX_NEIGHBOURS]; /* as it stands */
    const int16_t *trust[UJ_MAX_NEIGHBOURS];   /* each neighbour's full weight */
    const int16_t *before, *after;             /* the nearest of `warped`, or else the centre */
    ptrdiff_t stride;
    int width, count;
    int own;       /* the centre's weight; not zero */
    int threshold; /* contrast up to which a pixel is left alone */
    int core;      /* changes up to this are dropped, and up to twice this reduced */
    int tolerance; /* fraction of the local contrast at which a difference has no weight left */
    int sharpen;   /* fraction of the Laplacian that makes up for the softness of moved samples */
    bool clamp;    /* accumulate() only: hold the history within the local range */
    int jitter[2]; /* accumulate() only: a fraction of half the centre's offset, across and down */
    UjLight light;
} UjBlend;

/* Fills a strip with what to add to the centre and, unless `taken` is null, another with the share
 * of the result that is the neighbours'. */
typedef void UjBlendFn(int16_t *change, int16_t *taken, const UjBlend *blend);

typedef struct UjTaaDsp {
    /* The weight, up to `full`, of each cell in a row of a field. */
    void (*weigh)(int16_t *trust, const UjField *field, int row, int full);

    /* Lists the blocks of a strip in which the two columns beside some pixel, from the row above to
     * the row below, span more than the threshold. */
    void (*find_contrast)(UjSpans *spans, const int16_t *centre, ptrdiff_t stride, int width,
                          int threshold);

    /* Neighbours whose motion was estimated, and is judged again at each pixel. `trust` has a value
     * a cell. */
    UjBlendFn *blend;

    /* One neighbour, the history, whose `trust` is a strip: the size of a value scales the share
     * that `own` leaves, and a negative one lifts the clamp. */
    UjBlendFn *accumulate;

    /* Saturates at the ends of the working scale. */
    void (*add)(int16_t *dst, const int16_t *src, const int16_t *change, int width);
} UjTaaDsp;

void uj_taa_dsp_init(UjTaaDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_taa_dsp_init, UjTaaDsp);

/* The rows above and below row y of a strip, mirrored at its ends. */
UJ_INLINE int uj_strip_above(int y)
{
    return y ? y - 1 : 1;
}

UJ_INLINE int uj_strip_below(int y)
{
    return y < UJ_CELL - 1 ? y + 1 : UJ_CELL - 2;
}

#endif
