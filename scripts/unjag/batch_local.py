# SPDX-License-Identifier: LGPL-2.1-or-later

"""Filtering the pieces on this machine where there is no GNU parallel, as on Windows.

It leaves the same files as a run of parallel, for the same collect() to take in.
"""

from __future__ import annotations

import os
import subprocess
import time
from pathlib import Path

from .batch_parallel import name, new_run, progress_of, seconds_done
from .batch_plan import Piece, Plan
from .escape import url
from .ffmpeg import command

POLL_SECONDS = 0.1


def at_a_time(jobs: str) -> int:
    """`jobs` is a number, or a share of the cores such as 50%."""
    share = jobs.endswith("%")
    return max(int(jobs[:-1]) * (os.cpu_count() or 1) // 100, 1) if share else int(jobs)


def start(plan: Plan, piece: Piece, draft: Path) -> subprocess.Popen[bytes]:
    # The muxer then writes as to a pipe, so these pieces can be joined with those of parallel.
    args = plan.arguments(piece, url(plan.job.video.path), "-seekable", "0", url(draft))
    with open(f"{draft}.err", "wb") as log:
        return subprocess.Popen(command(args), stdin=subprocess.DEVNULL, stdout=log, stderr=log)


def filter_here(work: Path, waiting: list[tuple[Plan, Piece]], jobs: str) -> None:
    run, progress, queue = new_run(work), progress_of(waiting), list(waiting)
    running: dict[Path, subprocess.Popen[bytes]] = {}
    try:
        while queue or running:
            while queue and len(running) < at_a_time(jobs):
                plan, piece = queue.pop(0)
                running[run / name(piece)] = start(plan, piece, run / name(piece))
            time.sleep(POLL_SECONDS)
            for draft in [draft for draft, child in running.items() if child.poll() is not None]:
                Path(f"{draft}.status").write_text(f"{running.pop(draft).returncode}\n")
            progress.show(seconds_done(run, waiting))
    finally:
        for child in running.values():
            child.kill()
            child.wait()
        progress.clear()
