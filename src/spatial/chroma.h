/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Subsampled chroma. It is an average already, and blurring it does harm. Each sample moves as the
 * luma under it did, toward the neighbours that have that luma. Edges that only chroma has get
 * DLAA. */

#ifndef UNJAG_SPATIAL_CHROMA_H
#define UNJAG_SPATIAL_CHROMA_H

#include "core/output.h"
#include "spatial/method.h"

typedef struct UjChroma UjChroma;

/* Failure shows in host->out_of_memory. */
UjChroma *uj_chroma_open(UjHost *host, const UjOutput *output, const UnjagCommon *common,
                         const UjMethod *method);

/* Fills the chroma under a strip of luma, which has two rows on either side. `change` and `bits`
 * are what luma did; at the foot of a picture of odd height, both are given another row. */
void uj_chroma_filter(const UjChroma *chroma, const UjOutputFrame *frame, const UjLayout *layout,
                      const UjWindow *luma, int16_t *change, uint32_t *bits);

#endif
