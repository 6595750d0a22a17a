# SPDX-License-Identifier: LGPL-2.1-or-later

"""The output of every filter is pinned, as by FFmpeg's FATE. A file of tests/checksums has a line
for each case: the graph, its input, and each frame's CRC-32. `make checksums` rewrites them.

A checksum says that the output changed, not that it is right: the other tests do that."""

import os
import re
import zlib

import pytest

from filters import help_of
from footage import HALTON8, HEIGHT, MSAA2, MSAA4, WIDTH, buffer, picture, truth
from helpers import ROOT, Job, apply_all, ffmpeg, run_jobs

FOLDER = ROOT / "tests" / "checksums"
FORMATS = ("yuv420p", "yuv420p10le", "gbrp", "gbrp10le")
TWO_FORMATS = ("yuv420p", "gbrp10le")
RARE_FORMATS = ("gray", "yuv422p", "yuv440p", "yuv444p16le", "yuvj420p", "yuva420p", "gbrap")
SPARE = "spare=41x23+33+17|30x30+131+61"
JITTERS = {"msaa2": MSAA2, "msaa4": MSAA4, "halton8": HALTON8}


def choices(name, option):
    """Every value that the help lists, as "option=value", so that a new one is pinned too."""
    block = re.search(rf"^ +{option} +<.*\n((?: {{5}}.*\n)*)", help_of(name), re.M)
    return [f"{option}={line.split()[0]}" for line in block[1].splitlines()] if block else []


def cases(name, options, formats=TWO_FORMATS, shot="pair", sides=(), side_scale=1, scale=1):
    """Gives the label and the job of each of the options in each format."""
    for option in options:
        named = re.search(r"jitter=(\w+)", option)
        jitter = JITTERS[named[1]] if named else ((0, 0),)
        inputs = [buffer(kind, shot, side_scale, jitter) for kind in sides]
        inputs += [buffer("mask", shot)] * ("mask=1" in option)
        graph = f"{name}={option}".rstrip("=")
        source = "+".join([shot, *sides]) + f"*{side_scale}" * (side_scale > 1)
        for pix_fmt in formats:
            clips = [picture(shot, pix_fmt, scale, jitter), *inputs]
            pads = "".join(f"[{number}]" for number in range(len(clips)))
            yield f"{graph} {source} {pix_fmt}", Job(pads + graph, clips, size=(WIDTH, HEIGHT))


def shared_cases(name, base="", **inputs):
    """Presets, views and the options that the filters share, each after the options `base`."""
    def using(options, formats):
        joined = [f"{base}:{option}".strip(":") for option in options]
        return cases(name, joined, formats, **inputs)

    views = choices(name, "view")[1:]
    options = ["strength=0.4", "threshold=0.2", *choices(name, "light")[1:]]
    if re.search(r"^ +spare ", help_of(name), re.M):
        options += [SPARE, "mask=1", f"strength=0.7:{SPARE}:mask=1"]
        options += [f"{view}:{other}" for view in views[:2] for other in (SPARE, "mask=1")]
    yield from using(choices(name, "preset") + views, FORMATS)
    yield from using(options, TWO_FORMATS)
    yield from using([""], RARE_FORMATS)


def dlaa():
    yield from shared_cases("dlaa")
    yield from cases("dlaa", ["short=0", "short=0.5:long=0.5"])
    options = [f"reference:{edges}" for edges in choices("dlaa", "edges")] + ["andreev:view=edges"]
    yield from cases("dlaa", options, (*TWO_FORMATS, "gbrap"))


def fxaa():
    yield from shared_cases("fxaa")
    yield from cases("fxaa", ["subpixel=1", "search=3", "preset=console:view=weights"])


def morphological(name):
    yield from shared_cases(name)
    for use in choices(name, "geometry"):
        for sides in (["depth"], ["id"], ["depth", "id"], ["normal"], ["depth", "id", "normal"]):
            yield from cases(name, [":".join([f"{s}=1" for s in sides] + [use])], sides=sides)


def mlaa():
    yield from morphological("mlaa")
    options = [value for o in ("edges", "junctions", "overlap") for value in choices("mlaa", o)]
    options += ["relative=0", "tolerance=1", "adaptation=0.8", "bits=5", "search=3", "split=1"]
    yield from cases("mlaa", options + ["whole_runs=1", "diagonal=8", "rounding=1", "restraint=0"])
    yield from cases("mlaa", ["stitch=1", "hybrid:bits=6:stitch=0", "reshetov:edges=color"])


def smaa():
    return morphological("smaa")


def deaa():
    return shared_cases("deaa", sides=["distance"])


def gbaa():
    return shared_cases("gbaa", sides=["offset"])


def sraa():
    yield from shared_cases("sraa", "id=1", sides=["id"], side_scale=2)
    for scale in (3, 4):
        yield from cases("sraa", ["id=1"], sides=["id"], side_scale=scale)
    for scale in (2, 3, 4):
        yield from cases("sraa", ["", "depth_threshold=0.1"], sides=["depth"], side_scale=scale)
        options = [f"normal=1:{layout}" for layout in choices("sraa", "normal_layout")]
        yield from cases("sraa", options, sides=["depth", "normal"], side_scale=scale)


def aaresolve():
    yield from shared_cases("aaresolve", scale=2)
    yield from cases("aaresolve", [f"directional:view={v}" for v in ("edges", "weights")], scale=2)
    for layout, scale in [("scale=3", 3), ("scale=4", 4), ("samples=4", 2), ("samples=16", 4)]:
        options = [f"{preset}:{layout}" for preset in choices("aaresolve", "preset")]
        yield from cases("aaresolve", options, scale=scale)


