#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: unpack-ffmpeg.sh SOURCE TREE
# Replaces TREE with a copy of SOURCE, a tarball or folder of FFmpeg's source, which is only read.

. "$(dirname "$0")/common.sh"

from=$1 tree=$2
[ -e "$from" ] || die "$from does not exist"
if [ -d "$tree" ]; then
    case $(cd -P "$from" 2>/dev/null || cd -P "$(dirname "$from")" && pwd)/ in
    "$(cd -P "$tree" && pwd)"/*) die "$from would be overwritten by the build; move it out of $tree" ;;
    esac
fi

say "COPY $from"
make_work_folder "$tree"
if [ -d "$from" ]; then
    require_supported_tree "$from"
    copy=$work
    cp -RP "$from"/* "$copy"
    chmod -R u+w "$copy"
    # What was built there belongs to another configuration.
    find "$copy" ! -type d \( -name '*.[oda]' -o -name '*.so' -o -name '*.so.*' \) -exec rm -f {} +
else
    read_tar "$from" -C "$work" -xo || die "$from is not a tarball that tar can read"
    set -- "$work"/*
    copy=$1
    chmod -R u+w "$work"
    require_supported_tree "$copy" "$from"
fi
chmod 755 "$copy"
rm -rf "$tree"
mv "$copy" "$tree"
