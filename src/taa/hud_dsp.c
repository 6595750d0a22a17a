/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/hud_dsp.h"

#include "taa/range.h"

/* How far a sample stands out from both of those two steps away. */
static int ridge(const int16_t *p, ptrdiff_t step)
{
    const int a = p[0] - p[-2 * step], b = p[0] - p[2 * step];

    return uj_max(uj_max(uj_min(a, b), -uj_max(a, b)), 0);
}

static void vote_c(UjHudVotes *votes, UjHudBits *bits, const UjHudStrip *s, int x0)
{
    for (int c = 0; c < UJ_BLOCK / UJ_CELL; c++)
        votes[c] = (UjHudVotes){0};
    for (int y = 0; y < UJ_CELL; y++) {
        bits->exact[y] = bits->mostly[y] = 0;
        for (int x = 0; x < UJ_BLOCK; x++) {
            const ptrdiff_t i = y * s->stride + x0 + x;
            const UjLocalRange r = uj_local_range(s->input + i, s->stride);
            const int range = r.high - r.low, contrast = uj_max(range - UJ_HUD_CONTRAST, 0);
            const int between = uj_min(s->input[i] - r.low, r.high - s->input[i]);
            const int thin = uj_max(ridge(s->input + i, 1), ridge(s->input + i, s->stride));
            const int change =
                uj_max(abs(s->other[0][i] - s->coarse[i]), abs(s->other[1][i] - s->coarse[i])) -
                UJ_CODE_VALUE / 2;
            const bool still = contrast && change <= uj_scale(range, UJ_STILL);

            votes[x / UJ_CELL].still += (still ? contrast : 0) - uj_scale(contrast, UJ_MIN_STILL);
            votes[x / UJ_CELL].opaque +=
                (change <= 0 ? contrast : 0) - uj_scale(contrast, UJ_MIN_OPAQUE);
            votes[x / UJ_CELL].smooth += still ? between - uj_scale(range, UJ_MIN_SMOOTH) : 0;
            votes[x / UJ_CELL].thin += still ? thin - uj_scale(range, UJ_MIN_THIN) : 0;
            bits->exact[y] |= (uint32_t)(change <= 0) << x;
            bits->mostly[y] |= (uint32_t)(change <= uj_scale(range, UJ_MOSTLY_STILL)) << x;
        }
    }
}

UjHudFn *uj_hud_kernel(UjIsa isa)
{
    UjHudFn *vote = vote_c;

    UJ_VEC_CALL(uj_hud_kernel_init, &vote, isa);
    return vote;
}
