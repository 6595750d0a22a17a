/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The learned merge, and what its C and vector kernels share. See docs/learned.md.
 *
 * It starts from the mean's result. Each tile that has something to gain is described to a network,
 * mostly as differences between the centre and real samples: the terms. The network gives each term
 * a weight, and one small correction. Their sum is held within bounds that it has no say in. */

#ifndef UNJAG_TAA_LEARNED_H
#define UNJAG_TAA_LEARNED_H

#include "network/network.h"
#include "taa/merge.h"

_Static_assert(UJ_TILE_WIDTH == UJ_BLOCK && UJ_TILE_HEIGHT == UJ_CELL, "a tile is a strip's block");

/* The network sees the neighbours at offsets -1, 1, -2 and 2. Farther ones reach it in the mean. */
#define UJ_SLOTS 4

/* The network's inputs. Terms are less the centre, and like the two after them are in 64ths of the
 * pixel's unit: its local range plus UJ_UNIT_FLOOR. */
enum {
    UJ_TERM_WARPED,           /* one for each slot; zero without confidence */
    UJ_TERM_INPUT = UJ_SLOTS, /* before the spatial pass; doubled */
    UJ_TERM_MEAN,             /* doubled */
    UJ_TERM_LEFT,
    UJ_TERM_RIGHT,
    UJ_TERM_ABOVE,
    UJ_TERM_BELOW,
    UJ_TERM_FALLING, /* the mean of the two pixels on a diagonal */
    UJ_TERM_RISING,
    UJ_TERM_LIGHT, /* the range's middle in light less that in coded values; doubled */
    UJ_NB_TERMS,

    UJ_INPUT_LEAST = UJ_NB_TERMS, /* that the pixel differs from one in its place */
    UJ_INPUT_MOST,
    UJ_INPUT_CONTRAST,   /* the range, in fine steps and then in coarse ones */
    UJ_INPUT_CONFIDENCE, /* each quad's four pixels hold that of the four slots */
    UJ_INPUT_PICTURE,    /* even and odd columns hold uj_picture_input()'s two */
    UJ_NB_INPUTS,
};

/* A weight for each term, with 14 bits of fraction, and then the correction. */
#define UJ_NB_OUTPUTS (UJ_NB_TERMS + 1)

#define UJ_UNIT_FLOOR 64

/* A neighbour that may weigh as much as the frame itself has this confidence, before clipping. */
#define UJ_CONFIDENCE_STEPS 320

/* A cell's peak is the most that the spatial pass and the mean together change a pixel of it. Where
 * those found nothing, as at a point of light, the network may do nothing: its change is limited to
 * so many peaks. A tile whose four peaks add up to less than the second figure is skipped. */
#define UJ_PEAK_GAIN  4
#define UJ_LEAST_PEAK 64

/* As UJ_STILL_GAIN in mean.h. The spatial pass's change adds to that limit. */
#define UJ_LEARNED_STILL_GAIN 4

/* The weighted terms add up in 1024ths of the unit, and to no more than this. */
#define UJ_MAX_TOTAL 2047

typedef struct UjDescription {
    UjTile inputs[UJ_NB_INPUTS];
    UjTile unit;
    UjTile low, high; /* bounds of the change */
} UjDescription;

typedef struct UjLearnedDsp {
    /* Describes the tile at x, given the mean's change. Gives false to have it skipped. */
    bool (*describe)(UjDescription *d, const int16_t *change, const UjMergeInput *in, int x);

    /* Turns a tile of the mean's change into the network's. */
    void (*blend)(int16_t *change, ptrdiff_t stride, const UjDescription *d, const UjTile *outputs);
} UjLearnedDsp;

void uj_learned_dsp_init(UjLearnedDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_learned_dsp_init, UjLearnedDsp);

/* In learned_weights.c, which `make train` writes. The second is for subsampled chroma. */
extern const UjNetwork uj_luma_network, uj_chroma_network;

/* What the whole picture is like. Each of the two is 0 for what is usual in gameplay. */
UJ_INLINE int uj_picture_input(UjAliasing aliasing, bool odd)
{
    const float relative = odd ? aliasing.ramps : 5 * aliasing.ratio;

    return UJ_MIN_INPUT + (int)(UJ_MAX_ACTIVATION * relative / (relative + 1));
}

/* The index of a slot's neighbour, or -1. */
UJ_INLINE int uj_slot_neighbour(const UjMergeInput *in, int slot)
{
    const int distance = slot / 2 + 1;

    for (int n = 0; n < in->count; n++)
        if (in->offset[n] == (slot & 1 ? distance : -distance))
            return n;
    return -1;
}

#endif
