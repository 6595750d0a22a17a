/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Side inputs that carry geometry. They are read in the format that they arrive in, since swscale
 * would clamp a float to 0..1 and round it; one that cannot be read is refused by name.
 *
 * A filter has a UnjagGbuffers in its context, adds inputs in init() before ff_unjag_stream_init(),
 * and calls ff_unjag_read_gbuffers() for each picture. vf_sraa.c is the model. */

#ifndef AVFILTER_UNJAG_GBUFFER_H
#define AVFILTER_UNJAG_GBUFFER_H

#include "unjag_stream.h"

typedef enum UnjagGbufferKind {
    UNJAG_GBUFFER_DEPTH,
    UNJAG_GBUFFER_ID,
    UNJAG_GBUFFER_VELOCITY,
    UNJAG_GBUFFER_DISTANCE,
    UNJAG_GBUFFER_OFFSET,
    UNJAG_GBUFFER_NORMAL,
    UNJAG_NB_GBUFFERS,
} UnjagGbufferKind;

typedef struct UnjagGbuffers {
    /* Options; zero where the filter's table has no row. */
    int depth_scale;
    int velocity_unit, velocity_backward, velocity_y_up;
    float velocity_gain;
    int normal_layout, normal_z_away;

    /* As in UnjagSide, for the inputs that are added after it is set. */
    int max_scale;

    int input[UNJAG_NB_GBUFFERS]; /* 0 for those not added */
    UnjagSide sides[UNJAG_NB_GBUFFERS];
    UnjagBuffer buffers[UNJAG_NB_GBUFFERS];
    int warned;
} UnjagGbuffers;

/* The frame metadata in which aascene names its output. */
#define UNJAG_OUTPUT_KEY "lavfi.aascene.output"

/* Appends an input named after its kind, and returns its index. */
int ff_unjag_add_gbuffer(AVFilterContext *ctx, UnjagGbuffers *g, UnjagGbufferKind kind);

/* Points `side` at the frames that are paired with the present picture, for as long as they are. */
int ff_unjag_read_gbuffers(AVFilterContext *ctx, UnjagGbuffers *g, UnjagSideInputs *side);

/* `base` is the offset of a UnjagGbuffers. */
#define UNJAG_GBUFFER_OFFSET(base, member) ((base) + offsetof(UnjagGbuffers, member))

/* clang-format off */
#define UNJAG_DEPTH_OPTIONS(base) \
    UNJAG_CHOICE("depth_scale", "set what the depth input holds", UNJAG_GBUFFER_OFFSET(base, depth_scale), UNJAG_DEPTH_LINEAR, UNJAG_DEPTH_REVERSED), \
    UNJAG_CONST("depth_scale", "linear", "distance, in any unit", UNJAG_DEPTH_LINEAR), \
    UNJAG_CONST("depth_scale", "device", "a z-buffer, from 0 (near) to 1 (far)", UNJAG_DEPTH_DEVICE), \
    UNJAG_CONST("depth_scale", "reversed", "a reversed z-buffer, from 1 (near) to 0 (far)", UNJAG_DEPTH_REVERSED)

#define UNJAG_NORMAL_OPTIONS(base) \
    {"normal_layout", "set how the normal input is stored", UNJAG_GBUFFER_OFFSET(base, normal_layout), AV_OPT_TYPE_INT, {.i64 = UNJAG_NORMAL_XYZ}, 0, UNJAG_NORMAL_OCTAHEDRAL, UNJAG_FLAGS, .unit = "normal_layout"}, \
    UNJAG_CONST("normal_layout", "xyz", "x, y and z in red, green and blue", UNJAG_NORMAL_XYZ), \
    UNJAG_CONST("normal_layout", "xy", "x and y alone, in the camera's space", UNJAG_NORMAL_XY), \
    UNJAG_CONST("normal_layout", "octahedral", "an unfolded octahedron, in red and green", UNJAG_NORMAL_OCTAHEDRAL)

#define UNJAG_VELOCITY_OPTIONS(base) \
    UNJAG_CHOICE("velocity_unit", "set the unit of the velocity input", UNJAG_GBUFFER_OFFSET(base, velocity_unit), UNJAG_VELOCITY_PIXELS, UNJAG_VELOCITY_NDC), \
    UNJAG_CONST("velocity_unit", "pixels", "pixels a frame", UNJAG_VELOCITY_PIXELS), \
    UNJAG_CONST("velocity_unit", "screen", "the picture is 1 wide and 1 high", UNJAG_VELOCITY_SCREEN), \
    UNJAG_CONST("velocity_unit", "ndc", "the picture is 2 wide and 2 high", UNJAG_VELOCITY_NDC), \
    UNJAG_CHOICE("velocity_sign", "set which way velocity points", UNJAG_GBUFFER_OFFSET(base, velocity_backward), 0, 1), \
    UNJAG_CONST("velocity_sign", "forward", "from the previous frame to this one", 0), \
    UNJAG_CONST("velocity_sign", "backward", "from this frame to the previous one", 1), \
    UNJAG_CHOICE("velocity_y", "set which way velocity's y is positive", UNJAG_GBUFFER_OFFSET(base, velocity_y_up), 0, 1), \
    UNJAG_CONST("velocity_y", "down", "as in Direct3D's textures", 0), \
    UNJAG_CONST("velocity_y", "up", "as in OpenGL and Blender", 1), \
    {"velocity_gain", "set a factor for velocity, such as the range of an integer format", UNJAG_GBUFFER_OFFSET(base, velocity_gain), AV_OPT_TYPE_FLOAT, {.dbl = 1}, 1e-6, 1e6, UNJAG_RUNTIME_FLAGS}

/* Follows an option whose unit is "jitter". */
#define UNJAG_JITTER_CONSTS \
    UNJAG_CONST("jitter", "none", "every frame is sampled at the pixels' centres", UNJAG_JITTER_NONE), \
    UNJAG_CONST("jitter", "msaa2", "the standard 2 sample positions in turn", UNJAG_JITTER_MSAA2), \
    UNJAG_CONST("jitter", "msaa4", "the standard 4 sample positions in turn", UNJAG_JITTER_MSAA4), \
    UNJAG_CONST("jitter", "halton8", "8 points of the Halton (2, 3) sequence", UNJAG_JITTER_HALTON8), \
    UNJAG_CONST("jitter", "halton16", "16 points of the Halton (2, 3) sequence", UNJAG_JITTER_HALTON16)
/* clang-format on */

#endif
