# SPDX-License-Identifier: LGPL-2.1-or-later

"""Small scenes that pan at a known speed, for the tests of taa."""

import numpy as np
import pytest

from clips import centres, paint
from helpers import Job, apply_all, ffmpeg, raw_input, require

WIDTH, HEIGHT = 160, 96
SPATIAL = "mlaa"
MODES = [f"taa=preset={name}" for name in ("default", "live", "learned")]
each_mode = pytest.mark.parametrize("taa", MODES)


def landscape(seed):
    """Polygons over a soft texture, as a function of position."""
    random = np.random.default_rng(seed)
    waves = random.uniform(-0.5, 0.5, (6, 3)) * (1, 1, 12)
    lines = random.uniform(0, 1, (14, 3)) * (np.pi, WIDTH, HEIGHT)

    def shade(x, y):
        sides = sum((x - x0) * np.sin(a) > (y - y0) * np.cos(a) for a, x0, y0 in lines)
        return 0.25 + 0.2 * (sides % 3) + 0.02 * sum(np.sin(a * x + b * y + c) for a, b, c in waves)

    return shade


def pan(scene, frames=10, speed=(0.37, 0.29), samples=1):
    x, y = centres(WIDTH, HEIGHT, samples)
    light = np.array([scene(x + n * speed[0], y + n * speed[1]) for n in range(frames)]) ** 2
    return np.sqrt(light.reshape(frames, HEIGHT, samples, WIDTH, samples).mean(axis=(2, 4)))


def lettering(samples, shift=0):
    """How much of each pixel a line of small rings and slashes covers."""
    x, y = centres(WIDTH, HEIGHT, samples)
    x = x + shift
    u, v = x % 11.3 - 5.5, y - 47.7
    strokes = np.where(x // 11.3 % 2, abs(np.hypot(u, 0.8 * v) - 3.6), abs(u + 0.37 * v)) < 0.75
    inside = strokes & (abs(v) < 6) & (abs(x - 79) < 56.5)
    return inside.reshape(HEIGHT, samples, WIDTH, samples).mean(axis=(1, 3))


def gray(values):
    return paint(values, "gray")


def filtered(clip, *graphs):
    return [result.planes[0] for result in apply_all([Job(graph, [clip]) for graph in graphs])]


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def coded(clip, folder, crf=18):
    require("encoders", "libx264")
    encoder = ["-c:v", "libx264", "-threads", 1, "-crf", crf]
    ffmpeg(*raw_input(clip, folder / "raw"), *encoder, folder / "in.mkv")
    data = ffmpeg("-i", folder / "in.mkv", "-f", "rawvideo", "-").stdout
    return clip.from_bytes(data, clip.pix_fmt, clip.width, clip.height)
