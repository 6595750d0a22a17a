/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/layer.h"

#define CACHE_LINE 32 /* in samples */

static bool holds_plane(const UjRecipe *recipe, int p)
{
    const UnjagFormat *format = &recipe->format;

    return uj_has_plane(format, p) &&
           recipe->is_chroma == (uj_is_chroma(format, p) && uj_is_subsampled(format));
}

void uj_recipe_init(UjRecipe *recipe, const UnjagFormat *format, UjIsa isa, bool is_chroma,
                    bool in_light, int radius)
{
    *recipe = (UjRecipe){.format = *format, .radius = radius, .is_chroma = is_chroma};
    uj_row_dsp_init(&recipe->dsp, isa);
    recipe->layout = (UjLayout){uj_plane_width(format, is_chroma),
                                uj_plane_height(format, is_chroma), is_chroma};
    for (int p = 0; p < 4; p++) {
        recipe->scaling[p] = uj_plane_scaling(format, p);
        recipe->layout.nb_guides += holds_plane(recipe, p);
    }
    if (format->model == UNJAG_MODEL_GBR) {
        recipe->derives = true;
        uj_matrix_to_yuv(recipe->derive, format->matrix);
    } else if (in_light && !is_chroma && holds_plane(recipe, 1)) {
        recipe->derives = true;
        uj_matrix_to_gbr(recipe->derive, format->matrix);
    }
}

/* Repeating the border would make a run that reaches it endless, and blend it far too much. */
static int mirror(int i, int size)
{
    return uj_clip(i < 0 ? -1 - i : i >= size ? 2 * size - 1 - i : i, 0, size - 1);
}

static void mirror_margins(int16_t *row, const UjRecipe *recipe)
{
    const int width = recipe->layout.width;

    for (int i = 0; i < uj_min(recipe->radius, width); i++) {
        row[-1 - i] = row[i];
        row[width + i] = row[width - 1 - i];
    }
    for (int i = width; i < recipe->radius; i++) {
        row[-1 - i] = row[width - 1];
        row[width + i] = row[0];
    }
}

static int16_t **alloc_ring(UjHost *host, const UjLayout *layout, int radius)
{
    /* An odd number of cache lines keeps a column's samples out of each other's cache sets. */
    const int length = UJ_MARGIN + (uj_blocks(layout->width) + 1) * UJ_BLOCK + UJ_MARGIN;
    const int stride = length | CACHE_LINE, size = 2 * radius + 1;
    int16_t *samples = uj_alloc(host, (size_t)size * stride, sizeof(*samples));
    int16_t **ring = uj_alloc(host, layout->height + 2 * radius, sizeof(*ring));

    if (!ring)
        return NULL;
    ring += radius;
    for (int y = -radius; y < layout->height + radius; y++)
        ring[y] = samples + mirror(y, layout->height) % size * stride + UJ_MARGIN;
    return ring;
}

void uj_layer_init(UjLayer *layer, UjHost *host, const UjRecipe *recipe)
{
    const UjLayout *layout = &recipe->layout;
    int16_t **const *yuv = recipe->format.model == UNJAG_MODEL_GBR ? layer->derived : layer->plane;
    int count = 0;

    *layer = (UjLayer){0};
    for (int p = 0; p < 4; p++)
        if (holds_plane(recipe, p))
            layer->plane[p] = alloc_ring(host, layout, recipe->radius);
    for (int p = 0; p < 3 && recipe->derives; p++)
        layer->derived[p] = alloc_ring(host, layout, recipe->radius);
    if (recipe->is_chroma || recipe->format.alpha == UNJAG_ALPHA_STRAIGHT)
        layer->luma = alloc_ring(host, layout, recipe->is_chroma ? 1 : recipe->radius);

    layer->guide[count++] = layer->luma ? layer->luma : yuv[0];
    for (int p = 1; p < 4; p++)
        if (holds_plane(recipe, p))
            layer->guide[count++] = p == UJ_ALPHA ? layer->plane[p] : yuv[p];
}

static void load_row(const UjLayer *layer, const UjRecipe *recipe, const UnjagPicture *src, int y)
{
    const int width = recipe->layout.width;

    for (int p = 0; p < 4; p++) {
        if (!layer->plane[p])
            continue;
        recipe->dsp.import(layer->plane[p][y], uj_picture_row(src, p, y), width,
                           &recipe->scaling[p]);
        if (y + 1 < recipe->layout.height)
            uj_prefetch(uj_picture_row(src, p, y + 1),
                        width * uj_sample_size(recipe->format.depth));
    }
    for (int p = 0; p < 3 && recipe->derives; p++) {
        const int16_t *const own[3] = {layer->plane[0][y], layer->plane[1][y], layer->plane[2][y]};

        recipe->dsp.mix(layer->derived[p][y], own, width, &recipe->derive[p], 0);
        uj_fill_margins(layer->derived[p][y], width);
    }
    if (layer->luma && !recipe->is_chroma) {
        const bool gbr = recipe->format.model == UNJAG_MODEL_GBR;

        recipe->dsp.premultiply(layer->luma[y], (gbr ? layer->derived : layer->plane)[0][y],
                                layer->plane[UJ_ALPHA][y], width);
        uj_fill_margins(layer->luma[y], width);
    }
    for (int g = recipe->is_chroma; g < recipe->layout.nb_guides; g++)
        mirror_margins(layer->guide[g][y], recipe);
}

void uj_layer_move(UjLayer *layer, const UjRecipe *recipe, const UnjagPicture *src, int radius,
                   UjWindow *window)
{
    const int last = uj_min(window->y + radius, recipe->layout.height - 1);

    if (window->fresh)
        layer->next = uj_max(window->y - radius, 0);
    while (layer->next <= last)
        load_row(layer, recipe, src, layer->next++);
    for (int g = 0; g < recipe->layout.nb_guides; g++)
        window->guide[g] = layer->guide[g] + window->y;
}

void uj_layer_halve_luma(UjLayer *chroma, const UjRecipe *recipe, const UjLayer *full, int y,
                         bool fresh)
{
    const int sy = recipe->format.log2_chroma_h, last = uj_min(y + 1, recipe->layout.height - 1);

    for (int row = fresh ? uj_max(y - 1, 0) : y + 1; row <= last; row++) {
        UjRows luma = full->guide[0] + (row << sy);

        recipe->dsp.halve(chroma->luma[row], luma[0], luma[sy], recipe->layout.width,
                          recipe->format.log2_chroma_w);
        uj_fill_margins(chroma->luma[row], recipe->layout.width);
    }
}
