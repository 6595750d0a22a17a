# SPDX-License-Identifier: LGPL-2.1-or-later

"""taa on sequences whose truth is known, from the video alone."""

import numpy as np
import pytest

from clips import centres, paint
from helpers import Job, apply, apply_all, refusal, require
from pans import HEIGHT, SPATIAL, WIDTH, coded, each_mode, filtered, gray, landscape, pan, rms


@pytest.mark.parametrize("preset", ["default", "best", "live", "learned"])
def test_moving_edges_are_truer_and_steadier_than_after_the_spatial_pass(preset):
    truth = 255 * pan(landscape(1), samples=6)
    ours, spatial = filtered(gray(pan(landscape(1))), f"taa=preset={preset}", SPATIAL)
    assert rms(ours - truth) < rms(spatial - truth)
    assert rms(np.diff(ours - truth, axis=0)) < 0.9 * rms(np.diff(spatial - truth, axis=0))


def test_gaps_in_a_wire_are_filled_from_other_frames():
    def scene(x, y):
        ground = 0.3 + 0.1 * np.sin(0.6 * x) + 0.1 * np.sin(0.5 * y + 0.2 * x)
        return np.where(abs(y - 0.11 * x - 40) < 0.3, 0.9, ground)

    aliased, truth = (255 * pan(scene, speed=(0.3, 0.45), samples=n) for n in (1, 8))
    ours, spatial = filtered(gray(aliased / 255), "taa", SPATIAL)
    ripple = [np.square(v).sum(axis=1) - np.square(truth).sum(axis=1) for v in (ours, spatial)]
    assert ripple[0][2:-2].std() < 0.8 * ripple[1][2:-2].std()


def test_chroma_is_smoothed_in_time_too():
    def tinted(values):
        return paint(np.stack([values, values * 0 + 0.3, 1 - values], axis=-1), "yuv420p")

    clip, truth = tinted(pan(landscape(1))), tinted(pan(landscape(1), samples=6))
    ours, plain = apply("taa=spatial=none", clip).planes[2], clip.planes[2]
    assert rms(ours - truth.planes[2]) < 0.95 * rms(plain - truth.planes[2])


@each_mode
def test_smooth_picture_in_motion_comes_back_as_it_was(taa):
    clip = gray(pan(lambda x, y: 0.5 + 0.2 * np.sin(0.3 * x) * np.sin(0.25 * y + 0.1 * x)))
    inside = np.s_[:, 8:-8, 8:-8]
    (result,) = filtered(clip, f"{taa}:spatial=none")
    assert np.mean(result[inside] != clip.planes[0][inside]) < 0.01


@pytest.mark.parametrize("spatial", ["dlaa", "mlaa", "smaa", "fxaa"])
def test_frames_that_match_nothing_get_the_spatial_pass(spatial):
    clip = paint(np.concatenate([pan(landscape(seed), 1) for seed in range(5)]), "yuv420p")
    assert apply(f"taa=spatial={spatial}:threshold=0", clip) == apply(spatial, clip)


