# SPDX-License-Identifier: LGPL-2.1-or-later

"""The versions of a video that are set against each other: the original, filtered, and files."""

from __future__ import annotations

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

from . import colour, graphs
from .arguments import add_source_options, seconds, signed_seconds
from .errors import Failure
from .escape import printable
from .graphs import Picture
from .probe import Video, probe
from .spans import WHOLE, Span


@dataclass(frozen=True)
class Version:
    label: str
    video: Video
    graph: str | None  # as the user wrote it; None for a file as it is
    mask: Path | None
    picture: Picture  # after the graph

    @property
    def size(self) -> tuple[int, int]:
        return self.picture.size

    @property
    def filters(self) -> str:
        """To follow Span.clock(). The size of their frames may change, as the video's does."""
        return chain(self.video, self.graph, self.mask)


@dataclass(frozen=True)
class Lineup:
    versions: list[Version]  # the original first
    reference: Version | None
    span: Span

    @property
    def files(self) -> list[Path]:
        """All that is read."""
        sides = [side for side in (*self.versions, self.reference) if side]
        masks = [side.mask for side in sides if side.mask]
        return [*masks, *(file for side in sides for file in side.video.files)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("video", type=Path, metavar="VIDEO",
        help="the original: a video, a picture, or frames as a folder or as frames/%%04d.png")
    add("others", nargs="*", metavar="GRAPH|FILE",
        help="a filter graph to run on the original, as for ffmpeg -vf, or another video file")
    add("--label", action="append", default=[], metavar="TEXT",
        help="repeat to name each version in turn, the original first")
    add("--start", type=seconds, default=0, metavar="TIME", help="as 90 or 1:30")
    add("--duration", type=seconds, metavar="TIME", help="default: to the end")
    add("--offset", type=signed_seconds, action="append", default=[], metavar="TIME",
        help="how much later a FILE shows the original's first frame; repeat for each in turn")
    add_source_options(parser)


def chain(video: Video, graph: str | None, mask: Path | None) -> str:
    return graphs.guarded(video, graphs.with_mask(graph or "null", mask), restore=False)


def make(label: str, video: Video, graph: str | None = None, mask: Path | None = None) -> Version:
    """Tries the graph at the very start, which needs no seek."""
    subject = f"filter graph '{graph}'" if graph else str(video.path)
    picture = graphs.try_out(WHOLE.open(video), chain(video, graph, mask), subject)
    return Version(printable(label), video, graph, mask, picture)


def beside(original: Video, path: Path, offset: float = 0) -> Video:
    """Another file, whose first frame is paired with the original's."""
    return replace(probe(path, original.rate), origin=original.lead, offset=offset)


def check_mask(mask: Path | None, size: tuple[int, int]) -> None:
    if mask and (found := make("mask", probe(mask)).size) != size:
        raise Failure("{}: the mask is {}x{}, but the video is {}x{}".format(mask, *found, *size))


def read(args: argparse.Namespace, reference: Path | None = None) -> Lineup:
    """Checks everything that the command line names."""
    if args.duration == 0:
        raise Failure("--duration must be more than 0")
    original = probe(args.video, args.framerate)
    offsets = list(args.offset)

    def other(path: Path) -> Video:
        return beside(original, path, offsets.pop(0) if offsets else 0)

    sources: list[tuple[Video, str | None]] = [(original, None)]
    for word in args.others:
        if not word.strip():
            raise Failure("a filter graph is empty")
        sources.append((other(Path(word)), None) if graphs.names_a_file(word) else (original, word))
    truth = other(reference) if reference else None
    if offsets:
        raise Failure("there are more offsets than files beside the original")
    if len(args.label) > len(sources):
        raise Failure(f"{len(args.label)} labels for {len(sources)} versions")

    files = [video for video, graph in sources if not graph]
    for video in filter(None, (*files, truth)):
        if video.duration and args.start + video.shift >= video.duration:
            option = "--start" if args.start else "--offset"
            raise Failure(f"{video.path}: {option} is past its end, at {video.duration:g} s")
    distinct = len({video.path.name for video in files}) == len(files)
    labels = [graph or (v.path.name if distinct else str(v.path)) for v, graph in sources]
    if len(files) == 1:
        labels[0] = "original"
    labels[: len(args.label)] = args.label

    first = make(labels[0], original)
    check_mask(args.mask, first.size)
    rest = [make(label, *source, args.mask) for label, source in zip(labels[1:], sources[1:])]
    true = make("reference", truth) if truth else None
    if true and true.size != first.size:
        sizes = "{}x{}, but the original is {}x{}".format(*true.size, *first.size)
        raise Failure(f"{reference}: the reference is {sizes}")
    return Lineup([replace(first, mask=args.mask), *rest], true, Span(args.start, args.duration))


def resize(version: Version, size: tuple[int, int], matrix: str) -> str:
    """To that size and matrix, in limited range."""
    # Smooth enlargement would hide the very steps that are being compared.
    scaler = "neighbor" if version.size[0] <= size[0] else "area"
    return (
        f"scale={size[0]}:{size[1]}:flags={scaler}+accurate_rnd+full_chroma_int"
        f":{colour.assumed(version.picture)}:out_color_matrix={colour.MATRICES[matrix]}"
        ":out_range=tv"
    )


def conform(version: Version, original: Version, pix_fmt: str) -> str:
    """Filters that make a version's samples comparable with the original's."""
    return f"{resize(version, original.size, colour.matrix(original.picture))},format={pix_fmt}"


def screen_matrix(original: Version) -> str:
    return "bt709" if colour.is_hdr(original.picture) else colour.matrix(original.picture)


def present(version: Version, original: Version, pix_fmt: str) -> str:
    """Filters that show a version in the original's frame: in its own shape, and as SDR."""
    width, height = original.size
    wider = version.size[0] * version.picture.sar / version.size[1]
    wider /= width * original.picture.sar / height
    size = (width, round(height / wider)) if wider > 1 else (round(width * wider), height)
    # As 854x480 is to 1920x1080, rounding makes shapes differ that are meant to be the same.
    size = original.size if abs(wider - 1) < 0.01 else (max(size[0], 1), max(size[1], 1))
    sar = original.picture.sar
    filters = [
        *([colour.to_sdr(version.picture)] if colour.is_hdr(version.picture) else []),
        f"{resize(version, size, screen_matrix(original))},format={pix_fmt}",
        *([f"pad={width}:{height}:-1:-1"] if size != original.size else []),
        f"setsar={sar.numerator}/{sar.denominator}:max=65535",
    ]
    return ",".join(filters)


def shown_as(version: Version) -> str:
    """The label for what present() gives."""
    hdr = colour.is_hdr(version.picture) and version.label.strip()
    return f"{version.label} (HDR shown as SDR)" if hdr else version.label
