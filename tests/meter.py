# SPDX-License-Identifier: LGPL-2.1-or-later

"""Running the flicker filter and reading its figures."""

import json
import tempfile
from pathlib import Path

import numpy as np

from helpers import ffmpeg, raw_input


def measure_all(inputs, graphs):
    """Gives the frames' records for each graph, which ends in the filter and perhaps its options.

    `inputs` are clips or lists of FFmpeg's arguments, called [0], [1] and so on."""
    with tempfile.TemporaryDirectory() as folder:
        args = []
        for i, source in enumerate(inputs):
            args += source if isinstance(source, list) else raw_input(source, f"{folder}/in{i}")
        for i, graph in enumerate(graphs):
            joint = "=" if graph.endswith("flicker") else ":"
            args += ["-filter_complex", f"{graph}{joint}f={folder}/{i}.json[out{i}]"]
            args += ["-map", f"[out{i}]", "-fps_mode", "passthrough", "-f", "null", "-"]
        ffmpeg(*args)
        files = [Path(folder, f"{i}.json") for i in range(len(graphs))]
        return [json.loads(file.read_text())["frames"] for file in files]


def measure(clip, graph="flicker"):
    return measure_all([clip], [f"[0]{graph}"])[0]


def mean(frames, key="score"):
    values = [frame[key] for frame in frames if frame["status"] == "judged"]
    assert values, "no frame was judged"
    return float(np.mean(values))


def statuses(frames):
    return [frame["status"] for frame in frames]
