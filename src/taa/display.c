/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A pattern's fine band has the same sign far along a row or a column, and in another frame. A
 * scene's has that only by chance. */

#include "taa/display.h"

#include "taa/range.h"

/* A multiple of every whole period up to six pixels. A pattern of rows or of columns is the same
 * along them, whatever its period. */
#define LAG 60

/* The picture is sampled in GRID by GRID runs of so many pixels. */
#define GRID 17
#define RUN  6

/* Darker samples cannot show a pattern, and a fainter fine band is rounding. */
#define DARK  (16 * UJ_CODE_VALUE)
#define FAINT UJ_CODE_VALUE

/* The share of samples by which equal signs must outnumber opposite ones. */
#define MIN_AGREEMENT 0.2f

static int sign_at(const UjPlane *plane, int x, int y)
{
    const int16_t *p = uj_plane_row(plane, y) + x;
    const UjLocalRange r = uj_local_range(p, plane->stride);

    /* Broad waves have a fine band too, but a small one for their slope. */
    const int fine = uj_fine_band(p, plane->stride), least = uj_max(FAINT, (r.high - r.low) / 6);

    return (fine >= least) - (fine <= -least);
}

static bool agrees_at(const UjPlane *plane, const UjPlane *other, int dx, int dy)
{
    const int width = plane->width - dx - RUN, height = plane->height - dy - GRID;
    int agreement = 0, lit = 0;

    if (width < 0 || height < 0)
        return false;
    for (int n = 0; n < GRID * GRID; n++) {
        /* The stagger keeps the runs from all meeting one phase of a period. */
        const int x0 = width * (n % GRID) / GRID, y = height * (n / GRID) / GRID + n % GRID;

        for (int x = x0; x < x0 + RUN; x++) {
            agreement += sign_at(plane, x, y) * sign_at(other, x + dx, y + dy);
            lit += uj_min(uj_plane_row(plane, y)[x], uj_plane_row(other, y + dy)[x + dx]) > DARK;
        }
    }
    return (float)agreement > MIN_AGREEMENT * (float)uj_max(lit, GRID * GRID * RUN / 4);
}

bool uj_has_display_pattern(const UjPlane *plane, const UjPlane *other)
{
    return agrees_at(plane, other, LAG, 0) || agrees_at(plane, other, 0, LAG);
}
