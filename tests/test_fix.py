# SPDX-License-Identifier: LGPL-2.1-or-later

"""unjag fix."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest

from command import complaint, frames, streams, unjag, without_parallel
from helpers import ROOT, ffmpeg, probe, require

sys.path.insert(0, str(ROOT / "scripts"))
from unjag import hud  # noqa: E402

QUICK = ["--quality", "fast"]
HDR10 = "setparams=range=tv:colorspace=bt2020nc:color_primaries=bt2020:color_trc=smpte2084"
DISPLAY = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    """The city as a game draws it, and its truth: 24 frames of each."""
    folder = tmp_path_factory.mktemp("scene")
    for name, options in (("aliased", ""), ("truth", ":aa=truth")):
        ffmpeg("-f", "lavfi", "-i", f"aascene=scene=city:size=256x144:duration=0.4{options}", "-vf",
               "scale=out_color_matrix=bt709,format=yuv420p", "-c:v", "ffv1",
               folder / f"{name}.nut")
    return folder


@pytest.fixture
def capture(scene):
    def make(name, *options, graph="null", source="aliased", more=()):
        ffmpeg("-i", scene / f"{source}.nut", *more, "-filter:v:0", graph, "-fps_mode:v",
               "passthrough", *(options or ["-preset", "fast", "-crf", 16]), name)
        return name

    return make


def line(text, heading):
    return re.search(rf"^  {heading} +(.*)", text, re.M)[1]


def error(path, truth):
    luma = (ffmpeg("-i", p, "-vf", "extractplanes=y", "-fps_mode", "passthrough", "-f", "rawvideo",
                   "-").stdout for p in (path, truth))
    return np.mean(np.subtract(*(np.frombuffer(raw, "u1").astype(float) for raw in luma)) ** 2)


def test_the_file_keeps_two_thirds_of_the_gain_and_the_figures_are_told(scene, capture):
    text = unjag("fix", capture("capture.mp4")).stdout
    ffmpeg("-i", "capture.mp4", "-vf", "taa=preset=best", "-c:v", "ffv1", "best.nut")
    source, best, fixed = (error(name, scene / "truth.nut")
                           for name in ("capture.mp4", "best.nut", "capture.unjag.mp4"))
    assert np.log(source / fixed) > np.log(source / best) * 2 / 3 > 0.1
    assert line(text, "filter").startswith("taa")
    before, after = map(float, re.match(r"(\S+) to (\S+),", line(text, "flicker")).groups())
    assert after < 0.8 * before
    assert line(text, "size").endswith(f"to {os.path.getsize('capture.unjag.mp4') / 1e3:.1f} kB")
    assert "already exists" in complaint("fix", "capture.mp4")


def test_another_encoder_is_set_to_keep_the_gain_unless_it_is_given_a_quality(capture):
    source = capture("a.mp4")
    ours, given = (unjag("fix", source, "--dry-run", "--encode", f"-c:v mpeg4 {rate}").stdout
                   for rate in ("", "-b:v 1M"))
    assert "-c:v mpeg4 -q:v 1" in ours
    assert "-b:v 1M" in given and "-q:v" not in given


def test_the_readmes_ffmpeg_line_keeps_the_tracks(capture):
    capture("capture.mp4", *"-map 0 -map 1 -map 1".split(), more=["-f", "lavfi", "-i", "sine=d=1"])
    command = re.search(r"^build/bin/ffmpeg (.*)", (ROOT / "README.md").read_text(), re.M)[1]
    ffmpeg(*command.split())
    assert [stream["codec_name"] for stream in streams("out.mp4")] == ["h264", "aac", "aac"]


def test_smooth_footage_is_left_alone_unless_forced(capture):
    assert "needs nothing" in unjag("fix", capture("smooth.mp4", source="truth")).stdout
    assert os.listdir() == ["smooth.mp4"]
    assert "taa" in line(unjag("fix", "smooth.mp4", "--force", "--dry-run").stderr, "filter")


def test_the_dry_runs_command_writes_what_fix_writes(capture):
    command = unjag("fix", capture("it's a.mkv"), *QUICK, "--dry-run").stdout
    assert os.listdir() == ["it's a.mkv"]
    subprocess.run(command, shell=True, check=True, stdin=subprocess.DEVNULL, capture_output=True)
    unjag("fix", "it's a.mkv", *QUICK, "-o", "own.mkv")
    assert frames("own.mkv") == frames("it's a.unjag.mkv")


def test_interlacing_is_found_and_each_field_becomes_a_frame(capture):
    source = capture("a.ts", "-c:v", "mpeg2video", "-q:v", 2, "-flags", "+ilme+ildct",
                     graph="scroll=h=0.01,interlace=scan=bff:lowpass=0")
    assert "bottom field first" in unjag("fix", source, *QUICK, "--piece", 0.2).stdout
    (stream,) = streams("a.unjag.mkv")
    assert (stream["codec_name"], stream["field_order"]) == ("h264", "progressive")
    assert len(frames("a.unjag.mkv")) == 24
    assert "bwdif" not in unjag("fix", source, "dlaa", "--deinterlace", "off", "--dry-run").stdout


@pytest.mark.parametrize("graph, interlaced", [
    ("scroll=h=0.01,interlace=lowpass=0,setfield=prog", True),
    ("scale=256:288:flags=neighbor,gblur=0.4", False),
    ("setfield=tff", False),
], ids=["untagged", "doubled-rows", "only-tagged"])
def test_the_picture_tells_whether_it_is_interlaced(capture, graph, interlaced):
    source = capture("a.mkv", "-c:v", "ffv1", graph=graph)
    assert ("bwdif" in unjag("fix", source, "--force", "--dry-run").stdout) == interlaced


def test_the_native_size_is_found_and_can_be_overridden(capture):
    source = capture("a.mp4", graph="scale=512:288:flags=neighbor")
    assert "taa=native=256x144:native_kernel=" in unjag("fix", source, "--dry-run").stdout
    command = unjag("fix", source, "dlaa", "--native", "off", "--mask", "none", "--dry-run").stdout
    assert "dlaa," in command


def test_a_hud_is_found_and_comes_out_as_it_went_in(capture):
    panel = ("scroll=h=0.007:v=0.004,split[a][b];[b]crop=64:24:0:0,"
             "geq='40+180*mod(floor((X+2*Y)/5),2)':128:128[hud];[a][hud]overlay=160:104")
    source = capture("a.mkv", "-c:v", "ffv1", graph=panel)
    assert "a HUD stands still" in unjag("fix", source, *QUICK).stdout
    inside = [ffmpeg("-i", path, "-vf", "crop=48:8:168:112", "-f", "md5", "-").stdout
              for path in (source, "a.unjag.mkv")]
    assert inside[0] == inside[1] and frames(source) != frames("a.unjag.mkv")


def test_rectangles_cover_what_is_still_in_most_stretches_and_little_else():
    still, stray, motionless = np.zeros((3, 20, 30), "u1")
    still[2:12, 2:4] = still[10:12, 2:14] = 255
    stray[15:18, 20:25] = 255
    maps = [bytes(cells) for cells in (still, still | stray, still, *[motionless] * 3)]
    covered = np.zeros((160, 240), bool)
    for width, height, x, y in hud.find(maps, (240, 160)):
        covered[y:y + height, x:x + width] = True
    assert covered[::8, ::8][still > 0].all() and covered.sum() < 1.4 * 64 * (still > 0).sum()
    assert hud.find([bytes([255] * 600)], (240, 160)) == []


@pytest.mark.parametrize("suffix, piece", [(".mkv", 60), (".mkv", 0.2), (".mp4", 0.2)])
def test_all_else_is_kept(tmp_path, capture, suffix, piece):
    require("encoders", "libx265")
    (tmp_path / "s.srt").write_text("1\n00:00:00,100 --> 00:00:00,300\nHeadshot\n")
    (tmp_path / "c.txt").write_text(
        ";FFMETADATA1\ntitle=Run\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=3\ntitle=Boss\n")
    own = {".mkv": ["-c:s", "srt", "-attach", "c.txt", "-metadata:s:t", "mimetype=text/plain"],
           ".mp4": ["-c:s", "mov_text", "-timecode", "01:00:00:00"]}
    capture("plain.mp4", "-c:v", "libx265", "-preset", "ultrafast", "-enc_time_base", "1:90000",
            "-x265-params", f"master-display={DISPLAY}:max-cll=1000,400",
            graph=f"settb=1/90000,setpts=1500*N+9*N*N,setsar=4/3,format=yuv420p10le,{HDR10}")
    ffmpeg("-display_rotation", 90, "-i", "plain.mp4", "-f", "lavfi", "-i", "sine=d=0.4",
           "-i", "s.srt", "-i", "c.txt", *"-map 1 -map 0 -map 1 -map 2 -map_metadata 3".split(),
           "-c:v", "copy", "-c:a", "aac", "-metadata:s:a:1", "language=fin", *own[suffix],
           f"a{suffix}")
    text = unjag("fix", f"a{suffix}", *QUICK, "--force", "--piece", piece).stdout

    def contents(path):
        found = probe(path, "-show_entries", "format_tags=title:chapter=end_time:chapter_tags:"
                      "stream=codec_name,width,pix_fmt,sample_aspect_ratio,color_range,color_space,"
                      "color_transfer,color_primaries:stream_tags=language,filename,timecode")
        found.pop("stream_groups", None)
        for stream in found["streams"]:
            stream.pop("side_data_list", None)
        first = probe(path, "-select_streams", "v", "-read_intervals", "%+#1", "-show_frames")
        side = {key: value for data in first["frames"][0]["side_data_list"]
                for key, value in data.items() if key in ("rotation", "max_content", "red_x")}
        rest = ffmpeg("-copyts", "-i", path, "-map", "0:a", "-map", "0:s", "-c", "copy", "-f",
                      "framecrc", "-").stdout
        return found, side, rest[rest.index(b"#tb"):], [time for time, _ in frames(path)]

    before = contents(f"a{suffix}")
    assert contents(f"a.unjag{suffix}") == before
    assert len(before[1]) == 3 and len(before[0]["streams"]) > 4 and "note" not in text


@pytest.mark.parametrize("name, options", [
    ("a.webm", ["-c:v", "libvpx-vp9", "-deadline", "realtime", "-cpu-used", 8]),
    ("a.mp4", ["-c:v", "libsvtav1", "-preset", 12]),
    ("a.mov", ["-c:v", "prores"]),
    ("a.gif", []),
    ("a.png", ["-update", 1]),
])
def test_the_codec_follows_the_sources(capture, name, options):
    require("encoders", *{"libvpx-vp9", "libsvtav1"} & set(options))
    capture(name, *options, "-frames:v", 4)
    unjag("fix", name, *QUICK, "--force", "--native", "off")
    result = name.replace(".", ".unjag.")
    assert streams(result)[0]["codec_name"] == streams(name)[0]["codec_name"]
    assert [time for time, _ in frames(result)] == [time for time, _ in frames(name)]


def test_a_folder_is_done_once_and_a_bad_file_stops_no_other(tmp_path, capture):
    os.makedirs("in/frames")
    capture("in/a.avi", "-c:v", "utvideo")
    capture("in/frames/%03d.png", "-frames:v", 3)
    (tmp_path / "in/bad.mp4").write_text("not a video\n" * 99)
    assert "1 of 3 videos failed" in unjag("fix", "in", *QUICK, "--force", status=2).stderr
    assert sorted(os.listdir("in/frames.unjag")) == ["001.png", "002.png", "003.png"]
    assert streams("in/a.unjag.mkv")[0]["codec_name"] == "utvideo"
    os.remove("in/bad.mp4")
    assert unjag("fix", "in").stdout.count("done before") == 2


def test_the_preview_shows_the_most_jagged_stretch(scene, capture):
    graph = "loop=-1:24,trim=end_frame=80,setpts=N/10/TB,fps=10,gblur=2:enable='lt(t,4.2)'"
    capture("a.mp4", "-preset", "ultrafast", "-crf", 16, graph=graph)
    log = unjag("fix", "a.mp4", *QUICK, "--preview", "--dry-run").stderr
    assert re.search(r"from 0:0[45]$", line(log, "preview"))
    assert sorted(os.listdir()) == ["a.mp4", "a.unjag-preview.mp4"]
    (stream,) = streams("a.unjag-preview.mp4")
    assert (stream["width"], float(stream["duration"])) == (512, pytest.approx(3, abs=0.11))


def test_without_gnu_parallel_a_long_file_keeps_every_frame(tmp_path, capture):
    done = unjag("fix", capture("a.mp4"), *QUICK, "--piece", 0.2, env=without_parallel(tmp_path))
    assert done.stderr == ""
    assert [time for time, _ in frames("a.unjag.mp4")] == [time for time, _ in frames("a.mp4")]
