/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The colour of a face at a place in the picture. */

#ifndef UNJAG_SCENE_SHADE_H
#define UNJAG_SCENE_SHADE_H

#include "core/cpu.h"
#include "scene/raster.h"

typedef struct UjShadeDsp {
    void (*run)(const UjStage *stage, UjRgb *dst, const UjFace *face, UjRun run, int y,
                UjOffset at);
} UjShadeDsp;

void uj_shade_dsp_init(UjShadeDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_shade_dsp_init, UjShadeDsp);

/* Shades a row, at the same place in each pixel. A pixel whose face is negative is left as it is.
 */
void uj_shade_row(const UjShadeDsp *dsp, const UjStage *stage, UjRgb *dst, const int32_t *faces,
                  int y, UjOffset at);

#endif
