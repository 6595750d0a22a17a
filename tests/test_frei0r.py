# SPDX-License-Identifier: LGPL-2.1-or-later

"""The frei0r plug-ins in the system's own ffmpeg and melt, against our filters."""

import json
import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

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


def host(program, *args, data=b"", **env):
    if not shutil.which(program):
        pytest.skip(f"needs the system's {program}")
    env = {**os.environ, "FREI0R_PATH": f"{BUILD}/lib/frei0r-1/", **env}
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


def draw_city(count, aa="none"):
    source = f"aascene=scene=city:size={WIDTH}x{HEIGHT}:aa={aa}"
    return as_frames(ffmpeg("-f", "lavfi", "-i", source, "-frames:v", count, *RAW, "-").stdout)


@pytest.fixture(scope="module")
def scene():
    return draw_city(FRAMES)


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


@pytest.fixture
def melt(tmp_path):
    def run(frames, name, *properties, render_threads=0, **env):
        ffmpeg(*INPUT, "-c:v", "png", tmp_path / "in.mov", data=frames.tobytes())
        host("melt", "-quiet", tmp_path / "in.mov", "-attach", f"frei0r.unjag_{name}", *properties,
             "-consumer", f"avformat:{tmp_path}/out", "f=rawvideo", "vcodec=rawvideo",
             "pix_fmt=rgba", "mlt_image_format=rgba", "an=1", f"real_time={-render_threads}", **env)
        return as_frames((tmp_path / "out").read_bytes())

    return run


@each_plugin
def test_melt_gives_the_filters_result(scene, melt, name):
    assert np.array_equal(melt(scene, name), ours(scene, name))


def test_keyframed_strength_keeps_taas_history(scene, melt):
    strengths = [0, 0.25, 0.5, 0.75, 1, 1, 1, 1]
    constant = {s: ours(scene, f"{CAUSAL}:strength={s}") for s in set(strengths)}
    expected = [constant[s][n] for n, s in enumerate(strengths)]
    assert np.array_equal(melt(scene, "taa", "0=0=0;4=1"), expected)


@pytest.mark.parametrize("name", ["mlaa", "taa"])
def test_strips_on_melts_threads_are_each_filtered_alone(scene, melt, name):
    graph, count = CAUSAL if name == "taa" else name, 4 * FRAMES
    each = "".join(f"[i{n}]select=eq(n\\,{n}),{graph}[o{n}];" for n in range(count))
    pads = [f"[{side}{n}]" for side in "io" for n in range(count)]
    graph = f"format=gbrp,split={count}{''.join(pads[:count])};{each}{''.join(pads[count:])}"
    strips = [*RAW, "-s", f"{WIDTH}x{HEIGHT // 4}", "-i", "-"]
    alone = ffmpeg(*strips, "-vf", f"{graph}concat={count},setpts=N", "-fps_mode", "passthrough",
                   *RAW, "-", data=scene.tobytes()).stdout
    for render_threads in (0, 3):
        result = melt(np.tile(scene, (6, 1, 1, 1)), name, "threads=4",
                      render_threads=render_threads, MLT_SLICES_COUNT="4")
        assert np.array_equal(result, as_frames(6 * alone))


def test_taa_on_melts_render_threads_is_still_nearer_the_truth_than_mlaa(melt):
    frames, truth = draw_city(24), draw_city(24, "truth")

    def error(result):
        return np.mean((result.astype(float) - truth) ** 2)

    assert error(melt(frames, "taa", render_threads=3)) < error(ours(frames, "mlaa"))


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


def test_frame_drawn_again_at_the_same_time_keeps_taas_result(scene):
    order = [0, 1, 2, 3, 3, 3, 4, 5]
    clock = "setpts=N-clip(N-3\\,0\\,2)"
    result = as_frames(stock(scene[order], f"{clock},frei0r=unjag_taa,setpts=N").stdout)
    assert np.array_equal(result, ours(scene, "taa")[order])


def test_alpha_is_filtered_for_120_frames_after_transparency(scene):
    frames = scene[np.arange(130) % FRAMES]
    frames[0, :8, :8, 3] = 0
    result = as_frames(stock(frames, "frei0r=unjag_taa").stdout)
    assert np.array_equal(result[:121], ours(frames[:121], "taa", "gbrap"))
    assert np.array_equal(result[121:], ours(frames[121:], "taa"))


def presets_of(name):
    [row] = [row for row in FILTERS if row.graph == name]
    return {"live"} if name == "taa" else {"default", *row.presets}


@each_plugin
def test_kdenlive_lists_every_preset_with_the_default_first(name):
    menu = ElementTree.parse(ROOT / "src/frei0r/kdenlive/unjag.xml")
    [effect] = menu.findall(f"effect[@tag='frei0r.unjag_{name}']")
    [presets] = effect.findall("parameter[@type='list']")
    values = presets.get("paramlist").split(";")
    assert set(values) == presets_of(name)
    assert presets.findtext("paramlistdisplay").split(",") == values

    defaults = {p.get("name"): p.get("default") for p in effect.findall("parameter")}
    assert defaults == {"0": "1", "1": "0", "2": values[0]} and presets.get("name") == "2"
    assert values[0] in ("default", "live")


@each_plugin
def test_shotcut_lists_every_preset_with_the_default_first(name):
    entry = (ROOT / f"src/frei0r/shotcut/meta_{name}.qml").read_text()
    presets = json.loads(re.search(r"presetNames: (.*)", entry)[1])
    assert f'mlt_service: "frei0r.unjag_{name}"' in entry
    assert set(presets) == presets_of(name) and presets[0] in ("default", "live")
