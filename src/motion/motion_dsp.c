/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/motion_dsp.h"

#include "motion/motion_solve.h"

/* Least squares up to 0.68 of the Nyquist frequency, among filters that move a ramp exactly.
 * Lanczos's falls short by an eighth of a small step, which adds up in a history. */
const int16_t uj_warp_taps[UJ_SUBPEL][8] = {
    {0, 0, 16384, 0, 0, 0},
    {79, -358, 16272, 529, -197, 59},
    {154, -690, 16117, 1082, -396, 117},
    {225, -994, 15916, 1657, -595, 175},
    {292, -1270, 15672, 2252, -793, 231},
    {354, -1519, 15385, 2865, -987, 286},
    {411, -1739, 15058, 3493, -1178, 339},
    {462, -1932, 14694, 4133, -1362, 389},
    {508, -2097, 14292, 4783, -1538, 436},
    {548, -2234, 13854, 5441, -1704, 479},
    {582, -2345, 13386, 6103, -1860, 518},
    {609, -2429, 12886, 6767, -2003, 554},
    {631, -2487, 12358, 7430, -2132, 584},
    {646, -2519, 11803, 8089, -2245, 610},
    {655, -2528, 11227, 8741, -2341, 630},
    {658, -2513, 10629, 9384, -2419, 645},
    {654, -2477, 10016, 10014, -2477, 654},
    {645, -2419, 9384, 10629, -2513, 658},
    {630, -2341, 8741, 11227, -2528, 655},
    {610, -2245, 8089, 11803, -2519, 646},
    {584, -2132, 7430, 12358, -2487, 631},
    {554, -2003, 6767, 12886, -2429, 609},
    {518, -1860, 6103, 13386, -2345, 582},
    {479, -1704, 5441, 13854, -2234, 548},
    {436, -1538, 4783, 14292, -2097, 508},
    {389, -1362, 4133, 14694, -1932, 462},
    {339, -1178, 3493, 15058, -1739, 411},
    {286, -987, 2865, 15385, -1519, 354},
    {231, -793, 2252, 15672, -1270, 292},
    {175, -595, 1657, 15916, -994, 225},
    {117, -396, 1082, 16117, -690, 154},
    {59, -197, 529, 16272, -358, 79},
};

static void smooth_c(int16_t *dst, const int16_t *const src[3], int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        int sum = 8;

        for (int r = 0; r < 3; r++)
            sum += (src[r][x - 1] + 2 * src[r][x] + src[r][x + 1]) << (r == 1);
        dst[x] = (int16_t)(sum >> 4);
    }
}

static void differ_c(int16_t *sums, const int16_t *a, const int16_t *b, ptrdiff_t stride, int width)
{
    for (int c = 0; c < uj_blocks(width) * UJ_CELLS_PER_BLOCK; c++) {
        int sum = 7;

        for (int y = 0; y < UJ_CELL; y++)
            for (int x = c * UJ_CELL; x < (c + 1) * UJ_CELL; x++)
                sum += abs(a[y * stride + x] - b[y * stride + x]);
        sums[c] = (int16_t)(sum >> 3);
    }
}

static int bilinear(const int16_t *p, ptrdiff_t stride, int fx, int fy)
{
    const int above = p[0] + uj_scale(p[1] - p[0], fx);
    const int below = p[stride] + uj_scale(p[stride + 1] - p[stride], fx);

    return above + uj_scale(below - above, fy);
}

static int mismatch_cell(const int16_t *a, const int16_t *b, ptrdiff_t stride, int fx, int fy)
{
    int squares = 0, sum = 0;

    for (int y = 0; y < UJ_CELL; y++) {
        for (int x = 0; x < UJ_CELL; x++) {
            const int d = a[y * stride + x] - bilinear(b + y * stride + x, stride, fx, fy);

            squares += d * d;
            sum += d;
        }
    }
    return uj_mismatch(squares, sum);
}

static void mismatch_c(int32_t *costs, const UjPlane *from, const UjPlane *to,
                       const UjTrials *trials, int y)
{
    for (int i = 0; i < trials->count; i++) {
        const int x = trials->column[i] * UJ_CELL, vx = trials->x[i], vy = trials->y[i];

        if (trials->wanted[i])
            costs[i] = mismatch_cell(uj_plane_row(from, y) + x, uj_plane_at(to, x, y, vx, vy),
                                     to->stride, uj_fraction(vx), uj_fraction(vy));
    }
}

