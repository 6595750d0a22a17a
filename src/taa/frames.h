/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The unique frames that taa holds: the pictures that are not repeats, and so bring samples of
 * their own. */

#ifndef UNJAG_TAA_FRAMES_H
#define UNJAG_TAA_FRAMES_H

#include "motion/events.h"

#define UJ_MAX_FRAMES (2 * UNJAG_TAA_MAX_RADIUS + 1)

/* A picture shown more often than this is a still. It gets the spatial pass alone, or else its
 * result would depend on pictures any distance back. */
#define UJ_MAX_SHOWINGS 3

/* Directions in time. */
enum {
    UJ_BEFORE,
    UJ_AFTER
};

typedef struct UjFrame {
    int64_t number;       /* among all pictures */
    UnjagPicture input;   /* the host's, valid until the result is received */
    UnjagPicture spatial; /* after the spatial pass */
    UjPlane plane[3];     /* the same on the working scale; with feedback, later its result */
    int32_t *opacity;     /* each cell's alpha, or -1 where it varies; laid out as a field */
    UjPyramid pyramid;
    UjField field[2]; /* to the unique frames before and after */
    bool linked[2];   /* that field is valid: no cut or fade lies between */
    uint8_t *twin;    /* laid out as a field: the cell repeats, and keeps the change that it had */
    bool has_twins;   /* if not, that array is stale */
    bool still;       /* part of a run of more than UJ_MAX_SHOWINGS */
} UjFrame;

typedef struct UjFrames {
    UjHost *host;
    UnjagFormat format;
    int nb_planes; /* not counting alpha */
    UjMotion motion;
    UjEffort effort;
    UnjagFilter *spatial; /* null for none */

    UjFrame ring[UJ_MAX_FRAMES];
    int size;
    int64_t newest;

    /* Frames use these in turn. One needs its `spatial` only until its result is received, and the
     * coarse levels of its pyramid until the next has been sent. */
    UnjagPicture pictures[UNJAG_TAA_MAX_RADIUS + 1];
    int nb_pictures;
    UjPyramid coarse[2];

    UjEvents events;
    UjRepeat repeat;   /* of the last picture */
    int repeats;       /* pictures in a row, up to UJ_MAX_SHOWINGS */
    uint8_t *showings; /* the same for each cell */
    bool causal, jittered, has_velocity;

    UjField hints;
    bool hinted;
} UjFrames;

/* Returns 0 or a negative errno. The host must outlive the frames. */
int uj_frames_open(UjFrames *frames, UjHost *host, const UnjagFormat *format,
                   const UnjagTaaParams *params);
void uj_frames_close(UjFrames *frames);

/* See unjag_taa_hint(). */
void uj_frames_hint(UjFrames *frames, const UnjagVector *vector);

void uj_spatial_pass(const UjFrames *frames, const UnjagPicture *dst, const UnjagPicture *src);

/* Takes picture `number`, which may be the first of a sequence. Returns null for a repeat, whose
 * kind is left in `repeat`. Any other becomes the newest frame, filled in up to its spatial pass.
 */
UjFrame *uj_frames_push(UjFrames *frames, const UnjagPicture *src, int64_t number, bool first);

/* Fills the newest frame's planes and opacity. */
void uj_frames_import(UjFrames *frames);

/* Fills working rows, as far apart as plane p's, with `count` rows of a frame's input from row y
 * on. Those beyond the picture repeat its border. */
void uj_import_input(const UjFrames *frames, const UjFrame *frame, int16_t *dst, int p, int y,
                     int count);

/* Estimates the newest frame's field to the one before, and links the two if they match. */
void uj_frames_link(UjFrames *frames);

/* Links them by a field that is filled in already, and is only corrected. */
void uj_frames_link_given(UjFrames *frames);

/* Whether cell (c, row) of a frame, and what `field` moves onto it from another, have one alpha.
 * Straight colour means nothing under transparency, so no other cell may be merged. */
bool uj_has_even_alpha(const UjFrame *frame, const UjFrame *other, const UjField *field, int c,
                       int row);

/* Planes and fields of the frames' size. The fields all share one contrast and shift. Failure shows
 * in host->out_of_memory. */
void uj_frames_alloc_planes(const UjFrames *frames, UjPlane plane[3]);
UjField uj_frames_alloc_field(const UjFrames *frames);

/* `index` counts unique frames. */
UJ_INLINE UjFrame *uj_frame_at(UjFrames *frames, int64_t index)
{
    return &frames->ring[index % frames->size];
}

#endif
