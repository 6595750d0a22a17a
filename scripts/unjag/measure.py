# SPDX-License-Identifier: LGPL-2.1-or-later

"""Measuring the versions of a video: their flicker, likeness to a reference, and speed."""

from __future__ import annotations

import math
import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean

from . import colour, ffmpeg, graphs, stats, versions
from .escape import filter_value, url
from .progress import Progress
from .spans import Span
from .versions import Lineup, Version

DISCARD = ["-fps_mode", "passthrough", "-f", "null", "-"]

# A sample is this many stretches. Each has as many pixels as 30 frames of 1080p, within bounds.
STRETCHES = 8
STRETCH_PIXELS = 30 * 1920 * 1080
STRETCH_FRAMES = (12, 300)

# Seeking takes time too, so a video is measured whole unless it is this many times its sample.
WORTH_SAMPLING = 2.5

# Frames that a graph gets before and after a stretch, so that a temporal filter is up to speed.
LEAD_FRAMES = 8
TAIL_FRAMES = 3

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


@dataclass
class Readings:
    """Of one version, over the stretches so far."""

    frames: list[stats.Frame] = field(default_factory=list)
    drift: list[stats.Frame] = field(default_factory=list)
    psnr: list[float] = field(default_factory=list)
    ssim: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def likeness(self) -> Likeness | None:
        if not self.psnr or not self.ssim:
            return None
        error = fmean(10 ** (-decibels / 10) for decibels in self.psnr)
        overall = -10 * math.log10(error) if error else math.inf
        similarity = fmean(self.ssim)
        drift = stats.summarise(self.drift)
        return Likeness(
            drift.mean if drift else None, overall, None if math.isnan(similarity) else similarity
        )


def sample(lineup: Lineup, count: int = STRETCHES) -> list[Span]:
    """Stretches spread over a long video, or the lineup's own span if that is short."""
    original = lineup.versions[0]
    length = lineup.span.length(*(version.video for version in lineup.versions))
    frames = STRETCH_PIXELS // math.prod(original.size)
    each = min(max(frames, STRETCH_FRAMES[0]), STRETCH_FRAMES[1]) / float(original.video.rate)
    if not length or length <= WORTH_SAMPLING * count * each:
        return [lineup.span]
    lead = LEAD_FRAMES / float(original.video.rate)
    return lineup.span.sample(original.video, length, count, each, lead)


def meter(inputs: list[str], name: str, options: str, mask: Path | None) -> str:
    """A flicker filter on these links, which starts a chain."""
    if not mask:
        return f"{''.join(inputs)}flicker@{name}={options}"
    side = next(graphs.links)
    return f"{graphs.movie(mask)}{side};{''.join(inputs)}{side}flicker@{name}={options}:mask=1"


def records(path: Path) -> str:
    return f"stats_file={filter_value(str(path))}:stats_format=csv"


def branch(lineup: Lineup, i: int, stretch: Span, where: str, folder: Path) -> str:
    """Version i from [unjag{i}in] to [unjag{i}own]; and with [unjag{i}true] to [unjag{i}like]."""
    version, original, reference = lineup.versions[i], lineup.versions[0], lineup.reference
    a, b, c, d, e, f, r, s, t = (f"[unjag{i}{letter}]" for letter in "abcdefrst")
    graph = f"[unjag{i}in]{version.filters},{stretch.trim(version.video)}"
    graph += f",split{e}{f};{e}" if reference else ","
    own = meter([a], f"unjag{i}", records(folder / f"own{i}") + where, version.mask)
    graph += f"{colour.for_meter(version.picture)}{a};{own}[unjag{i}own]"
    if not reference:
        return graph
    native = original.video.pix_fmt
    common = native if re.fullmatch(r"yuv\d+p(\d+le)?", native) else "yuv444p16le"
    # Containers round times differently, and psnr would pair a frame with its neighbour.
    clock = f"setpts=PTS-{original.video.origin:.6f}/TB,settb={1 / original.video.rate}"
    drift = f"{records(folder / f'drift{i}')}{where}:reference=1"
    return (
        f"{graph};{f}{versions.conform(version, original, common)},{clock}{b};"
        f"[unjag{i}true]{versions.conform(reference, original, common)},{clock},split=3{r}{s}{t};"
        f"{meter([b, r], f'unjag{i}', drift, version.mask)}{c};{c}{s}psnr=repeatlast=0{d};"
        f"{d}{t}ssim=repeatlast=0,metadata=print:file={filter_value(str(folder / f'like{i}'))}"
        f"[unjag{i}like]"
    )


