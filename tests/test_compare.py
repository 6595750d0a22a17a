# SPDX-License-Identifier: LGPL-2.1-or-later

"""unjag compare."""

import base64
import shutil

import numpy as np
import pytest

from browser import ask
from clips import Clip, colours_of, luma_of
from command import AWKWARD, FRAMES, HEIGHT, RATE, WIDTH, complaint, record, star, unjag
from helpers import apply, ffmpeg, probe, require

BARE = ["--inset", "none", "--label", "", "--label", ""]


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    require("filters", "drawtext")
    return record(star(), tmp_path_factory.mktemp("compare") / "star.mp4", sound=True)


@pytest.fixture
def compare(video, tmp_path):
    """Gives the result as a clip."""

    def run(*args, original=video):
        path = tmp_path / "ab.mp4"
        unjag("compare", original, *args, "-y", "-o", path, cwd=tmp_path)
        stream = probe(path, "-show_streams")["streams"][0]
        raw = ffmpeg("-i", path, "-fps_mode", "passthrough", "-f", "rawvideo", "-").stdout
        return Clip.from_bytes(raw, stream["pix_fmt"], stream["width"], stream["height"])

    return run


def rms(difference):
    return np.sqrt(np.mean(difference**2))


def test_the_difference_between_the_sides_survives_encoding(compare):
    left, right = np.split(luma_of(compare("dlaa", *BARE)), 2, axis=2)
    plain, smooth = luma_of(star()), luma_of(apply("dlaa", star()))
    changed = plain != smooth
    assert rms(left - plain) < 1 / 219
    assert rms((right - left - (smooth - plain))[changed]) < rms((smooth - plain)[changed]) / 4


@pytest.mark.parametrize(
    "args, columns, rows",
    [(["null"] * 2, 3, 1), (["null"] * 3, 2, 2), (["null"] * 3 + ["--layout", "side"], 4, 1),
     (["scale=160:90", "null", "--layout", "grid"], 2, 2)],
)
def test_every_version_gets_a_pane_of_full_size(compare, args, columns, rows):
    clip = compare(*args, "--inset", "none")
    assert (clip.width, clip.height, len(clip)) == (columns * WIDTH, rows * HEIGHT, FRAMES)


def test_the_wipe_moves_both_ways_with_the_original_on_its_left(compare):
    luma = luma_of(compare("lutyuv=y=16", "--layout", "wipe", *BARE))[:, 150]
    lit = luma > 0.15
    assert lit[:, :10].all() and not lit[:, -10:].any()
    assert lit.mean(axis=1).min() < 0.2 and lit.mean(axis=1).max() > 0.8


def test_the_difference_is_black_where_nothing_changed_and_magnified_elsewhere(compare):
    graph = "geq=lum='lum(X,Y)-10*gt(X,160)':cb=128:cr=128"
    pane = 219 * luma_of(compare(graph, "--layout", "difference", *BARE))[:, 40:, WIDTH:]
    assert pane[..., :150].max() < 2
    assert pane[..., 170:].mean() == pytest.approx(40, abs=1)


def test_the_inset_shows_whole_pixels(compare):
    luma = luma_of(compare("null", "--inset", "250,60", "--zoom", "4"))
    # 42% of the picture is 32x18 pixels at this zoom, drawn bottom left in a border of 2.
    expected = luma_of(star())[:, 51:69, 234:266].repeat(4, axis=1).repeat(4, axis=2)
    assert rms(luma[:, HEIGHT - 74: HEIGHT - 2, 2:130] - expected) < 3 / 219


def test_the_inset_finds_the_aliasing(compare):
    red, _, blue = np.moveaxis(colours_of(compare("null"))[0, :100, :WIDTH], -1, 0)
    y, x = np.nonzero(red - blue > 0.2)
    assert np.hypot(x.mean() - 250, y.mean() - 60) < 25


def test_start_duration_and_slow_motion_apply_to_picture_and_sound(compare, tmp_path):
    clip = compare("null", "--start", 0.1, "--duration", 0.2, "--slow", 4, *BARE)
    assert rms(luma_of(clip)[..., :WIDTH] - luma_of(star())[3:9]) < 1 / 219
    durations = [s["duration"] for s in probe(tmp_path / "ab.mp4", "-show_streams")["streams"]]
    assert list(map(float, durations)) == pytest.approx([0.8, 0.8], abs=0.15)


def test_the_sound_is_kept_and_a_browser_takes_the_file(compare, video, tmp_path):
    compare("dlaa")
    path = tmp_path / "ab.mp4"
    sounds = [ffmpeg("-i", p, "-vn", "-c", "copy", "-f", "md5", "-").stdout for p in (video, path)]
    assert sounds[0] == sounds[1]
    data = base64.b64encode(path.read_bytes()).decode()
    page = f'<title></title><video preload="auto" src="data:video/mp4;base64,{data}"></video>'
    script = "const v = document.querySelector('video'); return [v.videoWidth, v.duration];"
    assert ask(page, script) == [2 * WIDTH, pytest.approx(FRAMES / RATE, abs=0.05)]


def test_awkward_names_and_labels_stay_text(compare, video, tmp_path):
    name = f"{AWKWARD}.mp4"
    shutil.copy(video, tmp_path / name)
    by_name = luma_of(compare(name, "--inset", "none", original=name))
    # Were drawtext to expand %{n}, a label would change from frame to frame.
    labels = ["--label", "%{n}", "--label", "", "--inset", "none"]
    corner = luma_of(compare("null", *labels))[:, :20, :40]
    assert rms(by_name[:, :20, :WIDTH] - luma_of(star())[:, :20]) > 0.1
    assert corner.max() > 0.8 and np.abs(corner - corner[0]).max() < 0.3


def test_an_inset_outside_the_picture_is_refused(video, tmp_path):
    args = [video, "null", "--inset", "320,0", "-o", tmp_path / "ab.mp4"]
    assert "outside the 320x180" in complaint("compare", *args)
