# SPDX-License-Identifier: LGPL-2.1-or-later

"""The flicker filter on drawn scenes, whose right answers follow from how they are drawn."""

import csv
import importlib
import json
import os
import re

import numpy as np
import pytest

from clips import centres, colours_of, luma_of, paint
from helpers import ROOT, apply, ffmpeg, raw_input, refusal, require
from meter import HEIGHT, WIDTH, log_of, mean, measure, measure_all, rings, statuses, texture, yuv

# A pan of several pixels needs more levels of the pyramid to be found in a repeating pattern.
LARGE = (320, 192)

# What the first release wrote for rings(3).
RELEASED = ROOT / "tests" / "stats-version-1"


@pytest.fixture(scope="module")
def aliased():
    return mean(measure(yuv(rings())))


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


@pytest.mark.parametrize("moving", [1, 4])
def test_a_freeze_that_a_coder_keeps_refining_is_a_repeat(tmp_path, moving):
    require("encoders", "libx264")
    pictures = (rings(moving, step=(2.4, 1.3)) + texture(1, moving, step=2.4)) / 2
    frozen = yuv(pictures[np.minimum(np.arange(24), moving - 1)])
    quality = ["-b:v", "400k", "-tune", "zerolatency"] if moving > 1 else ["-crf", 24]
    ffmpeg(*raw_input(frozen, tmp_path / "in"), *quality, "-threads", 1, tmp_path / "coded.mp4")
    source = ["-i", tmp_path / "coded.mp4"]
    decoded = np.frombuffer(ffmpeg(*source, "-f", "rawvideo", "-").stdout, "u1").reshape(24, -1)
    late = moving + 3 * (moving > 1)  # the first few are faint beside the last steps
    assert np.diff(decoded[late - 1:], axis=0).any()
    assert set(statuses(measure_all([source], ["[0]flicker"])[0])[late:]) == {"repeat"}


def test_edges_that_crawl_slowly_are_no_freeze():
    assert set(statuses(measure(yuv(rings(step=(0.03, 0.02)))))[1:]) == {"judged"}


@pytest.mark.parametrize("crop", [0, 3])
def test_coding_blocks_do_not_count_as_texture(crop):
    """A noisy pan beside a still wall, which a coder has left in blocks of several greys."""
    plain = texture(1) + np.random.default_rng(1).normal(0, 0.01, (8, HEIGHT, WIDTH))
    plain[..., 64:] = 0.5
    blocky = plain.copy()
    blocky[..., 80:] += np.random.default_rng(1).uniform(0, 0.2, (12, 10)).repeat(8, 0).repeat(8, 1)
    expected, found = (measure(paint(p[:, crop:, crop:], "gray")) for p in (plain, blocky))
    for key in ("score", "detail"):
        assert mean(found, key) == pytest.approx(mean(expected, key), rel=0.15)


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
    for key in ("score", "detail", "coverage", "light"):
        printed = list(map(float, re.findall(rf"lavfi.flicker.{key}=(\S+)", log)))
        assert printed == pytest.approx([frame[key] for frame in frames if key in frame], abs=1e-4)

    summary = dict(pair.split(":") for pair in re.search(r"Flicker (.*)", log)[1].split())
    ordered = sorted(frames[1:], key=lambda frame: frame["score"])
    assert float(summary["mean"]) == pytest.approx(mean(frames), abs=1e-4)
    assert float(summary["p95"]) == pytest.approx(ordered[19]["score"], abs=1e-4)  # of 21
    assert float(summary["worst_time"]) == ordered[-1]["time"]
    assert summary["judged"] == "21/22"


def test_a_reader_of_the_first_release_finds_its_fields_in_their_places(tmp_path):
    meters = ",".join(f"flicker=stats_file={tmp_path}/s.{form}" for form in ("log", "csv", "json"))
    log = log_of(tmp_path, meters, yuv(rings(3)))
    for form in ("log", "csv", "json"):
        old, new = read_stats(RELEASED / f"stats.{form}"), read_stats(tmp_path / f"s.{form}")
        assert [list(frame) for frame in old] == [list(frame)[:7] for frame in new]
        for key in ("version", "n", "time", "status"):
            assert [frame[key] for frame in old] == [frame[key] for frame in new]
    assert re.findall(r"(\w+):", re.search(r"Flicker (.*)", log)[1])[:7] == [
        "mean", "p95", "worst", "worst_time", "detail", "coverage", "judged"]


def test_the_report_reads_stats_of_the_first_release(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    stats = importlib.import_module("unjag.stats")
    frames = stats.read_frames(RELEASED / "stats.csv")
    written = read_stats(RELEASED / "stats.json")
    assert stats.summarise(frames).mean == pytest.approx(mean(written))
    assert len(frames) == 3 and stats.lights(frames) == []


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
