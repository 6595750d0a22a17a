# SPDX-License-Identifier: LGPL-2.1-or-later

"""The versions of a video that are set against each other: the original, filtered, and files."""

import argparse
import re
from dataclasses import dataclass
from pathlib import Path

from . import ffmpeg
from .arguments import seconds
from .errors import Failure
from .escape import printable, url
from .probe import Video, probe

# FFmpeg's names for the matrices that its scaler converts between: the tag's, then the scaler's.
MATRICES = {"bt709": "bt709", "bt470bg": "bt601", "smpte170m": "bt601", "bt2020nc": "bt2020"}


@dataclass(frozen=True)
class Span:
    """The stretch of the videos to work on, in seconds."""

    start: float
    duration: float | None

    def open(self, video: Video) -> list[str]:
        start = ["-ss", f"{self.start:.6f}"] if self.start else []
        duration = ["-t", f"{self.duration:.6f}"] if self.duration else []
        return [*start, *duration, "-i", url(video.path)]

    def length(self, *videos: Video) -> float | None:
        """Until the shortest ends."""
        known = [video.duration - self.start for video in videos if video.duration]
        return min([*known, self.duration] if self.duration else known, default=None)


WHOLE = Span(0, None)


@dataclass(frozen=True)
class Version:
    label: str
    video: Video
    graph: str | None  # None for a file as it is
    size: tuple[int, int]  # after the graph

    @property
    def filters(self) -> str:
        return self.graph or "null"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("video", type=Path, metavar="VIDEO", help="the original")
    parser.add_argument(
        "others",
        nargs="*",
        metavar="GRAPH|FILE",
        help="a filter graph to run on the original, as for ffmpeg -vf, or another video file",
    )
    parser.add_argument(
        "--label",
        action="append",
        default=[],
        metavar="TEXT",
        help="repeat to name each version in turn, the original first",
    )
    parser.add_argument("--start", type=seconds, default=0, metavar="TIME", help="as 90 or 1:30")
    parser.add_argument("--duration", type=seconds, metavar="TIME", help="default: to the end")


def names_a_file(word: str) -> bool:
    """A filter's name has no dot or slash, so a mistyped file is not reported as a bad graph."""
    try:
        return Path(word).is_file() or bool(re.match(r"[^=\[]*[./]", word))
    except OSError:  # too long for a name
        return False


def try_out(video: Video, graph: str | None, span: Span) -> tuple[int, int]:
    """Runs one frame, to pin a failure on its cause and to learn the size that comes out."""
    if video.duration and span.start >= video.duration:
        raise Failure(f"{video.path}: --start is past its end, at {video.duration:g} s")
    subject = f"filter graph '{graph}'" if graph else str(video.path)
    args = [*span.open(video), "-map", "0:V:0", "-vf", graph or "null", "-frames:v", "1"]
    listing = ffmpeg.capture([*args, "-f", "framecrc", "-"], subject).decode()
    size = re.search(r"^#dimensions 0: (\d+)x(\d+)$.*^0,", listing, re.M | re.S)
    if not size:
        raise Failure(f"{subject}: gives no frames")
    return int(size[1]), int(size[2])


def read(args: argparse.Namespace) -> tuple[list[Version], Span]:
    """Checks everything that the command line names. The original comes first."""
    if args.duration == 0:
        raise Failure("--duration must be more than 0")
    span = Span(args.start, args.duration)
    original = probe(args.video)
    sources: list[tuple[Video, str | None]] = [(original, None)]
    for word in args.others:
        if not word.strip():
            raise Failure("a filter graph is empty")
        sources.append((probe(Path(word)), None) if names_a_file(word) else (original, word))
    if len(args.label) > len(sources):
        raise Failure(f"{len(args.label)} labels for {len(sources)} versions")

    files = [video.path for video, graph in sources if not graph]
    distinct = len({path.name for path in files}) == len(files)
    labels = [graph or (v.path.name if distinct else str(v.path)) for v, graph in sources]
    if len(files) == 1:
        labels[0] = "original"
    labels[: len(args.label)] = args.label
    # Graphs are tried at the very start, which needs no seek.
    return [
        Version(printable(label), video, graph, try_out(video, graph, WHOLE if graph else span))
        for label, (video, graph) in zip(labels, sources)
    ], span


def matrix(video: Video) -> str:
    """The tag's, or what a player assumes; BT.709 for RGB."""
    if video.matrix in MATRICES:
        return video.matrix
    return "smpte170m" if video.pix_fmt.startswith("yuv") and video.height <= 576 else "bt709"


def conform(version: Version, original: Version, pix_fmt: str) -> str:
    """Filters that bring a version to the original's size and matrix, in limited range."""
    width, height = original.size
    # Smooth enlargement would hide the very steps that are being compared.
    scaler = "neighbor" if version.size[0] <= width else "area"
    assumed = "auto" if version.video.matrix else MATRICES[matrix(version.video)]
    return (
        f"scale={width}:{height}:flags={scaler}+accurate_rnd+full_chroma_int"
        f":in_color_matrix={assumed}:out_color_matrix={MATRICES[matrix(original.video)]}"
        f":out_range=tv,format={pix_fmt}"
    )
