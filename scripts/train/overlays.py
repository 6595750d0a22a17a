# SPDX-License-Identifier: LGPL-2.1-or-later

"""What is right as it stands: smooth text, HUDs, points of light and things that blink.

Each is laid on a clip's input and on its truth alike, so the network learns to leave it alone.
Clips here are in linear light, by version (input or truth), frame, row, column and channel.
"""

import string

import numpy as np
from numpy.random import Generator

import takes
from takes import Samples

FINE = 4  # text is drawn this many times as large, so that it can move by parts of a pixel
SHEET_WIDTH, LINE_HEIGHT = 1024, 160
FONTS = ("DejaVu Sans", "DejaVu Serif", "DejaVu Sans Mono")


def draw_text(ffmpeg: str, rng: Generator, lines: int = 6) -> Samples:
    """Coverage, by line, row and column. It is small: the takes have large letters of their own."""
    letters = list(string.ascii_letters + string.digits + 8 * " ")
    graph = [f"color=black:{SHEET_WIDTH}x{lines * LINE_HEIGHT},format=gbrp"] + [
        f"drawtext=font={rng.choice(FONTS)}:text='a{''.join(rng.choice(letters, 50))}':"
        f"fontcolor=white:fontsize={FINE * rng.integers(9, 18)}:x=16:y={16 + line * LINE_HEIGHT}"
        for line in range(lines)
    ]
    raw = takes.run(ffmpeg, ["-f", "lavfi", "-i", ",".join(graph), "-frames:v", "1",
                             "-f", "rawvideo", "-pix_fmt", "gbrp"])
    green = np.frombuffer(raw, np.uint8).reshape(3, lines, LINE_HEIGHT, SHEET_WIDTH)[0]
    return np.asarray(green / np.float32(255))


def colour(rng: Generator) -> Samples:
    return np.asarray(rng.random(3 if rng.random() < 0.5 else 1) ** rng.choice([0.2, 1, 4]))


def paint(picture: Samples, coverage: Samples, ink: Samples, y: int, x: int) -> None:
    """On both versions of one frame."""
    area = picture[:, max(y, 0):max(y + len(coverage), 0), max(x, 0):max(x + coverage.shape[1], 0)]
    cut = coverage[max(-y, 0):, max(-x, 0):][: area.shape[1], : area.shape[2]]
    area += cut[..., None] * (ink - area)


def shown(frames: int, rng: Generator, blinks: float) -> Samples:
    """The numbers of the frames in which a thing is seen."""
    numbers = np.arange(frames)
    if rng.random() >= blinks:
        return numbers
    beats = (numbers + rng.integers(8)) // rng.integers(1, 4)
    return np.flatnonzero(beats % rng.integers(2, 4) == 0)


def add_text(clip: Samples, text: Samples, rng: Generator) -> None:
    """Lines that stand still or scroll, some on panels. Some blink, and some count as scores do."""
    frames, height, width = clip.shape[1:4]
    for line in text:
        start = rng.random(2) * (height, width) - (LINE_HEIGHT, SHEET_WIDTH // 2) / np.array(FINE)
        speed = rng.normal(0, 1.5, 2) * (rng.random(2) < 0.35)
        ink, panel, opacity = colour(rng), colour(rng), rng.choice([0, 0, 0.6, 1])
        counts = rng.random() < 0.2
        for frame in shown(frames, rng, 0.2):
            (y, x), part = np.divmod(np.rint(FINE * (start + frame * speed)).astype(int), FINE)
            fine = np.roll(line, (part[0], part[1] + counts * 100 * (frame // 2)), (0, 1))
            coverage = fine.reshape(LINE_HEIGHT // FINE, FINE, -1, FINE).mean((1, 3))
            if not speed.any():
                paint(clip[:, frame], np.full_like(coverage, opacity), panel, y, x)
            paint(clip[:, frame], coverage, ink, y, x)


def add_points(clip: Samples, rng: Generator) -> None:
    """Stars and sparks, which jump from one whole pixel to another."""
    frames, height, width = clip.shape[1:4]
    drift = rng.normal(0, 1.5, 2) * (rng.random() < 0.7)
    for _ in range(rng.integers(20, 200)):
        start, speed = rng.random(2) * (height, width), drift * rng.choice([1, 1, rng.normal()])
        dot, ink = np.ones(rng.choice([1, 1, 2], 2)), colour(rng) ** 0.3
        for frame in shown(frames, rng, 0.3):
            y, x = np.rint(start + frame * speed).astype(int)
            paint(clip[:, frame], dot, ink, y, x)


def add_lamps(clip: Samples, rng: Generator) -> None:
    """Boxes that blink, some on panels."""
    frames, height, width = clip.shape[1:4]
    for _ in range(rng.integers(15, 60)):
        box, ink = np.ones(rng.integers(2, 20, 2)), colour(rng)
        y, x = rng.integers(height), rng.integers(width)
        border, panel = rng.integers(2, 12), colour(rng) ** 3
        for frame in range(frames * (rng.random() < 0.5)):
            paint(clip[:, frame], np.pad(box, border, "edge"), panel, y - border, x - border)
        for frame in shown(frames, rng, 1):
            paint(clip[:, frame], box, ink, y, x)


def backdrop(frames: int, height: int, width: int, rng: Generator) -> Samples:
    """A flat colour or a gradient."""
    ramp = np.linspace(0, rng.choice([0, 1]), height)[:, None, None]
    picture = colour(rng) ** 3 * (1 - ramp) + colour(rng) * ramp
    return np.broadcast_to(picture, (2, frames, height, width, 3)).astype(np.float32)
