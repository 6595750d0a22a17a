# SPDX-License-Identifier: LGPL-2.1-or-later

"""Sampling a recording with aadetect and idet, to learn what it needs."""

from __future__ import annotations

import re
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from . import ffmpeg, hud
from .errors import Failure
from .escape import url
from .progress import Progress
from .spans import WHOLE, Span
from .versions import Version

STRETCHES = 5
FRAMES = 36  # in each; aadetect needs 30 for the cadence and the HUD

# aadetect's own line between footage with aliasing and without. It is lower for an enlarged
# picture, whose steps come back softer from scaling and coding.
JAGGED = 0.5
JAGGED_IF_ENLARGED = 0.4

# The share of idet's votes that a field order needs, where the file says that it is interlaced and
# where it does not.
FLAGGED_VOTES = 0.25
UNFLAGGED_VOTES = 0.8
LEAST_VOTES = 8

# Of the combing that the worse pairing of fields adds, the share that the better may add.
SAME_COMBING = 0.25


@dataclass(frozen=True)
class Native:
    """How a picture was enlarged, as aadetect words it."""

    size: str
    kernel: str
    area: str


@dataclass(frozen=True)
class Look:
    """At one stretch."""

    span: Span
    jagged: float
    native: Native | None
    cadence: float
    still: bytes  # a cell of hud.CELL pixels each way is the brighter the more of it stood still
    fields: Counter[str]  # idet's count of frames that are "tff", "bff" and "progressive"


@dataclass(frozen=True)
class Survey:
    jagged: float
    threshold: float  # from which that calls for a filter
    worst: Span
    natives: list[Native | None]  # of each stretch that shows aliasing, or else of all
    cadence: float
    hud: list[hud.Rectangle]


def look(original: Version, span: Span, first: str) -> Look | None:
    """`first` is filters to run before aadetect. None if the stretch has no frame."""
    video = original.video
    cells = "{}:{}".format(*hud.grid(original.size))
    graph = (f"{span.clock(video)},scale={original.size[0]}:{original.size[1]},{first},"
             f"aadetect=view=mask,scale={cells}:flags=area:out_range=pc,format=gray")
    with tempfile.TemporaryDirectory(prefix="unjag-") as folder:
        last = Path(folder, "still")
        args = ["-v", "level+info", *span.open(video), "-map", "0:V:0", "-vf", graph]
        args += ["-fps_mode", "passthrough", "-c:v", "rawvideo", "-f", "image2", "-update", "1"]
        _, log = ffmpeg.execute([*args, url(last)], str(video.path))
        lines = re.findall(r"aadetect_\d+ @ .* (frames:.* advice:\S+)", log)
        if not lines:
            return None
        still = last.read_bytes()
    found = dict(word.split(":", 1) for word in lines[-1].split())
    native = Native(found["native"], found["kernel"], found["area"])
    votes = re.findall(r"Multi frame detection: TFF: *(\d+) BFF: *(\d+) Progressive: *(\d+)", log)
    fields = Counter(dict(zip(("tff", "bff", "progressive"), map(int, votes[-1] if votes else ()))))
    return Look(span, float(found["jagged"]), None if native.kernel == "none" else native,
                float(found["cadence"]), still, fields)


def looks(original: Version, first: str) -> list[Look]:
    video = original.video
    each = FRAMES / float(video.rate)
    spans = WHOLE.sample(video, video.duration or each, STRETCHES, each)
    progress = Progress("sampling", len(spans))
    found = []
    try:
        for done, span in enumerate(spans):
            progress.show(done)
            found.append(look(original, span, first))
    finally:
        progress.clear()
    if not any(found):
        raise Failure(f"{video.path}: none of its frames could be read")
    return list(filter(None, found))


def is_combed(original: Version, spans: list[Span]) -> bool:
    """idet takes rows that an emulator doubled for fields, so this checks on it.

    A field is paired with the other field of the frame before, and of the frame after. Both comb a
    progressive picture. In an interlaced one, one of them is as near in time as its own."""
    video = original.video
    combing = Counter[str]()
    for span in spans:
        graph = f"[0:V:0]{span.clock(video)},scale={original.size[0]}:{original.size[1]},"
        graph += "format=gray,split=3[p][t][b]" + "".join(
            f";[{mode}]phase={mode},trim=start_frame=1,convolution=0m='-1 2 -1':0rdiv=0.5"
            f":0mode=column,signalstats,metadata@{mode}=print:key=lavfi.signalstats.YAVG"
            for mode in "ptb")
        args = ["-v", "level+info", *span.open(video), "-filter_complex", graph, "-f", "null", "-"]
        _, log = ffmpeg.execute(args, str(video.path))
        for mode, mean in re.findall(r"metadata@(\w) @ .*YAVG=(\S+)", log):
            combing[mode] += round(1000 * float(mean))
    better, worse = sorted(combing[mode] - combing["p"] for mode in "tb")
    return better < SAME_COMBING * worse


def field_order(original: Version, found: list[Look]) -> str | None:
    """None for progressive footage. `found` must have been through idet."""
    votes = sum((one.fields for one in found), Counter[str]())
    order = max(("tff", "bff"), key=lambda name: votes[name])
    flagged = original.video.stream.get("field_order") in ("tt", "bb", "tb", "bt")
    needed = (FLAGGED_VOTES if flagged else UNFLAGGED_VOTES) * sum(votes.values())
    if votes[order] < max(needed, 1 if flagged else LEAST_VOTES):
        return None
    doubled = not flagged and any(one.native and one.native.kernel == "nearest" for one in found)
    return order if not doubled and is_combed(original, [one.span for one in found]) else None


def conclude(original: Version, found: list[Look]) -> Survey:
    """Menus and loading screens are smooth, so it goes by the more jagged stretches."""
    ranked = sorted(found, key=lambda one: -one.jagged)
    telling = ranked[len(ranked) // 4]
    threshold = JAGGED_IF_ENLARGED if telling.native else JAGGED
    aliased = [one for one in ranked if one.jagged >= threshold] or ranked
    return Survey(
        jagged=telling.jagged,
        threshold=threshold,
        worst=ranked[0].span,
        natives=[one.native for one in aliased],
        cadence=median(one.cadence for one in found),
        hud=hud.find([one.still for one in found], original.size),
    )
