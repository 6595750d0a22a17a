/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A side is read in lines, from the outside in: rows for the top and bottom, columns for the left
 * and right. A bar is some lines of one colour, and it ends all at once. A slanted shape against a
 * flat sky begins with a tip instead, and is wider in each further line. */

#include "spatial/bars.h"

/* In code values: how far a flat line's samples may stray, and the least mean difference between a
 * bar and the picture's first line. */
#define FLAT_TOLERANCE 10
#define MIN_CONTRAST   4

/* A difference counts up to this, so that the picture's own brightness hardly does. */
#define MAX_CONTRAST 40

/* A lossy coder rings in up to this many of a bar's last lines. */
#define RINGING 8

/* The lines after the picture's first that show whether it is a tip. */
#define LOOK_AHEAD 2

/* A slope's step is at least one part in so many of a line, and so many pixels. */
#define STEP_SHARE 32
#define MIN_STEP   3

#define MIN_INSIDE 16 /* pixels each way */
#define MAX_NESTED 3  /* bars within bars, of other colours */

enum {
    TOP,
    BOTTOM,
    LEFT,
    RIGHT,
    NB_SIDES
};

/* One plane of an area, as seen from a side. */
typedef struct Lines {
    const uint8_t *first;    /* sample of the outermost line */
    ptrdiff_t inward, along; /* in bytes */
    int count, length;
    int depth; /* counting any unused bits below a sample */
    bool are_rows;
} Lines;

static Lines lines_of(const UnjagFormat *format, const UnjagPicture *picture, int p, UnjagRect area,
                      int side)
{
    const ptrdiff_t size = (ptrdiff_t)uj_sample_size(format->depth), stride = picture->stride[p];
    const int x = side == RIGHT ? area.x + area.width - 1 : area.x;
    const int y = side == BOTTOM ? area.y + area.height - 1 : area.y;
    const int depth = format->depth + format->sample_shift;
    const uint8_t *first = uj_picture_row(picture, p, y) + x * size;

    if (side == TOP || side == BOTTOM)
        return (Lines){first, side == TOP ? stride : -stride, size, area.height, area.width, depth,
                       true};
    return (Lines){first, side == LEFT ? size : -size, stride, area.width, area.height, depth,
                   false};
}

/* The samples are neighbours in memory, and the loops are ones that compilers vectorise. */
static bool are_flat(const uint8_t *samples, int count, int depth, int colour)
{
    const int tolerance = FLAT_TOLERANCE << (depth - 8);
    const uint16_t *deep = (const uint16_t *)(const void *)samples;
    uint8_t low8 = UINT8_MAX, high8 = 0;
    uint16_t low16 = UINT16_MAX, high16 = 0;

    if (depth > 8) {
        for (int i = 0; i < count; i++) {
            low16 = deep[i] < low16 ? deep[i] : low16;
            high16 = deep[i] > high16 ? deep[i] : high16;
        }
        return colour - low16 <= tolerance && high16 - colour <= tolerance;
    }
    for (int i = 0; i < count; i++) {
        low8 = samples[i] < low8 ? samples[i] : low8;
        high8 = samples[i] > high8 ? samples[i] : high8;
    }
    return colour - low8 <= tolerance && high8 - colour <= tolerance;
}

/* How many of the outer `limit` lines have the first sample's colour. Columns too are read a row
 * at a time. */
static int count_flat(const Lines *lines, int limit)
{
    const int colour = uj_get_sample(lines->first, 0, lines->depth);
    int count = 0;

    if (lines->are_rows) {
        while (count < limit &&
               are_flat(lines->first + count * lines->inward, lines->length, lines->depth, colour))
            count++;
        return count;
    }
    for (int y = 0; y < lines->length && limit; y++) {
        const uint8_t *outer = lines->first + y * lines->along;

        if (are_flat(lines->inward > 0 ? outer : outer + (limit - 1) * lines->inward, limit,
                     lines->depth, colour))
            continue;
        for (limit = 0; are_flat(outer + limit * lines->inward, 1, lines->depth, colour);)
            limit++;
    }
    return limit;
}

