/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Vector kernels against their C versions. A TEST() here runs once for each instruction set that
 * the machine has, with the same random numbers, and fails unless it has used both CHECK_CHOSEN()
 * and CHECK_SAME(). rows.c is the model. */

#ifndef UNJAG_TESTS_CHECKASM_H
#define UNJAG_TESTS_CHECKASM_H

#include "../support/harness.h"
#include "core/rows.h"

/* The one under test. With --bench there is a run for UJ_ISA_C too. */
UjIsa checkasm_isa(void);

/* Fails if the kernel is the C one, or the one that another instruction set was given. */
#define CHECK_CHOSEN(c, vector)                                                                    \
    checkasm_chosen(__FILE__, __LINE__, (void (*)(void))(c), (void (*)(void))(vector))

/* Compares `count` elements and names the first that differs. */
#define CHECK_SAME(c, vector, count)                                                               \
    checkasm_same(__FILE__, __LINE__, #vector, c, vector, count, sizeof(*(c)))

/* With --bench, times a statement that works on so many pixels; without, does nothing. */
#define BENCH(label, pixels, ...)                                                                  \
    do {                                                                                           \
        for (int calls_; (calls_ = checkasm_bench(label, pixels));)                                \
            while (calls_--) {                                                                     \
                __VA_ARGS__;                                                                       \
                __asm__ volatile("" ::: "memory");                                                 \
            }                                                                                      \
    } while (0)

#define BENCH_WIDTH 1920

/* Values from low to high. Each call picks one texture: noise, the two extremes, flat runs that
 * meet in steps, faint noise, or a constant. */
void fill_values(int16_t *values, int count, int low, int high);

/* A working row as uj_alloc_row() gives, margins included: zero, and from fill_values(). */
int16_t *blank_row(int width);
int16_t *random_row(int width, int low, int high);

/* A host's row against a guard page. A few samples may have more bits than `depth`. */
uint8_t *random_samples(int width, int depth, Guard guard);

/* Any that the depth allows, and a host's row in it. */
UjStorage random_storage(int depth);
uint8_t *random_stored(int width, UjStorage storage, Guard guard);

/* Some of a row's spans, of either width; all of its blocks; and all of its narrow spans. */
UjSpans random_spans(int width);
UjSpans all_spans(int width);
UjSpans all_narrow_spans(int width);

/* Some of the narrow spans of rows that lie uj_row_length() apart. */
UjSpans random_strip_spans(int width, int height);

void checkasm_chosen(const char *file, int line, void (*c)(void), void (*vector)(void));
void checkasm_same(const char *file, int line, const char *what, const void *c, const void *vector,
                   size_t count, size_t size);
int checkasm_bench(const char *label, int pixels);

#endif
