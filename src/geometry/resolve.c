/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Samples in, pixels out. A pixel starts as its most central sample, with all its bits, and then
 * takes the change that the mean makes to that. */

#include <string.h>

#include "core/check.h"
#include "core/output.h"
#include "core/pattern.h"
#include "geometry/footprint.h"

#define BAND_GRANULE 16

/* Channels are the four planes, and then the luma that isolines are fitted to. */
#define GUIDE       4
#define NB_CHANNELS 5

/* The planes that share a resolution. */
typedef struct Layer {
    int width, height; /* of the output */
    int in_width, in_height;
    bool has[NB_CHANNELS];
    UjLight light;
    bool fits;
    UjFootprint footprint;
} Layer;

/* For three rows of pixels, a row for each sample of each channel. */
typedef int16_t *Ring[NB_CHANNELS][3][UJ_MAX_SAMPLES];

typedef struct Worker {
    Ring ring; /* the layers take turns */
    int16_t *wide[4], *mixed;
    int16_t *change[4];
    UnjagPicture central; /* two rows of the output, as strength 0 gives them */
    const int16_t *rows[NB_CHANNELS][UJ_MAX_SAMPLE_TAPS];
    UjBlockRow weights[UJ_MAX_SAMPLE_TAPS];
} Worker;

struct UnjagResolve {
    UjHost host;
    UnjagFormat in, out;
    UjOutput output;
    int threshold;
    UjRowDsp row_dsp;
    UjSampleDsp dsp;
    UjScaling scaling[4];

    /* Light is a matter of green, blue and red, so YUV with full chroma is averaged as those. */
    bool converts;
    UjMix to_gbr[3], to_luma, change_to_yuv[3];
    int guide; /* the channel that holds luma */

    Layer full, chroma;
    UjSpans all;
    Worker *workers;

    /* The current picture. */
    const UnjagPicture *dst, *src;
    const UnjagMask *mask;
};

static const UjLight as_is = {0, 0};

static const int16_t *wide_row(const UnjagResolve *r, const Layer *layer, Worker *w, int channel)
{
    const UjMix *mix = channel == GUIDE ? &r->to_luma : r->to_gbr + channel % 3;

    if (channel == GUIDE ? r->converts : !r->converts || channel == UJ_ALPHA)
        return w->wide[channel % GUIDE];
    r->row_dsp.mix(w->mixed, (const int16_t *const *)w->wide, layer->in_width, mix, 0);
    return w->mixed;
}

static void load_row(const UnjagResolve *r, const Layer *layer, Worker *w, int y)
{
    const UjFootprint *f = &layer->footprint;

    for (int i = 0; i < f->rows; i++) {
        const int from = uj_min(y * f->rows + i, layer->in_height - 1);

        for (int p = 0; p < 4; p++)
            if (layer->has[p])
                r->row_dsp.import(w->wide[p], uj_picture_row(r->src, p, from), layer->in_width,
                                  &r->scaling[p]);
        for (int c = 0; c < NB_CHANNELS; c++) {
            int16_t *const *samples = w->ring[c][y % 3] + i * f->columns;

            if (!layer->has[c])
                continue;
            r->dsp.split(samples, wide_row(r, layer, w, c), layer->width, f->columns);
            for (int s = 0; s < f->columns; s++) {
                samples[s][-1] = samples[s][0];
                samples[s][layer->width] = samples[s][layer->width - 1];
            }
        }
    }
}

static void point_at_taps(const Layer *layer, Worker *w, int y)
{
    const UjFootprint *f = &layer->footprint;

    for (int t = 0; t < f->taps.count; t++) {
        const int slot = uj_clip(y + f->source[t].dy, 0, layer->height - 1) % 3;

        for (int c = 0; c < NB_CHANNELS; c++)
            if (layer->has[c])
                w->rows[c][t] = w->ring[c][slot][f->source[t].sample] + f->source[t].dx;
    }
}

static void average(const UnjagResolve *r, const Layer *layer, Worker *w, UjBlockRow *weights,
                    int count, int x0, int x1)
{
    const bool straight = layer->has[UJ_ALPHA] && r->in.alpha == UNJAG_ALPHA_STRAIGHT;

    for (int p = 0; p < 4; p++) {
        const UjMean mean = {w->rows[p], straight && p != UJ_ALPHA ? w->rows[UJ_ALPHA] : NULL,
                             weights, count, p == UJ_ALPHA ? as_is : layer->light};

        if (layer->has[p])
            r->dsp.mean(w->change[p], &mean, x0, x1);
    }
}

