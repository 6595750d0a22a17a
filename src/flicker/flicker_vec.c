/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "flicker/flicker_dsp.h"

/* Cells that are fitted together, in a loop that the compiler vectorises. */
#define BATCH 32

typedef uint64_t lvec __attribute__((vector_size(2 * VEC_LANES)));

UJ_INLINE vec in_scale(vec v)
{
    return v_clip(v, v_set(0), v_set(UJ_MAX));
}

UJ_INLINE wvec cell_sums(const int16_t *warped, const int16_t *now, ptrdiff_t stride)
{
    vec a = {0}, b = {0};
    wvec aa = {0}, bb = {0};

    for (int y = 0; y < UJ_CELL; y++) {
        const vec n = v_load(now + y * stride), w = in_scale(v_load(warped + y * stride));

        a += n;
        b += w;
        aa += w_dot(n, n);
        bb += w_dot(w, w);
    }
    return w_group_sums(w_dot(a, v_set(1)), aa, w_dot(b, v_set(1)), bb);
}

static void relight_batch(int16_t *warped, const int16_t *now, ptrdiff_t stride, ptrdiff_t cells)
{
    int32_t sums[BATCH][4];
    int16_t pivots[BATCH + 8] = {0}, offsets[BATCH + 8] = {0}, stretches[BATCH + 8] = {0};

    for (ptrdiff_t c = 0; c < cells; c += VEC_GROUPS)
        v_store(sums + c, (vec)cell_sums(warped + c * UJ_CELL, now + c * UJ_CELL, stride));
    for (ptrdiff_t c = 0; c < cells; c++) {
        const UjLighting fit = uj_fit_lighting(sums[c]);

        pivots[c] = (int16_t)fit.pivot;
        offsets[c] = (int16_t)fit.offset;
        stretches[c] = (int16_t)fit.stretch;
    }
    for (ptrdiff_t c = 0; c < cells; c += VEC_GROUPS) {
        const vec pivot = g_spread(pivots + c), offset = g_spread(offsets + c);
        const vec stretch = g_spread(stretches + c);

        for (int y = 0; y < UJ_CELL; y++) {
            int16_t *row = warped + y * stride + c * UJ_CELL;
            const vec w = in_scale(v_load(row));

            v_store(row, in_scale(w + offset + v_scale(w - pivot, stretch)));
        }
    }
}

static void relight(int16_t *warped, const int16_t *now, ptrdiff_t stride, int width)
{
    const int end = uj_blocks(width) * UJ_BLOCK;

    for (int x = 0; x < end; x += BATCH * UJ_CELL)
        relight_batch(warped + x, now + x, stride, uj_min((end - x) / UJ_CELL, BATCH));
}

typedef struct Pair {
    vec across, down;
} Pair;

UJ_INLINE Pair curvature(UjRowTriple rows, int x)
{
    const vec twice = v_shl(v_load(rows.row + x), 1);

    return (Pair){twice - v_load(rows.row + x - 1) - v_load(rows.row + x + 1),
                  twice - v_load(rows.above + x) - v_load(rows.below + x)};
}

UJ_INLINE Pair slope(UjRowTriple rows, int x)
{
    return (Pair){v_load(rows.row + x + 1) - v_load(rows.row + x - 1),
                  v_load(rows.below + x) - v_load(rows.above + x)};
}

UJ_INLINE vec agreed(vec a, vec b)
{
    return v_positive(v_max(v_min(a, b), -v_max(a, b)));
}

UJ_INLINE vec shared(Pair a, Pair b)
{
    return agreed(a.across, b.across) + agreed(a.down, b.down);
}

UJ_INLINE vec texture_of(vec bend)
{
    return v_sub_u(v_min(bend, v_set(UJ_TEXTURE_HIGH)), v_set(UJ_TEXTURE_LOW));
}

UJ_INLINE vmask judged_lanes(const uint32_t *judged, unsigned x)
{
    return m_from_bits(judged[x / UJ_BLOCK] >> x % UJ_BLOCK);
}

