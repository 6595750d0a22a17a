#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: fetch-ffmpeg.sh VERSION CACHE
# Prints the path of a tarball of this series (7.1) or release (7.1.5), downloading it into the
# folder CACHE unless it is there. FFMPEG_FROM=debian or upstream allows that route alone, and
# FFMPEG_URL names a mirror of ffmpeg.org's releases.

source "$(dirname "$0")/common.sh"

version=$1
require_supported "$version"
mkdir -p "$2"
cache=$(cd "$2" && pwd)
keyring=${DEBIAN_KEYRING:-/usr/share/keyrings/debian-archive-keyring.gpg}

# A series stands for any of its releases.
release_pattern="${version//./\\.}(\\.[0-9]+)?"

cached() {
    find "$cache" -maxdepth 1 -type f -printf '%f\n' |
        grep -xE "ffmpeg-$release_pattern\\.tar\\.xz" | sort -V | tail -n 1
}

debian_mirror() {
    # shellcheck disable=SC2016 # apt expands these
    apt-get indextargets --format '$(REPO_URI)|$(ORIGIN)|$(LABEL)' |
        sed -n 's/|Debian|Debian$//p' | sed -n 1p
}

# apt checks the index's signature and the tarball's hash. Its sources and lists are private, so
# this needs no root and leaves the system's apt as it was.
from_debian_suite() {
    local mirror=$1 suite=$2 package tarball
    local private=(-qq -o "Dir::Etc::SourceList=$work/sources.list"
        -o Dir::Etc::SourceParts=/dev/null -o "Dir::State::Lists=$work/lists"
        -o "Dir::Cache=$work/cache" -o "APT::Sandbox::User=$(id -un)")

    say "GET  Debian's index of $suite"
    mkdir -p "$work/lists/partial" "$work/cache/archives/partial"
    echo "deb-src [signed-by=$keyring] $mirror $suite main" >"$work/sources.list"
    apt-get "${private[@]}" update >&2 || return
    package=$(apt-cache "${private[@]}" showsrc --only-source ffmpeg | sed -n 's/^Version: //p' |
        grep -E "^([0-9]+:)?$release_pattern-" | sort -V | tail -n 1) || return

    say "GET  FFmpeg $package from Debian"
    (cd "$work" && apt-get "${private[@]}" source --download-only --tar-only --only-source \
        "ffmpeg=$package" >&2) || return
    package=${package#*:}
    tarball=$work/ffmpeg_${package%%-*}.orig.tar.xz
    mv "$tarball" "$cache/ffmpeg-${package%%-*}.tar.xz"
}

from_debian() {
    local mirror suite suites
    command -v apt-get >/dev/null && [[ -f $keyring ]] || return
    mirror=${DEBIAN_MIRROR:-$(debian_mirror)}
    [[ $mirror ]] || return

    # Each index is some 10 MB, so the likeliest comes first.
    case $version in
    5.1*) suites=(bookworm) ;;
    7.1*) suites=(trixie sid) ;;
    *) suites=(sid testing stable) ;;
    esac
    for suite in "${suites[@]}"; do
        from_debian_suite "$mirror" "$suite" && return
    done
    return 1
}

from_upstream() {
    local pin release sum name url
    pin=$(grep -E "^$release_pattern " "$releases" | tail -n 1) ||
        die "no SHA-256 is pinned for FFmpeg $version" \
            "Ask for the series, $(series_of "$version"), or give your own copy as FFMPEG_SRC=."
    read -r release sum <<<"$pin"
    name=ffmpeg-$release.tar.xz
    url=${FFMPEG_URL:-https://ffmpeg.org/releases}/$name

    say "GET  $url"
    curl --fail --location --progress-bar --retry 2 --output "$work/$name" "$url" ||
        die "could not download $url" "If you have FFmpeg's source, give it as FFMPEG_SRC=."
    [[ $(sha256sum <"$work/$name") == "$sum "* ]] ||
        die "$url does not have the pinned SHA-256, $sum"
    mv "$work/$name" "$cache/$name"
}

if ! cached >/dev/null; then
    # Only a whole, checked download gets a name in the cache.
    work=$(mktemp -d "$cache/partial.XXXXXX")
    trap 'rm -rf "$work"' EXIT
    case ${FFMPEG_FROM:-any} in
    any) from_debian || from_upstream ;;
    debian) from_debian || die "could not get FFmpeg $version from Debian" ;;
    upstream) from_upstream ;;
    *) die "FFMPEG_FROM is '$FFMPEG_FROM'; it can be debian, upstream or any" ;;
    esac
fi
echo "$cache/$(cached)"
