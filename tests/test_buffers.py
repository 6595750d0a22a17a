# SPDX-License-Identifier: LGPL-2.1-or-later

"""Side buffers as engines and renderers write them."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from clips import Clip, centres
from helpers import BUILD, ROOT, TIMEOUT, apply, ffmpeg, raw_input, refusal, require
from scenes import HEIGHT, WIDTH, psnr, render, result, source

TWICE = (2 * WIDTH, 2 * HEIGHT)


def depth():
    return result(source("city", "depth", TWICE), TWICE, pix_fmt="grayf32le").planes[0]


def with_depth(values, options="strength=1", pix_fmt="grayf32le"):
    return apply(f"[0][1]sraa={options}", render("city"), Clip(pix_fmt, [values]))


@pytest.mark.parametrize("options, pix_fmt, encode", [
    ("depth_scale=linear", "grayf32le", lambda z: -1024 * z),
    ("depth_scale=device", "grayf32le", lambda z: 1 - 0.25 / z),
    ("depth_scale=reversed", "grayf32le", lambda z: 0.25 / z),
    ("depth_scale=linear", "gray16le", lambda z: np.minimum(np.rint(40 * z), 65535)),
])
def test_depth_finds_the_same_edges_however_it_is_written(options, pix_fmt, encode):
    wanted = with_depth(depth())
    effect = psnr(render("city"), wanted)
    other = with_depth(encode(depth()), options, pix_fmt)
    assert effect < 35 and (other == wanted or psnr(other, wanted) > effect + 6)


@pytest.mark.parametrize("name, output, pix_fmt, slack", [
    ("deaa", "distance", "rgba", 0), ("deaa", "distance", "abgr", 0),
    ("gbaa", "offset", "bgr0", 0), ("gbaa", "offset", "rgb24", 0),
    ("deaa", "distance", "rgba64be", 0.2), ("sraa=id=1", "id", "gray16be", 0),
])
def test_packed_and_big_endian_buffers_are_read_in_place(name, output, pix_fmt, slack):
    side = source("city", output, TWICE if output == "id" else (WIDTH, HEIGHT))
    native, other = (
        result(f"{source('city')}[a];{side},{convert}[b];[a][b]{name}")
        for convert in ("null", f"scale,format={pix_fmt}")
    )
    assert native != render("city")
    assert abs(np.array(native.planes) - other.planes).mean() <= slack


def test_half_float_exr_depth_is_not_clamped(tmp_path):
    require("encoders", "exr")
    path = tmp_path / "depth.exr"
    clip = Clip("grayf32le", [np.minimum(depth(), 60000)])
    ffmpeg(*raw_input(clip, tmp_path / "raw"), "-format", "half", path)
    graph = f"{source('city')}[a];[a][0]sraa"
    raw = ffmpeg("-i", path, "-filter_complex", graph, "-frames:v", 1, "-f", "rawvideo", "-").stdout
    halves = clip.planes[0].astype(np.float16).astype(float)
    after, wanted = Clip.from_bytes(raw, "gbrp", WIDTH, HEIGHT), with_depth(halves)
    assert after == wanted or psnr(after, wanted) > psnr(render("city"), wanted) + 6


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1e38])
@pytest.mark.parametrize("name, pix_fmt, planes, scale", [
    ("deaa", "gbrapf32le", 4, 1), ("gbaa", "gbrpf32le", 3, 1), ("sraa", "grayf32le", 1, 2),
])
def test_values_that_are_not_finite_are_no_edges(name, pix_fmt, planes, scale, value):
    side = Clip(pix_fmt, [np.full((1, scale * HEIGHT, scale * WIDTH), value)] * planes)
    assert apply(f"[0][1]{name}", render("city"), side) == render("city")


def test_a_sky_of_nan_is_as_far_as_one_of_infinity():
    sky = depth() > 1e5
    assert sky.any()
    assert with_depth(np.where(sky, np.nan, depth())) == with_depth(np.where(sky, np.inf, depth()))


@pytest.mark.parametrize("name, side, words", [
    ("deaa", "s=64x36:output=offset", "The distance input is gbrp, but must be RGBA"),
    ("gbaa", "s=64x36:output=depth", "The offset input is grayf32le, but must be RGB"),
    ("gbaa", "s=32x36:output=offset", "The offset input is 32x36, but must have the picture's"),
    ("sraa", "s=64x36:output=depth", "The depth input is 64x36, but must be exactly 2 to 4"),
    ("sraa=id=1", "s=128x108:output=id", "The id input is 128x108, but must be exactly 2 to 4"),
    ("sraa", "s=128x72,scale,format=yuv420p", "The depth input is yuv420p, but must be gray"),
    ("taa=velocity=1", "s=64x36:output=id", "The velocity input is gray16le, but must be RGB"),
])
def test_a_buffer_of_the_wrong_size_or_kind_is_refused_by_name(name, side, words):
    graph = f"aascene=s=64x36:d=0.02[a];aascene={side}[b];[a][b]{name}"
    assert words in refusal("-filter_complex", graph, "-f", "null", "-")


def test_another_of_aascenes_outputs_gets_one_warning():
    graph = "aascene=s=64x36:d=0.05[a];aascene=s=64x36:output=distance[b];[a][b]gbaa"
    log = ffmpeg("-filter_complex", graph, "-f", "null", "-", level="warning").stderr
    assert log.count("The offset input comes from aascene=output=distance") == 1


CUBE = """
import bpy
scene, cube = bpy.context.scene, bpy.data.objects["Cube"]
scene.render.resolution_x, scene.render.resolution_y, scene.frame_end = 96, 54, 5
scene.render.dither_intensity, scene.view_settings.view_transform = 0, "Standard"
scene.cycles.samples, scene.cycles.use_denoising = 1, False
tree = cube.active_material.node_tree
glow = tree.nodes.new("ShaderNodeEmission")
tree.links.new(glow.outputs[0], tree.nodes["Material Output"].inputs[0])
cube.keyframe_insert("location", frame=0)
cube.location = (1, 1, 1)
cube.keyframe_insert("location", frame=6)
bpy.ops.wm.save_as_mainfile(filepath=FOLDER + "/scene.blend")
scene.render.engine, scene.render.filepath = "CYCLES", FOLDER + "/truth"
scene.cycles.samples, scene.cycles.use_adaptive_sampling = 64, False
scene.cycles.pixel_filter_type = "BOX"
bpy.ops.render.render(animation=True)
"""


@pytest.mark.skipif(not shutil.which("blender"), reason="needs Blender")
def test_the_blender_recipe_smooths_a_real_exr_sequence(tmp_path):
    require("encoders", "libx264")
    page = (ROOT / "docs" / "buffers.md").read_text().split("## From Blender")[1]
    recipe = "".join(re.findall(r"```sh\n(.*?)```", page, re.S))
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    path = f"{BUILD / 'bin'}{os.pathsep}{os.environ['PATH']}"
    for command in (
        ["blender", "-b", "--factory-startup", "--python-expr", f"FOLDER = '{tmp_path}'{CUBE}"],
        ["sh", "-ec", recipe.replace("-crf 16", "-qp 0")],
    ):
        subprocess.run(command, cwd=tmp_path, env={**os.environ, "PATH": path}, input=b"",
                       check=True, timeout=TIMEOUT)

    def load(name, pix_fmt="gbrp"):
        raw = ffmpeg("-i", tmp_path / name, "-f", "rawvideo", "-pix_fmt", pix_fmt, "-").stdout
        return Clip.from_bytes(raw, pix_fmt, 96, 54)

    truth = load("truth%04d.png")
    aliased = psnr(load("passes/color%04d.png"), truth)
    for name in ("smaa", "sraa", "taa"):
        assert psnr(load(f"{name}.mp4"), truth) > aliased + 3, name

    # The normals are in the camera's space: perpendicular to the surfaces that depth shows.
    x, y = centres(96, 54)
    focal = 96 * 50 / 36  # of a 50 mm lens on 36 mm
    up, toward, right = (p[2] for p in load("passes/normal%04d.exr", "gbrpf32le").planes)
    normals = np.stack([right, up, toward], axis=-1)
    points = np.stack([(x - 48) / focal, (27 - y) / focal, -np.ones_like(x)], axis=-1)
    points *= load("passes/depth%04d.exr", "gbrpf32le").planes[0][2][..., None]
    for axis in (0, 1):
        step = np.roll(points, 1, axis) - points
        same = (np.roll(normals, 1, axis) * normals).sum(axis=-1) > 0.999
        cosine = (step * normals).sum(axis=-1)[same] / np.linalg.norm(step[same], axis=-1)
        assert same.sum() > 200 and np.median(abs(cosine)) < 0.02 and toward[same].min() > 0

    # As the recipe has it, vectors point back to the previous frame with y upward.
    cube = load("passes/id%04d.exr", "gbrpf32le").planes[0] > 0
    dy, _, dx = (p[2][cube[2]].mean() for p in load("passes/velocity%04d.exr", "gbrpf32le").planes)
    down, right = np.argwhere(cube[2]).mean(axis=0) - np.argwhere(cube[1]).mean(axis=0)
    assert right > 2 and down < -1 and (dx, dy) == pytest.approx((-right, down), abs=0.6)
