# SPDX-License-Identifier: LGPL-2.1-or-later

"""Having GNU parallel filter the pieces, here or on other hosts.

A piece comes back on its job's standard output, so a host needs room for the sources alone. It
takes its final name only after parallel has logged its success and its frames have been counted.
"""

import ctypes
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from .batch_join import HEADER, RECORD, describe
from .batch_plan import Job, Piece
from .errors import Failure
from .ffmpeg import cause, command, find_ffmpeg
from .progress import Progress

PR_SET_PDEATHSIG = 1
NEARLY_FULL = 1 << 20


@dataclass(frozen=True)
class Hosts:
    logins: list[str]  # as parallel's --sshlogin; none for this machine alone
    jobs: str
    ffmpeg: str

    @property
    def options(self) -> list[str]:
        return [word for login in self.logins for word in ("--sshlogin", login)]


def require_parallel() -> None:
    if not shutil.which("parallel") or b"GNU parallel" not in subprocess.run(
        ["parallel", "--version"], stdin=subprocess.DEVNULL, capture_output=True
    ).stdout:
        raise Failure("batch needs GNU parallel; Debian's package is 'parallel'")


def name(piece: Piece) -> str:
    return f"{piece.path.parent.name}-{piece.path.name}"


def shell_command(job: Job, piece: Piece, hosts: Hosts) -> str:
    """ssh does not pass these variables on, so other hosts get the defaults after the dash."""
    hole = "\0"
    link = job.link.relative_to(job.folder.parent.parent)
    source = f'"file:${{UNJAG_BATCH_FOLDER-.}}/{link}"'
    words = command(job.arguments(piece, hole))[1:]
    return " ".join([
        f"ffmpeg={shlex.quote(hosts.ffmpeg)};",
        'cd "${UNJAG_BATCH_CWD-.}" && exec "${UNJAG_BATCH_FFMPEG-$ffmpeg}"',
        *(source if word == hole else shlex.quote(word) for word in words),
        "3>&1 >&2",
    ])


def logged(run: Path) -> dict[str, tuple[str, int]]:
    """The host and the exit status of each job that has ended."""
    log = run / "joblog"
    text = log.read_text(errors="replace") if log.exists() else ""
    rows = re.findall(r"^\d+\t([^\t]*)\t(?:[^\t]*\t){4}(-?\d+)\t(\d+)\t: ([\w-]+);", text, re.M)
    return {job: (host, -int(killed) or int(status)) for host, status, killed, job in rows}


def fault(piece: Piece, draft: Path, status: int) -> str | None:
    errors = Path(f"{draft}.err")
    log = errors.read_text(errors="replace") if errors.exists() else ""
    if status:
        return cause(RECORD.sub("", log).replace(HEADER, ""), status)
    frames = describe(draft).frames
    if not frames or piece.frames and frames not in piece.frames:
        expected = f"{piece.frames[-1]} frames" if piece.frames else "frames"
        return (f"{expected} went in and {frames} came out. If the video is damaged, or the graph"
                " changes its timing, pass --piece 0 to filter it uncut")
    return None


def collect(work: Path, jobs: list[Job]) -> dict[Path, str]:
    """Takes in the pieces of this run or of a killed one. Gives each source's first fault."""
    faults: dict[Path, str] = {}
    for run in work.glob("run-*"):
        ended = logged(run)
        # With no room for a piece there is none for FFmpeg's complaint either.
        full = shutil.disk_usage(work).free < NEARLY_FULL
        for job in jobs:
            for number, piece in enumerate(job.pieces, 1):
                if piece.path.exists():
                    continue
                if full:
                    faults[job.source] = f"no space left for its pieces in {work.parent}"
                if name(piece) not in ended:
                    continue
                host, status = ended[name(piece)]
                draft = run / name(piece)
                if reason := fault(piece, draft, status):
                    where = "" if host == ":" else f" on {host}"
                    reason = f"piece {number} of {len(job.pieces)} failed{where}: {reason}"
                    faults.setdefault(job.source, reason)
                else:
                    Path(f"{draft}.err").replace(piece.log)
                    draft.replace(piece.path)
        shutil.rmtree(run, ignore_errors=True)
    return faults


def end_with_parent() -> None:
    """Else parallel would work through its whole queue after a kill -9 of this program."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)


def filter_pieces(work: Path, jobs: list[Job], hosts: Hosts) -> str:
    """Runs the pieces that are missing, for collect() to take in. Gives parallel's complaint."""
    waiting = [(job, piece) for job in jobs for piece in job.pieces if not piece.path.exists()]
    if not waiting:
        return ""
    # A folder for each run, since the jobs of one that was killed may still be writing.
    run = Path(tempfile.mkdtemp(prefix="run-", dir=work))
    queue = "".join(f"{name(p)}\t{shell_command(job, p, hosts)}\0" for job, p in waiting)
    (run / "queue").write_bytes(os.fsencode(queue))

    line = ["parallel", "--plain", "--null", "--colsep", r"(?<=\d)\t(?=ffmpeg=)"]
    line += ["--jobs", hosts.jobs, *hosts.options]
    if hosts.logins:
        line += ["--rsync-opts", "-LtR --partial"]
        for link in {job.link for job, _ in waiting}:
            line += ["--basefile", str(link.relative_to(work.parent))]
    here = run.relative_to(work.parent)
    line += ["--joblog", f"{here}/joblog", "--results", f"{here}/{{1}}"]
    # With --results parallel would also copy every piece to its own output.
    line += ["--files", "--arg-file", f"{here}/queue", ": {1}; eval {2}"]
    env = {
        **os.environ,
        "PARALLEL_SHELL": "/bin/sh",
        "UNJAG_BATCH_CWD": os.getcwd(),
        "UNJAG_BATCH_FFMPEG": str(find_ffmpeg()),
        "UNJAG_BATCH_FOLDER": str(work.parent.absolute()),
    }

    progress = Progress(f"{len(waiting)} pieces", sum(piece.seconds for _, piece in waiting))
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        with subprocess.Popen(line, cwd=work.parent, env=env, preexec_fn=end_with_parent,
                              stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                              stderr=log) as child:
            try:
                while child.returncode is None:
                    ended = logged(run)
                    progress.show(sum(p.seconds for _, p in waiting if name(p) in ended))
                    try:
                        child.wait(1)
                    except subprocess.TimeoutExpired:
                        continue
            finally:
                child.terminate()
                progress.clear()
        log.seek(0)
        return f"GNU parallel stopped: {cause(log.read(), child.returncode)}"


def clear_hosts(work: Path, hosts: Hosts) -> None:
    """Removes the copies of the sources, unless a host sees this very folder."""
    if hosts.logins:
        remove = f"test -e {work.name}/lock || rm -rf {work.name}"
        subprocess.run(["parallel", "--plain", "--nonall", *hosts.options, remove],
                       cwd=work.parent, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
