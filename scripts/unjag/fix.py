# SPDX-License-Identifier: LGPL-2.1-or-later

"""Improve a recording: find what it needs, filter it, and keep all else.

capture.mp4 becomes capture.unjag.mp4, with every track, chapter and tag, in the same codec. Footage
that is smooth already is left alone. After a stop, the same command carries on with a long file.
"""

from __future__ import annotations

import argparse
import re
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

from . import batch_run, compare, ffmpeg, fix_choice, folders, sequences, system, verdict, versions
from .arguments import add_overwrite, add_source_options, rectangle, words
from .batch import add_piece_options
from .batch_hosts import Hosts
from .errors import Failure, describe
from .escape import printable, url
from .fix_choice import Choice, Wishes
from .job import CONTAINERS, FORMATS, Job, Settings, check_outputs, prepare, run_whole
from .measure import measure, sample
from .output import exists
from .probe import Video, probe
from .progress import clock
from .spans import WHOLE, Span
from .versions import Lineup

EXAMPLES = """\
  unjag fix capture.mp4
  unjag fix capture.mp4 --quality best --preview -o smooth.mkv
  unjag fix captures/ --native 1280x720 --mask none --dry-run
"""

# In the name of a file or folder that this command wrote.
OURS = re.compile(r"\.unjag(\.|-preview\.|$)")

PREVIEW_SECONDS = 3
MEASURED_STRETCHES = 4


def native_choice(text: str) -> str:
    if not re.fullmatch(r"auto|off|[1-9]\d*x[1-9]\d*", text, re.ASCII):
        raise argparse.ArgumentTypeError(f"'{text}' is not auto, off or a size such as 1280x720")
    return text


