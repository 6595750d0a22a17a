# SPDX-License-Identifier: LGPL-2.1-or-later

"""taa and flicker on footage as it is recorded: shimmer, grain, repeats, HUDs and the display."""

import numpy as np
import pytest

from clips import paint
from helpers import apply
from meter import mean, measure, statuses
from pans import (
    HEIGHT, SPATIAL, WIDTH, coded, each_mode, filtered, gray, landscape, lettering, pan, rms,
)

COUNTER = np.s_[:, 6:26, 10:44]


def shimmering(seed):
    """A landscape under a texture that is finer than the pixels."""
    texels = np.random.default_rng(seed).uniform(-0.16, 0.16, (1024, 1024))
    scene = landscape(seed)
    return lambda x, y: scene(x, y) + texels[(2.3 * y).astype(int), (2.3 * x).astype(int)]


def grainy(frames, deviation=0.06):
    return frames + np.random.default_rng(0).normal(0, deviation, np.shape(frames))


def with_counter(frames):
    frames = np.array(frames)
    digits = np.random.default_rng(1).integers(0, 2, (len(frames), 5, 17))
    frames[COUNTER] = digits.repeat(4, 1).repeat(2, 2)
    return frames


@pytest.mark.parametrize("taa, left", [("taa", 0.55), ("taa=preset=live", 0.7)])
def test_shimmer_is_removed(taa, left):
    """Five independent samples would leave 0.45 of the error, and two 0.71."""
    aliased, truth = (255 * pan(shimmering(1), 8, (1.37, 0.29), samples) for samples in (1, 5))
    (result,) = filtered(gray(aliased / 255), f"{taa}{':' if '=' in taa else '='}spatial=none")
    assert rms((result - truth)[2:-2]) < left * rms((aliased - truth)[2:-2])


def test_fine_detail_that_follows_the_motion_is_kept():
    texels = np.random.default_rng(1).uniform(0.3, 0.7, (HEIGHT, WIDTH + 20))
    clip = gray([texels[:, 2 * n: 2 * n + WIDTH] for n in range(6)])
    (result,) = filtered(clip, "taa=spatial=none")
    assert np.array_equal(result[1:-1, :, 8:-8], clip.planes[0][1:-1, :, 8:-8])


@pytest.mark.parametrize("kind", ["shimmer", "grain"])
def test_noise_is_no_cut(kind):
    frames = pan(shimmering(1), 8, (3.4, 1.3)) if kind == "shimmer" else grainy(pan(landscape(1)))
    assert set(statuses(measure(gray(frames)))[1:]) == {"judged"}
    assert filtered(gray(frames), "taa=view=weights")[0].mean(axis=(1, 2)).min() > 0.2 * 255


@each_mode
@pytest.mark.parametrize("kind", ["shimmer", "grain", "hud"])
def test_nothing_crosses_a_cut_under(kind, taa):
    scene = shimmering if kind == "shimmer" else landscape
    frames = np.concatenate([pan(scene(seed), 4) for seed in (1, 2)])
    if kind == "grain":
        frames = grainy(frames)
    if kind == "hud":
        frames[:, -24:] = pan(landscape(3), 1)[:, -24:]
    apart = [filtered(gray(part), taa)[0] for part in (frames[:4], frames[4:])]
    assert np.array_equal(filtered(gray(frames), taa)[0], np.concatenate(apart))
    assert statuses(measure(gray(frames)))[4] == "cut"


def doubled(count=8):
    return pan(landscape(1), count, (1.37, 0.79)).repeat(2, axis=0)


@each_mode
@pytest.mark.parametrize("lossy", [False, True], ids=["exact", "coded"])
def test_game_repeats_under_a_counter(taa, lossy, tmp_path):
    clip = paint(with_counter(doubled()), "yuv420p")
    ours, spatial = filtered(coded(clip, tmp_path) if lossy else clip, taa, SPATIAL)
    change = (ours - spatial)[4 if lossy else 0:]
    assert np.mean(change[4:, 40:] != 0) > 0.02
    assert np.mean(change[::2, 40:] != change[1::2, 40:]) <= (0.001 if lossy else 0)
    assert not (ours - spatial)[5::2][abs(spatial[5::2] - spatial[4::2]) > 50].any()


