/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* vec.h seen as groups of eight lanes, for kernels in which each 8x8 block has its own address.
 *
 *   wvec                      half as many lanes, of int32_t: four to a group
 *   g_gather(p, offset)       group i comes from p[i] + offset
 *   g_spread(p)               every lane of group i is p[i]; reads 16 bytes
 *   g_lane(v, i)              every lane of a group is that group's lane i
 *   g_slide(a, b, n)          lanes n to n + 7 of a group of a followed by b's; n is a literal
 *   g_next(a, b)              a's groups but the first, and then b's first
 *   g_previous(a, b)          a's last group, and then b's but the last
 *   g_sum16(a, b, c)          each lane's sum with the 15 after it, where b and c are 8 and 16 on
 *   g_transpose(rows)         transposes each group's square of eight vectors
 *   v_set_pairs(bits)         every pair of lanes is these 32 bits
 *   w_dot(a, b)               sums of the products of neighbouring lanes
 *   w_group_sums(a, b, c, d)  each group holds its sums of a, b, c and d
 *   w_sum(a)                  the sum of all lanes */

#ifndef UNJAG_CORE_VEC_GROUP_H
#define UNJAG_CORE_VEC_GROUP_H

#include "core/vec.h"

#define VEC_GROUPS (VEC_LANES / 8)

typedef int32_t wvec __attribute__((vector_size(2 * VEC_LANES)));

#ifdef __aarch64__

#define g_slide(a, b, n) ((vec)vextq_s16((int16x8_t)(a), (int16x8_t)(b), n))

UJ_INLINE vec g_next(vec a, vec b)
{
    (void)a;
    return b;
}

UJ_INLINE vec g_previous(vec a, vec b)
{
    (void)b;
    return a;
}

UJ_INLINE void g_interleave(vec *low, vec *high, vec a, vec b)
{
    *low = (vec)vzip1q_s16((int16x8_t)a, (int16x8_t)b);
    *high = (vec)vzip2q_s16((int16x8_t)a, (int16x8_t)b);
}

UJ_INLINE vec g_gather(const int16_t *const p[VEC_GROUPS], ptrdiff_t offset)
{
    return v_load(p[0] + offset);
}

UJ_INLINE vec g_spread(const int16_t *p)
{
    return v_set(*p);
}

UJ_INLINE vec g_lane(vec v, int i)
{
    return v_set(v[i]);
}

UJ_INLINE wvec w_dot(vec a, vec b)
{
    return (wvec)vpaddq_s32(vmull_s16(vget_low_s16((int16x8_t)a), vget_low_s16((int16x8_t)b)),
                            vmull_high_s16((int16x8_t)a, (int16x8_t)b));
}

UJ_INLINE wvec w_group_sums(wvec a, wvec b, wvec c, wvec d)
{
    return (wvec)vpaddq_s32(vpaddq_s32((int32x4_t)a, (int32x4_t)b),
                            vpaddq_s32((int32x4_t)c, (int32x4_t)d));
}

UJ_INLINE int w_sum(wvec a)
{
    return vaddvq_s32((int32x4_t)a);
}

#else

#define g_slide(a, b, n) ((vec)MM(alignr_epi8)((vreg)(b), (vreg)(a), 2 * (n)))

UJ_INLINE vec g_next(vec a, vec b)
{
#if VEC_GROUPS == 4
    return (vec)_mm512_alignr_epi64((vreg)b, (vreg)a, 2);
#else
    return (vec)_mm256_permute2x128_si256((vreg)a, (vreg)b, 0x21);
#endif
}

UJ_INLINE vec g_previous(vec a, vec b)
{
#if VEC_GROUPS == 4
    return (vec)_mm512_alignr_epi64((vreg)b, (vreg)a, 6);
#else
    return g_next(a, b);
#endif
}

