/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/contrast.h"

#include <math.h>
#include <string.h>

static void detect_c(UjWeights *found, UjRows rows, int width, UjThreshold threshold)
{
    UJ_ASSERT(threshold.floor >= 0 && threshold.slope <= UJ_ONE);
    for (int b = 0; b < uj_blocks(width); b++) {
        uint32_t bits = 0;

        for (int i = 0; i < UJ_BLOCK; i++) {
            const UjRange range = uj_cross_range(rows, b * UJ_BLOCK + i);

            bits |= (uint32_t)(range.high - range.low > uj_threshold_at(threshold, range.high))
                    << i;
        }
        found->bits[b] = bits;
    }
    uj_list_spans(&found->spans, found->bits, width);
}

static void keep_dominant_c(UjWeights *found, UjRows rows, UjRows luma)
{
    UJ_FOR_SPANS (x, &found->spans, 1) {
        const UjRange own = uj_cross_range(rows, x), other = uj_cross_range(luma, x);

        if (own.high - own.low <= 2 * (other.high - other.low))
            found->bits[x / UJ_BLOCK] &= ~(1u << x % UJ_BLOCK);
    }
    uj_drop_clear_spans(&found->spans, found->bits);
}

static void overlay_c(UjWeights *dst, const UjWeights *src, int width)
{
    UJ_ASSERT(dst->nb_taps >= src->nb_taps);
    UJ_FOR_SPANS (x, &src->spans, 1)
        for (int t = 0; t < src->nb_taps; t++)
            if (uj_bit(src->bits, x) || !dst->bits[x / UJ_BLOCK])
                dst->tap[t][x] = src->tap[t][x];
    UJ_FOR_SPANS (x, &src->spans, UJ_BLOCK)
        dst->bits[x / UJ_BLOCK] |= src->bits[x / UJ_BLOCK];
    uj_list_spans(&dst->spans, dst->bits, width);
}

void uj_contrast_dsp_init(UjContrastDsp *dsp, UjIsa isa)
{
    *dsp = (UjContrastDsp){detect_c, keep_dominant_c, overlay_c};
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
    for (int i = 0; i < host->threads && !host->out_of_memory; i++)
        uj_weights_init(&contrast->scratch[i], host, layout->width, nb_taps);
}

void uj_contrast_widen(UjContrast *contrast, UjHost *host)
{
    contrast->beside = uj_alloc(host, host->threads, sizeof(*contrast->beside));
    for (int i = 0; i < host->threads && !host->out_of_memory; i++)
        contrast->beside[i] = uj_alloc_bits(host, contrast->layout.width);
}

static void detect(const UjContrast *contrast, const UjWindow *window, int guide,
                   UjThreshold threshold, UjWeights *found)
{
    const int width = contrast->layout.width, blocks = uj_blocks(width);

    contrast->dsp.detect(found, window->guide[guide], width, threshold);
    if (!contrast->beside)
        return;

    UjWeights row = {.bits = contrast->beside[window->thread], .spans = found->spans};
    uint32_t before = 0;

    for (int b = 0; b < blocks; b++) {
        const uint32_t own = found->bits[b], after = b + 1 < blocks ? found->bits[b + 1] : 0;

        found->bits[b] |= own << 1 | own >> 1 | before >> (UJ_BLOCK - 1) | after << (UJ_BLOCK - 1);
        before = own;
    }
    for (int dy = -1; dy <= 1; dy += 2) {
        contrast->dsp.detect(&row, window->guide[guide] + dy, width, threshold);
        for (int b = 0; b < blocks; b++)
            found->bits[b] |= row.bits[b];
    }
    uj_list_spans(&found->spans, found->bits, width);
}

void uj_weigh_guides(const UjContrast *contrast, const UjWindow *window, UjWeights *weights,
                     UjGuideFn *fn, void *context)
{
    const UjThreshold colour = uj_colour_threshold(contrast->threshold);
    const int width = contrast->layout.width;
    UjWeights other = contrast->scratch[window->thread];

    if (window->luma_is_weighed) {
        memset(weights->bits, 0, uj_blocks(width) * sizeof(*weights->bits));
        weights->spans.count = 0;
    } else {
        detect(contrast, window, 0, contrast->threshold, weights);
        if (weights->spans.count)
            fn(context, window, 0, contrast->threshold, weights);
    }
    for (int g = 1; g < contrast->layout.nb_guides; g++) {
        detect(contrast, window, g, colour, &other);
        if (!other.spans.count)
            continue;
        contrast->dsp.keep_dominant(&other, window->guide[g], window->guide[0]);
        if (other.spans.count) {
            fn(context, window, g, colour, &other);
            contrast->dsp.overlay(weights, &other, width);
        }
    }
}
