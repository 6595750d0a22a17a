# SPDX-License-Identifier: LGPL-2.1-or-later

"""What a file's packets tell, without decoding: where it ends, and whether its clock is sound."""

from __future__ import annotations

import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .errors import Failure
from .escape import url
from .ffmpeg import find_ffprobe

# What demuxers say of a file that stops short. FFmpeg itself carries on, and exits with 0.
CUT_SHORT = re.compile("partial file|ended prematurely|moov atom not found|Packet corrupt")

# In seconds. FFmpeg takes a longer step in a broadcast stream for a jump of its clock.
LONGEST_STEP = 10

# Seconds that are read before the promised end, and by which the last packet may fall short of it.
TAIL = 2
SHORTFALL = 1


class Packet(NamedTuple):
    stream: int
    pts: int | None  # these three in ticks of the stream's time base
    dts: int | None
    duration: int
    flags: str


@dataclass(frozen=True)
class Timeline:
    """Of the video stream, in seconds."""

    length: float | None
    continuous: bool = True
    preroll: float = 0  # how long before a frame a seek must land for that frame to be decoded


def read(path: Path, *options: str) -> tuple[list[Packet], str]:
    """The packets and the demuxer's warnings."""
    line = [str(find_ffprobe()), "-v", "warning", *options, "-of", "csv=p=0"]
    line += ["-show_entries", "packet=stream_index,pts,dts,duration,flags", url(path)]
    done = subprocess.run(line, stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
    rows = re.finditer(r"^(\d+),(?:(-?\d+)|N/A),(?:(-?\d+)|N/A),(?:(-?\d+)|N/A),(\w+)",
                       done.stdout, re.M)
    return [
        Packet(int(m[1]), int(m[2]) if m[2] else None, int(m[3]) if m[3] else None,
               int(m[4] or 0), m[5])
        for m in rows
    ], done.stderr


def tick(stream: dict[str, Any]) -> float:
    count, rate = map(int, stream["time_base"].split("/"))
    return count / rate if rate else 0


def ends(packets: list[Packet], streams: Sequence[dict[str, Any]]) -> dict[int, float]:
    """Of each stream that has a timed packet, in seconds."""
    last: dict[int, int] = {}
    for packet in packets:
        time = packet.dts if packet.pts is None else packet.pts
        if time is not None and packet.stream < len(streams):
            last[packet.stream] = max(last.get(packet.stream, time), time + packet.duration)
    return {index: time * tick(streams[index]) for index, time in last.items()}


def keyframes(path: Path, stream: dict[str, Any], times: list[float]) -> list[float]:
    """Those that seeks to these times land on, in seconds."""
    intervals = ",".join(f"{time:.6f}%+#1" for time in times)
    found, _ = read(path, "-select_streams", str(stream["index"]), "-read_intervals", intervals)
    return [packet.pts * tick(stream) for packet in found if packet.pts is not None]


def of_file(path: Path, found: dict[str, Any], video: int, promised: float) -> Timeline:
    """Refuses a file that stops short. A whole one that gives its length is read at its end only.

    A seek beyond where the file was cut may land anywhere without a word, so it is the time of the
    last packet that tells."""
    start = float(found["format"].get("start_time", 0))
    # Some containers count their length from zero, and some from their first packet.
    end = min(promised, start + promised)
    tails: list[list[str]] = [["-read_intervals", f"{end - TAIL}%"]] * (end - start > 5 * TAIL)
    for interval in tails + [[]]:
        packets, log = read(path, *interval)
        last = ends(packets, found["streams"])
        whole = packets and (not last or max(last.values()) >= end - SHORTFALL)
        if CUT_SHORT.search(log):
            break
        if whole:
            length = last[video] - start if video in last else promised
            return Timeline(length if length > 0 else None)
    how = f"it ends before the {promised:g} s that its header promises"
    raise Failure(f"{path}: truncated: {how if promised else 'its recording was never finished'}."
                  " 'ffmpeg -i FILE -map 0 -c copy whole.mkv' saves what there is")


def of_broadcast(path: Path, found: dict[str, Any], video: int) -> Timeline:
    """An MPEG stream has no index and promises no length, and is cut and joined anywhere."""
    packets, _ = read(path)
    continuous, length, since_key, preroll = True, 0.0, 0.0, 0.0
    for stream in found["streams"]:
        if stream.get("codec_type") not in ("video", "audio"):
            continue
        own = [p for p in packets if p.stream == stream["index"] and p.dts is not None]
        unit = tick(stream)
        for packet, following in zip(own, [*own[1:], None]):
            step = packet.duration * unit
            if following:
                gap = ((following.dts or 0) - (packet.dts or 0)) * unit
                continuous &= 0 <= gap <= LONGEST_STEP
                step = gap if 0 <= gap <= LONGEST_STEP else step
            if stream["index"] == video:
                length += step
                since_key = step + (0 if "K" in packet.flags else since_key)
                preroll = max(preroll, since_key)
    lead = float(found["streams"][video].get("start_time", 0))
    lead -= float(found["format"].get("start_time", lead))
    return Timeline(length + max(lead, 0) or None, continuous, preroll)
