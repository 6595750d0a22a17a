/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "geometry/samples.h"

static void split_c(int16_t *const *dst, const int16_t *src, int width, int columns)
{
    uj_split(dst, src, width, columns);
}

static void pick_c(void *dst, const void *src, int width, int columns, size_t size)
{
    uj_pick(dst, src, width, columns, size);
}

static void mean_c(int16_t *change, const UjMean *m, int x0, int x1)
{
    UJ_ASSERT(x0 % UJ_BLOCK == 0 && x1 % UJ_BLOCK == 0);
    for (int x = x0; x < x1; x++) {
        const float first = uj_to_light(m->rows[0][x], m->light);
        float sum = 0, total = 0;

        for (int t = 0; t < m->count; t++) {
            float weight = m->weights[t][x % UJ_BLOCK];

            if (m->alpha)
                weight *= (float)m->alpha[t][x];
            sum += (uj_to_light(m->rows[t][x], m->light) - first) * weight;
            total += weight;
        }
        change[x] = (int16_t)(uj_from_light(first + sum / (total > 1 ? total : 1), m->light) -
                              m->rows[0][x]);
    }
}

static int range_of(const int16_t *const *rows, int count, int x)
{
    int low = UJ_MAX, high = 0;

    for (int t = 0; t < count; t++) {
        low = uj_min(low, rows[t][x]);
        high = uj_max(high, rows[t][x]);
    }
    return high - low;
}

/* A plane fitted to the samples of 3x3 pixels gives the direction of the isolines. A sample has the
 * colour of its whole isoline, so it counts as much as that line is long within the pixel: a
 * trapezoid, as a function of the distance across. A neighbour's counts half, since a real isoline
 * bends and fades. */
static bool fit_pixel(UjBlockRow *weights, const int16_t *const *rows, const UjTaps *taps, int x,
                      int threshold)
{
    int gx = 0, gy = 0;

    for (int t = 1; t < taps->count; t++) {
        gx += uj_scale(4 * (rows[t][x] - rows[0][x]), taps->tap[t].kx);
        gy += uj_scale(4 * (rows[t][x] - rows[0][x]), taps->tap[t].ky);
    }

    const int major = uj_max(uj_max(abs(gx), abs(gy)), 1), minor = uj_min(abs(gx), abs(gy));
    const int ux = uj_ratio(gx, major), uy = uj_ratio(gy, major);
    const int ramp = uj_max(uj_ratio(minor, major) >> (15 - UJ_PLACE_BITS), UJ_MIN_RAMP);
    const bool straight =
        range_of(rows, taps->nb_own, x) > threshold &&
        major + (minor >> 2) > uj_scale(4 * range_of(rows, taps->count, x), UJ_STRAIGHT);

    for (int t = 0; t < taps->count; t++) {
        const int across = abs(uj_scale(ux, taps->tap[t].x) + uj_scale(uy, taps->tap[t].y));
        const int length = uj_clip((((1 << UJ_PLACE_BITS) + ramp) >> 1) - across, 0, ramp);

        weights[t][x % UJ_BLOCK] =
            (int16_t)(straight ? length >> (t >= taps->nb_own) : t < taps->nb_own);
    }
    return straight;
}

static uint32_t fit_c(UjBlockRow *weights, const int16_t *const *rows, const UjTaps *taps, int x,
                      int threshold)
{
    uint32_t bits = 0;

    UJ_ASSERT(x % UJ_BLOCK == 0 && taps->count <= UJ_MAX_SAMPLE_TAPS);
    for (int i = 0; i < UJ_BLOCK; i++)
        bits |= (uint32_t)(range_of(rows, taps->nb_own, x + i) > threshold) << i;
    for (int i = 0, any = bits != 0; any && i < UJ_BLOCK; i++)
        bits &= ~((uint32_t)!fit_pixel(weights, rows, taps, x + i, threshold) << i);
    return bits;
}

void uj_sample_dsp_init(UjSampleDsp *dsp, UjIsa isa)
{
    *dsp = (UjSampleDsp){split_c, pick_c, mean_c, fit_c};
    UJ_VEC_CALL(uj_sample_dsp_init, dsp, isa);
}