@each_mode
@pytest.mark.parametrize("speed", [3, 2.6])
def test_stars_keep_their_brightness_and_a_still_hud_gets_no_smear(taa, speed):
    x, y = centres(WIDTH, HEIGHT)
    stars = np.random.default_rng(2).uniform(0, 1, (90, 2)) * (WIDTH + 30, HEIGHT)
    sky = np.array(
        [
            sum(np.exp(-((x + speed * n - sx) ** 2 + (y - sy) ** 2) / 1.2) for sx, sy in stars)
            for n in range(10)
        ]
    )
    hud = (abs(y - 45) < 9) & (abs(x - 77) < 45) & ((x // 2 % 3 == 0) | (y // 2 % 4 == 0))
    clip = gray(np.where(hud, 0.7, 0.9 * np.minimum(sky, 1)))
    before, (after,) = clip.planes[0], filtered(clip, f"{taa}:spatial=none")
    bright = (before > 150) & ~hud
    assert np.array_equal(after[:, hud], before[:, hud])
    assert after[bright].sum() > 0.99 * before[bright].sum()
    ghosts = after[before == 0]
    assert ghosts.max() < 32 and np.mean(ghosts > 15) < 1e-4


@each_mode
def test_nothing_crosses_a_cut_between_scenes_of_equal_brightness(taa):
    first, second = pan(landscape(1), 5), pan(landscape(2), 5)
    second += first.mean() - second.mean()
    apart = [filtered(gray(part), taa)[0] for part in (first, second)]
    assert np.array_equal(filtered(gray([*first, *second]), taa)[0], np.concatenate(apart))


@each_mode
@pytest.mark.parametrize("gain", [1.06, 1.3, 5])
def test_flash_stays_in_its_frame(taa, gain):
    frames = pan(landscape(1), 9)
    frames[4] = np.minimum(frames[4] * gain, 1)
    apart = [filtered(gray(part), taa)[0] for part in (frames[:4], frames[4:5], frames[5:])]
    assert np.array_equal(filtered(gray(frames), taa)[0], np.concatenate(apart))


@each_mode
@pytest.mark.parametrize("step", [0.005, 0.09])
def test_fade_neither_lags_nor_leads(taa, step):
    gains = 1 - step * np.arange(10)[:, None, None]
    steady, fading = (filtered(gray(pan(landscape(1)) * g), taa)[0] for g in (1, gains))
    assert abs((fading - gains * steady).mean(axis=(1, 2))).max() < 0.3


@each_mode
def test_object_leaves_no_trail_on_what_it_uncovers(taa):
    x, y = centres(WIDTH, HEIGHT)
    away = np.array([np.hypot(x - 30 - 7.3 * n, y - 40 - 1.4 * n) - 17 for n in range(10)])
    ground = pan(lambda x, y: 0.25 + 0.1 * np.sin(0.9 * x) * np.sin(0.7 * y))
    clip = gray(np.where(away < 0, 0.95, ground))
    assert abs(filtered(clip, taa)[0] - clip.planes[0])[away > 2.5].max() < 10 + ("learned" in taa)


@each_mode
@pytest.mark.parametrize("showings", [[2] * 8, [3, 2] * 4])
def test_repeats_stay_repeats_and_add_no_samples(taa, showings):
    clip = paint(pan(landscape(1), 8), "yuv420p")
    order = list(np.repeat(range(8), showings))
    taa = taa.replace("learned", "learned:radius=2")  # a wider window is cut short by repeats
    assert apply(taa, clip[order]) == apply(taa, clip)[order]


@each_mode
def test_repeats_stay_repeats_after_lossy_coding(taa, tmp_path):
    clip = paint(pan(landscape(1), 10, (1.37, 0.79)), "yuv420p")[list(np.repeat(range(10), 2))]
    ours, spatial = filtered(coded(clip, tmp_path, crf=20), taa, SPATIAL)
    change = (ours - spatial)[4:]
    assert change.any() and np.array_equal(change[::2], change[1::2])


@each_mode
def test_picture_that_stops_stays_still(taa):
    (result,) = filtered(gray(pan(landscape(1), 5))[[0, 1, 2, 3] + [4] * 300], taa)
    assert (result[4:] == result[4]).all()


@each_mode
def test_switching_off_and_on_leaves_no_history_and_loses_no_frame(taa):
    clip = gray(pan(landscape(1), 12))
    parts = [filtered(clip[:5], taa)[0], clip.planes[0][5:7], filtered(clip[7:], taa)[0]]
    (result,) = filtered(clip, f"{taa}:enable='not(between(n,5,6))'")
    assert np.array_equal(result, np.concatenate(parts))


def test_live_does_not_look_ahead():
    clip = gray(pan(landscape(1)))
    assert apply("taa=preset=live", clip)[:6] == apply("taa=preset=live", clip[:6])
    assert apply("taa", clip)[:6] != apply("taa", clip[:6])


def test_moving_sprite_on_transparent_black_gets_no_dark_fringe():
    alpha = pan(lambda x, y: 1.0 * (np.hypot(x - 80, y - 48) < 30))
    result = apply("taa", paint(np.stack([alpha] * 4, axis=-1), "gbrap"))
    assert result.planes[0][result.planes[3] > 0].min() >= 250


def test_views_show_motion_confidence_and_weight():
    clip = paint(pan(landscape(1), 5, (-4.3, 2.4)), "gbrp")
    views = apply_all([Job(f"taa=view={v}", [clip]) for v in ("motion", "confidence", "weights")])
    (green, _, red), (confidence, *_), (weight, *_) = (
        [np.median(plane[2]) for plane in view.planes] for view in views
    )
    assert (red, green) == pytest.approx((127.5 * (1 + 4.3 / 8), 127.5 * (1 - 2.4 / 8)), abs=3)
    assert confidence > 170 and weight > 127
    assert not views[1].planes[0][0].any()


def test_codecview_draws_the_exported_vectors():
    """Arrows start at the middles of blocks, so horizontal shafts lie in those rows."""
    require("filters", "codecview")
    clip = paint(pan(landscape(1), 3, (6.2, 0)), "yuv420p")
    drawn, plain = filtered(clip, "taa=mvs=export,codecview=mv_type=fp", "taa,codecview=mv_type=fp")
    marks = (drawn != plain)[1, :, 8:-16]
    assert marks[4::8].mean() > 0.7 and marks[::8].mean() < 0.05


def test_vectors_from_side_data_reach_further_and_stale_ones_do_no_harm():
    require("filters", "mestimate")
    hinted = "tpad=stop=1,mestimate=esa:search_param=64"
    noise = np.random.default_rng(3).random((HEIGHT, WIDTH + 200))
    clip = gray([np.roll(noise, -60 * n, axis=1)[:, :WIDTH] for n in range(3)])
    helped, alone = filtered(
        clip, f"{hinted},taa=view=confidence", f"{hinted},taa=view=confidence:mvs=0"
    )
    assert helped[1, :, :96].mean() > 200 > 50 > alone[1, :, :96].mean()

    scene = dict(scene=landscape(1), frames=6, speed=(5.37, 3.29))
    truth = 255 * pan(**scene, samples=4)[:, ::-1, ::-1]
    stale = "tpad=stop=1,mestimate=epzs,hflip,vflip"
    misled, alone = filtered(gray(pan(**scene)), f"{stale},taa", f"{stale},taa=mvs=0")
    assert rms(misled - truth) < 1.005 * rms(alone - truth)


@pytest.mark.parametrize(
    "options, cause",
    [
        ("jitter=msaa4:radius=2", "radius must be 0"),
        ("preset=learned:radius=0", "preset=learned needs frames on both sides"),
        ("preset=learned:jitter=msaa2", "preset=learned needs frames on both sides"),
        ("preset=3", "There is no preset 3"),
        ("depth=1", "depth needs velocity"),
        ("jitter=msaa4:quincunx=1", "quincunx needs jitter=msaa2"),
    ],
)
def test_options_that_do_not_go_together_are_refused(options, cause):
    assert cause in refusal("-f", "lavfi", "-i", f"color=d=0.1,taa={options}", "-f", "null", "-")


@pytest.mark.parametrize("graph", ["dlaa", "taa", "taa=preset=live"])
@pytest.mark.parametrize("view", ["edges", "weights"])
def test_spared_rectangle_shows_the_input_in_a_view(graph, view):
    clip = gray(pan(landscape(1), 3))
    options = f"{graph}{':' if '=' in graph else '='}view={view}"
    spared, plain = filtered(clip, f"{options}:spare=40x30+16+8", options)
    inside = np.s_[:, 8:38, 16:56]
    plain[inside] = clip.planes[0][inside]
    assert np.array_equal(spared, plain)
