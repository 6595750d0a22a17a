/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The working scale that kernels compute in, and the scalar twins of the vector operations. */

#ifndef UNJAG_CORE_COMMON_H
#define UNJAG_CORE_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#define UJ_INLINE   static inline __attribute__((always_inline))
#define UJ_COUNT(a) ((int)(sizeof(a) / sizeof((a)[0])))

/* What a kernel assumes of its arguments. Checked in test builds, which define UJ_CHECKED. */
#ifdef UJ_CHECKED
#include <assert.h>
#define UJ_ASSERT(condition) assert(condition)
#else
#define UJ_ASSERT(condition) ((void)sizeof(condition))
#endif

/* Samples of any depth and range become int16_t on one scale, so that a kernel is written once and
 * a threshold means the same everywhere. Limited range maps onto it by a shift. The headroom over
 * white holds its overshoot, and sixteen samples still add up within 16 bits. */
#define UJ_WHITE   (219 * 16)
#define UJ_NEUTRAL 2048 /* chroma of grey */
#define UJ_MAX     4095

/* One code value of limited-range 8-bit video, on the working scale. */
#define UJ_CODE_VALUE 16

/* Weights and other fractions have 15 bits. */
#define UJ_ONE    32767
#define UJ_Q15(x) ((int)((x)*UJ_ONE + 0.5))

UJ_INLINE int uj_min(int a, int b)
{
    return a < b ? a : b;
}

UJ_INLINE int uj_max(int a, int b)
{
    return a > b ? a : b;
}

UJ_INLINE int uj_clip(int v, int low, int high)
{
    return uj_min(uj_max(v, low), high);
}

UJ_INLINE int uj_ceil_shift(int v, int shift)
{
    return (v + (1 << shift) - 1) >> shift;
}

/* The mean of two values that are not negative, rounded up. */
UJ_INLINE int uj_avg(int a, int b)
{
    return (a + b + 1) >> 1;
}

/* v times a fraction, rounded. */
UJ_INLINE int uj_scale(int v, int fraction)
{
    return (v * fraction + (1 << 14)) >> 15;
}

/* num / den as a fraction, saturated; den is positive. The division is in float because that is the
 * one every vector unit has, and IEEE 754 makes them all agree. */
UJ_INLINE int uj_ratio(int num, int den)
{
    return uj_clip((int)((float)num * 32768.0f / (float)den), -UJ_ONE - 1, UJ_ONE);
}

#endif
