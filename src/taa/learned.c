/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/learned.h"

typedef struct Learned {
    UjDescription description;
    UjTile outputs[UJ_NB_OUTPUTS];
    UjMergeFn *mean;
    UjLearnedDsp dsp;
    UjNetworkRun luma, chroma;
} Learned;

/* Adds the weights that the network gave the neighbours to their share of the mean. */
static void add_share(int16_t *share, const Learned *l, const UjMergeInput *in, int x0)
{
    for (int y = 0; y < UJ_TILE_HEIGHT; y++) {
        for (int x = 0; x < UJ_TILE_WIDTH; x++) {
            int16_t *p = share + y * in->stride + x0 + x;
            int sum = *p;

            if (l->description.low.rows[y][x] == l->description.high.rows[y][x])
                continue;
            for (int slot = 0; slot < UJ_SLOTS; slot++) {
                const int n = uj_slot_neighbour(in, slot);

                if (n >= 0 && in->confidence[n][(x0 + x) / UJ_CELL])
                    sum += 2 * l->outputs[UJ_TERM_WARPED + slot].rows[y][x];
            }
            *p = (int16_t)uj_clip(sum, 0, UJ_ONE);
        }
    }
}

static void merge(int16_t *change, int16_t *share, const UjMergeInput *in)
{
    Learned *l = in->context;

    l->mean(change, share, in);
    for (int x = 0; x < in->width; x += UJ_TILE_WIDTH) {
        if (!l->dsp.describe(&l->description, change, in, x))
            continue;
        uj_network_run(in->is_subsampled ? &l->chroma : &l->luma, l->outputs,
                       l->description.inputs);
        l->dsp.blend(change + x, in->stride, &l->description, l->outputs);
        if (share)
            add_share(share, l, in, x);
    }
}

UjMerge uj_learned_merge(UjHost *host)
{
    Learned *l = uj_alloc(host, 1, sizeof(*l));

    if (l) {
        l->mean = uj_mean_merge(host->isa);
        uj_learned_dsp_init(&l->dsp, host->isa);
        uj_network_init(&l->luma, host, &uj_luma_network);
        uj_network_init(&l->chroma, host, &uj_chroma_network);
    }
    return (UjMerge){merge, l};
}
