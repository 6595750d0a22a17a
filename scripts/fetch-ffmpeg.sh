#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: fetch-ffmpeg.sh VERSION CACHE
# Prints the path of a tarball of this series (7.1) or release (7.1.5), downloading it into the
# folder CACHE unless it is there. FFMPEG_FROM=debian or upstream allows that route alone, and
# FFMPEG_URL names a mirror of ffmpeg.org's releases.

. "$(dirname "$0")/common.sh"
# shellcheck source=debian-source.sh
. "$root/scripts/debian-source.sh"

version=$1
require_supported "$version"
mkdir -p "$2"
cache=$(cd "$2" && pwd)

# A series stands for any of its releases.
release_pattern="$(echo "$version" | sed 's/\./\\./g')(\\.[0-9]+)?"

# The lines of stdin are of one series, so their third numbers decide.
newest() {
    sort -t. -k3,3n | tail -n 1 | grep .
}

cached() {
    for file in "$cache"/*; do
        echo "${file##*/}"
    done | grep -xE "ffmpeg-$release_pattern\\.tar\\.xz" | newest
}

from_debian_suite() {
    read_debian_index "$suite" || return
    package=$(private_apt cache showsrc --only-source ffmpeg | sed -n 's/^Version: //p' |
        grep -E "^([0-9]+:)?$release_pattern-" | newest) || return

    say "GET  FFmpeg $package from Debian"
    get_debian_source "ffmpeg=$package" || return
    package=${package#*:}
    mv "$work/ffmpeg_${package%%-*}.orig.tar.xz" "$cache/ffmpeg-${package%%-*}.tar.xz"
}

from_debian() {
    find_debian || return

    # Each index is some 10 MB, so the likeliest comes first.
    case $version in
    5.1*) set -- bookworm ;;
    7.1*) set -- trixie sid ;;
    *) set -- sid testing stable ;;
    esac
    for suite; do
        from_debian_suite && return
    done
    say "Debian's mirror gave no FFmpeg $version."
    return 1
}

sha256() {
    if have sha256sum; then sha256sum; else shasum -a 256; fi | cut -d' ' -f1
}

from_upstream() {
    pin=$(grep -E "^$release_pattern " "$releases" | newest) ||
        die "no SHA-256 is pinned for FFmpeg $version" \
            "Ask for the series, $(series_of "$version"), or give your own copy as FFMPEG_SRC=."
    name=ffmpeg-${pin% *}.tar.xz sum=${pin#* }
    url=${FFMPEG_URL:-https://ffmpeg.org/releases}/$name

    say "GET  $url"
    curl --fail --location --progress-bar --retry 2 --output "$work/$name" "$url" ||
        die "could not download $url" "If you have FFmpeg's source, give it as FFMPEG_SRC=."
    [ "$(sha256 <"$work/$name")" = "$sum" ] || die "$url does not have the pinned SHA-256, $sum"
    mv "$work/$name" "$cache/$name"
}

if ! cached >/dev/null; then
    # Only a whole, checked download gets a name in the cache.
    make_work_folder "$cache/partial"
    case ${FFMPEG_FROM:-any} in
    any) from_debian || from_upstream ;;
    debian) from_debian || die "could not get FFmpeg $version from Debian" ;;
    upstream) from_upstream ;;
    *) die "FFMPEG_FROM is '$FFMPEG_FROM'; it can be debian, upstream or any" ;;
    esac
fi
echo "$cache/$(cached)"
