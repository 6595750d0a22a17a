# SPDX-License-Identifier: LGPL-2.1-or-later

"""The options that filters share, their commands, and their help."""

import re

import numpy as np
import pytest

from clips import Clip, luma_of, paint, shards
from filters import FILTERS, each, each_filter, each_smoother, help_of
from helpers import ROOT, Job, apply_all, arguments, raw_input, refusal, run_jobs

WIDTH, HEIGHT = 96, 48

each_in_place = each(lambda row: row.smooths and row.scale == 1)


def busy(row, pix_fmt="yuv420p", frames=3):
    return paint(shards(WIDTH * row.scale, HEIGHT * row.scale, frames), pix_fmt)


def command(row, text, frame=0):
    return f"sendcmd=c='{max(frame - 0.5, 0) / 60} {row.name} {text}'"


def merged(keep, kept, other):
    """`keep` says, for each luma pixel, whether it comes from `kept`."""
    steps = [kept.width // plane.shape[2] for plane in kept.planes]
    planes = zip(steps, kept.planes, other.planes)
    return Clip(kept.pix_fmt, [np.where(keep[..., ::n, ::n], a, b) for n, a, b in planes])


@each_filter
def test_help_explains_every_option_and_the_docs_name_it(row):
    text = help_of(row.name)
    options = re.findall(r"^ {2,3}(\w+) +<\w+> +\S+ *(.*)", text, re.M)
    pages = [page.read_text() for page in ROOT.glob("docs/*.md")]
    docs = "".join(page for page in pages if row.name in page or "# Shared options" in page)
    assert options and "slice threading supported" in text and "timeline" in text
    assert [name for name, words in options if not re.match(r"\w+ \w+", words)] == []
    assert [name for name, _ in options if f"`{name}" not in docs] == []


@each_in_place
def test_strength_scales_the_change_and_0_copies_the_input(row):
    clip = busy(row, "yuva420p10le")
    assert apply_all([row.job(clip, "strength=0")]) == [clip]
    clip = busy(row, "yuv420p10le")
    half, full = apply_all([row.job(clip, f"strength={s}") for s in (0.5, 1)])
    change = [abs(luma_of(result) - luma_of(clip)).sum() for result in (half, full)]
    assert 0.4 < change[0] / change[1] < 0.7


@each(lambda row: row.smooths and row.scale == 1 and not row.sides)
def test_a_higher_threshold_changes_fewer_pixels(row):
    clip = busy(row)
    results = apply_all([row.job(clip, f"threshold={t}") for t in (0.01, 0.3, 1)])
    low, middle, high = (np.count_nonzero(r.planes[0] != clip.planes[0]) for r in results)
    assert low > middle > high or low > middle == high == 0


@each(lambda row: row.presets)
def test_each_preset_gives_its_own_result(row):
    noise = np.random.default_rng(0).normal(0, 0.03, (5, HEIGHT, WIDTH, 4))
    clip = paint(shards(WIDTH, HEIGHT, 5) + noise, "yuv420p")
    results = apply_all([row.job(clip, f"preset={name}") for name in row.presets])
    assert len({bytes(result) for result in [clip, *results]}) == 1 + len(row.presets)


def test_an_option_overrides_the_preset_in_either_order():
    clip = busy(FILTERS[0])
    graphs = ["preset=short", "long=0", "long=1:preset=short", "preset=short:long=1", "long=-1"]
    short, no_long, first, last, default = apply_all([Job(f"dlaa={g}", [clip]) for g in graphs])
    assert short == no_long and first == last == default != short
    assert apply_all([Job("dlaa=short=0:long=0", [clip])]) == [clip]


@each_in_place
@pytest.mark.parametrize("view", ["edges", "weights"])
def test_a_view_is_blank_where_the_picture_is_flat(row, view):
    def regions(x, y):
        return (y > 30 + x / 9).astype(int)

    y, x = np.mgrid[:HEIGHT, :WIDTH] + 0.5
    clip = paint([0.3 + 0.6 * regions(x, y - 0.2 * n) for n in range(3)], "gbrp")
    (result,) = apply_all([row.job(clip, f"view={view}", regions=regions)])
    shown = np.stack(result.planes)[:, 1]
    assert np.ptp(shown[:, 2:12], axis=(1, 2)).max() == 0 and np.ptp(shown, axis=(1, 2)).max() > 20
    assert not np.array_equal(shown[:, 2:12], np.stack(clip.planes)[:, 1, 2:12])


@each_in_place
@pytest.mark.parametrize("pix_fmt", ["yuv420p", "gbrap10le"])
def test_spared_rectangles_keep_the_input_and_the_rest_is_filtered(row, pix_fmt):
    clip = busy(row, pix_fmt)
    keep = np.zeros((HEIGHT, WIDTH), bool)
    keep[4:24, 10:50] = keep[20:, 40:] = True
    rects = "spare=40x20+10+4|16384x900+40+20|8x8+500+500"
    plain, spared = apply_all([row.job(clip), row.job(clip, rects)])
    assert spared == merged(keep, clip, plain) and clip != spared != plain


@each_in_place
def test_a_mask_spares_what_is_white_in_any_format(row):
    clip = busy(row)
    keep = np.zeros((1, HEIGHT, WIDTH), bool)
    keep[:, 8:30, 20:70] = True
    masks = [paint(keep, pix_fmt) for pix_fmt in ("gray", "gray16le", "yuv420p", "gbrp")]
    plain, *results = apply_all([row.job(clip), *(row.job(clip, "mask=1", mask=m) for m in masks)])
    assert results == [merged(keep, clip, plain)] * len(masks) and results[0] != plain


@each_in_place
def test_a_gray_mask_keeps_part_of_the_change(row):
    clip, mask = busy(row, "yuv444p10le"), paint(np.full((1, HEIGHT, WIDTH), 0.25), "gray16le")
    plain, masked = apply_all([row.job(clip), row.job(clip, "mask=1", mask=mask)])
    assert abs(masked.planes[0] - 0.25 * clip.planes[0] - 0.75 * plain.planes[0]).max() <= 1


@each_in_place
@pytest.mark.parametrize(
    "length, picture_clock, mask_clock", [(3, 60, 1000), (6, 15360, 1000), (9, 1000, 15360)]
)
def test_a_mask_is_paired_by_time_and_adds_or_drops_no_frame(
    row, length, picture_clock, mask_clock
):
    clip = busy(row, frames=6)
    keep = np.zeros((length, HEIGHT, WIDTH), bool)
    for n in range(length):
        keep[n, :, 8 * n + 20:8 * n + 40] = True
    job = row.job(clip, "mask=1", f"settb=1/{picture_clock}", mask=paint(keep, "gray"))
    last = f"[{len(job.clips) - 1}]"
    job.graph = f"{last}settb=1/{mask_clock}[mask];" + job.graph.replace(last, "[mask]")
    plain, masked = apply_all([row.job(clip), job])
    assert masked == merged(keep[np.minimum(range(6), length - 1)], clip, plain)


@each_in_place
def test_a_mask_of_another_size_is_refused_with_both_sizes(row, tmp_path):
    job = row.job(busy(row), "mask=1", mask=paint(np.zeros((1, 20, 30)), "gray"))
    log = refusal(*arguments(job, tmp_path), "-f", "null", "-")
    assert "mask input is 30x20, but must have the picture's size, 96x48" in log


def test_a_mask_with_no_frames_is_refused(tmp_path):
    source = raw_input(busy(FILTERS[0], "gray"), tmp_path / "in")
    graph = "split[picture],select=0[mask];[picture][mask]dlaa=mask=1"
    assert "mask input has no frames" in refusal(*source, "-vf", graph, "-f", "null", "-")


@pytest.mark.parametrize("before", ["format=rgb24", "format=rgb24,scale"])
def test_a_gray_mask_does_not_turn_a_picture_gray_that_needs_converting(before):
    clip, mask = busy(FILTERS[0], "gbrp"), paint(np.ones((1, HEIGHT, WIDTH)), "gray")
    graph = f"[0]scale,{before}[picture];[picture][1]dlaa=mask=1,format=rgb24"
    assert apply_all([Job(graph, [clip, mask])]) == [clip]


def test_the_tags_of_a_mask_do_not_get_the_picture_converted():
    clip, mask = busy(FILTERS[0]), paint(np.ones((1, HEIGHT, WIDTH)), "gray")
    graph = "[0]setparams=range=tv[a];[1]setparams=range=pc[b];[a][b]dlaa=mask=1"
    assert apply_all([Job(graph, [clip, mask])], "-noauto_conversion_filters") == [clip]


@each_smoother
def test_light_out_of_range_is_refused(row, tmp_path):
    log = refusal(*arguments(row.job(busy(row), "light=9"), tmp_path), "-f", "null", "-")
    assert "'light' out of range" in log


@pytest.mark.parametrize("option, message", [
    ("strength=1.5", "'strength' out of range [0 - 1]"),
    ("strength=nan", "strength"),
    ("threshold=-0.5", "'threshold' out of range [0 - 1]"),
    ("long=nan", "long"),
    ("preset=fastest", "fastest"),
    *((f"spare=8x8+0+0|{rect}", f"Invalid rectangle '{rect}': expected WxH+X+Y")
      for rect in ["", "8x8", "8x8+1", "8x8+1+", "0x8+1+1", "8x8+-1+1", "8x8+1+1x", "8x8+1+16385",
                   "99999999999x1+0+0"]),
])
def test_a_bad_option_is_refused_with_its_cause(option, message, tmp_path):
    source = raw_input(busy(FILTERS[0]), tmp_path / "in")
    assert message in refusal(*source, "-vf", f"dlaa={option}", "-f", "null", "-")


@each_in_place
def test_a_command_before_the_first_frame_is_as_good_as_the_option(row):
    clip = busy(row)
    settings = ["strength 0.5", "light linear", "view weights", "spare 40x20+10+4"]
    settings += [f"preset {name}" for name in row.presets[-1:]]
    commanded = apply_all([row.job(clip, before=command(row, text)) for text in settings])
    assert commanded == apply_all([row.job(clip, text.replace(" ", "=")) for text in settings])


@each_in_place
def test_a_command_takes_effect_from_its_frame_on(row):
    clip = busy(row, frames=8)
    # Pictures may run ahead through a sendcmd before the filter while it waits for a side input.
    place, frame = ("after", 3) if row.sides else ("before", 4)
    (result,) = apply_all([row.job(clip, **{place: command(row, "strength 0", frame=frame)})])
    assert [result[[n]] == clip[[n]] for n in range(8)] == [False] * 4 + [True] * 4


@each_in_place
def test_a_bad_command_is_reported_and_changes_nothing(row):
    clip, options = busy(row, frames=6), "strength=0.7:spare=40x20+10+4"
    texts = ["strength 2", "strength nan", "spare 8x8", "light dark", "view 99"]
    jobs = [row.job(clip, options, command(row, text, n)) for text in texts for n in (0, 3)]
    (plain, *results), log = run_jobs([row.job(clip, options), *jobs])
    assert results == [plain] * len(jobs)
    assert all(f"Ignoring the command '{text}'" in log for text in texts)


@each_in_place
@pytest.mark.parametrize("masked", [False, True])
def test_enable_passes_the_other_frames_as_they_are(row, masked):
    clip, options = busy(row, frames=9), "enable='between(n,3,5)'"
    mask = paint(np.zeros((4, HEIGHT, WIDTH)), "gray") if masked else None
    (result,) = apply_all([row.job(clip, f"mask={masked:d}:{options}", mask=mask)])
    assert [n for n in range(9) if result[[n]] != clip[[n]]] == [3, 4, 5] and len(result) == 9
