/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The colour of a face at a place in the picture. */

#ifndef UNJAG_SCENE_SHADE_H
#define UNJAG_SCENE_SHADE_H

#include "scene/raster.h"

/* Shades a row, at the same place in each pixel. A pixel whose face is negative is left as it is.
 */
void uj_shade_row(const UjStage *stage, UjRgb *dst, const int32_t *faces, int y, UjOffset at);

#endif