/* The sum of a line's differences from the bar's colour. */
static int line_distance(const Lines *lines, int line)
{
    const uint8_t *samples = lines->first + line * lines->inward;
    const int colour = uj_get_sample(lines->first, 0, lines->depth);
    const int most = MAX_CONTRAST << (lines->depth - 8);
    int sum = 0;

    for (int i = 0; i < lines->length; i++)
        sum +=
            uj_min(abs(uj_get_sample(samples + i * lines->along, 0, lines->depth) - colour), most);
    return sum;
}

static int64_t distance(const Lines *planes, int nb_planes, int line)
{
    int64_t sum = 0;

    for (int p = 0; p < nb_planes; p++)
        sum += line_distance(&planes[p], line);
    return sum;
}

/* How far a pixel is from the bar's colour, in the plane where it is furthest. */
static int pixel_distance(const Lines *planes, int nb_planes, int line, int i)
{
    int most = 0;

    for (const Lines *p = planes; p < planes + nb_planes; p++) {
        const int sample = uj_get_sample(p->first + line * p->inward + i * p->along, 0, p->depth);

        most = uj_max(most, abs(sample - uj_get_sample(p->first, 0, p->depth)));
    }
    return most;
}

/* Whether a long stretch of the line has left the bar's colour, which the line before still has
 * there. Unless that is the bar's end, it is the step of a shallow slope. */
static bool has_step(const Lines *planes, int nb_planes, int line)
{
    const int tolerance = FLAT_TOLERANCE << (planes->depth - 8);
    const int least = uj_max(planes->length / STEP_SHARE, MIN_STEP);
    int run = 0;

    for (int i = 0; i < planes->length && run < least; i++) {
        const bool leaves = pixel_distance(planes, nb_planes, line, i) > 2 * tolerance &&
                            pixel_distance(planes, nb_planes, line - 1, i) <= tolerance / 4;

        run = leaves ? run + 1 : 0;
    }
    return run == least;
}

/* The lines of the side's bar, or 0. */
static int measure_bar(const Lines *planes, int nb_planes)
{
    const int most = planes->count - MIN_INSIDE;
    const int64_t least_step = (int64_t)planes->length * MIN_CONTRAST << (planes->depth - 8);
    int flat = uj_max(most + 1, 0);

    for (int p = 0; p < nb_planes; p++)
        flat = count_flat(&planes[p], flat);
    if (!flat || flat > most)
        return 0;

    int64_t before = distance(planes, nb_planes, flat - 1);

    for (int line = flat; line <= uj_min(flat + RINGING, most); line++) {
        const int64_t own = distance(planes, nb_planes, line);
        bool ends = own >= least_step && own > 3 * before;

        for (int i = 1; ends && i <= LOOK_AHEAD; i++)
            ends = 3 * own >= 2 * distance(planes, nb_planes, line + i);
        if (ends)
            return has_step(planes, nb_planes, line + 1) ? 0 : line;
        if (has_step(planes, nb_planes, line))
            return 0;
        before = own > before ? own : before;
    }
    return 0;
}

/* Subsampled chroma is left out, since a bar may end in the middle of one of its samples. */
static bool take_bar_off(UnjagRect *area, const UnjagFormat *format, const UnjagPicture *picture,
                         int side)
{
    Lines planes[4] = {lines_of(format, picture, 0, *area, side)};
    int nb_planes = 1;

    for (int p = 1; p < 4; p++)
        if (uj_has_plane(format, p) && !(uj_is_chroma(format, p) && uj_is_subsampled(format)))
            planes[nb_planes++] = lines_of(format, picture, p, *area, side);

    const int bar = measure_bar(planes, nb_planes);

    area->x += side == LEFT ? bar : 0;
    area->y += side == TOP ? bar : 0;
    *(planes->are_rows ? &area->height : &area->width) -= bar;
    return bar > 0;
}

UnjagRect uj_inside_bars(const UnjagFormat *format, const UnjagPicture *picture)
{
    UnjagRect area = {0, 0, format->width, format->height};
    bool found = true;

    for (int round = 0; found && round < MAX_NESTED; round++) {
        found = false;
        for (int side = 0; side < NB_SIDES; side++)
            found |= take_bar_off(&area, format, picture, side);
    }
    return area;
}
