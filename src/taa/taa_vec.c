/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec_group.h"
#include "taa/taa_dsp.h"

#define FOR_ROWS(y) _Pragma("GCC unroll 8") for (int y = 0; y < UJ_CELL; y++)

/* A strip's rows, a vector wide. */
typedef struct Column {
    vec low[UJ_CELL], high[UJ_CELL];
} Column;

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

static void weigh(int16_t *trust, const UjField *field, int row, int full)
{
    for (int c = 0; c < uj_blocks(field->width) * UJ_BLOCK; c += VEC_LANES) {
        const ptrdiff_t i = row * field->stride + c;
        const vec speed = v_max(v_abs(v_load(field->x + i)), v_abs(v_load(field->y + i)));
        const vec doubt = (UJ_ONE - v_load(field->confidence + i)) >> UJ_DOUBT_SHIFT;
        const vec moved = v_min(v_max(phase(field->x + i), phase(field->y + i)), speed - doubt);
        const vec off = v_clip(moved - UJ_NO_PHASE, v_set(0), v_set(UJ_PHASE_RAMP));
        const vec sure = v_max(v_load(field->confidence + i),
                               v_max(bridge(field, i, 1), bridge(field, i, field->stride)));

        v_store(trust + c, v_scale(sure, off * v_set(full / UJ_PHASE_RAMP)));
    }
}

