# SPDX-License-Identifier: LGPL-2.1-or-later

"""aascene: its outputs agree with each other and with geometry, and survive being saved."""

import numpy as np
import pytest

from clips import Clip, centres
from helpers import ffmpeg, probe, refusal, require
from scenes import FORMATS, HEIGHT, WIDTH, render, source, to_light

FOCAL = 1.05 * HEIGHT


def test_frames_have_the_asked_size_rate_and_duration_and_are_tagged_srgb(tmp_path):
    graph = "aascene=edges:size=33x17:rate=25:duration=0.2"
    ffmpeg("-filter_complex", graph, "-c:v", "ffv1", tmp_path / "a.mkv")
    frames = probe(tmp_path / "a.mkv", "-show_frames")["frames"]
    assert [float(frame["pts_time"]) for frame in frames] == [0, 0.04, 0.08, 0.12, 0.16]
    assert {(f["width"], f["height"], f["color_transfer"]) for f in frames} == {
        (33, 17, "iec61966-2-1")
    }


def test_start_and_speed_set_the_scenes_clock():
    whole = render("city:rate=2", frames=5)
    assert render("city:rate=2:start=1:speed=2", frames=2) == whole[[2, 4]]
    assert render("city:speed=0", frames=2) == whole[[0, 0]] != whole[:2]


def test_truth_gives_a_wheel_its_exact_area():
    """Seventeen blades, each the triangle of radius 4.4 m less that of a fifth of it, at 10 m."""
    light = to_light(render("edges:aa=truth").planes[0][0])
    x, y = centres(WIDTH, HEIGHT)
    radius = 4.4 * FOCAL / 10
    wheel = light[np.hypot(x - WIDTH / 2, y - HEIGHT / 2) < radius + 1]
    covered = (wheel - light[0, 0]) / (light.max() - light[0, 0])
    assert covered.sum() == pytest.approx(17 * 0.48 * radius**2 * np.sin(np.pi / 17), rel=0.005)


