# SPDX-License-Identifier: LGPL-2.1-or-later

"""Quality does not slip, on real gameplay where the clips are at hand and on a drawn city anywhere.
A floor is a little under the score that was reached."""

import functools
import json
import re
import subprocess
import sys

import numpy as np
import pytest

from clips import paint
from helpers import FFMPEG, ROOT, Job, apply_all
from scenes import result, source

SCORER = ROOT / "scripts" / "footage" / "score.py"
COLUMNS = ("luma", "steady", "chroma", "detail")
LEARNED = "taa=preset=learned"

FLOORS = {
    ("dlaa", "yuv420p"): (3.25, 3.6, 0.85, 96.5),
    ("dlaa", "yuv420p10le"): (3.3, 3.65, 1.1, 96.5),
    ("dlaa", "gbrp"): (3.25, 3.6, 1.3, 96.3),
    ("dlaa=preset=short", "yuv420p"): (2.5, 2.5, 0.65, 96.8),
    ("dlaa=preset=andreev", "yuv420p"): (1.0, 1.3, -0.2, 95.5),
    ("dlaa=preset=reference", "yuv420p"): (1.7, 2.0, 0.2, 97),
    ("fxaa", "yuv420p"): (3.1, 3.8, 0.6, 94.5),
    ("fxaa=preset=quality", "yuv420p"): (2.25, 2.75, 0.1, 91),
    ("fxaa=preset=console", "yuv420p"): (2.3, 2.5, 0.4, 95),
    ("mlaa", "yuv420p"): (3.5, 4.2, 0.8, 96),
    ("mlaa", "gbrp"): (3.5, 4.2, 1.4, 95.5),
    ("mlaa=preset=reshetov", "yuv420p"): (1.2, 2.15, -0.5, 95.5),
    ("mlaa=preset=jimenez", "yuv420p"): (1.8, 2.5, 0.1, 98),
    ("mlaa=preset=hybrid", "yuv420p"): (2.05, 2.9, 0.45, 97.5),
    ("mlaa=preset=edge", "yuv420p"): (2.35, 2.85, 0.25, 94),
    ("mlaa=preset=saboteur", "yuv420p"): (1.65, 2.45, -0.25, 96),
    ("smaa", "yuv420p"): (3.4, 4.2, 0.75, 96),
    ("smaa=preset=low", "yuv420p"): (2.4, 3.2, 0.45, 98.5),
    ("smaa=preset=medium", "yuv420p"): (2.4, 3.35, 0.45, 97),
    ("smaa=preset=high", "yuv420p"): (2.65, 3.55, 0.65, 97),
    ("smaa=preset=ultra", "yuv420p"): (2.7, 3.65, 0.6, 95.5),
    ("taa", "yuv420p"): (4.8, 5.75, 1.3, 92),
    ("taa=preset=best", "yuv420p"): (4.9, 5.8, 1.3, 91),
    (LEARNED, "yuv420p"): (5.6, 6.4, 1.45, 85),
    ("taa=preset=live", "yuv420p"): (4.25, 5.1, 1.05, 92.5),
}

# luma and steady
CITY_FLOORS = {
    "dlaa": (2.3, 2.0),
    "dlaa=preset=short": (1.8, 1.4),
    "dlaa=preset=andreev": (0.9, 2.1),
    "dlaa=preset=reference": (1.2, 2.1),
    "fxaa": (2.3, 1.95),
    "fxaa=preset=quality": (1.6, 2.5),
    "fxaa=preset=console": (2.0, 2.6),
    "mlaa": (2.0, 1.7),
    "mlaa=preset=reshetov": (1.0, 1.2),
    "mlaa=preset=jimenez": (1.3, 1.4),
    "mlaa=preset=hybrid": (0.5, 0.5),
    "mlaa=preset=edge": (1.8, 1.6),
    "mlaa=preset=saboteur": (0.8, 1.3),
    "smaa": (2.0, 1.7),
    "smaa=preset=low": (1.6, 1.4),
    "smaa=preset=medium": (1.6, 1.4),
    "smaa=preset=high": (1.6, 1.2),
    "smaa=preset=ultra": (1.6, 1.2),
    "taa": (2.7, 3.7),
    "taa=preset=best": (2.8, 3.9),
    LEARNED: (3.3, 4.4),
    "taa=preset=live": (2.3, 2.6),
}


def test_every_published_graph_has_its_floors():
    page = (ROOT / "docs" / "choosing.md").read_text()
    published = set(re.findall(r"^\| `([^`]+)` \| +-?\d", page, re.M))
    assert len(published) >= 20
    assert published - {graph for graph, _ in FLOORS} == published - set(CITY_FLOORS) == set()


def scored(clips, *args):
    command = [sys.executable, SCORER, "--json", "--ffmpeg", FFMPEG, "--clips", clips, *args]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


@functools.cache
def scores(clips, pix_fmt):
    """All graphs in one run, which decodes the clips once."""
    graphs = [graph for graph, its_format in FLOORS if its_format == pix_fmt]
    return scored(clips, "--pix-fmt", pix_fmt, *graphs)


@pytest.mark.parametrize("graph, pix_fmt", FLOORS)
def test_scores_stay_above_their_floors(graph, pix_fmt, shared):
    reached = scores(shared / "clips", pix_fmt)[graph]
    floors = dict(zip(COLUMNS, FLOORS[graph, pix_fmt]))
    assert {column: reached[column] for column in COLUMNS if reached[column] < floors[column]} == {}


# The folder and the scorer's options, and then luma, steady and detail.
HARDER_FLOORS = {
    "clips-hard": {"taa": (3.5, 4.55, 85), "taa=preset=live": (3.15, 3.9, 87),
                   LEARNED: (4.1, 4.9, 76)},
    "clips-hard --capture recorded": {"taa": (2.5, 3.05, 92)},
    "clips --capture recorded": {LEARNED: (3.7, 4.0, 85)},
    "clips --capture recorded --smooth": {"taa": (-0.45, -0.45, 95), LEARNED: (-0.3, -0.3, 92)},
}


@pytest.mark.parametrize("footage", HARDER_FLOORS)
def test_scores_on_harder_footage_stay_above_their_floors(footage, shared):
    folder, *options = footage.split()
    floors = HARDER_FLOORS[footage]
    for graph, reached in scored(shared / folder, *options, *floors).items():
        figures = np.array([reached[column] for column in ("luma", "steady", "detail")])
        assert (figures >= floors[graph]).all(), (graph, figures)


@functools.cache
def city_scores():
    def city(mode):
        size = (320, 180)
        green, blue, red = result(source(f"city:aa={mode}", size=size), size, 8).planes
        return paint(np.stack([red, green, blue], axis=-1) / 255, "yuv420p")

    def decibels(clip):
        error = clip.planes[0] - truth.planes[0]
        return 10 * np.log10([np.mean(error**2), np.mean(np.diff(error, axis=0) ** 2)])

    aliased, truth = city("none"), city("truth")
    results = apply_all([Job(graph, [aliased]) for graph in CITY_FLOORS])
    return {graph: decibels(aliased) - decibels(clip) for graph, clip in zip(CITY_FLOORS, results)}


@pytest.mark.parametrize("graph", CITY_FLOORS)
def test_scores_on_the_city_stay_above_their_floors(graph):
    assert (city_scores()[graph] >= CITY_FLOORS[graph]).all(), city_scores()[graph]