def read_stretch(lineup: Lineup, readings: dict[int, Readings], stretch: Span, where: str,
                 progress: Progress) -> None:
    """Adds to the readings of these versions, which are of one file and share its decoding."""
    first, reference = lineup.versions[min(readings)], lineup.reference
    frame = 1 / float(first.video.rate)
    sampled = stretch != lineup.span
    read = stretch.widened(LEAD_FRAMES * frame, TAIL_FRAMES * frame) if sampled else stretch

    def split(ending: str) -> str:
        return f"split={len(readings)}" + "".join(f"[unjag{i}{ending}]" for i in readings)

    args = read.open(first.video)
    chains = [f"[0:V:0]{read.clock(first.video)},{split('in')}"]
    if reference:
        args += stretch.open(reference.video)
        chains.append(f"[1:V:0]{stretch.clock(reference.video)},{split('true')}")
    with tempfile.TemporaryDirectory(prefix="unjag-") as name:
        folder = Path(name)
        chains += [branch(lineup, i, stretch, where, folder) for i in readings]
        args += ["-filter_complex", ";".join(chains)]
        for ending in ("own", "like") if reference else ("own",):
            args += [word for i in readings for word in ("-map", f"[unjag{i}{ending}]", *DISCARD)]
        log = ffmpeg.run(args, first.label, progress)
        for i, own in readings.items():
            own.frames += stats.read_frames(folder / f"own{i}")
            if reference:
                own.drift += stats.read_frames(folder / f"drift{i}")
                text = (folder / f"like{i}").read_text()
                own.psnr += map(float, re.findall(r"^lavfi\.psnr\.psnr_avg=(\S+)", text, re.M))
                own.ssim += map(float, re.findall(r"^lavfi\.ssim\.All=(\S+)", text, re.M))
            # The first sentence of each: the rest is advice on graphs that the user did not write.
            own.warnings += re.findall(
                rf"flicker@unjag{i} @ \w+\] \[warning\] (The .*?\.)(?: |$)", log, re.M)
            own.warnings += ffmpeg.warnings(log, graphs.names(lineup.versions[i].graph))
    # After a seek, a decoder may complain of frames before its first keyframe.
    if not read.seek(first.video) and (damage := ffmpeg.complaints(log)):
        readings[min(readings)].warnings.append(f"It may be damaged: {damage[0]}")
    progress.before += stretch.length(first.video) or 0


def processor_time(sample: str, version: Version, graph: str, turns: int) -> float:
    cycle = 2 * TIMED_FRAMES
    source = (
        "split[unjagF][unjagG];[unjagG]reverse[unjagH];[unjagF][unjagH]concat,"
        f"loop=-1:{cycle},trim=end_frame={turns * cycle},setpts=N/({version.video.rate})/TB"
    )
    args = ["-filter_threads", "1", "-i", sample, "-vf", f"{source},{graph}", *DISCARD]
    _, log = ffmpeg.execute(["-benchmark", "-v", "level+info", *args], version.label)
    user, kernel = re.findall(r"bench: utime=([\d.]+)s stime=([\d.]+)s", log)[-1]
    return float(user) + float(kernel)


def milliseconds(version: Version, span: Span) -> float:
    """Processor time for a frame on one thread. Decoding would drown it, so that is done first."""
    args = [*span.open(version.video), "-map", "0:V:0", "-frames:v", str(TIMED_FRAMES)]
    args += ["-vf", f"setpts=N/({version.video.rate})/TB,tpad=stop={TIMED_FRAMES}:stop_mode=clone"]
    with tempfile.TemporaryDirectory(prefix="unjag-") as folder:
        raw = url(Path(folder, "sample.nut"))
        ffmpeg.capture([*args, "-c:v", "rawvideo", raw], version.label)

        def extra(turns: int) -> float:
            plain = processor_time(raw, version, "null", turns)
            graph = graphs.with_mask(version.graph or "null", version.mask)
            return max(processor_time(raw, version, graph, turns) - plain, 0)

        turns, seconds = 1, extra(1)
        if seconds < TIMED_SECONDS:
            turns = math.ceil(TIMED_SECONDS / max(seconds, TIMED_SECONDS / MOST_TURNS))
            seconds = extra(turns)
    return 1000 * seconds / (turns * 2 * TIMED_FRAMES)


def measure(lineup: Lineup, stretches: list[Span], where: str, timed: bool) -> list[Measured]:
    """`where` is more options for the flicker filter, each after a colon."""
    readings = [Readings() for _ in lineup.versions]
    files: dict[int, dict[int, Readings]] = {}
    for i, version in enumerate(lineup.versions):
        files.setdefault(id(version.video), {})[i] = readings[i]
    lengths = [s.length(lineup.versions[min(f)].video) for f in files.values() for s in stretches]
    progress = Progress("measuring", sum(filter(None, lengths)) or None)
    for group in files.values():
        for stretch in stretches:
            read_stretch(lineup, group, stretch, where, progress)
    return [
        Measured(version, own.frames, stats.summarise(own.frames), own.likeness(),
                 milliseconds(version, lineup.span) if timed and version.graph else None,
                 list(dict.fromkeys(own.warnings)))
        for version, own in zip(lineup.versions, readings)
    ]
