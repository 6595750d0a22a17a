/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each picture ends a pool of pictures, which gives a verdict or none. The answer for a picture is
 * the commonest recent verdict that it and its neighbours bear out. So a size outlasts a dark or
 * blurred stretch, ends with the picture at which it stops being true, and has a bounded memory. */

#include <math.h>
#include <string.h>

#include "core/check.h"
#include "detect/fit.h"
#include "detect/search.h"

/* Verdicts before a picture's own that count for it. */
#define EARLIER  (UNJAG_FINDER_HISTORY - (UJ_POOLED - 1))
#define VERDICTS (EARLIER + 1 + UNJAG_FINDER_LOOKAHEAD)

/* Pictures on each side that are asked to bear a verdict out. */
#define WITNESSES 4
_Static_assert(UNJAG_FINDER_LOOKAHEAD + WITNESSES < UJ_POOLED, "a witness is not kept");

/* A regular pattern wins votes too, but no scaler explains it. See uj_fit_unexplained(). */
#define MAX_UNEXPLAINED 0.65

typedef struct Verdict {
    UnjagEnlargement enlargement;
    UjPeak peaks[2];
    float confidence; /* 0 for none */
} Verdict;

struct UnjagFinder {
    UjHost host;
    UnjagEnlargement known;
    UjSurvey surveys[2];
    UjSearch searches[2];
    UjFit fits[2];
    Verdict verdicts[VERDICTS];
    const UnjagPicture *src; /* the picture in hand */
};

static int verdict_index(const UnjagFinder *f, int age)
{
    return (int)((f->surveys[0].count - 1 - age) % VERDICTS);
}

static void survey_axes(void *arg, int thread, int first, int end)
{
    UnjagFinder *f = arg;

    (void)thread;
    for (int axis = first; axis < end; axis++) {
        uj_survey_add(&f->surveys[axis], f->src, !f->known.width);
        if (!f->known.width)
            uj_search_run(&f->searches[axis]);
    }
}

static void fit_axes(void *arg, int thread, int first, int end)
{
    UnjagFinder *f = arg;
    const UjPeak *peaks = f->verdicts[verdict_index(f, 0)].peaks;

    (void)thread;
    for (int axis = first; axis < end; axis++)
        uj_fit_run(&f->fits[axis], peaks[axis].extent, peaks[axis].native);
}

static UjPeak known_peak(const UnjagFinder *f, int axis)
{
    const UjAxis known = uj_axis_of(&f->known, axis);

    return (UjPeak){.native = known.native,
                    .extent = known.length ? (UjExtent){known.start, known.length}
                                           : uj_search_extent(&f->surveys[axis], known.native)};
}

static UnjagKernel best_kernel(const UnjagFinder *f)
{
    UnjagKernel best = UNJAG_KERNEL_NEAREST;
    double least = INFINITY;

    for (UnjagKernel kernel = best; kernel <= UNJAG_KERNEL_LANCZOS; kernel++) {
        const double misfit =
            uj_fit_misfit(&f->fits[0], kernel, NULL) + uj_fit_misfit(&f->fits[1], kernel, NULL);

        if (misfit < least) {
            least = misfit;
            best = kernel;
        }
    }
    return best;
}

/* A regular staircase is a diagonal whose pixels were repeated along one axis. */
static bool is_plausible(const UjFit *fit, const UjPeak *peak, UnjagKernel kernel)
{
    return peak->native == peak->extent.length ? kernel >= UNJAG_KERNEL_BILINEAR
                                               : uj_fit_unexplained(fit, kernel) <= MAX_UNEXPLAINED;
}

static void judge(void *arg)
{
    UnjagFinder *f = arg;

    uj_run_bands(&f->host, 2, 1, survey_axes, f);

    Verdict *v = &f->verdicts[verdict_index(f, 0)];

    if (f->known.width)
        *v = (Verdict){.peaks = {known_peak(f, 0), known_peak(f, 1)}, .confidence = 1};
    else if ((v->confidence = uj_search_verdict(f->searches, v->peaks)) == 0)
        return;

    const UjExtent across = v->peaks[0].extent, down = v->peaks[1].extent;

    v->enlargement =
        (UnjagEnlargement){.width = v->peaks[0].native,
                           .height = v->peaks[1].native,
                           .area = {across.start, down.start, across.length, down.length}};
    uj_run_bands(&f->host, 2, 1, fit_axes, f);

    const UnjagKernel best = best_kernel(f);

    v->enlargement.kernel = f->known.kernel ? f->known.kernel : best;
    for (int axis = 0; axis < 2; axis++) {
        uj_fit_misfit(&f->fits[axis], v->enlargement.kernel, &v->enlargement.siting[axis]);
        if (!f->known.width && !is_plausible(&f->fits[axis], &v->peaks[axis], best))
            v->confidence = 0;
    }
}

int unjag_finder_send(UnjagFinder *finder, const UnjagPicture *src)
{
    if (!finder ||
        uj_check_picture(&finder->host.callbacks, "source", &finder->surveys[0].format, src))
        return -EINVAL;
    finder->src = src;
    uj_with_pool(&finder->host, judge, finder);
    return 0;
}

