/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "motion/motion_solve.h"

#define MAX_CELLS (UNJAG_MAX_SIZE / UJ_CELL + VEC_LANES)

/* How far ahead to prefetch. */
#define ROWS_AHEAD  32
#define CELLS_AHEAD 11

UJ_INLINE vec column(const int16_t *const src[3], ptrdiff_t x)
{
    return (vec)((uvec)v_load(src[0] + x) + ((uvec)v_load(src[1] + x) << 1) +
                 (uvec)v_load(src[2] + x));
}

static void smooth(int16_t *dst, const int16_t *const src[3], int width)
{
    const int16_t *const rows[3] = {src[0], src[1], src[2]};
    vec own = column(rows, 0), before = g_previous(column(rows, -VEC_LANES), own);

    for (ptrdiff_t x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const vec next = column(rows, x + VEC_LANES);
        const uvec sides = (uvec)g_slide(before, own, 7) + (uvec)g_slide(own, g_next(own, next), 1);

        v_store(dst + x, (vec)((sides + ((uvec)own << 1) + 8) >> 4));
        before = g_previous(own, next);
        own = next;
    }
}

static void differ(int16_t *sums, const int16_t *a, const int16_t *b, ptrdiff_t stride, int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        vec sum = {0};

        if (x % UJ_BLOCK == 0)
            uj_prefetch_far(b + UJ_CELL * stride + x, stride, UJ_CELL);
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

UJ_INLINE vec to_fractions(vec v)
{
    return v_shl(v & (UJ_SUBPEL - 1), 15 - UJ_SUBPEL_BITS);
}

UJ_INLINE vec fractions(const int16_t *v)
{
    return to_fractions(g_spread(v));
}

/* uj_plane_at() for a vector of cells, as offsets from the plane's data. */
UJ_INLINE void locate(int32_t *offsets, const UjPlane *plane, vec cells, int y, const int16_t *vx,
                      const int16_t *vy)
{
    const vec first = v_set(UJ_FIRST_PLACE);
    int16_t column[VEC_LANES], row[VEC_LANES];

    v_store(column, v_clip(cells * UJ_CELL + (v_load(vx) >> UJ_SUBPEL_BITS), first,
                           v_set(plane->width + UJ_LAST_PLACE)));
    v_store(row, v_clip(v_set(y) + (v_load(vy) >> UJ_SUBPEL_BITS), first,
                        v_set(plane->height + UJ_LAST_PLACE)));
#pragma GCC unroll 1
    for (int i = 0; i < VEC_LANES; i++)
        offsets[i] = row[i] * (int16_t)plane->stride + column[i];
}

/* The same for cells c0 to c1 of a row. */
UJ_INLINE void locate_row(int32_t offsets[MAX_CELLS], const UjPlane *plane, int c0, int c1, int y,
                          const int16_t *vx, const int16_t *vy)
{
    for (int c = c0; c < c1; c += VEC_LANES)
        locate(offsets + c, plane, v_ramp() + v_set(c), y, vx + c, vy + c);
}

/* Where the cells of a vector are. If they are abreast, one load serves them all. */
typedef struct Source {
    const int16_t *cell[VEC_GROUPS];
    bool abreast;
} Source;

UJ_INLINE Source scattered(const int16_t *base, const int32_t *offsets)
{
    Source source = {.abreast = false};

    for (int g = 0; g < VEC_GROUPS; g++)
        source.cell[g] = base + offsets[g];
    return source;
}

UJ_INLINE Source abreast(const int16_t *first)
{
    return (Source){{first}, true};
}

/* Neighbours often move by the same whole pixels. */
UJ_INLINE bool are_abreast(const int32_t *offsets)
{
    int apart = 0;

    for (int g = 1; g < VEC_GROUPS; g++)
        apart |= offsets[g] - offsets[0] - g * UJ_CELL;
    return !apart;
}

UJ_INLINE vec fetch(const Source *source, ptrdiff_t offset)
{
    return source->abreast ? v_load(source->cell[0] + offset) : g_gather(source->cell, offset);
}

UJ_INLINE vec fetch_between(const Source *source, ptrdiff_t offset, vec fraction)
{
    const vec left = v_hold(fetch(source, offset));

    return lerp(left, fetch(source, offset + 1), fraction);
}

/* Of the vectors at some places of an array, one to a group. */
UJ_INLINE vec fractions_at(const int16_t *v, const int16_t *places)
{
    const int16_t *p[VEC_GROUPS];

    for (int g = 0; g < VEC_GROUPS; g++)
        p[g] = v + places[g];
    return to_fractions(g_lane(g_gather(p, 0), 0));
}

/* Each group holds its squared error and its plain one. */
UJ_INLINE wvec mismatch_cells(Source a, Source b, ptrdiff_t stride, vec fx, vec fy)
{
    wvec squares = {0};
    vec sum = {0}, above = fetch_between(&b, 0, fx);

#pragma GCC unroll 1
    for (ptrdiff_t i = 0; i < UJ_CELL * stride; i += stride) {
        const vec below = fetch_between(&b, i + stride, fx);
        const vec d = fetch(&a, i) - lerp(above, below, fy);

        squares += w_dot(d, d);
        sum += d;
        above = below;
    }

    const wvec plain = w_dot(sum, v_set(1));

    return w_group_sums(squares, plain, squares, plain);
}

static void mismatch(int32_t *costs, const UjPlane *from, const UjPlane *to, const UjTrials *trials,
                     int y)
{
    const UjTrials t = *trials;
    const UjPlane other = *to;
    const int16_t *row = uj_plane_row(from, y);
    int32_t offsets[MAX_CELLS];
    int16_t list[MAX_CELLS];
    int count = 0;

    for (int i = 0; i < t.count; i += VEC_LANES) {
        const vmask unwanted = v_eq(v_load(t.wanted + i), v_set(0));

        locate(offsets + i, &other, v_load(t.column + i), y, t.x + i, t.y + i);
        for (uint32_t bits = m_bits(m_andnot(v_gt(v_set(t.count - i), v_ramp()), unwanted)); bits;
             bits &= bits - 1)
            list[count++] = (int16_t)(i + __builtin_ctz(bits));
    }
    for (int n = count; n % VEC_GROUPS; n++)
        list[n] = list[0];
    for (const int16_t *places = list; places < list + count; places += VEC_GROUPS) {
        Source a = {0}, b = {0};

        for (int g = 0; g < VEC_GROUPS; g++) {
            a.cell[g] = row + (ptrdiff_t)t.column[places[g]] * UJ_CELL;
            b.cell[g] = other.data + offsets[places[g]];
        }

        const wvec sums = mismatch_cells(a, b, other.stride, fractions_at(t.x, places),
                                         fractions_at(t.y, places));

        for (int g = 0; g < VEC_GROUPS; g++)
            costs[places[g]] = uj_mismatch(sums[4 * g], sums[4 * g + 1]);
    }
}

/* As in UjCellSums, a cell to a group. */
typedef struct Sums {
    wvec gradient, error, plain;
} Sums;

UJ_INLINE Sums measure_cells(Source a, Source b, ptrdiff_t stride, vec fx, vec fy)
{
    const vec one = v_set(1);
    wvec xx = {0}, xy = {0}, yy = {0}, xd = {0}, yd = {0}, dd = {0};
    vec above = fetch_between(&b, 0, fx), up = fetch(&a, -stride), here = fetch(&a, 0);
    vec sum_x = {0}, sum_d = {0};
    const vec top = up + here;

#pragma GCC unroll 1
    for (ptrdiff_t i = 0; i < UJ_CELL * stride; i += stride) {
        const vec below = fetch_between(&b, i + stride, fx), down = v_hold(fetch(&a, i + stride));
        const vec gx = fetch(&a, i + 1) - fetch(&a, i - 1), gy = down - up;
        const vec d = here - lerp(above, below, fy);

        xx += w_dot(gx, gx);
        xy += w_dot(gx, gy);
        yy += w_dot(gy, gy);
        xd += w_dot(gx, d);
        yd += w_dot(gy, d);
        dd += w_dot(d, d);
        sum_x += gx;
        sum_d += d;
        above = below;
        up = here;
        here = down;
    }

    const vec sum_y = up + here - top; /* the rows between cancel */

    return (Sums){w_group_sums(xx, xy, yy, (wvec){0}), w_group_sums(xd, yd, dd, (wvec){0}),
                  w_group_sums(w_dot(sum_x, one), w_dot(sum_y, one), w_dot(sum_d, one), (wvec){0})};
}

/* Walking along a dozen rows at once defeats the hardware's prefetcher. So the rows well below are
 * asked for, whatever their vectors will be, and then the rows of a cell that is soon to come. */
UJ_INLINE void prefetch(const UjPlane *plane, int x, int y, int32_t soon, int first, int last)
{
    uj_prefetch_far(uj_plane_row(plane, y + ROWS_AHEAD) + x, plane->stride, UJ_CELL);
    uj_prefetch_near(plane->data + soon + first * plane->stride, plane->stride, last - first + 1);
}

static void measure(const UjCellSums *sums, const UjPlane *from, const UjPlane *to,
                    const int16_t *vx, const int16_t *vy, int y)
{
    const UjCellSums out = *sums;
    const UjPlane own = *from, other = *to;
    const int cells = uj_blocks(own.width) * UJ_CELLS_PER_BLOCK;
    int32_t offsets[MAX_CELLS];

    locate_row(offsets, &other, 0, cells, y, vx, vy);
    for (int c = 0; c < cells; c += VEC_GROUPS) {
        const int x = c * UJ_CELL, soon = uj_min(c + CELLS_AHEAD, cells - 1);
        const Source a = abreast(uj_plane_row(&own, y) + x);
        const vec fx = fractions(vx + c), fy = fractions(vy + c);

        if (x % UJ_BLOCK == 0) {
            prefetch(&own, x, y, (int32_t)(y * own.stride) + soon * UJ_CELL, -1, UJ_CELL);
            prefetch(&other, x, y, offsets[soon], 0, UJ_CELL);
        }

        const Sums s =
            are_abreast(offsets + c)
                ? measure_cells(a, abreast(other.data + offsets[c]), own.stride, fx, fy)
                : measure_cells(a, scattered(other.data, offsets + c), own.stride, fx, fy);

        v_store(out.gradient[c], (vec)s.gradient);
        v_store(out.error[c], (vec)s.error);
        v_store(out.plain[c], (vec)s.plain);
    }
}

static void measure_again(const UjCellSums *sums, const UjPlane *from, const UjPlane *to,
                          const int16_t *vx, const int16_t *vy, int y, const int16_t *columns,
                          int count)
{
    for (int i = 0; i < count; i += VEC_GROUPS) {
        Source a = {0}, b = {0};
        int16_t column[VEC_GROUPS];

        for (int g = 0; g < VEC_GROUPS; g++) {
            const int c = column[g] = columns[uj_min(i + g, count - 1)];

            a.cell[g] = uj_plane_row(from, y) + (ptrdiff_t)c * UJ_CELL;
            b.cell[g] = uj_plane_at(to, c * UJ_CELL, y, vx[c], vy[c]);
        }

        const Sums s =
            measure_cells(a, b, from->stride, fractions_at(vx, column), fractions_at(vy, column));

        /* The gradient's sums do not depend on the vector. */
        for (int g = 0; g < VEC_GROUPS; g++) {
            for (int k = 0; k < 4; k++) {
                sums->error[column[g]][k] = s.error[4 * g + k];
                sums->plain[column[g]][k] = s.plain[4 * g + k];
            }
        }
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

UJ_INLINE void warp_across(vec rows[UJ_CELL + UJ_TAPS - 1], Source source, ptrdiff_t stride,
                           const vec taps[UJ_TAPS])
{
    ptrdiff_t at = -2 * stride - 2;

    /* Unrolled, the addresses spill. */
#pragma GCC unroll 1
    for (int r = 0; r < UJ_CELL + UJ_TAPS - 1; r++, at += stride) {
        const vec a = v_shl(fetch(&source, at), 3);
        const vec b = v_shl(fetch(&source, at + UJ_CELL), 3);

        rows[r] = v_scale(a, taps[0]) + v_scale(g_slide(a, b, 1), taps[1]) +
                  v_scale(g_slide(a, b, 2), taps[2]) + v_scale(g_slide(a, b, 3), taps[3]) +
                  v_scale(g_slide(a, b, 4), taps[4]) + v_scale(g_slide(a, b, 5), taps[5]);
    }
}

static void warp(int16_t *dst, ptrdiff_t stride, const UjPlane *src, const int16_t *vx,
                 const int16_t *vy, int y, int x0, int x1)
{
    const UjPlane plane = *src;
    const int c0 = x0 / UJ_CELL, c1 = uj_blocks(x1) * UJ_CELLS_PER_BLOCK;
    int32_t offsets[MAX_CELLS];

    locate_row(offsets, &plane, c0, c1, y, vx, vy);
    for (int x = x0, c = c0; c < c1; x += VEC_LANES, c += VEC_GROUPS) {
        vec taps[UJ_TAPS], rows[UJ_CELL + UJ_TAPS - 1];

        if (x % UJ_BLOCK == 0)
            prefetch(&plane, x, y, offsets[uj_min(c + CELLS_AHEAD, c1 - 1)], -2, UJ_CELL + 2);
        load_taps(taps, vx + c);
        if (are_abreast(offsets + c))
            warp_across(rows, abreast(plane.data + offsets[c]), plane.stride, taps);
        else
            warp_across(rows, scattered(plane.data, offsets + c), plane.stride, taps);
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
    *dsp = (UjMotionDsp){smooth, differ, mismatch, measure, measure_again, equate, solve, warp};
}
