# SPDX-License-Identifier: LGPL-2.1-or-later

"""Make a labelled A/B video of filter graphs or files.

The result is H.264 that plays in a browser, with the original's sound. Nothing is scaled down, and
a magnified inset shows the pixels where aliasing is worst.
"""

from __future__ import annotations

import argparse
import re
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from . import colour, ffmpeg, graphs, inset, versions
from .arguments import add_overwrite, number
from .errors import Failure, warn
from .escape import url
from .layouts import LAYOUTS, Stage, pane
from .output import check_output, safe_output
from .probe import Video
from .progress import Progress
from .spans import Span
from .versions import Lineup, Version

EXAMPLES = """\
  unjag compare capture.mp4 dlaa smaa taa -o ab.mp4
  unjag compare capture.mp4 smaa,taa --layout wipe --start 1:30 --duration 5 --slow 4 -o ab.mp4
  unjag compare off.mkv msaa.mkv --label 'No AA' --label '4x MSAA' --inset 960,400 -o ab.mp4
"""

CONTAINERS = {".mp4": "mp4", ".m4v": "mp4", ".mov": "mov", ".mkv": "matroska", ".png": "image2pipe"}
DIFFERENCE_GAIN = 4

# The longest side that x264 takes.
LONGEST = 16384


@dataclass(frozen=True)
class Style:
    layout: str = "auto"
    inset: str | tuple[int, int] = "auto"  # or "change", for where the first graph does most
    zoom: int = 4
    slow: float = 1
    crf: float = 10


def inset_choice(text: str) -> str | tuple[int, int]:
    if text in ("auto", "none"):
        return text
    if match := re.fullmatch(r"(\d+),(\d+)", text):
        return int(match[1]), int(match[2])
    raise argparse.ArgumentTypeError(f"'{text}' is not auto, none or a point such as 960,400")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="FILE",
        help=".mp4, .mov or .mkv; or .png for the first frame")
    add_overwrite(parser)
    versions.add_arguments(parser)
    add("--layout", choices=LAYOUTS, default=Style.layout,
        help="auto is side by side for up to three that fit, else a grid")
    add("--inset", type=inset_choice, default=Style.inset, metavar="auto|none|X,Y",
        help="the pixel to magnify around; auto finds the worst aliasing")
    add("--zoom", type=number(2, 16, whole=True), default=Style.zoom, metavar="N",
        help="the inset's magnification (default 4)")
    add("--slow", type=number(1, 100), default=Style.slow, metavar="N", help="play N times slower")
    add("--crf", type=number(1, 51), default=Style.crf, metavar="N",
        help="x264's quality; higher is smaller and hides more of the difference (default 10)")


