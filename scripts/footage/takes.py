# SPDX-License-Identifier: LGPL-2.1-or-later

"""Recorded takes as a filter gets them: scaled, converted and compressed as a recorder would."""

import argparse
import re
import subprocess
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[Any]

PIX_FMTS = ("yuv420p", "yuv420p10le", "gbrp", "rgba")
LUMA = np.array([0.2126, 0.7152, 0.0722], np.float32)
CAPTURES = {  # --scale, --crf
    "clean": (None, None),
    "recorded": (None, "18"),
    "streamed": (None, "25"),
    "console": ("1.5:bilinear", "18"),
    "emulator": ("2:nearest", "18"),
    "shrunk": ("0.75:bicubic", "18"),
}
KERNELS: dict[str, Callable[[Samples], Samples]] = {
    "nearest": lambda d: (-0.5 < d) & (d <= 0.5),
    "bilinear": lambda d: np.maximum(1 - abs(d), 0),
    "bicubic": lambda d: np.select(  # Catmull-Rom
        [abs(d) < 1, abs(d) < 2],
        [np.polyval([1.5, -2.5, 0, 1], abs(d)), np.polyval([-0.5, 2.5, -4, 2], abs(d))],
    ),
    "lanczos": lambda d: np.sinc(d) * np.sinc(d / 3) * (abs(d) < 3),
}


class Failure(Exception):
    pass


class Planes(NamedTuple):
    """In code values of limited-range yuv420p."""

    luma: Samples  # frames, rows, columns
    chroma: Samples  # a row for each frame


def run(ffmpeg: str, args: list[str], data: bytes = b"") -> bytes:
    try:
        done = subprocess.run([ffmpeg, "-v", "error", *args, "-"], input=data,
                              stdout=subprocess.PIPE)
    except OSError as error:
        raise Failure(f"cannot run {ffmpeg}: {error.strerror}") from error
    if done.returncode:
        raise Failure(f"ffmpeg failed: {' '.join(args)}")
    return done.stdout


def read_rgb(ffmpeg: str, path: Path) -> Samples:
    """Frames, rows, columns and channels. An odd last row or column has no place in 4:2:0."""
    source = ["-i", str(path.absolute()), "-map", "0:v:0", "-fps_mode", "passthrough"]
    header = run(ffmpeg, [*source, "-frames:v", "1", "-f", "framecrc"])
    size = re.search(rb"#dimensions 0: (\d+)x(\d+)", header)
    if not size:
        raise Failure(f"{path} has no pictures")
    width, height = int(size[1]), int(size[2])
    raw = run(ffmpeg, [*source, "-f", "rawvideo", "-pix_fmt", "bgr0"])
    frames = np.frombuffer(raw, np.uint8).reshape(-1, height, width, 4)
    return frames[:, : height & ~1, : width & ~1, 2::-1]


def rescale(rgb: Samples, factor: float, kernel: str) -> Samples:
    """Scales coded values with pixel centres aligned, as a display does, to an even size."""
    for axis in (1, 2):
        old = rgb.shape[axis]
        new = 2 * max(round(old * factor / 2), 1)
        distance = np.arange(old) - ((np.arange(new)[:, None] + 0.5) * old / new - 0.5)
        stretch = 1 if kernel == "nearest" else min(new / old, 1)
        weights = KERNELS[kernel](distance * stretch).astype(np.float32)
        weights /= weights.sum(1, keepdims=True)
        taps = np.argsort(-abs(weights), 1)[:, : (weights != 0).sum(1).max()]
        shape = [new if i == axis else 1 for i in range(4)]
        rgb = np.asarray(
            sum(rgb.take(tap, axis) * weights[np.arange(new), tap].reshape(shape) for tap in taps.T)
        )
    return np.asarray(np.rint(rgb.clip(0, 255)), np.uint8)


def to_yuv(rgb: Samples) -> Samples:
    """Unrounded limited-range 4:2:0, a row for each frame. swscale's releases would differ."""

    def convert(frame: Samples) -> Samples:
        half = (frame[::2, ::2] + frame[::2, 1::2] + frame[1::2, ::2] + frame[1::2, 1::2]) / 4
        u, v = (128 + 112 * (half[..., c] - half @ LUMA) / (1 - LUMA[c]) for c in (2, 0))
        return np.concatenate([plane.ravel() for plane in (16 + 219 * (frame @ LUMA), u, v)])

    return np.stack([convert(frame.astype(np.float32) / 255) for frame in rgb])


def yuv_coding(pix_fmt: str) -> tuple[int, str]:
    """The multiple of 8-bit code values, and the type of a sample."""
    return (1, "u1") if pix_fmt == "yuv420p" else (4, "<u2")


