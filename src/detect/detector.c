/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/check.h"
#include "core/paint.h"
#include "detect/still.h"
#include "motion/events.h"

#define BAND_GRANULE 32

/* The mean share of its edge's contrast that a jump has where `jagged` is a half. A stair's has all
 * of it, but textures and a codec soften that. A smooth edge's has its slope. */
#define JAGGED_SHARE 0.39

/* Jumps of no height that are added for every pixel, so that a stray edge decides nothing. */
#define JUMPS_PER_PIXEL (UJ_CODE_VALUE / 1000.0)

/* A picture shown more often than this is a pause, and no part of a cadence. */
#define MAX_SHOWINGS 6

/* The first picture's showings may have begun earlier, and the next repeat has no step before it to
 * be told from. */
#define DOUBTFUL_PICTURES 2

/* Repeats are looked for in fewer than twice this many of the rows. */
#define REPEAT_ROWS 270

typedef struct Worker {
    int16_t *ring[4];
    UjStairs stairs;
} Worker;

typedef struct Cadence {
    int row_step;
    UjMotion motion;
    UjEvents events;
    UjPyramid pyramids[2];
    UjField scratch;

    int64_t sent, unique;
    int showings;                      /* of the present picture, so far */
    int64_t counted, counted_showings; /* unique pictures that make up the cadence */
} Cadence;

struct UnjagDetector {
    UjHost host;
    UnjagFormat format;
    UjRowDsp rows;
    UjDetectDsp dsp;
    Worker *workers;
    int64_t pixels; /* that the stairs were sought in */
    Cadence cadence;
    UjStill still;

    /* The picture in hand. */
    const UnjagPicture *picture;
    int width, height;
};

/* Moves the worker's ring on to rows y - 1 to y + 2. */
static void advance(const UnjagDetector *d, const Worker *w, const int16_t *rows[4], int y,
                    bool is_first)
{
    const UjScaling scaling = uj_plane_scaling(&d->format, 0);

    for (int i = 0; i < 4; i++) {
        rows[i] = w->ring[(y + i) % 4];
        if (is_first || i == 3)
            d->rows.import(w->ring[(y + i) % 4],
                           uj_picture_row(d->picture, 0, uj_clip(y + i - 1, 0, d->height - 1)),
                           d->width, &scaling);
    }
}

static void stairs_band(void *arg, int thread, int y0, int y1)
{
    const UnjagDetector *d = arg;
    const int16_t *rows[4];

    for (int y = y0; y < y1; y++) {
        advance(d, &d->workers[thread], rows, y, y == y0);
        d->dsp.stairs(&d->workers[thread].stairs, rows, d->width);
    }
}

static void track_band(void *arg, int thread, int y0, int y1)
{
    const UnjagDetector *d = arg;
    const int16_t *rows[4];

    for (int y = y0; y < y1; y++) {
        advance(d, &d->workers[thread], rows, y, y == y0);
        d->dsp.track(&d->still.rows[y], rows, d->width, uj_still_quorum(&d->still));
    }
}

static void run_rows(UnjagDetector *d, UjBandFn *fn, const UnjagPicture *picture, int width,
                     int height)
{
    d->picture = picture;
    d->width = width;
    d->height = height;
    uj_run_bands(&d->host, height, BAND_GRANULE, fn, d);
}

static void count_showing(Cadence *c, const UnjagPicture *src)
{
    const UnjagPicture some_rows = {{src->data[0]}, {src->stride[0] * c->row_step}};
    const UjPyramid *pyramid = &c->pyramids[c->sent & 1], *previous = &c->pyramids[~c->sent & 1];

    uj_pyramid_build(&c->motion, pyramid, &some_rows);
    if (c->sent++ && uj_find_repeat(&c->events, &c->scratch, pyramid, previous) >= UJ_REPEAT_MOST) {
        c->showings = uj_min(c->showings, MAX_SHOWINGS) + 1;
        return;
    }
    if (c->unique++ > DOUBTFUL_PICTURES && c->showings <= MAX_SHOWINGS) {
        c->counted++;
        c->counted_showings += c->showings;
    }
    c->showings = 1;
}

int unjag_detector_send(UnjagDetector *detector, const UnjagPicture *src)
{
    UnjagDetector *d = detector;

    if (!d || uj_check_picture(&d->host.callbacks, "source", &d->format, src))
        return -EINVAL;
    count_showing(&d->cadence, src);
    if (uj_still_counts(&d->still, src)) {
        run_rows(d, track_band, src, d->format.width, d->format.height);
        uj_still_update(&d->still);
    }
    return 0;
}

