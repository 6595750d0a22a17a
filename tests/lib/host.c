/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Memory and threads from the host's callbacks. */

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

#include "core/host.h"
#include "lib.h"

#define HEIGHT 1083

static void count_rows(void *arg, int thread, int y0, int y1)
{
    atomic_int *visits = arg;

    /* A band that breaks a promise spoils the count. */
    for (int y = y0; y < y1; y++)
        visits[y] += y0 % 16 == 0 && thread < 7 ? 1 : 100;
}

TEST(bands_cover_each_row_once)
{
    for (int threads = 1; threads <= 7; threads++) {
        const UnjagHost callbacks = host_threaded(threads);
        const int height = threads & 1 ? HEIGHT : test_range(1, 40);
        atomic_int *visits = test_alloc(HEIGHT * sizeof(*visits));
        UjHost host;

        CHECK_EQ(uj_host_init(&host, &callbacks), 0);
        uj_run_bands(&host, height, 16, count_rows, visits);
        for (int y = 0; y < HEIGHT; y++)
            CHECK_EQ(visits[y], y < height);
    }
}

#define PASSES 50

typedef struct Series {
    UjHost host;
    atomic_int *visits;
    int unfinished; /* rows that a pass had not covered when it returned */
} Series;

static void run_series(void *arg)
{
    Series *s = arg;

    for (int pass = 1; pass <= PASSES; pass++) {
        uj_run_bands(&s->host, HEIGHT, 16, count_rows, s->visits);
        for (int y = 0; y < HEIGHT; y++)
            s->unfinished += s->visits[y] != pass;
    }
}

static void execute_backwards(void *opaque, UnjagJob *job, void *arg, int count)
{
    (void)opaque;
    while (count--)
        job(arg, count);
}

TEST(a_worker_pool_finishes_each_pass_before_the_next_even_if_its_jobs_run_in_turn)
{
    for (int threads = 1; threads <= 7; threads++) {
        UnjagHost callbacks = host_threaded(threads);
        Series s = {.visits = test_alloc(HEIGHT * sizeof(atomic_int))};

        callbacks.execute = threads == 3 ? execute_backwards : callbacks.execute;
        CHECK_EQ(uj_host_init(&s.host, &callbacks), 0);
        uj_with_pool(&s.host, run_series, &s);
        CHECK_EQ(s.unfinished, 0);
        CHECK_EQ(s.visits[HEIGHT - 1], PASSES);
    }
}

TEST(memory_is_zeroed_aligned_and_given_back)
{
    Allocator allocator = {.fail_at = 10};
    const UnjagHost callbacks = host_counted(&allocator);
    UjHost host;

    CHECK_EQ(uj_host_init(&host, &callbacks), 0);
    for (int size = 1; size < allocator.fail_at; size++) {
        const uint8_t *data = uj_alloc(&host, size, 1);

        CHECK(data && (uintptr_t)data % 64 == 0 && !data[0] && !data[size - 1]);
    }
    CHECK(!host.out_of_memory);
    CHECK(!uj_alloc(&host, 1, 1) && host.out_of_memory);
    uj_host_free(&host);
    CHECK_EQ(allocator.live, 0);
}

TEST(size_that_overflows_is_out_of_memory)
{
    UjHost host;

    CHECK_EQ(uj_host_init(&host, NULL), 0);
    CHECK(!uj_alloc(&host, SIZE_MAX / 2 + 1, 2) && host.out_of_memory);
}

TEST(half_an_allocator_is_refused)
{
    UnjagHost callbacks = host_counted(NULL);
    UjHost host;

    callbacks.free = NULL;
    CHECK_EQ(uj_host_init(&host, &callbacks), -EINVAL);
}

TEST(the_version_reads_the_same_as_text_and_as_numbers)
{
    char text[32];

    snprintf(text, sizeof(text), "%d.%d.%d", UNJAG_VERSION_INT >> 16, UNJAG_VERSION_INT >> 8 & 255,
             UNJAG_VERSION_INT & 255);
    CHECK(!strcmp(text, unjag_version()));
}
