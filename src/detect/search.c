/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/search.h"

#include <math.h>

#include "detect/nearest.h"

#define MIN_NATIVE 32
#define MAX_FACTOR 8
#define MIN_FACTOR 1.08

#define NEIGHBOURS 24 /* sizes on each side that tell the noise */
#define MAX_PEAKS  12 /* nearest at a factor of 1.1 gives nine */

/* Significances. Noise passes s at one size in exp(pi / 4 * s * s). */
#define FAINT 2.5f /* enough where the other axis has the same factor */
#define CLEAR 4.5f /* enough where the other axis is enlarged too */
#define ALONE 8.0f /* enough by itself */

/* Coherences: too low to be sure of however quiet the other sizes are, and rare by chance. */
#define MIN_COHERENCE 0.08f
#define PLAIN         0.25f

/* Steps within native pixels over those between them, below which the scaler was nearest. */
#define NEAREST_RATIO 0.6f

/* Fewer votes than this say nothing. */
#define MIN_VOTES 100

static int smallest_size(UjExtent extent)
{
    return uj_max((extent.length + MAX_FACTOR - 1) / MAX_FACTOR, MIN_NATIVE);
}

static int largest_size(UjExtent extent)
{
    return (int)(extent.length / MIN_FACTOR);
}

void uj_search_init(UjSearch *search, UjHost *host, const UjSurvey *survey)
{
    search->survey = survey;
    for (int e = 0; e < UJ_MAX_EXTENTS; e++) {
        search->coherence[e] = uj_alloc(host, survey->size, sizeof(UjCoherence));
        search->magnitude[e] = uj_alloc(host, survey->size, sizeof(float));
    }
}

static float magnitude(UjCoherence c)
{
    return sqrtf(c.real * c.real + c.imaginary * c.imaginary);
}

/* A codec's blocks look like an enlargement from some sixteenths of the size. This is the coherence
 * that they may reach, there and in the sizes next to it. */
static float blocking(UjExtent extent, int native)
{
    static const float most[17] = {
        [2] = 0.06f,  [4] = 0.06f,  [6] = 0.08f,  [8] = 0.1f,   [10] = 0.12f,
        [11] = 0.05f, [12] = 0.17f, [13] = 0.08f, [14] = 0.25f, [15] = 0.15f};
    const int sixteenths = (16 * native + extent.length / 2) / extent.length;
    const float distance = fabsf((float)native - (float)(sixteenths * extent.length) / 16);

    return most[sixteenths] / fmaxf((float)M_PI * distance, 1);
}

/* The part of a coherence that has the phase of a scaler which interpolates. */
static float in_phase(UjCoherence c, UjExtent extent, int native)
{
    const double corner = M_PI * (1 - (double)native / extent.length);

    return fmaxf(c.real, 0.8f * (float)(c.real * cos(corner) + c.imaginary * sin(corner)));
}

static UjPeak peak_at(const UjSearch *search, int e, int native, bool any_phase)
{
    const UjExtent extent = search->extents[e];
    const int first = uj_max(native - NEIGHBOURS, smallest_size(extent));
    const int last = uj_min(native + NEIGHBOURS, largest_size(extent));
    UjPeak peak = {.extent = extent, .native = native};
    float noise = 0;
    int count = 0;

    if (native < first || native > last)
        return peak;
    for (int n = first; n <= last; n++) {
        if (abs(n - native) > 1) {
            noise += search->magnitude[e][n];
            count++;
        }
    }
    peak.coherence = search->coherence[e][native];

    /* Coarse blocks show at the next lower eighth too, and a true enlargement does not. */
    const int lower = native - (extent.length + 4) / 8;
    float allowance = blocking(extent, native);

    if (allowance >= 0.1f && lower >= smallest_size(extent))
        allowance += fmaxf(search->coherence[e][lower].real, 0);

    const float height =
        (any_phase ? magnitude(peak.coherence) : in_phase(peak.coherence, extent, native)) -
        allowance;

    if (count >= NEIGHBOURS / 2 && height > 0)
        peak.significance = height / fmaxf(noise / (float)count, MIN_COHERENCE / ALONE);
    return peak;
}

