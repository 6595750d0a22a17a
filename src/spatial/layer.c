/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/layer.h"

#include <string.h>

#define CACHE_LINE 32 /* in samples */

/* A longer queue moves its rows less often. A layer's queues share room for so many strips, or for
 * so many times the radius if that is less. */
#define QUEUED_STRIPS 8
#define QUEUED_RADII  14

static bool holds_plane(const UjLayerConfig *config, int p)
{
    const UnjagFormat *format = &config->format;

    return uj_has_plane(format, p) &&
           config->is_chroma == (uj_is_chroma(format, p) && uj_is_subsampled(format));
}

void uj_layer_config_init(UjLayerConfig *config, const UnjagFormat *format, UjIsa isa,
                          bool is_chroma, bool in_light, int radius, int strip)
{
    const int width = uj_plane_width(format, is_chroma);

    *config = (UjLayerConfig){.format = *format, .radius = radius, .is_chroma = is_chroma};
    uj_row_dsp_init(&config->dsp, isa);

    /* An odd number of cache lines keeps a column's samples out of each other's cache sets. */
    config->layout =
        (UjLayout){width, uj_plane_height(format, is_chroma), uj_row_length(width) | CACHE_LINE,
                   strip >> uj_shift_y(format, is_chroma), is_chroma};
    for (int p = 0; p < 4; p++) {
        config->scaling[p] = uj_plane_scaling(format, p);
        config->layout.nb_guides += holds_plane(config, p);
    }
    if (format->model == UNJAG_MODEL_GBR) {
        config->derives = true;
        uj_matrix_to_yuv(config->derive, format->matrix);
    } else if (in_light && !is_chroma && holds_plane(config, 1)) {
        config->derives = true;
        uj_matrix_to_gbr(config->derive, format->matrix);
    }
}

/* Repeating the border would make a run that reaches it endless, and blend it far too much. */
static int mirror(int i, int size)
{
    return uj_clip(i < 0 ? -1 - i : i >= size ? 2 * size - 1 - i : i, 0, size - 1);
}

/* Makes the first samples of each margin, which repeat the row's end, mirror it. */
static void mirror_margins(int16_t *row, int width, int mirrored)
{
    UJ_ASSERT(mirrored <= UJ_MARGIN);
    for (int i = 1; i < mirrored; i++) {
        const int inward = uj_min(i, width - 1);

        row[-1 - i] = row[inward];
        row[width + i] = row[width - 1 - inward];
    }
}

static void init_queue(UjRowQueue *queue, UjHost *host, const UjLayout *layout, int capacity)
{
    int16_t *samples = uj_alloc_row(host, capacity * layout->stride);

    queue->capacity = capacity;
    queue->rows = queue->slots = uj_alloc(host, capacity, sizeof(*queue->slots));
    for (int i = 0; queue->slots && i < capacity; i++)
        queue->slots[i] = samples + (ptrdiff_t)i * layout->stride;
}

/* Makes room for the rows within `radius` of the window's strip, and gives the first that is
 * missing, counted from the strip's first. */
static int move_queue(UjRowQueue *queue, const UjLayout *layout, const UjWindow *window, int radius)
{
    const int top = window->y - radius, end = window->y + window->height + radius;
    const int missing = window->fresh ? top : queue->next;

    if (window->fresh) {
        queue->first = top;
    } else if (end - queue->first > queue->capacity) {
        memmove(queue->slots[0] - UJ_MARGIN, queue->slots[top - queue->first] - UJ_MARGIN,
                sizeof(int16_t) * layout->stride * (missing - top));
        queue->first = top;
    }
    queue->rows = queue->slots + (window->y - queue->first);
    queue->next = end;
    return missing - window->y;
}

void uj_layer_init(UjLayer *layer, UjHost *host, const UjLayerConfig *config)
{
    UjRowQueue *yuv = config->format.model == UNJAG_MODEL_GBR ? layer->derived : layer->plane;
    const int strip = config->layout.strip,
              room = uj_min(QUEUED_STRIPS * strip, QUEUED_RADII * config->radius);
    int count = 0;

    *layer = (UjLayer){0};
    for (int p = 0; p < 4; p++)
        if (holds_plane(config, p))
            layer->loaded[layer->nb_loaded++] = &layer->plane[p];
    layer->nb_planes = layer->nb_loaded;
    for (int p = 0; p < 3 && config->derives; p++)
        layer->loaded[layer->nb_loaded++] = &layer->derived[p];
    if (config->is_chroma)
        init_queue(&layer->luma, host, &config->layout, strip + 2);
    else if (config->format.alpha == UNJAG_ALPHA_STRAIGHT)
        layer->loaded[layer->nb_loaded++] = &layer->luma;
    for (int i = 0; i < layer->nb_loaded; i++)
        init_queue(layer->loaded[i], host, &config->layout,
                   uj_max(room / layer->nb_loaded, 2 * strip) + 2 * config->radius);

    layer->guide[count++] = layer->luma.capacity ? &layer->luma : &yuv[0];
    for (int p = 1; p < 4; p++)
        if (holds_plane(config, p))
            layer->guide[count++] = p == UJ_ALPHA ? &layer->plane[p] : &yuv[p];
    for (int g = 0; g < count; g++)
        layer->guide[g]->is_guide = true;
}

