/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which samples a resolve reads for a pixel, and how much each counts. */

#ifndef UNJAG_GEOMETRY_FOOTPRINT_H
#define UNJAG_GEOMETRY_FOOTPRINT_H

#include "core/pattern.h"
#include "geometry/samples.h"
#include "unjag_geometry.h"

typedef struct UjFootprint {
    int columns, rows; /* of a pixel's block of samples */
    UjTaps taps;

    /* Where each tap is read: in which neighbour, and where in its block. */
    struct {
        int8_t dx, dy, sample;
    } source[UJ_MAX_SAMPLE_TAPS];

    /* Of the first nb_fixed taps, wherever no isoline is fitted. */
    UjBlockRow weights[UJ_MAX_SAMPLE_TAPS];
    int nb_fixed;
} UjFootprint;

/* The samples lie at the standard positions, or else on a grid. The output's sample lies at
 * `centre`, less than a sample's spacing from the middle of the block. */
void uj_footprint_init(UjFootprint *footprint, UnjagResolvePreset preset, int columns, int rows,
                       bool standard, UjOffset centre);

#endif
