# SPDX-License-Identifier: LGPL-2.1-or-later

"""Every series of FFmpeg gives the bytes of UNJAG_REFERENCE. make test-releases runs this."""

import os

import pytest

import helpers
from clips import paint, shards
from filters import each_filter
from helpers import apply_all, ffmpeg


@pytest.fixture
def both(monkeypatch):
    """Gives what a function returns with this FFmpeg and with the reference."""
    def run(function):
        ours = function()
        monkeypatch.setattr(helpers, "FFMPEG", os.environ["UNJAG_REFERENCE"])
        return ours, function()
    return run


@each_filter
def test_filter_gives_the_same_bytes(row, both):
    colours = shards(96 * row.scale, 64 * row.scale, frames=6)
    clips = [paint(colours, name) for name in ("yuv420p", "yuv422p10le", "gbrp", "gbrap", "gray")]
    options = ["", *(f"preset={preset}" for preset in row.presets)]
    jobs = [row.job(clip, option) for clip in clips for option in options]
    ours, reference = both(lambda: [bytes(clip) for clip in apply_all(jobs)])
    assert [job.graph for job, a, b in zip(jobs, ours, reference) if a != b] == []


def test_scene_gives_the_same_bytes(both):
    scene = ["-f", "lavfi", "-i", "aascene=scene=city:size=96x64:duration=0.1"]
    ours, reference = both(lambda: ffmpeg(*scene, "-f", "rawvideo", "-").stdout)
    assert len(ours) == 6 * 96 * 64 * 3
    assert ours == reference
