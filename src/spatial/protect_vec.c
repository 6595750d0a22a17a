/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each test has a quick part that few pixels pass. Those parts run first, on a batch of spans and
 * without a branch, and the whole tests then on the spans that passed. */

#include "core/vec_group.h"
#include "spatial/protect.h"

typedef const int16_t *const *Rows;

typedef struct VRange {
    vec low, high;
} VRange;

UJ_INLINE vmask are_alike(vec range, vec contrast)
{
    return v_gt(contrast, v_times(range, UJ_ALIKE_FACTOR) + UJ_ALIKE_FLOOR);
}

UJ_INLINE vmask is_corner(vec step, vec inside)
{
    return v_gt(step, v_times(v_min(inside, v_set(1023)), UJ_CORNER_FACTOR) + UJ_ALIKE_FLOOR);
}

UJ_INLINE VRange range_of(vec a, vec b, vec c, vec d)
{
    return (VRange){v_min(v_min(a, b), v_min(c, d)), v_max(v_max(a, b), v_max(c, d))};
}

UJ_INLINE VRange turns_range(Rows g, ptrdiff_t x, int dx, int dy)
{
    return range_of(v_load(g[dy] + x + dx), v_load(g[dx] + x - dy), v_load(g[-dy] + x - dx),
                    v_load(g[-dx] + x + dy));
}

UJ_INLINE vec size_of(VRange range)
{
    return range.high - range.low;
}

UJ_INLINE vmask find_points(Rows g, ptrdiff_t x)
{
    const VCross c = v_cross(g[-1], g[0], g[1], x);
    const vec dot =
        v_max(size_of(range_of(c.up, c.down, c.left, c.right)), size_of(turns_range(g, x, 1, 1)));
    VRange ring = turns_range(g, x, 2, -1);

    for (int dy = 0; dy <= 2; dy++) {
        const VRange range = turns_range(g, x, 2, dy);

        ring = (VRange){v_min(ring.low, range.low), v_max(ring.high, range.high)};
    }
    return are_alike(v_min(dot, size_of(ring)), c.high - c.low);
}

/* The pixel at (dx, dy), with each sign turned where its mask is clear. */
UJ_INLINE vec at(Rows g, ptrdiff_t x, vmask right, vmask down, int dx, int dy)
{
    return v_select(down, v_select(right, v_load(g[dy] + x + dx), v_load(g[dy] + x - dx)),
                    v_select(right, v_load(g[-dy] + x + dx), v_load(g[-dy] + x - dx)));
}

UJ_INLINE vmask find_square_corners(Rows g, ptrdiff_t x)
{
    const VCross c = v_cross(g[-1], g[0], g[1], x);
    const vec to_left = v_abs(c.left - c.own), to_right = v_abs(c.right - c.own);
    const vec to_up = v_abs(c.up - c.own), to_down = v_abs(c.down - c.own);
    const vmask right = v_gt(to_right, to_left), down = v_gt(to_down, to_up);
    const vec inside =
        v_max(v_abs(v_select(right, v_load(g[0] + x - 2), v_load(g[0] + x + 2)) - c.own),
              v_abs(v_select(down, v_load(g[-2] + x), v_load(g[2] + x)) - c.own));
    const vec beside = v_min(v_max(to_left, to_right), v_max(to_up, to_down));
    const vec step = v_min(beside, v_min(v_abs(at(g, x, right, down, -2, 1) - c.own),
                                         v_abs(at(g, x, right, down, 1, -2) - c.own)));

    return is_corner(step, inside);
}

/* Marks the pixels that lie well between ink and paper. Mark x is that of the first pixel in the
 * window of pixel x, so the windows of a span lie in two spans of each of their rows. */
UJ_INLINE void mark_text(const UjTextScratch *scratch, Rows g)
{
    const int16_t *const *rows = g - UJ_TEXT_RADIUS_Y;
    const int16_t *above = rows[-1], *row = rows[0], *below = rows[1];
    int16_t *const marks = scratch->marks;

    UJ_FOR_VECTORS (x, &scratch->counted) {
        const VCross c = v_cross(above, row, below, x - UJ_TEXT_RADIUS_X);

        /* A pixel that lies between two of its neighbours adds nothing to their range. */
        const vec contrast = size_of(range_of(c.up, c.down, c.left, c.right));

        v_store(marks + x, v_keep(m_and(v_gt(contrast, v_set(UJ_TEXT_CONTRAST)),
                                        v_gt(v_ramp_depth(c), v_set(UJ_TEXT_RAMP))),
                                  v_set(1)));
    }
}

