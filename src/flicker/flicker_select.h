/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which pixels of a row the flicker meter judges, as a bit for each (see uj_bit()). */

#ifndef UNJAG_FLICKER_FLICKER_SELECT_H
#define UNJAG_FLICKER_FLICKER_SELECT_H

#include "motion/plane.h"
#include "unjag_flicker.h"

/* The part of the picture that the user asked about. */
typedef struct UjSelection {
    UnjagRect region;
    UnjagRect *spare;
    int nb_spare;
    int width, height;
    UjRowDsp rows;
} UjSelection;

/* Failure shows in host->out_of_memory. */
UjSelection uj_alloc_selection(UjHost *host, const UnjagFormat *format,
                               const UnjagFlickerParams *params);

bool uj_selects_all(const UjSelection *selection);

/* `mask` may be null. `scratch` is a working row. */
void uj_select_row(uint32_t *bits, int16_t *scratch, const UjSelection *selection,
                   const UnjagMask *mask, int y);

/* The pixels of a row of cells that the field found in the other picture, whole and inside it.
 * `repeated` is null, or flags the cells to leave out. */
void uj_select_matched(uint32_t *bits, const UjField *field, const uint8_t *repeated, int row,
                       int width, int height);

int uj_count_bits(const uint32_t *bits, int width);

#endif
