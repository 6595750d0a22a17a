/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Draws a slanted edge, smooths it, and prints a row of it before and after.
 *
 *     cc smooth.c $(pkg-config --cflags --libs unjag) -o smooth
 */

#include <stdio.h>
#include <string.h>

#include <unjag.h>

enum {
    WIDTH = 16,
    HEIGHT = 16
};

static void print_row(const char *label, const uint8_t *row)
{
    printf("%-7s", label);
    for (int x = 0; x < WIDTH; x++)
        printf("%4d", row[x]);
    putchar('\n');
}

int main(void)
{
    uint8_t jagged[HEIGHT][WIDTH], smooth[HEIGHT][WIDTH];
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            jagged[y][x] = x > 3 * y - 16 ? 255 : 0;

    const UnjagFormat format = {
        .width = WIDTH, .height = HEIGHT, .model = UNJAG_MODEL_GRAY, .depth = 8};
    const UnjagPicture src = {.data = {jagged[0]}, .stride = {WIDTH}};
    const UnjagPicture dst = {.data = {smooth[0]}, .stride = {WIDTH}};

    UnjagDlaaParams params;
    unjag_dlaa_defaults(&params, UNJAG_DLAA_DEFAULT);

    /* Open once, then filter any number of pictures of that format. */
    UnjagFilter *filter = NULL;
    int error = unjag_dlaa_open(&filter, NULL, &format, &params);
    if (!error)
        error = unjag_filter(filter, &dst, &src, NULL);
    unjag_close(&filter);
    if (error) {
        fprintf(stderr, "unjag: %s\n", strerror(-error));
        return 1;
    }

    print_row("before", jagged[HEIGHT / 2]);
    print_row("after", smooth[HEIGHT / 2]);
    return 0;
}