static uint32_t fit(const UnjagResolve *r, const Layer *layer, Worker *w, int x)
{
    return layer->fits
               ? r->dsp.fit(w->weights, w->rows[r->guide], &layer->footprint.taps, x, r->threshold)
               : 0;
}

/* With subsampled chroma and an odd size, the input may end before the last pixel's sample. */
static void copy_central_samples(const UnjagResolve *r, const Layer *layer,
                                 const UnjagPicture *picture, int p, int y)
{
    const UjFootprint *f = &layer->footprint;
    const int column = f->source[0].sample % f->columns, last = layer->width - 1;
    const int from = uj_min(y * f->rows + f->source[0].sample / f->columns, layer->in_height - 1);
    const uint8_t *src = uj_picture_row(r->src, p, from);
    uint8_t *dst = uj_picture_row(picture, p, y);
    const size_t size = uj_pixel_size(&r->in, p);

    if (!size)
        return;
    r->dsp.pick(dst, src + column * size, last, f->columns, size);
    memcpy(dst + last * size, src + uj_min(last * f->columns + column, layer->in_width - 1) * size,
           size);
}

static void resolve_row(const UnjagResolve *r, Layer *layer, Worker *w, int y)
{
    UjFootprint *f = &layer->footprint;
    const UjSpans all = {uj_blocks(layer->width), r->all.start, UJ_BLOCK, 0};
    const int end = all.count * UJ_BLOCK;
    int done = 0;

    for (int x = 0; layer->fits && x < end; x += UJ_BLOCK) {
        if (!fit(r, layer, w, x))
            continue;
        average(r, layer, w, f->weights, f->nb_fixed, done, x);
        average(r, layer, w, w->weights, f->taps.count, x, x + UJ_BLOCK);
        done = x + UJ_BLOCK;
    }
    average(r, layer, w, f->weights, f->nb_fixed, done, end);

    for (int p = 0; p < 4; p++) {
        const bool converts = r->converts && p != UJ_ALPHA;

        if (!layer->has[p])
            continue;
        if (converts)
            r->row_dsp.mix(w->mixed, (const int16_t *const *)w->change, layer->width,
                           &r->change_to_yuv[p], -UJ_MAX);
        copy_central_samples(r, layer, r->dst, p, y);
        uj_output_add(&r->output, r->dst, p, y, converts ? w->mixed : w->change[p], &all);
    }
}

/* White where isolines were fitted, or the share of the pixel that comes from its neighbours. */
static void show_row(const UnjagResolve *r, Layer *layer, Worker *w, int y)
{
    UjFootprint *f = &layer->footprint;
    int16_t *shade = w->mixed;

    for (int x = 0; x < layer->width; x += UJ_BLOCK) {
        const uint32_t fitted = fit(r, layer, w, x);
        UjBlockRow *weights = fitted ? w->weights : f->weights;

        for (int i = 0; i < UJ_BLOCK; i++) {
            int sum[2] = {0, 0};

            for (int t = 0; t < f->taps.count; t++)
                sum[t >= f->taps.nb_own] += weights[t][i];
            shade[x + i] = (int16_t)(r->output.view == UNJAG_VIEW_EDGES
                                         ? (int)(fitted >> i & 1) * UJ_ONE
                                         : uj_ratio(sum[1], uj_max(sum[0] + sum[1], 1)));
        }
    }
    uj_output_paint(&r->output, r->dst, y, (int16_t *[]){shade, shade, shade});
}

static void run_layer(const UnjagResolve *r, Layer *layer, Worker *w, int y0, int y1)
{
    const int reach = layer->footprint.taps.count > layer->footprint.taps.nb_own;

    for (int y = y0, next = uj_max(y0 - reach, 0); y < y1; y++) {
        while (next <= uj_min(y + reach, layer->height - 1))
            load_row(r, layer, w, next++);
        point_at_taps(layer, w, y);
        (r->output.view == UNJAG_VIEW_RESULT ? resolve_row : show_row)(r, layer, w, y);
    }
}

