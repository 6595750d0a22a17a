# SPDX-License-Identifier: LGPL-2.1-or-later

"""The flicker filter on drawn scenes, whose right answers follow from how they are drawn."""

import csv
import json
import os
import re

import numpy as np
import pytest

from clips import centres, colours_of, luma_of, paint
from helpers import apply, ffmpeg, raw_input, refusal, require
from meter import mean, measure, measure_all, statuses

WIDTH, HEIGHT = 160, 96

# A pan of several pixels needs more levels of the pyramid to be found in a repeating pattern.
LARGE = (320, 192)


def rings(frames=8, edge=0.0, step=(0.37, 0.21), size=(WIDTH, HEIGHT)):
    """Panning rings, whose edges are ramps `edge` pixels wide: 0 is aliased, and 1 is coverage."""
    x, y = centres(*size)
    time = np.arange(frames)[:, None, None]
    radius = np.hypot((x + step[0] * time) % 80 - 40, (y + step[1] * time) % 72 - 36)
    distance = np.abs(radius % 14 - 7) - 3.5
    return 0.1 + 0.8 * np.clip(0.5 + distance / max(edge, 1e-9), 0, 1)


def texture(seed, frames=8, step=0.6):
    """Smooth waves in all directions, panning."""
    random = np.random.default_rng(seed)
    x, y = centres(WIDTH, HEIGHT)
    x = x + step * np.arange(frames)[:, None, None]
    waves = random.uniform(-1, 1, (24, 3)) * (0.9, 0.9, 3)
    return 0.5 + sum(np.sin(u * x + v * y + phase) for u, v, phase in waves) / 30


def yuv(pictures):
    return paint(pictures, "yuv420p")


@pytest.fixture(scope="module")
def aliased():
    return mean(measure(yuv(rings())))


def log_of(tmp_path, graph, *clips, rates=(60, 60)):
    inputs = [raw_input(clip, tmp_path / f"in{i}", rates[i]) for i, clip in enumerate(clips)]
    return ffmpeg(*sum(inputs, []), "-lavfi", graph, "-f", "null", "-", level="info").stderr


# ---- The score


@pytest.mark.parametrize("edge", [1, 3])
@pytest.mark.parametrize("step", [(0.37, 0.21), (0.5, 0), (2.3, -1.6)])
def test_a_smooth_pan_scores_under_a_tenth_of_an_aliased_one(edge, step):
    smooth, jagged = (mean(measure(yuv(rings(5, e, step, LARGE)))) for e in (edge, 0))
    assert smooth < jagged / 10


def test_a_pan_by_whole_pixels_does_not_flicker(aliased):
    assert mean(measure(yuv(rings(step=(2, 1), size=LARGE)))) < aliased / 20


@pytest.mark.parametrize("sigma", [0.5, 1])
def test_blurring_aliased_rings_does_not_beat_drawing_them_smooth(sigma):
    require("filters", "gblur")
    blurred = measure(yuv(rings()), f"gblur=sigma={sigma},flicker")
    assert mean(blurred) > 2 * mean(measure(yuv(rings(edge=1))))


def test_detail_is_the_curvature_of_luma():
    wave = 0.5 + 0.3 * np.sin(centres(WIDTH, HEIGHT)[0] / 2 + 0.1 * np.arange(4)[:, None, None])
    curvature = 219 * 0.3 * (2 - 2 * np.cos(1 / 2)) * 2 / np.pi
    assert mean(measure(paint(wave, "gray16le")), "detail") == pytest.approx(curvature, rel=0.05)


def test_detail_falls_as_edges_widen():
    details = [mean(measure(yuv(rings(edge=edge))), "detail") for edge in (1, 2, 4)]
    assert details[0] > 1.2 * details[1] > 1.2 * 1.2 * details[2]


