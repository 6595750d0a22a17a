/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A quad's four channels are one 32-bit lane, and so is its sum for an output channel: in the low
 * half with VNNI, and otherwise split between the halves. */

#include "core/vec_group.h"
#include "network/network.h"

#define QUADS_PER_VEC (VEC_LANES / 2)

/* The rows whose sums, for one map, fit in the registers together. */
#define ROWS (VEC_LANES == 16 ? 2 : UJ_QUAD_ROWS)

#define UNROLLED _Pragma("GCC unroll 4")

typedef uint32_t quads __attribute__((vector_size(2 * VEC_LANES)));

static void pack(UjMap *maps, const UjTile *tiles, int count)
{
    for (int i = 0; i < count; i++) {
        for (int y = 0; y < UJ_TILE_HEIGHT; y += 2) {
            for (int x = 0; x < UJ_TILE_WIDTH; x += VEC_LANES) {
                const vec above = v_load(&tiles[i].rows[y][x]) - UJ_MIN_INPUT;
                const vec below = v_load(&tiles[i].rows[y + 1][x]) - UJ_MIN_INPUT;

                v_store(maps[i].rows[y / 2][x / 2], above | v_shl(below, 8));
            }
        }
    }
}

UJ_INLINE vec spread_weights(const int8_t *four)
{
    uint32_t bits;

    memcpy(&bits, four, sizeof(bits));
    return (vec)((quads){0} + bits);
}

/* With 7-bit activations no instruction here saturates, and their sign does not matter. */
UJ_INLINE vec add_products(vec sum, vec activations, vec weights, bool vnni)
{
#ifdef __aarch64__
    const int8x16_t a = (int8x16_t)activations, w = (int8x16_t)weights;
    const int16x8_t pairs =
        vpaddq_s16(vmull_s8(vget_low_s8(a), vget_low_s8(w)), vmull_high_s8(a, w));

    (void)vnni;
    return (vec)((uvec)sum + (uvec)pairs);
#else
    /* As assembly it needs no compiler flag, and GCC does not copy the sum around each one. */
    if (vnni) {
        __asm__("vpdpbusd %2, %1, %0" : "+v"(sum) : "v"(activations), "v"(weights));
        return sum;
    }
    return v_hold((vec)((uvec)sum + (uvec)MM(maddubs_epi16)((vreg)activations, (vreg)weights)));
#endif
}

/* The sums of two channels, as each quad's two lanes. */
UJ_INLINE vec pair_sums(vec first, vec second, bool vnni)
{
    const quads a = (quads)first, b = (quads)second;
    const uvec lows = (uvec)((a & 0xffff) | b << 16), highs = (uvec)(a >> 16 | (b & 0xffff0000));

    return (vec)(vnni ? lows : lows + highs);
}

UJ_INLINE vec activate(vec sums)
{
    return v_clip(sums >> UJ_ACTIVATION_SHIFT, v_set(0), v_set(UJ_MAX_ACTIVATION));
}

/* The sums for ROWS rows from y0, and a vector of quads from x, of one output map. */
UJ_INLINE void accumulate(vec sums[ROWS][UJ_MAP_CHANNELS], const UjMap *inputs, int nb_inputs,
                          const int8_t *w, int x, int y0, int size, bool vnni)
{
    const int reach = size / 2;

    for (const UjMap *map = inputs; map < inputs + nb_inputs; map++) {
        for (int dx = -reach; dx <= reach; dx++) {
            const uint8_t *column = (const uint8_t *)map + (x + dx) * UJ_MAP_CHANNELS;

            UNROLLED for (int dy = -reach; dy <= reach; dy++)
            {
                UNROLLED for (int c = 0; c < UJ_MAP_CHANNELS; c++, w += UJ_MAP_CHANNELS)
                {
                    const vec weights = spread_weights(w);

                    UNROLLED for (int y = 0; y < ROWS; y++)
                    {
                        const int row = y0 + y + dy;

                        if (row >= 0 && row < UJ_QUAD_ROWS)
                            sums[y][c] =
                                add_products(sums[y][c], v_load(column + row * sizeof(*map->rows)),
                                             weights, vnni);
                    }
                }
            }
        }
    }
}

UJ_INLINE void convolve_part(UjMap *maps, UjTile *tiles, const UjConvolution *layer, int map, int x,
                             int y0, int size, bool vnni)
{
    const int per_map = layer->nb_inputs * size * size * UJ_MAP_CHANNELS * UJ_MAP_CHANNELS;
    const int16_t *biases = layer->biases + map * UJ_MAP_CHANNELS;
    vec sums[ROWS][UJ_MAP_CHANNELS];

    UNROLLED for (int y = 0; y < ROWS; y++) UNROLLED for (int c = 0; c < UJ_MAP_CHANNELS; c++)
        sums[y][c] = (vec)((quads){0} + (uint16_t)biases[c]);
    accumulate(sums, maps + layer->first_input, layer->nb_inputs, layer->weights + map * per_map, x,
               y0, size, vnni);
    UNROLLED for (int y = 0; y < ROWS; y++)
    {
        const vec above = pair_sums(sums[y][0], sums[y][2], vnni);
        const vec below = pair_sums(sums[y][1], sums[y][3], vnni);

        if (tiles) {
            v_store(&tiles[map].rows[2 * (y0 + y)][2 * x], above);
            v_store(&tiles[map].rows[2 * (y0 + y) + 1][2 * x], below);
        } else {
            v_store(maps[layer->first_output + map].rows[y0 + y][x],
                    activate(above) | v_shl(activate(below), 8));
        }
    }
}

UJ_INLINE void convolve_sized(UjMap *maps, UjTile *tiles, UjConvolution layer, int size, bool vnni)
{
    for (int map = 0; map < layer.nb_outputs; map++)
        for (int x = 0; x < UJ_QUAD_COLUMNS; x += QUADS_PER_VEC)
            UNROLLED for (int y = 0; y < UJ_QUAD_ROWS; y += ROWS)
                convolve_part(maps, tiles, &layer, map, x, y, size, vnni);
}

UJ_INLINE void convolve(UjMap *maps, UjTile *tiles, const UjConvolution *layer, bool vnni)
{
    UJ_ASSERT(layer->size == 1 || layer->size == 3);
    if (layer->size == 1)
        convolve_sized(maps, tiles, *layer, 1, vnni);
    else
        convolve_sized(maps, tiles, *layer, 3, vnni);
}

static void convolve_plain(UjMap *maps, UjTile *tiles, const UjConvolution *layer)
{
    convolve(maps, tiles, layer, false);
}

#if VEC_LANES == 32
static void convolve_vnni(UjMap *maps, UjTile *tiles, const UjConvolution *layer)
{
    convolve(maps, tiles, layer, true);
}
#endif

void UJ_VEC(uj_network_dsp_init)(UjNetworkDsp *dsp)
{
    dsp->pack = pack;
    dsp->convolve = convolve_plain;
#if VEC_LANES == 32
    dsp->convolve_vnni = convolve_vnni;
#endif
}
