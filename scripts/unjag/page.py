# SPDX-License-Identifier: LGPL-2.1-or-later

"""The report as one HTML page that needs no other file. All text goes in through escape()."""

from __future__ import annotations

from base64 import b64encode
from dataclasses import dataclass
from html import escape
from pathlib import Path

from . import chart
from .measure import Measured
from .spans import Span
from .table import Table
from .verdict import Verdict
from .versions import Version

# Okabe and Ito's, which stay apart for colour-blind readers; the original is grey.
GREY = "#888888"
COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#b8a900"]


@dataclass(frozen=True)
class Contents:
    title: str
    verdict: Verdict
    extent: str  # what was measured, as a sentence
    stretches: list[Span]
    results: list[Measured]  # the original first
    table: Table
    notes: list[str]
    heat_maps: dict[float, list[bytes]]  # by time, worst first: a JPEG for each result, or nothing
    picture_time: float
    pictures: list[tuple[str, bytes]]  # label and PNG, the original first


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds, 2), 60)
    return f"{minutes:.0f}:{rest:05.2f}"


def colour(index: int) -> str:
    return COLOURS[(index - 1) % len(COLOURS)] if index else GREY


def image(data: bytes, kind: str, text: str, shaped_as: Version) -> str:
    """A browser takes all pixels for square."""
    shape = float(shaped_as.size[0] * shaped_as.picture.sar / shaped_as.size[1])
    return (f'<img alt="{escape(text)}" style="aspect-ratio: {shape:.5f}"'
            f' src="data:image/{kind};base64,{b64encode(data).decode()}">')


def name(contents: Contents, index: int) -> str:
    return f'<bdi class="name v{index}">{escape(contents.results[index].version.label)}</bdi>'


def ranking(contents: Contents) -> str:
    table = contents.table
    head = "".join(f"<th>{column.heading}</th>" for column in table.columns)
    body = ""
    for row in table.rows:
        cells = "".join(
            f'<td{" class=by" * (column is table.ranked_by)}>'
            f"{column.show(row.values[column.key])}</td>"
            for column in table.columns
        )
        body += f"<tr><td>{row.values['rank']}</td><th>{name(contents, row.index)}</th>{cells}</tr>"
    meanings = "".join(f"<dt>{c.heading}</dt><dd>{c.meaning}</dd>" for c in table.columns)
    return (
        f'<h2>Steadiest first</h2><div class="wide"><table><thead><tr><th></th><th>Version</th>'
        f"{head}</tr></thead><tbody>{body}</tbody></table></div><dl>{meanings}</dl>"
    )


def timeline(contents: Contents) -> str:
    if not any(result.summary for result in contents.results):
        return ""
    library = chart.library()
    if not library:
        return ('<h2>Flicker over time</h2><p class="note">The chart needs dygraphs, which was'
                " missing when unjag was built. Debian's package is libjs-dygraphs.</p>")
    count = len(contents.results)
    legend = "".join(
        f'<button aria-pressed="true">{name(contents, i)} <output></output></button>'
        for i in range(count)
    )
    data = chart.data(contents.results, contents.stretches, list(contents.heat_maps),
                      [colour(i) for i in range(count)])
    return (
        "<h2>Flicker over time</h2><p>Point to read the values. Drag to zoom in, and double-click"
        " to zoom out. Click a name to hide its line.</p>"
        f'<p id="legend">{legend}<output id="time"></output></p><div id="chart"></div>'
        f'{library}<script id="series" type="application/json">{data}</script>'
    )


def worst_moments(contents: Contents) -> str:
    if not contents.heat_maps:
        return ""
    html = (
        "<h2>The worst moments</h2><p>Flicker glows red, then yellow, then white. Pulsing light "
        "is green. Blue was not judged. Click a map to enlarge it.</p>"
    )
    for time, maps in contents.heat_maps.items():
        html += f'<h3>At {clock(time)}</h3><div class="maps">'
        for i, (result, jpeg) in enumerate(zip(contents.results, maps)):
            frame = next((frame for frame in result.frames if frame.time >= time - 0.001), None)
            if jpeg and frame:
                verdict = frame.status if frame.score is None else f"{frame.score:.2f}"
                html += (
                    f'<figure tabindex="0">{image(jpeg, "jpeg", "Heat map", result.version)}'
                    f"<figcaption>{name(contents, i)} <b>{verdict}</b></figcaption></figure>"
                )
        html += "</div>"
    return html


def slider(contents: Contents) -> str:
    labels = [label for label, _ in contents.pictures]
    if len(labels) < 2:
        return ""
    best = next((row.values["label"] for row in contents.table.rows if row.index), None)

    def choice(side: str, chosen: int) -> str:
        options = "".join(
            f'<option{" selected" * (i == chosen)}>{escape(label)}</option>'
            for i, label in enumerate(labels)
        )
        return f'<label>{side.title()} <select id="{side}">{options}</select></label>'

    right = next((i for i, label in enumerate(labels) if i and label.split(" (HDR")[0] == best), 1)
    zooms = "".join(f'<option value="{zoom}">{zoom}x</option>' for zoom in (1, 2, 4, 8))
    original = contents.results[0].version
    images = "".join(image(png, "png", label, original) for label, png in contents.pictures)
    return (
        f"<h2>Before and after, at {clock(contents.picture_time)}</h2>"
        f'<p class="controls">{choice("left", 0)}<label>Zoom <select id="zoom">'
        f'<option value="0">fit</option>{zooms}</select></label>{choice("right", right)}</p>'
        '<input id="split" type="range" min="0" max="100" step="0.5" aria-label="Dividing line">'
        f'<div id="window"><div id="stage">{images}<div id="divider"></div></div></div>'
    )


def render(contents: Contents) -> str:
    style, script = (Path(__file__).with_suffix(s).read_text("utf-8") for s in (".css", ".js"))
    for i in range(1, len(contents.results)):
        style += f".v{i} {{ --colour: {colour(i)}; }}\n"
    notes = "".join(f'<p class="note">{escape(note)}</p>' for note in contents.notes)
    title = escape(contents.title)
    command = contents.verdict.command
    advice = f'<pre id="command">{escape(command)}</pre>' if command else ""
    sections = "\n".join(part(contents) for part in (ranking, timeline, worst_moments, slider))
    return f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Flicker in {title}</title>
<style>{style}</style>
<h1>Flicker in <bdi>{title}</bdi></h1>
<p id="verdict">{escape(contents.verdict.sentence)}</p>{advice}
<p id="extent">{escape(contents.extent)}</p>{notes}
{sections}
<script>{script}</script>
</html>
"""
