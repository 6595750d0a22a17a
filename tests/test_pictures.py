# SPDX-License-Identifier: LGPL-2.1-or-later

"""Every anti-aliasing filter, at its defaults, against pictures whose right result is known."""

import functools
from dataclasses import dataclass, replace

import numpy as np
import pytest

from clips import LUMA, Clip, centres, colours_of, paint
from filters import each, each_smoother
from helpers import apply_all, series

WIDTH, HEIGHT = 96, 64
GAMMA = 2.2
ROUNDING = 1.5 / 219  # what rounding to 8 bits may add
RED, GREEN = (1, 0, 0), (0, LUMA[0] / LUMA[1], 0)
DRIFT = (0.29, 0.41)  # pixels a frame, across every one of the slopes
FRAMES, JUDGED = 8, 5  # of a picture that drifts
SLOPES = [1 / 12, -1 / 5, 2 / 5, -3, 8]

TEXT = np.array([[mark == "#" for mark in line] for line in [
    "#......##...###.....###..####",
    "#.....#..#..#..#.......#....#",
    "#.....#..#..#..#.......#...#.",
    "#.....####..###......##....#.",
    "#.....#..#..#.......#.....#..",
    "#.....#..#..#.......#.....#..",
    "####..#..#..#.......####..#..",
]])
CRISP, SMOOTH, BESIDE_TEXT = np.s_[3:12, 3:34], np.s_[14:30, 3:62], np.s_[34:, :]


@dataclass(eq=False)
class Picture:
    """regions(x, y) numbers the surface at a point; shade(x, y), if given, is its gray, and
    otherwise it has that entry of `colours`. A temporal filter sees it drift, unless it is `fixed`
    to the pixels."""

    regions: object
    colours: tuple = (0, 1)
    shade: object = None
    fixed: bool = False

    def sample(self, scale, time=0):
        x, y = centres(WIDTH, HEIGHT, scale)
        x, y = x - time * DRIFT[0], y - time * DRIFT[1]
        if self.shade:
            return self.shade(x, y)
        return np.array(self.colours, float)[self.regions(x, y)]

    @functools.cached_property
    def coverage(self):
        inside = self.regions(*centres(WIDTH, HEIGHT, 16))
        return inside.reshape(HEIGHT, 16, WIDTH, 16).mean(axis=(1, 3))


def below(slope):
    return lambda x, y: (y - HEIGHT / 2 - 0.13 > slope * (x - WIDTH / 2 - 0.21)).astype(int)


def nothing(x, y):
    return np.zeros(x.shape, int)


def glyphs(x, y):
    column, line = np.floor(x).astype(int), np.floor(y).astype(int)
    inside = (0 <= line) & (line < TEXT.shape[0]) & (0 <= column) & (column < TEXT.shape[1])
    return inside & TEXT[line * inside, column * inside]


def under_text(x, y):
    return (y > 42.2 + x / 7).astype(int)


def lettering(x, y):
    """1-pixel strokes, then larger letters that a renderer has smoothed, then a slanted edge."""
    offsets = (np.arange(8) + 0.5) / 8
    smooth = np.mean([
        glyphs((np.floor(x) + dx - 4.3) / 1.9, (np.floor(y) + dy - 15.4) / 1.9)
        for dx in offsets for dy in offsets
    ], axis=0)
    return glyphs(x - 4, y - 4) + smooth ** (1 / GAMMA) + under_text(x, y)


def bands(x, y):
    """They meet each border at many phases of their steps."""
    return np.floor((y - 0.31 * x) / 5.37).astype(int) % 2


UNCHANGED = {
    "flat": Picture(nothing, [(0.8, 0.4, 0.2)]),
    "black": Picture(nothing),
    "gradient": Picture(nothing, shade=lambda x, y: (np.floor(x) + np.floor(y) / 2) / 219 + 0.2),
    "horizontal edge": Picture(lambda x, y: (y > 31).astype(int)),
    "vertical edge": Picture(lambda x, y: (x > 46).astype(int), [(0.1, 0.2, 0.7), (1, 0.9, 0.1)]),
}
PICTURES = {
    **{name: replace(picture, fixed=True) for name, picture in UNCHANGED.items()},
    **{slope: Picture(below(slope)) for slope in SLOPES},
    "checkerboard": Picture(lambda x, y: (np.floor(x) + np.floor(y)).astype(int) % 2, fixed=True),
    "lone pixel": Picture(lambda x, y: 1 * ((np.floor(x) == 40) & (np.floor(y) == 30)), fixed=True),
    "illegal": Picture(below(0.2), (-1, 2)),
    "red and green": Picture(below(0.3), [RED, GREEN]),
    "transparent": Picture(below(0.3), [(0, 0, 0, 0), (1, 1, 1, 1)]),
    "horizontal bands": Picture(bands),
    "vertical bands": Picture(lambda x, y: bands(y, x)),
    "text": Picture(under_text, shade=lettering, fixed=True),
    "dim": Picture(below(0.2), (0.03, 0.09)),
}

