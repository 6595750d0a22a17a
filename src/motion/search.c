/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/search.h"

static Vectors alloc_vectors(UjHost *host, int cells)
{
    return (Vectors){uj_alloc_row(host, cells), uj_alloc_row(host, cells)};
}

static int32_t *alloc_costs(UjHost *host, int cells)
{
    return uj_alloc(host, uj_row_length(cells), sizeof(int32_t));
}

Search *uj_alloc_search(UjHost *host, int cells)
{
    Search *s = uj_alloc(host, 1, sizeof(*s));

    if (s)
        *s = (Search){.column = uj_alloc_row(host, cells),
                      .cost = alloc_costs(host, cells),
                      .penalty = alloc_costs(host, cells),
                      .start = alloc_vectors(host, cells),
                      .best = alloc_vectors(host, cells),
                      .last = alloc_vectors(host, cells),
                      .came = alloc_vectors(host, cells),
                      .next = alloc_vectors(host, cells),
                      .wanted = uj_alloc_row(host, cells),
                      .next_penalty = alloc_costs(host, cells),
                      .next_mismatch = alloc_costs(host, cells),
                      .changed = uj_alloc_row(host, cells)};
    return s;
}

UjSearchFn *uj_search_kernel(UjIsa isa)
{
    UjSearchFn *search = search_row;

    UJ_VEC_CALL(uj_search_kernel_init, &search, isa);
    return search;
}
