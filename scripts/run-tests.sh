#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: run-tests.sh PYTHON ARGUMENT...
# Runs pytest on $JOBS cores and closes on "N passed, N failed, N skipped", where a test that could
# not start has failed.

set -euo pipefail

log=$(mktemp)
trap 'rm -f "$log"' EXIT

count() {
    tail -n 1 "$log" | grep -oE "[0-9]+ ($1)" | awk '{ sum += $1 } END { print sum + 0 }' || true
}

# Tests of the build run make, which must not inherit this one's settings.
unset MAKEFLAGS MFLAGS MAKELEVEL

# A file's tests stay in one process, in order, since they share cached results and built files.
parallel=()
if [[ ${JOBS:=$(nproc)} -gt 1 ]] && "$1" -c 'import xdist' 2>/dev/null; then
    parallel=(--numprocesses "$JOBS" --dist loadfile)
fi

# Else each process that loads NumPy starts a thread for every core, and they spin.
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

status=0
"$1" -m pytest -ra --color=no "${parallel[@]}" "${@:2}" | tee "$log" || status=$?
echo "$(count passed) passed, $(count 'failed|error') failed, $(count 'skipped|xfailed') skipped"
exit "$status"