/* 1 if the verdict is borne out, -1 if it is not, and 0 if that cannot be told. The picture of this
 * age, those before it and those after it have a voice each. */
static int recheck(const UnjagFinder *f, const Verdict *v, int age)
{
    const int oldest =
        (int)(f->surveys[0].count > age + WITNESSES ? age + WITNESSES : f->surveys[0].count - 1);
    const int groups[3][2] = {{uj_max(age - WITNESSES, 0), age - 1}, {age, age}, {age + 1, oldest}};
    int worst = 1;

    for (int axis = 0; !f->known.width && axis < 2; axis++) {
        const UjPeak *peak = &v->peaks[axis];
        int balance = 0;

        if (peak->native == peak->extent.length)
            continue;
        for (int g = 0; g < 3; g++)
            balance += uj_search_recheck(&f->surveys[axis], peak, groups[g][0], groups[g][1]);
        worst = uj_min(worst, uj_max(balance, -1));
    }
    return worst;
}

static bool is_same_size(const Verdict *a, const Verdict *b)
{
    return a->enlargement.width == b->enlargement.width &&
           a->enlargement.height == b->enlargement.height;
}

/* The verdict whose size has the most confidence in sum, and of those, whose every detail has. */
static const Verdict *commonest(const Verdict *const *list, int count)
{
    const Verdict *best = NULL;
    float most[2] = {0};

    for (int i = 0; i < count; i++) {
        float sum[2] = {0};

        for (int j = 0; j < count; j++) {
            if (!is_same_size(list[i], list[j]))
                continue;
            sum[0] += list[j]->confidence;
            if (!memcmp(&list[i]->enlargement, &list[j]->enlargement, sizeof(UnjagEnlargement)))
                sum[1] += list[j]->confidence;
        }
        if (sum[0] > most[0] || (sum[0] == most[0] && sum[1] > most[1])) {
            memcpy(most, sum, sizeof(most));
            best = list[i];
        }
    }
    return best;
}

float unjag_finder_get(const UnjagFinder *finder, int delay, UnjagEnlargement *found)
{
    const Verdict *list[VERDICTS];
    int count = 0, best_support = -1;
    float confidence = 0;

    *found = (UnjagEnlargement){0};
    if (delay < 0 || delay > UNJAG_FINDER_LOOKAHEAD || delay >= finder->surveys[0].count)
        return 0;
    for (int age = 0; age <= delay + EARLIER && age < finder->surveys[0].count; age++)
        if (finder->verdicts[verdict_index(finder, age)].confidence > 0)
            list[count++] = &finder->verdicts[verdict_index(finder, age)];

    for (const Verdict *v; best_support < 1 && (v = commonest(list, count));) {
        const int support = recheck(finder, v, delay);
        int kept = 0;

        if (support > best_support) {
            best_support = support;
            *found = v->enlargement;
            confidence = v->confidence;
        }
        for (int i = 0; i < count; i++)
            if (!is_same_size(list[i], v))
                list[kept++] = list[i];
        count = kept;
    }
    return confidence;
}

static int check_known(const UnjagHost *host, const UnjagFormat *format, UnjagEnlargement known)
{
    const UnjagRect whole = {0, 0, format->width, format->height};

    if (!known.width && !known.height && (known.area.width || known.area.height))
        return uj_refuse(host, "A native area needs a native size.");
    if (!known.width && !known.height)
        return uj_check_range(host, "kernel", known.kernel, 0, UNJAG_KERNEL_LANCZOS);
    if (!known.area.width && !known.area.height)
        known.area = whole;
    return uj_check_enlargement(host, format, &known);
}

int unjag_finder_open(UnjagFinder **finder, const UnjagHost *host, const UnjagFormat *format,
                      const UnjagEnlargement *known)
{
    const UnjagEnlargement given = known ? *known : (UnjagEnlargement){0};
    UjHost own;

    if (!finder)
        return uj_refuse(host, "An argument is null.");
    *finder = NULL;
    if (uj_check_format(host, format) || check_known(host, format, given) ||
        uj_host_init(&own, host))
        return -EINVAL;

    UnjagFinder *f = uj_alloc(&own, 1, sizeof(*f));

    if (!f)
        return -ENOMEM;
    f->host = own;
    f->known = given;
    for (int axis = 0; axis < 2; axis++) {
        uj_survey_init(&f->surveys[axis], &f->host, format, axis, given.width ? 1 : 3);
        uj_search_init(&f->searches[axis], &f->host, &f->surveys[axis]);
        uj_fit_init(&f->fits[axis], &f->host, &f->surveys[axis]);
    }
    if (f->host.out_of_memory) {
        unjag_finder_close(&f);
        return -ENOMEM;
    }
    *finder = f;
    return 0;
}

void unjag_finder_close(UnjagFinder **finder)
{
    if (finder && *finder) {
        uj_host_free(&(*finder)->host);
        *finder = NULL;
    }
}