/* A spared pixel is its central sample. Those are picked again, for two luma rows at a time. */
static void finish_rows(const UnjagResolve *r, int thread, int y0, int y1)
{
    UnjagPicture central = r->workers[thread].central;

    for (int p = 0; p < 4; p++) {
        const Layer *layer = r->full.has[p] ? &r->full : &r->chroma;
        const int sy = uj_shift_y(&r->out, p);

        if (!layer->has[p])
            continue;
        central.data[p] -= (y0 >> sy) * central.stride[p];
        for (int y = y0 >> sy; y < uj_ceil_shift(y1, sy); y++)
            copy_central_samples(r, layer, &central, p, y);
    }
    uj_output_finish(&r->output, thread, &(UjOutputFrame){r->dst, &central, r->mask}, y0, y1);
}

static void run_band(void *arg, int thread, int y0, int y1)
{
    UnjagResolve *r = arg;
    const int shift = r->in.log2_chroma_h;

    run_layer(r, &r->full, &r->workers[thread], y0, y1);
    if (uj_is_subsampled(&r->in) && r->output.view == UNJAG_VIEW_RESULT)
        run_layer(r, &r->chroma, &r->workers[thread], y0 >> shift, uj_ceil_shift(y1, shift));
    for (int y = y0; (r->mask || r->output.spare.nb_rects) && y < y1; y += 2)
        finish_rows(r, thread, y, uj_min(y + 2, y1));
}

int unjag_resolve_with(UnjagResolve *resolve, const UnjagPicture *dst, const UnjagPicture *src,
                       const UnjagSideInputs *side)
{
    if (!resolve)
        return -EINVAL;

    const UnjagHost *host = &resolve->host.callbacks;

    resolve->dst = dst;
    resolve->src = src;
    resolve->mask = side ? side->mask : NULL;
    if (uj_check_picture(host, "output", &resolve->out, dst) ||
        uj_check_picture(host, "input", &resolve->in, src) || uj_check_mask(host, resolve->mask))
        return -EINVAL;
    uj_run_bands(&resolve->host, resolve->out.height, BAND_GRANULE, run_band, resolve);
    return 0;
}

int unjag_resolve(UnjagResolve *resolve, const UnjagPicture *dst, const UnjagPicture *src)
{
    return unjag_resolve_with(resolve, dst, src, NULL);
}

/* Chroma that is sited off centre lies a quarter of its sample to that side, in the output as in
 * the input, where that is a shorter way. Gives the difference, in the output's samples. */
static float site_shift(int site, int scale)
{
    return (float)site * (0.25f - 0.25f / (float)scale);
}

static void init_layer(const UnjagResolve *r, Layer *layer, const UnjagResolveParams *params,
                       bool is_chroma)
{
    /* A subsampled plane has lost the samples' own places, and has no edges worth following. */
    const bool is_box =
        is_chroma && (params->samples || params->preset == UNJAG_RESOLVE_DIRECTIONAL);
    const int columns = r->in.width / r->out.width, rows = r->in.height / r->out.height;
    const UjOffset centre = {
        is_chroma ? site_shift(r->in.chroma_site_x * r->in.log2_chroma_w, columns) : 0,
        is_chroma ? site_shift(r->in.chroma_site_y * r->in.log2_chroma_h, rows) : 0};

    layer->width = uj_plane_width(&r->out, is_chroma);
    layer->height = uj_plane_height(&r->out, is_chroma);
    layer->in_width = uj_plane_width(&r->in, is_chroma);
    layer->in_height = uj_plane_height(&r->in, is_chroma);
    layer->light = is_chroma ? as_is : uj_light(params->common.light, &r->in);
    layer->fits = params->preset == UNJAG_RESOLVE_DIRECTIONAL && !is_chroma;
    for (int p = 0; p < 4; p++)
        layer->has[p] = uj_has_plane(&r->in, p) &&
                        is_chroma == (uj_is_chroma(&r->in, p) && uj_is_subsampled(&r->in));
    uj_footprint_init(&layer->footprint, is_box ? UNJAG_RESOLVE_BOX : params->preset, columns, rows,
                      params->samples, centre);
}

static void init_worker(UnjagResolve *r, Worker *w)
{
    const UjFootprint *f = &r->full.footprint;
    const int width = r->out.width, wide = f->columns * UJ_BLOCK * uj_blocks(width);
    UnjagFormat two_rows = r->out;

    for (int c = 0; c < NB_CHANNELS; c++)
        for (int i = 0; i < 3 * f->taps.nb_own && (r->full.has[c] || r->chroma.has[c]); i++)
            w->ring[c][i % 3][i / 3] = uj_alloc_row(&r->host, width);
    for (int p = 0; p < 4; p++) {
        w->wide[p] = uj_alloc_row(&r->host, wide);
        w->change[p] = uj_alloc_row(&r->host, width);
    }
    two_rows.height = 2;
    w->central = uj_alloc_picture(&r->host, &two_rows);
    w->mixed = uj_alloc_row(&r->host, wide);
}

