# SPDX-License-Identifier: LGPL-2.1-or-later

"""Times filter graphs against each other on a machine whose speed wanders.

Each graph has an FFmpeg of its own, which filters without end. One runs at a time, for a twentieth
of a second, while the others are stopped, so all meet the same load.
"""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from dataclasses import dataclass
from typing import IO, Sequence

TURN = 0.05
POLLS = 5  # in a turn: a graph that does nothing would fill the pipe


@dataclass(frozen=True)
class Graph:
    """`text` has one output, which never ends. `ffmpeg` is the program with its inputs."""

    ffmpeg: tuple[str, ...]
    text: str
    threads: int = 1


class Player:
    def __init__(self, graph: Graph, log: IO[bytes]) -> None:
        self.log, self.frames, self.seconds = log, 0, 0.0
        self.process = subprocess.Popen(
            [*graph.ffmpeg, "-nostdin", "-v", "error",
             "-filter_complex_threads", str(graph.threads),
             "-filter_complex", f"{graph.text},crop=2:2", "-an", "-fps_mode", "passthrough",
             "-threads", "1", "-flush_packets", "1", "-f", "framecrc", "-"],
            stdout=subprocess.PIPE, stderr=log)
        assert self.process.stdout
        self.lines = self.process.stdout
        os.set_blocking(self.lines.fileno(), False)

    def turn(self) -> None:
        began = time.perf_counter()
        self.process.send_signal(signal.SIGCONT)
        for _ in range(POLLS):
            time.sleep(TURN / POLLS)
            self.frames += (self.lines.read() or b"").count(b"\n")
        self.process.send_signal(signal.SIGSTOP)
        self.seconds += time.perf_counter() - began
        if self.process.poll() is not None:
            self.log.seek(0)
            reason = self.log.read().decode(errors="replace").strip()
            sys.exit(f"error: {reason or 'ffmpeg stopped before it was timed'}")

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self.lines.close()


def play(players: Sequence[Player], seconds: float, frames: int) -> list[float]:
    """A frame's mean time in each, over at least so many seconds and frames."""
    for player in players:
        player.frames, player.seconds = 0, 0.0
    while any(p.seconds < seconds or p.frames < frames for p in players):
        for player in players:
            player.turn()
    return [player.seconds / player.frames for player in players]


def measure(graphs: Sequence[Graph], runs: int, seconds: float, frames: int) -> dict[Graph, float]:
    """Each graph's seconds a frame, as the mean of the runs. The first `frames` do not count."""
    graphs = list(dict.fromkeys(graphs))
    players = []
    # Without this, a stopped FFmpeg would outlive us.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with ExitStack() as stack:
        for graph in graphs:
            players.append(Player(graph, stack.enter_context(tempfile.TemporaryFile())))
            stack.callback(players[-1].close)
            play(players[-1:], 0, frames)
        times = [play(players, seconds, frames) for _ in range(runs)]
    return dict(zip(graphs, map(statistics.mean, zip(*times))))
