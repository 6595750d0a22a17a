/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "unjag_stats.h"

#include "libavutil/avstring.h"
#include "libavutil/thread.h"

#define VERSION "1"

/* When the picture's size changes, ffmpeg frees the whole graph and builds another, and tells the
 * new filter nothing of the old. So the process remembers the files that it closed last, and a
 * filter whose first frame is later than a file's last carries on with that file. */
static struct {
    char path[1024];
    UnjagStatsMark mark;
} closed[32];
static unsigned nb_closed;
static AVMutex closed_lock = AV_MUTEX_INITIALIZER;

static UnjagStatsMark *find_closed(const char *path)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(closed); i++)
        if (!strncmp(closed[i].path, path, sizeof(closed[i].path) - 1))
            return &closed[i].mark;
    return NULL;
}

static UnjagStatsMark recall(const char *path)
{
    UnjagStatsMark mark = {0};
    const UnjagStatsMark *found;

    ff_mutex_lock(&closed_lock);
    if ((found = find_closed(path)))
        mark = *found;
    ff_mutex_unlock(&closed_lock);
    return mark;
}

static void remember(const char *path, UnjagStatsMark mark)
{
    UnjagStatsMark *found;

    ff_mutex_lock(&closed_lock);
    if (!(found = find_closed(path))) {
        const size_t i = nb_closed++ % FF_ARRAY_ELEMS(closed);

        av_strlcpy(closed[i].path, path, sizeof(closed[i].path));
        found = &closed[i].mark;
    }
    *found = mark;
    ff_mutex_unlock(&closed_lock);
}

/* CSV has no keys, and so no key_open. */
static const struct Syntax {
    const char *header, *footer;
    const char *start, *end, *between; /* records */
    const char *separator, *key_open, *key_close, *quote;
} syntaxes[] = {
    [UNJAG_STATS_TEXT] = {"", "", "version:" VERSION " ", "\n", "", " ", "", ":", ""},
    [UNJAG_STATS_CSV] = {"version,n,time,status,score,detail,coverage,light\n", "", VERSION ",",
                         "\n", "", ",", NULL, NULL, ""},
    [UNJAG_STATS_JSON] = {"{\"version\":" VERSION ",\"frames\":[", "\n]}\n", "\n{", "}", ",", ",",
                          "\"", "\":", "\""},
};

const char *ff_unjag_status_name(UnjagFlickerStatus status)
{
    static const char *const names[] = {
        [UNJAG_FLICKER_JUDGED] = "judged",       [UNJAG_FLICKER_FIRST] = "first",
        [UNJAG_FLICKER_REPEAT] = "repeat",       [UNJAG_FLICKER_CUT] = "cut",
        [UNJAG_FLICKER_UNMATCHED] = "unmatched",
    };

    return names[status];
}

static int fail(AVFilterContext *ctx, const UnjagStats *stats)
{
    const int error = AVERROR(errno ? errno : EIO);

    av_log(ctx, AV_LOG_ERROR, "Cannot write the stats file '%s': %s\n", stats->path,
           av_err2str(error));
    return error;
}

static int open_file(AVFilterContext *ctx, UnjagStats *stats, const char *mode)
{
    if (stats->file && stats->file != stdout)
        fclose(stats->file);
    stats->file = strcmp(stats->path, "-") ? avpriv_fopen_utf8(stats->path, mode) : stdout;
    return stats->file ? 0 : fail(ctx, stats);
}

av_cold int ff_unjag_stats_open(AVFilterContext *ctx, UnjagStats *stats, const char *path,
                                UnjagStatsFormat format)
{
    const char *extension = strrchr(path, '.');

    if (format == UNJAG_STATS_AUTO)
        format = extension && !av_strcasecmp(extension, ".csv")    ? UNJAG_STATS_CSV
                 : extension && !av_strcasecmp(extension, ".json") ? UNJAG_STATS_JSON
                                                                   : UNJAG_STATS_TEXT;
    *stats = (UnjagStats){.path = path, .format = format, .earlier = recall(path)};

    /* Only the first frame tells whether an earlier filter's records are to stay. */
    return open_file(ctx, stats, stats->earlier.frames ? "ab" : "wb");
}

