# SPDX-License-Identifier: LGPL-2.1-or-later

"""Finding and running ffmpeg and ffprobe."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from .errors import Failure
from .progress import Progress
from .system import WINDOWS

EXE = ".exe" if WINDOWS else ""

# What is no complaint: lesser messages, x265's and SVT-AV1's own among them, and -progress.
CHATTER = re.compile(r"\[(warning|warn|info)\]|^Last message repeated|^encoded \d|^\w+=\s*\S*$")


@cache
def find_ffmpeg() -> Path:
    named = os.environ.get("UNJAG_FFMPEG")
    if named:
        found = shutil.which(named)
        if not found:
            raise Failure(f"UNJAG_FFMPEG is '{named}', which is not a program")
    else:
        found = shutil.which(str(Path(sys.argv[0]).resolve().with_name(f"ffmpeg{EXE}")))
        if not found:
            raise Failure("no ffmpeg beside this command; set UNJAG_FFMPEG to the one to use")
    return Path(found).absolute()


@cache
def find_ffprobe() -> Path:
    ffmpeg = find_ffmpeg()
    for name in (ffmpeg.name.replace("ffmpeg", "ffprobe"), f"ffprobe{EXE}"):
        if name != ffmpeg.name and shutil.which(str(ffmpeg.with_name(name))):
            return ffmpeg.with_name(name)
    raise Failure(f"no ffprobe beside {ffmpeg}")


def as_text(output: bytes) -> str:
    """FFmpeg writes UTF-8 everywhere, and on Windows ends its lines as Windows does."""
    return output.decode(errors="replace").replace("\r\n", "\n")


def complaints(log: str) -> list[str]:
    texts = (re.sub(r"^(\[([^]]* @ [^]]*|error|fatal)\] *)+", "", line) for line in log.split("\n"))
    return [text.strip() for text in texts if text.strip() and not CHATTER.search(text.strip())]


def cause(log: str, status: int) -> str:
    """FFmpeg's first complaint is the cause; the rest follow from it."""
    ending = f"ffmpeg was ended by signal {-status}" if status < 0 else f"exit status {status}"
    return next(iter(complaints(log)), ending)


def warnings(log: str, filters: Collection[str]) -> list[str]:
    """Those of the filters with these names, each once."""
    found = re.findall(r"\[(?:Parsed_(\w+)_\d+|(\w+)@\w+) @ \w+\] \[warning\] (.*)", log)
    return list(dict.fromkeys(text for a, b, text in found if (a or b) in filters))


def command(args: Sequence[str]) -> list[str]:
    quiet = ["-nostdin", "-hide_banner", "-nostats", "-v", "level+warning"]
    return [str(find_ffmpeg()), *quiet, *args]


def execute(args: Sequence[str], subject: str) -> tuple[bytes, str]:
    """Runs a short job, and gives its output and its log. A failure is laid at `subject`'s door."""
    done = subprocess.run(command(args), stdin=subprocess.DEVNULL, capture_output=True)
    log = as_text(done.stderr)
    if done.returncode:
        raise Failure(f"{subject}: {cause(log, done.returncode)}")
    return done.stdout, log


def capture(args: Sequence[str], subject: str) -> bytes:
    """What a short job wrote to '-'."""
    return execute(args, subject)[0]


def run(args: Sequence[str], subject: str, progress: Progress) -> str:
    """Runs a long job, and gives its log."""
    with tempfile.TemporaryFile() as log:
        line = command(["-progress", "pipe:1", "-stats_period", "0.2", *args])
        with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=log) as child:
            assert child.stdout
            try:
                progress.show(0)
                for report in child.stdout:
                    if match := re.match(rb"out_time_us=(\d+)", report):
                        progress.show(int(match[1]) / 1e6)
            except BaseException:
                child.kill()
                raise
            finally:
                progress.clear()
        log.seek(0)
        text = as_text(log.read())
    if child.returncode:
        raise Failure(f"{subject}: {cause(text, child.returncode)}")
    return text


def ffprobe(*args: str) -> tuple[dict[str, Any], str]:
    """ffprobe's answer, which is empty if it failed, and its warnings."""
    line = [str(find_ffprobe()), "-v", "warning", "-of", "json=compact=1", *args]
    done = subprocess.run(line, stdin=subprocess.DEVNULL, capture_output=True)
    found = {} if done.returncode else json.loads(as_text(done.stdout))
    return found, as_text(done.stderr)


@cache
def components(kind: str) -> frozenset[str]:
    """The names of this FFmpeg's "filters", "encoders" or "decoders"."""
    listing = as_text(capture([f"-{kind}"], "ffmpeg"))
    return frozenset(re.findall(r"^ [A-Z.|]+ +(\w[\w-]*) ", listing, re.M))


@cache
def manual(kind: str, name: str) -> str:
    """What `ffmpeg -h KIND=NAME` prints."""
    return as_text(capture(["-h", f"{kind}={name}"], name))


def version() -> str:
    return as_text(capture(["-version"], "ffmpeg")).split()[2]
