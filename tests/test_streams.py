# SPDX-License-Identifier: LGPL-2.1-or-later

"""Streams as containers and recorders leave them: rounded times, changing sizes, tags, limits."""

import numpy as np
import pytest

from clips import Clip, centres, luma_of, paint, shards
from filters import each, each_filter
from helpers import (
    Job, apply, apply_all, ffmpeg, raw_input, refusal, require, run_jobs, series,
)

WIDTH, HEIGHT = 96, 48

# As setpts and settb leave them. Matroska rounds to milliseconds, and MP4 keeps what it is given.
CLOCKS = {
    "exact": "null",
    "mp4": "settb=1/15360",
    "matroska": "settb=1/1000",
    "matroska to mp4": "settb=1/1000,settb=1/16000",
    "matroska to ts": "settb=1/1000,settb=1/90000",
}


@each(lambda row: row.graph in ("dlaa", "taa", "aaresolve"))
def test_each_frame_gets_its_own_side_frame_on_any_two_clocks(row):
    clip = paint(shards(WIDTH * row.scale, HEIGHT * row.scale, 7), "gray")
    mask = paint([np.full((HEIGHT, WIDTH), n % 2) for n in range(7)], "gray")
    pairs = [(picture, side) for picture in CLOCKS for side in CLOCKS]
    jobs = [row.job(clip, "mask=1", CLOCKS[picture], mask=mask) for picture, _ in pairs]
    for job, (_, side) in zip(jobs, pairs):
        job.graph = f"[1]{CLOCKS[side]}[mask];" + job.graph.replace("[1]", "[mask]")
    spared, *results = apply_all([row.job(clip, "strength=0"), *jobs])
    for pair, result in zip(pairs, results):
        assert [result[[n]] == spared[[n]] for n in range(7)] == [n % 2 for n in range(7)], pair


def test_side_frames_a_millisecond_apart_are_not_taken_early():
    clip = paint(shards(WIDTH, HEIGHT, 6), "gray")
    mask = paint([np.full((HEIGHT, WIDTH), n % 2) for n in range(6)], "gray")
    fast = "settb=1/1000,setpts=N"
    result = apply(f"[0]{fast}[a];[1]{fast}[b];[a][b]dlaa=mask=1", clip, mask)
    assert [result[[n]] == clip[[n]] for n in range(6)] == [n % 2 for n in range(6)]


@each(lambda row: row.smooths and not row.sides)
def test_a_size_change_under_the_manuals_command_keeps_every_picture_whole(row, tmp_path):
    require("encoders", "mjpeg")
    stream = b""
    for scale in (row.scale, 2 * row.scale, row.scale):
        x, y = centres(64 * scale, 48 * scale)
        corner = (x > 48 * scale) & (y > 36 * scale)
        source = raw_input(paint([corner] * 4, "yuvj420p"), tmp_path / "in")
        stream += ffmpeg(*source, "-q:v", 2, "-f", "mjpeg", "-").stdout
    (tmp_path / "stream").write_bytes(stream)
    done = ffmpeg(
        "-reinit_filter", 0, "-f", "mjpeg", "-i", tmp_path / "stream", "-vf", f"{row.graph},scale",
        "-fps_mode", "passthrough", "-f", "rawvideo", "-", level="warning",
    )
    luma = luma_of(Clip.from_bytes(done.stdout, "yuvj420p", 64, 48))
    assert len(luma) == 12 and luma[:, 40:, 52:].min() > 0.9 and luma[:, :32].max() < 0.1
    assert done.stderr.count("end the graph with scale") == 1


@pytest.mark.parametrize("command", ["spare 8x8", "feedback nan"])
def test_a_refused_command_keeps_the_rectangles_for_when_taa_starts_again(command):
    clip = paint(shards(WIDTH, HEIGHT, 8), "yuv420p")
    taa = "taa=jitter=msaa2:spare=60x30+10+4:enable='not(eq(n,4))'"
    jobs = [Job(graph, [clip]) for graph in (taa, f"sendcmd=c='0.025 taa {command}',{taa}")]
    (plain, commanded), log = run_jobs(jobs)
    assert "Ignoring the command" in log and commanded == plain
    assert np.array_equal(commanded.planes[0][:, 4:34, 10:70], clip.planes[0][:, 4:34, 10:70])


