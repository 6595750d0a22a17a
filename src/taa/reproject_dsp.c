/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/reproject_dsp.h"

#include "taa/range.h"

static void dilate_c(int16_t *const dst[UJ_NB_SURFACE], const int16_t *const src[UJ_NB_SURFACE],
                     ptrdiff_t stride, int width)
{
    const int16_t *depth = src[UJ_SURFACE_DEPTH];

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        ptrdiff_t nearest = x;

        for (int n = 0; n < 9; n++) {
            const ptrdiff_t i = x + (n / 3 - 1) * stride + n % 3 - 1;

            nearest = depth[i] < depth[nearest] ? i : nearest;
        }
        for (int s = 0; s < UJ_NB_SURFACE; s++)
            dst[s][x] = src[s][nearest];
    }
}

static int falling(int excess, int allowed)
{
    return allowed ? UJ_ONE - uj_clip(excess - allowed, 0, allowed) * (UJ_ONE / allowed) : UJ_ONE;
}

static void agree_c(int16_t *agreement, int16_t *const now[UJ_NB_SURFACE],
                    const int16_t *const then[UJ_NB_SURFACE], int width, UjTolerances limits)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        const int acceleration = uj_max(abs(now[UJ_SURFACE_X][x] - then[UJ_SURFACE_X][x]),
                                        abs(now[UJ_SURFACE_Y][x] - then[UJ_SURFACE_Y][x]));
        const int recession = now[UJ_SURFACE_DEPTH][x] - then[UJ_SURFACE_DEPTH][x];
        const int speed = abs(now[UJ_SURFACE_X][x]) + abs(now[UJ_SURFACE_Y][x]);
        const int most = UJ_ONE - uj_min(speed, UJ_DECAY_SPEED) * limits.decay;

        if (acceleration < limits.sliver && recession > limits.depth) {
            agreement[x] = -UJ_ONE;
            now[UJ_SURFACE_DEPTH][x] -= (int16_t)(uj_min(recession, limits.memory) - limits.depth);
        } else {
            agreement[x] = (int16_t)uj_min(most, uj_min(falling(acceleration, limits.velocity),
                                                        falling(recession, limits.depth)));
        }
    }
}

static void summarise_c(int16_t *middle, int16_t *extent, const int16_t *src, ptrdiff_t stride,
                        int width)
{
    for (int c = 0; c < uj_blocks(width) * UJ_CELLS_PER_BLOCK; c++) {
        int low = INT16_MAX, high = INT16_MIN;

        for (int n = 0; n < UJ_CELL_AREA; n++) {
            const int v = src[n / UJ_CELL * stride + c * UJ_CELL + n % UJ_CELL];

            low = uj_min(low, v);
            high = uj_max(high, v);
        }
        middle[c] = src[UJ_CELL / 2 * (stride + 1) + c * UJ_CELL];
        extent[c] = (int16_t)(high - low);
    }
}

static void warp_pixels_c(int16_t *dst, const UjPlane *src, const int16_t *vx, const int16_t *vy,
                          int x, int y)
{
    for (int n = 0; n < UJ_CELL_AREA; n++) {
        const ptrdiff_t i = n / UJ_CELL * src->stride + n % UJ_CELL;
        const int16_t *p = uj_plane_at(src, x + n % UJ_CELL, y + n / UJ_CELL, vx[i], vy[i]);
        const int16_t *across = uj_warp_taps[vx[i] & (UJ_SUBPEL - 1)];
        const int16_t *down = uj_warp_taps[vy[i] & (UJ_SUBPEL - 1)];
        int sum = 1 << 15;

        for (int s = 0; s < UJ_TAPS; s++) {
            int column = 0; /* at four times the scale */

            for (int t = 0; t < UJ_TAPS; t++)
                column += uj_scale(8 * p[(t - 2) * src->stride + s - 2], down[t]);
            sum += column * across[s];
        }
        dst[i] = (int16_t)(sum >> 16);
    }
}

/* What the history's slope says that a sample gains by being off centre. Over a sequence this comes
 * to nothing, so taking it off removes the ripple and leaves the mean. */
static int jitter_excess(const UjAccumulation *a, int x, int y)
{
    const int16_t *p = a->history + y * a->stride + x;
    const int down = y == 0             ? 2 * (p[a->stride] - p[0])
                     : y == UJ_CELL - 1 ? 2 * (p[0] - p[-a->stride])
                                        : p[a->stride] - p[-a->stride];

    return uj_scale(p[1] - p[-1], a->jitter[0]) + uj_scale(down, a->jitter[1]);
}

static void accumulate_c(int16_t *change, int16_t *share, const UjAccumulation *a)
{
    for (int y = 0; y < UJ_CELL; y++) {
        for (int x = 0; x < uj_blocks(a->width) * UJ_BLOCK; x++) {
            const ptrdiff_t i = y * a->stride + x;
            const UjLocalRange r = uj_local_range(a->centre + i, a->stride);
            const bool clamp = a->clamp && a->agreement[i] >= 0;
            const int past = uj_clip(a->history[i], clamp ? r.low : 0, clamp ? r.high : UJ_MAX);
            const bool active = uj_max(r.high, past) - uj_min(r.low, past) > a->threshold;
            const int weight = active ? uj_scale(abs(a->agreement[i]), UJ_ONE - a->own) : 0;
            const float now = uj_to_light(a->centre[i], a->light);
            const float step = (uj_to_light(past, a->light) - now) * (float)weight;
            const int mean = uj_from_light(now + step * 0x1p-15f, a->light);
            const int excess = uj_scale(jitter_excess(a, x, y), uj_scale(weight, UJ_ONE - weight));

            change[i] =
                (int16_t)(uj_clip(mean - excess, uj_min(r.low, past), uj_max(r.high, past)) -
                          a->centre[i]);
            if (share)
                share[i] = (int16_t)weight;
        }
    }
}

void uj_reproject_dsp_init(UjReprojectDsp *dsp, UjIsa isa)
{
    *dsp = (UjReprojectDsp){dilate_c, agree_c, summarise_c, warp_pixels_c, accumulate_c};
    UJ_VEC_CALL(uj_reproject_dsp_init, dsp, isa);
}
