/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "taa/hud_dsp.h"
#include "taa/range.h"

UJ_INLINE vec ridge(const int16_t *p, ptrdiff_t step)
{
    const vec a = v_load(p) - v_load(p - 2 * step), b = v_load(p) - v_load(p + 2 * step);

    return v_positive(v_max(v_min(a, b), -v_max(a, b)));
}

static void vote(UjHudVotes *votes, UjHudBits *bits, const UjHudStrip *strip, int x0)
{
    const UjHudStrip s = *strip;

    *bits = (UjHudBits){0};
    for (int x = 0; x < UJ_BLOCK; x += VEC_LANES) {
        vec for_still = {0}, for_opaque = {0}, for_smooth = {0}, for_thin = {0};
        VLocalRanges r;

        v_local_ranges(&r, s.input + x0 + x, s.stride);
        UJ_FOR_STRIP_ROWS (y) {
            const ptrdiff_t i = y * s.stride + x0 + x;
            const vec input = v_load(s.input + i), coarse = v_load(s.coarse + i);
            const vec range = r.high[y] - r.low[y],
                      contrast = v_sub_u(range, v_set(UJ_HUD_CONTRAST));
            const vec between = v_min(input - r.low[y], r.high[y] - input);
            const vec thin = v_max(ridge(s.input + i, 1), ridge(s.input + i, s.stride));
            const vec change = v_max(v_abs(v_load(s.other[0] + i) - coarse),
                                     v_abs(v_load(s.other[1] + i) - coarse)) -
                               UJ_CODE_VALUE / 2;
            const vmask still =
                m_andnot(v_gt(contrast, v_set(0)), v_gt(change, v_scale(range, v_set(UJ_STILL))));

            for_still += v_keep(still, contrast) - v_scale(contrast, v_set(UJ_MIN_STILL));
            for_opaque +=
                v_keep(v_gt(v_set(1), change), contrast) - v_scale(contrast, v_set(UJ_MIN_OPAQUE));
            for_smooth += v_keep(still, between - v_scale(range, v_set(UJ_MIN_SMOOTH)));
            for_thin += v_keep(still, thin - v_scale(range, v_set(UJ_MIN_THIN)));
            bits->exact[y] |= m_bits(v_gt(v_set(1), change)) << x;
            bits->mostly[y] |= m_bits(v_gt(v_scale(range, v_set(UJ_MOSTLY_STILL)) + 1, change))
                               << x;
        }

        const wvec sums = w_group_sums(w_dot(for_still, v_set(1)), w_dot(for_opaque, v_set(1)),
                                       w_dot(for_smooth, v_set(1)), w_dot(for_thin, v_set(1)));

        v_store(votes + x / UJ_CELL, (vec)sums);
    }
}

void UJ_VEC(uj_hud_kernel_init)(UjHudFn **fn)
{
    *fn = vote;
}
