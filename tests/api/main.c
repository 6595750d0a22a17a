/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <libavutil/avstring.h>

#include "api.h"

Subject subject;

static char errors[4096];

static void keep_errors(void *context, int level, const char *format, va_list args)
{
    const size_t used = strlen(errors);

    if (level <= AV_LOG_ERROR)
        vsnprintf(errors + used, sizeof(errors) - used, format, args);
}

const char *logged_errors(void)
{
    static char copy[sizeof(errors)];

    av_strlcpy(copy, errors, sizeof(copy));
    *errors = 0;
    return copy;
}

static bool read_sides(char *list)
{
    for (char *name; (name = strsep(&list, "*")) && list; subject.nb_sides++) {
        if (subject.nb_sides == MAX_SIDES || av_get_pix_fmt(name) == AV_PIX_FMT_NONE)
            return false;
        subject.sides[subject.nb_sides].format = av_get_pix_fmt(name);
        subject.sides[subject.nb_sides].scale = atoi(strsep(&list, ","));
    }
    return true;
}

static void run_once(const Test *test, Tally *tally)
{
    logged_errors();
    test_run(test, test->id, test->run, tally);
}

int main(int argc, char **argv)
{
    if (argc < 5 || atoi(argv[2]) < 1 || !read_sides(argv[3])) {
        fprintf(stderr, "usage: %s GRAPH SCALE SIDES MJPEG [--seed=N] [FILE[.TEST]...]\n", *argv);
        return 2;
    }
    subject.graph = argv[1];
    subject.scale = atoi(argv[2]);
    subject.mjpeg = argv[4];
    av_log_set_callback(keep_errors);
    argv[4] = *argv;
    return test_main(argc - 4, argv + 4, NULL, run_once);
}
