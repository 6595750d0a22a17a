/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "detect/detect_dsp.h"

UJ_INLINE void add_jump(wvec sums[2], const vec a[4], const vec on[4], const vec b[4])
{
    const vec contrast = v_abs(b[1] + b[2] - a[1] - a[2]) >> 1;
    const vec texture = v_max(v_abs(a[2] - a[1]), v_abs(b[2] - b[1]));
    const vec drift = v_max(texture, v_max(v_abs(a[3] - a[0]), v_abs(b[3] - b[0])));
    const vmask crosses = m_and(v_gt(contrast, v_max(v_set(UJ_STAIR_CONTRAST), 3 * drift)),
                                v_gt(4 * v_abs(on[3] - on[0]), contrast));

    if (m_any(crosses)) {
        const vec jump =
            v_keep(crosses, v_clip(v_abs(on[2] - on[1]) - texture, v_set(0), contrast));

        sums[0] += w_dot(jump, v_set(1));
        sums[1] += w_dot(v_scale(jump, v_ratio(jump, v_max(contrast, v_set(1)))), v_set(1));
    }
}

static void stairs(UjStairs *total, const int16_t *const rows[4], int width)
{
    wvec sums[2] = {0};

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        vec across[3][4], down[3][4];

        for (int side = 0; side < 3; side++) {
            for (int i = 0; i < 4; i++) {
                across[side][i] = v_load(rows[side] + x + i - 1);
                down[side][i] = v_load(rows[i] + x + side - 1);
            }
        }
        add_jump(sums, across[0], across[1], across[2]);
        add_jump(sums, down[0], down[1], down[2]);
    }
    total->jumps += w_sum(sums[0]);
    total->weighted += w_sum(sums[1]);
}

static void track(const UjStillRow *state, const int16_t *const rows[3], int width, int quorum)
{
    const UjStillRow s = *state;

    for (int block = 0; block < uj_blocks(width); block++) {
        uint32_t still = 0, sharp = 0;

        for (int i = 0, x = block * UJ_BLOCK; i < UJ_BLOCK; i += VEC_LANES, x += VEC_LANES) {
            const vec pixel = v_load(rows[1] + x), value = v_load(s.value + x);
            const vec contrast =
                v_max(v_max(v_abs(v_load(rows[0] + x) - pixel), v_abs(v_load(rows[2] + x) - pixel)),
                      v_max(v_abs(v_load(rows[1] + x - 1) - pixel),
                            v_abs(v_load(rows[1] + x + 1) - pixel)));
            const vmask differs = v_gt(v_abs(pixel - value), UJ_STILL_TOLERANCE + (contrast >> 3));
            const vec lead =
                v_load(s.lead + x) + v_select(differs, v_set(-UJ_STILL_PENALTY), v_set(1));
            const vec edges =
                v_load(s.edges + x) + v_keep(v_gt(contrast, v_set(UJ_STILL_CONTRAST)), v_set(1));

            v_store(s.value + x, v_select(v_gt(lead, v_set(0)), value, pixel));
            v_store(s.lead + x, v_max(lead, v_set(1)));
            v_store(s.edges + x, edges);
            still |= m_bits(v_gt(v_max(lead, v_set(1)), v_set(quorum))) << i;
            sharp |= m_bits(v_gt(edges, v_set(quorum))) << i;
        }
        s.still[block] = still;
        s.sharp[block] = still & sharp;
    }
}

void UJ_VEC(uj_detect_dsp_init)(UjDetectDsp *dsp)
{
    *dsp = (UjDetectDsp){stairs, track};
}
