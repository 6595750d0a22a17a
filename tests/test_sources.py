# SPDX-License-Identifier: LGPL-2.1-or-later

"""Sources of many kinds, and the words that name them, through the unjag command."""

import ast
import os
import re
import struct
import subprocess
import zlib

import numpy as np
import pytest

from browser import ask
from command import complaint, drawn, frames, pixels, record, report, star, streams, unjag
from helpers import ROOT, ffmpeg, require

BARE = ["--inset", "none", "--label", "", "--label", ""]
FFV1 = ["--encode", "-c:v ffv1"]
HDR10 = "setparams=range=tv:colorspace=bt2020nc:color_primaries=bt2020:color_trc=smpte2084"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return drawn(tmp_path_factory.mktemp("clip") / "clip.mkv", "-c:v", "ffv1")


def sums(*args):
    return [checksum for _, checksum in frames(*args)]


def transport(folder, *parts):
    """Streams of 12 frames each, end to end. A part is its size and the time that it starts at."""
    data = [drawn(folder / "part.ts", "-output_ts_offset", start, "-c:v", "libx264", "-c:a", "aac",
                  size=size, more=["-f", "lavfi", "-i", "sine=d=0.4"]).read_bytes()
            for size, start in parts]
    (folder / "joined.ts").write_bytes(b"".join(data))
    return folder / "joined.ts"


@pytest.mark.parametrize("second", [1, 5000], ids=["restart", "jump"])
def test_a_clock_that_jumps_gets_the_timing_of_plain_ffmpeg(tmp_path, second):
    source = transport(tmp_path, ("96x64", 1), ("96x64", second))
    unjag("batch", source, "null", *FFV1, "--piece", 0.2, "-o", "out.mkv")
    ffmpeg("-i", source, "-fps_mode", "passthrough", "-enc_time_base:v", "filter", "-c:v", "ffv1",
           "-c:a", "copy", "plain.mkv")
    times = [time for time, _ in frames("out.mkv")]
    assert frames("out.mkv") == frames("plain.mkv")
    assert len(set(times)) == 24 and max(times) < 1e6
    row = report(source, "--start", 0.5)[0]["original"]
    assert 8 <= row["frames"] <= 11 and 0.5 < row["worst_time"] < 1


@pytest.mark.parametrize("graph", ["taa", "hflip,taa"])
def test_a_change_of_size_loses_no_frame(tmp_path, graph):
    source = transport(tmp_path, ("96x64", 1), ("64x48", 1.5))
    unjag("batch", source, graph, "--piece", 0.3, "-o", "out.mp4")
    assert (len(frames("out.mp4")), streams("out.mp4")[0]["width"]) == (24, 96)
    assert [row["frames"] for row in report(source, graph)[0].values()] == [24, 24]


@pytest.mark.parametrize("name", ["50% [a]/%04d.png", "50% [a]", "a.gif", "a%d.png"])
def test_every_subcommand_takes_pictures(tmp_path, name):
    if name.startswith("50"):
        drawn(tmp_path / "frames/%04d.png", "-start_number", 7, seconds=0.2)
        os.rename("frames", "50% [a]")
    else:
        os.rename(drawn(tmp_path / f"x{name[-4:]}", seconds=0.2 if "gif" in name else 0.01), name)
    count = 1 if name == "a%d.png" else 6
    unjag("batch", name, "-o", "out.mp4")
    unjag("compare", name, "dlaa", *BARE, "-o", "ab.mp4")
    assert len(frames("out.mp4")) == count <= len(frames("ab.mp4"))
    assert report(name)[0]["original"]["frames"] == count


def test_pictures_stay_pictures_and_keep_their_names_across_a_gap(tmp_path):
    drawn(tmp_path / "in/f_%03d.png", seconds=0.2)
    drawn(tmp_path / "in/title.png", seconds=0.01)
    os.remove("in/f_003.png")
    unjag("batch", "in", "negate", "-o", "out")
    unjag("batch", "in/title.png", "negate", "-o", "y.png")
    assert sorted(os.listdir("out")) == sorted(os.listdir("in"))
    for result, name in (("out/f_006.png", "f_006.png"), ("y.png", "title.png")):
        assert np.array_equal(pixels(result), 255 - pixels(f"in/{name}"))
    assert "also an input" in complaint("batch", "in/f_%03d.png", "-y", "-o", "in/f_%03d.png")
    assert "frames/%04d.png" in complaint("batch", "in/f_%03d.png", "-o", "z.png")


