# SPDX-License-Identifier: LGPL-2.1-or-later

"""Prints unjag(1), made from the commands' own help so that the two cannot differ."""

import argparse
import sys
from collections.abc import Iterator
from types import ModuleType

from unjag.__main__ import COMMANDS

OPENING = r""".SH NAME
unjag, unjag-ffmpeg, unjag-ffprobe \- anti-aliasing for recorded video
.SH SYNOPSIS
.B unjag
.I command
.RI [ argument ...]
.br
.B unjag\-ffmpeg \-i
.I capture.mp4
.B \-vf dlaa \-c:a copy
.I out.mp4
.SH DESCRIPTION
.B unjag\-ffmpeg
and
.B unjag\-ffprobe
are FFmpeg with filters that smooth jagged edges and flicker.
.B unjag\-ffmpeg \-h filter=dlaa
lists the options of one.
.B unjag
runs that FFmpeg for the jobs below."""

CLOSING = r""".SH ENVIRONMENT
.TP
.B UNJAG_FFMPEG
The FFmpeg to run. Its ffprobe must be beside it.
.TP
.B UNJAG_PYTHON
The Python to run in.
.SH EXIT STATUS
0 for success, 1 when a measurement is over its limit, and 2 for an error.
.SH SEE ALSO
.BR ffmpeg (1),
.BR ffmpeg\-filters (1),
and the manual in
.I share/doc/unjag
under the prefix where unjag is installed."""


def roff(text: str) -> str:
    escaped = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return "\n".join(rf"\&{line}" if line else ".PP" for line in escaped.strip("\n").splitlines())


def section(name: str, module: ModuleType) -> Iterator[str]:
    parser = argparse.ArgumentParser(add_help=False)
    module.add_arguments(parser)
    formatter = argparse.HelpFormatter(name)
    yield f'.SH "UNJAG {name.upper()}"'
    yield roff(str(module.__doc__))
    for action in parser._actions:
        yield ".TP"
        yield rf"\fB{roff(formatter._format_action_invocation(action))}\fR"
        yield roff(formatter._expand_help(action) if action.help else " ")
    yield f".PP\n.na\n{roff(module.EXAMPLES)}\n.ad".replace("\n\\&  ", "\n.IP\n\\&")


def main() -> None:
    print(f'.TH UNJAG 1 "" "unjag {sys.argv[1]}"')
    print(OPENING)
    for name, module in COMMANDS.items():
        print(*section(name, module), sep="\n")
    print(CLOSING)


if __name__ == "__main__":
    main()