in_yuv_and_rgb = pytest.mark.parametrize("pix_fmt", ["yuv420p", "gbrp"])


@functools.cache
def still(picture, pix_fmt, scale):
    return paint([picture.sample(scale)] * 3, pix_fmt)


@functools.cache
def drifting(picture, pix_fmt):
    return paint([picture.sample(1, frame - JUDGED) for frame in range(FRAMES)], pix_fmt)


def job_and_frame(row, picture, pix_fmt):
    if picture.fixed or not row.temporal:
        return row.job(still(picture, pix_fmt, row.scale), regions=picture.regions), 1
    job = row.job(drifting(picture, pix_fmt))
    if row.sides:
        planes = [np.full((1, HEIGHT, WIDTH), value) for value in (DRIFT[1], 0, DRIFT[0])]
        job.clips[1] = Clip("gbrpf32le", planes)
    return job, JUDGED


@functools.cache
def results(row, pix_fmt):
    names = PICTURES if pix_fmt in ("yuv420p", "gbrp") else ["red and green", "transparent"]
    jobs, frames = zip(*(job_and_frame(row, PICTURES[name], pix_fmt) for name in names))
    return {name: clip[[n]] for name, clip, n in zip(names, apply_all(jobs), frames)}


def before_and_after(row, name, pix_fmt):
    """As colours; the first is what the picture would be without anti-aliasing."""
    before = still(PICTURES[name], pix_fmt, 1)
    return colours_of(before)[0], colours_of(results(row, pix_fmt)[name])[0]


def grays(row, name, pix_fmt):
    return [colours[..., :3] @ LUMA for colours in before_and_after(row, name, pix_fmt)]


def light(values):
    return np.clip(values, 0, None) ** GAMMA


def error_left(before, after, truth):
    """The share of the RMS error that remains."""
    return np.linalg.norm(after - truth) / np.linalg.norm(before - truth)


@each_smoother
@in_yuv_and_rgb
def test_pictures_without_jaggies_are_unchanged(row, pix_fmt):
    changed = [
        name for name, picture in UNCHANGED.items()
        if results(row, pix_fmt)[name] != still(picture, pix_fmt, 1)[:1]
    ]
    assert changed == []


@each_smoother
@in_yuv_and_rgb
def test_a_checkerboard_stays_regular_and_in_range(row, pix_fmt):
    after = grays(row, "checkerboard", pix_fmt)[1]
    assert -ROUNDING < after.min() and after.max() < 1 + ROUNDING
    inner = after[12:-12, 12:-12]
    for cells in (inner[::2, ::2], inner[::2, 1::2], inner[1::2, ::2], inner[1::2, 1::2]):
        assert np.ptp(cells) < ROUNDING


@each_smoother
@in_yuv_and_rgb
def test_a_lone_pixel_stays_in_its_place_and_keeps_its_light(row, pix_fmt):
    after = grays(row, "lone pixel", pix_fmt)[1]
    assert after[30, 40] == after.max() and 0.85 < light(after).sum() < 1.15
    after[29:32, 39:42] = 0
    assert abs(after).max() < ROUNDING


@each_smoother
def test_values_outside_the_nominal_range_do_not_wrap(row):
    before = still(PICTURES["illegal"], "yuv420p", 1)[:1]
    after = results(row, "yuv420p")["illegal"]
    luma = after.planes[0][0]
    assert {luma[0].min(), luma[0].max()} == {0} and luma[-1].min() == 255
    assert (np.diff(luma, axis=0) >= -16).all() and after != before
    assert Clip("gray", after.planes[1:]) == Clip("gray", before.planes[1:])


@each_smoother
@in_yuv_and_rgb
def test_a_slanted_edge_nears_its_true_coverage_without_roping(row, pix_fmt):
    for slope in SLOPES:
        before, after = map(light, grays(row, slope, pix_fmt))
        truth = PICTURES[slope].coverage
        assert error_left(before, after, truth) < 0.75, slope

        # A rope is light that comes and goes along the edge. Steps alone vary by 0.29 pixel, and
        # blending gamma-coded values loses 0.15 pixel on average.
        across = (after - truth).sum(axis=0 if abs(slope) < 1 else 1)
        aliased = (before - truth).sum(axis=0 if abs(slope) < 1 else 1)
        assert across.std() < 0.8 * aliased.std(), slope
        # Without geometry, a filter can know the edge's place no better than the steps do.
        assert min(abs(across.mean()), abs(across.mean() - aliased.mean())) < 0.1, slope


