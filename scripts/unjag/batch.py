# SPDX-License-Identifier: LGPL-2.1-or-later

"""Filter folders and long recordings, on one machine or several.

Each video is cut into overlapping pieces for GNU parallel, and joined again with its sound,
subtitles and chapters. After a stop or a failure, the same command carries on where it was.
"""

import argparse
import fcntl
import re
import shlex
import shutil
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .arguments import add_overwrite, number, seconds
from .batch_join import join, rehearse
from .batch_parallel import Hosts, clear_hosts, collect, filter_pieces, require_parallel
from .batch_plan import CONTAINERS, Job, Settings, digest, job_folder, plan
from .errors import Failure
from .escape import printable
from .output import check_output

EXAMPLES = """\
  unjag batch captures/ --filter smaa -o smooth/
  unjag batch marathon.mkv --filter taa --encode '-c:v ffv1' -o marathon-aa.mkv
  unjag batch marathon.mkv --filter taa --sshlogin :,desk,attic -o marathon-aa.mkv
"""

VIDEOS = {*CONTAINERS, *".avi .flv .m2ts .m4v .mpg .mts .nut .ts .webm .wmv .y4m".split()}
ENCODE = "-c:v libx264 -crf 16"


def words(text: str) -> tuple[str, ...]:
    try:
        return tuple(shlex.split(text))
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"'{text}': {error}") from error


def job_count(text: str) -> str:
    if not re.fullmatch(r"[1-9]\d*%?", text):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number such as 4, or a share as 50%")
    return text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", type=Path, nargs="+", metavar="VIDEO|FOLDER", help="folders are searched through")
    add("-o", "--output", type=Path, required=True, metavar="PATH",
        help="a folder, or for one video a name that ends in .mkv, .mp4 or .mov")
    add_overwrite(parser)
    add("--filter", default="dlaa", metavar="GRAPH", help="as for ffmpeg -vf (default dlaa)")
    add("--encode", type=words, default=ENCODE, metavar="OPTIONS",
        help=f"FFmpeg's options for the video encoder (default '{ENCODE}')")
    add("--format", choices=[suffix[1:] for suffix in CONTAINERS],
        help="of the videos in an output folder (default: each source's, or else mkv)")
    add("--piece", type=seconds, default=60, metavar="TIME",
        help="the length of a piece; 0 leaves videos uncut (default 60 seconds)")
    add("--overlap", type=number(0, whole=True), default=32, metavar="FRAMES",
        help="how far the graph may look back or ahead (default 32)")
    add("--flicker", action="store_true", help="measure each result into OUTPUT.flicker.csv")
    add("-j", "--jobs", type=job_count, default="50%", metavar="N",
        help="pieces at a time on each host, or a share of its cores (default 50%%)")
    add("-S", "--sshlogin", action="append", default=[], metavar="HOSTS",
        help="as GNU parallel's: hosts to use, where ':' is this one")
    add("--remote-ffmpeg", default="unjag-ffmpeg", metavar="PROGRAM",
        help="FFmpeg on the other hosts (default unjag-ffmpeg)")


def videos_in(folder: Path, output: Path) -> list[Path]:
    """All but hidden ones, and those in an output folder within this one."""
    inner = folder.resolve() in output.resolve().parents
    found = [
        path for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in VIDEOS and path.is_file()
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
        and not (inner and output.resolve() in path.resolve().parents)
    ]
    if not found:
        raise Failure(f"{folder}: has no videos")
    return found


def destinations(inputs: list[Path], output: Path, kind: str | None) -> dict[Path, Path]:
    """The source of each output."""
    for path in inputs:
        if not path.exists():
            raise Failure(f"{path}: no such file or folder")
    if names_a_video(output):
        if len(inputs) > 1 or inputs[0].is_dir():
            raise Failure(f"{output}: the output must be a folder when there are several videos")
        if output.suffix.lower() not in CONTAINERS:
            raise Failure(f"{output}: the name must end in one of {', '.join(CONTAINERS)}")
        return {output: inputs[0]}

    sources: dict[Path, Path] = {}
    for path in inputs:
        for source in videos_in(path, output) if path.is_dir() else [path]:
            target = output / source.relative_to(path if path.is_dir() else path.parent)
            if kind or target.suffix.lower() not in CONTAINERS:
                target = target.with_suffix(f".{kind or 'mkv'}")
            if sources.setdefault(target, source) != source:
                raise Failure(f"{sources[target]} and {source} would both become {target}")
    return sources


def names_a_video(output: Path) -> bool:
    return output.suffix.lower() in VIDEOS and not output.is_dir()


@contextmanager
def work_folder(output: Path) -> Iterator[Path]:
    """Beside the output, whose disk has room. Other hosts use the same name in the home folder."""
    parent = output.parent if names_a_video(output) else output
    work = parent / f".unjag-batch-{digest(socket.gethostname(), output.resolve())}"
    work.mkdir(parents=True, exist_ok=True)
    with open(work / "lock", "w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise Failure(f"{output}: another batch is writing it") from error
        try:
            yield work
        finally:
            if not any(work.glob("*/*")):
                shutil.rmtree(work, ignore_errors=True)


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


def finish(job: Job, overwrite: bool) -> None:
    job.output.parent.mkdir(parents=True, exist_ok=True)
    join(job, overwrite)
    (job.folder / "joined").touch()
    for piece in job.pieces:
        piece.path.unlink()
    say(f"{job.output}: done")


def run(args: argparse.Namespace) -> int:
    require_parallel()
    if re.search(r"stats_file\s*=", args.filter):
        raise Failure("each piece would write over the stats_file of the last; use --flicker")
    encode = ("-c:v", "libx264", *args.encode)  # for options that name no encoder
    settings = Settings(args.filter, encode, args.piece, args.overlap, args.flicker)
    hosts = Hosts(args.sshlogin, args.jobs, args.remote_ffmpeg)
    sources = destinations(args.inputs, args.output, args.format)
    failures: list[str] = []

    with work_folder(args.output) as work:
        jobs = []
        for output, source in sources.items():
            folder = job_folder(work, source, output, settings)
            if output.exists() and (folder / "joined").exists():
                continue
            try:
                check_output(output, args.overwrite, sources.values())
                job = plan(source, output, folder, settings)
                if args.flicker:
                    check_output(job.stats, args.overwrite, sources.values())
                rehearse(job)
                job.prepare()
                jobs.append(job)
            except Failure as failure:
                failures.append(str(failure))

        collect(work, jobs)
        pieces = [piece.path.exists() for job in jobs for piece in job.pieces]
        if any(pieces):
            say(f"resuming: {sum(pieces)} of {len(pieces)} pieces are done")
        complaint = filter_pieces(work, jobs, hosts)
        faults = collect(work, jobs)
        for job in jobs:
            try:
                if not all(piece.path.exists() for piece in job.pieces):
                    raise Failure(f"{job.source}: {faults.get(job.source, complaint)}")
                finish(job, args.overwrite)
            except Failure as failure:
                failures.append(str(failure))

        if not failures:
            clear_hosts(work, hosts)
            shutil.rmtree(work)
            return 0

    if len(sources) == 1:
        raise Failure(failures[0])
    for message in failures:
        say(f"unjag: {message}")
    raise Failure(f"{len(failures)} of {len(sources)} videos failed; the others are done")
