# SPDX-License-Identifier: LGPL-2.1-or-later

"""The C test programs: native, under the sanitizers, and for NEON under qemu."""

import functools
import os
import shutil
import subprocess

import pytest

import helpers
from helpers import ROOT, c_test_names

BUILD = os.path.relpath(helpers.BUILD, ROOT)
WAYS = ["native", "sanitize", "neon"]
CROSS_TOOLS = [os.environ.get("CROSS_CC", "aarch64-linux-gnu-gcc"), "qemu-aarch64"]


@functools.cache
def build(target):
    return subprocess.run(
        ["make", "PACKAGES=no", f"BUILD={BUILD}", target],
        cwd=ROOT, capture_output=True, text=True,
    )


def run(way, program, *args):
    if way == "neon" and not all(map(shutil.which, CROSS_TOOLS)):
        pytest.skip(f"needs {' and '.join(CROSS_TOOLS)}")
    target = f"{BUILD}/obj/{way}/test-{program}"
    assert build(target).returncode == 0, build(target).stderr
    emulator = ["qemu-aarch64"] if way == "neon" else []
    done = subprocess.run([*emulator, ROOT / target, *args], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.splitlines()


@pytest.mark.parametrize("program", ["lib", "checkasm"])
def test_every_c_test_is_collected(program):
    assert run("native", program, "--list") == c_test_names(program)


@pytest.mark.parametrize("name", c_test_names("lib"))
@pytest.mark.parametrize("way", WAYS)
def test_library(way, name):
    assert f"ok   {name}" in run(way, "lib", name)


@pytest.mark.parametrize("name", c_test_names("checkasm"))
@pytest.mark.parametrize("way", WAYS)
def test_vector_kernel_matches_c(way, name):
    lines = run(way, "checkasm", name)
    missing = [line.removeprefix("skip ") for line in lines if line.startswith("skip ")]
    if missing:
        pytest.skip("; ".join(missing))
    assert lines[0].startswith(f"ok   {name} ")