def panes(shown: list[Version], files: list[Video], span: Span, difference: bool) -> str:
    """Chains that end in the links pane(i), all with one size, format and clock."""
    original = shown[0]
    # Counted from the first frame, no frame falls midway between two ticks of the common clock.
    origin = original.video.origin
    clock = (f"setpts=PTS-{origin:.6f}/TB,"
             f"fps={original.video.rate}:start_time={span.start - origin:.6f},setpts=PTS-STARTPTS")
    graph = ""
    for f, video in enumerate(files):
        links = [f"[unjag{i}in]" for i, version in enumerate(shown) if version.video is video]
        graph += f"[{f}:V:0]{span.clock(video)},split={len(links)}{''.join(links)};"
    for i, version in enumerate(shown):
        graph += (
            f"[unjag{i}in]{version.filters},{clock},"
            f"{versions.present(version, original, 'yuv444p')}"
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


def finish(original: Version, slow: float) -> str:
    """Filters that set the pace, and the format and tags that browsers need."""
    video = original.video
    rate = video.rate / Fraction(slow).limit_denominator(100)
    tags = (None, None) if colour.is_hdr(original.picture) else (video.primaries, video.transfer)
    return (
        f"settb={1 / rate},setpts=N,fps={rate},pad=ceil(iw/2)*2:ceil(ih/2)*2,format=yuv420p,"
        f"setparams=range=tv:colorspace={versions.screen_matrix(original)}"
        f":color_primaries={tags[0] or 'bt709'}:color_trc={tags[1] or 'bt709'}"
    )


def sound(original: Video, span: Span, slow: float, length: float | None) -> list[str]:
    if not original.audio_codec:
        return []
    untouched = slow == 1 and not span.start and length == original.duration
    if untouched and original.audio_codec == "aac":
        return ["-map", "0:a:0", "-c:a", "copy"]
    start = span.start - span.seek(original)
    end = f":end={start + length:.6f}" if length else ""
    filters = [f"atrim=start={start:.6f}{end},asetpts=PTS-{start:.6f}/TB"]
    while slow > 1:  # one atempo halves the pace at most
        filters.append(f"atempo={1 / min(slow, 2)}")
        slow /= 2
    return ["-map", "0:a:0", "-af", ",".join(filters), "-c:a", "aac", "-b:a", "192k"]


def write(lineup: Lineup, style: Style, output: Path, overwrite: bool) -> None:
    shown, span = lineup.versions, lineup.span
    original = shown[0]
    files = list({id(version.video): version.video for version in shown}.values())
    check_output(output, overwrite, lineup.files)

    centre = None if isinstance(style.inset, str) else style.inset
    if centre and not (centre[0] < original.size[0] and centre[1] < original.size[1]):
        raise Failure("--inset {},{} is outside the {}x{} picture".format(*centre, *original.size))
    if style.layout == "side" and len(shown) * original.size[0] > LONGEST:
        raise Failure(f"side by side they are over {LONGEST} pixels wide; try --layout wipe")
    spot = None
    if style.inset != "none":
        sought = inset.change(shown[1]) if style.inset == "change" else inset.JAGGEDNESS
        spot = inset.place(original, span, style.zoom, centre, sought)

    difference = style.layout == "difference"
    labels = [versions.shown_as(version) for version in shown]
    if difference:
        labels[1:] = [text and f"{text}: difference x{DIFFERENCE_GAIN}" for text in labels[1:]]
    length = span.length(*files)
    layout = LAYOUTS[style.layout](Stage(labels, original.size, spot, length))
    graph = panes(shown, files, span, difference) + layout

    container = CONTAINERS[output.suffix.lower()]
    line = [*(word for video in files for word in span.open(video)), "-map", "[unjag]"]
    if container == "image2pipe":
        matrix = colour.MATRICES[versions.screen_matrix(original)]
        graph += f",scale=in_color_matrix={matrix}:in_range=tv,format=rgb24"
        line += ["-frames:v", "1", "-c:v", "png"]
    else:
        graph += f",{finish(original, style.slow)}"
        line += sound(original.video, span, style.slow, length)
        # The deblocking filter is itself a smoother of edges, so it is turned well down.
        line += ["-c:v", "libx264", "-preset", "faster", "-crf", str(style.crf)]
        line += ["-deblock", "-3:-3"]
        line += [] if container == "matroska" else ["-movflags", "+faststart"]
    line += ["-filter_complex", f"{graph}[unjag]", "-map_chapters", "-1", "-f", container]
    with safe_output(output, overwrite) as draft:
        progress = Progress(output.name, length and length * style.slow)
        log = ffmpeg.run([*line, "-y", url(draft)], str(output), progress)
    for text in ffmpeg.warnings(log, {name for v in shown for name in graphs.names(v.graph)}):
        warn(text)


def run(args: argparse.Namespace) -> int:
    if args.output.suffix.lower() not in CONTAINERS:
        raise Failure(f"{args.output}: the name must end in one of {', '.join(CONTAINERS)}")
    if not args.others:
        raise Failure("nothing to compare with: name a filter graph, such as dlaa, or another file")
    style = Style(args.layout, args.inset, args.zoom, args.slow, args.crf)
    write(versions.read(args), style, args.output, args.overwrite)
    return 0
