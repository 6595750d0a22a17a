/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/vec.h"

#define LANES (VEC_LANES / 2)
#include "scene/materials.h"

void UJ_VEC(uj_shade_dsp_init)(UjShadeDsp *dsp)
{
    *dsp = (UjShadeDsp){shade_run};
}
