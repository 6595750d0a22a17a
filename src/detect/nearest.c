/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/nearest.h"

#include <math.h>

#define TRIAL 16 /* repeats that a size is tried on before it is tried on all */

/* Pixel x is a copy of native pixel (2 * native * x + offset) / (2 * length). */
static int offset_of(int native, UnjagSiting siting)
{
    return siting == UNJAG_SITING_CORNER ? 0 : native - (siting == UNJAG_SITING_CENTRE_LOW);
}

float uj_nearest_ratio(const int32_t *steps, UjExtent extent, int native, UnjagSiting siting)
{
    const int unit = 2 * extent.length;
    int position = offset_of(native, siting);
    int64_t all = 0, between = 0;

    for (int x = extent.start + 1; x < extent.start + extent.length; x++) {
        const bool crosses = (position += 2 * native) >= unit;

        position -= crosses ? unit : 0;
        between += crosses ? steps[x] : 0;
        all += steps[x];
    }
    if (all < (int64_t)extent.length * UJ_LINE_CODE_VALUE * UJ_LINE_CODE_VALUE / 16)
        return -1;
    return (float)(all - between) * (float)native /
           ((float)(between + 1) * (float)(extent.length - native));
}

UnjagSiting uj_nearest_siting(const int32_t *steps, UjExtent extent, int native)
{
    UnjagSiting best = UNJAG_SITING_CENTRE;
    float lowest = INFINITY;

    for (UnjagSiting s = best; native < extent.length && s <= UNJAG_SITING_CORNER; s++) {
        const float ratio = uj_nearest_ratio(steps, extent, native, s);

        if (ratio < lowest) {
            lowest = ratio;
            best = s;
        }
    }
    return best;
}

static bool is_dip(const int32_t *steps, UjExtent extent, int x)
{
    const int32_t *step = steps + extent.start + x;

    return x > 1 && x < extent.length - 1 && step[0] < uj_min(step[-1], step[1]) / 4 * 3;
}

/* Dips less misses, at `count` of the repeats that a size foretells. */
static int score(const int32_t *steps, UjExtent extent, int native, UnjagSiting siting, int count)
{
    const int repeats = extent.length - native, every = repeats / count;
    int sum = 0;

    for (int i = 0; i < count; i++) {
        const int x = (2 * extent.length * i * every + offset_of(native, siting)) / (2 * repeats);

        sum += is_dip(steps, extent, x + 1) ? 1 : -1;
    }
    return sum;
}

int uj_nearest_search(const int32_t *steps, UjExtent extent, int largest, float *significance)
{
    int dips = 0, best = 0, most = 0;

    for (int x = 0; x < extent.length; x++)
        dips += is_dip(steps, extent, x);
    for (int repeats = uj_max(uj_max(extent.length - largest, dips / 2), TRIAL);
         repeats <= uj_min(extent.length / 2, 2 * dips); repeats++) {
        const int native = extent.length - repeats;

        for (UnjagSiting siting = UNJAG_SITING_CENTRE; siting <= UNJAG_SITING_CORNER; siting++) {
            const int sum = score(steps, extent, native, siting, TRIAL) < 0
                                ? 0
                                : score(steps, extent, native, siting, repeats);

            if (sum > most) {
                most = sum;
                best = native;
            }
        }
    }
    *significance = best ? 1.5f * (float)most / sqrtf((float)(extent.length - best)) : 0;
    return best;
}
