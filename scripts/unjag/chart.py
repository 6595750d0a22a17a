# SPDX-License-Identifier: LGPL-2.1-or-later

"""Flicker over time: dygraphs, which the build takes from its package, and the data for it."""

from __future__ import annotations

import json
import math
import os
import re
from bisect import bisect_right
from itertools import accumulate
from pathlib import Path
from statistics import fmean

from . import stats
from .measure import Measured
from .spans import SLACK, Span

# More frames than this are averaged, which keeps the page small and quick.
MOST_ROWS = 20000

# A line breaks where this many rows pass unjudged. Fewer are repeats, as of 30 fps in 60.
GAP = 8


def library() -> str | None:
    """Its style sheet and script, as HTML. The launcher says where they are."""
    folder = Path(os.environ.get("UNJAG_CHART", os.devnull))
    try:
        style, script = ((folder / f"dygraph.min.{x}").read_text("utf-8") for x in ("css", "js"))
    except OSError:
        return None
    return re.sub(r"/[/*]# sourceMappingURL=[\w.]+( \*/)?", "",
                  f"<style>{style}</style><script>{script}</script>")


def data(results: list[Measured], stretches: list[Span], moments: list[float],
         colours: list[str]) -> str:
    """As JSON for page.js. A row is x and each version's score; it holds no text of the user's."""
    starts = [stretch.start for stretch in stretches]
    lefts = list(accumulate((s.duration or 0 for s in stretches[:-1]), initial=starts[0]))

    def place(time: float) -> float:
        i = max(bisect_right(starts, time + SLACK) - 1, 0)
        return lefts[i] + time - starts[i]

    original = results[0]
    step = math.ceil(len(original.frames) / MOST_ROWS or 1) / float(original.version.video.rate)
    first = place(original.frames[0].time if original.frames else 0)
    cells: dict[int, list[list[float]]] = {}
    for i, result in enumerate(results):
        for time, score in stats.scores(result.frames):
            slot = round((place(time) - first) / step)
            cells.setdefault(slot, [[] for _ in results])[i].append(score)

    breaks = sorted((left - first) / step for left in lefts[1:])
    rows: list[list[object]] = []
    slots = sorted(cells)
    for before, slot in zip([slots[0], *slots], slots):
        if slot - before > GAP or bisect_right(breaks, before) != bisect_right(breaks, slot):
            rows.append([round(first + (before + 0.5) * step, 4), *["gap"] * len(results)])
        scores = [round(fmean(cell), 2) if cell else None for cell in cells[slot]]
        rows.append([round(first + slot * step, 4), *scores])
    document = {"rows": rows, "stretches": list(zip(lefts, starts)), "colours": colours,
                "moments": list(map(place, moments))}
    return json.dumps(document, separators=(",", ":"))
