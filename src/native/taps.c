/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "native/taps.h"

#include <math.h>
#include <string.h>

#include "core/check.h"

#define MAX_ENLARGE_TAPS 6
#define MAX_SPAN         6 /* native pixels that a reducing filter covers */
#define MAX_REDUCE_TAPS  (MAX_SPAN * UNJAG_NATIVE_MAX_FACTOR)

/* The most that a reducing filter's weights may add up to without their signs. Two passes of it
 * stay within the headroom of resample_dsp.h. */
#define MAX_GAIN 2.6

static const struct {
    int radius; /* of the kernel in native pixels, rounded up */
    int span;   /* of its inverse, beyond which the weights are too small to pay for */

    /* The variance of the capture's noise over that of a step between native pixels. Higher
     * restores less of the finest detail and amplifies less of the noise. */
    double noise;
} kernels[] = {
    [UNJAG_KERNEL_NEAREST] = {0, 1, 1e-6},         [UNJAG_KERNEL_AREA] = {1, 3, 0.005},
    [UNJAG_KERNEL_BILINEAR] = {1, 5, 0.005},       [UNJAG_KERNEL_BICUBIC] = {2, 5, 0.005},
    [UNJAG_KERNEL_LANCZOS] = {3, MAX_SPAN, 0.005},
};

void uj_scaler_alloc(UjScaler *scaler, UjHost *host, int size)
{
    scaler->enlarge = uj_alloc_taps(host, size, MAX_ENLARGE_TAPS * size);
    scaler->reduce = uj_alloc_taps(host, size, (MAX_SPAN + 1) * size + MAX_REDUCE_TAPS);
}

double *uj_scaler_alloc_scratch(UjHost *host)
{
    return uj_alloc(host, MAX_REDUCE_TAPS * (MAX_REDUCE_TAPS + 1), sizeof(double));
}

static double sinc(double x)
{
    return x == 0 ? 1 : sin(M_PI * x) / (M_PI * x);
}

/* At a distance d in native pixels. */
static double kernel_at(const UjAxis *axis, double d)
{
    const double factor = (double)axis->length / axis->native;

    switch (axis->kernel) {
    case UNJAG_KERNEL_AREA:
        return fmin(fmax((0.5 - d) * factor + 0.5, 0), 1);
    case UNJAG_KERNEL_BILINEAR:
        return fmax(1 - d, 0);
    case UNJAG_KERNEL_BICUBIC: {
        /* Keys' parameter: between Catmull-Rom's -0.5 and swscale's -0.6. */
        const double a = -0.55;

        return d < 1 ? ((a + 2) * d - (a + 3)) * d * d + 1 : a * (((d - 5) * d + 8) * d - 4);
    }
    default:
        return sinc(d) * sinc(d / 3);
    }
}

/* Gives the weights of native pixels for pixel x of the enlarged picture, and returns the first of
 * those pixels, which may lie outside. Positions are exact, in units of 1 / (2 * length). */
static int weigh_pixel(const UjAxis *axis, int x, double weight[MAX_ENLARGE_TAPS])
{
    const int unit = 2 * axis->length, radius = kernels[axis->kernel].radius;
    const bool corner = axis->siting == UNJAG_SITING_CORNER;
    const int position = (2 * x + !corner) * axis->native;

    if (!radius) {
        weight[0] = 1;
        return (position - (axis->siting == UNJAG_SITING_CENTRE_LOW)) / unit;
    }

    /* From the centre of native pixel -1, so that it is positive. */
    const int from_centre = position + (corner ? unit : unit / 2);
    const double fraction = (double)(from_centre % unit) / unit;

    for (int t = 0; t < 2 * radius; t++)
        weight[t] = kernel_at(axis, fabs(t + 1 - radius - fraction));
    return from_centre / unit - radius;
}

/* Stores weights so that they add up to exactly 1, or leaves zeros. */
static void store_weights(const UjTaps *taps, int i, const double *weight)
{
    double total = 0, sum = 0;
    int given = 0;

    for (int t = 0; t < taps->count; t++)
        total += weight[t];
    for (int t = 0; t < taps->count; t++) {
        const int due = total > 0 ? (int)lrint((sum += weight[t]) / total * UJ_TAP_ONE) : 0;

        taps->weight[i * taps->count + t] = uj_pack_weight(due - given);
        given = due;
    }
}

