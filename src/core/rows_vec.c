/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"
#include "core/rows.h"

/* Limited range, up to 12 bits, needs only a shift. */
UJ_INLINE bool only_shifts(const UjScaling *scaling)
{
    return scaling->gain == UJ_MAX + 1 && scaling->offset <= 0 && scaling->storage.depth <= 12;
}

UJ_INLINE void import_at(int16_t *dst, const void *src, ptrdiff_t x, UjStorage s, UjScaling scaling,
                         bool shifts)
{
    const vec sample =
        s.depth > 8 ? v_min_u(v_read(src, x, s), v_set((1 << s.depth) - 1)) : v_read(src, x, s);

    v_store(dst + x, shifts
                         ? v_sub_u(v_shl(sample, 12 - s.depth), v_set(-scaling.offset))
                         : v_positive(v_mulhi_u(v_shl(sample, 16 - s.depth), v_set(scaling.gain)) +
                                      v_set(scaling.offset)));
}

UJ_INLINE void import_from(int16_t *dst, const void *src, int width, UjStorage s, UjScaling scaling,
                           bool shifts)
{
    ptrdiff_t x = 0;

    for (; x <= width - 4 * VEC_LANES; x += 4 * VEC_LANES)
        for (int i = 0; i < 4; i++)
            import_at(dst, src, x + i * VEC_LANES, s, scaling, shifts);
    for (; x < width; x += VEC_LANES)
        import_at(dst, src, uj_min((int)x, width - VEC_LANES), s, scaling, shifts);
}

static void import(int16_t *dst, const void *src, int width, const UjScaling *scaling)
{
    UJ_ASSERT(width > 0 && scaling->storage.depth >= 8 && scaling->storage.depth <= 16);
    if (width < VEC_LANES)
        uj_import_range(dst, src, 0, width, scaling);
    else if (only_shifts(scaling))
        UJ_SPECIALIZE(s, scaling->storage, import_from(dst, src, width, s, *scaling, true));
    else
        UJ_SPECIALIZE(s, scaling->storage, import_from(dst, src, width, s, *scaling, false));
    uj_fill_margins(dst, width);
}

UJ_INLINE void export_at(void *dst, ptrdiff_t x, vec change, UjStorage s, int gain)
{
    const int shift = uj_export_shift(s.depth), top = (1 << s.depth) - 1;
    const vec sample = v_read(dst, x, s);
    vec step = v_scale(v_shl(v_min(v_abs(change), v_set(UJ_MAX)), 3), v_set(gain));

    if (s.depth <= 8) {
        v_write(dst, x, s, sample + v_times_sign(step, change));
        return;
    }
    step = v_shl(v_min(step, v_set(top >> shift)), shift);
    v_write(dst, x, s,
            v_select(v_gt(change, v_set(0)), v_min_u(v_add_u(sample, step), v_set(top)),
                     v_sub_u(sample, step)));
}

/* `size` is the spans' width. */
UJ_INLINE void export_to(uint8_t *rows, ptrdiff_t pitch, const int16_t *change, UjSpans spans,
                         int size, int width, UjStorage s, int gain)
{
    const uint64_t finder = uj_row_finder(&spans);

    for (const int *start = spans.start; start < spans.start + spans.count; start++) {
        const ptrdiff_t at = *start, y = uj_row_of(*start, finder), x = at - y * spans.stride;
        uint8_t *const dst = rows + y * pitch;

        if (__builtin_expect(x > width - size, 0))
            uj_export_range(dst, change + at - x, (int)x, uj_min((int)x + size, width), s, gain);
        else
            for (int i = 0; i < size; i += VEC_LANES)
                export_at(dst, x + i, v_load(change + at + i), s, gain);
    }
}

static void export(uint8_t *dst, ptrdiff_t pitch, const int16_t *change, const UjSpans *spans,
                   int width, UjStorage storage, int gain)
{
    UJ_ASSERT(spans->width >= VEC_PER_SPAN * VEC_LANES);
    if (spans->width == UJ_BLOCK)
        UJ_SPECIALIZE(s, storage, export_to(dst, pitch, change, *spans, UJ_BLOCK, width, s, gain));
    else
        UJ_SPECIALIZE(
            s, storage,
            export_to(dst, pitch, change, *spans, VEC_PER_SPAN * VEC_LANES, width, s, gain));
}

static void mix(int16_t *dst, const int16_t *const src[3], int width, const UjMix *mix, int low)
{
    const int16_t *const rows[3] = {src[0], src[1], src[2]};
    const UjMix m = *mix;

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        vec sum = v_set(1);

        for (int i = 0; i < 3; i++)
            sum += v_scale(v_shl(v_load(rows[i] + x) - v_set(m.from[i]), 2), v_set(m.k[i]));
        v_store(dst + x, v_clip((sum >> 1) + v_set(m.to), v_set(low), v_set(UJ_MAX)));
    }
}

static void premultiply(int16_t *dst, const int16_t *src, const int16_t *alpha, int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES)
        v_store(dst + x, v_scale(v_load(src + x), v_ratio(v_load(alpha + x), v_set(UJ_WHITE))));
}

static void halve(int16_t *dst, const int16_t *a, const int16_t *b, int width, bool pairs)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        const int left = x << pairs, right = left + VEC_LANES;
        const vec sum = v_load(a + left) + v_load(b + left);

        v_store(
            dst + x,
            ((pairs ? v_add_pairs(sum, v_load(a + right) + v_load(b + right)) : sum + sum) + 2) >>
                2);
    }
}

void UJ_VEC(uj_row_dsp_init)(UjRowDsp *dsp)
{
    *dsp = (UjRowDsp){import, export, mix, premultiply, halve, v_list_spans};
}
