/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/cpu.h"

UjIsa uj_best_isa(unsigned disable)
{
#if defined(__x86_64__)
    /* These also check that the system saves the registers. LZCNT is on every CPU with BMI2. */
    if (disable & UNJAG_CPU_AVX2 || !__builtin_cpu_supports("avx2") ||
        !__builtin_cpu_supports("bmi") || !__builtin_cpu_supports("bmi2"))
        return UJ_ISA_C;
    if (disable & UNJAG_CPU_AVX512 || !__builtin_cpu_supports("avx512f") ||
        !__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512dq") ||
        !__builtin_cpu_supports("avx512vl"))
        return UJ_ISA_AVX2;
    return UJ_ISA_AVX512;
#elif defined(__aarch64__)
    return disable & UNJAG_CPU_NEON ? UJ_ISA_C : UJ_ISA_NEON;
#else
    (void)disable;
    return UJ_ISA_C;
#endif
}

bool uj_has_vnni(unsigned disable)
{
#if defined(__x86_64__)
    return !(disable & UNJAG_CPU_VNNI) && __builtin_cpu_supports("avx512vnni");
#else
    (void)disable;
    return false;
#endif
}

const char *uj_isa_name(UjIsa isa)
{
    static const char *const names[UJ_NB_ISAS] = {"c", "avx2", "avx512", "neon"};

    return names[isa];
}

const char *unjag_instruction_set(const UnjagHost *host)
{
    return uj_isa_name(uj_best_isa(host ? host->cpu_disable : 0));
}
