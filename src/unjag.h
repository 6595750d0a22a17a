/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* libunjag: anti-aliasing for recorded video.
 *
 * Fill in a method's parameters with its _defaults() function, change what you like, open a filter
 * for one picture format, and run it on any number of pictures. Opening allocates and running does
 * not. To change a parameter or the format, close the filter and open another.
 *
 * Functions that can fail return 0 or a negative errno: -EINVAL for a format or parameter outside
 * its documented range, -ENOMEM when memory runs out. Where there is a host, its log is told the
 * reason for -EINVAL. Opening checks everything before it allocates. The library has no threads and
 * no global state; one filter serves one caller at a time.
 *
 * Structs that may grow end in reserved space, which later releases fill without changing their
 * size. Zero it: a designated initializer and the _defaults() functions both do. */

#ifndef UNJAG_H
#define UNJAG_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define UNJAG_VERSION "0.1.0"

/* The same as numbers. For #if: UNJAG_VERSION_INT >= UNJAG_MAKE_VERSION(0, 1, 0). */
#define UNJAG_VERSION_MAJOR 0
#define UNJAG_VERSION_MINOR 1
#define UNJAG_VERSION_PATCH 0

#define UNJAG_MAKE_VERSION(major, minor, patch) ((major) << 16 | (minor) << 8 | (patch))
#define UNJAG_VERSION_INT                                                                          \
    UNJAG_MAKE_VERSION(UNJAG_VERSION_MAJOR, UNJAG_VERSION_MINOR, UNJAG_VERSION_PATCH)

/* The release that is running, which may be newer than UNJAG_VERSION. */
const char *unjag_version(void);

/* ---- Pictures ---- */

#define UNJAG_MAX_SIZE   16384    /* pixels a side */
#define UNJAG_MAX_PIXELS 80000000 /* in all: 8K has 33 million, and three times 4K each way 75 */

typedef enum UnjagModel {
    UNJAG_MODEL_GRAY, /* plane 0 */
    UNJAG_MODEL_YUV,  /* planes 0 to 2 are Y, Cb, Cr */
    UNJAG_MODEL_GBR,  /* planes 0 to 2 are green, blue, red */
} UnjagModel;

/* Alpha is plane 3 in every model. */
typedef enum UnjagAlpha {
    UNJAG_ALPHA_NONE,
    UNJAG_ALPHA_STRAIGHT,
    UNJAG_ALPHA_PREMULTIPLIED,
} UnjagAlpha;

typedef enum UnjagMatrix {
    UNJAG_MATRIX_BT709,
    UNJAG_MATRIX_BT601,
    UNJAG_MATRIX_BT2020,
} UnjagMatrix;

/* How sample values stand for light. */
typedef enum UnjagLight {
    UNJAG_LIGHT_AUTO,   /* in a format: UNJAG_LIGHT_GAMMA; in parameters: the format's */
    UNJAG_LIGHT_LINEAR, /* in proportion, so samples are blended as they are */
    UNJAG_LIGHT_GAMMA,  /* sRGB, BT.709 and their kin */
    UNJAG_LIGHT_HLG,
    UNJAG_LIGHT_PQ,
} UnjagLight;

typedef struct UnjagFormat {
    int width, height; /* 1 to UNJAG_MAX_SIZE, and within UNJAG_MAX_PIXELS */
    UnjagModel model;
    int depth;                        /* 8 to 16; over 8, a sample is a native-endian uint16_t */
    int log2_chroma_w, log2_chroma_h; /* 0 or 1, YUV only; odd sizes round up */
    UnjagAlpha alpha;
    int limited_range; /* nonzero: black is 16 and white 235 at 8 bits */
    UnjagMatrix matrix;
    UnjagLight light;

    /* Where subsampled chroma lies: -1 on the first of its two columns or rows of luma, 1 on the
     * second, and 0 between them. Only what changes a picture's size needs to know. */
    int chroma_site_x, chroma_site_y;

    /* Nonzero: each Cb sample is followed by its Cr, as in NV12 and P010, and a picture's planes 1
     * and 2 have the same data and stride. Needs a log2_chroma_w of 1. */
    int interleaved_chroma;

    /* Unused bits below a sample in its uint16_t: 6 in P010. */
    int sample_shift;

    int reserved[4];
} UnjagFormat;

