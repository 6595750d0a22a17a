/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Options and side data that nobody would write. A seed is a few hundred cases; run others with
 * --seed to look further. */

#include <stdio.h>
#include <string.h>

#include <libavutil/avstring.h>
#include <libavutil/motion_vector.h>
#include <libavutil/opt.h>

#include "api.h"

#define FRAMES 4
#define TEXT   128

#define ANY(array) ((array)[test_range(0, FF_ARRAY_ELEMS(array) - 1)])

static const AVClass *subject_class(void)
{
    char name[64];

    snprintf(name, sizeof(name), "%.*s", (int)strcspn(subject.graph, "="), subject.graph);
    return avfilter_get_by_name(name)->priv_class;
}

/* Never one that names a file, which the filter would create, or one that adds an input. */
static const AVOption *any_option(int flags)
{
    const AVClass *class = subject_class();
    const AVOption *chosen = NULL;
    int seen = 0;

    for (const AVOption *o = NULL; (o = av_opt_next(&class, o));)
        if (o->type != AV_OPT_TYPE_CONST && (o->flags & flags) == flags &&
            !strstr(o->help, "file") && !av_strstart(o->help, "add ", NULL) &&
            !test_range(0, seen++))
            chosen = o;
    return chosen;
}

static void any_rectangles(char *text)
{
    static const char *const numbers[] = {"0",  "1",  "3",     "7",     "15",        "16",
                                          "17", "31", "16384", "16385", "4294967297"};

    *text = 0;
    for (int i = test_range(1, 3); i > 0; i--)
        av_strlcatf(text, TEXT, "%sx%s+%s+%s%s", ANY(numbers), numbers[test_range(1, 8)],
                    numbers[test_range(0, 8)], numbers[test_range(0, 8)], i > 1 ? "|" : "");
    if (!test_range(0, 2))
        text[test_range(0, (int)strlen(text) - 1)] = ANY("x+|-09 %");
}

static void any_value(char *text, const AVOption *o)
{
    static const char *const odd[] = {"nan",   "inf", "-inf", "1e-40", "-0", "-0.5",
                                      "1e300", "",    "0/0",  "-1",    "%n", "2147483648"};
    const double values[] = {o->min, o->max, o->min + (o->max - o->min) * test_range(0, 99) / 99};

    if (o->type == AV_OPT_TYPE_STRING)
        any_rectangles(text);
    else if (test_range(0, 4))
        snprintf(text, TEXT, "%.9g", ANY(values));
    else
        av_strlcpy(text, ANY(odd), TEXT);
}

static void draw_any(AVFrame **frames)
{
    static const enum AVPixelFormat formats[] = {AV_PIX_FMT_YUV420P, AV_PIX_FMT_GBRAP,
                                                 AV_PIX_FMT_YUVA422P16, AV_PIX_FMT_GRAY10};

    frames_draw(frames, FRAMES, ANY(formats), test_range(1, 40), test_range(1, 20), PLAIN);
}

TEST(any_options_work_or_are_refused_with_a_message)
{
    int nb_worked = 0;

    for (int round = 0; round < 150; round++) {
        char options[4 * TEXT] = "", value[TEXT];
        Graph graph = {.options = options};
        AVFrame *frames[FRAMES];

        for (int i = test_range(1, 3); i > 0; i--) {
            const AVOption *o = any_option(0);

            any_value(value, o);
            av_strlcatf(options, sizeof(options), "%s=%s%s", o->name, value, i > 1 ? ":" : "");
        }
        draw_any(frames);
        test_case("%s on %dx%d", options, frames[0]->width, frames[0]->height);
        logged_errors();
        if (graph_run(&graph, frames, FRAMES) < 0) {
            CHECK(*logged_errors());
        } else {
            CHECK_EQ(graph.nb_out, FRAMES);
            nb_worked++;
        }
        graph_close(&graph);
        frames_free(frames, FRAMES);
    }
    CHECK(nb_worked > 15);
}

TEST(commands_that_are_refused_leave_no_trace)
{
    for (int round = 0; round < 40; round++) {
        Graph all = {0}, good = {0};
        bool timed = false;
        AVFrame *frames[FRAMES];

        draw_any(frames);
        CHECK(graph_open(&all, frames[0]) >= 0 && graph_open(&good, frames[0]) >= 0);
        for (int n = 0; n <= FRAMES; n++) {
            const AVOption *o = any_option(AV_OPT_FLAG_RUNTIME_PARAM);
            const char *name = o ? o->name : "unknown";
            char value[TEXT] = "";

            if (o)
                any_value(value, o);
            timed |= !strcmp(name, "budget");
            test_case("round %d, %s %s", round, name, value);
            if (avfilter_process_command(all.filter, name, value, NULL, 0, 0) >= 0)
                CHECK_EQ(avfilter_process_command(good.filter, name, value, NULL, 0, 0), 0);
            CHECK_EQ(graph_send(&all, n < FRAMES ? frames[n] : NULL), 0);
            CHECK_EQ(graph_send(&good, n < FRAMES ? frames[n] : NULL), 0);
        }
        CHECK_EQ(all.nb_out, FRAMES);
        /* A time budget is meant to vary from run to run. */
        if (!timed)
            check_same_output(&all, &good);
        graph_close(&all);
        graph_close(&good);
        frames_free(frames, FRAMES);
    }
}

/* Random bytes of a random length, where half the blocks are at least inside the picture. */
static void add_any_vectors(AVFrame *frame)
{
    const size_t size = test_range(0, 20 * sizeof(AVMotionVector));
    AVFrameSideData *data = av_frame_new_side_data(frame, AV_FRAME_DATA_MOTION_VECTORS, size);

    CHECK(data);
    for (size_t i = 0; i < size; i++)
        data->data[i] = test_range(0, 2) ? test_range(0, 255) : ANY("\xff\x80\x7f");
    for (size_t i = 0; i < size / sizeof(AVMotionVector); i += 2) {
        static const int motions[] = {0, 5, -9, INT32_MIN, INT32_MAX};
        AVMotionVector *vector = (AVMotionVector *)data->data + i;

        vector->source = test_range(-1, 1);
        vector->dst_x = test_range(0, frame->width);
        vector->dst_y = test_range(0, frame->height);
        vector->motion_x = ANY(motions);
        vector->motion_scale = test_range(0, 4);
    }
}

TEST(any_motion_vectors_and_timestamps_do_no_harm)
{
    static const int64_t steps[] = {0, 1, 20, -20, INT64_C(1) << 40};

    for (int round = 0; round < 40; round++) {
        AVFrame *frames[FRAMES];
        Graph graph = {0};

        test_case("round %d", round);
        draw_any(frames);
        for (int n = 0; n < FRAMES; n++) {
            add_any_vectors(frames[n]);
            if (n && round & 1)
                frames[n]->pts = frames[n - 1]->pts + ANY(steps);
        }
        if (round % 8 == 1)
            frames[test_range(0, FRAMES - 1)]->pts = AV_NOPTS_VALUE;
        CHECK_EQ(graph_run(&graph, frames, FRAMES), 0);
        CHECK_EQ(graph.nb_out, FRAMES);
        graph_close(&graph);
        frames_free(frames, FRAMES);
    }
}
