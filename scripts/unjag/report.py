# SPDX-License-Identifier: LGPL-2.1-or-later

"""Measure and rank the flicker of filter graphs or files.

Prints a table, and can write a self-contained page with flicker over time, heat maps of the worst
moments and a before-and-after slider. The exit status is 1 if --fail-above is exceeded.
"""

import argparse
import os
import re
import sys
from contextlib import ExitStack
from pathlib import Path

from . import page, stills, table, versions
from .arguments import add_overwrite, number
from .errors import Failure
from .escape import printable
from .measure import Measured, measure
from .output import safe_output
from .probe import probe
from .progress import Progress
from .versions import Span, Version

EXAMPLES = """\
  unjag report capture.mp4 dlaa smaa taa -o report.html
  unjag report aliased.mkv dlaa smaa,taa --reference truth.mkv --csv ranks.csv
  unjag report nightly.mkv --spare 400x200+0+880 --fail-above 12 --json
"""

STDOUT = Path("-")


def rectangle(text: str) -> str:
    if not re.fullmatch(r"[1-9]\d*x[1-9]\d*\+\d+\+\d+", text, re.ASCII):
        raise argparse.ArgumentTypeError(f"'{text}' is not a rectangle such as 400x200+0+880")
    return text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="FILE", help="write the HTML page")
    for form in ("json", "csv"):
        add(f"--{form}", type=Path, nargs="?", const=STDOUT, metavar="FILE",
            help=f"write the table as {form.upper()}, by default to standard output")
    add_overwrite(parser)
    versions.add_arguments(parser)
    add("--reference", type=Path, metavar="FILE",
        help="the true picture; adds steadiness against it, PSNR and SSIM")
    add("--region", type=rectangle, metavar="WxH+X+Y", help="measure flicker only here")
    add("--spare", type=rectangle, action="append", default=[], metavar="WxH+X+Y",
        help="leave out of the flicker, as a HUD; may be repeated")
    add("--fail-above", type=number(0), metavar="SCORE",
        help="fail if the mean flicker of a GRAPH or FILE, or else of VIDEO, is higher or unknown")


def read_reference(path: Path, original: Version, span: Span) -> Version:
    video = probe(path)
    size = versions.try_out(video, None, span)
    if size != original.size:
        sizes = "{}x{}, but the original is {}x{}".format(*size, *original.size)
        raise Failure(f"{path}: the reference is {sizes}")
    return Version("reference", video, None, size)


def notes_on(results: list[Measured]) -> list[str]:
    """Each once, with the versions that it is about."""
    about: dict[str, list[str]] = {}
    for result in results:
        unjudged = "No frame could be judged: all are still, cuts or too unlike each other."
        for note in result.warnings + ([] if result.summary else [unjudged]):
            about.setdefault(note, []).append(result.version.label)
    return [f"{', '.join(labels)}: {note}" for note, labels in about.items()]


def illustrate(
    results: list[Measured], ranks: table.Table, reference: Version | None, span: Span, where: str
) -> page.Contents:
    shown = [result.version for result in results]
    moments = stills.worst_moments(results)
    time = moments[0] if moments else span.start
    heat_maps = {}
    progress = Progress("heat maps", len(moments) + 1)
    sides = shown + ([reference] if reference else [])
    try:
        for done, moment in enumerate(moments):
            progress.show(done)
            shots = [stills.heat_map(version, moment, where) for version in shown]
            heat_maps[moment] = stills.take(shots, span, moment)
        progress.show(len(moments))
        pngs = stills.take([stills.picture(side, shown[0], time) for side in sides], span, time)
    finally:
        progress.clear()
    pictures = [(side.label, png) for side, png in zip(sides, pngs) if png]
    title = printable(shown[0].video.path.name)
    return page.Contents(title, results, ranks, notes_on(results), heat_maps, time, pictures)


def gate(results: list[Measured], limit: float) -> int:
    """The original is the yardstick for the others, so it is held to the limit only when alone."""
    status = 0
    for result in results[1:] or results:
        if not result.summary or result.summary.mean > limit:
            score = f"{result.summary.mean:.4g} is" if result.summary else "is unknown, so may be"
            label = result.version.label
            print(f"unjag: {label}: flicker {score} above {limit:g}", file=sys.stderr)
            status = 1
    return status


def run(args: argparse.Namespace) -> int:
    outputs = [path for path in (args.output, args.json, args.csv) if path]
    if len({os.path.realpath(path) for path in outputs}) < len(outputs):
        raise Failure("two of --output, --json and --csv go to the same place")
    shown, span = versions.read(args)
    reference = read_reference(args.reference, shown[0], span) if args.reference else None
    inputs = [version.video.path for version in (*shown, reference) if version]
    where = f":region={args.region}" if args.region else ""
    where += f":spare={'|'.join(args.spare)}" if args.spare else ""

    with ExitStack() as stack:
        drafts = {
            path: stack.enter_context(safe_output(path, args.overwrite, inputs))
            for path in outputs
            if path != STDOUT
        }
        results = [measure(version, shown[0], reference, span, where) for version in shown]
        ranks = table.rank(results, bool(reference))
        texts = {STDOUT: table.as_text(ranks)}
        if args.output:
            texts[args.output] = page.render(illustrate(results, ranks, reference, span, where))
        if args.json:
            texts[args.json] = table.as_json(ranks)
        if args.csv:
            texts[args.csv] = table.as_csv(ranks)
        for path, draft in drafts.items():
            draft.write_text(texts[path], "utf-8")

    sys.stdout.buffer.write(texts[STDOUT].encode())
    sys.stdout.flush()
    for note in notes_on(results):
        print(f"unjag: warning: {note}", file=sys.stderr)
    return 0 if args.fail_above is None else gate(results, args.fail_above)
