# SPDX-License-Identifier: LGPL-2.1-or-later

"""Finding and running ffmpeg and ffprobe."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from .errors import Failure
from .progress import Progress

# What a job may have asked for in its log: tagged warnings, and the metadata filter's lines.
CHATTER = re.compile(r"\[warning\]|Last message repeated|frame:\d|lavfi\.")


@cache
def find_ffmpeg() -> Path:
    named = os.environ.get("UNJAG_FFMPEG")
    if named:
        found = shutil.which(named)
        if not found:
            raise Failure(f"UNJAG_FFMPEG is '{named}', which is not a program")
    else:
        found = shutil.which(str(Path(sys.argv[0]).resolve().with_name("ffmpeg")))
        if not found:
            raise Failure("no ffmpeg beside this command; set UNJAG_FFMPEG to the one to use")
    return Path(found).absolute()


@cache
def find_ffprobe() -> Path:
    ffmpeg = find_ffmpeg()
    for name in (ffmpeg.name.replace("ffmpeg", "ffprobe"), "ffprobe"):
        if name != ffmpeg.name and shutil.which(ffmpeg.with_name(name)):
            return ffmpeg.with_name(name)
    raise Failure(f"no ffprobe beside {ffmpeg}")


def cause(log: str, status: int) -> str:
    """FFmpeg's first complaint is the cause; the rest follow from it."""
    for line in log.splitlines():
        text = re.sub(r"^(\[([^]]* @ [^]]*|error|fatal)\] *)+", "", line).strip()
        if text and not CHATTER.match(text):
            return text
    return f"ffmpeg was ended by signal {-status}" if status < 0 else f"exit status {status}"


def command(args: Sequence[str]) -> list[str]:
    return [str(find_ffmpeg()), "-nostdin", "-hide_banner", "-nostats", "-v", "error", *args]


def capture(args: Sequence[str], subject: str) -> bytes:
    """Runs a short job and gives what it wrote to '-'. A failure is laid at `subject`'s door."""
    done = subprocess.run(command(args), capture_output=True)
    if done.returncode:
        raise Failure(f"{subject}: {cause(done.stderr.decode(errors='replace'), done.returncode)}")
    return done.stdout


def run(args: Sequence[str], subject: str, progress: Progress) -> str:
    """Runs a long job, and gives its log."""
    with tempfile.TemporaryFile("w+", errors="replace") as log:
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
        text = log.read()
    if child.returncode:
        raise Failure(f"{subject}: {cause(text, child.returncode)}")
    return text
