/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/host.h"

#include <errno.h>
#include <stdatomic.h>
#include <string.h>

#define ALIGNMENT 64

const char *unjag_version(void)
{
    return UNJAG_VERSION;
}

int uj_host_init(UjHost *host, const UnjagHost *lent)
{
    *host = (UjHost){.lent = lent ? *lent : (UnjagHost){0}};
    lent = &host->lent;
    if (lent->threads < 0 || !lent->alloc != !lent->free)
        return -EINVAL;
    host->threads = lent->execute ? uj_clip(lent->threads, 1, UNJAG_MAX_THREADS) : 1;
    host->isa = uj_best_isa(lent->cpu_disable);
    return 0;
}

void *uj_alloc(UjHost *host, size_t count, size_t size)
{
    const size_t overhead = sizeof(void *) + ALIGNMENT - 1;
    void **block = NULL;

    if (!host->out_of_memory && count <= (SIZE_MAX - overhead) / size) {
        const size_t total = count * size + overhead;

        block = host->lent.alloc ? host->lent.alloc(host->lent.opaque, total) : malloc(total);
    }
    if (!block) {
        host->out_of_memory = true;
        return NULL;
    }
    *block = host->blocks;
    host->blocks = block;

    uint8_t *data = (uint8_t *)(block + 1);

    return memset(data + (-(uintptr_t)data & (ALIGNMENT - 1)), 0, count * size);
}

void uj_host_free(UjHost *host)
{
    const UnjagHost lent = host->lent;

    for (void **block = host->blocks, **next; block; block = next) {
        next = *block;
        if (lent.free)
            lent.free(lent.opaque, block);
        else
            free(block);
    }
}

typedef struct Bands {
    UjBandFn *fn;
    void *arg;
    int height, granule, threads;
    atomic_int next;
} Bands;

/* The work is uneven, a sky over foliage, and threads wake at different times, so each takes a
 * share of what is left: long bands first, for few seams, and short ones to finish together. */
static void take_bands(void *arg, int thread)
{
    Bands *bands = arg;
    int y0 = atomic_load(&bands->next);

    while (y0 < bands->height) {
        const int granules = (bands->height - y0) / (2 * bands->threads * bands->granule);
        const int y1 = uj_min(y0 + uj_max(granules, 1) * bands->granule, bands->height);

        if (atomic_compare_exchange_weak(&bands->next, &y0, y1)) {
            bands->fn(bands->arg, thread, y0, y1);
            y0 = y1;
        }
    }
}

void uj_run_bands(const UjHost *host, int height, int granule, UjBandFn *fn, void *arg)
{
    const int threads = uj_min(host->threads, (height + granule - 1) / granule);
    Bands bands = {fn, arg, height, granule, threads, 0};

    if (threads > 1)
        host->lent.execute(host->lent.opaque, take_bands, &bands, threads);
    else
        fn(arg, 0, 0, height);
}
