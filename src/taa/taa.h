/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the parts of taa share: taa.c opens it, taa_window.c keeps the pictures and their motion,
 * taa_resolve.c draws a result, and engine.c brings in what a renderer knows. */

#ifndef UNJAG_TAA_TAA_H
#define UNJAG_TAA_TAA_H

#include "core/buffer.h"
#include "core/spare.h"
#include "motion/motion.h"
#include "taa/taa_dsp.h"

#define UJ_MAX_KEYS (2 * UNJAG_TAA_MAX_RADIUS + 1)
#define UJ_QUEUE    (UNJAG_TAA_MAX_DELAY + 1)

enum {
    UJ_BEFORE,
    UJ_AFTER
};

/* A picture that is not a repeat, and so brings samples of its own. */
typedef struct UjKey {
    int64_t number;      /* among all pictures */
    UnjagPicture smooth; /* after the spatial pass */
    UjPlane plane[3];    /* the same on the working scale, or the history */
    int32_t *opacity;    /* each cell's alpha, or -1 where it varies; laid out as a field */
    UjPyramid pyramid;
    UjField field[2]; /* to the keys before and after */
    bool linked[2];   /* no cut lies between */
    bool still;       /* part of a long run of repeats */
} UjKey;

/* A picture that waits for its result. */
typedef struct UjPending {
    UnjagPicture src;
    UnjagMask mask;
    int64_t key;
    bool repeat;
} UjPending;

typedef struct UjNeighbour {
    const UjKey *key;
    const UjField *field; /* from the key in hand */
    int weight;           /* where it matches fully */
} UjNeighbour;

/* Strips are UJ_CELL rows, as far apart as a luma plane's. */
typedef struct UjTaaScratch {
    int16_t *warped[UJ_MAX_NEIGHBOURS], *change, *taken; /* strips */
    int16_t *trust[UJ_MAX_NEIGHBOURS][2];                /* for the luma cells under a strip */
    int16_t *chroma[UJ_MAX_NEIGHBOURS][3];               /* x, y and trust for a strip's own */
    int16_t *colour[3];
    UjSpans spans;
} UjTaaScratch;

struct UnjagTaa {
    UjHost host;
    UnjagFormat format;
    UnjagTaaParams params;
    UjTaaDsp dsp;
    UjMotion motion;
    UjSpare spare;
    UnjagFilter *spatial;
    struct UjEngine *engine; /* with jitter or velocity */
    int planes;              /* not counting alpha */
    UjTaaScratch *scratch;   /* for each thread */

    UjKey keys[UJ_MAX_KEYS]; /* a ring */
    int nb_keys;
    int64_t newest; /* key */
    UjPending queue[UJ_QUEUE];
    int64_t sent, received;
    bool ended;

    /* Lent to keys in turn: a key needs its `smooth` until it is received, and the coarse levels of
     * its pyramid until the next has been sent. */
    UnjagPicture smooth[UNJAG_TAA_MAX_RADIUS + 1];
    int nb_smooth;
    UjPyramid coarse[2];

    UjPyramid repeated; /* the finest level of the last picture's, if that was a repeat */
    UjChange changes[UJ_REPEAT_MEMORY];
    int run; /* repeats in a row */
    UjField hints;
    bool hinted;

    /* The result in hand. */
    const UjKey *centre;
    UjNeighbour neighbours[UJ_MAX_NEIGHBOURS];
    int nb_neighbours, own_weight;
    UjField chains[UJ_MAX_NEIGHBOURS];
    UjPlane history[3]; /* written if there is feedback */
    int age;            /* keys that the history holds */
};

UJ_INLINE bool uj_taa_has_feedback(const UnjagTaaParams *params)
{
    return !params->radius && params->jitter != UNJAG_JITTER_MSAA2;
}

/* Draws the result in hand for a picture, whose spatial pass is `smooth`, which may be dst. */
void uj_taa_resolve(UnjagTaa *taa, const UnjagPicture *dst, const UjPending *pending,
                    const UnjagPicture *smooth);

/* Failure shows in host.out_of_memory. */
void uj_engine_init(UnjagTaa *taa);

/* For the newest key: reads its side inputs and fills its field from them; or else takes the field
 * that was estimated in their place. */
void uj_engine_read(UnjagTaa *taa, const UjKey *key, const UnjagSideInputs *side);
void uj_engine_adopt(UnjagTaa *taa, const UjKey *key);

/* Filters the key's `smooth` if it is of the phase that gives four samples. */
void uj_engine_quincunx(const UnjagTaa *taa, const UjKey *key);

/* Moves the history onto a row of plane p's cells, and turns the blend's trust in those, of which
 * only zeros count, into a strip. */
void uj_engine_warp(const UnjagTaa *taa, int thread, UjBlend *blend, int p, int row);

#endif
