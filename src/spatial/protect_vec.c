/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each test has a quick part that few pixels pass. Those parts run first, on a batch of vectors and
 * without a branch, and the whole tests then on the vectors that passed. */

#include "core/vec_group.h"
#include "spatial/protect.h"

#define PARTS (UJ_BLOCK / VEC_LANES)
#define BATCH (64 / PARTS) /* blocks */

typedef const int16_t *const *Rows;

typedef struct VRange {
    vec low, high;
} VRange;

UJ_INLINE vmask are_alike(vec range, vec contrast)
{
    return v_gt(contrast, UJ_ALIKE_FACTOR * range + UJ_ALIKE_FLOOR);
}

UJ_INLINE VRange range_of(vec a, vec b, vec c, vec d)
{
    return (VRange){v_min(v_min(a, b), v_min(c, d)), v_max(v_max(a, b), v_max(c, d))};
}

UJ_INLINE VRange turns_range(Rows g, int x, int dx, int dy)
{
    return range_of(v_load(g[dy] + x + dx), v_load(g[dx] + x - dy), v_load(g[-dy] + x - dx),
                    v_load(g[-dx] + x + dy));
}

UJ_INLINE vec size_of(VRange range)
{
    return range.high - range.low;
}

UJ_INLINE vmask may_be_points(Rows g, int x, VCross c)
{
    return are_alike(
        v_min(size_of(range_of(c.up, c.down, c.left, c.right)), size_of(turns_range(g, x, 2, 0))),
        c.high - c.low);
}

UJ_INLINE vmask find_points(Rows g, int x)
{
    const VCross c = v_cross(g[-1], g[0], g[1], x);
    const vec dot =
        v_max(size_of(range_of(c.up, c.down, c.left, c.right)), size_of(turns_range(g, x, 1, 1)));
    VRange ring = turns_range(g, x, 2, -1);

    for (int dy = 0; dy <= 2; dy++) {
        const VRange range = turns_range(g, x, 2, dy);

        ring = (VRange){v_min(ring.low, range.low), v_max(ring.high, range.high)};
    }
    return are_alike(v_min(dot, size_of(ring)), c.high - c.low);
}

/* The pixel at (dx, dy), with each sign turned where its mask is clear. */
UJ_INLINE vec at(Rows g, int x, vmask right, vmask down, int dx, int dy)
{
    return v_select(down, v_select(right, v_load(g[dy] + x + dx), v_load(g[dy] + x - dx)),
                    v_select(right, v_load(g[-dy] + x + dx), v_load(g[-dy] + x - dx)));
}

/* Without `whole`, the two edges need not run on. */
UJ_INLINE vmask find_square_corners(Rows g, int x, bool whole)
{
    const VCross c = v_cross(g[-1], g[0], g[1], x);
    const vec to_left = v_abs(c.left - c.own), to_right = v_abs(c.right - c.own);
    const vec to_up = v_abs(c.up - c.own), to_down = v_abs(c.down - c.own);
    const vmask right = v_gt(to_right, to_left), down = v_gt(to_down, to_up);
    const vec inside =
        v_max(v_abs(v_select(right, v_load(g[0] + x - 2), v_load(g[0] + x + 2)) - c.own),
              v_abs(v_select(down, v_load(g[-2] + x), v_load(g[2] + x)) - c.own));
    vec step = v_min(v_max(to_left, to_right), v_max(to_up, to_down));

    if (whole)
        step = v_min(step, v_min(v_abs(at(g, x, right, down, -2, 1) - c.own),
                                 v_abs(at(g, x, right, down, 1, -2) - c.own)));
    return v_gt(step, UJ_CORNER_FACTOR * v_min(inside, v_set(1023)) + UJ_ALIKE_FLOOR);
}

/* The number of pixels in the window's height that lie well between ink and paper. */
UJ_INLINE vec count_column(Rows g, int x)
{
    vec count = v_set(0);

    for (int dy = -UJ_TEXT_RADIUS_Y; dy <= UJ_TEXT_RADIUS_Y; dy++) {
        const VCross c = v_cross(g[dy - 1], g[dy], g[dy + 1], x);

        /* A pixel that lies between two of its neighbours adds nothing to their range. */
        const vec contrast = size_of(range_of(c.up, c.down, c.left, c.right));

        count = v_select(m_and(v_gt(contrast, v_set(UJ_TEXT_CONTRAST)),
                               v_gt(v_ramp_depth(c), v_set(UJ_TEXT_RAMP))),
                         count + 1, count);
    }
    return count;
}

