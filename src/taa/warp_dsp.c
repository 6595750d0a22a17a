/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "taa/warp_dsp.h"

#include "taa/range.h"

/* The distance to the nearest whole pixel. */
static int phase(int v)
{
    return abs(((v + UJ_SUBPEL / 2) & (UJ_SUBPEL - 1)) - UJ_SUBPEL / 2);
}

/* A broken wire matches badly even along the right vector. The cells on both sides of it vouch for
 * that vector, if it is theirs too. */
static int bridge(const UjField *f, ptrdiff_t i, ptrdiff_t step)
{
    for (ptrdiff_t j = i - step; j <= i + step; j += 2 * step)
        if (abs(f->x[j] - f->x[i]) >= UJ_ALIKE || abs(f->y[j] - f->y[i]) >= UJ_ALIKE)
            return 0;
    return uj_min(f->confidence[i - step], f->confidence[i + step]);
}

static void weigh_c(int16_t *weight, const UjField *field, int row, int full)
{
    for (int c = 0; c < uj_blocks(field->width) * UJ_BLOCK; c++) {
        const ptrdiff_t i = row * field->stride + c;
        const int speed = uj_max(abs(field->x[i]), abs(field->y[i]));
        const int doubt = (UJ_ONE - field->confidence[i]) >> UJ_DOUBT_SHIFT;
        const int moved = uj_min(uj_max(phase(field->x[i]), phase(field->y[i])), speed - doubt);
        const int off = uj_clip(moved - UJ_NO_PHASE, 0, UJ_PHASE_RAMP);
        const int sure = uj_max(field->confidence[i],
                                uj_max(bridge(field, i, 1), bridge(field, i, field->stride)));

        /* One cell's confidence is a noisy figure, and its steps would show as blocks. */
        const int16_t *own = field->confidence + i;
        const int around =
            uj_avg(uj_avg(own[-1], own[1]), uj_avg(own[-field->stride], own[field->stride]));

        weight[c] = (int16_t)uj_scale(uj_avg(sure, around), off * (full / UJ_PHASE_RAMP));
    }
}

static void find_contrast_c(UjSpans *spans, const int16_t *centre, ptrdiff_t stride, int width,
                            int threshold)
{
    spans->count = 0;
    for (int x0 = 0; x0 < width; x0 += UJ_BLOCK) {
        bool found = false;

        for (int x = x0; x < x0 + UJ_BLOCK; x++) {
            UjLocalRange r = {UJ_MAX, 0};

            for (int y = -1; y <= UJ_CELL; y++) {
                const int16_t *p = centre + y * stride + x;

                r.low = uj_min(r.low, uj_min(p[-1], p[1]));
                r.high = uj_max(r.high, uj_max(p[-1], p[1]));
            }
            found |= r.high - r.low > threshold;
        }
        if (found)
            spans->start[spans->count++] = x0;
    }
}

static void add_c(int16_t *dst, const int16_t *change, const UjSpans *spans)
{
    UJ_FOR_SPANS (x, spans, 1)
        dst[x] = (int16_t)uj_clip(dst[x] + change[x], 0, UJ_MAX);
}

void uj_warp_dsp_init(UjWarpDsp *dsp, UjIsa isa)
{
    *dsp = (UjWarpDsp){weigh_c, find_contrast_c, add_c};
    UJ_VEC_CALL(uj_warp_dsp_init, dsp, isa);
}
