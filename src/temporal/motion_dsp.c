/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "temporal/motion_dsp.h"

#include "temporal/motion_solve.h"

/* Lanczos with three lobes, scaled to sum to one. */
const int16_t uj_warp_taps[UJ_SUBPEL][8] = {
    {0, 0, 16384, 0, 0, 0},
    {100, -405, 16356, 442, -111, 2},
    {190, -772, 16272, 919, -232, 7},
    {268, -1101, 16131, 1432, -363, 17},
    {335, -1393, 15936, 1977, -501, 30},
    {391, -1646, 15686, 2553, -647, 47},
    {436, -1862, 15384, 3157, -799, 68},
    {470, -2040, 15029, 3787, -955, 93},
    {493, -2184, 14628, 4440, -1114, 121},
    {507, -2292, 14179, 5112, -1274, 152},
    {513, -2367, 13685, 5800, -1432, 185},
    {510, -2411, 13153, 6499, -1587, 220},
    {499, -2425, 12583, 7206, -1736, 257},
    {482, -2411, 11980, 7916, -1877, 294},
    {459, -2372, 11349, 8624, -2007, 331},
    {432, -2309, 10693, 9326, -2125, 367},
    {401, -2226, 10017, 10017, -2226, 401},
    {367, -2125, 9326, 10693, -2309, 432},
    {331, -2007, 8624, 11349, -2372, 459},
    {294, -1877, 7916, 11980, -2411, 482},
    {257, -1736, 7206, 12583, -2425, 499},
    {220, -1587, 6499, 13153, -2411, 510},
    {185, -1432, 5800, 13685, -2367, 513},
    {152, -1274, 5112, 14179, -2292, 507},
    {121, -1114, 4440, 14628, -2184, 493},
    {93, -955, 3787, 15029, -2040, 470},
    {68, -799, 3157, 15384, -1862, 436},
    {47, -647, 2553, 15686, -1646, 391},
    {30, -501, 1977, 15936, -1393, 335},
    {17, -363, 1432, 16131, -1101, 268},
    {7, -232, 919, 16272, -772, 190},
    {2, -111, 442, 16356, -405, 100},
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

static int64_t differ_c(const int16_t *a, const int16_t *b, ptrdiff_t stride, int width, int *peak)
{
    int64_t total = 0;

    for (int x0 = 0; x0 < width; x0 += UJ_CELL) {
        int sum = 0;

        for (int y = 0; y < UJ_CELL; y++)
            for (int x = x0; x < x0 + UJ_CELL; x++)
                sum += abs(a[y * stride + x] - b[y * stride + x]);
        total += sum;
        *peak = uj_max(*peak, sum);
    }
    return total;
}

static int bilinear(const int16_t *p, ptrdiff_t stride, int fx, int fy)
{
    const int above = p[0] + uj_scale(p[1] - p[0], fx);
    const int below = p[stride] + uj_scale(p[stride + 1] - p[stride], fx);

    return above + uj_scale(below - above, fy);
}

static int mismatch_c(const int16_t *a, const int16_t *b, ptrdiff_t stride, int fx, int fy)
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

static void measure_c(const UjCellSums *sums, const UjPlane *from, const UjPlane *to,
                      const int16_t *vx, const int16_t *vy, int y, int c0, int c1)
{
    const ptrdiff_t stride = from->stride;

    for (int c = c0; c < c1; c++) {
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
                   const int16_t *vy, int y)
{
    for (int x = 0, c = 0; x < uj_blocks(src->width) * UJ_BLOCK; x += UJ_CELL, c++)
        warp_cell(dst + x, stride, uj_plane_at(src, x, y, vx[c], vy[c]), src->stride,
                  uj_warp_taps[vx[c] & (UJ_SUBPEL - 1)], uj_warp_taps[vy[c] & (UJ_SUBPEL - 1)]);
}

void uj_motion_dsp_init(UjMotionDsp *dsp, UjIsa isa)
{
    *dsp = (UjMotionDsp){smooth_c, differ_c, mismatch_c, measure_c, equate, solve, warp_c};
    UJ_VEC_CALL(uj_motion_dsp_init, dsp, isa);
}
