/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Checks of what a caller passes. Each returns 0, or tells the host's log why not and returns
 * -EINVAL. The host may be null. `name` is what the message calls the thing. */

#ifndef UNJAG_CORE_CHECK_H
#define UNJAG_CORE_CHECK_H

#include <errno.h>

#include "core/common.h"
#include "unjag.h"

__attribute__((format(printf, 2, 3))) void uj_log(const UnjagHost *host, const char *format, ...);

/* Logs a sentence and gives -EINVAL. */
#define uj_refuse(host, ...) (uj_log(host, __VA_ARGS__), -EINVAL)

/* Refuses null. */
#define uj_check_pointer(host, name, pointer)                                                      \
    ((pointer) ? 0 : uj_refuse(host, "%s is a null pointer.", name))

/* Refuses NaN too. */
int uj_check_range(const UnjagHost *host, const char *name, double value, double low, double high);

int uj_check_size(const UnjagHost *host, int width, int height);

int uj_check_format(const UnjagHost *host, const UnjagFormat *format);

/* The samples a pixel of a standard pattern. */
int uj_check_sample_count(const UnjagHost *host, int samples);

/* The picture must have every plane of the format. */
int uj_check_picture(const UnjagHost *host, const char *name, const UnjagFormat *format,
                     const UnjagPicture *picture);

int uj_check_rects(const UnjagHost *host, const char *name, const UnjagRect *rects, int count);

/* The filter has the views up to `last_view`. */
int uj_check_common(const UnjagHost *host, const UnjagCommon *common, UnjagView last_view);

/* Null passes. */
int uj_check_mask(const UnjagHost *host, const UnjagMask *mask);

/* There must be a buffer, of this size, with at least so many channels. */
int uj_check_buffer(const UnjagHost *host, const char *name, const UnjagBuffer *buffer, int width,
                    int height, int channels);

#endif
