/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/contrast.h"

#include <math.h>
#include <string.h>

static void detect_c(uint32_t *bits, UjRows rows, const UjLayout *layout, int height,
                     UjThreshold threshold)
{
    UJ_ASSERT(threshold.floor >= 0 && threshold.slope <= UJ_ONE);
    for (int y = 0; y < height; y++, bits += uj_words(layout, 1)) {
        for (int b = 0; b < uj_blocks(layout->width); b++) {
            uint32_t word = 0;

            for (int i = 0; i < UJ_BLOCK; i++) {
                const UjRange range = uj_cross_range(rows + y, b * UJ_BLOCK + i);

                word |= (uint32_t)(range.high - range.low > uj_threshold_at(threshold, range.high))
                        << i;
            }
            bits[b] = word;
        }
    }
}

static void keep_dominant_c(UjWeights *found, UjRows rows, UjRows luma, int width)
{
    UJ_FOR_SPANS (x, &found->spans, 1) {
        const UjRange own = uj_cross_range(rows, x), other = uj_cross_range(luma, x);

        if (own.high - own.low <= 2 * (other.high - other.low))
            found->bits[x / UJ_BLOCK] &= ~(1u << x % UJ_BLOCK);
    }
    uj_list_spans(&found->spans, found->bits, width);
}

static void overlay_c(UjWeights *dst, const UjWeights *src, int width)
{
    UJ_ASSERT(dst->nb_taps >= src->nb_taps && dst->spans.width == src->spans.width);
    UJ_FOR_SPANS (x, &src->spans, 1)
        for (int t = 0; t < src->nb_taps; t++)
            if (uj_bit(src->bits, x) || !uj_span_is_set(dst->bits, x, dst->spans.width))
                dst->tap[t][x] = src->tap[t][x];
    uj_add_bits(dst->bits, src->bits, uj_blocks(width));
    uj_list_spans(&dst->spans, dst->bits, width);
}

void uj_contrast_dsp_init(UjContrastDsp *dsp, UjIsa isa)
{
    *dsp = (UjContrastDsp){detect_c, keep_dominant_c, overlay_c, uj_list_spans};
    UJ_VEC_CALL(uj_contrast_dsp_init, dsp, isa);
}

UjThreshold uj_threshold(float threshold, float relative)
{
    return (UjThreshold){(int)lrintf(threshold * (1 - relative) * UJ_WHITE),
                         (int)lrintf(threshold * relative * UJ_ONE)};
}

UjThreshold uj_colour_threshold(UjThreshold luma)
{
    return (UjThreshold){uj_threshold_at(luma, UJ_WHITE * 3 / 4), 0};
}

void uj_contrast_init(UjContrast *contrast, UjHost *host, const UjLayout *layout,
                      UjThreshold threshold, int nb_taps)
{
    *contrast = (UjContrast){.layout = *layout, .threshold = threshold};
    uj_contrast_dsp_init(&contrast->dsp, host->isa);
    contrast->scratch = uj_alloc(host, host->threads, sizeof(*contrast->scratch));
    for (int i = 0; i < host->threads && !host->out_of_memory; i++) {
        contrast->scratch[i].narrow = uj_alloc_window_bits(host, layout, 2);
        if (layout->nb_guides > 1)
            uj_weights_init(&contrast->scratch[i].other, host, layout, nb_taps);
    }
}

/* The row that makes an odd number even is in the layer, but may be stale. Its bits are not used.
 */
static int even_rows(const UjWindow *window)
{
    return window->height + (window->height & 1);
}

static void detect_widely(const UjContrast *contrast, const UjWindow *window, UjRows rows,
                          UjThreshold threshold, uint32_t *bits)
{
    const UjLayout *layout = &contrast->layout;
    const int words = uj_words(layout, 1), blocks = uj_blocks(layout->width);
    uint32_t *narrow = contrast->scratch[window->thread].narrow;

    contrast->dsp.detect(narrow, rows - 1, layout, even_rows(window) + 2, threshold);
    for (int y = 0; y < window->height; y++, bits += words, narrow += words) {
        memcpy(bits, narrow + words, blocks * sizeof(*bits));
        uj_add_neighbour_bits(bits, narrow + words, blocks);
        uj_add_bits(bits, narrow, blocks);
        uj_add_bits(bits, narrow + 2 * words, blocks);
    }
}

/* Sets the bits and spans. */
static void detect(const UjContrast *contrast, const UjWindow *window, int guide,
                   UjThreshold threshold, UjWeights *found)
{
    if (contrast->widens)
        detect_widely(contrast, window, window->guide[guide], threshold, found->bits);
    else
        contrast->dsp.detect(found->bits, window->guide[guide], &contrast->layout,
                             even_rows(window), threshold);
    contrast->dsp.list(&found->spans, found->bits, window->height * contrast->layout.stride);
}

void uj_weigh_guides(const UjContrast *contrast, const UjWindow *window, UjWeights *weights,
                     UjGuideFn *fn, void *context)
{
    const UjThreshold colour = uj_colour_threshold(contrast->threshold);
    const int width = window->height * contrast->layout.stride;
    UjWeights *other = &contrast->scratch[window->thread].other;

    if (window->luma_is_weighed) {
        memset(weights->bits, 0, uj_blocks(width) * sizeof(*weights->bits));
        weights->spans.count = 0;
    } else {
        detect(contrast, window, 0, contrast->threshold, weights);
        if (weights->spans.count)
            fn(context, window, 0, contrast->threshold, weights);
    }
    for (int g = 1; g < contrast->layout.nb_guides; g++) {
        detect(contrast, window, g, colour, other);
        if (!other->spans.count)
            continue;
        contrast->dsp.keep_dominant(other, window->guide[g], window->guide[0], width);
        if (other->spans.count) {
            fn(context, window, g, colour, other);
            contrast->dsp.overlay(weights, other, width);
        }
    }
}
