/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Marking the borders between pixels that differ: a bit for each pixel's top, which is a horizontal
 * edge, and one for its left side, a vertical edge. */

#ifndef UNJAG_SPATIAL_EDGES_H
#define UNJAG_SPATIAL_EDGES_H

#include "spatial/contrast.h"

typedef enum UjAxis {
    UJ_HORIZONTAL,
    UJ_VERTICAL,
} UjAxis;

/* The difference between two pixels is the largest over these. The first sets the brightness. */
typedef struct UjGuides {
    int count;
    UjRows rows[UJ_MAX_GUIDES];
    bool is_chroma[UJ_MAX_GUIDES]; /* it counts half as much again, as it would in red or blue */
} UjGuides;

/* As in UnjagMorphParams. */
typedef struct UjEdgeTest {
    UjThreshold threshold;
    int tolerance, adaptation;
    int kept_bits;
} UjEdgeTest;

/* All but find() run over the whole blocks of a row. */
typedef struct UjEdgeDsp {
    /* A quick test that most pixels fail: sets the bits of those that differ enough from the one
     * above or to the left to have an edge. */
    void (*screen)(uint32_t *bits, const UjGuides *guides, int width, const UjEdgeTest *test);

    /* Sets each axis's bits within the spans. Reads two rows above and one below. */
    void (*find)(uint32_t *const bits[2], const UjGuides *guides, const UjSpans *spans,
                 const UjEdgeTest *test);

    /* Adds the borders between any unequal values. */
    void (*add_unequal)(uint32_t *const bits[2], UjRows rows, int width);

    /* Adds the borders between normals whose uj_crease() is over the limit. */
    void (*add_creases)(uint32_t *const bits[2], const UjRows normal[3], int width, int limit);

    UjListFn *list;
} UjEdgeDsp;

void uj_edge_dsp_init(UjEdgeDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_edge_dsp_init, UjEdgeDsp);

/* A pixel, by its offset from the current one. */
typedef struct UjAt {
    int dx, dy;
} UjAt;

/* So many pixels along the edges of an axis, and across them. */
UJ_INLINE UjAt uj_at(UjAxis axis, int along, int across)
{
    return axis == UJ_HORIZONTAL ? (UjAt){along, across} : (UjAt){across, along};
}

UJ_INLINE const int16_t *uj_row_at(UjRows rows, UjAt at)
{
    return rows[at.dy] + at.dx;
}

UJ_INLINE int uj_difference(const UjGuides *guides, int x, UjAt a, UjAt b, int kept_bits)
{
    int most = 0;

    for (int g = 0; g < guides->count; g++) {
        const int d = abs((uj_row_at(guides->rows[g], a)[x] & kept_bits) -
                          (uj_row_at(guides->rows[g], b)[x] & kept_bits));

        most = uj_max(most, guides->is_chroma[g] ? d + (d >> 1) : d);
    }
    return most;
}

#ifdef VEC_LANES
/* Rows -2 to 1 of each guide, as locals. `count` is a constant where it matters. */
typedef struct VGuides {
    int count;
    const int16_t *row[UJ_MAX_GUIDES][4];
    bool is_chroma[UJ_MAX_GUIDES];
} VGuides;

UJ_INLINE VGuides v_guides(const UjGuides *guides, int count)
{
    VGuides v = {.count = count};

    for (int g = 0; g < count; g++) {
        v.is_chroma[g] = g && guides->is_chroma[g];
        for (int i = 0; i < 4; i++)
            v.row[g][i] = guides->rows[g][i - 2];
    }
    return v;
}

UJ_INLINE vec v_guide_at(const VGuides *guides, int g, ptrdiff_t x, UjAt at)
{
    return v_load(guides->row[g][at.dy + 2] + x + at.dx);
}

UJ_INLINE vec v_difference(const VGuides *guides, ptrdiff_t x, UjAt a, UjAt b, int16_t kept_bits)
{
    vec most = v_abs((v_guide_at(guides, 0, x, a) & kept_bits) -
                     (v_guide_at(guides, 0, x, b) & kept_bits));

    for (int g = 1; g < guides->count; g++) {
        const vec d = v_abs((v_guide_at(guides, g, x, a) & kept_bits) -
                            (v_guide_at(guides, g, x, b) & kept_bits));

        most = v_max(most, guides->is_chroma[g] ? d + (d >> 1) : d);
    }
    return most;
}
#endif

#endif
