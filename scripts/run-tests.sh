#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later

# usage: run-tests.sh PYTHON ARGUMENT...
# Runs pytest and closes on "N passed, N failed", where a test that could not start has failed.

set -euo pipefail

log=$(mktemp)
trap 'rm -f "$log"' EXIT

count() {
    tail -n 1 "$log" | grep -oE "[0-9]+ ($1)" | awk '{ sum += $1 } END { print sum + 0 }' || true
}

# Tests of the build run make, which must not inherit this one's settings.
unset MAKEFLAGS MFLAGS MAKELEVEL
status=0
"$1" -m pytest -ra --color=no "${@:2}" | tee "$log" || status=$?
echo "$(count passed) passed, $(count 'failed|error') failed"
exit "$status"
