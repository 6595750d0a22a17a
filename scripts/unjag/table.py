# SPDX-License-Identifier: LGPL-2.1-or-later

"""A report's ranked table, and its forms for a terminal and for pipelines."""

from __future__ import annotations

import csv
import io
import json
import math
from dataclasses import dataclass
from statistics import fmean
from typing import Union

from . import stats
from .measure import Measured

VERSION = 1

Value = Union[float, str, None]


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    decimals: int
    meaning: str

    def show(self, value: Value) -> str:
        return "-" if value is None else f"{value:.{self.decimals}f}"


COLUMNS = [
    Column("flicker", "Flicker", 2,
           "Change that motion does not explain, in proportion to texture. Lower is steadier."),
    Column("p95", "95th pct", 2, "The flicker that one frame in twenty exceeds."),
    Column("detail", "Detail", 1,
           "Sharpness that lasts from frame to frame. Steps count too, so some loss is right."),
    Column("coverage", "Coverage", 2, "The share of a judged frame that could be followed."),
    Column("judged", "Judged", 0, "Frames scored. Cuts and repeated frames are left out."),
    Column("ms_per_frame", "ms/frame", 2, "The filter graph's processor time, on one thread."),
]
REFERENCE_COLUMNS = [
    Column("steady", "Steady dB", 2,
           "How much less the error against the reference changes than the original's does."),
    Column("psnr", "PSNR dB", 2, "Against the reference, over all planes. Higher is closer."),
    Column("ssim", "SSIM", 4, "Against the reference, over all planes. 1 is identical."),
]
LIGHT = Column("light", "Light", 2,
               "Brightness or colour that pulses, in code values. 0 is steady light.")


@dataclass(frozen=True)
class Row:
    index: int  # of the version, in the order given
    values: dict[str, Value]


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    rows: list[Row]  # best first
    ranked_by: Column


def steadiness(result: Measured, original: Measured) -> float | None:
    before, after = (r.likeness.drift if r.likeness else None for r in (original, result))
    if before is None or after is None:
        return None
    if before and after:
        return 10 * math.log10(before / after)
    return math.inf if before else -math.inf if after else 0


def figures(result: Measured, original: Measured, with_reference: bool) -> dict[str, Value]:
    summary, likeness = result.summary, result.likeness
    values: dict[str, Value] = {
        "label": result.version.label,
        "flicker": summary.mean if summary else None,
        "p95": summary.p95 if summary else None,
        "worst": summary.worst if summary else None,
        "worst_time": summary.worst_time if summary else None,
        "detail": summary.detail if summary else None,
        "coverage": summary.coverage if summary else 0,
        "judged": summary.judged if summary else 0,
        "frames": len(result.frames),
        "ms_per_frame": result.milliseconds,
    }
    if with_reference:
        values["steady"] = steadiness(result, original)
        values["psnr"] = likeness.psnr if likeness else None
        values["ssim"] = likeness.ssim if likeness else None
    # Last, so that the earlier columns of the CSV keep their places.
    lights = [light for _, light in stats.lights(result.frames)]
    values["light"] = fmean(lights) if lights else None
    values["light_peak"] = max(lights, default=None)
    return {key: round(v, 6) if isinstance(v, float) else v for key, v in values.items()}


def rank(results: list[Measured], with_reference: bool) -> Table:
    """By what the reference says if there is one, since that is exact."""
    by = REFERENCE_COLUMNS[0] if with_reference else COLUMNS[0]
    rows = [Row(i, figures(result, results[0], with_reference)) for i, result in enumerate(results)]

    def badness(row: Row) -> float:
        value = row.values[by.key]
        return math.inf if value is None else -float(value) if with_reference else float(value)

    ranked = sorted(rows, key=badness)
    return Table(
        COLUMNS + (REFERENCE_COLUMNS if with_reference else []) + [LIGHT],
        [Row(row.index, {"rank": place, **row.values}) for place, row in enumerate(ranked, 1)],
        by,
    )


def as_text(table: Table) -> str:
    """Labels come last, where their width in a terminal does not matter."""
    lines = ["".join(f"{column.heading:>10}" for column in table.columns)]
    for row in table.rows:
        cells = "".join(f"{column.show(row.values[column.key]):>10}" for column in table.columns)
        lines.append(f"{cells}  {row.values['label']}")
    return "\n".join(lines) + "\n"


def as_json(table: Table, more: dict[str, object]) -> str:
    """JSON has no infinity, so that of a perfect match is spelt as a string."""
    results = [
        {k: str(v) if v in (math.inf, -math.inf) else v for k, v in row.values.items()}
        for row in table.rows
    ]
    document = {"version": VERSION, "ranked_by": table.ranked_by.key, **more, "results": results}
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def as_csv(table: Table) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, ["version", *table.rows[0].values], lineterminator="\n")
    writer.writeheader()
    for row in table.rows:
        label = str(row.values["label"])
        # A spreadsheet would run such a cell as a formula.
        guard = "'" if label.lstrip().startswith(("=", "+", "-", "@")) else ""
        writer.writerow({"version": VERSION, **row.values, "label": guard + label})
    return text.getvalue()
