# SPDX-License-Identifier: LGPL-2.1-or-later

"""What unjag compare and unjag report share: bad input, and the safety of files."""

import os
import pty
import signal
import subprocess
import time

import pytest

from command import UNJAG, complaint, record, star, unjag
from helpers import TIMEOUT, ffmpeg

pytestmark = pytest.mark.parametrize(
    "job, output", [("compare", "out.mp4"), ("report", "out.html")]
)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    good = record(star(), folder / "good.mp4", sound=True)
    ffmpeg("-i", good, "-vn", "-c", "copy", folder / "sound.m4a")
    ffmpeg("-i", good, "-c", "copy", "-movflags", "+faststart", folder / "indexed.mp4")
    ffmpeg("-i", good, "-c", "copy", folder / "good.mkv")
    for name in ("good.mp4", "indexed.mp4", "good.mkv"):
        whole = (folder / name).read_bytes()
        (folder / f"cut-{name}").write_bytes(whole[: len(whole) * 2 // 3])
    (folder / "empty.mp4").touch()
    (folder / "text.mp4").write_text("not a video\n" * 99)
    return folder


@pytest.mark.parametrize(
    "name, cause",
    [("missing.mp4", "no such file"), ("empty.mp4", "empty"), ("text.mp4", "not a video"),
     ("sound.m4a", "only sound"), ("cut-good.mp4", "truncated"), ("cut-indexed.mp4", "truncated"),
     ("cut-good.mkv", "truncated")],
)
def test_a_bad_input_gets_one_line_that_names_it(inputs, tmp_path, job, output, name, cause):
    line = complaint(job, inputs / name, "null", "-o", tmp_path / output)
    assert name in line and cause in line
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "args, cause",
    [(["dlaaa"], "dlaaa"), (["dlaa=strength=9"], "out of range"), (["other.mp4"], "no such file"),
     (["null", "--start", "1:00"], "past its end")],
)
def test_a_bad_request_gets_one_line(inputs, tmp_path, job, output, args, cause):
    assert cause in complaint(job, inputs / "good.mp4", *args, "-o", tmp_path / output)


def test_an_existing_output_is_replaced_only_when_asked(inputs, tmp_path, job, output):
    path = tmp_path / output
    path.write_text("precious")
    args = [job, inputs / "good.mp4", inputs / "good.mkv", "-o", path]
    assert "--overwrite" in complaint(*args)
    assert path.read_text() == "precious"
    unjag(*args, "--overwrite")
    assert path.stat().st_size > 1000 and list(tmp_path.iterdir()) == [path]


def test_an_input_is_never_overwritten(inputs, tmp_path, job, output):
    (tmp_path / output).symlink_to(inputs / "good.mp4")
    args = [inputs / "good.mp4", "null", "-y", "-o", tmp_path / output]
    assert "also an input" in complaint(job, *args)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_run_leaves_nothing_under_the_name(inputs, tmp_path, job, output, number):
    args = [UNJAG, job, inputs / "good.mp4", "loop=-1:5,realtime", "-o", tmp_path / output]
    if job == "compare":
        args[3] = "realtime=speed=0.05"
    with subprocess.Popen(args, start_new_session=True) as child:
        while not list(tmp_path.iterdir()):
            assert child.poll() is None
            time.sleep(0.01)
        os.killpg(child.pid, number)
        assert child.wait(TIMEOUT) != 0
    assert not (tmp_path / output).exists()
    assert number == signal.SIGKILL or not list(tmp_path.iterdir())


def test_progress_shows_on_a_terminal_only(inputs, tmp_path, job, output):
    args = [job, inputs / "good.mp4", inputs / "good.mkv", "-y", "-o", tmp_path / output]
    assert unjag(*args).stderr == ""
    screen, terminal = pty.openpty()
    subprocess.run([UNJAG, *args], stderr=terminal, check=True, timeout=TIMEOUT)
    assert b"0%" in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)


def test_help_has_examples(job, output):
    for args in (["--help"], [job, "--help"]):
        assert f"unjag {job} capture.mp4 dlaa" in unjag(*args).stdout
