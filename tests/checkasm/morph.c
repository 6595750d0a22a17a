/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The kernels of the morphological method. */

#include <string.h>

#include "spatial.h"
#include "spatial/areas.h"
#include "spatial/edge_map.h"

#define HEIGHT 48

typedef struct Kernels {
    UjEdgeDsp edges;
    UjRunDsp runs;
    UjAreaDsp areas;
} Kernels;

static Kernels c, vector;

static void init(void)
{
    for (int i = 0; i < 2; i++) {
        Kernels *k = i ? &vector : &c;
        const UjIsa isa = i ? checkasm_isa() : UJ_ISA_C;

        uj_edge_dsp_init(&k->edges, isa);
        uj_run_dsp_init(&k->runs, isa);
        uj_area_dsp_init(&k->areas, isa);
    }
}

static uint32_t *blank_bits(int width)
{
    return test_alloc((uj_blocks(width) + UJ_BLOCK) * sizeof(uint32_t));
}

static UjGuides random_guides(int width)
{
    UjGuides guides = {.count = width == BENCH_WIDTH ? 1 : test_range(1, UJ_MAX_GUIDES)};

    for (int g = 0; g < guides.count; g++) {
        guides.rows[g] = random_rows(width, 2, UJ_MAX);
        guides.is_chroma[g] = g && test_range(0, 1);
    }
    return guides;
}

static UjEdgeTest random_test(int round)
{
    return (UjEdgeTest){random_threshold(), random_share(), random_share(),
                        round & 1 ? -1 : -(1 << test_range(0, 8))};
}

/* Depth has a wider range than a guide, and no brightness. */
static UjGuides guides_for(const UjEdgeTest *test, int round, int width)
{
    if (round % 4 == 1 && !test->threshold.slope)
        return (UjGuides){.count = 1, .rows = {random_rows(width, 2, UJ_DEPTH_FAR)}};
    return random_guides(width);
}

TEST(screen)
{
    init();
    CHECK_CHOSEN(c.edges.screen, vector.edges.screen);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        const UjEdgeTest test = random_test(round);
        const UjGuides guides = guides_for(&test, round, width);
        const UjSpans spans = all_narrow_spans(width);
        uint32_t *const a = blank_bits(width), *const b = blank_bits(width);
        uint32_t *const edges[2] = {blank_bits(width), blank_bits(width)};

        c.edges.screen(a, &guides, width, &test);
        vector.edges.screen(b, &guides, width, &test);
        CHECK_SAME(a, b, uj_blocks(width));
        c.edges.find(edges, &guides, &spans, &test);
        for (int i = 0; i < uj_blocks(width); i++)
            CHECK_EQ((edges[0][i] | edges[1][i]) & ~a[i], 0);
        if (width == BENCH_WIDTH)
            BENCH("", width, vector.edges.screen(b, &guides, width, &test));
    }
}

TEST(find)
{
    init();
    CHECK_CHOSEN(c.edges.find, vector.edges.find);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        const UjEdgeTest test = random_test(round);
        const UjGuides guides = guides_for(&test, round, width);
        const UjSpans spans = random_strip_spans(width, 1);
        uint32_t *const a[2] = {blank_bits(width), blank_bits(width)};
        uint32_t *const b[2] = {blank_bits(width), blank_bits(width)};

        c.edges.find(a, &guides, &spans, &test);
        vector.edges.find(b, &guides, &spans, &test);
        for (int axis = 0; axis < 2; axis++)
            CHECK_SAME(a[axis], b[axis], uj_blocks(width));
        if (width == BENCH_WIDTH)
            BENCH("", width, vector.edges.find(b, &guides, &spans, &test));
    }
}

TEST(add_unequal)
{
    init();
    CHECK_CHOSEN(c.edges.add_unequal, vector.edges.add_unequal);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        uint32_t *const a[2] = {blank_bits(width), blank_bits(width)};
        uint32_t *const b[2] = {blank_bits(width), blank_bits(width)};
        UjRows rows = random_rows(width, 1, INT16_MAX);

        a[round & 1][0] = b[round & 1][0] = test_random();
        c.edges.add_unequal(a, rows, width);
        vector.edges.add_unequal(b, rows, width);
        for (int axis = 0; axis < 2; axis++)
            CHECK_SAME(a[axis], b[axis], uj_blocks(width));
        if (width == BENCH_WIDTH)
            BENCH("", width, vector.edges.add_unequal(b, rows, width));
    }
}

TEST(add_creases)
{
    init();
    CHECK_CHOSEN(c.edges.add_creases, vector.edges.add_creases);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round), limit = test_range(0, 1 << round % 14);
        uint32_t *const a[2] = {blank_bits(width), blank_bits(width)};
        uint32_t *const b[2] = {blank_bits(width), blank_bits(width)};
        const UjRows normal[3] = {random_rows(width, 1, 2 * UJ_NORMAL_ONE),
                                  random_rows(width, 1, 2 * UJ_NORMAL_ONE),
                                  random_rows(width, 1, UJ_NORMAL_ONE)};

        a[round & 1][0] = b[round & 1][0] = test_random();
        c.edges.add_creases(a, normal, width, limit);
        vector.edges.add_creases(b, normal, width, limit);
        for (int axis = 0; axis < 2; axis++)
            CHECK_SAME(a[axis], b[axis], uj_blocks(width));
        if (width == BENCH_WIDTH)
            BENCH("", width, vector.edges.add_creases(b, normal, width, limit));
    }
}

