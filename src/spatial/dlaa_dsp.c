/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/dlaa.h"

static void row_mean_c(int16_t *dst, const int16_t *row, const UjSpans *spans)
{
    UJ_FOR_SPANS (x, spans, 1) {
        int sum = uj_avg(row[x - UJ_DLAA_RADIUS], row[x + UJ_DLAA_RADIUS]);

        for (int i = 1 - UJ_DLAA_RADIUS; i < UJ_DLAA_RADIUS; i++)
            sum += row[x + i];
        dst[x] = (int16_t)(sum >> 4);
    }
}

static void column_mean_c(int16_t *dst, const int16_t *row, const UjSpans *spans, int height)
{
    const int stride = spans->stride, reach = UJ_DLAA_RADIUS * stride;

    UJ_FOR_SPANS (x, spans, 1) {
        int sum = 0;

        for (int at = x - reach; at < x + reach; at += stride)
            sum += row[at];
        for (int at = x; at < height * stride; at += stride) {
            const int next = sum + row[at + reach] - row[at - reach];

            dst[at] = (int16_t)(uj_avg(sum, next) >> 4);
            sum = next;
        }
    }
}

static void high_pass_c(int16_t *dst, const int16_t *a, const int16_t *row, const int16_t *b,
                        int width, int floor)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++)
        dst[x] =
            (int16_t)uj_min(8 * uj_clip(abs(2 * row[x] - a[x] - b[x]) - floor, 0, 512), UJ_MAX);
}

/* A pixel's neighbours along one axis, signed so that the edge it lies on rises from it. Means are
 * taken along the edge. */
typedef struct Rise {
    int tap;       /* the neighbour across the edge */
    int step;      /* from the pixel to that neighbour */
    int mean_step; /* from the pixel's mean to the neighbour's */
    int deficit;   /* from the pixel to its own mean */
    int ramp; /* how far the picture goes on rising, before the pixel and after the neighbour */
    int own_deficit; /* the part of the deficit that the pixel before it does not have too */
} Rise;

UJ_INLINE Rise find_rise(UjRows guide, int x, int first_tap, int own_mean, int first_mean,
                         int second_mean)
{
    const int own = guide[0][x];
    const int first = uj_tap_row(guide, first_tap)[x] - own;
    const int second = uj_tap_row(guide, first_tap + 1)[x] - own;
    const bool is_second =
        abs(second + second_mean - own_mean) > abs(first + first_mean - own_mean);
    const int tap = first_tap + is_second, step = is_second ? second : first;
    const int before = is_second ? first : second, mean = is_second ? second_mean : first_mean;
    const int after = uj_tap_row(guide, tap + UJ_NEAR_TAPS)[x] - own - step;
    const int sign = step < 0 ? -1 : 1;

    return (Rise){tap,
                  sign * step,
                  sign * (mean - own_mean),
                  sign * (own_mean - own),
                  uj_max(-sign * before, 0) + uj_max(sign * after, 0),
                  sign * (before + own_mean - (is_second ? first_mean : second_mean))};
}

/* A long edge blends across itself only: the 16-pixel mean says how much of the neighbour to take,
 * and its own colour is never used, so nothing bleeds along the edge. */
static void weigh_long(int weight[UJ_NEAR_TAPS], const UjDlaaRow *row, int x, int threshold)
{
    const int16_t *const *along = row->row_mean, *down = row->column_mean + x;
    const Rise horizontal = find_rise(row->guide, x, UJ_UP, along[1][x], along[0][x], along[2][x]);
    const Rise vertical = find_rise(row->guide, x, UJ_LEFT, down[0], down[-1], down[1]);
    const Rise r = vertical.mean_step > horizontal.mean_step ? vertical : horizontal;

    /* At a stair's step the neighbour is like its own mean. If it is not, this is texture. */
    const int mismatch = abs(r.step - r.mean_step - r.deficit);

    /* A stair steps one line at a time. At a box's corner the line behind ends as well. */
    const int limit = row->keeps_corners ? uj_min(4 * r.own_deficit, r.mean_step) : r.mean_step;
    const int wanted = uj_max(uj_min(r.deficit - mismatch, limit), 0);

    /* The mask is soft: faint edges, and those with in-between values already, get less. */
    const int whole = uj_max(r.mean_step, r.step >> 1) + 8 * uj_min(r.ramp, 2047) + 2 * threshold;

    if (vertical.mean_step != horizontal.mean_step)
        weight[r.tap] += uj_scale(uj_ratio(wanted, whole + 1), row->long_share >> 1);
}

/* The blur along an axis, from the high-pass across it and along it. What ends a step blurs both
 * ways; an exactly horizontal or vertical edge blurs along itself only, which changes nothing. */
static int short_weight(int across, int along, int full, int most)
{
    return uj_scale(uj_ratio(across + uj_min(along >> 2, 8 * uj_min(across, 2047)), full), most);
}

