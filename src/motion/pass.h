/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One pass of motion estimation over one level, as motion.c and search.h share it. */

#ifndef UNJAG_MOTION_PASS_H
#define UNJAG_MOTION_PASS_H

#include "motion/motion.h"

typedef struct UjVector {
    int x, y;
} UjVector;

typedef struct UjPass {
    const UjMotion *motion;
    int level;
    const UjPyramid *from, *to;
    const UjField *guide; /* the guesses; null at the top, where they are zero */
    int up;               /* 1 if the guide is of the level above */
    const UjField *then;  /* for a chain: what follows the guide */
    const UjField *hints;
    const UjField *result;
    UjVector common; /* the picture's prevailing motion */
    bool given;      /* no search */
    bool wide;       /* more neighbours, and a walk */
} UjPass;

/* One thread's memory for rows of so many cells. Failure shows in host->out_of_memory. */
struct UjSearch *uj_alloc_search(UjHost *host, int cells);

/* Tries other vectors for the cells of a row whose sums in the scratch show a poor match, and
 * measures those again that get a better one. */
typedef void UjSearchFn(const UjPass *pass, const UjMotionScratch *scratch, int16_t *vx,
                        int16_t *vy, const int16_t *noise, int row);

UjSearchFn *uj_search_kernel(UjIsa isa);
UJ_VEC_DECLARE(uj_search_kernel_init, UjSearchFn *);

UJ_INLINE int uj_distance(UjVector a, UjVector b)
{
    return abs(a.x - b.x) + abs(a.y - b.y);
}

#endif
