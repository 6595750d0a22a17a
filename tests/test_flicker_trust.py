# SPDX-License-Identifier: LGPL-2.1-or-later

"""Whether the flicker score can be believed. With -s, prints some figures of docs/flicker.md."""

import json
import subprocess
import sys

import numpy as np
import pytest

from helpers import FFMPEG, ROOT, ffmpeg, require
from meter import mean, measure_all

BLURS = ["gblur=sigma=0.5", "gblur=sigma=1", "gblur=sigma=2"]
MIXES = [f"[0][1]mix=weights='{3 - thirds} {thirds}',flicker" for thirds in range(4)]
TO_YUV = "scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd,format=yuv420p"


@pytest.fixture(scope="module")
def clips(shared, tmp_path_factory):
    """For each clip, the arguments that read it aliased and true, as a recorder's YUV."""
    require("filters", "mix", "gblur")
    folder = tmp_path_factory.mktemp("clips")
    found = {}
    for source in sorted(shared.glob("clips/*.*.mkv")):
        copy = folder / f"{source.stem}.y4m"
        ffmpeg("-i", source, "-vf", TO_YUV, "-r", 60, copy)
        found.setdefault(source.name.split(".")[0], []).append(["-i", copy])
    return found


def run_script(name, clips, *args):
    command = [sys.executable, ROOT / "scripts" / "footage" / name, "--ffmpeg", FFMPEG, "--json"]
    done = subprocess.run([*command, "--clips", clips, *args], stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)


def table(clips, graphs):
    """Mean scores, a row for each clip and a column for each graph."""
    return np.array([list(map(mean, measure_all(inputs, graphs))) for inputs in clips.values()])


@pytest.fixture(scope="module")
def mixes(clips):
    scores = table(clips, MIXES)
    print("\nclip, aliased, 1/3 truth, 2/3 truth, truth")
    for name, row in zip(clips, scores):
        print(f"{name:12}", row.round(1))
    return scores


def test_more_truth_scores_lower_on_every_clip(mixes):
    assert (np.diff(mixes) < 0).all()


def test_truth_scores_at_most_six_tenths_of_aliased(mixes):
    assert mixes[:, -1].mean() <= 0.6 * mixes[:, 0].mean()
    assert (mixes[:, -1] / mixes[:, 0]).mean() <= 0.6


def test_blur_scores_worse_than_truth(clips, mixes):
    scores = table(clips, [f"[0]{blur},flicker" for blur in BLURS]).mean(axis=0)
    print("\naliased, truth:", mixes.mean(axis=0)[[0, -1]].round(1), BLURS, scores.round(1))
    assert (scores > mixes[:, -1].mean()).all()


def steadiness(clips, graphs):
    """The scorer's `steady`, in dB, from the filter's reference mode."""
    scores = table(clips, [f"[0]{g}[a];[a][1]flicker=reference=1" for g in ["null", *graphs]])
    return 10 * np.log10(scores[:, :1] / scores[:, 1:]).mean(axis=0)


@pytest.mark.parametrize("name", ["ball-menu", "kart-desert"])
def test_reference_mode_agrees_with_the_scorer(clips, shared, tmp_path, name):
    for source in shared.glob(f"clips/{name}.*"):
        (tmp_path / source.name).symlink_to(source)
    graphs = ["dlaa", "gblur=sigma=1"]
    scored = run_script("score.py", tmp_path, *graphs)
    expected = [scored[graph]["steady"] for graph in graphs]
    found = steadiness({name: clips[name]}, graphs)
    print("\nsteady", graphs, np.round(expected, 3), "reference=1", found.round(3))
    assert found == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    "folder, capture", [("clips", "clean"), ("clips-hard", "clean"), ("clips-hard", "recorded")]
)
def test_filters_rank_as_they_do_against_truth(shared, folder, capture):
    require("filters", "smartblur", "hqdn3d", "atadenoise", "tmix", "unsharp", "cas")
    found = run_script("agreement.py", shared / folder, "--capture", capture)
    scores = {graph: row["score"] for graph, row in found["graphs"].items()}
    assert found["spearman"] >= 0.85
    assert min(scores[blur] for blur in BLURS) > max(found["truth"], scores["taa"], scores["dlaa"])


def test_a_long_edge_over_noise_is_steadier_under_dlaa_than_under_mlaa():
    """Andreev's talk says that this is where MLAA flickers most."""
    scene = "aascene=scene=noise:s=640x360:d=1:aa={}," + TO_YUV + ",crop=640:80:0:140"
    clip = {"noise": [["-f", "lavfi", "-i", scene.format(aa)] for aa in ("none", "truth")]}
    graphs = ["null", "mlaa=preset=reshetov", "mlaa", "dlaa=preset=andreev", "dlaa"]
    graphs += ["fxaa", "mlaa=preset=hybrid"]
    frames = measure_all(clip["noise"], [f"[0]{graph},flicker" for graph in graphs])
    scores, steady = np.array(list(map(mean, frames))), steadiness(clip, graphs)
    print("\ngraph, score, detail, steady")
    for i, graph in enumerate(graphs):
        print(f"{graph:24}{scores[i]:6.3f}{mean(frames[i], 'detail'):6.1f}{steady[i]:7.2f}")
    assert steady[3:5].min() > steady[1:3].max()
    assert scores[3] < scores[1:3].min() and scores[4] < scores[2]