UJ_INLINE vec count_text(Rows g, int x)
{
    _Static_assert(UJ_TEXT_RADIUS_X == 8, "the window is g_sum16()'s and a pixel");

    const vec first = count_column(g, x - 8), second = count_column(g, x - 8 + VEC_LANES);
    const vec third = VEC_GROUPS == 1 ? count_column(g, x + 8) : second;
    const vec middle = g_next(first, second), last = g_next(middle, g_next(second, third));

    return (vec)g_sum16(first, middle, last) + last;
}

UJ_INLINE vmask is_strong(VCross c)
{
    return v_gt(c.high - c.low, v_set(UJ_TEXT_CONTRAST * 3 / 4));
}

UJ_INLINE void drop_where(const UjWeights *weights, int x, vmask dropped)
{
    for (int t = 0; t < weights->nb_taps; t++)
        v_store(weights->tap[t] + x, v_select(dropped, v_set(0), v_load(weights->tap[t] + x)));
}

UJ_INLINE void fade_text(const UjWeights *weights, Rows g, int x)
{
    const vec left = v_sub_u(v_set(UJ_TEXT_COUNT), count_text(g, x));
    const vmask fades =
        m_and(is_strong(v_cross(g[-1], g[0], g[1], x)), v_gt(v_set(1 << UJ_TEXT_FADE_BITS), left));
    const vec share = v_max(v_shl(left, 15 - UJ_TEXT_FADE_BITS), v_set(UJ_TEXT_SHARE));

    for (int t = 0; t < weights->nb_taps; t++) {
        const vec tap = v_load(weights->tap[t] + x);

        v_store(weights->tap[t] + x, v_select(fades, v_scale(tap, share), tap));
    }
}

/* The first pixel of a batch's vector i. */
UJ_INLINE int vector_at(const int *starts, int i)
{
    return starts[i / PARTS] + i % PARTS * VEC_LANES;
}

UJ_INLINE void protect_batch(const UjWeights *weights, Rows g, unsigned protect, const int *starts,
                             int count)
{
    uint64_t points = 0, corners = 0, text = 0;

    for (int i = count * PARTS - 1; i >= 0; i--) {
        const int x = vector_at(starts, i);
        const VCross c = v_cross(g[-1], g[0], g[1], x);

        points = 2 * points + m_any(may_be_points(g, x, c));
        corners = 2 * corners +
                  (protect & UNJAG_PROTECT_BORDERS && m_any(find_square_corners(g, x, false)));
        text = 2 * text + m_any(is_strong(c));
    }
    for (; points && protect & UNJAG_PROTECT_POINTS; points &= points - 1) {
        const int x = vector_at(starts, __builtin_ctzll(points));

        drop_where(weights, x, find_points(g, x));
    }
    for (; corners; corners &= corners - 1) {
        const int x = vector_at(starts, __builtin_ctzll(corners));

        drop_where(weights, x, find_square_corners(g, x, true));
    }
    for (; text && protect & UNJAG_PROTECT_SMOOTH; text &= text - 1)
        fade_text(weights, g, vector_at(starts, __builtin_ctzll(text)));
}

static void protect(const UjWeights *shared, UjRows guide, unsigned protect)
{
    const UjWeights weights = *shared;
    const int reach = protect & UNJAG_PROTECT_SMOOTH ? 3 : 2;
    const int16_t *const rows[] = {guide[-reach], guide[-2], guide[-1],   guide[0],
                                   guide[1],      guide[2],  guide[reach]};

    for (int i = 0; i < weights.spans.count; i += BATCH)
        protect_batch(&weights, rows + 3, protect, weights.spans.start + i,
                      uj_min(weights.spans.count - i, BATCH));
}

void UJ_VEC(uj_protect_dsp_init)(UjProtectDsp *dsp)
{
    *dsp = (UjProtectDsp){protect};
}
