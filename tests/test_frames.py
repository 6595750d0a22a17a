# SPDX-License-Identifier: LGPL-2.1-or-later

"""Every filter against frames as they arrive. Guard pages, failing allocations and what else the
command line cannot reach are in tests/api."""

import functools
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from clips import Clip, centres, luma_of, paint, shards
from filters import FILTERS, each, each_filter, each_smoother
from helpers import (
    FFMPEG, ROOT, apply_all, arguments, ffmpeg, instruction_sets, probe, raw_input, refusal,
    require, run_jobs,
)

PLANAR = [
    *(f"yuv{size}p{depth}" for size in (420, 422, 444) for depth in ("", "10le", "12le", "16le")),
    *(f"yuva{size}p{depth}" for size in (420, 422, 444) for depth in ("", "10le", "16le")),
    *("yuva422p12le", "yuva444p12le", "yuv440p", "yuvj420p", "yuvj422p", "yuvj444p"),
    *("gray", "gray10le", "gray16le", "gbrp", "gbrp10le", "gbrp16le", "gbrap", "gbrap16le"),
]

# Each with the planar format that holds all of it.
PACKED = {
    "nv21": "yuv420p", "yuyv422": "yuv422p",
    "bgr0": "gbrp", "rgb24": "gbrp", "bgra": "gbrap", "rgba": "gbrap", "rgb48le": "gbrp16le",
}

each_lone_filter = each(lambda row: not row.sides)


def busy(row, pix_fmt, width=64, height=40, frames=3):
    return paint(shards(width * row.scale, height * row.scale, frames), pix_fmt)


def packets(*args):
    """(stream, pts, duration, size, checksum) of all that a run writes."""
    lines = ffmpeg(*args, "-fps_mode", "passthrough", "-f", "framecrc", "-").stdout.decode()
    rows = [line.replace(" ", "").split(",") for line in lines.splitlines() if line[0] != "#"]
    return [(int(r[0]), int(r[2]), int(r[3]), int(r[4]), r[5]) for r in rows]


def test_every_filter_has_a_row():
    sources = "".join(path.read_text() for path in ROOT.glob("libavfilter-patches/vf_*.c"))
    assert {row.name for row in FILTERS} == set(re.findall(r"^UNJAG_FILTER\((\w+)", sources, re.M))


@each_filter
def test_planar_formats_are_filtered_alike_with_no_conversion(row):
    gray = np.rint(shards(64 * row.scale, 40 * row.scale, 3)[..., 0] * 3) / 3
    jobs = [row.job(paint(gray, pix_fmt)) for pix_fmt in PLANAR]
    results = dict(zip(PLANAR, apply_all(jobs, "-noauto_conversion_filters")))
    assert all(len(result) == 3 for result in results.values())
    if not row.smooths:
        return
    wanted = luma_of(results["yuv444p16le"])
    effect = abs(wanted - gray[:, :: row.scale, :: row.scale]).mean()
    assert effect > 0.0005
    for pix_fmt, result in results.items():
        assert abs(luma_of(result) - wanted).mean() < 0.3 * effect, pix_fmt


@each_filter
def test_packed_formats_lose_neither_depth_nor_chroma(row):
    jobs = []
    for packed, planar in PACKED.items():
        clip, there_and_back = busy(row, planar), f"scale,format={packed},scale,format={planar}"
        jobs += [row.job(clip, before=f"scale,format={packed}", after=f"format={packed},scale")]
        jobs += [row.job(clip, before=there_and_back, after=there_and_back)]
    results = apply_all(jobs)
    for packed, through_packed, through_planar in zip(PACKED, results[::2], results[1::2]):
        assert through_packed == through_planar, packed


def test_packed_rgb_is_filtered_before_it_is_converted_for_the_encoder():
    row = FILTERS[0]
    by_itself, by_hand = apply_all([
        row.job(busy(row, "gbrp"), before=before, pix_fmt="yuv420p")
        for before in ("scale,format=rgb24", "scale,format=rgb24,scale,format=gbrp")
    ])
    assert np.array_equal(by_itself.planes[0], by_hand.planes[0])


