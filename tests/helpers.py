# SPDX-License-Identifier: LGPL-2.1-or-later

"""Running the FFmpeg that was built."""

import contextlib
import fcntl
import functools
import json
import os
import platform
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pytest

from clips import Clip

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("UNJAG_BUILD", ROOT / "build")).absolute()
FFMPEG = BUILD / "bin" / "ffmpeg"
FFPROBE = BUILD / "bin" / "ffprobe"
TIMEOUT = 300  # only so that a hang ends

# With the FFmpeg under test, however that was configured. For use in ROOT, under make_lock().
MAKE = ["make", "PACKAGES=no", f"BUILD={os.path.relpath(BUILD, ROOT)}",
        f"--old-file={os.path.relpath(FFMPEG, ROOT)}"]


def attempt(*args, data=b"", level="error", **options):
    """Gives the exit status, stdout as bytes and stderr as text."""
    command = [FFMPEG, "-hide_banner", "-nostdin", "-nostats", "-y", "-v", level, *args]
    done = subprocess.run(
        list(map(str, command)), input=data, capture_output=True, timeout=TIMEOUT, **options
    )
    done.stderr = done.stderr.decode(errors="replace")
    return done


def ffmpeg(*args, **options):
    """A run that must succeed."""
    done = attempt(*args, **options)
    assert done.returncode == 0, done.stderr
    return done


def refusal(*args, **options):
    """The log of a run that must fail, and not by crashing."""
    done = attempt(*args, **options)
    assert done.returncode > 0, f"status {done.returncode}\n{done.stderr}"
    return done.stderr


def probe(path, *args):
    command = [FFPROBE, "-v", "error", "-of", "json", *args, path]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


@functools.cache
def components(kind):
    return set(re.findall(r"^ +\S+ +(\w[\w-]*)", ffmpeg(f"-{kind}").stdout.decode(), re.M))


def require(kind, *names):
    """Skips in a trimmed build. `kind` is "filters", "encoders", "muxers" or the like."""
    if missing := set(names) - components(kind):
        pytest.skip(f"this FFmpeg's {kind} lack {', '.join(sorted(missing))}")


def need(program):
    """Its path. Skips where it is not installed."""
    return shutil.which(program) or pytest.skip(f"needs {program}")


def write(folder, files):
    """Writes texts by their names, and lets those that are scripts run."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
        (folder / name).chmod(0o755 if text.startswith("#!") else 0o644)


@functools.cache
def series():
    """Such as (7, 1)."""
    version = re.search(rb"version n?(\d+)\.(\d+)", ffmpeg("-version").stdout)
    return int(version[1]), int(version[2])


@functools.cache
def instruction_sets():
    """For each that this kind of processor may have, whether the kernel says that it has it."""
    flags = Path("/proc/cpuinfo").read_text().split()
    if platform.machine() == "aarch64":
        return {"neon": "asimd" in flags}
    return {"avx2": "avx2" in flags, "avx512": "avx512bw" in flags}


@contextlib.contextmanager
def make_lock():
    """For a test that runs make in the checkout, while other processes run other tests."""
    with open(ROOT / "Makefile") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def raw_input(clip, path, rate=60):
    """Writes the clip and gives the arguments that read it."""
    Path(path).write_bytes(bytes(clip))
    size = f"{clip.width}x{clip.height}"
    return ["-f", "rawvideo", "-pix_fmt", clip.pix_fmt, "-s", size, "-r", rate, "-i", path]


@dataclass
class Job:
    """A graph and its input clips. With several, the graph calls them [0], [1] and so on.

    The result has the format and size of the first clip unless others are given."""

    graph: str
    clips: list
    pix_fmt: str = None
    size: tuple = None


def run_jobs(jobs, *args, **options):
    """Runs all jobs in one process, which is far quicker than one each. `args` are global options.

    Gives a clip for each job, and the log."""
    inputs, outputs, sources = [], [], {}
    with tempfile.TemporaryDirectory() as folder:
        for number, job in enumerate(jobs):
            for clip in job.clips:
                if id(clip) not in sources:
                    inputs += raw_input(clip, f"{folder}/in{len(sources)}")
                    sources[id(clip)] = len(sources)
            graph = job.graph if "[0]" in job.graph else f"[0]{job.graph}"
            graph = re.sub(
                r"\[(\d+)\]", lambda m: f"[{sources[id(job.clips[int(m[1])])]}:v]", graph
            )
            outputs += ["-filter_complex", f"{graph}[out{number}]", "-map", f"[out{number}]"]
            outputs += ["-fps_mode", "passthrough", "-threads", "1", "-f", "rawvideo"]
            outputs += ["-pix_fmt", job.pix_fmt or job.clips[0].pix_fmt, f"{folder}/out{number}"]
        log = ffmpeg(*args, *inputs, *outputs, **options).stderr
        return [
            Clip.from_bytes(
                Path(folder, f"out{number}").read_bytes(),
                job.pix_fmt or job.clips[0].pix_fmt,
                *(job.size or (job.clips[0].width, job.clips[0].height)),
            )
            for number, job in enumerate(jobs)
        ], log


def apply_all(jobs, *args):
    return run_jobs(jobs, *args)[0]


def apply(graph, *clips, **result):
    """apply("dlaa", clip), or apply("[0][1]dlaa=mask=1", clip, mask)."""
    return apply_all([Job(graph, list(clips), **result)])[0]


def arguments(job, folder):
    """The inputs, graph and map of a job, for a run that the test puts together itself."""
    inputs = [raw_input(clip, folder / f"in{n}") for n, clip in enumerate(job.clips)]
    return [*sum(inputs, []), "-filter_complex", f"{job.graph}[out]", "-map", "[out]"]


def c_test_names(program, word=""):
    """Those with the word in their name or body. Read from the source, so that collecting tests
    builds nothing."""
    return sorted(
        f"{path.stem}.{name}"
        for path in (ROOT / "tests" / program).glob("*.c")
        for name, body in re.findall(r"^TEST\((\w+)\)(.*?)^}", path.read_text(), re.M | re.S)
        if word in name + body
    )
