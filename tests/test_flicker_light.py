# SPDX-License-Identifier: LGPL-2.1-or-later

"""flicker's `light`: the height of pulses of brightness or colour, in code values."""

import re

import numpy as np
import pytest

from clips import centres, colours_of, paint
from helpers import apply
from meter import HEIGHT, WIDTH, log_of, measure, measure_all, rings, statuses, texture, yuv

FRAMES = 16
TIME = np.arange(FRAMES)[:, None, None]
BLINK = TIME % 2 / 219  # by one code value
LAMP = np.s_[:, 32:80, 48:96]
LAMP_SHARE = 48 * 48 / (WIDTH * HEIGHT)


def scene(step=0.6, seed=1):
    return texture(seed, FRAMES, step) / 2


def with_lamp(height, step=0.6):
    pictures = scene(step)
    pictures[LAMP] += height * BLINK
    return pictures


def lights(frames, start=1):
    return [frame["light"] for frame in frames[start:]]


@pytest.mark.parametrize("step", [0, 1.7])
@pytest.mark.parametrize("height", [4, 20, 120])
def test_a_whole_picture_that_blinks_reads_as_its_height(height, step):
    frames = measure(yuv(scene(step) + height * BLINK))
    assert lights(frames, 3) == pytest.approx([height] * (FRAMES - 3), rel=0.2)


@pytest.mark.parametrize("wave", [np.cos(TIME * np.pi / 2) / 2, TIME // 3 % 2, TIME % 5 == 1])
def test_slower_pulses_and_strobes_read_as_their_height(wave):
    frames = measure(yuv(scene() + 20 / 219 * wave))
    assert lights(frames, 10) == pytest.approx([20] * (FRAMES - 10), rel=0.2)


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuv422p10le", "gbrp", "gray16le"])
def test_a_patch_counts_by_the_root_of_its_area(pix_fmt):
    frames = measure(paint(with_lamp(20), pix_fmt))
    assert np.mean(lights(frames, 3)) == pytest.approx(20 * LAMP_SHARE**0.5, rel=0.25)


@pytest.mark.parametrize("step", [0, 1.7])
@pytest.mark.parametrize("plane", [1, 2])
def test_colour_alone_pulses_too(plane, step):
    clip = yuv(scene(step))
    clip.planes[plane] += 12 * (TIME % 2)
    assert lights(measure(clip), 3) == pytest.approx([12] * (FRAMES - 3), rel=0.1)


def test_a_strobe_does_not_hide_as_a_series_of_cuts(tmp_path):
    strobe = yuv(np.where(TIME % 2, 1, scene()))
    frames = measure(strobe)
    assert "judged" not in statuses(frames) and min(lights(frames, 3)) > 140
    assert float(re.search(r" light_peak:(\S+)", log_of(tmp_path, "flicker", strobe))[1]) > 140


def colour_bars():
    x = centres(WIDTH, HEIGHT)[0] + 2.5 * TIME
    return np.where((x % 24 < 12)[..., None], (0.9, 0.2, 0.1), (0.1, 0.5, 0.9))


STEADY = {
    "a pan": lambda: rings(FRAMES, step=(1.3, 0.6)),
    "bars of colour": colour_bars,
    "a fade": lambda: rings(FRAMES) * (1 - TIME / FRAMES),
    "a dip to black": lambda: scene() * abs(1 - TIME / 8),
    "a flash": lambda: scene() + 0.4 * (TIME == 6),
    "cuts": lambda: np.concatenate([scene(seed=i)[:2] + 0.3 * (i % 2) for i in range(8)]),
    "grain": lambda: scene() + np.random.default_rng(1).normal(0, 3 / 219, scene().shape),
}


@pytest.mark.parametrize("name", STEADY)
def test_what_is_no_pulse_has_no_light(name):
    assert max(lights(measure(yuv(STEADY[name]())))) < 0.5


def test_light_ends_within_a_period_of_the_last_pulse():
    frames = measure(yuv(scene() + 20 * BLINK * (TIME < 8)))
    assert min(lights(frames[:9], 3)) > 15 and max(lights(frames, 10)) == 0


def test_with_a_reference_only_pulses_that_it_lacks_count():
    graphs = ["[0][1]flicker=reference=1", "[0][0]flicker=reference=1"]
    added, shared = measure_all([yuv(with_lamp(20)), yuv(scene())], graphs)
    assert lights(added, 3) == pytest.approx([20 * LAMP_SHARE**0.5] * (FRAMES - 3), rel=0.02)
    assert max(lights(shared)) == 0


def test_region_spare_and_mask_choose_where_light_is_measured():
    mask = np.zeros((1, HEIGHT, WIDTH))
    mask[LAMP] = 1
    graphs = ["[0]flicker=region=48x48+48+32", "[0]flicker=spare=48x48+48+32"]
    graphs.append("[0][1]flicker=mask=1")
    region, spare, masked = measure_all([yuv(with_lamp(20, 0)), paint(mask, "gray")], graphs)
    assert np.mean(lights(region, 3)) == pytest.approx(20, rel=0.25)
    assert max(lights(spare) + lights(masked)) == 0


def test_the_heat_map_is_green_where_light_pulses():
    colours = colours_of(apply("flicker=view=heatmap", yuv(with_lamp(20))))[3:]
    green = colours[..., 1] - colours[..., 0] > 0.4
    assert green[LAMP].mean() > 0.7 and green.sum() == green[LAMP].sum()


def test_the_log_has_the_mean_and_peak(tmp_path):
    clip = yuv(with_lamp(20))
    each = lights(measure(clip))
    logged = re.search(r" light:(\S+) light_peak:(\S+)", log_of(tmp_path, "flicker", clip))
    assert list(map(float, logged.groups())) == pytest.approx([np.mean(each), max(each)], abs=1e-3)
