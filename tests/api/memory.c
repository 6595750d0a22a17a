/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Allocations that fail. The linker sends FFmpeg's, and so the library's, through here, and
 * LeakSanitizer looks for what an error left behind. */

#include <errno.h>

#include "api.h"

#define FRAMES 4

static int countdown; /* the allocation that takes it to 0 fails */

static bool fails(void)
{
    return countdown > 0 && !--countdown;
}

int __real_posix_memalign(void **block, size_t alignment, size_t size);
int __wrap_posix_memalign(void **block, size_t alignment, size_t size)
{
    return fails() ? ENOMEM : __real_posix_memalign(block, alignment, size);
}

void *__real_realloc(void *block, size_t size);
void *__wrap_realloc(void *block, size_t size)
{
    return fails() ? NULL : __real_realloc(block, size);
}

/* FFmpeg's own setting up is left out, since it has leaks of its own on these paths. */
static int run(Graph *graph, AVFrame *const *frames, int fail_at)
{
    int ret = 0;

    CHECK_EQ(graph_open(graph, frames[0]), 0);
    countdown = fail_at;
    for (int n = 0; ret >= 0 && n <= FRAMES; n++)
        ret = graph_send(graph, n < FRAMES ? frames[n] : NULL);
    return ret;
}

TEST(any_allocation_that_fails_gives_an_error_or_the_right_pictures)
{
    AVFrame *frames[FRAMES];
    Graph right = {0};
    int nb_errors = 0;

    frames_draw(frames, FRAMES, AV_PIX_FMT_YUVA420P, 16, 8, PLAIN);
    CHECK_EQ(run(&right, frames, 0), 0);
    for (int fail_at = 1, unspent = 0; !unspent; fail_at++) {
        Graph graph = {0};
        int ret;

        test_case("allocation %d", fail_at);
        ret = run(&graph, frames, fail_at);
        unspent = countdown;
        countdown = 0;
        if (ret < 0)
            CHECK_EQ(ret, AVERROR(ENOMEM));
        else
            check_same_output(&graph, &right);
        nb_errors += ret < 0;
        graph_close(&graph);
    }
    CHECK(nb_errors > FRAMES);
    graph_close(&right);
    frames_free(frames, FRAMES);
}
