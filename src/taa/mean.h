/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the C and vector versions of the weighted mean share. */

#ifndef UNJAG_TAA_MEAN_H
#define UNJAG_TAA_MEAN_H

#include "taa/merge.h"

/* The fraction of the local contrast at which a difference has no weight left. */
#define UJ_TOLERANCE UJ_Q15(0.55)

/* The fraction of the Laplacian that makes up for the softness of warped samples. */
#define UJ_SHARPEN UJ_Q15(0.018)

/* Changes up to this are dropped, and up to twice this reduced. On the working scale. */
#define UJ_LUMA_CORING   18
#define UJ_CHROMA_CORING 4

/* A pixel that is the same in every picture belongs to a HUD, whatever its cell does. Its change is
 * limited to this many times the most that it varies. */
#define UJ_STILL_GAIN 2

UJ_VEC_DECLARE(uj_mean_merge_init, UjMergeFn *);

/* The rows above and below row y of a strip, mirrored at its ends. */
UJ_INLINE int uj_strip_above(int y)
{
    return y ? y - 1 : 1;
}

UJ_INLINE int uj_strip_below(int y)
{
    return y < UJ_CELL - 1 ? y + 1 : UJ_CELL - 2;
}

#endif
