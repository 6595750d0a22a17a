#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# The unjag command. make fills in the version, and the name of the FFmpeg beside it.

self=$0
while [ -L "$self" ]; do
    link=$(readlink "$self")
    case $link in
    /*) self=$link ;;
    *) self=$(dirname "$self")/$link ;;
    esac
done
here=$(CDPATH='' cd -P "$(dirname "$self")" && pwd)
export UNJAG_FFMPEG="${UNJAG_FFMPEG:-$here/@FFMPEG@}"
export UNJAG_CHART="${UNJAG_CHART:-$here/../share/unjag-chart}" UNJAG_VERSION=@VERSION@

# Debian's Python comes first because that is the one for which apt installs NumPy.
python=/usr/bin/python3
[ -x "$python" ] || python=python3

# Unlike -m, this never imports from the current folder.
exec "${UNJAG_PYTHON:-$python}" -Bc 'import runpy, sys
if sys.version_info < (3, 9):
    sys.stderr.write("unjag: needs Python 3.9 or later; UNJAG_PYTHON names one\n")
    sys.exit(2)
sys.path[0] = sys.argv.pop(1)
runpy.run_module("unjag", run_name="__main__", alter_sys=True)' "$here/../share/unjag" "$@"