@pytest.mark.parametrize("name, options", [("a.mkv", ["-c:v", "ffv1"]), ("a.png", ["-update", 1])])
def test_rgb_becomes_tagged_420_of_the_same_colour(name, options):
    ffmpeg("-f", "lavfi", "-i", "color=0x00c800:64x48:d=0.1,format=rgb24", *options, name)
    unjag("batch", name, "-o", "out.mp4")
    (stream,) = streams("out.mp4")
    assert (stream["pix_fmt"], stream["color_space"]) == ("yuv420p", "bt709")
    assert np.abs(pixels("out.mp4") - (0, 200, 0)).max() <= 3


def test_alpha_is_kept_or_refused_with_a_container_that_keeps_it(tmp_path):
    require("encoders", "libvpx-vp9")
    half = "format=yuva420p,geq=lum='p(X,Y)':a='255*lt(X,48)'"
    source = drawn(tmp_path / "a.webm", "-cpu-used", 8, graph=half, seconds=0.2)
    unjag("batch", source, "--piece", 0.1, "-o", "out.mkv")
    alpha = pixels("out.mkv", "-c:v", "libvpx-vp9", pix_fmt="rgba")[..., 3]
    assert alpha[:, :44].min() > 250 and alpha[:, 52:].max() < 5
    assert re.search(r"transparent.*\.mkv", complaint("batch", source, "-o", "out.mp4"))
    unjag("batch", source, "--encode", "-pix_fmt yuv420p", "-o", "opaque.mkv")
    assert "alpha_mode" not in str(streams("opaque.mkv")).lower()


def test_hdr_is_shown_as_sdr_and_labelled_so():
    # 58% of PQ's range is the white of lettering, and 38% is an 18% grey beside it.
    bands = "geq=lum='64+876*if(lt(X,160),0.58,0.38)':cb=512:cr=512"
    ffmpeg("-f", "lavfi", "-i", f"nullsrc=320x180:d=0.1,format=yuv420p10le,{bands},{HDR10}",
           "-c:v", "ffv1", "hdr.mkv")
    unjag("compare", "hdr.mkv", "null", "--inset", "none", "-o", "ab.mp4")
    assert streams("ab.mp4")[0]["color_transfer"] == "bt709"
    picture = pixels("ab.mp4")
    assert 225 < picture[150, 80, 1] < 245 and abs(picture[150, 240, 1] - 255 * 0.13 ** 0.417) < 6
    assert picture[5:14, 70:150].min() < 100  # the label goes on beyond "original"


def test_hdr_scores_as_the_same_scene_does_in_sdr(tmp_path):
    # The scene is dimmed to lie below the knee of the tone curve.
    nits = "203*pow(clip((val-64)/876,0,1),2.4)"
    pq = (f"st(0,pow({nits}/10000,0.1593017578));"
          "64.5+876*pow((0.8359375+18.8515625*ld(0))/(1+18.6875*ld(0)),78.84375)")
    ffmpeg("-i", record(star(), tmp_path / "star.mkv"), "-c:v", "ffv1",
           "-vf", "format=yuv420p10le,lutyuv=y=64+(val-64)*0.8", "sdr.mkv")
    ffmpeg("-i", "sdr.mkv", "-vf", f"lutyuv=y='{pq}',{HDR10}", "-c:v", "ffv1", "hdr.mkv")
    rows, _ = report("sdr.mkv", "hdr.mkv")
    for figure in ("flicker", "detail"):
        assert rows["hdr.mkv"][figure] == pytest.approx(rows["sdr.mkv"][figure], rel=0.05)


def test_a_file_of_another_shape_keeps_it(tmp_path, clip):
    for name, graph in (("tall", "scale=32:64,setsar=1"), ("wide", "scale=48:64,setsar=4")):
        drawn(tmp_path / f"{name}.mkv", "-c:v", "ffv1", graph=f"lutyuv=235:128:128,{graph}")
    unjag("compare", clip, "tall.mkv", "wide.mkv", *BARE, "--label", "", "-o", "ab.png")
    lit = pixels("ab.png")[..., 1] > 128
    assert (lit[:, 96:192].sum(), lit[:, 192:].sum()) == (32 * 64, 96 * 32)

    unjag("report", "wide.mkv", clip, "-o", "r.html")
    script = "const i = document.querySelector('#stage img'); return i.width / i.height;"
    assert ask((tmp_path / "r.html").read_text(), script) == pytest.approx(3, abs=0.02)


@pytest.mark.parametrize("job", ["compare", "report"])
def test_a_huge_picture_is_refused_before_it_is_unpacked(tmp_path, job):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = b"IHDR" + struct.pack(">IIBBBBB", 16000, 16000, 8, 2, 0, 0, 0)
    chunks = map(chunk, (header, b"IDAT" + zlib.compress(bytes(48001)), b"IEND"))
    (tmp_path / "huge.png").write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(chunks))
    line = complaint(job, "huge.png", "dlaa", "-o", "out.mp4" if job == "compare" else "out.html")
    assert "16000x16000 is too large" in line and "8192x4352" in line


