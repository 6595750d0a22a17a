# SPDX-License-Identifier: LGPL-2.1-or-later

"""Seeing jobs through, in pieces where they can be cut, so that a stopped run carries on."""

from __future__ import annotations

import shutil
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import batch_hosts, graphs, system
from .batch_hosts import Hosts
from .batch_join import join
from .batch_local import filter_here
from .batch_parallel import Fault, collect, filter_pieces
from .batch_plan import Plan, digest, job_folder, plan
from .errors import Failure, describe, say, warn
from .job import Job, run_whole

# Frames that a filter may look back or ahead, and the same with native=, whose size rests on more.
OVERLAP = 32
NATIVE_OVERLAP = 64

# What --flicker adds: its light rests on four swings of up to 30 frames.
FLICKER_OVERLAP = 120


def overlap_for(graph: str, flicker: bool = False) -> int:
    native = any(f.is_on("native") for f in graphs.parse(graph))
    return (NATIVE_OVERLAP if native else OVERLAP) + (FLICKER_OVERLAP if flicker else 0)


@contextmanager
def work_folder(parent: Path, output: Path) -> Iterator[Path]:
    """Beside the output, whose disk has room. Other hosts use the same name in the home folder."""
    work = parent / f".unjag-batch-{digest(socket.gethostname(), output.resolve())}"
    work.mkdir(parents=True, exist_ok=True)
    with open(work / "lock", "a") as lock:
        if not system.try_lock(lock):
            raise Failure(f"{output}: another batch is writing it")
        try:
            yield work
        finally:
            if not any(work.glob("*/*")):
                if system.WINDOWS:  # which removes no file that is open
                    lock.close()
                shutil.rmtree(work, ignore_errors=True)


def is_joined(work: Path, job: Job) -> bool:
    """By an earlier run of the same batch, which then stopped or failed on another video."""
    return (job_folder(work, job) / "joined").exists() and job.output.exists()


def lay_out(work: Path, job: Job) -> Plan:
    planned = plan(job, job_folder(work, job))
    planned.prepare()
    return planned


def finish(planned: Plan, fault: Fault, overwrite: bool) -> None:
    """`fault` is the reason for any piece that is missing."""
    job = planned.job
    job.output.parent.mkdir(parents=True, exist_ok=True)
    if not planned.pieces:
        run_whole(job, overwrite)
    elif all(piece.path.exists() for piece in planned.pieces):
        join(planned, overwrite)
    elif fault.miscounted and not graphs.names(job.settings.graph) <= graphs.PLAIN:
        warn(f"{job.video.path}: the graph adds or drops frames, so it is run again in one piece")
        run_whole(job, overwrite)
    else:
        raise Failure(f"{job.video.path}: {fault.reason}")
    (planned.folder / "joined").touch()
    for piece in planned.pieces:
        piece.path.unlink(missing_ok=True)


def carry_out(work: Path, plans: list[Plan], hosts: Hosts,
              overwrite: bool) -> Iterator[tuple[Job, str | None]]:
    """Gives each job as it ends, with the cause if it failed."""
    collect(work, plans)
    pieces = [(planned, piece) for planned in plans for piece in planned.pieces]
    waiting = [(planned, piece) for planned, piece in pieces if not piece.path.exists()]
    if len(waiting) < len(pieces):
        say(f"resuming: {len(pieces) - len(waiting)} of {len(pieces)} pieces are done")
    complaint = ""
    if waiting and not batch_hosts.has_parallel():
        filter_here(work, waiting, hosts.jobs)
    elif waiting:
        needed = list({planned.folder: planned for planned, _ in waiting}.values())
        complaint = filter_pieces(work, waiting, batch_hosts.ready(hosts, needed))
    faults = collect(work, plans)
    for planned in plans:
        try:
            finish(planned, faults.get(planned.job.output, Fault(complaint)), overwrite)
        except (Failure, OSError) as error:
            yield planned.job, describe(error)
        else:
            yield planned.job, None


def clean_up(work: Path, hosts: Hosts) -> None:
    """Leaves only the lock, which goes with work_folder()'s block."""
    batch_hosts.clear(work, hosts)
    for folder in filter(Path.is_dir, work.iterdir()):
        shutil.rmtree(folder)
