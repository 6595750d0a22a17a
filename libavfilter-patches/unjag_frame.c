/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "unjag_frame.h"

#include "libavutil/avconfig.h"
#include "libavutil/cpu.h"

/* Cb and then Cr in one plane, at half the width. */
static int has_interleaved_chroma(const AVPixFmtDescriptor *desc)
{
    return desc->log2_chroma_w && desc->comp[1].plane == 1 && desc->comp[2].plane == 1 &&
           !desc->comp[1].offset;
}

int ff_unjag_is_picture_format(enum AVPixelFormat format)
{
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(format);
    const uint64_t harmless = AV_PIX_FMT_FLAG_PLANAR | AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_ALPHA;
    int depth;

    if (!desc || !desc->nb_components || desc->log2_chroma_w > 1 || desc->log2_chroma_h > 1)
        return 0;
    depth = desc->comp[0].depth;
    if (depth < 8 || depth > 16 ||
        (desc->flags & ~harmless) != (AV_HAVE_BIGENDIAN && depth > 8 ? AV_PIX_FMT_FLAG_BE : 0))
        return 0;
    for (int i = 0; i < desc->nb_components; i++) {
        const int words = desc->comp[i].plane == 1 && has_interleaved_chroma(desc) ? 2 : 1;

        if (desc->comp[i].step != words * ((depth + 7) / 8))
            return 0;
    }
    return 1;
}

static int is_plain_planar(enum AVPixelFormat format)
{
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(format);

    return ff_unjag_is_picture_format(format) && !has_interleaved_chroma(desc) &&
           !desc->comp[0].shift;
}

int ff_unjag_is_mask_format(enum AVPixelFormat format)
{
    return is_plain_planar(format) && av_pix_fmt_desc_get(format)->nb_components == 1;
}

enum AVPixelFormat ff_unjag_planar_format(enum AVPixelFormat source)
{
    const int has_alpha = !!(av_pix_fmt_desc_get(source)->flags & AV_PIX_FMT_FLAG_ALPHA);
    enum AVPixelFormat best = AV_PIX_FMT_NONE;

    if (ff_unjag_is_picture_format(source))
        return source;
    /* The first wins a tie, and to 5.1 all depths that are enough tie. */
    for (int depth = 8; depth <= 16; depth++)
        for (enum AVPixelFormat format = 0; av_pix_fmt_desc_get(format); format++)
            if (is_plain_planar(format) && av_pix_fmt_desc_get(format)->comp[0].depth == depth)
                best = av_find_best_pix_fmt_of_2(best, format, source, has_alpha, NULL);
    return best;
}

AVFilterFormats *ff_unjag_format_list(UnjagFormatTest *test)
{
    AVFilterFormats *list = NULL;

    for (enum AVPixelFormat format = 0; av_pix_fmt_desc_get(format); format++)
        if (test(format) && ff_add_format(&list, format) < 0)
            return NULL;
    return list;
}

/* As swscale has it: untagged YUV is limited, untagged gray is full, and RGB is always full. */
static int is_limited(const AVFrame *frame, UnjagModel model)
{
    switch (frame->format) {
    case AV_PIX_FMT_YUVJ420P:
    case AV_PIX_FMT_YUVJ422P:
    case AV_PIX_FMT_YUVJ440P:
    case AV_PIX_FMT_YUVJ444P:
        return 0;
    default:
        return model == UNJAG_MODEL_YUV
                   ? frame->color_range != AVCOL_RANGE_JPEG
                   : model == UNJAG_MODEL_GRAY && frame->color_range == AVCOL_RANGE_MPEG;
    }
}

static UnjagMatrix matrix_of(const AVFrame *frame)
{
    switch (frame->colorspace) {
    case AVCOL_SPC_FCC:
    case AVCOL_SPC_BT470BG:
    case AVCOL_SPC_SMPTE170M:
        return UNJAG_MATRIX_BT601;
    case AVCOL_SPC_BT2020_NCL:
    case AVCOL_SPC_BT2020_CL:
        return UNJAG_MATRIX_BT2020;
    default:
        return UNJAG_MATRIX_BT709;
    }
}

static UnjagLight light_of(const AVFrame *frame)
{
    switch (frame->color_trc) {
    case AVCOL_TRC_LINEAR:
        return UNJAG_LIGHT_LINEAR;
    case AVCOL_TRC_SMPTE2084:
        return UNJAG_LIGHT_PQ;
    case AVCOL_TRC_ARIB_STD_B67:
        return UNJAG_LIGHT_HLG;
    default:
        return UNJAG_LIGHT_GAMMA;
    }
}

/* Untagged chroma lies in the centre, as for the scale filter. */
static int chroma_site_x(enum AVChromaLocation location)
{
    return -(location == AVCHROMA_LOC_LEFT || location == AVCHROMA_LOC_TOPLEFT ||
             location == AVCHROMA_LOC_BOTTOMLEFT);
}

static int chroma_site_y(enum AVChromaLocation location)
{
    return (location == AVCHROMA_LOC_BOTTOM || location == AVCHROMA_LOC_BOTTOMLEFT) -
           (location == AVCHROMA_LOC_TOP || location == AVCHROMA_LOC_TOPLEFT);
}

