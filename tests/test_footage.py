# SPDX-License-Identifier: LGPL-2.1-or-later

"""Default presets against what a recording has besides the scene: borders, points of light, the
display's patterns, and things that are smooth already."""

import functools

import numpy as np
import pytest

from clips import LUMA, centres, colours_of, luma_of, paint
from filters import each
from helpers import Job, apply_all, ffmpeg, raw_input, require
from scenes import result, source

WIDTH, HEIGHT, FRAMES = 192, 108, 3

each_default = each(lambda row: row.smooths and row.graph == row.name and row.scale == 1
                    and not row.sides)
each_single_frame = each(lambda row: row.graph in ("dlaa", "fxaa", "mlaa", "smaa"))
in_yuv_and_rgb = pytest.mark.parametrize("pix_fmt", ["yuv420p", "gbrp"])


@functools.cache
def game(aa="none"):
    """RGB frames of the city, without its HUD."""
    graph = f"{source(f'city:aa={aa}', size=(2 * WIDTH, 2 * HEIGHT))},crop={WIDTH}:{HEIGHT}:130:60"
    return colours_of(result(graph, (WIDTH, HEIGHT), FRAMES))


def filtered(row, clips):
    """From a clip for each name to a result for each."""
    return dict(zip(clips, apply_all([row.job(clip) for clip in clips.values()])))


def framed(frames, colour, left=0, top=0, right=0, bottom=0):
    count, height, width, _ = frames.shape
    whole = np.full((count, top + height + bottom, left + width + right, 3), colour, float)
    whole[:, top:top + height, left:left + width] = frames
    return whole


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


BARS = {
    "letterbox": ((0, 0, 0), 0, 14, 0, 14),
    "white pillars": ((1, 1, 1), 32, 0, 32, 0),
    "one side": ((0.1, 0.2, 0.8), 0, 0, 46, 0),
    "thin": ((1, 1, 1), 2, 2, 2, 2),
    "window": ((0, 0.5, 0.5), 40, 30, 18, 6),
    "odd offsets": ((0, 0, 0), 7, 11, 5, 3),
}


@each_single_frame
@in_yuv_and_rgb
def test_a_picture_in_bars_comes_out_as_it_does_without_them(row, pix_fmt):
    clips = {name: paint(framed(game(), *bars), pix_fmt) for name, bars in BARS.items()}
    results = filtered(row, {**clips, "bare": paint(game(), pix_fmt)})
    for name, (_, left, top, _, _) in BARS.items():
        wanted = clips[name].planes[0].copy()
        wanted[:, top:top + HEIGHT, left:left + WIDTH] = results["bare"].planes[0]
        assert np.array_equal(results[name].planes[0], wanted), name