/* Carries on after the earlier records or starts afresh. Returns 1 for the former. */
static int begin(AVFilterContext *ctx, UnjagStats *stats, double time)
{
    const UnjagStatsMark earlier = stats->earlier;
    const struct Syntax *syntax = &syntaxes[stats->format];
    int ret;

    if (earlier.frames && time > earlier.time) {
        if (!*syntax->footer)
            return 1;
        if (earlier.offset >= 0) {
            if ((ret = open_file(ctx, stats, "r+b")) < 0)
                return ret;
            return fseek(stats->file, earlier.offset, SEEK_SET) ? fail(ctx, stats) : 1;
        }
    } else if (earlier.frames) {
        stats->earlier.frames = 0;
        if (earlier.offset >= 0 && (ret = open_file(ctx, stats, "wb")) < 0)
            return ret;
    }
    fputs(syntax->header, stats->file);
    return 0;
}

static void write_key(const UnjagStats *stats, const char *separator, const char *key)
{
    const struct Syntax *syntax = &syntaxes[stats->format];

    fputs(separator, stats->file);
    if (syntax->key_open)
        fprintf(stats->file, "%s%s%s", syntax->key_open, key, syntax->key_close);
}

/* NaN stands for a value that the record does not have. Only CSV keeps its place. */
static void write_number(const UnjagStats *stats, const char *key, double value, int decimals)
{
    const struct Syntax *syntax = &syntaxes[stats->format];

    if (!isnan(value) || !syntax->key_open)
        write_key(stats, syntax->separator, key);
    if (!isnan(value))
        fprintf(stats->file, "%.*f", decimals, value);
}

int ff_unjag_stats_write(AVFilterContext *ctx, UnjagStats *stats, int64_t frame, double time,
                         const UnjagFlickerResult *result)
{
    const struct Syntax *syntax = &syntaxes[stats->format];
    const int judged = result->status == UNJAG_FLICKER_JUDGED;
    const int follows = stats->mark.frames ? 1 : begin(ctx, stats, time);

    if (follows < 0)
        return follows;
    stats->mark.frames = stats->earlier.frames + frame;
    stats->mark.time = time;

    fprintf(stats->file, "%s%s", follows ? syntax->between : "", syntax->start);
    write_key(stats, "", "n");
    fprintf(stats->file, "%" PRId64, stats->mark.frames);
    write_number(stats, "time", time, 6);
    write_key(stats, syntax->separator, "status");
    fprintf(stats->file, "%s%s%s", syntax->quote, ff_unjag_status_name(result->status),
            syntax->quote);
    write_number(stats, "score", judged ? result->score : NAN, 4);
    write_number(stats, "detail", judged ? result->detail : NAN, 4);
    write_number(stats, "coverage", result->coverage, 4);
    write_number(stats, "light", result->light, 4);
    fputs(syntax->end, stats->file);

    /* Each record goes out at once, so that a full disk stops the run and a killed one loses none.
     */
    return fflush(stats->file) ? fail(ctx, stats) : 0;
}

av_cold void ff_unjag_stats_close(AVFilterContext *ctx, UnjagStats *stats)
{
    const struct Syntax *syntax = &syntaxes[stats->format];
    FILE *file = stats->file;

    if (!file)
        return;
    if (stats->mark.frames) {
        stats->mark.offset = file == stdout ? -1 : ftell(file);
        remember(stats->path, stats->mark);
        fputs(syntax->footer, file);
    } else if (!stats->earlier.frames && file != stdout) {
        /* Not on standard output: ffmpeg tries out a graph before the one that gets the frames. */
        fprintf(file, "%s%s", syntax->header, syntax->footer);
    }
    if (file == stdout ? fflush(file) : fclose(file))
        fail(ctx, stats);
    stats->file = NULL;
}
