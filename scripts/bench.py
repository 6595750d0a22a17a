# SPDX-License-Identifier: LGPL-2.1-or-later

"""Times filter graphs beside two stock filters, inside FFmpeg and without decoding.

The clip's first frames play to and fro from memory, so temporal filters meet no cut. The graphs
take short turns, and each one's time is its mean less that of the same frames with no filter.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import turns

# copy is the least that a filter which writes a new frame can cost; bwdif is tuned assembly.
YARDSTICKS = {"copy": "copy", "bwdif": "bwdif=mode=send_frame"}
HELD_FRAMES = 30
TO_AND_FRO = (
    "split[to][back];[back]reverse[fro];[to][fro]concat,"
    f"loop=loop=-1:size={2 * HELD_FRAMES},settb=1/60,setpts=N"
)


def run(ffmpeg: str, *args: str) -> str:
    done = subprocess.run([ffmpeg, "-nostdin", "-v", "error", *args],
                          capture_output=True, errors="replace")
    if done.returncode:
        sys.exit(f"error: {done.stderr.strip() or 'ffmpeg was stopped'}")
    return done.stdout


def load(args: argparse.Namespace, held: Path) -> str:
    """Decodes the frames to play, and gives their size."""
    graph = f"trim=end_frame={HELD_FRAMES},format={args.pix_fmt}"
    run(args.ffmpeg, "-i", f"file:{args.clip}", "-map", "0:V:0", "-vf", graph,
        "-fps_mode", "passthrough", "-c:v", "rawvideo", str(held))
    listing = run(args.ffmpeg, "-i", str(held), "-frames:v", "1", "-f", "framecrc", "-")
    return str(re.findall(r"#dimensions 0: (\S+)", listing)[0])


def program(text: str) -> str:
    if not shutil.which(text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a program")
    return text


def count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number of 1 or more")
    return int(text)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("clip")
    add("graphs", nargs="+", metavar="graph")
    add("--ffmpeg", type=program, required=True)
    add("--baseline", type=program, help="another FFmpeg, to time each graph in as well")
    add("--pix-fmt", default="yuv420p")
    add("--threads", type=count, default=1, help="the yardsticks always have one")
    add("--cpuflags", help="as FFmpeg's, such as --cpuflags=-avx512")
    add("--runs", type=count, default=3)
    add("--seconds", type=float, default=1, help="of filtering in each run")
    return parser.parse_args()


def main() -> None:
    args = parse()
    cpu = ("-cpuflags", args.cpuflags) if args.cpuflags else ()

    with tempfile.TemporaryDirectory() as folder:
        held = Path(folder, "frames.nut")

        def played(ffmpeg: str, graph: str, threads: int = 1) -> turns.Graph:
            return turns.Graph((ffmpeg, *cpu, "-i", str(held)), f"{TO_AND_FRO},{graph}", threads)

        size = load(args, held)
        print(f"{args.clip}: {size} {args.pix_fmt}, {args.threads} thread(s)", flush=True)
        idle = played(args.ffmpeg, "null")
        rows = {name: played(args.ffmpeg, graph) for name, graph in YARDSTICKS.items()}
        rows.update({graph: played(args.ffmpeg, graph, args.threads) for graph in args.graphs})
        others = {graph: played(args.baseline, graph, args.threads)
                  for graph in args.graphs if args.baseline}
        times = turns.measure([idle, *rows.values(), *others.values()],
                              args.runs, args.seconds, 2 * HELD_FRAMES)

    # Noise can put a graph that does nothing below zero.
    net = {graph: max(time - times[idle], 1e-7) for graph, time in times.items()}
    width = max(map(len, rows))
    print(f"{'':{width}}  ms/frame  frames/s    x copy   x bwdif" + "  x baseline" * bool(others))
    for name, graph in rows.items():
        each = net[graph]
        print(f"{name:{width}}{1000 * each:10.3f}{1 / each:10.0f}"
              f"{each / net[rows['copy']]:10.1f}{each / net[rows['bwdif']]:10.1f}"
              + (f"{each / net[others[name]]:12.2f}" if name in others else ""))


if __name__ == "__main__":
    main()
