# SPDX-License-Identifier: LGPL-2.1-or-later

"""Keeping names and labels as text, wherever they go."""

import re
import unicodedata
from pathlib import Path


def printable(text: str) -> str:
    """One line of valid Unicode: a file's name may hold any bytes."""
    return "".join("\ufffd" if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)


def url(path: Path) -> str:
    """For FFmpeg, which would take 'a:b.mp4' for a protocol and '-a.mp4' for an option."""
    return f"file:{path}"


def filter_value(text: str) -> str:
    """An option's value in a filter graph, which is unescaped once as each of the two."""
    option = re.sub(r"([\\':\s])", r"\\\1", text)
    return re.sub(r"([\\'\[\],;\s])", r"\\\1", option)