@pytest.mark.parametrize("options", [[], ["-live", 1]], ids=["with-length", "without"])
def test_a_long_matroska_that_was_cut_off_does_not_pass_the_gate(tmp_path, options):
    whole = drawn(tmp_path / "a.mkv", "-c:v", "mpeg4", *options, seconds=30, rate=5).read_bytes()
    (tmp_path / "cut.mkv").write_bytes(whole[: len(whole) * 2 // 3])
    assert "truncated" in complaint("report", "cut.mkv", "--fail-above", 999)


def test_files_are_paired_from_their_first_frames_or_by_an_offset(tmp_path, clip):
    ffmpeg("-itsoffset", 0.021, "-i", clip, "-f", "lavfi", "-i", "sine=d=0.5", "-c:v", "copy",
           "-c:a", "flac", "late.mkv")
    ffmpeg("-i", clip, "-vf", "tpad=start=3", "-c:v", "ffv1", "padded.mkv")
    for args in ([clip, "--reference", "late.mkv"],
                 ["late.mkv", "--reference", clip, "--start", 0.2],
                 [clip, "--reference", "padded.mkv", "--offset", 0.1]):
        rows, log = report(*args)
        assert (rows["original"]["psnr"], log) == ("inf", "")
    unjag("compare", clip, "late.mkv", *BARE, "--layout", "difference", "-o", "ab.mp4")
    last = ffmpeg("-i", "ab.mp4", "-vf", "crop=88:64:104:0,format=gray", "-f", "rawvideo", "-")
    assert max(last.stdout) < 8


@pytest.mark.parametrize("job, output", [("batch", "o.mp4"), ("compare", "o.mp4"),
                                         ("report", "o.csv")])
def test_a_filters_warning_is_shown_once(tmp_path, job, output):
    source = drawn(tmp_path / "a.mkv", "-c:v", "ffv1", graph="setfield=tff")
    log = unjag(job, source, "dlaa", "-o", output, *["--piece", 0.2] * (job == "batch")).stderr
    assert log.count("The input is interlaced") == 1


def test_a_mask_reaches_the_filter_in_every_subcommand(tmp_path):
    source = record(star(), tmp_path / "star.mkv")
    ffmpeg("-f", "lavfi", "-i", "color=white:320x180", "-frames:v", 1, "all, it's.png")
    mask = ["--mask", "all, it's.png"]
    assert "--mask" in complaint("batch", source, "dlaa=mask=1", "-o", "out.mkv")
    unjag("batch", source, "null,dlaa=mask=1", *mask, *FFV1, "--piece", 0.2, "-o", "out.mkv")
    assert sums("out.mkv") == sums(source)
    unjag("compare", source, "dlaa", *mask, *BARE, "-o", "ab.png")
    assert np.array_equal(*np.split(pixels("ab.png"), 2, axis=1))
    rows, _ = report(source, "dlaa", *mask, "--reference", source, "-o", "r.html")
    assert rows["dlaa"]["psnr"] == "inf"
    assert "the mask is 320x180" in complaint("report", drawn(tmp_path / "small.mkv"), *mask)


@pytest.mark.parametrize("graph, advice", [
    ("taa=preset=quick", r"no preset 'quick'; it has default, .*best"),
    ("dlaa=strenght=1", r"no option 'strenght'; it has .*strength"),
    ("smaa,taaa", r"'taaa'; is it taa\?"),
])
def test_a_wrong_name_gets_the_right_ones(clip, graph, advice):
    assert re.search(advice, complaint("report", clip, graph))


def test_the_version_is_the_librarys():
    version = re.search(r'UNJAG_VERSION "(.*)"', (ROOT / "src/unjag.h").read_text())[1]
    assert unjag("--version").stdout.startswith(f"unjag {version}\nFFmpeg ")


def test_the_command_is_written_for_python_39():
    """There, a union such as `int | None` may stand only in an annotation that is not evaluated."""
    for path in (ROOT / "scripts/unjag").glob("*.py"):
        text = path.read_text()
        tree = ast.parse(text, feature_version=(3, 9))
        assert "| None" not in text or "from __future__ import annotations" in text, path
        aliases = [ast.unparse(node) for node in tree.body if isinstance(node, ast.Assign)]
        assert not [alias for alias in aliases if "| None" in alias], path


def test_an_older_python_gets_one_line(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.version_info = (3, 8, 10)")
    env = {**os.environ, "PYTHONPATH": str(tmp_path)}
    assert "Python 3.9 or later" in complaint("--version", env=env)
    plan = subprocess.run(["make", "-q", "PACKAGES=no", "-o", "all", "all"], cwd=ROOT, env=env,
                          capture_output=True, text=True)
    assert "Python 3.9 or later" in plan.stderr
