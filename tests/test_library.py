# SPDX-License-Identifier: LGPL-2.1-or-later

"""The C test programs: native, under the sanitizers, and for NEON under qemu."""

import functools
import os
import re
import shutil
import subprocess
import tempfile

import pytest

import helpers
from helpers import ROOT, TIMEOUT, c_test_names, instruction_sets, make_lock

BUILD = os.path.relpath(helpers.BUILD, ROOT)
WAYS = ["native", "sanitize", "neon"]
CROSS_TOOLS = [os.environ.get("CROSS_CC", "aarch64-linux-gnu-gcc"), "qemu-aarch64"]

RACE = """#include <pthread.h>
static int shared;
static void *count(void *arg) { shared++; return arg; }
int main(void) { pthread_t t; pthread_create(&t, 0, count, 0); count(0); pthread_join(t, 0); }
"""


def attempt(*command, **options):
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, **options)


@functools.cache
def make(target):
    with make_lock():
        return attempt("make", "PACKAGES=no", f"BUILD={BUILD}", target)


def build(way, program):
    if way == "neon" and not all(map(shutil.which, CROSS_TOOLS)):
        pytest.skip(f"needs {' and '.join(CROSS_TOOLS)}")
    target = f"{BUILD}/obj/{way}/test-{program}"
    assert make(target).returncode == 0, make(target).stderr
    return ROOT / target


@functools.cache
def fixed_addresses():
    """GCC 12's sanitizers fail at start where the kernel randomises addresses by over 28 bits."""
    prefix = ["setarch", "--addr-no-randomize"]
    return prefix if shutil.which("setarch") and not attempt(*prefix, "true").returncode else []


def run(way, program, *args, qemu_options=()):
    prefix = ["qemu-aarch64", *qemu_options] if way == "neon" else fixed_addresses()
    done = attempt(*prefix, build(way, program), *args, timeout=TIMEOUT)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.splitlines()


@functools.cache
def traced(name):
    """What a library test prints under qemu, and the addresses at which it ran code."""
    with tempfile.NamedTemporaryFile("r") as log:
        lines = run("neon", "lib", name, qemu_options=["-d", "in_asm", "-D", log.name])
        return lines, {int(at, 16) for at in re.findall(r"^IN:.*\n0x(\w+):", log.read(), re.M)}


@pytest.mark.parametrize("program", ["lib", "checkasm"])
def test_every_c_test_is_collected(program):
    assert run("native", program, "--list") == c_test_names(program)


@pytest.mark.parametrize("name", c_test_names("lib"))
@pytest.mark.parametrize("way", WAYS)
def test_library(way, name):
    assert f"ok   {name}" in (traced(name)[0] if way == "neon" else run(way, "lib", name))


@pytest.mark.parametrize("name", c_test_names("lib", "thread"))
def test_library_has_no_race(name):
    assert f"ok   {name}" in run("thread", "lib", name)


def test_thread_sanitizer_finds_a_race_on_this_machine(tmp_path):
    attempt("cc", "-fsanitize=thread", "-xc", "-", "-o", tmp_path / "race", input=RACE, check=True)
    done = attempt(*fixed_addresses(), tmp_path / "race")
    assert done.returncode and "data race" in done.stderr, done.stderr


def test_library_tests_run_kernels_of_every_vector_file():
    """Equal bytes cannot show that a filter left its C kernels. Kernels are static functions, which
    the symbol table lists after the name of their file."""
    ran = set().union(*(traced(name)[1] for name in c_test_names("lib")))
    symbols = attempt("readelf", "--syms", "--wide", build("neon", "lib"), check=True).stdout
    reached = {
        part.split()[3]
        for part in symbols.split(" FILE ")[1:]
        if ran & {int(at, 16) for at in re.findall(r": (\w+) +\w+ FUNC +LOCAL", part)}
    }
    assert {path.name for path in ROOT.glob("src/*/*_vec.c")} - reached == set()


@pytest.mark.parametrize("name", c_test_names("checkasm"))
@pytest.mark.parametrize("way", WAYS)
def test_vector_kernel_matches_c(way, name):
    lines = run(way, "checkasm", name)
    present = {"neon": True} if way == "neon" else instruction_sets()
    passed = [line for line in lines if line.startswith("ok ")]
    assert passed == [f"ok   {name} {isa}" for isa in present if present[isa]]
    if missing := [isa for isa in present if not present[isa]]:
        pytest.skip(f"this processor lacks {' and '.join(missing)}")
