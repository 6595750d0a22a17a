# SPDX-License-Identifier: LGPL-2.1-or-later

"""Running the flicker filter and reading its figures, and scenes to run it on."""

import json
import tempfile
from pathlib import Path

import numpy as np

from clips import centres, paint
from helpers import ffmpeg, raw_input

WIDTH, HEIGHT = 160, 96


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


def log_of(tmp_path, graph, *clips, rates=(60, 60)):
    inputs = [raw_input(clip, tmp_path / f"in{i}", rates[i]) for i, clip in enumerate(clips)]
    return ffmpeg(*sum(inputs, []), "-lavfi", graph, "-f", "null", "-", level="info").stderr


def rings(frames=8, edge=0.0, step=(0.37, 0.21), size=(WIDTH, HEIGHT)):
    """Panning rings, whose edges are ramps `edge` pixels wide: 0 is aliased, and 1 is coverage."""
    x, y = centres(*size)
    time = np.arange(frames)[:, None, None]
    radius = np.hypot((x + step[0] * time) % 80 - 40, (y + step[1] * time) % 72 - 36)
    distance = np.abs(radius % 14 - 7) - 3.5
    return 0.1 + 0.8 * np.clip(0.5 + distance / max(edge, 1e-9), 0, 1)


def texture(seed, frames=8, step=0.6):
    """Smooth waves in all directions, panning."""
    random = np.random.default_rng(seed)
    x, y = centres(WIDTH, HEIGHT)
    x = x + step * np.arange(frames)[:, None, None]
    waves = random.uniform(-1, 1, (24, 3)) * (0.9, 0.9, 3)
    return 0.5 + sum(np.sin(u * x + v * y + phase) for u, v, phase in waves) / 30


def yuv(pictures):
    return paint(pictures, "yuv420p")
