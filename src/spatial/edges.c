/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/edges.h"

#include "core/buffer.h"

UJ_INLINE bool is_edge(const UjGuides *guides, int x, UjAxis axis, const UjEdgeTest *test)
{
    const UjAt before = uj_at(axis, 0, -1), own = {0, 0};
    const int kept = test->kept_bits, step = uj_difference(guides, x, before, own, kept);
    const int brighter = uj_max(uj_row_at(guides->rows[0], before)[x], guides->rows[0][0][x]);
    const int threshold = uj_threshold_at(test->threshold, brighter);

    if (step <= threshold)
        return false;

    const int parallel = uj_max(uj_difference(guides, x, uj_at(axis, 0, -2), before, kept),
                                uj_difference(guides, x, own, uj_at(axis, 0, 1), kept));
    int strongest = parallel;

    /* The four edges that cross its ends. */
    for (int side = -1; side <= 0; side++)
        for (int end = -1; end <= 0; end++)
            strongest = uj_max(strongest, uj_difference(guides, x, uj_at(axis, end, side),
                                                        uj_at(axis, end + 1, side), kept));
    return step - uj_scale(parallel, test->tolerance) > threshold &&
           step >= uj_scale(strongest, test->adaptation);
}

static void screen_c(uint32_t *bits, const UjGuides *guides, int width, const UjEdgeTest *test)
{
    const UjAt own = {0, 0}, above = {0, -1}, left = {-1, 0};

    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        const int step = uj_max(uj_difference(guides, x, above, own, test->kept_bits),
                                uj_difference(guides, x, left, own, test->kept_bits));

        uj_put_bit(bits, x, step > uj_threshold_at(test->threshold, guides->rows[0][0][x]));
    }
}

static void find_c(uint32_t *const bits[2], const UjGuides *guides, const UjSpans *spans,
                   const UjEdgeTest *test)
{
    UJ_ASSERT(guides->count >= 1 && guides->count <= UJ_MAX_GUIDES);
    UJ_FOR_SPANS (x, spans, 1) {
        uj_put_bit(bits[UJ_HORIZONTAL], x, is_edge(guides, x, UJ_HORIZONTAL, test));
        uj_put_bit(bits[UJ_VERTICAL], x, is_edge(guides, x, UJ_VERTICAL, test));
    }
}

static void add_unequal_c(uint32_t *const bits[2], UjRows rows, int width)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        bits[UJ_HORIZONTAL][x / UJ_BLOCK] |= (uint32_t)(rows[0][x] != rows[-1][x]) << x % UJ_BLOCK;
        bits[UJ_VERTICAL][x / UJ_BLOCK] |= (uint32_t)(rows[0][x] != rows[0][x - 1]) << x % UJ_BLOCK;
    }
}

static void add_creases_c(uint32_t *const bits[2], const UjRows normal[3], int width, int limit)
{
    for (int x = 0; x < uj_blocks(width) * UJ_BLOCK; x++) {
        for (UjAxis axis = UJ_HORIZONTAL; axis <= UJ_VERTICAL; axis++) {
            int own[3], before[3];

            for (int c = 0; c < 3; c++) {
                own[c] = normal[c][0][x];
                before[c] = uj_row_at(normal[c], uj_at(axis, 0, -1))[x];
            }
            bits[axis][x / UJ_BLOCK] |= (uint32_t)(uj_crease(own, before) > limit) << x % UJ_BLOCK;
        }
    }
}

void uj_edge_dsp_init(UjEdgeDsp *dsp, UjIsa isa)
{
    *dsp = (UjEdgeDsp){screen_c, find_c, add_unequal_c, add_creases_c, uj_list_spans};
    UJ_VEC_CALL(uj_edge_dsp_init, dsp, isa);
}
