#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: fetch-ffmpeg.sh VERSION CACHE
# Prints the path of a tarball of this series (7.1) or release (7.1.5), downloading it into the
# folder CACHE unless it is there. FFMPEG_FROM=debian or upstream allows that route alone, and
# FFMPEG_URL names a mirror of ffmpeg.org's releases.

. "$(dirname "$0")/common.sh"

version=$1
require_supported "$version"
mkdir -p "$2"
cache=$(cd "$2" && pwd)
keyring=${DEBIAN_KEYRING:-/usr/share/keyrings/debian-archive-keyring.gpg}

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

# apt learns a source's origin from its lists. While it has none, a suite of the system's own name
# is the best sign.
# shellcheck disable=SC2016 # apt expands these
debian_mirror() {
    {
        apt-get indextargets --format '$(REPO_URI)|$(ORIGIN)|$(LABEL)' | sed -n 's/|Debian|Debian$//p'
        grep -qsx ID=debian /etc/os-release &&
            apt-get indextargets --no-release-info --format '$(REPO_URI)|$(RELEASE)|$(COMPONENT)' |
            sed -n "s/|$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)|main\$//p"
    } | sed -n 1p
}

# apt checks the index's signature and the tarball's hash. Its sources and lists are private, so
# this needs no root and leaves the system's apt as it was.
from_debian_suite() {
    set -- -qq -o "Dir::Etc::SourceList=$work/sources.list" \
        -o Dir::Etc::SourceParts=/dev/null -o "Dir::State::Lists=$work/lists" \
        -o "Dir::Cache=$work/cache" -o "APT::Sandbox::User=$(id -un)"

    say "GET  Debian's index of $suite"
    mkdir -p "$work/lists/partial" "$work/cache/archives/partial"
    echo "deb-src [signed-by=$keyring] $mirror $suite main" >"$work/sources.list"
    apt-get "$@" update >&2 || return
    package=$(apt-cache "$@" showsrc --only-source ffmpeg | sed -n 's/^Version: //p' |
        grep -E "^([0-9]+:)?$release_pattern-" | newest) || return

    say "GET  FFmpeg $package from Debian"
    (cd "$work" && apt-get "$@" source --download-only --tar-only --only-source \
        "ffmpeg=$package" >&2) || return
    package=${package#*:}
    mv "$work/ffmpeg_${package%%-*}.orig.tar.xz" "$cache/ffmpeg-${package%%-*}.tar.xz"
}

from_debian() {
    { have apt-get && [ -f "$keyring" ]; } || return
    mirror=${DEBIAN_MIRROR:-$(debian_mirror)}
    if [ -z "$mirror" ]; then
        say "apt has no mirror of Debian; DEBIAN_MIRROR= names one."
        return 1
    fi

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
