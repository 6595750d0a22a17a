/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "lib.h"

UnjagFormat format_named(const char *name, int width, int height)
{
    const bool gray = !strncmp(name, "gray", 4), yuv = !strncmp(name, "yuv", 3);
    const char *digits = gray ? name + 4 : strchr(name, 'p') + 1;

    return (UnjagFormat){
        .width = width,
        .height = height,
        .model = gray  ? UNJAG_MODEL_GRAY
                 : yuv ? UNJAG_MODEL_YUV
                       : UNJAG_MODEL_GBR,
        .depth = *digits ? (int)strtol(digits, NULL, 10) : 8,
        .log2_chroma_w = strstr(name, "42") != NULL,
        .log2_chroma_h = strstr(name, "0p") != NULL,
        .alpha = name[3] == 'a' ? UNJAG_ALPHA_STRAIGHT : UNJAG_ALPHA_NONE,
        .limited_range = yuv && name[3] != 'j',
    };
}

UnjagPicture picture_new(const UnjagFormat *format, int layout)
{
    UnjagPicture picture = {0};

    for (int p = 0; p < 4; p++) {
        const size_t size = uj_plane_width(format, p) * uj_sample_size(format->depth);
        const int rows = uj_plane_height(format, p);
        const Guard guard = layout & LAYOUT_GUARD_AFTER ? GUARD_AFTER : GUARD_BEFORE;

        if (!uj_has_plane(format, p))
            continue;
        picture.stride[p] = (ptrdiff_t)size;
        picture.data[p] = layout & (LAYOUT_GUARD_AFTER | LAYOUT_GUARD_BEFORE)
                              ? test_guarded(size, rows, guard, &picture.stride[p])
                              : test_alloc(size * rows);
        if (layout & LAYOUT_FLIPPED) {
            picture.data[p] = uj_picture_row(&picture, p, rows - 1);
            picture.stride[p] = -picture.stride[p];
        }
    }
    return picture;
}

UnjagPicture picture_copy(const UnjagFormat *format, const UnjagPicture *src, int layout)
{
    const UnjagPicture copy = picture_new(format, layout);

    uj_copy_rows(format, &copy, src, 0, format->height);
    return copy;
}

int picture_get(const UnjagFormat *format, const UnjagPicture *picture, int plane, int x, int y)
{
    return uj_get_sample(uj_picture_row(picture, plane, y), x, format->depth);
}

void picture_put(const UnjagFormat *format, const UnjagPicture *picture, int plane, int x, int y,
                 int value)
{
    uj_put_sample(uj_picture_row(picture, plane, y), x, format->depth, value);
}

#define FOR_SAMPLES(format, p, x, y)                                                               \
    for (int p = 0; (p) < 4; (p)++)                                                                \
        for (int y = 0; uj_has_plane(format, p) && (y) < uj_plane_height(format, p); (y)++)        \
            for (int x = 0; (x) < uj_plane_width(format, p); (x)++)

void picture_fill_noise(const UnjagFormat *format, const UnjagPicture *picture)
{
    FOR_SAMPLES (format, p, x, y)
        picture_put(format, picture, p, x, y, test_range(0, (1 << format->depth) - 1));
}

void picture_fill_edges(const UnjagFormat *format, const UnjagPicture *picture)
{
    enum {
        LINES = 6
    };
    struct {
        int x, y, dx, dy;
    } lines[LINES];
    int colours[1 << LINES][4];

    for (int i = 0; i < LINES; i++) {
        /* A third are nearly horizontal and a third nearly vertical. */
        lines[i].x = test_range(0, format->width - 1);
        lines[i].y = test_range(0, format->height - 1);
        lines[i].dx = test_range(-40, 40) / (i % 3 == 0 ? 8 : 1);
        lines[i].dy = test_range(-40, 40) / (i % 3 == 1 ? 8 : 1);
    }
    for (int i = 0; i < 4 << LINES; i++)
        colours[i / 4][i % 4] = test_range(0, (1 << format->depth) - 1);

    FOR_SAMPLES (format, p, x, y) {
        const int luma_x = x << uj_shift_x(format, p), luma_y = y << uj_shift_y(format, p);
        int region = 0;

        for (int i = 0; i < LINES; i++)
            region |= ((luma_x - lines[i].x) * lines[i].dy > (luma_y - lines[i].y) * lines[i].dx)
                      << i;
        picture_put(format, picture, p, x, y, colours[region][p]);
    }
}

void pictures_check(const char *file, int line, const UnjagFormat *format,
                    const UnjagPicture *picture, const UnjagPicture *expected)
{
    if (uj_pictures_equal(format, picture, expected))
        return;
    FOR_SAMPLES (format, p, x, y) {
        const int is = picture_get(format, picture, p, x, y);
        const int wanted = picture_get(format, expected, p, x, y);

        if (is != wanted)
            test_fail(file, line, "plane %d has %d at %d,%d, not %d", p, is, x, y, wanted);
    }
}
