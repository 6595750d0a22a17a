/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reducing a capture to its native size, and enlarging a filter's change again. Both work in strips
 * of UJ_BLOCK native rows, which are transposed for the horizontal pass. */

#include "core/check.h"
#include "core/output.h"
#include "native/taps.h"

/* Rows of the capture for which a band is worth its partly filled last strip. */
#define APPLY_GRANULE 128

/* Enlarged rows that are made at a time, so that they are stored from the nearest cache. */
#define STORED_ROWS 4

typedef struct Worker {
    UjGrid rows;    /* of the capture: those under one strip */
    UjGrid strip;   /* UJ_BLOCK rows, at either width */
    UjGrid columns; /* the strip transposed */
    UjGrid tile;    /* UJ_BLOCK of those */
} Worker;

struct UnjagNative {
    UjHost host;
    UnjagFormat capture, format;
    UjScaler scalers[2][2]; /* by axis, and by the plane's shift along it */
    UjResampleDsp dsp;
    UjOutput output;
    Worker *workers;
    UnjagPicture black; /* one row */

    /* The pictures in hand. */
    UjOutputFrame frame;
    const UnjagPicture *before, *after;
};

static const UjScaler *across(const UnjagNative *n, int p)
{
    return &n->scalers[0][uj_shift_x(&n->format, p)];
}

static const UjScaler *down(const UnjagNative *n, int p)
{
    return &n->scalers[1][uj_shift_y(&n->format, p)];
}

/* From w->columns to w->strip. */
static void filter_across(const UnjagNative *n, const Worker *w, const UjTaps *taps)
{
    for (int x = 0; x < taps->outputs; x += UJ_BLOCK) {
        n->dsp.filter(w->tile, uj_grid_at(w->columns, 0, taps->first[x]), taps, x,
                      uj_min(x + UJ_BLOCK, taps->outputs));
        n->dsp.transpose(uj_grid_at(w->strip, x, 0), w->tile);
    }
}

static void reduce_strip(const UnjagNative *n, const Worker *w, int p, int y0, int y1)
{
    const UjTaps *taps = &down(n, p)->reduce;
    const int width = uj_plane_width(&n->capture, p);
    const UjStorage storage = uj_storage(&n->format, p);

    for (int y = taps->first[y0]; y < taps->first[y1 - 1] + taps->count; y++)
        n->dsp.load(uj_grid_at(w->rows, 0, y - taps->first[y0]).data,
                    uj_picture_row(n->frame.src, p, y), NULL, width, storage);
    for (int x = 0; x < width; x += UJ_BLOCK) {
        n->dsp.filter(w->tile, uj_grid_at(w->rows, x, 0), taps, y0, y1);
        n->dsp.transpose(uj_grid_at(w->columns, 0, x), w->tile);
    }
    filter_across(n, w, &across(n, p)->reduce);
    for (int y = y0; y < y1; y++)
        n->dsp.store(uj_picture_row(n->frame.dst, p, y), uj_grid_at(w->strip, 0, y - y0).data, NULL,
                     uj_plane_width(&n->format, p), storage);
}

static void reduce_band(void *arg, int thread, int y0, int y1)
{
    const UnjagNative *n = arg;

    for (int p = 0; p < 4; p++) {
        const int shift = uj_shift_y(&n->format, p), end = uj_ceil_shift(y1, shift);

        for (int y = y0 >> shift; uj_has_plane(&n->format, p) && y < end; y += UJ_BLOCK)
            reduce_strip(n, &n->workers[thread], p, y, uj_min(y + UJ_BLOCK, end));
    }
}

int unjag_native_reduce(UnjagNative *native, const UnjagPicture *dst, const UnjagPicture *capture)
{
    if (!native || uj_check_picture(&native->host.callbacks, "native", &native->format, dst) ||
        uj_check_picture(&native->host.callbacks, "source", &native->capture, capture))
        return -EINVAL;
    native->frame = (UjOutputFrame){.dst = dst, .src = capture};
    uj_run_bands(&native->host, native->format.height, 2 * UJ_BLOCK, reduce_band, native);
    return 0;
}

/* Rows y0 to y1 of the capture, which draw on at most UJ_BLOCK native rows. */
static void apply_strip(const UnjagNative *n, const Worker *w, int p, int y0, int y1)
{
    const UjTaps *taps = &down(n, p)->enlarge;
    const int native_width = uj_plane_width(&n->format, p), width = uj_plane_width(&n->capture, p);
    const int top = taps->first[y0];
    const UjStorage storage = uj_storage(&n->format, p);
    const bool is_view = n->output.view != UNJAG_VIEW_RESULT;

    for (int y = top; y < taps->first[y1 - 1] + taps->count; y++)
        n->dsp.load(uj_grid_at(w->strip, 0, y - top).data, uj_picture_row(n->after, p, y),
                    is_view ? n->black.data[p] : uj_picture_row(n->before, p, y), native_width,
                    storage);
    for (int x = 0; x < native_width; x += UJ_BLOCK)
        n->dsp.transpose(uj_grid_at(w->columns, 0, x), uj_grid_at(w->strip, x, 0));
    filter_across(n, w, &across(n, p)->enlarge);

    for (int y = y0; y < y1; y += STORED_ROWS) {
        const int end = uj_min(y + STORED_ROWS, y1);

        for (int x = 0; x < width; x += UJ_BLOCK)
            n->dsp.filter(uj_grid_at(w->rows, x, 0), uj_grid_at(w->strip, x, taps->first[y] - top),
                          taps, y, end);
        for (int i = y; i < end; i++)
            n->dsp.store(uj_picture_row(n->frame.dst, p, i), uj_grid_at(w->rows, 0, i - y).data,
                         is_view ? n->black.data[p] : uj_picture_row(n->frame.src, p, i), width,
                         storage);
    }
}

