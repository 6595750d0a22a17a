/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pyramids, and what can be told from pictures without a search. */

#include "motion/motion.h"

/* Fewer rows are not worth waking a thread for. */
#define MIN_BAND 64

/* White noise whose fine band has a mean size of m leaves two smoothed pictures a squared
 * difference of 0.69 m m a pixel. Fine bands beyond MAX_FINE_BAND are taken for detail. */
#define NOISE_GAIN    0.69f
#define MAX_FINE_BAND (12 * UJ_CODE_VALUE)

UjPyramid uj_alloc_pyramid(const UjMotion *motion, int levels)
{
    UjPyramid pyramid = {.noise = uj_alloc_cells(motion->host, motion->tried, sizeof(int16_t))};

    for (int l = 0; l < levels; l++)
        pyramid.level[l] = uj_alloc_plane(motion->host, uj_ceil_shift(motion->format.width, l),
                                          uj_ceil_shift(motion->format.height, l));
    return pyramid;
}

typedef struct Build {
    const UjMotion *motion;
    const UjPyramid *pyramid;
    int level;
    const UnjagPicture *picture;
} Build;

static int16_t *ring_row(const Build *build, const UjMotionScratch *scratch, int y)
{
    return scratch->ring + (y & (2 * UJ_CELL - 1)) * build->pyramid->level->stride;
}

static void fetch_row(const Build *build, const UjMotionScratch *scratch, int y)
{
    const UjMotion *motion = build->motion;
    const UjPlane *plane = &build->pyramid->level[build->level];
    int16_t *dst = ring_row(build, scratch, y);

    y = uj_clip(y, 0, plane->height - 1);
    if (build->level) {
        motion->rows.halve(dst, uj_plane_row(plane - 1, 2 * y), uj_plane_row(plane - 1, 2 * y + 1),
                           plane->width, true);
        uj_fill_margins(dst, plane->width);
    } else {
        uj_import_luma(dst, scratch->gbr, &motion->rows, &motion->format, build->picture, y);
    }
}

/* For the row of cells at y0, which is in the ring and smoothed. */
static void measure_noise(const Build *build, const UjMotionScratch *scratch, int y0)
{
    const UjPlane *plane = build->pyramid->level;
    const UjField *like = build->motion->tried;
    int16_t *noise = build->pyramid->noise + y0 / UJ_CELL * like->stride;

    for (int y = plane->height; y < y0 + UJ_CELL; y++)
        fetch_row(build, scratch, y);
    build->motion->dsp.differ(noise, ring_row(build, scratch, y0), uj_plane_row(plane, y0),
                              plane->stride, plane->width);
    for (int c = 0, cells = like->width; c < cells; c++) {
        const float mean = (float)uj_min(noise[c], 8 * MAX_FINE_BAND) / 8;

        noise[c] = (int16_t)(mean * mean * NOISE_GAIN);
    }
}

static void build_band(void *arg, int thread, int y0, int y1)
{
    const Build *build = arg;
    const UjPlane *plane = &build->pyramid->level[build->level];
    const UjMotionScratch *scratch = &build->motion->scratch[thread];

    fetch_row(build, scratch, y0 - 1);
    fetch_row(build, scratch, y0);
    for (int y = y0; y < y1; y++) {
        const int16_t *const rows[3] = {ring_row(build, scratch, y - 1),
                                        ring_row(build, scratch, y),
                                        ring_row(build, scratch, y + 1)};

        fetch_row(build, scratch, y + 1);
        build->motion->dsp.smooth(uj_plane_row(plane, y), rows, plane->width);
        uj_fill_margins(uj_plane_row(plane, y), plane->width);
        uj_plane_pad(plane, y);
        if (!build->level && (y % UJ_CELL == UJ_CELL - 1 || y == plane->height - 1))
            measure_noise(build, scratch, y & -UJ_CELL);
    }
}

void uj_pyramid_build(UjMotion *motion, const UjPyramid *pyramid, const UnjagPicture *picture)
{
    for (int l = 0; l < motion->levels; l++)
        uj_run_bands(motion->host, pyramid->level[l].height, l < 2 ? MIN_BAND : UNJAG_MAX_SIZE,
                     build_band, &(Build){motion, pyramid, l, picture});
}

typedef struct Comparison {
    const UjMotion *motion;
    int16_t *sums;
    const UjPlane *a, *b;
} Comparison;

static void compare_band(void *arg, int thread, int y0, int y1)
{
    const Comparison *c = arg;

    (void)thread;
    for (int y = y0; y < y1; y += UJ_CELL)
        c->motion->dsp.differ(c->sums + y / UJ_CELL * c->motion->tried->stride,
                              uj_plane_row(c->a, y), uj_plane_row(c->b, y), c->a->stride,
                              c->a->width);
}

void uj_motion_differ(UjMotion *motion, int16_t *sums, const UjPlane *a, const UjPlane *b)
{
    uj_run_bands(motion->host, a->height, MIN_BAND, compare_band,
                 &(Comparison){motion, sums, a, b});
}
