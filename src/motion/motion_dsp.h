/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kernels of motion estimation. Those that take a row of cells run over whole blocks. */

#ifndef UNJAG_MOTION_MOTION_DSP_H
#define UNJAG_MOTION_MOTION_DSP_H

#include "motion/plane.h"

#define UJ_CELL_AREA       (UJ_CELL * UJ_CELL)
#define UJ_CELLS_PER_BLOCK (UJ_BLOCK / UJ_CELL)
#define UJ_TAPS            6

/* Sums over a cell, in fours as vectors leave them. gx and gy are differences across two pixels,
 * and d is the cell less its match. */
typedef struct UjCellSums {
    int32_t (*gradient)[4]; /* gx gx, gx gy, gy gy, 0 */
    int32_t (*error)[4];    /* gx d, gy d, d d, 0 */
    int32_t (*plain)[4];    /* gx, gy, d, 0 */
} UjCellSums;

/* Lucas and Kanade's equations for each cell, laid out as a field: moving the vector by s changes
 * the squared error to `error` - 2 s.b + s.H s. Cells beyond the picture have no weight. */
typedef struct UjEquations {
    float *hxx, *hxy, *hyy, *bx, *by, *error;
    float *shift;  /* the mean of d, which `error` leaves out */
    float *weight; /* how much the cell's evidence counts */
    float *inside; /* 1, and 0 beyond the picture */
} UjEquations;

/* Vectors to try for some cells of a row. The arrays are working rows. */
typedef struct UjTrials {
    const int16_t *column, *x, *y;
    const int16_t *wanted; /* 0 leaves a trial out */
    int count;
} UjTrials;

typedef struct UjMotionDsp {
    /* [1 2 1] each way. */
    void (*smooth)(int16_t *dst, const int16_t *const src[3], int width);

    /* For each cell of a row, eight times the mean absolute difference, rounded up. */
    void (*differ)(int16_t *sums, const int16_t *a, const int16_t *b, ptrdiff_t stride, int width);

    /* uj_mismatch() of each wanted trial in the row at pixel y, with `to` read bilinearly. */
    void (*mismatch)(int32_t *costs, const UjPlane *from, const UjPlane *to, const UjTrials *trials,
                     int y);

    /* The cells of the row at pixel y, with vectors vx[c] and vy[c]. */
    void (*measure)(const UjCellSums *sums, const UjPlane *from, const UjPlane *to,
                    const int16_t *vx, const int16_t *vy, int y);

    /* The same for a list of cells that have been measured with other vectors. */
    void (*measure_again)(const UjCellSums *sums, const UjPlane *from, const UjPlane *to,
                          const int16_t *vx, const int16_t *vy, int y, const int16_t *columns,
                          int count);

    /* From a row's sums to its equations, which start at index `at`. `noise` is the mean squared
     * error in each cell that no vector could remove. */
    void (*equate)(const UjEquations *equations, ptrdiff_t at, const UjCellSums *sums,
                   const int16_t *noise, int cells);

    /* Moves the vectors of a row to where the equations of each cell and its neighbours put them.
     */
    void (*solve)(const UjField *dst, const UjField *src, const UjEquations *equations, int row);

    /* uj_warp() for the blocks from pixel x0 to x1. */
    void (*warp)(int16_t *dst, ptrdiff_t stride, const UjPlane *src, const int16_t *vx,
                 const int16_t *vy, int y, int x0, int x1);
} UjMotionDsp;

void uj_motion_dsp_init(UjMotionDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_motion_dsp_init, UjMotionDsp);

/* For each fraction, the weights of pixels -2 to 3, with 14 bits. */
extern const int16_t uj_warp_taps[UJ_SUBPEL][8];

/* A vector's part of a pixel as a 15-bit fraction. */
UJ_INLINE int uj_fraction(int v)
{
    return (v & (UJ_SUBPEL - 1)) << (15 - UJ_SUBPEL_BITS);
}

/* Squared error that forgives most of a change of brightness. */
UJ_INLINE int uj_mismatch(int squares, int sum)
{
    return squares - (int)((int64_t)sum * sum * 7 >> 9);
}

#endif
