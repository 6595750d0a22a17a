/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The plug-in's threads, found by name in Linux's /proc. */

#include <dirent.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "rig.h"

typedef struct Census {
    int count, busy;
    long sleeps; /* how often they have gone to sleep, in all */
    int ids[64];
} Census;

static atomic_bool is_frozen;
static atomic_int nb_frozen;

static void add_thread(Census *census, int id)
{
    char path[64], status[4096];

    snprintf(path, sizeof(path), "/proc/self/task/%d/status", id);

    FILE *file = fopen(path, "r");

    if (!file)
        return;
    status[fread(status, 1, sizeof(status) - 1, file)] = 0;
    fclose(file);

    const char *sleeps = strstr(status, "\nvoluntary_ctxt_switches:");
    const bool is_ours = strstr(status, "Name:\tunjag\n");
    const bool is_asleep = strstr(status, "State:\tS");

    /* A new thread has the name of its maker, and then of libobs's, until it has run. */
    if (!is_ours && !strstr(status, "Name:\ttiny_tubular") && !strstr(status, "Name:\ttest-obs"))
        return;
    census->busy += !is_asleep;
    census->sleeps += sleeps ? strtol(strchr(sleeps, ':') + 1, NULL, 10) * is_ours : 0;
    if (is_ours && census->count < (int)OBS_COUNTOF(census->ids))
        census->ids[census->count++] = id;
}

static Census take_census(void)
{
    DIR *tasks = opendir("/proc/self/task");
    Census census = {0};

    CHECK(tasks);
    for (const struct dirent *task; (task = readdir(tasks));) {
        const int id = (int)strtol(task->d_name, NULL, 10);

        if (id && id != getpid())
            add_thread(&census, id);
    }
    closedir(tasks);
    return census;
}

/* One may wake another while they are being looked at, so two looks must agree. */
static Census idle_census(void)
{
    for (Census before = take_census(), now;; before = now) {
        if (before.busy)
            usleep(100);
        now = take_census();
        if (!before.busy && !now.busy && now.sleeps == before.sleeps)
            return now;
    }
}

void threads_wait_until_idle(void)
{
    if (!is_frozen)
        idle_census();
}

int threads_count(void)
{
    return idle_census().count;
}

static void stay_frozen(int number)
{
    (void)number;
    nb_frozen++;
    while (is_frozen)
        usleep(1000);
    nb_frozen--;
}

void threads_freeze(void)
{
    const Census census = idle_census();

    CHECK(census.count);
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = stay_frozen, .sa_flags = SA_RESTART},
              NULL);
    is_frozen = true;
    for (int i = 0; i < census.count; i++)
        syscall(SYS_tgkill, getpid(), census.ids[i], SIGUSR1);
    while (nb_frozen < census.count)
        usleep(100);
}

void threads_thaw(void)
{
    is_frozen = false;
    while (nb_frozen)
        usleep(100);
    idle_census();
}
