/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "temporal/flicker_dsp.h"

typedef struct Curvature {
    int across, down;
} Curvature;

static Curvature curvature(const UjRowTriple *rows, int x)
{
    const int twice = 2 * rows->row[x];

    return (Curvature){twice - rows->row[x - 1] - rows->row[x + 1],
                       twice - rows->above[x] - rows->below[x]};
}

/* The smaller size of the two, or nothing if their signs differ. */
static int agreed(int a, int b)
{
    return uj_max(uj_max(uj_min(a, b), -uj_max(a, b)), 0);
}

/* Noise and crawling steps are sharp too, but two pictures do not share them. */
static int shared_detail(Curvature a, Curvature b)
{
    return agreed(a.across, b.across) + agreed(a.down, b.down);
}

static void add_pixel(UjFlickerSums *sums, int16_t *heat, const uint32_t *judged, int x,
                      int flicker, int detail)
{
    heat[x] = 0;
    if (!uj_bit(judged, x))
        return;
    heat[x] = (int16_t)flicker;
    detail = uj_max(detail - UJ_DETAIL_NOISE, 0);
    sums->flicker += (uint64_t)flicker * flicker;
    sums->detail += (uint64_t)detail * detail;
}

static void unexplained_c(UjFlickerSums *sums, int16_t *heat, const uint32_t *judged,
                          const UjRowTriple *now, const UjRowTriple *warped, const int16_t *last,
                          int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        const Curvature a = curvature(now, x), b = curvature(warped, x);
        const int detail = shared_detail(a, b);

        /* Standing still explains a pixel too: a cell has one vector, and a HUD may share it with
         * the scene behind. */
        const int change = uj_min(abs(now->row[x] - warped->row[x]), abs(now->row[x] - last[x]));

        /* Aliasing changes lone pixels and lines one pixel thick, which bend luma by twice their
         * change. A change of light or an uncovered surface is broad, and bends it less. */
        const int thin = uj_max(abs(a.across - b.across), abs(a.down - b.down)) >> 1;
        const int excused = UJ_CHANGE_NOISE + uj_scale(detail, UJ_WARP_ERROR);

        add_pixel(sums, heat, judged, x, uj_max(uj_min(change, thin) - excused, 0), detail);
    }
}

static void drift_c(UjFlickerSums *sums, int16_t *heat, const uint32_t *judged,
                    const UjRowTriple *now, const UjRowTriple *truth, int16_t *last,
                    int16_t *last_error, int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        const int error = now->row[x] - truth->row[x];

        add_pixel(sums, heat, judged, x, abs(error - last_error[x]),
                  shared_detail(curvature(now, x), curvature(truth, x)));
        sums->moved |= now->row[x] != last[x];
        last[x] = now->row[x];
        last_error[x] = (int16_t)error;
    }
}

void uj_flicker_dsp_init(UjFlickerDsp *dsp, UjIsa isa)
{
    *dsp = (UjFlickerDsp){unexplained_c, drift_c};
    UJ_VEC_CALL(uj_flicker_dsp_init, dsp, isa);
}
