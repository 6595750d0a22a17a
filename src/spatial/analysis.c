/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/analysis.h"

#include <math.h>
#include <string.h>

#define MAX_STRIPS 10

/* Below this size, each way, a picture's own shapes cannot be told from a pattern. */
#define MIN_SIZE 24

/* A pattern matters when its steps pass this share of the mean luma, plus a floor in code values.
 * The faint dither of a console's 15-bit colour stays under it. */
#define PATTERN_CONTRAST 0.08f
#define STRIPE_FLOOR     2
#define DITHER_FLOOR     4
#define MAX_PERIOD       12

/* Short rows of noise differ by chance, by up to this many means over the root of their length. */
#define CHANCE_STEP 2.0f

/* Stairs over ramps. Aliased gameplay has from 0.2 to over 1, and smooth gameplay about a quarter
 * of what the same scene has aliased. Between the two ratios, the share rises from SMOOTH_SHARE
 * to 1. */
#define SMOOTH_RATIO  0.055f
#define ALIASED_RATIO 0.17f
#define SMOOTH_SHARE  0.25f

/* Fine texture has stairs even when it is smooth, so both ratios double where the ramps come to
 * this many code values a pixel. */
#define BUSY_RAMPS 4

typedef struct Totals {
    int64_t luma, stairs, ramps, pixels;
    int lit_strips, striped_strips;
} Totals;

static void add_row_c(const UjColumnSums *sums, UjRows luma, int width, bool is_odd)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        const UjRange range = uj_cross_range(luma, x);
        const int own = luma[0][x], contrast = range.high - range.low;
        const int corner = abs(own - luma[0][x + 1] - luma[1][x] + luma[1][x + 1]);

        sums->luma[x] = (int16_t)(sums->luma[x] + own);
        sums->alternating[x] = (int16_t)(sums->alternating[x] + (is_odd ? -own : own));
        if (contrast <= UJ_ANALYSIS_FLOOR + (range.high >> 4))
            continue;
        sums->stairs[x] = (int16_t)(sums->stairs[x] + uj_max(corner - (contrast >> 1), 0));
        sums->ramps[x] = (int16_t)(sums->ramps[x] + uj_ramp_depth(luma, x));
    }
}

static int sum_c(const int16_t *values, int count)
{
    int sum = 0;

    for (int i = 0; i < count; i++)
        sum += (uint16_t)values[i];
    return sum;
}

void uj_analysis_dsp_init(UjAnalysisDsp *dsp, UjIsa isa)
{
    *dsp = (UjAnalysisDsp){add_row_c, sum_c};
    UJ_VEC_CALL(uj_analysis_dsp_init, dsp, isa);
}

void uj_analysis_init(UjAnalysis *analysis, UjHost *host, int width)
{
    uj_analysis_dsp_init(&analysis->dsp, host->isa);
    analysis->strip = (UjColumnSums){uj_alloc_row(host, width), uj_alloc_row(host, width),
                                     uj_alloc_row(host, width), uj_alloc_row(host, width)};
    analysis->columns = uj_alloc(host, width, sizeof(int));
    analysis->alternating = uj_alloc(host, width, sizeof(int));
}

static float least_pattern_step(float mean, int floor)
{
    return PATTERN_CONTRAST * mean + (float)(floor * UJ_CODE_VALUE);
}

/* A scene averages out along a row, and scanlines do not: the rows' means both rise and fall. */
static void vote_on_rows(Totals *totals, const int row_sums[UJ_STRIP_ROWS], int width)
{
    int rise = 0, fall = 0, sum = row_sums[0];

    for (int i = 1; i < UJ_STRIP_ROWS; i++) {
        rise = uj_max(rise, row_sums[i] - row_sums[i - 1]);
        fall = uj_max(fall, row_sums[i - 1] - row_sums[i]);
        sum += row_sums[i];
    }

    const float mean = (float)sum / (float)(UJ_STRIP_ROWS * width);
    const float least_step =
        fmaxf(least_pattern_step(mean, STRIPE_FLOOR), CHANCE_STEP * mean / sqrtf((float)width));
    const bool is_striped = (float)uj_min(rise, fall) > least_step * (float)width;

    totals->luma += sum;
    totals->striped_strips += is_striped;
    totals->lit_strips += is_striped || mean > 8 * STRIPE_FLOOR * UJ_CODE_VALUE;
}

