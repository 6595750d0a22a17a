/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The morphological method: map the edges, measure their runs, and blend by area. */

#include <math.h>
#include <string.h>
#include <time.h>

#include "core/paint.h"
#include "spatial/areas.h"
#include "spatial/edge_map.h"
#include "spatial/stitch.h"

/* The two axes use the runs in turn. The first row of those back and the last of those ahead are
 * the vertical ones' alone: the rows above and below the strip. */
typedef struct Scratch {
    UjSpans blocks, spans;
    UjRuns runs;
    UjAreas areas[2]; /* by UjAxis; the horizontal ones have the row below too */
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

static UjEnds alloc_ends(UjHost *host, const UjLayout *layout)
{
    return (UjEnds){uj_alloc_window(host, layout, 2), uj_alloc_window(host, layout, 2)};
}

static void init_scratch(Scratch *s, UjHost *host, const UjLayout *layout, bool has_lengths)
{
    s->blocks = uj_alloc_spans(host, (layout->strip + 1) * layout->stride);
    s->spans = uj_alloc_narrow_spans(host, layout->stride, layout->strip + 1);
    s->runs = (UjRuns){alloc_ends(host, layout), alloc_ends(host, layout)};
    for (int axis = 0; axis < 2; axis++)
        s->areas[axis] =
            (UjAreas){uj_alloc_window(host, layout, 1), uj_alloc_window(host, layout, 1),
                      has_lengths ? uj_alloc_window(host, layout, 1) : NULL};
}

static void *open_morph(UjHost *host, const UjLayout *layout, const void *arg)
{
    const UnjagMorphParams *params = arg;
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
        m->intensity = uj_alloc(host, layout->height, layout->stride);
    m->scratch = uj_alloc(host, host->threads, sizeof(*m->scratch));
    for (int t = 0; t < host->threads && !host->out_of_memory; t++)
        init_scratch(&m->scratch[t], host, layout, params->overlap == UNJAG_OVERLAP_LONGEST);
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
    const UjLayout *layout = &m->map.layout;

    uj_edge_map_fill(&m->map, window);
    for (int y = 0; m->intensity && window->guide[0] && y < window->height; y++)
        uj_store_intensity(m->intensity + (ptrdiff_t)(window->y + y) * layout->stride,
                           window->guide[0][y], layout->width);
}

static UjEdgeGrid grid_at(const UjEdgeMap *map, UjAxis axis, int y)
{
    const int stride = map->layout.stride;

    return (UjEdgeGrid){.own = map->plane[axis],
                        .crossing = map->plane[!axis],
                        .along = axis == UJ_HORIZONTAL ? 1 : stride,
                        .across = axis == UJ_HORIZONTAL ? stride : 1,
                        .origin = y * stride,
                        .split = map->params.split ? UINT32_MAX : 0};
}

static void seek_ends(const Morph *m, Scratch *s, UjEnds ends, int y, int way, int moved)
{
    const UjEdgeGrid grid = grid_at(&m->map, UJ_VERTICAL, y);

    m->row_dsp.list(&s->blocks, uj_edge_map_bits(&m->map, UJ_VERTICAL, y), m->map.layout.width);
    m->run_dsp.seek(&ends, &grid, &s->blocks, way, moved);
}

static UjEnds ends_from(UjEnds ends, int x)
{
    return (UjEnds){ends.distance + x, ends.crossing + x};
}

static UjAreas areas_from(UjAreas areas, int x)
{
    return (UjAreas){areas.before + x, areas.after + x, areas.length ? areas.length + x : NULL};
}

/* The areas of one axis's edges, from row `first` of the strip until row `end`. */
static void find_areas(const Morph *m, const UjWindow *window, UjAxis axis, int first, int end,
                       UjRuns runs)
{
    const UjEdgeMap *map = &m->map;
    const UnjagMorphParams *params = &map->params;
    const int length = (end - first) * map->layout.stride;
    const UjEdgeGrid grid = grid_at(map, axis, window->y + first);
    const uint32_t *bits = uj_edge_map_bits(map, axis, window->y + first);
    Scratch *s = &m->scratch[window->thread];
    const UjAreas areas = areas_from(s->areas[axis], first * map->layout.stride);

    m->row_dsp.list(&s->spans, bits, length);
    m->run_dsp.measure(&runs, &grid, &s->spans);
    m->area_dsp.cover(&areas, &runs, &s->spans, &m->shapes);
    if (m->intensity || params->diagonal)
        m->row_dsp.list(&s->blocks, bits, length);
    if (m->intensity)
        uj_stitch(&areas, &runs, &grid, &s->blocks, m->intensity);
    if (params->diagonal)
        m->run_dsp.cover_diagonals(&areas, &grid, &s->blocks, params->diagonal,
                                   params->overlap == UNJAG_OVERLAP_ADD ? UJ_ONE / 2 : UJ_ONE);
    if (params->restraint > 0) {
        const UjGuides guides = uj_edge_map_guides(map, window, first);

        m->area_dsp.restrain(&areas, &guides, &s->spans, axis, map->test.threshold,
                             UJ_Q15(params->restraint));
    }
}

/* Copies a row of a window's buffer to its start, for the next strip. */
static void carry_row(int16_t *buffer, const UjLayout *layout, int row)
{
    if (buffer)
        memcpy(buffer, buffer + row * layout->stride, layout->stride * sizeof(*buffer));
}

static void find_vertical_areas(const Morph *m, Scratch *s, const UjWindow *window)
{
    const UjLayout *layout = &m->map.layout;
    const int height = window->height;
    const UjEnds above = s->runs.back,
                 below = ends_from(s->runs.ahead, (layout->strip + 1) * layout->stride);

    if (window->fresh)
        seek_ends(m, s, above, window->y - 1, -1, 0);
    seek_ends(m, s, below, window->y + height, 1, window->fresh ? 0 : height);
    find_areas(
        m, window, UJ_VERTICAL, 0, height,
        (UjRuns){ends_from(above, layout->stride), ends_from(below, -height * layout->stride)});
    carry_row(above.distance, layout, height);
    carry_row(above.crossing, layout, height);
}

/* The pixels that have an edge on any side. */
static void mark_pixels(uint32_t *restrict bits, const UjPixelEdges *around, int words)
{
    const uint32_t *above = around->above_bits, *below = around->below_bits,
                   *left = around->vertical_bits;

    for (int i = 0; i < words; i++)
        bits[i] = above[i] | below[i] | left[i] | left[i] >> 1 | left[i + 1] << (UJ_BLOCK - 1);
}

static void weigh(void *context, const UjWindow *window, UjWeights *weights)
{
    const Morph *m = context;
    Scratch *s = &m->scratch[window->thread];
    const int y = window->y, height = window->height, stride = m->map.layout.stride;
    const UjPixelEdges around = {s->areas[UJ_HORIZONTAL],
                                 areas_from(s->areas[UJ_HORIZONTAL], stride),
                                 s->areas[UJ_VERTICAL],
                                 uj_edge_map_bits(&m->map, UJ_HORIZONTAL, y),
                                 uj_edge_map_bits(&m->map, UJ_HORIZONTAL, y + 1),
                                 uj_edge_map_bits(&m->map, UJ_VERTICAL, y)};

    find_areas(m, window, UJ_HORIZONTAL, !window->fresh, height + 1,
               (UjRuns){ends_from(s->runs.back, stride), s->runs.ahead});
    find_vertical_areas(m, s, window);
    mark_pixels(weights->bits, &around, uj_words(&m->map.layout, height));
    m->row_dsp.list(&weights->spans, weights->bits, height * stride);
    m->area_dsp.gather(weights, &around, m->map.params.overlap);
    carry_row(around.above.after, &m->map.layout, height);
    carry_row(around.above.length, &m->map.layout, height);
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
                             .strip = UJ_STRIP / 2,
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
