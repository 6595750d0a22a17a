#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: make-patches.sh TARBALL FFMPEG FOLDER
# Writes to FOLDER the patches that add our filters to this release. The entries in the manual come
# from the help of the program FFMPEG.

. "$(dirname "$0")/common.sh"

tarball=$1 ffmpeg=$2 folder=$(absolute "$3")
make_work_folder "$folder"
top=$(read_tar "$tarball" -t | head -n 1 | cut -d/ -f1)
tree=$work/$top

# The user's settings could sign the commits or change the form of the diffs.
unset GIT_DIR GIT_WORK_TREE GIT_INDEX_FILE
export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_SYSTEM=/dev/null
in_tree() {
    git -C "$tree" -c user.name=unjag -c user.email=unjag@example.org "$@"
}

commit() {
    in_tree add --all -- . ':!.unjag'
    in_tree commit --quiet -m "$1" -m "$2"
}

read_tar "$tarball" -C "$work" -xo "$top/RELEASE" "$top/configure" "$top/doc/filters.texi" \
    "$top/libavfilter/Makefile" "$top/libavfilter/allfilters.c"
in_tree init --quiet --initial-branch=stock
commit "FFmpeg" "The files that the patches change."

names=$(list_filters | cut -d' ' -f2 | xargs)
"$root/scripts/register-filters.sh" "$tree"
commit "avfilter: add anti-aliasing filters via libunjag" \
    "$(echo "Configure with --enable-libunjag for: $names." | fold -s -w 72)"
# shellcheck disable=SC2086 # a list of words
"${PYTHON:-python3}" "$root/scripts/texinfo.py" "$ffmpeg" "$tree/doc/filters.texi" $names
commit "doc/filters: describe the libunjag filters" "The text is that of ffmpeg -h filter=NAME."

mkdir -p "$folder"
rm -f "$folder"/*.patch
in_tree format-patch --quiet --no-signature -2 -o "$folder"
say "DONE $3"
