/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "worker.h"

#include <string.h>
#include <util/task.h>
#include <util/threading.h>

#include "log.h"

typedef struct Helper {
    os_task_queue_t *thread;
    os_sem_t *finished;
    UnjagJob *job;
    void *arg;
    int index;
} Helper;

/* Only its own thread changes it. */
struct Worker {
    obs_source_t *source;
    os_task_queue_t *thread;

    int threads; /* as last asked for */
    Helper helpers[MAX_THREADS - 1];
    int nb_helpers;
    os_sem_t *helper_finished;

    RgbaFilter filter;
    int64_t number;
    int error;
};

static void name_thread(void *unused)
{
    (void)unused;
    os_set_thread_name("unjag");
}

static os_task_queue_t *start_thread(void)
{
    os_task_queue_t *thread = os_task_queue_create();

    os_task_queue_queue_task(thread, name_thread, NULL);
    return thread;
}

static void help(void *arg)
{
    const Helper *helper = arg;

    helper->job(helper->arg, helper->index);
    os_sem_post(helper->finished);
}

static void execute(void *opaque, UnjagJob *job, void *arg, int count)
{
    Worker *w = opaque;

    for (int i = 1; i < count; i++) {
        Helper *helper = &w->helpers[i - 1];

        *helper = (Helper){helper->thread, w->helper_finished, job, arg, i};
        os_task_queue_queue_task(helper->thread, help, helper);
    }
    job(arg, 0);

    /* A signal may end a wait early. */
    for (int left = count - 1; left > 0;)
        left -= !os_sem_wait(w->helper_finished);
}

static void close_filter(Worker *w)
{
    rgba_close(&w->filter);
    while (w->nb_helpers)
        os_task_queue_destroy(w->helpers[--w->nb_helpers].thread);
}

/* Goes on with fewer threads if the system has no more. */
static void set_threads(Worker *w, int threads)
{
    close_filter(w);
    while (w->nb_helpers < threads - 1 && (w->helpers[w->nb_helpers].thread = start_thread()))
        w->nb_helpers++;
    w->threads = threads;
    w->filter.host = (UnjagHost){.opaque = w, .execute = execute, .threads = w->nb_helpers + 1};
}

static bool filter_frame(Worker *w, const Job *job)
{
    if (job->settings.threads != w->threads)
        set_threads(w, job->settings.threads);
    if (job->number != w->number + 1)
        rgba_forget(&w->filter);
    w->number = job->number;

    const int error = rgba_run(&w->filter, &job->settings.filter, &job->format, &job->frame);

    if (error && error != w->error)
        filter_log(w->source, LOG_WARNING, "frames of %dx%d pass unfiltered: %s", job->format.width,
                   job->format.height, strerror(-error));
    w->error = error;
    return !error;
}

static void run_job(void *arg)
{
    Job *job = arg;

    job->has_result = !job->is_cancelled && filter_frame(job->worker, job);
    job->is_finished = true;
}

void worker_submit(Worker *w, Job *job)
{
    job->worker = w;
    job->is_cancelled = false;
    job->is_finished = false;
    os_task_queue_queue_task(w->thread, run_job, job);
}

Worker *worker_create(obs_source_t *filter)
{
    Worker *w = bzalloc(sizeof(*w));

    w->source = filter;
    if (!os_sem_init(&w->helper_finished, 0) && (w->thread = start_thread()))
        return w;
    worker_destroy(w);
    return NULL;
}

void worker_destroy(Worker *w)
{
    os_task_queue_destroy(w->thread);
    close_filter(w);
    os_sem_destroy(w->helper_finished);
    bfree(w);
}
