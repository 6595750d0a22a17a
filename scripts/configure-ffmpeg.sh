#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: configure-ffmpeg.sh TREE OPTION...
# Configures FFmpeg against the libunjag in TREE/../lib. The build is in the tree itself, the only
# place where configure accepts a path with a space.

. "$(dirname "$0")/common.sh"

tree=$1
shift
"$root/scripts/register-filters.sh" "$tree"
cd "$tree"

for option; do
    shift
    case $option in
    # drawtext needs HarfBuzz from 6.1 on, and libpostproc went in 8.0. Else these are unknown.
    --enable-libharfbuzz | --disable-postproc) grep -q "${option##*-}" configure || continue ;;
    esac
    set -- "$@" "$option"
done

# configure looks for no other compiler.
have gcc || set -- --cc="${CC:-cc}" --host-cc="${CC:-cc}" "$@"

# After --disable-everything or --disable-filters, nothing else would have FFmpeg link libunjag.
set -- "$@" "--enable-filter=$(list_filters | cut -d' ' -f2 | paste -s -d, -)"

say "CONF FFmpeg $(cat RELEASE), which takes about a minute"
if ! PKG_CONFIG_PATH=../lib/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH} \
    ./configure "$@" >.unjag/configure.log 2>&1; then
    # What follows asks for a report to FFmpeg's developers, who did not make this tree.
    sed '/^If you think configure made a mistake/,$d' .unjag/configure.log >&2
    die "FFmpeg's configure failed; the end of $tree/ffbuild/config.log has the details"
fi
