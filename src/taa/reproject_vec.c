/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "taa/range.h"
#include "taa/reproject_dsp.h"

static void dilate(int16_t *const dst[UJ_NB_SURFACE], const int16_t *const src[UJ_NB_SURFACE],
                   ptrdiff_t stride, int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        vec nearest[UJ_NB_SURFACE];

        for (int s = 0; s < UJ_NB_SURFACE; s++)
            nearest[s] = v_load(src[s] + x);
#pragma GCC unroll 9
        for (int n = 0; n < 9; n++) {
            const ptrdiff_t i = x + (n / 3 - 1) * stride + n % 3 - 1;
            const vmask nearer = v_gt(nearest[UJ_SURFACE_DEPTH], v_load(src[UJ_SURFACE_DEPTH] + i));

            for (int s = 0; s < UJ_NB_SURFACE; s++)
                nearest[s] = v_select(nearer, v_load(src[s] + i), nearest[s]);
        }
        for (int s = 0; s < UJ_NB_SURFACE; s++)
            v_store(dst[s] + x, nearest[s]);
    }
}

UJ_INLINE vec falling(vec excess, int allowed, int slope)
{
    return UJ_ONE - v_min(v_sub_u(excess, v_set(allowed)), v_set(allowed)) * v_set(slope);
}

static void agree(int16_t *agreement, int16_t *const now[UJ_NB_SURFACE],
                  const int16_t *const then[UJ_NB_SURFACE], int width, UjTolerances limits)
{
    const int velocity_slope = UJ_ONE / uj_max(limits.velocity, 1);
    const int depth_slope = UJ_ONE / uj_max(limits.depth, 1);

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        vec d[UJ_NB_SURFACE];

        for (int s = 0; s < UJ_NB_SURFACE; s++)
            d[s] = v_load(now[s] + x) - v_load(then[s] + x);

        const vec acceleration = v_max(v_abs(d[UJ_SURFACE_X]), v_abs(d[UJ_SURFACE_Y]));
        const vec recession = v_positive(d[UJ_SURFACE_DEPTH]), slack = v_set(limits.depth);
        const vmask sliver =
            m_and(v_gt(v_set(limits.sliver), acceleration), v_gt(recession, slack));
        const vec agreed = v_min(falling(acceleration, limits.velocity, velocity_slope),
                                 falling(recession, limits.depth, depth_slope));
        const vec speed =
            v_abs(v_load(now[UJ_SURFACE_X] + x)) + v_abs(v_load(now[UJ_SURFACE_Y] + x));
        const vec most = UJ_ONE - v_min(speed, v_set(UJ_DECAY_SPEED)) * v_set(limits.decay);
        const vec nearer = v_keep(sliver, v_min(recession, v_set(limits.memory)) - slack);

        v_store(agreement + x, v_select(sliver, v_set(-UJ_ONE), v_min(most, agreed)));
        v_store(now[UJ_SURFACE_DEPTH] + x, v_load(now[UJ_SURFACE_DEPTH] + x) - nearer);
    }
}

UJ_INLINE vec group_min(vec v)
{
    v = v_min(v, g_slide(v, v, 4));
    v = v_min(v, g_slide(v, v, 2));
    return v_min(v, g_slide(v, v, 1));
}

static void summarise(int16_t *middle, int16_t *extent, const int16_t *src, ptrdiff_t stride,
                      int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        vec low = v_load(src + x), high = low;

        for (int y = 1; y < UJ_CELL; y++) {
            low = v_min(low, v_load(src + y * stride + x));
            high = v_max(high, v_load(src + y * stride + x));
        }
        low = group_min(low);
        high = ~group_min(~high);
        for (int g = 0; g < VEC_GROUPS; g++) {
            *middle++ = src[UJ_CELL / 2 * (stride + 1) + x + g * UJ_CELL];
            *extent++ = (int16_t)(high[8 * g] - low[8 * g]);
        }
    }
}

