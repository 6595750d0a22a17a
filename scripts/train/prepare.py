# SPDX-License-Identifier: LGPL-2.1-or-later

"""Turns takes, aascene's scenes and plain cards into tiles to train on. See docs/learned.md.

Each source has its own seed and its own files, so a run that was stopped goes on where it was.
"""

import argparse
import sys
import zlib
from collections.abc import Iterator
from functools import partial
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from numpy.random import Generator

import degrade
import overlays
import takes
import tiles
from takes import Samples

FRAMES, HEIGHT, WIDTH = 10, 272, 480  # of what is drawn here
PAIRS = {"chroma": 150, "luma": 550}  # from each version; a source is done once the last is written
SCENES = ("city-0", "city-12", "city-25", "edges-0", "fence-0")
CARDS = ("card-1",)


def draw_scene(ffmpeg: str, name: str, aa: str) -> Samples:
    scene, start = name.split("-")
    source = f"aascene={scene}:aa={aa}:start={start}:speed={1 + int(start) % 3}:s={WIDTH}x{HEIGHT}"
    raw = takes.run(ffmpeg, ["-f", "lavfi", "-i", source, "-frames:v", str(FRAMES),
                             "-f", "rawvideo", "-pix_fmt", "rgb24"])
    return np.frombuffer(raw, np.uint8).reshape(FRAMES, HEIGHT, WIDTH, 3)


def staged(args: argparse.Namespace, name: str, rng: Generator) -> Iterator[Samples]:
    """Versions of a source without end, in linear light."""
    text = overlays.draw_text(args.ffmpeg, rng)
    while name in CARDS:
        card = overlays.backdrop(FRAMES, HEIGHT, WIDTH, rng)
        overlays.add_text(card, text, rng)
        overlays.add_points(card, rng)
        overlays.add_lamps(card, rng)
        yield card
    if name in SCENES:
        clip = np.stack([draw_scene(args.ffmpeg, name, aa) for aa in ("none", "truth")])
    else:
        clip = np.stack([takes.read_rgb(args.ffmpeg, args.takes / f"{name}.{kind}.mkv")
                         for kind in ("aliased", "truth")])
    while True:
        yield degrade.stage(clip, text, rng)


def prepare(args: argparse.Namespace, name: str) -> None:
    paths = {network: args.output / f"{name}.{network}.npy" for network in PAIRS}
    if paths["luma"].exists():
        return
    print(f"TILES {name}", flush=True)
    rng = np.random.default_rng([args.seed, zlib.crc32(name.encode())])
    pairs: dict[str, list[Samples]] = {network: [] for network in PAIRS}
    for _, light in zip(range(args.versions), staged(args, name, rng)):
        clip = degrade.record(args.ffmpeg, light, rng)
        records = tiles.capture(args.capture, clip.video, clip.light)
        for network, count in PAIRS.items():
            pairs[network].append(tiles.sample_pairs(clip, records, network, count, rng))
    for network, path in paths.items():
        with path.with_suffix(".part").open("wb") as file:
            np.save(file, np.concatenate(pairs[network]))
        path.with_suffix(".part").replace(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", help="sources; by default every take, scene and card")
    add("--ffmpeg", default="ffmpeg")
    add("--capture", type=Path, required=True, help="capture.c, compiled")
    add("--takes", type=Path, required=True, metavar="FOLDER")
    add("--output", type=Path, required=True, metavar="FOLDER")
    add("--versions", type=int, default=12, help="of each source")
    add("--seed", type=int, default=1)
    add("--jobs", type=int, default=1)
    args = parser.parse_args()

    recorded = sorted(path.name.removesuffix(".aliased.mkv")
                      for path in args.takes.glob("*.aliased.mkv"))
    known = [*recorded, *SCENES, *CARDS]
    if not args.names and not recorded:
        parser.error(f"no *.aliased.mkv in {args.takes}")
    if unknown := [name for name in args.names if name not in known]:
        parser.error(f"there is no take, scene or card named {', '.join(unknown)}")
    args.output.mkdir(parents=True, exist_ok=True)
    with Pool(args.jobs) as pool:
        pool.map(partial(prepare, args), args.names or known, chunksize=1)


if __name__ == "__main__":
    try:
        main()
    except takes.Failure as failure:
        sys.exit(f"prepare: {failure}")