static void add_strip(const UjAnalysis *a, Totals *totals, UnjagRect strip, UjLumaFn *luma,
                      void *arg)
{
    const UjColumnSums sums = a->strip;
    const int end = strip.x + strip.width;
    int16_t *const rows[] = {sums.luma, sums.alternating, sums.stairs, sums.ramps};
    int *restrict columns = a->columns, *restrict alternating = a->alternating;
    int row_sums[UJ_STRIP_ROWS];

    for (int i = 0; i < UJ_COUNT(rows); i++)
        memset(rows[i], 0, sizeof(int16_t) * UJ_BLOCK * uj_blocks(end));
    for (int i = 0; i < UJ_STRIP_ROWS; i++) {
        UjRows around = luma(arg, strip.y + i, i == 0);

        a->dsp.add_row(&sums, around, end, (strip.y + i) & 1);
        row_sums[i] = a->dsp.sum(around[0] + strip.x, strip.width);
    }
    for (int x = strip.x; x < end; x++) {
        columns[x] += sums.luma[x];
        alternating[x] += sums.alternating[x];
    }
    totals->stairs += a->dsp.sum(sums.stairs + strip.x, strip.width);
    totals->ramps += a->dsp.sum(sums.ramps + strip.x, strip.width);
    totals->pixels += UJ_STRIP_ROWS * strip.width;
    vote_on_rows(totals, row_sums, strip.width);
}

/* Whether the profile repeats its steps, and they are large. In a pattern of one line in four,
 * the mean step is half of the line's. A steady rise does not count. */
static bool is_periodic(const int *profile, int count, float least_step)
{
    const int pairs = count - 1 - MAX_PERIOD;
    int64_t steps = 0;

    for (int i = 0; i < pairs; i++)
        steps += abs(profile[i + 1] - profile[i]);
    if ((float)(2 * (steps - abs(profile[pairs] - profile[0]))) < least_step * (float)pairs)
        return false;
    for (int period = 2; period <= MAX_PERIOD; period++) {
        int64_t mismatch = 0;

        for (int i = 0; i < pairs; i++)
            mismatch +=
                abs(profile[i + 1] - profile[i] - profile[i + period + 1] + profile[i + period]);
        if (3 * mismatch < 2 * steps)
            return true;
    }
    return false;
}

/* Columns show a grille or a grid. With every other row negated, they show ordered dither. */
static bool has_pattern(const UjAnalysis *a, const Totals *totals, UnjagRect area)
{
    const float mean = (float)totals->luma / (float)totals->pixels;
    const float rows = (float)totals->pixels / (float)area.width;

    return (totals->striped_strips > 1 && 4 * totals->striped_strips >= 3 * totals->lit_strips) ||
           is_periodic(a->columns + area.x, area.width,
                       rows * least_pattern_step(mean, STRIPE_FLOOR)) ||
           is_periodic(a->alternating + area.x, area.width,
                       2 * rows * least_pattern_step(mean, DITHER_FLOOR));
}

/* With no evidence either way, a picture counts as aliased. */
static UjAliasing aliasing_of(const Totals *totals)
{
    const float ramps = (float)totals->ramps, pixels = fmaxf((float)totals->pixels, 1);
    const float busy = 1 + ramps / (pixels * BUSY_RAMPS * UJ_CODE_VALUE);

    return (UjAliasing){((float)totals->stairs + UJ_WHITE / 8.0f) / (ramps * busy + 1),
                        ramps / (pixels * UJ_CODE_VALUE)};
}

static float aliased_share(const Totals *totals)
{
    const float aliased =
        (aliasing_of(totals).ratio - SMOOTH_RATIO) / (ALIASED_RATIO - SMOOTH_RATIO);

    return aliased >= 1 ? 1 : SMOOTH_SHARE + (1 - SMOOTH_SHARE) * fmaxf(aliased, 0);
}

static Totals add_strips(const UjAnalysis *analysis, UnjagRect area, UjLumaFn *luma, void *arg)
{
    const int strips = uj_min(area.height / UJ_STRIP_ROWS, MAX_STRIPS);
    Totals totals = {0};

    memset(analysis->columns + area.x, 0, area.width * sizeof(int));
    memset(analysis->alternating + area.x, 0, area.width * sizeof(int));
    for (int i = 0; i < strips; i++) {
        const int y = area.y + (2 * i + 1) * area.height / (2 * strips) - UJ_STRIP_ROWS / 2;

        add_strip(analysis, &totals, (UnjagRect){area.x, y, area.width, UJ_STRIP_ROWS}, luma, arg);
    }
    return totals;
}

UjAliasing uj_measure_aliasing(const UjAnalysis *analysis, UnjagRect area, UjLumaFn *luma,
                               void *arg)
{
    const Totals totals = add_strips(analysis, area, luma, arg);

    return aliasing_of(&totals);
}

float uj_analyse(const UjAnalysis *analysis, UnjagRect area, unsigned protect, UjLumaFn *luma,
                 void *arg)
{
    if (area.width < MIN_SIZE || area.height < MIN_SIZE)
        return 1;

    const Totals totals = add_strips(analysis, area, luma, arg);

    if (protect & UNJAG_PROTECT_PATTERNS && has_pattern(analysis, &totals, area))
        return 0;
    return protect & UNJAG_PROTECT_SMOOTH ? aliased_share(&totals) : 1;
}
