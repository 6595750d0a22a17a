# SPDX-License-Identifier: LGPL-2.1-or-later

"""Filter graphs that arrange labelled pictures. All take and give 4:4:4."""

from __future__ import annotations

import math
from dataclasses import dataclass

from . import fonts, inset
from .errors import warn
from .escape import filter_value

# Hardware decoders, and so phones' browsers, stop here.
WIDEST = 4096

LONGEST_SWEEP = 4.0  # seconds


@dataclass(frozen=True)
class Stage:
    """Picture i comes in on the link pane(i), and a layout's graph ends in an open chain."""

    labels: list[str]
    size: tuple[int, int]
    inset: inset.Inset | None
    length: float | None  # seconds


def pane(index: int) -> str:
    return f"[unjag{index}]"


def caption(text: str, size: tuple[int, int], right: bool = False, when: str = "1") -> str:
    if not text.strip():
        return "null"
    font = fonts.for_text(text)
    if not font:
        warn(f"no font here has the letters of '{text}', so that label is left out")
        return "null"
    # A long label shrinks to fit: an average letter is 0.6 of the font's size wide.
    font_size = max(min(size[1] // 20, int(size[0] * 1.4 / len(text))), 10)
    edge = font_size // 3
    return (
        f"drawtext=expansion=none:text={filter_value(text)}:fontfile={filter_value(font)}"
        f":fontsize={font_size}:fontcolor=white:box=1:boxcolor=black@0.7:boxborderw={edge}"
        f":x={f'w-tw-{2 * edge}' if right else 2 * edge}:y={2 * edge}:enable='{when}'"
    )


def magnified(stage: Stage, index: int) -> str:
    filters = inset.draw(stage.inset, stage.size, f"unjag{index}") if stage.inset else "null"
    return pane(index) + filters


def tiles(stage: Stage, columns: int) -> str:
    count = len(stage.labels)
    width, height = (side + side % 2 for side in stage.size)
    chains = [
        f"{magnified(stage, i)},{caption(label, stage.size)}[unjag{i}tile];"
        for i, label in enumerate(stage.labels)
    ]
    links = "".join(f"[unjag{i}tile]" for i in range(count))
    places = "|".join(f"{i % columns * width}_{i // columns * height}" for i in range(count))
    return f"{''.join(chains)}{links}xstack={count}:layout={places}:fill=black:shortest=1"


def side(stage: Stage) -> str:
    return tiles(stage, len(stage.labels))


def grid(stage: Stage) -> str:
    return tiles(stage, math.ceil(math.sqrt(len(stage.labels))))


def auto(stage: Stage) -> str:
    count = len(stage.labels)
    return side(stage) if count <= 3 and count * stage.size[0] <= WIDEST else grid(stage)


def wipe(stage: Stage) -> str:
    """The original is left of a line that sweeps to and fro; the others take turns on its right."""
    width, height = stage.size
    others = range(1, len(stage.labels))
    sweep = min((stage.length or math.inf) / len(others), LONGEST_SWEEP)
    line = f"round({width}*(0.5+0.45*sin(2*PI*t/{sweep})))"
    turns = {i: f"eq(mod(floor(t/{sweep}),{len(others)}),{i - 1})" for i in others}

    graph = f"{magnified(stage, 1)}[unjag1right];"
    for i in others[1:]:
        graph += (
            f"{magnified(stage, i)}[unjag{i}turn];[unjag{i - 1}right][unjag{i}turn]"
            f"overlay=format=yuv444:shortest=1:enable='{turns[i]}'[unjag{i}right];"
        )
    # A crop's size is fixed, so the original slides off a wider canvas and is laid back in place.
    graph += (
        f"{magnified(stage, 0)},pad={2 * width}:{height}:{width}:0,"
        f"crop={width}:{height}:'{line}':0,drawbox={width - 2}:0:2:{height}:white:fill[unjag0left];"
        f"[unjag{others[-1]}right][unjag0left]overlay='{line}-{width}':0:format=yuv444:shortest=1"
    )
    half = (width // 2, height)
    captions = [caption(stage.labels[i], half, True, turns[i]) for i in others]
    return ",".join([graph, caption(stage.labels[0], half), *captions])


LAYOUTS = {"auto": auto, "side": side, "grid": grid, "wipe": wipe, "difference": auto}