static void init_resolve(UnjagResolve *r, const UnjagResolveParams *params)
{
    uj_output_init(&r->output, &r->host, &r->out, &params->common);
    r->threshold = (int)lrintf(params->common.threshold * UJ_WHITE);
    uj_row_dsp_init(&r->row_dsp, r->host.isa);
    uj_sample_dsp_init(&r->dsp, r->host.isa);
    for (int p = 0; p < 4; p++)
        r->scaling[p] = uj_plane_scaling(&r->in, p);
    init_layer(r, &r->full, params, false);
    init_layer(r, &r->chroma, params, true);

    r->converts = r->in.model == UNJAG_MODEL_YUV && r->full.has[1] && r->full.light.squarings;
    r->guide = r->converts || r->in.model == UNJAG_MODEL_GBR ? GUIDE : 0;
    r->full.has[GUIDE] = r->full.fits && r->guide == GUIDE;
    uj_matrix_to_gbr(r->to_gbr, r->in.matrix);
    uj_matrix_to_yuv(r->change_to_yuv, r->in.matrix);
    r->to_luma = r->change_to_yuv[0];
    r->change_to_yuv[1].to = r->change_to_yuv[2].to = 0;

    r->all = uj_alloc_spans(&r->host, r->out.width);
    r->workers = uj_alloc(&r->host, r->host.threads, sizeof(*r->workers));
    for (int i = 0; i < uj_blocks(r->out.width) && !r->host.out_of_memory; i++)
        r->all.start[i] = i * UJ_BLOCK;
    for (int i = 0; i < r->host.threads && !r->host.out_of_memory; i++)
        init_worker(r, &r->workers[i]);
}

int unjag_resolve_defaults(UnjagResolveParams *params, UnjagResolvePreset preset)
{
    if (!params || (unsigned)preset > UNJAG_RESOLVE_DIRECTIONAL)
        return -EINVAL;
    *params = (UnjagResolveParams){
        .common = {.strength = 1, .threshold = 0.05f}, .preset = preset, .scale = 2};
    return 0;
}

static int find_block(const UnjagHost *host, const UnjagResolveParams *params, int *columns,
                      int *rows)
{
    if (uj_check_pointer(host, "params", params) ||
        (params->samples ? uj_check_sample_count(host, params->samples)
                         : uj_check_range(host, "scale", params->scale, 2, UNJAG_MAX_SCALE)))
        return -EINVAL;
    *columns = params->samples ? uj_block_columns(params->samples) : params->scale;
    *rows = params->samples ? params->samples / *columns : params->scale;
    return 0;
}

int unjag_resolve_block(const UnjagResolveParams *params, int *columns, int *rows)
{
    return columns && rows ? find_block(NULL, params, columns, rows) : -EINVAL;
}

int unjag_resolve_open(UnjagResolve **resolve, const UnjagHost *host, const UnjagFormat *format,
                       const UnjagResolveParams *params)
{
    UjHost own;
    int columns, rows;

    if (uj_check_pointer(host, "resolve", resolve))
        return -EINVAL;
    *resolve = NULL;
    if (find_block(host, params, &columns, &rows) || uj_check_format(host, format) ||
        uj_check_common(host, &params->common, UNJAG_VIEW_WEIGHTS) ||
        uj_check_range(host, "preset", params->preset, 0, UNJAG_RESOLVE_DIRECTIONAL) ||
        uj_host_init(&own, host))
        return -EINVAL;
    if (format->width % columns || format->height % rows)
        return uj_refuse(
            host, "The input is %dx%d, which is not a whole number of %dx%d blocks: crop it.",
            format->width, format->height, columns, rows);

    UnjagResolve *r = uj_alloc(&own, 1, sizeof(*r));

    if (!r)
        return -ENOMEM;
    r->host = own;
    r->in = r->out = *format;
    r->out.width /= columns;
    r->out.height /= rows;
    init_resolve(r, params);
    if (r->host.out_of_memory) {
        unjag_resolve_close(&r);
        return -ENOMEM;
    }
    *resolve = r;
    return 0;
}

void unjag_resolve_close(UnjagResolve **resolve)
{
    if (resolve && *resolve) {
        uj_host_free(&(*resolve)->host);
        *resolve = NULL;
    }
}
