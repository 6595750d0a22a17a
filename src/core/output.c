/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/output.h"

#include <math.h>

/* A share of a change of 16 bits fits an int. */
#define SHARE_BITS 14

void uj_output_set_share(UjOutput *output, float share)
{
    for (int p = 0; p < 4; p++) {
        const UjScaling scaling = uj_plane_scaling(&output->format, p);

        output->gain[p] = uj_export_gain(&scaling, share * output->strength);
    }
}

void uj_output_init(UjOutput *output, UjHost *host, const UnjagFormat *format,
                    const UnjagCommon *common)
{
    *output = (UjOutput){.format = *format, .view = common->view, .strength = common->strength};
    uj_output_set_share(output, 1);
    uj_row_dsp_init(&output->dsp, host->isa);
    uj_spare_init(&output->spare, host, format, common);
}

void uj_output_finish(const UjOutput *output, int thread, const UjOutputFrame *frame, int y0,
                      int y1)
{
    uj_spare_rows(&output->spare, thread, frame->dst, frame->src, frame->mask, y0, y1);
}

UJ_INLINE void scale_change(uint8_t *dst, const uint8_t *src, int count, UjStorage s, int share)
{
    for (int x = 0; x < count; x++) {
        const int input = uj_read(src, x, s), change = (uj_read(dst, x, s) - input) * share;

        uj_write(dst, x, s, input + ((change + (1 << SHARE_BITS) / 2) >> SHARE_BITS));
    }
}

void uj_output_finish_full(const UjOutput *output, int thread, const UjOutputFrame *frame, int y0,
                           int y1)
{
    const UnjagFormat *format = &output->format;
    const int share = (int)lrintf(output->strength * (1 << SHARE_BITS));

    /* Cb and Cr that share a row are scaled as one plane. */
    const UjStorage words = uj_storage(format, 0);

    for (int p = 0; output->view == UNJAG_VIEW_RESULT && output->strength < 1 && p < 4; p++) {
        const int sy = uj_shift_y(format, p);
        const int count = (int)(uj_row_size(format, p) / uj_sample_size(format->depth));

        for (int y = y0 >> sy; count && y < uj_ceil_shift(y1, sy); y++)
            scale_change(uj_picture_row(frame->dst, p, y), uj_picture_row(frame->src, p, y), count,
                         words, share);
    }
    uj_output_finish(output, thread, frame, y0, y1);
}