/* Lists the sizes that stand out most, in any phase. Returns how many. */
static int list_peaks(const UjSearch *search, int e, UjPeak peaks[MAX_PEAKS + 1])
{
    const float *m = search->magnitude[e];
    const int first = smallest_size(search->extents[e]), last = largest_size(search->extents[e]);
    int count = 0;

    for (int n = first; n <= last; n++) {
        if (m[n] < MIN_COHERENCE / 2 || (n > first && m[n] < m[n - 1]) ||
            (n < last && m[n] < m[n + 1]))
            continue;

        const UjPeak peak = peak_at(search, e, n, true);
        int i = count;

        if (peak.significance < FAINT)
            continue;
        for (; i && peaks[i - 1].significance < peak.significance; i--)
            peaks[i] = peaks[i - 1];
        peaks[i] = peak;
        count = uj_min(count + 1, MAX_PEAKS);
    }
    return count;
}

static float step_ratio(const UjSurvey *survey, const UjPeak *peak)
{
    const int32_t *steps = survey->pooled.steps;

    return uj_nearest_ratio(steps, peak->extent, peak->native,
                            uj_nearest_siting(steps, peak->extent, peak->native));
}

static UjPeak best_nearest(const UjSurvey *survey, UjExtent extent, const UjPeak *peaks, int count)
{
    UjPeak by_dips = {.extent = extent}, best = {0};
    float lowest = NEAREST_RATIO;

    by_dips.native = uj_nearest_search(survey->pooled.steps, extent, largest_size(extent),
                                       &by_dips.significance);

    /* From a factor of 2, the true size is among the peaks. */
    for (int i = -(by_dips.significance >= FAINT); i < count; i++) {
        const UjPeak *peak = i < 0 ? &by_dips : &peaks[i];
        const float share = (float)peak->native / (float)extent.length;
        const float ratio = i < 0 || share <= 0.5f ? step_ratio(survey, peak) : -1;

        /* Without noise, its multiples explain the steps as well. */
        if (ratio < 0 || ratio + 0.01f * share >= lowest)
            continue;
        lowest = ratio + 0.01f * share;
        best = (UjPeak){
            .extent = extent,
            .native = peak->native,
            .significance = 2 * (1 - ratio) * peak->significance,
            .is_nearest = true,
            .siting = uj_nearest_siting(survey->pooled.steps, extent, peak->native),
        };
    }
    return best;
}

static UjPeak best_in_extent(const UjSearch *search, int e)
{
    UjPeak peaks[MAX_PEAKS + 1], best = {0};
    const int count = list_peaks(search, e, peaks);
    const UjPeak nearest = best_nearest(search->survey, search->extents[e], peaks, count);

    for (int i = 0; i < count; i++) {
        peaks[i] = peak_at(search, e, peaks[i].native, false);
        if (peaks[i].significance > best.significance)
            best = peaks[i];
    }

    /* A short kernel leaves peaks at multiples of the size too. */
    const UjPeak highest = best;

    for (int i = 0; i < count; i++)
        if (highest.native % peaks[i].native == 0 && peaks[i].native < best.native &&
            peaks[i].significance > CLEAR && 2 * peaks[i].coherence.real > highest.coherence.real)
            best = peaks[i];

    /* Bilinear has shallow dips too, at large factors. */
    if (4 * nearest.significance <= best.significance ||
        (3 * best.native < best.extent.length && best.significance > 1.5f * nearest.significance &&
         step_ratio(search->survey, &nearest) > 0.4f))
        return best;
    return nearest;
}

void uj_search_run(UjSearch *search)
{
    const UjSurvey *survey = search->survey;

    search->nb_extents = uj_survey_extents(survey, search->extents);
    search->best = (UjPeak){0};
    for (int e = 0; e < search->nb_extents; e++) {
        const UjExtent extent = search->extents[e];
        const int first = smallest_size(extent), last = largest_size(extent);

        if (first > last)
            continue;
        uj_survey_coherence(&survey->pooled, extent, first, last, search->coherence[e] + first);
        for (int n = first; n <= last; n++)
            search->magnitude[e][n] = magnitude(search->coherence[e][n]);

        const UjPeak peak = best_in_extent(search, e);

        if (peak.significance > 1.5f * search->best.significance)
            search->best = peak;
    }
}

