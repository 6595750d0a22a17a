# SPDX-License-Identifier: LGPL-2.1-or-later

"""Small renders of aascene, for tests."""

import functools

import numpy as np

from clips import Clip
from helpers import ffmpeg

WIDTH, HEIGHT = 192, 108
FORMATS = {
    "color": "gbrp", "samples": "gbrp", "depth": "grayf32le", "id": "gray16le",
    "velocity": "gbrpf32le", "distance": "gbrap", "offset": "gbrp", "normal": "gbrpf32le",
}


def source(options, output="color", size=(WIDTH, HEIGHT)):
    return f"aascene={options}:output={output}:size={size[0]}x{size[1]}"


@functools.cache
def result(graph, size=(WIDTH, HEIGHT), frames=1, pix_fmt="gbrp"):
    args = ["-frames:v", frames, "-f", "rawvideo", "-pix_fmt", pix_fmt, "-"]
    return Clip.from_bytes(ffmpeg("-filter_complex", graph, *args).stdout, pix_fmt, *size)


def render(options, output="color", frames=1, block=(1, 1)):
    size = (WIDTH * block[0], HEIGHT * block[1])
    return result(source(options, output), size, frames, FORMATS[output])


def to_light(srgb):
    value = srgb / 255
    return np.where(value < 0.04045, value / 12.92, ((value + 0.055) / 1.055) ** 2.4)


def psnr(clip, truth, where=...):
    error = np.array(clip.planes) - np.array(truth.planes)
    return 10 * np.log10(255**2 / np.mean(error[:, where] ** 2))
