/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/stage.h"

/* A low evening sun, to the left and a little behind. */
static const UjPoint toward_sun = {-0.78, 0.46, -0.424};
static const UjRgb sunlight = {1.25f, 0.86f, 0.52f};
static const UjRgb skylight = {0.21f, 0.25f, 0.40f};

/* Shadows lie this far over the ground, and share one ID so that they merge. */
#define SHADOW_LIFT 0.004
#define SHADOW_ID   1

void uj_stage_reset(UjStage *stage, double time, double before)
{
    stage->time = time;
    stage->before = before;
    stage->focal = 1.05 * stage->height;
    stage->nb_faces = 1;
    stage->nb_objects = 0;
    stage->nb_polygons = SHADOW_ID + 1;
    stage->shadow_ground = NULL;
    if (stage->faces)
        stage->faces[0] = (UjFace){.material = UJ_SKY};
}

/* The product of this vector and the line of sight, which is scaled to a depth of 1. */
static UjPlane along_sight(const UjStage *stage, UjPoint v)
{
    const double dx = v.x / stage->focal, dy = -v.y / stage->focal;

    return (UjPlane){(float)dx, (float)dy,
                     (float)(v.z - (dx * stage->width + dy * stage->height) / 2)};
}

static void place(UjStage *stage, UjPose pose, int object)
{
    stage->object = object;
    stage->to_world = pose;
    stage->to_camera = uj_compose(stage->view, pose);
}

/* `before` goes from the object to the last frame's camera. */
static void add_object(UjStage *stage, UjPose pose, UjPose before)
{
    place(stage, pose, stage->nb_objects++);
    if (stage->motions)
        stage->motions[stage->object] = uj_compose(before, uj_invert(stage->to_camera));
}

void uj_camera(UjStage *stage, UjPath *path)
{
    stage->view = uj_invert(path(stage->time, 0));
    stage->view_before = uj_invert(path(stage->before, 0));
    stage->ray[0] = along_sight(stage, stage->view.x);
    stage->ray[1] = along_sight(stage, stage->view.y);
    stage->ray[2] = along_sight(stage, stage->view.z);
    add_object(stage, uj_at(0, 0, 0), stage->view_before);
}

void uj_moving(UjStage *stage, UjPath *path, int index)
{
    add_object(stage, path(stage->time, index),
               uj_compose(stage->view_before, path(stage->before, index)));
}

void uj_resting(UjStage *stage, UjPose pose)
{
    place(stage, pose, 0);
}

void uj_on_camera(UjStage *stage)
{
    add_object(stage, uj_invert(stage->view), uj_at(0, 0, 0));

    /* Exactly, so that not one pixel of a HUD flickers with the camera's rounding. */
    stage->to_camera = uj_at(0, 0, 0);
    if (stage->motions)
        stage->motions[stage->object] = stage->to_camera;
}

static UjCorner project(const UjStage *stage, UjPoint p)
{
    const double scale = stage->focal / p.z;

    return (UjCorner){stage->width / 2.0 + p.x * scale, stage->height / 2.0 - p.y * scale};
}

/* From the end that is kept, so that two faces cut a shared edge at the very same place. */
static UjPoint cut_at_near(UjPoint kept, UjPoint lost)
{
    return uj_along(kept, uj_minus(lost, kept), (UJ_NEAR - kept.z) / (lost.z - kept.z));
}

static void clip_and_project(const UjStage *stage, UjFace *face, const UjPoint *seen, int count,
                             bool reverse)
{
    UjPoint last = seen[reverse ? 0 : count - 1];

    face->corners = 0;
    for (int i = 0; i < count && face->corners < UJ_MAX_CORNERS; i++) {
        const UjPoint p = seen[reverse ? count - 1 - i : i];
        const bool kept = p.z >= UJ_NEAR;

        if (kept != (last.z >= UJ_NEAR))
            face->corner[face->corners++] =
                project(stage, kept ? cut_at_near(p, last) : cut_at_near(last, p));
        if (kept)
            face->corner[face->corners++] = project(stage, p);
        last = p;
    }
}

/* False if the face is out of the picture, with room for jitter. */
static bool measure(const UjStage *stage, const UjFace *face, UjExtent *extent)
{
    UjCorner low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};

    for (const UjCorner *c = face->corner; c < face->corner + face->corners; c++) {
        low = (UjCorner){c->x < low.x ? c->x : low.x, c->y < low.y ? c->y : low.y};
        high = (UjCorner){c->x > high.x ? c->x : high.x, c->y > high.y ? c->y : high.y};
    }
    *extent = (UjExtent){(float)low.y, (float)high.y};
    return high.x > -1 && high.y > -1 && low.x < stage->width + 1 && low.y < stage->height + 1;
}

static UjRgb light_on(UjPoint normal, bool shaded)
{
    const float sun = shaded ? 0 : (float)fmax(uj_dot(normal, toward_sun), 0);
    const float sky = (float)(1 + 0.3 * normal.y + 0.15 * normal.z);

    return (UjRgb){skylight.r * sky + sunlight.r * sun, skylight.g * sky + sunlight.g * sun,
                   skylight.b * sky + sunlight.b * sun};
}

/* Distance along an axis of the object from `origin`, times nearness. `plane` is the vector whose
 * product with any point of the face is 1. */
static UjPlane texture_axis(const UjStage *stage, UjPoint axis, UjPoint origin, UjPoint plane)
{
    const UjPoint seen = uj_rotate(&stage->to_camera, axis);

    return along_sight(stage,
                       uj_along(seen, plane, -uj_dot(seen, uj_move(&stage->to_camera, origin))));
}

