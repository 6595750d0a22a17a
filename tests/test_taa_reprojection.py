# SPDX-License-Identifier: LGPL-2.1-or-later

"""taa with a renderer's jitter, velocity and depth."""

import numpy as np
import pytest

from clips import Clip, centres, paint
from helpers import apply, ffmpeg

WIDTH, HEIGHT = 96, 64
MSAA2 = [(0.25, 0.25), (-0.25, -0.25)]
MSAA4 = [(-0.125, -0.375), (0.375, -0.125), (-0.375, 0.125), (0.125, 0.375)]


def discs(x, y):
    return 0.3 + 0.4 * (np.hypot(x % 24 - 12, y % 21 - 10) < 8)


def jittered(scene, sequence, frames, speed=(0, 0)):
    x, y = centres(WIDTH, HEIGHT)
    offsets = (sequence * frames)[:frames]
    return np.array(
        [scene(x + dx - n * speed[0], y + dy - n * speed[1]) for n, (dx, dy) in enumerate(offsets)]
    )


def velocity(x, y, frames=1):
    x, y = (np.broadcast_to(v, (frames, HEIGHT, WIDTH)).astype(float) for v in (x, y))
    return Clip("gbrpf32le", [y, 0 * x, x])


def taa(options, frames, *sides):
    inputs = "".join(f"[{number}]" for number in range(1 + len(sides)))
    return apply(f"{inputs}taa=light=linear:{options}", paint(frames, "gray"), *sides).planes[0]


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def test_two_phases_of_a_still_scene_give_its_2x_supersampling():
    frames = jittered(discs, MSAA2, 6)
    result = taa("jitter=msaa2:velocity=1:select=0", frames, velocity(0, 0))
    assert abs(result[1:] - 255 * frames[:2].mean(axis=0)).max() <= 1


@pytest.mark.parametrize("phase", [0, 1])
def test_quincunx_takes_half_of_one_sample_and_an_eighth_of_the_four_around_it(phase):
    frames = jittered(discs, MSAA2, 6)
    middle, (a, b) = frames[0, :-1, :-1], (frames[1, :-1], frames[1, 1:])
    expected = middle / 2 + (a[:, :-1] + a[:, 1:] + b[:, :-1] + b[:, 1:]) / 8
    options = f"jitter=msaa2:phase={phase}:quincunx=1:velocity=1:select=0"
    result = taa(options, frames[phase:], velocity(0, 0))
    assert abs(result[1:, :-1, :-1] - 255 * expected).max() <= 1.5


@pytest.mark.parametrize(
    "options, x, y",
    [
        ("velocity=1", 3, -2),
        ("velocity=1:velocity_sign=backward:velocity_y=up", -3, -2),
        ("velocity=1:velocity_unit=ndc", 6 / WIDTH, -4 / HEIGHT),
        ("velocity=0", None, None),
    ],
)
def test_history_follows_the_motion(options, x, y):
    frames = jittered(discs, MSAA4, 12, (3, -2))
    truth = np.mean([jittered(discs, [offset], 12, (3, -2)) for offset in MSAA4], axis=0)
    result = taa(f"jitter=msaa4:{options}", frames, *([velocity(x, y)] if x else []))
    late = np.s_[8:, :-24, 32:]
    assert rms((result - 255 * truth)[late]) < 0.5 * rms(255 * (frames - truth)[late])


@pytest.mark.parametrize("select", ["color", "velocity", "depth", "0"])
def test_each_test_alone_keeps_an_object_from_trailing(select):
    x, y = centres(WIDTH, HEIGHT)
    inside = np.array([(abs(x - 20 - 6 * n) < 8) & (abs(y - 32) < 8) for n in range(6)])
    frames = np.where(inside, 1, np.where(abs(y - 32) < 12, 0.2, discs(x, y)))
    sides = velocity(6 * inside, 0, 6), Clip("grayf32le", [np.where(inside, 2.0, 9.0)])
    result = taa(f"velocity=1:depth=1:spatial=none:select={select}", frames, *sides)
    trail = result[5, 26:38, 30:40] - 51
    assert trail.max() > 50 if select == "0" else not trail.any()