@pytest.mark.parametrize("pix_fmt", ["yuvj420p", "yuv444p10le", "gray16le", "gbrp", "gbrap12le"])
def test_the_scale_is_the_same_at_any_depth_and_range(pix_fmt):
    pictures = rings(edge=0.3)
    frames, expected = measure(paint(pictures, pix_fmt)), measure(yuv(pictures))
    for key in ("score", "detail", "coverage"):
        assert mean(frames, key) == pytest.approx(mean(expected, key), rel=0.03)


# ---- What is not flicker


def test_a_frozen_video_has_no_coverage_and_no_score(tmp_path):
    frozen = yuv(rings(step=(0, 0)))
    frames = measure(frozen)
    assert statuses(frames) == ["first"] + 7 * ["repeat"]
    assert all(frame["coverage"] == 0 and "score" not in frame for frame in frames)
    log = log_of(tmp_path, "flicker", frozen)
    assert "no frame could be judged" in log and "mean:" not in log


def test_doubled_frames_do_not_count_as_steadiness(aliased):
    frames = measure(yuv(rings().repeat(2, axis=0)))
    assert statuses(frames)[1:] == ["repeat", "judged"] * 7 + ["repeat"]
    assert mean(frames) == aliased


def test_doubled_frames_are_found_after_lossy_coding(tmp_path):
    require("encoders", "libx264")
    doubled = yuv(((rings(step=(1.4, 0.7)) + texture(1, step=1.4)) / 2).repeat(2, axis=0))
    ffmpeg(*raw_input(doubled, tmp_path / "in"), "-crf", 20, tmp_path / "coded.mp4")
    frames = measure_all([["-i", tmp_path / "coded.mp4"]], ["[0]flicker"])[0]
    assert statuses(frames)[2:] == ["judged", "repeat"] * 7


def test_a_cut_between_scenes_of_equal_brightness_is_not_judged():
    frames = measure(yuv(np.concatenate([texture(1, 3), texture(2, 3)])))
    assert statuses(frames) == ["first", "judged", "judged", "cut", "judged", "judged"]


@pytest.mark.parametrize("gain, lift", [(0, 1), (0.5, 0.5), (1, 0.08)])
def test_a_flash_is_not_flicker(aliased, gain, lift):
    pictures = rings(edge=2)
    pictures[4] = gain * pictures[4] + lift
    assert max(frame.get("score", 0) for frame in measure(yuv(pictures))) < aliased / 5


def test_a_fade_is_not_flicker(aliased):
    frames = measure(yuv(rings(edge=2) * np.linspace(1, 0.6, 8)[:, None, None]))
    assert mean(frames) < aliased / 10


def test_what_an_object_uncovers_is_left_out(aliased):
    pictures, thing = texture(1, step=0), texture(2, 1)[0, :48, :40]
    for i, picture in enumerate(pictures):
        picture[24:72, 10 + 9 * i: 50 + 9 * i] = thing
    frames = measure(yuv(pictures))
    assert mean(frames) < aliased / 2
    assert 0.7 < mean(frames, "coverage") < 1


def test_frames_on_both_sides_of_a_disabled_stretch_are_not_compared():
    frames = measure(yuv(rings()), "flicker=enable='not(between(n,2,4))'")
    assert [frame["n"] for frame in frames] == [1, 2, 6, 7, 8]
    assert statuses(frames) == ["first", "judged", "first", "judged", "judged"]


# ---- Where it looks


def half_aliased():
    pictures = rings(edge=2)
    pictures[..., :80] = rings()[..., :80]
    return yuv(pictures)


def test_region_spare_and_mask_all_leave_out_the_aliased_half(aliased):
    mask = np.zeros((1, HEIGHT, WIDTH))
    mask[..., :91] = 1
    graphs = ["[0]flicker=region=999x999+91+0", "[0]flicker=spare=91x50+0+0|91x99+0+50"]
    graphs += ["[0][1]flicker=mask=1", "[0]flicker=region=70x96+0+0"]
    region, spare, masked, left = measure_all([half_aliased(), paint(mask, "gray")], graphs)
    assert region == spare == masked
    assert mean(region) < aliased / 10
    assert mean(left) == pytest.approx(aliased, rel=0.2)


