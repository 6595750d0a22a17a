# SPDX-License-Identifier: LGPL-2.1-or-later

"""Flicker over time, as SVG that the report's style sheet colours."""

import math
from itertools import groupby
from statistics import fmean, median

WIDTH, HEIGHT = 1000, 300
LEFT, RIGHT, TOP, BOTTOM = 44, 24, 12, 28

# More points than this across the plot are averaged.
MOST_POINTS = 400

# A line breaks where this many of its usual steps pass unjudged.
GAP = 8

Point = tuple[float, float]


def clock(seconds: float, decimals: int = 2) -> str:
    minutes, rest = divmod(round(seconds, decimals), 60)
    width = 3 + decimals if decimals else 2
    return f"{minutes:.0f}:{rest:0{width}.{decimals}f}"


def round_step(span: float, count: int) -> float:
    """1, 2 or 5 times a power of ten, of which at most `count` cover the span."""
    unit = 10.0 ** math.floor(math.log10(span / count))
    return next(unit * factor for factor in (1, 2, 5, 10) if unit * factor * count >= span)


def thin_out(points: list[Point], interval: float) -> list[Point]:
    groups = (list(group) for _, group in groupby(points, lambda point: point[0] // interval))
    return [(fmean(t for t, _ in group), fmean(score for _, score in group)) for group in groups]


def path(points: list[Point]) -> str:
    """Each stretch starts with a line of no length, so that a lone point shows as a dot."""
    steps = [b[0] - a[0] for a, b in zip(points, points[1:])]
    longest = GAP * median(steps or [0])
    return "".join(
        f"L{x:.1f} {y:.1f}" if step <= longest else f"M{x:.1f} {y:.1f}h0"
        for (x, y), step in zip(points, [math.inf, *steps])
    )


def draw(series: list[list[Point]], moments: list[float]) -> str:
    """At least one series has a point. Series i is a path of the class v{i}."""
    first = min(time for points in series for time, _ in points)
    length = max(max(time for points in series for time, _ in points) - first, 0.1)
    series = [thin_out(points, length / MOST_POINTS) for points in series]
    highest = max(1, *(score for points in series for _, score in points))
    rise = round_step(highest, 6)
    rises = math.ceil(highest / rise)
    step = round_step(length, 8) if length < 240 else 60 * round_step(max(length / 60, 8), 8)

    def x(time: float) -> float:
        return round(LEFT + (time - first) / length * (WIDTH - LEFT - RIGHT), 1)

    def y(score: float) -> float:
        return round(HEIGHT - BOTTOM - score / (rises * rise) * (HEIGHT - TOP - BOTTOM), 1)

    parts = []
    for score in (i * rise for i in range(rises + 1)):
        parts.append(f'<path class="grid" d="M{LEFT} {y(score)}H{WIDTH - RIGHT}"/>')
        parts.append(f'<text x="{LEFT - 8}" y="{y(score) + 4}" text-anchor="end">{score:g}</text>')
    for i in range(math.ceil(first / step), math.floor((first + length) / step) + 1):
        text = clock(i * step, 2 if step < 1 else 0)
        parts.append(f'<text x="{x(i * step)}" y="{HEIGHT - 8}" text-anchor="middle">{text}</text>')
    parts += [f'<path class="moment" d="M{x(time)} {TOP}V{y(0)}"/>' for time in moments]
    for i, points in enumerate(series):
        line = path([(x(time), y(score)) for time, score in points])
        parts.append(f'<path class="line v{i}" d="{line}"/>')
    return (
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="Flicker over time">'
        f'{"".join(parts)}</svg>'
    )