@each_smoother
def test_a_palette_is_filtered_in_full_colour_and_keeps_its_transparency(row):
    require("filters", "palettegen", "paletteuse")
    clip, indexed = busy(row, "gbrap"), "split[a],palettegen[p];[a][p]paletteuse"
    by_itself, by_hand = apply_all([
        row.job(clip, before=indexed, after="format=rgba,scale"),
        row.job(clip, before=f"{indexed},scale,format=gbrap", after="scale,format=rgba,scale"),
    ])
    assert by_itself == by_hand and by_itself.planes[3].min() == 0


@each(lambda row: row.smooths and not row.sides and row.scale == 1)
def test_the_same_edges_are_found_in_any_range_and_depth(row):
    """Strips of rising contrast. Mistaking the range would move the threshold by 2.6 strips."""
    contrast = 0.04 * 1.06 ** np.arange(48)
    x, y = centres(48, 12)
    picture = (0.3 + contrast[:, None, None] * (y > 2.2 + x / 6)).reshape(1, -1, 48)
    variants = [
        ("yuv420p", False, "unspecified"), ("yuv420p", False, "tv"), ("yuv420p", True, "pc"),
        ("yuvj420p", True, "unspecified"), ("yuv420p10le", False, "unspecified"),
        ("yuv420p10le", False, "tv"), ("yuv420p10le", True, "pc"),
        ("gray", True, "unspecified"), ("gbrp", True, "unspecified"),
    ]
    jobs = [
        row.job(paint(picture, pix_fmt, full), "threshold=0.15", f"setparams=range={tag}")
        for pix_fmt, full, tag in variants
    ]
    found = {}
    for variant, job, result in zip(variants, jobs, apply_all(jobs)):
        change = abs(luma_of(result, variant[1]) - luma_of(job.clips[0], variant[1]))
        response = change.reshape(48, -1).sum(axis=1) / contrast
        found[variant] = response.sum() / response[-4:].mean()
    assert 2 < min(found.values()) and max(found.values()) < 46, found
    assert np.ptp(list(found.values())) < 1.5, found


def pq_light(signal):
    power = signal ** (1 / 78.84375)
    return (np.maximum(power - 0.8359375, 0) / (18.8515625 - 18.6875 * power)) ** (1 / 0.1593017578)


def hlg_light(signal):
    bright = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    return np.where(signal <= 0.5, signal**2 / 3, bright)


@each_smoother
@pytest.mark.parametrize(
    "light, tag, to_light", [("pq", "smpte2084", pq_light), ("hlg", "arib-std-b67", hlg_light)]
)
def test_hdr_edges_have_no_rim_and_follow_the_tag(row, light, tag, to_light):
    def regions(x, y):
        return (y > 8.1 + x / 5).astype(int)  # whose steps cover the true area

    picture = np.where(regions(*centres(80, 32, row.scale)), 0.75, 0.3)
    clip, tagged = paint([picture] * 3, "yuv420p10le"), f"setparams=color_trc={tag}"
    by_tag, by_option, untagged, overridden = apply_all([
        row.job(clip, options, before, regions=regions)
        for options, before in [("", tagged), (f"light={light}", "null"), ("", "null"),
                                ("light=gamma", tagged)]
    ])
    assert by_tag == by_option and overridden == untagged and by_tag != untagged

    # A rim is light gained or lost along the edge, here in pixels of the bright side a column.
    def rim(result):
        gained = to_light(luma_of(result)[1]).mean() - to_light(luma_of(clip)[1]).mean()
        return abs(gained * 32 / (to_light(0.75) - to_light(0.3)))

    assert rim(by_tag) < 0.08 and rim(by_tag) < rim(untagged)
    assert 0.295 < luma_of(by_tag).min() and luma_of(by_tag).max() < 0.755


