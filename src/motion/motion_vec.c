/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "motion/motion_solve.h"

UJ_INLINE uvec column(const int16_t *const src[3], int x)
{
    return (uvec)v_load(src[0] + x) + ((uvec)v_load(src[1] + x) << 1) + (uvec)v_load(src[2] + x);
}

static void smooth(int16_t *dst, const int16_t *const src[3], int width)
{
    const int16_t *const rows[3] = {src[0], src[1], src[2]};

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const uvec sum = column(rows, x - 1) + (column(rows, x) << 1) + column(rows, x + 1);

        v_store(dst + x, (vec)((sum + 8) >> 4));
    }
}

static void differ(int16_t *sums, const int16_t *a, const int16_t *b, ptrdiff_t stride, int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        vec sum = {0};

        for (int y = 0; y < UJ_CELL; y++)
            sum += v_abs(v_load(a + y * stride + x) - v_load(b + y * stride + x));

        const wvec wide = w_dot(sum, v_set(1)), cells = w_group_sums(wide, wide, wide, wide);

        for (int g = 0; g < VEC_GROUPS; g++)
            *sums++ = (int16_t)((cells[4 * g] + 7) >> 3);
    }
}

UJ_INLINE vec lerp(vec a, vec b, vec fraction)
{
    return a + v_scale(b - a, fraction);
}

UJ_INLINE vec between(const int16_t *const p[VEC_GROUPS], ptrdiff_t offset, vec fraction)
{
    return lerp(g_gather(p, offset), g_gather(p, offset + 1), fraction);
}

/* The groups take a part of the cell's rows each. */
static int mismatch(const int16_t *a, const int16_t *b, ptrdiff_t stride, int fx, int fy)
{
    const int rows = UJ_CELL / VEC_GROUPS;
    const int16_t *from[VEC_GROUPS], *to[VEC_GROUPS];
    wvec squares = {0};
    vec sum = {0};

    for (int g = 0; g < VEC_GROUPS; g++) {
        from[g] = a + stride * g * rows;
        to[g] = b + stride * g * rows;
    }

    vec above = between(to, 0, v_set(fx));

    for (int y = 0; y < rows; y++) {
        const vec below = between(to, (y + 1) * stride, v_set(fx));
        const vec d = g_gather(from, y * stride) - lerp(above, below, v_set(fy));

        squares += w_dot(d, d);
        sum += d;
        above = below;
    }
    return uj_mismatch(w_sum(squares), w_sum(w_dot(sum, v_set(1))));
}

UJ_INLINE vec fractions(const int16_t *v)
{
    return v_shl(g_spread(v) & (UJ_SUBPEL - 1), 15 - UJ_SUBPEL_BITS);
}

/* Where the cells of a vector come from. Neighbours mostly move by the same whole pixels, and then
 * one load serves them all. */
typedef struct Source {
    const int16_t *cell[VEC_GROUPS];
    bool abreast;
} Source;

UJ_INLINE Source locate(const UjPlane *plane, int x, int y, const int16_t *vx, const int16_t *vy)
{
    Source source = {.abreast = true};

    for (int g = 0; g < VEC_GROUPS; g++) {
        source.cell[g] = uj_plane_at(plane, x + g * UJ_CELL, y, vx[g], vy[g]);
        source.abreast &= source.cell[g] == source.cell[0] + g * UJ_CELL;
    }
    return source;
}

UJ_INLINE vec fetch(const Source *source, ptrdiff_t offset, bool abreast)
{
    return abreast ? v_load(source->cell[0] + offset) : g_gather(source->cell, offset);
}

/* Asks for what the next row of cells will read here: walking along a dozen rows at once defeats
 * the hardware's prefetcher. */
UJ_INLINE void prefetch_below(const int16_t *p, ptrdiff_t stride, int first)
{
    for (int y = first; y < first + UJ_CELL; y++)
        __builtin_prefetch(p + y * stride, 0, 2);
}

