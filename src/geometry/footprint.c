/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "geometry/footprint.h"

#define PIXEL (1 << UJ_PLACE_BITS)

/* The fit fades out at this many pixels from the centre. A square window would turn gradients
 * toward its diagonals. */
#define FIT_RADIUS 1.9

static UjOffset place_of(const UjFootprint *f, int sample, bool standard)
{
    const int column = sample % f->columns, row = sample / f->columns;

    if (standard)
        return uj_standard_sample(f->columns * f->rows, sample);
    return (UjOffset){((float)column + 0.5f) / (float)f->columns - 0.5f,
                      ((float)row + 0.5f) / (float)f->rows - 0.5f};
}

static int most_central(const UjFootprint *f, bool standard)
{
    int best = 0;

    for (int s = 1; s < f->columns * f->rows; s++) {
        const UjOffset a = place_of(f, s, standard), b = place_of(f, best, standard);

        if (a.x * a.x + a.y * a.y < b.x * b.x + b.y * b.y)
            best = s;
    }
    return best;
}

/* How much of a sample's cell, one of `cells` to a pixel, lies in the box: 0 to 64. */
static int box_overlap(int place, int cells)
{
    return uj_clip(((PIXEL / 2 - abs(place)) * cells + PIXEL / 2 + 32) >> (UJ_PLACE_BITS - 6), 0,
                   64);
}

static void add_tap(UjFootprint *f, UnjagResolvePreset preset, int dx, int dy, int sample,
                    UjOffset at, bool is_shifted)
{
    const int x = (int)lrintf(at.x * PIXEL) + dx * PIXEL,
              y = (int)lrintf(at.y * PIXEL) + dy * PIXEL;
    const int tent = uj_max(PIXEL - abs(x), 0) * uj_max(PIXEL - abs(y), 0) >> UJ_PLACE_BITS;
    const int box = is_shifted ? box_overlap(x, f->columns) * box_overlap(y, f->rows) : !dx && !dy;
    const int weight = preset == UNJAG_RESOLVE_TENT ? tent : box;
    const int t = f->taps.count;

    if (!weight && preset != UNJAG_RESOLVE_DIRECTIONAL)
        return;
    f->taps.count++;
    f->nb_fixed += weight > 0;
    f->taps.tap[t].x = (int16_t)x;
    f->taps.tap[t].y = (int16_t)y;
    f->source[t].dx = (int8_t)dx;
    f->source[t].dy = (int8_t)dy;
    f->source[t].sample = (int8_t)sample;
    for (int i = 0; i < UJ_BLOCK; i++)
        f->weights[t][i] = (int16_t)weight;
}

static double window_at(double x, double y)
{
    return fmax(1 - (x * x + y * y) / (FIT_RADIUS * FIT_RADIUS * PIXEL * PIXEL), 0);
}

/* Weighted least squares for the slopes of a plane. The samples' places are fixed, so the normal
 * equations are solved once, into a factor for each sample. */
static void solve_gradient(UjTaps *taps)
{
    double total = 0, mx = 0, my = 0, xx = 0, xy = 0, yy = 0, size = 0;
    double kx[UJ_MAX_SAMPLE_TAPS], ky[UJ_MAX_SAMPLE_TAPS];

    for (int t = 0; t < taps->count; t++) {
        const double x = taps->tap[t].x, y = taps->tap[t].y, w = window_at(x, y);

        total += w;
        mx += w * x;
        my += w * y;
        xx += w * x * x;
        xy += w * x * y;
        yy += w * y * y;
    }
    xx -= mx * mx / total;
    xy -= mx * my / total;
    yy -= my * my / total;
    for (int t = 0; t < taps->count; t++) {
        const double x = taps->tap[t].x - mx / total, y = taps->tap[t].y - my / total;
        const double w = window_at(taps->tap[t].x, taps->tap[t].y);

        kx[t] = w * (yy * x - xy * y);
        ky[t] = w * (xx * y - xy * x);
        size += fabs(kx[t]) + fabs(ky[t]);
    }
    /* So that a step through the centre gives its own height. */
    for (int t = 0; t < taps->count; t++) {
        taps->tap[t].kx = (int16_t)lrint(kx[t] * 4 * UJ_ONE / size);
        taps->tap[t].ky = (int16_t)lrint(ky[t] * 4 * UJ_ONE / size);
    }
}

void uj_footprint_init(UjFootprint *footprint, UnjagResolvePreset preset, int columns, int rows,
                       bool standard, UjOffset centre)
{
    UjFootprint *f = footprint;
    const bool is_shifted = centre.x != 0 || centre.y != 0;
    const int samples = columns * rows;

    f->columns = columns;
    f->rows = rows;
    f->taps.nb_own = samples;
    f->taps.count = f->nb_fixed = 0;

    /* Counting from the middle of the 3x3 pixels, and from the central sample, puts those first. */
    for (int i = 0, first = most_central(f, standard); i < 9 * samples; i++) {
        const int pixel = (i / samples + 4) % 9, sample = (i + first) % samples;
        const UjOffset at = place_of(f, sample, standard && !is_shifted);

        add_tap(f, preset, pixel % 3 - 1, pixel / 3 - 1, sample,
                (UjOffset){at.x - centre.x, at.y - centre.y}, is_shifted);
    }
    if (preset == UNJAG_RESOLVE_DIRECTIONAL)
        solve_gradient(&f->taps);
}
