/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/layer.h"

#include <string.h>

#define CACHE_LINE 32 /* in samples */

static bool holds_plane(const UjLayerConfig *config, int p)
{
    const UnjagFormat *format = &config->format;

    return uj_has_plane(format, p) &&
           config->is_chroma == (uj_is_chroma(format, p) && uj_is_subsampled(format));
}

void uj_layer_config_init(UjLayerConfig *config, const UnjagFormat *format, UjIsa isa,
                          bool is_chroma, bool in_light, int radius)
{
    *config = (UjLayerConfig){.format = *format, .radius = radius, .is_chroma = is_chroma};
    uj_row_dsp_init(&config->dsp, isa);
    config->layout = (UjLayout){uj_plane_width(format, is_chroma),
                                uj_plane_height(format, is_chroma), is_chroma};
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

/* The first `mirrored` samples of each margin mirror the row, and the rest repeat its end. */
static void set_margins(int16_t *row, int width, int mirrored)
{
    UJ_ASSERT(mirrored <= UJ_MARGIN);
    uj_fill_margins(row, width);
    for (int i = 1; i < mirrored; i++) {
        const int inward = uj_min(i, width - 1);

        row[-1 - i] = row[inward];
        row[width + i] = row[width - 1 - inward];
    }
}

/* An odd number of cache lines keeps a column's samples out of each other's cache sets. */
static int ring_stride(const UjLayout *layout)
{
    return uj_row_length(layout->width) | CACHE_LINE;
}

static int16_t **add_ring(UjLayer *layer, UjHost *host, const UjLayout *layout, int radius)
{
    int16_t *samples =
        uj_alloc(host, (size_t)(2 * radius + 1) * ring_stride(layout), sizeof(*samples));
    int16_t **rows = uj_alloc(host, layout->height + 2 * radius, sizeof(*rows));

    if (!rows)
        return NULL;
    layer->rings[layer->nb_rings++] = (UjRing){rows + radius, samples + UJ_MARGIN, radius, false};
    return rows + radius;
}

static void set_area(UjLayer *layer, const UjLayout *layout, UnjagRect area)
{
    layer->area = area;
    for (const UjRing *ring = layer->rings; ring < layer->rings + layer->nb_rings; ring++)
        for (int y = -ring->radius; y < area.height + ring->radius; y++)
            ring->rows[area.y + y] = ring->samples + mirror(y, area.height) %
                                                         (2 * ring->radius + 1) *
                                                         ring_stride(layout);
}

void uj_layer_init(UjLayer *layer, UjHost *host, const UjLayerConfig *config)
{
    const UjLayout *layout = &config->layout;
    int16_t **const *yuv = config->format.model == UNJAG_MODEL_GBR ? layer->derived : layer->plane;
    int count = 0;

    *layer = (UjLayer){0};
    for (int p = 0; p < 4; p++)
        if (holds_plane(config, p))
            layer->plane[p] = add_ring(layer, host, layout, config->radius);
    for (int p = 0; p < 3 && config->derives; p++)
        layer->derived[p] = add_ring(layer, host, layout, config->radius);
    if (config->is_chroma || config->format.alpha == UNJAG_ALPHA_STRAIGHT)
        layer->luma = add_ring(layer, host, layout, config->is_chroma ? 1 : config->radius);

    layer->guide[count++] = layer->luma ? layer->luma : yuv[0];
    for (int p = 1; p < 4; p++)
        if (holds_plane(config, p))
            layer->guide[count++] = p == UJ_ALPHA ? layer->plane[p] : yuv[p];
    for (int i = 0; i < layer->nb_rings; i++)
        for (int g = 0; g < count; g++)
            layer->rings[i].is_guide |= layer->rings[i].rows == layer->guide[g];
}

static void load_row(const UjLayer *layer, const UjLayerConfig *config, const UnjagPicture *src,
                     int y)
{
    const int width = config->layout.width;

    for (int p = 0; p < 4; p++) {
        if (!layer->plane[p])
            continue;
        config->dsp.import(layer->plane[p][y], uj_picture_row(src, p, y), width,
                           &config->scaling[p]);
        if (y + 1 < config->layout.height)
            uj_prefetch(uj_picture_row(src, p, y + 1), uj_row_size(&config->format, p));
    }
    for (int p = 0; p < 3 && config->derives; p++) {
        const int16_t *const own[3] = {layer->plane[0][y], layer->plane[1][y], layer->plane[2][y]};

        config->dsp.mix(layer->derived[p][y], own, width, &config->derive[p], 0);
    }
    if (layer->luma && !config->is_chroma) {
        const bool gbr = config->format.model == UNJAG_MODEL_GBR;

        config->dsp.premultiply(layer->luma[y], (gbr ? layer->derived : layer->plane)[0][y],
                                layer->plane[UJ_ALPHA][y], width);
    }
    for (const UjRing *ring = layer->rings; ring < layer->rings + layer->nb_rings; ring++)
        if (!config->is_chroma || ring->rows != layer->luma)
            set_margins(ring->rows[y] + layer->area.x, layer->area.width,
                        ring->is_guide ? config->radius : 0);
}

void uj_layer_move(UjLayer *layer, const UjLayerConfig *config, const UnjagPicture *src, int radius,
                   UjWindow *window)
{
    const UnjagRect area = window->area;
    const int last = uj_min(window->y + radius, area.y + area.height - 1);

    UJ_ASSERT(window->y >= area.y && window->y <= last && radius <= config->radius);
    if (window->fresh) {
        layer->next = uj_max(window->y - radius, area.y);
        if (memcmp(&area, &layer->area, sizeof(area)) != 0)
            set_area(layer, &config->layout, area);
    }
    while (layer->next <= last)
        load_row(layer, config, src, layer->next++);
    for (int g = 0; g < config->layout.nb_guides; g++)
        window->guide[g] = layer->guide[g] + window->y;
}

void uj_layer_halve_luma(UjLayer *chroma, const UjLayerConfig *config, const UjLayer *full, int y,
                         bool fresh)
{
    const UnjagRect area = chroma->area;
    const int sy = config->format.log2_chroma_h, last = uj_min(y + 1, area.y + area.height - 1);

    for (int row = fresh ? uj_max(y - 1, area.y) : y + 1; row <= last; row++) {
        UjRows luma = full->guide[0] + (row << sy);

        config->dsp.halve(chroma->luma[row], luma[0], luma[sy], config->layout.width,
                          config->format.log2_chroma_w);
        set_margins(chroma->luma[row] + area.x, area.width, 0);
    }
}
