/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A band of the outputs that are not colour. */

#include <string.h>

#include "core/format.h"
#include "core/paint.h"
#include "scene/scene.h"

static void *row_of(const UnjagScene *scene, int plane, int y)
{
    return uj_picture_row(scene->dst, plane, y);
}

static void write_depth(const UnjagScene *scene, const float *nearness, int y)
{
    float *dst = row_of(scene, 0, y);

    for (int x = 0; x < scene->stage.width; x++)
        dst[x] = nearness[x] > 1 / UJ_FAR ? 1 / nearness[x] : UJ_FAR;
}

static void write_id(const UnjagScene *scene, const int32_t *face, int y)
{
    uint16_t *dst = row_of(scene, 0, y);

    /* An odd multiplier keeps them distinct, and makes neighbours easy to tell apart by eye. */
    for (int x = 0; x < scene->stage.width; x++)
        dst[x] = (uint16_t)(scene->stage.faces[face[x]].id * 40503U);
}

/* Jitter moves the sample and not the camera, so it is no part of the velocity. */
static void write_velocity(const UnjagScene *scene, const float *nearness, const int32_t *face,
                           int y)
{
    const UjStage *stage = &scene->stage;
    const double up = (stage->height / 2.0 - y - scene->centre.y) / stage->focal;
    float *dx = row_of(scene, UJ_RED, y), *dy = row_of(scene, UJ_GREEN, y);

    for (int x = 0; x < stage->width; x++) {
        const UjPose *motion = &stage->motions[stage->faces[face[x]].object];
        const UjPoint now = {(x - stage->width / 2.0 + scene->centre.x) / stage->focal, up, 1};
        const UjPoint then = uj_along(uj_rotate(motion, now), motion->origin, nearness[x]);
        const bool seen = then.z > 1e-3;

        dx[x] = seen ? (float)((now.x - then.x / then.z) * stage->focal) : 0;
        dy[x] = seen ? (float)((then.y / then.z - now.y) * stage->focal) : 0;
    }
    memset(row_of(scene, UJ_BLUE, y), 0, stage->width * sizeof(float));
}

/* The stage's z points away from the camera. The sky has no normal. */
static void write_normal(const UnjagScene *scene, const int32_t *face, int y)
{
    const UjStage *stage = &scene->stage;
    float *right = row_of(scene, UJ_RED, y), *up = row_of(scene, UJ_GREEN, y);
    float *toward = row_of(scene, UJ_BLUE, y);

    for (int x = 0; x < stage->width; x++) {
        const UjPoint normal = stage->faces[face[x]].normal;

        right[x] = (float)normal.x;
        up[x] = (float)normal.y;
        toward[x] = (float)-normal.z;
    }
}

static void write_distance(const UnjagScene *scene, const UjReach *reach, int y)
{
    uint8_t *left = row_of(scene, UJ_RED, y), *right = row_of(scene, UJ_GREEN, y);
    uint8_t *up = row_of(scene, UJ_BLUE, y), *down = row_of(scene, UJ_ALPHA, y);

    for (int x = 0; x < scene->stage.width; x++) {
        left[x] = (uint8_t)lrintf(255 * reach[x].left);
        right[x] = (uint8_t)lrintf(255 * reach[x].right);
        up[x] = (uint8_t)lrintf(255 * reach[x].up);
        down[x] = (uint8_t)lrintf(255 * reach[x].down);
    }
}

/* Never zero, which would not say on which side the edge is. */
static uint8_t nearer_offset(float back, float forth)
{
    const int size = uj_max((int)lrintf(127 * (back < forth ? back : forth)), 1);

    return (uint8_t)(back < forth ? 128 - size : 128 + size);
}

static void write_offset(const UnjagScene *scene, const UjReach *reach, int y)
{
    uint8_t *dx = row_of(scene, UJ_RED, y), *dy = row_of(scene, UJ_GREEN, y);

    for (int x = 0; x < scene->stage.width; x++) {
        dx[x] = nearer_offset(reach[x].left, reach[x].right);
        dy[x] = nearer_offset(reach[x].up, reach[x].down);
    }
    memset(row_of(scene, UJ_BLUE, y), 0, scene->stage.width);
}

void uj_draw_buffer(const UnjagScene *scene, const UjSceneThread *thread, UjBand *band)
{
    const UjStage *stage = &scene->stage;

    uj_rasterise(stage, band);
    for (int y = band->y0, start = 0; y < band->y1; y++, start += stage->width) {
        switch (scene->params.output) {
        case UNJAG_OUTPUT_DEPTH:
            write_depth(scene, band->nearness + start, y);
            break;
        case UNJAG_OUTPUT_ID:
            write_id(scene, band->face + start, y);
            break;
        case UNJAG_OUTPUT_VELOCITY:
            write_velocity(scene, band->nearness + start, band->face + start, y);
            break;
        case UNJAG_OUTPUT_NORMAL:
            write_normal(scene, band->face + start, y);
            break;
        case UNJAG_OUTPUT_DISTANCE:
            uj_outline_row(stage, thread->reach, band, y, false);
            write_distance(scene, thread->reach, y);
            break;
        default:
            uj_outline_row(stage, thread->reach, band, y, true);
            write_offset(scene, thread->reach, y);
        }
    }
}
