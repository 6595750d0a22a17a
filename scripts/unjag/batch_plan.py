# SPDX-License-Identifier: LGPL-2.1-or-later

"""Cutting a video into pieces that can be filtered apart.

Nothing is cut on disk. Each piece seeks in the source and picks its frames by timestamp, which
holds with a variable frame rate, where counting frames from a seek would not.
"""

import hashlib
import math
import shutil
import subprocess
from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from .errors import Failure
from .escape import url
from .ffmpeg import cause, find_ffprobe
from .probe import ffprobe, probe

CONTAINERS = {".mkv": "matroska", ".mp4": "mp4", ".mov": "mov"}

# Seconds added to a piece's times. A muxer would shift it if B-frames put any below zero.
HEAD_START = 3600

# An uncut video's clock ticks at least this often, since its graph may add frames.
FINE_RATE = 30000


@dataclass(frozen=True)
class Settings:
    """All that decides an output's bytes, beside its source."""

    graph: str
    encode: tuple[str, ...]
    seconds: float
    overlap: int
    flicker: bool


@dataclass(frozen=True)
class Range:
    """Timestamps from `start` up to `end`. None is the video's own start or end."""

    start: int | None = None
    end: int | None = None

    @property
    def trim(self) -> str:
        limits = {"start_pts": self.start, "end_pts": self.end}
        options = [f"{name}={pts}" for name, pts in limits.items() if pts is not None]
        return f"trim={':'.join(options)}" if options else "null"


@dataclass(frozen=True)
class Piece:
    path: Path
    seconds: float
    kept: Range = Range()
    read: Range = Range()
    seek: Fraction | None = None
    frames: range | None = None  # how many may come out; None for any number
    lead: int = 0  # frames read before the first that is kept

    @property
    def log(self) -> Path:
        return self.path.with_suffix(".log")


@dataclass(frozen=True)
class Job:
    source: Path
    output: Path
    folder: Path
    settings: Settings
    streams: list[dict[str, Any]]
    video: int
    tick: Fraction
    start: Fraction  # of the file, in seconds
    pieces: list[Piece]

    @property
    def container(self) -> str:
        return CONTAINERS[self.output.suffix.lower()]

    @property
    def stats(self) -> Path:
        return self.output.with_name(f"{self.output.name}.flicker.csv")

    @property
    def link(self) -> Path:
        """The source under a name that needs no quoting, here or on another host."""
        return self.folder / "source"

    def prepare(self) -> None:
        """Makes the folder, in place of any that other settings left for the same output."""
        for stale in self.folder.parent.glob(f"{self.folder.name.partition('-')[0]}-*"):
            if stale != self.folder:
                shutil.rmtree(stale)
        self.folder.mkdir(exist_ok=True)
        self.link.unlink(missing_ok=True)
        self.link.symlink_to(self.source.resolve())

    def arguments(self, piece: Piece, source: str) -> list[str]:
        """For FFmpeg to write a piece to descriptor 3, and flicker's records to standard output."""
        # The graph sees the times that it would in a single run, where the file starts at zero.
        shift = math.floor(self.start / self.tick + Fraction(1, 2))
        graph = f"{piece.read.trim},setpts=PTS-({shift}),{self.settings.graph}"
        if self.settings.flicker:
            graph += ",flicker=stats_file=-:stats_format=csv"
        line = ["-copyts"]
        if piece.seek is not None:
            line += ["-seek_timestamp", "1", "-noaccurate_seek", "-ss", f"{float(piece.seek):.6f}"]
        line += ["-i", source, "-map", f"0:{self.video}", "-map_chapters", "-1"]
        if piece.frames:
            ends = (piece.kept.start, piece.kept.end)
            kept = Range(*(None if pts is None else pts - shift for pts in ends))
            graph += f",settb={self.tick},{kept.trim}"
            tick = self.tick
        else:
            tick = self.tick / math.ceil(self.tick * FINE_RATE)
        line += ["-enc_time_base", f"{tick.numerator}:{tick.denominator}"]
        line += ["-vf", graph, "-fps_mode", "passthrough", *self.settings.encode]
        line += ["-output_ts_offset", str(HEAD_START)]
        # In the output's own container, a piece keeps the tags and precision that the output can.
        if self.container != "matroska":
            line += ["-movflags", "frag_keyframe+delay_moov+frag_discont"]
        return [*line, "-f", self.container, "pipe:3"]


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


