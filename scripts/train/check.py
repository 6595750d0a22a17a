# SPDX-License-Identifier: LGPL-2.1-or-later

"""Checks that the library, built with exported weights, gives the quantised model's result."""

import argparse
import sys
from pathlib import Path

import numpy as np
import torch

import export
import model
import prepare
import takes
import tiles
from model import Parameters
from takes import Samples


def scale(values: Samples, fraction: Samples) -> Samples:
    return np.asarray(values * fraction + (1 << 14) >> 15)


def expected(network: str, parameters: Parameters, records: Samples) -> Samples:
    """The model's sums, through model.blend() in integers."""
    inputs = tiles.input_quads(records).astype(np.int32)
    sums = model.run(network, parameters, torch.from_numpy(inputs).float(), True)[-1]
    outputs = (sums * model.SUM_STEPS).numpy().astype(np.int32).reshape(*inputs.shape[:3], -1, 4)
    unit, low, high, mean = (
        tiles.to_quads(records[name]).astype(np.int32) for name in ("unit", "low", "high", "mean")
    )
    terms = scale(outputs[..., :-1, :], 32 * inputs[..., : tiles.TERMS, :])
    total = (terms.sum(3) + (outputs[..., -1, :] >> 5)).clip(-2047, 2047)
    return np.asarray((mean + scale(8 * total, 4 * unit)).clip(low, high))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("states", type=Path, help="the folder of luma.state and chroma.state")
    parser.add_argument("--capture", type=Path, required=True, help="linked with their weights")
    parser.add_argument("--ffmpeg", default="ffmpeg")
    args = parser.parse_args()

    rgb = prepare.draw_scene(args.ffmpeg, "city-33", "none")[:5]
    video = takes.Video.from_rgb(rgb, "yuv420p")
    records = tiles.capture(args.capture, video, "gamma")
    for network in model.NETWORKS:
        own = records[np.isin(records["plane"], tiles.network_planes(video, network))]
        result = tiles.to_quads(own["result"])
        wanted = expected(network, export.load(args.states, network), own)
        wrong = np.count_nonzero(result != wanted)
        changed = np.count_nonzero(own["result"] != own["mean"])
        print(f"CHECK {network}: of {result.size} pixels, the network changes {changed}, "
              f"and C and the model differ in {wrong}")
        if wrong or not changed:
            sys.exit("check: the library does not give the model's result")


if __name__ == "__main__":
    try:
        main()
    except takes.Failure as failure:
        sys.exit(f"check: {failure}")
