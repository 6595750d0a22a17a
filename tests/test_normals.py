# SPDX-License-Identifier: LGPL-2.1-or-later

"""Normals as a side input. Expected values come from the geometry of planes."""

import numpy as np
import pytest

from clips import Clip, centres, paint
from helpers import apply, refusal
from scenes import HEIGHT, WIDTH, psnr, render, result, source

SIZE = (48, 24)
FOCAL = SIZE[1] / 2 / np.tan(np.radians(51 / 2))


def as_buffer(vectors, pix_fmt="gbrpf32le"):
    """x, y and z go in red, green and blue."""
    x, y, z = np.moveaxis(np.asarray(vectors, float), -1, 0)
    planes = [y, z, x]
    if "f32" not in pix_fmt:
        zero = 128 if pix_fmt == "gbrp" else 32768
        planes = [np.rint(zero + (zero - 1) * plane) for plane in planes]
    return Clip(pix_fmt, [plane[None] for plane in planes])


def city_normals(size):
    y, z, x = result(source("city", "normal", size), size, pix_fmt="gbrpf32le").planes
    return np.stack([x[0], y[0], z[0]], axis=-1)


def sight(size, scale=1, focal=FOCAL):
    """The point at a depth of 1 that each sample looks at."""
    x, y = centres(*size, scale)
    return np.stack([x - size[0] / 2, size[1] / 2 - y, 0 * x - focal], axis=-1) / focal


def roof(degrees, scale=1):
    """Two planes that meet at this angle, 5 m away, in a slanted crease: which of them each sample
    sees, its depth, and its normal."""
    across, lean = np.array([0.15, 1, 0]) / np.hypot(0.15, 1), np.radians(degrees / 2)
    normals = np.array([side * np.sin(lean) * across + (0, 0, np.cos(lean)) for side in (-1, 1)])
    side = 1 * (sight(SIZE, scale) @ across > 0)
    depth = -5 * np.cos(lean) / (sight(SIZE, scale) * normals[side]).sum(axis=-1)
    return side, Clip("grayf32le", [depth[None]]), as_buffer(normals[side])


def filtered(graph, values, *sides):
    pads = "".join(f"[{number}]" for number in range(1 + len(sides)))
    clip = paint([values], "gray16le")
    return apply(f"{pads}{graph}:light=linear", clip, *sides).planes[0][0] / 65535


def test_aascenes_normals_are_perpendicular_to_the_surfaces_of_its_depth_and_face_the_camera():
    size = (WIDTH, HEIGHT)
    normals, ids = city_normals(size), render("city", "id").planes[0][0]
    points = sight(size, focal=1.05 * HEIGHT) * render("city", "depth").planes[0][0][..., None]
    assert not normals[ids == 0].any() and ((normals * points).sum(axis=-1)[ids != 0] < 0).all()
    assert np.linalg.norm(normals[ids != 0], axis=-1) == pytest.approx(1, abs=1e-5)
    for axis in (0, 1):
        step = np.roll(points, 1, axis) - points
        same = (np.roll(ids, 1, axis) == ids) & (ids != 0)
        cosine = (step * normals).sum(axis=-1)[same] / np.linalg.norm(step[same], axis=-1)
        assert same.mean() > 0.3 and abs(cosine).max() < 0.01


@pytest.mark.parametrize("name", ["mlaa", "smaa"])
def test_normals_find_a_crease_that_depth_misses(name):
    side, depth, normals = roof(30)
    graph = f"{name}=geometry=edges"
    wanted = filtered(f"{graph}:id=1", side, Clip("gray16le", [side[None]]))
    assert np.array_equal(filtered(f"{graph}:depth=1", side, depth), side)
    assert np.array_equal(filtered(f"{graph}:normal=1", side, normals), wanted)
    assert np.array_equal(filtered(f"{graph}:depth=1:normal=1", side, depth, normals), wanted)
    truth = roof(30, 8)[0].reshape(SIZE[1], 8, SIZE[0], 8).mean(axis=(1, 3))
    assert np.linalg.norm(wanted - truth) < 0.6 * np.linalg.norm(side - truth)


def test_normals_depth_and_ids_each_add_their_own_edges():
    x, y = centres(*SIZE)
    steps = [1 * (y > top + x / 13) for top in (3, 10, 17)]
    sides = [Clip("grayf32le", [5.0 + steps[0][None]]), Clip("gray16le", [steps[1][None]])]
    sides += [as_buffer(np.array([(0, 0, 1), (0.6, 0, 0.8)])[steps[2]])]
    picture, everything = sum(steps) / 3, Clip("gray16le", [sum(steps)[None]])
    together = filtered("mlaa=geometry=edges:depth=1:id=1:normal=1", picture, *sides)
    assert np.array_equal(together, filtered("mlaa=geometry=edges:id=1", picture, everything))


@pytest.mark.parametrize("option, degrees", [("", 20), (":normal_threshold=70", 70)])
def test_the_threshold_is_the_angle_between_normals(option, degrees):
    for angle in (degrees - 1, degrees + 1):
        side, _, normals = roof(angle)
        after = filtered(f"mlaa=geometry=edges:normal=1{option}", side, normals)
        assert np.array_equal(after, side) == (angle < degrees)


