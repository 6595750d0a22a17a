/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The pictures that taa holds, and the motion between them.
 *
 * Only keys, the pictures that are not repeats, enter the window. A repeat gets its key's change on
 * top of its own spatial pass, so it stays a repeat and loses nothing if it was not quite one. */

#include <errno.h>
#include <string.h>

#include "taa/taa.h"

/* A picture shown more often than this is a still. It gets the spatial pass alone, or else its
 * result would depend on pictures any distance back. */
#define MAX_SHOWINGS 3

/* From a repeat to its key, to that key's farthest neighbour, over the pictures that made this one
 * a key, and to the changes that those were judged by. */
_Static_assert(2 * (MAX_SHOWINGS - 1) + UNJAG_TAA_MAX_DELAY + UJ_REPEAT_MEMORY + 1 <=
                   UNJAG_TAA_OVERLAP,
               "a result depends on pictures beyond the overlap");

#define FALLOFF 0.68f /* of the weight, from each key to the next farther */

#define SWAP(type, a, b)                                                                           \
    do {                                                                                           \
        const type kept_ = (a);                                                                    \
        (a) = (b);                                                                                 \
        (b) = kept_;                                                                               \
    } while (0)

static UjKey *key_at(UnjagTaa *taa, int64_t index)
{
    return &taa->keys[index % taa->nb_keys];
}

static void run_spatial(UnjagTaa *taa, const UnjagPicture *dst, const UnjagPicture *src)
{
    if (taa->spatial)
        unjag_filter(taa->spatial, dst, src, NULL);
    else
        uj_copy_rows(&taa->format, dst, src, 0, taa->format.height);
}

static bool same_pictures(const UnjagFormat *format, const UnjagPicture *a, const UnjagPicture *b)
{
    for (int p = 0; p < 4; p++)
        for (int y = 0; uj_has_plane(format, p) && y < uj_plane_height(format, p); y++)
            if (memcmp(uj_picture_row(a, p, y), uj_picture_row(b, p, y),
                       uj_plane_width(format, p) * uj_sample_size(format->depth)) != 0)
                return false;
    return true;
}

typedef struct Import {
    const UnjagTaa *taa;
    const UjKey *key;
} Import;

static void find_opacity(const UnjagFormat *format, const UjKey *key, int row)
{
    const int size = (int)uj_sample_size(format->depth), y0 = row * UJ_CELL;
    const int rows = uj_min(UJ_CELL, format->height - y0);
    const ptrdiff_t stride = key->smooth.stride[UJ_ALPHA];

    for (int x = 0; x < format->width; x += UJ_CELL) {
        const uint8_t *cell = uj_picture_row(&key->smooth, UJ_ALPHA, y0) + x * size;
        const size_t bytes = (size_t)uj_min(UJ_CELL, format->width - x) * size;
        bool even = !memcmp(cell, cell + size, bytes - size);

        for (int y = 1; even && y < rows; y++)
            even = !memcmp(cell, cell + y * stride, bytes);
        key->opacity[row * key->field->stride + x / UJ_CELL] =
            even ? uj_get_sample(cell, 0, format->depth) : -1;
    }
}

static void import_band(void *arg, int thread, int y0, int y1)
{
    const Import *import = arg;
    const UnjagFormat *format = &import->taa->format;
    const UjKey *key = import->key;

    (void)thread;
    for (int p = 0; p < import->taa->planes; p++)
        uj_plane_import(&key->plane[p], &import->taa->motion.rows, format, &key->smooth, p,
                        y0 >> uj_shift_y(format, p), uj_ceil_shift(y1, uj_shift_y(format, p)));
    for (int row = y0 / UJ_CELL; key->opacity && row < uj_cells(y1); row++)
        find_opacity(format, key, row);
}

void unjag_taa_hint(UnjagTaa *taa, const UnjagVector *vector)
{
    const UjField *hints = &taa->hints;
    const UnjagRect r = vector->block;
    const float x = vector->x * UJ_SUBPEL, y = vector->y * UJ_SUBPEL;
    const int64_t right = (int64_t)r.x + r.width, bottom = (int64_t)r.y + r.height;

    if (!(fabsf(x) <= UJ_MAX_VECTOR && fabsf(y) <= UJ_MAX_VECTOR))
        return;
    if (!taa->hinted)
        memset(hints->confidence, 0, hints->stride * hints->height * sizeof(*hints->confidence));
    taa->hinted = true;
    for (int row = uj_max(r.y, 0) / UJ_CELL; row < hints->height && row * UJ_CELL < bottom; row++) {
        for (int c = uj_max(r.x, 0) / UJ_CELL; c < hints->width && c * UJ_CELL < right; c++) {
            hints->x[row * hints->stride + c] = (int16_t)x;
            hints->y[row * hints->stride + c] = (int16_t)y;
            hints->confidence[row * hints->stride + c] = UJ_ONE;
        }
    }
}

static bool matches_across(const UjField *field)
{
    return !uj_is_cut(field) && !uj_is_fade(field);
}