/* Planes of random bits, with some long stairs and runs drawn in. */
static UjEdgeGrid random_lattice(int width, UjAxis axis)
{
    const int words = uj_blocks(width) + UJ_PLANE_BORDER / UJ_BLOCK, stride = words * UJ_BLOCK;
    const bool has_noise = test_range(0, 3);
    uint32_t *plane[2];

    for (int i = 0; i < 2; i++) {
        plane[i] = test_alloc(sizeof(uint32_t) * words * (HEIGHT + 2 * UJ_PLANE_BORDER));
        plane[i] += words * UJ_PLANE_BORDER;
        for (int y = 0; y < HEIGHT && has_noise; y++)
            fill_bits(plane[i] + y * words, uj_blocks(width));
    }
    for (int line = 0; line < width / 8; line++) {
        const int way = test_range(0, 1), bias = test_range(0, 8);
        int x = test_range(0, width - 1), y = way ? 0 : HEIGHT - 1;

        for (int i = 0; x < width && y > -way && y < HEIGHT; i++) {
            const UjAxis step = bias < 2 ? !test_range(0, 40) ^ bias : !test_range(0, 20) ^ (i & 1);

            y -= step == UJ_VERTICAL && !way;
            plane[step][y * words + x / UJ_BLOCK] |= 1u << x % UJ_BLOCK;
            y += step == UJ_VERTICAL && way;
            x += step == UJ_HORIZONTAL;
        }
    }
    return (UjEdgeGrid){.own = plane[axis],
                        .crossing = plane[!axis],
                        .along = axis == UJ_HORIZONTAL ? 1 : stride,
                        .across = axis == UJ_HORIZONTAL ? stride : 1,
                        .split = test_range(0, 1) ? UINT32_MAX : 0};
}

/* Fills the spans with those that have edges, in so many pixels from row y on. */
static UjSpans move_lattice(UjEdgeGrid *grid, int y, int length, UjSpans spans)
{
    grid->origin = y * grid->along * grid->across;
    uj_list_spans(&spans, (const uint32_t *)grid->own + grid->origin / UJ_BLOCK, length);
    return spans;
}

TEST(measure)
{
    init();
    CHECK_CHOSEN(c.runs.measure, vector.runs.measure);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round), height = test_range(1, 6);
        UjEdgeGrid grid = random_lattice(width, round & 1);
        const int stride = grid.along * grid.across, length = height * stride,
                  room = length + 2 * stride;
        const UjSpans spans =
            move_lattice(&grid, test_range(0, HEIGHT - height), length, all_narrow_spans(length));
        const int16_t *around = random_row(room, 0, 1000);
        int16_t *ends[8];

        for (int i = 0; i < 8; i++)
            ends[i] = (int16_t *)memcpy(blank_row(room), around, room * sizeof(*around)) + stride;

        const UjRuns a = {{ends[0], ends[1]}, {ends[2], ends[3]}},
                     b = {{ends[4], ends[5]}, {ends[6], ends[7]}};

        c.runs.measure(&a, &grid, &spans);
        vector.runs.measure(&b, &grid, &spans);
        for (int x = 0; x < length; x++)
            for (int i = 0; i < 4 && uj_plane_bits(grid.own, grid.origin + x) & 1; i++)
                CHECK_SAME(ends[i] + x, ends[i + 4] + x, 1);
        if (width == BENCH_WIDTH)
            BENCH("", height * width, vector.runs.measure(&b, &grid, &spans));
    }
}

static UjEnds random_ends(int width, int farthest)
{
    return (UjEnds){random_row(width, 0, farthest),
                    random_row(width, 0, UJ_CORNER | UJ_CROSSED_BOTH)};
}

/* What is carried on from an earlier row is what a new search finds. */
TEST(seek)
{
    init();
    CHECK_CHOSEN(c.runs.seek, vector.runs.seek);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round), way = round & 1 ? 1 : -1, step = test_range(1, 7);
        const UjEnds carried[2] = {random_ends(width, 9), random_ends(width, 9)},
                     anew = random_ends(width, 9);
        UjEdgeGrid grid = random_lattice(width, UJ_VERTICAL);

        for (int i = 0; i < HEIGHT; i += step) {
            const UjSpans spans =
                move_lattice(&grid, way > 0 ? i : HEIGHT - 1 - i, width, all_spans(width));

            c.runs.seek(&anew, &grid, &spans, way, 0);
            c.runs.seek(&carried[0], &grid, &spans, way, i ? step : 0);
            vector.runs.seek(&carried[1], &grid, &spans, way, i ? step : 0);
            for (int x = 0; x < width; x++)
                for (int k = 0; k < 2 && uj_has_come(&grid, grid.origin + x, way) & 1; k++) {
                    CHECK_SAME(anew.distance + x, carried[k].distance + x, 1);
                    CHECK_SAME(anew.crossing + x, carried[k].crossing + x, 1);
                }
        }
    }
}

