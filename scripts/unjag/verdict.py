# SPDX-License-Identifier: LGPL-2.1-or-later

"""What a report's figures come to: a verdict for a person, and a gate for a pipeline."""

from __future__ import annotations

from dataclasses import dataclass

from . import system
from .errors import say
from .escape import printable
from .measure import Measured
from .stats import Frame
from .table import Table

# A smaller gain is within what coding noise and the choice of stretch can do.
LEAST_SHARE = 0.03
LEAST_DECIBELS = 0.1

# A game that draws 10 frames a second shows each 6 times in a recording at 60. More is a hang.
MOST_REPEATS = 5


@dataclass(frozen=True)
class Verdict:
    sentence: str
    command: str | None


def change(before: float, after: float) -> str:
    if not before:
        return f"0 to {after:.2f}"
    share = f", {abs(after / before - 1):.0%} {'more' if after > before else 'less'}"
    return f"{before:.2f} to {after:.2f}{share}"


def fix_command(best: Measured) -> str:
    version = best.version
    path = str(version.video.path)
    words = ["unjag", "fix", f"./{path}" if path.startswith("-") else path]
    words += ["--framerate", str(version.video.rate)] if version.video.frames else []
    words += ["--filter", version.graph] if version.graph else []
    words += ["--mask", str(version.mask)] if version.mask else []
    return printable(system.join(words))


def judge(results: list[Measured], table: Table) -> Verdict:
    original, best = results[0], results[table.rows[0].index]
    gain = table.rows[0].values.get("steady")
    if not original.summary or not best.summary:
        return Verdict("The original has no frame that could be judged, so there is no verdict.",
                       None)
    before, after = original.summary.mean, best.summary.mean
    if len(results) == 1:
        return Verdict(f"Its flicker is {before:.2f}, where gameplay without anti-aliasing has"
                       " about 5 to 30.", fix_command(original))
    if best is original or (gain < LEAST_DECIBELS if isinstance(gain, (int, float))
                            else after >= (1 - LEAST_SHARE) * before):
        return Verdict("No version is clearly steadier than the original, so keep that.", None)
    label = best.version.label
    if isinstance(gain, (int, float)):
        how = "it follows the reference exactly" if gain == float("inf") else (
            f"it gains {gain:.1f} dB over the original, against the reference")
    else:
        how = f"it takes the original's flicker from {change(before, after)}"
    command = fix_command(best) if best.version.graph else None
    return Verdict(f"The steadiest is {label}: {how}.", command)


def share_judged(frames: list[Frame]) -> float:
    """Of all but the first, counting the few repeats that follow a judged frame with it."""
    covered, allowance = 0, 0
    for frame in frames:
        if frame.score is not None:
            allowance = 1 + MOST_REPEATS
        elif frame.status != "repeat":
            allowance = 0
        covered += allowance > 0
        allowance -= 1
    return covered / max(sum(frame.status != "first" for frame in frames), 1)


def gated(results: list[Measured], everything: bool) -> list[Measured]:
    """The original is the yardstick for the others, so it is held to the limit only when alone."""
    return results if everything else results[1:] or results


def gate(results: list[Measured], everything: bool, limit: float, least: float) -> int:
    """The exit status. `least` is the percentage of frames that must have been judged."""
    covered = gated(results, everything)
    faults = []
    for result in covered:
        label, summary = result.version.label, result.summary
        if not summary:
            faults.append(f"{label}: flicker is unknown, so may be above {limit:g}")
        elif summary.mean > limit:
            faults.append(f"{label}: flicker {summary.mean:.4g} is above {limit:g}")
        elif 100 * share_judged(result.frames) < least:
            faults.append(f"{label}: only {summary.judged} of {len(result.frames)} frames could be"
                          f" judged, and the gate needs {least:g}%; the rest are still or cuts")
    for fault in faults:
        say(f"unjag: {fault}")
    exempt = "" if len(covered) == len(results) else (
        f"; not {results[0].version.label}, which --gate-all adds")
    labels = ", ".join(result.version.label for result in covered)
    say(f"unjag: the gate {'failed' if faults else 'passed'}. It covered {labels}{exempt}")
    return 1 if faults else 0
