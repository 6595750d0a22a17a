# SPDX-License-Identifier: LGPL-2.1-or-later

"""Choosing the filter graph for a recording, from a survey of it and the user's wishes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path

from . import graphs, survey
from .spans import Span
from .survey import Survey
from .versions import Version

FILTERS = {"fast": "mlaa", "good": "taa", "best": "taa=preset=learned"}
FOR_STILLS = "smaa"

FIELD_ORDERS = {"tff": "top field first", "bff": "bottom field first"}


@dataclass(frozen=True)
class Wishes:
    """As on the command line, where each choice may be "auto"."""

    quality: str
    graph: str | None
    deinterlace: str
    native: str
    mask: str | Path
    spare: list[str]
    force: bool


@dataclass(frozen=True)
class Choice:
    findings: list[str]
    deinterlacer: str | None
    graph: str | None  # with the deinterlacer; None if the recording needs nothing
    worst: Span


def deinterlacer(order: str | None) -> str | None:
    """A frame for each field, since a game draws each anew."""
    return order and f"bwdif=mode=send_field:parity={order}:deint=all"


def native_options(found: Survey, size: tuple[int, int], wish: str) -> tuple[dict[str, str], str]:
    """And the finding."""
    if wish != "auto":
        return {} if wish == "off" else {"native": wish}, ""
    known = list(dict.fromkeys(filter(None, found.natives)))
    if not known:
        return {}, ""
    if len(known) > 1 or None in found.natives:
        sizes = ", ".join(dict.fromkeys(native.size for native in known))
        return {"native": "auto"}, f"enlarged in places, from {sizes}: the filter follows the size"
    native = known[0]
    options = {"native": native.size, "native_kernel": native.kernel}
    if native.area != "{}x{}+0+0".format(*size):
        options["native_area"] = native.area
    return options, (f"drawn at {native.size} and enlarged ({native.kernel}):"
                     " it is filtered at that size")


def spare_options(found: Survey, size: tuple[int, int],
                  wishes: Wishes) -> tuple[dict[str, str], str]:
    """And the finding."""
    if wishes.spare:
        return {"spare": "|".join(wishes.spare)}, ""
    if wishes.mask != "auto" or not found.hud:
        return {}, ""
    share = sum(box.area for box in found.hud) / math.prod(size)
    return ({"spare": "|".join(map(str, found.hud))},
            f"a HUD stands still on {max(share, 0.001):.1%} of the picture: it is left as it is")


def choose(original: Version, wishes: Wishes) -> Choice:
    findings = []
    order = wishes.deinterlace if wishes.deinterlace in FIELD_ORDERS else None
    detect = wishes.deinterlace == "auto" and not original.video.still
    looks = survey.looks(original, "idet" if detect else deinterlacer(order) or "null")
    if detect and (order := survey.field_order(original, looks)):
        findings.append(f"interlaced, {FIELD_ORDERS[order]}: each field becomes a frame")
        looks = survey.looks(original, str(deinterlacer(order)))
    found = survey.conclude(original, looks)

    jagged = found.jagged >= found.threshold
    findings.append(f"{'jagged' if jagged else 'smooth'} edges: {found.jagged:.2f}, where"
                    f" {found.threshold:.2f} or more is jagged")
    if found.cadence > 1.15:
        unique = float(original.video.rate) * (2 if order else 1) / found.cadence
        findings.append(f"frames repeat: about {unique:.0f} a second are new")

    filters = [deinterlacer(order)]
    if jagged or wishes.force or wishes.graph:
        native, enlarged = native_options(found, original.size, wishes.native)
        spare, spared = spare_options(found, original.size, wishes)
        findings += [enlarged, spared]
        graph = wishes.graph or (FOR_STILLS if original.video.still else FILTERS[wishes.quality])
        filters.append(graphs.with_options(graphs.with_options(graph, native), spare))
    return Choice(list(filter(None, findings)), deinterlacer(order),
                  ",".join(filter(None, filters)) or None, found.worst)
