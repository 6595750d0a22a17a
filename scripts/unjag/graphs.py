# SPDX-License-Identifier: LGPL-2.1-or-later

"""The filter graphs that users write: what is in them, what they give, and why one fails."""

from __future__ import annotations

import difflib
import itertools
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from . import ffmpeg
from .errors import Failure
from .escape import filter_value, url
from .probe import Video

ANTI_ALIASING = frozenset({"dlaa", "fxaa", "mlaa", "smaa", "taa"})

# These give a frame for each frame, and follow a change of its size.
PLAIN = ANTI_ALIASING | {"flicker", "aadetect", "null"}

LABELS = r"(?:\s*\[[^]]*\])*"
FILTER = re.compile(
    rf"({LABELS})\s*([^=@\[,;\s]*)(@[^=\[,;\s]*)?\s*(?:=((?:\\.|'[^']*'|[^\[,;])*))?"
    rf"({LABELS})\s*([,;]|\Z)",
    re.S,
)

links = (f"[unjagL{number}]" for number in itertools.count())


@dataclass(frozen=True)
class Filter:
    """The parts of a filter's text."""

    inputs: str
    name: str
    instance: str
    arguments: str
    outputs: str
    separator: str

    @property
    def options(self) -> dict[str, str]:
        """Those that are given by name."""
        return dict(re.findall(r"(?:^|:)\s*(\w+)=((?:\\.|'[^']*'|[^:])*)", self.arguments.strip()))

    def __str__(self) -> str:
        arguments = f"={self.arguments}" if self.arguments else ""
        return f"{self.inputs}{self.name}{self.instance}{arguments}{self.outputs}{self.separator}"

    def given(self, options: dict[str, str]) -> Filter:
        parts = [self.arguments.strip(), *(f"{key}={value}" for key, value in options.items())]
        return replace(self, arguments=":".join(filter(None, parts)))

    def is_on(self, option: str) -> bool:
        return self.options.get(option, "0").lower() not in ("0", "false", "no", "off")


@dataclass(frozen=True)
class Picture:
    """What comes out of a graph."""

    size: tuple[int, int]
    pix_fmt: str
    sar: Fraction
    matrix: str | None
    transfer: str | None
    rate: Fraction | None
    tick: Fraction
    side_data: frozenset[str]


def parse(graph: str) -> list[Filter]:
    """What is not well formed becomes a last filter with an odd name, for FFmpeg to refuse."""
    filters, at = [], 0
    while at < len(graph) and (match := FILTER.match(graph, at)):
        filters.append(Filter(*match.groups("")))
        at = match.end()
    return filters + ([Filter("", graph[at:], "", "", "", "")] if graph[at:].strip() else [])


def names(graph: str | None) -> set[str]:
    return {part.name for part in parse(graph or "")}


def names_a_file(word: str) -> bool:
    """A filter's name has no dot or slash, so a mistyped file is not reported as a bad graph."""
    if re.match(r"[^=\[]*[./\\]", word) or os.path.isfile(word):
        return True
    return os.path.isdir(word) and not names_a_filter(word)


def names_a_filter(word: str) -> bool:
    return any(part.name in ffmpeg.components("filters") for part in parse(word)[:1])


def movie(path: Path) -> str:
    return f"movie={filter_value(url(path.absolute()))}"


def with_mask(graph: str, mask: Path | None) -> str:
    """Gives the mask to the filters that say mask=1, or else to all that can take one."""
    filters = parse(graph)
    able = [f for f in filters if f.name in PLAIN and f.inputs.count("[") < 2]
    asking = [f for f in able if f.is_on("mask")]
    if not mask:
        if asking:
            raise Failure(f"filter graph '{graph}': mask=1 needs a picture; name it with --mask")
        return graph

    text = ""
    for part in filters:
        if part in (asking or [f for f in able if f.name in ANTI_ALIASING]):
            picture, side = next(links), next(links)
            text += f"{part.inputs}null{picture};{movie(mask)}{side};"
            part = replace(part.given({} if asking else {"mask": "1"}), inputs=picture + side)
        text += str(part)
    return text