static void design_enlarge(UjTaps *taps, const UjAxis *axis, int size, int shift)
{
    const int radius = kernels[axis->kernel].radius, pixel_taps = uj_max(2 * radius, 1);
    const int native = uj_ceil_shift(axis->native, shift);

    taps->outputs = uj_ceil_shift(size, shift);
    taps->count = uj_min(shift ? radius + 1 + !radius : pixel_taps, native);

    /* A subsampled sample is the mean of two pixels, and stands for two native ones. */
    for (int i = 0; i < taps->outputs; i++) {
        double sum[MAX_ENLARGE_TAPS] = {0}, weight[MAX_ENLARGE_TAPS];

        for (int j = 0; j < 1 << shift; j++) {
            const int x = (i << shift) + j - axis->start;
            const int first = weigh_pixel(axis, uj_clip(x, 0, axis->length - 1), weight);

            if (!j)
                taps->first[i] = uj_min(uj_max(first, 0) >> shift, native - taps->count);
            for (int t = 0; x >= 0 && x < axis->length && t < pixel_taps; t++) {
                const int sample = uj_clip(first + t, 0, axis->native - 1) >> shift;

                sum[uj_min(sample - taps->first[i], taps->count - 1)] += weight[t];
            }
        }
        store_weights(taps, i, sum);
    }
}

/* The picture is taken for a random walk, whose covariance falls evenly with distance. The large
 * constant stands for its unknown mean. */
static double covariance(int a, int b)
{
    return 1000 - 0.5 * abs(a - b);
}

/* Of enlarged sample x and native sample i. */
static double cross_covariance(const UjTaps *enlarge, int x, int i)
{
    double sum = 0;

    for (int t = 0; t < enlarge->count; t++)
        sum += uj_weight(enlarge, x, t) * covariance(enlarge->first[x] + t, i);
    return sum / UJ_TAP_ONE;
}

/* Solves a symmetric, positive definite system, given as its upper triangle with the right side as
 * column n. */
static void solve(double *solution, double *matrix, int n)
{
    for (int i = 0; i < n; i++) {
        const double *pivot = matrix + i * (n + 1);

        for (int row = i + 1; row < n; row++) {
            const double ratio = pivot[row] / pivot[i];

            for (int column = row; column <= n; column++)
                matrix[row * (n + 1) + column] -= ratio * pivot[column];
        }
    }
    for (int i = n - 1; i >= 0; i--) {
        const double *row = matrix + i * (n + 1);

        solution[i] = row[n];
        for (int column = i + 1; column < n; column++)
            solution[i] -= row[column] * solution[column];
        solution[i] /= row[i];
    }
}

/* The Wiener filter for native sample i, from the enlarged samples that its taps cover. Returns its
 * gain. */
static double estimate(const UjScaler *scaler, double *matrix, int i, double noise)
{
    const UjTaps *enlarge = &scaler->enlarge;
    const int n = scaler->reduce.count, first = scaler->reduce.first[i];
    double weight[MAX_REDUCE_TAPS] = {0}, gain = 0;

    for (int a = 0; a < n; a++) {
        double *row = matrix + a * (n + 1);

        for (int b = a; b < n; b++) {
            row[b] = a == b ? noise : 0;
            for (int t = 0; t < enlarge->count; t++)
                row[b] += cross_covariance(enlarge, first + a, enlarge->first[first + b] + t) *
                          uj_weight(enlarge, first + b, t) / UJ_TAP_ONE;
        }
        row[n] = cross_covariance(enlarge, first + a, i);
    }
    solve(weight, matrix, n);
    store_weights(&scaler->reduce, i, weight);
    for (int t = 0; t < n; t++)
        gain += fabs(weight[t]);
    return gain;
}

