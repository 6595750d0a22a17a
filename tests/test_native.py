# SPDX-License-Identifier: LGPL-2.1-or-later

"""The `native` option, on captures that swscale has enlarged."""

import re

import numpy as np
import pytest

from clips import Clip, luma_of, paint
from enlarged import NATIVE, capture, enlarge, game, joined, recorded
from helpers import Job, apply, apply_all, ffmpeg, raw_input, refusal, run_jobs

each_name = pytest.mark.parametrize("name", ["dlaa", "fxaa", "mlaa", "smaa", "taa"])
each_kind = pytest.mark.parametrize("name", ["dlaa", "taa"])
GIVEN = "native=256x144"


def on(clip, *graphs):
    return apply_all([Job(graph, [clip]) for graph in graphs])


def error(clip, wanted, plane=0):
    return np.sqrt(np.mean((clip.planes[plane] - wanted.planes[plane]) ** 2))


def findings(graph, clip):
    (result,), log = run_jobs([Job(graph, [clip])], level="info")
    return result, re.findall(r"\] (Native size.*|No enlargement.*)", log)


@each_name
@pytest.mark.parametrize("option", [GIVEN, "native=auto"])
def test_repeated_pixels_give_the_filters_own_result_enlarged(name, option):
    wanted = enlarge(apply(name, game("gray")), 768, 288, "neighbor")
    assert apply(f"{name}={option}", capture(768, 288, "neighbor", "gray")) == wanted


@pytest.mark.parametrize("flags, width, height, bars", [
    ("bilinear", 384, 216, (0, 0)), ("bilinear", 282, 158, (0, 0)), ("bicubic", 640, 270, (0, 0)),
    ("lanczos", 512, 288, (0, 0)), ("neighbor", 384, 216, (0, 0)), ("neighbor", 358, 202, (0, 0)),
    ("bicubic", 1536, 864, (0, 0)), ("bilinear", 512, 144, (0, 0)), ("bicubic", 576, 324, (50, 14)),
])
@pytest.mark.parametrize("option", [GIVEN, "native=auto"])
def test_any_scaler_comes_close_to_filtering_before_it(option, flags, width, height, bars):
    clip = capture(width, height, flags, frames=2, bars=bars)
    wanted = enlarge(apply("mlaa", game(frames=2)), width, height, flags, bars)
    result, log = findings(f"mlaa={option}", clip)
    assert error(result, wanted) < 0.5 * error(clip, wanted)
    assert all(error(result, wanted, p) < error(clip, wanted, p) for p in (1, 2))
    kernel = flags.replace("neighbor", "nearest")
    area = f"{width}x{height}+{bars[0]}+{bars[1]}"
    if width < 320:  # the kernels hardly differ
        kernel = "(bilinear|bicubic)"
    (line,) = log
    assert re.fullmatch(f"Native size 256x144, enlarged by {kernel} to {re.escape(area)}.", line)


def test_every_format_is_filtered_alike():
    formats = ["yuv444p16le", "yuv420p", "yuvj422p", "yuv440p", "yuv420p10le", "yuva444p12le",
               "gray", "gray16le", "gbrp", "gbrap16le"]
    picture = luma_of(enlarge(game("gray16le", 2), 385, 217), True)
    clips = [paint(picture, pix_fmt) for pix_fmt in formats]
    jobs = [Job("dlaa=native=auto", [clip]) for clip in clips]
    results = apply_all(jobs, "-noauto_conversion_filters")
    changes = [luma_of(result) - luma_of(clip) for clip, result in zip(clips, results)]
    for pix_fmt, change in zip(formats, changes):
        assert np.std(change - changes[0]) < 0.3 * np.std(changes[0]), pix_fmt


@each_kind
def test_threads_instruction_sets_and_flipped_frames_do_not_change_a_byte(name):
    graph, clip = f"{name}=native=auto", capture(pix_fmt="yuv420p10le", frames=3)
    flipped = Clip(clip.pix_fmt, [plane[:, ::-1] for plane in clip.planes])
    jobs = [Job(graph, [clip]), Job(f"vflip,{graph},vflip,copy,vflip", [flipped])]
    plain = apply_all(jobs[:1], "-cpuflags", 0, "-filter_complex_threads", 1)
    assert apply_all(jobs, "-filter_complex_threads", 7) == plain * 2 != [clip] * 2


@each_name
def test_auto_gives_the_bytes_of_off_where_nothing_was_enlarged(name):
    clip, options = recorded(game(frames=14, size=(384, 216))), "strength=0.7:spare=60x40+8+8"
    result, log = findings(f"{name}={options}:native=auto", clip)
    assert [result] * 2 == on(clip, f"{name}={options}", f"{name}={options}:native=off")
    assert log == ["No enlargement found."]


@each_kind
def test_a_recording_is_filtered_from_its_first_frame(name):
    clip = recorded(capture(frames=12))
    found, given = on(clip, *(f"{name}=native_kernel=bilinear:{n}" for n in ("native=auto", GIVEN)))
    assert found == given


def changing_resolution():
    """Sizes, and ten frames of each at 384x216."""
    sizes = [NATIVE, (320, 180), (384, 216), (192, 108)]
    return sizes, [enlarge(game(frames=10, size=size), 384, 216) for size in sizes]


@each_kind
def test_auto_follows_a_change_of_resolution_to_the_frame(name):
    sizes, parts = changing_resolution()
    graph = f"{name}=native_kernel=bilinear:native="
    result, log = findings(graph + "auto", joined(*parts))
    apart = apply_all([Job(f"{graph}{w}x{h}", [part]) for (w, h), part in zip(sizes, parts)])
    assert len(log) == len(parts) and result == joined(*apart)


