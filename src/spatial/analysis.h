/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a few strips of rows say about a whole picture: whether it shows a pattern of the display,
 * and whether its edges are smooth already. */

#ifndef UNJAG_SPATIAL_ANALYSIS_H
#define UNJAG_SPATIAL_ANALYSIS_H

#include "spatial/contrast.h"

/* A column's sums over so many rows fit 16 bits. */
#define UJ_STRIP_ROWS 8

/* Sums for each column of a strip. All but `alternating` are unsigned. */
typedef struct UjColumnSums {
    int16_t *luma;
    int16_t *alternating; /* even rows less odd ones */

    /* Where there is contrast: how much of it turns a corner within 2x2 pixels, as a stair does,
     * and how far the pixel lies between its neighbours, as on a smooth edge. An exactly horizontal
     * or vertical step adds to neither. */
    int16_t *stairs, *ramps;
} UjColumnSums;

typedef struct UjAnalysisDsp {
    /* Reads a row on either side, and runs over whole blocks from x = 0. */
    void (*add_row)(const UjColumnSums *sums, UjRows luma, int width, bool is_odd);

    /* Of unsigned values, which need not start a block. It reads up to a block more. */
    int (*sum)(const int16_t *values, int count);
} UjAnalysisDsp;

void uj_analysis_dsp_init(UjAnalysisDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_analysis_dsp_init, UjAnalysisDsp);

/* Contrast counts above this, plus a sixteenth of the brightest pixel. */
#define UJ_ANALYSIS_FLOOR (9 * UJ_CODE_VALUE)

typedef struct UjAnalysis {
    UjAnalysisDsp dsp;
    UjColumnSums strip;
    int *columns, *alternating; /* over all strips */
} UjAnalysis;

/* Failure shows in host->out_of_memory. */
void uj_analysis_init(UjAnalysis *analysis, UjHost *host, int width);

/* Gives luma's rows around y. Unless `fresh`, y follows the last call's. */
typedef UjRows UjLumaFn(void *arg, int y, bool fresh);

typedef struct UjAliasing {
    float ratio; /* of stairs to ramps */
    float ramps; /* in code values a pixel */
} UjAliasing;

UjAliasing uj_measure_aliasing(const UjAnalysis *analysis, UnjagRect area, UjLumaFn *luma,
                               void *arg);

/* The share of its change, 0 to 1, that a filter should make within the area. `protect` has
 * UNJAG_PROTECT_ flags. */
float uj_analyse(const UjAnalysis *analysis, UnjagRect area, unsigned protect, UjLumaFn *luma,
                 void *arg);

#endif
