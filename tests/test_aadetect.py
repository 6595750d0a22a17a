# SPDX-License-Identifier: LGPL-2.1-or-later

"""aadetect, on footage whose making is known."""

import numpy as np
import pytest

from clips import Clip, centres, paint, shards
from enlarged import capture, detect, enlarge, game, joined, recorded
from helpers import Job, apply, apply_all
from scenes import result

KEYS = {"native_w", "native_h", "kernel", "confidence", "x", "y", "w", "h", "jagged", "cadence",
        "repeated", "still"}


def test_video_passes_through_with_every_key_on_every_frame():
    frames, line = detect(capture())
    assert apply("aadetect", capture()) == capture()
    assert [set(frame) for frame in frames] == [KEYS] * 6 and line["frames"] == "6"
    assert line["advice"] == "taa=native=auto" and list(line)[-1] == "advice"


@pytest.mark.parametrize("flags, width, height, bars", [
    ("bilinear", 384, 216, (0, 0)), ("bicubic", 340, 192, (0, 0)), ("lanczos", 576, 324, (0, 0)),
    ("neighbor", 512, 288, (0, 0)), ("neighbor", 308, 172, (0, 0)), ("neighbor", 640, 432, (0, 0)),
    ("neighbor", 768, 432, (48, 0)), ("bilinear", 512, 288, (0, 30)),
])
def test_the_size_of_a_recording_is_found_within_12_frames(flags, width, height, bars):
    frames, line = detect(recorded(capture(width, height, flags, frames=12, bars=bars)))
    last = frames[-1]
    assert (last["native_w"], last["native_h"], line["native"]) == ("256", "144", "256x144")
    assert [int(last[key]) for key in "whxy"] == [width, height, *bars]
    assert (last["kernel"] == "nearest") == (flags == "neighbor")
    assert float(last["confidence"]) >= 0.5


def patterns():
    x, y = centres(384, 216)
    scene = game("gray", 12, (384, 216)).planes[0] / 255
    yield "scanlines", scene * np.where(y // 1 % 2, 0.5, 1)
    yield "black bars", scene * (abs(x - 192) < 150)
    yield "noise", np.random.default_rng(0).random((12, 216, 384))
    yield "flat", np.full((12, 216, 384), 0.5)
    yield "shards", shards(384, 216, 12)[..., :3]
    yield "a staircase", [y > 50 + 0.3 * n + x / 4 for n in range(12)]
    yield "a checkerboard", [(x // 1 + y // 1) % 2] * 12
    yield "a grid", scene * ((x // 1 % 24 > 0) & (y // 1 % 24 > 0))


@pytest.mark.parametrize("crf", [None, 18, 32])
def test_footage_that_was_never_enlarged_has_its_own_size(crf):
    clips = {name: paint(picture, "yuv420p") for name, picture in patterns()}
    clips |= {scene: game(frames=12, size=(384, 216), options=scene) for scene in ("city", "fence")}
    clips["shrunk"] = enlarge(game(frames=12, size=(512, 288)), 384, 216, "bicubic")
    clips["testsrc2"] = result("testsrc2=384x216", (384, 216), 12, "yuv420p")
    found = {}
    for name, clip in clips.items():
        frames, _ = detect(recorded(clip, crf) if crf else clip)
        found[name] = {(f["native_w"], f["native_h"], f["kernel"], f["confidence"]) for f in frames}
    assert found == dict.fromkeys(clips, {("384", "216", "none", "0.00")})


def test_the_closing_line_has_the_size_that_held_longest():
    brief = enlarge(game(frames=8, size=(192, 108)), 384, 216)
    frames, line = detect(joined(capture(frames=24), brief))
    assert frames[-1]["native_w"] == "192" and line["native"] == "256x144"


@pytest.mark.parametrize("treat", [
    lambda clip: clip, recorded, lambda clip: recorded(enlarge(clip, 576, 324)),
    lambda clip: recorded(enlarge(clip, 768, 432, "neighbor")),
], ids=["clean", "recorded", "bilinear", "nearest"])
def test_one_threshold_tells_jagged_from_smooth(treat):
    (_, aliased), (_, smooth) = (
        detect(treat(game(frames=5, size=(384, 216), options=f"city:aa={aa}")))
        for aa in ("none", "ssaa:samples=16")
    )
    assert float(smooth["jagged"]) < 0.5 <= float(aliased["jagged"])
    assert smooth["advice"] == "null" and aliased["advice"].startswith("taa")


def test_a_picture_without_slanted_edges_is_not_jagged():
    x, y = centres(96, 64)
    _, line = detect(paint([(x > 40) ^ (y > 30)], "yuv420p"))
    assert line["jagged"] == "0.00"


@pytest.mark.parametrize("cadence", [1, 2, 2.5, 3])
@pytest.mark.parametrize("crf", [None, 18])
def test_cadence_is_frames_per_unique_frame(cadence, crf):
    shown = (np.arange(60) / cadence).astype(int)
    clip = game(frames=60, options="city:speed=3")[shown]
    frames, line = detect(recorded(clip, crf) if crf else clip)
    assert float(line["cadence"]) == pytest.approx(cadence, abs=0.1 if crf else 0.03)
    if not crf:
        assert [int(f["repeated"]) for f in frames] == [0, *(np.diff(shown) == 0)]


def test_a_pause_is_no_cadence():
    _, line = detect(game(frames=20)[[*range(10), *[9] * 30, *range(10, 20)]])
    assert line["cadence"] == "1.00"


def hud_over_a_pan(speed):
    """Under a clear sky. Gives the clip and where the HUD is."""
    ground = np.random.default_rng(0).random((32, 100)).repeat(3, 0).repeat(3, 1)
    picture = np.full((32, 144, 256), 0.7)
    picture[:, 48:] = [np.roll(ground, speed * n, 1)[:, :256] for n in range(32)]
    hud = np.zeros((144, 256), bool)
    hud[90:130, 21:100] = True
    picture[:, hud] = 1
    picture[:, 92:128, 23:98] = 0.1
    return paint(picture, "yuv420p"), hud


@pytest.mark.parametrize("crf", [None, 18])
def test_the_mask_covers_a_hud_and_neither_the_scene_nor_the_sky(crf):
    clip, hud = hud_over_a_pan(1)
    clip = recorded(clip, crf) if crf else clip
    mask = apply("aadetect=view=mask,scale,format=gray", clip, pix_fmt="gray")[[-1]]
    white = mask.planes[0][0] == 255
    assert set(np.unique(mask.planes[0])) == {0, 255}
    assert white[hud].mean() > (0.9 if crf else 0.99)
    assert white[~hud].mean() < 0.04 and not white[:45].any()
    assert float(detect(clip)[1]["still"]) == pytest.approx(white.mean(), abs=0.001)

    plain, masked = apply_all([Job("fxaa", [clip]), Job("[0][1]fxaa=mask=1", [clip, mask])])
    wanted = np.where(white, clip.planes[0], plain.planes[0])
    assert Clip("gray", masked.planes[:1]) == Clip("gray", [wanted])


def test_nothing_stands_out_as_still_where_nothing_moves():
    assert detect(hud_over_a_pan(0)[0])[1]["still"] == "0.000"
