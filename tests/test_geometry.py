# SPDX-License-Identifier: LGPL-2.1-or-later

"""The methods that use geometry: exact cases, and their rank against aascene's truth."""

import numpy as np
import pytest

from clips import Clip, centres, paint
from helpers import apply, refusal
from scenes import psnr, result, source

SIZE = (640, 360)


def picture(scene, graph="null", *outputs, scale=1):
    larger = (scale * SIZE[0], scale * SIZE[1])
    sources = [source(scene, size=SIZE), *(source(scene, output, larger) for output in outputs)]
    chains = "".join(f"{text}[in{n}];" for n, text in enumerate(sources))
    return result(chains + "".join(f"[in{n}]" for n in range(len(sources))) + graph, SIZE)


def score(scene, *args, aa="none", **options):
    return psnr(picture(f"{scene}:aa={aa}", *args, **options), picture(f"{scene}:aa=truth"))


@pytest.mark.parametrize("scene", ["city", "fence"])
def test_dcaa_is_within_1_db_of_4x_msaa_and_the_talks_own_rule_is_not(scene):
    assert score(scene, aa="dcaa") > score(scene, aa="msaa") - 1 > score(scene, aa="dcaa:strict=1")


@pytest.mark.parametrize("graph, output, scale", [
    ("deaa", "distance", 1), ("gbaa", "offset", 1), ("sraa=id=1", "id", 2), ("sraa=id=1", "id", 3),
    ("sraa=id=1", "id", 4), ("sraa", "depth", 2), ("sraa", "depth", 3),
])
def test_a_buffer_gains_2_db_on_the_city(graph, output, scale):
    assert score("city", graph, output, scale=scale) > score("city") + 2


@pytest.mark.parametrize("scale", [2, 3])
def test_normals_gain_sraa_half_a_decibel_more_on_the_city(scale):
    with_normals = score("city", "sraa=normal=1", "depth", "normal", scale=scale)
    assert with_normals > score("city", "sraa", "depth", scale=scale) + 0.5


def test_gpaa_gains_2_db_on_the_city_and_10_on_plain_edges():
    assert score("city", aa="gpaa") > score("city") + 2
    assert score("edges", aa="gpaa") > score("edges") + 10


def test_gbaa_beats_smaa_on_edges():
    assert score("edges", "gbaa", "offset") > score("edges", "smaa")


@pytest.mark.parametrize("scene, lead", [("edges", 0.8), ("city", 0), ("fence", 0)])
def test_the_directional_resolve_of_4_samples_beats_the_box(scene, lead):
    samples, truth = source(f"{scene}:aa=ssaa", "samples", SIZE), picture(f"{scene}:aa=truth")
    box, directional = (
        psnr(result(f"{samples},aaresolve={preset}:samples=4", SIZE), truth)
        for preset in ("box", "directional")
    )
    assert directional > box + lead


@pytest.mark.parametrize("count", [2, 4, 8, 16])
def test_the_box_resolve_matches_the_renderers_own(count):
    """But for the filters' light, which is the square of a sample and not quite sRGB's."""
    scene = f"city:aa=msaa:samples={count}"
    resolved = result(f"{source(scene, 'samples')},aaresolve=samples={count}")
    assert psnr(resolved, result(source(scene))) > 46


def test_predication_changes_fewer_texture_pixels_than_mlaa_at_no_loss_on_geometric_edges():
    ids = result(source("city", "id", SIZE), SIZE, pix_fmt="gray16le").planes[0]
    padded = np.pad(ids, [(0, 0), (1, 1), (1, 1)], "edge")
    around = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), (1, 2))
    texture = (around == ids[..., None, None]).all(axis=(3, 4))
    before, truth = picture("city"), picture("city:aa=truth")
    plain, predicated = picture("city", "mlaa"), picture("city", "mlaa=id=1", "id")

    def changed(after):
        return (np.array(after.planes) != before.planes).any(axis=0)[texture].sum()

    assert changed(predicated) < 0.7 * changed(plain)
    assert psnr(predicated, truth, ~texture) >= psnr(plain, truth, ~texture)


def gray(values):
    return Clip("gray16le", [np.rint(65535 * np.array(values, float))[None]])


def floats(*planes):
    names = {1: "grayf32le", 3: "gbrpf32le", 4: "gbrapf32le"}
    return Clip(names[len(planes)], [np.array(plane, float)[None] for plane in planes])


def shares(graph, values, side):
    return apply(f"[0][1]{graph}", gray(values), side).planes[0][0] / 65535


