# SPDX-License-Identifier: LGPL-2.1-or-later

"""usage: texinfo.py FFMPEG FILTERS_TEXI NAME...

Adds entries for these filters to FFmpeg's manual, made from the help of an FFmpeg that has them.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

OPTION = re.compile(r"^ {2,3}(\w+) +<(\w+)> +([.A-Z]{10,}) ?(.*)\n((?: {5}.*\n)*)", re.M)
CONSTANT = re.compile(r"^ {5}(\S+) +\S* +[.A-Z]{10,} ?(.*)", re.M)


def sentence(text: str) -> str:
    text = re.sub(r"([@{}])", r"@\1", text.strip())
    return f"{text[:1].upper()}{text[1:].rstrip('.')}." if text else ""


def option(match: re.Match[str]) -> Iterator[str]:
    name, _, flags, text, constants = match.groups()
    parts = re.fullmatch(r"(.*?)(?: \(from (\S+) to (\S+)\))?(?: \(default (.*)\))?", text)
    assert parts
    meaning, low, high, default = parts.groups()
    yield f"\n@item {name}\n{sentence(meaning)}"
    if low and not constants:
        yield f"Range is {low} to {high}."
    if default:
        yield f"Default is @code{{{default}}}."
    if "T" in flags:
        yield "Can be changed by a command."
    if constants:
        yield "@table @samp"
        for value, meaning in CONSTANT.findall(constants):
            yield f"@item {value}\n{sentence(meaning)}".strip()
        yield "@end table"


def entry(name: str, text: str) -> Iterator[str]:
    yield f"@section {name}\n\n{sentence(text.splitlines()[1])}\n"
    yield "To enable compilation of this filter you need to configure FFmpeg with"
    yield "@code{--enable-libunjag}.\n\nIt accepts the following options:\n\n@table @option"
    for match in OPTION.finditer(text.partition("framesync AVOptions")[0]):
        yield from option(match)
    yield "@end table\n\n"


def insert(manual: str, chapter: str, name: str, text: str) -> str:
    """Chapters are only roughly in order, so the place is the one with the fewest out of turn."""
    start = manual.index(f"@chapter {chapter}\n")
    end = manual.index("@c man end", start)
    heading = re.compile(r"^(?:@anchor\{.*\}\n+)*@section (.*)", re.M)
    sections = list(heading.finditer(manual, start, end))
    earlier = [section[1] < name for section in sections]
    misplaced = [sum(earlier[i:]) + i - sum(earlier[:i]) for i in range(len(sections) + 1)]
    best = misplaced.index(min(misplaced))
    place = sections[best].start() if best < len(sections) else end
    return manual[:place] + text + manual[place:]


def main() -> None:
    ffmpeg, path, *names = sys.argv[1:]
    manual = Path(path).read_text("utf-8")
    for name in names:
        text = subprocess.check_output([ffmpeg, "-v", "error", "-h", f"filter={name}"], text=True)
        if not text.startswith(f"Filter {name}\n"):
            sys.exit(f"error: {ffmpeg} has no filter {name}")
        chapter = "Video Sources" if "none (source filter)" in text else "Video Filters"
        manual = insert(manual, chapter, name, "\n".join(entry(name, text)))
    Path(path).write_text(manual, "utf-8")


if __name__ == "__main__":
    main()
