# SPDX-License-Identifier: LGPL-2.1-or-later

"""Video as arrays, in any of FFmpeg's planar formats, and pictures to fill it with."""

import re
from dataclasses import dataclass, replace

import numpy as np

LUMA = np.array([0.2126, 0.7152, 0.0722])
SUBSAMPLING = {"420": (1, 1), "422": (1, 0), "440": (0, 1), "411": (2, 0)}


def depth_of(pix_fmt):
    return int(re.search(r"(?:gray|p)(\d*)(?:le)?$", pix_fmt)[1] or 8)


def dtype_of(pix_fmt):
    return "<f4" if "f32" in pix_fmt else "u1" if depth_of(pix_fmt) == 8 else "<u2"


def plane_shapes(pix_fmt, width, height):
    if pix_fmt.startswith("gray"):
        return [(height, width)]
    shift_x, shift_y = next((v for k, v in SUBSAMPLING.items() if k in pix_fmt), (0, 0))
    chroma = (-(-height >> shift_y), -(-width >> shift_x))
    return [(height, width), chroma, chroma] + [(height, width)] * (pix_fmt[3] == "a")


@dataclass(eq=False)
class Clip:
    """Each plane is an array of frames, rows and columns."""

    pix_fmt: str
    planes: list

    @classmethod
    def from_bytes(cls, data, pix_fmt, width, height):
        shapes = plane_shapes(pix_fmt, width, height)
        ends = np.cumsum([h * w for h, w in shapes])
        frames = np.frombuffer(data, dtype_of(pix_fmt)).reshape(-1, ends[-1])
        parts = np.split(frames.astype(float if "f32" in pix_fmt else int), ends[:-1], axis=1)
        return cls(pix_fmt, [part.reshape(-1, *shape) for part, shape in zip(parts, shapes)])

    def __bytes__(self):
        rows = [plane.reshape(len(plane), -1) for plane in self.planes]
        return np.hstack(rows).astype(dtype_of(self.pix_fmt)).tobytes()

    def __len__(self):
        return len(self.planes[0])

    def __getitem__(self, frames):
        """Takes a slice or a list of frame numbers."""
        return replace(self, planes=[plane[frames] for plane in self.planes])

    def __eq__(self, other):
        return self.pix_fmt == other.pix_fmt and all(map(np.array_equal, self.planes, other.planes))

    def __repr__(self):
        return f"<{len(self)} frames of {self.width}x{self.height} {self.pix_fmt}>"

    @property
    def width(self):
        return self.planes[0].shape[2]

    @property
    def height(self):
        return self.planes[0].shape[1]


def code_range(pix_fmt, full_range=None):
    """Black and the span to white, then grey and the span of chroma."""
    depth = depth_of(pix_fmt)
    if full_range is None:
        full_range = not pix_fmt.startswith("yuv") or "j" in pix_fmt
    unit, top = 1 << depth - 8, (1 << depth) - 1
    if full_range:
        return 0, top, 128 * unit, top
    return 16 * unit, 219 * unit, 128 * unit, 224 * unit


def paint(colours, pix_fmt, full_range=None):
    """A clip from frames, rows and columns of gray, RGB or RGBA values from 0 to 1, as BT.709."""
    colours = np.asarray(colours, float)
    if colours.ndim == 3:
        colours = np.stack([colours] * 3, axis=-1)
    red, green, blue = np.moveaxis(colours[..., :3], -1, 0)
    alpha = colours[..., 3] if colours.shape[-1] == 4 else np.ones_like(red)
    count, height, width = red.shape
    shapes = plane_shapes(pix_fmt, width, height)
    black, span, grey, chroma_span = code_range(pix_fmt, full_range)
    top = (1 << depth_of(pix_fmt)) - 1
    luma = colours[..., :3] @ LUMA

    def chroma(difference, weight):
        rows, columns = shapes[1]
        down, across = -(-height // rows), -(-width // columns)
        padding = [(0, 0), (0, rows * down - height), (0, columns * across - width)]
        cells = np.pad(difference, padding, "edge").reshape(count, rows, down, columns, across)
        return grey + chroma_span * cells.mean(axis=(2, 4)) / (2 - 2 * weight)

    if pix_fmt.startswith("gbr"):
        planes = [span * green, span * blue, span * red]
    elif pix_fmt.startswith("yuv"):
        planes = [black + span * luma, chroma(blue - luma, LUMA[2]), chroma(red - luma, LUMA[0])]
    else:
        planes = [black + span * luma]
    planes = [*planes, top * alpha][: len(shapes)]
    return Clip(pix_fmt, [np.clip(np.rint(plane), 0, top).astype(int) for plane in planes])


def colours_of(clip, full_range=None):
    """The inverse of paint(), as RGB or RGBA, unclipped."""
    black, span, grey, chroma_span = code_range(clip.pix_fmt, full_range)
    first = (clip.planes[0] - black) / span

    def difference(plane, weight):
        for axis, size in ((1, clip.height), (2, clip.width)):
            plane = plane.repeat(-(-size // plane.shape[axis]), axis)
        return (plane[:, : clip.height, : clip.width] - grey) / chroma_span * (2 - 2 * weight)

    if clip.pix_fmt.startswith("gbr"):
        channels = [clip.planes[2] / span, first, clip.planes[1] / span]
    elif clip.pix_fmt.startswith("yuv"):
        blue = first + difference(clip.planes[1], LUMA[2])
        red = first + difference(clip.planes[2], LUMA[0])
        channels = [red, (first - LUMA[0] * red - LUMA[2] * blue) / LUMA[1], blue]
    else:
        channels = [first] * 3
    alpha = [plane / ((1 << depth_of(clip.pix_fmt)) - 1) for plane in clip.planes[3:]]
    return np.stack(channels + alpha, axis=-1)


def luma_of(clip, full_range=None):
    return colours_of(clip, full_range)[..., :3] @ LUMA


def centres(width, height, scale=1):
    """x and y, in pixels, of `scale` by `scale` evenly spread samples a pixel."""
    y, x = np.mgrid[: height * scale, : width * scale]
    return (x + 0.5) / scale, (y + 0.5) / scale


def shards(width, height, frames=1, seed=0):
    """RGBA frames of random colours that meet in drifting staircases: work for any filter."""
    random = np.random.default_rng(seed)
    x, y = centres(width, height)
    time = np.arange(frames)[:, None, None]
    region = 0
    for bit, slope in enumerate([0.06, -0.2, 0.7, -1.3, 4, -15]):
        x0, y0 = random.uniform(0.2, 0.8, 2) * (width, height)
        region = region | (y - y0 - 0.3 * (time % 8) > slope * (x - x0 - 0.6 * (time % 8))) << bit
    return random.random((64, 4))[region]
