/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "drawing.h"

#include <math.h>

Drawing drawing_new(int width, int height)
{
    Drawing drawing = {.format = format_named("gray12", width, height)};

    drawing.format.light = UNJAG_LIGHT_LINEAR;
    drawing.picture = picture_new(&drawing.format, LAYOUT_PLAIN);
    return drawing;
}

double drawing_get(const Drawing *drawing, int x, int y)
{
    return picture_get(&drawing->format, &drawing->picture, 0, x, y) / 4095.0;
}

void drawing_fill(const Drawing *drawing, int x, int y, int width, int height, double value)
{
    for (int j = y; j < y + height; j++)
        for (int i = x; i < x + width; i++)
            picture_put(&drawing->format, &drawing->picture, 0, i, j, (int)lrint(value * 4095));
}

int drawing_changes(const Drawing *a, const Drawing *b)
{
    int count = 0;

    for (int y = 0; y < a->format.height; y++)
        for (int x = 0; x < a->format.width; x++)
            count += drawing_get(a, x, y) != drawing_get(b, x, y);
    return count;
}

static Drawing run_and_close(UnjagFilter *filter, const Drawing *src, const UnjagSideInputs *side)
{
    const Drawing dst = drawing_new(src->format.width, src->format.height);
    const int ret = unjag_filter(filter, &dst.picture, &src->picture, side);

    unjag_close(&filter);
    CHECK_EQ(ret, 0);
    return dst;
}

Drawing run_morph(const UnjagMorphParams *params, const Drawing *src, const UnjagSideInputs *side)
{
    UnjagFilter *filter;

    CHECK_EQ(unjag_mlaa_open(&filter, NULL, &src->format, params), 0);
    return run_and_close(filter, src, side);
}

Drawing run_preset(Kind kind, int preset, const Drawing *src)
{
    UnjagDlaaParams dlaa;
    UnjagFxaaParams fxaa;
    UnjagMorphParams morph;
    UnjagFilter *filter;

    if (kind == DLAA) {
        CHECK_EQ(unjag_dlaa_defaults(&dlaa, preset), 0);
        CHECK_EQ(unjag_dlaa_open(&filter, NULL, &src->format, &dlaa), 0);
    } else if (kind == FXAA) {
        CHECK_EQ(unjag_fxaa_defaults(&fxaa, preset), 0);
        CHECK_EQ(unjag_fxaa_open(&filter, NULL, &src->format, &fxaa), 0);
    } else {
        CHECK_EQ(kind == MLAA ? unjag_mlaa_defaults(&morph, preset)
                              : unjag_smaa_defaults(&morph, preset),
                 0);
        return run_morph(&morph, src, NULL);
    }
    return run_and_close(filter, src, NULL);
}
