/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "unjag_gbuffer.h"

#include "libavutil/avconfig.h"

static const struct {
    const char *name;
    int channels;
    const char *needs;
} kinds[UNJAG_NB_GBUFFERS] = {
    [UNJAG_GBUFFER_DEPTH] = {"depth", 1, "gray or RGB, such as gray16 or grayf32"},
    [UNJAG_GBUFFER_ID] = {"id", 1, "gray or RGB, such as gray16 or rgb24"},
    [UNJAG_GBUFFER_VELOCITY] = {"velocity", 2, "RGB with x in red and y in green, such as gbrpf32"},
    [UNJAG_GBUFFER_DISTANCE] = {"distance", 4,
                                "RGBA holding left, right, up and down, such as gbrap"},
    [UNJAG_GBUFFER_OFFSET] = {"offset", 2, "RGB with x in red and y in green, such as gbrp"},
    [UNJAG_GBUFFER_NORMAL] = {"normal", 3, "RGB holding x, y and z, such as gbrpf32 or rgb24"},
};

/* How many channels can be read in place: none of YUV, whose values are not what was rendered, nor
 * of formats that pack samples into parts of a byte. */
static int readable_channels(const AVPixFmtDescriptor *desc, UnjagGbufferKind kind)
{
    const uint64_t harmless = AV_PIX_FMT_FLAG_BE | AV_PIX_FMT_FLAG_PLANAR | AV_PIX_FMT_FLAG_RGB |
                              AV_PIX_FMT_FLAG_ALPHA | AV_PIX_FMT_FLAG_FLOAT;
    const int rgb = desc->flags & AV_PIX_FMT_FLAG_RGB, depth = desc->comp[0].depth;
    const int is_float = desc->flags & AV_PIX_FMT_FLAG_FLOAT;

    if (desc->flags & ~harmless || (!rgb && desc->nb_components > 2) || depth < 8 ||
        (depth > 16 && !(depth == 32 && (is_float || kind == UNJAG_GBUFFER_ID))))
        return 0;
    for (int c = 0; c < desc->nb_components; c++)
        if (desc->comp[c].shift || desc->comp[c].depth != depth)
            return 0;
    return rgb ? desc->nb_components : 1;
}

/* Returns the number of channels. */
static int check_format(AVFilterContext *ctx, const UnjagSide *side, enum AVPixelFormat format)
{
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(format);
    UnjagGbufferKind kind = 0;
    int channels;

    while (side->name != kinds[kind].name)
        kind++;
    channels = desc ? readable_channels(desc, kind) : 0;
    if (channels >= kinds[kind].channels)
        return channels;
    av_log(ctx, AV_LOG_ERROR, "The %s input is %s, but must be %s.\n", side->name,
           desc ? desc->name : "of no format", kinds[kind].needs);
    return AVERROR(EINVAL);
}

av_cold int ff_unjag_add_gbuffer(AVFilterContext *ctx, UnjagGbuffers *g, UnjagGbufferKind kind)
{
    g->sides[kind] =
        (UnjagSide){.name = kinds[kind].name, .check = check_format, .max_scale = g->max_scale};
    return g->input[kind] = ff_unjag_add_side(ctx, &g->sides[kind]);
}

static int describe(AVFilterContext *ctx, UnjagGbuffers *g, UnjagGbufferKind kind,
                    const AVFrame *frame)
{
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(frame->format);
    const int channels = check_format(ctx, &g->sides[kind], frame->format);
    UnjagBuffer *buffer = &g->buffers[kind];

    if (channels < 0)
        return channels;
    /* IDs are only compared, so 32-bit integers can pass for floats. */
    *buffer = (UnjagBuffer){
        .step = desc->comp[0].step,
        .width = frame->width,
        .height = frame->height,
        .type = desc->comp[0].depth == 32             ? UNJAG_SAMPLE_FLOAT
                : desc->flags & AV_PIX_FMT_FLAG_FLOAT ? UNJAG_SAMPLE_HALF
                                                      : UNJAG_SAMPLE_INTEGER,
        .bits = desc->comp[0].depth,
        .swapped =
            desc->comp[0].depth > 8 && !(desc->flags & AV_PIX_FMT_FLAG_BE) == AV_HAVE_BIGENDIAN,
        .depth_scale = g->depth_scale,
        .velocity_scale = {g->velocity_unit, g->velocity_backward, g->velocity_y_up,
                           g->velocity_gain},
        .normal_layout = g->normal_layout,
        .normal_z_away = g->normal_z_away,
    };
    for (int c = 0; c < channels; c++) {
        buffer->data[c] = frame->data[desc->comp[c].plane] + desc->comp[c].offset;
        buffer->stride[c] = frame->linesize[desc->comp[c].plane];
    }
    return 0;
}

/* Only a warning, as filters on the way may have made one kind of buffer from another. */
static void check_origin(AVFilterContext *ctx, UnjagGbuffers *g, UnjagGbufferKind kind,
                         const AVFrame *frame)
{
    const AVDictionaryEntry *origin = av_dict_get(frame->metadata, UNJAG_OUTPUT_KEY, NULL, 0);

    if (g->warned || !origin || !strcmp(origin->value, kinds[kind].name))
        return;
    av_log(ctx, AV_LOG_WARNING, "The %s input comes from aascene=output=%s.\n", kinds[kind].name,
           origin->value);
    g->warned = 1;
}

int ff_unjag_read_gbuffers(AVFilterContext *ctx, UnjagGbuffers *g, UnjagSideInputs *side)
{
    const UnjagStream *stream = ctx->priv;
    const UnjagBuffer **members[UNJAG_NB_GBUFFERS] = {
        [UNJAG_GBUFFER_DEPTH] = &side->depth,       [UNJAG_GBUFFER_ID] = &side->id,
        [UNJAG_GBUFFER_VELOCITY] = &side->velocity, [UNJAG_GBUFFER_DISTANCE] = &side->edges,
        [UNJAG_GBUFFER_OFFSET] = &side->edges,      [UNJAG_GBUFFER_NORMAL] = &side->normal,
    };

    for (UnjagGbufferKind kind = 0; kind < UNJAG_NB_GBUFFERS; kind++) {
        const AVFrame *frame = stream->frames[g->input[kind]];
        int ret;

        if (!frame)
            continue;
        if ((ret = describe(ctx, g, kind, frame)) < 0)
            return ret;
        check_origin(ctx, g, kind, frame);
        *members[kind] = &g->buffers[kind];
    }
    return 0;
}
