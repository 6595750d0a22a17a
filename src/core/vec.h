/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The operations that vector kernels are written in. Only *_vec.c files include this; each is
 * compiled once per instruction set.
 *
 *   vec    VEC_LANES of int16_t. C's operators work on it, with scalars too.
 *   uvec   the same as uint16_t, for sums that wrap and for logical shifts.
 *   vecf   as many floats, in two registers and in an order of the instruction set's choosing.
 *   vmask  a truth value a lane.
 *
 *   v_load_u8, v_store_u8     bytes, widened, and narrowed with saturation
 *   v_store_ints(p, b, m, a)  eight int32_t: the eight bytes at b, times m plus a, where m is under
 * 128 v_min, v_max, v_abs       signed v_min_u, v_max_u          unsigned v_add_u, v_sub_u
 * unsigned, saturated v_mulhi_u                 the high half of the unsigned product v_avg,
 * v_scale, v_ratio   uj_avg(), uj_scale() and uj_ratio() v_add_pairs(a, b)         sums of
 * neighbouring lanes, a's and then b's v_narrow(a, b)            a and then b, each read as
 * int32_t, saturated v_unzip(a, b, odd)        the even or the odd lanes, a's and then b's
 *   v_twice(v, half)          each lane of the first or the second half, twice in a row
 *   v_lookup(table, i)        the bytes at indices 0 to 15 of a table
 *   v_gt, v_eq                comparisons
 *   v_select(m, a, b)         m ? a : b
 *   v_negate_if(m, a)         m ? -a : a
 *   v_times_sign(a, s)        s < 0 ? -a : a
 *   m_and, m_or, m_andnot     the last is a && !b
 *   m_any, m_bits             lane i is bit i
 *   m_bits32(masks)           the same for 32 lanes, from as many masks as that takes
 *   m_from_bits               ignores the bits beyond VEC_LANES
 *   f_from, f_round           from unsigned lanes; to the nearest int16_t, saturated
 *   f_add ... f_sqrt          IEEE 754, as C's */

#ifndef UNJAG_CORE_VEC_H
#define UNJAG_CORE_VEC_H

#include <string.h>

#include "core/common.h"

#if defined(__AVX512BW__)
#define UJ_VEC(name) name##_avx512
#define VEC_LANES    32
#elif defined(__AVX2__)
#define UJ_VEC(name) name##_avx2
#define VEC_LANES    16
#elif defined(__aarch64__)
#define UJ_VEC(name) name##_neon
#define VEC_LANES    8
#else
#error "compile this file with the flags of an instruction set"
#endif

typedef int16_t vec __attribute__((vector_size(2 * VEC_LANES)));
typedef uint16_t uvec __attribute__((vector_size(2 * VEC_LANES)));
typedef float vhalf __attribute__((vector_size(2 * VEC_LANES)));
typedef struct vecf {
    vhalf lo, hi;
} vecf;

#ifdef __aarch64__
#include "core/vec_neon.h"
#else
#include "core/vec_x86.h"
#endif

UJ_INLINE vec v_set(int value)
{
    return (vec){0} + (int16_t)value;
}

/* 0, 1, 2 ... */
UJ_INLINE vec v_ramp(void)
{
    vec v;

    for (int i = 0; i < VEC_LANES; i++)
        v[i] = (int16_t)i;
    return v;
}

/* Loads and stores need no alignment. */
UJ_INLINE vec v_load(const void *p)
{
    vec v;

    memcpy(&v, p, sizeof(v));
    return v;
}

/* Keeps a loaded value in a register. GCC would load it again for each use, and a load that
 * straddles two cache lines costs double. */
UJ_INLINE vec v_hold(vec v)
{
#ifdef __x86_64__
    __asm__("" : "+v"(v));
#endif
    return v;
}

UJ_INLINE void v_store(void *p, vec v)
{
    memcpy(p, &v, sizeof(v));
}

UJ_INLINE vec v_shl(vec v, int bits)
{
    return (vec)((uvec)v << bits);
}

UJ_INLINE vec v_shr_u(vec v, int bits)
{
    return (vec)((uvec)v >> bits);
}

/* By one multiplication, where GCC would make several shifts and additions of a constant. */
UJ_INLINE vec v_times(vec v, int factor)
{
    return v * v_hold(v_set(factor));
}

UJ_INLINE vec v_positive(vec v)
{
    return v_max(v, v_set(0));
}

UJ_INLINE vec v_clip(vec v, vec low, vec high)
{
    return v_min(v_max(v, low), high);
}

/* m ? v : 0 */
UJ_INLINE vec v_keep(vmask m, vec v)
{
    return v_select(m, v, v_set(0));
}

UJ_INLINE vecf f_set(float value)
{
    return (vecf){(vhalf){0} + value, (vhalf){0} + value};
}

UJ_INLINE vecf f_add(vecf a, vecf b)
{
    return (vecf){a.lo + b.lo, a.hi + b.hi};
}

UJ_INLINE vecf f_sub(vecf a, vecf b)
{
    return (vecf){a.lo - b.lo, a.hi - b.hi};
}

UJ_INLINE vecf f_mul(vecf a, vecf b)
{
    return (vecf){a.lo * b.lo, a.hi * b.hi};
}

UJ_INLINE vecf f_div(vecf a, vecf b)
{
    return (vecf){a.lo / b.lo, a.hi / b.hi};
}

#endif
