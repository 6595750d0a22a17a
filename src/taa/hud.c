/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/hud.h"

#include <string.h>

/* A cell is textured from this much of the pyramid's noise on: a fine band of one code value. */
#define TEXTURED (UJ_CODE_VALUE * UJ_CODE_VALUE * 2 / 3)

/* A cell is worth a vote if its mean difference, squared, is at most this many times its noise. */
#define CALM 4

/* A word of small lettering reaches about so many cells to each side of one. */
#define WORD 3

/* Of a row of cells, with WORD that have no vote beyond each end. */
typedef struct Ballots {
    UjHudVotes *votes;
    UjHudBits *bits;
} Ballots;

typedef struct UjHudScratch {
    int16_t *input, *gbr[3];
    int16_t *calm; /* a value for each cell of a row */
    uint8_t
        *near[3]; /* for each block of three rows: whether it has a calm cell, or one beside it */
    UjSpans candidates;
    Ballots ring[3];
} UjHudScratch;

static void alloc_scratch(UjHudScratch *s, UjHost *host, const UjPlane *luma)
{
    const int blocks = uj_blocks(luma->width);

    s->input = uj_alloc_row(host, (int)luma->stride * (UJ_CELL + 4));
    s->calm = uj_alloc_row(host, blocks * UJ_CELLS_PER_BLOCK);
    s->candidates = uj_alloc_spans(host, luma->width);
    for (int i = 0; i < 3; i++) {
        s->near[i] = uj_alloc(host, blocks, 1);
        s->gbr[i] = uj_alloc_row(host, luma->width);
        s->ring[i] =
            (Ballots){uj_alloc(host, blocks * UJ_CELLS_PER_BLOCK + 2 * WORD, sizeof(UjHudVotes)),
                      uj_alloc(host, blocks, sizeof(UjHudBits))};
    }
}

void uj_hud_init(UjHud *hud, UjFrames *frames)
{
    UjHost *host = frames->host;
    const UjField *like = frames->ring->field;
    const UjPlane *luma = frames->ring->plane;

    *hud = (UjHud){.frames = frames,
                   .vote = uj_hud_kernel(host->isa),
                   .scratch = uj_alloc(host, host->threads, sizeof(*hud->scratch)),
                   .bits = uj_alloc(host, (size_t)like->height * UJ_CELL * uj_blocks(luma->width),
                                    sizeof(*hud->bits))};
    for (int t = 0; hud->scratch && t < host->threads; t++)
        alloc_scratch(&hud->scratch[t], host, luma);
}

/* Whether a fifth of the textured cells move. A picture that stands still is a scene itself. */
static bool has_moving_scene(const UjFrame *frame)
{
    const UjField f = frame->field[frame->linked[UJ_BEFORE] ? UJ_BEFORE : UJ_AFTER];
    const int16_t *noise = frame->pyramid.noise;
    int textured = 0, moving = 0;

    for (ptrdiff_t first = 0; first < f.height * f.stride; first += f.stride) {
        for (ptrdiff_t i = first; i < first + f.width; i++) {
            textured += noise[i] >= TEXTURED / 16;
            moving += (noise[i] >= TEXTURED / 16) & (abs(f.x[i]) + abs(f.y[i]) > UJ_AT_REST);
        }
    }
    return 5 * moving > textured;
}

/* A calm cell may hold something that stands still. */
static void find_calm(const UjHud *hud, const UjHudScratch *s, int row)
{
    const UjPlane *own = hud->frame->pyramid.level, *other = hud->other[0]->pyramid.level;
    const int blocks = uj_blocks(own->width);
    uint8_t *near = s->near[(row + 3) % 3];
    int16_t *restrict calm = s->calm;

    if (row < 0 || row >= hud->frame->field->height) {
        memset(near, 0, blocks);
        return;
    }

    const int16_t *noise = hud->frame->pyramid.noise + row * hud->frame->field->stride;

    hud->frames->motion.dsp.differ(calm, uj_plane_row(own, row * UJ_CELL),
                                   uj_plane_row(other, row * UJ_CELL), own->stride, own->width);
    for (int c = 0; c < blocks * UJ_CELLS_PER_BLOCK; c++) {
        const int mean = calm[c] >> 3;

        calm[c] = (int16_t)((noise[c] >= TEXTURED) & (mean * mean <= CALM * noise[c]));
    }
    for (int b = 0; b < blocks; b++) {
        int any = 0;

        for (int c = -1; c <= UJ_CELLS_PER_BLOCK; c++)
            any |= calm[b * UJ_CELLS_PER_BLOCK + c];
        near[b] = (uint8_t)any;
    }
}

/* The blocks that are near a calm cell in the three rows last looked at. */
static UjSpans list_candidates(const UjHudScratch *s, int blocks)
{
    UjSpans spans = {0, s->candidates.start, UJ_BLOCK, 0};

    for (int b = 0; b < blocks; b++) {
        spans.start[spans.count] = b * UJ_BLOCK;
        spans.count += s->near[0][b] | s->near[1][b] | s->near[2][b];
    }
    return spans;
}

