# SPDX-License-Identifier: LGPL-2.1-or-later

"""Carrying all that a source holds beside its picture into the output's container."""

from __future__ import annotations

import mmap
import os
from dataclasses import dataclass
from typing import Any

from . import ffmpeg
from .errors import Failure
from .escape import url
from .probe import Video, tag

TEXT_SUBTITLES = ("ass", "ssa", "subrip", "webvtt", "text", "mov_text")
TEXT_CODECS = {"matroska": "srt", "webm": "webvtt", "mp4": "mov_text", "mov": "mov_text"}
SOUND_CODECS = {"matroska": "flac", "webm": "libopus", "mp4": "aac", "mov": "aac"}
BITS_PER_CHANNEL = 128_000

# Muxers write these anew: MP4's timecode from the video's tag, and its chapters' titles.
REBUILT = ("tmcd", "text")

# Matroska's tags about the bytes of a track, which the filtered picture makes false.
STALE = ("bps", "number_of_", "_statistics_", "encoder")


@dataclass(frozen=True)
class Track:
    stream: dict[str, Any]
    codec: str = "copy"

    def options(self, place: int) -> list[str]:
        line = [f"-c:{place}", self.codec]
        if self.codec in ("aac", "libopus"):
            line += [f"-b:{place}", str(BITS_PER_CHANNEL * self.stream.get("channels", 2))]
        return line


@dataclass(frozen=True)
class Tracks:
    kept: list[Track]  # in the source's order, the picture among them
    covers: list[tuple[dict[str, Any], str]]  # to attach after those, each with its bytes' URL
    notes: list[str]  # on what the container cannot hold as it is

    def place(self, video: Video) -> int:
        """Of the picture."""
        return [track.stream["index"] for track in self.kept].index(video.index)

    def arguments(self, video: Video, picture: str, alpha: bool) -> list[str]:
        """For the source as input 0, with the stream `picture` in place of its own."""
        line = ["-map_metadata", "0"]
        for place, track in enumerate(self.kept):
            origin = track.stream["index"]
            if origin == video.index:
                line += ["-map", picture]
            else:
                line += ["-map", f"0:{origin}", *track.options(place)]
            line += [f"-map_metadata:s:{place}", f"0:s:{origin}"]
            flags = [flag for flag, on in track.stream["disposition"].items() if on]
            line += [f"-disposition:{place}", "+".join(flags) or "0"]
        for place, (stream, source) in enumerate(self.covers, len(self.kept)):
            kind = "png" if stream["codec_name"] == "png" else "jpeg"
            tags = {"filename": f"cover.{kind.replace('e', '')}", "mimetype": f"image/{kind}"}
            line += ["-attach", source]
            for key, usual in tags.items():
                line += [f"-metadata:s:{place}", f"{key}={tag(stream, key) or usual}"]
        stale = [key for key in video.stream.get("tags", {})
                 if key.lower().startswith((*STALE, "alpha_mode"))]
        for change in (*(f"{key}=" for key in stale), *(["alpha_mode=1"] if alpha else [])):
            line += [f"-metadata:s:{self.place(video)}", change]
        return line


def holds(container: str, video: Video, tracks: list[Track]) -> bool:
    """The muxer alone knows, so it is asked to write a moment of them to nowhere."""
    line = ["-t", "0.2", *video.input]
    for place, track in enumerate(tracks):
        line += ["-map", f"0:{track.stream['index']}", *track.options(place)]
    try:
        ffmpeg.capture([*line, "-f", container, "-y", os.devnull], str(video.path))
    except Failure:
        return False
    return True


def name(stream: dict[str, Any]) -> str:
    kind = "cover" if stream["disposition"].get("attached_pic") else stream.get("codec_type")
    detail = tag(stream, "filename") or stream.get("codec_name") or stream.get("codec_tag_string")
    return f"track {stream['index']} ({kind or 'data'}, {detail})"


def cover_url(video: Video, stream: dict[str, Any]) -> str | None:
    """Of the part of the source that is this picture.

    FFmpeg reads Matroska's attached pictures as video, and would write them back as tracks."""
    line = [*video.input, "-map", f"0:{stream['index']}", "-c", "copy", "-f", "image2pipe", "-"]
    picture = ffmpeg.capture(line, str(video.path))
    with video.path.open("rb") as file:
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as contents:
            start = contents.find(picture) if picture else -1
    if start < 0:
        return None
    return f"subfile,,start,{start},end,{start + len(picture)},,:{url(video.path)}"


def plan(video: Video, container: str, suffix: str) -> Tracks:
    own = Track(video.stream)
    others = [
        Track(stream) for stream in video.streams
        if stream is not video.stream
        and not (stream.get("codec_type") == "data" and stream.get("codec_tag_string") in REBUILT)
    ]
    kept, covers, notes = [own], [], []
    for track in list(others):
        if container == "matroska" and track.stream["disposition"].get("attached_pic"):
            if source := cover_url(video, track.stream):
                covers.append((track.stream, source))
                others.remove(track)
    if container not in TEXT_CODECS:
        notes += [f"{suffix} cannot hold {name(track.stream)}; it is left out" for track in others]
    elif not others or holds(container, video, others):
        kept += others
    else:
        for track in others:
            sound = track.stream.get("codec_type") == "audio"
            text = track.stream.get("codec_name") in TEXT_SUBTITLES
            converted = Track(track.stream, (SOUND_CODECS if sound else TEXT_CODECS)[container])
            problem = f"{suffix} cannot hold {name(track.stream)}"
            if holds(container, video, [track]):
                kept.append(track)
            elif (sound or text) and holds(container, video, [converted]):
                kept.append(converted)
                notes.append(f"{problem}; it is converted to {converted.codec}")
            else:
                remedy = container != "matroska" and holds("matroska", video, [track])
                notes.append(f"{problem}; it is left out{', but .mkv would keep it' * remedy}")
    return Tracks(sorted(kept, key=lambda track: int(track.stream["index"])), covers, notes)
