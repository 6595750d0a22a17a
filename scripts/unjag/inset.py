# SPDX-License-Identifier: LGPL-2.1-or-later

"""The magnified inset: where it looks, and the filters that draw it."""

from __future__ import annotations

from dataclasses import dataclass

from . import ffmpeg
from .spans import Span
from .versions import Version

SHARE = 0.42  # of the picture's width and height
BORDER = 2
MOMENTS = 5
CELL = 8

# The mixed second derivative is nothing on a level, upright or smooth edge, and peaks at each
# corner of a staircase. Its cube favours hard steps over busy texture, and what stands still, as a
# HUD's lettering does, counts for a quarter.
JAGGEDNESS = (
    "scale=out_range=pc,format=gray,"
    "convolution=0m='0 0 0 0 1 -1 0 -1 1':0rdiv=0.5:0bias=128,"
    "tpad=stop=1:stop_mode=clone,format=gray,"
    "tlut2=c0='min(255,pow(max(abs(x-y),abs(x-128)*0.63)/8,3))',format=gray16le"
)


@dataclass(frozen=True)
class Inset:
    """The rectangle that is magnified."""

    x: int
    y: int
    width: int
    height: int
    zoom: int


def change(version: Version) -> str:
    """In place of JAGGEDNESS: the square of what a version's graph does to the picture."""
    gray = "scale={}:{}:out_range=pc,format=gray".format(*version.size)
    return (f"split[unjagA][unjagB];[unjagA]{gray}[unjagC];"
            f"[unjagB]{version.filters},{gray}[unjagD];"
            "[unjagC][unjagD]lut2=c0='min(255,(x-y)*(x-y)/4)',format=gray16le")


def worst_spot(original: Version, span: Span, width: int, height: int,
               measure: str) -> tuple[int, int]:
    """The centre of the window of that size where `measure` is highest, over a few moments."""
    columns, rows = (max(side // CELL, 1) for side in original.size)
    steady = "scale={}:{}".format(*original.size)
    graph = f"{steady},{measure},scale={columns}:{rows}:flags=area"
    length = span.length(original.video) or 0
    cells = [0] * (columns * rows)
    for moment in range(MOMENTS):
        rest = Span(span.start + length * moment / MOMENTS, None)
        args = [*rest.open(original.video), "-map", "0:V:0", "-frames:v", "1"]
        args += ["-vf", f"{rest.clock(original.video)},{graph}", "-fps_mode", "passthrough"]
        args += ["-f", "rawvideo", "-"]
        raw = ffmpeg.capture(args, str(original.video.path))
        for i, (low, high) in enumerate(zip(raw[::2], raw[1::2])):
            cells[i] += low + 256 * high

    def gather(line: list[int], reach: int) -> list[int]:
        """Weighted towards the middle, so that the worst part ends up centred."""
        return [
            sum(line[j] * (reach + 1 - abs(j - i))
                for j in range(max(i - reach, 0), min(i + reach + 1, len(line))))
            for i in range(len(line))
        ]

    across = [gather(cells[y * columns:][:columns], width // CELL // 2) for y in range(rows)]
    both = [gather([row[x] for row in across], height // CELL // 2) for x in range(columns)]
    _, x, y = max((total, x, y) for x, line in enumerate(both) for y, total in enumerate(line))
    return int((x + 0.5) * original.size[0] / columns), int((y + 0.5) * original.size[1] / rows)


def place(original: Version, span: Span, zoom: int, centre: tuple[int, int] | None,
          measure: str) -> Inset | None:
    """None if the picture has no room for one."""
    width, height = (int(side * SHARE) // zoom // 2 * 2 for side in original.size)
    if min(width, height) < 4:
        return None
    x, y = centre or worst_spot(original, span, width, height, measure)
    x = min(max(x - width // 2, 0), original.size[0] - width)
    y = min(max(y - height // 2, 0), original.size[1] - height)
    return Inset(x, y, width, height, zoom)


def draw(inset: Inset, size: tuple[int, int], name: str) -> str:
    """Filters for a 4:4:4 picture; `name` keeps their links apart from another picture's."""
    width, height = inset.width * inset.zoom, inset.height * inset.zoom
    outer_width, outer_height = width + 2 * BORDER, height + 2 * BORDER
    # In the lower corner away from the spot, and on the chroma grid so that 4:2:0 stays sharp.
    left = 0 if 2 * inset.x + inset.width > size[0] else (size[0] - outer_width) // 2 * 2
    top = (size[1] - outer_height) // 2 * 2
    return (
        f"split[{name}whole][{name}part];"
        f"[{name}part]crop={inset.width}:{inset.height}:{inset.x}:{inset.y},"
        f"scale={width}:{height}:flags=neighbor,"
        f"pad={outer_width}:{outer_height}:{BORDER}:{BORDER}:yellow[{name}inset];"
        f"[{name}whole]drawbox={inset.x}:{inset.y}:{inset.width}:{inset.height}:yellow:1"
        f"[{name}box];[{name}box][{name}inset]overlay={left}:{top}:format=yuv444"
    )
