/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flicker/flicker_dsp.h"

static void relight_c(int16_t *warped, const int16_t *now, ptrdiff_t stride, int width)
{
    for (int x0 = 0; x0 < uj_blocks(width) * UJ_BLOCK; x0 += UJ_CELL) {
        int32_t sums[4] = {0};

        for (int n = 0; n < UJ_CELL * UJ_CELL; n++) {
            const ptrdiff_t i = n / UJ_CELL * stride + x0 + n % UJ_CELL;

            warped[i] = (int16_t)uj_clip(warped[i], 0, UJ_MAX);
            sums[0] += now[i];
            sums[1] += now[i] * now[i];
            sums[2] += warped[i];
            sums[3] += warped[i] * warped[i];
        }

        const UjLighting fit = uj_fit_lighting(sums);

        for (int n = 0; n < UJ_CELL * UJ_CELL; n++) {
            int16_t *w = warped + n / UJ_CELL * stride + x0 + n % UJ_CELL;

            *w = (int16_t)uj_clip(*w + fit.offset + uj_scale(*w - fit.pivot, fit.stretch), 0,
                                  UJ_MAX);
        }
    }
}

typedef struct Pair {
    int across, down;
} Pair;

static Pair curvature(const UjRowTriple *rows, int x)
{
    const int twice = 2 * rows->row[x];

    return (Pair){twice - rows->row[x - 1] - rows->row[x + 1],
                  twice - rows->above[x] - rows->below[x]};
}

static Pair slope(const UjRowTriple *rows, int x)
{
    return (Pair){rows->row[x + 1] - rows->row[x - 1], rows->below[x] - rows->above[x]};
}

/* The smaller size of the two, or nothing if their signs differ. */
static int agreed(int a, int b)
{
    return uj_max(uj_max(uj_min(a, b), -uj_max(a, b)), 0);
}

/* Noise and crawling steps are sharp too, but two pictures do not share them. */
static int shared(Pair a, Pair b)
{
    return agreed(a.across, b.across) + agreed(a.down, b.down);
}

static void unexplained_c(UjRowSums *sums, int16_t *heat, const uint32_t *judged,
                          const UjRowTriple *now, const UjRowTriple *warped, const int16_t *last,
                          int allowance, int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        const int bend = shared(curvature(now, x), curvature(warped, x));
        const int tilt = shared(slope(now, x), slope(warped, x));
        const bool counts = uj_bit(judged, x);

        /* Standing still explains a pixel too: a cell has one vector, and a HUD may share it with
         * the scene behind. */
        const int change = uj_min(abs(now->row[x] - warped->row[x]), abs(now->row[x] - last[x]));

        /* Even a perfect picture misses its own warp: by interpolation where it bends, and on a
         * slope by a vector that is an eighth of a pixel out. Both shrink with the picture's
         * contrast. A fixed allowance does not, and so rewards blur: it is for fades. */
        const int excused = allowance + (bend >> 1) + (tilt >> 4);

        heat[x] = (int16_t)(counts ? uj_max(change - excused, 0) : 0);
        sums->flicker += heat[x];
        sums->beyond_rounding += uj_max(heat[x] - UJ_CODE_VALUE, 0);
        if (counts) {
            const int column = x % UJ_CODING_BLOCK;

            sums->pixels[column]++;
            sums->detail[column] += bend;
            sums->texture[column] +=
                uj_clip(bend, UJ_TEXTURE_LOW, UJ_TEXTURE_HIGH) - UJ_TEXTURE_LOW;
        }
    }
}

static void drift_c(UjDriftSums *sums, int16_t *heat, const uint32_t *judged,
                    const UjRowTriple *now, const UjRowTriple *truth, int16_t *last,
                    int16_t *last_error, int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        const int error = now->row[x] - truth->row[x];
        const bool counts = uj_bit(judged, x);

        heat[x] = (int16_t)(counts ? abs(error - last_error[x]) : 0);
        sums->squares += (uint64_t)heat[x] * heat[x];
        sums->detail += counts ? shared(curvature(now, x), curvature(truth, x)) : 0;
        sums->moved |= now->row[x] != last[x];
        last[x] = now->row[x];
        last_error[x] = (int16_t)error;
    }
}

void uj_flicker_dsp_init(UjFlickerDsp *dsp, UjIsa isa)
{
    *dsp = (UjFlickerDsp){relight_c, unexplained_c, drift_c};
    UJ_VEC_CALL(uj_flicker_dsp_init, dsp, isa);
}
