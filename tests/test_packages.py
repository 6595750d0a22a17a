# SPDX-License-Identifier: LGPL-2.1-or-later

"""scripts/install-packages.sh, with stand-ins for apt and sudo that only take notes."""

import os
import re
import shutil
import subprocess

import pytest

from helpers import ROOT, write

# apt has no "absent", and could install "rival" only by removing something.
STAND_INS = {
    "apt-get": """case "$*" in
        *absent* | *--no-remove*rival*) exit 100 ;;
        *install*) echo "$*" | sed 's/.*install //; s/-[^ ]* //g' >>log ;;
    esac""",
    "apt-cache": 'case $2 in absent | virtual) v="(none)" ;; *) v=1 ;; esac; echo "Candidate: $v"',
    "dpkg": "echo amd64",
    "dpkg-query": r"printf 'installed %s\n' 'amd64 here, alias (= 1)' 'i386 foreign, '",
    "id": "echo 1000",
    "sudo": 'case $1 in -n | mkdir) ;; touch) echo "$2" >>log ;; *) exec "$@" ;; esac',
}


@pytest.fixture
def install(tmp_path):
    """Gives the exit status, the messages, and what was installed."""
    def run(packages, **changes):
        tools = {name: text for name, text in {**STAND_INS, **changes}.items() if text}
        write(tmp_path / "bin", {name: f"#!/bin/sh\n{text}\n" for name, text in tools.items()})
        for name in ("dirname", "env", "grep", "sed", "sort", "tr", "xargs", "echo"):
            (tmp_path / "bin" / name).symlink_to(shutil.which(name))
        shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
        write(tmp_path, {"scripts/packages.txt": f"group {packages}\nother unwanted\n", "log": ""})
        done = subprocess.run(["scripts/install-packages.sh", "group"], cwd=tmp_path, text=True,
                              env={"PATH": str(tmp_path / "bin")}, capture_output=True)
        return done.returncode, done.stderr, (tmp_path / "log").read_text().split()
    return run


@pytest.mark.parametrize("packages, status, installed", [
    ("needed absent? virtual? welcome?", 0, ["needed", "welcome"]),
    ("needed rival? welcome?", 0, ["needed", "welcome"]),
    ("here alias foreign", 0, ["foreign"]),
    ("absent?", 0, []),
    ("absent absent?", 1, []),
    ("rival", 1, []),
    ("openssh-server?", 0, ["/etc/ssh/sshd_not_to_be_run", "openssh-server"]),
])
def test_what_is_missing_is_installed_if_that_harms_nothing(install, packages, status, installed):
    assert install(packages)[::2] == (status, installed)


@pytest.mark.parametrize("packages, status, advice", [
    ("here welcome?", 0, "Going on without these, which add encoders, features or tests: welcome"),
    ("needed welcome?", 1, "sudo apt-get install --no-install-recommends needed\n"),
])
def test_without_sudo_only_a_needed_package_is_fatal(install, packages, status, advice):
    result = install(packages, sudo=None)
    assert result[::2] == (status, []) and advice in result[1]


@pytest.mark.parametrize("manager, systems", [
    ("brew", ["Homebrew"]), ("dnf", ["Fedora"]), ("pacman", ["Arch"]),
    ("other", ["Homebrew", "Fedora", "Arch"]),
])
def test_without_apt_the_systems_own_command_is_named(install, manager, systems):
    status, message, _ = install("needed", **{"apt-get": None, manager: "exit 1"})
    assert (status, re.findall(r"^  (\w+): .* nasm ", message, re.M)) == (0, systems)


@pytest.mark.parametrize("settings, heavy", [([], False), (["PACKAGES=all"], True)])
def test_make_test_takes_the_heavy_packages_only_when_asked(tmp_path, settings, heavy):
    for name in ("mk", "scripts", "src"):
        shutil.copytree(ROOT / name, tmp_path / name)
    write(tmp_path, {"scripts/install-packages.sh": '#!/bin/sh\necho "$@"; exit 1\n'})
    groups = subprocess.run(["make", "-f", ROOT / "Makefile", "demo", "test", *settings],
                            cwd=tmp_path, env={"PATH": os.environ["PATH"]}, text=True,
                            capture_output=True).stdout.split()
    lines = map(str.split, (ROOT / "scripts/packages.txt").read_text().splitlines())
    names = " ".join(name for line in lines if line and line[0] in groups for name in line[1:])
    assert "python3-pytest" in names
    assert bool(re.search("server|aarch64|mingw|wine|chromium|torch|obs", names)) == heavy
