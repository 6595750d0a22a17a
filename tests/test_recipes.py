# SPDX-License-Identifier: LGPL-2.1-or-later

"""The commands of docs/recipes.md, taken from the page and run on sources like those it names."""

import os
import re
import subprocess

import numpy as np
import pytest

from clips import Clip, centres, luma_of, paint, shards
from enlarged import enlarge, game
from helpers import BUILD, ROOT, TIMEOUT, apply, ffmpeg, probe, raw_input, require, series

RECIPES = {
    section.split("\n")[0]: "".join(re.findall(r"```sh\n(.*?)```", section, re.S))
    for section in (ROOT / "docs" / "recipes.md").read_text().split("\n## ")[1:]
}
TONE = ["-f", "lavfi", "-i", "sine=d=0.5"]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{BUILD / 'bin'}{os.pathsep}{os.environ['PATH']}")


def follow(title, status=0):
    done = subprocess.run(
        ["sh", "-ec", RECIPES[title]], input="", capture_output=True, text=True, timeout=TIMEOUT
    )
    assert done.returncode == status, done.stderr


def save(clip, path, *args, beside=()):
    ffmpeg(*raw_input(clip, "raw"), *beside, *(args or ["-c:v", "ffv1"]), path)


def load(path, pix_fmt, graph="null"):
    stream = probe(path, "-select_streams", "v", "-show_streams")["streams"][0]
    args = ["-vf", graph, "-fps_mode", "passthrough", "-f", "rawvideo", "-pix_fmt", pix_fmt, "-"]
    raw = ffmpeg("-i", path, *args).stdout
    return Clip.from_bytes(raw, pix_fmt, stream["width"], stream["height"])


def bands(width, height, samples=1, shift=0):
    """Slanted bands, as the mean in linear light of samples x samples a pixel."""
    x, y = centres(width, height, samples)
    light = np.where((y + shift - 0.17 * x) // 11.3 % 2, 0.8, 0.05)
    return light.reshape(height, samples, width, samples).mean(axis=(1, 3)) ** (1 / 2.2)


def distance(clip, truth):
    return np.sqrt(np.mean((luma_of(clip) - luma_of(truth)) ** 2))


def test_every_recipe_is_run():
    followed = re.findall(r'follow\("(.+?)"', (ROOT / "tests" / "test_recipes.py").read_text())
    assert set(RECIPES) <= set(followed) and all(RECIPES.values())


def test_a_recording_keeps_its_uneven_timing_and_both_sound_tracks():
    require("encoders", "libx264")
    clip, truth = (paint([bands(128, 72, samples)] * 20, "yuv420p") for samples in (1, 4))
    save(
        clip, "recording.mp4", "-map", 0, "-map", 1, "-map", 1, "-crf", 10, "-fps_mode", "vfr",
        "-vf", "settb=1/90000,setpts=1500*N+37*N*N", "-enc_time_base:v", "1/90000", beside=TONE,
    )
    follow("An OBS or ShadowPlay recording")

    def contents(path):
        video = probe(path, "-select_streams", "v", "-show_entries", "frame=pts_time")["frames"]
        sound = ffmpeg("-i", path, "-map", "0:a", "-c", "copy", "-f", "streamhash", "-").stdout
        return [frame["pts_time"] for frame in video], sound.split()

    times, tracks = contents("smooth.mp4")
    assert (times, tracks) == contents("recording.mp4") and len(tracks) == 2
    assert float(times[19]) == pytest.approx((1500 * 19 + 37 * 19**2) / 90000, abs=1e-5)
    assert distance(load("smooth.mp4", "yuv420p"), truth) < 0.7 * distance(clip, truth)


def test_hdr10_keeps_its_depth_tags_and_metadata():
    require("encoders", "libx264")
    if series() < (7, 1):
        pytest.skip("FFmpeg passes HDR metadata to libx264 from 7.1")
    tags = "setparams=range=tv:colorspace=bt2020nc:color_primaries=bt2020:color_trc=smpte2084"
    display = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)"
    clip = paint([0.75 * bands(128, 72)] * 3, "yuv420p10le")
    params = f"mastering-display={display}:cll=1000,400"
    save(clip, "hdr.mkv", "-vf", tags, "-c:v", "libx264", "-crf", 1, "-x264-params", params)
    follow("HDR10")

    frame = probe("smooth.mkv", "-show_frames")["frames"][0]
    metadata = {key: value for data in frame["side_data_list"] for key, value in data.items()}
    assert (frame["pix_fmt"], frame["color_transfer"]) == ("yuv420p10le", "smpte2084")
    assert (frame["color_space"], frame["color_primaries"]) == ("bt2020nc", "bt2020")
    assert (metadata["max_content"], metadata["max_average"]) == (1000, 400)
    assert (metadata["max_luminance"], metadata["red_x"]) == ("10000000/10000", "34000/50000")
    result = load("smooth.mkv", "yuv420p10le")
    assert distance(result, apply("dlaa=light=pq", clip)) < distance(result, apply("dlaa", clip))