/* Strides are in bytes and may be negative. Rows need no alignment beyond a sample's own, and the
 * library touches nothing before a row's first sample or after its last. */
typedef struct UnjagPicture {
    uint8_t *data[4];
    ptrdiff_t stride[4];
} UnjagPicture;

typedef struct UnjagRect {
    int x, y, width, height;
} UnjagRect;

/* A one-plane picture of the filter's size that says how much of the input to keep:
 * black filters a pixel, white leaves it alone. */
typedef struct UnjagMask {
    const uint8_t *data;
    ptrdiff_t stride;
    int depth;         /* 8 to 16, whatever the picture's */
    int limited_range; /* as in UnjagFormat */
} UnjagMask;

/* What may come with a picture. Members that are zero are absent. */
typedef struct UnjagSideInputs {
    const UnjagMask *mask;
    const struct UnjagBuffer *depth;
    const struct UnjagBuffer *id;       /* any values that differ between objects or materials */
    const struct UnjagBuffer *velocity; /* x and y */
    const struct UnjagBuffer *edges;    /* distances for DEAA, offsets for GBAA */
    const struct UnjagBuffer *normal;
    const void *reserved[2];
} UnjagSideInputs;

/* ---- The host ---- */

enum {
    UNJAG_CPU_AVX2 = 1 << 0,
    UNJAG_CPU_AVX512 = 1 << 1, /* F, BW, DQ and VL */
    UNJAG_CPU_NEON = 1 << 2,
    UNJAG_CPU_VNNI = 1 << 3, /* of AVX-512 */
};

#define UNJAG_MAX_THREADS 256

typedef void UnjagJob(void *arg, int index);

/* The host's callbacks and limits. All zero, or a null pointer in its place, means the calling
 * thread, the best instruction set and malloc(). No choice here changes a byte of output. */
typedef struct UnjagHost {
    void *opaque;

    /* Calls job(arg, i) for each i below count, which is at most `threads`, and returns when all
     * have. No job waits for another to start, so they may run in any order, or one after another.
     */
    void (*execute)(void *opaque, UnjagJob *job, void *arg, int count);
    int threads;

    /* UNJAG_CPU_ flags of the instruction sets not to use. */
    unsigned cpu_disable;

    /* Both or neither. */
    void *(*alloc)(void *opaque, size_t size);
    void (*free)(void *opaque, void *block);

    /* Optional. Told why a call fails with -EINVAL, in one sentence without a newline, on the
     * thread that made the call. */
    void (*log)(void *opaque, const char *message);

    const void *reserved[3];
} UnjagHost;

/* The instruction set of filters opened with this host: "avx512", "avx2", "neon" or "c". */
const char *unjag_instruction_set(const UnjagHost *host);

/* ---- What all anti-aliasing filters share ---- */

typedef enum UnjagView {
    UNJAG_VIEW_RESULT,
    UNJAG_VIEW_EDGES,   /* what the method took for edges */
    UNJAG_VIEW_WEIGHTS, /* how much each pixel takes from its neighbours */
    UNJAG_VIEW_MOTION,  /* taa only: red grows with motion to the right, green with motion down */
    UNJAG_VIEW_CONFIDENCE, /* taa only: white where the motion is sure */
} UnjagView;

/* What looks like aliasing to a single-frame method, and is not. */
enum {
    UNJAG_PROTECT_BORDERS = 1 << 0,  /* bars around the picture, and the corners of boxes */
    UNJAG_PROTECT_POINTS = 1 << 1,   /* lights of up to 2x2 pixels, and checkerboards */
    UNJAG_PROTECT_PATTERNS = 1 << 2, /* a picture with scanlines, a grille or dither is copied */
    UNJAG_PROTECT_SMOOTH = 1 << 3,   /* text and whole pictures that are smooth already */
    UNJAG_PROTECT_ALL = (1 << 4) - 1,
};

