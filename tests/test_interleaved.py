# SPDX-License-Identifier: LGPL-2.1-or-later

"""nv12, p010 and their kin go through every filter as they are, with the planar format's result."""

import re

import numpy as np
import pytest

from clips import centres, paint, shards
from enlarged import capture
from filters import each_filter
from helpers import Job, apply_all, run_jobs

PLANAR = {"nv12": "yuv420p", "p010le": "yuv420p10le", "p216le": "yuv422p16le"}
STRICT = "-noauto_conversion_filters"


def ways(pix_fmt):
    """What goes before a filter, to hand it the format itself or its planar twin."""
    into = f"scale,format={pix_fmt}"
    return into, f"{into},scale,format={PLANAR[pix_fmt]}"


def back(pix_fmt):
    return f"scale,format={pix_fmt},scale"


@each_filter
def test_the_result_is_that_of_the_planar_format(row):
    mask = paint(centres(70, 42)[0][None] / 70, "gray")
    variants = [("", None)]
    if row.smooths:
        variants += [("strength=0.6:spare=21x9+7+5:mask=1", mask), ("view=edges", None)]
    jobs = {}
    for pix_fmt, planar in PLANAR.items():
        clip = paint(shards(70 * row.scale, 42 * row.scale, 4), planar)
        for options, side in variants:
            for before in ways(pix_fmt):
                jobs[options, before] = row.job(clip, options, before, back(pix_fmt), mask=side)
    results = apply_all(list(jobs.values()), STRICT)
    for name, as_it_is, planar in zip(list(jobs)[::2], results[::2], results[1::2]):
        assert as_it_is == planar, name


def under_a_counter(pix_fmt):
    """Each picture comes twice, with a coloured corner that differs."""
    frames = shards(160, 96, 4)[..., :3].repeat(2, axis=0)
    frames[:, 2:8, 2:8] = np.random.default_rng(1).random((8, 1, 1, 3))
    return paint(frames, pix_fmt)


def enlarged(pix_fmt):
    return capture(pix_fmt=pix_fmt, bars=(8, 6))


@pytest.mark.parametrize("pix_fmt", ["nv12", "p010le"])
@pytest.mark.parametrize("graph, draw", [
    ("dlaa", enlarged),
    ("dlaa=native=auto:strength=0.8", enlarged),
    ("mlaa=native=auto:view=edges", enlarged),
    ("aadetect", enlarged),
    ("flicker", under_a_counter),
    ("split[a][b];[a]dlaa[c];[c][b]flicker=reference=1", under_a_counter),
    ("taa", under_a_counter),
    ("taa=jitter=msaa2:quincunx=1:radius=0", under_a_counter),
])
def test_bars_enlargements_repeats_and_metadata_are_as_in_the_planar_format(graph, draw, pix_fmt):
    clip = draw(PLANAR[pix_fmt])
    results = []
    for before in ways(pix_fmt):
        job = Job(f"{before},{graph},metadata=print,{back(pix_fmt)}", [clip])
        (result,), log = run_jobs([job], STRICT, level="info")
        results.append((result, re.findall(r"lavfi\.\S+", log)))
    assert results[0] == results[1]
    assert results[0][1] or results[0][0] != clip
