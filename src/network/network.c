/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "network/network.h"

static void pack_c(UjMap *maps, const UjTile *tiles, int count)
{
    for (int i = 0; i < count; i++)
        for (int y = 0; y < UJ_TILE_HEIGHT; y++)
            for (int x = 0; x < UJ_TILE_WIDTH; x++)
                maps[i].rows[y / 2][x / 2][x % 2 * 2 + y % 2] =
                    (uint8_t)(tiles[i].rows[y][x] - UJ_MIN_INPUT);
}

/* Of one output channel at the quad in column x and row y. */
static int16_t weighted_sum(const UjMap *inputs, const UjConvolution *layer, int channel, int x,
                            int y)
{
    const int reach = layer->size / 2, per_tap = UJ_MAP_CHANNELS * UJ_MAP_CHANNELS;
    const int per_map = layer->nb_inputs * layer->size * layer->size * per_tap;
    const int8_t *w = layer->weights + channel / UJ_MAP_CHANNELS * per_map +
                      channel % UJ_MAP_CHANNELS * UJ_MAP_CHANNELS;
    int sum = layer->biases[channel];

    for (int i = 0; i < layer->nb_inputs; i++) {
        for (int column = x - reach; column <= x + reach; column++) {
            for (int row = y - reach; row <= y + reach; row++, w += per_tap) {
                if (column < 0 || column >= UJ_QUAD_COLUMNS || row < 0 || row >= UJ_QUAD_ROWS)
                    continue;
                for (int c = 0; c < UJ_MAP_CHANNELS; c++)
                    sum += w[c] * inputs[i].rows[row][column][c];
            }
        }
    }
    return (int16_t)sum;
}

static void convolve_c(UjMap *maps, UjTile *tiles, const UjConvolution *layer)
{
    for (int channel = 0; channel < layer->nb_outputs * UJ_MAP_CHANNELS; channel++) {
        const int map = channel / UJ_MAP_CHANNELS, c = channel % UJ_MAP_CHANNELS;

        for (int y = 0; y < UJ_QUAD_ROWS; y++) {
            for (int x = 0; x < UJ_QUAD_COLUMNS; x++) {
                const int16_t sum = weighted_sum(maps + layer->first_input, layer, channel, x, y);

                if (tiles)
                    tiles[map].rows[2 * y + c % 2][2 * x + c / 2] = sum;
                else
                    maps[layer->first_output + map].rows[y][x][c] =
                        (uint8_t)uj_clip(sum >> UJ_ACTIVATION_SHIFT, 0, UJ_MAX_ACTIVATION);
            }
        }
    }
}

void uj_network_dsp_init(UjNetworkDsp *dsp, UjIsa isa)
{
    *dsp = (UjNetworkDsp){pack_c, convolve_c, NULL};
    UJ_VEC_CALL(uj_network_dsp_init, dsp, isa);
}

void uj_network_init(UjNetworkRun *run, UjHost *host, const UjNetwork *network)
{
    /* One more in front holds the padding before the first row. */
    UjMap *maps = uj_alloc(host, network->nb_maps + 1, sizeof(*maps));

    *run = (UjNetworkRun){.network = network, .maps = maps ? maps + 1 : NULL};
    uj_network_dsp_init(&run->dsp, host->isa);
    if (run->dsp.convolve_vnni && uj_has_vnni(host->callbacks.cpu_disable))
        run->dsp.convolve = run->dsp.convolve_vnni;
}

void uj_network_run(const UjNetworkRun *run, UjTile *outputs, const UjTile *inputs)
{
    const UjNetwork *network = run->network;

    run->dsp.pack(run->maps, inputs, network->layers->nb_inputs);
    for (int i = 0; i < network->nb_layers; i++)
        run->dsp.convolve(run->maps, i == network->nb_layers - 1 ? outputs : NULL,
                          &network->layers[i]);
}
