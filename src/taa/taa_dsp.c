/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/taa_dsp.h"

typedef struct Range {
    int low, high;
} Range;

/* The distance to the nearest whole pixel. */
static int phase(int v)
{
    return abs(((v + UJ_SUBPEL / 2) & (UJ_SUBPEL - 1)) - UJ_SUBPEL / 2);
}

/* A broken wire matches badly even along the right vector. The cells on both sides of it vouch for
 * that vector, if it is theirs too. */
static int bridge(const UjField *f, ptrdiff_t i, ptrdiff_t step)
{
    for (ptrdiff_t j = i - step; j <= i + step; j += 2 * step)
        if (abs(f->x[j] - f->x[i]) >= UJ_ALIKE || abs(f->y[j] - f->y[i]) >= UJ_ALIKE)
            return 0;
    return uj_min(f->confidence[i - step], f->confidence[i + step]);
}

static void weigh_c(int16_t *trust, const UjField *field, int row, int full)
{
    for (int c = 0; c < uj_blocks(field->width) * UJ_BLOCK; c++) {
        const ptrdiff_t i = row * field->stride + c;
        const int speed = uj_max(abs(field->x[i]), abs(field->y[i]));
        const int doubt = (UJ_ONE - field->confidence[i]) >> UJ_DOUBT_SHIFT;
        const int moved = uj_min(uj_max(phase(field->x[i]), phase(field->y[i])), speed - doubt);
        const int off = uj_clip(moved - UJ_NO_PHASE, 0, UJ_PHASE_RAMP);
        const int sure = uj_max(field->confidence[i],
                                uj_max(bridge(field, i, 1), bridge(field, i, field->stride)));

        trust[c] = (int16_t)uj_scale(sure, off * (full / UJ_PHASE_RAMP));
    }
}

static void find_contrast_c(UjSpans *spans, const int16_t *centre, ptrdiff_t stride, int width,
                            int threshold)
{
    spans->count = 0;
    for (int x0 = 0; x0 < width; x0 += UJ_BLOCK) {
        bool found = false;

        for (int x = x0; x < x0 + UJ_BLOCK; x++) {
            Range r = {UJ_MAX, 0};

            for (int y = -1; y <= UJ_CELL; y++) {
                const int16_t *p = centre + y * stride + x;

                r.low = uj_min(r.low, uj_min(p[-1], p[1]));
                r.high = uj_max(r.high, uj_max(p[-1], p[1]));
            }
            found |= r.high - r.low > threshold;
        }
        if (found)
            spans->start[spans->count++] = x0;
    }
}

static Range local_range(const int16_t *p, ptrdiff_t stride)
{
    Range r = {*p, *p};

    for (int y = -1; y <= 1; y++) {
        for (int x = -1; x <= 1; x++) {
            r.low = uj_min(r.low, p[y * stride + x]);
            r.high = uj_max(r.high, p[y * stride + x]);
        }
    }
    return r;
}

/* [1 2 1] of the absolute difference along a row, at four times the scale. */
static int row_difference(const int16_t *a, const int16_t *b)
{
    return abs(a[-1] - b[-1]) + 2 * abs(a[0] - b[0]) + abs(a[1] - b[1]);
}

/* Aliasing differs at a few pixels of a neighbourhood, and a wrong match at most of them. */
static int local_difference(const UjBlend *b, int n, int x, int y)
{
    const int rows[3] = {uj_strip_above(y), y, uj_strip_below(y)};
    int d[3];

    for (int i = 0; i < 3; i++)
        d[i] = row_difference(b->centre + rows[i] * b->stride + x,
                              b->warped[n] + rows[i] * b->stride + x);
    return uj_avg(uj_avg(d[0], d[2]), d[1]);
}

/* Small changes are the interpolator's error and the coder's noise, not aliasing. */
static int cored(int change, int core, int most)
{
    const int size = uj_min(uj_min(abs(change), most), uj_max(2 * (abs(change) - core), 0));

    return change < 0 ? -size : size;
}

