/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each test starts with a part of itself that few pixels pass, and does the rest only for them. */

#include "core/vec.h"
#include "spatial/protect.h"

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

UJ_INLINE vmask find_points(Rows g, int x, VCross c)
{
    const vec contrast = c.high - c.low;
    const VRange sides = range_of(c.up, c.down, c.left, c.right);
    VRange ring = turns_range(g, x, 2, 0);
    const vmask likely = are_alike(v_min(sides.high - sides.low, ring.high - ring.low), contrast);

    if (!m_any(likely))
        return likely;

    const VRange corners = turns_range(g, x, 1, 1);

    for (int dy = -1; dy <= 2; dy++) {
        const VRange range = turns_range(g, x, 2, dy);

        ring = (VRange){v_min(ring.low, range.low), v_max(ring.high, range.high)};
    }
    return are_alike(
        v_min(v_max(sides.high - sides.low, corners.high - corners.low), ring.high - ring.low),
        contrast);
}

/* The pixel at (dx, dy), with each sign turned where its mask is clear. */
UJ_INLINE vec at(Rows g, int x, vmask right, vmask down, int dx, int dy)
{
    return v_select(down, v_select(right, v_load(g[dy] + x + dx), v_load(g[dy] + x - dx)),
                    v_select(right, v_load(g[-dy] + x + dx), v_load(g[-dy] + x - dx)));
}

UJ_INLINE vmask find_square_corners(Rows g, int x, VCross c)
{
    const vec to_left = v_abs(c.left - c.own), to_right = v_abs(c.right - c.own);
    const vec to_up = v_abs(c.up - c.own), to_down = v_abs(c.down - c.own);
    const vmask right = v_gt(to_right, to_left), down = v_gt(to_down, to_up);
    const vec inside =
        v_max(v_abs(v_select(right, v_load(g[0] + x - 2), v_load(g[0] + x + 2)) - c.own),
              v_abs(v_select(down, v_load(g[-2] + x), v_load(g[2] + x)) - c.own));
    const vec least_step = UJ_CORNER_FACTOR * v_min(inside, v_set(1023)) + UJ_ALIKE_FLOOR;
    const vmask likely = v_gt(v_min(v_max(to_left, to_right), v_max(to_up, to_down)), least_step);

    if (!m_any(likely))
        return likely;
    return m_and(likely, v_gt(v_min(v_abs(at(g, x, right, down, -2, 1) - c.own),
                                    v_abs(at(g, x, right, down, 1, -2) - c.own)),
                              least_step));
}

/* The number of pixels in the window that lie well between ink and paper. */
UJ_INLINE vec count_text(Rows g, int x)
{
    int16_t columns[2 * VEC_LANES + 2 * UJ_TEXT_RADIUS_X];
    vec count = v_set(0);

    for (int i = 0; i < VEC_LANES + 2 * UJ_TEXT_RADIUS_X; i += VEC_LANES) {
        vec column = v_set(0);

        for (int dy = -UJ_TEXT_RADIUS_Y; dy <= UJ_TEXT_RADIUS_Y; dy++) {
            const VCross c = v_cross(g[dy - 1], g[dy], g[dy + 1], x + i - UJ_TEXT_RADIUS_X);

            column += v_keep(m_and(v_gt(c.high - c.low, v_set(UJ_TEXT_CONTRAST)),
                                   v_gt(v_ramp_depth(c), v_set(UJ_TEXT_RAMP))),
                             v_set(1));
        }
        v_store(columns + i, column);
    }
    for (int i = 0; i <= 2 * UJ_TEXT_RADIUS_X; i++)
        count += v_load(columns + i);
    return count;
}

UJ_INLINE void drop_where(const UjWeights *weights, int x, vmask dropped)
{
    for (int t = 0; t < weights->nb_taps && m_any(dropped); t++)
        v_store(weights->tap[t] + x, v_select(dropped, v_set(0), v_load(weights->tap[t] + x)));
}

UJ_INLINE void fade_text(const UjWeights *weights, Rows g, int x, vmask strong)
{
    const vec left = v_sub_u(v_set(UJ_TEXT_COUNT), count_text(g, x));
    const vmask fades = m_and(strong, v_gt(v_set(1 << UJ_TEXT_FADE_BITS), left));
    const vec share = v_max(v_shl(left, 15 - UJ_TEXT_FADE_BITS), v_set(UJ_TEXT_SHARE));

    for (int t = 0; t < weights->nb_taps && m_any(fades); t++) {
        const vec tap = v_load(weights->tap[t] + x);

        v_store(weights->tap[t] + x, v_select(fades, v_scale(tap, share), tap));
    }
}

static void protect(const UjWeights *weights, UjRows guide, unsigned protect)
{
    const int reach = protect & UNJAG_PROTECT_SMOOTH ? 3 : 2;
    const int16_t *const rows[] = {guide[-reach], guide[-2], guide[-1],   guide[0],
                                   guide[1],      guide[2],  guide[reach]};
    Rows g = rows + 3;

    UJ_FOR_SPANS (x, &weights->spans, VEC_LANES) {
        const VCross c = v_cross(g[-1], g[0], g[1], x);
        const vmask strong = v_gt(c.high - c.low, v_set(UJ_TEXT_CONTRAST * 3 / 4));

        if (protect & UNJAG_PROTECT_POINTS)
            drop_where(weights, x, find_points(g, x, c));
        if (protect & UNJAG_PROTECT_BORDERS)
            drop_where(weights, x, find_square_corners(g, x, c));
        if (protect & UNJAG_PROTECT_SMOOTH && m_any(strong))
            fade_text(weights, g, x, strong);
    }
}

void UJ_VEC(uj_protect_dsp_init)(UjProtectDsp *dsp)
{
    *dsp = (UjProtectDsp){protect};
}
