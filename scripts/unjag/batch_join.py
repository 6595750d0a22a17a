# SPDX-License-Identifier: LGPL-2.1-or-later

"""Joining filtered pieces, and giving them back all else that the source holds."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from . import ffmpeg
from .batch_plan import HEAD_START, Plan
from .errors import Failure
from .escape import url
from .job import pass_on_warnings
from .output import safe_output
from .progress import Progress

# As flicker writes them. A record's groups are what comes before and after the frame's number.
HEADER = re.compile(r"^version,n,.*$", re.M)
RECORD = re.compile(r"^(\d+),\d+,(.*)$", re.M)


@dataclass(frozen=True)
class Encoded:
    frames: int = 0
    header: tuple[str, ...] = ()  # what pieces must share to be joined


def describe(piece: Path) -> Encoded:
    shared = ("codec_name", "width", "height", "pix_fmt", "extradata_hash")
    entries = f"stream=nb_read_packets,{','.join(shared)}"
    found, _ = ffmpeg.ffprobe("-count_packets", "-show_data_hash", "md5", "-show_entries", entries,
                              url(piece))
    try:
        stream = found["streams"][0]
        return Encoded(int(stream["nb_read_packets"]), tuple(str(stream.get(k)) for k in shared))
    except LookupError:
        return Encoded()


def without_records(log: str) -> str:
    return RECORD.sub("", HEADER.sub("", log))


def merge_stats(plan: Plan, logs: list[str], encoded: list[Encoded], overwrite: bool) -> None:
    records = []
    for piece, log, found in zip(plan.pieces, logs, encoded):
        records += RECORD.findall(log)[piece.lead:piece.lead + found.frames]
    if len(records) != sum(found.frames for found in encoded):
        raise Failure(f"{plan.job.video.path}: some frames were not measured")
    rows = [f"{version},{n},{rest}" for n, (version, rest) in enumerate(records, 1)]
    with safe_output(plan.job.stats, overwrite, plan.job.video.files) as draft:
        draft.write_bytes("\n".join([*HEADER.findall(logs[0])[:1], *rows, ""]).encode())


def join(plan: Plan, overwrite: bool) -> None:
    job = plan.job
    encoded = [describe(piece.path) for piece in plan.pieces]
    for number, piece in enumerate(encoded, 1):
        if piece.header != encoded[0].header:
            raise Failure(
                f"{job.video.path}: pieces 1 and {number} differ in size, format or encoder. If the"
                " video changes format, pass --piece 0; hosts must all have the same FFmpeg"
            )

    # With these zeros concat leaves times as they are, and does not close the gaps between pieces.
    script = plan.folder / "pieces.ffconcat"
    script.write_text("".join(f"file {p.path.name}\ninpoint 0\nduration 0\n" for p in plan.pieces))

    line = ["-copyts", "-itsoffset", f"{round(-job.start * 10**6)}us", "-i", url(job.video.path)]
    line += ["-itsoffset", f"-{HEAD_START}", "-f", "concat", "-auto_convert", "0"]
    line += ["-i", url(script), "-c", "copy", *job.tagging("1:0"), "-f", job.container]
    logs = [piece.log.read_text(errors="replace") for piece in plan.pieces]
    with safe_output(job.output, overwrite, job.video.files) as draft:
        progress = Progress(job.output.name, sum(piece.seconds for piece in plan.pieces))
        ffmpeg.run([*line, "-y", url(draft)], str(job.output), progress)
        if job.settings.flicker:
            merge_stats(plan, logs, encoded, overwrite)
    # A decoder complains of the frames before its first keyframe, which a seek may give it.
    for number, log in enumerate(logs):
        pass_on_warnings(job, without_records(log), damage=number == 0)
