# SPDX-License-Identifier: LGPL-2.1-or-later

"""Filter folders and long recordings, on one machine or several.

Each video is cut into overlapping pieces for GNU parallel, and joined again with its sound,
subtitles and chapters. After a stop or a failure, the same command carries on where it was.
"""

from __future__ import annotations

import argparse
import re
from pathlib import Path

from . import batch_run, folders, sequences
from .arguments import add_overwrite, add_source_options, number, seconds, words
from .batch_hosts import Hosts, has_parallel, split_logins
from .errors import Failure, describe, say, warn
from .job import Settings, check_outputs, prepare
from .output import check_output
from .probe import probe
from .system import WINDOWS

EXAMPLES = """\
  unjag batch captures/ --filter smaa -o smooth/
  unjag batch marathon.mkv taa --encode '-c:v ffv1' -o marathon-aa.mkv
  unjag batch marathon.mkv taa --sshlogin :,desk,attic -o marathon-aa.mkv
"""

KINDS = ("mkv", "mp4", "mov", "webm")


def job_count(text: str) -> str:
    if not re.fullmatch(r"[1-9]\d*%?", text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number such as 4, or a share as 50%")
    return text


def add_piece_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--piece", type=seconds, default=60, metavar="TIME",
        help="the length of a piece; 0 leaves videos uncut (default 60 seconds)")
    add("-j", "--jobs", type=job_count, default="50%", metavar="N",
        help="pieces at a time on each host, or a share of its cores (default 50%%)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", type=Path, nargs="+", metavar="VIDEO|FOLDER",
        help="folders are searched through; the filter graph may come last")
    add("-o", "--output", type=Path, required=True, metavar="PATH",
        help="a folder; or for one video .mkv, .mp4, .mov, .webm, .gif or frames/%%04d.png")
    add_overwrite(parser)
    add("--filter", metavar="GRAPH", help="as for ffmpeg -vf (default dlaa)")
    add_source_options(parser)
    add("--encode", type=words, default=(), metavar="OPTIONS",
        help="FFmpeg's options for the video encoder, after '-c:v libx264 -crf 16'")
    add("--format", choices=KINDS,
        help="of the videos in an output folder (default: each source's, or else mkv)")
    add_piece_options(parser)
    add("--overlap", type=number(0, whole=True), metavar="FRAMES",
        help="frames that the graph may look back or ahead "
             "(default 32; more with native= or --flicker)")
    add("--flicker", action="store_true", help="measure each result into OUTPUT.flicker.csv")
    add("-S", "--sshlogin", action="append", default=[], metavar="HOSTS",
        help="as GNU parallel's: hosts to use, where ':' is this one")
    add("--remote-ffmpeg", default="unjag-ffmpeg", metavar="PROGRAM",
        help="FFmpeg on the other hosts (default unjag-ffmpeg)")


def in_folder(source: Path, target: Path, kind: str | None) -> Path:
    """`target` is the source's name in the output folder. Pictures stay pictures."""
    if sequences.is_pattern(source) and kind:
        stem = re.sub(r"%\d*d", "", source.stem).replace("%%", "%").strip("-_. ")
        return target.with_name(f"{stem or source.resolve().parent.name}.{kind}")
    if sequences.is_picture(source):
        return target.with_suffix(".png") if source.suffix.lower() == ".webp" else target
    if kind or source.suffix.lower() not in (".mkv", ".mp4", ".mov"):
        return target.with_suffix(f".{kind or 'mkv'}")
    return target


def destinations(inputs: list[Path], output: Path, kind: str | None) -> dict[Path, Path]:
    """The source of each output."""
    if folders.names_a_video(output):
        return {output: folders.only_source(inputs, output)}
    found = folders.search(inputs, output)
    return folders.assign([(path, in_folder(path, output / name, kind)) for path, name in found])


def run(args: argparse.Namespace) -> int:
    inputs, graph = folders.split_graph(args.inputs, args.filter)
    graph = graph or "dlaa"
    if re.search(r"stats_file\s*=", graph):
        raise Failure("each piece would write over the stats_file of the last; use --flicker")
    overlap = batch_run.overlap_for(graph, args.flicker) if args.overlap is None else args.overlap
    settings = Settings(graph, args.encode, args.piece, overlap, args.flicker, args.mask)
    hosts = Hosts(split_logins(args.sshlogin), args.jobs, args.remote_ffmpeg)
    if hosts.logins and not has_parallel():
        advice = "it does not run on Windows" if WINDOWS else "Debian's package is 'parallel'"
        raise Failure(f"--sshlogin needs GNU parallel; {advice}")
    sources = destinations(inputs, args.output, args.format)
    single = folders.names_a_video(args.output)
    read = [*sources.values(), *([args.mask] if args.mask else [])]
    failures: list[str] = []

    with batch_run.work_folder(args.output.parent if single else args.output, args.output) as work:
        plans = []
        for output, source in sources.items():
            try:
                video = probe(source, args.framerate, limited=False)
                if not single and not args.overwrite and folders.is_finished(video, output):
                    say(f"{output}: done before; --overwrite does it again")
                    continue
                job = prepare(video, output, settings)
                if batch_run.is_joined(work, job):
                    continue
                check_outputs(video, output, args.overwrite, read)
                if args.flicker:
                    check_output(job.stats, args.overwrite, read)
                plans.append(batch_run.lay_out(work, job))
                for note in job.notes:
                    warn(f"{source}: {note}")
            except (Failure, OSError) as error:
                failures.append(describe(error))

        for job, failure in batch_run.carry_out(work, plans, hosts, args.overwrite):
            if failure:
                failures.append(failure)
            else:
                say(f"{job.output}: done")
        if not failures:
            batch_run.clean_up(work, hosts)
    return folders.conclude(failures, len(sources))
