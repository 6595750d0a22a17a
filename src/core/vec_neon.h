/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* vec.h for 64-bit ARM. */

#ifndef UNJAG_CORE_VEC_NEON_H
#define UNJAG_CORE_VEC_NEON_H

#include <arm_neon.h>

typedef vec vmask;

#define BINARY(name, op, type)                                                                     \
    UJ_INLINE vec name(vec a, vec b)                                                               \
    {                                                                                              \
        return (vec)op((type)a, (type)b);                                                          \
    }
BINARY(v_min, vminq_s16, int16x8_t)
BINARY(v_max, vmaxq_s16, int16x8_t)
BINARY(v_min_u, vminq_u16, uint16x8_t)
BINARY(v_max_u, vmaxq_u16, uint16x8_t)
BINARY(v_add_u, vqaddq_u16, uint16x8_t)
BINARY(v_sub_u, vqsubq_u16, uint16x8_t)
BINARY(v_avg, vrhaddq_u16, uint16x8_t)
BINARY(v_scale, vqrdmulhq_s16, int16x8_t)
BINARY(v_add_pairs, vpaddq_s16, int16x8_t)
BINARY(v_gt, vcgtq_s16, int16x8_t)
BINARY(v_eq, vceqq_s16, int16x8_t)
BINARY(m_and, vandq_s16, int16x8_t)
BINARY(m_or, vorrq_s16, int16x8_t)
BINARY(m_andnot, vbicq_s16, int16x8_t)
#undef BINARY

UJ_INLINE vec v_load_u8(const uint8_t *p)
{
    return (vec)vmovl_u8(vld1_u8(p));
}

UJ_INLINE void v_store_u8(uint8_t *p, vec v)
{
    vst1_u8(p, vqmovun_s16((int16x8_t)v));
}

UJ_INLINE void v_store_ints(int32_t *dst, const void *bytes, int scale, int offset)
{
    const int16x8_t scaled = (int16x8_t)vmull_u8(vld1_u8(bytes), vdup_n_u8((uint8_t)scale));

    vst1q_s32(dst, vaddw_s16(vdupq_n_s32(offset), vget_low_s16(scaled)));
    vst1q_s32(dst + 4, vaddw_high_s16(vdupq_n_s32(offset), scaled));
}

UJ_INLINE vec v_times_sign(vec v, vec sign)
{
    return v * (sign >> 15 | 1);
}

UJ_INLINE vec v_narrow(vec a, vec b)
{
    return (vec)vqmovn_high_s32(vqmovn_s32((int32x4_t)a), (int32x4_t)b);
}

UJ_INLINE vec v_unzip(vec a, vec b, int odd)
{
    return (vec)(odd ? vuzp2q_s16((int16x8_t)a, (int16x8_t)b)
                     : vuzp1q_s16((int16x8_t)a, (int16x8_t)b));
}

UJ_INLINE vec v_twice(vec v, int half)
{
    return (vec)(half ? vzip2q_s16((int16x8_t)v, (int16x8_t)v)
                      : vzip1q_s16((int16x8_t)v, (int16x8_t)v));
}

UJ_INLINE vec v_abs(vec v)
{
    return (vec)vabsq_s16((int16x8_t)v);
}

UJ_INLINE vec v_mulhi_u(vec a, vec b)
{
    const uint32x4_t lo = vmull_u16(vget_low_u16((uint16x8_t)a), vget_low_u16((uint16x8_t)b));
    const uint32x4_t hi = vmull_high_u16((uint16x8_t)a, (uint16x8_t)b);

    return (vec)vuzp2q_u16((uint16x8_t)lo, (uint16x8_t)hi);
}

UJ_INLINE vec v_lookup(const uint8_t table[16], vec index)
{
    return (vec)vqtbl1q_u8(vld1q_u8(table), (uint8x16_t)(index | INT16_MIN));
}

UJ_INLINE vec v_select(vmask m, vec a, vec b)
{
    return (vec)vbslq_s16((uint16x8_t)m, (int16x8_t)a, (int16x8_t)b);
}

UJ_INLINE vec v_negate_if(vmask m, vec v)
{
    return (v ^ m) - m;
}

UJ_INLINE bool m_any(vmask m)
{
    return vmaxvq_u32((uint32x4_t)m) != 0;
}

UJ_INLINE uint32_t m_bits(vmask m)
{
    return vaddvq_u16((uint16x8_t)(m & (vec){1, 2, 4, 8, 16, 32, 64, 128}));
}

UJ_INLINE uint32_t m_bits32(const vmask *m)
{
    return m_bits(m[0]) | m_bits(m[1]) << 8 | m_bits(m[2]) << 16 | m_bits(m[3]) << 24;
}

UJ_INLINE vmask m_from_bits(uint32_t bits)
{
    return (vmask)vtstq_u16(vdupq_n_u16((uint16_t)bits), (uint16x8_t){1, 2, 4, 8, 16, 32, 64, 128});
}

UJ_INLINE vecf f_join(vec low, vec high)
{
    return (vecf){(vhalf)vcvtq_f32_s32((int32x4_t)vzip1q_s16((int16x8_t)low, (int16x8_t)high)),
                  (vhalf)vcvtq_f32_s32((int32x4_t)vzip2q_s16((int16x8_t)low, (int16x8_t)high))};
}

UJ_INLINE vecf f_from(vec v)
{
    return (vecf){(vhalf)vcvtq_f32_u32(vmovl_u16(vget_low_u16((uint16x8_t)v))),
                  (vhalf)vcvtq_f32_u32(vmovl_high_u16((uint16x8_t)v))};
}

UJ_INLINE vec f_round(vecf f)
{
    return (vec)vqmovn_high_s32(vqmovn_s32(vcvtnq_s32_f32((float32x4_t)f.lo)),
                                vcvtnq_s32_f32((float32x4_t)f.hi));
}

UJ_INLINE vecf f_max(vecf a, vecf b)
{
    return (vecf){(vhalf)vmaxq_f32((float32x4_t)a.lo, (float32x4_t)b.lo),
                  (vhalf)vmaxq_f32((float32x4_t)a.hi, (float32x4_t)b.hi)};
}

UJ_INLINE vecf f_sqrt(vecf f)
{
    return (vecf){(vhalf)vsqrtq_f32((float32x4_t)f.lo), (vhalf)vsqrtq_f32((float32x4_t)f.hi)};
}

UJ_INLINE vec v_ratio(vec num, vec den)
{
    const vecf d = f_from(den);
    const float32x4_t lo = vcvtq_f32_s32(vshll_n_s16(vget_low_s16((int16x8_t)num), 15));
    const float32x4_t hi = vcvtq_f32_s32(vshll_high_n_s16((int16x8_t)num, 15));

    return (vec)vqmovn_high_s32(vqmovn_s32(vcvtq_s32_f32(vdivq_f32(lo, (float32x4_t)d.lo))),
                                vcvtq_s32_f32(vdivq_f32(hi, (float32x4_t)d.hi)));
}

#endif
