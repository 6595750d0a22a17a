/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/survey.h"

#include <math.h>
#include <string.h>

#include "native/resample_dsp.h"

/* Abstentions that are added to all votes, and to a window's, so that a handful cannot look
 * unanimous. Beyond that all windows weigh the same, or one straight edge would outvote the rest.
 */
#define DOUBT        50
#define WINDOW_DOUBT 10

/* Votes in fewer windows than this are about a single edge, and are dropped. */
#define MIN_WINDOWS 4

/* Sizes whose coherence is summed at once. */
#define BATCH 32

/* A codec rings this many pixels into a bar. */
#define RINGING 8

/* A Gabor filter on the differences of neighbouring samples, which level the spectrum. */
static void design_band(UjBand *band, double frequency)
{
    double real[UJ_WINDOW / 2], imaginary[UJ_WINDOW / 2], energy = 0;

    for (int t = 0; t < UJ_WINDOW / 2; t++) {
        real[t] = imaginary[t] = 0;
        for (int side = !t; side < 2; side++) {
            const int offset = t + side - UJ_WINDOW / 2;
            const double weight = (side ? -1 : 1) * cos(M_PI * offset / UJ_WINDOW);

            real[t] += weight * cos(2 * M_PI * frequency * offset);
            imaginary[t] -= weight * sin(2 * M_PI * frequency * offset);
        }
        energy += 2 * (real[t] * real[t] + imaginary[t] * imaginary[t]);
    }
    for (int t = 0; t < UJ_WINDOW / 2; t++) {
        band->real[t] = uj_pack_weight((int)lrint(real[t] / sqrt(energy) * UJ_ONE));
        band->imaginary[t] = uj_pack_weight((int)lrint(imaginary[t] / sqrt(energy) * UJ_ONE));
    }
}

void uj_design_bands(UjBand bands[UJ_BANDS])
{
    for (int b = 0; b < UJ_BANDS; b++)
        design_band(&bands[b], 0.5 * (UJ_FIRST_BAND + b) / UJ_BAND_STEPS);
}

static UjMeasures alloc_measures(const UjSurvey *survey, UjHost *host)
{
    UjMeasures measures = {.votes = uj_alloc(host, survey->windows, UJ_BANDS * sizeof(UjVotes))};

    measures.steps = uj_alloc(host, survey->size, sizeof(*measures.steps));
    return measures;
}

void uj_survey_init(UjSurvey *survey, UjHost *host, const UnjagFormat *format, int axis,
                    int bundles)
{
    const int size = axis ? format->height : format->width;

    *survey = (UjSurvey){.format = *format, .axis = axis, .size = size, .bundles = bundles};
    survey->windows = uj_max(size - UJ_WINDOW + UJ_HOP, 0) / UJ_HOP;
    uj_lines_dsp_init(&survey->dsp, host->isa);
    uj_design_bands(survey->bands);
    survey->pooled = alloc_measures(survey, host);
    for (UjSample *s = survey->samples; s < survey->samples + UJ_POOLED; s++) {
        s->bundle = uj_alloc(host, size, UJ_BLOCK * sizeof(*s->bundle));
        s->measures = alloc_measures(survey, host);
    }
}

static uint32_t next_random(uint32_t state)
{
    return state * 1664525 + 1013904223;
}

/* Each picture has other lines sampled. They follow from its content, and not from its number,
 * which depends on where a run started. */
static uint32_t hash_picture(const UnjagFormat *format, const UnjagPicture *picture)
{
    uint32_t hash = 0;

    for (int i = 0; i < 64; i++) {
        const uint8_t *row = uj_picture_row(picture, 0, i * format->height / 64);

        hash = next_random(hash +
                           uj_read(row, i * 27 % 64 * format->width / 64, uj_storage(format, 0)));
    }
    return hash;
}

UJ_INLINE void gather_depth(int16_t *bundle, const uint8_t *const line[UJ_BLOCK], ptrdiff_t step,
                            int size, int depth, int shift)
{
    for (int x = 0; x < size; x++, bundle += UJ_BLOCK) {
#pragma GCC unroll 8
        for (int i = 0; i < UJ_BLOCK; i++) {
            const int sample =
                uj_min(uj_get_sample(line[i] + x * step, 0, depth) >> shift, (1 << depth) - 1);

            bundle[i] = (int16_t)(sample << UJ_LINE_BITS >> depth);
        }
    }
}