/* Floors take the object's x and z. Walls start from their first corner. */
static void map_texture(const UjStage *stage, UjFace *face, UjPoint first, UjPoint normal,
                        UjPoint plane)
{
    const bool is_floor = fabs(normal.y) > 0.99;
    const UjPoint origin = is_floor ? uj_point(0, 0, 0) : first;
    const UjPoint u = is_floor ? uj_point(1, 0, 0) : uj_unit(uj_point(-normal.z, 0, normal.x));

    face->u = texture_axis(stage, u, origin, plane);
    face->v = texture_axis(stage, is_floor ? uj_point(0, 0, 1) : uj_point(0, 1, 0), origin, plane);
    if (is_floor && (face->material == UJ_MASONRY || face->material == UJ_GLAZING))
        face->material = UJ_PLAIN;
}

static UjPoint area_normal(const UjPoint *points, int count)
{
    UjPoint sum = {0, 0, 0};

    for (int i = 2; i < count; i++)
        sum = uj_along(
            sum, uj_cross(uj_minus(points[i - 1], points[0]), uj_minus(points[i], points[0])), 1);
    return sum;
}

/* A side of a solid has a point `inside` behind it, and is not drawn from there. */
static void add_face(UjStage *stage, const UjPoint *points, int count, const UjPoint *inside,
                     bool shadow)
{
    const int id = stage->nb_polygons++;
    UjPoint normal = area_normal(points, count), seen[UJ_MAX_CORNERS];

    if (!stage->faces || uj_dot(normal, normal) < 1e-24)
        return;
    seen[0] = uj_move(&stage->to_camera, points[0]);

    const UjPoint facing = uj_rotate(&stage->to_camera, normal);
    const double distance = uj_dot(facing, seen[0]);
    UjFace *face = &stage->faces[stage->nb_faces];

    if (distance == 0 || (inside && uj_dot(normal, uj_minus(*inside, points[0])) * distance < 0))
        return;
    for (int i = 1; i < count; i++)
        seen[i] = uj_move(&stage->to_camera, points[i]);
    clip_and_project(stage, face, seen, count, distance > 0);
    if (!measure(stage, face, &stage->extents[stage->nb_faces]))
        return;

    const UjPaint paint = shadow ? *stage->shadow_ground : stage->paint;
    const UjPoint plane = uj_times(facing, 1 / distance);

    normal = uj_unit(uj_times(normal, -distance));
    face->nearness = along_sight(stage, plane);
    face->normal = uj_rotate(&stage->to_camera, normal);
    face->material = paint.material;
    face->colour = uj_rgb(paint.colour);
    face->light = light_on(uj_rotate(&stage->to_world, normal), shadow);
    face->id = shadow ? SHADOW_ID : id;
    face->object = stage->object;
    map_texture(stage, face, points[0], normal, plane);
    stage->nb_faces++;
}

void uj_polygon(UjStage *stage, const UjPoint *points, int count)
{
    add_face(stage, points, count, NULL, false);
}

/* The convex hull of points on the ground, by gift wrapping. */
static int wrap(UjPoint *hull, const UjPoint *points, int count)
{
    int first = 0, corners = 0;

    for (int i = 1; i < count; i++)
        if (points[i].x + points[i].z / 7 < points[first].x + points[first].z / 7)
            first = i;
    for (int at = first; corners < count && (!corners || at != first);) {
        int next = at;

        hull[corners++] = points[at];
        for (int i = 0; i < count; i++) {
            const UjPoint a = uj_minus(points[next], points[at]);
            const UjPoint b = uj_minus(points[i], points[at]);
            const double turn = uj_cross(a, b).y;

            if (turn > 1e-9 || (turn > -1e-9 && uj_dot(b, b) > uj_dot(a, a)))
                next = i;
        }
        at = next;
    }
    return corners;
}

/* A shadow is a polygon of the ground's own paint, without the sun. Like the ground it is at rest,
 * whatever casts it: a renderer's velocity buffer knows nothing of shadows either. */
static void cast_shadow(UjStage *stage, const UjPoint *from, const UjPoint *to, int sides)
{
    const UjPose pose = stage->to_world;
    const int object = stage->object;
    UjPoint points[UJ_MAX_CORNERS] = {{0}}, hull[UJ_MAX_CORNERS];

    for (int i = 0; i < 2 * sides; i++) {
        const UjPoint p = uj_move(&pose, i < sides ? from[i] : to[i - sides]);

        points[i] = uj_along(p, toward_sun, -p.y / toward_sun.y);
        points[i].y = SHADOW_LIFT;
    }
    place(stage, uj_at(0, 0, 0), 0);
    add_face(stage, hull, wrap(hull, points, 2 * sides), NULL, true);
    place(stage, pose, object);
}

void uj_solid(UjStage *stage, const UjPoint *from, const UjPoint *to, int sides)
{
    UjPoint centre = {0, 0, 0};

    for (int i = 0; i < sides; i++)
        centre = uj_along(centre, uj_along(from[i], to[i], 1), 0.5 / sides);
    for (int i = 0, last = sides - 1; i < sides; last = i++)
        add_face(stage, (UjPoint[]){from[last], from[i], to[i], to[last]}, 4, &centre, false);
    add_face(stage, from, sides, &centre, false);
    add_face(stage, to, sides, &centre, false);
    if (stage->shadow_ground)
        cast_shadow(stage, from, to, sides);
}
