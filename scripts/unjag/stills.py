# SPDX-License-Identifier: LGPL-2.1-or-later

"""The moments that a report shows, and their pictures."""

from . import ffmpeg, stats, versions
from .measure import FILE_TIME, Measured
from .versions import Span, Version

MOMENTS = 3

# Temporal filters need the frames before the one that is shown, and so does the flicker filter.
LEAD_FRAMES = 16
METER_FRAMES = 5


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


def grab(version: Version, span: Span, time: float, filters: str, codec: list[str]) -> bytes:
    """Empty if the version has no frame at that time."""
    start = max(time - LEAD_FRAMES / float(version.video.rate), span.start)
    args = [*FILE_TIME, *Span(start, None).open(version.video), "-map", "0:V:0"]
    args += ["-vf", f"{version.filters},{filters}", "-frames:v", "1", "-fps_mode", "passthrough"]
    return ffmpeg.capture([*args, *codec, "-f", "image2pipe", "-"], version.label)


def at(time: float) -> str:
    return f"select='gte(t,{time - 0.001:.6f})'"


def picture(version: Version, original: Version, span: Span, time: float) -> bytes:
    """As PNG, at the original's size."""
    filters = f"{at(time)},{versions.conform(version, original, 'rgb24')}"
    return grab(version, span, time, filters, ["-c:v", "png", "-pred", "mixed"])


def heat_map(version: Version, span: Span, time: float, where: str) -> bytes:
    """As JPEG, with full chroma for the sake of lines one pixel thick."""
    filters = (
        f"{at(time - METER_FRAMES / float(version.video.rate))},"
        f"flicker=view=heatmap{where},{at(time)},"
        "scale=out_color_matrix=bt601:out_range=pc,format=yuvj444p"
    )
    return grab(version, span, time, filters, ["-c:v", "mjpeg", "-q:v", "4"])