static void link_keys(UnjagTaa *taa, UjKey *before, UjKey *key)
{
    const UjEffort effort =
        taa->params.preset == UNJAG_TAA_BEST ? UJ_EFFORT_HIGH : UJ_EFFORT_NORMAL;

    /* A renderer's velocity does not tell of a cut, so it is checked against the pictures too. */
    if (taa->params.velocity)
        uj_motion_check(&taa->motion, &key->field[UJ_BEFORE], &key->pyramid, &before->pyramid);
    else
        uj_motion_estimate(&taa->motion, &key->field[UJ_BEFORE], &key->pyramid, &before->pyramid,
                           taa->hinted ? &taa->hints : NULL, effort);
    if (taa->engine && !taa->params.velocity)
        uj_engine_adopt(taa, key);
    key->linked[UJ_BEFORE] = matches_across(&key->field[UJ_BEFORE]);
    before->linked[UJ_AFTER] = key->linked[UJ_BEFORE] && taa->params.radius;
    if (before->linked[UJ_AFTER])
        uj_motion_reverse(&taa->motion, &before->field[UJ_AFTER], &key->field[UJ_BEFORE],
                          &before->pyramid, &key->pyramid, effort);
}

typedef struct Arrival {
    UnjagTaa *taa;
    UjKey *before, *key;
    const UnjagSideInputs *side;
} Arrival;

static void take_in(void *arg)
{
    const Arrival *a = arg;
    UnjagTaa *taa = a->taa;

    uj_run_bands(&taa->host, taa->format.height, 4 * UJ_CELL, import_band, &(Import){taa, a->key});
    if (taa->params.velocity)
        uj_engine_read(taa, a->key, a->side);
    if (!taa->ended && !a->key->still)
        link_keys(taa, a->before, a->key);
}

/* The next key's pyramid is already built. */
static void add_key(UnjagTaa *taa, const UnjagPicture *src, const UnjagSideInputs *side)
{
    UjKey *before = key_at(taa, taa->newest), *key = key_at(taa, ++taa->newest);

    key->number = taa->sent;
    key->linked[UJ_BEFORE] = key->linked[UJ_AFTER] = false;
    key->still = taa->run > 0;
    before->still |= key->still;
    for (int p = 0; uj_taa_has_feedback(&taa->params) && p < taa->planes; p++)
        SWAP(UjPlane, before->plane[p], taa->history[p]);

    run_spatial(taa, &key->smooth, src);
    if (taa->params.quincunx)
        uj_engine_quincunx(taa, key);
    uj_with_pool(&taa->host, take_in, &(Arrival){taa, before, key, side});
    taa->age = key->linked[UJ_BEFORE] ? uj_min(taa->age + 1, INT16_MAX) : 0;
}

static UjKey *furnish_key(UnjagTaa *taa, int64_t index)
{
    UjKey *key = key_at(taa, index);

    key->smooth = taa->smooth[index % taa->nb_smooth];
    for (int l = 1; l < taa->motion.levels; l++)
        key->pyramid.level[l] = taa->coarse[index & 1].level[l];
    return key;
}

/* Builds the picture's pyramid, where the next key's goes unless it is a repeat. */
static bool is_repeat(UnjagTaa *taa, const UnjagPicture *src)
{
    const UjKey *last = key_at(taa, taa->newest);
    UjKey *next = furnish_key(taa, taa->newest + 1);
    const UjPyramid *previous = last->number == taa->sent - 1 ? &last->pyramid : &taa->repeated;

    uj_pyramid_build(&taa->motion, &next->pyramid, src);
    if (taa->ended || taa->params.jitter) {
        memset(taa->changes, 0, sizeof(taa->changes));
        taa->run = 0;
        return false;
    }

    const UjChange change = uj_motion_change(&taa->motion, &next->pyramid, previous);
    bool repeat =
        uj_is_repeat(change, taa->changes) &&
        (change.peak == 0 || uj_is_at_rest(&taa->motion, next->field, &next->pyramid, previous));

    taa->run = repeat ? uj_min(taa->run + 1, MAX_SHOWINGS) : 0;

    /* A causal filter has shown its result before it can know of a still, so it holds that. */
    if (taa->run == MAX_SHOWINGS && !taa->params.radius) {
        run_spatial(taa, &next->smooth, src);
        repeat = same_pictures(&taa->format, &next->smooth, &last->smooth);
    } else if (taa->run == MAX_SHOWINGS) {
        repeat = false;
    }
    if (repeat)
        SWAP(UjPlane, next->pyramid.level[0], taa->repeated.level[0]);
    return repeat;
}

static bool sides_are_valid(const UnjagTaa *taa, const UnjagSideInputs *side)
{
    const int width = taa->format.width, height = taa->format.height;

    return uj_mask_is_valid(side->mask) &&
           (!taa->params.velocity || uj_buffer_fits(side->velocity, width, height, 2)) &&
           (!taa->params.depth || uj_buffer_fits(side->depth, width, height, 1));
}

