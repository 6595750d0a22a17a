/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/still.h"

#include <string.h>

#define INTERVAL    4   /* pictures from one that counts to the next, at least */
#define MOVED_STEP  3   /* code values by which a probe has changed */
#define MOVED_SHARE 25  /* the scene has moved when one probe in this many has changed */
#define MAX_COUNTED 512 /* then all counts are halved, so that a HUD that comes later is found */

void uj_still_init(UjStill *still, UjHost *host, const UnjagFormat *format)
{
    const size_t words = uj_blocks(format->width), size = words * format->height;
    int16_t *counts = uj_alloc(host, 3 * size, UJ_BLOCK * sizeof(*counts));
    uint32_t *bits = uj_alloc(host, 4 * size, sizeof(*bits));

    *still = (UjStill){.format = *format};
    still->rows = uj_alloc(host, format->height, sizeof(*still->rows));
    if (host->out_of_memory)
        return;
    still->mask = bits + 2 * size;
    still->scratch = bits + 3 * size;
    for (int y = 0; y < format->height; y++, counts += 3 * words * UJ_BLOCK, bits += 2 * words)
        still->rows[y] = (UjStillRow){counts, counts + words * UJ_BLOCK,
                                      counts + 2 * words * UJ_BLOCK, bits, bits + words};
}

static void halve_counts(UjStill *still)
{
    for (const UjStillRow *row = still->rows; row < still->rows + still->format.height; row++) {
        for (int x = 0; x < uj_blocks(still->format.width) * UJ_BLOCK; x++) {
            row->lead[x] /= 2;
            row->edges[x] /= 2;
        }
    }
    still->counted /= 2;
}

bool uj_still_counts(UjStill *still, const UnjagPicture *picture)
{
    const UnjagFormat *format = &still->format;
    int probes[UJ_STILL_PROBES], changed = 0;

    still->skipped = uj_min(still->skipped + 1, INTERVAL);
    if (still->counted && still->skipped < INTERVAL)
        return false;
    for (int i = 0; i < UJ_STILL_PROBES; i++) {
        const int x = i * 633 % UJ_STILL_PROBES * format->width / UJ_STILL_PROBES;
        const int y = i * format->height / UJ_STILL_PROBES;

        probes[i] = uj_read(uj_picture_row(picture, 0, y), x, uj_storage(format, 0));
        changed += abs(probes[i] - still->probes[i]) >> (format->depth - 8) > MOVED_STEP;
    }
    if (still->counted && MOVED_SHARE * changed < UJ_STILL_PROBES)
        return false;
    memcpy(still->probes, probes, sizeof(probes));
    if (still->counted == MAX_COUNTED)
        halve_counts(still);
    still->counted++;
    still->skipped = 0;
    return true;
}

int uj_still_quorum(const UjStill *still)
{
    return uj_max(still->counted * 2 / 3, 2);
}

/* Spreads bits through runs of `open`, towards the high end or the low. */
UJ_INLINE uint32_t spread(uint32_t bits, uint32_t open, bool up)
{
    for (int step = 1; bits && step < UJ_BLOCK; step *= 2) {
        bits |= open & (up ? bits << step : bits >> step);
        open &= up ? open << step : open >> step;
    }
    return bits;
}

/* Adds the still pixels that have a sharp one to their left and to their right, with only still
 * ones between. */
static void fill_across(uint32_t *dst, const UjStillRow *row, int words)
{
    uint32_t from_left[UNJAG_MAX_SIZE / UJ_BLOCK] = {0}, bits = 0;

    for (int i = 0; i < words; i++)
        from_left[i] = bits =
            spread(row->sharp[i] | (bits >> 31 & row->still[i]), row->still[i], true);
    bits = 0;
    for (int i = words - 1; i >= 0; i--) {
        bits = spread(row->sharp[i] | (bits << 31 & row->still[i]), row->still[i], false);
        dst[i] |= bits & from_left[i];
    }
}

/* The same above and below, as all of `scratch`. */
static void fill_down(const UjStill *still, int words)
{
    const int height = still->format.height;
    uint32_t reach[UNJAG_MAX_SIZE / UJ_BLOCK] = {0};

    for (int y = 0; y < height; y++)
        for (int i = 0; i < words; i++)
            still->scratch[y * words + i] = reach[i] =
                (reach[i] & still->rows[y].still[i]) | still->rows[y].sharp[i];
    memset(reach, 0, sizeof(reach));
    for (int y = height - 1; y >= 0; y--)
        for (int i = 0; i < words; i++)
            still->scratch[y * words + i] &= reach[i] =
                (reach[i] & still->rows[y].still[i]) | still->rows[y].sharp[i];
}

/* A filter changes both sides of an edge, so the mask is a pixel wider than what it covers. */
static void grow_row(UjStill *still, int y, int words)
{
    const uint32_t *row = still->scratch + y * words;
    const uint32_t *above = y ? row - words : row;
    const uint32_t *below = y + 1 < still->format.height ? row + words : row;
    uint32_t left = 0, here = above[0] | row[0] | below[0];

    for (int i = 0; i < words; i++) {
        const uint32_t right = i + 1 < words ? above[i + 1] | row[i + 1] | below[i + 1] : 0;
        const int beyond = uj_max((i + 1) * UJ_BLOCK - still->format.width, 0);
        const uint32_t grown =
            (here | here << 1 | here >> 1 | left >> 31 | right << 31) & UINT32_MAX >> beyond;

        still->mask[y * words + i] = grown;
        if (grown)
            still->area += __builtin_popcount(grown);
        left = here;
        here = right;
    }
}

void uj_still_update(UjStill *still)
{
    const int words = uj_blocks(still->format.width);

    fill_down(still, words);
    for (int y = 0; y < still->format.height; y++)
        fill_across(still->scratch + y * words, &still->rows[y], words);
    still->area = 0;
    for (int y = 0; y < still->format.height; y++)
        grow_row(still, y, words);
}
