/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A whole picture's edges as two bit planes, from its colour and from any depth, ID or normals. */

#ifndef UNJAG_SPATIAL_EDGE_MAP_H
#define UNJAG_SPATIAL_EDGE_MAP_H

#include "core/buffer.h"
#include "spatial/edges.h"

/* The planes are surrounded by this many clear bits, so a search needs no bounds. */
#define UJ_PLANE_BORDER 64

typedef struct UjEdgeMapScratch UjEdgeMapScratch;

typedef struct UjEdgeMap {
    uint32_t *plane[2]; /* by UjAxis, with the layout's stride */

    UjEdgeDsp dsp;
    UjBufferDsp buffer_dsp;
    UjLayout layout;
    UnjagMorphParams params;
    UjEdgeTest test;
    int crease_limit;
    UjEdgeMapScratch *scratch; /* one for each thread */
} UjEdgeMap;

void uj_edge_map_init(UjEdgeMap *map, UjHost *host, const UjLayout *layout,
                      const UnjagMorphParams *params);

/* Takes the place of params->common.threshold. */
void uj_edge_map_set_threshold(UjEdgeMap *map, float threshold);

/* The guides that edges are found in, around the row `dy` below the strip's first. */
UjGuides uj_edge_map_guides(const UjEdgeMap *map, const UjWindow *window, int dy);

void uj_edge_map_fill(const UjEdgeMap *map, const UjWindow *window);

UJ_INLINE uint32_t *uj_edge_map_bits(const UjEdgeMap *map, UjAxis axis, int y)
{
    return map->plane[axis] + uj_words(&map->layout, y);
}

#endif