@pytest.mark.parametrize("scale", [2, 3, 4])
def test_sraa_gives_a_crease_the_coverage_that_its_normals_show(scale):
    fine, depth, normals = roof(30, scale)
    wanted = fine.reshape(SIZE[1], scale, SIZE[0], scale).mean(axis=(1, 3))
    after = filtered("sraa=normal=1", roof(30)[0], depth, normals)
    assert after == pytest.approx(wanted, abs=0.02)


def floor(height, scale):
    """Depth and normals of a floor so far below a camera that looks down by 30 degrees."""
    normal = np.array([0, np.cos(np.pi / 6), 0.5])
    depth = -height / (sight(SIZE, scale) @ normal)
    return Clip("grayf32le", [depth[None]]), as_buffer(np.ones_like(depth)[..., None] * normal)


def test_sraa_parts_parallel_planes_by_their_distance():
    """A kerb of 5% of the camera's height, less than the floor's own change from row to row."""
    def low(x, y):
        return y > 15.1 + x / 9

    fine = low(*centres(*SIZE, 3))
    after = filtered("sraa=normal=1", 1.0 * low(*centres(*SIZE)), *floor(1 + 0.05 * fine, 3))
    assert after == pytest.approx(fine.reshape(SIZE[1], 3, -1, 3).mean(axis=(1, 3)), abs=0.02)


def test_sraa_leaves_the_texture_of_one_plane_alone_however_steep():
    texture = np.random.default_rng(0).random(SIZE[::-1])
    after = filtered("sraa=normal=1:depth_threshold=0.02", texture, *floor(1, 3))
    assert after == pytest.approx(texture, abs=1e-4)


def octahedral(vectors):
    """Projected onto the octahedron, whose back is folded outward."""
    flat = vectors / abs(vectors).sum(axis=-1, keepdims=True)
    folded = (1 - abs(flat[..., 1::-1])) * np.where(flat[..., :2] < 0, -1, 1)
    return np.dstack([np.where(flat[..., 2:] < 0, folded, flat[..., :2]), 0 * flat[..., 0]])


@pytest.mark.parametrize("options, pix_fmt, encode", [
    ("normal_layout=xyz", "gbrp", np.array),
    ("normal_layout=xyz", "gbrp16le", np.array),
    ("normal_z=away", "gbrpf32le", lambda n: n * (1, 1, -1)),
    ("normal_layout=xy", "gbrp16le", lambda n: n * (1, 1, 0)),
    ("normal_layout=xy:normal_z=away", "gbrpf32le", lambda n: n * (1, 1, 0)),
    ("normal_layout=octahedral", "gbrp16le", octahedral),
    ("normal_layout=octahedral:normal_z=away", "gbrpf32le", lambda n: octahedral(n * (1, 1, -1))),
])
def test_normals_give_the_same_picture_however_they_are_written(options, pix_fmt, encode):
    size = (3 * WIDTH, 3 * HEIGHT)
    depth = result(source("city", "depth", size), size, pix_fmt="grayf32le")
    normals = city_normals(size)
    normals[~normals.any(axis=-1)] = (0, 0, 1)  # two components cannot hold the sky's zero
    wanted, other = (
        apply(f"[0][1][2]sraa=normal=1:{option}", render("city"), depth, side)
        for option, side in [("fov=51", as_buffer(normals)),
                             (options, as_buffer(encode(normals), pix_fmt))]
    )
    assert other == wanted or psnr(other, wanted) > psnr(render("city"), wanted) + 15


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e38, 0])
def test_normals_that_are_not_finite_or_zero_are_no_edges(value):
    side = Clip("gbrpf32le", [np.full((1, HEIGHT, WIDTH), value)] * 3)
    assert apply("[0][1]mlaa=geometry=edges:normal=1", render("city"), side) == render("city")


@pytest.mark.parametrize("graph, sides, words", [
    ("mlaa=normal=1", ["s=64x36:output=depth"], "The normal input is grayf32le, but must be RGB"),
    ("mlaa=normal=1", ["s=32x36:output=normal"], "The normal input is 32x36, but must have"),
    ("smaa=normal=1", ["s=64x36:output=velocity"], "normal buffer does not hold unit vectors"),
    ("smaa=normal=1", ["s=64x36:output=color"], "normal buffer does not hold unit vectors"),
    ("sraa=normal=1", ["s=128x72:output=depth", "s=192x108:output=normal"],
     "The normal buffer is 192x108, but must be 128x72"),
    ("sraa=normal=1:id=1", ["s=128x72:output=id", "s=128x72:output=normal"], "not with id=1"),
])
def test_a_buffer_that_is_not_the_normals_is_refused_by_name(graph, sides, words):
    chains = "".join(f"aascene={side}[in{n}];" for n, side in enumerate(["s=64x36:d=0.02", *sides]))
    pads = "".join(f"[in{n}]" for n in range(1 + len(sides)))
    assert words in refusal("-filter_complex", chains + pads + graph, "-f", "null", "-")
