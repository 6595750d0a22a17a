/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/pattern.h"

#include <errno.h>

#include "unjag.h"

UjOffset uj_standard_sample(int samples, int index)
{
    /* In sixteenths of a pixel. The pattern of n samples starts at n - 2. */
    static const int8_t x[] = {4,  -4, -2, 6,  -6, 2, 1, -1, 5, -3, -5, -7, 3, 7, 1,
                               -1, -3, 4,  -5, 2,  5, 3, -2, 0, -4, -6, -8, 7, 6, -7};
    static const int8_t y[] = {4,  -4, -6, -2, 2, 6, -3, 3, 1,  -5, 5, -1, 7,  -7, 1,
                               -3, 2,  -1, -2, 5, 3, -5, 6, -7, -6, 4, 0,  -4, 7,  -8};
    const int at = samples - 2 + index;

    UJ_ASSERT(index < samples && at < UJ_COUNT(x));
    return (UjOffset){(float)x[at] / 16, (float)y[at] / 16};
}

static float halton(int index, int base)
{
    int digits = 0, scale = 1;

    for (; index; index /= base, scale *= base)
        digits = digits * base + index % base;
    return (float)digits / (float)scale;
}

int unjag_jitter_offset(UnjagJitter jitter, int64_t frame, float offset[2])
{
    UjOffset at = {0, 0};

    if ((unsigned)jitter > UNJAG_JITTER_HALTON16 || !offset)
        return -EINVAL;

    const int period = 1 << jitter, phase = (int)(frame & (period - 1));

    if (jitter >= UNJAG_JITTER_HALTON8)
        at = (UjOffset){halton(phase + 1, 2) - 0.5f, halton(phase + 1, 3) - 0.5f};
    else if (jitter != UNJAG_JITTER_NONE)
        at = uj_standard_sample(period, phase);
    offset[0] = at.x;
    offset[1] = at.y;
    return 0;
}
