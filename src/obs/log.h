/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef UNJAG_OBS_LOG_H
#define UNJAG_OBS_LOG_H

#include <obs.h>

/* A line of OBS's log about one of our filters. */
#define filter_log(filter, level, format, ...)                                                     \
    blog(level, "[unjag: '%s'] " format, obs_source_get_name(filter), __VA_ARGS__)

#endif