int unjag_detector_add_edges(UnjagDetector *detector, const UnjagPicture *src, int width,
                             int height)
{
    const UnjagHost *host = detector ? &detector->host.callbacks : NULL;

    if (!detector || uj_check_picture(host, "source", &detector->cadence.motion.format, src) ||
        uj_check_range(host, "width", width, 1, detector->format.width) ||
        uj_check_range(host, "height", height, 1, detector->format.height))
        return -EINVAL;
    run_rows(detector, stairs_band, src, width, height);
    detector->pixels += (int64_t)width * height;
    return 0;
}

static double jagged(const UnjagDetector *d)
{
    UjStairs sum = {0};

    for (int t = 0; t < d->host.threads; t++) {
        sum.jumps += d->workers[t].stairs.jumps;
        sum.weighted += d->workers[t].stairs.weighted;
    }

    const double jumps = (double)sum.jumps + JUMPS_PER_PIXEL * (double)d->pixels + 1;
    const double x = (double)sum.weighted / jumps / JAGGED_SHARE;

    return x * x * x / (x * x * x + 1);
}

UnjagDetection unjag_detector_get(const UnjagDetector *detector)
{
    const Cadence *c = &detector->cadence;
    const UnjagFormat *format = &detector->format;

    return (UnjagDetection){
        .jagged = (float)jagged(detector),
        .cadence = c->counted ? (float)((double)c->counted_showings / (double)c->counted) : 1,
        .repeated = c->showings > 1,
        .still = (float)((double)detector->still.area / format->width / format->height),
    };
}

static void mask_band(void *arg, int thread, int y0, int y1)
{
    const UnjagDetector *d = arg;
    const int width = d->format.width;
    int16_t *shade = d->workers[thread].ring[0];

    for (int y = y0; y < y1; y++) {
        for (int x = 0; x < width; x++)
            shade[x] = uj_bit(d->still.mask + y * uj_blocks(width), x) ? UJ_ONE : 0;
        uj_paint_row(&d->format, d->picture, y, (int16_t *const[3]){shade, shade, shade});
    }
}

int unjag_detector_draw_mask(UnjagDetector *detector, const UnjagPicture *dst)
{
    if (!detector ||
        uj_check_picture(&detector->host.callbacks, "destination", &detector->format, dst))
        return -EINVAL;
    run_rows(detector, mask_band, dst, detector->format.width, detector->format.height);
    return 0;
}

static void init_cadence(Cadence *c, UjHost *host, const UnjagFormat *format)
{
    c->row_step = uj_max(format->height / REPEAT_ROWS, 1);

    const UnjagFormat some_rows = {.width = format->width,
                                   .height = format->height / c->row_step,
                                   .depth = format->depth,
                                   .sample_shift = format->sample_shift,
                                   .limited_range = format->limited_range};

    uj_motion_init(&c->motion, host, &some_rows);
    c->motion.levels = 1; /* the others serve a search */
    uj_events_init(&c->events, &c->motion, true);
    for (int i = 0; i < 2; i++)
        c->pyramids[i] = uj_alloc_pyramid(&c->motion, 1);
    c->scratch = uj_alloc_field(host, some_rows.width, some_rows.height);
}

int unjag_detector_open(UnjagDetector **detector, const UnjagHost *host, const UnjagFormat *format)
{
    UjHost own;

    if (!detector)
        return uj_refuse(host, "An argument is null.");
    *detector = NULL;
    if (uj_check_format(host, format) || uj_host_init(&own, host))
        return -EINVAL;

    UnjagDetector *d = uj_alloc(&own, 1, sizeof(*d));

    if (!d)
        return -ENOMEM;
    d->host = own;
    d->format = *format;
    uj_row_dsp_init(&d->rows, own.isa);
    uj_detect_dsp_init(&d->dsp, own.isa);
    init_cadence(&d->cadence, &d->host, format);
    uj_still_init(&d->still, &d->host, format);
    d->workers = uj_alloc(&d->host, own.threads, sizeof(*d->workers));
    for (int i = 0; d->workers && i < 4 * own.threads; i++)
        d->workers[i / 4].ring[i % 4] = uj_alloc_row(&d->host, format->width);
    if (d->host.out_of_memory) {
        unjag_detector_close(&d);
        return -ENOMEM;
    }
    *detector = d;
    return 0;
}

void unjag_detector_close(UnjagDetector **detector)
{
    if (detector && *detector) {
        uj_host_free(&(*detector)->host);
        *detector = NULL;
    }
}