def test_a_picture_that_is_all_spared_is_not_judged():
    assert set(statuses(measure(yuv(rings()), "flicker=spare=999x999+0+0"))[1:]) == {"unmatched"}


@pytest.mark.parametrize(
    "region, cause", [("9x9+160+0", "outside the 160x96"), ("9x9", "WxH+X+Y"),
                      ("9x9+0+0|9x9+9+9", "one rectangle")]
)
def test_a_bad_region_is_refused(tmp_path, region, cause):
    source = raw_input(yuv(rings(2)), tmp_path / "in")
    assert cause in refusal(*source, "-vf", f"flicker=region={region}", "-f", "null", "-")


def test_the_heat_map_glows_on_the_aliased_half_only():
    red = colours_of(apply("flicker=view=heatmap", half_aliased()))[..., 0]
    glowing = red > 0.6
    assert not glowing[0].any()
    assert glowing[1:, :, :76].mean() > max(0.01, 10 * glowing[1:, :, 84:].mean())


def test_the_picture_passes_untouched():
    clip = paint(rings(), "yuva420p10le")
    assert apply("flicker", clip) == apply("[0][1]flicker=reference=1", clip, clip[::-1]) == clip


# ---- With a reference


def test_the_reference_score_is_the_mean_square_change_of_the_error():
    jagged, truth = yuv(rings()), yuv(rings(edge=1))
    frames = measure_all([jagged, truth], ["[0][1]flicker=reference=1"])[0]
    change = np.diff(219 * (luma_of(jagged) - luma_of(truth)), axis=0)
    assert [f["score"] for f in frames[1:]] == pytest.approx((change**2).mean((1, 2)), abs=1e-3)


def test_a_perfect_match_scores_zero_but_a_frozen_one_has_no_score():
    moving, frozen = yuv(rings()), yuv(rings(step=(0, 0)))
    graphs = ["[0][0]flicker=reference=1", "[1][1]flicker=reference=1", "[1][0]flicker=reference=1"]
    perfect, still, stuck = measure_all([moving, frozen], graphs)
    assert mean(perfect) == 0 and mean(stuck) > 100
    assert set(statuses(still)[1:]) == {"repeat"}


@pytest.mark.parametrize(
    "frames, rate, warning, judged",
    [(8, 60, None, 7), (5, 60, "is shorter", 4), (7, 60, "is shorter", 6), (9, 60, "is longer", 7),
     (8, 50, "differ in timing", None)],
)
def test_inputs_that_differ_in_length_or_timing_get_a_warning(
    tmp_path, frames, rate, warning, judged
):
    clips = yuv(rings()), yuv(rings(frames, edge=1))
    log = log_of(tmp_path, "flicker=reference=1", *clips, rates=(60, rate))
    assert log.count(warning) == 1 if warning else "inputs differ" not in log
    assert not judged or f"judged:{judged}/8" in log


@pytest.mark.parametrize("order", [("a.mkv", "b.nut"), ("b.nut", "a.mkv")])
def test_containers_that_round_times_differently_still_pair(tmp_path, order):
    require("encoders", "ffv1")
    for name in order:
        ffmpeg(*raw_input(yuv(rings()), tmp_path / "in"), "-c:v", "ffv1", tmp_path / name)
    args = ["-i", tmp_path / order[0], "-i", tmp_path / order[1], "-lavfi", "flicker=reference=1"]
    log = ffmpeg(*args, "-f", "null", "-", level="info").stderr
    assert "inputs differ" not in log and "mean:0.0000" in log and "judged:7/8" in log


