# SPDX-License-Identifier: LGPL-2.1-or-later

"""Make a labelled A/B video of filter graphs or files.

The result is H.264 that plays in a browser, with the original's sound. Nothing is scaled down, and
a magnified inset shows the pixels where aliasing is worst.
"""

import argparse
import re
from fractions import Fraction
from pathlib import Path

from . import ffmpeg, inset, versions
from .arguments import add_overwrite, number
from .errors import Failure
from .escape import url
from .layouts import LAYOUTS, Stage, pane
from .output import check_output, safe_output
from .probe import Video
from .progress import Progress
from .versions import Span, Version

EXAMPLES = """\
  unjag compare capture.mp4 dlaa smaa taa -o ab.mp4
  unjag compare capture.mp4 smaa,taa --layout wipe --start 1:30 --duration 5 --slow 4 -o ab.mp4
  unjag compare off.mkv msaa.mkv --label 'No AA' --label '4x MSAA' --inset 960,400 -o ab.mp4
"""

CONTAINERS = {".mp4": "mp4", ".m4v": "mp4", ".mov": "mov", ".mkv": "matroska"}
DIFFERENCE_GAIN = 4


def inset_choice(text: str) -> str | tuple[int, int]:
    if text in ("auto", "none"):
        return text
    if match := re.fullmatch(r"(\d+),(\d+)", text):
        return int(match[1]), int(match[2])
    raise argparse.ArgumentTypeError(f"'{text}' is not auto, none or a point such as 960,400")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="FILE", help=".mp4, .mov or .mkv")
    add_overwrite(parser)
    versions.add_arguments(parser)
    add("--layout", choices=LAYOUTS, default="auto",
        help="auto is side by side for up to three that fit, else a grid")
    add("--inset", type=inset_choice, default="auto", metavar="auto|none|X,Y",
        help="the pixel to magnify around; auto finds the worst aliasing")
    add("--zoom", type=number(2, 16, whole=True), default=4, metavar="N",
        help="the inset's magnification (default 4)")
    add("--slow", type=number(1, 100), default=1, metavar="N", help="play N times slower")
    add("--crf", type=number(1, 51), default=10, metavar="N",
        help="x264's quality; higher is smaller and hides more of the difference (default 10)")


def panes(shown: list[Version], files: list[Video], difference: bool) -> str:
    """Chains that end in the links pane(i), all with one size, format and clock."""
    original = shown[0]
    graph = ""
    for f, video in enumerate(files):
        links = [f"[unjag{i}in]" for i, version in enumerate(shown) if version.video is video]
        graph += f"[{f}:V:0]split={len(links)}{''.join(links)};"
    for i, version in enumerate(shown):
        graph += (
            f"[unjag{i}in]{version.filters},fps={original.video.rate}:start_time=0,"
            f"{versions.conform(version, original, 'yuv444p')}"
        )
        if not difference:
            graph += f"{pane(i)};"
        elif i == 0:
            links = [f"[unjag{other}base]" for other in range(1, len(shown))]
            graph += f",split={len(shown)}{pane(0)}{''.join(links)};"
        else:
            chroma = f"'clip(128+{DIFFERENCE_GAIN}*(x-y),16,240)'"
            graph += (
                f"[unjag{i}new];[unjag{i}new][unjag{i}base]lut2=shortest=1:c1={chroma}:c2={chroma}"
                f":c0='min(16+{DIFFERENCE_GAIN}*abs(x-y),235)'{pane(i)};"
            )
    return graph


def finish(original: Video, slow: float) -> str:
    """Filters that set the pace, and the format and tags that browsers need."""
    rate = original.rate / Fraction(slow).limit_denominator(100)
    return (
        f"settb={1 / rate},setpts=N,fps={rate},pad=ceil(iw/2)*2:ceil(ih/2)*2,format=yuv420p,"
        f"setparams=range=tv:colorspace={versions.matrix(original)}"
        f":color_primaries={original.primaries or 'bt709'}:color_trc={original.transfer or 'bt709'}"
    )


def sound(original: Video, span: Span, slow: float, length: float | None) -> list[str]:
    if not original.audio_codec:
        return []
    untouched = slow == 1 and not span.start and length == original.duration
    if untouched and original.audio_codec == "aac":
        return ["-map", "0:a:0", "-c:a", "copy"]
    filters = [f"atrim=end={length:.6f}" if length else "anull"]
    while slow > 1:  # one atempo halves the pace at most
        filters.append(f"atempo={1 / min(slow, 2)}")
        slow /= 2
    return ["-map", "0:a:0", "-af", ",".join(filters), "-c:a", "aac", "-b:a", "192k"]


def run(args: argparse.Namespace) -> int:
    container = CONTAINERS.get(args.output.suffix.lower())
    if not container:
        raise Failure(f"{args.output}: the name must end in one of {', '.join(CONTAINERS)}")
    if not args.others:
        raise Failure("nothing to compare with: name a filter graph, such as dlaa, or another file")
    shown, span = versions.read(args)
    original = shown[0]
    files = [version.video for version in shown if not version.graph]
    check_output(args.output, args.overwrite, (video.path for video in files))

    centre = None if args.inset in ("auto", "none") else args.inset
    if centre and not (centre[0] < original.size[0] and centre[1] < original.size[1]):
        raise Failure("--inset {},{} is outside the {}x{} picture".format(*centre, *original.size))
    spot = None if args.inset == "none" else inset.place(original, span, args.zoom, centre)

    difference = args.layout == "difference"
    labels = [version.label for version in shown]
    if difference:
        labels[1:] = [f"{label}: difference x{DIFFERENCE_GAIN}" for label in labels[1:]]
    length = span.length(*files)
    layout = LAYOUTS[args.layout](Stage(labels, original.size, spot, length))
    graph = f"{panes(shown, files, difference)}{layout},{finish(original.video, args.slow)}[unjag]"

    line = [word for video in files for word in span.open(video)]
    line += ["-filter_complex", graph, "-map", "[unjag]", "-map_chapters", "-1"]
    line += sound(original.video, span, args.slow, length)
    # The deblocking filter is itself a smoother of edges, so it is turned well down.
    line += ["-c:v", "libx264", "-preset", "faster", "-crf", str(args.crf), "-deblock", "-3:-3"]
    line += ["-f", container, *([] if container == "matroska" else ["-movflags", "+faststart"])]
    with safe_output(args.output, args.overwrite) as draft:
        progress = Progress(args.output.name, length and length * args.slow)
        ffmpeg.run([*line, "-y", url(draft)], str(args.output), progress)
    return 0
