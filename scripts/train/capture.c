/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Runs taa=preset=learned on raw video, and writes what the network is given for each tile, so that
 * training sees the very numbers that inference does. tiles.py reads it.
 *
 *     capture WIDTH HEIGHT yuv420p|yuv420p10le|yuv444p|gbrp gamma|hlg|pq <frames >records
 *
 * It is linked with --wrap=uj_learned_dsp_init, which puts it between the merge and its kernels. */

#include <stdio.h>
#include <string.h>

#include "taa/learned.h"
#include "taa/taa.h"

static struct {
    int32_t picture, plane, x, y;
    int8_t inputs[UJ_NB_INPUTS][UJ_TILE_HEIGHT][UJ_TILE_WIDTH];
    UjTile unit, low, high;
    UjTile undo, mean,
        result; /* changes of the spatial pass's picture; the first gives the input */
} record;

static UnjagTaa *taa;
static UjLearnedDsp real;

static void fail(const char *reason)
{
    fprintf(stderr, "capture: %s\n", reason);
    exit(1);
}

static void locate(const int16_t *sample)
{
    for (int i = 0; i < taa->frames.size; i++) {
        for (int p = 0; p < taa->frames.nb_planes; p++) {
            const UjPlane *plane = &taa->frames.ring[i].plane[p];
            const uintptr_t at = ((uintptr_t)sample - (uintptr_t)plane->data) / sizeof(*sample);

            if (at < (uintptr_t)(plane->height * plane->stride)) {
                record.plane = p;
                record.x = (int32_t)(at % plane->stride);
                record.y = (int32_t)(at / plane->stride);
            }
        }
    }
}

static bool describe(UjDescription *d, const int16_t *change, const UjMergeInput *in, int x0)
{
    if (!real.describe(d, change, in, x0))
        return false;
    locate(in->centre + x0);
    for (int y = 0; y < UJ_TILE_HEIGHT; y++) {
        const ptrdiff_t first = y * in->stride + x0;

        for (int k = 0; k < UJ_NB_INPUTS; k++)
            for (int x = 0; x < UJ_TILE_WIDTH; x++)
                record.inputs[k][y][x] = (int8_t)d->inputs[k].rows[y][x];
        for (int x = 0; x < UJ_TILE_WIDTH; x++)
            record.undo.rows[y][x] = (int16_t)(in->input[first + x] - in->centre[first + x]);
    }
    record.unit = d->unit;
    record.low = d->low;
    record.high = d->high;
    return true;
}

static void copy_tile(UjTile *dst, const int16_t *src, ptrdiff_t stride)
{
    for (int y = 0; y < UJ_TILE_HEIGHT; y++)
        memcpy(dst->rows[y], src + y * stride, sizeof(dst->rows[y]));
}

static void blend(int16_t *change, ptrdiff_t stride, const UjDescription *d, const UjTile *outputs)
{
    copy_tile(&record.mean, change, stride);
    real.blend(change, stride, d, outputs);
    copy_tile(&record.result, change, stride);
    if (!fwrite(&record, sizeof(record), 1, stdout))
        fail("cannot write");
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
void __real_uj_learned_dsp_init(UjLearnedDsp *dsp, UjIsa isa);

void __wrap_uj_learned_dsp_init(UjLearnedDsp *dsp, UjIsa isa)
{
    __real_uj_learned_dsp_init(&real, isa);
    *dsp = (UjLearnedDsp){describe, blend};
}
/* NOLINTEND(bugprone-reserved-identifier) */

static UnjagFormat parse_format(char **args)
{
    const bool yuv = strcmp(args[2], "gbrp") != 0, halved = strstr(args[2], "420");

    return (UnjagFormat){.width = (int)strtol(args[0], NULL, 10),
                         .height = (int)strtol(args[1], NULL, 10),
                         .model = yuv ? UNJAG_MODEL_YUV : UNJAG_MODEL_GBR,
                         .depth = strcmp(args[2], "yuv420p10le") ? 8 : 10,
                         .log2_chroma_w = halved,
                         .log2_chroma_h = halved,
                         .limited_range = yuv,
                         .light = !strcmp(args[3], "hlg")  ? UNJAG_LIGHT_HLG
                                  : !strcmp(args[3], "pq") ? UNJAG_LIGHT_PQ
                                                           : UNJAG_LIGHT_GAMMA};
}

static UnjagPicture alloc_picture(const UnjagFormat *format)
{
    UnjagPicture picture = {0};

    for (int p = 0; p < 3; p++) {
        picture.stride[p] = (ptrdiff_t)uj_sample_size(format->depth) * uj_plane_width(format, p);
        picture.data[p] = uj_alloc(&taa->host, uj_plane_height(format, p), picture.stride[p]);
    }
    if (taa->host.out_of_memory)
        fail("out of memory");
    return picture;
}

static bool read_picture(const UnjagPicture *picture, const UnjagFormat *format)
{
    for (int p = 0; p < 3; p++)
        if (!fread(picture->data[p], picture->stride[p] * uj_plane_height(format, p), 1, stdin))
            return false;
    return true;
}

int main(int argc, char **argv)
{
    UnjagTaaParams params;

    if (argc != 5)
        fail("give the width, the height, the pixel format and the light");

    const UnjagFormat format = parse_format(argv + 1);

    unjag_taa_defaults(&params, UNJAG_TAA_LEARNED);
    if (unjag_taa_open(&taa, NULL, &format, &params) < 0)
        fail("cannot open the filter");

    const UnjagPicture result = alloc_picture(&format);

    for (bool more = true; more;) {
        const UnjagPicture picture = alloc_picture(&format);

        more = read_picture(&picture, &format);
        unjag_taa_send(taa, more ? &picture : NULL, NULL);
        for (; unjag_taa_ready(taa); record.picture++)
            unjag_taa_receive(taa, &result);
    }
    unjag_taa_close(&taa);
    return fflush(stdout) != 0;
}