int ff_unjag_format(AVFilterContext *ctx, UnjagFormat *format, const AVFrame *frame)
{
    const AVPixFmtDescriptor *desc = av_pix_fmt_desc_get(frame->format);
    UnjagModel model;

    /* Negotiation rules this out, but only for the format that a stream starts in. */
    if (!ff_unjag_is_picture_format(frame->format)) {
        av_log(ctx, AV_LOG_ERROR,
               "The pixel format changed to %s, which needs converting: rebuild the graph.\n",
               desc ? desc->name : "none");
        return AVERROR(EINVAL);
    }
    model = desc->nb_components == 1            ? UNJAG_MODEL_GRAY
            : desc->flags & AV_PIX_FMT_FLAG_RGB ? UNJAG_MODEL_GBR
                                                : UNJAG_MODEL_YUV;
    *format = (UnjagFormat){
        .width = frame->width,
        .height = frame->height,
        .model = model,
        .depth = desc->comp[0].depth,
        .log2_chroma_w = desc->log2_chroma_w,
        .log2_chroma_h = desc->log2_chroma_h,
        .alpha = !(desc->flags & AV_PIX_FMT_FLAG_ALPHA) ? UNJAG_ALPHA_NONE
                 : UNJAG_IS_PREMULTIPLIED(frame)        ? UNJAG_ALPHA_PREMULTIPLIED
                                                        : UNJAG_ALPHA_STRAIGHT,
        .limited_range = is_limited(frame, model),
        .matrix = matrix_of(frame),
        .light = light_of(frame),
        .chroma_site_x = desc->log2_chroma_w ? chroma_site_x(frame->chroma_location) : 0,
        .chroma_site_y = desc->log2_chroma_h ? chroma_site_y(frame->chroma_location) : 0,
        .interleaved_chroma = has_interleaved_chroma(desc),
        .sample_shift = desc->comp[0].shift,
    };
    return 0;
}

UnjagPicture ff_unjag_picture(const AVFrame *frame)
{
    const int shares = has_interleaved_chroma(av_pix_fmt_desc_get(frame->format));
    UnjagPicture picture;

    for (int p = 0; p < 4; p++) {
        const int plane = shares && p == 2 ? 1 : p;

        picture.data[p] = frame->data[plane];
        picture.stride[p] = frame->linesize[plane];
    }
    return picture;
}

UnjagMask ff_unjag_mask(const AVFrame *frame)
{
    return (UnjagMask){
        .data = frame->data[0],
        .stride = frame->linesize[0],
        .depth = av_pix_fmt_desc_get(frame->format)->comp[0].depth,
        .limited_range = is_limited(frame, UNJAG_MODEL_GRAY),
    };
}

typedef struct ThreadData {
    UnjagJob *job;
    void *arg;
} ThreadData;

static int run_job(AVFilterContext *ctx, void *arg, int index, int count)
{
    const ThreadData *td = arg;

    td->job(td->arg, index);
    return 0;
}

static void execute(void *opaque, UnjagJob *job, void *arg, int count)
{
    ThreadData td = {job, arg};

    ff_filter_execute(opaque, run_job, &td, NULL, count);
}

static void *alloc_block(void *opaque, size_t size)
{
    return av_malloc(size);
}

static void free_block(void *opaque, void *block)
{
    av_free(block);
}

void ff_unjag_log(void *opaque, const char *message)
{
    av_log(opaque, AV_LOG_ERROR, "%s\n", message);
}

UnjagHost ff_unjag_host(AVFilterContext *ctx)
{
    /* Architectures reuse each other's bits, but the library knows only its own sets. */
    const int cpu = av_get_cpu_flags();
    const int threads =
        ctx->thread_type & AVFILTER_THREAD_SLICE ? ff_filter_get_nb_threads(ctx) : 1;
    const UnjagHost host = {
        .opaque = ctx,
        .execute = execute,
        .threads = av_clip(threads, 1, UNJAG_MAX_THREADS),
        .cpu_disable = (cpu & AV_CPU_FLAG_AVX2 ? 0 : UNJAG_CPU_AVX2 | UNJAG_CPU_AVX512) |
                       (cpu & AV_CPU_FLAG_AVX512 ? 0 : UNJAG_CPU_AVX512) |
                       (cpu & AV_CPU_FLAG_AVX512ICL ? 0 : UNJAG_CPU_VNNI) |
                       (cpu & AV_CPU_FLAG_NEON ? 0 : UNJAG_CPU_NEON),
        .alloc = alloc_block,
        .free = free_block,
        .log = ff_unjag_log,
    };

    av_log(ctx, AV_LOG_VERBOSE, "libunjag %s, instruction set: %s, threads: %d\n", unjag_version(),
           unjag_instruction_set(&host), host.threads);
    return host;
}

AVFrame *ff_unjag_get_output(AVFilterContext *ctx, const AVFrame *in, int width, int height)
{
    AVFilterLink *outlink = ctx->outputs[0];
    AVFrame *out;

    /* The next filter may supply the buffer, and can do so only for what the link was set up for.
     */
    if (in->format == outlink->format && width == outlink->w && height == outlink->h) {
        out = ff_get_video_buffer(outlink, width, height);
    } else if ((out = av_frame_alloc())) {
        out->format = in->format;
        out->width = width;
        out->height = height;
        if (av_frame_get_buffer(out, 0) < 0)
            av_frame_free(&out);
    }
    if (out && av_frame_copy_props(out, in) < 0)
        av_frame_free(&out);
    return out;
}
