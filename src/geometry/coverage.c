/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "geometry/coverage.h"

#include <math.h>

#include "core/paint.h"

static void widen_c(int16_t *dst, const uint8_t *src, int width, int zero, int shift)
{
    for (int x = 0; x < width; x++)
        dst[x] = (int16_t)((src[x] - zero) * (1 << shift));
}

static void unfold_c(int16_t *back, int16_t *forth, int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        const int offset = forth[x];

        back[x] = (int16_t)(offset < 0 ? -offset : UJ_REACH_PIXEL);
        forth[x] = (int16_t)(offset > 0 ? offset : UJ_REACH_PIXEL);
    }
}

/* How far a neighbour's surface comes into the pixel. A silhouette is the edge of the surface in
 * front only, so the pixel behind it learns of it from its neighbour. */
static int overlap(int own, int facing)
{
    const int edge = own < UJ_NO_REACH      ? own
                     : facing < UJ_NO_REACH ? UJ_REACH_PIXEL - facing
                                            : UJ_REACH_PIXEL;

    return uj_clip(UJ_REACH_PIXEL / 2 - edge, 0, UJ_REACH_PIXEL / 2 - 1) << (15 - UJ_REACH_BITS);
}

static void cover_c(const UjWeights *weights, const UjReaches *reaches, int width, bool both_axes)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        int tap[UJ_NEAR_TAPS];

        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            tap[t] = overlap(reaches->own[t][x], reaches->facing[t][x]);

        const int vertical = tap[UJ_UP] + tap[UJ_DOWN], horizontal = tap[UJ_LEFT] + tap[UJ_RIGHT];

        /* One slanted edge seen along both axes counts once. Two edges share their corner. */
        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            if (both_axes)
                tap[t] = (horizontal > vertical) == (t >= UJ_LEFT) ? tap[t] : 0;
            else
                tap[t] -= uj_scale(tap[t], (t >= UJ_LEFT ? vertical : horizontal) >> 1);
        uj_put_taps(weights, x, tap);
    }
}

static int apart(int a, int b, int most)
{
    return uj_min(abs((int16_t)(a - b)), most);
}

/* At an even scale the centre lies between four values. It is on a surface that holds both ends of
 * a diagonal; where an edge parts them two and two, the colour could be either side's. */
static void centre_c(int16_t *centre, int16_t *spread, const UjSubpixels *s, int width)
{
    int16_t *const *near = s->value + uj_central_place(s->scale);
    const int right = !(s->scale & 1), below = right * s->scale;

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        const int falling = apart(near[0][x], near[below + right][x], s->most);
        const int rising = apart(near[right][x], near[below][x], s->most);
        const int from = falling > rising ? right : 0, to = below + right - from;

        centre[x] = (int16_t)uj_avg((uint16_t)near[from][x], (uint16_t)near[to][x]);
        spread[x] = (int16_t)uj_min(falling, rising);
    }
}

/* How far a pixel is from the plane of two opposite neighbours. Working depth is itself a little
 * bent at every doubling, so a slope is allowed some. A centre that an edge parts is halfway
 * between its sides, and only its spread stands out. */
static int bend(const UjSubpixels *s, int tap, int x)
{
    const uint16_t before = s->centre[tap][x], after = s->centre[tap + 1][x];
    const int off = apart(uj_avg(before, after), s->centre[UJ_NEAR_TAPS][x], s->most);
    const int spread = s->spread[UJ_NEAR_TAPS][x] - s->spread[tap][x] - s->spread[tap + 1][x];

    return uj_max(off - (apart(before, after, s->most) >> 2), uj_max(spread, 0));
}

static int mismatch(const UjSubpixels *s, int place, int tap, int x)
{
    return uj_min(apart(s->value[place][x], s->centre[tap][x], s->most) + s->spread[tap][x],
                  s->most);
}

/* A place takes the colour of the neighbour that it matches best, if that is at least twice as well
 * as its own pixel. Of equals it takes the nearest. */
static void reconstruct_c(const UjWeights *weights, const UjSubpixels *s, int width)
{
    const int places = s->scale * s->scale;

    UJ_ASSERT(s->scale >= 2 && s->scale <= UNJAG_MAX_SCALE);
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        const bool on_edge = uj_max(bend(s, UJ_UP, x), bend(s, UJ_LEFT, x)) > s->bend;
        int tap[UJ_NEAR_TAPS + 1] = {0};

        for (int place = 0; on_edge && place < places; place++) {
            int best = UJ_NEAR_TAPS, least = uj_avg(mismatch(s, place, best, x), 0);

            for (int rank = 0; rank < UJ_NEAR_TAPS; rank++) {
                const int t = uj_nearest_tap(s->scale, place, rank);

                if (mismatch(s, place, t, x) < least) {
                    least = mismatch(s, place, t, x);
                    best = t;
                }
            }
            tap[best] += UJ_ONE / places;
        }
        uj_put_taps(weights, x, tap);
    }
}

static void gate_c(const UjWeights *weights, const UjRows *guides, int nb_guides, int threshold)
{
    UJ_FOR_SPANS (x, &weights->spans, 1) {
        for (int t = 0; t < UJ_NEAR_TAPS; t++) {
            int contrast = 0;

            for (int g = 0; g < nb_guides; g++)
                contrast = uj_max(contrast, abs(uj_tap_row(guides[g], t)[x] - guides[g][0][x]));
            if (contrast < threshold)
                weights->tap[t][x] = 0;
        }
    }
}

void uj_coverage_dsp_init(UjCoverageDsp *dsp, UjIsa isa)
{
    *dsp =
        (UjCoverageDsp){widen_c, unfold_c, cover_c, reconstruct_c, centre_c, gate_c, uj_list_spans};
    UJ_VEC_CALL(uj_coverage_dsp_init, dsp, isa);
}

void uj_weigh_coverage(const UjCoverageDsp *dsp, const UjLayout *layout, const UjWindow *window,
                       UjWeights *weights, float threshold, UjCoverRowFn *fn, const void *context)
{
    UjWeights row_weights = *weights;

    for (int y = 0; y < window->height; y++) {
        const UjWindow row = uj_window_row(window, y);

        fn(context, &row, &row_weights);
        row_weights.bits += uj_words(layout, 1);
        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            row_weights.tap[t] += layout->stride;
    }
    dsp->list(&weights->spans, weights->bits, window->height * layout->stride);
    if (threshold > 0)
        dsp->gate(weights, window->guide, layout->nb_guides, (int)lrintf(threshold * UJ_WHITE));
}

void uj_show_coverage(void *context, const UjWindow *window, UjWeights *weights,
                      int16_t *const colour[3])
{
    (void)context, (void)window;
    UJ_FOR_SPANS (x, &weights->spans, 1)
        for (int t = 0; t < UJ_NEAR_TAPS; t++)
            if (weights->tap[t][x])
                colour[t < UJ_LEFT ? UJ_GREEN : UJ_RED][x] = UJ_ONE;
}