/* One line from each of UJ_BLOCK equal parts of plane 0, which is luma or green. */
static void gather(const UjSurvey *survey, int16_t *bundle, const UnjagPicture *picture,
                   uint32_t *random)
{
    const int depth = survey->format.depth;
    const int lines = survey->axis ? survey->format.width : survey->format.height;
    const ptrdiff_t step[2] = {(ptrdiff_t)uj_sample_size(depth), picture->stride[0]};
    const uint8_t *line[UJ_BLOCK];

    for (int i = 0; i < UJ_BLOCK; i++) {
        *random = next_random(*random);
        line[i] = picture->data[0] +
                  (i * lines + (int)(*random >> 16) % lines) / UJ_BLOCK * step[!survey->axis];
    }
    if (depth == 8)
        gather_depth(bundle, line, step[survey->axis], survey->size, 8, 0);
    else
        gather_depth(bundle, line, step[survey->axis], survey->size, depth,
                     survey->format.sample_shift);
}

/* The mean over the lines above black, x pixels from one end. */
static int brightness(const UjSurvey *survey, const int16_t *bundle, int end, int x)
{
    const int16_t *samples = bundle + (end ? survey->size - 1 - x : x) * UJ_BLOCK;
    int sum = 0;

    for (int i = 0; i < UJ_BLOCK; i++)
        sum += samples[i];
    return sum / UJ_BLOCK - (survey->format.limited_range ? 16 * UJ_LINE_CODE_VALUE : 0);
}

static int find_bar(const UjSurvey *survey, const int16_t *bundle, int end)
{
    int lit = 0, edge = 0, rise = 0;

    while (lit < survey->size && brightness(survey, bundle, end, lit) < 2 * UJ_LINE_CODE_VALUE)
        lit++;
    if (lit == survey->size)
        return -1;
    for (int x = lit; lit && x < uj_min(lit + RINGING, survey->size); x++) {
        const int before = brightness(survey, bundle, end, x - 1);
        const int step = brightness(survey, bundle, end, x) - before;

        if (step > rise && step > before) {
            rise = step;
            edge = x;
        }
    }
    return rise > 2 * UJ_LINE_CODE_VALUE ? edge : 0;
}

static void clear(const UjSurvey *survey, UjMeasures *measures, int weight)
{
    memset(measures->votes, 0, sizeof(*measures->votes) * survey->windows * UJ_BANDS);
    memset(measures->steps, 0, sizeof(*measures->steps) * survey->size);
    measures->weight = weight;
}

static void pool(UjSurvey *survey)
{
    const int members = survey->windows * UJ_BANDS * (int)(sizeof(UjVotes) / sizeof(int16_t));
    const int size = survey->size;
    int16_t *restrict votes = (int16_t *)survey->pooled.votes;
    int32_t *restrict steps = survey->pooled.steps;

    clear(survey, &survey->pooled, uj_pool_weight(UJ_POOLED / 2));
    for (int age = 0; age < uj_survey_pooled(survey); age++) {
        const UjMeasures m = uj_survey_sample(survey, age)->measures;
        const int16_t weight = (int16_t)uj_pool_weight(age);

        for (int i = 0; i < members; i++)
            votes[i] = (int16_t)(votes[i] + weight * ((const int16_t *)m.votes)[i]);
        for (int x = 0; x < size; x++)
            steps[x] += weight * m.steps[x];
    }
}

void uj_survey_add(UjSurvey *survey, const UnjagPicture *picture, bool always_votes)
{
    UjSample *sample = &survey->samples[survey->count++ % UJ_POOLED];
    UjMeasures *measures = &sample->measures;
    uint32_t random = hash_picture(&survey->format, picture);

    clear(survey, measures, 1);
    for (int b = 0; b < survey->bundles; b++) {
        gather(survey, sample->bundle, picture, &random);
        for (int end = 0; end < 2; end++)
            sample->bars[end] = find_bar(survey, sample->bundle, end);
        survey->dsp.misfit(measures->steps + 1, survey->size - 1, 1, sample->bundle + UJ_BLOCK,
                           sample->bundle, 0);
        if (always_votes || sample->bars[0] > 0 || sample->bars[1] > 0)
            for (int w = 0; w < survey->windows; w++)
                survey->dsp.vote(measures->votes + w * UJ_BANDS,
                                 sample->bundle + w * UJ_HOP * UJ_BLOCK, survey->bands);
    }
    pool(survey);
}