static void vote_row(const UjHud *hud, const UjHudScratch *s, int row)
{
    const UjFrames *frames = hud->frames;
    const UjPlane *coarse = hud->frame->pyramid.level;
    const int y0 = row * UJ_CELL, blocks = uj_blocks(coarse->width);
    const UjHudStrip strip = {coarse->stride,
                              s->input + 2 * coarse->stride,
                              uj_plane_row(coarse, y0),
                              {uj_plane_row(hud->other[0]->pyramid.level, y0),
                               uj_plane_row(hud->other[1]->pyramid.level, y0)}};
    UjHudVotes *votes = s->ring[(row + 3) % 3].votes + WORD;
    UjHudBits *bits = s->ring[(row + 3) % 3].bits;
    const UjSpans spans = list_candidates(s, blocks);

    memset(votes, 0, sizeof(*votes) * blocks * UJ_CELLS_PER_BLOCK);
    memset(bits, 0, sizeof(*bits) * blocks);
    if (y0 < 0 || y0 >= coarse->height || !spans.count)
        return;
    UJ_FOR_SPANS (x, &spans, UJ_BLOCK)
        uj_prefetch_far(strip.other[1] + x, strip.stride, UJ_CELL);
    for (int y = 0; y < UJ_CELL + 4; y++)
        uj_import_luma(s->input + y * strip.stride, s->gbr, &frames->motion.rows, &frames->format,
                       &hud->frame->input, uj_clip(y0 + y - 2, 0, coarse->height - 1));
    UJ_FOR_SPANS (x, &spans, UJ_BLOCK)
        hud->vote(votes + x / UJ_CELL, bits + x / UJ_BLOCK, &strip, x);
}

/* A cell holds a letter at most. Whether it stands still goes by the nine cells around it, and what
 * it is by the whole word. */
static UjHudVotes pool(const Ballots ring[3], int c)
{
    UjHudVotes sum = {0};

    for (int r = 0; r < 3; r++) {
        const UjHudVotes *votes = ring[r].votes + WORD + c;

        for (int i = -1; i <= 1; i++) {
            sum.still += votes[i].still;
            sum.opaque += votes[i].opaque;
        }
        for (int i = -WORD; i <= WORD; i++) {
            sum.smooth += votes[i].smooth;
            sum.thin += votes[i].thin;
        }
    }
    return sum;
}

static void count_row(const UjHud *hud, const Ballots ring[3], int row)
{
    const int width = hud->frames->format.width, blocks = uj_blocks(width);

    for (int b = 0; b < blocks; b++) {
        const UjHudBits *bits = &ring[row % 3].bits[b];
        uint32_t any = 0, opaque = 0, lettering = 0;

        for (int y = 0; y < UJ_CELL; y++)
            any |= bits->mostly[y];
        for (int x = 0; any && x < UJ_BLOCK && b * UJ_BLOCK + x < width; x += UJ_CELL) {
            const UjHudVotes sum = pool(ring, (b * UJ_BLOCK + x) / UJ_CELL);
            const uint32_t cell = ((1u << uj_min(width - b * UJ_BLOCK - x, UJ_CELL)) - 1) << x;

            opaque |= sum.smooth > 0 && sum.opaque > 0 ? cell : 0;
            lettering |= sum.smooth > 0 && sum.still > 0 && sum.thin > 0 ? cell : 0;
        }
        for (int y = 0; y < UJ_CELL; y++)
            hud->bits[(row * UJ_CELL + y) * blocks + b] =
                (bits->exact[y] & opaque) | (bits->mostly[y] & lettering);
    }
}

static void find_band(void *arg, int thread, int row0, int row1)
{
    const UjHud *hud = arg;
    const UjHudScratch *s = &hud->scratch[thread];

    find_calm(hud, s, row0 - 2);
    find_calm(hud, s, row0 - 1);
    for (int row = row0 - 1; row <= row1; row++) {
        find_calm(hud, s, row + 1);
        vote_row(hud, s, row);
        if (row > row0)
            count_row(hud, s->ring, row - 1);
    }
}

void uj_hud_find(UjHud *hud, const UjFrame *frame, const UjFrame *first, const UjFrame *last)
{
    hud->frame = frame;
    hud->other[0] = first == frame ? last : first;
    hud->other[1] = last;
    hud->found = first != last && has_moving_scene(frame);
    if (hud->found)
        uj_run_bands(hud->frames->host, frame->field->height, 8, find_band, hud);
}

/* The samples under those pixels of the block at (x, y) whose bits are set. */
static void restore_block(const UnjagFormat *format, const UnjagPicture *dst,
                          const UnjagPicture *src, int x, int y, uint32_t bits)
{
    while (bits) {
        const int first = __builtin_ctz(bits),
                  end = first + __builtin_ctzll(~((uint64_t)bits >> first));

        for (int p = 0; p < 4; p++)
            uj_copy_columns(format, dst, src, p, y >> uj_shift_y(format, p), x + first, x + end);
        bits &= (uint32_t)(UINT64_MAX << end);
    }
}

void uj_hud_restore(const UjHud *hud, const UnjagPicture *dst, const UnjagPicture *src, int y0,
                    int y1)
{
    const UnjagFormat *format = &hud->frames->format;
    const int blocks = uj_blocks(format->width);

    for (int y = y0; hud->found && y < y1; y++) {
        const uint32_t *bits = hud->bits + y * blocks;
        uint32_t any = 0;

        for (int b = 0; b < blocks; b++)
            any |= bits[b];
        for (int b = 0; any && b < blocks; b++)
            if (bits[b])
                restore_block(format, dst, src, b * UJ_BLOCK, y, bits[b]);
    }
}
