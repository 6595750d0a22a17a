# SPDX-License-Identifier: LGPL-2.1-or-later

"""One video to filter into one output: all that is settled, and tried, before any work."""

from __future__ import annotations

import os
from contextlib import ExitStack
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from . import encoders, ffmpeg, graphs, sequences, tracks, versions
from .errors import Failure, warn
from .escape import filter_value, url
from .output import check_output, safe_frames, safe_output
from .probe import BROADCAST, Video
from .progress import Progress

CONTAINERS = {".mkv": "matroska", ".mp4": "mp4", ".mov": "mov", ".webm": "webm", ".m4v": "mp4"}
FORMATS = {**CONTAINERS, ".gif": "gif", **dict.fromkeys(sequences.PICTURES, "image2")}

# Metadata of single frames, which encoders drop.
DYNAMIC_HDR = {"2094": "HDR10+", "Dolby Vision": "Dolby Vision"}


@dataclass(frozen=True)
class Settings:
    """All that decides an output's bytes, beside its source."""

    graph: str
    encode: tuple[str, ...]
    seconds: float
    overlap: int
    flicker: bool = False
    mask: Path | None = None
    follow: str | None = None  # keeps the source's codec and clock; one of encoders.EFFORTS


@dataclass(frozen=True)
class Job:
    video: Video
    output: Path
    settings: Settings
    graph: str
    picture: graphs.Picture  # that the graph gives
    tracks: tracks.Tracks
    encoding: encoders.Encoding

    @property
    def container(self) -> str:
        return FORMATS[self.output.suffix.lower()]

    @property
    def stats(self) -> Path:
        named = self.output.parent if sequences.is_pattern(self.output) else self.output
        return Path(f"{named.absolute()}.flicker.csv")

    @property
    def start(self) -> Fraction:
        """The source's time that becomes the output's zero."""
        kept = self.settings.follow and self.video.container not in BROADCAST
        return Fraction(0) if kept and self.video.start > 0 else self.video.start

    @property
    def notes(self) -> list[str]:
        lost = {name for sign, name in DYNAMIC_HDR.items()
                if any(sign in kind for kind in self.picture.side_data)}
        hdr = [f"its {name} metadata may be lost; the static HDR10 metadata stays" for name in lost]
        return [*self.tracks.notes, *self.encoding.notes, *sorted(hdr)]

    def filters(self, stats: str | None, *more: str) -> str:
        """The whole graph. `stats` is the file for flicker's records."""
        meter = [f"flicker=stats_file={filter_value(stats)}:stats_format=csv"] if stats else []
        return ",".join([self.graph, *meter, *more, *self.encoding.filters])

    def tagging(self, picture: str) -> list[str]:
        """Options for the other tracks and for the tags, with this stream as the picture."""
        alpha = self.encoding.alpha and self.encoding.encoder.startswith("libvpx")
        line = self.tracks.arguments(self.video, picture, alpha)
        if "265" in self.encoding.encoder and self.container in ("mp4", "mov"):
            line += [f"-tag:{self.tracks.place(self.video)}", "hvc1"]  # Apple's players need it
        return line

    def arguments(self, stats: str | None = None) -> list[str]:
        """For one run of FFmpeg that does it all; the output's name is to follow."""
        place, tick = self.tracks.place(self.video), self.picture.tick
        line = ["-copyts"] if self.start != self.video.start else []
        line += [*graphs.reading(self.video), *self.video.input]
        line += [f"-filter:{place}", self.filters(stats)]
        line += [*self.encoding.options, f"-fps_mode:{place}", "passthrough"]
        line += [f"-enc_time_base:{place}", f"{tick.numerator}:{tick.denominator}"]
        line += [*self.tagging(f"0:{self.video.index}"), "-f", self.container]
        single = self.container == "image2" and not sequences.is_pattern(self.output)
        return line + (["-update", "1"] if single else [])


def rehearse(job: Job) -> None:
    """Writes one frame to nowhere, to meet now what would otherwise fail after hours."""
    nowhere = ["-f", "null"] if job.container == "image2" else []
    line = ["-t", "1", *job.arguments(), f"-frames:{job.tracks.place(job.video)}", "1", *nowhere]
    ffmpeg.capture([*line, "-y", os.devnull], str(job.video.path))


def check_pictures(video: Video, output: Path) -> None:
    if not sequences.is_pattern(output):
        if not video.still:
            raise Failure(f"{output}: one picture cannot hold {video.path}; for its frames, give a"
                          f" pattern such as frames/%04d{output.suffix}")
    elif video.frames:
        found, _ = ffmpeg.ffprobe("-show_entries", "frame=width,height", *video.input)
        if len({(frame["width"], frame["height"]) for frame in found.get("frames", [])}) > 1:
            raise Failure(f"{video.path}: its pictures differ in size; name them one by one")


def prepare(video: Video, output: Path, settings: Settings) -> Job:
    container = FORMATS[output.suffix.lower()]
    if container == "image2":
        check_pictures(video, output)
    if settings.mask:
        versions.check_mask(settings.mask, versions.make("", video).size)
    graph = graphs.guarded(video, graphs.with_mask(settings.graph, settings.mask))
    source = [*encoders.devices(settings.encode), *graphs.reading(video), *video.input]
    picture = graphs.try_out(source, graph, f"{video.path}: filter graph '{settings.graph}'")
    carried = tracks.plan(video, container, output.suffix)

    if container in CONTAINERS.values():
        options = encoders.for_video(video, picture, container, settings.encode, settings.follow)
    else:
        options = iter([encoders.for_pictures(video, picture, output, settings.encode)])
    failures, refused = [], list[str]()
    for encoding in options:
        refusals = [f"{reason}; {encoding.encoder} is used instead" for reason in refused]
        encoding = replace(encoding, notes=(*refusals, *encoding.notes))
        job = Job(video, output, settings, graph, picture, carried, encoding)
        try:
            rehearse(job)
        except Failure as failure:
            failures.append(failure)
            refused.append(str(failure).replace(str(video.path), f"{encoding.encoder} fails", 1))
        else:
            return job
    raise failures[-1]


def check_outputs(video: Video, output: Path, overwrite: bool, inputs: list[Path]) -> None:
    numbers = video.frames.numbers if video.frames else (1,)
    pattern = sequences.is_pattern(output)
    finals = [sequences.member(output, n) for n in numbers] if pattern else [output]
    for final, source in zip(finals, video.files):
        check_output(final, overwrite, [source, *inputs] if final is finals[0] else [source])


def pass_on_warnings(job: Job, log: str, damage: bool = True) -> None:
    for text in ffmpeg.warnings(log, graphs.names(job.settings.graph)):
        warn(f"{job.video.path}: {text}")
    for text in ffmpeg.complaints(log)[:1] if damage else []:
        warn(f"{job.video.path}: it may be damaged: {text}")


def run_whole(job: Job, overwrite: bool) -> None:
    """In one run of FFmpeg, which cannot be resumed."""
    with ExitStack() as stack:
        stats = None
        if job.settings.flicker:
            stats = str(stack.enter_context(safe_output(job.stats, overwrite)))
        if sequences.is_pattern(job.output):
            numbers = job.video.frames.numbers if job.video.frames else ()
            frames = safe_frames(job.output, numbers, overwrite, job.video.files)
            draft = sequences.escaped(stack.enter_context(frames))
        else:
            draft = stack.enter_context(safe_output(job.output, overwrite, job.video.files))
        progress = Progress(job.output.name, job.video.duration)
        log = ffmpeg.run([*job.arguments(stats), "-y", url(draft)], str(job.video.path), progress)
    pass_on_warnings(job, log)