def test_the_ground_is_drawn_in_perspective():
    """Over a plane, 1 / depth is linear in the picture. The fence's camera is 1.5 m above it."""
    depth = render("fence", "depth").planes[0][0]
    ground = np.s_[HEIGHT * 3 // 4:, : WIDTH // 4]
    x, y = (v[ground].ravel() for v in centres(WIDTH, HEIGHT))
    rays = np.stack([(x - WIDTH / 2) / FOCAL, (y - HEIGHT / 2) / FOCAL, np.ones_like(x)], axis=1)
    plane, residue = np.linalg.lstsq(rays, 1 / depth[ground].ravel(), rcond=None)[:2]
    assert residue < 1e-9 and 1 / np.linalg.norm(plane) == pytest.approx(1.5, rel=1e-3)


@pytest.mark.parametrize("aa", ["ssaa", "msaa"])
@pytest.mark.parametrize("count, rows, columns", [(2, 1, 2), (4, 2, 2), (8, 2, 4), (16, 4, 4)])
def test_a_pixel_is_the_mean_light_of_its_block_of_samples(aa, count, rows, columns):
    options = f"city:aa={aa}:samples={count}"
    samples = render(options, "samples", block=(columns, rows)).planes[0][0]
    mean = to_light(samples).reshape(HEIGHT, rows, WIDTH, columns).mean(axis=(1, 3))
    assert abs(mean - to_light(render(options).planes[0][0])).max() < 0.01


def test_jitter_visits_the_standard_sample_positions_in_turn():
    samples = render("city:aa=ssaa:speed=0", "samples", block=(2, 2)).planes[0][0]
    frames = render("city:jitter=msaa4:speed=0", frames=5).planes[0]
    for number, frame in enumerate(frames):
        assert np.array_equal(frame, samples[number // 2 % 2::2, number % 2::2])
    assert not np.array_equal(frames[0], frames[1])


def test_msaa_smooths_edges_and_leaves_textures_as_they_are():
    ids = render("city:jitter=msaa4:speed=0", "id", frames=4).planes[0]
    inside = (ids == render("city", "id").planes[0]).all(axis=0)
    none, msaa, ssaa = (render(f"city:aa={aa}").planes[0][0] for aa in ("none", "msaa", "ssaa"))
    assert abs(msaa - none)[inside].max() <= 1 < abs(ssaa - none)[inside].max()
    assert abs(msaa - none)[~inside].mean() > 5


@pytest.mark.parametrize("scene", ["city:rate=4", "edges:speed=60:rate=4", "fence:rate=2"])
def test_velocity_leads_back_to_the_same_surface(scene):
    before, after = render(scene, "id", frames=2).planes[0]
    dy, _, dx = (plane[1] for plane in render(scene, "velocity", frames=2).planes)
    x, y = centres(WIDTH, HEIGHT)

    def lost(sign):
        column, row = np.floor(x - sign * dx).astype(int), np.floor(y - sign * dy).astype(int)
        seen = (0 < column) & (column < WIDTH - 1) & (0 < row) & (row < HEIGHT - 1)
        near = [before[row[seen] + j, column[seen] + i] for i in (-1, 0, 1) for j in (-1, 0, 1)]
        return (near != after[seen]).all(axis=0).mean()

    assert lost(1) < 0.6 * lost(0) and lost(1) < 0.6 * lost(-1)


def test_a_turning_wheel_has_the_velocity_of_its_rotation():
    """A quarter of a turn a minute, anticlockwise."""
    dy, _, dx = (plane[0] for plane in render("edges:rate=1", "velocity").planes)
    x, y = centres(WIDTH, HEIGHT)
    place = x - WIDTH / 2 + 1j * (y - HEIGHT / 2)
    blades = (render("edges", "depth").planes[0][0] < 15) & (abs(place) < 0.45 * HEIGHT)
    moved = place - place * np.exp(2j * np.pi / 240)
    assert blades.sum() > 1000 and abs(dx + 1j * dy - moved)[blades].max() < 1e-3


def test_the_hud_is_nearest_and_does_not_move():
    hud = render("city", "depth", frames=2).planes[0] < 1
    speed = np.hypot(*render("city", "velocity", frames=2).planes[::2])
    assert hud[0].sum() > 300 and np.array_equal(*hud)
    assert speed[hud].max() == 0 < np.median(speed[~hud])


def test_distances_and_offsets_point_at_the_edge():
    """The noise scene's edge passes through the centre, turned by 0.035 radians."""
    x, y = centres(WIDTH, HEIGHT)
    under = y - HEIGHT / 2 + np.tan(0.035) * (x - WIDTH / 2)
    wanted = np.where(under > 0, np.minimum(under, 1), 1)
    right, up, left, down = (plane[0] / 255 for plane in render("noise", "distance").planes)
    assert abs(up - wanted).max() < 0.003 and down.min() == right.min() == 1
    assert abs(left - np.minimum(wanted / np.tan(0.035), 1)).max() < 0.003
    dy, _, dx = ((plane[0] - 128) / 127 for plane in render("noise", "offset").planes)
    assert abs(dy - np.where(wanted < 1, -wanted, 1)).max() < 0.009 and dx.min() == 1


@pytest.mark.parametrize("output", sorted(set(FORMATS) - {"samples"}))
def test_every_output_survives_ffv1_or_exr(output, tmp_path):
    codec, path = ("exr", "a.exr") if "f32" in FORMATS[output] else ("ffv1", "a.mkv")
    require("encoders", codec)
    graph = source("city", output)
    stored = "bgra" if output == "distance" else FORMATS[output]
    ffmpeg("-filter_complex", graph, "-frames:v", 1, "-pix_fmt", stored, "-c:v", codec,
           tmp_path / path)
    raw = ffmpeg("-i", tmp_path / path, "-f", "rawvideo", "-pix_fmt", stored, "-").stdout
    if stored == "bgra":
        raw = np.frombuffer(raw, np.uint8).reshape(-1, 4).T[[1, 0, 2, 3]].tobytes()
    assert Clip.from_bytes(raw, FORMATS[output], WIDTH, HEIGHT) == render("city", output)


@pytest.mark.parametrize("aa, size", [("none", 16), ("dcaa", 36), ("msaa", 64), ("ssaa", 64)])
def test_the_log_gives_the_bytes_a_pixel(aa, size):
    """A colour is three floats, a depth one, and a mask two bytes."""
    args = ["-filter_complex", f"aascene=edges:aa={aa}:s=8x8:d=0.01", "-f", "null", "-"]
    assert f"holds {size} bytes a pixel" in ffmpeg(*args, level="verbose").stderr


@pytest.mark.parametrize("options, words", [
    ("aa=msaa:samples=3", "must be 2, 4, 8 or 16"),
    ("output=samples", "needs aa=ssaa or aa=msaa"),
    ("size=16386x2", "the limit is 16384"),
    ("speed=nan", "speed"),
])
def test_bad_options_are_refused_by_name(options, words):
    assert words in refusal("-filter_complex", f"aascene=d=0.01:{options}", "-f", "null", "-")
