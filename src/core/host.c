/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/host.h"

#include <errno.h>
#include <sched.h>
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

/* The rows are cut into a region for each thread. */
typedef struct Bands {
    UjBandFn *fn;
    void *arg;
    int height, granule, regions;
    atomic_int next[UNJAG_MAX_THREADS];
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

/* The first job to start leads. It waits only for bands that another has begun, so the host may
 * still run the jobs one after another. */
typedef struct UjCrew {
    void (*fn)(void *arg);
    void *arg;
    int leader;
    atomic_bool is_led, is_done;
    _Atomic(Bands *) bands;
    atomic_int helping;
} UjCrew;

static void join_crew(void *arg, int thread)
{
    UjCrew *crew = arg;

    if (!atomic_exchange(&crew->is_led, true)) {
        crew->leader = thread;
        crew->fn(crew->arg);
        atomic_store(&crew->is_done, true);
    }
    while (!atomic_load(&crew->is_done)) {
        if (atomic_load(&crew->bands)) {
            /* The bands stay valid only for those who are counted before they look. */
            atomic_fetch_add(&crew->helping, 1);

            Bands *bands = atomic_load(&crew->bands);

            if (bands)
                take_bands(bands, thread);
            atomic_fetch_sub(&crew->helping, 1);
        }
        sched_yield();
    }
}

static void share_bands(UjCrew *crew, Bands *bands)
{
    atomic_store(&crew->bands, bands);
    take_bands(bands, crew->leader);
    atomic_store(&crew->bands, NULL);
    while (atomic_load(&crew->helping))
        sched_yield();
}

void uj_with_crew(UjHost *host, void (*fn)(void *arg), void *arg)
{
    UjCrew crew = {.fn = fn, .arg = arg};

    if (host->threads == 1) {
        fn(arg);
        return;
    }
    host->crew = &crew;
    host->lent.execute(host->lent.opaque, join_crew, &crew, host->threads);
    host->crew = NULL;
}

void uj_run_bands(const UjHost *host, int height, int granule, UjBandFn *fn, void *arg)
{
    const int threads = uj_min(host->threads, (height + granule - 1) / granule);
    Bands bands = {.fn = fn, .arg = arg, .height = height, .granule = granule, .regions = threads};

    for (int i = 0; i < threads; i++)
        atomic_init(&bands.next[i], region_start(&bands, i));
    if (threads <= 1)
        fn(arg, 0, 0, height);
    else if (host->crew)
        share_bands(host->crew, &bands);
    else
        host->lent.execute(host->lent.opaque, take_bands, &bands, threads);
}
