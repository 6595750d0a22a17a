/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where samples lie within a pixel. */

#ifndef UNJAG_CORE_PATTERN_H
#define UNJAG_CORE_PATTERN_H

#include "core/common.h"

/* Pixels to the right of and below the centre. */
typedef struct UjOffset {
    float x, y;
} UjOffset;

/* The positions that Direct3D and Vulkan share, for 2, 4, 8 or 16 samples. */
UjOffset uj_standard_sample(int samples, int index);

/* Unresolved samples travel as a larger picture, each pixel's in a block of this many columns, in
 * reading order. */
UJ_INLINE int uj_block_columns(int samples)
{
    return samples > 4 ? 4 : uj_min(samples, 2);
}

#endif