def test_depth_keeps_a_wire_that_only_one_phase_sees():
    frames = jittered(lambda x, y: np.where(abs(y - 30.85) < 0.1, 1, discs(x, y)), MSAA4, 24)
    sides = velocity(0, 0), Clip("grayf32le", [np.where(frames == 1, 2.0, 9.0)])
    wire = taa("jitter=msaa4:velocity=1:depth=1", frames, *sides)[16:, 30, 10:14]
    assert abs(wire - 255 * frames[:, 30, 10:14].mean()).max() < 8


def test_cut_is_found_although_the_velocity_does_not_tell():
    frames = np.concatenate([jittered(discs, MSAA4, 4), jittered(discs, MSAA4, 4).copy()[:, ::-1]])
    frames[4:] = np.roll(frames[4:], 11, axis=2)
    result = taa("jitter=msaa4:velocity=1", frames, velocity(0, 0))
    assert np.array_equal(result[4:], taa("jitter=msaa4:velocity=1", frames[4:], velocity(0, 0)))


def test_jitter_runs_on_while_the_filter_is_off():
    frames, options = jittered(discs, MSAA2, 8), "jitter=msaa2:quincunx=1:velocity=1"
    result = taa(f"{options}:enable='gte(n,3)'", frames, velocity(0, 0))
    assert np.array_equal(result[3:], taa(f"{options}:phase=3", frames[3:], velocity(0, 0)))


@pytest.mark.parametrize("scene", ["city", "fence"])
def test_jitter_with_velocity_beats_2x_supersampling(scene):
    source = f"aascene={scene}:s=320x180:d=0.3"

    def late(graph):
        graph += ",trim=start_frame=12"
        data = ffmpeg("-filter_complex", graph, "-f", "rawvideo", "-").stdout
        return np.frombuffer(data, np.uint8).astype(int)

    outputs = ("color", "velocity", "depth")
    graph = "".join(f"{source}:jitter=msaa4:output={name}[{name}];" for name in outputs)
    ours = late(f"{graph}[color][velocity][depth]taa=jitter=msaa4:velocity=1:depth=1")
    truth = late(f"aascene={scene}:s=320x180:start=0.2:d=0.1:aa=truth,tpad=start=12")
    assert rms(ours - truth) < rms(late(f"{source}:aa=ssaa:samples=2") - truth)


def lamp(frames):
    """A still scene whose lamp is bright in the first frame only, with its buffers."""
    pictures = jittered(discs, [(0, 0)], frames)
    pictures[:, 24:40, 40:56] = 30 / 255
    pictures[0, 24:40, 40:56] = 235 / 255
    pictures[:, :8] += 0.1 * (np.arange(frames) % 2)[:, None, None]  # so that none is a repeat
    return pictures, np.full_like(pictures, 9.0)


def with_depth(pictures, depth, options=""):
    sides = velocity(0, 0), Clip("grayf32le", [depth])
    return taa(f"velocity=1:depth=1:spatial=none{options}", pictures, *sides)


def test_first_frame_is_not_taken_for_what_a_sliver_hid():
    assert (with_depth(*lamp(7))[1:, 26:38, 42:54] == 30).all()


@pytest.mark.parametrize("options", ["", ":enable='not(eq(n,3))'"], ids=["cut", "enable"])
def test_depth_does_not_outlive_its_sequence(options):
    pictures, depth = lamp(7)
    earlier = np.random.default_rng(0).random((1, HEIGHT // 4, WIDTH // 4))
    earlier = earlier.repeat(4, 1).repeat(4, 2) * np.linspace(1, 0.99, 4)[:, None, None]
    both = np.concatenate([earlier, pictures]), np.concatenate([np.ones_like(earlier), depth])
    result = with_depth(*both, options)[4:]
    assert (result[1:, 26:38, 42:54] == 30).all()
    assert np.array_equal(result, with_depth(pictures, depth))
