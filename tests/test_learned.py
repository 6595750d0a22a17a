# SPDX-License-Identifier: LGPL-2.1-or-later

"""taa=preset=learned, on scenes of a kind that it was not trained on. What holds for every preset,
such as cuts and points of light, is in test_taa.py and test_taa_footage.py."""

import numpy as np
import pytest

from clips import centres, paint
from helpers import Job, apply, apply_all
from pans import HEIGHT, SPATIAL, WIDTH, filtered, gray, landscape, lettering, pan, rms

LEARNED = "taa=preset=learned"

# The same window and search, merged by the mean alone.
MEAN = "taa=preset=best:radius=4"


def coloured(samples):
    scenes = [pan(landscape(seed), 12, (0.63, 0.29), samples) for seed in (1, 2, 3)]
    return np.stack(scenes, axis=-1)


def errors(clip, truth, before="null"):
    """Of each plane, for the network and then for the mean."""
    results = apply_all([Job(f"{before},{graph}", [clip]) for graph in (LEARNED, MEAN)])
    return np.array([[rms(a - b) for a, b in zip(r.planes, truth.planes)] for r in results])


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuv420p10le", "yuv444p", "gbrp", "gray16le"])
def test_every_plane_comes_nearer_the_truth_than_by_the_mean(pix_fmt):
    ours, mean = errors(paint(coloured(1), pix_fmt), paint(coloured(6), pix_fmt))
    assert ours[0] < 0.96 * mean[0] and (ours < mean).all(), ours / mean


def hlg(light):
    upper = 0.17883277 * np.log(np.maximum(12 * light, 1) - 0.28466892) + 0.55991073
    return np.where(light <= 1 / 12, np.sqrt(3 * light), upper)


def pq(light):
    power = (light / 10) ** (2610 / 16384)
    return ((107 + 2413 * power) / (128 + 2392 * power)) ** (2523 / 32)


@pytest.mark.parametrize("tag, encode", [("arib-std-b67", hlg), ("smpte2084", pq)])
def test_hdr_comes_nearer_the_truth_than_by_the_mean(tag, encode):
    lights = (pan(landscape(1), 12, samples=n) ** 2 for n in (1, 6))
    clip, truth = (paint(encode(light), "yuv420p10le") for light in lights)
    ours, mean = errors(clip, truth, f"setparams=color_trc={tag}")
    assert ours[0] < 0.98 * mean[0]


def test_flat_areas_and_gradients_stay_as_they_are_beside_moving_edges():
    x, y = centres(WIDTH, HEIGHT)
    away = np.array([np.hypot(x - 50 - 1.3 * n, y - 40 - 0.4 * n) - 25 for n in range(10)])
    clip = paint(np.where(away < 0, 0.9, 0.2 + 0.001 * y), "yuv420p")
    changed = apply(LEARNED, clip).planes[0] != clip.planes[0]
    assert changed[abs(away) < 1].mean() > 0.5 and not changed[abs(away) > 3].any()


def test_a_still_picture_gets_the_spatial_pass_alone():
    clip = paint(coloured(1)[:1].repeat(10, axis=0), "yuv420p")
    assert apply(LEARNED, clip) == apply(SPATIAL, clip)


@pytest.mark.parametrize("speed", [0, 1, 0.5])
def test_smooth_text_loses_no_more_than_to_the_default(speed):
    """It scrolls, or stands, beside a jagged scene that moves."""
    frames = pan(landscape(1), 10)
    for n, frame in enumerate(frames):
        frame[34:62] = 0.1 + 0.8 * lettering(6, speed * n)[34:62]
    clip = gray(frames)
    ours, default = (filtered(clip, LEARNED, "taa") - clip.planes[0])[:, :, 38:58]
    assert rms(ours) <= rms(default)


@pytest.mark.parametrize("period", [2, 3, 5])
@pytest.mark.parametrize("size, kept", [(1, 0.99), (3, 0.7), (12, 0.96)])
def test_a_lamp_that_blinks_keeps_its_light_and_is_not_seen_while_it_is_off(size, kept, period):
    """Of a lamp of three pixels a side, the spatial pass alone takes an eighth."""
    frames = pan(landscape(1), 12)
    frames[:, 30:62, 60:92] = 0.1
    frames[1::period, 40:40 + size, 70:70 + size] = 0.9
    clip = gray(frames)
    given, result = (plane[:, 36:56, 66:86] for plane in (clip.planes[0], *filtered(clip, LEARNED)))
    on = given.max((1, 2)) > given.min()
    before, after = ((plane[on] ** 2 - given.min() ** 2).sum((1, 2)) for plane in (given, result))
    assert abs(result - given)[~on].max() <= 2 and (after >= kept * before).all()


def test_no_pixel_leaves_the_range_of_the_samples_around_it():
    """Not even in noise, which the network has never seen."""
    random = np.random.default_rng(5)
    clip = gray(pan(landscape(1), 10) + random.uniform(-0.1, 0.1, (10, HEIGHT, WIDTH)))
    (result,) = filtered(clip, f"{LEARNED}:spatial=none")
    windows = np.lib.stride_tricks.sliding_window_view(clip.planes[0], (3, 7, 7))
    inner = result[1:-1, 3:-3, 3:-3]
    assert (inner != clip.planes[0][1:-1, 3:-3, 3:-3]).mean() > 0.5
    assert (inner >= windows.min((3, 4, 5))).all() and (inner <= windows.max((3, 4, 5))).all()
