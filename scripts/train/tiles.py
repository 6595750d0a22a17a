# SPDX-License-Identifier: LGPL-2.1-or-later

"""Tiles as the network gets them, from capture.c, and a sample of them with their truth."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from takes import Failure, Samples, Video

# As in src/taa/learned.h.
HEIGHT, WIDTH, INPUTS, TERMS = 8, 32, 18, 13
CODE_VALUE = 16

TILE, QUADS = (HEIGHT, WIDTH), (HEIGHT // 2, WIDTH // 2)
RECORD = np.dtype(
    [(name, "i4") for name in ("picture", "plane", "x", "y")]
    + [("inputs", "i1", (INPUTS, *TILE))]
    + [(name, "i2", TILE) for name in ("unit", "low", "high", "undo", "mean", "result")]
)

# The same tile in two pictures in a row. The bounds and the target count from the mean's result.
# `detail` is what the input has beyond the truth, where it has no aliasing.
PAIR = np.dtype(
    [("weight", "f4"), ("inputs", "i1", (2, *QUADS, INPUTS, 4)), ("detail", "i1", (2, *QUADS, 4))]
    + [(name, "i2", (2, *QUADS, 4)) for name in ("unit", "low", "high", "target")]
)

# In squared code values. It keeps a clip that is perfect already from outweighing all others.
LEAST_ERROR = {"luma": 4.0, "chroma": 0.5}

# A clip this short has far more than a recording's share of first and last pictures.
END_WEIGHT = 0.4


@dataclass(frozen=True)
class Clip:
    video: Video
    truth: Video
    light: str


def capture(program: Path, video: Video, light: str) -> Samples:
    command = [str(program), str(video.width), str(video.height), video.pix_fmt, light]
    done = subprocess.run(command, input=video.raw, stdout=subprocess.PIPE)
    if done.returncode:
        raise Failure(f"{' '.join(command)} failed")
    return np.frombuffer(done.stdout, RECORD)


def to_quads(tiles: Samples) -> Samples:
    """Rows and columns of pixels become those of quads, and a quad's pixels, left column first."""
    lead = tiles.shape[:-2]
    split = tiles.reshape(*lead, QUADS[0], 2, QUADS[1], 2)
    return np.moveaxis(split, -3, -1).reshape(*lead, *QUADS, 4)


def input_quads(records: Samples) -> Samples:
    return np.moveaxis(to_quads(records["inputs"]), -4, -2)


def network_planes(video: Video, network: str) -> list[int]:
    luma = [0] if "420" in video.pix_fmt else [0, 1, 2]
    return [p for p in range(3) if (p in luma) == (network == "luma")]


def working_plane(video: Video, plane: int) -> Samples:
    """On the library's working scale, but for an offset."""
    area, deep = video.width * video.height, video.pix_fmt == "yuv420p10le"
    samples = np.frombuffer(video.raw, "<u2" if deep else "u1")
    if "420" not in video.pix_fmt:
        frames = samples.reshape(-1, 3, video.height, video.width)[:, plane]
        span = 255 if video.pix_fmt == "gbrp" else 219
        return np.asarray(frames * np.float32(CODE_VALUE * 219 / span))
    frames = np.split(samples.reshape(-1, area * 3 // 2), [area, area * 5 // 4], 1)[plane]
    shape = (video.height // 2, video.width // 2) if plane else (video.height, video.width)
    return np.asarray(frames.reshape(-1, *shape) * np.float32(CODE_VALUE / (4 if deep else 1)))


def as_tiles(planes: Samples) -> Samples:
    """By plane, picture, row and column. Those that the picture's edge cuts are left out."""
    rows, columns = planes.shape[2] // HEIGHT, planes.shape[3] // WIDTH
    whole = planes[..., : rows * HEIGHT, : columns * WIDTH]
    return whole.reshape(*planes.shape[:2], rows, HEIGHT, columns, WIDTH).swapaxes(3, 4)


def unaliased(error: Samples) -> Samples:
    """As score.py has it for `detail`, within each tile."""
    near = np.pad(abs(error) <= 3 * CODE_VALUE, [(0, 0), (0, 0), (1, 1), (1, 1)], "edge")
    rows = near[..., :-2, :] & near[..., 1:-1, :] & near[..., 2:, :]
    return np.asarray(rows[..., :-2] & rows[..., 1:-1] & rows[..., 2:])


def sample_pairs(clip: Clip, records: Samples, network: str, count: int,
                 rng: np.random.Generator) -> Samples:
    """About `count`, more of them where the mean's error is large.

    A pair's weight undoes that preference, and makes its squared error a share of the whole clip's,
    so that a tenth of a dB counts the same in every clip.
    """
    planes = network_planes(clip.video, network)
    if not planes:
        return np.zeros(0, PAIR)
    lacking = as_tiles(
        np.stack([working_plane(clip.truth, p) - working_plane(clip.video, p) for p in planes])
    )
    place = np.stack([records["plane"] - planes[0], records["picture"],
                      records["y"] // HEIGHT, records["x"] // WIDTH], 1)
    ours = np.flatnonzero(((place >= 0) & (place < lacking.shape[:4])).all(1))
    where = tuple(place[ours].T)
    index = np.full(lacking.shape[:4], -1)
    index[where] = np.arange(len(ours))

    needed = lacking[where]
    target = needed + (records["undo"][ours] - records["mean"][ours])
    errors = np.square(target).sum((1, 2))
    floor = LEAST_ERROR[network] * CODE_VALUE**2
    total = np.square(lacking).sum() - np.square(needed).sum() + errors.sum() + floor * lacking.size

    pairs = np.stack([index[:, :-1], index[:, 1:]], -1)
    share = np.ones(pairs.shape[:-1])
    share[:, [0, -1]] = END_WEIGHT
    both = (pairs >= 0).all(-1)
    pairs, share = pairs[both], share[both]
    interest = share * (errors[pairs].mean(1) + floor * HEIGHT * WIDTH) ** 0.7
    chance = np.minimum(count * interest / max(interest.sum(), 1), 1)
    drawn = rng.random(len(pairs)) < chance
    pairs = pairs[drawn]

    chosen, result = records[ours[pairs]], np.zeros(len(pairs), PAIR)
    result["weight"] = (share / chance)[drawn] / total
    result["inputs"] = input_quads(chosen)
    result["unit"] = to_quads(chosen["unit"])
    for bound in ("low", "high"):
        result[bound] = to_quads(chosen[bound] - chosen["mean"])
    result["target"] = to_quads(np.rint(target[pairs]))
    result["detail"] = to_quads(np.rint(-needed[pairs] * unaliased(needed[pairs])))
    return result
