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

/* Each run is a miss in the cache, so they are asked for this many early. */
#define AHEAD 4

UJ_INLINE int sign_at(const int16_t *p, ptrdiff_t stride)
{
    const UjLocalRange r = uj_local_range(p, stride);

    /* Broad waves have a fine band too, but a small one for their slope. */
    const int fine = uj_fine_band(p, stride), least = uj_max(FAINT, (r.high - r.low) / 6);

    return (fine >= least) - (fine <= -least);
}

/* Where run n starts. The stagger keeps the runs from all meeting one phase of a period. */
static ptrdiff_t run_start(int n, int width, int height, ptrdiff_t stride)
{
    return (height * (n / GRID) / GRID + n % GRID) * stride + width * (n % GRID) / GRID;
}

static bool agrees_at(const UjPlane *plane, const UjPlane *other, int dx, int dy)
{
    const int width = plane->width - dx - RUN, height = plane->height - dy - GRID;
    const ptrdiff_t stride = plane->stride;
    const int16_t *a = plane->data, *b = other->data + dy * stride + dx;
    int agreement = 0, lit = 0;

    if (width < 0 || height < 0)
        return false;
    for (int n = 0; n < GRID * GRID; n++) {
        const ptrdiff_t at = run_start(n, width, height, stride);
        const ptrdiff_t soon = run_start(uj_min(n + AHEAD, GRID * GRID - 1), width, height, stride);

        uj_prefetch_near(a + soon - stride, stride, 3);
        uj_prefetch_near(b + soon - stride, stride, 3);
        for (ptrdiff_t i = at; i < at + RUN; i++) {
            agreement += sign_at(a + i, stride) * sign_at(b + i, stride);
            lit += uj_min(a[i], b[i]) > DARK;
        }
    }
    return (float)agreement > MIN_AGREEMENT * (float)uj_max(lit, GRID * GRID * RUN / 4);
}

bool uj_has_display_pattern(const UjPlane *plane, const UjPlane *other)
{
    return agrees_at(plane, other, LAG, 0) || agrees_at(plane, other, 0, LAG);
}
