# SPDX-License-Identifier: LGPL-2.1-or-later

"""Video as numbered pictures, named by a pattern such as frames/%04d.png or by their folder."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from .errors import Failure
from .escape import url
from .system import WINDOWS

PICTURES = frozenset(".bmp .dpx .exr .jpeg .jpg .pgm .png .ppm .qoi .tga .tif .tiff .webp".split())

PATTERN = re.compile(r"((?:[^%]|%%)*)%(0\d+)?d((?:[^%]|%%)*)", re.S)
NUMBERED = re.compile(r"(.*?)([0-9]+)([^0-9]*)", re.S)

# Pictures whose numbers are further apart are screenshots, named by the time of day.
WIDEST_STEP = 10


@dataclass(frozen=True)
class Frames:
    files: tuple[Path, ...]
    numbers: tuple[int, ...]
    pattern: Path | None  # None where the names are not numbered

    def open(self) -> list[str]:
        """FFmpeg's options to read them all. By a pattern it would stop at the first gap."""
        first = self.numbers[0]
        if self.pattern and self.numbers[-1] == first + len(self.files) - 1:
            return ["-f", "image2", "-start_number", str(first), "-i", url(escaped(self.pattern))]
        folder, suffix = self.files[0].parent, self.files[0].suffix
        prefix = os.path.commonprefix([file.stem for file in self.files])
        matched = [p for p in listing(folder) if p.name.startswith(prefix) and p.suffix == suffix]
        if WINDOWS and not self.pattern:
            raise Failure(f"{folder}: its pictures must be numbered, as 0001{suffix} and so on")
        if WINDOWS or tuple(matched) != self.files:  # FFmpeg has no glob there
            gap = next((n for n, kept in enumerate(self.numbers, first) if n != kept), first)
            other = "" if WINDOWS else ", or with leading zeros in a folder of their own"
            raise Failure(f"{self.pattern or folder}: frame {gap} is missing; number the frames"
                          f" without gaps{other}")
        literal = re.sub(r"([][*?{}\\])", r"\\\1", os.path.join(folder.absolute(), prefix))
        return ["-f", "image2", "-pattern_type", "glob", "-i", f"{literal}*{suffix}"]


def escaped(pattern: Path) -> Path:
    """To FFmpeg, a per cent sign in the name of the folder is part of the pattern."""
    return Path(str(pattern.parent).replace("%", "%%"), pattern.name)


def is_picture(path: Path) -> bool:
    return path.suffix.lower() in PICTURES


def is_pattern(path: Path) -> bool:
    return is_picture(path) and bool(PATTERN.fullmatch(path.name)) and not os.path.lexists(path)


def member(pattern: Path, number: int) -> Path:
    return pattern.with_name(pattern.name % number)


def listing(folder: Path) -> list[Path]:
    """The pictures that are not hidden."""
    return sorted(p for p in folder.iterdir() if is_picture(p) and not p.name.startswith("."))


def matching(pattern: Path) -> Frames:
    match = PATTERN.fullmatch(pattern.name)
    assert match
    head, tail = (re.escape(match[i].replace("%%", "%")) for i in (1, 3))
    files = listing(pattern.parent) if pattern.parent.is_dir() else []
    found = (re.fullmatch(f"{head}([0-9]+){tail}", file.name) for file in files)
    numbers = sorted(int(m[1]) for m in found if m and m[0] == pattern.name % int(m[1]))
    if not numbers:
        raise Failure(f"{pattern}: no such files")
    return Frames(tuple(member(pattern, n) for n in numbers), tuple(numbers), pattern)


def sort_out(folder: Path) -> list[Path]:
    """A pattern for each run of numbered pictures, and the other pictures as they are."""
    runs: dict[tuple[str, str], list[str]] = {}
    found = []
    for file in listing(folder):
        if match := NUMBERED.fullmatch(file.stem):
            runs.setdefault((match[1], match[3] + file.suffix), []).append(match[2])
        else:
            found.append(file)
    for (head, tail), numerals in runs.items():
        width = min(map(len, numerals))
        numbers = sorted(map(int, numerals))
        steps = [b - a for a, b in zip(numbers, numbers[1:])]
        if steps and median(steps) <= WIDEST_STEP and all(
            numeral == f"{int(numeral):0{width}}" for numeral in numerals
        ):
            field = f"%0{width}d" if width > 1 else "%d"
            found.append(folder / (head.replace("%", "%%") + field + tail.replace("%", "%%")))
        else:
            found += [folder / (head + numeral + tail) for numeral in numerals]
    return sorted(found)


def find(path: Path) -> Frames | None:
    """None for what is neither a pattern nor a folder."""
    if is_pattern(path):
        return matching(path)
    if not path.is_dir():
        return None
    found = sort_out(path)
    patterns = [entry for entry in found if is_pattern(entry)]
    if len(patterns) == 1:
        return matching(patterns[0])
    if patterns:
        raise Failure(f"{path}: holds several sequences; name one, such as {patterns[0]}")
    if len({file.suffix for file in found}) != 1:
        raise Failure(f"{path}: a folder that holds no sequence of frames")
    return Frames(tuple(found), tuple(range(1, len(found) + 1)), None)
