# SPDX-License-Identifier: LGPL-2.1-or-later

"""Reading a stretch of a video, on the clock of the original that it is set against."""

from __future__ import annotations

import math
from dataclasses import dataclass

from . import graphs, packets
from .probe import BROADCAST, Video

# Matroska rounds a frame's time to a millisecond.
SLACK = 0.001

# FFmpeg seeks up to this much earlier than it is asked to, for the sake of B-frames.
SEEK_MARGIN = 0.14


@dataclass(frozen=True)
class Span:
    """In seconds from the start of the original's file."""

    start: float
    duration: float | None

    def seek(self, video: Video) -> float:
        """Where reading starts in this file. There is no seeking by a clock that jumps."""
        time = self.start + video.shift - SLACK - video.timeline.preroll
        return time if video.timeline.continuous and time > video.lead else 0

    def open(self, video: Video) -> list[str]:
        """FFmpeg's options for the input, whose graph must start with clock()."""
        seek = self.seek(video)
        line = ["-ss", f"{seek:.6f}"] if seek else []
        if self.duration:
            line += ["-t", f"{max(self.start + video.shift + self.duration - seek, 0) + 0.1:.6f}"]
        return [*line, *graphs.reading(video), *video.input]

    def clock(self, video: Video) -> str:
        """Filters that give frames their times in the original, and drop those outside the span."""
        if seek := self.seek(video):
            times = f"setpts=PTS+round({seek:.6f}/TB),settb=AVTB,setpts=PTS-({video.shift:.6f})/TB"
        else:
            times = f"settb=AVTB,setpts=PTS-STARTPTS+({video.lead - video.shift:.6f})/TB"
        return f"{times},{self.trim(video)}"

    def trim(self, video: Video) -> str:
        end = f":end={max(self.start + self.duration - SLACK, SLACK):.6f}" if self.duration else ""
        return f"trim=start={max(self.start, video.origin) - SLACK:.6f}{end}"

    def length(self, *videos: Video) -> float | None:
        """Until the shortest ends."""
        known = [video.duration - video.shift - self.start for video in videos if video.duration]
        return min([*known, self.duration] if self.duration else known, default=None)

    def widened(self, before: float, after: float) -> Span:
        start = max(self.start - before, 0)
        return Span(start, self.duration and self.start - start + self.duration + after)

    def sample(self, video: Video, length: float, count: int, each: float,
               lead: float = 0) -> list[Span]:
        """Stretches spread over the first `length` seconds, one in each equal share of them.

        Reading starts `lead` earlier, and where it can just after a keyframe: all from there on
        must be decoded, which may take longer than the stretch itself."""
        count = max(min(count, math.floor(length / each)), 1)
        margin = max(length / count - each, 0) / 2
        starts = [self.start + margin + i * length / count for i in range(count)]
        if margin and not video.frames and video.container not in BROADCAST:
            keys = packets.keyframes(video.path, video.stream, [video.start + t for t in starts])
            cheap = [float(key - video.start) + SEEK_MARGIN + lead for key in keys]
            starts = [max((t for t in cheap if start - margin <= t <= start), default=start)
                      for start in starts]
        return [Span(start, each) for start in starts]


WHOLE = Span(0, None)
