/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* vec.h for AVX2 and AVX-512. Most operations are the same instruction at two widths. */

#ifndef UNJAG_CORE_VEC_X86_H
#define UNJAG_CORE_VEC_X86_H

#include <immintrin.h>

#if VEC_LANES == 32
#define MM(op) _mm512_##op
typedef __m512i vreg;
#else
#define MM(op) _mm256_##op
typedef __m256i vreg;
#endif

#define BINARY(name, op)                                                                           \
    UJ_INLINE vec name(vec a, vec b)                                                               \
    {                                                                                              \
        return (vec)MM(op)((vreg)a, (vreg)b);                                                      \
    }
BINARY(v_min, min_epi16)
BINARY(v_max, max_epi16)
BINARY(v_min_u, min_epu16)
BINARY(v_max_u, max_epu16)
BINARY(v_add_u, adds_epu16)
BINARY(v_sub_u, subs_epu16)
BINARY(v_mulhi_u, mulhi_epu16)
BINARY(v_avg, avg_epu16)
BINARY(v_scale, mulhrs_epi16)
#undef BINARY

UJ_INLINE vec v_abs(vec v)
{
    return (vec)MM(abs_epi16)((vreg)v);
}

UJ_INLINE void v_store_ints(int32_t *dst, const void *bytes, int scale, int offset)
{
    typedef int32_t ints __attribute__((vector_size(32)));

    _mm256_storeu_si256(
        (__m256i *)dst,
        (__m256i)((ints)_mm256_cvtepu8_epi32(_mm_loadl_epi64(bytes)) * scale + offset));
}

/* low + 65536 * high. Unpacking and packing both work within 128 bits, so they undo each other. */
UJ_INLINE vecf f_join(vec low, vec high)
{
    return (vecf){MM(cvtepi32_ps)(MM(unpacklo_epi16)((vreg)low, (vreg)high)),
                  MM(cvtepi32_ps)(MM(unpackhi_epi16)((vreg)low, (vreg)high))};
}

UJ_INLINE vecf f_from(vec v)
{
    return f_join(v, (vec){0});
}

UJ_INLINE vec f_round(vecf f)
{
    return (vec)MM(packs_epi32)(MM(cvtps_epi32)(f.lo), MM(cvtps_epi32)(f.hi));
}

UJ_INLINE vecf f_max(vecf a, vecf b)
{
    return (vecf){MM(max_ps)(a.lo, b.lo), MM(max_ps)(a.hi, b.hi)};
}

UJ_INLINE vecf f_sqrt(vecf f)
{
    return (vecf){MM(sqrt_ps)(f.lo), MM(sqrt_ps)(f.hi)};
}

UJ_INLINE vec v_ratio(vec num, vec den)
{
    const vecf n = f_join((vec){0}, num), d = f_from((vec)((uvec)den << 1));

    return (vec)MM(packs_epi32)(MM(cvttps_epi32)(n.lo / d.lo), MM(cvttps_epi32)(n.hi / d.hi));
}

UJ_INLINE vec v_narrow(vec a, vec b)
{
    const vreg packed = MM(packs_epi32)((vreg)a, (vreg)b);

#if VEC_LANES == 32
    return (vec)_mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), packed);
#else
    return (vec)_mm256_permute4x64_epi64(packed, 0xd8);
#endif
}

UJ_INLINE vec v_unzip(vec a, vec b, int odd)
{
    const int unused = odd ? 0 : 16;

    return v_narrow((vec)MM(srai_epi32)(MM(slli_epi32)((vreg)a, unused), 16),
                    (vec)MM(srai_epi32)(MM(slli_epi32)((vreg)b, unused), 16));
}

UJ_INLINE vec v_twice(vec v, int half)
{
#if VEC_LANES == 32
    const vreg spread =
        _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 4, 1, 5, 2, 6, 3, 7), (vreg)v);
#else
    const vreg spread = _mm256_permute4x64_epi64((vreg)v, 0xd8);
#endif

    return (vec)(half ? MM(unpackhi_epi16)(spread, spread) : MM(unpacklo_epi16)(spread, spread));
}

UJ_INLINE vec v_lookup(const uint8_t table[16], vec index)
{
    const __m128i bytes = _mm_loadu_si128((const __m128i *)table);
#if VEC_LANES == 32
    const vreg all = _mm512_broadcast_i32x4(bytes);
#else
    const vreg all = _mm256_broadcastsi128_si256(bytes);
#endif

    return (vec)MM(shuffle_epi8)(all, (vreg)(index | INT16_MIN));
}