def test_an_emulator_dump_is_filtered_in_rgb_and_keeps_its_colours():
    require("encoders", "libx264", "zmbv")
    clip = paint([bands(128, 72)[..., None] * (0.2, 1, 0.3)] * 3, "gbrp")
    save(clip, "dump.avi", "-c:v", "zmbv", "-pix_fmt", "bgr0", "-c:a", "pcm_s16le", beside=TONE)
    follow("An emulator dump")
    video, sound = probe("smooth.mp4", "-show_streams")["streams"]
    assert (video["color_space"], sound["codec_name"]) == ("bt709", "aac")
    result = load("smooth.mp4", "yuv420p")
    assert distance(result, apply("dlaa", clip)) < 0.5 * distance(result, clip)


def test_an_enlarged_capture_gains_more_at_the_size_it_was_drawn():
    clip, truth = (
        enlarge(game(frames=3, size=(426, 240), options=f"city:aa={aa}"), 852, 480)
        for aa in ("none", "ssaa:samples=16")
    )
    save(clip, "enlarged.mkv")
    follow("An enlarged capture")
    for path, plain in ("smooth.mkv", "taa"), ("given.mkv", "dlaa"):
        as_it_is = distance(apply(plain, clip), truth)
        assert distance(load(path, "yuv420p"), truth) < 0.95 * as_it_is


def test_unknown_footage_is_filtered_but_for_its_hud():
    require("encoders", "png")
    clip = game(frames=24, size=(384, 216), options="city:speed=4")
    save(clip, "unknown.mkv")
    follow("Footage that you know nothing about")
    hud = load("hud.png", "gray").planes[0][0] == 255
    changed = (load("smooth.mkv", "yuv420p").planes[0] != clip.planes[0]).any(axis=0)
    assert 0.005 < hud.mean() < 0.2 and changed.any() and not changed[hud].any()


@pytest.mark.parametrize("planar, packed", [("gbrap", "rgba"), ("gbrp16le", "rgb48be")])
def test_a_png_sequence_keeps_its_depth_and_transparency(planar, packed):
    require("encoders", "png")
    clip = paint(shards(64, 36, 3), planar)
    os.mkdir("frames")
    save(clip, "frames/%04d.png", "-pix_fmt", packed)
    follow("A PNG sequence")
    assert sorted(os.listdir("smooth")) == sorted(os.listdir("frames"))
    assert load("smooth/%04d.png", planar) == apply("dlaa", clip) != clip


def test_a_hud_is_spared_by_rectangles_and_by_a_mask():
    require("encoders", "png")
    clip, hud = paint([bands(1280, 720)] * 2, "yuv420p"), np.zeros((1, 720, 1280), bool)
    hud[:, 20:100, 20:320] = hud[:, 500:700, 1060:1260] = True
    save(clip, "capture.mkv")
    save(paint(hud, "gbrp"), "hud.png", "-pix_fmt", "rgb24")
    follow("Sparing a HUD")
    wanted = np.where(hud, clip.planes[0], apply("dlaa", clip).planes[0])
    for name in ("boxes.mkv", "masked.mkv"):
        assert np.array_equal(load(name, "yuv420p").planes[0], wanted), name


@pytest.mark.parametrize("pix_fmt, planes", [("grayf32le", 1), ("gbrpf32le", 3)])
def test_what_is_out_of_focus_is_skipped(pix_fmt, planes, monkeypatch):
    require("encoders", "png", "exr")
    clip, depth = paint([bands(128, 72)] * 2, "gbrp"), np.stack([centres(128, 72)[0] / 2] * 2)
    save(clip, "color%04d.png", "-pix_fmt", "rgb24")
    save(Clip(pix_fmt, [depth] * planes), "depth%04d.exr", "-c:v", "exr")
    if planes > 1:
        title = "Skipping what is out of focus"
        monkeypatch.setitem(RECIPES, title, RECIPES[title].replace("geq", "extractplanes=r,geq"))
    follow("Skipping what is out of focus")
    filtered, in_focus = apply("mlaa=hybrid", clip).planes[0], (5 <= depth) & (depth <= 40)
    assert all((filtered != clip.planes[0])[part].any() for part in (in_focus, ~in_focus))
    wanted = np.where(in_focus, filtered, clip.planes[0])
    assert np.array_equal(load("focus.mkv", "gbrp").planes[0], wanted)


@pytest.mark.parametrize("samples, status", [(8, 0), (1, 1)])
def test_the_flicker_gate_fails_a_build_that_has_lost_its_anti_aliasing(samples, status):
    require("encoders", "libx264")
    frames = [bands(192, 108, samples, shift=0.37 * n) for n in range(12)]
    save(paint(frames, "yuv420p"), "nightly.mkv")
    follow("A flicker gate in CI", status)
    assert os.path.getsize("report.html") > 1000
