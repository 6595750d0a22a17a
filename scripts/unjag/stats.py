# SPDX-License-Identifier: LGPL-2.1-or-later

"""The flicker filter's statistics: reading its CSV file, and summing it up as its log does."""

from __future__ import annotations

import csv
import math
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from .errors import Failure

VERSION = "1"


@dataclass(frozen=True)
class Frame:
    n: int
    time: float
    status: str
    score: float | None  # these two are None unless the frame was judged
    detail: float | None
    coverage: float
    light: float | None = None  # None for a first frame, and in files from before it was measured


@dataclass(frozen=True)
class Summary:
    """Of the judged frames."""

    mean: float
    p95: float
    worst: float
    worst_time: float
    detail: float
    coverage: float
    judged: int


def read_frames(path: Path) -> list[Frame]:
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    if any(row.get("version") != VERSION for row in rows):
        raise Failure(f"{path}: not flicker statistics of version {VERSION}")
    return [
        Frame(
            n=int(row["n"]),
            time=float(row["time"] or 0),
            status=row["status"],
            score=float(row["score"]) if row["score"] else None,
            detail=float(row["detail"]) if row["detail"] else None,
            coverage=float(row["coverage"]),
            light=float(row["light"]) if row.get("light") else None,
        )
        for row in rows
    ]


def scores(frames: list[Frame]) -> list[tuple[float, float]]:
    """The time and score of each judged frame."""
    return [(frame.time, frame.score) for frame in frames if frame.score is not None]


def lights(frames: list[Frame]) -> list[tuple[float, float]]:
    """The time and light of each frame that has one, judged or not."""
    return [(frame.time, frame.light) for frame in frames if frame.light is not None]


def summarise(frames: list[Frame]) -> Summary | None:
    """None if no frame was judged."""
    points = scores(frames)
    if not points:
        return None
    judged = [frame for frame in frames if frame.score is not None]
    ordered = sorted(score for _, score in points)
    return Summary(
        mean=fmean(ordered),
        p95=ordered[math.ceil(len(ordered) * 95 / 100) - 1],
        worst=ordered[-1],
        worst_time=max(points, key=lambda point: point[1])[0],
        detail=fmean(frame.detail or 0 for frame in judged),
        coverage=fmean(frame.coverage for frame in judged),
        judged=len(judged),
    )
