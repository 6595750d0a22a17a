/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/contrast.h"

#include <math.h>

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

static void keep_dominant_c(const UjWeights *found, UjRows rows, UjRows luma)
{
    UJ_FOR_SPANS (x, &found->spans, 1) {
        const UjRange own = uj_cross_range(rows, x), other = uj_cross_range(luma, x);

        if (own.high - own.low <= 2 * (other.high - other.low))
            found->bits[x / UJ_BLOCK] &= ~(1u << x % UJ_BLOCK);
    }
}

static void overlay_c(const UjWeights *dst, const UjWeights *src)
{
    UJ_ASSERT(dst->nb_taps >= src->nb_taps);
    UJ_FOR_SPANS (x, &src->spans, 1)
        for (int t = 0; t < src->nb_taps; t++)
            if (uj_bit(src->bits, x) || !dst->bits[x / UJ_BLOCK])
                dst->tap[t][x] = src->tap[t][x];
    UJ_FOR_SPANS (x, &src->spans, UJ_BLOCK)
        dst->bits[x / UJ_BLOCK] |= src->bits[x / UJ_BLOCK];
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

void uj_weigh_guides(const UjContrast *contrast, const UjWindow *window, UjWeights *weights,
                     UjGuideFn *fn, void *context)
{
    const UjThreshold colour = uj_colour_threshold(contrast->threshold);
    const int width = contrast->layout.width;
    UjWeights other = contrast->scratch[window->thread];
    bool added = false;

    if (!window->luma_is_weighed) {
        contrast->dsp.detect(weights, window->guide[0], width, contrast->threshold);
        if (weights->spans.count)
            fn(context, window, 0, contrast->threshold, weights);
    }
    for (int g = 1; g < contrast->layout.nb_guides; g++) {
        contrast->dsp.detect(&other, window->guide[g], width, colour);
        if (!other.spans.count)
            continue;
        contrast->dsp.keep_dominant(&other, window->guide[g], window->guide[0]);
        uj_list_spans(&other.spans, other.bits, width);
        if (other.spans.count) {
            fn(context, window, g, colour, &other);
            contrast->dsp.overlay(weights, &other);
            added = true;
        }
    }
    if (added)
        uj_list_spans(&weights->spans, weights->bits, width);
}