def taa():
    yield from shared_cases("taa", shot="pan")
    options = [*choices("taa", "spatial"), "radius=1", "radius=4", "radius=0:feedback=0.8"]
    options += [f"preset=live:{option}" for option in choices("taa", "view")[1:]]
    options += [f"preset=live:strength=0.7:{SPARE}:mask=1", "enable='not(eq(n,3))'"]
    yield from cases("taa", options, shot="pan")
    for shot in ("fast", "repeats", "cut", "fade"):
        yield from cases("taa", choices("taa", "preset"), shot=shot)


def taa_renderer():
    """With a renderer's jitter, velocity and depth."""
    for sides in ([], ["velocity"], ["velocity", "depth"]):
        base = "".join(f":{side}=1" for side in sides)
        options = [f"jitter={name}{base}" for name in JITTERS] + [base[1:]] * bool(sides)
        options += [f"jitter=msaa2:quincunx=1{base}"]
        yield from cases("taa", options, FORMATS, shot="pan", sides=sides)
    base = "jitter=halton8:velocity=1:depth=1"
    options = [*choices("taa", "view")[1:], *choices("taa", "select"), "select=0", "phase=3"]
    options += ["feedback=0.5", f"strength=0.7:{SPARE}:mask=1"]
    yield from cases("taa", [f"{base}:{option}" for option in options], shot="pan", sides=sides)
    yield from cases("taa", [base], RARE_FORMATS, shot="pan", sides=sides)
    for shot in ("fast", "repeats", "cut", "fade"):
        yield from cases("taa", [base], shot=shot, sides=sides)


def flicker_cases(base):
    yield from cases("flicker", [base], FORMATS + RARE_FORMATS, shot="pan")
    options = [f"{base}:{option}" for option in (SPARE, "mask=1", "region=90x50+21+11")]
    yield from cases("flicker", options, shot="pan")
    for shot in ("fast", "repeats", "cut", "fade"):
        yield from cases("flicker", [base], shot=shot)
    for pix_fmt in FORMATS:
        graph = f"flicker={base}:reference=1"
        clips = [picture("pan", pix_fmt), truth("pan", pix_fmt)]
        yield f"{graph} pan+truth {pix_fmt}", Job(f"[0][1]{graph}", clips)


def flicker():
    return flicker_cases("view=heatmap")


def checksums(clip):
    return " ".join(f"{zlib.crc32(bytes(clip[n:n + 1])):08x}" for n in range(len(clip)))


def check(name, lines):
    path = FOLDER / f"{name}.txt"
    if os.environ.get("UNJAG_WRITE_CHECKSUMS"):
        path.write_text("".join(f"{label}: {value}\n" for label, value in lines.items()))
    pinned = dict(line.split(": ") for line in path.read_text().splitlines())
    changed = [label for label in {**pinned, **lines} if pinned.get(label) != lines.get(label)]
    if changed:
        heading = f"{len(changed)} of {len(lines)} cases differ from {path.name}."
        advice = "If that is meant, run `make checksums` and say why in the commit."
        pytest.fail("\n".join([heading, *changed, advice]), pytrace=False)


GROUPS = [dlaa, fxaa, mlaa, smaa, deaa, gbaa, sraa, aaresolve, taa, taa_renderer, flicker]


@pytest.mark.parametrize("group", GROUPS)
def test_frames_are_as_pinned(group):
    jobs = dict(group())
    check(group.__name__, dict(zip(jobs, map(checksums, apply_all(list(jobs.values()))))))


def test_flicker_metadata_is_as_pinned(tmp_path):
    """A line for each case and key, with the value at each frame."""
    jobs, lines = dict(flicker_cases("view=input")), {}
    for number, job in enumerate(jobs.values()):
        job.graph += f",metadata=print:file={number}"
    run_jobs(list(jobs.values()), cwd=tmp_path)
    for number, label in enumerate(jobs):
        frames = (tmp_path / str(number)).read_text().split("frame:")[1:]
        frames = [dict(re.findall(r"^lavfi\.flicker\.(.*)=(.*)", text, re.M)) for text in frames]
        for key in sorted(set().union(*frames)):
            lines[f"{label} {key}"] = " ".join(frame.get(key, "-") for frame in frames)
    check("flicker_metadata", lines)


def test_scenes_are_as_pinned(tmp_path):
    modes, outputs = choices("aascene", "aa"), choices("aascene", "output")[2:]
    options = [f"{s}:{other}" for s in choices("aascene", "scene") for other in modes + outputs]
    options += [f"aa=msaa:samples={n}:output={o}" for n in (2, 8, 16) for o in ("color", "samples")]
    options += [*choices("aascene", "jitter")[1:], "aa=dcaa:strict=1", "start=17:speed=3"]
    args, lines = [], {}
    for number, option in enumerate(options):
        args += ["-filter_complex", f"aascene={option}:size=100x56[out{number}]"]
        args += ["-map", f"[out{number}]", "-frames:v", 2, "-f", "rawvideo", tmp_path / str(number)]
    ffmpeg(*args)
    for number, option in enumerate(options):
        data = (tmp_path / str(number)).read_bytes()
        frames = data[: len(data) // 2], data[len(data) // 2:]
        lines[f"aascene={option}"] = " ".join(f"{zlib.crc32(frame):08x}" for frame in frames)
    check("aascene", lines)
