/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The interface of a single-frame method: given a strip of rows and those around it, it says how
 * much each pixel takes from its neighbours. Formats, light, chroma, alpha, sparing, views and
 * threads are the pipeline's.
 *
 * The rows of a strip lie `stride` apart in every buffer, bits included, so a kernel takes the
 * strip for one long row, with one list of spans. No bit is ever set between two rows. */

#ifndef UNJAG_SPATIAL_METHOD_H
#define UNJAG_SPATIAL_METHOD_H

#include "core/check.h"
#include "core/rows.h"

/* Guides are the planes that edges are found in. The first is luma, times alpha if there is any.
 * Cb and Cr follow if they have luma's resolution, and then alpha. */
#define UJ_MAX_GUIDES 4

/* Working rows around a strip's first: [0] is that row and [-1] the one above. Guides are mirrored
 * at the borders of the window's area. */
typedef int16_t *const *UjRows;

typedef struct UjLayout {
    int width, height;
    int stride; /* a whole number of blocks */
    int strip;  /* the most rows of one */
    int nb_guides;
} UjLayout;

/* The most rows of a strip. A method that has many buffers, or fills all of them, asks for half. */
#define UJ_STRIP 16

typedef struct UjWindow {
    int thread;
    int y, height; /* of the strip */
    bool fresh;    /* this thread's last strip was not the one above */
    UjRows guide[UJ_MAX_GUIDES];
    UnjagRect area; /* what lies inside any bars; a strip may be outside it only in the prepass,
                       with no guides */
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

/* A strip's weights. They count only within the spans, where they are fractions that are not
 * negative and add up to 1 at most. */
typedef struct UjWeights {
    uint32_t *bits; /* for each pixel; some are set in each span, and none outside */
    UjSpans spans;
    int nb_taps;
    int16_t *tap[UJ_MAX_TAPS];
} UjWeights;

/* Subsampling has averaged chroma already, so it gets this share of DLAA's short pass. */
#define UJ_CHROMA_SHORT 0.5f

typedef struct UjMethod {
    int radius;         /* rows that weigh() reads on either side */
    int strip;          /* rows that it takes at once */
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

    /* Optional: sees every strip, with two rows on either side, before any is weighed. */
    void (*prepass)(void *context, const UjWindow *window);

    /* Fills in the bits, the spans and the taps. */
    void (*weigh)(void *context, const UjWindow *window, UjWeights *weights);

    /* Optional: draws the strip just weighed for UNJAG_VIEW_EDGES, on rows of UJ_GREEN, UJ_BLUE and
     * UJ_RED that start black. It may overwrite the weights. */
    void (*show)(void *context, const UjWindow *window, UjWeights *weights,
                 int16_t *const colour[3]);
} UjMethod;

/* params goes to method->open(). */
int uj_filter_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                   const UnjagCommon *common, const UjMethod *method, const void *params);

/* Clears *filter and gives -EINVAL, for an _open() function whose check has failed. */
int uj_filter_refuse(UnjagFilter **filter);

void uj_weights_init(UjWeights *weights, UjHost *host, const UjLayout *layout, int nb_taps);

/* For a strip and `extra` rows more. Gives null when memory runs out. */
UJ_INLINE int16_t *uj_alloc_window(UjHost *host, const UjLayout *layout, int extra)
{
    return uj_alloc_row(host, (layout->strip + extra) * layout->stride);
}

UJ_INLINE uint32_t *uj_alloc_window_bits(UjHost *host, const UjLayout *layout, int extra)
{
    return uj_alloc_bits(host, (layout->strip + extra) * layout->stride);
}

/* The words of bits for so many rows. */
UJ_INLINE int uj_words(const UjLayout *layout, int rows)
{
    return rows * (layout->stride / UJ_BLOCK);
}

/* Row i of a window, as a window of its own. */
UJ_INLINE UjWindow uj_window_row(const UjWindow *window, int i)
{
    UjWindow row = *window;

    row.y += i;
    row.height = 1;
    row.fresh &= i == 0;
    for (int g = 0; g < UJ_MAX_GUIDES && row.guide[g]; g++)
        row.guide[g] += i;
    return row;
}

/* The row whose pixel x is that tap of pixel x. */
UJ_INLINE const int16_t *uj_tap_row(UjRows rows, int tap)
{
    const int side = tap % UJ_NEAR_TAPS, step = (side & 1 ? 1 : -1) * (1 + tap / UJ_NEAR_TAPS);

    return side < UJ_LEFT ? rows[step] : rows[0] + step;
}

#endif
