/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pictures and hosts for tests of the library. All memory is freed when the test ends. */

#ifndef UNJAG_TESTS_LIB_H
#define UNJAG_TESTS_LIB_H

#include "../support/harness.h"
#include "core/format.h"
#include "unjag.h"

/* How a picture lies in memory. */
enum {
    LAYOUT_PLAIN = 0,             /* each row straight after the last */
    LAYOUT_GUARD_AFTER = 1 << 0,  /* an unmapped page after every row */
    LAYOUT_GUARD_BEFORE = 1 << 1, /* or before */
    LAYOUT_FLIPPED = 1 << 2,      /* negative strides; goes with any of the others */
};

/* From FFmpeg's name for a planar format, without the byte order: "gray", "gbrap16", "yuvj422p",
 * "yuva420p10". Plain YUV has limited range and alpha is straight. */
UnjagFormat format_named(const char *name, int width, int height);

UnjagPicture picture_new(const UnjagFormat *format, int layout);
UnjagPicture picture_copy(const UnjagFormat *format, const UnjagPicture *src, int layout);

int picture_get(const UnjagFormat *format, const UnjagPicture *picture, int plane, int x, int y);
void picture_put(const UnjagFormat *format, const UnjagPicture *picture, int plane, int x, int y,
                 int value);

/* Random samples over the depth's whole range. */
void picture_fill_noise(const UnjagFormat *format, const UnjagPicture *picture);

/* Random colours that meet in staircases of random slopes, which gives every filter work. */
void picture_fill_edges(const UnjagFormat *format, const UnjagPicture *picture);

/* Names the first sample that differs. */
#define CHECK_PICTURES(format, picture, expected)                                                  \
    pictures_check(__FILE__, __LINE__, format, picture, expected)
void pictures_check(const char *file, int line, const UnjagFormat *format,
                    const UnjagPicture *picture, const UnjagPicture *expected);

/* The host, with all instruction sets or with all but AVX-512. Fails unless the library then takes
 * the best one that the processor has, so that no test compares C with itself unawares. */
UnjagHost host_with_vectors(UnjagHost host, bool avx512);

/* One thread, and no vector kernels. */
UnjagHost host_plain_c(void);

/* Runs each job on a thread of its own. */
UnjagHost host_threaded(int threads);

/* Keeps what the library last said in `message`, which has LOG_SIZE bytes. */
#define LOG_SIZE 256
UnjagHost host_logged(char *message);

typedef struct Allocator {
    int fail_at; /* the call that fails, counted from 1; 0 for none */
    int calls;
    int live;     /* blocks not freed yet */
    size_t bytes; /* of all calls together */
} Allocator;

/* Takes its memory from the allocator, which hands it out dirty. */
UnjagHost host_counted(Allocator *allocator);

#endif
