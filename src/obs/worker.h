/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The threads that do the filtering, so that OBS's graphics thread never waits for it. */

#ifndef UNJAG_OBS_WORKER_H
#define UNJAG_OBS_WORKER_H

#include <obs.h>
#include <stdatomic.h>

#include "rgba/filter.h"

#define MAX_THREADS 16

typedef struct Settings {
    RgbaSettings filter;
    int threads; /* 1 to MAX_THREADS */
} Settings;

typedef struct Worker Worker;

/* One frame's work. From worker_submit() until is_finished, it and its pixels are the worker's. */
typedef struct Job {
    Settings settings;
    RgbaFormat format;
    RgbaFrame frame;
    int64_t number; /* a gap in the numbers ends a history */

    atomic_bool is_cancelled; /* may be set at any time */
    atomic_bool is_finished;
    bool has_result;
    Worker *worker;
} Job;

/* Null if there can be no thread. The filter is for the log. */
Worker *worker_create(obs_source_t *filter);

/* Waits for the jobs that were submitted. */
void worker_destroy(Worker *worker);

void worker_submit(Worker *worker, Job *job);

#endif
