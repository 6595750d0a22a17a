/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/lines_dsp.h"

static void vote_c(UjVotes votes[UJ_BANDS], const int16_t *bundle, const UjBand bands[UJ_BANDS])
{
    for (int b = 0; b < UJ_BANDS; b++) {
        int real[UJ_BLOCK] = {0}, imaginary[UJ_BLOCK] = {0};
        uint32_t voting = 0, cosine = 0, sine = 0;

        for (int t = 0; t < UJ_WINDOW / 2; t++) {
            const int16_t *left = bundle + t * UJ_BLOCK;
            const int16_t *right = bundle + (UJ_WINDOW - 1 - t) * UJ_BLOCK;

            for (int i = 0; i < UJ_BLOCK; i++) {
                real[i] += uj_scale(left[i] - right[i], (int16_t)bands[b].real[t]);
                imaginary[i] += uj_scale(left[i] + right[i], (int16_t)bands[b].imaginary[t]);
            }
        }
        for (int i = 0; i < UJ_BLOCK; i++) {
            voting |= (uint32_t)(uj_max(abs(real[i]), abs(imaginary[i])) > UJ_VOTE_THRESHOLD) << i;
            cosine |= (uint32_t)(abs(real[i]) > abs(imaginary[i])) << i;
            sine |= (uint32_t)((real[i] ^ imaginary[i]) >= 0) << i;
        }
        uj_add_votes(&votes[b], voting, cosine, sine);
    }
}

static void misfit_c(int32_t *sums, int count, int span, const int16_t *a, const int16_t *b,
                     int shift)
{
    for (int x = 0; x < count; x++, a += span * UJ_BLOCK, b += span * UJ_BLOCK) {
        int sum = 0;

        for (int i = 0; i < span * UJ_BLOCK; i++) {
            const int difference = uj_min(abs(a[i] - b[i] * (1 << shift)), UJ_MAX_MISFIT);

            sum += difference * difference;
        }
        sums[x] += sum >> 4;
    }
}

void uj_lines_dsp_init(UjLinesDsp *dsp, UjIsa isa)
{
    *dsp = (UjLinesDsp){vote_c, misfit_c};
    UJ_VEC_CALL(uj_lines_dsp_init, dsp, isa);
}