/* Sums of each lane: neighbours together, and the second of each two alone. */
typedef struct LaneSums {
    wvec both, second;
} LaneSums;

/* v is not negative. */
UJ_INLINE void add_lanes(LaneSums *sums, vec v)
{
    sums->both += w_dot(v, v_set(1));
    sums->second += (wvec)v >> 16;
}

UJ_INLINE void add_to_columns(uint64_t columns[UJ_CODING_BLOCK], LaneSums sums)
{
    const wvec first = sums.both - sums.second;

    for (ptrdiff_t pair = 0; pair < UJ_CODING_BLOCK / 2; pair++) {
        for (ptrdiff_t i = pair; i < VEC_LANES / 2; i += UJ_CODING_BLOCK / 2) {
            columns[2 * pair] += first[i];
            columns[2 * pair + 1] += sums.second[i];
        }
    }
}

static void unexplained(UjRowSums *sums, int16_t *heat, const uint32_t *judged,
                        const UjRowTriple *now_rows, const UjRowTriple *warped_rows,
                        const int16_t *last, int allowance, int width)
{
    const UjRowTriple now = *now_rows, warped = *warped_rows;
    LaneSums pixels = {0}, detail = {0}, texture = {0};
    vec counted = {0};
    wvec flicker = {0}, beyond_rounding = {0};

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const vec bend = shared(curvature(now, x), curvature(warped, x));
        const vec tilt = shared(slope(now, x), slope(warped, x));
        const vmask counts = judged_lanes(judged, x);
        const vec here = v_load(now.row + x);
        const vec change =
            v_min(v_abs(here - v_load(warped.row + x)), v_abs(here - v_load(last + x)));
        const vec left =
            v_keep(counts, v_sub_u(change, v_set(allowance) + (bend >> 1) + (tilt >> 4)));

        v_store(heat + x, left);
        flicker += w_dot(left, v_set(1));
        beyond_rounding += w_dot(v_sub_u(left, v_set(UJ_CODE_VALUE)), v_set(1));
        counted += v_keep(counts, v_set(1));
        add_lanes(&detail, v_keep(counts, bend));
        add_lanes(&texture, texture_of(v_keep(counts, bend)));
    }
    add_lanes(&pixels, counted);
    add_to_columns(sums->pixels, pixels);
    add_to_columns(sums->detail, detail);
    add_to_columns(sums->texture, texture);
    sums->flicker += w_sum(flicker);
    sums->beyond_rounding += w_sum(beyond_rounding);
}

static void drift(UjDriftSums *sums, int16_t *heat, const uint32_t *judged,
                  const UjRowTriple *now_rows, const UjRowTriple *truth_rows, int16_t *last,
                  int16_t *last_error, int width)
{
    const UjRowTriple now = *now_rows, truth = *truth_rows;
    lvec flicker = {0};
    wvec detail = {0};
    vec moved = {0};

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const vec bend = shared(curvature(now, x), curvature(truth, x));
        const vmask counts = judged_lanes(judged, x);
        const vec here = v_load(now.row + x), error = here - v_load(truth.row + x);
        const vec change = v_keep(counts, v_abs(error - v_load(last_error + x)));
        const lvec squares = (lvec)w_dot(change, change);

        /* A few squares fill 32 bits, so they are widened at once. */
        flicker += (squares & UINT32_MAX) + (squares >> 32);
        detail += w_dot(v_keep(counts, bend), v_set(1));
        moved |= here ^ v_load(last + x);
        v_store(heat + x, change);
        v_store(last + x, here);
        v_store(last_error + x, error);
    }
    for (int i = 0; i < VEC_LANES / 4; i++)
        sums->squares += flicker[i];
    sums->detail += w_sum(detail);
    sums->moved |= m_any(v_gt(moved, v_set(0)));
}

void UJ_VEC(uj_flicker_dsp_init)(UjFlickerDsp *dsp)
{
    *dsp = (UjFlickerDsp){relight, unexplained, drift};
}