@each_single_frame
def test_bars_within_bars_and_subsampled_chroma_come_out_as_they_do_apart(row):
    def nested(frames):
        return framed(framed(frames, (0.9, 0.9, 0.2), 4, 12, 4, 4), (0, 0, 0.3), 20, 0, 20, 8)

    clip = paint(nested(game()), "yuv420p")
    results = filtered(row, {"nested": clip, "bare": paint(game(), "yuv420p")})
    for step, wanted, bare in zip((1, 2, 2), clip.planes, results["bare"].planes):
        wanted[:, 12 // step:(12 + HEIGHT) // step, 24 // step:(24 + WIDTH) // step] = bare
    assert results["nested"] == clip


@each_default
@pytest.mark.parametrize("crf", [0, 18, 26])
def test_the_rim_is_no_worse_for_its_bars_after_coding(row, crf, tmp_path):
    require("encoders", "libx264")
    clip = paint(framed(game(), (0, 0, 0), 22, 14, 22, 14), "yuv420p")
    ffmpeg(*raw_input(clip, tmp_path / "in"), "-c:v", "libx264", "-crf", crf, tmp_path / "a.mkv")
    coded = ffmpeg("-i", tmp_path / "a.mkv", "-f", "rawvideo", "-").stdout
    clip = clip.from_bytes(coded, "yuv420p", clip.width, clip.height)
    cropped = row.job(clip, before=f"crop={WIDTH}:{HEIGHT}:22:14", size=(WIDTH, HEIGHT))
    barred, bare = map(luma_of, apply_all([row.job(clip), cropped]))
    rim = np.ones((HEIGHT, WIDTH), bool)
    rim[1:-1, 1:-1] = False
    truth = game("truth") @ LUMA
    errors = [rms((luma - truth)[:, rim]) for luma in (barred[:, 14:-14, 22:-22], bare)]
    assert errors[0] < 1.1 * errors[1]


@each_default
@in_yuv_and_rgb
def test_boxes_keep_their_sides_and_corners(row, pix_fmt):
    alone = framed(np.full((FRAMES, 90, 160, 3), 200 / 255), (0, 0, 0), 20, 14, 20, 16)
    several = np.full((FRAMES, HEIGHT, WIDTH, 3), 0.3)
    several[:, 10:50, 8:70], several[:, 20:34, 30:44] = 0.9, 0.1
    several[:, 62:100, 40:180], several[:, 6:40, 100:114] = (0.8, 0.7, 0.1), 0
    clips = {"alone": paint(alone, pix_fmt), "several": paint(several, pix_fmt)}
    results = filtered(row, clips)
    assert results["alone"] == clips["alone"]
    assert np.array_equal(results["several"].planes[0], clips["several"].planes[0])


@each_single_frame
def test_a_shape_against_a_flat_sky_is_no_bar(row):
    x, y = centres(WIDTH, HEIGHT)
    clip = paint([y > 30.2 + abs(x - 96) / 40] * FRAMES, "gray")
    plain, protected = apply_all([row.job(clip, "protect=-borders"), row.job(clip)])
    assert protected == plain != clip


POINTS = {
    "white": ((0, 0, 0), (1, 1, 1), [(0, 0)]),
    "faint": ((0.05, 0.05, 0.1), (0.3, 0.3, 0.3), [(0, 0)]),
    "dark on light": ((0.9, 0.9, 0.9), (0, 0, 0), [(0, 0)]),
    "red": ((0, 0, 0), (1, 0.1, 0.1), [(0, 0)]),
    "colour alone": ((0.4, 0.4, 0.4), (1, 0.24, 0.22), [(0, 0)]),
    "two across": ((0, 0, 0), (1, 1, 1), [(0, 0), (1, 0)]),
    "two down": ((0.2, 0.2, 0.2), (0.3, 0.6, 1), [(0, 0), (0, 1)]),
    "two slanted": ((0, 0, 0), (1, 1, 1), [(0, 0), (1, 1)]),
    "two by two": ((0, 0, 0), (1, 1, 0.5), [(0, 0), (1, 0), (0, 1), (1, 1)]),
}


@each_default
@in_yuv_and_rgb
@pytest.mark.parametrize("speed", [0, 3])
def test_points_keep_the_light_of_their_3x3_pixels(row, pix_fmt, speed):
    places = np.mgrid[3:96:13, 2:170:15].reshape(2, -1)
    rows, columns = places + np.random.default_rng(0).integers(0, 6, places.shape)
    clips = {}
    for name, (ground, colour, shape) in POINTS.items():
        if row.temporal and speed and len(shape) > 1:
            continue  # taa's merge keeps only single pixels whole while they move
        frames = np.full((5, HEIGHT, WIDTH, 3), ground, float)
        for n, frame in enumerate(frames):
            for dx, dy in shape:
                frame[rows + dy, columns + dx + speed * n] = colour
        clips[name] = paint(frames, pix_fmt)

    def lights(clip):
        """What each point adds to its ground, in its strongest channel."""
        light = np.clip(colours_of(clip), 0, None) ** 2.2
        light -= light[0, 0, 0]
        n = np.arange(5)[:, None]
        around = [(dx, dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1)]
        sums = sum(light[n, rows + dy, columns + dx + speed * n] for dx, dy in around)
        return abs(sums).max(axis=-1)

    for name, after in filtered(row, clips).items():
        change = abs(lights(after) / lights(clips[name]) - 1).max()
        assert change < 0.15, (name, change)


def bayer(x, y):
    return (np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]) + 0.5)[
        y % 4, x % 4
    ] / 16


def dimmed(gain):
    return lambda frames, x, y: frames * gain(x, y)


