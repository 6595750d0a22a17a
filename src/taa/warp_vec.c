/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "taa/warp_dsp.h"

UJ_INLINE vec phase(const int16_t *v)
{
    return v_abs(((v_load(v) + UJ_SUBPEL / 2) & (UJ_SUBPEL - 1)) - UJ_SUBPEL / 2);
}

UJ_INLINE vec bridge(const UjField *f, ptrdiff_t i, ptrdiff_t step)
{
    const vec x = v_load(f->x + i), y = v_load(f->y + i);
    vec apart = {0};

    for (ptrdiff_t j = i - step; j <= i + step; j += 2 * step)
        apart = v_max(apart, v_max(v_abs(v_load(f->x + j) - x), v_abs(v_load(f->y + j) - y)));
    return v_keep(v_gt(v_set(UJ_ALIKE), apart),
                  v_min(v_load(f->confidence + i - step), v_load(f->confidence + i + step)));
}

static void weigh(int16_t *weight, const UjField *field, int row, int full)
{
    for (int c = 0; c < uj_blocks(field->width) * UJ_BLOCK; c += VEC_LANES) {
        const ptrdiff_t i = row * field->stride + c;
        const vec speed = v_max(v_abs(v_load(field->x + i)), v_abs(v_load(field->y + i)));
        const vec doubt = (UJ_ONE - v_load(field->confidence + i)) >> UJ_DOUBT_SHIFT;
        const vec moved = v_min(v_max(phase(field->x + i), phase(field->y + i)), speed - doubt);
        const vec off = v_clip(moved - UJ_NO_PHASE, v_set(0), v_set(UJ_PHASE_RAMP));
        const vec sure = v_max(v_load(field->confidence + i),
                               v_max(bridge(field, i, 1), bridge(field, i, field->stride)));
        const int16_t *own = field->confidence + i;
        const vec around = v_avg(v_avg(v_load(own - 1), v_load(own + 1)),
                                 v_avg(v_load(own - field->stride), v_load(own + field->stride)));

        v_store(weight + c, v_scale(v_avg(sure, around), off * v_set(full / UJ_PHASE_RAMP)));
    }
}

static void find_contrast(UjSpans *spans, const int16_t *centre, ptrdiff_t stride, int width,
                          int threshold)
{
    int count = 0;

    for (int x0 = 0; x0 < width; x0 += UJ_BLOCK) {
        vec most = {0};

        uj_prefetch_far(centre + (UJ_CELL + 1) * stride + x0, stride, UJ_CELL);
        for (int x = x0; x < x0 + UJ_BLOCK; x += VEC_LANES) {
            vec low = v_set(UJ_MAX), high = {0};

            for (int y = -1; y <= UJ_CELL; y++) {
                const int16_t *p = centre + y * stride + x;

                low = v_min(low, v_min(v_load(p - 1), v_load(p + 1)));
                high = v_max(high, v_max(v_load(p - 1), v_load(p + 1)));
            }
            most = v_max(most, high - low);
        }
        spans->start[count] = x0;
        count += m_any(v_gt(most, v_set(threshold)));
    }
    spans->count = count;
}

static void add(int16_t *dst, const int16_t *change, const UjSpans *spans)
{
    UJ_FOR_SPANS (x, spans, VEC_LANES)
        v_store(dst + x, v_clip(v_load(dst + x) + v_load(change + x), v_set(0), v_set(UJ_MAX)));
}

void UJ_VEC(uj_warp_dsp_init)(UjWarpDsp *dsp)
{
    *dsp = (UjWarpDsp){weigh, find_contrast, add};
}
