#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# mpv with our libavfilter in place of the system's.

here=$(dirname "$(readlink -f "$0")")
LD_LIBRARY_PATH="$here/../lib/mpv${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}" exec mpv "$@"
