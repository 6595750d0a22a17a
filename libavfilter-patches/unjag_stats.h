/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The flicker filter's statistics file: a record for each frame, as text, CSV or JSON. */

#ifndef AVFILTER_UNJAG_STATS_H
#define AVFILTER_UNJAG_STATS_H

#include <stdio.h>

#include <unjag_flicker.h>

#include "unjag_compat.h"

typedef enum UnjagStatsFormat {
    UNJAG_STATS_AUTO, /* by the file's extension */
    UNJAG_STATS_TEXT,
    UNJAG_STATS_CSV,
    UNJAG_STATS_JSON,
} UnjagStatsFormat;

/* How far a file has got. */
typedef struct UnjagStatsMark {
    int64_t frames; /* the number of the last record; 0 before the first */
    double time;    /* and its time */
    long offset;    /* where it ends; negative if the file cannot seek */
} UnjagStatsMark;

typedef struct UnjagStats {
    const char *path;
    UnjagStatsFormat format;
    FILE *file;
    UnjagStatsMark earlier; /* where another filter of this process left the file */
    UnjagStatsMark mark;
} UnjagStats;

const char *ff_unjag_status_name(UnjagFlickerStatus status);

/* `path` is "-" for standard output, and must outlive the UnjagStats. */
int ff_unjag_stats_open(AVFilterContext *ctx, UnjagStats *stats, const char *path,
                        UnjagStatsFormat format);

/* `frame` counts this filter's frames from 1. `time` and the light are NaN if unknown. */
int ff_unjag_stats_write(AVFilterContext *ctx, UnjagStats *stats, int64_t frame, double time,
                         const UnjagFlickerResult *result);

/* Does nothing to a UnjagStats that is not open. */
void ff_unjag_stats_close(AVFilterContext *ctx, UnjagStats *stats);

#endif