static void weigh_c(const UjWeights *weights, const UjDlaaRow *row)
{
    UjRows guide = row->guide;
    const int most = uj_scale(UJ_DLAA_SHORT_WEIGHT, row->short_share);

    UJ_FOR_SPANS (x, &weights->spans, 1) {
        int weight[UJ_NEAR_TAPS] = {0};

        if (uj_bit(weights->bits, x)) {
            const UjRange range = uj_cross_range(guide, x);
            const int threshold = uj_threshold_at(row->threshold, range.high);
            const int horizontal = abs(2 * guide[0][x] - guide[-1][x] - guide[1][x]);
            const int vertical = abs(2 * guide[0][x] - guide[0][x - 1] - guide[0][x + 1]);

            /* Dividing by the local contrast makes the mask independent of intensity. */
            const int full = row->softness * threshold + ((range.high - range.low) >> 1) + 1;

            weight[UJ_LEFT] = weight[UJ_RIGHT] = short_weight(horizontal, vertical, full, most);
            weight[UJ_UP] = weight[UJ_DOWN] = short_weight(vertical, horizontal, full, most);
            if (row->long_share)
                weigh_long(weight, row, x, threshold);
        }
        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            weights->tap[t][x] = (int16_t)weight[t];
    }
}

/* The talk's short-edge mask for the blur along the other axis than first_tap's:
 * (3 * high-pass - epsilon) / intensity, where the threshold's floor is a third of epsilon. */
static int andreev_short_mask(const UjDlaaRow *row, int x, int first_tap)
{
    UjRows guide = row->guide;
    const int own = guide[0][x];
    const int near = uj_tap_row(guide, first_tap)[x] + uj_tap_row(guide, first_tap + 1)[x];
    const int far = uj_tap_row(guide, first_tap + UJ_NEAR_TAPS)[x] +
                    uj_tap_row(guide, first_tap + UJ_NEAR_TAPS + 1)[x];
    const int high_pass = abs((row->wide_high_pass ? (near + far) >> 2 : near >> 1) - own);
    const int blurred = (2 * (own + near) + far) >> 3;

    return uj_scale(uj_ratio(3 * uj_max(high_pass - row->threshold.floor, 0), blurred + 1),
                    row->short_share);
}

/* Blends toward whichever neighbour can give the pixel its mean's luminance, and returns how much
 * of the mask that used. */
static int andreev_long(int weight[UJ_NEAR_TAPS], const UjDlaaRow *row, int x, int first_tap,
                        int mean, int mask)
{
    const int own = row->guide[0][x], sign = mean < own ? -1 : 1, wanted = abs(mean - own);
    const int first = sign * (uj_tap_row(row->guide, first_tap)[x] - own);
    const int second = sign * (uj_tap_row(row->guide, first_tap + 1)[x] - own);
    const int step = uj_max(first, second);

    if (step <= wanted)
        return 0;
    weight[first_tap + (second > first)] = uj_scale(uj_ratio(wanted, step), mask);
    return mask;
}

static void weigh_andreev_c(const UjWeights *weights, const UjDlaaRow *row)
{
    UJ_ASSERT(weights->nb_taps == UJ_MAX_TAPS);
    UJ_FOR_SPANS (x, &weights->spans, 1) {
        int weight[UJ_MAX_TAPS] = {0}, rest = UJ_ONE;

        if (row->long_share) {
            /* The mask starts where 12 of the 16 pixels lie on an edge. */
            const int horizontal = 32 * uj_max(row->row_edges[x] - 3072, 0);
            const int vertical = 32 * uj_max(row->column_edges[x] - 3072, 0);

            /* Both at once is noise. */
            const int mask = uj_scale(abs(horizontal - vertical), row->long_share);

            rest -= horizontal > vertical
                        ? andreev_long(weight, row, x, UJ_UP, row->row_mean[1][x], mask)
                        : andreev_long(weight, row, x, UJ_LEFT, row->column_mean[x], mask);
        }

        /* The vertical blur is laid over the horizontal one, and the long edge over both. */
        const int vertical = uj_scale(andreev_short_mask(row, x, UJ_LEFT), rest);
        const int horizontal = uj_scale(andreev_short_mask(row, x, UJ_UP), rest - vertical);

        for (int t = 0; t < UJ_MAX_TAPS; t++) {
            const int blur = t % UJ_NEAR_TAPS < UJ_LEFT ? vertical : horizontal;

            weight[t] += blur >> (t < UJ_NEAR_TAPS ? 2 : 3);
            weights->tap[t][x] = (int16_t)(uj_bit(weights->bits, x) ? weight[t] : 0);
        }
    }
}

void uj_dlaa_dsp_init(UjDlaaDsp *dsp, UjIsa isa)
{
    *dsp = (UjDlaaDsp){row_mean_c, column_mean_c, high_pass_c, weigh_c, weigh_andreev_c};
    UJ_VEC_CALL(uj_dlaa_dsp_init, dsp, isa);
}
