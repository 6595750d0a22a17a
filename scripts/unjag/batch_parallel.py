# SPDX-License-Identifier: LGPL-2.1-or-later

"""Having GNU parallel filter the pieces, here or on other hosts.

A piece comes back on its job's standard output, so a host needs room for the sources alone. It
takes its final name only after parallel has logged its success and its frames have been counted.
"""

from __future__ import annotations

import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .batch_hosts import Hosts, parallel
from .batch_join import describe, without_records
from .batch_plan import Piece, Plan
from .escape import url
from .ffmpeg import cause, command, find_ffmpeg
from .progress import Progress

NEARLY_FULL = 1 << 20


@dataclass(frozen=True)
class Fault:
    reason: str
    miscounted: bool = False  # FFmpeg ended well, with another number of frames


def name(piece: Piece) -> str:
    return f"{piece.path.parent.name}-{piece.path.name}"


def shell_command(plan: Plan, piece: Piece, hosts: Hosts) -> str:
    """ssh does not pass these variables on, so other hosts keep what is set first."""
    hole = "\0"
    words = command(plan.arguments(piece, hole, "pipe:3"))[1:]
    return " ".join([
        f"ffmpeg={shlex.quote(hosts.ffmpeg)}; source=file:{plan.copy};",
        'if [ "$UNJAG_BATCH_CWD" ]; then cd "$UNJAG_BATCH_CWD" || exit;',
        f"ffmpeg=$UNJAG_BATCH_FFMPEG; source={shlex.quote(url(plan.job.video.path))}; fi;",
        'exec "$ffmpeg"',
        *('"$source"' if word == hole else shlex.quote(word) for word in words),
        "3>&1 >&2",
    ])


def read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except FileNotFoundError:
        return ""


def logged(run: Path) -> dict[str, tuple[str, int]]:
    """The host and the exit status of each job that has ended."""
    row = r"^\d+\t([^\t]*)\t(?:[^\t]*\t){4}(-?\d+)\t(\d+)\t: ([\w-]+);"
    rows = re.findall(row, read(run / "joblog"), re.M)
    ended = {job: (host, -int(killed) or int(status)) for host, status, killed, job in rows}
    # A run without parallel has no log, but a file for each job.
    statuses = {path.stem: read(path) for path in run.glob("*.status")}
    return ended | {job: (":", int(text)) for job, text in statuses.items() if text.endswith("\n")}


def fault(piece: Piece, draft: Path, status: int) -> Fault | None:
    if status:
        return Fault(cause(without_records(read(Path(f"{draft}.err"))), status))
    frames = describe(draft).frames
    if not frames or piece.frames and frames not in piece.frames:
        expected = f"{piece.frames[-1]} frames" if piece.frames else "frames"
        return Fault(f"{expected} were due and {frames} came out. If the video is damaged,"
                     " --piece 0 takes what there is", miscounted=True)
    return None


def collect(work: Path, plans: list[Plan]) -> dict[Path, Fault]:
    """Takes in the pieces of this run or of a killed one. Gives each output's first fault."""
    faults: dict[Path, Fault] = {}
    for run in work.glob("run-*"):
        ended = logged(run)
        # With no room for a piece there is none for FFmpeg's complaint either.
        full = shutil.disk_usage(work).free < NEARLY_FULL
        for plan in plans:
            for number, piece in enumerate(plan.pieces, 1):
                if piece.path.exists():
                    continue
                if full:
                    faults[plan.job.output] = Fault(f"no space left for pieces in {work.parent}")
                if name(piece) not in ended:
                    continue
                host, status = ended[name(piece)]
                draft = run / name(piece)
                if found := fault(piece, draft, status):
                    where = "" if host == ":" else f" on {host}"
                    reason = f"piece {number} of {len(plan.pieces)} failed{where}: {found.reason}"
                    faults.setdefault(plan.job.output, Fault(reason, found.miscounted))
                else:
                    Path(f"{draft}.err").replace(piece.log)
                    draft.replace(piece.path)
        shutil.rmtree(run, ignore_errors=True)
    return faults


def seconds_done(run: Path, waiting: list[tuple[Plan, Piece]]) -> float:
    """A piece in hand counts by the frames that its FFmpeg has reported."""
    ended = logged(run)
    begun = {path.stem for path in run.glob("*.err")}
    total = 0.0
    for plan, piece in waiting:
        if name(piece) in ended:
            total += piece.seconds
        elif name(piece) in begun:
            counts = re.findall(r"^frame=(\d+)", read(run / f"{name(piece)}.err"), re.M) or [0]
            total += min(int(counts[-1]) / float(plan.fields * plan.job.video.rate), piece.seconds)
    return total


def new_run(work: Path) -> Path:
    """A folder for each run, since the jobs of one that was killed may still be writing."""
    # From Python 3.12 on, mkdtemp() makes the path absolute.
    return work / Path(tempfile.mkdtemp(prefix="run-", dir=work)).name


def progress_of(waiting: list[tuple[Plan, Piece]]) -> Progress:
    return Progress(f"{len(waiting)} pieces", sum(piece.seconds for _, piece in waiting))


def filter_pieces(work: Path, waiting: list[tuple[Plan, Piece]], hosts: Hosts) -> str:
    """Runs these pieces, for collect() to take in. Gives parallel's complaint."""
    run = new_run(work)
    queue = "".join(f"{name(p)}\t{shell_command(plan, p, hosts)}\0" for plan, p in waiting)
    (run / "queue").write_bytes(os.fsencode(queue))

    line = ["--null", "--colsep", r"(?<=\d)\t(?=ffmpeg=)", "--jobs", hosts.jobs, *hosts.options]
    if len(hosts.logins) > 1:  # a piece is tried again on a host where it has not failed
        line += ["--retries", str(len(hosts.logins))]
    here = run.relative_to(work.parent)
    line += ["--joblog", f"{here}/joblog", "--results", f"{here}/{{1}}"]
    # With --results parallel would also copy every piece to its own output.
    line += ["--files", "--arg-file", f"{here}/queue", ": {1}; eval {2}"]
    env = {"UNJAG_BATCH_CWD": os.getcwd(), "UNJAG_BATCH_FFMPEG": str(find_ffmpeg())}

    progress = progress_of(waiting)
    with parallel(line, work.parent, signal.SIGTERM, **env) as (child, log):
        try:
            while child.returncode is None:
                progress.show(seconds_done(run, waiting))
                with suppress(subprocess.TimeoutExpired):
                    child.wait(1)
        finally:
            progress.clear()
        log.seek(0)
        return f"GNU parallel stopped: {cause(log.read(), child.returncode)}"
