/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Patterns of the display: scanlines, grilles, grids and ordered dither. They stay in place while
 * the scene moves, so merging along the motion would erase them in blotches. */

#ifndef UNJAG_TAA_DISPLAY_H
#define UNJAG_TAA_DISPLAY_H

#include "motion/plane.h"

/* Whether one lies over much of a frame, given its first plane and another frame's. */
bool uj_has_display_pattern(const UjPlane *plane, const UjPlane *other);

#endif
