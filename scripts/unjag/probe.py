# SPDX-License-Identifier: LGPL-2.1-or-later

"""What an input holds, and whether it is whole."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from . import packets, sequences
from .errors import Failure
from .escape import url
from .ffmpeg import cause, components, ffprobe

VIDEOS = frozenset(
    ".3gp .apng .avi .flv .gif .m2ts .m4v .mkv .mov .mp4 .mpeg .mpg .mts .mxf .nut .ogv .ts .vob"
    " .webm .wmv .y4m".split()
)

BROADCAST = ("mpegts", "mpeg")

# FFmpeg plays any text as a video of a terminal.
TEXT_ART = ("tty", "bin", "xbin", "adf", "idf")

# FFmpeg's own decoders of these codecs leave out their alpha.
ALPHA_DECODERS = {"vp8": "libvpx", "vp9": "libvpx-vp9"}

# Over this, a stream's base rate is the tick of a variable-rate recorder's clock.
HIGHEST_RATE = 480
USUAL_RATE = Fraction(60)

# The largest picture of H.264, HEVC and AV1, and a little more than 8K.
LARGEST = (8192, 4352)


@dataclass(frozen=True)
class Video:
    path: Path  # as it was named
    input: tuple[str, ...]  # FFmpeg's options to read it, which end in -i and a URL
    frames: sequences.Frames | None
    container: str
    streams: list[dict[str, Any]] = field(compare=False)  # as ffprobe gives them
    index: int  # of the video among those
    width: int  # as stored, before any rotation
    height: int
    pix_fmt: str
    rate: Fraction
    duration: float | None
    matrix: str | None  # these three are None when untagged
    primaries: str | None
    transfer: str | None
    audio_codec: str | None  # of the first sound track
    timeline: packets.Timeline
    start: Fraction  # the file's first timestamp, in seconds
    lead: float  # from then to its first frame

    # Beside an original: the time of that one's first frame, and how much of this one comes before
    # the frame that matches it.
    origin: float
    offset: float = 0

    @property
    def stream(self) -> dict[str, Any]:
        return self.streams[self.index]

    @property
    def files(self) -> tuple[Path, ...]:
        return self.frames.files if self.frames else (self.path,)

    @property
    def still(self) -> bool:
        return len(self.files) == 1 and self.container.endswith(("image2", "_pipe"))

    @property
    def reshaped(self) -> bool:
        """Whether FFmpeg turns or crops the frames before any filter graph gets them."""
        kinds = {data.get("side_data_type") for data in self.stream.get("side_data_list", [])}
        return bool(kinds & {"Display Matrix", "Frame Cropping"})

    @property
    def shift(self) -> float:
        """What to add to a time in the original to get that of the same frame here."""
        return self.lead - self.origin + self.offset


def frame_rate(stream: dict[str, Any]) -> Fraction:
    for key in ("r_frame_rate", "avg_frame_rate"):
        frames, ticks = map(int, stream.get(key, "0/0").split("/"))
        if 0 < frames <= HIGHEST_RATE * ticks:
            return Fraction(frames, ticks)
    return USUAL_RATE


def tag(stream: dict[str, Any], name: str) -> str | None:
    tags = {key.lower(): str(value) for key, value in stream.get("tags", {}).items()}
    return tags.get(name)


def is_video(path: Path) -> bool:
    """By its contents, whatever its name."""
    found, _ = ffprobe("-show_entries", "stream=codec_type:format", url(path))
    pictures = any(stream.get("codec_type") == "video" for stream in found.get("streams", []))
    return pictures and found["format"]["format_name"] not in TEXT_ART


def open_file(path: Path) -> list[str]:
    if not path.exists():
        raise Failure(f"{path}: no such file")
    if not path.is_file():
        raise Failure(f"{path}: not a regular file")
    if not path.stat().st_size:
        raise Failure(f"{path}: the file is empty")
    literal = sequences.is_picture(path) and "%" in os.fspath(path)
    return [*(["-f", "image2", "-pattern_type", "none"] if literal else []), "-i", url(path)]


def read_header(path: Path, source: list[str], limited: bool) -> tuple[dict[str, Any], str]:
    most = LARGEST[0] * LARGEST[1]
    # The decoder then gives up on a huge picture before it has unpacked it.
    limit = ["-max_pixels", str(2 * most)] if limited else []
    found, log = ffprobe(*limit, "-show_streams", "-show_format", *source)
    sizes = [(s.get("width", 0), s.get("height", 0)) for s in found.get("streams", [])]
    sizes += [(int(w), int(h)) for w, h in re.findall(r"size (\d+)x(\d+) (?:exc|is inv)", log)]
    for width, height in sizes:
        if limited and width * height > most:
            raise Failure("{}: {}x{} is too large; the limit is as many pixels as {}x{}".format(
                path, width, height, *LARGEST))

    container = found.get("format", {}).get("format_name")
    if container in TEXT_ART or "detected only with low score" in log and not found:
        raise Failure(f"{path}: not a video that FFmpeg can read")
    if packets.CUT_SHORT.search(log) and container not in BROADCAST:
        raise Failure(f"{path}: truncated, or its recording was never finished")
    if not found:
        reason = cause(log.strip().rpartition(": ")[2], 1)
        raise Failure(f"{path}: not a video that FFmpeg can read ({reason})")
    return found, log


def probe(path: Path, rate: Fraction | None = None, limited: bool = True) -> Video:
    """`rate` is for pictures, which have none. Unless `limited`, any size is taken."""
    frames = sequences.find(path)
    source = ["-framerate", str(rate or USUAL_RATE), *frames.open()] if frames else open_file(path)
    found, log = read_header(path, source, limited)

    streams = [s for s in found["streams"] if not s.get("disposition", {}).get("attached_pic")]
    video = next((s for s in streams if s.get("codec_type") == "video"), None)
    audio = next((s for s in streams if s.get("codec_type") == "audio"), None)
    if not video:
        raise Failure(f"{path}: has no video{', only sound' if audio else ''}")
    if "pix_fmt" not in video:
        raise Failure(f"{path}: its video ({video.get('codec_name', 'unknown')}) cannot be decoded")
    decoder = ALPHA_DECODERS.get(video["codec_name"])
    if tag(video, "alpha_mode") == "1" and decoder in components("decoders"):
        source = [f"-c:{video['index']}", str(decoder), *source]
        video["pix_fmt"] = "yuva420p"

    container = found["format"]["format_name"]
    if container.endswith(("image2", "_pipe")):
        timeline = packets.Timeline(float((len(frames.files) if frames else 1) / frame_rate(video)))
    elif container in BROADCAST:
        timeline = packets.of_broadcast(path, found, video["index"])
    else:
        guessed = "Estimating duration from bitrate" in log
        promised = 0 if guessed else float(found["format"].get("duration", 0))
        timeline = packets.of_file(path, found, video["index"], promised)

    start = Fraction(found["format"].get("start_time", 0))
    lead = max(float(Fraction(video.get("start_time", start)) - start), 0)
    tags = {key: value for key, value in video.items() if value not in ("unknown", "reserved")}
    return Video(
        path=path,
        input=tuple(source),
        frames=frames,
        container=container,
        streams=found["streams"],
        index=video["index"],
        width=video["width"],
        height=video["height"],
        pix_fmt=video["pix_fmt"],
        rate=frame_rate(video),
        duration=timeline.length,
        matrix=tags.get("color_space"),
        primaries=tags.get("color_primaries"),
        transfer=tags.get("color_transfer"),
        audio_codec=audio.get("codec_name", "unknown") if audio else None,
        timeline=timeline,
        start=start,
        lead=lead,
        origin=lead,
    )
