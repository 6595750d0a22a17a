/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Giving back the input where the user asked for it: rectangles and a mask. */

#ifndef UNJAG_CORE_SPARE_H
#define UNJAG_CORE_SPARE_H

#include "core/rows.h"

typedef struct UjSpare {
    UnjagFormat format;
    UjRowDsp dsp;
    UnjagRect *rects; /* within the picture */
    int nb_rects;
    int16_t *(*rows)[2]; /* a pair for each thread */
} UjSpare;

/* Failure shows in host->out_of_memory. */
void uj_spare_init(UjSpare *spare, UjHost *host, const UnjagFormat *format,
                   const UnjagCommon *common);

/* Copies the part of a rectangle that lies in luma rows y0 to y1, with all chroma that it touches.
 */
void uj_restore_rect(const UnjagFormat *format, const UnjagPicture *dst, const UnjagPicture *src,
                     UnjagRect rect, int y0, int y1);

/* Works on luma rows y0 to y1, where y0 starts a chroma row. A chroma sample is spared as much as
 * the most spared pixel under it. mask may be null. */
void uj_spare_rows(const UjSpare *spare, int thread, const UnjagPicture *dst,
                   const UnjagPicture *src, const UnjagMask *mask, int y0, int y1);

#endif
