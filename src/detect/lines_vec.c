/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "detect/lines_dsp.h"

static void vote(UjVotes votes[UJ_BANDS], const int16_t *bundle, const UjBand bands[UJ_BANDS])
{
    for (int i = 0; i < UJ_BLOCK; i += VEC_LANES) {
        vec odd[UJ_WINDOW / 2], even[UJ_WINDOW / 2];

        for (int t = 0; t < UJ_WINDOW / 2; t++) {
            const vec left = v_load(bundle + t * UJ_BLOCK + i);
            const vec right = v_load(bundle + (UJ_WINDOW - 1 - t) * UJ_BLOCK + i);

            odd[t] = left - right;
            even[t] = left + right;
        }
        for (int b = 0; b < UJ_BANDS; b++) {
            vec real = v_set(0), imaginary = v_set(0);

            for (int t = 0; t < UJ_WINDOW / 2; t++) {
                real += v_scale(odd[t], v_set_pairs(bands[b].real[t]));
                imaginary += v_scale(even[t], v_set_pairs(bands[b].imaginary[t]));
            }

            const vec a = v_abs(real), c = v_abs(imaginary);

            uj_add_votes(&votes[b], m_bits(v_gt(v_max(a, c), v_set(UJ_VOTE_THRESHOLD))),
                         m_bits(v_gt(a, c)), m_bits(v_gt(real ^ imaginary, v_set(-1))));
        }
    }
}

static void misfit(int32_t *sums, int count, int span, const int16_t *a, const int16_t *b,
                   int shift)
{
    for (int x = 0; x < count; x++, a += span * UJ_BLOCK, b += span * UJ_BLOCK) {
        wvec sum = {0};

        for (int i = 0; i < span * UJ_BLOCK; i += VEC_LANES) {
            const vec difference =
                v_min(v_abs(v_load(a + i) - v_shl(v_load(b + i), shift)), v_set(UJ_MAX_MISFIT));

            sum += w_dot(difference, difference);
        }
        sums[x] += w_sum(sum) >> 4;
    }
}

void UJ_VEC(uj_lines_dsp_init)(UjLinesDsp *dsp)
{
    *dsp = (UjLinesDsp){vote, misfit};
}