int unjag_taa_send(UnjagTaa *taa, const UnjagPicture *src, const UnjagSideInputs *side)
{
    static const UnjagSideInputs none;

    side = side ? side : &none;
    if (!taa || (src && !(uj_picture_is_valid(&taa->format, src) && sides_are_valid(taa, side))))
        return -EINVAL;
    if (src && unjag_taa_ready(taa))
        return -EAGAIN;

    if (src) {
        const bool repeat = is_repeat(taa, src);

        if (!repeat)
            add_key(taa, src, side);
        taa->queue[taa->sent++ % UJ_QUEUE] =
            (UjPending){*src, side->mask ? *side->mask : (UnjagMask){0}, taa->newest, repeat};
    }
    taa->ended = !src;
    taa->hinted = false;
    return 0;
}

int unjag_taa_ready(const UnjagTaa *taa)
{
    if (!taa || taa->received == taa->sent)
        return 0;

    const UjPending *pending = &taa->queue[taa->received % UJ_QUEUE];

    return taa->ended || pending->repeat || taa->newest - pending->key >= taa->params.radius ||
           taa->sent - taa->received > UNJAG_TAA_MAX_DELAY;
}

/* As a share of a full window. A young history gets no more than the keys in it are worth. */
static int weight_at(const UnjagTaa *taa, int distance)
{
    const float most = uj_taa_has_feedback(&taa->params) ? taa->params.feedback : 0.5f;
    const float history = fminf(most, (float)taa->age / (float)(taa->age + 1));
    float weight = 1, wanted = 1, sum = 1;

    if (!taa->params.radius)
        return (int)((distance ? history : 1 - history) * UJ_FULL_WEIGHT);
    for (int d = 1; d <= taa->params.radius; d++) {
        weight *= FALLOFF;
        sum += 2 * weight;
        wanted = d == distance ? weight : wanted;
    }
    return (int)(wanted / sum * UJ_FULL_WEIGHT);
}

static void find_neighbours(UnjagTaa *taa, int64_t index)
{
    const UjKey *centre = taa->centre = key_at(taa, index);
    const int radius = taa->params.radius;
    UjField *chain = taa->chains;

    taa->nb_neighbours = 0;
    taa->own_weight = weight_at(taa, 0);
    for (int side = UJ_BEFORE; !centre->still && side <= UJ_AFTER; side++) {
        const UjKey *last = centre;
        const UjField *field = &centre->field[side];

        for (int distance = 1; distance <= uj_max(radius, 1) && last->linked[side]; distance++) {
            const UjKey *key = key_at(taa, side == UJ_AFTER ? index + distance : index - distance);

            if (radius && llabs(key->number - centre->number) > UNJAG_TAA_MAX_DELAY)
                break;
            if (distance > 1) {
                uj_motion_chain(&taa->motion, chain, field, &last->field[side], &centre->pyramid,
                                &key->pyramid);
                field = chain++;
            }
            taa->neighbours[taa->nb_neighbours++] =
                (UjNeighbour){key, field, weight_at(taa, distance)};
            last = key;
        }
    }
}

typedef struct Departure {
    UnjagTaa *taa;
    const UnjagPicture *dst;
    const UjPending *pending;
} Departure;

static void give_out(void *arg)
{
    const Departure *d = arg;

    if (!d->pending->repeat)
        find_neighbours(d->taa, d->pending->key);
    uj_taa_resolve(d->taa, d->dst, d->pending,
                   d->pending->repeat ? d->dst : &d->taa->centre->smooth);
}

int unjag_taa_receive(UnjagTaa *taa, const UnjagPicture *dst)
{
    if (!taa || !uj_picture_is_valid(&taa->format, dst))
        return -EINVAL;
    if (!unjag_taa_ready(taa))
        return -EAGAIN;

    const UjPending *pending = &taa->queue[taa->received++ % UJ_QUEUE];

    if (pending->repeat)
        run_spatial(taa, dst, &pending->src);
    uj_with_pool(&taa->host, give_out, &(Departure){taa, dst, pending});
    return 0;
}

float unjag_taa_motion(const UnjagTaa *taa, int x, int y, UnjagVector *vector)
{
    *vector = (UnjagVector){.block = {x & -UJ_CELL, y & -UJ_CELL, UJ_CELL, UJ_CELL}};
    if (!taa->centre || x < 0 || y < 0 || x >= taa->format.width || y >= taa->format.height)
        return 0;
    if (taa->queue[(taa->received - 1) % UJ_QUEUE].repeat)
        return 1;
    if (!taa->centre->linked[UJ_BEFORE])
        return 0;

    const UjField *field = &taa->centre->field[UJ_BEFORE];
    const ptrdiff_t i = y / UJ_CELL * field->stride + x / UJ_CELL;

    vector->x = (float)field->x[i] / UJ_SUBPEL;
    vector->y = (float)field->y[i] / UJ_SUBPEL;
    return (float)field->confidence[i] / UJ_ONE;
}
