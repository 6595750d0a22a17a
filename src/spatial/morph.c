/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The morphological method: map the edges, measure their runs, and blend by area. */

#include <math.h>
#include <time.h>

#include "core/paint.h"
#include "spatial/areas.h"
#include "spatial/edge_map.h"
#include "spatial/stitch.h"

typedef struct Scratch {
    UjSpans spans;
    UjRuns runs[2];                  /* by UjAxis */
    UjAreas horizontal[2], vertical; /* the horizontal edges of even and odd rows */
} Scratch;

typedef struct Morph {
    UjEdgeMap map;
    UjRowDsp row_dsp;
    UjRunDsp run_dsp;
    UjAreaDsp area_dsp;
    UjShapes shapes;
    uint8_t *intensity; /* if the areas are stitched: a plane with the map's stride */
    Scratch *scratch;
    bool normals_are_known;

    /* For the time budget. */
    double started;
    float threshold;
} Morph;

static UjAreas alloc_areas(UjHost *host, int width)
{
    return (UjAreas){uj_alloc_row(host, width), uj_alloc_row(host, width),
                     uj_alloc_row(host, width)};
}

static void *open_morph(UjHost *host, const UjLayout *layout, const void *arg)
{
    const UnjagMorphParams *params = arg;
    const int width = layout->width;
    Morph *m = uj_alloc(host, 1, sizeof(*m));

    if (!m)
        return NULL;
    m->threshold = params->common.threshold;
    uj_edge_map_init(&m->map, host, layout, params);
    uj_row_dsp_init(&m->row_dsp, host->isa);
    uj_run_dsp_init(&m->run_dsp, host->isa);
    uj_area_dsp_init(&m->area_dsp, host->isa);
    uj_shapes_init(&m->shapes, params);
    if (params->stitch)
        m->intensity = uj_alloc(host, layout->height, m->map.stride);
    m->scratch = uj_alloc(host, host->threads, sizeof(*m->scratch));
    for (int t = 0; t < host->threads && !host->out_of_memory; t++) {
        Scratch *s = &m->scratch[t];

        s->spans = uj_alloc_spans(host, width);
        s->vertical = alloc_areas(host, width);
        for (int i = 0; i < 2; i++) {
            s->horizontal[i] = alloc_areas(host, width);
            s->runs[i] = (UjRuns){uj_alloc_row(host, width), uj_alloc_row(host, width),
                                  uj_alloc_row(host, width)};
        }
    }
    return m;
}