@each_filter
@pytest.mark.parametrize("pix_fmt", ["yuv420p", "gbrp10le"])
def test_crop_flip_and_pad_give_the_bytes_of_a_plain_frame(row, pix_fmt):
    colours = shards(70 * row.scale, 38 * row.scale, 3)[..., :3]
    height, width = colours.shape[1:3]
    surround = np.tile([1.0, 0, 1], (3, height + 12, width + 20, 1))
    surround[:, 6:-6, 10:-10] = colours
    clip = paint(colours, pix_fmt)
    flipped = Clip(pix_fmt, [plane[:, ::-1] for plane in clip.planes])
    pad, unpad = "pad=iw+20:ih+12:10:6:magenta", "crop=iw-20:ih-12:10:6"
    cases = {
        "plain": row.job(clip),
        "after crop": row.job(paint(surround, pix_fmt), before=unpad, size=(70, 38)),
        "after pad": row.job(clip, before=f"{pad},{unpad}"),
        "after vflip": row.job(flipped, before="vflip"),
        "before pad": row.job(clip, after=f"{pad},{unpad}"),
        "before vflip": row.job(clip, after="vflip,copy,vflip"),
    }
    results = dict(zip(cases, apply_all(list(cases.values()))))
    assert [case for case, result in results.items() if result != results["plain"]] == []


@functools.cache
def on_machine(row, threads, cpuflags):
    formats = ["yuv420p", "yuva444p10le", "gbrp"]
    jobs = [row.job(busy(row, pix_fmt, 203, 231, 4)) for pix_fmt in formats]
    flags = ["-cpuflags", cpuflags] if cpuflags else []
    return run_jobs(jobs, *flags, "-filter_complex_threads", threads, level="verbose")


@each_filter
@pytest.mark.parametrize("threads", [2, 7])
def test_threads_do_not_change_a_byte(row, threads):
    results, log = on_machine(row, threads, None)
    assert f"threads: {threads}" in log
    assert results == on_machine(row, 1, "0")[0]


@each_filter
@pytest.mark.parametrize("name", instruction_sets())
def test_instruction_sets_obey_cpuflags_and_do_not_change_a_byte(row, name):
    if not instruction_sets()[name]:
        pytest.skip(f"this processor lacks {name}")
    cpuflags = "-avx512" if name == "avx2" else None
    (results, log), (plain, plain_log) = on_machine(row, 2, cpuflags), on_machine(row, 1, "0")
    assert set(re.findall(r"instruction set: (\w+)", log)) == {name}
    assert set(re.findall(r"instruction set: (\w+)", plain_log)) == {"c"}
    assert results == plain


@each_filter
def test_as_many_frames_come_out_as_went_in(row):
    clip = busy(row, "yuv420p", 32, 16, 100)
    results = apply_all([row.job(clip[:count]) for count in (1, 2, 100)])
    assert list(map(len, results)) == [1, 2, 100]


@pytest.mark.parametrize("count", [1, 2, 100])
def test_a_chain_of_filters_keeps_every_timestamp(count, tmp_path):
    chain = ",".join(row.graph for row in FILTERS * 2 if not row.sides and row.scale == 1)
    source = raw_input(paint(shards(32, 16, count), "yuv420p"), tmp_path / "in")
    timing = [packet[:4] for packet in packets(*source, "-vf", chain)]
    assert timing == [packet[:4] for packet in packets(*source)] and len(timing) == count


@each_filter
def test_variable_rate_tags_sound_and_subtitles_are_untouched(row, tmp_path):
    (tmp_path / "text.srt").write_text("1\n00:00:00,100 --> 00:00:00,400\nLap 2\n")
    uneven = "settb=1/1000,setpts=17*N+N*N"
    tags = "setparams=range=pc:colorspace=bt2020nc:color_primaries=bt2020:color_trc=smpte2084"
    job = row.job(busy(row, "yuv420p10le", frames=12), before=f"{uneven},{tags},setsar=4/3")
    beside = ["-f", "lavfi", "-i", "sine=d=0.5", "-i", tmp_path / "text.srt"]

    def written(job, name):
        args, first = arguments(job, tmp_path), len(job.clips)
        ffmpeg(
            *args[:-4], *beside, *args[-4:], "-map", first, "-map", first + 1, "-c", "copy",
            "-c:v", "ffv1", "-fps_mode", "passthrough", "-enc_time_base:v", "1/1000",
            tmp_path / name,
        )
        entries = "packet=stream_index,pts,duration:stream=codec_name,sample_aspect_ratio,"
        entries += "color_range,color_space,color_primaries,color_transfer"
        report = probe(tmp_path / name, "-show_entries", entries)
        return report["streams"], sorted(report["packets"], key=lambda p: p["stream_index"])

    streams, timing = written(job, "filtered.mkv")
    job.graph, job.clips = job.graph.split("[picture]")[0], job.clips[:1]
    assert (streams, timing) == written(job, "plain.mkv")
    assert [packet["pts"] for packet in timing[:12]] == [17 * n + n * n for n in range(12)]


