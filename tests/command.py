# SPDX-License-Identifier: LGPL-2.1-or-later

"""Running the unjag command that was built, and videos to give it."""

import json
import os
import subprocess

import numpy as np

from clips import centres, paint
from helpers import BUILD, TIMEOUT, ffmpeg, probe, raw_input, require, write

UNJAG = BUILD / "bin" / "unjag"
WIDTH, HEIGHT, FRAMES, RATE = 320, 180, 12, 30

# Each character means something to a shell, a filter graph, drawtext, HTML or CSV.
AWKWARD = "-a b'c\"d:e,f;[g]%d%{n}\\<img src=x onerror=alert(1)>&amp;Жあ"


def unjag(*args, status=0, **options):
    done = subprocess.run(
        [UNJAG, *map(str, args)], capture_output=True, text=True, timeout=TIMEOUT, **options
    )
    assert done.returncode == status, done.stderr
    return done


def complaint(*args, **options):
    """The one line of a run that must fail."""
    (line,) = unjag(*args, status=2, **options).stderr.splitlines()
    assert line.startswith("unjag: ")
    return line


def without_parallel(folder, env=os.environ):
    """An environment in which `parallel` is some other program, as that of moreutils is."""
    write(folder, {"other/parallel": "#!/bin/sh\nexit 1\n"})
    return {**env, "PATH": f"{folder / 'other'}:{env['PATH']}"}


def star(samples=1):
    """A turning star around (250, 60) on smooth ground, with so many samples each way."""
    x, y = centres(WIDTH, HEIGHT, samples)
    time = np.arange(FRAMES)[:, None, None]
    spokes = np.sin(7 * np.arctan2(y - 60, x - 250) + 0.1 * time) > 0
    ground = 0.4 + 0.1 * np.sin(x / 5 + 0.1 * time) * np.sin(y / 7)
    fine = np.where(spokes & (np.hypot(x - 250, y - 60) < 30), 0.95, ground)
    return paint(fine.reshape(FRAMES, HEIGHT, samples, WIDTH, samples).mean((2, 4)), "yuv420p")


def record(clip, path, sound=False):
    """Losslessly, as H.264."""
    require("encoders", "libx264", "aac")
    raw = path.with_name("raw")
    tone = ["-f", "lavfi", "-i", f"sine=d={len(clip) / RATE}", "-c:a", "aac"] if sound else []
    ffmpeg(*raw_input(clip, raw, RATE), *tone, "-c:v", "libx264", "-qp", 0, f"file:{path}")
    raw.unlink()
    return path


def drawn(path, *options, graph="null", seconds=0.4, size="96x64", rate=30, more=()):
    """A test card that turns, with jagged edges. `more` is further inputs."""
    scene = f"testsrc2={size}:{rate}:{seconds},rotate=0.1+t/9:bilinear=0,{graph}"
    path.parent.mkdir(exist_ok=True)
    ffmpeg("-f", "lavfi", "-i", scene, *more, "-fps_mode", "passthrough", *options, path)
    return path


def frames(path, *options):
    """The time and the checksum of each."""
    listing = ffmpeg("-copyts", *options, "-i", path, "-map", "0:V", "-fps_mode", "passthrough",
                     "-enc_time_base", "1:1000000", "-f", "framecrc", "-").stdout.decode()
    rows = [row.split(",") for row in listing.splitlines() if row[0] != "#"]
    return [(int(row[2]), row[5]) for row in rows]


def streams(path):
    return probe(path, "-show_streams")["streams"]


def pixels(path, *options, pix_fmt="rgb24"):
    """The first frame as rows, columns and channels, converted as its tags say."""
    stream = streams(path)[0]
    raw = ffmpeg(*options, "-i", path, "-frames:v", 1, "-f", "rawvideo", "-pix_fmt", pix_fmt, "-")
    shape = (stream["height"], stream["width"], -1)
    return np.frombuffer(raw.stdout, "u1").reshape(shape).astype(int)


def report(*args, **options):
    """The JSON's rows by label, and the log."""
    done = unjag("report", *args, "--json", **options)
    return {row["label"]: row for row in json.loads(done.stdout)["results"]}, done.stderr
