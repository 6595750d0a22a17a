/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/scene.h"

#include "core/check.h"

#define MAX_SECONDS 1e6

static void (*const builders[])(UjStage *stage) = {
    [UNJAG_SCENE_CITY] = uj_scene_city,
    [UNJAG_SCENE_EDGES] = uj_scene_edges,
    [UNJAG_SCENE_FENCE] = uj_scene_fence,
    [UNJAG_SCENE_NOISE] = uj_scene_noise,
};

static const int plane_counts[] = {
    [UNJAG_OUTPUT_COLOR] = 3,  [UNJAG_OUTPUT_SAMPLES] = 3,  [UNJAG_OUTPUT_DEPTH] = 1,
    [UNJAG_OUTPUT_ID] = 1,     [UNJAG_OUTPUT_VELOCITY] = 3, [UNJAG_OUTPUT_DISTANCE] = 4,
    [UNJAG_OUTPUT_OFFSET] = 3, [UNJAG_OUTPUT_NORMAL] = 3,
};

static bool has_samples(UnjagSceneAa aa)
{
    return aa == UNJAG_AA_SSAA || aa == UNJAG_AA_MSAA;
}

static int check_params(const UnjagHost *host, const UnjagSceneParams *p)
{
    if (uj_check_pointer(host, "params", p) || uj_check_size(host, p->width, p->height) ||
        uj_check_range(host, "kind", p->kind, 0, UNJAG_SCENE_NOISE) ||
        uj_check_range(host, "aa", p->aa, 0, UNJAG_AA_TRUTH) ||
        uj_check_range(host, "output", p->output, 0, UNJAG_OUTPUT_NORMAL) ||
        uj_check_range(host, "jitter", p->jitter, 0, UNJAG_JITTER_HALTON16) ||
        uj_check_range(host, "start", p->start, 0, MAX_SECONDS) ||
        uj_check_range(host, "The time between frames", p->step, 0, MAX_SECONDS))
        return -EINVAL;
    if (has_samples(p->aa))
        return uj_check_sample_count(host, p->samples);
    if (p->output == UNJAG_OUTPUT_SAMPLES)
        return uj_refuse(host, "output=samples needs aa=ssaa or aa=msaa.");
    return 0;
}

int unjag_scene_info(UnjagSceneInfo *info, const UnjagSceneParams *params)
{
    if (!info || check_params(NULL, params))
        return -EINVAL;

    const int sample = sizeof(UjRgb) + sizeof(float), mask = sizeof(uint16_t);
    const int block = params->output == UNJAG_OUTPUT_SAMPLES ? params->samples : 1;

    *info = (UnjagSceneInfo){
        .width = params->width * uj_block_columns(block),
        .height = params->height * (block / uj_block_columns(block)),
        .bytes_per_pixel = params->aa == UNJAG_AA_DCAA   ? 2 * (sample + mask)
                           : params->aa == UNJAG_AA_GPAA ? sample + (int)sizeof(UjRgb)
                                                         : sample * uj_scene_samples(params),
    };
    return 0;
}

static void fill_srgb(uint8_t *table)
{
    for (int i = 0; i <= UJ_SRGB_STEPS; i++) {
        const double light = (double)i / UJ_SRGB_STEPS;
        const double v = light < 0.0031308 ? 12.92 * light : 1.055 * pow(light, 1 / 2.4) - 0.055;

        table[i] = (uint8_t)lrint(255 * v);
    }
}

static void build(UnjagScene *scene, int64_t frame)
{
    const double time = scene->params.start + scene->params.step * (double)frame;

    uj_stage_reset(&scene->stage, time, time - scene->params.step);
    builders[scene->params.kind](&scene->stage);
}

static void allocate(UnjagScene *scene)
{
    UjHost *host = &scene->host;
    UjStage *stage = &scene->stage;
    const size_t width = stage->width, band = (UJ_SCENE_BAND + 2) * width;

    build(scene, 0);
    stage->faces = uj_alloc(host, stage->nb_polygons, sizeof(*stage->faces));
    stage->extents = uj_alloc(host, stage->nb_polygons, sizeof(*stage->extents));
    stage->motions = uj_alloc(host, stage->nb_objects, sizeof(*stage->motions));
    scene->threads = uj_alloc(host, host->threads, sizeof(*scene->threads));
    for (int i = 0; i < host->threads && !host->out_of_memory; i++)
        scene->threads[i] = (UjSceneThread){
            .nearness = uj_alloc(host, band, sizeof(float)),
            .face = uj_alloc(host, band, sizeof(int32_t)),
            .first_face = uj_alloc(host, band, sizeof(int32_t)),
            .sum = uj_alloc(host, band, sizeof(UjRgb)),
            .first = uj_alloc(host, band, sizeof(UjRgb)),
            .row = uj_alloc(host, width, sizeof(UjRgb)),
            .pixels =
                uj_alloc(host, scene->params.aa == UNJAG_AA_DCAA ? band : 0, sizeof(UjDcaaPixel)),
            .reach = uj_alloc(host, width, sizeof(UjReach)),
        };
}

int unjag_scene_open(UnjagScene **scene, const UnjagHost *host, const UnjagSceneParams *params)
{
    UjHost own;

    if (uj_check_pointer(host, "scene", scene))
        return -EINVAL;
    *scene = NULL;
    if (check_params(host, params) || uj_host_init(&own, host) < 0)
        return -EINVAL;

    UnjagScene *s = uj_alloc(&own, 1, sizeof(*s));

    if (!s)
        return -ENOMEM;
    s->host = own;
    s->params = *params;
    s->stage.width = params->width;
    s->stage.height = params->height;
    uj_shade_dsp_init(&s->dsp, s->host.isa);
    fill_srgb(s->srgb);
    allocate(s);
    if (s->host.out_of_memory) {
        uj_host_free(&s->host);
        return -ENOMEM;
    }
    *scene = s;
    return 0;
}

static void draw_rows(void *arg, int index, int y0, int y1)
{
    const UnjagScene *scene = arg;
    const UjSceneThread *thread = &scene->threads[index];

    for (int y = y0; y < y1; y += UJ_SCENE_BAND) {
        UjBand band = {y, uj_min(y + UJ_SCENE_BAND, y1), scene->centre, thread->nearness,
                       thread->face};

        if (scene->params.output <= UNJAG_OUTPUT_SAMPLES)
            uj_draw_colour(scene, thread, &band);
        else
            uj_draw_buffer(scene, thread, &band);
    }
}

int unjag_scene_draw(UnjagScene *scene, const UnjagPicture *dst, int64_t frame)
{
    float jitter[2];

    if (!scene)
        return -EINVAL;

    const UnjagHost *host = &scene->host.callbacks;

    if (uj_check_pointer(host, "dst", dst) ||
        uj_check_range(host, "frame", (double)frame, 0, INFINITY))
        return -EINVAL;
    for (int p = 0; p < plane_counts[scene->params.output]; p++)
        if (!dst->data[p])
            return uj_refuse(host, "The output picture lacks plane %d.", p);
    unjag_jitter_offset(scene->params.jitter, frame, jitter);
    scene->centre = (UjOffset){0.5f + jitter[0], 0.5f + jitter[1]};
    scene->dst = dst;
    build(scene, frame);
    uj_run_bands(&scene->host, scene->params.height, UJ_SCENE_BAND, draw_rows, scene);
    return 0;
}

void unjag_scene_close(UnjagScene **scene)
{
    if (scene && *scene) {
        uj_host_free(&(*scene)->host);
        *scene = NULL;
    }
}