typedef struct UnjagCommon {
    /* Share of the method's change that is applied, 0 to 1. Lower keeps more of the original's
     * bite and of its jaggies; 0 copies the input. Default 1. */
    float strength;

    /* Contrast that an edge needs at white, as a fraction of the nominal range, 0 to 1. Most
     * presets lower it in the dark. Lower catches fainter edges, softens more texture and takes
     * longer. The default is the preset's. */
    float threshold;

    /* The light to blend in. The wrong one leaves edges roped. Default UNJAG_LIGHT_AUTO, except in
     * presets whose method blends samples as they are. */
    UnjagLight light;

    /* Default UNJAG_VIEW_RESULT. */
    UnjagView view;

    /* Rectangles to leave alone, such as a HUD's. They may overlap and overhang the picture, and
     * are copied when the filter opens. Default none. */
    const UnjagRect *spare;
    int nb_spare;

    /* UNJAG_PROTECT_ flags, for a UnjagFilter. Fewer smooth a little more, a little sooner. Default
     * all in dlaa, fxaa, mlaa and smaa, but none in the presets that follow a paper. */
    unsigned protect;

    int reserved[6];
} UnjagCommon;

/* A filter that needs one picture at a time. */
typedef struct UnjagFilter UnjagFilter;

/* Filters src into dst, which must not overlap it. side may be null. */
int unjag_filter(UnjagFilter *filter, const UnjagPicture *dst, const UnjagPicture *src,
                 const UnjagSideInputs *side);

/* Frees the filter, if there is one, and clears the pointer. */
void unjag_close(UnjagFilter **filter);

/* ---- Directionally Localized Anti-Aliasing (Andreev 2011) ---- */

typedef enum UnjagDlaaPreset {
    UNJAG_DLAA_DEFAULT,
    UNJAG_DLAA_ANDREEV,   /* the talk's shipped variant: a 5-pixel high-pass, of green */
    UNJAG_DLAA_SHORT,     /* the default without long edges */
    UNJAG_DLAA_REFERENCE, /* the talk's reference variant: a 3-pixel high-pass, of luma */
} UnjagDlaaPreset;

/* What edges are found in. Alpha counts in all. */
typedef enum UnjagDlaaEdges {
    UNJAG_DLAA_EDGES_COLOR,
    UNJAG_DLAA_EDGES_LUMA,
    UNJAG_DLAA_EDGES_GREEN, /* or luma, in a format that has no plane of green */
} UnjagDlaaEdges;

typedef struct UnjagDlaaParams {
    UnjagCommon common;
    UnjagDlaaPreset preset;

    /* How much of the short-edge blur to apply, 0 to 1. Lower keeps fine texture and small text
     * crisper and leaves steep jaggies. Default 1. */
    float short_edges;

    /* How much of the long-edge blend to apply, 0 to 1. Lower leaves the steps of nearly horizontal
     * and vertical edges; 0 also saves their time. Default 1. */
    float long_edges;

    UnjagDlaaEdges edges;

    int reserved[7];
} UnjagDlaaParams;

int unjag_dlaa_defaults(UnjagDlaaParams *params, UnjagDlaaPreset preset);
int unjag_dlaa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagDlaaParams *params);

/* ---- Fast approXimate Anti-Aliasing (Lottes 2011) ---- */

typedef enum UnjagFxaaPreset {
    UNJAG_FXAA_DEFAULT, /* the quality method, tuned */
    UNJAG_FXAA_CONSOLE, /* a blur along the edge, of up to nine pixels */
    UNJAG_FXAA_QUALITY, /* a search for the ends of the edge, and a sub-pixel term */
} UnjagFxaaPreset;

#define UNJAG_FXAA_MAX_SEARCH 32

typedef struct UnjagFxaaParams {
    UnjagCommon common;
    UnjagFxaaPreset preset;

    /* How much to soften details of one pixel, 0 to 1. Higher calms sparkle and blurs texture. The
     * default is the preset's. */
    float subpixel;

    /* How far to look for each end of an edge, 1 to UNJAG_FXAA_MAX_SEARCH pixels. Higher smooths
     * longer steps and takes longer. The console method ignores it. The default is the preset's. */
    int search;

    int reserved[8];
} UnjagFxaaParams;

int unjag_fxaa_defaults(UnjagFxaaParams *params, UnjagFxaaPreset preset);
int unjag_fxaa_open(UnjagFilter **filter, const UnjagHost *host, const UnjagFormat *format,
                    const UnjagFxaaParams *params);

#include "unjag_buffer.h"
#include "unjag_detect.h"
#include "unjag_morph.h"
#include "unjag_native.h"
#include "unjag_taa.h"

#ifdef __cplusplus
}
#endif

#endif
