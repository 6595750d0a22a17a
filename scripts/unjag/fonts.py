# SPDX-License-Identifier: LGPL-2.1-or-later

"""Finding a font that has a label's letters. Windows has no fontconfig to ask."""

from __future__ import annotations

import mmap
import os
import struct
from bisect import bisect_left
from functools import cache
from pathlib import Path

from .system import WINDOWS

# Windows' own for its interface: most alphabets, Japanese, Chinese, Korean, Indic and Thai.
PREFERRED = ("segoeui", "yugothm", "msyh", "malgun", "nirmala", "leelawui", "arial")

# The platform and encoding of a character map for Unicode, the wider ones first.
UNICODE_MAPS = ((3, 10), (0, 4), (3, 1), (0, 3))


def numbers(font: mmap.mmap, at: int, layout: str) -> tuple[int, ...]:
    return struct.unpack_from(f">{layout}", font, at)


def character_map(font: mmap.mmap) -> int:
    """Its offset. Of a collection, drawtext takes the first font."""
    first = numbers(font, 12, "I")[0] if font[:4] == b"ttcf" else 0
    records = (first + 12 + 16 * i for i in range(numbers(font, first + 4, "H")[0]))
    (cmap,) = (numbers(font, at + 8, "I")[0] for at in records if font[at:at + 4] == b"cmap")
    maps = (numbers(font, cmap + 4 + 8 * i, "HHI") for i in range(numbers(font, cmap + 2, "H")[0]))
    offsets = {(platform, encoding): offset for platform, encoding, offset in maps}
    return cmap + [offsets[kind] for kind in UNICODE_MAPS if kind in offsets][0]


def has_glyph(font: mmap.mmap, table: int, code: int) -> bool:
    """By OpenType's formats 12 and 4 of a character map."""
    (form,) = numbers(font, table, "H")
    if form == 12:
        groups = numbers(font, table + 16, f"{3 * numbers(font, table + 12, 'I')[0]}I")
        return any(low <= code <= high for low, high in zip(groups[::3], groups[1::3]))
    if form != 4 or code > 0xFFFF:
        return False
    (size,) = numbers(font, table + 6, "H")
    entry = table + 16 + 2 * bisect_left(numbers(font, table + 14, f"{size // 2}H"), code)
    (start,), (skip,) = (numbers(font, entry + column * size, "H") for column in (1, 3))
    glyph = entry + 3 * size + skip + 2 * (code - start)
    return code >= start and (not skip or numbers(font, glyph, "H") != (0,))


def coverage(path: Path, letters: set[str]) -> int:
    """How many of them the font has; none if it cannot be read."""
    try:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as font:
            table = character_map(font)
            return sum(has_glyph(font, table, ord(letter)) for letter in letters)
    except (OSError, ValueError, IndexError, struct.error):
        return 0


def best_in(folder: Path, text: str) -> Path | None:
    """The font with most of the letters. None if no font has any."""
    ranks = {name: rank for rank, name in enumerate(PREFERRED)}
    files = [path for path in folder.glob("*") if path.suffix.lower() in (".ttf", ".ttc", ".otf")]
    letters = set("".join(text.split()))
    best, most = None, 0
    for path in sorted(files, key=lambda path: (ranks.get(path.stem.lower(), len(ranks)), path)):
        if most < len(letters) and (count := coverage(path, letters)) > most:
            best, most = path, count
    return best


@cache
def for_text(text: str) -> str | None:
    """A value for drawtext's fontfile, which takes what is not a file for a fontconfig pattern."""
    if not WINDOWS:
        return ":charset=" + " ".join(f"{ord(letter):x}" for letter in sorted(set(text)))
    found = best_in(Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts"), text)
    return str(found) if found else None