def with_options(graph: str, options: dict[str, str]) -> str:
    """Gives them to each anti-aliasing filter that sets none of them itself."""
    return "".join(
        str(part.given(options))
        if part.name in ANTI_ALIASING and not options.keys() & part.options.keys() else str(part)
        for part in parse(graph)
    ) if options else graph


def reading(video: Video) -> list[str]:
    """Options before the input, so that the graph outlives a change of size.

    FFmpeg would build a new one, and lose the frames that the old one holds. Its own filters that
    turn and crop do need that."""
    return [] if video.reshaped or video.still else ["-reinit_filter", "0"]


def guarded(video: Video, graph: str, restore: bool = True) -> str:
    """The graph for an input opened by reading(): most filters must never see the size change.

    Ours do best on the frames as they are, which are scaled after them if `restore`."""
    if not reading(video):
        return graph
    sar = video.stream.get("sample_aspect_ratio", "0:1").replace(":", "/")
    scale = f"scale={video.width}:{video.height},setsar={sar}{':max=65535' * (sar[1:] != '/1')}"
    if names(graph) <= PLAIN and not any("x" in f.options.get("native", "") for f in parse(graph)):
        return f"{graph},{scale}" if restore else graph
    return f"{scale},{graph}"


def choices(name: str) -> dict[str, list[str]]:
    """A filter's options, each with its named values."""
    options: dict[str, list[str]] = {}
    for indent, word in re.findall(r"^( +)(\w+) .* \.\.F", ffmpeg.manual("filter", name), re.M):
        if len(indent) < 5:
            values = options[word] = []
        else:
            values.append(word)
    return options


def diagnose(graph: str) -> str | None:
    """A wrong name, with the right ones. FFmpeg takes an unknown preset for a bad expression."""
    known = ffmpeg.components("filters")
    for part in parse(graph):
        if part.name not in known:
            near = difflib.get_close_matches(part.name, known, 1, 0.7)
            return f"No such filter: '{part.name}'" + "".join(f"; is it {n}?" for n in near)
        options = choices(part.name)
        given = part.options
        if (first := re.match(r"\w+(?=:|$)", part.arguments)) and options:
            given[next(iter(options))] = first[0]
        for key, value in given.items():
            if key not in (*options, "enable", "threads") and part.name in PLAIN:
                return f"{part.name} has no option '{key}'; it has {', '.join(options)}"
            if re.fullmatch(r"[A-Za-z]\w*", value) and value not in (options.get(key) or [value]):
                return f"{part.name} has no {key} '{value}'; it has {', '.join(options[key])}"
    return None


def ratio(text: str) -> Fraction | None:
    above, below = map(int, text.split("/"))
    return Fraction(above, below) if above and below else None


def try_out(source: Sequence[str], graph: str, subject: str) -> Picture:
    """Runs one frame, to pin a failure on its cause and to learn what comes out."""
    args = ["-v", "level+info", *source, "-map", "0:V:0", "-frames:v", "1"]
    args += ["-vf", f"{graph},showinfo@unjag=checksum=0", "-f", "null", "-"]
    try:
        _, log = ffmpeg.execute(args, subject)
    except Failure as failure:
        reason = diagnose(graph)
        raise Failure(f"{subject}: {reason}") if reason else failure
    shown = "\n".join(line for line in log.splitlines() if line.startswith("[showinfo@unjag "))
    link = re.search(r"config in time_base: (\S+), frame_rate: (\S+)", shown)
    frame = re.search(r" fmt:(\S+) .*sar:(\S+) s:(\d+)x(\d+)", shown)
    if not link or not frame:
        raise Failure(f"{subject}: gives no frames")
    tags = dict(re.findall(r"color_(space|trc):(?!unknown|reserved)(\S+)", shown))
    return Picture(
        size=(int(frame[3]), int(frame[4])),
        pix_fmt=frame[1],
        sar=ratio(frame[2]) or Fraction(1),
        matrix=tags.get("space"),
        transfer=tags.get("trc"),
        rate=ratio(link[2]),
        tick=Fraction(link[1]),
        side_data=frozenset(re.findall(r"side data - ([^:\n]*)", shown)),
    )
