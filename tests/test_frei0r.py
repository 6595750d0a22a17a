# SPDX-License-Identifier: LGPL-2.1-or-later

"""The frei0r plug-ins in the system's own ffmpeg and melt, against our filters."""

import os
import shutil
import subprocess

import numpy as np
import pytest

from filters import FILTERS
from helpers import BUILD, ROOT, TIMEOUT, ffmpeg

WIDTH, HEIGHT, FRAMES = 96, 64, 8
RAW = ["-f", "rawvideo", "-pix_fmt", "rgba"]
INPUT = [*RAW, "-s", f"{WIDTH}x{HEIGHT}", "-r", "30", "-i", "-"]
PLUGINS = sorted({path.stem for path in ROOT.glob("src/frei0r/*.c")} - {"plugin"})
CAUSAL = "taa=preset=live"

each_plugin = pytest.mark.parametrize("name", PLUGINS)


def host(program, *args, data=b""):
    if not shutil.which(program):
        pytest.skip(f"needs the system's {program}")
    env = {**os.environ, "FREI0R_PATH": f"{BUILD}/lib/frei0r-1/"}
    done = subprocess.run([program, *map(str, args)], input=data, env=env, capture_output=True,
                          timeout=TIMEOUT)
    assert done.returncode == 0, done.stderr
    return done


def stock(frames, graph):
    output = ["-fps_mode", "passthrough", *RAW, "-"]
    return host("ffmpeg", "-v", "error", *INPUT, "-vf", graph, *output, data=frames.tobytes())


def as_frames(data):
    return np.frombuffer(data, np.uint8).reshape(-1, HEIGHT, WIDTH, 4)


def ours(frames, graph, pix_fmt="gbrp"):
    graph = f"format={pix_fmt},{CAUSAL if graph == 'taa' else graph}"
    return as_frames(ffmpeg(*INPUT, "-vf", graph, *RAW, "-", data=frames.tobytes()).stdout)


@pytest.fixture(scope="module")
def scene():
    source = f"aascene=scene=city:size={WIDTH}x{HEIGHT}"
    return as_frames(ffmpeg("-f", "lavfi", "-i", source, "-frames:v", FRAMES, *RAW, "-").stdout)


@each_plugin
def test_stock_ffmpeg_gives_the_filters_result(scene, name):
    result = as_frames(stock(scene, f"frei0r=unjag_{name}").stdout)
    assert np.array_equal(result, ours(scene, name))
    assert not np.array_equal(result, scene)


@each_plugin
def test_transparency_is_filtered_as_the_filter_does(scene, name):
    cut_out = scene.copy()
    cut_out[..., 3] = np.where(scene[..., 1] > np.median(scene[..., 1]), 0, 255)
    result = as_frames(stock(cut_out, f"frei0r=unjag_{name}").stdout)
    assert np.array_equal(result, ours(cut_out, name, "gbrap"))


@each_plugin
def test_melt_gives_the_filters_result(scene, tmp_path, name):
    ffmpeg(*INPUT, "-c:v", "png", tmp_path / "in.mov", data=scene.tobytes())
    host("melt", "-quiet", tmp_path / "in.mov", "-attach", f"frei0r.unjag_{name}", "-consumer",
         f"avformat:{tmp_path}/out", "f=rawvideo", "vcodec=rawvideo", "pix_fmt=rgba",
         "mlt_image_format=rgba", "an=1", "real_time=0")
    assert np.array_equal(as_frames((tmp_path / "out").read_bytes()), ours(scene, name))


@pytest.mark.parametrize("name", sorted(set(PLUGINS) - {"taa"}))
def test_presets_have_the_filters_names(scene, name):
    [row] = [row for row in FILTERS if row.graph == name]
    for preset in row.presets:
        result = as_frames(stock(scene[:1], f"frei0r=unjag_{name}:0.5|0.25|{preset}").stdout)
        options = f"preset={preset}:strength=0.5:threshold=0.25"
        assert np.array_equal(result, ours(scene[:1], f"{name}={options}")), preset


def test_unknown_preset_is_named_and_the_default_used(scene):
    done = stock(scene, "frei0r=unjag_dlaa:1|0|nosuch")
    assert done.stderr.count(b"unknown preset: nosuch") == 1
    assert np.array_equal(as_frames(done.stdout), ours(scene, "dlaa"))


@pytest.mark.parametrize("skipped, is_seek", [(30, True), (-30, True), (1, False)])
def test_seek_resets_taa_and_a_dropped_frame_does_not(scene, skipped, is_seek):
    clock = f"setpts=N+60+gte(N\\,4)*{skipped}"
    result = as_frames(stock(scene, f"{clock},frei0r=unjag_taa,setpts=N").stdout)
    afresh, unbroken = ours(scene[4:], "taa"), ours(scene, "taa")[4:]
    assert not np.array_equal(afresh, unbroken)
    assert np.array_equal(result[4:], afresh if is_seek else unbroken)
