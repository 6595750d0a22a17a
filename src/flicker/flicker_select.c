/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flicker/flicker_select.h"

#include <string.h>

UjSelection uj_alloc_selection(UjHost *host, const UnjagFormat *format,
                               const UnjagFlickerParams *params)
{
    UjSelection selection = {.region = params->region,
                             .nb_spare = params->nb_spare,
                             .width = format->width,
                             .height = format->height};

    uj_row_dsp_init(&selection.rows, host->isa);
    if (!params->region.width && !params->region.height)
        selection.region = (UnjagRect){0, 0, format->width, format->height};
    selection.spare = uj_alloc(host, params->nb_spare, sizeof(*selection.spare));
    for (int i = 0; selection.spare && i < params->nb_spare; i++)
        selection.spare[i] = params->spare[i];
    return selection;
}

/* The bits of a block that starts at `start` whose pixels are left of x. */
static uint32_t left_of(int64_t x, int start)
{
    return x <= start ? 0 : x >= start + UJ_BLOCK ? UINT32_MAX : (1u << (x - start)) - 1;
}

static bool crosses(UnjagRect rect, int y)
{
    return y >= rect.y && y < (int64_t)rect.y + rect.height;
}

static uint32_t inside(UnjagRect rect, int start)
{
    return left_of((int64_t)rect.x + rect.width, start) & ~left_of(rect.x, start);
}

bool uj_selects_all(const UjSelection *selection)
{
    const UnjagRect region = selection->region;

    return !selection->nb_spare && !region.x && !region.y && region.width >= selection->width &&
           region.height >= selection->height;
}

void uj_select_row(uint32_t *bits, int16_t *scratch, const UjSelection *selection,
                   const UnjagMask *mask, int y)
{
    const int width = selection->width, blocks = uj_blocks(width);
    const UnjagRect region = selection->region;

    memset(bits, crosses(region, y) ? UINT8_MAX : 0, blocks * sizeof(*bits));
    bits[blocks - 1] &= left_of(width, (blocks - 1) * UJ_BLOCK);
    for (int b = 0; (region.x || region.width < width) && b < blocks; b++)
        bits[b] &= inside(region, b * UJ_BLOCK);
    for (int i = 0; i < selection->nb_spare; i++)
        for (int b = 0; crosses(selection->spare[i], y) && b < blocks; b++)
            bits[b] &= ~inside(selection->spare[i], b * UJ_BLOCK);
    if (!mask)
        return;

    const UjScaling scaling = uj_gray_scaling(mask->depth, mask->limited_range);

    selection->rows.import(scratch, mask->data + y * mask->stride, width, &scaling);
    for (int b = 0; b < blocks; b++) {
        uint32_t white = 0;

        for (int i = 0; i < UJ_BLOCK; i++)
            white |= (uint32_t)(scratch[b * UJ_BLOCK + i] > UJ_WHITE / 2) << i;
        bits[b] &= ~white;
    }
}

/* Whether a cell that starts at `start` is still within `size` pixels after moving, to half a
 * pixel. What comes from beyond the border is new, and not flicker. */
static int stays_inside(int start, int vector, int size)
{
    const int shift = (vector + UJ_SUBPEL / 2) >> UJ_SUBPEL_BITS;

    return (start + shift >= 0) & (uj_min(start + UJ_CELL, size) + shift <= size);
}

void uj_select_matched(uint32_t *bits, const UjField *field, const uint8_t *repeated, int row,
                       int width, int height)
{
    const ptrdiff_t first = row * field->stride;
    const int16_t *vx = field->x + first, *vy = field->y + first;
    const int16_t *confidence = field->confidence + first;
    const int cells = field->width;
    uint8_t matched[UNJAG_MAX_SIZE / UJ_CELL + UJ_BLOCK / UJ_CELL]; /* each cell's bits */

    for (int c = 0; c < cells; c++)
        matched[c] = (uint8_t) - ((confidence[c] != 0) & stays_inside(c * UJ_CELL, vx[c], width) &
                                  stays_inside(row * UJ_CELL, vy[c], height));
    for (int c = 0; repeated && c < cells; c++)
        matched[c] = repeated[first + c] ? 0 : matched[c];
    memset(matched + cells, 0, UJ_BLOCK / UJ_CELL);
    for (ptrdiff_t b = 0; b < uj_blocks(width); b++) {
        const uint8_t *m = matched + b * (UJ_BLOCK / UJ_CELL);

        bits[b] = m[0] | m[1] << 8 | m[2] << 16 | (uint32_t)m[3] << 24;
    }
}

int uj_count_bits(const uint32_t *bits, int width)
{
    int count = 0;

    for (int b = 0; b < uj_blocks(width); b++)
        count += bits[b] == UINT32_MAX ? UJ_BLOCK : __builtin_popcount(bits[b]);
    return count;
}