/* A row is touched in one burst between long spells of arithmetic, which the processor's own
 * prefetcher does not see through. */
static void prefetch(const uint8_t *row, size_t size)
{
    for (size_t i = 0; i < size; i += 256)
        for (int line = 0; line < 4; line++)
            __builtin_prefetch(row + i + 64 * line);
}

/* The row of the picture that row i of the window shows. */
static int source_row(const UjWindow *window, int i)
{
    return window->area.y + mirror(window->y + i - window->area.y, window->area.height);
}

static void load_row(const UjLayer *layer, const UjLayerConfig *config, const UnjagPicture *src,
                     const UjWindow *window, int i)
{
    const int width = config->layout.width, y = source_row(window, i);
    const UjRowQueue *plane = layer->plane;

    for (int p = 0; p < 4; p++) {
        if (!plane[p].rows)
            continue;
        config->dsp.import(plane[p].rows[i], uj_picture_row(src, p, y), width, &config->scaling[p]);
        if (y + 1 < config->layout.height)
            prefetch(uj_picture_row(src, p, y + 1), uj_row_size(&config->format, p));
    }
    for (int p = 0; p < 3 && config->derives; p++) {
        const int16_t *const own[3] = {plane[0].rows[i], plane[1].rows[i], plane[2].rows[i]};

        config->dsp.mix(layer->derived[p].rows[i], own, width, &config->derive[p], 0);
    }
    if (layer->luma.rows && !config->is_chroma) {
        const UjRowQueue *luma = config->format.model == UNJAG_MODEL_GBR ? layer->derived : plane;

        config->dsp.premultiply(layer->luma.rows[i], luma->rows[i], plane[UJ_ALPHA].rows[i], width);
    }
    for (int q = 0; q < layer->nb_loaded; q++) {
        int16_t *row = layer->loaded[q]->rows[i] + window->area.x;

        /* Those of an imported row are filled already. */
        if (window->area.width < width || q >= layer->nb_planes)
            uj_fill_margins(row, window->area.width);
        if (layer->loaded[q]->is_guide)
            mirror_margins(row, window->area.width, config->radius);
    }
}

void uj_layer_move(UjLayer *layer, const UjLayerConfig *config, const UnjagPicture *src, int radius,
                   UjWindow *window)
{
    int missing = 0;

    UJ_ASSERT(window->y >= window->area.y &&
              window->y + window->height <= window->area.y + window->area.height);
    UJ_ASSERT(window->height <= config->layout.strip && radius <= config->radius);
    for (int q = 0; q < layer->nb_loaded; q++)
        missing = move_queue(layer->loaded[q], &config->layout, window, radius);
    for (int i = missing; i < window->height + radius; i++)
        load_row(layer, config, src, window, i);
    for (int g = 0; g < config->layout.nb_guides; g++)
        window->guide[g] = layer->guide[g]->rows;
}

void uj_layer_halve_luma(UjLayer *chroma, const UjLayerConfig *config, const UjWindow *luma,
                         UjWindow *window)
{
    const int sy = config->format.log2_chroma_h;

    for (int i = move_queue(&chroma->luma, &config->layout, window, 1); i <= window->height; i++) {
        UjRows pair = luma->guide[0] + ((source_row(window, i) << sy) - luma->y);
        int16_t *row = chroma->luma.rows[i];

        config->dsp.halve(row, pair[0], pair[sy], config->layout.width,
                          config->format.log2_chroma_w);
        uj_fill_margins(row + window->area.x, window->area.width);
    }
    window->guide[0] = chroma->luma.rows;
}

void uj_layer_copy(const UjLayerConfig *config, const UnjagPicture *dst, const UnjagPicture *src,
                   const UjWindow *window)
{
    for (int p = 0; p < 4; p++) {
        const size_t size = holds_plane(config, p) ? uj_row_size(&config->format, p) : 0;

        for (int y = window->y; size && y < window->y + window->height; y++)
            memcpy(uj_picture_row(dst, p, y), uj_picture_row(src, p, y), size);
    }
}