def mask_choice(text: str) -> str | Path:
    return text if text in ("auto", "none", "off") else Path(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", type=Path, nargs="+", metavar="VIDEO|FOLDER", help="folders are searched through")
    add("-o", "--output", type=Path, metavar="PATH",
        help="a file for one video, or a folder (default: beside each, as NAME.unjag.mp4)")
    add_overwrite(parser)
    add("--quality", choices=fix_choice.FILTERS, default="good",
        help="trades time for picture (default good)")
    add("--preview", action="store_true",
        help="first write a few seconds of A/B video, as NAME.unjag-preview.mp4")
    add("--dry-run", action="store_true", help="print the FFmpeg command, and stop")
    add("--force", action="store_true", help="filter footage that seems to need nothing")
    add("--filter", metavar="GRAPH", help="in place of the one that --quality gives")
    add("--deinterlace", choices=("auto", "off", *fix_choice.FIELD_ORDERS), default="auto",
        help="tff and bff name the field that comes first")
    add("--native", type=native_choice, default="auto", metavar="auto|off|WxH",
        help="the size that the game drew, before it was enlarged")
    add("--mask", type=mask_choice, default="auto", metavar="auto|none|FILE",
        help="what to leave alone: a HUD that is found, nothing, or where a picture is white")
    add("--spare", type=rectangle, action="append", default=[], metavar="WxH+X+Y",
        help="leave this alone, in place of the HUD that is found; may be repeated")
    add("--encode", type=words, default=(), metavar="OPTIONS",
        help="FFmpeg's options for the video encoder, such as '-crf 18' or '-c:v libx265'")
    add_source_options(parser, mask=False)
    add_piece_options(parser)


def beside(source: Path) -> Path:
    """The output's usual name. Frames get a folder of their own."""
    suffix = source.suffix
    if suffix.lower() not in FORMATS or suffix.lower() == ".webp":
        suffix = ".png" if sequences.is_picture(source) else ".mkv"
    if not sequences.is_pattern(source):
        return source.with_name(f"{source.stem}.unjag{suffix}")
    folder = source.parent if source.parent.name not in ("", "..") else source.parent.resolve()
    return folder.parent / f"{folder.name or 'frames'}.unjag" / source.with_suffix(suffix).name


def destinations(inputs: list[Path], output: Path | None) -> dict[Path, Path]:
    """The source of each output."""
    if output and folders.names_a_video(output):
        return {output: folders.only_source(inputs, output)}
    pairs = []
    for source, relative in folders.search(inputs, output):
        if source in inputs or not any(map(OURS.search, relative.parts)):
            name = relative if sequences.is_pattern(source) else relative.with_name(
                beside(source).name)
            pairs.append((source, output / name if output else beside(source)))
    if not pairs:
        raise Failure(f"{inputs[0]}: holds only what unjag fix wrote")
    return folders.assign(pairs)


def summary(video: Video) -> str:
    parts = [f"{video.width}x{video.height} {video.stream['codec_name']}"]
    if not video.still:
        length = video.duration or 0
        parts.append(f"{float(video.rate):.4g} fps")
        parts += [clock(length) if length >= 10 else f"{length:.1f} s"] * bool(length)
    kinds = Counter(stream.get("codec_type") for stream in video.streams)
    for kind, noun in (("audio", "sound track"), ("subtitle", "subtitle track")):
        parts += [f"{kinds[kind]} {noun}{'s' * (kinds[kind] > 1)}"] * bool(kinds[kind])
    return f"{video.path}: {', '.join(parts)}"


def size_of(video: Video) -> str:
    count = sum(file.stat().st_size for file in video.files)
    unit, name = (1e9, "GB") if count >= 1e9 else (1e6, "MB") if count >= 1e6 else (1e3, "kB")
    return f"{count / unit:.1f} {name}"


def shell_command(job: Job) -> str:
    target, prefix = [url(job.output)], ""
    if sequences.is_pattern(job.output):
        first = job.video.frames.numbers[0] if job.video.frames else 1
        target = ["-start_number", str(first), url(sequences.escaped(job.output))]
    if not job.output.parent.is_dir():
        prefix = f"{system.mkdir_command(job.output.parent)} && "
    return prefix + system.join([str(ffmpeg.find_ffmpeg()), *job.arguments(), *target])


class Fixer:
    """Takes one video after another through the steps, by the same command line."""

    def __init__(self, args: argparse.Namespace, graph: str | None, sources: list[Path]) -> None:
        self.args = args
        self.wishes = Wishes(args.quality, graph, args.deinterlace, args.native, args.mask,
                             args.spare, args.force)
        self.mask = args.mask if isinstance(args.mask, Path) else None
        self.inputs = [*sources, *([self.mask] if self.mask else [])]
        self.several = len(sources) > 1 or args.inputs[0].is_dir()

    def tell(self, text: str, heading: str | None = None) -> None:
        """A dry run keeps standard output for the commands."""
        line = text if heading is None else f"  {heading:9}{text}"
        print(printable(line), file=sys.stderr if self.args.dry_run else sys.stdout, flush=True)

    def as_stored(self, video: Video, output: Path) -> Video:
        """Its rotation then stays a tag. But what the user measured is of the picture as shown."""
        measured = self.mask or self.args.spare or "x" in self.args.native
        if not video.reshaped or measured or output.suffix.lower() not in CONTAINERS:
            return video
        return replace(video, input=("-noautorotate", *video.input))

    def preview(self, video: Video, choice: Choice, output: Path) -> None:
        named = output.parent.absolute() if sequences.is_pattern(output) else output
        stem = named.name if sequences.is_pattern(output) else named.stem
        suffix = ".png" if video.still else ".mp4"
        path = named.parent / f"{stem.removesuffix('.unjag')}.unjag-preview{suffix}"
        if exists(path) and not self.args.overwrite:
            self.tell(f"{path} is there already; --overwrite makes it again", "preview")
            return
        middle = choice.worst.start + (choice.worst.duration or 0) / 2
        start = max(min(middle - PREVIEW_SECONDS / 2, (video.duration or 0) - PREVIEW_SECONDS), 0)
        sides = [versions.make("before", video),
                 versions.make("after", video, choice.graph, self.mask)]
        path.parent.mkdir(parents=True, exist_ok=True)
        lineup = Lineup(sides, None, Span(start, PREVIEW_SECONDS))
        compare.write(lineup, compare.Style(inset="change"), path, self.args.overwrite)
        self.tell(f"{path}, from {clock(start)}", "preview")

    def encode(self, job: Job) -> None:
        pattern = sequences.is_pattern(job.output)
        parent = job.output.parent
        parent.mkdir(parents=True, exist_ok=True)
        long = bool(self.args.piece) and (job.video.duration or 0) > self.args.piece
        if not long or pattern:
            run_whole(job, self.args.overwrite)
            return
        hosts = Hosts([], self.args.jobs, "")
        with batch_run.work_folder(parent, job.output) as work:
            plans = [batch_run.lay_out(work, job)]
            for _, failure in batch_run.carry_out(work, plans, hosts, self.args.overwrite):
                if failure:
                    raise Failure(failure)
            batch_run.clean_up(work, hosts)

    def sum_up(self, video: Video, choice: Choice, output: Path) -> None:
        """The result is measured as it was encoded, and combing is not counted as flicker."""
        result = versions.beside(video, output)
        if not video.still:
            sides = [versions.make("before", video, choice.deinterlacer),
                     versions.make("after", result)]
            lineup = Lineup(sides, None, WHOLE)
            measured = measure(lineup, sample(lineup, MEASURED_STRETCHES), "", timed=False)
            before, after = (one.summary for one in measured)
            self.tell(verdict.change(before.mean, after.mean) if before and after
                      else "unknown, since no frame could be judged", "flicker")
        self.tell(f"{size_of(video)} to {size_of(result)}", "size")

    def fix(self, source: Path, output: Path) -> None:
        args = self.args
        video = probe(source, args.framerate)
        if self.several and not args.overwrite and folders.is_finished(video, output):
            self.tell(f"{source}: done before, as {output}; --overwrite does it again")
            return
        if not args.dry_run:
            check_outputs(video, output, args.overwrite, self.inputs)

        stored = self.as_stored(video, output)
        choice = fix_choice.choose(versions.make("", stored), self.wishes)
        self.tell(summary(video))
        for i, finding in enumerate(choice.findings):
            self.tell(finding, "" if i else "found")
        if not choice.graph:
            self.tell("It needs nothing, so nothing is written. --force filters it anyway.", "")
            return

        overlap = batch_run.overlap_for(choice.graph)
        settings = Settings(choice.graph, args.encode, args.piece, overlap, mask=self.mask,
                            follow=args.quality)
        job = prepare(stored, output, settings)
        self.tell(re.sub(r"(spare=[^|:,]+)(\|[^:,]+){2,}", r"\1|...", choice.graph), "filter")
        self.tell(system.join(job.encoding.options[1:]), "encoder")
        for note in job.notes:
            self.tell(note, "note")
        if args.preview:
            turned = stored is not video
            upright = fix_choice.choose(versions.make("", video), self.wishes) if turned else choice
            self.preview(video, replace(upright, graph=upright.graph or choice.graph), output)
        if args.dry_run:
            sys.stdout.buffer.write(shell_command(job).encode(errors="surrogateescape") + b"\n")
            sys.stdout.flush()
            return
        self.encode(job)
        self.tell(str(output), "wrote")
        self.sum_up(video, choice, output)


def run(args: argparse.Namespace) -> int:
    inputs, graph = folders.split_graph(args.inputs, args.filter)
    sources = destinations(inputs, args.output)
    fixer = Fixer(args, graph, list(sources.values()))
    failures = []
    for output, source in sources.items():
        try:
            fixer.fix(source, output)
        except (Failure, OSError) as error:
            failures.append(describe(error))
    return folders.conclude(failures, len(sources))
