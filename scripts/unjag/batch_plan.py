# SPDX-License-Identifier: LGPL-2.1-or-later

"""Cutting a video into pieces that can be filtered apart.

Nothing is cut on disk. Each piece seeks in the source and picks its frames by timestamp, which
holds with a variable frame rate, where counting frames from a seek would not.
"""

from __future__ import annotations

import hashlib
import math
import shutil
from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from . import graphs, packets
from .job import CONTAINERS, Job, Settings

# Seconds added to a piece's times. A muxer would shift it if B-frames put any below zero.
HEAD_START = 3600

# These may make a frame of each field, at the same times wherever a piece starts.
DEINTERLACERS = frozenset({"bwdif", "yadif", "w3fdif", "estdif"})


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

    def moved(self, shift: int, factor: int = 1) -> Range:
        return Range(*(None if t is None else (t - shift) * factor for t in (self.start, self.end)))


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
class Plan:
    job: Job
    folder: Path
    pieces: list[Piece]
    fields: int = 1  # frames that come out for one that goes in

    @property
    def copy(self) -> str:
        """Where another host has the source, from its home folder. It needs no quoting."""
        return f"{self.folder.parent.name}/{self.folder.name}/source"

    def prepare(self) -> None:
        """Makes the folder, in place of any that other settings left for the same output."""
        for stale in self.folder.parent.glob(f"{self.folder.name.partition('-')[0]}-*"):
            if stale != self.folder:
                shutil.rmtree(stale)
        self.folder.mkdir(exist_ok=True)

    def arguments(self, piece: Piece, source: str, *target: str) -> list[str]:
        """For FFmpeg to write a piece to `target`, and flicker's records to standard output."""
        job, video = self.job, self.job.video
        tick = Fraction(video.stream["time_base"])
        # The graph sees the times that it would in a single run. setpts could shift them too, but
        # FFmpeg 7.1's erases the frame rate, by which an encoder sets its level.
        line = ["-copyts", "-itsoffset", f"{round(-job.start * 10**6)}us"]
        shift = math.floor(abs(job.start) / tick + Fraction(1, 2)) * (-1 if job.start < 0 else 1)
        if piece.seek is not None:
            line += ["-seek_timestamp", "1", "-noaccurate_seek", "-ss", f"{float(piece.seek):.6f}"]
        line += [*graphs.reading(video), *video.input[:-1], source]
        line += ["-map", f"0:{video.index}", "-map_chapters", "-1"]

        tick = tick / self.fields if piece.frames else job.picture.tick
        kept = [f"settb={tick}", piece.kept.moved(shift, self.fields).trim] if piece.frames else []
        graph = job.filters("-" if job.settings.flicker else None, *kept)
        line += ["-vf", f"{piece.read.moved(shift).trim},{graph}", "-fps_mode", "passthrough"]
        line += ["-enc_time_base", f"{tick.numerator}:{tick.denominator}", *job.encoding.options]
        line += ["-output_ts_offset", str(HEAD_START), "-progress", "pipe:2", "-stats_period", "1"]
        # In the output's own container, a piece keeps the tags and precision that the output can.
        if job.container in ("mp4", "mov"):
            line += ["-movflags", "frag_keyframe+delay_moov+frag_discont"]
        return [*line, "-f", job.container, *target]


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


def timestamps(path: Path, stream: int) -> tuple[list[int], list[int]]:
    """Of the frames shown and of the keyframes, in order. Empty if they are of no use."""
    found, _ = packets.read(path, "-select_streams", str(stream))
    timed = [(packet.pts, packet.flags) for packet in found if packet.pts is not None]
    shown = sorted(pts for pts, flags in timed if "D" not in flags)
    keys = [pts for pts, flags in timed if "K" in flags]
    if len(timed) < len(found) or len(set(shown)) < len(shown) or keys != sorted(keys):
        return [], []
    return shown, keys


def cut(shown: list[int], keys: list[int], tick: Fraction, settings: Settings, fields: int,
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
            frames=range(fields * (end - first - (0 if first else doubtful)),
                         fields * (end - first) + 1),
            lead=fields * min(first, settings.overlap),
        ))
    return pieces


def job_folder(work: Path, job: Job) -> Path:
    """Named for all that decides the output, so that only pieces which still fit are used again."""
    files = [path for path in (job.video.files[0], job.settings.mask) if path]
    states = [(path.resolve(), path.stat().st_size, path.stat().st_mtime_ns) for path in files]
    return work / f"{digest(job.output.resolve())}-{digest(states, job.settings, job.encoding)}"


def fields_of(job: Job) -> int | None:
    """None if the graph sets a frame rate of its own, and so cannot run in pieces."""
    if graphs.names(job.settings.graph) <= graphs.PLAIN or not job.picture.rate:
        return 1
    before = graphs.try_out(job.video.input, "null", str(job.video.path)).rate
    if job.picture.rate == before:
        return 1
    doubled = before and job.picture.rate == 2 * before
    return 2 if doubled and graphs.names(job.settings.graph) & DEINTERLACERS else None


def plan(job: Job, folder: Path) -> Plan:
    """With no pieces, for a job that only a single run on this machine does right."""
    video = job.video
    # Only FFmpeg's own reading of a whole file mends a clock that jumps.
    if (job.container not in CONTAINERS.values() or video.frames or video.still
            or not video.timeline.continuous):
        return Plan(job, folder, [])
    fields = fields_of(job) if job.settings.seconds else None
    shown, keys = timestamps(video.path, video.index) if fields else ([], [])
    if fields and shown and keys:
        tick = Fraction(video.stream["time_base"])
        return Plan(job, folder, cut(shown, keys, tick, job.settings, fields, folder), fields)
    return Plan(job, folder, [Piece(folder / "piece-1", video.duration or 0)])
