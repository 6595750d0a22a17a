/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "spatial/chroma.h"

#include <string.h>

#include "spatial/blend.h"
#include "spatial/dlaa.h"
#include "spatial/layer.h"
#include "spatial/protect.h"

/* Luma differences of about this size say little about which way chroma lies. */
#define FOLLOW_DAMPING (UJ_WHITE / 24)

typedef struct Scratch {
    UjLayer layer;
    UjWeights weights, own_edges;
    int16_t *change;
    bool had_no_rows; /* under the last strip of luma */
} Scratch;

struct UjChroma {
    const UjOutput *output;
    UjLayerConfig config;
    UjBlendDsp blend_dsp;
    UjContrastDsp contrast_dsp;
    UjProtect protect;
    void *dlaa; /* null if chroma's own edges are left alone */
    Scratch *scratch;
};

UjChroma *uj_chroma_open(UjHost *host, const UjOutput *output, const UnjagCommon *common,
                         const UjMethod *method)
{
    UjChroma *c = uj_alloc(host, 1, sizeof(*c));
    UnjagDlaaParams own_edges;

    if (!c)
        return NULL;
    c->output = output;
    uj_blend_dsp_init(&c->blend_dsp, host->isa);
    uj_contrast_dsp_init(&c->contrast_dsp, host->isa);
    uj_layer_config_init(&c->config, &output->format, host->isa, true, false,
                         method->chroma_long > 0 ? UJ_DLAA_RADIUS : 2, method->strip);
    uj_protect_init(&c->protect, host, &c->config.layout, common->protect & ~UNJAG_PROTECT_SMOOTH);

    unjag_dlaa_defaults(&own_edges, UNJAG_DLAA_DEFAULT);
    own_edges.common.threshold = common->threshold;
    own_edges.common.protect = common->protect & UNJAG_PROTECT_BORDERS;
    own_edges.short_edges = method->chroma_short;
    own_edges.long_edges = method->chroma_long;
    if (own_edges.short_edges > 0 || own_edges.long_edges > 0)
        c->dlaa = uj_dlaa_method.open(host, &c->config.layout, &own_edges);

    c->scratch = uj_alloc(host, host->threads, sizeof(*c->scratch));
    for (int i = 0; i < host->threads && !host->out_of_memory; i++) {
        Scratch *s = &c->scratch[i];

        uj_layer_init(&s->layer, host, &c->config);
        uj_weights_init(&s->weights, host, &c->config.layout, UJ_NEAR_TAPS);
        uj_weights_init(&s->own_edges, host, &c->config.layout, UJ_NEAR_TAPS);
        s->change = uj_alloc_window(host, &c->config.layout, 0);
    }
    return c;
}

/* The chroma samples that lie wholly inside a rectangle. The picture's last may hang over its edge.
 */
static UnjagRect chroma_inside(const UnjagFormat *format, UnjagRect r)
{
    const int sx = format->log2_chroma_w, sy = format->log2_chroma_h;
    const int right = r.x + r.width, bottom = r.y + r.height;
    const int x = uj_ceil_shift(r.x, sx), y = uj_ceil_shift(r.y, sy);

    return (UnjagRect){x, y, ((right + (right == format->width ? sx : 0)) >> sx) - x,
                       ((bottom + (bottom == format->height ? sy : 0)) >> sy) - y};
}

/* Sets a bit in each span over which luma has one. */
static void mark_spans(uint32_t *restrict bits, const UjLayout *layout, int height,
                       const UjLumaChange *luma)
{
    const int words = luma->stride / UJ_BLOCK, blocks = uj_blocks(layout->width);

    for (int y = 0; y < height; y++, bits += uj_words(layout, 1)) {
        const uint32_t *a = luma->bits + (y << luma->log2_chroma_h) * words,
                       *b = a + luma->log2_chroma_h * words;

        if (luma->log2_chroma_w)
            for (int i = 0; i < blocks; i++)
                bits[i] = ((a[2 * i] | b[2 * i]) != 0) |
                          (uint32_t)((a[2 * i + 1] | b[2 * i + 1]) != 0) << UJ_BLOCK / 2;
        else
            for (int i = 0; i < blocks; i++)
                bits[i] = a[i] | b[i];
    }
}

static void follow_luma(const UjChroma *c, Scratch *s, const UjWindow *window,
                        const UjLumaChange *luma)
{
    const UjLayout *layout = &c->config.layout;

    mark_spans(s->weights.bits, layout, window->height, luma);
    c->contrast_dsp.list(&s->weights.spans, s->weights.bits, window->height * layout->stride);
    c->blend_dsp.subsample(s->change, &s->weights.spans, luma);
    c->blend_dsp.follow(&s->weights, window->guide[0], s->change, FOLLOW_DAMPING);
}

static void add_own_edges(const UjChroma *c, Scratch *s, const UjWindow *window)
{
    const UjLayout *layout = &c->config.layout;

    uj_dlaa_method.weigh(c->dlaa, window, &s->own_edges);
    if (!s->own_edges.spans.count)
        return;
    uj_protect(&c->protect, window, &s->own_edges);
    c->contrast_dsp.overlay(&s->weights, &s->own_edges, window->height * layout->stride);
}

static void repeat_last_row(const UjLayout *layout, int height, int16_t *change, uint32_t *bits)
{
    change += height * layout->stride;
    bits += uj_words(layout, height);
    memcpy(change, change - layout->stride, layout->stride * sizeof(*change));
    memcpy(bits, bits - uj_words(layout, 1), uj_words(layout, 1) * sizeof(*bits));
}

void uj_chroma_filter(const UjChroma *c, const UjOutputFrame *frame, const UjLayout *layout,
                      const UjWindow *luma, int16_t *change, uint32_t *bits)
{
    const UnjagFormat *format = &c->config.format;
    const UnjagRect strip =
        chroma_inside(format, (UnjagRect){0, luma->y, format->width, luma->height});
    const int skipped = (strip.y << format->log2_chroma_h) - luma->y;
    Scratch *s = &c->scratch[luma->thread];
    UjWindow window = {.thread = luma->thread,
                       .y = strip.y,
                       .height = strip.height,
                       .fresh = luma->fresh || s->had_no_rows,
                       .area = chroma_inside(format, luma->area),
                       .side = luma->side,
                       .luma_is_weighed = true};

    s->had_no_rows = strip.height <= 0;
    if (strip.height <= 0)
        return;
    if (skipped + (strip.height << format->log2_chroma_h) > luma->height)
        repeat_last_row(layout, luma->height, change, bits);
    uj_layer_move(&s->layer, &c->config, frame->src, c->config.radius, &window);
    uj_layer_halve_luma(&s->layer, &c->config, luma, &window);
    uj_layer_copy(&c->config, frame->dst, frame->src, &window);
    follow_luma(c, s, &window,
                &(UjLumaChange){change + skipped * layout->stride, bits + uj_words(layout, skipped),
                                layout->stride, format->log2_chroma_w, format->log2_chroma_h});
    if (c->dlaa)
        add_own_edges(c, s, &window);
    for (int p = 1; p < 3; p++) {
        c->blend_dsp.blend(s->change, s->layer.plane[p].rows, &s->weights, (UjLight){0, 0});
        uj_output_add(c->output, frame->dst, p, window.y, s->change, &s->weights.spans);
    }
}