@dataclass(frozen=True)
class Video:
    raw: bytes
    pix_fmt: str
    width: int
    height: int

    @classmethod
    def from_rgb(cls, rgb: Samples, pix_fmt: str) -> "Video":
        if pix_fmt == "gbrp":
            samples = rgb[..., [1, 2, 0]].transpose(0, 3, 1, 2)
        elif pix_fmt == "rgba":
            samples = np.concatenate([rgb, np.full_like(rgb[..., :1], 255)], axis=3)
        else:
            scale, dtype = yuv_coding(pix_fmt)
            samples = np.rint(scale * to_yuv(rgb)).astype(dtype)
        return cls(samples.tobytes(), pix_fmt, rgb.shape[2], rgb.shape[1])

    def planes(self) -> Planes:
        size, area = (self.height, self.width), self.height * self.width
        samples = np.frombuffer(self.raw, np.uint8)
        if self.pix_fmt == "gbrp":
            gbr = samples.reshape(-1, 3, *size).transpose(0, 2, 3, 1)
            frames = np.rint(to_yuv(gbr[..., [2, 0, 1]]))
        elif self.pix_fmt == "rgba":
            frames = np.rint(to_yuv(samples.reshape(-1, *size, 4)[..., :3]))
        else:
            scale, dtype = yuv_coding(self.pix_fmt)
            frames = samples.view(dtype).reshape(-1, area * 3 // 2).astype(np.float32) / scale
        return Planes(frames[:, :area].reshape(-1, *size), frames[:, area:])

    def source(self) -> list[str]:
        size = f"{self.width}x{self.height}"
        return ["-f", "rawvideo", "-pix_fmt", self.pix_fmt, "-s", size, "-r", "60", "-i", "-"]

    def sink(self) -> list[str]:
        return ["-fps_mode", "passthrough", "-f", "rawvideo", "-pix_fmt", self.pix_fmt]

    def filter(self, ffmpeg: str, graph: str) -> "Video":
        tags = "setparams=range=tv:colorspace=bt709," if self.pix_fmt.startswith("yuv") else ""
        raw = run(ffmpeg, [*self.source(), "-vf", tags + graph, *self.sink()], self.raw)
        if len(raw) != len(self.raw):
            raise Failure(f"{graph} changed the size or the number of the frames")
        return replace(self, raw=raw)

    def compress(self, ffmpeg: str, crf: str) -> "Video":
        encoder = ["-c:v", "libx264", "-threads", "1", "-crf", crf, "-f", "h264"]
        coded = run(ffmpeg, [*self.source(), *encoder], self.raw)
        return replace(self, raw=run(ffmpeg, ["-f", "h264", "-i", "-", *self.sink()], coded))


def parse_scale(text: str) -> tuple[float, str]:
    match = re.fullmatch(r"(\d*\.?\d+):(\w+)", text)
    if not match or not float(match[1]) or match[2] not in KERNELS:
        raise Failure(f"'{text}' is not FACTOR:KERNEL, with one of {', '.join(KERNELS)}")
    return float(match[1]), match[2]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--ffmpeg", default="ffmpeg")
    add("--clips", type=Path, required=True, metavar="FOLDER")
    add("--pix-fmt", default="yuv420p", choices=PIX_FMTS, help="in which the graphs run")
    add("--capture", default="clean", choices=CAPTURES)
    add("--scale", metavar="FACTOR:KERNEL", help=f"replaces the capture's: {', '.join(KERNELS)}")
    add("--crf", help="libx264's quality; replaces the capture's")
    add("--smooth", action="store_true",
        help="give the graphs the truth, which needs no filter, to show the harm that they do")


def read_all(args: argparse.Namespace) -> Iterator[tuple[str, Video, Video]]:
    """The name, input and truth of each clip."""
    scale, crf = args.scale or CAPTURES[args.capture][0], args.crf or CAPTURES[args.capture][1]
    paths = sorted(args.clips.glob("*.aliased.mkv"))
    if not paths:
        raise Failure(f"no *.aliased.mkv in {args.clips}")
    for path in paths:
        name = path.name.removesuffix(".aliased.mkv")
        truth = read_rgb(args.ffmpeg, path.with_name(f"{name}.truth.mkv"))
        rgb = truth if args.smooth else read_rgb(args.ffmpeg, path)
        if rgb.shape != truth.shape:
            sizes = ("{0} frames of {2}x{1}".format(*frames.shape) for frames in (rgb, truth))
            raise Failure("{} has {}, but its truth has {}".format(path, *sizes))
        if len(rgb) < 2 or min(rgb.shape[1:3]) < 2:
            raise Failure(f"{path} needs at least two frames of 2x2")
        if scale:
            rgb, truth = (rescale(frames, *parse_scale(scale)) for frames in (rgb, truth))
        video = Video.from_rgb(rgb, args.pix_fmt)
        if crf:
            video = video.compress(args.ffmpeg, crf)
        yield name, video, Video.from_rgb(truth, args.pix_fmt)