/* The best size that has the factor of the other axis. */
static UjPeak same_factor(const UjSearch *search, const UjPeak *other)
{
    const double ratio = (double)other->native / other->extent.length;
    UjPeak best = {0};

    for (int e = 0; e < search->nb_extents; e++) {
        const double native = ratio * search->extents[e].length;
        UjPeak in_extent = {0};

        /* Either length may have been rounded to an even number. */
        for (int n = (int)ceil(native - 1.5 * ratio); n <= native + 1.5 * ratio; n++) {
            const UjPeak peak = peak_at(search, e, n, false);

            if (peak.significance > in_extent.significance)
                in_extent = peak;
        }
        if (in_extent.significance > 1.5f * best.significance)
            best = in_extent;
    }
    return best;
}

/* Bars that are a whole number of native pixels wide fit the whole axis as well. */
static void trim_bars(const UjSearch *search, UjPeak *peak)
{
    const UjExtent inner = search->extents[0], outer = peak->extent;
    const int before = (inner.start - outer.start) * peak->native;

    if (before < 0 || inner.start + inner.length > outer.start + outer.length ||
        before % outer.length || inner.length * peak->native % outer.length)
        return;
    peak->native = inner.length * peak->native / outer.length;
    peak->extent = inner;
}

float uj_search_verdict(const UjSearch search[2], UjPeak peaks[2])
{
    const int lead = search[1].best.significance > search[0].best.significance;
    const UjSearch *other = &search[!lead];

    peaks[lead] = search[lead].best;
    if (peaks[lead].significance < FAINT)
        return 0;

    const UjPeak alike = same_factor(other, &peaks[lead]), own = other->best;
    const bool is_plain = own.coherence.real > PLAIN;
    const bool leads_alone = peaks[lead].significance >= ALONE;

    if (own.significance >= fmaxf(leads_alone && is_plain ? FAINT : CLEAR, alike.significance)) {
        peaks[!lead] = own;
    } else if (alike.significance >= fmaxf(FAINT, CLEAR + FAINT - peaks[lead].significance)) {
        peaks[!lead] = alike;
    } else if (leads_alone && !is_plain && !own.is_nearest && alike.significance < FAINT / 2 &&
               peaks[lead].coherence.real > PLAIN) {
        peaks[!lead] = (UjPeak){.extent = other->extents[0], .native = other->extents[0].length};
    } else {
        return 0;
    }
    for (int axis = 0; axis < 2; axis++)
        trim_bars(&search[axis], &peaks[axis]);

    const float sum = peaks[0].significance + peaks[1].significance;

    return sum * sum / (sum * sum + (CLEAR + FAINT) * (CLEAR + FAINT));
}

UjExtent uj_search_extent(const UjSurvey *survey, int native)
{
    UjExtent extents[UJ_MAX_EXTENTS], best = {0, survey->size};
    const int count = uj_survey_extents(survey, extents);
    float highest = -1;

    for (int e = 0; count > 1 && e < count; e++) {
        UjCoherence c = {0};

        if (native > extents[e].length)
            continue;
        if (native < extents[e].length)
            uj_survey_coherence(&survey->pooled, extents[e], native, native, &c);
        if (magnitude(c) > highest + MIN_COHERENCE) {
            highest = magnitude(c);
            best = extents[e];
        }
    }
    return best;
}

static int recheck_nearest(const UjSurvey *survey, const UjPeak *peak, int newest, int oldest)
{
    int balance = 0;

    for (int age = newest; age <= oldest; age++) {
        const float ratio = uj_nearest_ratio(uj_survey_sample(survey, age)->measures.steps,
                                             peak->extent, peak->native, peak->siting);

        balance += ratio < 0 ? 0 : ratio < (1 + NEAREST_RATIO) / 2 ? 1 : -1;
    }
    return uj_clip(balance, -1, 1);
}

int uj_search_recheck(const UjSurvey *survey, const UjPeak *peak, int newest, int oldest)
{
    const UjCoherence found = peak->coherence;
    const float height = magnitude(found), floor = blocking(peak->extent, peak->native);
    float sum = 0;
    int votes = 0;

    if (peak->is_nearest)
        return recheck_nearest(survey, peak, newest, oldest);
    for (int age = newest; age <= oldest; age++) {
        UjCoherence c;
        const int count = uj_survey_coherence(&uj_survey_sample(survey, age)->measures,
                                              peak->extent, peak->native, peak->native, &c);

        sum += (c.real * found.real + c.imaginary * found.imaginary) / height * (float)count;
        votes += count;
    }
    if (votes < MIN_VOTES)
        return 0;
    return sum / (float)votes > 0.3f * (height + floor) ? 1 : -1;
}