UJ_INLINE void measure_cells(const UjCellSums *sums, int c, const int16_t *a, const Source *b,
                             ptrdiff_t stride, vec fx, vec fy, bool abreast)
{
    const vec one = v_set(1);
    wvec xx = {0}, xy = {0}, yy = {0}, xd = {0}, yd = {0}, dd = {0};
    vec sum_x = {0}, sum_y = {0}, sum_d = {0};
    vec above = lerp(fetch(b, 0, abreast), fetch(b, 1, abreast), fx);
    vec up = v_load(a - stride), here = v_load(a);

    for (ptrdiff_t i = 0; i < UJ_CELL * stride; i += stride) {
        const vec below =
            lerp(fetch(b, i + stride, abreast), fetch(b, i + stride + 1, abreast), fx);
        const vec down = v_load(a + i + stride);
        const vec gx = v_load(a + i + 1) - v_load(a + i - 1), gy = down - up;
        const vec d = here - lerp(above, below, fy);

        xx += w_dot(gx, gx);
        xy += w_dot(gx, gy);
        yy += w_dot(gy, gy);
        xd += w_dot(gx, d);
        yd += w_dot(gy, d);
        dd += w_dot(d, d);
        sum_x += gx;
        sum_y += gy;
        sum_d += d;
        above = below;
        up = here;
        here = down;
    }
    v_store(sums->gradient[c], (vec)w_group_sums(xx, xy, yy, (wvec){0}));
    v_store(sums->error[c], (vec)w_group_sums(xd, yd, dd, (wvec){0}));
    v_store(sums->plain[c],
            (vec)w_group_sums(w_dot(sum_x, one), w_dot(sum_y, one), w_dot(sum_d, one), (wvec){0}));
}

static void measure(const UjCellSums *sums, const UjPlane *from, const UjPlane *to,
                    const int16_t *vx, const int16_t *vy, int y, int c0, int c1)
{
    const UjPlane target = *to;
    const int16_t *row = uj_plane_row(from, y);

    for (int c = c0; c < c1; c += VEC_GROUPS) {
        const int x = c * UJ_CELL;
        const Source source = locate(&target, x, y, vx + c, vy + c);
        const vec fx = fractions(vx + c), fy = fractions(vy + c);

        prefetch_below(row + x, target.stride, UJ_CELL + 1);
        prefetch_below(source.cell[0], target.stride, UJ_CELL + 1);
        if (source.abreast)
            measure_cells(sums, c, row + x, &source, target.stride, fx, fy, true);
        else
            measure_cells(sums, c, row + x, &source, target.stride, fx, fy, false);
    }
}

UJ_INLINE void load_taps(vec taps[UJ_TAPS], const int16_t *v)
{
    const int16_t *p[VEC_GROUPS];

    for (int g = 0; g < VEC_GROUPS; g++)
        p[g] = uj_warp_taps[v[g] & (UJ_SUBPEL - 1)];
    for (int t = 0; t < UJ_TAPS; t++)
        taps[t] = g_lane(g_gather(p, 0), t);
}

UJ_INLINE void warp_across(vec rows[UJ_CELL + UJ_TAPS - 1], const Source *source, ptrdiff_t stride,
                           const vec taps[UJ_TAPS], bool abreast)
{
    ptrdiff_t at = -2 * stride - 2;

    /* Unrolled, the addresses spill. */
#pragma GCC unroll 1
    for (int r = 0; r < UJ_CELL + UJ_TAPS - 1; r++, at += stride) {
        const vec a = v_shl(fetch(source, at, abreast), 3);
        const vec b = v_shl(fetch(source, at + UJ_CELL, abreast), 3);

        rows[r] = v_scale(a, taps[0]) + v_scale(g_slide(a, b, 1), taps[1]) +
                  v_scale(g_slide(a, b, 2), taps[2]) + v_scale(g_slide(a, b, 3), taps[3]) +
                  v_scale(g_slide(a, b, 4), taps[4]) + v_scale(g_slide(a, b, 5), taps[5]);
    }
}

static void warp(int16_t *dst, ptrdiff_t stride, const UjPlane *src, const int16_t *vx,
                 const int16_t *vy, int y, int x0, int x1)
{
    const UjPlane plane = *src;

    for (int x = x0, c = x0 / UJ_CELL; x < uj_blocks(x1) * UJ_BLOCK;
         x += VEC_LANES, c += VEC_GROUPS) {
        const Source source = locate(&plane, x, y, vx + c, vy + c);
        vec taps[UJ_TAPS], rows[UJ_CELL + UJ_TAPS - 1];

        prefetch_below(source.cell[0], plane.stride, UJ_CELL + 3);
        load_taps(taps, vx + c);
        if (source.abreast)
            warp_across(rows, &source, plane.stride, taps, true);
        else
            warp_across(rows, &source, plane.stride, taps, false);
        load_taps(taps, vy + c);
#pragma GCC unroll 8
        for (int r = 0; r < UJ_CELL; r++) {
            vec sum = v_set(1);

            for (int t = 0; t < UJ_TAPS; t++)
                sum += v_scale(rows[r + t], taps[t]);
            v_store(dst + r * stride + x, sum >> 1);
        }
    }
}

void UJ_VEC(uj_motion_dsp_init)(UjMotionDsp *dsp)
{
    *dsp = (UjMotionDsp){smooth, differ, mismatch, measure, equate, solve, warp};
}