UJ_INLINE vec count_column(const int16_t *marks, ptrdiff_t stride)
{
    vec count = v_load(marks);

    for (int y = 1; y <= 2 * UJ_TEXT_RADIUS_Y; y++)
        count += v_load(marks + y * stride);
    return count;
}

UJ_INLINE vec count_text(const int16_t *marks, ptrdiff_t stride)
{
    _Static_assert(UJ_TEXT_RADIUS_X == 8, "the window is g_sum16()'s and a pixel");

    const vec first = count_column(marks, stride), second = count_column(marks + VEC_LANES, stride);
    const vec third = VEC_GROUPS == 1 ? count_column(marks + 16, stride) : second;
    const vec middle = g_next(first, second), last = g_next(middle, g_next(second, third));

    return (vec)g_sum16(first, middle, last) + last;
}

UJ_INLINE vmask is_strong(VCross c)
{
    return v_gt(c.high - c.low, v_set(UJ_TEXT_CONTRAST * 3 / 4));
}

UJ_INLINE void drop_where(const UjWeights *weights, ptrdiff_t x, vmask dropped)
{
    for (int t = 0; t < weights->nb_taps; t++)
        v_store(weights->tap[t] + x, v_select(dropped, v_set(0), v_load(weights->tap[t] + x)));
}

UJ_INLINE void fade_text(const UjWeights *weights, Rows g, ptrdiff_t x, vec count)
{
    const vec left = v_sub_u(v_set(UJ_TEXT_COUNT), count);
    const vmask fades =
        m_and(is_strong(v_cross(g[-1], g[0], g[1], x)), v_gt(v_set(1 << UJ_TEXT_FADE_BITS), left));
    const vec share = v_max(v_shl(left, 15 - UJ_TEXT_FADE_BITS), v_set(UJ_TEXT_SHARE));

    for (int t = 0; t < weights->nb_taps; t++) {
        const vec tap = v_load(weights->tap[t] + x);

        v_store(weights->tap[t] + x, v_select(fades, v_scale(tap, share), tap));
    }
}

/* The first pixel of the spans' vector i. */
UJ_INLINE int vector_at(const UjSpans *spans, int i)
{
    return spans->start[i / VEC_PER_SPAN] + i % VEC_PER_SPAN * VEC_LANES;
}

UJ_INLINE void protect_text(const UjWeights *weights, Rows g, UjTextScratch s)
{
    const int stride = s.strong.stride, size = VEC_PER_SPAN * VEC_LANES;
    const int length =
        s.strong.start[s.strong.count - 1] + 2 * UJ_TEXT_RADIUS_Y * stride + 2 * size;

    memset(s.bits, 0, uj_blocks(length) * sizeof(*s.bits));
    for (int i = 0; i < s.strong.count; i++)
        for (int y = 0; y <= 2 * UJ_TEXT_RADIUS_Y; y++)
            memset((uint8_t *)s.bits + (s.strong.start[i] >> 3) + y * (stride >> 3), 0xff,
                   2 * size / 8);
    v_list_spans(&s.counted, s.bits, length);
    mark_text(&s, g);
    UJ_FOR_BATCHES (batch, &s.strong, 64 / VEC_PER_SPAN) {
        vec counts[64];
        uint64_t dense = 0;

        for (int i = batch.count * VEC_PER_SPAN - 1; i >= 0; i--) {
            counts[i] = count_text(s.marks + vector_at(&batch, i), stride);
            dense =
                2 * dense + m_any(v_gt(counts[i], v_set(UJ_TEXT_COUNT - (1 << UJ_TEXT_FADE_BITS))));
        }
        for (; dense; dense &= dense - 1)
            fade_text(weights, g, vector_at(&batch, __builtin_ctzll(dense)),
                      counts[__builtin_ctzll(dense)]);
    }
}

