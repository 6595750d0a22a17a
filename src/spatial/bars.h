/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finding the picture inside a capture's flat bars, such as a letterbox or a window's frame. */

#ifndef UNJAG_SPATIAL_BARS_H
#define UNJAG_SPATIAL_BARS_H

#include "core/format.h"

/* What is left when the bars are taken off each side: the whole picture if there are none. Without
 * bars, only the outermost rows and the ends of a few others are read. */
UnjagRect uj_inside_bars(const UnjagFormat *format, const UnjagPicture *picture);

#endif
