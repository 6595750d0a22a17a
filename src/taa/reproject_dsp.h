/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kernels that follow a renderer's velocity, which has a vector for each pixel. Those that take
 * a width run over whole blocks. */

#ifndef UNJAG_TAA_REPROJECT_DSP_H
#define UNJAG_TAA_REPROJECT_DSP_H

#include "core/light.h"
#include "motion/motion_dsp.h"

/* What is known of the surface at each pixel. */
enum {
    UJ_SURFACE_X, /* its vector, as in a field */
    UJ_SURFACE_Y,
    UJ_SURFACE_DEPTH, /* see core/buffer.h */
    UJ_NB_SURFACE,
};

/* In 32nds of a pixel. Faster motion blurs the history no more. */
#define UJ_DECAY_SPEED 8

/* How far the surface that was at a place may differ from the one now there. Agreement falls from
 * full at the first figure to none at twice that; 0 turns the test off. */
typedef struct UjTolerances {
    int velocity; /* a power of two */
    int depth;    /* the same; only a surface that was nearer counts */
    int sliver;   /* one that was nearer and moved this much alike cannot have uncovered anything */
    int memory;   /* how much nearer such a sliver is remembered to be, at most */
    int decay;    /* agreement lost to resampling, per 32nd of a pixel up to UJ_DECAY_SPEED */
} UjTolerances;

/* A strip of UJ_CELL rows, `stride` apart in every array. */
typedef struct UjAccumulation {
    ptrdiff_t stride;
    int width;
    const int16_t *centre;    /* the frame, with a pixel more on every side */
    const int16_t *history;   /* moved onto the centre; a pixel more at each end */
    const int16_t *agreement; /* from agree(); its size scales the share that `own` leaves */
    int own;                  /* the centre's weight where they agree fully */
    int threshold;            /* contrast up to which a pixel is left alone */
    bool clamp;               /* clip the history to the centre's local range */
    int jitter[2];            /* a fraction of half the centre's offset, across and down */
    UjLight light;
} UjAccumulation;

typedef struct UjReprojectDsp {
    /* Each pixel takes the nearest surface of the nine around it, so that the blended pixels of an
     * outline move with the object. The rows of src are `stride` apart. */
    void (*dilate)(int16_t *const dst[UJ_NB_SURFACE], const int16_t *const src[UJ_NB_SURFACE],
                   ptrdiff_t stride, int width);

    /* Agreement is negative where the history holds a sliver that this picture's samples missed,
     * and is not to be clamped. The depth of `now` then remembers the sliver, for a few pictures.
     */
    void (*agree)(int16_t *agreement, int16_t *const now[UJ_NB_SURFACE],
                  const int16_t *const then[UJ_NB_SURFACE], int width, UjTolerances limits);

    /* For each cell of a strip of one component: the value at its middle, and the extent of all. */
    void (*summarise)(int16_t *middle, int16_t *extent, const int16_t *src, ptrdiff_t stride,
                      int width);

    /* Like UjMotionDsp's warp(), for the cell at (x, y), with a vector for each pixel. dst, vx and
     * vy point at the cell. */
    void (*warp_pixels)(int16_t *dst, const UjPlane *src, const int16_t *vx, const int16_t *vy,
                        int x, int y);

    /* Blends the history in. `change` and `share` are as in UjMergeFn. */
    void (*accumulate)(int16_t *change, int16_t *share, const UjAccumulation *a);
} UjReprojectDsp;

void uj_reproject_dsp_init(UjReprojectDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_reproject_dsp_init, UjReprojectDsp);

#endif
