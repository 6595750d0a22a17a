/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The two kernels that work on cells and not on pixels. They are plain loops without branches or
 * sums across cells, which the compiler vectorises with the same result for each instruction set
 * that includes them. */

#ifndef UNJAG_MOTION_MOTION_SOLVE_H
#define UNJAG_MOTION_MOTION_SOLVE_H

#include <math.h>

#include "motion/motion_dsp.h"

/* A cell's evidence counts by the inverse of its squared error, which is taken to be at least
 * ROUNDING plus ALIASING of its squared gradient. */
#define ROUNDING 4096.0f
#define ALIASING 0.2f

/* How much the neighbours count, and how fast that falls with the square of the pixels between
 * their vectors and the cell's. */
#define SIDE_WEIGHT   0.5f
#define CORNER_WEIGHT 0.2f
#define UNLIKE        0.25f

/* Where the picture says little, the step is damped and drawn to the neighbours' mean. */
#define DAMPING     0.008f
#define MIN_DAMPING 0.05f
#define PULL        0.03f

/* Confidence is BASE_CONFIDENCE less MISS_COST for each pixel of miss. In the miss, a change of
 * brightness counts by SHIFT_SHARE, and no cell has a squared gradient under FLAT. */
#define BASE_CONFIDENCE 1.1f
#define MISS_COST       1.2f
#define SHIFT_SHARE     0.5f
#define FLAT            16384.0f

static void equate(const UjEquations *equations, ptrdiff_t at, const UjCellSums *sums,
                   const int16_t *noise, int cells)
{
    const UjEquations e = *equations;
    const UjCellSums s = *sums;
    const float mean = 1.0f / UJ_CELL_AREA;

    /* Taking out the means makes the match blind to fades. */
    UJ_INDEPENDENT
    for (ptrdiff_t c = 0; c < cells; c++) {
        const float gx = (float)s.plain[c][0], gy = (float)s.plain[c][1], d = (float)s.plain[c][2];
        const float hxx = 0.25f * ((float)s.gradient[c][0] - gx * gx * mean);
        const float hyy = 0.25f * ((float)s.gradient[c][2] - gy * gy * mean);
        const float error = (float)s.error[c][2] - d * d * mean;

        e.hxx[at + c] = hxx;
        e.hxy[at + c] = 0.25f * ((float)s.gradient[c][1] - gx * gy * mean);
        e.hyy[at + c] = hyy;
        e.bx[at + c] = 0.5f * ((float)s.error[c][0] - gx * d * mean);
        e.by[at + c] = 0.5f * ((float)s.error[c][1] - gy * d * mean);
        e.error[at + c] = error - (float)noise[c] * UJ_CELL_AREA;
        e.shift[at + c] = d * mean;
        e.inside[at + c] = 1;
        e.weight[at + c] = 1 / (fabsf(error) + ALIASING * fabsf(hxx + hyy) + ROUNDING);
    }
}

/* max(v, 0) as arithmetic, which needs no leave to ignore floating-point traps. */
UJ_INLINE float positive(float v)
{
    return 0.5f * (v + fabsf(v));
}

UJ_INLINE int to_subpel(float pixels)
{
    const float clipped = positive(pixels + 1) - positive(pixels - 1);

    return (int)(clipped * UJ_SUBPEL + 0.5f) - UJ_SUBPEL;
}

static void solve(const UjField *dst, const UjField *src, const UjEquations *equations, int row)
{
    const UjEquations e = *equations;
    const UjField in = *src, out = *dst;
    const ptrdiff_t first = row * in.stride, end = first + uj_blocks(in.width) * (long)UJ_BLOCK;

    UJ_INDEPENDENT
    for (ptrdiff_t i = first; i < end; i++) {
        float hxx = 0, hxy = 0, hyy = 0, bx = 0, by = 0, mx = 0, my = 0;

        /* A lone edge shows motion across itself only. Neighbours that move alike supply the rest,
         * and average out the crawl of its steps; those that move otherwise are another object. */
#pragma GCC unroll 9
        for (int n = 0; n < 9; n++) {
            const ptrdiff_t j = i + (n / 3 - 1) * in.stride + n % 3 - 1;
            const float dx = (float)(in.x[j] - in.x[i]) * (1.0f / UJ_SUBPEL);
            const float dy = (float)(in.y[j] - in.y[i]) * (1.0f / UJ_SUBPEL);
            const float alike = positive(e.inside[j] - UNLIKE * (dx * dx + dy * dy));
            const float w = (n == 4  ? 1
                             : n & 1 ? SIDE_WEIGHT
                                     : CORNER_WEIGHT) *
                            alike * e.weight[j];
            const float wxx = w * e.hxx[j], wxy = w * e.hxy[j], wyy = w * e.hyy[j];

            hxx += wxx;
            hxy += wxy;
            hyy += wyy;
            bx += w * e.bx[j] + wxx * dx + wxy * dy;
            by += w * e.by[j] + wxy * dx + wyy * dy;
            mx += alike * dx;
            my += alike * dy;
        }

        const float damping = DAMPING * fabsf(hxx + hyy) + MIN_DAMPING;
        const float axx = hxx + damping, ayy = hyy + damping;
        const float rx = bx + damping * PULL * mx, ry = by + damping * PULL * my;
        const float inverse = 1 / (axx * ayy - hxy * hxy);
        const int ix = to_subpel((ayy * rx - hxy * ry) * inverse);
        const int iy = to_subpel((axx * ry - hxy * rx) * inverse);
        const float sx = (float)ix * (1.0f / UJ_SUBPEL), sy = (float)iy * (1.0f / UJ_SUBPEL);

        /* What is left, over the cell's contrast, is the square of a distance in pixels. */
        const float energy = fabsf(e.hxx[i] + e.hyy[i]);
        const float left = e.error[i] + sx * (sx * e.hxx[i] + 2 * (sy * e.hxy[i] - e.bx[i])) +
                           sy * (sy * e.hyy[i] - 2 * e.by[i]);
        const float shift = SHIFT_SHARE * UJ_CELL_AREA * e.shift[i] * e.shift[i];
        const float miss = sqrtf((positive(left) + shift) / (energy + FLAT));

        out.x[i] = (int16_t)uj_clip(in.x[i] + ix, -UJ_MAX_VECTOR, UJ_MAX_VECTOR);
        out.y[i] = (int16_t)uj_clip(in.y[i] + iy, -UJ_MAX_VECTOR, UJ_MAX_VECTOR);
        out.confidence[i] =
            (int16_t)uj_min((int)(UJ_ONE * positive(BASE_CONFIDENCE - MISS_COST * miss)), UJ_ONE);
        out.shift[i] = (int16_t)(int)e.shift[i];
        out.contrast[i] = (int16_t)(int)sqrtf(energy * (1.0f / UJ_CELL_AREA));
    }
}

#endif
