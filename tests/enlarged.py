# SPDX-License-Identifier: LGPL-2.1-or-later

"""Captures of aascene that FFmpeg has enlarged, for the tests of `native` and aadetect."""

import functools
import re

from clips import Clip
from helpers import Job, apply, ffmpeg, require, run_jobs
from scenes import result, source

NATIVE = (256, 144)


def game(pix_fmt="yuv420p", frames=6, size=NATIVE, options="city"):
    return result(source(options, size=size), size, frames, pix_fmt)


def enlarge(clip, width, height, flags="bilinear", bars=(0, 0)):
    size = (width + 2 * bars[0], height + 2 * bars[1])
    graph = f"scale={width}:{height}:flags={flags}+accurate_rnd"
    if any(bars):
        graph += f",pad={size[0]}:{size[1]}:{bars[0]}:{bars[1]}"
    return apply(graph, clip, size=size)


@functools.cache
def capture(width=384, height=216, flags="bilinear", pix_fmt="yuv420p", frames=6, bars=(0, 0)):
    return enlarge(game(pix_fmt, frames), width, height, flags, bars)


def recorded(clip, crf=18):
    require("encoders", "libx264")
    raw = ["-f", "rawvideo", "-pix_fmt", clip.pix_fmt]
    size = ["-s", f"{clip.width}x{clip.height}", "-r", 60]
    encode = ["-c:v", "libx264", "-threads", 1, "-crf", crf, "-f", "h264", "-"]
    coded = ffmpeg(*raw, *size, "-i", "-", *encode, data=bytes(clip)).stdout
    decoded = ffmpeg("-f", "h264", "-i", "-", "-fps_mode", "passthrough", *raw, "-", data=coded)
    return Clip.from_bytes(decoded.stdout, clip.pix_fmt, clip.width, clip.height)


def joined(*clips):
    return Clip.from_bytes(b"".join(map(bytes, clips)), clips[0].pix_fmt, clips[0].width,
                           clips[0].height)


def detect(clip):
    """aadetect's metadata for each frame, and the fields of its closing line."""
    _, log = run_jobs([Job("aadetect,metadata=print", [clip])], level="info")
    frames = [dict(re.findall(r"lavfi\.aadetect\.(\w+)=(\S+)", text))
              for text in re.split(r"frame:\d+ +pts:", log)[1:]]
    (line,) = re.findall(r"\] (frames:.*)", log)
    return frames, dict(field.split(":", 1) for field in line.split())