def test_a_size_outlasts_frames_that_show_nothing():
    black = paint(np.zeros((20, 216, 384)), "yuv420p")
    result, log = findings("dlaa=native=auto", joined(capture(), black, capture()))
    assert len(log) == 1 and result[26:] == result[:6]


def test_a_piece_with_64_frames_before_it_gives_the_bytes_of_the_whole():
    _, parts = changing_resolution()
    black = paint(np.zeros((45, 216, 384)), "yuv420p")
    clip = joined(*parts[:2], black, *parts[::-1])
    whole, piece = apply_all([Job("taa=native=auto", [c]) for c in (clip, clip[7:])])
    assert piece[64:] == whole[71:] != clip[71:]


def test_live_taa_still_waits_for_no_frame():
    _, parts = changing_resolution()
    clip = joined(*parts[:2])
    whole, start = apply_all([Job("taa=live:native=auto", [c]) for c in (clip, clip[:12])])
    assert start == whole[:12]


def test_a_given_kernel_and_area_are_used():
    clip = capture(bars=(32, 0))
    _, log = findings(f"dlaa={GIVEN}:native_kernel=lanczos:native_area=448x216+0+0", clip)
    assert log == ["Native size 256x144, enlarged by lanczos to 448x216+0+0."]


def test_fine_detail_drawn_at_full_size_is_not_resampled():
    clip = Clip("gray", [capture(768, 432, pix_fmt="gray").planes[0].copy()])
    hud = np.s_[:, 200:260, 300:420]
    clip.planes[0][hud] = 40 + 160 * (np.random.default_rng(0).random((60, 120)) < 0.3)
    result, log = findings("taa=native=auto", clip)
    before, after = (np.diff(c.planes[0][hud]) for c in (clip, result))
    assert "256x144" in log[0] and np.mean(before * after) > 0.97 * np.mean(before**2)


@each_kind
def test_spare_and_mask_are_in_the_captures_pixels(name):
    clip, graph = capture(pix_fmt="yuv444p", frames=8), f"{name}=native=auto"
    keep = np.zeros((8, 216, 384), bool)
    keep[:, 101:150, 203:304] = True
    moving = np.stack([np.roll(keep[0], 9 * n, 1) for n in range(8)])
    plain, spared, masked = apply_all([
        Job(graph, [clip]), Job(f"{graph}:spare=101x49+203+101", [clip]),
        Job(f"[0][1]{graph}:mask=1", [clip, paint(moving, "gray")]),
    ])
    for result, where in (spared, keep), (masked, moving):
        wanted = [np.where(where, a, b) for a, b in zip(clip.planes, plain.planes)]
        assert result == Clip(clip.pix_fmt, wanted) != plain


@each_kind
def test_strength_commands_and_enable_act_on_their_own_frames(name):
    clip, graph = capture(frames=12), f"{name}=native=auto"
    full, half, none, commanded, enabled = on(
        clip, graph, f"{graph}:strength=0.5", f"{graph}:strength=0",
        f"sendcmd=c='0.045 {name} strength 0',{graph}", f"{graph}:enable='between(n,3,5)'",
    )
    assert none == clip and abs(2 * half.planes[0] - clip.planes[0] - full.planes[0]).max() <= 1
    assert [n for n in range(12) if commanded[[n]] != clip[[n]]] == [0, 1, 2]
    assert [n for n in range(12) if enabled[[n]] != clip[[n]]] == [3, 4, 5]


def test_a_view_is_enlarged_whole_and_leaves_the_bars_black():
    view = apply("mlaa=view=edges", game("gbrp", 1))
    clip = capture(512, 288, "neighbor", "gbrp", 1, (20, 0))
    assert apply(f"mlaa=view=edges:{GIVEN}", clip) == enlarge(view, 512, 288, "neighbor", (20, 0))


def test_exported_vectors_reach_the_output():
    def side_data(graph, clip):
        _, log = run_jobs([Job(f"{graph},showinfo", [clip])], level="info")
        return re.findall(r"(?i)motion vectors.*?(\d+) bytes", log)

    sizes = side_data("taa=mvs=export", game("gray"))
    assert side_data(f"taa=mvs=export:{GIVEN}", capture(512, 288, "neighbor", "gray")) == sizes
    assert len(sizes) == 5


@pytest.mark.parametrize("options, message", [
    *((f"native={text}", f"Invalid native size '{text}'")
      for text in ["on", "256", "256x", "x144", "256y144", "256x144x", "0x144", "-256x144",
                   "256.5x144", "4294967552x144"]),
    ("native=385x216", "native size 385x216 is larger than the picture, 384x216"),
    ("native=256x217", "native size 256x217 is larger than the picture, 384x216"),
    ("native=23x144", "native size 23x144 is too small for 384x216: the limit is 1/16"),
    ("native=auto:native_kernel=sinc", "sinc"),
    ("native=auto:native_area=8x8+0+0", "native_area takes one rectangle, and needs a size"),
    (f"{GIVEN}:native_area=384x216+1+0", "area 384x216+1+0 does not lie in the picture"),
    ("native=auto:id=1", "native cannot be used with the id input"),
])
def test_a_bad_option_is_refused_by_name(options, message, tmp_path):
    source = raw_input(capture(frames=1), tmp_path / "in")
    graph = f"split,mlaa={options}" if "id=" in options else f"mlaa={options}"
    assert message in refusal(*source, "-filter_complex", graph, "-f", "null", "-")


def test_a_size_may_be_given_by_name(tmp_path):
    source = raw_input(capture(frames=1), tmp_path / "in")
    log = ffmpeg(*source, "-vf", "dlaa=native=qqvga", "-f", "null", "-", level="info").stderr
    assert "Native size 160x120" in log
