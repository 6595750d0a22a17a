# SPDX-License-Identifier: LGPL-2.1-or-later

"""Whether flicker, which never sees the truth, ranks filter graphs as the truth does.

Prints each graph's mean score and `steady` over the clips, and Spearman's rank correlation of the
two. See docs/footage.md.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path
from statistics import fmean

import numpy as np

import score
import takes

GRAPHS = [
    "null", "dlaa", "dlaa=preset=andreev", "mlaa", "mlaa=preset=reshetov", "smaa", "fxaa",
    "fxaa=preset=console", "taa", "taa=preset=live", "gblur=sigma=0.5", "gblur=sigma=1",
    "gblur=sigma=2", "smartblur", "hqdn3d", "atadenoise", "tmix=2", "unsharp", "cas",
]


def flicker(ffmpeg: str, video: takes.Video, graph: str, name: str) -> tuple[takes.Video, float]:
    """The graph's output and its mean score."""
    with tempfile.TemporaryDirectory() as folder:
        stats = Path(folder, "stats.json")
        output = video.filter(ffmpeg, f"{graph},flicker=f={stats}")
        frames = json.loads(stats.read_text())["frames"]
    scores = [frame["score"] for frame in frames if "score" in frame]
    if not scores:
        raise takes.Failure(f"no frame of {name} could be judged after {graph}")
    return output, fmean(scores)


def ranks(values: list[float]) -> list[float]:
    """Equal values share the mean of their ranks."""
    return [sum((other < value) + (other == value) / 2 for other in values) for value in values]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", default=GRAPHS)
    takes.add_arguments(parser)
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    if len(set(args.graphs)) < 3:
        parser.error("a ranking needs at least three graphs")

    truths = []
    scores: dict[str, list[float]] = {graph: [] for graph in args.graphs}
    gains: dict[str, list[float]] = {graph: [] for graph in args.graphs}
    for name, video, true_video in takes.read_all(args):
        aliased, truth = video.planes(), true_video.planes()
        truths.append(flicker(args.ffmpeg, true_video, "null", name)[1])
        for graph in scores:
            output, mean = flicker(args.ffmpeg, video, graph, name)
            scores[graph].append(mean)
            gains[graph].append(score.steady(aliased, truth, output.planes()))

    rows = {g: {"score": fmean(scores[g]), "steady": fmean(gains[g])} for g in scores}
    by_score = ranks([-row["score"] for row in rows.values()])
    by_steady = ranks([row["steady"] for row in rows.values()])
    spearman = float(np.corrcoef(by_score, by_steady)[0, 1])
    if args.json:
        print(json.dumps({"spearman": spearman, "truth": fmean(truths), "graphs": rows}))
        return
    print(f"{'':40}{'score':>8}{'steady':>8}")
    print(score.row("the truth", [fmean(truths)]))
    for graph, row in sorted(rows.items(), key=lambda item: item[1]["score"]):
        print(score.row(graph, row.values()))
    print(f"Spearman's rank correlation: {spearman:.2f}")


if __name__ == "__main__":
    try:
        main()
    except takes.Failure as failure:
        sys.exit(f"agreement: {failure}")
