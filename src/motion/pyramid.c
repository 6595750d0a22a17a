/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pyramids, and what can be told from two of them without a search. */

#include "motion/motion.h"

/* Fewer rows are not worth waking a thread for. */
#define MIN_BAND 64

UjPyramid uj_alloc_pyramid(const UjMotion *motion)
{
    UjPyramid pyramid = {0};

    for (int l = 0; l < motion->levels; l++)
        pyramid.level[l] = uj_alloc_plane(motion->host, uj_ceil_shift(motion->format.width, l),
                                          uj_ceil_shift(motion->format.height, l));
    return pyramid;
}

typedef struct Build {
    const UjMotion *motion;
    const UjPlane *plane;
    const UnjagPicture *picture; /* null: from the level before `plane` */
} Build;

static void fetch_row(const Build *build, const UjMotionScratch *scratch, int16_t *dst, int y)
{
    const UjMotion *motion = build->motion;
    const int width = build->plane->width;

    if (!build->picture) {
        const UjPlane *finer = build->plane - 1;

        motion->rows.halve(dst, uj_plane_row(finer, 2 * y), uj_plane_row(finer, 2 * y + 1), width,
                           true);
        uj_fill_margins(dst, width);
    } else {
        uj_import_luma(dst, scratch->gbr, &motion->rows, &motion->format, build->picture, y);
    }
}

static void build_band(void *arg, int thread, int y0, int y1)
{
    const Build *build = arg;
    const UjPlane *plane = build->plane;
    const UjMotionScratch *scratch = &build->motion->scratch[thread];
    int16_t *const *ring = scratch->ring;

    for (int y = y0 - 2; y < y1; y++) {
        const int16_t *const rows[3] = {ring[(y + 2) % 3], ring[(y + 3) % 3], ring[(y + 4) % 3]};

        fetch_row(build, scratch, ring[(y + 4) % 3], uj_clip(y + 1, 0, plane->height - 1));
        if (y < y0)
            continue;
        build->motion->dsp.smooth(uj_plane_row(plane, y), rows, plane->width);
        uj_fill_margins(uj_plane_row(plane, y), plane->width);
        uj_plane_pad(plane, y);
    }
}

void uj_pyramid_build(UjMotion *motion, const UjPyramid *pyramid, const UnjagPicture *picture)
{
    for (int l = 0; l < motion->levels; l++) {
        Build build = {motion, &pyramid->level[l], l ? NULL : picture};

        uj_run_bands(motion->host, build.plane->height, l < 2 ? MIN_BAND : UNJAG_MAX_SIZE,
                     build_band, &build);
    }
}

typedef struct Comparison {
    const UjMotion *motion;
    const UjPlane *a, *b;
} Comparison;

static void compare_band(void *arg, int thread, int y0, int y1)
{
    const Comparison *c = arg;
    UjMotionScratch *scratch = &c->motion->scratch[thread];

    for (int y = y0; y < y1; y += UJ_CELL)
        scratch->total += c->motion->dsp.differ(uj_plane_row(c->a, y), uj_plane_row(c->b, y),
                                                c->a->stride, c->a->width, &scratch->peak);
}

UjDifference uj_motion_difference(UjMotion *motion, const UjPyramid *a, const UjPyramid *b)
{
    Comparison c = {motion, &a->level[0], &b->level[0]};
    const int cells = uj_cells(c.a->width) * uj_cells(c.a->height);
    int64_t total = 0;
    int peak = 0;

    uj_run_bands(motion->host, c.a->height, MIN_BAND, compare_band, &c);
    for (int t = 0; t < motion->host->threads; t++) {
        UjMotionScratch *scratch = &motion->scratch[t];

        total += scratch->total;
        peak = uj_max(peak, scratch->peak);
        scratch->total = scratch->peak = 0;
    }
    return (UjDifference){(float)total / UJ_CELL_AREA / (float)cells, (float)peak / UJ_CELL_AREA};
}
