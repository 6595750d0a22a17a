# SPDX-License-Identifier: LGPL-2.1-or-later

"""The scripts that score filters against recorded truth, on takes whose errors are known."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest

from clips import paint
from helpers import FFMPEG, ROOT, ffmpeg, raw_input

SCRIPTS = ROOT / "scripts" / "footage"


def save(folder, name, codes):
    clip = paint(np.asarray(codes) / 255, "gbrp")
    ffmpeg(*raw_input(clip, folder / "raw"), "-c:v", "ffv1", "-pix_fmt", "bgr0", folder / name)


def run(script, folder, *args):
    command = [sys.executable, script, "--ffmpeg", FFMPEG, "--clips", folder, "--json", *args]
    return subprocess.run(command, capture_output=True, text=True)


def result(script, folder, *args):
    done = run(script, folder, *args)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("width, height", [(2, 2), (33, 17), (700, 40)])
def test_half_the_error_gains_six_decibels_at_any_size(tmp_path, width, height):
    """Greys of 255/219 times 0, 73 and 146 are whole code values in RGB and in YUV."""
    truth = np.zeros((3, height, width))
    save(tmp_path, "a.b.truth.mkv", truth)
    save(tmp_path, "a.b.aliased.mkv", truth + np.array([170, 0, 170])[:, None, None])
    halve = "lutyuv=y=(val+16)/2"
    scores = result(SCRIPTS / "score.py", tmp_path, "null", halve)
    for column in ("luma", "steady"):
        assert scores["null"][column] == 0
        assert scores[halve][column] == pytest.approx(20 * np.log10(2), abs=1e-4)
    assert scores[halve]["psnr"] == pytest.approx(10 * np.log10(255**2 / 73**2 * 3 / 2), abs=1e-4)


@pytest.mark.parametrize(
    "shape, args, cause",
    [((3, 8, 16), ["null"], "has 3 frames of 16x8, but its truth has 3 frames of 8x8"),
     ((3, 8, 8), ["trim=end_frame=2"], "changed the size or the number of the frames"),
     ((3, 8, 8), ["--scale", "2", "null"], "is not FACTOR:KERNEL")],
)
def test_what_cannot_be_compared_is_refused(tmp_path, shape, args, cause):
    save(tmp_path, "a.truth.mkv", np.zeros((3, 8, 8)))
    save(tmp_path, "a.aliased.mkv", np.zeros(shape))
    done = run(SCRIPTS / "score.py", tmp_path, *args)
    assert done.returncode == 1 and cause in done.stderr and "Traceback" not in done.stderr


def test_more_noise_ranks_lower_by_flicker_and_by_truth(tmp_path):
    y, x = np.mgrid[:64, :96]
    truth = [128 + 60 * np.sin((x + 0.7 * t) / 2) * np.sin(y / 3) for t in range(4)]
    save(tmp_path, "a.truth.mkv", truth)
    save(tmp_path, "a.aliased.mkv", truth + np.random.default_rng(1).normal(0, 1, (4, 64, 96)))
    graphs = ["noise=c0s=6:c0f=t", "null", "noise=c0s=12:c0f=t"]
    assert result(SCRIPTS / "agreement.py", tmp_path, *graphs)["spearman"] == pytest.approx(1)


def test_a_quarter_of_the_takes_is_held_out_and_no_two_share_a_level():
    takes = list(csv.DictReader((SCRIPTS / "takes.csv").read_text().splitlines()))
    assert len({take["level"] for take in takes}) == len({take["name"] for take in takes})
    assert len({take["name"] for take in takes}) == len(takes)
    held = [take for take in takes if take["split"] == "held"]
    assert 4 * len(held) == len(takes)
    assert {take["game"] for take in held} == {take["game"] for take in takes}