def beside_a_camera():
    frames = doubled()
    frames[..., WIDTH // 2:] = pan(landscape(2), len(frames), (-0.6, 0.4))[..., WIDTH // 2:]
    return frames


@each_mode
def test_half_repeats_while_the_other_half_moves(taa):
    ours, spatial = filtered(paint(beside_a_camera(), "yuv420p"), taa, SPATIAL)
    game, camera = np.split(ours - spatial, [WIDTH // 2 - 8, WIDTH // 2], axis=2)[::2]
    assert np.array_equal(game[::2], game[1::2])
    assert min(np.mean(part[2:] != 0, axis=(1, 2)).min() for part in (game, camera)) > 0.02


def test_flicker_judges_no_part_that_repeats():
    plain = mean(measure(gray(doubled(16))))
    assert mean(measure(gray(with_counter(doubled(16))))) == pytest.approx(plain, rel=0.1)
    game = measure(gray(beside_a_camera()), f"flicker=region={WIDTH // 2 - 8}x{HEIGHT}+0+0")
    assert [status == "judged" for status in statuses(game)[2:]] == [True, False] * 7


def scenery():
    return 0.6 * pan(landscape(1), 6, (2.37, 1.29))


each_window = pytest.mark.parametrize("taa", ["taa", "taa=preset=learned"])


@each_window
@pytest.mark.parametrize("pix_fmt", ["yuv420p", "gbrp", "yuv444p10le"])
def test_smooth_hud_on_a_panel_goes_out_as_it_came_in(pix_fmt, taa):
    frames = np.stack([scenery()] * 3, axis=-1)
    frames[:, 34:62, 12:148] = ((0.1, 0.1, 0.3) + lettering(6)[34:62, 12:148, None] * (0.9, 0.8, 0))
    clip = paint(frames, pix_fmt)
    for before, after in zip(clip.planes, apply(taa, clip).planes):
        step = HEIGHT // before.shape[1]
        panel = np.s_[:, 38 // step: 58 // step, 16 // step: 144 // step]
        assert np.array_equal(after[panel], before[panel])
        assert np.mean(after[:, :16] != before[:, :16]) > 0.01 or before is not clip.planes[0]


@each_window
def test_smooth_lettering_over_the_scene_goes_out_as_it_came_in(taa):
    cover = lettering(6)
    clip = gray(scenery() * (1 - cover) + cover)
    changed = filtered(clip, taa)[0] != clip.planes[0]
    assert changed[:, cover > 0.5].mean() < 0.02


def test_jagged_hud_and_still_scene_get_the_spatial_pass():
    jagged = scenery()
    jagged[:, 34:62, 12:148] = 0.1 + 0.8 * lettering(1)[34:62, 12:148]
    still = np.maximum(scenery()[:1], lettering(6)).repeat(6, axis=0)
    for frames in (jagged, with_counter(still)):
        ours, spatial = filtered(gray(frames), "taa", SPATIAL)
        assert np.array_equal(ours[:, 38:58, 16:144], spatial[:, 38:58, 16:144])


PATTERNS = {
    "scanlines": lambda x, y: 1 - 0.5 * (y % 2),
    "faint scanlines": lambda x, y: 1 - 0.1 * (y % 2),
    "every third row": lambda x, y: 1 - 0.4 * (y % 3 == 0),
    "every fourth row": lambda x, y: 1 - 0.7 * (y % 4 == 1),
    "240 lines in 1080": lambda x, y: 0.8 + 0.2 * np.cos(2 * np.pi * y / 4.5),
    "grille": lambda x, y: 1 - 0.3 * (x % 3 == 0),
    "grid": lambda x, y: 1 - 0.3 * ((x % 4 == 0) | (y % 4 == 0)),
    "dither": lambda x, y: 1 - 0.15 * ((x + y) % 2),
}


@each_mode
@pytest.mark.parametrize("name", PATTERNS)
def test_pattern_of_the_display_is_not_merged_away(name, taa):
    pattern = PATTERNS[name](*np.mgrid[:HEIGHT, :WIDTH][::-1])
    aliased, truth = (pan(landscape(1), 5, (1.37, 0.79), samples) * pattern for samples in (1, 4))
    clip = gray(aliased)
    (result,) = filtered(clip, f"{taa}:spatial=none")
    assert rms(result - 255 * truth) <= rms(clip.planes[0] - 255 * truth)


def test_pickets_that_pan_are_no_pattern_of_the_display():
    def fence(x, y):
        return np.where((x % 9.3 < 3.4) & (y > 30), 0.8, 0.3 + 0.1 * np.sin(0.3 * y + 0.1 * x))

    aliased, truth = (255 * pan(fence, 7, (0.37, 0), samples) for samples in (1, 6))
    (result,) = filtered(gray(aliased / 255), "taa=spatial=none")
    assert rms(result - truth) < 0.8 * rms(aliased - truth)


@each_mode
@pytest.mark.parametrize("speed", [(3, 0), (0.4, 0), (1.63, 0.71)])
@pytest.mark.parametrize("star", [1, 0.3])
def test_points_of_light_keep_their_light(star, speed, taa):
    rows, columns = np.mgrid[10:80:13, 8:130:15]
    offsets = np.random.default_rng(4).uniform(0, 5, (2, *rows.shape))
    frames = np.zeros((8, HEIGHT, WIDTH))
    start = offsets + (rows, columns)
    places = [tuple((start + n * np.c_[speed[::-1]].T[..., None]).astype(int)) for n in range(8)]
    for frame, place in zip(frames, places):
        frame[place] = star
    light = (filtered(gray(frames), f"{taa}:spatial=none")[0] / (255 * star)) ** 2
    for frame, (y, x) in zip(light, places):
        kept = sum(frame[y + dy, x + dx] for dy in (-1, 0, 1) for dx in (-1, 0, 1))
        assert abs(kept - 1).max() < 0.15