UJ_INLINE vec v_add_pairs(vec a, vec b)
{
    const vreg one = MM(set1_epi16)(1);

    return v_narrow((vec)MM(madd_epi16)((vreg)a, one), (vec)MM(madd_epi16)((vreg)b, one));
}

#if VEC_LANES == 32

typedef __mmask32 vmask;

UJ_INLINE vec v_load_u8(const uint8_t *p)
{
    return (vec)_mm512_cvtepu8_epi16(_mm256_loadu_si256((const __m256i *)p));
}

UJ_INLINE void v_store_u8(uint8_t *p, vec v)
{
    _mm256_storeu_si256((__m256i *)p, _mm512_cvtusepi16_epi8((vreg)v_max(v, (vec){0})));
}

UJ_INLINE vmask v_gt(vec a, vec b)
{
    return _mm512_cmpgt_epi16_mask((vreg)a, (vreg)b);
}

UJ_INLINE vmask v_eq(vec a, vec b)
{
    return _mm512_cmpeq_epi16_mask((vreg)a, (vreg)b);
}

UJ_INLINE vec v_select(vmask m, vec a, vec b)
{
    return (vec)_mm512_mask_blend_epi16(m, (vreg)b, (vreg)a);
}

UJ_INLINE vec v_negate_if(vmask m, vec v)
{
    return (vec)_mm512_mask_sub_epi16((vreg)v, m, _mm512_setzero_si512(), (vreg)v);
}

UJ_INLINE vec v_times_sign(vec v, vec sign)
{
    return v_negate_if(v_gt((vec){0}, sign), v);
}

UJ_INLINE vmask m_and(vmask a, vmask b)
{
    return _kand_mask32(a, b);
}

UJ_INLINE vmask m_or(vmask a, vmask b)
{
    return _kor_mask32(a, b);
}

UJ_INLINE vmask m_andnot(vmask a, vmask b)
{
    return _kandn_mask32(b, a);
}

UJ_INLINE bool m_any(vmask m)
{
    return m != 0;
}

UJ_INLINE uint32_t m_bits(vmask m)
{
    return m;
}

UJ_INLINE uint32_t m_bits32(const vmask *m)
{
    return m[0];
}

UJ_INLINE vmask m_from_bits(uint32_t bits)
{
    return bits;
}

#else

typedef vec vmask;

UJ_INLINE vec v_load_u8(const uint8_t *p)
{
    return (vec)_mm256_cvtepu8_epi16(_mm_loadu_si128((const __m128i *)p));
}

UJ_INLINE void v_store_u8(uint8_t *p, vec v)
{
    _mm_storeu_si128((__m128i *)p, _mm_packus_epi16(_mm256_castsi256_si128((vreg)v),
                                                    _mm256_extracti128_si256((vreg)v, 1)));
}

UJ_INLINE vmask v_gt(vec a, vec b)
{
    return a > b;
}

UJ_INLINE vmask v_eq(vec a, vec b)
{
    return a == b;
}

UJ_INLINE vec v_select(vmask m, vec a, vec b)
{
    return (a & m) | (b & ~m);
}

UJ_INLINE vec v_negate_if(vmask m, vec v)
{
    return (v ^ m) - m;
}

UJ_INLINE vec v_times_sign(vec v, vec sign)
{
    return (vec)_mm256_sign_epi16((vreg)v, (vreg)(sign | 1));
}

UJ_INLINE vmask m_and(vmask a, vmask b)
{
    return a & b;
}

UJ_INLINE vmask m_or(vmask a, vmask b)
{
    return a | b;
}

UJ_INLINE vmask m_andnot(vmask a, vmask b)
{
    return a & ~b;
}

UJ_INLINE bool m_any(vmask m)
{
    return _mm256_movemask_epi8((vreg)m) != 0;
}

UJ_INLINE uint32_t m_bits(vmask m)
{
    return (uint32_t)_mm_movemask_epi8(
        _mm_packs_epi16(_mm256_castsi256_si128((vreg)m), _mm256_extracti128_si256((vreg)m, 1)));
}

UJ_INLINE uint32_t m_bits32(const vmask *m)
{
    return (uint32_t)_mm256_movemask_epi8(
        _mm256_permute4x64_epi64(_mm256_packs_epi16((vreg)m[0], (vreg)m[1]), 0xd8));
}

UJ_INLINE vmask m_from_bits(uint32_t bits)
{
    const uvec lane = {1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768};

    return (lane & (uint16_t)bits) == lane;
}

#endif

#endif
