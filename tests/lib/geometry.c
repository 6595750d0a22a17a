/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What unjag_geometry.h promises, whatever the side buffers hold. */

#include <errno.h>

#include "lib.h"
#include "unjag_geometry.h"

enum {
    DEAA,
    GBAA,
    SRAA_DEPTH,
    SRAA_ID,
    SRAA_NORMAL,
    RESOLVE,
    NB_METHODS,
};

static const char *const formats[] = {"yuv420p", "yuva420p10", "gbrp",     "yuv422p12",
                                      "gray16",  "gbrap16",    "yuvj440p", "yuva444p"};

typedef struct Case {
    int method;
    UnjagFormat in, out;
    UnjagPicture src;
    UnjagBuffer buffer;
    UnjagResolveParams params; /* its `common` serves every method */
} Case;

/* Runs of random bytes, which as floats are often NaN, infinite or huge. */
static UnjagBuffer random_buffer(int width, int height, int channels)
{
    UnjagBuffer buffer = {.width = width,
                          .height = height,
                          .type = test_range(0, 1) ? 0 : test_range(1, 2),
                          .bits = test_range(0, 1) ? 8 : 16,
                          .depth_scale = test_range(0, UNJAG_DEPTH_REVERSED),
                          .normal_layout =
                              UNJAG_NORMAL_OCTAHEDRAL}; /* of which any value is a unit vector */
    const int size = buffer.type == UNJAG_SAMPLE_FLOAT ? 4 : buffer.type ? 2 : buffer.bits / 8;

    for (int c = 0; c < channels; c++) {
        uint8_t *data = test_guarded(width * size, height, test_range(0, 1), &buffer.stride[c]);

        for (int y = 0, byte = 0; y < height; y++) {
            for (int x = 0; x < width * size; x++) {
                byte = test_range(0, 4 * size) ? byte : 51 * test_range(0, 5);
                data[y * buffer.stride[c] + x] = (uint8_t)byte;
            }
        }
        buffer.data[c] = data;
    }
    return buffer;
}

static Case any_case(int method, int width, int height)
{
    const char *name = formats[test_range(0, UJ_COUNT(formats) - 1)];
    const int scale = test_range(2, UNJAG_MAX_SCALE);
    Case c = {.method = method, .out = format_named(name, width, height)};
    int columns = 1, rows = 1;

    unjag_resolve_defaults(&c.params, test_range(0, UNJAG_RESOLVE_DIRECTIONAL));
    c.params.common.light = test_range(0, UNJAG_LIGHT_PQ);
    c.params.common.view = test_range(0, 3) ? 0 : test_range(1, 2);
    c.params.scale = scale;
    c.params.samples = test_range(0, 1) ? 0 : 2 << test_range(0, 3);
    if (method == RESOLVE)
        unjag_resolve_block(&c.params, &columns, &rows);
    else if (method >= SRAA_DEPTH)
        c.buffer = random_buffer(scale * width, scale * height, 1 + (method == SRAA_NORMAL));
    else
        c.buffer = random_buffer(width, height, method == DEAA ? 4 : 2);
    test_case("method %d, %dx%d %s, preset %d, scale %d, %d samples", method, width, height, name,
              c.params.preset, scale, c.params.samples);
    c.in = format_named(name, width * columns, height * rows);
    c.src = picture_new(&c.in, LAYOUT_PLAIN);
    (test_range(0, 2) ? picture_fill_edges : picture_fill_noise)(&c.in, &c.src);
    return c;
}

static int try_case(const Case *c, UnjagHost host, const UnjagPicture *dst, const UnjagPicture *src)
{
    const UnjagEdgeParams edge = {.common = c->params.common};
    const UnjagSraaParams sraa = {.common = c->params.common,
                                  .depth_threshold = 0.01f,
                                  .normal = c->method == SRAA_NORMAL,
                                  .normal_threshold = 10,
                                  .field_of_view = 60};
    const UnjagSideInputs side = {.edges = &c->buffer,
                                  .depth = &c->buffer,
                                  .id = c->method == SRAA_ID ? &c->buffer : NULL,
                                  .normal = &c->buffer};
    UnjagFilter *filter = NULL;
    UnjagResolve *resolve = NULL;
    int ret = c->method == DEAA      ? unjag_deaa_open(&filter, &host, &c->in, &edge)
              : c->method == GBAA    ? unjag_gbaa_open(&filter, &host, &c->in, &edge)
              : c->method == RESOLVE ? unjag_resolve_open(&resolve, &host, &c->in, &c->params)
                                     : unjag_sraa_open(&filter, &host, &c->in, &sraa);

    if (ret >= 0)
        ret = filter ? unjag_filter(filter, dst, src, &side) : unjag_resolve(resolve, dst, src);
    unjag_close(&filter);
    unjag_resolve_close(&resolve);
    return ret;
}

