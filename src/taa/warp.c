/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/warp.h"

#include <string.h>

#include "taa/display.h"

/* Vectors that differ by more than this, in 32nds of a pixel, cannot share a chroma cell. */
#define CHROMA_SPREAD 48

/* Subsampled chroma is a mean of samples already, so it has less to gain and as much to lose. */
#define CHROMA_SHARE 0.7f

/* A neighbour's values for a row of cells. */
typedef struct CellRow {
    int16_t *x, *y, *confidence;
} CellRow;

typedef struct UjWarpScratch {
    int16_t *input, *warped[UJ_MAX_NEIGHBOURS]; /* strips */
    int16_t *confidence[UJ_MAX_NEIGHBOURS][2];  /* of the rows of luma cells under one of chroma */
    CellRow chroma[UJ_MAX_NEIGHBOURS];
    UjMerge merge;
} UjWarpScratch;

void uj_warp_init(UjWarp *warp, const UjFrames *frames, const UnjagTaaParams *params,
                  int max_neighbours)
{
    UjHost *host = frames->host;
    const int cells = (int)frames->hints.stride;

    *warp = (UjWarp){.frames = frames,
                     .common = &params->common,
                     .scratch = uj_alloc(host, host->threads, sizeof(*warp->scratch))};
    uj_warp_dsp_init(&warp->dsp, host->isa);
    if (params->preset == UNJAG_TAA_LEARNED)
        uj_aliasing_init(&warp->meter, frames);
    for (int t = 0; warp->scratch && t < host->threads; t++) {
        UjWarpScratch *s = &warp->scratch[t];

        s->merge = params->preset == UNJAG_TAA_LEARNED ? uj_learned_merge(host)
                                                       : (UjMerge){uj_mean_merge(host->isa), NULL};
        s->input = uj_alloc_strip(host, frames->ring->plane);
        for (int n = 0; n < max_neighbours; n++) {
            s->warped[n] = uj_alloc_strip(host, frames->ring->plane);
            for (int i = 0; i < 2; i++)
                s->confidence[n][i] = uj_alloc_row(host, cells);
            s->chroma[n] = (CellRow){uj_alloc_row(host, cells), uj_alloc_row(host, cells),
                                     uj_alloc_row(host, cells)};
        }
    }
}

void uj_warp_begin(UjWarp *warp)
{
    if (warp->count && uj_has_display_pattern(warp->centre->plane, warp->neighbours->plain))
        warp->count = 0;
    if (warp->count && warp->meter.frames)
        warp->aliasing = uj_frame_aliasing(&warp->meter, warp->centre);
}

static void weigh_cells(const UjWarp *warp, int16_t *confidence, const UjNeighbour *n, int row)
{
    warp->dsp.weigh(confidence, n->field, row, n->weight);
    for (int c = 0; warp->centre->opacity && c < n->field->width; c++)
        if (!uj_has_even_alpha(warp->centre, n->frame, n->field, c, row))
            confidence[c] = 0;
}

/* A subsampled cell lies over two or four of luma: columns l and r of two rows. It takes their mean
 * vector, and their mean confidence, or none if they disagree. */
UJ_INLINE void subsample_cell(CellRow dst, int c, CellRow a, CellRow b, int l, int r, int sx,
                              int sy)
{
    const int spread =
        abs(a.x[l] - b.x[r]) + abs(a.x[r] - b.x[l]) + abs(a.y[l] - b.y[r]) + abs(a.y[r] - b.y[l]);
    const int16_t mean =
        (int16_t)((a.confidence[l] + a.confidence[r] + b.confidence[l] + b.confidence[r]) >> 2);

    dst.x[c] = (int16_t)((a.x[l] + a.x[r] + b.x[l] + b.x[r] + (2 << sx)) >> (2 + sx));
    dst.y[c] = (int16_t)((a.y[l] + a.y[r] + b.y[l] + b.y[r] + (2 << sy)) >> (2 + sy));
    dst.confidence[c] =
        (int16_t)(uj_scale(mean, UJ_Q15(CHROMA_SHARE)) & -(spread <= 2 * CHROMA_SPREAD));
}

static void subsample_cells(const UnjagFormat *format, CellRow dst, const UjField *f,
                            int16_t *const confidence[2], int row)
{
    const int sx = format->log2_chroma_w, sy = format->log2_chroma_h, pairs = sx ? f->width / 2 : 0;
    const int first = row << sy, second = uj_min(first + sy, f->height - 1);
    const CellRow a = {f->x + first * f->stride, f->y + first * f->stride, confidence[0]};
    const CellRow b = {f->x + second * f->stride, f->y + second * f->stride,
                       confidence[second - first]};

    UJ_INDEPENDENT
    for (int c = 0; c < pairs; c++)
        subsample_cell(dst, c, a, b, 2 * c, 2 * c + 1, 1, sy);
    for (int c = pairs; c < uj_ceil_shift(f->width, sx); c++)
        subsample_cell(dst, c, a, b, c << sx, c << sx, sx, sy);
}