static UjAreas random_areas(int width)
{
    return (UjAreas){random_row(width, 0, 16384), random_row(width, 0, 16384),
                     random_row(width, 1, test_range(0, 1) ? 3 : UNJAG_MAX_SIZE)};
}

static UjAreas copy_areas(const UjAreas *areas, int width)
{
    const size_t size = width * sizeof(int16_t);

    return (UjAreas){memcpy(blank_row(width), areas->before, size),
                     memcpy(blank_row(width), areas->after, size),
                     memcpy(blank_row(width), areas->length, size)};
}

static void check_areas(const UjAreas *a, const UjAreas *b, int width)
{
    CHECK_SAME(a->before, b->before, width);
    CHECK_SAME(a->after, b->after, width);
    CHECK_SAME(a->length, b->length, width);
}

TEST(cover_diagonals)
{
    init();
    CHECK_CHOSEN(c.runs.cover_diagonals, vector.runs.cover_diagonals);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round), limit = test_range(1, UNJAG_MAX_DIAGONAL);
        const int share = random_share();
        const UjAreas a = random_areas(width), b = copy_areas(&a, width);
        UjEdgeGrid grid = random_lattice(width, round & 1);

        for (int y = round % 12; y < HEIGHT; y += 12) {
            const UjSpans spans = move_lattice(&grid, y, width, all_spans(width));

            c.runs.cover_diagonals(&a, &grid, &spans, limit, share);
            vector.runs.cover_diagonals(&b, &grid, &spans, limit, share);
            check_areas(&a, &b, width);
            if (width == BENCH_WIDTH && y < 12)
                BENCH("", width, vector.runs.cover_diagonals(&b, &grid, &spans, limit, share));
        }
    }
}

TEST(cover)
{
    init();
    CHECK_CHOSEN(c.areas.cover, vector.areas.cover);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round), far = test_range(0, 1) ? 70 : UNJAG_MAX_SIZE - 1;
        const UjRuns runs = {random_ends(width, 70), random_ends(width, far)};
        const UjAreas a = random_areas(width), b = copy_areas(&a, width);
        const UjSpans spans = all_narrow_spans(width);
        UjShapes shapes;

        uj_shapes_init(&shapes,
                       &(UnjagMorphParams){.common.protect = test_range(0, UNJAG_PROTECT_ALL),
                                           .search = round & 1 ? 0 : test_range(1, 64),
                                           .whole_runs = round % 3 == 0,
                                           .junctions = test_range(0, 2),
                                           .rounding = (float)random_share() / UJ_ONE,
                                           .restraint = (float)random_share() / UJ_ONE});
        c.areas.cover(&a, &runs, &spans, &shapes);
        vector.areas.cover(&b, &runs, &spans, &shapes);
        check_areas(&a, &b, width);
        if (width == BENCH_WIDTH)
            BENCH("", width, vector.areas.cover(&b, &runs, &spans, &shapes));
    }
}

TEST(restrain)
{
    init();
    CHECK_CHOSEN(c.areas.restrain, vector.areas.restrain);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round), restraint = random_share();
        const UjAreas a = random_areas(width), b = copy_areas(&a, width);
        const UjGuides guides = random_guides(width);
        const UjThreshold threshold = random_threshold();
        const UjSpans spans = all_narrow_spans(width);

        c.areas.restrain(&a, &guides, &spans, round & 1, threshold, restraint);
        vector.areas.restrain(&b, &guides, &spans, round & 1, threshold, restraint);
        check_areas(&a, &b, width);
        if (width == BENCH_WIDTH)
            BENCH("", width,
                  vector.areas.restrain(&b, &guides, &spans, UJ_HORIZONTAL, threshold, restraint));
    }
}

TEST(gather)
{
    init();
    CHECK_CHOSEN(c.areas.gather, vector.areas.gather);
    for (int round = 0; round < ROUNDS; round++) {
        const int width = round_width(round);
        const UnjagOverlap overlap = (round + 1) % 4;
        const UjWeights a = random_weights(width, UJ_NEAR_TAPS), b = copy_weights(&a, width);
        uint32_t *bits[3];

        for (int i = 0; i < 3; i++)
            fill_bits(bits[i] = blank_bits(width), uj_blocks(width));

        const UjPixelEdges around = {random_areas(width),
                                     random_areas(width),
                                     random_areas(width),
                                     bits[0],
                                     bits[1],
                                     bits[2]};

        c.areas.gather(&a, &around, overlap);
        vector.areas.gather(&b, &around, overlap);
        CHECK_WEIGHTS(a, b, width);
        check_weights_are_valid(&a);
        if (width == BENCH_WIDTH)
            BENCH("", width, vector.areas.gather(&b, &around, overlap));
    }
}