static void blend_pixel(int16_t *change, int16_t *taken, const UjBlend *b, int x, int y)
{
    const ptrdiff_t i = y * b->stride + x;
    const Range local = local_range(b->centre + i, b->stride);

    /* What both sides show and this picture lacks is a sliver that fell between its samples. */
    const int low = uj_min(local.low, uj_max(uj_max(b->before[i], b->after[i]), 0));
    const int high = uj_max(local.high, uj_min(uj_min(b->before[i], b->after[i]), UJ_MAX));

    /* Weights are in units of the contrast, which saves a division for each neighbour. */
    const int full = 8 * (high - low), limit = uj_scale(full >> 1, b->tolerance);
    const int own = uj_scale(full, b->own) + 1;
    float sum = (float)own * uj_to_light(b->centre[i], b->light);
    int total = own, varies = 0;

    for (int n = 0; n < b->count; n++) {
        const int slack = uj_max(limit - local_difference(b, n, x, y), 0);
        const int weight = uj_scale(8 * uj_min(slack, high - low), b->trust[n][x / UJ_CELL]);

        sum += (float)weight * uj_to_light(uj_clip(b->warped[n][i], low, high), b->light);
        total += weight;
        varies = uj_max(varies, abs(b->unmoved[n][i] - b->centre[i]));
    }

    const bool active = high - low > b->threshold;
    const int share = uj_ratio(total - own, total);
    const int16_t *c = b->centre + i;
    const int peak = 4 * c[0] - c[-1] - c[1] - c[-b->stride] - c[b->stride];
    const int mean = uj_from_light(sum / (float)total, b->light);
    const int result = uj_clip(mean + uj_scale(uj_scale(peak, share), b->sharpen), low, high);

    change[i] =
        (int16_t)(active ? cored(result - b->centre[i], b->core, varies * UJ_STILL_GAIN) : 0);
    if (taken)
        taken[i] = (int16_t)(active ? share : 0);
}

static void blend_c(int16_t *change, int16_t *taken, const UjBlend *b)
{
    for (int y = 0; y < UJ_CELL; y++)
        for (int x = 0; x < uj_blocks(b->width) * UJ_BLOCK; x++)
            blend_pixel(change, taken, b, x, y);
}

/* What the history's slope says that a sample gains by being off centre. Over a sequence this comes
 * to nothing, so taking it off removes the ripple and leaves the mean. */
static int jitter_excess(const UjBlend *b, int x, int y)
{
    const int16_t *p = b->warped[0] + y * b->stride + x;
    const int down = y == 0             ? 2 * (p[b->stride] - p[0])
                     : y == UJ_CELL - 1 ? 2 * (p[0] - p[-b->stride])
                                        : p[b->stride] - p[-b->stride];

    return uj_scale(p[1] - p[-1], b->jitter[0]) + uj_scale(down, b->jitter[1]);
}

static void accumulate_c(int16_t *change, int16_t *taken, const UjBlend *b)
{
    for (int y = 0; y < UJ_CELL; y++) {
        for (int x = 0; x < uj_blocks(b->width) * UJ_BLOCK; x++) {
            const ptrdiff_t i = y * b->stride + x;
            const Range r = local_range(b->centre + i, b->stride);
            const bool clamp = b->clamp && b->trust[0][i] >= 0;
            const int past = uj_clip(b->warped[0][i], clamp ? r.low : 0, clamp ? r.high : UJ_MAX);
            const bool active = uj_max(r.high, past) - uj_min(r.low, past) > b->threshold;
            const int weight = active ? uj_scale(abs(b->trust[0][i]), UJ_ONE - b->own) : 0;
            const float now = uj_to_light(b->centre[i], b->light);
            const float step = (uj_to_light(past, b->light) - now) * (float)weight;
            const int mean = uj_from_light(now + step * 0x1p-15f, b->light);
            const int excess = uj_scale(jitter_excess(b, x, y), uj_scale(weight, UJ_ONE - weight));

            change[i] =
                (int16_t)(uj_clip(mean - excess, uj_min(r.low, past), uj_max(r.high, past)) -
                          b->centre[i]);
            if (taken)
                taken[i] = (int16_t)weight;
        }
    }
}

static void add_c(int16_t *dst, const int16_t *src, const int16_t *change, int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++)
        dst[x] = (int16_t)uj_clip(src[x] + change[x], 0, UJ_MAX);
}

void uj_taa_dsp_init(UjTaaDsp *dsp, UjIsa isa)
{
    *dsp = (UjTaaDsp){weigh_c, find_contrast_c, blend_c, accumulate_c, add_c};
    UJ_VEC_CALL(uj_taa_dsp_init, dsp, isa);
}
