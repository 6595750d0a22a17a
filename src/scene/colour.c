/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A band's colours, in each mode of anti-aliasing. */

#include <string.h>

#include "core/format.h"
#include "core/paint.h"
#include "scene/scene.h"

/* A Fibonacci lattice: even in every direction, and no two samples share a row or a column. */
#define TRUTH_SAMPLES 89
#define TRUTH_STRIDE  55

int uj_scene_samples(const UnjagSceneParams *params)
{
    return params->aa == UNJAG_AA_TRUTH                                 ? TRUTH_SAMPLES
           : params->aa == UNJAG_AA_SSAA || params->aa == UNJAG_AA_MSAA ? params->samples
                                                                        : 1;
}

static UjOffset sample_place(const UnjagScene *scene, int samples, int index)
{
    UjOffset at = {0, 0};

    if (samples == TRUTH_SAMPLES)
        at = (UjOffset){((float)index + 0.5f) / TRUTH_SAMPLES - 0.5f,
                        ((float)(index * TRUTH_STRIDE % TRUTH_SAMPLES) + 0.5f) / TRUTH_SAMPLES -
                            0.5f};
    else if (samples > 1)
        at = uj_standard_sample(samples, index);
    return (UjOffset){scene->centre.x + at.x, scene->centre.y + at.y};
}

UJ_INLINE int quantise(float steps)
{
    return uj_clip((int)lrintf(steps), 0, UJ_SRGB_STEPS);
}

/* Writes every `step`th pixel of a row of the output, from x. */
static void encode(const UnjagScene *scene, const UjRgb *src, int count, int x, int y, int step)
{
    const uint8_t *srgb = scene->srgb;
    const float gain = (float)UJ_SRGB_STEPS / (float)count;
    const int width = scene->stage.width;
    uint8_t *restrict r = uj_picture_row(scene->dst, UJ_RED, y) + x;
    uint8_t *restrict g = uj_picture_row(scene->dst, UJ_GREEN, y) + x;
    uint8_t *restrict b = uj_picture_row(scene->dst, UJ_BLUE, y) + x;

    for (int i = 0; i < width; i++) {
        r[i * step] = srgb[quantise(src[i].r * gain)];
        g[i * step] = srgb[quantise(src[i].g * gain)];
        b[i * step] = srgb[quantise(src[i].b * gain)];
    }
}

/* Most samples are on the face of the pixel's first, and take its colour unshaded. */
static void shade_multisample(const UnjagScene *scene, const UjSceneThread *t, int start, int y,
                              bool first)
{
    const int width = scene->stage.width;
    int32_t *face = t->face + start;

    if (first) {
        memcpy(t->first_face + start, face, width * sizeof(*face));
        uj_shade_row(&scene->dsp, &scene->stage, t->first + start, face, y, scene->centre);
    }
    for (int x = 0; x < width; x++)
        face[x] = face[x] == t->first_face[start + x] ? -1 : face[x];
    memcpy(t->row, t->first + start, width * sizeof(*t->row));
    uj_shade_row(&scene->dsp, &scene->stage, t->row, face, y, scene->centre);
}

static void accumulate(UjRgb *restrict sum, const UjRgb *restrict row, int width)
{
    for (int x = 0; x < width; x++)
        sum[x] = (UjRgb){sum[x].r + row[x].r, sum[x].g + row[x].g, sum[x].b + row[x].b};
}

static void draw_samples(const UnjagScene *scene, const UjSceneThread *t, UjBand *band)
{
    const int width = scene->stage.width, samples = uj_scene_samples(&scene->params);
    const int columns = uj_block_columns(samples), rows = samples / columns;
    const bool resolve = samples > 1 && scene->params.output == UNJAG_OUTPUT_COLOR;

    if (resolve)
        memset(t->sum, 0, sizeof(*t->sum) * UJ_SCENE_BAND * width);
    for (int s = 0; s < samples; s++) {
        band->at = sample_place(scene, samples, s);
        uj_rasterise(&scene->stage, band);
        for (int y = band->y0, start = 0; y < band->y1; y++, start += width) {
            if (scene->params.aa == UNJAG_AA_MSAA)
                shade_multisample(scene, t, start, y, !s);
            else
                uj_shade_row(&scene->dsp, &scene->stage, t->row, t->face + start, y, band->at);
            if (resolve)
                accumulate(t->sum + start, t->row, width);
            else
                encode(scene, t->row, 1, s % columns, y * rows + s / columns, columns);
        }
    }
    for (int y = band->y0; resolve && y < band->y1; y++)
        encode(scene, t->sum + (y - band->y0) * width, samples, 0, y, 1);
}

static void draw_dcaa(const UnjagScene *scene, const UjSceneThread *t, const UjBand *band)
{
    const int width = scene->stage.width;

    uj_dcaa_rasterise(&scene->dsp, &scene->stage,
                      &(UjDcaaBand){*band, t->pixels, t->row, !scene->params.strict});
    for (int y = band->y0; y < band->y1; y++) {
        for (int x = 0; x < width; x++)
            t->row[x] = uj_dcaa_resolve(&t->pixels[(y - band->y0) * width + x]);
        encode(scene, t->row, 1, 0, y, 1);
    }
}

static void draw_gpaa(const UnjagScene *scene, const UjSceneThread *t, UjBand *band)
{
    const int width = scene->stage.width, y0 = band->y0, y1 = band->y1;

    band->y0 = uj_max(y0 - 1, 0);
    band->y1 = uj_min(y1 + 1, scene->stage.height);
    uj_rasterise(&scene->stage, band);
    for (int y = band->y0, start = 0; y < band->y1; y++, start += width)
        uj_shade_row(&scene->dsp, &scene->stage, t->first + start, t->face + start, y, band->at);
    memcpy(t->sum, t->first, sizeof(*t->sum) * (band->y1 - band->y0) * width);
    uj_gpaa(&scene->stage, band, t->sum, t->first);
    for (int y = y0; y < y1; y++)
        encode(scene, t->sum + (y - band->y0) * width, 1, 0, y, 1);
}

void uj_draw_colour(const UnjagScene *scene, const UjSceneThread *thread, UjBand *band)
{
    if (scene->params.aa == UNJAG_AA_DCAA)
        draw_dcaa(scene, thread, band);
    else if (scene->params.aa == UNJAG_AA_GPAA)
        draw_gpaa(scene, thread, band);
    else
        draw_samples(scene, thread, band);
}
