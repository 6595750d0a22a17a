/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdio.h>
#include <string.h>

#include <libavfilter/buffersink.h>
#include <libavfilter/buffersrc.h>

#include "api.h"

/* Only a filter can supply its predecessor's output frames, as pad does, so the sink is altered
 * through FFmpeg's private header. */
#include <libavfilter/filters.h>
#if LIBAVFILTER_VERSION_MAJOR < 10
#include <libavfilter/internal.h>
#endif

static AVFrame *get_output(AVFilterLink *link, int width, int height)
{
    const Graph *graph = link->dst->graph->opaque;

    return frame_blank(link->format, width, height, graph->layout);
}

static int side_size(int side, int picture_size)
{
    return picture_size / subject.scale * subject.sides[side].scale;
}

static int add(Graph *graph, AVFilterContext **filter, const char *name, const char *args)
{
    return avfilter_graph_create_filter(filter, avfilter_get_by_name(name), name, args, NULL,
                                        graph->graph);
}

static int add_source(Graph *graph, int input, int format, int width, int height)
{
    char args[128];
    int ret;

    snprintf(args, sizeof(args), "video_size=%dx%d:pix_fmt=%d:time_base=1/1000", width, height,
             format);
    ret = add(graph, &graph->sources[input], "buffer", args);
    return ret < 0 ? ret : avfilter_link(graph->sources[input], 0, graph->filter, input);
}

static int add_subject(Graph *graph)
{
    const char *own = strchr(subject.graph, '='), *further = graph->options ? graph->options : "";
    char name[64], args[1024];

    snprintf(name, sizeof(name), "%.*s", (int)strcspn(subject.graph, "="), subject.graph);
    snprintf(args, sizeof(args), "%s%s%s", own ? own + 1 : "", own && *further ? ":" : "", further);
    return add(graph, &graph->filter, name, args);
}

int graph_open(Graph *graph, const AVFrame *first)
{
    int ret;

    if (!(graph->graph = avfilter_graph_alloc()))
        return AVERROR(ENOMEM);
    graph->graph->opaque = graph;
    graph->graph->nb_threads = 1;
    avfilter_graph_set_auto_convert(graph->graph, AVFILTER_AUTO_CONVERT_NONE);

    if ((ret = add_subject(graph)) < 0 ||
        (ret = add_source(graph, 0, first->format, first->width, first->height)) < 0 ||
        (ret = add(graph, &graph->sink, "buffersink", NULL)) < 0)
        return ret;
    for (int i = 0; i < subject.nb_sides; i++)
        if ((ret = add_source(graph, 1 + i, subject.sides[i].format, side_size(i, first->width),
                              side_size(i, first->height))) < 0)
            return ret;
    if (graph->layout != PLAIN)
        graph->sink->input_pads[0].get_buffer.video = get_output;
    if ((ret = avfilter_link(graph->filter, 0, graph->sink, 0)) < 0)
        return ret;
    return avfilter_graph_config(graph->graph, NULL);
}

static int send_side(Graph *graph, int side, const AVFrame *picture)
{
    AVFrame *frame = NULL;
    int ret;

    if (picture) {
        frame = frame_noise(subject.sides[side].format, side_size(side, picture->width),
                            side_size(side, picture->height), graph->layout, side);
        if (!frame)
            return AVERROR(ENOMEM);
        frame->pts = picture->pts;
    }
    ret = av_buffersrc_add_frame(graph->sources[1 + side], frame);
    av_frame_free(&frame);
    return ret;
}

static int collect(Graph *graph)
{
    for (;;) {
        AVFrame *frame = av_frame_alloc();
        const int ret = frame ? av_buffersink_get_frame(graph->sink, frame) : AVERROR(ENOMEM);

        if (ret < 0) {
            av_frame_free(&frame);
            return ret == AVERROR(EAGAIN) || ret == AVERROR_EOF ? 0 : ret;
        }
        CHECK(graph->nb_out < MAX_FRAMES);
        graph->out[graph->nb_out++] = frame;
    }
}

int graph_send(Graph *graph, const AVFrame *frame)
{
    int ret = av_buffersrc_write_frame(graph->sources[0], frame);

    for (int i = 0; ret >= 0 && i < subject.nb_sides; i++)
        ret = send_side(graph, i, frame);
    return ret < 0 ? ret : collect(graph);
}

int graph_run(Graph *graph, AVFrame *const *frames, int count)
{
    int ret = graph_open(graph, frames[0]);

    for (int n = 0; ret >= 0 && n <= count; n++)
        ret = graph_send(graph, n < count ? frames[n] : NULL);
    return ret;
}

void graph_close(Graph *graph)
{
    avfilter_graph_free(&graph->graph);
    frames_free(graph->out, graph->nb_out);
    graph->nb_out = 0;
}

void check_same_output(const Graph *a, const Graph *b)
{
    CHECK_EQ(a->nb_out, b->nb_out);
    for (int n = 0; n < a->nb_out; n++)
        if (!frames_equal(a->out[n], b->out[n]))
            FAIL("frame %d differs", n);
}