def test_a_reference_of_another_size_is_refused(tmp_path):
    args = raw_input(yuv(rings(2)), tmp_path / "a")
    args += raw_input(yuv(rings(2)[:, :48]), tmp_path / "b")
    assert "160x48" in refusal(*args, "-lavfi", "flicker=reference=1", "-f", "null", "-")


# ---- What it reports


def read_stats(path):
    """As dictionaries of strings or numbers, with the version in each."""
    text = path.read_text()
    if path.suffix == ".json":
        document = json.loads(text)
        return [{"version": document["version"], **frame} for frame in document["frames"]]
    if path.suffix == ".csv":
        rows = csv.DictReader(text.splitlines())
    else:
        rows = (dict(pair.split(":") for pair in line.split()) for line in text.splitlines())
    return [{k: v if k == "status" else float(v) for k, v in row.items() if v} for row in rows]


def test_metadata_log_and_all_three_stats_files_agree(tmp_path):
    meters = ",".join(f"flicker=stats_file={tmp_path}/s.{form}" for form in ("log", "csv", "json"))
    log = log_of(tmp_path, f"{meters},metadata=print", yuv(rings(22)))
    frames = read_stats(tmp_path / "s.log")
    assert frames == read_stats(tmp_path / "s.csv") == read_stats(tmp_path / "s.json")
    assert frames[0] == {"version": 1, "n": 1, "time": 0, "status": "first", "coverage": 0}
    assert [frame["time"] for frame in frames] == pytest.approx(np.arange(22) / 60, abs=1e-6)
    for key in ("score", "detail", "coverage"):
        printed = list(map(float, re.findall(rf"lavfi.flicker.{key}=(\S+)", log)))
        assert printed == pytest.approx([frame[key] for frame in frames if key in frame], abs=1e-4)

    summary = dict(pair.split(":") for pair in re.search(r"Flicker (.*)", log)[1].split())
    ordered = sorted(frames[1:], key=lambda frame: frame["score"])
    assert float(summary["mean"]) == pytest.approx(mean(frames), abs=1e-4)
    assert float(summary["p95"]) == pytest.approx(ordered[19]["score"], abs=1e-4)  # of 21
    assert float(summary["worst_time"]) == ordered[-1]["time"]
    assert summary["judged"] == "21/22"


@pytest.mark.parametrize("reinit", [1, 0])
@pytest.mark.parametrize("form", ["log", "csv", "json"])
def test_the_stats_file_survives_changes_of_size(tmp_path, form, reinit):
    for i, height in enumerate((96, 64, 80)):
        part = raw_input(paint(rings(3)[:, :height], "gray"), tmp_path / "in")
        ffmpeg(*part, "-start_number", 3 * i, tmp_path / "%d.png")
    stats = tmp_path / f"s.{form}"
    stats.write_text("from an earlier run\n" * 99)
    source = ["-reinit_filter", reinit, "-i", tmp_path / "%d.png"]
    ffmpeg(*source, "-vf", f"flicker=f={stats}", "-f", "null", "-")
    frames = read_stats(stats)
    assert [frame["n"] for frame in frames] == list(range(1, 10))
    assert statuses(frames) == ["first", "judged", "judged"] * 3


def test_stats_on_standard_output_are_one_document(tmp_path):
    source = raw_input(yuv(rings(3)), tmp_path / "in")
    done = ffmpeg(*source, "-lavfi", "flicker=f=-:stats_format=json", "-f", "null", os.devnull)
    assert len(json.loads(done.stdout)["frames"]) == 3


@pytest.mark.parametrize("path", ["no/such/folder", "/dev/full"])
def test_a_stats_file_that_cannot_be_written_fails_the_run(tmp_path, path):
    source = raw_input(yuv(rings(3)), tmp_path / "in")
    log = refusal(*source, "-vf", f"flicker=f={path}", "-f", "null", "-", cwd=tmp_path)
    assert f"Cannot write the stats file '{path}'" in log
