/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "core/host.h"
#include "lib.h"

static UnjagHost checked(UnjagHost host, UjIsa expected)
{
    UjHost opened;

    CHECK_EQ(uj_host_init(&opened, &host), 0);
    if (opened.isa != expected)
        FAIL("the library takes %s, not %s", uj_isa_name(opened.isa), uj_isa_name(expected));
    return host;
}

UnjagHost host_with_vectors(UnjagHost host, bool avx512)
{
    host.cpu_disable = avx512 ? 0 : UNJAG_CPU_AVX512;
#if defined(__x86_64__)
    if (avx512 && __builtin_cpu_supports("avx512bw"))
        return checked(host, UJ_ISA_AVX512);
    return checked(host, __builtin_cpu_supports("avx2") ? UJ_ISA_AVX2 : UJ_ISA_C);
#elif defined(__aarch64__)
    return checked(host, UJ_ISA_NEON);
#else
    return checked(host, UJ_ISA_C);
#endif
}

UnjagHost host_plain_c(void)
{
    return checked((UnjagHost){.cpu_disable = ~0U}, UJ_ISA_C);
}

typedef struct Worker {
    pthread_t thread;
    UnjagJob *job;
    void *arg;
    int index;
} Worker;

static void *work(void *arg)
{
    const Worker *worker = arg;

    worker->job(worker->arg, worker->index);
    return NULL;
}

static void execute(void *opaque, UnjagJob *job, void *arg, int count)
{
    Worker workers[UNJAG_MAX_THREADS];

    (void)opaque;
    CHECK(count <= UNJAG_MAX_THREADS);
    for (int i = 0; i < count; i++) {
        workers[i] = (Worker){.job = job, .arg = arg, .index = i};
        if (pthread_create(&workers[i].thread, NULL, work, &workers[i]))
            abort();
    }
    for (int i = 0; i < count; i++)
        pthread_join(workers[i].thread, NULL);
}

UnjagHost host_threaded(int threads)
{
    return (UnjagHost){.execute = execute, .threads = threads};
}

static void keep_message(void *opaque, const char *message)
{
    snprintf(opaque, LOG_SIZE, "%s", message);
}

UnjagHost host_logged(char *message)
{
    message[0] = 0;
    return (UnjagHost){.opaque = message, .log = keep_message};
}

static void *counted_alloc(void *opaque, size_t size)
{
    Allocator *allocator = opaque;
    void *block = ++allocator->calls == allocator->fail_at ? NULL : malloc(size);

    if (!block)
        return NULL;
    allocator->live++;
    allocator->bytes += size;
    return memset(block, 0xa5, size);
}

static void counted_free(void *opaque, void *block)
{
    Allocator *allocator = opaque;

    allocator->live -= block != NULL;
    free(block);
}

UnjagHost host_counted(Allocator *allocator)
{
    return (UnjagHost){.opaque = allocator, .alloc = counted_alloc, .free = counted_free};
}
