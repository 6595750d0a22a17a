/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/edge_map.h"

#include <math.h>
#include <string.h>

/* What predication multiplies the threshold by, on the edges of geometry and elsewhere. */
#define ON_GEOMETRY  0.25f
#define OFF_GEOMETRY 3.0f

/* The same on the edges between materials. The hybrid method's talk gives no figure. */
#define ON_MATERIAL 3.0f

/* Rows -2 to 1 of a side buffer. */
#define RING 4

struct UjEdgeMapScratch {
    uint32_t *likely_bits;
    UjSpans likely;
    int16_t *depth[RING], *id[RING];
    int16_t *normal[2][3]; /* of even and odd rows */
    uint32_t *geometry[2], *colour[2];
};

void uj_edge_map_set_threshold(UjEdgeMap *map, float threshold)
{
    map->test.threshold = uj_threshold(threshold, map->params.relative);
}

void uj_edge_map_init(UjEdgeMap *map, UjHost *host, const UjLayout *layout,
                      const UnjagMorphParams *params)
{
    const int words = uj_words(layout, 1);

    UJ_ASSERT(words >= uj_blocks(layout->width) + UJ_PLANE_BORDER / UJ_BLOCK);
    *map = (UjEdgeMap){.layout = *layout,
                       .params = *params,
                       .test = {.tolerance = UJ_Q15(params->tolerance),
                                .adaptation = UJ_Q15(params->adaptation),
                                .kept_bits = -(1 << (12 - params->bits))}};
    map->crease_limit = uj_crease_of(params->normal_threshold);
    uj_edge_map_set_threshold(map, params->common.threshold);
    uj_edge_dsp_init(&map->dsp, host->isa);
    uj_buffer_dsp_init(&map->buffer_dsp, host->isa);
    for (int axis = 0; axis < 2; axis++) {
        uint32_t *bits =
            uj_alloc(host, (size_t)words * (layout->height + 2 * UJ_PLANE_BORDER), sizeof(*bits));

        map->plane[axis] = bits ? bits + words * UJ_PLANE_BORDER : NULL;
    }
    map->scratch = uj_alloc(host, host->threads, sizeof(*map->scratch));
    for (int t = 0; t < host->threads && !host->out_of_memory; t++) {
        UjEdgeMapScratch *s = &map->scratch[t];

        s->likely_bits = uj_alloc_window_bits(host, layout, 0);
        s->likely = uj_alloc_narrow_spans(host, layout->stride, layout->strip);
        for (int i = 0; i < RING; i++) {
            s->depth[i] = uj_alloc_row(host, layout->width);
            s->id[i] = uj_alloc_row(host, layout->width);
        }
        for (int i = 0; i < 2 * 3; i++)
            s->normal[i / 3][i % 3] = uj_alloc_row(host, layout->width);
        for (int axis = 0; axis < 2; axis++) {
            s->geometry[axis] = uj_alloc_bits(host, layout->stride);
            s->colour[axis] = uj_alloc_bits(host, layout->stride);
        }
    }
}

UjGuides uj_edge_map_guides(const UjEdgeMap *map, const UjWindow *window, int dy)
{
    const int count = map->layout.nb_guides;
    UjGuides guides = {0};

    for (int g = 0; g < count; g++) {
        const bool is_chroma = count >= 3 && (g == 1 || g == 2);

        if (!is_chroma || map->params.edges == UNJAG_EDGES_COLOR) {
            guides.rows[guides.count] = window->guide[g] + dy;
            guides.is_chroma[guides.count++] = is_chroma;
        }
    }
    return guides;
}

/* Reads the rows that the ring lacks, and lists those around the window's row. */
static void move_ring(const UjEdgeMap *map, const UjWindow *window, int16_t *const ring[RING],
                      bool is_depth, int16_t *rows[RING])
{
    for (int i = 0; i < RING; i++) {
        const int y = uj_clip(window->y + i - 2, 0, map->layout.height - 1);

        rows[i] = ring[(window->y + i) % RING];
        if (!window->fresh && i < RING - 1)
            continue;
        if (is_depth)
            uj_read_depth(&map->buffer_dsp, rows[i], window->side->depth, y);
        else
            uj_read_id(rows[i], window->side->id, y);
        uj_fill_margins(rows[i], map->layout.width);
    }
}

static void clear_bits(const UjEdgeMap *map, const UjWindow *window, uint32_t *const bits[2])
{
    for (int axis = 0; axis < 2; axis++)
        memset(bits[axis], 0, uj_words(&map->layout, window->height) * sizeof(uint32_t));
}

static void find_in(const UjEdgeMap *map, const UjWindow *window, uint32_t *const bits[2],
                    const UjGuides *guides, const UjEdgeTest *test)
{
    UjEdgeMapScratch *s = &map->scratch[window->thread];
    UjGuides row = *guides;

    for (int y = 0; y < window->height; y++) {
        map->dsp.screen(s->likely_bits + uj_words(&map->layout, y), &row, map->layout.width, test);
        for (int g = 0; g < row.count; g++)
            row.rows[g]++;
    }
    map->dsp.list(&s->likely, s->likely_bits, window->height * map->layout.stride);
    clear_bits(map, window, bits);
    map->dsp.find(bits, guides, &s->likely, test);
}

static void add_creases(const UjEdgeMap *map, const UjWindow *window, uint32_t *const bits[2])
{
    const UjEdgeMapScratch *s = &map->scratch[window->thread];
    int16_t *rows[3][2];

    for (int dy = -1; dy <= 0; dy++) {
        int16_t *const *normal = s->normal[(window->y + dy) & 1];

        if (window->fresh || dy == 0)
            uj_read_normal(&map->buffer_dsp, normal, window->side->normal,
                           uj_max(window->y + dy, 0));
        for (int c = 0; c < 3; c++) {
            uj_fill_margins(normal[c], map->layout.width);
            rows[c][dy + 1] = normal[c];
        }
    }
    map->dsp.add_creases(bits, (const UjRows[]){rows[0] + 1, rows[1] + 1, rows[2] + 1},
                         map->layout.width, map->crease_limit);
}

