/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Between what OBS draws and textures whose samples the library can take: 8-bit sRGB as it is, and
 * anything deeper as 16-bit integers, with a gamma or in PQ. Colour is premultiplied by alpha.
 * Everything here needs the graphics context. */

#ifndef UNJAG_OBS_CANVAS_H
#define UNJAG_OBS_CANVAS_H

#include <obs.h>

#include "rgba/filter.h"

/* All zero to start with. Its members are made when a source is deeper than 8 bits. */
typedef struct Canvas {
    gs_texrender_t *linear;
    gs_effect_t *transfer;
} Canvas;

/* The space that the filter takes from its target, and draws in. Needs no context. */
enum gs_color_space canvas_space(obs_source_t *filter);

/* Of the filter's target, as it is now. */
RgbaFormat canvas_format(obs_source_t *filter);

enum gs_color_format canvas_texture_format(const RgbaFormat *format);

/* Draws it as if the filter were not there. */
void canvas_draw_target(obs_source_t *filter);

/* Draws the filter's target into *picture, which is made or replaced as the format needs. */
bool canvas_capture(Canvas *canvas, obs_source_t *filter, const RgbaFormat *format,
                    gs_texrender_t **picture);

/* Draws a captured picture, or its result, as the filter's output. */
void canvas_draw(const Canvas *canvas, const RgbaFormat *format, gs_texture_t *picture);

void canvas_free(Canvas *canvas);

#endif