static void measure_cell(const UjCellSums *sums, const UjPlane *from, const UjPlane *to,
                         const int16_t *vx, const int16_t *vy, int y, int c)
{
    const ptrdiff_t stride = from->stride;
    const int16_t *a = uj_plane_row(from, y) + (ptrdiff_t)c * UJ_CELL;
    const int16_t *b = uj_plane_at(to, c * UJ_CELL, y, vx[c], vy[c]);
    int32_t *gradient = sums->gradient[c], *error = sums->error[c], *plain = sums->plain[c];

    for (int k = 0; k < 4; k++)
        gradient[k] = error[k] = plain[k] = 0;
    for (int n = 0; n < UJ_CELL_AREA; n++) {
        const ptrdiff_t i = n / UJ_CELL * stride + n % UJ_CELL;
        const int gx = a[i + 1] - a[i - 1], gy = a[i + stride] - a[i - stride];
        const int d = a[i] - bilinear(b + i, stride, uj_fraction(vx[c]), uj_fraction(vy[c]));

        gradient[0] += gx * gx;
        gradient[1] += gx * gy;
        gradient[2] += gy * gy;
        error[0] += gx * d;
        error[1] += gy * d;
        error[2] += d * d;
        plain[0] += gx;
        plain[1] += gy;
        plain[2] += d;
    }
}

static void measure_c(const UjCellSums *sums, const UjPlane *from, const UjPlane *to,
                      const int16_t *vx, const int16_t *vy, int y)
{
    for (int c = 0; c < uj_blocks(from->width) * UJ_CELLS_PER_BLOCK; c++)
        measure_cell(sums, from, to, vx, vy, y, c);
}

static void measure_again_c(const UjCellSums *sums, const UjPlane *from, const UjPlane *to,
                            const int16_t *vx, const int16_t *vy, int y, const int16_t *columns,
                            int count)
{
    for (int i = 0; i < count; i++)
        measure_cell(sums, from, to, vx, vy, y, columns[i]);
}

static void warp_cell(int16_t *dst, ptrdiff_t stride, const int16_t *src, ptrdiff_t src_stride,
                      const int16_t *across, const int16_t *down)
{
    int rows[UJ_CELL + UJ_TAPS - 1][UJ_CELL] = {0}; /* at four times the scale */

    for (int y = 0; y < UJ_CELL + UJ_TAPS - 1; y++)
        for (int x = 0; x < UJ_CELL; x++)
            for (int t = 0; t < UJ_TAPS; t++)
                rows[y][x] += uj_scale(8 * src[(y - 2) * src_stride + x + t - 2], across[t]);
    for (int y = 0; y < UJ_CELL; y++) {
        for (int x = 0; x < UJ_CELL; x++) {
            int sum = 1;

            for (int t = 0; t < UJ_TAPS; t++)
                sum += uj_scale(rows[y + t][x], down[t]);
            dst[y * stride + x] = (int16_t)(sum >> 1);
        }
    }
}

static void warp_c(int16_t *dst, ptrdiff_t stride, const UjPlane *src, const int16_t *vx,
                   const int16_t *vy, int y, int x0, int x1)
{
    for (int x = x0, c = x0 / UJ_CELL; x < uj_blocks(x1) * UJ_BLOCK; x += UJ_CELL, c++)
        warp_cell(dst + x, stride, uj_plane_at(src, x, y, vx[c], vy[c]), src->stride,
                  uj_warp_taps[vx[c] & (UJ_SUBPEL - 1)], uj_warp_taps[vy[c] & (UJ_SUBPEL - 1)]);
}

void uj_motion_dsp_init(UjMotionDsp *dsp, UjIsa isa)
{
    *dsp = (UjMotionDsp){smooth_c,        differ_c, mismatch_c, measure_c,
                         measure_again_c, equate,   solve,      warp_c};
    UJ_VEC_CALL(uj_motion_dsp_init, dsp, isa);
}