/* A pixel to each group, as four partial sums. */
UJ_INLINE wvec warp_group(const UjPlane *src, const int16_t *vx, const int16_t *vy, int x, int y)
{
    const int16_t *p[VEC_GROUPS], *across[VEC_GROUPS], *down[VEC_GROUPS];
    vec columns = {0};

    for (int g = 0; g < VEC_GROUPS; g++) {
        p[g] = uj_plane_at(src, x + g, y, vx[g], vy[g]);
        across[g] = uj_warp_taps[vx[g] & (UJ_SUBPEL - 1)];
        down[g] = uj_warp_taps[vy[g] & (UJ_SUBPEL - 1)];
    }

    const vec taps = g_gather(down, 0);

#pragma GCC unroll 6
    for (int t = 0; t < UJ_TAPS; t++)
        columns += v_scale(v_shl(g_gather(p, (t - 2) * src->stride - 2), 3), g_lane(taps, t));
    return w_dot(columns, g_gather(across, 0));
}

static void warp_pixels(int16_t *dst, const UjPlane *src, const int16_t *vx, const int16_t *vy,
                        int x0, int y0)
{
    const UjPlane plane = *src;

    for (int y = 0; y < UJ_CELL; y += 4) {
        for (int x = 0; x < UJ_CELL; x += VEC_GROUPS) {
            const ptrdiff_t i = y * plane.stride + x;
            wvec rows[4];

            for (int r = 0; r < 4; r++)
                rows[r] = warp_group(&plane, vx + i + r * plane.stride, vy + i + r * plane.stride,
                                     x0 + x, y0 + y + r);

            const wvec sums = (w_group_sums(rows[0], rows[1], rows[2], rows[3]) + (1 << 15)) >> 16;

            for (int n = 0; n < 4 * VEC_GROUPS; n++)
                dst[i + n % 4 * plane.stride + n / 4] = (int16_t)sums[n];
        }
    }
}

UJ_INLINE vec jitter_excess(const UjAccumulation *a, int x, int y)
{
    const int16_t *p = a->history + y * a->stride + x;
    const vec above = v_load(y ? p - a->stride : p);
    const vec below = v_load(y < UJ_CELL - 1 ? p + a->stride : p);
    const vec down = v_shl(below - above, y == 0 || y == UJ_CELL - 1);

    return v_scale(v_load(p + 1) - v_load(p - 1), v_set(a->jitter[0])) +
           v_scale(down, v_set(a->jitter[1]));
}

static void accumulate(int16_t *change, int16_t *share, const UjAccumulation *shared)
{
    const UjAccumulation a = *shared;

    for (int x = 0; x < uj_blocks(a.width) * UJ_BLOCK; x += VEC_LANES) {
        VLocalRanges ranges;

        v_local_ranges(&ranges, a.centre + x, a.stride);
        for (int y = 0; y < UJ_CELL; y++) {
            const ptrdiff_t i = y * a.stride + x;
            const vec low = ranges.low[y], high = ranges.high[y], centre = v_load(a.centre + i);
            const vec agreement = v_load(a.agreement + i);
            const vmask loose = v_gt(v_set(a.clamp ? 0 : INT16_MAX), v_min(agreement, v_set(0)));
            const vec past = v_clip(v_load(a.history + i), v_select(loose, v_set(0), low),
                                    v_select(loose, v_set(UJ_MAX), high));
            const vmask active = v_gt(v_max(high, past) - v_min(low, past), v_set(a.threshold));
            const vec weight = v_keep(active, v_scale(v_abs(agreement), v_set(UJ_ONE - a.own)));
            const vecf now = v_to_light(centre, a.light);
            const vecf step = f_mul(f_sub(v_to_light(past, a.light), now), f_from(weight));
            const vec mean = v_from_light(f_add(now, f_mul(step, f_set(0x1p-15f))), a.light);
            const vec excess = v_scale(jitter_excess(&a, x, y), v_scale(weight, UJ_ONE - weight));

            v_store(change + i,
                    v_clip(mean - excess, v_min(low, past), v_max(high, past)) - centre);
            if (share)
                v_store(share + i, weight);
        }
    }
}

void UJ_VEC(uj_reproject_dsp_init)(UjReprojectDsp *dsp)
{
    *dsp = (UjReprojectDsp){dilate, agree, summarise, warp_pixels, accumulate};
}