static void find_contrast(UjSpans *spans, const int16_t *centre, ptrdiff_t stride, int width,
                          int threshold)
{
    int count = 0;

    for (int x0 = 0; x0 < width; x0 += UJ_BLOCK) {
        vec most = {0};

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

UJ_INLINE void local_ranges(Column *column, const int16_t *centre, ptrdiff_t stride)
{
    vec low[UJ_CELL + 2], high[UJ_CELL + 2];

#pragma GCC unroll 10
    for (int y = 0; y < UJ_CELL + 2; y++) {
        const int16_t *p = centre + (y - 1) * stride;
        const vec left = v_load(p - 1), middle = v_load(p), right = v_load(p + 1);

        low[y] = v_min(v_min(left, middle), right);
        high[y] = v_max(v_max(left, middle), right);
    }
    FOR_ROWS(y)
    {
        column->low[y] = v_min(v_min(low[y], low[y + 1]), low[y + 2]);
        column->high[y] = v_max(v_max(high[y], high[y + 1]), high[y + 2]);
    }
}

UJ_INLINE vec difference(const int16_t *a, const int16_t *b)
{
    return v_abs(v_load(a) - v_load(b));
}

UJ_INLINE vec cored(vec change, int core, vec most)
{
    const vec size = v_abs(change);
    const vec kept = v_min(size, v_shl(v_sub_u(size, v_set(core)), 1));

    return v_negate_if(v_gt(v_set(0), change), v_min(kept, most));
}

UJ_INLINE void widened_ranges(Column *column, const UjBlend *b, int x)
{
    local_ranges(column, b->centre + x, b->stride);
    FOR_ROWS(y)
    {
        const vec before = v_load(b->before + y * b->stride + x);
        const vec after = v_load(b->after + y * b->stride + x);

        column->low[y] = v_min(column->low[y], v_positive(v_max(before, after)));
        column->high[y] = v_max(column->high[y], v_min(v_min(before, after), v_set(UJ_MAX)));
    }
}

UJ_INLINE void blend_column(int16_t *change, int16_t *taken, const UjBlend *b, const Column *column,
                            int x, UjLight light)
{
    const ptrdiff_t stride = b->stride;
    vec differences[UJ_MAX_NEIGHBOURS][UJ_CELL], trust[UJ_MAX_NEIGHBOURS];

    for (int n = 0; n < b->count; n++) {
        vec rows[UJ_CELL];

        FOR_ROWS(y)
        {
            const int16_t *p = b->centre + y * stride + x, *q = b->warped[n] + y * stride + x;

            rows[y] =
                difference(p - 1, q - 1) + v_shl(difference(p, q), 1) + difference(p + 1, q + 1);
        }
        FOR_ROWS(y)
        differences[n][y] = v_avg(v_avg(rows[uj_strip_above(y)], rows[uj_strip_below(y)]), rows[y]);
        trust[n] = g_spread(b->trust[n] + x / UJ_CELL);
    }
    for (int y = 0; y < UJ_CELL; y++) {
        const ptrdiff_t i = y * stride + x;
        const vec low = column->low[y], high = column->high[y], range = high - low;
        const vec centre = v_load(b->centre + i);
        const vec limit = v_scale(v_shl(range, 2), v_set(b->tolerance));
        const vec own = v_scale(v_shl(range, 3), v_set(b->own)) + 1;
        vecf sum = f_mul(f_from(own), v_to_light(centre, light));
        vec total = own, varies = {0};

        for (int n = 0; n < b->count; n++) {
            const vec slack = v_sub_u(limit, differences[n][y]);
            const vec weight = v_scale(v_shl(v_min(slack, range), 3), trust[n]);
            const vec sample = v_clip(v_load(b->warped[n] + i), low, high);

            sum = f_add(sum, f_mul(f_from(weight), v_to_light(sample, light)));
            total += weight;
            varies = v_max(varies, v_abs(v_load(b->unmoved[n] + i) - centre));
        }

        const vmask active = v_gt(range, v_set(b->threshold));
        const vec share = v_ratio(total - own, total);
        const vec peak = v_shl(centre, 2) - v_load(b->centre + i - 1) - v_load(b->centre + i + 1) -
                         v_load(b->centre + i - stride) - v_load(b->centre + i + stride);
        const vec mean = v_from_light(f_div(sum, f_from(total)), light);
        const vec result =
            v_clip(mean + v_scale(v_scale(peak, share), v_set(b->sharpen)), low, high);

        v_store(change + i,
                v_keep(active, cored(result - centre, b->core, varies * UJ_STILL_GAIN)));
        if (taken)
            v_store(taken + i, v_keep(active, share));
    }
}

static void blend(int16_t *change, int16_t *taken, const UjBlend *shared)
{
    const UjBlend b = *shared;

    for (int x = 0; x < uj_blocks(b.width) * UJ_BLOCK; x += VEC_LANES) {
        Column column;

        widened_ranges(&column, &b, x);
        if (b.light.squarings == 1 && !b.light.bias)
            blend_column(change, taken, &b, &column, x, (UjLight){1, 0});
        else
            blend_column(change, taken, &b, &column, x, b.light);
    }
}

UJ_INLINE vec jitter_excess(const UjBlend *b, int x, int y)
{
    const int16_t *p = b->warped[0] + y * b->stride + x;
    const vec above = v_load(y ? p - b->stride : p);
    const vec below = v_load(y < UJ_CELL - 1 ? p + b->stride : p);
    const vec down = v_shl(below - above, y == 0 || y == UJ_CELL - 1);

    return v_scale(v_load(p + 1) - v_load(p - 1), v_set(b->jitter[0])) +
           v_scale(down, v_set(b->jitter[1]));
}

static void accumulate(int16_t *change, int16_t *taken, const UjBlend *shared)
{
    const UjBlend b = *shared;

    for (int x = 0; x < uj_blocks(b.width) * UJ_BLOCK; x += VEC_LANES) {
        Column column;

        local_ranges(&column, b.centre + x, b.stride);
        for (int y = 0; y < UJ_CELL; y++) {
            const ptrdiff_t i = y * b.stride + x;
            const vec low = column.low[y], high = column.high[y], centre = v_load(b.centre + i);
            const vec trust = v_load(b.trust[0] + i);
            const vmask loose = v_gt(v_set(b.clamp ? 0 : INT16_MAX), v_min(trust, v_set(0)));
            const vec past = v_clip(v_load(b.warped[0] + i), v_select(loose, v_set(0), low),
                                    v_select(loose, v_set(UJ_MAX), high));
            const vmask active = v_gt(v_max(high, past) - v_min(low, past), v_set(b.threshold));
            const vec weight = v_keep(active, v_scale(v_abs(trust), v_set(UJ_ONE - b.own)));
            const vecf now = v_to_light(centre, b.light);
            const vecf step = f_mul(f_sub(v_to_light(past, b.light), now), f_from(weight));
            const vec mean = v_from_light(f_add(now, f_mul(step, f_set(0x1p-15f))), b.light);
            const vec excess = v_scale(jitter_excess(&b, x, y), v_scale(weight, UJ_ONE - weight));

            v_store(change + i,
                    v_clip(mean - excess, v_min(low, past), v_max(high, past)) - centre);
            if (taken)
                v_store(taken + i, weight);
        }
    }
}

static void add(int16_t *dst, const int16_t *src, const int16_t *change, int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES)
        v_store(dst + x, v_clip(v_load(src + x) + v_load(change + x), v_set(0), v_set(UJ_MAX)));
}

void UJ_VEC(uj_taa_dsp_init)(UjTaaDsp *dsp)
{
    *dsp = (UjTaaDsp){weigh, find_contrast, blend, accumulate, add};
}