static double milliseconds(void)
{
    struct timespec now = {0};

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static int begin(void *context, const UnjagHost *host, const UnjagSideInputs *side)
{
    Morph *m = context;
    const UjLayout *layout = &m->map.layout;

    if ((side->depth &&
         uj_check_buffer(host, "depth", side->depth, layout->width, layout->height, 1)) ||
        (side->id && uj_check_buffer(host, "id", side->id, layout->width, layout->height, 1)) ||
        (side->normal && uj_check_normals(host, side->normal, layout->width, layout->height,
                                          &m->normals_are_known)))
        return -EINVAL;
    if (m->map.params.budget > 0)
        m->started = milliseconds();
    return 0;
}

/* The threshold rises quickly and falls slowly, and rests in between, so that it does not make the
 * edges flicker by itself. */
static void end(void *context)
{
    Morph *m = context;
    const UnjagMorphParams *params = &m->map.params;

    if (params->budget == 0)
        return;

    const double used = (milliseconds() - m->started) / params->budget;

    if (used > 1)
        m->threshold = fminf(m->threshold * 1.2f + 0.002f, 1);
    else if (used < 0.85)
        m->threshold = fmaxf(m->threshold * 0.95f, params->common.threshold);
    uj_edge_map_set_threshold(&m->map, m->threshold);
}

static void find_edges(void *context, const UjWindow *window)
{
    const Morph *m = context;

    uj_edge_map_fill_row(&m->map, window);
    if (m->intensity && window->guide[0])
        uj_store_intensity(m->intensity + (ptrdiff_t)window->y * m->map.stride, window->guide[0][0],
                           m->map.layout.width);
}

/* The areas of one axis's edges in the row `dy` below the window's. */
static void find_areas(const Morph *m, const UjWindow *window, UjAxis axis, int dy,
                       const UjAreas *areas)
{
    const UjEdgeMap *map = &m->map;
    const UnjagMorphParams *params = &map->params;
    const int y = window->y + dy, stride = map->stride;
    const UjEdgeGrid grid = {.own = map->plane[axis],
                             .crossing = map->plane[!axis],
                             .along = axis == UJ_HORIZONTAL ? 1 : stride,
                             .across = axis == UJ_HORIZONTAL ? stride : 1,
                             .origin = y * stride,
                             .y = y,
                             .split = params->split ? UINT32_MAX : 0};
    const UjRuns *runs = &m->scratch[window->thread].runs[axis];
    UjSpans spans = m->scratch[window->thread].spans;

    m->row_dsp.list(&spans, uj_edge_map_bits(map, axis, y), map->layout.width);
    if (!spans.count)
        return;
    if (axis == UJ_HORIZONTAL)
        m->run_dsp.measure_horizontal(runs, &grid, &spans);
    else
        m->run_dsp.measure_vertical(runs, &grid, &spans, window->fresh);
    m->area_dsp.cover(areas, runs, &spans, axis == UJ_HORIZONTAL ? -1 : y, &m->shapes);
    if (m->intensity)
        uj_stitch(areas, runs, &grid, &spans, m->intensity);
    if (params->diagonal)
        m->run_dsp.cover_diagonals(areas, &grid, &spans, params->diagonal,
                                   params->overlap == UNJAG_OVERLAP_ADD ? UJ_ONE / 2 : UJ_ONE);
    if (params->restraint > 0) {
        const UjGuides guides = uj_edge_map_guides(map, window, dy);

        m->area_dsp.restrain(areas, &guides, &spans, axis, map->test.threshold,
                             UJ_Q15(params->restraint));
    }
}

static void weigh(void *context, const UjWindow *window, UjWeights *weights)
{
    const Morph *m = context;
    const Scratch *s = &m->scratch[window->thread];
    const int y = window->y, width = m->map.layout.width;
    const UjPixelEdges around = {s->horizontal[y & 1],
                                 s->horizontal[~y & 1],
                                 s->vertical,
                                 uj_edge_map_bits(&m->map, UJ_HORIZONTAL, y),
                                 uj_edge_map_bits(&m->map, UJ_HORIZONTAL, y + 1),
                                 uj_edge_map_bits(&m->map, UJ_VERTICAL, y)};
    uint32_t *bits = weights->bits;

    if (window->fresh)
        find_areas(m, window, UJ_HORIZONTAL, 0, &around.above);
    find_areas(m, window, UJ_HORIZONTAL, 1, &around.below);
    find_areas(m, window, UJ_VERTICAL, 0, &around.vertical);
    for (int b = 0, blocks = uj_blocks(width); b < blocks; b++)
        bits[b] = around.above_bits[b] | around.below_bits[b] | around.vertical_bits[b] |
                  (around.vertical_bits[b + 1] & 1);
    m->row_dsp.list(&weights->spans, bits, width);
    m->area_dsp.gather(weights, &around, m->map.params.overlap);
}

static void show(void *context, const UjWindow *window, UjWeights *weights,
                 int16_t *const colour[3])
{
    const UjEdgeMap *map = &((const Morph *)context)->map;

    UJ_FOR_SPANS (x, &weights->spans, 1) {
        colour[UJ_GREEN][x] =
            uj_bit(uj_edge_map_bits(map, UJ_HORIZONTAL, window->y), x) ? UJ_ONE : 0;
        colour[UJ_RED][x] = uj_bit(uj_edge_map_bits(map, UJ_VERTICAL, window->y), x) ? UJ_ONE : 0;
    }
}

static int check_params(const UnjagHost *host, const UnjagMorphParams *p)
{
    if (uj_check_pointer(host, "params", p) ||
        uj_check_range(host, "edges", p->edges, 0, UNJAG_EDGES_COLOR) ||
        uj_check_range(host, "relative", p->relative, 0, 1) ||
        uj_check_range(host, "tolerance", p->tolerance, 0, 1) ||
        uj_check_range(host, "adaptation", p->adaptation, 0, 1) ||
        uj_check_range(host, "bits", p->bits, 4, 12) ||
        uj_check_range(host, "search", p->search, 0, UNJAG_MAX_SIZE) ||
        uj_check_range(host, "junctions", p->junctions, 0, UNJAG_JUNCTIONS_BLUR) ||
        uj_check_range(host, "overlap", p->overlap, 0, UNJAG_OVERLAP_LONGEST) ||
        uj_check_range(host, "diagonal", p->diagonal, 0, UNJAG_MAX_DIAGONAL) ||
        uj_check_range(host, "rounding", p->rounding, 0, 1) ||
        uj_check_range(host, "restraint", p->restraint, 0, 1) ||
        uj_check_range(host, "budget", p->budget, 0, INFINITY) ||
        uj_check_range(host, "geometry", p->geometry, 0, UNJAG_GEOMETRY_MATERIAL) ||
        uj_check_range(host, "depth_threshold", p->depth_threshold, 0, 1) ||
        uj_check_range(host, "normal_threshold", p->normal_threshold, 0, 180))
        return -EINVAL;
    return 0;
}

int unjag_mlaa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagMlaaParams *params)
{
    if (check_params(host, params))
        return uj_filter_refuse(filter);

    const bool colour =
        params->edges == UNJAG_EDGES_COLOR && params->geometry != UNJAG_GEOMETRY_EDGES;
    const UjMethod method = {.radius = 2,
                             .knows_corners = true,
                             .chroma_short = colour ? UJ_CHROMA_SHORT : 0,
                             .chroma_long = colour,
                             .open = open_morph,
                             .begin = begin,
                             .end = end,
                             .prepass = find_edges,
                             .weigh = weigh,
                             .show = show};

    return uj_filter_open(filter, host, format, &params->common, &method, params);
}

int unjag_smaa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagSmaaParams *params)
{
    return unjag_mlaa_open(filter, host, format, params);
}
