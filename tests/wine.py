# SPDX-License-Identifier: LGPL-2.1-or-later

"""Running what the zip for Windows holds, under Wine."""

import contextlib
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from helpers import BUILD, TIMEOUT

PREFIX = BUILD / "windows" / "wine"
DRIVE = PREFIX / "drive_c"

# Wine would offer to download .NET and a browser, and add entries to the user's menus. Of its own
# messages, only those stay that say why a program did not start.
ENVIRONMENT = {"WINEPREFIX": str(PREFIX), "LC_ALL": "C.UTF-8",
               "WINEDEBUG": "-all,err+virtual,err+module",
               "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=", "DISPLAY": ""}


def environment(**more):
    return {**os.environ, **ENVIRONMENT, **more}


def spelled(path):
    """As Windows names it."""
    path = Path(path).absolute()
    parts = ("C:", *path.relative_to(DRIVE).parts) if DRIVE in path.parents else (
        "Z:", *path.parts[1:])
    return "\\".join(parts)


def run_quietly(*line, check=False):
    subprocess.run(line, env=environment(), stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                   stderr=subprocess.DEVNULL, timeout=TIMEOUT, check=check)


@contextlib.contextmanager
def server():
    """Wine's services start once, here, or each run would wait for them to let go of its pipes."""
    PREFIX.mkdir(parents=True, exist_ok=True)
    shutil.rmtree(DRIVE / "tests", ignore_errors=True)
    run_quietly("wineserver", "--persistent=60")
    try:
        run_quietly("wine", "wineboot", check=True)
        yield DRIVE / "tests"
    finally:
        run_quietly("wineserver", "--kill")


@contextlib.contextmanager
def desktop():
    """The same for Wine's desktop, which the full FFmpeg starts. It lasts while a program runs."""
    with subprocess.Popen(["wine", "cmd"], env=environment(), stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as prompt:
        prompt.stdout.readline()
        run_quietly("wine", "rundll32")  # opens a window, and does nothing
        yield


@dataclass
class Program:
    path: Path
    variables: dict

    def line(self, *args):
        """Paths among the arguments are spelled for Windows."""
        return ["wine", self.path, *(spelled(a) if isinstance(a, Path) else str(a) for a in args)]

    def __call__(self, *args, status=0, cwd=None, **variables):
        done = subprocess.run(self.line(*args), input="", capture_output=True, encoding="utf-8",
                              env=environment(**self.variables | variables), cwd=cwd,
                              timeout=TIMEOUT)
        assert done.returncode == status, done.stderr
        return done