@each(lambda row: row.temporal)
@in_yuv_and_rgb
def test_other_frames_alone_bring_a_slanted_edge_nearer_its_true_coverage(row, pix_fmt):
    alone = replace(row, graph=row.using("spatial=none"))
    jobs = [job_and_frame(alone, PICTURES[slope], pix_fmt)[0] for slope in SLOPES]
    left = []
    for slope, job, result in zip(SLOPES, jobs, apply_all(jobs)):
        before, after = (light(colours_of(clip)[JUDGED] @ LUMA) for clip in (job.clips[0], result))
        left.append(error_left(before, after, PICTURES[slope].coverage))
    assert np.mean(left) < 0.9 and max(left) <= 1, left


@each_smoother
@pytest.mark.parametrize("pix_fmt", ["yuv444p", "gbrp"])
def test_red_and_green_of_equal_luma_are_smoothed(row, pix_fmt):
    before, after = before_and_after(row, "red and green", pix_fmt)
    red = 1 - PICTURES["red and green"].coverage
    nearest = min(error_left(before[..., 0], f(after[..., 0]), red) for f in (light, np.array))
    assert nearest < 0.85


@each_smoother
@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuv444p", "gbrp"])
def test_red_and_green_of_equal_luma_get_no_dark_line(row, pix_fmt):
    before, after = grays(row, "red and green", pix_fmt)
    assert after.min() > before.min() - ROUNDING


@each_smoother
@pytest.mark.parametrize("pix_fmt", ["yuva420p", "gbrap"])
def test_white_on_transparent_black_gets_smooth_alpha_and_no_dark_fringe(row, pix_fmt):
    before, after = before_and_after(row, "transparent", pix_fmt)
    alpha = after[..., 3:]
    assert (after[..., :3] * alpha + 1 - alpha).min() > 0.97
    assert error_left(before[..., 3], after[..., 3], PICTURES["transparent"].coverage) < 0.75


@each_smoother
def test_premultiplied_colour_stays_within_its_alpha(row):
    if series() < (8, 1):
        pytest.skip("frames have an alpha mode from FFmpeg 8.1")
    picture = PICTURES["transparent"]
    clip, tag = still(picture, "gbrap", row.scale), "setparams=alpha_mode=premultiplied"
    (result,) = apply_all([row.job(clip, before=tag, regions=picture.regions)])
    green, alpha = result.planes[0], result.planes[3]
    assert abs(green - alpha).max() <= 1 and len(np.unique(alpha)) > 2


@each_smoother
@in_yuv_and_rgb
def test_a_staircase_is_smoothed_up_to_each_border(row, pix_fmt):
    for name in ("horizontal bands", "vertical bands"):
        before, after = map(light, grays(row, name, pix_fmt))
        truth = PICTURES[name].coverage
        if row.temporal and row.sides:
            # Its history lags in the outermost pixels of the borders by which the picture enters.
            before, after, truth = before[1:, 1:], after[1:, 1:], truth[1:, 1:]
        for border in (np.s_[:2], np.s_[-2:], np.s_[:, :2], np.s_[:, -2:]):
            assert error_left(before[border], after[border], truth[border]) < 0.92, (name, border)


@each_smoother
@in_yuv_and_rgb
def test_text_stays_legible_beside_an_edge_that_is_smoothed(row, pix_fmt):
    before, after = grays(row, "text", pix_fmt)
    ink = before[CRISP] > 0.5
    assert after[CRISP][ink].mean() - after[CRISP][~ink].mean() > 0.5
    assert np.mean(after[CRISP][ink] > np.percentile(after[CRISP][~ink], 95)) > 0.95
    assert np.corrcoef(before[SMOOTH].ravel(), after[SMOOTH].ravel())[0, 1] > 0.95
    truth = PICTURES["text"].coverage[BESIDE_TEXT]
    assert error_left(light(before[BESIDE_TEXT]), light(after[BESIDE_TEXT]), truth) < 0.75


@each_smoother
@in_yuv_and_rgb
def test_a_dim_staircase_is_found(row, pix_fmt):
    before, after = map(light, grays(row, "dim", pix_fmt))
    truth = before.min() + np.ptp(before) * PICTURES["dim"].coverage
    assert error_left(before, after, truth) < 0.85
