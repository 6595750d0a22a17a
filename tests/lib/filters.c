/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What unjag.h promises of every UnjagFilter that needs only a picture. A method joins by a row. */

#include <errno.h>
#include <math.h>
#include <string.h>

#include "lib.h"

typedef struct Method {
    const char *name;
    int nb_presets;
    int (*open)(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format, int preset,
                void (*adjust)(UnjagCommon *common));
} Method;

#define DEFINE_OPEN(method, Params)                                                                \
    static int open_##method(UnjagFilter **filter, const UnjagHost *host,                          \
                             const UnjagFormat *format, int preset, void (*adjust)(UnjagCommon *)) \
    {                                                                                              \
        Params params;                                                                             \
        const int ret = unjag_##method##_defaults(&params, preset);                                \
                                                                                                   \
        if (ret < 0)                                                                               \
            return ret;                                                                            \
        if (adjust)                                                                                \
            adjust(&params.common);                                                                \
        return unjag_##method##_open(filter, host, format, &params);                               \
    }

DEFINE_OPEN(dlaa, UnjagDlaaParams)
DEFINE_OPEN(fxaa, UnjagFxaaParams)
DEFINE_OPEN(mlaa, UnjagMlaaParams)
DEFINE_OPEN(smaa, UnjagSmaaParams)

static const Method methods[] = {
    {"dlaa", UNJAG_DLAA_REFERENCE + 1, open_dlaa},
    {"fxaa", UNJAG_FXAA_QUALITY + 1, open_fxaa},
    {"mlaa", UNJAG_MLAA_SABOTEUR + 1, open_mlaa},
    {"smaa", UNJAG_SMAA_ULTRA + 1, open_smaa},
};

#define FOR_METHODS(m) for (const Method *m = methods; m < methods + UJ_COUNT(methods); m++)

static const char *const formats[] = {"yuv420p", "yuva420p10", "gbrp",   "yuv422p12", "gray",
                                      "gbrap16", "yuvj440p",   "gray16", "yuva444p"};

/* A null adjust keeps the preset as it is. */
typedef struct Case {
    const Method *method;
    int preset;
    void (*adjust)(UnjagCommon *common);
    UnjagFormat format;
    UnjagPicture src;
} Case;

/* Of any width, odd ones too, up to a quarter of the picture on each side. */
static void add_bars(const UnjagFormat *format, const UnjagPicture *picture)
{
    const int left = test_range(0, format->width / 4), top = test_range(0, format->height / 4);
    const int right = format->width - test_range(0, format->width / 4);
    const int bottom = format->height - test_range(0, format->height / 4);

    for (int p = 0; p < 4; p++) {
        const int sx = uj_shift_x(format, p), sy = uj_shift_y(format, p);

        for (int y = 0; uj_has_plane(format, p) && y < format->height; y++)
            for (int x = 0; x < format->width; x++)
                if (x < left || x >= right || y < top || y >= bottom)
                    picture_put(format, picture, p, x >> sx, y >> sy, 0);
    }
}

static Case any_case(const Method *method, int preset, int width, int height)
{
    const char *name = formats[test_range(0, UJ_COUNT(formats) - 1)];
    Case c = {.method = method, .preset = preset, .format = format_named(name, width, height)};

    c.format.light = test_range(0, 1) ? UNJAG_LIGHT_AUTO : test_range(0, UNJAG_LIGHT_PQ);
    test_case("%s preset %d, %dx%d %s, light %d", method->name, preset, width, height, name,
              c.format.light);
    c.src = picture_new(&c.format, LAYOUT_PLAIN);
    (test_range(0, 2) ? picture_fill_edges : picture_fill_noise)(&c.format, &c.src);
    if (!test_range(0, 2))
        add_bars(&c.format, &c.src);
    return c;
}

static UnjagPicture run(const Case *c, UnjagHost host, int layout)
{
    const UnjagPicture src = picture_copy(&c->format, &c->src, layout);
    const UnjagPicture dst = picture_new(&c->format, layout);
    UnjagFilter *filter;

    CHECK_EQ(c->method->open(&filter, &host, &c->format, c->preset, c->adjust), 0);
    CHECK_EQ(unjag_filter(filter, &dst, &src, NULL), 0);
    unjag_close(&filter);
    CHECK_PICTURES(&c->format, &src, &c->src);
    return dst;
}

static void weight_view(UnjagCommon *common)
{
    common->view = UNJAG_VIEW_WEIGHTS;
}

static void edge_view(UnjagCommon *common)
{
    common->view = UNJAG_VIEW_EDGES;
}

static void half_spared(UnjagCommon *common)
{
    static const UnjagRect rects[] = {{1, 1, 3, 2}, {30, 0, 200, 3}};

    common->strength = 0.5f;
    common->spare = rects;
    common->nb_spare = UJ_COUNT(rects);
}

