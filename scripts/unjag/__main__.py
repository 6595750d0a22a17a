# SPDX-License-Identifier: LGPL-2.1-or-later

"""Chooses the subcommand, and turns failures and signals into a line and an exit status."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from types import FrameType

from . import batch, compare, ffmpeg, fix, report
from .arguments import untangle
from .errors import Failure, describe, say
from .system import STOP_SIGNALS

# Each has a docstring, EXAMPLES, add_arguments(parser) and run(args), which gives the exit status.
COMMANDS = {"fix": fix, "compare": compare, "report": report, "batch": batch}

# As argparse's for bad usage. 1 is left for a job that ran and did not like what it found.
FAILED = 2


def parse(argv: list[str]) -> argparse.Namespace:
    raw = argparse.RawDescriptionHelpFormatter
    firsts = "".join(module.EXAMPLES.splitlines(True)[0] for module in COMMANDS.values())
    parser = argparse.ArgumentParser(
        prog="unjag",
        description="Anti-aliasing for recorded video.",
        epilog=f"examples:\n{firsts}\n'unjag COMMAND --help' has more.",
        formatter_class=raw,
    )
    parser.add_argument("--version", action="store_true", help="print ours and FFmpeg's")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, module in COMMANDS.items():
        command = commands.add_parser(
            name,
            help=str(module.__doc__).splitlines()[0],
            description=module.__doc__,
            epilog=f"examples:\n{module.EXAMPLES}",
            formatter_class=raw,
            allow_abbrev=False,
        )
        command.set_defaults(run=module.run)
        module.add_arguments(command)
        if argv[:1] == [name]:
            return command.parse_args(untangle(command, argv[1:]))
    return parser.parse_args(argv)


def version() -> str:
    """The launcher has it from the library's header."""
    return f"unjag {os.environ.get('UNJAG_VERSION', 'unknown')}\nFFmpeg {ffmpeg.version()}"


def leave(number: int, _frame: FrameType | None) -> None:
    """Unwinds the stack, which stops FFmpeg and removes unfinished files."""
    raise SystemExit(128 + number)


def main() -> int:
    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, leave)
    try:
        if "--version" in sys.argv[1:3]:
            print(version())
            return 0
        args = parse(sys.argv[1:])
        return int(args.run(args))
    except (Failure, OSError) as error:
        say(f"unjag: {describe(error)}")
        return FAILED


if __name__ == "__main__":
    sys.exit(main())
