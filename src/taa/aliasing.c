/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/aliasing.h"

void uj_aliasing_init(UjAliasingMeter *meter, const UjFrames *frames)
{
    meter->frames = frames;
    uj_analysis_init(&meter->analysis, frames->host, frames->format.width);
    for (int i = 0; i < 3; i++) {
        meter->luma[i] = uj_alloc_row(frames->host, frames->format.width);
        meter->gbr[i] = uj_alloc_row(frames->host, frames->format.width);
    }
}

static UjRows luma_around(void *arg, int y, bool fresh)
{
    UjAliasingMeter *m = arg;
    const UnjagFormat *format = &m->frames->format;

    for (int dy = fresh ? -1 : 1; dy <= 1; dy++) {
        int16_t *const oldest = m->luma[0];

        m->luma[0] = m->luma[1];
        m->luma[1] = m->luma[2];
        m->luma[2] = oldest;
        uj_import_luma(oldest, m->gbr, &m->frames->motion.rows, format, m->picture,
                       uj_clip(y + dy, 0, format->height - 1));
    }
    return m->luma + 1;
}

UjAliasing uj_frame_aliasing(UjAliasingMeter *meter, const UjFrame *frame)
{
    const UnjagFormat *format = &meter->frames->format;

    meter->picture = &frame->input;
    return uj_measure_aliasing(&meter->analysis, (UnjagRect){0, 0, format->width, format->height},
                               luma_around, meter);
}
