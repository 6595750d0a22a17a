/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Blend weights from intensity, as in the hybrid method. The true edge need not cross a step at
 * half its height: it crosses where the two pixels beside the step come out equally bright. */

#ifndef UNJAG_SPATIAL_STITCH_H
#define UNJAG_SPATIAL_STITCH_H

#include "spatial/runs.h"

/* Stores a row of luma at 6 bits a pixel. */
void uj_store_intensity(uint8_t *dst, const int16_t *luma, int width);

/* Scales each area in whole blocks by the height of the step that it slopes from. `intensity` is a
 * plane with the grid's positions. This visits the edges alone, and reads from anywhere along their
 * runs, so it has no vector version. */
void uj_stitch(const UjAreas *areas, const UjRuns *runs, const UjEdgeGrid *grid,
               const UjSpans *spans, const uint8_t *intensity);

#endif
