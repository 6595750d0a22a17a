# SPDX-License-Identifier: LGPL-2.1-or-later

"""A progress bar, drawn only on a terminal."""

from __future__ import annotations

import os
import sys
import time

from .escape import printable

BAR = 24
TITLE = 28


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{rest:02}" if hours else f"{minutes}:{rest:02}"


class Progress:
    """Follows a job through `total` seconds of video, or an unknown number."""

    def __init__(self, title: str, total: float | None) -> None:
        self.title = printable(title)[:TITLE]
        self.total = total
        self.began = time.monotonic()
        self.drawn = 0  # letters
        self.width = 0
        self.before = 0.0  # done by the job's earlier runs of FFmpeg

    def show(self, done: float) -> None:
        try:  # isatty() would take Windows' NUL for a terminal
            self.width = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
        except OSError:
            return
        done += self.before
        state = f"{clock(done)} done"
        if self.total:
            share = min(max(done / self.total, 0), 1)
            state = f"[{'#' * round(share * BAR):{BAR}}] {share:4.0%}"
            if share:
                state += f"  {clock((time.monotonic() - self.began) * (1 / share - 1))} left"
        # Spaces erase the line before, since Windows' console may not know the escape for that.
        line = f"{self.title} {state}".ljust(self.drawn)[: self.width]
        print(f"\r{line}", end="", file=sys.stderr, flush=True)
        self.drawn = len(line)

    def clear(self) -> None:
        if self.drawn:
            print(f"\r{' ' * self.width}\r", end="", file=sys.stderr, flush=True)
        self.drawn = 0
