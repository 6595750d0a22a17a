# SPDX-License-Identifier: LGPL-2.1-or-later

"""Command-line syntax that the subcommands share."""

import argparse
import math
import os
import re
from collections.abc import Callable


def untangle(parser: argparse.ArgumentParser, argv: list[str]) -> list[str]:
    """Lets options stand between names, and lets a file or an option's value start with a dash."""
    takes_value = {flag: a.nargs != 0 for a in parser._actions for flag in a.option_strings}
    options: list[str] = []
    names: list[str] = []
    words = iter(argv)
    for word in words:
        if word == "--":
            names.extend(words)
        elif takes_value.get(word):
            value = next(words, None)
            options.append(word if value is None else f"{word}={value}")
        elif word in takes_value or (word.startswith("-") and not os.path.exists(word)):
            options.append(word)
        else:
            names.append(word)
    return [*options, "--", *names] if names else options


def seconds(text: str) -> float:
    if not re.fullmatch(r"(\d+:){0,2}(\d+\.?\d*|\.\d+)", text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a time such as 90, 1.5 or 1:30")
    return sum(float(part) * 60.0**i for i, part in enumerate(reversed(text.split(":"))))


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
