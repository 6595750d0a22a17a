/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flicker/tally.h"

/* It gives aliased gameplay the scores of the first release, which users' limits were set by. */
#define SCALE 75

/* Less of the picture than this does not speak for the whole. */
#define MIN_COVERAGE 0.1

/* In code values. It keeps the score of a featureless picture finite. */
#define TEXTURE_FLOOR 0.1

/* Flicker is at most this many times the part of it that rounding cannot explain. Small changes
 * thus count in a picture whose flicker was blurred, and not in one that has no other. */
#define MAX_FLICKER_RATIO 8

void uj_move_tally(UjTally *dst, UjTally *src)
{
    dst->looked += src->looked;
    dst->judged += src->judged;
    dst->drift.squares += src->drift.squares;
    dst->drift.detail += src->drift.detail;
    dst->drift.moved |= src->drift.moved;
    for (int y = 0; y < UJ_CODING_BLOCK; y++) {
        dst->rows[y].flicker += src->rows[y].flicker;
        dst->rows[y].beyond_rounding += src->rows[y].beyond_rounding;
        for (int x = 0; x < UJ_CODING_BLOCK; x++) {
            dst->rows[y].pixels[x] += src->rows[y].pixels[x];
            dst->rows[y].detail[x] += src->rows[y].detail[x];
            dst->rows[y].texture[x] += src->rows[y].texture[x];
        }
    }
    *src = (UjTally){0};
}

/* Means, in code values. */
typedef struct Sharpness {
    double detail, texture;
} Sharpness;

/* Whether a place in a block is on either side of the seam that comes before `seam`. */
static bool is_beside(int place, int seam)
{
    return place == seam || (place + 1) % UJ_CODING_BLOCK == seam;
}

/* The place that has the most detail beside it. A crop moves the blocks, so it is not always 0. */
static int find_seam(const UjTally *tally, bool vertical)
{
    uint64_t sums[UJ_CODING_BLOCK] = {0};
    int best = 0;

    for (int y = 0; y < UJ_CODING_BLOCK; y++) {
        for (int x = 0; x < UJ_CODING_BLOCK; x++) {
            const int place = vertical ? x : y;

            sums[place] += tally->rows[y].detail[x];
            sums[(place + 1) % UJ_CODING_BLOCK] += tally->rows[y].detail[x];
        }
    }
    for (int seam = 1; seam < UJ_CODING_BLOCK; seam++)
        if (sums[seam] > sums[best])
            best = seam;
    return best;
}

/* The seams between a coder's blocks are sharp and last from frame to frame, but they are no part
 * of the scene. The pixels between them are a fair sample of any picture. */
static Sharpness sharpness_between_seams(const UjTally *tally)
{
    const int column = find_seam(tally, true), row = find_seam(tally, false);
    uint64_t pixels = 0, detail = 0, texture = 0;

    for (int y = 0; y < UJ_CODING_BLOCK; y++) {
        for (int x = 0; x < UJ_CODING_BLOCK; x++) {
            if (is_beside(x, column) || is_beside(y, row))
                continue;
            pixels += tally->rows[y].pixels[x];
            detail += tally->rows[y].detail[x];
            texture += tally->rows[y].texture[x];
        }
    }

    const double unit = (double)(pixels ? pixels : 1) * UJ_CODE_VALUE;

    return (Sharpness){(double)detail / unit, (double)texture / unit};
}

static double total_flicker(const UjTally *tally)
{
    uint64_t all = 0, most = 0;

    for (int y = 0; y < UJ_CODING_BLOCK; y++) {
        all += tally->rows[y].flicker;
        most += MAX_FLICKER_RATIO * tally->rows[y].beyond_rounding;
    }
    return (double)(all < most ? all : most);
}

UnjagFlickerResult uj_score_tally(const UjTally *tally, bool with_reference)
{
    const double judged = (double)tally->judged, looked = (double)tally->looked;
    const double unit = judged * UJ_CODE_VALUE;

    if (judged <= MIN_COVERAGE * looked)
        return (UnjagFlickerResult){.status = UNJAG_FLICKER_UNMATCHED};
    if (with_reference && !tally->drift.moved && !tally->drift.squares)
        return (UnjagFlickerResult){.status = UNJAG_FLICKER_REPEAT};
    if (with_reference)
        return (UnjagFlickerResult){.score = (double)tally->drift.squares / unit / UJ_CODE_VALUE,
                                    .detail = (double)tally->drift.detail / unit,
                                    .coverage = judged / looked};

    const Sharpness sharpness = sharpness_between_seams(tally);

    return (UnjagFlickerResult){
        .score = SCALE * total_flicker(tally) / unit / (sharpness.texture + TEXTURE_FLOOR),
        .detail = sharpness.detail,
        .coverage = judged / looked,
    };
}
