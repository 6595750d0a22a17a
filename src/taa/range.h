/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the nine samples around a pixel show: their range, and its fine band. */

#ifndef UNJAG_TAA_RANGE_H
#define UNJAG_TAA_RANGE_H

#include "taa/merge.h"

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

/* What both sides show and this picture lacks is a sliver that fell between its samples. */
UJ_INLINE UjLocalRange uj_widened_range(const UjMergeInput *in, ptrdiff_t i)
{
    const UjLocalRange r = uj_local_range(in->centre + i, in->stride);

    return (UjLocalRange){uj_min(r.low, uj_max(uj_max(in->before[i], in->after[i]), 0)),
                          uj_max(r.high, uj_min(uj_min(in->before[i], in->after[i]), UJ_MAX))};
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

UJ_INLINE void v_widened_ranges(VLocalRanges *r, const UjMergeInput *in, int x)
{
    v_local_ranges(r, in->centre + x, in->stride);
    UJ_FOR_STRIP_ROWS (y) {
        const vec before = v_load(in->before + y * in->stride + x);
        const vec after = v_load(in->after + y * in->stride + x);

        r->low[y] = v_min(r->low[y], v_positive(v_max(before, after)));
        r->high[y] = v_max(r->high[y], v_min(v_min(before, after), v_set(UJ_MAX)));
    }
}
#endif

#endif
