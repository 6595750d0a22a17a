# SPDX-License-Identifier: LGPL-2.1-or-later

"""Joining filtered pieces, and giving them back all else that the source holds."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import ffmpeg
from .batch_plan import HEAD_START, Job
from .errors import Failure
from .escape import url
from .output import safe_output
from .probe import ffprobe
from .progress import Progress

TEXT_SUBTITLES = ("ass", "ssa", "subrip", "webvtt", "text")

# As flicker writes them. A record's groups are what comes before and after the frame's number.
HEADER = "version,n,time,status,score,detail,coverage"
RECORD = re.compile(r"^(\d+),\d+,(.*)$", re.M)


@dataclass(frozen=True)
class Encoded:
    frames: int = 0
    header: tuple[str, ...] = ()  # what pieces must share to be joined


def describe(piece: Path) -> Encoded:
    shared = ("codec_name", "width", "height", "pix_fmt", "extradata_hash")
    entries = f"stream=nb_read_packets,{','.join(shared)}"
    try:
        found, _ = ffprobe(piece, "-count_packets", "-show_data_hash", "md5",
                           "-show_entries", entries)
        stream = found["streams"][0]
        return Encoded(int(stream["nb_read_packets"]), tuple(str(stream.get(k)) for k in shared))
    except (Failure, LookupError):
        return Encoded()


def mapping(job: Job, streams: list[dict[str, Any]], video: str) -> list[str]:
    """These streams of input 0, with `video` in place of the one that is filtered."""
    matroska = job.container == "matroska"
    kinds = ("video", "audio", "subtitle", *(["attachment"] if matroska else []))
    line = ["-c", "copy"]
    for i, stream in enumerate(s for s in streams if s.get("codec_type") in kinds):
        origin = stream["index"]
        line += ["-map", video if origin == job.video else f"0:{origin}"]
        line += [f"-map_metadata:s:{i}", f"0:s:{origin}"]
        flags = [flag for flag, on in stream["disposition"].items() if on]
        line += [f"-disposition:{i}", "+".join(flags) or "0"]
        # The two families of container share no format of subtitles.
        if stream.get("codec_name") in (["mov_text"] if matroska else TEXT_SUBTITLES):
            line += [f"-c:{i}", "srt" if matroska else "mov_text"]
    return [*line, "-f", job.container]


def rehearse(job: Job) -> None:
    """Writes one frame to nowhere, to meet now what would otherwise fail after hours."""
    streams = [s for s in job.streams if s.get("codec_type") != "video" or s["index"] == job.video]
    line = ["-t", "1", "-i", url(job.source), *mapping(job, streams, f"0:{job.video}")]
    line += ["-vf", job.settings.graph, *job.settings.encode, "-frames:v", "1"]
    ffmpeg.capture([*line, "-y", os.devnull], str(job.source))


def merge_stats(job: Job, encoded: list[Encoded], overwrite: bool) -> None:
    records = []
    for piece, found in zip(job.pieces, encoded):
        measured = RECORD.findall(piece.log.read_text(errors="replace"))
        records += measured[piece.lead:piece.lead + found.frames]
    if len(records) != sum(found.frames for found in encoded):
        raise Failure(f"{job.source}: some frames were not measured")
    rows = [f"{version},{n},{rest}" for n, (version, rest) in enumerate(records, 1)]
    with safe_output(job.stats, overwrite, [job.source]) as draft:
        draft.write_text("\n".join([HEADER, *rows, ""]))


def join(job: Job, overwrite: bool) -> None:
    encoded = [describe(piece.path) for piece in job.pieces]
    for number, piece in enumerate(encoded, 1):
        if piece.header != encoded[0].header:
            raise Failure(
                f"{job.source}: pieces 1 and {number} differ in size, format or encoder. If the"
                " video changes size, pass --piece 0; hosts must all have the same FFmpeg"
            )

    # With these zeros concat leaves times as they are, and does not close the gaps between pieces.
    script = job.folder / "pieces.ffconcat"
    script.write_text("".join(f"file {p.path.name}\ninpoint 0\nduration 0\n" for p in job.pieces))

    line = ["-copyts", "-itsoffset", f"{round(-job.start * 10**6)}us", "-i", url(job.source)]
    line += ["-itsoffset", f"-{HEAD_START}", "-f", "concat", "-auto_convert", "0"]
    line += ["-i", url(script), *mapping(job, job.streams, "1:0")]
    with safe_output(job.output, overwrite, [job.source]) as draft:
        progress = Progress(job.output.name, sum(piece.seconds for piece in job.pieces))
        ffmpeg.run([*line, "-y", url(draft)], str(job.output), progress)
        if job.settings.flicker:
            merge_stats(job, encoded, overwrite)
