# SPDX-License-Identifier: LGPL-2.1-or-later

"""Every filter through tests/api, a C program on FFmpeg's libraries, under the sanitizers."""

import re
import subprocess
from dataclasses import replace

import pytest

from clips import paint, shards
from filters import FILTERS, Filter, Side
from helpers import BUILD, TIMEOUT, c_test_names, ffmpeg, raw_input, require

PROGRAM = BUILD / "obj" / "api" / "test-api"

# The program fills side inputs with random bytes, so the last rows need no way to draw them.
ANY_NORMALS = "normal_layout=octahedral"  # in which any bytes are unit vectors
ROWS = [replace(row, graph=row.using(ANY_NORMALS * ("normal=1" in row.graph))) for row in FILTERS]
ROWS += [
    Filter("taa=mask=1", sides=(Side("gray10le", None),)),
    Filter("smaa=depth=1:mask=1", sides=(Side("grayf32le", None), Side("gray", None))),
]


@pytest.fixture(scope="module")
def changing_stream(tmp_path_factory):
    """Grows, changes format, and shrinks."""
    require("encoders", "mjpeg")
    folder = tmp_path_factory.mktemp("stream")
    parts = [(48, 24, 420), (120, 48, 420), (120, 48, 444), (24, 24, 422)]
    with open(folder / "stream", "wb") as stream:
        for width, height, chroma in parts:
            source = raw_input(paint(shards(width, height, 8), f"yuvj{chroma}p"), folder / "in")
            stream.write(ffmpeg(*source, "-f", "mjpeg", "-").stdout)
    return folder / "stream"


# The program's pictures are not enlarged, so only a given size has them reduced. These tests keep
# to sizes that it fits.
REDUCED = Filter("taa=native=8x6:mask=1", sides=(Side("gray", None),))
CASES = [(row, name) for row in ROWS for name in c_test_names("api")]
CASES += [(REDUCED, name) for name in c_test_names("api")
          if re.search("allocation|keeps_its|not_written", name)]


@pytest.mark.parametrize("row, name", CASES, ids=lambda value: getattr(value, "graph", value))
def test_api(row, name, changing_stream, tmp_path):
    if not PROGRAM.exists():
        pytest.skip("needs `make api-tests`")
    sides = ",".join(f"{side.pix_fmt}*{side.scale}" for side in row.sides)
    command = [PROGRAM, row.graph, str(row.scale), sides, changing_stream, name]
    done = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT, cwd=tmp_path)
    assert done.returncode == 0 and f"ok   {name}" in done.stdout, done.stdout + done.stderr
