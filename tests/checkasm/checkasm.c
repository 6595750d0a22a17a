/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "checkasm.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#define MAX_KERNELS 256
#define BATCHES     40
#define BATCH_NS    50000

static const struct {
    UjIsa isa;
    unsigned disable; /* whatever would be preferred to it */
} vector_isas[] = {
#if defined(__aarch64__)
    {UJ_ISA_NEON, 0},
#else
    {UJ_ISA_AVX2, UNJAG_CPU_AVX512},
    {UJ_ISA_AVX512, 0},
#endif
};

static bool benchmarking;

/* The test in hand, over all its runs. */
static struct Current {
    const Test *test;
    UjIsa isa;
    bool chosen, compared;
    struct {
        void (*kernel)(void);
        UjIsa isa;
    } seen[MAX_KERNELS];
    int nb_seen;
    double c_times[MAX_KERNELS]; /* in the order of the test's BENCH() statements */
    int nb_timed;
} current;

UjIsa checkasm_isa(void)
{
    return current.isa;
}

void checkasm_chosen(const char *file, int line, void (*c)(void), void (*vector)(void))
{
    current.chosen = true;
    if (current.isa == UJ_ISA_C)
        return;
    if (vector == c)
        test_fail(file, line, "the C kernel was chosen");
    for (int i = 0; i < current.nb_seen; i++) {
        if (current.seen[i].kernel != vector)
            continue;
        if (current.seen[i].isa != current.isa)
            test_fail(file, line, "the %s kernel was chosen", uj_isa_name(current.seen[i].isa));
        return;
    }
    CHECK(current.nb_seen < MAX_KERNELS);
    current.seen[current.nb_seen].kernel = vector;
    current.seen[current.nb_seen++].isa = current.isa;
}

static long long element(const void *array, size_t i, size_t size)
{
    return size == 2   ? ((const int16_t *)array)[i]
           : size == 4 ? ((const int32_t *)array)[i]
           : size == 8 ? ((const int64_t *)array)[i]
                       : ((const uint8_t *)array)[i];
}

void checkasm_same(const char *file, int line, const char *what, const void *c, const void *vector,
                   size_t count, size_t size)
{
    current.compared |= count > 0;
    if (!memcmp(c, vector, count * size))
        return;
    if (size != 2 && size != 4 && size != 8)
        size = 1;
    for (size_t i = 0;; i++)
        if (element(c, i, size) != element(vector, i, size))
            test_fail(file, line, "(%s)[%zu] is %lld, and %lld in C", what, i,
                      element(vector, i, size), element(c, i, size));
}

static double now(void)
{
    struct timespec t;

    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec * 1e9 + (double)t.tv_nsec;
}

/* Ends one batch and gives the length of the next, or 0 after the last. The fastest batch counts,
 * since the others were interrupted. */
int checkasm_bench(const char *label, int pixels)
{
    static int calls, batches;
    static double start, best;
    const double elapsed = now() - start;

    if (!benchmarking)
        return 0;
    if (!calls) {
        calls = 1;
        batches = 0;
        best = INFINITY;
    } else if (elapsed < BATCH_NS) {
        calls *= 2;
    } else {
        best = fmin(best, elapsed / calls);
        batches++;
    }
    if (batches < BATCHES) {
        start = now();
        return calls;
    }

    double *c_time = &current.c_times[current.nb_timed++ % MAX_KERNELS];

    if (current.isa == UJ_ISA_C)
        *c_time = best;
    printf("     %-28s %-12s %-6s %9.1f ps/pixel %6.1fx\n", current.test->id, label,
           uj_isa_name(current.isa), 1000 * best / pixels, *c_time / best);
    return calls = 0;
}

static void run_and_audit(void)
{
    current.chosen = current.compared = false;
    current.nb_timed = 0;
    current.test->run();
    if (!current.chosen || !current.compared)
        FAIL("the test must use both CHECK_CHOSEN and CHECK_SAME");
}

static void run_with(UjIsa isa, bool available, Tally *tally)
{
    char label[sizeof(current.test->id) + 16];

    snprintf(label, sizeof(label), "%s %s", current.test->id, uj_isa_name(isa));
    current.isa = isa;
    if (available) {
        test_run(current.test, label, run_and_audit, tally);
    } else {
        printf("skip %s: not on this machine\n", label);
        tally->skipped++;
    }
}

static void run_each_isa(const Test *test, Tally *tally)
{
    current = (struct Current){.test = test};
    if (benchmarking)
        run_with(UJ_ISA_C, true, tally);
    for (int i = 0; i < UJ_COUNT(vector_isas); i++)
        run_with(vector_isas[i].isa, uj_best_isa(vector_isas[i].disable) == vector_isas[i].isa,
                 tally);
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        benchmarking |= !strcmp(argv[i], "--bench");
    return test_main(argc, argv, (const char *const[]){"--bench", NULL}, run_each_isa);
}
