/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Small and odd pictures, with a guard page beside every row that the filter reads or writes. */

#include <libavutil/cpu.h>

#include "api.h"

#define FRAMES 3

static const enum AVPixelFormat formats[] = {
    AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUVA420P10, AV_PIX_FMT_GBRP,    AV_PIX_FMT_YUV422P,
    AV_PIX_FMT_GRAY16,  AV_PIX_FMT_GBRAP16,    AV_PIX_FMT_YUV440P, AV_PIX_FMT_NV12,
    AV_PIX_FMT_P010,    AV_PIX_FMT_NV16,       AV_PIX_FMT_P016,
};

static void run(Graph *graph, enum AVPixelFormat format, int width, int height)
{
    AVFrame *frames[FRAMES];

    frames_draw(frames, FRAMES, format, width, height, graph->layout);
    if (graph_run(graph, frames, FRAMES) < 0)
        FAIL("%s", logged_errors());
    CHECK_EQ(graph->nb_out, FRAMES);
    /* Only guarded rows are pages apart. */
    CHECK_EQ(graph->out[0]->linesize[0] >= 8192, graph->layout != PLAIN);
    frames_free(frames, FRAMES);
}

/* The best instruction set and AVX2 swap ends from one size to the next. */
static void check_size(int width, int height, int turn)
{
    const enum AVPixelFormat format = formats[turn % FF_ARRAY_ELEMS(formats)];
    const int all = av_get_cpu_flags();
    Graph plain = {0};

    test_case("%dx%d %s", width, height, av_get_pix_fmt_name(format));
    av_force_cpu_flags(0);
    run(&plain, format, width, height);
    for (int i = 0; i < 2; i++) {
        Graph guarded = {.layout = (turn + i) & 1 ? AGAINST_END : AGAINST_START};

        av_force_cpu_flags(i ? all : all & ~AV_CPU_FLAG_AVX512);
        run(&guarded, format, width, height);
        check_same_output(&guarded, &plain);
        graph_close(&guarded);
    }
    graph_close(&plain);
    test_free_all();
}

TEST(every_size_up_to_9x9_stays_within_its_rows)
{
    for (int height = 1; height <= 9; height++)
        for (int width = 1; width <= 9; width++)
            check_size(width, height, 9 * height + width);
}

TEST(every_width_up_to_130_stays_within_its_rows)
{
    for (int width = 1; width <= 130; width++)
        check_size(width, 3 + width % 3, width);
}
