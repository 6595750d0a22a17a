/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "network/network.h"
#include "checkasm.h"

#define MAPS   9 /* the most that a layer here reads, or writes */
#define PIXELS (UJ_TILE_WIDTH * UJ_TILE_HEIGHT)

static UjNetworkDsp c, vector;

static void init(void)
{
    uj_network_dsp_init(&c, UJ_ISA_C);
    uj_network_dsp_init(&vector, checkasm_isa());
}

static UjTile *random_tiles(void)
{
    UjTile *tiles = test_alloc(MAPS * sizeof(*tiles));

    for (int i = 0; i < MAPS; i++)
        fill_values((int16_t *)&tiles[i], PIXELS, UJ_MIN_INPUT, UJ_MAX_INPUT);
    return tiles;
}

/* With the padding before the first, and room for a layer's outputs. */
static UjMap *packed(const UjNetworkDsp *dsp, const UjTile *tiles)
{
    UjMap *maps = (UjMap *)test_alloc((2 * MAPS + 1) * sizeof(*maps)) + 1;

    dsp->pack(maps, tiles, MAPS);
    return maps;
}

/* Small weights give sums among the activations, and large ones sums that wrap. */
static UjConvolution random_layer(int size, int most)
{
    const int inputs = test_range(1, MAPS), outputs = test_range(1, MAPS);
    const int count = inputs * outputs * size * size * UJ_MAP_CHANNELS * UJ_MAP_CHANNELS;
    int8_t *weights = test_alloc(count);

    for (int i = 0; i < count; i++)
        weights[i] = (int8_t)test_range(-most - 1, most);
    return (UjConvolution){size,
                           MAPS - inputs,
                           inputs,
                           MAPS,
                           outputs,
                           weights,
                           random_row(outputs * UJ_MAP_CHANNELS, -256 * most, 256 * most)};
}

TEST(pack)
{
    init();
    CHECK_CHOSEN(c.pack, vector.pack);
    for (int round = 0; round < 8; round++) {
        const UjTile *tiles = random_tiles();

        CHECK_SAME(packed(&c, tiles), packed(&vector, tiles), MAPS);
    }
}

static void check_convolve(UjConvolveFn *convolve, const char *label)
{
    for (int round = 0; round < 24; round++) {
        const UjConvolution layer = random_layer(round & 1 ? 3 : 1, INT8_MAX >> round % 3 * 2);
        const UjTile *inputs = random_tiles();
        UjMap *a = packed(&c, inputs), *b = packed(&c, inputs);
        UjTile *sums = test_alloc(2 * sizeof(UjTile[MAPS]));

        test_case("%s, round %d", label, round);
        c.convolve(a, NULL, &layer);
        convolve(b, NULL, &layer);
        CHECK_SAME(a, b, 2 * MAPS);
        c.convolve(a, sums, &layer);
        convolve(b, sums + MAPS, &layer);
        CHECK_SAME(sums, sums + MAPS, MAPS);
        if (round == 1)
            BENCH(label, PIXELS, convolve(b, NULL, &layer));
        test_free_all();
    }
}

TEST(convolve)
{
    init();
    CHECK_CHOSEN(c.convolve, vector.convolve);
    check_convolve(vector.convolve, "plain");
    if (vector.convolve_vnni && uj_has_vnni(0))
        check_convolve(vector.convolve_vnni, "VNNI");
}
