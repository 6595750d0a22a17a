#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: make-patches.sh TARBALL FFMPEG FOLDER
# Writes to FOLDER the patches that add our filters to this release. The entries in the manual come
# from the help of the program FFMPEG.

source "$(dirname "$0")/common.sh"

tarball=$1 ffmpeg=$2 folder=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The user's settings could sign the commits or change the form of the diffs.
in_tree() {
    env -u GIT_DIR -u GIT_WORK_TREE -u GIT_INDEX_FILE \
        GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_SYSTEM=/dev/null \
        git -C "$work" -c user.name=unjag -c user.email=unjag@example.org "$@"
}

commit() {
    in_tree add --all -- . ':!.unjag'
    in_tree commit --quiet -m "$1" -m "$2"
}

tar -C "$work" -x --no-same-owner --strip-components=1 --force-local -f "$tarball" \
    --wildcards --no-wildcards-match-slash \
    '*/'{RELEASE,configure,doc/filters.texi,libavfilter/Makefile,libavfilter/allfilters.c}
in_tree init --quiet --initial-branch=stock
commit "FFmpeg" "The files that the patches change."

mapfile -t names < <(list_filters | cut -d' ' -f2)
"$root/scripts/register-filters.sh" "$work"
commit "avfilter: add anti-aliasing filters via libunjag" \
    "$(fold -sw 72 <<<"Configure with --enable-libunjag for: ${names[*]}.")"
"${PYTHON:-python3}" "$root/scripts/texinfo.py" "$ffmpeg" "$work/doc/filters.texi" "${names[@]}"
commit "doc/filters: describe the libunjag filters" "The text is that of ffmpeg -h filter=NAME."

mkdir -p "$folder"
rm -f "$folder"/*.patch
in_tree format-patch --quiet --no-signature -2 -o "$(realpath "$folder")"
say "DONE $folder"
