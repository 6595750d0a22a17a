/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a renderer knows besides colour. Part of unjag.h, which is the header to include. */

#ifndef UNJAG_BUFFER_H
#define UNJAG_BUFFER_H

/* An integer stands for a fraction: 0 to 1 of its largest value or, where a buffer has a sign
 * (velocity, offsets, normals), -1 to 1 with zero at half its range, such as 128 or 32768. */
typedef enum UnjagSampleType {
    UNJAG_SAMPLE_INTEGER,
    UNJAG_SAMPLE_HALF,
    UNJAG_SAMPLE_FLOAT,
} UnjagSampleType;

/* Only ratios of distance matter, so neither the unit nor the clipping planes need be known. */
typedef enum UnjagDepthScale {
    UNJAG_DEPTH_LINEAR,   /* distance from the camera, of either sign */
    UNJAG_DEPTH_DEVICE,   /* a z-buffer: 0 at the near plane, 1 at the far one */
    UNJAG_DEPTH_REVERSED, /* a reversed z-buffer: 1 at the near plane, 0 at the far one */
} UnjagDepthScale;

typedef enum UnjagVelocityUnit {
    UNJAG_VELOCITY_PIXELS,
    UNJAG_VELOCITY_SCREEN, /* the picture is 1 wide and 1 high */
    UNJAG_VELOCITY_NDC,    /* the picture is 2 wide and 2 high */
} UnjagVelocityUnit;

/* All zero means pixels moved since the previous frame, rightward and downward. */
typedef struct UnjagVelocityScale {
    UnjagVelocityUnit unit;
    int backward; /* nonzero: vectors point to where the surface was in the previous frame */
    int y_up;     /* nonzero: positive y is upward */
    float gain;   /* multiplies the samples first; 0 means 1 */
} UnjagVelocityScale;

/* Normals are unit vectors, or zero where there is no surface. */
typedef enum UnjagNormalLayout {
    UNJAG_NORMAL_XYZ,
    UNJAG_NORMAL_XY,         /* in the camera's space; z is what makes it face the camera */
    UNJAG_NORMAL_OCTAHEDRAL, /* two channels, with positive z in the middle of their square */
} UnjagNormalLayout;

/* One to four channels, planar or interleaved, read in place. No value is an error: a depth that is
 * NaN is far away, and a velocity that is not finite is zero. */
typedef struct UnjagBuffer {
    const uint8_t *data[4]; /* each channel's first sample: x or red, y or green, blue, alpha */
    ptrdiff_t stride[4];    /* in bytes; may be negative */
    int step;               /* bytes from a pixel to the next; 0 means a sample's size */
    int width, height;
    UnjagSampleType type;
    int bits;    /* of an integer, 8 to 16; over 8, it is the low bits of two bytes */
    int swapped; /* nonzero: bytes are in the opposite order to this machine's */

    UnjagDepthScale depth_scale;       /* when the buffer is depth */
    UnjagVelocityScale velocity_scale; /* when it is velocity */

    /* When it is normals. SRAA needs them in the camera's space, with x to the right and y up. */
    UnjagNormalLayout normal_layout;
    int normal_z_away; /* nonzero: z points away from the camera, as in Direct3D, not toward it */

    int reserved[6];
} UnjagBuffer;

/* How a renderer moves its sample within the pixel from frame to frame. */
typedef enum UnjagJitter {
    UNJAG_JITTER_NONE,
    UNJAG_JITTER_MSAA2, /* the standard sample positions, one a frame */
    UNJAG_JITTER_MSAA4,
    UNJAG_JITTER_HALTON8, /* bases 2 and 3, from index 1 */
    UNJAG_JITTER_HALTON16,
} UnjagJitter;

/* Where that frame is sampled, in pixels to the right of and below each pixel's centre. */
int unjag_jitter_offset(UnjagJitter jitter, int64_t frame, float offset[2]);

#endif
