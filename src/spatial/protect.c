/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/protect.h"

static bool are_alike(int range, int contrast)
{
    return UJ_ALIKE_FACTOR * range + UJ_ALIKE_FLOOR < contrast;
}

/* Of the pixel at (dx, dy) and its three turns by right angles. */
static UjRange turns_range(UjRows g, int x, int dx, int dy)
{
    const int a = g[dy][x + dx], b = g[dx][x - dy], c = g[-dy][x - dx], d = g[-dx][x + dy];

    return (UjRange){uj_min(uj_min(a, b), uj_min(c, d)), uj_max(uj_max(a, b), uj_max(c, d))};
}

/* A lone pixel, or a cell of a checkerboard. */
static bool is_dot(UjRows g, int x, int contrast)
{
    const UjRange sides = turns_range(g, x, 1, 0), corners = turns_range(g, x, 1, 1);

    return are_alike(uj_max(sides.high - sides.low, corners.high - corners.low), contrast);
}

/* The contrast lies within 3x3 pixels, as the 16 around those are alike. */
static bool is_enclosed(UjRows g, int x, int contrast)
{
    int low = UJ_MAX, high = 0;

    for (int dy = -1; dy <= 2; dy++) {
        const UjRange range = turns_range(g, x, 2, dy);

        low = uj_min(low, range.low);
        high = uj_max(high, range.high);
    }
    return are_alike(high - low, contrast);
}

/* Both of the pixel's edges run on straight for two more pixels. On a stair, one has ended. */
static bool is_square_corner(UjRows g, int x)
{
    const int own = g[0][x];
    const int dx = abs(g[0][x + 1] - own) > abs(g[0][x - 1] - own) ? 1 : -1;
    const int dy = abs(g[1][x] - own) > abs(g[-1][x] - own) ? 1 : -1;
    const int inside = uj_max(abs(g[0][x - 2 * dx] - own), abs(g[-2 * dy][x] - own));
    const int beside = uj_min(abs(g[0][x + dx] - own), abs(g[dy][x] - own));
    const int further = uj_min(abs(g[dy][x - 2 * dx] - own), abs(g[-2 * dy][x + dx] - own));

    return UJ_CORNER_FACTOR * uj_min(inside, 1023) + UJ_ALIKE_FLOOR < uj_min(beside, further);
}

static int contrast_at(UjRows g, int x)
{
    const UjRange range = uj_cross_range(g, x);

    return range.high - range.low;
}

static int share_beside_text(UjRows g, int x)
{
    int count = 0;

    for (int dy = -UJ_TEXT_RADIUS_Y; dy <= UJ_TEXT_RADIUS_Y; dy++)
        for (int i = x - UJ_TEXT_RADIUS_X; i <= x + UJ_TEXT_RADIUS_X; i++)
            count += contrast_at(g + dy, i) > UJ_TEXT_CONTRAST &&
                     uj_ramp_depth(g + dy, i) > UJ_TEXT_RAMP;
    return uj_clip((UJ_TEXT_COUNT - count) * (1 << (15 - UJ_TEXT_FADE_BITS)), UJ_TEXT_SHARE,
                   UJ_ONE);
}

static void protect_c(const UjWeights *weights, UjRows g, unsigned protect,
                      const UjTextScratch *scratch)
{
    (void)scratch;
    UJ_FOR_SPANS (x, &weights->spans, 1) {
        const int contrast = contrast_at(g, x);
        int share = UJ_ONE;

        if ((protect & UNJAG_PROTECT_POINTS &&
             (is_dot(g, x, contrast) || is_enclosed(g, x, contrast))) ||
            (protect & UNJAG_PROTECT_BORDERS && is_square_corner(g, x)))
            share = 0;
        else if (protect & UNJAG_PROTECT_SMOOTH && contrast > UJ_TEXT_CONTRAST * 3 / 4)
            share = share_beside_text(g, x);
        for (int t = 0; share < UJ_ONE && t < weights->nb_taps; t++)
            weights->tap[t][x] = (int16_t)uj_scale(weights->tap[t][x], share);
    }
}

void uj_protect_dsp_init(UjProtectDsp *dsp, UjIsa isa)
{
    *dsp = (UjProtectDsp){protect_c};
    UJ_VEC_CALL(uj_protect_dsp_init, dsp, isa);
}

void uj_protect_init(UjProtect *protect, UjHost *host, const UjLayout *layout, unsigned flags)
{
    const int extra = 2 * UJ_TEXT_RADIUS_Y;

    *protect = (UjProtect){
        .flags = flags & (UNJAG_PROTECT_POINTS | UNJAG_PROTECT_BORDERS | UNJAG_PROTECT_SMOOTH),
        .nb_guides = layout->nb_guides};
    uj_protect_dsp_init(&protect->dsp, host->isa);
    protect->scratch = uj_alloc(host, host->threads, sizeof(*protect->scratch));
    for (int i = 0; flags & UNJAG_PROTECT_SMOOTH && i < host->threads && !host->out_of_memory; i++)
        protect->scratch[i] =
            (UjTextScratch){uj_alloc_narrow_spans(host, layout->stride, layout->strip),
                            uj_alloc_window_bits(host, layout, extra),
                            uj_alloc_narrow_spans(host, layout->stride, layout->strip + extra),
                            uj_alloc_window(host, layout, extra)};
}

/* Text is looked for in luma alone. */
void uj_protect(const UjProtect *protect, const UjWindow *window, const UjWeights *weights)
{
    for (int g = window->luma_is_weighed; g < protect->nb_guides && weights->spans.count; g++) {
        const unsigned flags = protect->flags & ~(g ? UNJAG_PROTECT_SMOOTH : 0u);

        if (flags)
            protect->dsp.protect(weights, window->guide[g], flags,
                                 &protect->scratch[window->thread]);
    }
}
