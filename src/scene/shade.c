/* SPDX-License-Identifier: LGPL-2.1-or-later */

#define LANES 4
#include "scene/materials.h"

void uj_shade_dsp_init(UjShadeDsp *dsp, UjIsa isa)
{
    *dsp = (UjShadeDsp){shade_run};
    UJ_VEC_CALL(uj_shade_dsp_init, dsp, isa);
}

void uj_shade_row(const UjShadeDsp *dsp, const UjStage *stage, UjRgb *dst, const int32_t *faces,
                  int y, UjOffset at)
{
    for (UjRun run = {0, 0}; run.x0 < stage->width; run.x0 = run.x1) {
        const int32_t face = faces[run.x0];

        while (run.x1 < stage->width && faces[run.x1] == face)
            run.x1++;
        if (face >= 0)
            dsp->run(stage, dst, &stage->faces[face], run, y, at);
    }
}