static UnjagPicture run(const Case *c, UnjagHost host, int layout)
{
    const UnjagPicture src = picture_copy(&c->in, &c->src, layout);
    const UnjagPicture dst = picture_new(&c->out, layout);

    CHECK_EQ(try_case(c, host, &dst, &src), 0);
    return dst;
}

static void check_size(int method, int width, int height, int threads)
{
    const Case c = any_case(method, width, height);
    const UnjagPicture expected = run(&c, host_plain_c(), LAYOUT_PLAIN);
    UnjagHost host = threads > 1 ? host_threaded(threads) : (UnjagHost){0};

    host = host_with_vectors(host, !test_range(0, 1));

    const UnjagPicture result = run(&c, host,
                                    (test_range(0, 2) ? LAYOUT_GUARD_AFTER : LAYOUT_GUARD_BEFORE) |
                                        (test_range(0, 1) ? LAYOUT_FLIPPED : 0));

    CHECK_PICTURES(&c.out, &result, &expected);
    test_free_all();
}

TEST(small_and_odd_pictures_stay_within_their_rows)
{
    for (int method = 0; method < NB_METHODS; method++) {
        for (int size = 0; size < 81; size++)
            check_size(method, size % 9 + 1, size / 9 + 1, 1);
        for (int width = 10; width <= 130; width++)
            check_size(method, width, test_range(1, 3), 1);
    }
}

TEST(threads_and_instruction_sets_do_not_change_a_byte)
{
    for (int round = 0; round < 3 * NB_METHODS; round++)
        check_size(round % NB_METHODS, test_range(30, 40), test_range(66, 100), 2 + round % 2 * 5);
}

TEST(a_failed_allocation_gives_everything_back)
{
    for (int method = 0; method < NB_METHODS; method++) {
        const Case c = any_case(method, 4, 4);
        const UnjagPicture dst = picture_new(&c.out, LAYOUT_PLAIN);
        Allocator allocator = {0};
        const UnjagHost host = host_counted(&allocator);

        CHECK_EQ(try_case(&c, host, &dst, &c.src), 0);
        CHECK(allocator.calls > 0 && !allocator.live);
        for (int call = allocator.calls; call > 0; call--) {
            allocator = (Allocator){.fail_at = call};
            CHECK_EQ(try_case(&c, host, &dst, &c.src), -ENOMEM);
            CHECK(!allocator.live);
        }
    }
}

TEST(a_buffer_or_picture_that_does_not_fit_is_refused)
{
    for (int round = 0; round < 2 * NB_METHODS; round++) {
        char log[LOG_SIZE];
        Case c = any_case(round / 2, 8, 8);
        const UnjagPicture dst = picture_new(&c.out, LAYOUT_PLAIN);

        if (round & 1) {
            c.buffer.data[c.method == DEAA ? 3 : c.method == GBAA] = NULL;
            c.params.samples = 3;
        } else {
            c.buffer.height--;
            c.in.width -= c.method == RESOLVE;
        }
        CHECK_EQ(try_case(&c, host_logged(log), &dst, &c.src), -EINVAL);
        CHECK(log[0]);
    }
}

TEST(a_flat_field_resolves_to_itself_with_all_its_bits)
{
    for (int round = 0; round < 40; round++) {
        Case c = any_case(RESOLVE, 5, 3);
        const UnjagPicture expected = picture_new(&c.out, LAYOUT_PLAIN);

        c.params.common.view = UNJAG_VIEW_RESULT;
        for (int p = 0; p < 4; p++) {
            const int value = test_range(0, (1 << c.in.depth) - 1);

            for (int y = 0; uj_has_plane(&c.in, p) && y < uj_plane_height(&c.in, p); y++) {
                for (int x = 0; x < uj_plane_width(&c.in, p); x++) {
                    picture_put(&c.in, &c.src, p, x, y, value);
                    picture_put(&c.out, &expected, p, x % uj_plane_width(&c.out, p),
                                y % uj_plane_height(&c.out, p), value);
                }
            }
        }

        const UnjagPicture result = run(&c, (UnjagHost){0}, LAYOUT_PLAIN);

        CHECK_PICTURES(&c.out, &result, &expected);
    }
}
