/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"
#include "core/buffer.h"
#include "spatial/edges.h"

UJ_INLINE uint32_t edge_bits(const VGuides *guides, int x, UjAxis axis, UjEdgeTest test)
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
    return m_bits(m_andnot(v_gt(step - v_scale(parallel, v_set(test.tolerance)),
                                v_threshold_at(test.threshold, brighter)),
                           v_gt(v_scale(strongest, v_set(test.adaptation)), step)));
}

UJ_INLINE void find_in(uint32_t *const bits[2], VGuides guides, int width, UjEdgeTest test,
                       int *scratch)
{
    const UjAt own = {0, 0}, above = {0, -1}, left = {-1, 0};
    const int16_t kept = (int16_t)test.kept_bits;
    uint32_t *horizontal = bits[UJ_HORIZONTAL], *vertical = bits[UJ_VERTICAL];
    UjSpans likely = {0, scratch};

    /* Listing reads past the row's end, and in a plane that is another thread's. */
    uint32_t passed[UNJAG_MAX_SIZE / UJ_BLOCK + UJ_BLOCK];

    memset(passed + uj_blocks(width), 0, UJ_BLOCK * sizeof(*passed));

    /* Most blocks fail a test that needs three loads. */
    for (int x = 0; x < width; x += UJ_BLOCK) {
        uint32_t any = 0;

        for (int i = x; i < x + UJ_BLOCK; i += VEC_LANES)
            any |= m_bits(v_gt(v_max(v_difference(&guides, i, above, own, kept),
                                     v_difference(&guides, i, left, own, kept)),
                               v_threshold_at(test.threshold, v_guide_at(&guides, 0, i, own))));
        passed[(unsigned)x / UJ_BLOCK] = any;
    }
    v_list_spans(&likely, passed, width);
    memset(horizontal, 0, uj_blocks(width) * sizeof(*horizontal));
    memset(vertical, 0, uj_blocks(width) * sizeof(*vertical));
    UJ_FOR_SPANS (x, &likely, UJ_BLOCK) {
        uint32_t found[2] = {0};

        for (int i = 0; i < UJ_BLOCK; i += VEC_LANES) {
            found[UJ_HORIZONTAL] |= edge_bits(&guides, x + i, UJ_HORIZONTAL, test) << i;
            found[UJ_VERTICAL] |= edge_bits(&guides, x + i, UJ_VERTICAL, test) << i;
        }
        horizontal[(unsigned)x / UJ_BLOCK] = found[UJ_HORIZONTAL];
        vertical[(unsigned)x / UJ_BLOCK] = found[UJ_VERTICAL];
    }
}

static void find(uint32_t *const bits[2], const UjGuides *guides, int width, const UjEdgeTest *test,
                 int *scratch)
{
    UJ_ASSERT(guides->count >= 1 && guides->count <= UJ_MAX_GUIDES);
    if (guides->count == 1 && test->kept_bits == -1)
        find_in(bits, v_guides(guides, 1), width,
                (UjEdgeTest){test->threshold, test->tolerance, test->adaptation, -1}, scratch);
    else
        find_in(bits, v_guides(guides, guides->count), width, *test, scratch);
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
    *dsp = (UjEdgeDsp){find, add_unequal, add_creases};
}