/* The width that most of the pooled pictures give it, the narrowest of a tie. */
static int usual_bar(const UjSurvey *survey, int end)
{
    int usual = 0, most = 0;

    for (int age = 0; age < uj_survey_pooled(survey); age++) {
        const int bar = uj_survey_sample(survey, age)->bars[end];
        int count = 0;

        for (int other = 0; bar >= 0 && other < uj_survey_pooled(survey); other++)
            count += uj_survey_sample(survey, other)->bars[end] == bar;
        if (count > most || (count && count == most && bar < usual)) {
            most = count;
            usual = bar;
        }
    }
    return usual;
}

int uj_survey_extents(const UjSurvey *survey, UjExtent extents[UJ_MAX_EXTENTS])
{
    const int first = usual_bar(survey, 0), last = usual_bar(survey, 1), size = survey->size;

    /* A picture that is dark at one end hides that bar's edge, but bars are mostly alike. One bar
     * alone is more often a part of the picture. */
    const int alike = first && last ? uj_min(first, last) : uj_max(first, last);
    const UjExtent found = {first, size - first - last}, centred = {alike, size - 2 * alike};
    const UjExtent whole = {0, size};
    const UjExtent order[2][UJ_MAX_EXTENTS] = {{whole, centred, found}, {found, centred, whole}};
    int count = 0;

    for (int i = 0; i < UJ_MAX_EXTENTS; i++) {
        const UjExtent extent = order[first && last][i];

        if (4 * extent.length >= size && (!count || extent.length != extents[count - 1].length))
            extents[count++] = extent;
    }
    return count;
}

static int band_of(int native, int length)
{
    const int nearest = (2 * native * UJ_BAND_STEPS + length) / (2 * length);

    return uj_clip(nearest - UJ_FIRST_BAND, 0, UJ_BANDS - 1);
}

typedef struct Phasors {
    float real[BATCH], imaginary[BATCH];
} Phasors;

/* exp(-2 pi i * turns * n) for BATCH sizes n from `first`. */
static void make_phasors(Phasors *p, double turns, int first)
{
    const double step_real = cos(2 * M_PI * turns), step_imaginary = -sin(2 * M_PI * turns);
    double real = cos(2 * M_PI * turns * first), imaginary = -sin(2 * M_PI * turns * first);

    for (int i = 0; i < BATCH; i++) {
        const double next = real * step_real - imaginary * step_imaginary;

        p->real[i] = (float)real;
        p->imaginary[i] = (float)imaginary;
        imaginary = real * step_imaginary + imaginary * step_real;
        real = next;
    }
}

/* sum = sum * factor + (real, imaginary) */
UJ_INLINE void multiply_add(Phasors *sum, const Phasors *factor, float real, float imaginary)
{
    for (int i = 0; i < BATCH; i++) {
        const float a = sum->real[i], b = sum->imaginary[i];

        sum->real[i] = a * factor->real[i] - b * factor->imaginary[i] + real;
        sum->imaginary[i] = a * factor->imaginary[i] + b * factor->real[i] + imaginary;
    }
}

int uj_survey_coherence(const UjMeasures *measures, UjExtent extent, int first, int last,
                        UjCoherence *coherence)
{
    /* The windows that lie within the extent. */
    const int w0 = (extent.start + UJ_HOP - 1) / UJ_HOP;
    const int w1 = uj_max(extent.start + extent.length - UJ_WINDOW + UJ_HOP, 0) / UJ_HOP;
    const int centre = w0 * UJ_HOP + UJ_WINDOW / 2 - extent.start;
    int count = 0;

    for (int n = first; n <= last;) {
        const int band = band_of(n, extent.length);
        float total = 0;
        Phasors hop, origin, sum = {0};

        make_phasors(&hop, (double)UJ_HOP / extent.length, n);
        make_phasors(&origin, (double)centre / extent.length, n);
        count = 0;
        for (int w = w1 - 1; w >= w0; w--) {
            const UjVotes v = measures->votes[w * UJ_BANDS + band];

            const float weight = 1 / (float)(v.count + WINDOW_DOUBT * measures->weight);

            multiply_add(&sum, &hop, weight * (float)v.cosine, weight * (float)v.sine);
            total += weight * (float)v.count;
            count += v.count;
        }
        multiply_add(&sum, &origin, 0, 0);
        count = total < MIN_WINDOWS ? 0 : count;

        /* The signs of a cosine and a sine make a vector that is 4 / pi long on average. */
        const float scale = (float)(M_PI / 4) / (total + 1e-6f) * (float)count /
                            (float)(count + DOUBT * measures->weight);

        for (int i = 0; i < BATCH && n <= last && band_of(n, extent.length) == band; i++, n++)
            coherence[n - first] = (UjCoherence){sum.real[i] * scale, sum.imaginary[i] * scale};
    }
    return count;
}
