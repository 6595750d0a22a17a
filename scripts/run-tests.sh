#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: run-tests.sh PYTHON ARGUMENT...
# Runs pytest on $JOBS cores and closes on "N passed, N failed, N skipped", where a test that could
# not start has failed.

set -eu

python=$1
shift
work=${TMPDIR:-/tmp}/unjag-tests.$$
mkdir "$work"
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM

# Tests of the build run make, which must not inherit this one's settings.
unset MAKEFLAGS MFLAGS MAKELEVEL

# A file's tests stay in one process, in order, since they share cached results and built files.
if [ "${JOBS:-1}" -gt 1 ] && "$python" -c 'import xdist' 2>/dev/null; then
    set -- --numprocesses "$JOBS" --dist loadfile "$@"
fi

# Else each process that loads NumPy starts a thread for every core, and they spin.
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

{
    status=0
    "$python" -m pytest -ra --color=no "$@" || status=$?
    echo "$status" >"$work/status"
} | tee "$work/log"
tail -n 1 "$work/log" | awk '{
    for (i = 2; i <= NF; i++) {
        if ($i ~ /^passed/) passed += $(i - 1)
        if ($i ~ /^(failed|error)/) failed += $(i - 1)
        if ($i ~ /^(skipped|xfailed)/) skipped += $(i - 1)
    }
}
END { printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped }'
exit "$(cat "$work/status")"
