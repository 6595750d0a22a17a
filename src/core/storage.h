/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How a plane's samples lie in a row of the host's, and reading and writing them. */

#ifndef UNJAG_CORE_STORAGE_H
#define UNJAG_CORE_STORAGE_H

#include "core/common.h"

/* A word is a byte, or over a depth of 8 a uint16_t. Sample x is in word x * step + first. */
typedef struct UjStorage {
    int depth;
    int shift;       /* unused bits below the sample */
    int step, first; /* 1 and 0, unless two planes share the row */
} UjStorage;

UJ_INLINE size_t uj_sample_size(int depth)
{
    return depth > 8 ? 2 : 1;
}

/* Word x of a row, whole. */
UJ_INLINE int uj_get_sample(const void *row, int x, int depth)
{
    return depth > 8 ? ((const uint16_t *)row)[x] : ((const uint8_t *)row)[x];
}

UJ_INLINE void uj_put_sample(void *row, int x, int depth, int value)
{
    if (depth > 8)
        ((uint16_t *)row)[x] = (uint16_t)value;
    else
        ((uint8_t *)row)[x] = (uint8_t)value;
}

/* Sample x of a plane. Stray bits may put it over the depth's range. */
UJ_INLINE int uj_read(const void *row, int x, UjStorage s)
{
    return uj_get_sample(row, x * s.step + s.first, s.depth) >> s.shift;
}

UJ_INLINE void uj_write(void *row, int x, UjStorage s, int value)
{
    uj_put_sample(row, x * s.step + s.first, s.depth, value << s.shift);
}

/* Runs a statement with `s` as a copy of the storage, of which the compiler knows the size of a
 * word and the step. */
#define UJ_SPECIALIZE(s, storage, statement)                                                       \
    do {                                                                                           \
        const UjStorage given_ = (storage);                                                        \
                                                                                                   \
        if (given_.depth <= 8 && given_.step == 1) {                                               \
            const UjStorage s = {8, 0, 1, 0};                                                      \
            statement;                                                                             \
        } else if (given_.depth <= 8) {                                                            \
            const UjStorage s = {8, 0, 2, given_.first};                                           \
            statement;                                                                             \
        } else if (given_.step == 1) {                                                             \
            const UjStorage s = {given_.depth, given_.shift, 1, 0};                                \
            statement;                                                                             \
        } else {                                                                                   \
            const UjStorage s = {given_.depth, given_.shift, 2, given_.first};                     \
            statement;                                                                             \
        }                                                                                          \
    } while (0)

#ifdef VEC_LANES
/* A row that ends within a vector ends in one that overlaps the one before. */
#define UJ_FOR_ROW(x, width)                                                                       \
    for (int next_ = 0, x = 0; next_ < (width);                                                    \
         next_ += VEC_LANES, x = uj_min(next_, (width)-VEC_LANES))

UJ_INLINE vec v_read(const void *row, ptrdiff_t x, UjStorage s)
{
    const uint8_t *at = (const uint8_t *)row + (size_t)x * s.step * uj_sample_size(s.depth);

    if (s.depth <= 8)
        return s.step == 1 ? v_load_u8(at) : v_shr_u(v_load(at), 8 * s.first) & 0xff;
    return v_shr_u(
        s.step == 1 ? v_load(at) : v_unzip(v_load(at), v_load(at + sizeof(vec)), s.first), s.shift);
}

/* At a depth of 8 it saturates. The words of a plane that shares the row are written back as they
 * were, so one thread must have both. */
UJ_INLINE void v_write(void *row, ptrdiff_t x, UjStorage s, vec samples)
{
    uint8_t *at = (uint8_t *)row + (size_t)x * s.step * uj_sample_size(s.depth);

    if (s.depth <= 8 && s.step == 1) {
        v_store_u8(at, samples);
    } else if (s.depth <= 8) {
        v_store(at, (v_load(at) & v_set(s.first ? 0x00ff : 0xff00)) |
                        v_shl(v_clip(samples, v_set(0), v_set(0xff)), 8 * s.first));
    } else if (s.step == 1) {
        v_store(at, v_shl(samples, s.shift));
    } else {
        const vmask own = m_from_bits(0x55555555u << s.first);

        for (int half = 0; half < 2; half++, at += sizeof(vec))
            v_store(at, v_select(own, v_twice(v_shl(samples, s.shift), half), v_load(at)));
    }
}
#endif

#endif
