/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the nine samples around a pixel show: their range, and its fine band. */

#ifndef UNJAG_TAA_RANGE_H
#define UNJAG_TAA_RANGE_H

#include "motion/plane.h"

typedef struct UjLocalRange {
    int low, high;
} UjLocalRange;

UJ_INLINE UjLocalRange uj_local_range(const int16_t *p, ptrdiff_t stride)
{
    UjLocalRange r = {*p, *p};

    for (int y = -1; y <= 1; y++) {
        for (int x = -1; x <= 1; x++) {
            r.low = uj_min(r.low, p[y * stride + x]);
            r.high = uj_max(r.high, p[y * stride + x]);
        }
    }
    return r;
}

/* A sample less the mean of its four neighbours. */
UJ_INLINE int uj_fine_band(const int16_t *p, ptrdiff_t stride)
{
    return p[0] - ((p[-1] + p[1] + p[-stride] + p[stride] + 2) >> 2);
}

#ifdef VEC_LANES
#define UJ_FOR_STRIP_ROWS(y) _Pragma("GCC unroll 8") for (int y = 0; y < UJ_CELL; y++)

/* Of a strip's rows, a vector wide. */
typedef struct VLocalRanges {
    vec low[UJ_CELL], high[UJ_CELL];
} VLocalRanges;

UJ_INLINE void v_local_ranges(VLocalRanges *ranges, const int16_t *centre, ptrdiff_t stride)
{
    vec low[UJ_CELL + 2], high[UJ_CELL + 2];

#pragma GCC unroll 10
    for (int y = 0; y < UJ_CELL + 2; y++) {
        const int16_t *p = centre + (y - 1) * stride;
        const vec left = v_load(p - 1), middle = v_load(p), right = v_load(p + 1);

        low[y] = v_min(v_min(left, middle), right);
        high[y] = v_max(v_max(left, middle), right);
    }
    UJ_FOR_STRIP_ROWS (y) {
        ranges->low[y] = v_min(v_min(low[y], low[y + 1]), low[y + 2]);
        ranges->high[y] = v_max(v_max(high[y], high[y + 1]), high[y + 2]);
    }
}
#endif

#endif
