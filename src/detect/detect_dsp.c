/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/detect_dsp.h"

/* Four pixels along an edge: on one side of it, on it, and on the other side. */
static void add_jump(UjStairs *stairs, const int a[4], const int on[4], const int b[4])
{
    const int contrast = abs(b[1] + b[2] - a[1] - a[2]) >> 1;
    const int texture = uj_max(abs(a[2] - a[1]), abs(b[2] - b[1]));
    const int drift = uj_max(texture, uj_max(abs(a[3] - a[0]), abs(b[3] - b[0])));

    if (contrast > uj_max(UJ_STAIR_CONTRAST, 3 * drift) && 4 * abs(on[3] - on[0]) > contrast) {
        const int jump = uj_clip(abs(on[2] - on[1]) - texture, 0, contrast);

        stairs->jumps += jump;
        stairs->weighted += uj_scale(jump, uj_ratio(jump, contrast));
    }
}

static void stairs_c(UjStairs *stairs, const int16_t *const rows[4], int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        int across[3][4], down[3][4];

        for (int side = 0; side < 3; side++) {
            for (int i = 0; i < 4; i++) {
                across[side][i] = rows[side][x + i - 1];
                down[side][i] = rows[i][x + side - 1];
            }
        }
        add_jump(stairs, across[0], across[1], across[2]);
        add_jump(stairs, down[0], down[1], down[2]);
    }
}

static void track_c(const UjStillRow *state, const int16_t *const rows[3], int width, int quorum)
{
    for (int block = 0; block < uj_blocks(width); block++) {
        uint32_t still = 0, sharp = 0;

        for (int i = 0, x = block * UJ_BLOCK; i < UJ_BLOCK; i++, x++) {
            const int pixel = rows[1][x];
            const int contrast =
                uj_max(uj_max(abs(rows[0][x] - pixel), abs(rows[2][x] - pixel)),
                       uj_max(abs(rows[1][x - 1] - pixel), abs(rows[1][x + 1] - pixel)));
            const bool same = abs(pixel - state->value[x]) <= UJ_STILL_TOLERANCE + (contrast >> 3);
            const int lead = state->lead[x] + (same ? 1 : -UJ_STILL_PENALTY);

            state->value[x] = (int16_t)(lead > 0 ? state->value[x] : pixel);
            state->lead[x] = (int16_t)uj_max(lead, 1);
            state->edges[x] = (int16_t)(state->edges[x] + (contrast > UJ_STILL_CONTRAST));
            still |= (uint32_t)(state->lead[x] > quorum) << i;
            sharp |= (uint32_t)(state->edges[x] > quorum) << i;
        }
        state->still[block] = still;
        state->sharp[block] = still & sharp;
    }
}

void uj_detect_dsp_init(UjDetectDsp *dsp, UjIsa isa)
{
    *dsp = (UjDetectDsp){stairs_c, track_c};
    UJ_VEC_CALL(uj_detect_dsp_init, dsp, isa);
}
