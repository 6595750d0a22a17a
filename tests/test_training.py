# SPDX-License-Identifier: LGPL-2.1-or-later

"""A few steps of `make train`, on sources that need no game."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys

import pytest

from helpers import MAKE, ROOT, TIMEOUT, make_lock

STEPS = 40

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("torch"), reason="needs PyTorch")


def train(folder, *settings):
    command = [*MAKE, "train",
               f"PYTHON={sys.executable}", f"TRAIN={folder}", f"TRAIN_WEIGHTS={folder}/result.c",
               f"TRAIN_STEPS={STEPS}", "TRAIN_VERSIONS=1", "TRAIN_SOURCES=city-0 card-1", *settings]
    with make_lock():
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=TIMEOUT)


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("train")
    done = train(folder)
    assert done.returncode == 0, done.stderr
    return folder, done.stdout


def test_the_library_gives_the_quantised_models_result(trained):
    checks = re.findall(r"CHECK (\w+): .* changes [1-9]\d*, .* differ in (\d+)", trained[1])
    assert checks == [("luma", "0"), ("chroma", "0")]


def test_the_shipped_weights_have_the_models_layers(trained):
    def shape(path):
        return re.findall(r"^(?:static )?const .*|^    \{.*", path.read_text(), re.M)

    assert shape(trained[0] / "result.c") == shape(ROOT / "src/taa/learned_weights.c")


def test_a_run_that_was_stopped_ends_with_the_same_weights(trained, tmp_path):
    """It has one source's tiles left to make, and half of luma's steps."""
    shutil.copytree(trained[0] / "tiles", tmp_path / "tiles")
    shutil.copy(trained[0] / "chroma.state", tmp_path)
    subprocess.run([sys.executable, ROOT / "scripts/train/fit.py", "luma", "--tiles", "tiles",
                    "--state", "luma.state", "--steps", str(STEPS), "--stop", str(STEPS // 2)],
                   cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(ROOT / "scripts/footage")},
                   check=True)
    (tmp_path / "tiles/card-1.luma.npy").unlink()
    assert re.findall(r"TILES (\S+)", train(tmp_path).stdout) == ["card-1"]
    assert (tmp_path / "result.c").read_text() == (trained[0] / "result.c").read_text()


def test_the_state_of_another_run_is_refused(trained):
    done = train(trained[0], "TRAIN_SEED=2")
    assert done.returncode and "remove it to start anew" in done.stderr