def timestamps(path: Path, stream: int) -> tuple[list[int], list[int]]:
    """Of the frames shown and of the keyframes, in order. Empty if they are of no use."""
    line = [str(find_ffprobe()), "-v", "error", "-select_streams", str(stream)]
    line += ["-show_entries", "packet=pts,flags", "-of", "csv=p=0", url(path)]
    done = subprocess.run(line, stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
    if done.returncode:
        raise Failure(f"{path}: {cause(done.stderr, done.returncode)}")
    packets = [row.split(",")[:2] for row in done.stdout.splitlines() if "," in row]
    if any(pts == "N/A" for pts, _ in packets):
        return [], []
    shown = sorted(int(pts) for pts, flags in packets if "D" not in flags)
    keys = [int(pts) for pts, flags in packets if "K" in flags]
    if len(set(shown)) < len(shown) or keys != sorted(keys):
        return [], []
    return shown, keys


def cut(shown: list[int], keys: list[int], tick: Fraction, settings: Settings,
        folder: Path) -> list[Piece]:
    # A recording may begin with frames that refer to one before its start.
    doubtful = bisect_right(shown, keys[0] - 1)
    starts = [0]
    step = math.ceil(settings.seconds / tick)
    for i in range(doubtful + 1, len(shown)):
        if shown[i] - shown[starts[-1]] >= step:
            starts.append(i)

    def at(i: int) -> int | None:
        return shown[i] if 0 < i < len(shown) else None

    pieces: list[Piece] = []
    for first, end in zip(starts, [*starts[1:], len(shown)]):
        read = Range(at(first - settings.overlap), at(end + settings.overlap))
        # One keyframe more than should be needed: MPEG-TS seeks only to near the time asked for,
        # and with intra refresh the picture is not whole until the next.
        key = -1 if read.start is None else bisect_right(keys, read.start) - 2
        pieces.append(Piece(
            path=folder / f"piece-{len(pieces) + 1}",
            seconds=float((shown[end - 1] - shown[first]) * tick),
            kept=Range(at(first), at(end)),
            read=read,
            seek=keys[key] * tick if key > 0 and keys[key] > 0 else None,
            frames=range(end - first - (0 if first else doubtful), end - first + 1),
            lead=min(first, settings.overlap),
        ))
    return pieces


def job_folder(work: Path, source: Path, output: Path, settings: Settings) -> Path:
    """Named for all that decides the output, so that only pieces which still fit are used again."""
    state = source.stat()
    name = digest(source.resolve(), state.st_size, state.st_mtime_ns, settings)
    return work / f"{digest(output.resolve())}-{name}"


def plan(source: Path, output: Path, folder: Path, settings: Settings) -> Job:
    duration = probe(source).duration
    found, _ = ffprobe(source, "-show_streams", "-show_format")
    video = next(s for s in found["streams"]
                 if s.get("codec_type") == "video" and not s["disposition"]["attached_pic"])
    tick = Fraction(video["time_base"])

    shown, keys = timestamps(source, video["index"]) if settings.seconds else ([], [])
    if shown and keys:
        pieces = cut(shown, keys, tick, settings, folder)
    else:
        pieces = [Piece(folder / "piece-1", duration or 0)]

    start = Fraction(found["format"].get("start_time", 0))
    streams = found["streams"]
    return Job(source, output, folder, settings, streams, video["index"], tick, start, pieces)
