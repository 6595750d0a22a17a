# SPDX-License-Identifier: LGPL-2.1-or-later

"""The table of filters. A row puts a filter through test_frames.py, test_pictures.py,
test_options.py and test_api.py."""

import functools
import re
from dataclasses import dataclass

import numpy as np
import pytest

from clips import Clip, centres
from helpers import Job, ffmpeg


@dataclass(frozen=True)
class Side:
    """A side input. draw(regions, width, height) gives the planes of its one frame, where
    regions(x, y) numbers the surface at any point of the picture."""

    pix_fmt: str
    draw: object
    scale: int = 1


@dataclass(frozen=True)
class Filter:
    graph: str  # the name, and any options
    sides: tuple = ()
    scale: int = 1  # how many times wider and higher the input is than the output
    smooths: bool = True  # false for a filter that only measures
    presets: tuple = ()
    temporal: bool = False  # whether it takes samples from other frames
    delay: int = 0  # the frames that it holds back, where none repeats

    @property
    def name(self):
        return self.graph.split("=")[0]

    def using(self, options):
        return self.graph + (options and (":" if "=" in self.graph else "=") + options)

    def job(self, clip, options="", before="null", after="null", regions=None, mask=None, **result):
        """`size` is that of the filter's output, which `before` and `after` may make necessary."""
        width, height = result.setdefault(
            "size", (clip.width // self.scale, clip.height // self.scale)
        )
        inputs = [side_clip(side, regions or stripes, width, height) for side in self.sides]
        inputs += [mask] if mask else []
        labels = "".join(f"[{number + 1}]" for number in range(len(inputs)))
        graph = f"[0]{before}[picture];[picture]{labels}{self.using(options)},{after}"
        return Job(graph, [clip, *inputs], **result)

    def has(self, option):
        return bool(re.search(rf"^ +{option} +<", help_of(self.name), re.M))


def stripes(x, y):
    return np.floor((y + 0.3 * x) / 7).astype(int) % 3


@functools.cache
def side_clip(side, regions, width, height):
    return Clip(side.pix_fmt, [plane[None] for plane in side.draw(regions, width, height)])


@functools.cache
def help_of(name):
    return ffmpeg("-h", f"filter={name}").stdout.decode()


def ids(scale):
    def draw(regions, width, height):
        return [1000 + 9000 * regions(*centres(width, height, scale))]

    return Side("gray16le", draw, scale)


def distances(regions, width, height):
    """Pixels from each centre to another surface: leftward, rightward, upward and downward."""
    x, y = centres(width, height)
    steps = (np.arange(32)[:, None, None] + 0.5) / 32
    return [
        np.where(regions(x + dx * steps, y + dy * steps) != regions(x, y), steps, 1).min(axis=0)
        for dx, dy in [(-1, 0), (1, 0), (0, -1), (0, 1)]
    ]


def draw_distance(*scene):
    left, right, up, down = distances(*scene)
    return [right, up, left, down]


def draw_offset(*scene):
    left, right, up, down = distances(*scene)
    across, along = np.where(left < right, -left, right), np.where(up < down, -up, down)
    steep = abs(across) < abs(along)
    return [along * ~steep * (abs(along) < 1), 0 * along, across * steep]


def normals(scale):
    """Each surface leans another way."""
    def draw(regions, width, height):
        angle = 0.6 * regions(*centres(width, height, scale)) - 0.5
        return [0 * angle, np.cos(angle), np.sin(angle)]

    return Side("gbrpf32le", draw, scale)


def depths(scale):
    def draw(regions, width, height):
        return [5.0 + regions(*centres(width, height, scale))]

    return Side("grayf32le", draw, scale)


def draw_rest(regions, width, height):
    return np.zeros((3, height, width))


FILTERS = [
    Filter("dlaa", presets=("andreev", "reference", "short")),
    Filter("fxaa", presets=("console", "quality")),
    Filter("mlaa", presets=("reshetov", "jimenez", "hybrid", "edge", "saboteur")),
    Filter("smaa", presets=("low", "medium", "high", "ultra")),
    Filter("mlaa=id=1", sides=(ids(1),)),
    Filter("taa", presets=("best", "learned", "live"), temporal=True, delay=2),
    Filter("taa=preset=learned", temporal=True, delay=4),
    Filter("taa=native=auto", temporal=True, delay=7),
    Filter("taa=velocity=1", sides=(Side("gbrpf32le", draw_rest),), temporal=True),
    Filter("smaa=normal=1", sides=(normals(1),)),
    Filter("deaa", sides=(Side("gbrapf32le", draw_distance),)),
    Filter("gbaa", sides=(Side("gbrpf32le", draw_offset),)),
    Filter("sraa=id=1", sides=(ids(2),)),
    Filter("sraa=normal=1", sides=(depths(3), normals(3))),
    Filter("aaresolve", scale=2, presets=("box", "tent", "directional")),
    Filter("flicker=view=heatmap", smooths=False),
    Filter("aadetect=view=mask", smooths=False),
]


def each(wanted=lambda row: True):
    """Runs a test for the rows that are wanted, as its argument `row`."""
    rows = [row for row in FILTERS if wanted(row)]
    return pytest.mark.parametrize("row", rows, ids=[row.graph for row in rows])


each_filter = each()
each_smoother = each(lambda row: row.smooths)
