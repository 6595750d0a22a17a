#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: unpack-ffmpeg.sh SOURCE TREE
# Replaces TREE with a copy of SOURCE, a tarball or folder of FFmpeg's source, which is only read.

source "$(dirname "$0")/common.sh"

from=$1 tree=$2
[[ -e $from ]] || die "$from does not exist"
[[ $(realpath "$from")/ != "$(realpath -m "$tree")"/* ]] ||
    die "$from would be overwritten by the build; move it out of $tree"

say "COPY $from"
mkdir -p "$(dirname "$tree")"
work=$(mktemp -d "$tree.XXXXXX")
trap 'rm -rf "$work"' EXIT
if [[ -d $from ]]; then
    require_supported_tree "$from"
    # What was built there belongs to another configuration.
    tar -C "$from" -c --exclude=.git --exclude='*.[oda]' --exclude='*.so' --exclude='*.so.*' . |
        tar -C "$work" -x --no-same-owner
else
    tar -C "$work" -x --no-same-owner --strip-components=1 --force-local -f "$from" ||
        die "$from is not a tarball that tar can read"
    require_supported_tree "$work" "$from"
fi
chmod -R u+w "$work"
chmod 755 "$work"
rm -rf "$tree"
mv "$work" "$tree"
