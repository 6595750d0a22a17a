# SPDX-License-Identifier: LGPL-2.1-or-later

"""What the user is told: failures that are theirs to mend, and warnings."""

import sys
from functools import cache

from .escape import printable


class Failure(Exception):
    """Shown as one line, with no traceback. The message names the cause."""


def describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error)


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


@cache
def warn(text: str) -> None:
    """Once, however many pieces or versions give cause."""
    say(f"unjag: warning: {text}")
