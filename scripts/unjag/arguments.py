# SPDX-License-Identifier: LGPL-2.1-or-later

"""Command-line syntax that the subcommands share."""

from __future__ import annotations

import argparse
import math
import os
import re
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

from . import system


def untangle(parser: argparse.ArgumentParser, argv: list[str]) -> list[str]:
    """Lets options stand between names, and lets a file or an option's value start with a dash."""
    values = {flag: a.nargs for a in parser._actions for flag in a.option_strings}
    options: list[str] = []
    names: list[str] = []
    words = list(argv)
    while words:
        word = words.pop(0)
        if word == "--":
            names, words = names + words, []
        elif words and values.get(word, 0) != 0:
            left_out = values[word] == "?" and words[0].partition("=")[0] in (*values, "--")
            options.append(word if left_out else f"{word}={words.pop(0)}")
        elif word in values or (word.startswith("-") and not os.path.exists(word)):
            options.append(word)
        else:
            names.append(word)
    return [*options, "--", *names] if names else options


def seconds(text: str) -> float:
    if not re.fullmatch(r"(\d+:){0,2}(\d+\.?\d*|\.\d+)", text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a time such as 90, 1.5 or 1:30")
    return sum(float(part) * 60.0**i for i, part in enumerate(reversed(text.split(":"))))


def signed_seconds(text: str) -> float:
    return -seconds(text[1:]) if text.startswith("-") else seconds(text)


def frame_rate(text: str) -> Fraction:
    if not re.fullmatch(r"\d+(\.\d+|/[1-9]\d*)?", text) or not 0 < Fraction(text) <= 480:
        raise argparse.ArgumentTypeError(f"'{text}' is not a rate such as 30, of at most 480")
    return Fraction(text)


def rectangle(text: str) -> str:
    if not re.fullmatch(r"[1-9]\d*x[1-9]\d*\+\d+\+\d+", text, re.ASCII):
        raise argparse.ArgumentTypeError(f"'{text}' is not a rectangle such as 400x200+0+880")
    return text


def words(text: str) -> tuple[str, ...]:
    try:
        return tuple(system.split(text))
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"'{text}': {error}") from error


def number(low: float, high: float = math.inf, whole: bool = False) -> Callable[[str], float]:
    """An argparse type for numbers from low to high."""

    def convert(text: str) -> float:
        try:
            value = int(text) if whole else float(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            span = f"from {low:g} to {high:g}" if high < math.inf else f"of {low:g} or more"
            kind = "whole number" if whole else "number"
            raise argparse.ArgumentTypeError(f"'{text}' is not a {kind} {span}")
        return value

    return convert


def add_overwrite(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-y", "--overwrite", action="store_true", help="replace existing output")


def add_source_options(parser: argparse.ArgumentParser, mask: bool = True) -> None:
    parser.add_argument("--framerate", type=frame_rate, metavar="RATE",
                        help="of a sequence of frames, as 30 or 60000/1001 (default 60)")
    if mask:
        parser.add_argument("--mask", type=Path, metavar="FILE",
                            help="a picture that is white where the video is to be left alone")
