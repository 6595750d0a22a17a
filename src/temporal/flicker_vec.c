/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "temporal/flicker_dsp.h"

typedef uint64_t lvec __attribute__((vector_size(2 * VEC_LANES)));

typedef struct Curvature {
    vec across, down;
} Curvature;

typedef struct Sums {
    lvec flicker, detail;
} Sums;

UJ_INLINE Curvature curvature(UjRowTriple rows, int x)
{
    const vec twice = v_shl(v_load(rows.row + x), 1);

    return (Curvature){twice - v_load(rows.row + x - 1) - v_load(rows.row + x + 1),
                       twice - v_load(rows.above + x) - v_load(rows.below + x)};
}

UJ_INLINE vec agreed(vec a, vec b)
{
    return v_positive(v_max(v_min(a, b), -v_max(a, b)));
}

UJ_INLINE vec shared_detail(Curvature a, Curvature b)
{
    return agreed(a.across, b.across) + agreed(a.down, b.down);
}

/* A few squares fill 32 bits, so they are widened at once. */
UJ_INLINE lvec squares(vec v)
{
    const lvec pairs = (lvec)w_dot(v, v);

    return (pairs & UINT32_MAX) + (pairs >> 32);
}

UJ_INLINE void add_pixels(Sums *sums, int16_t *heat, const uint32_t *judged, unsigned x,
                          vec flicker, vec detail)
{
    const vmask counts = m_from_bits(judged[x / UJ_BLOCK] >> x % UJ_BLOCK);

    flicker = v_keep(counts, flicker);
    v_store(heat + x, flicker);
    sums->flicker += squares(flicker);
    sums->detail += squares(v_keep(counts, v_sub_u(detail, v_set(UJ_DETAIL_NOISE))));
}

UJ_INLINE void add_lanes(UjFlickerSums *sums, Sums lanes)
{
    for (int i = 0; i < VEC_LANES / 4; i++) {
        sums->flicker += lanes.flicker[i];
        sums->detail += lanes.detail[i];
    }
}

static void unexplained(UjFlickerSums *sums, int16_t *heat, const uint32_t *judged,
                        const UjRowTriple *now_rows, const UjRowTriple *warped_rows,
                        const int16_t *last, int width)
{
    const UjRowTriple now = *now_rows, warped = *warped_rows;
    Sums lanes = {0};

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const Curvature a = curvature(now, x), b = curvature(warped, x);
        const vec here = v_load(now.row + x), detail = shared_detail(a, b);
        const vec change =
            v_min(v_abs(here - v_load(warped.row + x)), v_abs(here - v_load(last + x)));
        const vec thin = v_max(v_abs(a.across - b.across), v_abs(a.down - b.down)) >> 1;
        const vec excused = UJ_CHANGE_NOISE + v_scale(detail, v_set(UJ_WARP_ERROR));

        add_pixels(&lanes, heat, judged, x, v_sub_u(v_min(change, thin), excused), detail);
    }
    add_lanes(sums, lanes);
}

static void drift(UjFlickerSums *sums, int16_t *heat, const uint32_t *judged,
                  const UjRowTriple *now_rows, const UjRowTriple *truth_rows, int16_t *last,
                  int16_t *last_error, int width)
{
    const UjRowTriple now = *now_rows, truth = *truth_rows;
    Sums lanes = {0};
    vec moved = {0};

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const vec here = v_load(now.row + x), error = here - v_load(truth.row + x);

        add_pixels(&lanes, heat, judged, x, v_abs(error - v_load(last_error + x)),
                   shared_detail(curvature(now, x), curvature(truth, x)));
        moved |= here ^ v_load(last + x);
        v_store(last + x, here);
        v_store(last_error + x, error);
    }
    add_lanes(sums, lanes);
    sums->moved |= m_any(v_gt(v_abs(moved), v_set(0)));
}

void UJ_VEC(uj_flicker_dsp_init)(UjFlickerDsp *dsp)
{
    *dsp = (UjFlickerDsp){unexplained, drift};
}
