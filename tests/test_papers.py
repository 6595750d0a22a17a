# SPDX-License-Identifier: LGPL-2.1-or-later

"""Presets against the methods that they are named for. Expected values are worked out from the
papers' own formulas and figures; the areas of each shape are in tests/lib/morph.c."""

import numpy as np
import pytest

from clips import LUMA, Clip, centres, colours_of, paint
from helpers import Job, apply, apply_all

X, Y = centres(64, 24)
BELOW = Y > 6.2 + X / 5
RED, GREEN = (1, 0, 0), (0, LUMA[0] / LUMA[1], 0)  # of equal luma


def edge(above, below, pix_fmt="gray16le"):
    return paint([np.array([above, below], float)[1 * BELOW]], pix_fmt)


def changes(graph, clip, *sides):
    pads = "".join(f"[{number}]" for number in range(1 + len(sides)))
    return apply(pads + graph, clip, *sides) != clip


def shares(graph, values):
    return apply(graph, paint([values], "gray16le")).planes[0][0] / 65535


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuv444p", "gbrp"])
@pytest.mark.parametrize(
    "graph", ["mlaa=reshetov", "mlaa=jimenez", "mlaa=hybrid", "dlaa=reference"]
)
def test_methods_that_work_on_luminance_see_no_edge_of_colour_alone(graph, pix_fmt):
    clip = edge(RED, GREEN, pix_fmt)
    assert not changes(graph, clip) and changes(f"{graph}:edges=color", clip)


def test_jimenez_reaches_8_pixels_from_a_step_and_blends_coded_values():
    """The chapter's table of areas has distances 0 to 8, and it converts no sample to light."""
    after = shares("mlaa=jimenez", 1.0 * (Y > np.where(X < 32, 11, 12)))[11, 33:48]
    distance = np.arange(1, 16)
    trapezoids, triangle = np.maximum(8 - distance, 0) / (distance + 9) / 2, (distance == 8) / 136
    assert after == pytest.approx(trapezoids + triangle, abs=0.002)


@pytest.mark.parametrize("preset", ["reshetov", "jimenez"])
def test_given_depth_the_first_methods_find_their_edges_in_it(preset):
    graph, flat = f"mlaa={preset}:depth=1", edge(0.5, 0.5)
    assert changes(graph, edge(0.5, 0.51), edge(0.4, 0.5)) and not changes(graph, edge(0, 1), flat)


def test_hybrid_finds_an_edge_just_over_its_threshold_at_any_brightness():
    def found(contrast):
        clips = [edge(dark, dark + contrast) for dark in np.linspace(0.3, 0.32, 9)]
        results = apply_all([Job("mlaa=hybrid", [clip]) for clip in clips])
        return {result != clip for result, clip in zip(results, clips)}

    assert (found(0.057), found(0.063), found(0.07)) == ({False}, {True}, {True})


@pytest.mark.parametrize("turn", [np.array, np.transpose, np.flipud, np.fliplr])
def test_hybrid_blends_by_intensity_so_that_a_step_has_no_seam(turn):
    """The sky is 0.5 right of the step and 0 left of it, over white. Beside the step, the pixels
    take a share s from across their runs and meet: 1 + s (0 - 1) = 0.5 + s (1 - 0.5), s = 1/3."""
    x, y = centres(400, 12)
    picture = np.where(y > np.where(x < 200, 5, 6), 1, np.where(x < 200, 0, 0.5))
    graph = "mlaa=hybrid:light=linear:tolerance=0:junctions=blur:overlap=longest"
    stitched, halved = (turn(shares(f"{graph}:stitch={n}", turn(picture))) for n in (-1, 0))
    assert stitched[5, 199:201] == pytest.approx([2 / 3, 2 / 3], abs=0.015)
    assert halved[5, 199:201] == pytest.approx([1 / 2, 3 / 4], abs=0.015)


def test_material_edges_raise_the_colour_tolerance():
    graph, one, two = "mlaa=hybrid:id=1", edge(0, 0), edge(0, 1)
    assert changes(graph, edge(0.3, 0.4), one) and not changes(graph, edge(0.3, 0.4), two)
    assert changes(graph, edge(0.3, 0.6), two) and not changes(graph, edge(0.3, 0.35), one)


def test_hybrid_adds_the_edges_of_depth_to_those_of_colour():
    graph = "mlaa=hybrid:depth=1"
    assert changes(graph, edge(0.3, 0.32), edge(0.4, 0.5))
    assert changes(graph, edge(0.3, 0.4), edge(0.5, 0.5))


def short_edges(picture, high_pass):
    """The talk's short-edge filter, with its lambda of 3 and epsilon of 0.1."""
    def along(axis, kernel):
        return sum(k * np.roll(picture, n - 2, axis) for n, k in enumerate(kernel))

    blurred = [along(axis, np.array([1, 2, 2, 2, 1]) / 8) for axis in (0, 1)]
    result = picture
    for axis in (1, 0):
        across = 1 - axis
        mask = np.clip((3 * abs(along(across, high_pass)) - 0.1) / blurred[across], 0, 1)
        result = result + mask * (blurred[axis] - result)
    return result


@pytest.mark.parametrize("preset, high_pass", [
    ("andreev", [0.25, 0.25, -1, 0.25, 0.25]), ("reference", [0, 0.5, -1, 0.5, 0]),
])
def test_dlaa_has_a_high_pass_of_5_pixels_as_shipped_and_of_3_in_its_reference(preset, high_pass):
    picture = 0.25 + 0.5 * (np.hypot(X % 31 - 15, Y - 12) < 8.3)
    after, wanted = shares(f"dlaa={preset}:long=0", picture), short_edges(picture, high_pass)
    assert abs(wanted - picture).max() > 0.1
    assert after == pytest.approx(wanted, abs=0.003)


def test_dlaa_as_shipped_takes_green_for_luma():
    no_green = edge((0, 0.4, 0), (1, 0.4, 1), "gbrp")
    assert changes("dlaa=reference", no_green) and not changes("dlaa=andreev", no_green)
    assert changes("dlaa=andreev", edge(RED, GREEN, "gbrp"))

    colours = edge((0.9, 0.2, 0.5), (0.1, 0.8, 0.4), "gbrp")
    alone = apply("dlaa=andreev", Clip("gray", colours.planes[:1]))
    assert np.array_equal(apply("dlaa=andreev", colours).planes[0], alone.planes[0])


@pytest.mark.parametrize("preset", ["andreev", "reference"])
def test_dlaa_on_luma_alone_still_finds_the_edges_of_alpha(preset):
    after = colours_of(apply(f"dlaa={preset}", edge((0, 0, 0, 0), (0, 0, 0, 1), "gbrap")))
    assert len(np.unique(after[..., 3])) > 4
