# SPDX-License-Identifier: LGPL-2.1-or-later

"""What a video file holds, and whether it is whole."""

import json
import re
import subprocess
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from .errors import Failure
from .escape import url
from .ffmpeg import cause, find_ffprobe

# What demuxers say of a file that stops short. FFmpeg itself carries on, and exits with 0.
CUT_SHORT = re.compile("partial file|ended prematurely|moov atom not found|Packet corrupt")

# Over this, a stream's base rate is the tick of a variable-rate recorder's clock.
HIGHEST_RATE = 480


@dataclass(frozen=True)
class Video:
    path: Path
    width: int  # as stored, before any rotation
    height: int
    pix_fmt: str
    rate: Fraction
    duration: float | None
    matrix: str | None  # these three are None when untagged
    primaries: str | None
    transfer: str | None
    audio_codec: str | None  # of the first sound track


def ffprobe(path: Path, *options: str) -> tuple[dict[str, Any], str]:
    """ffprobe's answer and its warnings."""
    line = [str(find_ffprobe()), "-v", "warning", "-of", "json", *options, url(path)]
    done = subprocess.run(line, stdin=subprocess.DEVNULL, capture_output=True)
    log = done.stderr.decode(errors="replace")
    if done.returncode and not CUT_SHORT.search(log):
        reason = cause(log.strip().rpartition(": ")[2], done.returncode)
        raise Failure(f"{path}: not a video that FFmpeg can read ({reason})")
    return ({} if done.returncode else json.loads(done.stdout.decode(errors="replace"))), log


def frame_rate(stream: dict[str, Any]) -> Fraction:
    for key in ("r_frame_rate", "avg_frame_rate"):
        frames, ticks = map(int, stream.get(key, "0/0").split("/"))
        if 0 < frames <= HIGHEST_RATE * ticks:
            return Fraction(frames, ticks)
    return Fraction(60)


def check_whole(path: Path, end: float) -> None:
    """Reads the last seconds only, so that a long recording is checked at once."""
    interval = ["-read_intervals", f"{end - 2}%"] if end > 10 else []
    found, log = ffprobe(path, *interval, "-show_entries", "packet=size")
    if CUT_SHORT.search(log) or not found.get("packets"):
        raise Failure(f"{path}: truncated: it ends before the {end:g} s that its header promises")


def probe(path: Path) -> Video:
    if not path.exists():
        raise Failure(f"{path}: no such file")
    if not path.is_file():
        raise Failure(f"{path}: not a regular file")
    if not path.stat().st_size:
        raise Failure(f"{path}: the file is empty")
    found, log = ffprobe(path, "-show_streams", "-show_format")
    if "detected only with low score" in log and not found:  # by its extension alone
        raise Failure(f"{path}: not a video that FFmpeg can read")
    # A transport stream promises no length, and is made to be cut and joined anywhere.
    open_ended = found.get("format", {}).get("format_name") == "mpegts"
    if CUT_SHORT.search(log) and not open_ended:
        raise Failure(f"{path}: truncated, or its recording was never finished")

    streams = [s for s in found["streams"] if not s.get("disposition", {}).get("attached_pic")]
    video = next((s for s in streams if s.get("codec_type") == "video"), None)
    audio = next((s for s in streams if s.get("codec_type") == "audio"), None)
    if not video:
        raise Failure(f"{path}: has no video{', only sound' if audio else ''}")
    if "pix_fmt" not in video:
        raise Failure(f"{path}: its video ({video.get('codec_name', 'unknown')}) cannot be decoded")
    duration = float(found["format"].get("duration", 0))
    if duration and not open_ended:
        check_whole(path, float(found["format"].get("start_time", 0)) + duration)

    tags = {key: value for key, value in video.items() if value not in ("unknown", "reserved")}
    return Video(
        path=path,
        width=video["width"],
        height=video["height"],
        pix_fmt=video["pix_fmt"],
        rate=frame_rate(video),
        duration=float(video.get("duration", duration)) or None,
        matrix=tags.get("color_space"),
        primaries=tags.get("color_primaries"),
        transfer=tags.get("color_transfer"),
        audio_codec=audio.get("codec_name", "unknown") if audio else None,
    )