def test_a_command_that_the_library_refuses_is_worded_by_it():
    clip = paint(shards(WIDTH, HEIGHT, 4), "yuv420p")
    jobs = [Job(graph, [clip]) for graph in ("mlaa", "sendcmd=c='0.025 mlaa bits 2',mlaa")]
    (plain, commanded), log = run_jobs(jobs)
    assert "bits is 2, but must be from 4 to 12" in log and commanded == plain


SITES = {"left": (0, 0.5), "center": (0.5, 0.5), "topleft": (0, 0), "top": (0.5, 0)}


@pytest.mark.parametrize("options, scale", [
    ("box", 2), ("box", 3), ("box", 4), ("tent", 2), ("directional", 2)
])
@pytest.mark.parametrize("site", SITES)
def test_a_resolve_leaves_chroma_where_its_tag_says(options, scale, site, tmp_path):
    """Cb and Cr rise with x and y, so they say where each of their samples was taken."""
    def chroma(scale):
        y, x = np.mgrid[:8 * scale, :8 * scale]
        places = [(2 * v + 0.5 + offset) / scale for v, offset in zip((x, y), SITES[site])]
        return [np.rint(8192 + 3072 * place)[None] for place in places]

    clip = Clip("yuv420p16le", [np.full((1, 16 * scale, 16 * scale), 30000), *chroma(scale)])
    tag = ["-chroma_sample_location", site]
    if series() >= (7, 1):
        tag = ["-vf", f"setparams=chroma_location={site}"]
    ffmpeg(*raw_input(clip, tmp_path / "in"), *tag, "-c:v", "ffv1", tmp_path / "a.mkv")
    graph = f"aaresolve={options}:scale={scale}"
    data = ffmpeg("-i", tmp_path / "a.mkv", "-vf", graph, "-f", "rawvideo", "-").stdout
    for after, wanted in zip(Clip.from_bytes(data, clip.pix_fmt, 16, 16).planes[1:], chroma(1)):
        assert abs(after - wanted)[:, 1:-1, 1:-1].max() < 0.03 * 3072


@pytest.mark.parametrize("graph, kept", [("dlaa", True), ("aaresolve", False)])
def test_side_data_that_depends_on_the_size_goes_when_the_size_does(graph, kept, tmp_path):
    source = raw_input(paint(shards(WIDTH, HEIGHT, 4), "yuv420p"), tmp_path / "in")
    chain = f"mestimate,{graph},sidedata=mode=select:type=MOTION_VECTORS"
    assert bool(ffmpeg(*source, "-vf", chain, "-f", "rawvideo", "-").stdout) == kept


@pytest.mark.parametrize("light, low, high, wanted, slack", [
    ("hlg", 64, 940, 828, 1), ("hlg", 64, 721, 596, 4), ("hlg", 502, 940, 841, 4),
    ("pq", 64, 940, 876, 9), ("pq", 64, 723, 657, 9),
])
def test_an_even_hdr_mix_has_the_code_of_bt2100(light, low, high, wanted, slack):
    clip = Clip("yuv420p10le", [
        np.tile([low, high], (1, 8, 4)), np.full((1, 4, 4), 512), np.full((1, 4, 4), 512)
    ])
    luma = apply(f"aaresolve=light={light}", clip, size=(4, 4)).planes[0]
    assert abs(luma - wanted).max() <= slack


@each_filter
def test_too_many_pixels_are_refused_before_any_frame_is_drawn(row):
    sides = [f"nullsrc=s=16000x16000,format={side.pix_fmt}[s];" for side in row.sides]
    graph = f"{''.join(sides)}nullsrc=s=16000x16000[p];[p]{'[s]' * len(sides)}{row.graph}"
    log = refusal("-filter_complex", graph, "-frames:v", 1, "-f", "null", "-")
    assert "16000x16000 is too large: the limit is 80000000 pixels a frame" in log
