/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A frame's way from the GPU to the worker and back. The graphics thread waits for neither, and
 * copies no pixels: the worker reads and writes mapped surfaces.
 *
 *   at frame n        it is captured, and the GPU starts to copy it to memory
 *   at n + 1          that copy is mapped, which any sooner would block, and goes to the worker
 *   at n + DELAY      its result is drawn; or, if there is none yet, what was captured */

#ifndef UNJAG_OBS_PIPELINE_H
#define UNJAG_OBS_PIPELINE_H

#include "worker.h"

/* The worker gets two frames' time, so that one slow frame is made up for by the next. */
#define DELAY 3

typedef struct Pipeline Pipeline;

Pipeline *pipeline_create(obs_source_t *filter);

/* Waits for the worker. libobs calls for it on a thread that it keeps for destroying sources. */
void pipeline_destroy(Pipeline *pipeline);

/* For the graphics thread. Each frame has one tick, and then any number of renders. */
void pipeline_configure(Pipeline *pipeline, const Settings *settings);
void pipeline_tick(Pipeline *pipeline);
void pipeline_render(Pipeline *pipeline);

#endif