/* Plain C on one thread and plain rows, against everything else at once. */
static void check_size(const Method *method, int preset, int width, int height, int threads)
{
    static void (*const adjustments[8])(UnjagCommon *) = {weight_view, edge_view, half_spared};
    Case c = any_case(method, preset, width, height);
    UnjagHost host = threads > 1 ? host_threaded(threads) : (UnjagHost){0};
    UnjagPicture expected;

    c.adjust = adjustments[test_range(0, UJ_COUNT(adjustments) - 1)];
    expected = run(&c, host_plain_c(), LAYOUT_PLAIN);
    for (int i = 0, first = test_range(0, 1); i < 2; i++) {
        const int guard = i == first ? LAYOUT_GUARD_AFTER : LAYOUT_GUARD_BEFORE;
        UnjagPicture result;

        host = host_with_vectors(host, i == 0);
        result = run(&c, host, guard | (test_range(0, 1) ? LAYOUT_FLIPPED : 0));
        CHECK_PICTURES(&c.format, &result, &expected);
    }
    test_free_all();
}

TEST(small_and_odd_pictures_stay_within_their_rows)
{
    FOR_METHODS (m) {
        for (int size = 0; size < 81; size++)
            check_size(m, test_range(0, m->nb_presets - 1), size % 9 + 1, size / 9 + 1, 1);
        for (int width = 1; width <= 130; width++)
            check_size(m, width % m->nb_presets, width, test_range(2, 5), 1);
    }
}

TEST(threads_and_instruction_sets_do_not_change_a_byte)
{
    FOR_METHODS (m)
        for (int preset = 0; preset < m->nb_presets; preset++)
            for (int threads = 2; threads <= 7; threads += 5)
                check_size(m, preset, test_range(60, 100), test_range(130, 200), threads);
}

static void upper_half_spared(UnjagCommon *common)
{
    static const UnjagRect rect = {0, 0, 70, 20};

    common->spare = &rect;
    common->nb_spare = 1;
}

TEST(a_spared_rectangle_keeps_the_input_and_the_rest_is_filtered)
{
    FOR_METHODS (m) {
        Case c = {.method = m, .format = format_named("gray", 70, 40)};

        c.src = picture_new(&c.format, LAYOUT_PLAIN);
        picture_fill_noise(&c.format, &c.src);

        const UnjagPicture expected = run(&c, (UnjagHost){0}, LAYOUT_PLAIN);

        uj_copy_rows(&c.format, &expected, &c.src, 0, 20);
        CHECK(!uj_pictures_equal(&c.format, &expected, &c.src));
        c.adjust = upper_half_spared;

        const UnjagPicture result = run(&c, (UnjagHost){0}, LAYOUT_PLAIN);

        CHECK_PICTURES(&c.format, &result, &expected);
    }
}

TEST(a_picture_leaves_nothing_behind_for_the_next)
{
    FOR_METHODS (m) {
        for (int preset = 0; preset < m->nb_presets; preset++) {
            const Case c = any_case(m, preset, 70, 40);
            const UnjagPicture expected = run(&c, (UnjagHost){0}, LAYOUT_PLAIN);
            const UnjagPicture noise = picture_new(&c.format, LAYOUT_PLAIN);
            const UnjagPicture dst = picture_new(&c.format, LAYOUT_PLAIN);
            UnjagFilter *filter;

            picture_fill_noise(&c.format, &noise);
            CHECK_EQ(m->open(&filter, NULL, &c.format, preset, NULL), 0);
            CHECK_EQ(unjag_filter(filter, &dst, &noise, NULL), 0);
            CHECK_EQ(unjag_filter(filter, &dst, &c.src, NULL), 0);
            unjag_close(&filter);
            CHECK_PICTURES(&c.format, &dst, &expected);
        }
    }
}

TEST(only_opening_allocates_and_any_failure_gives_everything_back)
{
    FOR_METHODS (m) {
        for (int preset = 0; preset < m->nb_presets; preset++) {
            const Case c = any_case(m, preset, 20, 10);
            const UnjagPicture dst = picture_new(&c.format, LAYOUT_PLAIN);
            Allocator allocator = {0};
            const UnjagHost host = host_counted(&allocator);
            UnjagFilter *filter;
            int calls;

            CHECK_EQ(m->open(&filter, &host, &c.format, preset, half_spared), 0);
            calls = allocator.calls;
            CHECK_EQ(unjag_filter(filter, &dst, &c.src, NULL), 0);
            unjag_close(&filter);
            CHECK(calls > 0 && allocator.calls == calls && !allocator.live && !filter);

            for (int call = 1; call <= calls; call++) {
                allocator = (Allocator){.fail_at = call};
                CHECK_EQ(m->open(&filter, &host, &c.format, preset, half_spared), -ENOMEM);
                CHECK(!filter && !allocator.live);
            }
        }
    }
}

