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
        self.drawn = False
        self.before = 0.0  # done by the job's earlier runs of FFmpeg

    def show(self, done: float) -> None:
        if not sys.stderr.isatty():
            return
        done += self.before
        state = f"{clock(done)} done"
        if self.total:
            share = min(max(done / self.total, 0), 1)
            state = f"[{'#' * round(share * BAR):{BAR}}] {share:4.0%}"
            if share:
                state += f"  {clock((time.monotonic() - self.began) * (1 / share - 1))} left"
        columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        line = f"{self.title} {state}"[: columns - 1]
        print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
        self.drawn = True

    def clear(self) -> None:
        if self.drawn:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
        self.drawn = False
