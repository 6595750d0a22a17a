/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "taa/mean.h"
#include "taa/range.h"

UJ_INLINE vec difference(const int16_t *a, const int16_t *b)
{
    return v_abs(v_load(a) - v_load(b));
}

UJ_INLINE vec cored(vec change, int coring, vec most)
{
    const vec size = v_abs(change);
    const vec kept = v_min(size, v_shl(v_sub_u(size, v_set(coring)), 1));

    return v_negate_if(v_gt(v_set(0), change), v_min(kept, most));
}

UJ_INLINE void widened_ranges(VLocalRanges *ranges, const UjMergeInput *b, int x)
{
    v_local_ranges(ranges, b->centre + x, b->stride);
    UJ_FOR_STRIP_ROWS (y) {
        const vec before = v_load(b->before + y * b->stride + x);
        const vec after = v_load(b->after + y * b->stride + x);

        ranges->low[y] = v_min(ranges->low[y], v_positive(v_max(before, after)));
        ranges->high[y] = v_max(ranges->high[y], v_min(v_min(before, after), v_set(UJ_MAX)));
    }
}

UJ_INLINE void merge_column(int16_t *change, int16_t *share, const UjMergeInput *b,
                            const VLocalRanges *ranges, int x, UjLight light)
{
    const ptrdiff_t stride = b->stride;
    vec differences[UJ_MAX_NEIGHBOURS][UJ_CELL], confidence[UJ_MAX_NEIGHBOURS];

    for (int n = 0; n < b->count; n++) {
        vec rows[UJ_CELL];

        UJ_FOR_STRIP_ROWS (y) {
            const int16_t *p = b->centre + y * stride + x, *q = b->warped[n] + y * stride + x;

            rows[y] =
                difference(p - 1, q - 1) + v_shl(difference(p, q), 1) + difference(p + 1, q + 1);
        }
        UJ_FOR_STRIP_ROWS (y)
            differences[n][y] =
                v_avg(v_avg(rows[uj_strip_above(y)], rows[uj_strip_below(y)]), rows[y]);
        confidence[n] = g_spread(b->confidence[n] + x / UJ_CELL);
    }
    for (int y = 0; y < UJ_CELL; y++) {
        const ptrdiff_t i = y * stride + x;
        const vec low = ranges->low[y], high = ranges->high[y], range = high - low;
        const vec centre = v_load(b->centre + i);
        const vec limit = v_scale(v_shl(range, 2), v_set(UJ_TOLERANCE));
        const vec own = v_scale(v_shl(range, 3), v_set(b->weight)) + 1;
        vecf sum = f_mul(f_from(own), v_to_light(centre, light));
        vec total = own, varies = {0};

        for (int n = 0; n < b->count; n++) {
            const vec slack = v_sub_u(limit, differences[n][y]);
            const vec weight = v_scale(v_shl(v_min(slack, range), 3), confidence[n]);
            const vec sample = v_clip(v_load(b->warped[n] + i), low, high);

            sum = f_add(sum, f_mul(f_from(weight), v_to_light(sample, light)));
            total += weight;
            varies = v_max(varies, v_abs(v_load(b->unmoved[n] + i) - centre));
        }

        const vmask active = v_gt(range, v_set(b->threshold));
        const vec fraction = v_ratio(total - own, total);
        const vec peak = v_shl(centre, 2) - v_load(b->centre + i - 1) - v_load(b->centre + i + 1) -
                         v_load(b->centre + i - stride) - v_load(b->centre + i + stride);
        const vec mean = v_from_light(f_div(sum, f_from(total)), light);
        const vec result =
            v_clip(mean + v_scale(v_scale(peak, fraction), v_set(UJ_SHARPEN)), low, high);

        v_store(change + i, v_keep(active, cored(result - centre,
                                                 b->is_chroma ? UJ_CHROMA_CORING : UJ_LUMA_CORING,
                                                 varies * UJ_STILL_GAIN)));
        if (share)
            v_store(share + i, v_keep(active, fraction));
    }
}

static void merge(int16_t *change, int16_t *share, const UjMergeInput *shared)
{
    const UjMergeInput b = *shared;

    for (int x = 0; x < uj_blocks(b.width) * UJ_BLOCK; x += VEC_LANES) {
        VLocalRanges ranges;

        widened_ranges(&ranges, &b, x);
        if (b.light.squarings == 1 && !b.light.bias)
            merge_column(change, share, &b, &ranges, x, (UjLight){1, 0});
        else
            merge_column(change, share, &b, &ranges, x, b.light);
    }
}

void UJ_VEC(uj_mean_merge_init)(UjMergeFn **fn)
{
    *fn = merge;
}
