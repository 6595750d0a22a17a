/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"
#include "motion/search.h"

void UJ_VEC(uj_search_kernel_init)(UjSearchFn **fn)
{
    *fn = search_row;
}