/* Neighbour i's cells for a strip. Chroma's come from what the luma strips left in the scratch. */
static CellRow find_cells(const UjWarp *warp, const UjWarpScratch *s, const UjStrip *strip, int i)
{
    const UnjagFormat *format = &warp->frames->format;
    const UjNeighbour *n = &warp->neighbours[i];
    const ptrdiff_t first = strip->row * n->field->stride;
    int16_t *confidence = s->confidence[i][strip->row & format->log2_chroma_h];

    if (strip->plane == 0)
        weigh_cells(warp, confidence, n, strip->row);
    if (strip->plane == 0 || !uj_is_subsampled(format))
        return (CellRow){n->field->x + first, n->field->y + first, confidence};
    if (strip->plane == 1)
        subsample_cells(format, s->chroma[i], n->field, s->confidence[i], strip->row);
    return s->chroma[i];
}

/* Pixels x0 to x1 of a strip. `in` describes all of it, without the neighbours. */
static void merge_run(const UjWarp *warp, const UjWarpScratch *s, const UjStrip *strip,
                      const CellRow *cells, UjMergeInput in, int x0, int x1)
{
    const int y = strip->row * UJ_CELL;

    in.before = in.after = in.centre += x0;
    in.input += x0;
    in.width = x1 - x0;
    for (int i = 0; i < in.count; i++) {
        const UjNeighbour *n = &warp->neighbours[i];
        const UjPlane *plane = &n->frame->plane[strip->plane];
        int16_t *warped = s->warped[i] + x0;

        warp->frames->motion.dsp.warp(s->warped[i], in.stride, plane, cells[i].x, cells[i].y, y, x0,
                                      x1);

        /* The merge looks a pixel beyond each end, and is to find no difference there. */
        for (ptrdiff_t at = 0; at < UJ_CELL * in.stride; at += in.stride) {
            warped[at - 1] = in.centre[at - 1];
            warped[at + in.width] = in.centre[at + in.width];
        }
        in.offset[i] = n->offset;
        in.warped[i] = warped;
        in.unmoved[i] = uj_plane_row(&n->plain[strip->plane], y) + x0;
        in.confidence[i] = cells[i].confidence + x0 / UJ_CELL;
        if (n->offset == -1)
            in.before = warped;
        if (n->offset == 1)
            in.after = warped;
    }
    s->merge.run(strip->change + x0, strip->share ? strip->share + x0 : NULL, &in);
}

/* A merge also mixes a pixel with those beside it, whose colour may be transparent. */
static void keep_off_uneven_alpha(const UjWarp *warp, const UjStrip *strip, ptrdiff_t stride)
{
    const UjField *like = warp->centre->field;
    const int32_t *opacity = warp->centre->opacity;
    const int sx = uj_shift_x(&warp->frames->format, strip->plane);
    const int sy = uj_shift_y(&warp->frames->format, strip->plane);

    UJ_FOR_SPANS (x, strip->spans, UJ_CELL) {
        const int c0 = x / UJ_CELL << sx, row0 = strip->row << sy;
        const int32_t own = opacity[uj_nearest_cell(like, c0, row0)];
        bool even = own >= 0;

        for (int row = row0 - 1; row <= row0 + sy + 1; row++)
            for (int c = c0 - 1; c <= c0 + sx + 1; c++)
                even &= opacity[uj_nearest_cell(like, c, row)] == own;
        for (int y = 0; !even && y < UJ_CELL; y++)
            memset(strip->change + y * stride + x, 0, UJ_CELL * sizeof(*strip->change));
    }
}

void uj_warp_and_merge(const UjWarp *warp, int thread, const UjStrip *strip)
{
    const UnjagFormat *format = &warp->frames->format;
    const UjWarpScratch *s = &warp->scratch[thread];
    const UjPlane *plane = &warp->centre->plane[strip->plane];
    const bool is_chroma = uj_is_chroma(format, strip->plane);
    const UjMergeInput in = {
        .stride = plane->stride,
        .centre = uj_plane_row(plane, strip->row * UJ_CELL),
        .input = s->input,
        .weight = warp->weight,
        .count = warp->count,
        .is_chroma = is_chroma,
        .is_subsampled = is_chroma && uj_is_subsampled(format),
        .threshold = uj_plane_threshold(warp->common, format, strip->plane),
        .light = uj_light(is_chroma ? UNJAG_LIGHT_LINEAR : warp->common->light, format),
        .aliasing = warp->aliasing,
        .context = s->merge.context};
    UjSpans *spans = strip->spans;
    CellRow cells[UJ_MAX_NEIGHBOURS];

    if (!in.count)
        return;
    for (int i = 0; i < in.count; i++)
        cells[i] = find_cells(warp, s, strip, i);
    warp->dsp.find_contrast(spans, in.centre, in.stride, plane->width, in.threshold);
    if (spans->count)
        uj_import_input(warp->frames, warp->centre, s->input, strip->plane, strip->row * UJ_CELL,
                        UJ_CELL);
    for (int i = 0, first = 0; i < spans->count; i++) {
        const int end = spans->start[i] + UJ_BLOCK;

        if (i + 1 == spans->count || spans->start[i + 1] != end) {
            merge_run(warp, s, strip, cells, in, spans->start[first], uj_min(end, plane->width));
            first = i + 1;
        }
    }
    if (warp->centre->opacity)
        keep_off_uneven_alpha(warp, strip, in.stride);
}
