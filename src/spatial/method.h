/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The interface of a single-frame method: given the rows around one row, it says how much each
 * pixel takes from its neighbours. Formats, light, chroma, alpha, sparing, views and threads are
 * the pipeline's. */

#ifndef UNJAG_SPATIAL_METHOD_H
#define UNJAG_SPATIAL_METHOD_H

#include "core/check.h"
#include "core/rows.h"

/* Guides are the planes that edges are found in. The first is luma, times alpha if there is any.
 * Cb and Cr follow if they have luma's resolution, and then alpha. */
#define UJ_MAX_GUIDES 4

/* Working rows around a row: [0] is that row and [-1] the one above. Guides are mirrored at the
 * borders of the window's area. */
typedef int16_t *const *UjRows;

typedef struct UjLayout {
    int width, height;
    int nb_guides;
} UjLayout;

typedef struct UjWindow {
    int thread;
    int y;
    bool fresh; /* this thread's last row was not the one above */
    UjRows guide[UJ_MAX_GUIDES];
    UnjagRect area; /* what lies inside any bars; y may be outside it only in the prepass, with no
                       guides */
    const UnjagSideInputs *side; /* never null */

    /* Luma has been weighed at its own resolution, so only the other guides are to be. */
    bool luma_is_weighed;
} UjWindow;

/* The four neighbours, and then the four pixels beyond them. */
enum {
    UJ_UP,
    UJ_DOWN,
    UJ_LEFT,
    UJ_RIGHT,
    UJ_NEAR_TAPS,
    UJ_MAX_TAPS = 2 * UJ_NEAR_TAPS,
};

/* A row's weights. They count only within the spans, where they are fractions that are not negative
 * and add up to 1 at most. */
typedef struct UjWeights {
    uint32_t *bits; /* a word a block, not zero for those in the spans */
    UjSpans spans;
    int nb_taps;
    int16_t *tap[UJ_MAX_TAPS];
} UjWeights;

/* Subsampling has averaged chroma already, so it gets this share of DLAA's short pass. */
#define UJ_CHROMA_SHORT 0.5f

typedef struct UjMethod {
    int radius;         /* rows that weigh() reads on either side */
    bool far_taps;      /* it fills UJ_MAX_TAPS taps */
    bool green_is_luma; /* in the first guide of an RGB picture */
    bool knows_corners; /* it tells a box's corner pixel from a stair's by itself */

    /* Subsampled chroma follows luma. Edges that only it has get these shares of DLAA's short and
     * long pass. */
    float chroma_short, chroma_long;

    /* Gives the context that the others take. Failure shows in host->out_of_memory. */
    void *(*open)(UjHost *host, const UjLayout *layout, const void *params);

    /* Optional: before each picture, which it may refuse through the host's log, and after it. */
    int (*begin)(void *context, const UnjagHost *host, const UnjagSideInputs *side);
    void (*end)(void *context);

    /* Optional: sees every row, with two on either side, before any is weighed. */
    void (*prepass)(void *context, const UjWindow *window);

    /* Fills in the bits, the spans and the taps. */
    void (*weigh)(void *context, const UjWindow *window, UjWeights *weights);

    /* Optional: draws the row just weighed for UNJAG_VIEW_EDGES, on rows of UJ_GREEN, UJ_BLUE and
     * UJ_RED that start black. It may overwrite the weights. */
    void (*show)(void *context, const UjWindow *window, UjWeights *weights,
                 int16_t *const colour[3]);
} UjMethod;

/* params goes to method->open(). */
int uj_filter_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                   const UnjagCommon *common, const UjMethod *method, const void *params);

/* Clears *filter and gives -EINVAL, for an _open() function whose check has failed. */
int uj_filter_refuse(UnjagFilter **filter);

void uj_weights_init(UjWeights *weights, UjHost *host, int width, int nb_taps);

/* The row whose pixel x is that tap of pixel x. */
UJ_INLINE const int16_t *uj_tap_row(UjRows rows, int tap)
{
    const int side = tap % UJ_NEAR_TAPS, step = (side & 1 ? 1 : -1) * (1 + tap / UJ_NEAR_TAPS);

    return side < UJ_LEFT ? rows[step] : rows[0] + step;
}

/* A vector's worth of a row of bits, from pixel x. */
UJ_INLINE uint32_t uj_bits_at(const uint32_t *bits, int x)
{
    return bits[(unsigned)x / UJ_BLOCK] >> ((unsigned)x % UJ_BLOCK);
}

#ifdef VEC_LANES
/* A vector that is narrower than a block often has none of its bits. Its near taps become zero. */
UJ_INLINE bool v_skips(const UjWeights *weights, int x)
{
    if (VEC_LANES == UJ_BLOCK || uj_bits_at(weights->bits, x) << (UJ_BLOCK - VEC_LANES))
        return false;
    for (int t = 0; t < UJ_NEAR_TAPS; t++)
        v_store(weights->tap[t] + x, v_set(0));
    return true;
}
#endif

#endif
