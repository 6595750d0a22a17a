/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One filter, driven through FFmpeg's libraries as a player or an editor would. Our code is built
 * with the sanitizers here. Every TEST() runs on the filter that the command line names:
 *
 *     test-api GRAPH SCALE SIDES MJPEG [--seed=N] [FILE[.TEST]...]
 *
 * GRAPH, SCALE and SIDES ("gray16le*2,gbrpf32le*1", or empty) are a row of tests/filters.py, and
 * MJPEG is a stream whose size and format change. */

#ifndef UNJAG_TESTS_API_H
#define UNJAG_TESTS_API_H

#include <libavfilter/avfilter.h>
#include <libavutil/pixdesc.h>

#include "../support/harness.h"

#define MAX_SIDES  4
#define MAX_FRAMES 128

typedef struct Subject {
    const char *graph;
    int scale;
    int nb_sides;
    struct {
        enum AVPixelFormat format;
        int scale;
    } sides[MAX_SIDES];
    const char *mjpeg;
} Subject;

extern Subject subject;

typedef enum Layout {
    PLAIN,
    AGAINST_END,   /* an unmapped page follows each row */
    AGAINST_START, /* or comes before it */
} Layout;

/* A picture of random staircases, or for a side input random bytes, NaN and all. The same seed
 * gives the same samples in any layout. */
AVFrame *frame_draw(enum AVPixelFormat format, int width, int height, Layout layout, int seed);
AVFrame *frame_noise(enum AVPixelFormat format, int width, int height, Layout layout, int seed);

/* Null when memory runs out. */
AVFrame *frame_blank(enum AVPixelFormat format, int width, int height, Layout layout);

bool frames_equal(const AVFrame *a, const AVFrame *b);

/* buffer sources, the subject and a buffer sink, with no conversion. Timestamps are milliseconds.
 */
typedef struct Graph {
    /* For the test to set before graph_open(). */
    const char *options; /* further ones for the filter */
    Layout layout;       /* of side inputs and of the output */

    AVFilterGraph *graph;
    AVFilterContext *sources[1 + MAX_SIDES], *filter, *sink;
    AVFrame *out[MAX_FRAMES];
    int nb_out;
} Graph;

/* These give FFmpeg's errors. graph_open() configures for frames like `first`. graph_send() leaves
 * the frame to its caller, adds side inputs that depend only on its size, and collects what comes
 * out; a null frame ends the stream. */
int graph_open(Graph *graph, const AVFrame *first);
int graph_send(Graph *graph, const AVFrame *frame);
void graph_close(Graph *graph);

/* Opens, sends all the frames and ends the stream. */
int graph_run(Graph *graph, AVFrame *const *frames, int count);

/* Fails unless both have given the same pictures. */
void check_same_output(const Graph *a, const Graph *b);

/* Frames that differ and are 20 ms apart, in a size that the subject takes. */
void frames_draw(AVFrame **frames, int count, enum AVPixelFormat format, int width, int height,
                 Layout layout);
void frames_free(AVFrame **frames, int count);

/* What has been logged as an error since the last call. */
const char *logged_errors(void);

#endif
