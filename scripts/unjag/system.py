# SPDX-License-Identifier: LGPL-2.1-or-later

"""Where Windows and Unix differ: signals, locks, the shell's quoting, and the names of files."""

from __future__ import annotations

import glob
import re
import shlex
import signal
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import IO

WINDOWS = sys.platform == "win32"

FORBIDDEN_NAME = re.compile(r'.*[<>:"|?*].*|(con|prn|aux|nul|(com|lpt)[1-9])(\..*)?', re.I)

if sys.platform == "win32":
    import msvcrt

    STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK)

    def lock(file: IO[str]) -> None:
        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        except OSError as error:
            # Where Windows gives EACCES, Wine gives no number.
            raise error if error.errno else BlockingIOError()
else:
    import fcntl

    STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

    def lock(file: IO[str]) -> None:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def try_lock(file: IO[str]) -> bool:
    """False if another process has it. The lock goes when the file is closed."""
    try:
        lock(file)
    except (BlockingIOError, PermissionError):
        return False
    return True


def split(text: str) -> list[str]:
    """As a shell would, except that on Windows a backslash is part of a path."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", "" if WINDOWS else "\\"
    return list(lexer)


def quote(word: str) -> str:
    if not WINDOWS:
        return shlex.quote(word)
    if re.fullmatch(r"[\w+./:=\\-]+", word):
        return word
    # A backslash is an escape only before a quote, and the closing one counts.
    return '"' + re.sub(r'(\\*)(?="|\Z)', r"\1\1", word).replace('"', '\\"') + '"'


def join(words: Iterable[str]) -> str:
    """A line for the user to paste into a shell, which on Windows is the Command Prompt."""
    return " ".join(map(quote, words))


def mkdir_command(folder: Path) -> str:
    return join(["mkdir", *([] if WINDOWS else ["-p", "--"]), str(folder)])


def expand(word: Path) -> list[Path]:
    """Windows' shells leave wildcards to the program. One that matches nothing stays as it is."""
    if not WINDOWS or not re.search("[*?]", word.name):
        return [word]
    pattern = Path(glob.escape(str(word.parent)), word.name.replace("[", "[[]"))
    return sorted(map(Path, glob.glob(str(pattern)))) or [word]


def is_forbidden(path: Path) -> bool:
    return WINDOWS and bool(FORBIDDEN_NAME.fullmatch(path.name))
