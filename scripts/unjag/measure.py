# SPDX-License-Identifier: LGPL-2.1-or-later

"""Measuring one version of a video: its flicker, its likeness to a reference, and its speed."""

import math
import re
import resource
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from . import ffmpeg, stats, versions
from .escape import filter_value, url
from .progress import Progress
from .versions import Span, Version

# Frames keep the times that a player shows for them, wherever reading starts.
FILE_TIME = ["-copyts", "-start_at_zero"]
DISCARD = ["-fps_mode", "passthrough", "-f", "null", "-"]

# Timing plays this many decoded frames to and fro from memory, for about this many seconds.
TIMED_FRAMES = 12
TIMED_SECONDS = 0.4
MOST_TURNS = 40


@dataclass(frozen=True)
class Likeness:
    """To the reference."""

    drift: float | None  # the flicker filter's score with reference=1
    psnr: float
    ssim: float | None  # None for a picture smaller than its window


@dataclass(frozen=True)
class Measured:
    version: Version
    frames: list[stats.Frame]
    summary: stats.Summary | None
    likeness: Likeness | None
    milliseconds: float | None  # a frame, for a filter graph
    warnings: list[str]


def meter(path: Path, options: str) -> str:
    return f"flicker=stats_file={filter_value(str(path))}:stats_format=csv{options}"


def likeness_graph(version: Version, original: Version, reference: Version, drift: str) -> str:
    """From the link [unjagA] and the second input."""
    native = original.video.pix_fmt
    common = native if re.fullmatch(r"yuv\d+p(\d+le)?", native) else "yuv444p16le"
    # Containers round times differently, and psnr would pair a frame with its neighbour.
    clock = f"settb={1 / original.video.rate}"
    # Through standard error, since their own files start afresh when the picture changes size.
    printers = "".join(
        f",metadata=print:key=lavfi.{key}:direct=1:file={filter_value('pipe:2')}"
        for key in ("psnr.psnr_avg", "ssim.All")
    )
    return (
        f"[unjagA]{versions.conform(version, original, common)},{clock}[unjagB];"
        f"[1:V:0]{versions.conform(reference, original, common)},{clock},"
        "split=3[unjagR][unjagS][unjagT];"
        f"[unjagB][unjagR]{drift}[unjagC];[unjagC][unjagS]psnr=repeatlast=0[unjagD];"
        f"[unjagD][unjagT]ssim=repeatlast=0{printers}"
    )


def read_likeness(log: str, drift: stats.Summary | None) -> Likeness | None:
    psnr, ssim = (
        [float(value) for value in re.findall(rf"^lavfi\.{key}\.\w+=(\S+)$", log, re.M)]
        for key in ("psnr", "ssim")
    )
    if not psnr or not ssim:
        return None
    error = fmean(10 ** (-decibels / 10) for decibels in psnr)
    overall = -10 * math.log10(error) if error else math.inf
    similarity = fmean(ssim)
    return Likeness(
        drift.mean if drift else None, overall, None if math.isnan(similarity) else similarity
    )


def processor_time(sample: str, version: Version, graph: str, turns: int) -> float:
    cycle = 2 * TIMED_FRAMES
    source = (
        "split[unjagF][unjagG];[unjagG]reverse[unjagH];[unjagF][unjagH]concat,"
        f"loop=-1:{cycle},trim=end_frame={turns * cycle},setpts=N/({version.video.rate})/TB"
    )
    args = ["-filter_threads", "1", "-i", sample, "-vf", f"{source},{graph}", *DISCARD]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    ffmpeg.capture(args, version.label)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime - before.ru_utime + after.ru_stime - before.ru_stime


def milliseconds(version: Version, span: Span, folder: str) -> float:
    """Processor time for a frame on one thread. Decoding would drown it, so that is done first."""
    raw = url(Path(folder, "sample.nut"))
    args = [*span.open(version.video), "-map", "0:V:0", "-frames:v", str(TIMED_FRAMES)]
    args += ["-vf", f"setpts=N/({version.video.rate})/TB,tpad=stop={TIMED_FRAMES}:stop_mode=clone"]
    ffmpeg.capture([*args, "-c:v", "rawvideo", raw], version.label)

    def extra(turns: int) -> float:
        plain = processor_time(raw, version, "null", turns)
        return max(processor_time(raw, version, version.filters, turns) - plain, 0)

    turns, seconds = 1, extra(1)
    if seconds < TIMED_SECONDS:
        turns = math.ceil(TIMED_SECONDS / max(seconds, TIMED_SECONDS / MOST_TURNS))
        seconds = extra(turns)
    return 1000 * seconds / (turns * 2 * TIMED_FRAMES)


def measure(
    version: Version, original: Version, reference: Version | None, span: Span, where: str
) -> Measured:
    """`where` is more options for the flicker filter, each after a colon."""
    with tempfile.TemporaryDirectory(prefix="unjag-") as folder:
        own, drift = Path(folder, "own.csv"), Path(folder, "drift.csv")
        args = ["-v", "level+warning", *FILE_TIME, *span.open(version.video)]
        graph = f"[0:V:0]{version.filters},{meter(own, where)}"
        if reference:
            args += span.open(reference.video)
            second = meter(drift, f"{where}:reference=1")
            graph += f"[unjagA];{likeness_graph(version, original, reference, second)}"
        args += ["-filter_complex", f"{graph}[unjag]", "-map", "[unjag]", *DISCARD]
        log = ffmpeg.run(args, version.label, Progress(version.label, span.length(version.video)))
        frames = stats.read_frames(own)
        likeness = None
        if reference:
            likeness = read_likeness(log, stats.summarise(stats.read_frames(drift)))
        speed = milliseconds(version, span, folder) if version.graph else None

    # The first sentence of each: the rest is advice on filter graphs that the user did not write.
    warnings = re.findall(r"flicker_\d+ @ \w+\] \[warning\] (The .*?\.)(?: |$)", log, re.M)
    return Measured(
        version, frames, stats.summarise(frames), likeness, speed, list(dict.fromkeys(warnings))
    )