@each_lone_filter
@pytest.mark.parametrize("rebuild", [1, 0])
def test_a_change_of_size_or_format_starts_afresh(row, rebuild, tmp_path):
    require("encoders", "mjpeg")
    parts = [("yuvj420p", 64, 48), ("yuvj420p", 96, 32), ("yuvj444p", 96, 32)]
    coded = [
        ffmpeg(*raw_input(busy(row, *part, frames=8), tmp_path / "in"), "-f", "mjpeg", "-").stdout
        for part in parts
    ]

    def filtered(stream):
        (tmp_path / "stream").write_bytes(stream)
        source = ["-reinit_filter", rebuild, "-f", "mjpeg", "-i", tmp_path / "stream"]
        sink = ["-noautoscale", "-pix_fmt", "yuvj444p" if rebuild else "+"]
        return [packet[3:] for packet in packets(*source, "-vf", row.graph, *sink)]

    apart, together = [filtered(part) for part in coded], filtered(b"".join(coded))
    if rebuild:
        # FFmpeg frees the old graph without flushing it, and with it any frames held back.
        kept = 8 - row.delay
        assert together == apart[0][:kept] + apart[1][:kept] + apart[2]
    else:
        assert together == sum(apart, []) and len(together) == 24


@each_filter
@pytest.mark.parametrize("field, warnings", [("tff", 1), ("prog", 0)])
def test_interlaced_frames_get_one_warning_that_names_a_deinterlacer(row, field, warnings):
    job = row.job(busy(row, "yuv420p", frames=5), before=f"setparams=field_mode={field}")
    (result,), log = run_jobs([job], level="warning")
    assert log.count("bwdif") == warnings and len(result) == 5


@each_filter
@pytest.mark.parametrize("size", [(16392, 8), (8, 16392)])
def test_a_side_over_the_limit_is_refused(row, size, tmp_path):
    job = row.job(paint(np.zeros((1, *size[::-1])), "gray"))
    log = refusal(*arguments(job, tmp_path), "-f", "null", "-")
    assert "{}x{} is too large: the limit is 16384".format(*size) in log


@each_filter
def test_a_side_at_the_limit_is_filtered(row):
    sizes = [(16384 // row.scale, 4), (4, 16384 // row.scale)]
    jobs = [row.job(busy(row, "yuv420p", *size, frames=2)) for size in sizes]
    assert list(map(len, apply_all(jobs))) == [2, 2]


@each(lambda row: row.sides)
def test_a_side_input_that_does_not_fit_is_refused_with_its_size(row, tmp_path):
    job = row.job(busy(row, "yuv420p"), size=(50, 30))
    log = refusal(*arguments(job, tmp_path), "-f", "null", "-")
    assert any(f"{side.width}x{side.height}" in log for side in job.clips[1:]), log


@each_filter
def test_memory_stays_flat_over_20000_frames(row, tmp_path):
    args = arguments(row.job(busy(row, "yuv420p", 32, 16, 8), before="loop=-1:8"), tmp_path)

    command = [FFMPEG, "-v", "error", "-nostdin", "-filter_complex_threads", 1, *args]
    command += ["-frames", 21000, "-fps_mode", "passthrough", "-f", "rawvideo", "-"]

    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE) as run:
        # FFmpeg waits at the full pipe while we look.
        def kilobytes_after(frames):
            assert len(run.stdout.read(frames * 768)) == frames * 768
            status = Path(f"/proc/{run.pid}/status").read_text()
            return int(re.search(r"RssAnon:\s*(\d+)", status)[1])

        early, late = kilobytes_after(2000), kilobytes_after(18000)
        run.stdout.read()
    # The allocator's own wandering is up to a megabyte. Leaks of any size fail tests/api.
    assert late - early < 1500
