# SPDX-License-Identifier: LGPL-2.1-or-later

"""Quality on real gameplay does not slip. A floor is a little under the score that was reached."""

import functools
import json
import subprocess
import sys

import pytest

from helpers import FFMPEG, ROOT

SCORER = ROOT / "scripts" / "footage" / "score.py"
COLUMNS = ("luma", "steady", "chroma", "detail")

FLOORS = {
    ("dlaa", "yuv420p"): (3.25, 3.6, 0.85, 96.5),
    ("dlaa", "yuv420p10le"): (3.3, 3.65, 1.1, 96.5),
    ("dlaa", "gbrp"): (3.25, 3.6, 1.3, 96.5),
    ("dlaa=preset=andreev", "yuv420p"): (1.7, 2.0, 0.2, 97),
    ("fxaa", "yuv420p"): (3.1, 3.8, 0.6, 94.5),
    ("fxaa=preset=console", "yuv420p"): (2.3, 2.5, 0.4, 95),
    ("mlaa", "yuv420p"): (3.5, 4.2, 0.8, 96),
    ("mlaa", "gbrp"): (3.5, 4.2, 1.4, 95.5),
    ("smaa", "yuv420p"): (3.4, 4.2, 0.75, 96),
    ("smaa=preset=high", "yuv420p"): (2.65, 3.55, 0.65, 97),
    ("taa", "yuv420p"): (4.6, 5.5, 1.2, 91),
    ("taa=preset=best", "yuv420p"): (4.7, 5.6, 1.2, 91),
    ("taa=preset=live", "yuv420p"): (4.0, 4.8, 1.0, 92),
}


@functools.cache
def scores(clips, pix_fmt):
    """All graphs in one run, which decodes the clips once."""
    graphs = [graph for graph, its_format in FLOORS if its_format == pix_fmt]
    command = [sys.executable, SCORER, "--json", "--ffmpeg", FFMPEG, "--clips", clips]
    command += ["--pix-fmt", pix_fmt, *graphs]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


@pytest.mark.parametrize("graph, pix_fmt", FLOORS)
def test_scores_stay_above_their_floors(graph, pix_fmt, shared):
    reached = scores(shared / "clips", pix_fmt)[graph]
    floors = dict(zip(COLUMNS, FLOORS[graph, pix_fmt]))
    assert {column: reached[column] for column in COLUMNS if reached[column] < floors[column]} == {}
