# SPDX-License-Identifier: LGPL-2.1-or-later

"""Makes of one take the many recordings that it could have been.

Clips here are by version (input or truth), frame, row, column and channel.
"""

import numpy as np
from numpy.random import Generator

import overlays
import takes
from takes import Samples, Video
from tiles import Clip

LEVELS = np.arange(256) / 255
SRGB_LIGHT = np.where(LEVELS <= 0.04045, LEVELS / 12.92, ((LEVELS + 0.055) / 1.055) ** 2.4)
FORMATS = {"yuv420p": 0.87, "yuv420p10le": 0.05, "yuv444p": 0.04, "gbrp": 0.04}
CRFS = (14, 16, 18, 18, 18, 18, 18, 20, 22, 25)
SCALES = ((1.5, "bilinear"), (1.25, "bicubic"), (2, "nearest"),
          (0.75, "bicubic"), (0.75, "bicubic"))


def to_light(rgb: Samples) -> Samples:
    return np.asarray(SRGB_LIGHT.astype(np.float32)[rgb])


def encode(light: Samples, transfer: str, white: float) -> Samples:
    """From 0 to 255. `white` is in BT.2100's reference whites."""
    roots = np.linspace(0, 1, 4096)
    v = roots**2
    if transfer == "pq":
        y = (v * white * 0.0203) ** (2610 / 16384)
        coded = ((107 + 2413 * y) / (128 + 2392 * y)) ** (2523 / 32)
    elif transfer == "hlg":
        v = np.minimum(v * white * 0.265, 1)
        upper = 0.17883277 * np.log(np.maximum(12 * v, 1) - 0.28466892) + 0.55991073
        coded = np.where(v <= 1 / 12, np.sqrt(3 * v), upper)
    else:
        coded = np.where(v <= 0.0031308, 12.92 * v, 1.055 * v ** (1 / 2.4) - 0.055)
    index = (np.sqrt(light.clip(0, 1)) * np.float32(len(roots) - 1) + 0.5).astype(np.int16)
    return np.asarray((255 * coded).astype(np.float32)[index])


def turn(clip: Samples, rng: Generator) -> Samples:
    """Mirrors it in time and space, swaps its colours, and crops it so that tiles fall anew."""
    clip = np.flip(clip, [axis for axis, chance in ((1, 0.5), (2, 0.3), (3, 0.5))
                          if rng.random() < chance])
    clip = clip.swapaxes(2, 3) if rng.random() < 0.2 else clip
    height, width = (min(size // 16 * 16 - 16, 448) for size in clip.shape[2:4])
    y, x = rng.integers(clip.shape[2] - height + 1), rng.integers(clip.shape[3] - width + 1)
    channels = rng.permutation(3) if rng.random() < 0.5 else np.arange(3)
    return np.asarray(clip[:, :, y:y + height, x:x + width].take(channels, 4))


def thin_out(light: Samples) -> Samples:
    """As if drawn at a third of the size, with textures too fine for that."""
    frames, height, width = light.shape[1], light.shape[2] // 6 * 2, light.shape[3] // 6 * 2
    blocks = light[:, :, : 3 * height, : 3 * width].reshape(2, frames, height, 3, width, 3, 3)
    return np.stack([blocks[0, :, :, 1, :, 1], blocks[1].mean((2, 4))])


def stage(clip: Samples, text: Samples, rng: Generator) -> Samples:
    """Changes what the game shows. Takes sRGB, and gives linear light."""
    light = to_light(turn(clip, rng))
    if rng.random() < 0.15:
        light = thin_out(light)
    if rng.random() < 0.3:
        light *= rng.uniform(0.3, 1, 3).astype(np.float32)
    if rng.random() < 0.06:  # a cut, to the same scene upside down
        first = rng.integers(1, light.shape[1])
        light[:, first:] = light[:, first:, ::-1, ::-1].copy()
    if rng.random() < 0.07:
        overlays.add_text(light, text, rng)
    if rng.random() < 0.02:
        overlays.add_points(light, rng)
    if rng.random() < 0.07:
        overlays.add_lamps(light, rng)
    return light


def to_video(rgb: Samples, pix_fmt: str) -> Video:
    if pix_fmt != "yuv444p":
        return Video.from_rgb(rgb, pix_fmt)
    luma = rgb @ takes.LUMA / 255
    chroma = [128 + 112 * (rgb[..., c] / 255 - luma) / (1 - takes.LUMA[c]) for c in (2, 0)]
    planes = np.rint(np.stack([16 + 219 * luma, *chroma], 1)).astype(np.uint8)
    return Video(planes.tobytes(), pix_fmt, rgb.shape[2], rgb.shape[1])


def record(ffmpeg: str, light: Samples, rng: Generator) -> Clip:
    """Changes what lies between the game and the file."""
    pix_fmt = str(rng.choice(list(FORMATS), p=list(FORMATS.values())))
    transfer = str(rng.choice(["pq", "hlg"])) if pix_fmt == "yuv420p10le" else "gamma"
    smooth = rng.random() < 0.1
    coded = encode(light[[1, 1]] if smooth else light, transfer, rng.uniform(1, 3.7))
    if rng.random() < 0.02:  # grain is part of the picture, and so of its truth
        noise = rng.standard_normal((*coded.shape[1:4], 1), np.float32)
        coded = (coded + noise * np.float32(rng.uniform(1, 6))).clip(0, 255)
    versions = list(np.rint(coded).astype(np.uint8) if transfer == "gamma" else coded)
    if transfer == "gamma" and rng.random() < 0.04:
        factor, kernel = SCALES[rng.integers(len(SCALES))]
        side = int(400 / factor)
        versions = [takes.rescale(rgb[:, :side, :side], factor, kernel) for rgb in versions]
    video, truth = (to_video(rgb, pix_fmt) for rgb in versions)
    if pix_fmt != "gbrp" and rng.random() < (0.75 if smooth else 0.3):
        video = video.compress(ffmpeg, str(rng.choice(CRFS)))
    return Clip(video, truth, transfer)
