/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The output stage of every anti-aliasing filter: strength, views, spared rectangles and the mask.
 *
 * A filter fills a band of dst in one of three ways, and then finishes it:
 *
 *   copies the input and adds changes     uj_output_add(), then uj_output_finish()
 *   draws a view                          uj_output_paint(), then uj_output_finish()
 *   writes its result at full strength    uj_output_finish_full() */

#ifndef UNJAG_CORE_OUTPUT_H
#define UNJAG_CORE_OUTPUT_H

#include "core/paint.h"
#include "core/spare.h"

typedef struct UjOutput {
    UnjagFormat format;
    UnjagView view;
    float strength;
    int gain[4]; /* from the working scale to each plane's samples, times the strength */
    UjRowDsp dsp;
    UjSpare spare;
} UjOutput;

/* The pictures of one call. */
typedef struct UjOutputFrame {
    const UnjagPicture *dst;
    const UnjagPicture *src; /* what strength 0 and a spared pixel give */
    const UnjagMask *mask;   /* may be null */
} UjOutputFrame;

/* Failure shows in host->out_of_memory. */
void uj_output_init(UjOutput *output, UjHost *host, const UnjagFormat *format,
                    const UnjagCommon *common);

/* From now on, uj_output_add() applies this share of the strength. */
void uj_output_set_share(UjOutput *output, float share);

/* Whether the output is the input, whatever the filter finds. */
UJ_INLINE bool uj_output_is_copy(const UjOutput *output)
{
    return output->strength == 0 && output->view == UNJAG_VIEW_RESULT;
}

/* Adds a change on the working scale, within the spans, to plane p from row y on. */
UJ_INLINE void uj_output_add(const UjOutput *output, const UnjagPicture *dst, int p, int y,
                             const int16_t *change, const UjSpans *spans)
{
    output->dsp.export(uj_picture_row(dst, p, y), dst->stride[p], change, spans,
                       uj_plane_width(&output->format, p), uj_storage(&output->format, p),
                       output->gain[p]);
}

/* See uj_paint_row(). */
UJ_INLINE void uj_output_paint(const UjOutput *output, const UnjagPicture *dst, int y,
                               int16_t *const colour[3])
{
    uj_paint_row(&output->format, dst, y, colour);
}

/* Both work on luma rows y0 to y1, where y0 starts a chroma row. What is spared shows the input,
 * in a view too. */
void uj_output_finish(const UjOutput *output, int thread, const UjOutputFrame *frame, int y0,
                      int y1);
void uj_output_finish_full(const UjOutput *output, int thread, const UjOutputFrame *frame, int y0,
                           int y1);

#endif
