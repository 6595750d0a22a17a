/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "harness.h"

#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct Block {
    void *data;
    size_t mapped; /* 0 for one from the heap */
    struct Block *next;
} Block;

static Test *tests;
static Block *blocks;
static jmp_buf failure;
static const char *running = "";
static char current_case[256];
static uint64_t seed = 1, state;

void test_register(Test *test)
{
    const char *slash = strrchr(test->file, '/'), *stem = slash ? slash + 1 : test->file;
    Test **link = &tests;

    snprintf(test->id, sizeof(test->id), "%.*s.%s", (int)strcspn(stem, "."), stem, test->name);
    while (*link && strcmp((*link)->id, test->id) < 0)
        link = &(*link)->next;
    test->next = *link;
    *link = test;
}

void test_case(const char *format, ...)
{
    va_list args;

    va_start(args, format);
    vsnprintf(current_case, sizeof(current_case), format, args);
    va_end(args);
}

void test_fail(const char *file, int line, const char *format, ...)
{
    va_list args;

    printf("FAIL %s: %s:%d: ", running, file, line);
    va_start(args, format);
    vprintf(format, args);
    va_end(args);
    printf(" (%s%sseed %llu)\n", current_case, *current_case ? ", " : "", (unsigned long long)seed);
    longjmp(failure, 1);
}

void test_near(const char *file, int line, const char *what, double value, double expected,
               double tolerance)
{
    if (!(fabs(value - expected) <= tolerance))
        test_fail(file, line, "%s is %.10g, not %.10g within %g", what, value, expected, tolerance);
}

/* Knuth's 64-bit linear congruence; only its high half is random enough. */
uint32_t test_random(void)
{
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (uint32_t)(state >> 32);
}

int test_range(int low, int high)
{
    return (int)(low + (int64_t)(test_random() * (uint64_t)((int64_t)high - low + 1) >> 32));
}

static void *own(void *data, size_t mapped)
{
    Block *block = malloc(sizeof(*block));

    if (!block)
        abort();
    *block = (Block){data, mapped, blocks};
    blocks = block;
    return data;
}

void *test_alloc(size_t size)
{
    void *data = NULL;

    CHECK(!posix_memalign(&data, 64, size));
    return memset(own(data, 0), 0, size);
}

uint8_t *test_guarded(size_t size, int rows, Guard guard, ptrdiff_t *stride)
{
    const size_t page = sysconf(_SC_PAGESIZE), open = (size + page - 1) / page * page;
    const size_t pitch = open + page, total = page + rows * pitch;
    uint8_t *map = mmap(NULL, total, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    CHECK(map != MAP_FAILED);
    own(map, total);
    for (int y = 0; y < rows; y++)
        CHECK(!mprotect(map + page + y * pitch, open, PROT_READ | PROT_WRITE));
    if (stride)
        *stride = (ptrdiff_t)pitch;
    return map + page + (guard == GUARD_AFTER ? open - size : 0);
}

void test_free_all(void)
{
    for (Block *next; blocks; blocks = next) {
        next = blocks->next;
        if (blocks->mapped)
            munmap(blocks->data, blocks->mapped);
        else
            free(blocks->data);
        free(blocks);
    }
}

void test_run(const Test *test, const char *label, void (*body)(void), Tally *tally)
{
    running = label;
    *current_case = 0;
    state = seed;
    for (const char *c = test->id; *c; c++)
        state = state * 131 + *c;
    if (setjmp(failure)) {
        tally->failed++;
    } else {
        body();
        printf("ok   %s\n", label);
        tally->passed++;
    }
    test_free_all();
    running = "";
}

static struct sigaction next_handler;

/* Returning faults again, into the sanitizer's handler or the system's. */
static void report_crash(int number)
{
    const char *const parts[] = {"FAIL ", running, ": bad memory access (", current_case, ")\n"};

    for (size_t i = 0; i < sizeof(parts) / sizeof(*parts); i++)
        if (write(STDOUT_FILENO, parts[i], strlen(parts[i])) < 0)
            break;
    sigaction(number, &next_handler, NULL);
}

static bool is_named(const Test *test, const char *name)
{
    const size_t length = strlen(name);

    return !strncmp(test->id, name, length) && (!test->id[length] || test->id[length] == '.');
}

static bool is_wanted(const Test *test, int argc, char **argv)
{
    bool any_name = false;

    for (int i = 1; i < argc; i++) {
        if (is_named(test, argv[i]))
            return true;
        any_name |= argv[i][0] != '-';
    }
    return !any_name;
}

static bool is_known(const char *arg, const char *const *options)
{
    for (; options && *options; options++)
        if (!strcmp(arg, *options))
            return true;
    for (const Test *test = tests; test; test = test->next)
        if (is_named(test, arg))
            return true;
    return false;
}

int test_main(int argc, char **argv, const char *const *options,
              void (*each)(const Test *test, Tally *tally))
{
    Tally tally = {0};
    bool list = false;

    for (int i = 1; i < argc; i++) {
        if (!strcmp(argv[i], "--list")) {
            list = true;
        } else if (!strncmp(argv[i], "--seed=", 7)) {
            seed = strtoull(argv[i] + 7, NULL, 0);
        } else if (!is_known(argv[i], options)) {
            fprintf(stderr, "no test or option %s\nusage: %s [--list] [--seed=N]", argv[i], *argv);
            for (; options && *options; options++)
                fprintf(stderr, " [%s]", *options);
            fprintf(stderr, " [FILE[.TEST]...]\n");
            return 2;
        }
    }

    setvbuf(stdout, NULL, _IOLBF, 0);
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = report_crash}, &next_handler);
    for (const Test *test = tests; test; test = test->next) {
        if (!is_wanted(test, argc, argv))
            continue;
        if (list)
            puts(test->id);
        else
            each(test, &tally);
    }
    if (!list)
        printf("%d passed, %d failed, %d skipped\n", tally.passed, tally.failed, tally.skipped);
    return tally.failed > 0;
}
