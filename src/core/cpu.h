/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The choice of instruction set. */

#ifndef UNJAG_CORE_CPU_H
#define UNJAG_CORE_CPU_H

#include <stdbool.h>

#include "unjag.h"

typedef enum UjIsa {
    UJ_ISA_C,
    UJ_ISA_AVX2,
    UJ_ISA_AVX512,
    UJ_ISA_NEON,
    UJ_NB_ISAS,
} UjIsa;

/* The best one that the machine has, short of those in the UNJAG_CPU_ flags. */
UjIsa uj_best_isa(unsigned disable);

/* Whether AVX-512 comes with its products of bytes, which only the network has a use for. */
bool uj_has_vnni(unsigned disable);

const char *uj_isa_name(UjIsa isa);

/* A table of kernels starts as C. Its *_vec.c file defines UJ_VEC(name), once for each instruction
 * set that it is compiled for, and UJ_VEC_CALL lets the chosen one override the table. */
#if defined(__x86_64__)
#define UJ_VEC_DECLARE(name, table)                                                                \
    void name##_avx2(table *);                                                                     \
    void name##_avx512(table *)
#define UJ_VEC_CALL(name, table, isa)                                                              \
    ((isa) == UJ_ISA_AVX512 ? name##_avx512(table)                                                 \
     : (isa) == UJ_ISA_AVX2 ? name##_avx2(table)                                                   \
                            : (void)0)
#elif defined(__aarch64__)
#define UJ_VEC_DECLARE(name, table)   void name##_neon(table *)
#define UJ_VEC_CALL(name, table, isa) ((isa) == UJ_ISA_NEON ? name##_neon(table) : (void)0)
#else
#define UJ_VEC_DECLARE(name, table)   struct name##_is_c_only
#define UJ_VEC_CALL(name, table, isa) ((void)(isa))
#endif

#endif