/* The quick parts look only along the axes. */
UJ_INLINE vmask may_be_points(Rows g, ptrdiff_t x, VCross c)
{
    return are_alike(
        v_min(size_of(range_of(c.up, c.down, c.left, c.right)), size_of(turns_range(g, x, 2, 0))),
        c.high - c.low);
}

UJ_INLINE vec nearer_of(vec own, const int16_t *a, const int16_t *b)
{
    return v_min(v_abs(v_load(a) - own), v_abs(v_load(b) - own));
}

UJ_INLINE vec range_along(vec own, vec a, vec b)
{
    return v_max(v_max(a, b), own) - v_min(v_min(a, b), own);
}

UJ_INLINE vmask may_be_corners(Rows g, ptrdiff_t x, VCross c)
{
    const vec inside =
        v_max(nearer_of(c.own, g[-2] + x, g[2] + x), nearer_of(c.own, g[0] + x - 2, g[0] + x + 2));

    return is_corner(v_min(range_along(c.own, c.up, c.down), range_along(c.own, c.left, c.right)),
                     inside);
}

/* A bit for each span of a batch. */
typedef struct Suspects {
    uint64_t shapes, text;
} Suspects;

UJ_INLINE Suspects find_suspects(Rows g, const UjSpans *batch, bool corners)
{
    Suspects found = {0, 0};

    for (int i = batch->count - 1; i >= 0; i--) {
        vmask shapes = m_from_bits(0), text = shapes;

        for (ptrdiff_t x = batch->start[i], part = 0; part < VEC_PER_SPAN; part++, x += VEC_LANES) {
            const VCross c = v_cross(g[-1], g[0], g[1], x);

            shapes = m_or(shapes, corners ? m_or(may_be_points(g, x, c), may_be_corners(g, x, c))
                                          : may_be_points(g, x, c));
            text = m_or(text, is_strong(c));
        }
        found = (Suspects){2 * found.shapes + m_any(shapes), 2 * found.text + m_any(text)};
    }
    return found;
}

UJ_INLINE void protect_shapes(const UjWeights *weights, Rows g, ptrdiff_t x, unsigned protect)
{
    for (int part = 0; part < VEC_PER_SPAN; part++, x += VEC_LANES) {
        if (protect & UNJAG_PROTECT_POINTS)
            drop_where(weights, x, find_points(g, x));
        if (protect & UNJAG_PROTECT_BORDERS)
            drop_where(weights, x, find_square_corners(g, x));
    }
}

UJ_INLINE void protect_taps(UjWeights weights, int nb_taps, Rows g, unsigned protect,
                            UjTextScratch scratch)
{
    weights.nb_taps = nb_taps;
    scratch.strong.count = 0;
    UJ_FOR_BATCHES (batch, &weights.spans, 64) {
        Suspects s = protect & UNJAG_PROTECT_BORDERS ? find_suspects(g, &batch, true)
                                                     : find_suspects(g, &batch, false);

        for (; s.shapes; s.shapes &= s.shapes - 1)
            protect_shapes(&weights, g, batch.start[__builtin_ctzll(s.shapes)], protect);
        for (; s.text && protect & UNJAG_PROTECT_SMOOTH; s.text &= s.text - 1)
            scratch.strong.start[scratch.strong.count++] = batch.start[__builtin_ctzll(s.text)];
    }
    if (scratch.strong.count)
        protect_text(&weights, g, scratch);
}

static void protect(const UjWeights *weights, UjRows guide, unsigned protect,
                    const UjTextScratch *scratch)
{
    const int reach = protect & UNJAG_PROTECT_SMOOTH ? 3 : 2;
    const int16_t *const rows[] = {guide[-reach], guide[-2], guide[-1],
                                   guide[0],      guide[1],  guide[2]};

    UJ_ASSERT(weights->spans.width == VEC_PER_SPAN * VEC_LANES);
    if (weights->nb_taps == UJ_NEAR_TAPS)
        protect_taps(*weights, UJ_NEAR_TAPS, rows + 3, protect, *scratch);
    else
        protect_taps(*weights, UJ_MAX_TAPS, rows + 3, protect, *scratch);
}

void UJ_VEC(uj_protect_dsp_init)(UjProtectDsp *dsp)
{
    *dsp = (UjProtectDsp){protect};
}