TEST(a_1080p_picture_needs_under_4_mb_a_thread)
{
    const UnjagFormat format = format_named("yuv420p10", 1920, 1080);

    FOR_METHODS (m) {
        for (int preset = 0; preset < m->nb_presets; preset++) {
            Allocator allocator = {0};
            const UnjagHost host = host_counted(&allocator);
            UnjagFilter *filter;

            test_case("%s preset %d", m->name, preset);
            CHECK_EQ(m->open(&filter, &host, &format, preset, NULL), 0);
            unjag_close(&filter);
            CHECK_NEAR(allocator.bytes, 0, 4e6);
        }
    }
}

static int fault;

static void spoil(UnjagCommon *common)
{
    common->strength = fault == 0 ? 1.5f : fault == 1 ? NAN : 1;
    common->threshold = fault == 2 ? -0.1f : fault == 3 ? NAN : 0.1f;
    common->light = fault == 4 ? UNJAG_LIGHT_PQ + 1 : UNJAG_LIGHT_AUTO;
    common->view = fault == 5 ? 99 : UNJAG_VIEW_RESULT;
    common->nb_spare = fault == 6 ? 1 : fault == 7 ? -1 : 0;
}

TEST(what_is_out_of_range_is_refused_by_name)
{
    static const char *const format_words[] = {"at least 1x1",       "the limit is 16384",
                                               "depth is 7",         "depth is 17",
                                               "log2_chroma_w is 2", "log2_chroma_w is 1",
                                               "sample_shift is 1",  "interleaved_chroma needs"};
    static const char *const fault_words[] = {"strength is 1.5", "strength", "threshold is -0.1",
                                              "threshold",       "light",    "view is 99",
                                              "spare",           "spare"};
    char log[LOG_SIZE];
    const UnjagHost host = host_logged(log);
    const UnjagFormat good = format_named("yuv420p", 16, 16);
    UnjagFormat bad[] = {good, good, good, good, good, good, good, format_named("yuv444p", 16, 16)};

    bad[0].width = 0;
    bad[1].height = UNJAG_MAX_SIZE + 1;
    bad[2].depth = 7;
    bad[3].depth = 17;
    bad[4].log2_chroma_w = 2;
    bad[5].model = UNJAG_MODEL_GBR; /* subsampled */
    bad[6].sample_shift = 1;
    bad[7].interleaved_chroma = 1;

    FOR_METHODS (m) {
        const UnjagPicture whole = picture_new(&good, LAYOUT_PLAIN);
        UnjagPicture partial = picture_new(&good, LAYOUT_PLAIN);
        UnjagFilter *filter;

        for (int i = 0; i < UJ_COUNT(bad); i++) {
            test_case("%s, format %d", m->name, i);
            CHECK_EQ(m->open(&filter, &host, &bad[i], 0, NULL), -EINVAL);
            CHECK(strstr(log, format_words[i]));
        }
        for (fault = 0; fault < 8; fault++) {
            test_case("%s, parameter %d", m->name, fault);
            CHECK_EQ(m->open(&filter, &host, &good, 0, spoil), -EINVAL);
            CHECK(strstr(log, fault_words[fault]));
        }
        CHECK_EQ(m->open(&filter, NULL, &good, m->nb_presets, NULL), -EINVAL);

        partial.data[2] = NULL;
        CHECK_EQ(m->open(&filter, &host, &good, 0, spoil), 0);
        CHECK_EQ(unjag_filter(filter, &whole, &partial, NULL), -EINVAL);
        CHECK(strstr(log, "input picture lacks plane 2"));
        CHECK_EQ(unjag_filter(filter, &partial, &whole, NULL), -EINVAL);
        CHECK(strstr(log, "output picture lacks plane 2"));
        unjag_close(&filter);
    }
}

TEST(interleaved_chroma_in_two_planes_is_refused)
{
    char log[LOG_SIZE];
    const UnjagHost host = host_logged(log);
    UnjagFormat format = format_named("yuv420p", 16, 16);
    const UnjagPicture planar = picture_new(&format, LAYOUT_PLAIN);
    UnjagFilter *filter;

    format.interleaved_chroma = 1;
    CHECK_EQ(open_dlaa(&filter, &host, &format, 0, NULL), 0);
    CHECK_EQ(unjag_filter(filter, &planar, &planar, NULL), -EINVAL);
    CHECK(strstr(log, "planes 1 and 2 must be the same"));
    unjag_close(&filter);
}