@pytest.mark.parametrize("edge", [1.6, 1.75, 2, 2.2, 2.45])
@pytest.mark.parametrize("told", [1, 2])
def test_a_vertical_edge_known_to_either_side_gives_exact_coverage(edge, told):
    """Colour alone cannot place an exactly vertical edge within its pixel."""
    x = centres(4, 1)[0]
    none, offset = np.ones_like(x), np.where(x == told + 0.5, edge - x, 1)
    left, right = np.where(offset < 0, -offset, 1), np.where(offset > 0, offset, 1)
    wanted = pytest.approx(np.clip(x + 0.5 - edge, 0, 1), abs=0.001)
    assert shares("deaa=light=linear", x > edge, floats(right, none, left, none)) == wanted
    assert shares("gbaa=light=linear", x > edge, floats(0 * none, none, offset)) == wanted


@pytest.mark.parametrize("scale", [2, 3, 4])
@pytest.mark.parametrize("graph", ["sraa=light=linear", "sraa=light=linear:id=1"])
def test_sraa_gives_the_coverage_that_its_buffer_shows(graph, scale):
    def near(x, y):
        return y > 3.1 + x / 9

    fine = near(*centres(40, 12, scale))
    wanted = fine.reshape(12, scale, 40, scale).mean(axis=(1, 3))
    after = shares(graph, near(*centres(40, 12)), floats(np.where(fine, 5, 6)))
    assert after == pytest.approx(wanted, abs=0.002)


@pytest.mark.parametrize("scale", [2, 3, 4])
def test_sraa_leaves_the_texture_of_a_receding_floor_alone(scale):
    texture = np.random.default_rng(0).random((30, 20))
    x, y = centres(20, 30, scale)
    after = shares("sraa", texture, floats(100 / (14 + y + x / 3)))
    assert after[1:-1, 1:-1] == pytest.approx(texture[1:-1, 1:-1], abs=1e-5)


def test_the_threshold_spares_edges_of_less_contrast():
    offset = floats([[1, 1]], [[0, 0]], [[0.25, 1]])
    assert shares("gbaa=threshold=0.11:light=linear", [[0.4, 0.5]], offset)[0, 0] < 0.401
    assert shares("gbaa=threshold=0.09:light=linear", [[0.4, 0.5]], offset)[0, 0] > 0.424


@pytest.mark.parametrize("scale", [2, 3, 4])
def test_a_capture_resolves_to_its_mean_light(scale):
    values = np.random.default_rng(scale).random((9 * scale, 35 * scale))
    mean = (values**2).reshape(9, scale, 35, scale).mean(axis=(1, 3))
    after = apply(f"aaresolve=scale={scale}", gray(values), size=(35, 9)).planes[0][0] / 65535
    assert after == pytest.approx(np.sqrt(mean), abs=0.001)


def test_the_tent_is_the_stock_bilinear_reduction():
    clip = gray(np.random.default_rng(0).random((32, 48)))
    ours = apply("aaresolve=tent:light=linear", clip, size=(24, 16))
    stock = apply("scale=24:16:flags=bilinear+accurate_rnd", clip, size=(24, 16))
    assert abs(ours.planes[0] - stock.planes[0])[:, 1:-1, 1:-1].max() < 65535 * 0.002


def test_a_disabled_resolve_keeps_its_size_and_gives_the_central_samples():
    clip = paint(np.random.default_rng(0).random((2, 12, 18, 3)), "gbrp")
    after = apply("aaresolve=scale=3:enable='n'", clip, size=(6, 4))
    central = Clip("gbrp", [plane[:, 1::3, 1::3] for plane in clip.planes])
    assert after[:1] == central[:1] and after[1:] != central[1:]


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "gbrap10le"])
@pytest.mark.parametrize("view", ["result", "weights"])
def test_a_resolve_spares_in_the_outputs_pixels_and_gives_the_central_samples_there(pix_fmt, view):
    clip, size = paint(np.random.default_rng(0).random((2, 114, 120, 4)), pix_fmt), (40, 38)
    keep = np.zeros((1, 38, 40), bool)
    keep[:, 6:, 10:30] = True
    graph = f"aaresolve=scale=3:view={view}"
    plain = apply(graph, clip, size=size)
    central = apply("aaresolve=scale=3:strength=0", clip, size=size)
    wanted = Clip(pix_fmt, [
        np.where(keep[:, :: 38 // a.shape[1], :: 40 // a.shape[2]], a, b)
        for a, b in zip(central.planes, plain.planes)
    ])
    assert apply(f"{graph}:spare=20x99+10+6", clip, size=size) == wanted != plain
    assert apply(f"[0][1]{graph}:mask=1", clip, paint(keep, "gray"), size=size) == wanted


@pytest.mark.parametrize("options, words", [
    ("scale=3", "64x36, which is not a whole number of 3x3 blocks"),
    ("samples=6", "samples is 6, but must be 2, 4, 8 or 16"),
])
def test_a_resolve_that_cannot_be_done_is_refused(options, words):
    graph = f"aascene=s=64x36:d=0.01,aaresolve={options}"
    assert words in refusal("-filter_complex", graph, "-f", "null", "-")
