#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: fetch-libraries.sh CACHE NAME...
# Leaves the upstream tarball of each of these source packages of Debian in the folder CACHE/NAME.

source "$(dirname "$0")/../common.sh"
# shellcheck source=../debian-source.sh
source "$root/scripts/debian-source.sh"

# The first whose headers for NVENC are new enough for every supported FFmpeg.
suite=trixie

mkdir -p "$1"
cache=$(cd "$1" && pwd)
missing=()
for name in "${@:2}"; do
    [[ -d $cache/$name ]] || missing+=("$name")
done
((${#missing[@]})) || exit 0

make_work_folder "$cache/partial"
advice="Or put each one's tarball, alone, in a folder of its name in $cache."
{ find_debian && read_debian_index "$suite"; } ||
    die "could not read Debian's index of $suite, for ${missing[*]}" "$advice"

say "GET  ${missing[*]} from Debian"
get_debian_source "${missing[@]}" || die "could not download the source of ${missing[*]}" "$advice"
cd "$work"
for name in "${missing[@]}"; do
    mkdir "$name"
    mv "$name"_*.orig.tar.* "$name"
    mv "$name" "$cache"
done