PATTERNS = {
    **{
        f"one row in {period} at {gain}": dimmed(
            lambda x, y, period=period, gain=gain: np.where(y % period == 1, gain, 1)
        )
        for period in (2, 3, 4) for gain in (0, 0.5, 0.8, 0.93)
    },
    "240 lines in 1080": dimmed(lambda x, y: 0.7 + 0.3 * np.cos(2 * np.pi * y / 4.5)),
    "columns": dimmed(lambda x, y: 1 - 0.5 * (x % 2)),
    "faint columns": dimmed(lambda x, y: 1 - 0.15 * (x % 4 == 0)),
    "aperture grille": dimmed(lambda x, y: np.where(x % 3 == np.arange(3), 1, 0.5)),
    "slot mask": dimmed(lambda x, y: np.where((x + 3 * (y % 2)) % 6 // 2 == np.arange(3), 1, 0.5)),
    "lcd grid": dimmed(lambda x, y: 1 - 0.3 * ((x % 3 == 0) | (y % 3 == 0))),
    "checkerboard": dimmed(lambda x, y: 1 - 0.4 * ((x + y) % 2)),
    "ordered dither": lambda frames, x, y: np.floor(frames * 3 + bayer(x, y)) / 3,
}


@each_default
@in_yuv_and_rgb
def test_a_pattern_of_the_display_ends_no_further_from_the_truth(row, pix_fmt):
    y, x = np.mgrid[:HEIGHT, :WIDTH][..., None]
    clips = {name: paint(draw(game(), x, y), pix_fmt) for name, draw in PATTERNS.items()}
    worse = []
    for name, after in filtered(row, clips).items():
        truth = luma_of(paint(PATTERNS[name](game("truth"), x, y), pix_fmt))
        if rms(luma_of(after) - truth) > rms(luma_of(clips[name]) - truth):
            worse.append(name)
    assert worse == []


@each_single_frame
def test_a_consoles_faint_dither_does_not_stop_the_filter(row):
    y, x = np.mgrid[:HEIGHT, :WIDTH][..., None]
    before, truth = (np.floor(game(aa) * 31 + bayer(x, y)) / 31 for aa in ("none", "truth"))
    (after,) = apply_all([row.job(paint(before, "gbrp"))])
    assert rms(colours_of(after) - truth) < 0.85 * rms(before - truth)


def lettering():
    """How much of each pixel two lines of small rings and slashes cover."""
    x, y = centres(WIDTH, HEIGHT, 6)
    u, v = x % 8.3 - 4.1, y % 13.4 - 6.7
    strokes = np.where(x // 8.3 % 3, abs(np.hypot(u, 0.75 * v) - 2.6), abs(u + 0.37 * v)) < 0.7
    inside = strokes & (abs(v) < 5) & (abs(y - 53.6) < 13.4)
    return inside.reshape(HEIGHT, 6, WIDTH, 6).mean(axis=(1, 3))[..., None]


@each_single_frame
def test_smooth_footage_and_smooth_text_lose_far_less(row):
    soft = sum(np.roll(game("truth"), (dy, dx), (1, 2)) for dx in (0, 1) for dy in (0, 1)) / 4
    scene = paint(soft[:, 1:, 1:], "yuv420p")
    text = paint(0.5 * game() * (1 - lettering()) + lettering(), "yuv420p")
    for clip, where, left in [(scene, ..., 0.6), (text, np.s_[:, 42:65], 0.7)]:
        results = apply_all([row.job(clip), row.job(clip, "protect=-smooth")])
        protected, plain = (rms((luma_of(r) - luma_of(clip))[where]) for r in results)
        assert protected < left * plain


@pytest.mark.parametrize("graph", ["dlaa=andreev", "fxaa=quality", "mlaa=jimenez", "smaa=high"])
def test_a_preset_that_follows_a_paper_protects_nothing(graph):
    frames = framed(game(), (0, 0, 0), 8, 8, 8, 8)
    frames[:, ::2] *= 0.5
    clip = paint(frames, "yuv420p")
    preset, unprotected = apply_all([Job(graph, [clip]), Job(f"{graph}:protect=0", [clip])])
    assert preset == unprotected != clip
