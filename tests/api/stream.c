/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What travels with frames, and streams that change under a graph that is not rebuilt. */

#include <string.h>

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>

#include "api.h"

#if LIBAVUTIL_VERSION_MAJOR < 58
#define duration pkt_duration
#endif

static void label(AVFrame *frame, int n)
{
    AVFrameSideData *captions = av_frame_new_side_data(frame, AV_FRAME_DATA_A53_CC, 3);

    CHECK(captions && av_dict_set_int(&frame->metadata, "lap", n, 0) >= 0);
    memset(captions->data, n, captions->size);
    frame->pts = 17 * n + n * n - 40;
    frame->duration = 18 + 2 * n;
    frame->color_primaries = AVCOL_PRI_BT2020;
    frame->color_trc = AVCOL_TRC_SMPTE2084;
    frame->chroma_location = AVCHROMA_LOC_TOPLEFT;
    frame->sample_aspect_ratio = (AVRational){4, 3};
}

static void check_label(const AVFrame *out, const AVFrame *in, int n)
{
    const AVFrameSideData *captions = av_frame_get_side_data(out, AV_FRAME_DATA_A53_CC);
    const AVDictionaryEntry *lap = av_dict_get(out->metadata, "lap", NULL, 0);

    CHECK(captions && captions->size == 3 && captions->data[2] == n);
    CHECK(lap && atoi(lap->value) == n);
    CHECK_EQ(out->pts, in->pts);
    CHECK_EQ(out->duration, in->duration);
    CHECK_EQ(out->color_primaries, in->color_primaries);
    CHECK_EQ(out->color_trc, in->color_trc);
    CHECK_EQ(out->chroma_location, in->chroma_location);
    CHECK_EQ(av_cmp_q(out->sample_aspect_ratio, in->sample_aspect_ratio), 0);
}

TEST(each_frame_keeps_its_timing_tags_and_side_data)
{
    static const int counts[] = {1, 2, 100};
    AVFrame *frames[100];

    frames_draw(frames, 100, AV_PIX_FMT_YUV420P10, 16, 8, PLAIN);
    for (int n = 0; n < 100; n++)
        label(frames[n], n);
    for (int i = 0; i < 3; i++) {
        Graph graph = {0};

        CHECK_EQ(graph_run(&graph, frames, counts[i]), 0);
        CHECK_EQ(graph.nb_out, counts[i]);
        for (int n = 0; n < counts[i]; n++) {
            test_case("frame %d of %d", n, counts[i]);
            check_label(graph.out[n], frames[n], n);
        }
        graph_close(&graph);
    }
    frames_free(frames, 100);
}

TEST(input_frames_are_not_written_to)
{
    AVFrame *frames[4], *copies[4];
    Graph graph = {0};

    frames_draw(frames, 4, AV_PIX_FMT_YUV420P, 48, 24, PLAIN);
    frames_draw(copies, 4, AV_PIX_FMT_YUV420P, 48, 24, PLAIN);
    CHECK_EQ(graph_run(&graph, frames, 4), 0);
    for (int n = 0; n < 4; n++)
        CHECK(frames_equal(frames[n], copies[n]));
    graph_close(&graph);
    frames_free(frames, 4);
    frames_free(copies, 4);
}

/* MJPEG gives a frame for each packet at once. */
static int decode(const char *path, AVFrame **frames)
{
    AVCodecContext *decoder = avcodec_alloc_context3(avcodec_find_decoder(AV_CODEC_ID_MJPEG));
    AVFormatContext *file = NULL;
    AVPacket *packet = av_packet_alloc();
    int count = 0;

    CHECK(decoder && packet && avcodec_open2(decoder, NULL, NULL) >= 0);
    CHECK(avformat_open_input(&file, path, av_find_input_format("mjpeg"), NULL) >= 0);
    for (; av_read_frame(file, packet) >= 0; av_packet_unref(packet), count++) {
        CHECK(count < MAX_FRAMES && (frames[count] = av_frame_alloc()));
        CHECK(avcodec_send_packet(decoder, packet) >= 0);
        CHECK(avcodec_receive_frame(decoder, frames[count]) >= 0);
        frames[count]->pts = 20 * count;
    }
    av_packet_free(&packet);
    avformat_close_input(&file);
    avcodec_free_context(&decoder);
    return count;
}

static bool is_like(const AVFrame *a, const AVFrame *b)
{
    return a->format == b->format && a->width == b->width && a->height == b->height;
}

TEST(a_change_of_size_or_format_starts_afresh)
{
    AVFrame *frames[MAX_FRAMES];
    const int count = decode(subject.mjpeg, frames);
    Graph whole = {0};
    int nb_parts = 0;

    CHECK(count > 0);
    CHECK_EQ(graph_run(&whole, frames, count), 0);
    CHECK_EQ(whole.nb_out, count);
    for (int start = 0, end = 0; start < count; start = end, nb_parts++) {
        Graph part = {0};

        while (end < count && is_like(frames[start], frames[end]))
            end++;
        CHECK_EQ(graph_run(&part, frames + start, end - start), 0);
        for (int n = start; n < end; n++)
            if (!frames_equal(whole.out[n], part.out[n - start]))
                FAIL("frame %d differs", n);
        graph_close(&part);
    }
    CHECK(nb_parts > 2);
    graph_close(&whole);
    frames_free(frames, count);
}

static void check_refused(enum AVPixelFormat format, int width, const char *words)
{
    AVFrame *frames[2];
    Graph graph = {0};

    frames_draw(frames, 1, AV_PIX_FMT_YUV420P, 16, 8, PLAIN);
    frames[1] = frame_draw(format, width, 8 * subject.scale, PLAIN, 0);
    frames[1]->pts = 20;
    CHECK_EQ(graph_run(&graph, frames, 2), AVERROR(EINVAL));
    CHECK(strstr(logged_errors(), words));
    graph_close(&graph);
    frames_free(frames, 2);
}

TEST(a_change_to_what_cannot_be_filtered_is_refused_by_name)
{
    check_refused(AV_PIX_FMT_YUYV422, 16 * subject.scale, "changed to yuyv422");
    check_refused(AV_PIX_FMT_YUV420P, 16392, "the limit is 16384");
}
