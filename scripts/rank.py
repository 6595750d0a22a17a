# SPDX-License-Identifier: LGPL-2.1-or-later

"""Ranks anti-aliasing methods on aascene against its truth, as the table of docs/geometry.md.

PSNR is over red, green and blue. Flicker is flicker=reference=1. Time is processor time for a 1080p
yuv420p frame of the city on one thread: the filter's alone, or the renderer's where there is none.
"""

import argparse
import re
import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

SCENES = ["city", "fence", "edges"]
HELD_FRAMES = 8
SETTLING_FRAMES = 16  # scores start here, so that taa has a history


@dataclass(frozen=True)
class Method:
    """Each input is aascene's options, and how many times larger than the picture it is drawn."""

    name: str
    inputs: tuple[tuple[str, int], ...]
    filter: str = ""

    def sources(self, scene: str, width: int, height: int) -> list[str]:
        return [
            f"aascene={scene}:s={width * scale}x{height * scale}:{options}"
            for options, scale in self.inputs
        ]


def drawn(options: str) -> Method:
    return Method(f"`{options}`", ((options, 1),))


def filtered(graph: str, *outputs: str, scale: int = 1, jitter: str = "none") -> Method:
    sides = [(f"output={output}:jitter={jitter}", scale) for output in outputs]
    name = f"`{graph}`" + (f", {scale}x buffer" if scale > 1 else "")
    return Method(name, ((f"jitter={jitter}", 1), *sides), graph)


def resolved(preset: str) -> Method:
    graph = f"aaresolve={preset}:samples=4"
    return Method(f"`{graph}`", (("aa=ssaa:output=samples", 1),), graph)


METHODS = [
    *map(drawn, ["aa=none", "aa=ssaa:samples=2", "aa=ssaa", "aa=msaa", "aa=dcaa",
                 "aa=dcaa:strict=1", "aa=gpaa"]),
    filtered("smaa"),
    filtered("mlaa"),
    filtered("mlaa=id=1", "id"),
    filtered("mlaa=depth=1", "depth"),
    filtered("mlaa=depth=1:normal=1", "depth", "normal"),
    filtered("deaa", "distance"),
    filtered("gbaa", "offset"),
    *(filtered("sraa", "depth", scale=scale) for scale in (2, 3, 4)),
    *(filtered("sraa=normal=1", "depth", "normal", scale=scale) for scale in (2, 3)),
    *(filtered("sraa=id=1", "id", scale=scale) for scale in (2, 3)),
    filtered("taa=jitter=halton8:velocity=1:depth=1", "velocity", "depth", jitter="halton8"),
    *map(resolved, ["box", "tent", "directional"]),
    Method("`aaresolve`, 2x capture", (("aa=none", 2),), "aaresolve"),
]


def run(ffmpeg: str, *args: str) -> str:
    done = subprocess.run([ffmpeg, "-nostdin", *args], capture_output=True, errors="replace")
    if done.returncode:
        sys.exit(f"error: {done.stderr.strip()}")
    return done.stderr


def feed(sources: list[str], graph: str) -> str:
    chains = "".join(f"{source}[in{n}];" for n, source in enumerate(sources))
    return chains + "".join(f"[in{n}]" for n in range(len(sources))) + (graph or "null")


def quality(args: argparse.Namespace, method: Method, scene: str, truth: Path) -> list[float]:
    skip = SETTLING_FRAMES if method.filter.startswith("taa") else 0
    start = (SETTLING_FRAMES - skip) / 60
    graph = feed(method.sources(f"{scene}:start={start:.6f}", *args.size), method.filter)
    graph += (
        f",trim=start_frame={skip}:end_frame={skip + args.frames},setpts=PTS-STARTPTS[x];"
        "[0]split[a][b];[x][a]flicker=reference=1[y];[y][b]psnr"
    )
    log = run(args.ffmpeg, "-i", str(truth), "-filter_complex", graph, "-f", "null", "-")
    return [float(re.findall(key + r":(\S+)", log)[-1]) for key in ("average", "Flicker mean")]


def processor_seconds(ffmpeg: str, graph: str, frames: int) -> float:
    """Without the kernel's, which varies by seconds when it first touches large buffers."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(ffmpeg, "-filter_complex_threads", "1", "-filter_complex", graph,
        "-frames:v", str(frames), "-f", "null", "-")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime - before.ru_utime


def milliseconds(args: argparse.Namespace, method: Method, timed: int) -> float:
    """The difference between a long run and a short one, so that starting up does not count."""
    sources = method.sources("city", 1920, 1080)
    few, many = 1, 9
    if method.filter:
        sources[0] += ",scale,format=yuv420p"
        held = f",trim=end_frame={HELD_FRAMES},loop=-1:{HELD_FRAMES},setpts=N"
        sources = [source + held for source in sources]
        few, many = 2 * HELD_FRAMES, 2 * HELD_FRAMES + timed
    graph = feed(sources, method.filter)
    short, long = (
        min(processor_seconds(args.ffmpeg, graph, frames) for _ in range(args.runs))
        for frames in (few, many)
    )
    return 1000 * (long - short) / (many - few)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("pattern", nargs="?", default="", help="only the methods that match it")
    add("--ffmpeg", default="build/bin/ffmpeg")
    add("--size", type=int, nargs=2, default=[1280, 720])
    add("--frames", type=int, default=8, help="frames to score; 0 for no scores")
    add("--timed", type=int, default=400, help="frames to time a filter on")
    add("--runs", type=int, default=3, help="the fastest counts; 0 for no times")
    return parser.parse_args()


def main() -> None:
    args = parse()
    scenes = SCENES if args.frames else []
    heads = [f"{scene} {what}" for what in ("dB", "flicker") for scene in scenes]
    heads += ["ms", "x bwdif"] if args.runs else []
    if args.runs:
        bwdif = milliseconds(args, filtered("bwdif=mode=send_frame"), 8 * args.timed)
        print(f"bwdif takes {bwdif:.2f} ms.\n")
    print(f"| Method | {' | '.join(heads)} |\n|---|{'--:|' * len(heads)}", flush=True)

    with tempfile.TemporaryDirectory() as folder:
        for scene in scenes:
            truth = drawn(f"aa=truth:start={SETTLING_FRAMES / 60:.6f}")
            source = truth.sources(scene, *args.size)[0]
            run(args.ffmpeg, "-filter_complex", source, "-frames:v", str(args.frames),
                "-c:v", "rawvideo", f"{folder}/{scene}.nut")
        for method in (m for m in METHODS if re.search(args.pattern, m.name)):
            scores = [quality(args, method, s, Path(folder, f"{s}.nut")) for s in scenes]
            cells = [f"{score[i]:.2f}" for i in (0, 1) for score in scores]
            if args.runs:
                time = milliseconds(args, method, args.timed)
                cells += [f"{time:.1f}", f"{time / bwdif:.1f}" if method.filter else ""]
            print(f"| {method.name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