static void apply_band(void *arg, int thread, int y0, int y1)
{
    const UnjagNative *n = arg;

    for (int p = 0; p < 4; p++) {
        const UjTaps *taps = &down(n, p)->enlarge;
        const int shift = uj_shift_y(&n->format, p), end = uj_ceil_shift(y1, shift);

        for (int y = y0 >> shift, next = y; uj_has_plane(&n->format, p) && y < end; y = next) {
            while (next < end && taps->first[next] + taps->count <= taps->first[y] + UJ_BLOCK)
                next++;
            apply_strip(n, &n->workers[thread], p, y, next);
        }
    }
    uj_output_finish_full(&n->output, thread, &n->frame, y0, y1);
}

int unjag_native_apply(UnjagNative *native, const UnjagPicture *dst, const UnjagPicture *capture,
                       const UnjagPicture *before, const UnjagPicture *after,
                       const UnjagSideInputs *side)
{
    const UnjagHost *host = native ? &native->host.callbacks : NULL;
    const UnjagMask *mask = side ? side->mask : NULL;

    if (!native || uj_check_picture(host, "destination", &native->capture, dst) ||
        uj_check_picture(host, "source", &native->capture, capture) ||
        uj_check_picture(host, "native", &native->format, before) ||
        uj_check_picture(host, "filtered", &native->format, after) || uj_check_mask(host, mask))
        return -EINVAL;
    native->frame = (UjOutputFrame){dst, capture, mask};
    native->before = before;
    native->after = after;
    uj_run_bands(&native->host, native->capture.height, APPLY_GRANULE, apply_band, native);
    return 0;
}

UnjagFormat unjag_native_format(const UnjagNative *native)
{
    return native->format;
}

/* A view is its difference from black, added to black, so that it leaves the bars black. */
static void paint_black(UnjagNative *n)
{
    UnjagFormat row = n->capture;
    int16_t *nothing = uj_alloc_row(&n->host, n->capture.width);

    row.height = 1;
    n->black = uj_alloc_picture(&n->host, &row);
    if (!n->host.out_of_memory)
        uj_output_paint(&n->output, &n->black, 0, (int16_t *const[3]){nothing, nothing, nothing});
}

static int rows_under_strip(const UjTaps *reduce)
{
    int most = STORED_ROWS;

    for (int y = 0; y < reduce->outputs; y++)
        most = uj_max(most, reduce->first[y] + reduce->count -
                                reduce->first[uj_max(y + 1 - UJ_BLOCK, 0)]);
    return most;
}

static void set_up(UnjagNative *n, const UnjagEnlargement *enlargement, const UnjagCommon *common)
{
    UjHost *host = &n->host;
    const int width = n->capture.width, size[2] = {width, n->capture.height};
    const int max_shift[2] = {n->format.log2_chroma_w, n->format.log2_chroma_h};
    double *scratch = uj_scaler_alloc_scratch(host);

    uj_resample_dsp_init(&n->dsp, host->isa);
    uj_output_init(&n->output, host, &n->capture, common);
    paint_black(n);
    for (int axis = 0; axis < 2; axis++) {
        for (int shift = 0; shift <= max_shift[axis]; shift++) {
            UjScaler *scaler = &n->scalers[axis][shift];

            uj_scaler_alloc(scaler, host, size[axis]);
            if (host->out_of_memory)
                return;
            uj_scaler_design(scaler, scratch, uj_axis_of(enlargement, axis), size[axis], shift);
        }
    }

    const int rows = uj_max(rows_under_strip(&n->scalers[1][0].reduce),
                            rows_under_strip(&n->scalers[1][1].reduce));

    n->workers = uj_alloc(host, host->threads, sizeof(*n->workers));
    for (Worker *w = n->workers; w && w < n->workers + host->threads; w++) {
        w->rows = uj_alloc_grid(host, width, rows);
        w->strip = uj_alloc_grid(host, width, UJ_BLOCK);
        w->columns = uj_alloc_grid(host, UJ_BLOCK, uj_blocks(width) * UJ_BLOCK);
        w->tile = uj_alloc_grid(host, UJ_BLOCK, UJ_BLOCK);
    }
}

int unjag_native_open(UnjagNative **native, const UnjagHost *host, const UnjagFormat *format,
                      const UnjagEnlargement *enlargement, const UnjagCommon *common)
{
    UjHost own;

    if (native)
        *native = NULL;
    if (!native || !enlargement || !common)
        return uj_refuse(host, "An argument is null.");
    if (uj_check_format(host, format) || uj_check_enlargement(host, format, enlargement) ||
        uj_check_range(host, "strength", common->strength, 0, 1) ||
        uj_check_rects(host, "spare", common->spare, common->nb_spare) || uj_host_init(&own, host))
        return -EINVAL;
    if (enlargement->kernel == UNJAG_KERNEL_UNKNOWN)
        return uj_refuse(host, "The enlargement has no kernel.");

    UnjagNative *n = uj_alloc(&own, 1, sizeof(*n));

    if (!n)
        return -ENOMEM;
    *n = (UnjagNative){.host = own, .capture = *format, .format = *format};
    n->format.width = enlargement->width;
    n->format.height = enlargement->height;
    set_up(n, enlargement, common);
    if (n->host.out_of_memory) {
        unjag_native_close(&n);
        return -ENOMEM;
    }
    *native = n;
    return 0;
}

void unjag_native_close(UnjagNative **native)
{
    if (native && *native) {
        uj_host_free(&(*native)->host);
        *native = NULL;
    }
}
