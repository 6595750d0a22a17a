#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# The unjag command. make fills in the name of the FFmpeg beside it.

here=$(dirname "$(readlink -f "$0")")
export UNJAG_FFMPEG="${UNJAG_FFMPEG:-$here/@FFMPEG@}"

# Debian's Python comes first because that is the one for which apt installs NumPy.
python=/usr/bin/python3
[ -x "$python" ] || python=python3

# Unlike -m, this never imports from the current folder.
exec "${UNJAG_PYTHON:-$python}" -Bc 'import runpy, sys
sys.path[0] = sys.argv.pop(1)
runpy.run_module("unjag", run_name="__main__", alter_sys=True)' "$here/../share/unjag" "$@"
