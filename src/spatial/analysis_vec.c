/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "spatial/analysis.h"

UJ_INLINE void add_to(int16_t *sum, vec v)
{
    v_store(sum, (vec)((uvec)v_load(sum) + (uvec)v));
}

static void add_row(const UjColumnSums *sums, UjRows luma, int width, bool is_odd)
{
    const UjColumnSums dst = *sums;
    const int16_t *above = luma[-1], *row = luma[0], *below = luma[1];
    const vec sign = v_set(is_odd ? -1 : 1);

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const VCross c = v_cross(above, row, below, x);
        const vec contrast = c.high - c.low;
        const vec corner = v_abs(c.own - c.right - c.down + v_load(below + x + 1));
        const vmask counts = v_gt(contrast, UJ_ANALYSIS_FLOOR + (c.high >> 4));

        add_to(dst.luma + x, c.own);
        add_to(dst.alternating + x, c.own * sign);
        add_to(dst.stairs + x, v_keep(counts, v_sub_u(corner, contrast >> 1)));
        add_to(dst.ramps + x, v_keep(counts, v_ramp_depth(c)));
    }
}

static int sum(const int16_t *values, int count)
{
    const int whole = count & -VEC_LANES;
    const vec rest = v_keep(v_gt(v_set(count - whole), v_ramp()), v_load(values + whole));

    /* The products are signed, so each value is lowered by half of its range. */
    wvec sums = w_dot(rest ^ INT16_MIN, v_set(1));

    for (int x = 0; x < whole; x += VEC_LANES)
        sums += w_dot(v_load(values + x) ^ INT16_MIN, v_set(1));
    return w_sum(sums) - INT16_MIN * (whole + VEC_LANES);
}

void UJ_VEC(uj_analysis_dsp_init)(UjAnalysisDsp *dsp)
{
    *dsp = (UjAnalysisDsp){add_row, sum};
}
