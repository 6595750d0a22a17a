/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A small convolutional network in integers, on one tile of 32x8 pixels at a time.
 *
 * It works on quads of 2x2 pixels, and takes everything beyond the tile for zero, so a tile's data
 * stay in the first cache and no tile depends on another. Activations have 7 bits and weights 8.
 * Sums have 16 bits and wrap, which lets a processor without VNNI add in 16-bit lanes; training
 * keeps them in range. */

#ifndef UNJAG_NETWORK_NETWORK_H
#define UNJAG_NETWORK_NETWORK_H

#include "core/host.h"

#define UJ_TILE_WIDTH   32
#define UJ_TILE_HEIGHT  8
#define UJ_QUAD_COLUMNS (UJ_TILE_WIDTH / 2)
#define UJ_QUAD_ROWS    (UJ_TILE_HEIGHT / 2)

#define UJ_MAP_CHANNELS 4

/* An activation is a sum, shifted right by so many bits and clipped to this. */
#define UJ_ACTIVATION_SHIFT 6
#define UJ_MAX_ACTIVATION   127

#define UJ_MIN_INPUT (-64)
#define UJ_MAX_INPUT (UJ_MIN_INPUT + UJ_MAX_ACTIVATION)

/* Four channels of each quad. The second half of each row stays zero: it is the padding beyond
 * that row's end and before the next one's start. */
typedef struct UjMap {
    uint8_t rows[UJ_QUAD_ROWS][2 * UJ_QUAD_COLUMNS][UJ_MAP_CHANNELS];
} UjMap;

/* A value for each pixel. As a map, a quad's four pixels are its channels, the left column first.
 */
typedef struct UjTile {
    int16_t rows[UJ_TILE_HEIGHT][UJ_TILE_WIDTH];
} UjTile;

typedef struct UjConvolution {
    int size;                                             /* 1 or 3 quads a side */
    int first_input, nb_inputs, first_output, nb_outputs; /* in maps */

    /* By output map, input map, column, row, output channel and input channel. */
    const int8_t *weights;
    const int16_t *biases;
} UjConvolution;

/* The inputs become the first maps. The last layer writes tiles, and every other writes maps. */
typedef struct UjNetwork {
    int nb_maps, nb_layers;
    const UjConvolution *layers;
} UjNetwork;

/* Runs one layer. Its sums go to `tiles`, or if that is null its activations go to `maps`. */
typedef void UjConvolveFn(UjMap *maps, UjTile *tiles, const UjConvolution *layer);

typedef struct UjNetworkDsp {
    /* Makes each tile a map, of its values less UJ_MIN_INPUT. */
    void (*pack)(UjMap *maps, const UjTile *tiles, int count);
    UjConvolveFn *convolve;
    UjConvolveFn *convolve_vnni; /* null unless the instruction set can have it */
} UjNetworkDsp;

void uj_network_dsp_init(UjNetworkDsp *dsp, UjIsa isa);
UJ_VEC_DECLARE(uj_network_dsp_init, UjNetworkDsp);

/* What one thread needs to run a network. */
typedef struct UjNetworkRun {
    const UjNetwork *network;
    UjNetworkDsp dsp;
    UjMap *maps;
} UjNetworkRun;

/* Failure shows in host->out_of_memory. */
void uj_network_init(UjNetworkRun *run, UjHost *host, const UjNetwork *network);

void uj_network_run(const UjNetworkRun *run, UjTile *outputs, const UjTile *inputs);

#endif
