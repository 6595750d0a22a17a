/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Drawing debug views, in any format. */

#ifndef UNJAG_CORE_PAINT_H
#define UNJAG_CORE_PAINT_H

#include "core/format.h"

enum {
    UJ_GREEN,
    UJ_BLUE,
    UJ_RED
};

/* Draws luma row y, opaque, from green, blue and red as 15-bit fractions. Gray shows the largest of
 * the three. The rows that share a chroma row must come in order, from one thread. */
void uj_paint_row(const UnjagFormat *format, const UnjagPicture *dst, int y,
                  int16_t *const colour[3]);

#endif
