# SPDX-License-Identifier: LGPL-2.1-or-later

"""The moments that a report shows, and their pictures."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path

from . import colour, ffmpeg, graphs, stats, versions
from .escape import url
from .measure import Measured, meter
from .spans import Span
from .versions import Version

MOMENTS = 3

# Temporal filters need the frames before the one that is shown, and so does the flicker filter.
LEAD_FRAMES = 10
METER_FRAMES = 8


@dataclass(frozen=True)
class Shot:
    version: Version
    filters: str  # after the version's own; their first frame is the picture
    codec: list[str]


def worst_moments(results: list[Measured]) -> list[float]:
    """The times at which any version flickers most, worst first, and not all in one burst."""
    points = [point for result in results for point in stats.scores(result.frames)]
    times = [time for time, _ in points]
    apart = (max(times, default=0) - min(times, default=0)) / (3 * MOMENTS)
    moments: list[float] = []
    for time, _ in sorted(points, key=lambda point: -point[1]):
        if all(abs(time - other) > apart for other in moments):
            moments.append(time)
        if len(moments) == MOMENTS:
            break
    return moments


def at(time: float) -> str:
    return f"select='gte(t,{time - 0.001:.6f})'"


def picture(version: Version, original: Version, time: float) -> Shot:
    """As PNG, at the original's size."""
    filters = f"{at(time)},{versions.present(version, original, 'rgb24')}"
    return Shot(version, filters, ["-c:v", "png", "-pred", "mixed"])


def heat_map(version: Version, time: float, where: str) -> Shot:
    """As JPEG, with full chroma for the sake of lines one pixel thick."""
    link = next(graphs.links)
    filters = (
        f"{at(time - METER_FRAMES / float(version.video.rate))},"
        f"{colour.for_meter(version.picture)}{link};"
        f"{meter([link], 'unjag', f'view=heatmap{where}', version.mask)},{at(time)},"
        "scale=out_color_matrix=bt601:out_range=pc,format=yuvj444p"
    )
    return Shot(version, filters, ["-c:v", "mjpeg", "-q:v", "4"])


def take(shots: list[Shot], span: Span, time: float) -> list[bytes]:
    """Seeks once in each file. A shot is empty if its version has no frame at that time."""
    videos = list(dict.fromkeys(shot.version.video for shot in shots))
    start = max(time - LEAD_FRAMES / float(videos[0].rate), span.start)
    read = Span(start, time - start + 1 + LEAD_FRAMES / float(videos[0].rate))
    args = [word for video in videos for word in read.open(video)]
    with tempfile.TemporaryDirectory(prefix="unjag-") as folder:
        files = [Path(folder, str(i)) for i in range(len(shots))]
        for shot, file in zip(shots, files):
            args += ["-map", f"{videos.index(shot.version.video)}:V:0"]
            graph = f"{read.clock(shot.version.video)},{shot.version.filters},{shot.filters}"
            args += ["-vf", graph, "-frames:v", "1"]
            args += ["-fps_mode", "passthrough", *shot.codec, "-f", "image2pipe", url(file)]
        ffmpeg.capture(args, f"the pictures at {time:g} s")
        return [file.read_bytes() for file in files]
