# SPDX-License-Identifier: LGPL-2.1-or-later

"""Measure and rank the flicker of filter graphs or files.

Prints a verdict and a table, and can write a self-contained page with flicker over time, heat maps
of the worst moments and a before-and-after slider. A long video is sampled. The exit status is 1 if
--fail-above is exceeded.
"""

from __future__ import annotations

import argparse
import os
import sys
from contextlib import ExitStack
from pathlib import Path

from . import page, stills, table, verdict, versions
from .arguments import add_overwrite, number, rectangle
from .errors import Failure, warn
from .escape import printable
from .measure import Measured, measure, sample
from .output import check_document, check_output, safe_output
from .progress import Progress, clock
from .spans import Span
from .versions import Lineup

EXAMPLES = """\
  unjag report capture.mp4 dlaa smaa taa -o report.html
  unjag report aliased.mkv dlaa smaa,taa --reference truth.mkv --csv ranks.csv
  unjag report nightly.mkv --spare 400x200+0+880 --fail-above 12 --json
"""

STDOUT = Path("-")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="FILE",
        help="write the HTML page; or the table, if the name ends in .json or .csv")
    for form in ("json", "csv"):
        add(f"--{form}", type=Path, nargs="?", const=STDOUT, metavar="FILE",
            help=f"write the table as {form.upper()}, by default to standard output")
    add_overwrite(parser)
    versions.add_arguments(parser)
    add("--whole", action="store_true",
        help="measure every frame of a long video, as --duration and --fail-above also do")
    add("--reference", type=Path, metavar="FILE",
        help="the true picture; adds steadiness against it, PSNR and SSIM")
    add("--region", type=rectangle, metavar="WxH+X+Y", help="measure flicker only here")
    add("--spare", type=rectangle, action="append", default=[], metavar="WxH+X+Y",
        help="leave out of the flicker, as a HUD; may be repeated")
    add("--fail-above", type=number(0), metavar="SCORE",
        help="fail if the mean flicker of a GRAPH or FILE, or else of VIDEO, is higher or unknown")
    add("--gate-all", action="store_true", help="hold VIDEO to --fail-above beside the others")
    add("--min-judged", type=number(0, 100), default=50, metavar="PERCENT",
        help="the share of the frames that --fail-above needs judged (default 50)")


def destinations(args: argparse.Namespace) -> dict[Path, str]:
    """The form of each output."""
    named = [(args.json, "--json", "json"), (args.csv, "--csv", "csv")]
    if args.output:
        suffix = args.output.suffix.lower()[1:]
        named.append((args.output, "-o", suffix if suffix in ("json", "csv") else "html"))
    named = [entry for entry in named if entry[0]]
    if len({os.path.realpath(path) for path, _, _ in named}) < len(named):
        raise Failure("two of --output, --json and --csv go to the same place")
    for path, option, _ in named:
        if path != STDOUT:
            check_output(path, True, [args.video, *map(Path, args.others)])
            check_document(path, option)
    return {path: form for path, _, form in named}


def notes_on(results: list[Measured]) -> list[str]:
    """Each once, with the versions that it is about."""
    about: dict[str, list[str]] = {}
    due = len(results[0].frames)
    for result in results:
        notes = list(result.warnings)
        if not result.summary:
            notes.append("No frame could be judged: all are still, cuts or too unlike each other.")
        if len(result.frames) != due:
            notes.append(f"It has {len(result.frames)} frames here, and the original has {due}.")
        for note in notes:
            # The meter's warning may be the first sentence of a filter's.
            full = max((w for r in results for w in r.warnings if w.startswith(note)), default=note)
            about.setdefault(full, []).append(result.version.label)
    return [f"{', '.join(dict.fromkeys(labels))}: {note}" for note, labels in about.items()]


def extent(lineup: Lineup, stretches: list[Span], frames: int) -> str:
    original = lineup.versions[0]
    size = "{}x{}".format(*original.size)
    if stretches == [lineup.span]:
        return f"Measured on {frames} frames of {size}."
    return (f"Sampled: {frames} frames of {size}, in {len(stretches)} stretches spread over"
            f" {clock(lineup.span.length(original.video) or 0)}. --whole measures every frame.")


def illustrate(lineup: Lineup, results: list[Measured],
               where: str) -> tuple[dict[float, list[bytes]], float, list[tuple[str, bytes]]]:
    """The heat maps, and the time and pictures of the slider."""
    shown, span = lineup.versions, lineup.span
    moments = stills.worst_moments(results)
    time = moments[0] if moments else span.start
    heat_maps = {}
    progress = Progress("heat maps", len(moments) + 1)
    sides = shown + ([lineup.reference] if lineup.reference else [])
    try:
        for done, moment in enumerate(moments):
            progress.show(done)
            shots = [stills.heat_map(version, moment, where) for version in shown]
            heat_maps[moment] = stills.take(shots, span, moment)
        progress.show(len(moments))
        pngs = stills.take([stills.picture(side, shown[0], time) for side in sides], span, time)
    finally:
        progress.clear()
    return heat_maps, time, [(versions.shown_as(s), png) for s, png in zip(sides, pngs) if png]


def run(args: argparse.Namespace) -> int:
    forms = destinations(args)
    lineup = versions.read(args, args.reference)
    where = f":region={args.region}" if args.region else ""
    where += f":spare={'|'.join(args.spare)}" if args.spare else ""
    gating = args.fail_above is not None
    stretches = [lineup.span] if args.whole or args.duration or gating else sample(lineup)

    with ExitStack() as stack:
        drafts = {
            path: stack.enter_context(safe_output(path, args.overwrite, lineup.files))
            for path in forms
            if path != STDOUT
        }
        results = measure(lineup, stretches, where, timed=True)
        ranks = table.rank(results, bool(lineup.reference))
        found = verdict.judge(results, ranks)
        measured = extent(lineup, stretches, len(results[0].frames))
        sampled = stretches != [lineup.span]
        more: dict[str, object] = {
            "verdict": found.sentence,
            "command": found.command,
            "sampled": [[round(s.start, 6), s.duration] for s in stretches] if sampled else None,
            "gated": [r.version.label for r in verdict.gated(results, args.gate_all) if gating],
        }
        lines = [found.sentence, found.command and f"  {found.command}", measured * sampled]
        texts = {
            "text": "\n".join([*filter(None, lines), "", table.as_text(ranks)]),
            "json": table.as_json(ranks, more),
            "csv": table.as_csv(ranks),
        }
        if "html" in forms.values():
            title = printable(lineup.versions[0].video.path.absolute().name)
            texts["html"] = page.render(page.Contents(
                title, found, measured, stretches, results, ranks, notes_on(results),
                *illustrate(lineup, results, where)))
        for path, draft in drafts.items():
            draft.write_bytes(texts[forms[path]].encode())

    sys.stdout.buffer.write(texts[forms.get(STDOUT, "text")].encode())
    sys.stdout.flush()
    for note in [*([measured] if sampled and STDOUT in forms else []), *notes_on(results)]:
        warn(note)
    return verdict.gate(results, args.gate_all, args.fail_above, args.min_judged) if gating else 0