/* Whether native samples i and j have the same problem to solve. */
static bool is_alike(const UjScaler *scaler, int i, int j)
{
    const UjTaps *enlarge = &scaler->enlarge;
    const int a = scaler->reduce.first[i], b = scaler->reduce.first[j], n = scaler->reduce.count;

    for (int t = 0; t < n; t++)
        if (enlarge->first[a + t] - i != enlarge->first[b + t] - j)
            return false;
    return !memcmp(enlarge->weight + a * enlarge->count, enlarge->weight + b * enlarge->count,
                   sizeof(*enlarge->weight) * n * enlarge->count);
}

static int gcd(int a, int b)
{
    while (b) {
        const int rest = a % b;

        a = b;
        b = rest;
    }
    return a;
}

static void design_reduce(UjScaler *scaler, double *scratch, const UjAxis *axis, int shift)
{
    UjTaps *taps = &scaler->reduce;
    const int start = axis->start >> shift, end = uj_ceil_shift(axis->start + axis->length, shift);
    const int period = axis->native / gcd(axis->native, axis->length);
    const int span = shift ? 2 : kernels[axis->kernel].span;
    const double factor = (double)axis->length / axis->native;
    const double noise = kernels[shift ? UNJAG_KERNEL_BILINEAR : axis->kernel].noise;

    taps->outputs = uj_ceil_shift(axis->native, shift);
    taps->count = uj_min((span * axis->length + axis->native - 1) / axis->native, end - start);
    for (int i = 0, x = start; i < taps->outputs; i++) {
        if (span == 1) {
            while (x < end - 1 && scaler->enlarge.first[x] < i)
                x++;
        } else {
            x = start + (int)floor((i + 0.5) * factor - 0.5 * taps->count + 0.501);
        }
        taps->first[i] = uj_clip(x, start, end - taps->count);

        /* Most factors are ratios of small numbers, whose weights soon repeat. */
        if (i >= period && is_alike(scaler, i, i - period)) {
            memcpy(taps->weight + i * taps->count, taps->weight + (i - period) * taps->count,
                   sizeof(*taps->weight) * taps->count);
            continue;
        }
        for (int doublings = 0; estimate(scaler, scratch, i, ldexp(noise, doublings)) > MAX_GAIN;)
            doublings++;
    }
}

void uj_scaler_design(UjScaler *scaler, double *scratch, UjAxis axis, int size, int shift)
{
    if (axis.native == axis.length)
        axis.kernel = UNJAG_KERNEL_NEAREST;
    design_enlarge(&scaler->enlarge, &axis, size, shift);
    design_reduce(scaler, scratch, &axis, shift);
}

int uj_check_enlargement(const UnjagHost *host, const UnjagFormat *format,
                         const UnjagEnlargement *enlargement)
{
    const UnjagRect r = enlargement->area;
    const int width = enlargement->width, height = enlargement->height;

    if (r.x < 0 || r.y < 0 || r.width < 1 || r.height < 1 || r.width > format->width - r.x ||
        r.height > format->height - r.y)
        return uj_refuse(host, "The native area %dx%d+%d+%d does not lie in the picture, %dx%d.",
                         r.width, r.height, r.x, r.y, format->width, format->height);
    if (width > r.width || height > r.height)
        return uj_refuse(host, "The native size %dx%d is larger than the picture, %dx%d.", width,
                         height, r.width, r.height);
    if (width <= (r.width - 1) / UNJAG_NATIVE_MAX_FACTOR ||
        height <= (r.height - 1) / UNJAG_NATIVE_MAX_FACTOR)
        return uj_refuse(host, "The native size %dx%d is too small for %dx%d: the limit is 1/%d.",
                         width, height, r.width, r.height, UNJAG_NATIVE_MAX_FACTOR);
    if (uj_check_range(host, "kernel", enlargement->kernel, 0, UNJAG_KERNEL_LANCZOS) ||
        uj_check_range(host, "siting", enlargement->siting[0], 0, UNJAG_SITING_CORNER))
        return -EINVAL;
    return uj_check_range(host, "siting", enlargement->siting[1], 0, UNJAG_SITING_CORNER);
}
