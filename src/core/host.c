/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/host.h"

#include <sched.h>
#include <stdatomic.h>
#include <string.h>

#include "core/check.h"

#define ALIGNMENT 64

const char *unjag_version(void)
{
    return UNJAG_VERSION;
}

int uj_host_init(UjHost *host, const UnjagHost *callbacks)
{
    *host = (UjHost){.callbacks = callbacks ? *callbacks : (UnjagHost){0}};
    callbacks = &host->callbacks;
    if (callbacks->threads < 0)
        return uj_refuse(callbacks, "The host has %d threads.", callbacks->threads);
    if (!callbacks->alloc != !callbacks->free)
        return uj_refuse(callbacks, "The host must give both alloc and free, or neither.");
    host->threads = callbacks->execute ? uj_clip(callbacks->threads, 1, UNJAG_MAX_THREADS) : 1;
    host->isa = uj_best_isa(callbacks->cpu_disable);
    return 0;
}

void *uj_alloc(UjHost *host, size_t count, size_t size)
{
    const size_t overhead = sizeof(void *) + ALIGNMENT - 1;
    void **block = NULL;

    if (!host->out_of_memory && count <= (SIZE_MAX - overhead) / size) {
        const size_t total = count * size + overhead;

        block = host->callbacks.alloc ? host->callbacks.alloc(host->callbacks.opaque, total)
                                      : malloc(total);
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
    const UnjagHost callbacks = host->callbacks;

    for (void **block = host->blocks, **next; block; block = next) {
        next = *block;
        if (callbacks.free)
            callbacks.free(callbacks.opaque, block);
        else
            free(block);
    }
}

/* The rows are cut into a region for each thread. */
typedef struct Bands {
    UjBandFn *fn;
    void *arg;
    int height, granule, regions;
    atomic_int *next; /* each region's first row that no thread has taken */
} Bands;

static int region_start(const Bands *bands, int region)
{
    const int granules = (bands->height + bands->granule - 1) / bands->granule;

    return uj_min(granules * region / bands->regions * bands->granule, bands->height);
}

/* A thread starts in its own region, whose rows its cache may hold from the pass before, and then
 * helps in the others, since a sky is less work than foliage. It takes half of what is left there:
 * long bands first, for few seams, and short ones to finish together. */
static void take_bands(void *arg, int thread)
{
    Bands *bands = arg;

    for (int i = 0; i < bands->regions; i++) {
        const int region = (thread + i) % bands->regions, end = region_start(bands, region + 1);
        int y0 = atomic_load(&bands->next[region]);

        while (y0 < end) {
            const int granules = uj_max((end - y0) / (2 * bands->granule), 1);
            const int y1 = uj_min(y0 + granules * bands->granule, end);

            if (atomic_compare_exchange_weak(&bands->next[region], &y0, y1)) {
                bands->fn(bands->arg, thread, y0, y1);
                y0 = y1;
            }
        }
    }
}

/* The first job to start is the leader, and runs fn. It waits only for bands that another has
 * begun, so the host may still run the jobs one after another. */
typedef struct UjPool {
    void (*fn)(void *arg);
    void *arg;
    int leader;
    atomic_bool is_led, is_done;
    _Atomic(Bands *) bands;
    atomic_int helping;
} UjPool;

static void join_pool(void *arg, int thread)
{
    UjPool *pool = arg;

    if (!atomic_exchange(&pool->is_led, true)) {
        pool->leader = thread;
        pool->fn(pool->arg);
        atomic_store(&pool->is_done, true);
    }
    while (!atomic_load(&pool->is_done)) {
        if (atomic_load(&pool->bands)) {
            /* Count first and then load: the leader keeps the bands alive while any are counted. */
            atomic_fetch_add(&pool->helping, 1);

            Bands *bands = atomic_load(&pool->bands);

            if (bands)
                take_bands(bands, thread);
            atomic_fetch_sub(&pool->helping, 1);
        }
        sched_yield();
    }
}

static void share_bands(UjPool *pool, Bands *bands)
{
    atomic_store(&pool->bands, bands);
    take_bands(bands, pool->leader);
    atomic_store(&pool->bands, NULL);
    while (atomic_load(&pool->helping))
        sched_yield();
}

void uj_with_pool(UjHost *host, void (*fn)(void *arg), void *arg)
{
    UjPool pool = {.fn = fn, .arg = arg};

    if (host->threads == 1) {
        fn(arg);
        return;
    }
    host->pool = &pool;
    host->callbacks.execute(host->callbacks.opaque, join_pool, &pool, host->threads);
    host->pool = NULL;
}

void uj_run_bands(const UjHost *host, int height, int granule, UjBandFn *fn, void *arg)
{
    const int threads = uj_min(host->threads, (height + granule - 1) / granule);
    atomic_int next[UNJAG_MAX_THREADS];
    Bands bands = {fn, arg, height, granule, threads, next};

    for (int i = 0; i < threads; i++)
        atomic_init(&next[i], region_start(&bands, i));
    if (threads <= 1)
        fn(arg, 0, 0, height);
    else if (host->pool)
        share_bands(host->pool, &bands);
    else
        host->callbacks.execute(host->callbacks.opaque, take_bands, &bands, threads);
}
