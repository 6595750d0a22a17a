/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "unjag_options.h"

#include "libavutil/avstring.h"

int ff_unjag_check_options(AVFilterContext *ctx)
{
    for (const AVOption *o = NULL; (o = av_opt_next(ctx->priv, o));) {
        const int by_preset = o->min == UNJAG_BY_PRESET && o->default_val.dbl == UNJAG_BY_PRESET;
        double value;

        if ((o->type != AV_OPT_TYPE_FLOAT && o->type != AV_OPT_TYPE_DOUBLE) ||
            av_opt_get_double(ctx->priv, o->name, 0, &value) < 0)
            continue;
        if (isnan(value) || (by_preset && value < 0 && value != UNJAG_BY_PRESET)) {
            av_log(ctx, AV_LOG_ERROR, "Value %g for parameter '%s' out of range [%g - %g]\n", value,
                   o->name, by_preset ? 0 : o->min, o->max);
            return AVERROR(ERANGE);
        }
    }
    return 0;
}

/* Reads decimal digits up to the library's limit. Returns what follows them, or null. */
static const char *parse_pixels(const char *text, int *value)
{
    if (!av_isdigit(*text))
        return NULL;
    for (*value = 0; av_isdigit(*text); text++)
        if ((*value = *value * 10 + (*text - '0')) > UNJAG_MAX_SIZE)
            return NULL;
    return text;
}

static int parse_rect(const char *text, UnjagRect *rect)
{
    int *const fields[] = {&rect->width, &rect->height, &rect->x, &rect->y};

    for (int i = 0; i < 4; i++)
        if ((i && *text++ != "x++"[i - 1]) || !(text = parse_pixels(text, fields[i])))
            return AVERROR(EINVAL);
    return (!*text || *text == '|') && rect->width && rect->height ? 0 : AVERROR(EINVAL);
}

int ff_unjag_parse_rects(AVFilterContext *ctx, const char *text, UnjagRect **rects)
{
    int count = 1;

    *rects = NULL;
    if (!text || !*text)
        return 0;
    for (const char *c = text; *c; c++)
        count += *c == '|';
    if (!(*rects = av_calloc(count, sizeof(**rects))))
        return AVERROR(ENOMEM);

    for (int i = 0; i < count; i++) {
        const int length = (int)strcspn(text, "|");

        if (parse_rect(text, &(*rects)[i]) < 0) {
            av_log(ctx, AV_LOG_ERROR,
                   "Invalid rectangle '%.*s': expected WxH+X+Y, with W and H from 1 and "
                   "no number over %d.\n",
                   length, text, UNJAG_MAX_SIZE);
            av_freep(rects);
            return AVERROR(EINVAL);
        }
        text += length + 1;
    }
    return count;
}

int ff_unjag_try_command(AVFilterContext *ctx, const char *name, const char *value,
                         int (*apply)(AVFilterContext *ctx))
{
    const AVOption *o = av_opt_find(ctx->priv, name, NULL, UNJAG_RUNTIME_FLAGS, 0);
    char **string = NULL, *old_string = NULL;
    double old_number = 0;
    int ret;

    if (!o)
        return AVERROR(ENOSYS);
    if (o->type == AV_OPT_TYPE_STRING) {
        string = (char **)((char *)ctx->priv + o->offset);
        FFSWAP(char *, *string, old_string);
    } else if ((ret = av_opt_get_double(ctx->priv, name, 0, &old_number)) < 0) {
        return ret;
    }

    ret = av_opt_set(ctx->priv, name, value, 0);
    if (ret >= 0)
        ret = apply(ctx);
    if (ret < 0) {
        av_log(ctx, AV_LOG_ERROR, "Ignoring the command '%s %s'.\n", name, value ? value : "");
        if (string)
            FFSWAP(char *, *string, old_string);
        else
            av_opt_set_double(ctx->priv, name, old_number, 0);
    }
    av_free(old_string);
    return ret;
}
