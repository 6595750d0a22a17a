/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Random and extreme input for kernels. */

#include "checkasm.h"

void fill_values(int16_t *values, int count, int low, int high)
{
    const int texture = test_range(0, 7), faint = (high - low) / 64 + 1;
    int base = test_range(0, 1) ? test_range(low, high) : test_range(0, 1) ? low : high;

    for (int i = 0; i < count; i++) {
        int value = base;

        if (texture < 3)
            value = test_range(low, high);
        else if (texture == 3)
            value = test_range(0, 1) ? low : high;
        else if (texture < 6 && !test_range(0, 11))
            value = base = test_range(low, high);
        else if (texture == 6)
            value = uj_clip(base + test_range(-faint, faint), low, high);
        values[i] = (int16_t)value;
    }
}

static int row_length(int width)
{
    return UJ_MARGIN + (uj_blocks(width) + 1) * UJ_BLOCK + UJ_MARGIN;
}

int16_t *blank_row(int width)
{
    return (int16_t *)test_alloc(row_length(width) * sizeof(int16_t)) + UJ_MARGIN;
}

int16_t *random_row(int width, int low, int high)
{
    int16_t *row = blank_row(width);

    fill_values(row - UJ_MARGIN, row_length(width), low, high);
    return row;
}

uint8_t *random_samples(int width, int depth, Guard guard)
{
    uint8_t *row = test_guarded(width * uj_sample_size(depth), 1, guard, NULL);
    const int16_t *values = random_row(width, INT16_MIN, INT16_MIN + (1 << depth) - 1);
    const bool stray_bits = !test_range(0, 3);

    for (int x = 0; x < width; x++)
        uj_put_sample(row, x, depth,
                      stray_bits && !test_range(0, 7) ? test_range(0, UINT16_MAX)
                                                      : values[x] - INT16_MIN);
    return row;
}

UjStorage random_storage(int depth)
{
    const int step = test_range(1, 2), shift = depth > 8 && test_range(0, 1) ? 16 - depth : 0;

    return (UjStorage){depth, shift, step, test_range(0, step - 1)};
}

uint8_t *random_stored(int width, UjStorage storage, Guard guard)
{
    return random_samples(width * storage.step, storage.depth + storage.shift, guard);
}

static UjSpans some_spans(int width, int size, int percent)
{
    UjSpans spans = {0, test_alloc(((width + size - 1) / size + UJ_SPANS_BATCH) * sizeof(int)),
                     size, 0};

    for (int x = 0; x < width; x += size)
        if (test_range(1, 100) <= percent)
            spans.start[spans.count++] = x;
    return spans;
}

UjSpans random_spans(int width)
{
    return some_spans(width, test_range(0, 1) ? UJ_BLOCK : uj_narrow_span(checkasm_isa()), 75);
}

UjSpans all_spans(int width)
{
    return some_spans(width, UJ_BLOCK, 100);
}

UjSpans all_narrow_spans(int width)
{
    UjSpans spans = some_spans(width, uj_narrow_span(checkasm_isa()), 100);

    spans.stride = uj_row_length(width);
    return spans;
}

UjSpans random_strip_spans(int width, int height)
{
    const int stride = uj_row_length(width), size = uj_narrow_span(checkasm_isa());
    UjSpans spans = some_spans(height * stride, size, 0);

    spans.stride = stride;
    for (int x = 0; x < height * stride; x += size)
        if (x % stride < width && (width == BENCH_WIDTH || test_range(0, 3)))
            spans.start[spans.count++] = x;
    return spans;
}
