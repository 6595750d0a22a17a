/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Gray pictures in linear light, whose values are coverage, and single-frame filters to run on
 * them. */

#ifndef UNJAG_TESTS_DRAWING_H
#define UNJAG_TESTS_DRAWING_H

#include "lib.h"

typedef struct Drawing {
    UnjagFormat format;
    UnjagPicture picture;
} Drawing;

/* Black. */
Drawing drawing_new(int width, int height);

/* Values are 0 to 1. */
double drawing_get(const Drawing *drawing, int x, int y);
void drawing_fill(const Drawing *drawing, int x, int y, int width, int height, double value);

/* The number of pixels that differ. */
int drawing_changes(const Drawing *a, const Drawing *b);

typedef enum Kind {
    DLAA,
    FXAA,
    MLAA,
    SMAA
} Kind;

Drawing run_preset(Kind kind, int preset, const Drawing *src);
Drawing run_morph(const UnjagMorphParams *params, const Drawing *src, const UnjagSideInputs *side);

#endif
