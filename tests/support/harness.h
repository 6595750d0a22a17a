/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the C test programs share: named tests that register themselves, checks, seeded random
 * numbers, and memory that lasts as long as a test. */

#ifndef UNJAG_TESTS_HARNESS_H
#define UNJAG_TESTS_HARNESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Test {
    const char *file, *name;
    void (*run)(void);
    char id[128]; /* "name" in x.c is "x.name" */
    struct Test *next;
} Test;

/* Starts a test's body, at the start of a line. The name states the behaviour. */
#define TEST(title)                                                                                \
    static void test_##title(void);                                                                \
    __attribute__((constructor)) static void register_##title(void)                                \
    {                                                                                              \
        static Test test = {.file = __FILE__, .name = #title, .run = test_##title};                \
        test_register(&test);                                                                      \
    }                                                                                              \
    static void test_##title(void)

/* A failed check ends the test, so use these on its own thread only. */
#define FAIL(...)        test_fail(__FILE__, __LINE__, __VA_ARGS__)
#define CHECK(condition) ((condition) ? (void)0 : FAIL("%s", #condition))
#define CHECK_EQ(a, b)   test_near(__FILE__, __LINE__, #a, (double)(a), (double)(b), 0)
#define CHECK_NEAR(a, b, tolerance)                                                                \
    test_near(__FILE__, __LINE__, #a, (double)(a), (double)(b), tolerance)

/* Names the case in hand, which a failure or a crash then prints. */
__attribute__((format(printf, 1, 2))) void test_case(const char *format, ...);

/* The sequence depends only on --seed and the test's name. */
uint32_t test_random(void);
int test_range(int low, int high); /* both included */

/* Zeroed, aligned for any vector, and freed when the test ends. */
void *test_alloc(size_t size);

typedef enum Guard {
    GUARD_AFTER,  /* the byte after each row is unmapped */
    GUARD_BEFORE, /* the byte before each row is */
} Guard;

/* The first of `rows` zeroed rows of `size` bytes, *stride apart. Freed when the test ends. */
uint8_t *test_guarded(size_t size, int rows, Guard guard, ptrdiff_t *stride);

/* Frees what the two above have given so far, for a test with many cases. */
void test_free_all(void);

/* ---- For each program's main() and the macros ---- */

typedef struct Tally {
    int passed, failed, skipped;
} Tally;

/* Takes --list, --seed=N and names such as "rows" and "rows.import"; other options are the
 * caller's, listed in `options`, which ends in null. Calls each() for the tests named, or all, and
 * returns the exit status. */
int test_main(int argc, char **argv, const char *const *options,
              void (*each)(const Test *test, Tally *tally));

/* Runs body() with the test's seed, prints the outcome under `label` and counts it. */
void test_run(const Test *test, const char *label, void (*body)(void), Tally *tally);

void test_register(Test *test);
__attribute__((noreturn, format(printf, 3, 4))) void test_fail(const char *file, int line,
                                                               const char *format, ...);
void test_near(const char *file, int line, const char *what, double value, double expected,
               double tolerance);

#endif
