/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"
#include "core/buffer.h"
#include "spatial/edges.h"

UJ_INLINE vmask find_edges(const VGuides *guides, ptrdiff_t x, UjAxis axis, UjEdgeTest test)
{
    const UjAt before = uj_at(axis, 0, -1), own = {0, 0};
    const int16_t kept = (int16_t)test.kept_bits;
    const vec step = v_difference(guides, x, before, own, kept);
    const vec brighter = v_max(v_guide_at(guides, 0, x, before), v_guide_at(guides, 0, x, own));
    const vec parallel = v_max(v_difference(guides, x, uj_at(axis, 0, -2), before, kept),
                               v_difference(guides, x, own, uj_at(axis, 0, 1), kept));
    vec strongest = parallel;

    for (int side = -1; side <= 0; side++)
        for (int end = -1; end <= 0; end++)
            strongest = v_max(strongest, v_difference(guides, x, uj_at(axis, end, side),
                                                      uj_at(axis, end + 1, side), kept));
    return m_andnot(v_gt(step - v_scale(parallel, v_set(test.tolerance)),
                         v_threshold_at(test.threshold, brighter)),
                    v_gt(v_scale(strongest, v_set(test.adaptation)), step));
}

/* Runs a statement with `g` and `t` as copies of the guides and the test, of which the compiler
 * knows the usual case: one guide, with all its bits. */
#define SPECIALIZE(g, t, guides, test, statement)                                                  \
    do {                                                                                           \
        UjEdgeTest t = *(test);                                                                    \
                                                                                                   \
        if ((guides)->count == 1 && t.kept_bits == -1) {                                           \
            const VGuides g = v_guides(guides, 1);                                                 \
            t.kept_bits = -1;                                                                      \
            statement;                                                                             \
        } else {                                                                                   \
            const VGuides g = v_guides(guides, (guides)->count);                                   \
            statement;                                                                             \
        }                                                                                          \
    } while (0)

UJ_INLINE void screen_row(uint32_t *bits, const VGuides *guides, int width, UjEdgeTest test)
{
    const UjAt own = {0, 0}, above = {0, -1}, left = {-1, 0};
    const int16_t kept = (int16_t)test.kept_bits;

    for (ptrdiff_t x = 0; x < width; bits++) {
        vmask passed[VEC_PER_BLOCK];

        for (int i = 0; i < VEC_PER_BLOCK; i++, x += VEC_LANES)
            passed[i] = v_gt(v_max(v_difference(guides, x, above, own, kept),
                                   v_difference(guides, x, left, own, kept)),
                             v_threshold_at(test.threshold, v_guide_at(guides, 0, x, own)));
        *bits = m_bits32(passed);
    }
}

static void screen(uint32_t *bits, const UjGuides *guides, int width, const UjEdgeTest *test)
{
    SPECIALIZE(g, t, guides, test, screen_row(bits, &g, width, t));
}

UJ_INLINE void find_in(uint32_t *horizontal, uint32_t *vertical, const VGuides *guides,
                       const UjSpans *spans, UjEdgeTest test)
{
    UJ_FOR_VECTORS (x, spans) {
        const vmask above = find_edges(guides, x, UJ_HORIZONTAL, test),
                    left = find_edges(guides, x, UJ_VERTICAL, test);

        v_put_bits(horizontal, x, above);
        v_put_bits(vertical, x, left);
    }
}

static void find(uint32_t *const bits[2], const UjGuides *guides, const UjSpans *spans,
                 const UjEdgeTest *test)
{
    UJ_ASSERT(guides->count >= 1 && guides->count <= UJ_MAX_GUIDES);
    SPECIALIZE(g, t, guides, test, find_in(bits[UJ_HORIZONTAL], bits[UJ_VERTICAL], &g, spans, t));
}

static void add_unequal(uint32_t *const bits[2], UjRows rows, int width)
{
    const uint32_t all = UINT32_MAX >> (UJ_BLOCK - VEC_LANES);

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES)
        for (UjAxis axis = UJ_HORIZONTAL; axis <= UJ_VERTICAL; axis++) {
            const vmask same =
                v_eq(v_load(rows[0] + x), v_load(uj_row_at(rows, uj_at(axis, 0, -1)) + x));

            bits[axis][x / UJ_BLOCK] |= (m_bits(same) ^ all) << x % UJ_BLOCK;
        }
}

static void add_creases(uint32_t *const bits[2], const UjRows normal[3], int width, int limit)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x += VEC_LANES) {
        for (UjAxis axis = UJ_HORIZONTAL; axis <= UJ_VERTICAL; axis++) {
            vec own[3], before[3];

            for (int c = 0; c < 3; c++) {
                own[c] = v_load(normal[c][0] + x);
                before[c] = v_load(uj_row_at(normal[c], uj_at(axis, 0, -1)) + x);
            }
            bits[axis][x / UJ_BLOCK] |= m_bits(v_gt(v_crease(own, before), v_set(limit)))
                                        << x % UJ_BLOCK;
        }
    }
}

void UJ_VEC(uj_edge_dsp_init)(UjEdgeDsp *dsp)
{
    *dsp = (UjEdgeDsp){screen, find, add_unequal, add_creases, v_list_spans};
}
