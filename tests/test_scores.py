# SPDX-License-Identifier: LGPL-2.1-or-later

"""Quality on real gameplay does not slip. A floor is a little under the score that was reached."""

import functools
import json
import subprocess
import sys

import pytest

from helpers import FFMPEG

COLUMNS = ("luma", "steady", "chroma", "detail")

FLOORS = {
    ("dlaa", "yuv420p"): (2.6, 3.0, 0, 92),
    ("dlaa", "yuv420p10le"): (2.4, 2.8, -0.2, 92),
    ("dlaa", "gbrp"): (2.4, 2.8, -0.2, 92),
    ("taa", "yuv420p"): (4.6, 5.5, 1.2, 91),
    ("taa=preset=best", "yuv420p"): (4.7, 5.6, 1.2, 91),
    ("taa=preset=live", "yuv420p"): (4.1, 4.9, 1.0, 92),
}


@functools.cache
def scores(scorer, pix_fmt):
    """All graphs in one run, which decodes the clips once."""
    graphs = [graph for graph, its_format in FLOORS if its_format == pix_fmt]
    command = [sys.executable, scorer, "--json", "--ffmpeg", FFMPEG, "--pix-fmt", pix_fmt, *graphs]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


@pytest.mark.parametrize("graph, pix_fmt", FLOORS)
def test_scores_stay_above_their_floors(graph, pix_fmt, shared):
    reached = scores(shared / "score", pix_fmt)[graph]
    floors = dict(zip(COLUMNS, FLOORS[graph, pix_fmt]))
    assert {column: reached[column] for column in COLUMNS if reached[column] < floors[column]} == {}
