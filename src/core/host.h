/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A filter's memory and threads, both from the host's callbacks. */

#ifndef UNJAG_CORE_HOST_H
#define UNJAG_CORE_HOST_H

#include "core/common.h"
#include "core/cpu.h"

typedef struct UjHost {
    UnjagHost callbacks;
    int threads;
    UjIsa isa;
    struct UjPool *pool; /* the worker pool, during uj_with_pool() */
    void *blocks;        /* everything allocated so far, as a list */
    bool out_of_memory;  /* stays set, so a run of allocations needs one check at its end */
} UjHost;

int uj_host_init(UjHost *host, const UnjagHost *callbacks);

/* Zeroed, aligned for any vector, and owned by the host until uj_host_free(). */
void *uj_alloc(UjHost *host, size_t count, size_t size);

/* Frees every block. The UjHost may live in one of them. */
void uj_host_free(UjHost *host);

/* `thread` is below host->threads and selects scratch memory. */
typedef void UjBandFn(void *arg, int thread, int y0, int y1);

/* Covers rows 0 to height with bands that start at multiples of granule. Which thread gets which
 * rows varies from run to run. */
void uj_run_bands(const UjHost *host, int height, int granule, UjBandFn *fn, void *arg);

/* Calls fn(arg) while the other threads stand by for the bands that it runs. Waking a thread can
 * take longer than a small pass does, so a series of passes wakes them once. fn must not run
 * another filter. */
void uj_with_pool(UjHost *host, void (*fn)(void *arg), void *arg);

#endif