UJ_INLINE void g_interleave(vec *low, vec *high, vec a, vec b)
{
    *low = (vec)MM(unpacklo_epi16)((vreg)a, (vreg)b);
    *high = (vec)MM(unpackhi_epi16)((vreg)a, (vreg)b);
}

UJ_INLINE __m128i g_load(const int16_t *p)
{
    return _mm_loadu_si128((const __m128i *)p);
}

UJ_INLINE vec g_gather(const int16_t *const p[VEC_GROUPS], ptrdiff_t offset)
{
    const __m256i low = _mm256_set_m128i(g_load(p[1] + offset), g_load(p[0] + offset));

#if VEC_GROUPS == 4
    const __m512i three = _mm512_inserti32x4(_mm512_castsi256_si512(low), g_load(p[2] + offset), 2);

    return (vec)_mm512_inserti32x4(three, g_load(p[3] + offset), 3);
#else
    return (vec)low;
#endif
}

UJ_INLINE vec g_spread(const int16_t *p)
{
#if VEC_GROUPS == 4
    const vreg all = _mm512_broadcast_i32x4(g_load(p));
    const wvec group = {0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};
#else
    const vreg all = _mm256_broadcastsi128_si256(g_load(p));
    const wvec group = {0, 0, 0, 0, 1, 1, 1, 1};
#endif

    return (vec)MM(shuffle_epi8)(all, (vreg)(group * 0x02020202 + 0x01000100));
}

UJ_INLINE vec g_lane(vec v, int i)
{
    return (vec)MM(shuffle_epi8)((vreg)v, (vreg)v_set(i * 0x0202 + 0x0100));
}

UJ_INLINE wvec w_dot(vec a, vec b)
{
    return (wvec)MM(madd_epi16)((vreg)a, (vreg)b);
}

UJ_INLINE wvec w_group_sums(wvec a, wvec b, wvec c, wvec d)
{
    const vreg ab =
        MM(add_epi32)(MM(unpacklo_epi32)((vreg)a, (vreg)b), MM(unpackhi_epi32)((vreg)a, (vreg)b));
    const vreg cd =
        MM(add_epi32)(MM(unpacklo_epi32)((vreg)c, (vreg)d), MM(unpackhi_epi32)((vreg)c, (vreg)d));

    return (wvec)MM(add_epi32)(MM(unpacklo_epi64)(ab, cd), MM(unpackhi_epi64)(ab, cd));
}

UJ_INLINE int w_sum(wvec a)
{
#if VEC_GROUPS == 4
    return _mm512_reduce_add_epi32((vreg)a);
#else
    __m128i s =
        _mm_add_epi32(_mm256_castsi256_si128((vreg)a), _mm256_extracti128_si256((vreg)a, 1));

    s = _mm_add_epi32(s, _mm_shuffle_epi32(s, 0x4e));
    return _mm_cvtsi128_si32(_mm_add_epi32(s, _mm_shuffle_epi32(s, 0xb1)));
#endif
}

#endif

UJ_INLINE void g_transpose(vec rows[8])
{
    for (int round = 0; round < 3; round++) {
        vec next[8];

        for (int i = 0; i < 4; i++)
            g_interleave(&next[2 * i], &next[2 * i + 1], rows[i], rows[i + 4]);
        for (int i = 0; i < 8; i++)
            rows[i] = next[i];
    }
}

/* The sums wrap. Each step spoils more of `next`'s last lanes, which no later step reads. */
UJ_INLINE uvec g_sum16(vec a, vec b, vec c)
{
    uvec own = (uvec)a + (uvec)b, next = (uvec)b + (uvec)c;

    own += (uvec)g_slide(own, next, 1);
    next += (uvec)g_slide(next, next, 1);
    own += (uvec)g_slide(own, next, 2);
    next += (uvec)g_slide(next, next, 2);
    return own + (uvec)g_slide(own, next, 4);
}

UJ_INLINE vec v_set_pairs(uint32_t bits)
{
    return (vec)((wvec){0} + (int32_t)bits);
}

#endif
