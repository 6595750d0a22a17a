# SPDX-License-Identifier: LGPL-2.1-or-later

"""Starting GNU parallel, and readying other hosts for it.

Copying is a step of its own. Within the run of the pieces, parallel would not stop for a signal
while it copies, and would go on to filter a copy that was cut short.
"""

from __future__ import annotations

import ctypes
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import IO

from .batch_plan import Plan
from .errors import Failure, warn
from .ffmpeg import cause
from .system import WINDOWS

PR_SET_PDEATHSIG = 1
THIS_HOST = re.compile(r"(@[^/]*/)?(\d+/)?:")


@dataclass(frozen=True)
class Hosts:
    logins: list[str]  # as parallel's --sshlogin, one each; none for this machine alone
    jobs: str
    ffmpeg: str

    @property
    def options(self) -> list[str]:
        return [word for login in self.logins for word in ("--sshlogin", login)]

    @property
    def others(self) -> list[str]:
        return [login for login in self.logins if not THIS_HOST.fullmatch(login)]


def split_logins(lists: list[str]) -> list[str]:
    """To parallel, a comma that is doubled or escaped is part of a login."""
    return [login for text in lists for login in re.findall(r"(?:,,|\\,|[^,\n])+", text)]


@cache
def has_parallel() -> bool:
    return not WINDOWS and bool(shutil.which("parallel")) and b"GNU parallel" in subprocess.run(
        ["parallel", "--version"], stdin=subprocess.DEVNULL, capture_output=True
    ).stdout


def end_with_parent(number: int) -> None:
    """Else parallel would work through its whole queue after a kill -9 of this program."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, number)


@contextmanager
def parallel(args: list[str], folder: Path, ending: int,
             **env: str) -> Iterator[tuple[subprocess.Popen[bytes], IO[str]]]:
    """Gives the process and its log. The signal `ending` stops it with the block."""
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        with subprocess.Popen(["parallel", "--plain", *args], cwd=folder, stderr=log,
                              env={**os.environ, "PARALLEL_SHELL": "/bin/sh", **env},
                              stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                              preexec_fn=partial(end_with_parent, ending)) as child:
            try:
                yield child, log
            finally:
                helpers = descendants(child.pid) if ending == signal.SIGKILL else []
                child.send_signal(ending)
                for pid in helpers:
                    with suppress(ProcessLookupError):
                        os.kill(pid, signal.SIGTERM)


def descendants(pid: int) -> list[int]:
    """Where Linux lists them. A process group of its own would cut ssh off from the terminal."""
    try:
        children = list(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))
    except OSError:
        return []
    return [*children, *(other for child in children for other in descendants(child))]


def ready(hosts: Hosts, plans: list[Plan]) -> Hosts:
    """Those that have FFmpeg and a whole copy of every source. The others are named."""
    if not hosts.others:
        return hosts
    faults = {}
    with ExitStack() as stack:
        # The links are not beside the output, whose disk may have none.
        stage = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="unjag-")))
        line = ["--nonall", "--rsync-opts", "-LtR --partial-dir=.part"]
        checks = [f"{shlex.quote(hosts.ffmpeg)} -version"]
        for plan in plans:
            source = plan.job.video.path.resolve()
            (stage / plan.copy).parent.mkdir(parents=True)
            (stage / plan.copy).symlink_to(source)
            line += ["--basefile", plan.copy]
            checks.append(f"[ $(wc -c <{plan.copy}) -eq {source.stat().st_size} ]")
        line.append(f"{' && '.join(checks)} || ! echo 'a source was not copied whole' >&2")
        copies = {
            login: stack.enter_context(parallel(["-S", login, *line], stage, signal.SIGKILL))
            for login in hosts.others
        }
        for login, (child, log) in copies.items():
            if child.wait():
                log.seek(0)
                text = log.read().replace("skipping directory .", "")  # rsync's, on any copy
                faults[login] = f"setting up failed on {login}: {cause(text, 1)}"
    if len(faults) == len(set(hosts.logins)):
        raise Failure("; ".join(faults.values()))
    for fault in faults.values():
        warn(f"{fault}; the other hosts go on without it")
    return replace(hosts, logins=[login for login in hosts.logins if login not in faults])


def clear(work: Path, hosts: Hosts) -> None:
    """Removes the copies of the sources, unless a host sees this very folder."""
    if hosts.others:
        remove = f"test -e {work.name}/lock || rm -rf {work.name}"
        line = ["--nonall", *replace(hosts, logins=hosts.others).options, remove]
        with parallel(line, work.parent, signal.SIGKILL) as (child, _):
            child.wait()
