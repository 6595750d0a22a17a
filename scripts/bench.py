# SPDX-License-Identifier: LGPL-2.1-or-later

"""Times filter graphs beside two stock filters, inside FFmpeg and without decoding.

The clip's first frames play to and fro from memory, so temporal filters meet no cut. A graph's time
is that of its fastest run, less that of the fastest run of as many frames without it.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

# copy is the least that a filter which writes a new frame can cost; bwdif is tuned assembly.
YARDSTICKS = {"copy": "copy", "bwdif": "bwdif=mode=send_frame"}
HELD_FRAMES = 30
MOST_FRAMES = 6000


@dataclass(frozen=True)
class Player:
    ffmpeg: list[str]
    clip: Path

    def run(self, *args: str) -> str:
        done = subprocess.run([*self.ffmpeg, *args], capture_output=True, errors="replace")
        if done.returncode:
            sys.exit(f"error: {done.stderr.strip() or 'ffmpeg was stopped'}")
        return done.stdout

    def load(self, source: str, pix_fmt: str) -> str:
        """Decodes the frames to play, and gives their size."""
        graph = f"trim=end_frame={HELD_FRAMES},format={pix_fmt}"
        self.run("-i", f"file:{source}", "-map", "0:V:0", "-vf", graph, "-fps_mode", "passthrough",
                 "-c:v", "rawvideo", str(self.clip))
        listing = self.run("-i", str(self.clip), "-frames:v", "1", "-f", "framecrc", "-")
        return str(re.findall(r"#dimensions 0: (\S+)", listing)[0])

    def time(self, graph: str, frames: int, threads: int) -> float:
        to_and_fro = (
            "split[to][back];[back]reverse[fro];[to][fro]concat,"
            f"loop=loop=-1:size={2 * HELD_FRAMES},trim=end_frame={frames},settb=1/60,setpts=N"
        )
        began = time.perf_counter()
        self.run("-filter_threads", str(threads), "-i", str(self.clip),
                 "-vf", f"{to_and_fro},{graph}", "-fps_mode", "passthrough", "-f", "null", "-")
        return time.perf_counter() - began


@dataclass
class Entry:
    name: str
    graph: str
    threads: int
    frames: int = 2 * HELD_FRAMES
    busy: float = float("inf")
    idle: float = float("inf")

    def measure(self, player: Player) -> None:
        self.busy = min(self.busy, player.time(self.graph, self.frames, self.threads))
        self.idle = min(self.idle, player.time("null", self.frames, self.threads))

    @property
    def seconds(self) -> float:
        """A frame's. Noise can put a graph that does nothing below zero."""
        return max((self.busy - self.idle) / self.frames, 1e-7)

    def lengthened(self, seconds: float) -> "Entry":
        frames = max(self.frames, min(round(seconds / self.seconds), MOST_FRAMES))
        return Entry(self.name, self.graph, self.threads, frames)


def count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number of 1 or more")
    return int(text)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("clip")
    add("graphs", nargs="+", metavar="graph")
    add("--ffmpeg", required=True)
    add("--pix-fmt", default="yuv420p")
    add("--threads", type=count, default=1, help="the yardsticks always have one")
    add("--cpuflags", help="as FFmpeg's, such as --cpuflags=-avx512")
    add("--runs", type=count, default=3)
    add("--seconds", type=float, default=1, help="of filtering in each run")
    return parser.parse_args()


def main() -> None:
    args = parse()
    ffmpeg = [args.ffmpeg, "-nostdin", "-v", "error"]
    ffmpeg += ["-cpuflags", args.cpuflags] if args.cpuflags else []
    entries = [Entry(name, graph, 1) for name, graph in YARDSTICKS.items()]
    entries += [Entry(graph, graph, args.threads) for graph in args.graphs]

    with tempfile.TemporaryDirectory() as folder:
        player = Player(ffmpeg, Path(folder, "frames.nut"))
        size = player.load(args.clip, args.pix_fmt)
        print(f"{args.clip}: {size} {args.pix_fmt}, {args.threads} thread(s)", flush=True)
        for entry in entries:
            entry.measure(player)
        entries = [entry.lengthened(args.seconds) for entry in entries]
        # In turns, so that a busy moment on the machine does not fall on one graph alone.
        for run in range(args.runs):
            print(f"TIME run {run + 1} of {args.runs}", file=sys.stderr)
            for entry in entries:
                entry.measure(player)

    width = max(len(entry.name) for entry in entries)
    copy, bwdif = (entry.seconds for entry in entries[:2])
    print(f"{'':{width}}  ms/frame  frames/s    x copy   x bwdif")
    for entry in entries:
        each = entry.seconds
        print(f"{entry.name:{width}}{1000 * each:10.3f}{1 / each:10.0f}"
              f"{each / copy:10.1f}{each / bwdif:10.1f}")


if __name__ == "__main__":
    main()