/* The edges of depth and of normals. */
static void find_shape(const UjEdgeMap *map, const UjWindow *window, uint32_t *const bits[2])
{
    const UjEdgeMapScratch *s = &map->scratch[window->thread];
    int16_t *rows[RING];

    if (window->side->depth) {
        const UjEdgeTest test = {.threshold = {uj_depth_step(map->params.depth_threshold), 0},
                                 .tolerance = map->test.tolerance,
                                 .kept_bits = -1};

        move_ring(map, window, s->depth, true, rows);
        find_in(map, window, bits, &(UjGuides){.count = 1, .rows = {rows + 2}}, &test);
    } else {
        clear_bits(map, window, bits);
    }
    if (window->side->normal)
        add_creases(map, window, bits);
}

static void add_ids(const UjEdgeMap *map, const UjWindow *window, uint32_t *const bits[2])
{
    int16_t *rows[RING];

    if (window->side->id) {
        move_ring(map, window, map->scratch[window->thread].id, false, rows);
        map->dsp.add_unequal(bits, rows + 2, map->layout.width);
    }
}

static void find_geometry(const UjEdgeMap *map, const UjWindow *window, uint32_t *const bits[2])
{
    find_shape(map, window, bits);
    add_ids(map, window, bits);
}

static void find_colour(const UjEdgeMap *map, const UjWindow *window, uint32_t *const bits[2],
                        float scale)
{
    const UjGuides guides = uj_edge_map_guides(map, window, 0);
    UjEdgeTest test = map->test;

    test.threshold.floor = (int)((float)test.threshold.floor * scale);
    test.threshold.slope = uj_min((int)((float)test.threshold.slope * scale), UJ_ONE);
    find_in(map, window, bits, &guides, &test);
}

/* Clears the bits before x0 and from x1 on. */
static void keep_columns(uint32_t *bits, int blocks, int x0, int x1)
{
    memset(bits, 0, x0 / UJ_BLOCK * sizeof(*bits));
    bits[x0 / UJ_BLOCK] &= UINT32_MAX << x0 % UJ_BLOCK;
    if (x1 % UJ_BLOCK)
        bits[x1 / UJ_BLOCK] &= ~(UINT32_MAX << x1 % UJ_BLOCK);
    memset(bits + uj_blocks(x1), 0, (blocks - uj_blocks(x1)) * sizeof(*bits));
}

/* Colour decides, with its threshold times `on` at the scratch's geometry and `off` elsewhere. */
static void predicate(const UjEdgeMap *map, const UjWindow *window, uint32_t *const bits[2],
                      float on, float off)
{
    const UjEdgeMapScratch *s = &map->scratch[window->thread];
    const int blocks = uj_blocks(map->layout.width);

    find_colour(map, window, s->colour, on);
    find_colour(map, window, bits, off);
    for (int axis = 0; axis < 2; axis++)
        for (int b = 0; b < blocks; b++)
            bits[axis][b] ^= s->geometry[axis][b] & (s->colour[axis][b] ^ bits[axis][b]);
}

static void find_with_materials(const UjEdgeMap *map, const UjWindow *window,
                                uint32_t *const bits[2])
{
    uint32_t *const *geometry = map->scratch[window->thread].geometry;

    clear_bits(map, window, geometry);
    add_ids(map, window, geometry);
    predicate(map, window, bits, ON_MATERIAL, 1);
    find_shape(map, window, geometry);
    for (int axis = 0; axis < 2; axis++)
        uj_add_bits(bits[axis], geometry[axis], uj_blocks(map->layout.width));
}

/* The window is one row high. */
static void find_with_buffers(const UjEdgeMap *map, const UjWindow *window)
{
    uint32_t *const bits[2] = {uj_edge_map_bits(map, UJ_HORIZONTAL, window->y),
                               uj_edge_map_bits(map, UJ_VERTICAL, window->y)};

    if (map->params.geometry == UNJAG_GEOMETRY_EDGES) {
        find_geometry(map, window, bits);
    } else if (map->params.geometry == UNJAG_GEOMETRY_MATERIAL) {
        find_with_materials(map, window, bits);
    } else {
        find_geometry(map, window, map->scratch[window->thread].geometry);
        predicate(map, window, bits, ON_GEOMETRY, OFF_GEOMETRY);
    }
}

void uj_edge_map_fill(const UjEdgeMap *map, const UjWindow *window)
{
    uint32_t *const bits[2] = {uj_edge_map_bits(map, UJ_HORIZONTAL, window->y),
                               uj_edge_map_bits(map, UJ_VERTICAL, window->y)};
    const UnjagRect area = window->area;

    if (!window->guide[0]) {
        clear_bits(map, window, bits);
    } else if (!window->side->depth && !window->side->id && !window->side->normal) {
        find_colour(map, window, bits, 1);
    } else {
        for (int y = 0; y < window->height; y++) {
            const UjWindow row = uj_window_row(window, y);

            find_with_buffers(map, &row);
        }
    }
    /* The margins mirror the picture, and with it its edges. */
    for (int axis = 0; axis < 2; axis++)
        for (int y = 0; y < window->height; y++)
            keep_columns(bits[axis] + uj_words(&map->layout, y), uj_blocks(map->layout.width),
                         area.x, area.x + area.width);
}
