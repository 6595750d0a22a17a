# SPDX-License-Identifier: LGPL-2.1-or-later

"""taa and flicker on footage as it is recorded: shimmer, grain, and parts that repeat."""

import numpy as np
import pytest

from clips import paint
from meter import mean, measure, statuses
from pans import HEIGHT, SPATIAL, WIDTH, coded, each_mode, filtered, gray, landscape, pan, rms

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
