# SPDX-License-Identifier: LGPL-2.1-or-later

"""The zip for Windows, under Wine and against the Linux build. `make test-windows` runs these."""

import json
import os
import re
import shlex
import shutil
import subprocess
import time
import zipfile
from pathlib import Path

import pytest

import command
import helpers
import test_checksums as pinned
import wine
from command import frames, pixels
from enlarged import capture
from filters import FILTERS
from helpers import ROOT, TIMEOUT, Job, apply_all, ffmpeg, run_jobs
from wine import Program, spelled

MINGW = os.environ["MINGW"]
PYTHON = Path(os.environ["UNJAG_WINDOWS_PYTHON"]).absolute()

# Each character is legal in a name, and means something to cmd.exe, a filter graph or a code page.
AWKWARD = "a b&c^d%PATH%!,;'[e]=é Жあ"

# Every Windows since 10 has these, the N editions without Media Foundation too.
SYSTEM_DLLS = set("advapi32 avicap32 bcrypt crypt32 gdi32 kernel32 msvcrt ncrypt ole32 oleaut32"
                  " psapi secur32 shell32 shlwapi user32 ws2_32".split())

# Graphs in one run: Windows takes a command line of 32767 characters.
MOST_JOBS = 60

DEJAVU = Path("/usr/share/fonts/truetype/dejavu")


def tool(name, *args):
    return subprocess.run([MINGW + name, *args], stdout=subprocess.PIPE, text=True,
                          check=True).stdout


@pytest.fixture(scope="module")
def disk():
    with wine.server() as folder, wine.desktop():
        yield folder


@pytest.fixture(scope="module")
def top(disk):
    """The zip's one folder, extracted."""
    zipfile.ZipFile(os.environ["UNJAG_WINDOWS_ZIP"]).extractall(disk / AWKWARD)
    (folder,) = (disk / AWKWARD).iterdir()
    return folder


@pytest.fixture
def folder(disk, request):
    """An empty one on drive C."""
    path = disk / re.sub(r"\W", "", request.node.name)[-45:] / AWKWARD
    path.mkdir(parents=True)
    return path


@pytest.fixture
def on_windows(top, tmp_path, monkeypatch):
    """Once called, the helpers run the zip's FFmpeg."""
    def switch():
        words = ["env", *(f"{key}={value}" for key, value in wine.ENVIRONMENT.items()),
                 "wine", str(top / "unjag-ffmpeg.exe")]
        script = tmp_path / "ffmpeg"
        script.write_text(f'#!/bin/sh\nexec {shlex.join(words)} "$@"\n')
        script.chmod(0o755)
        monkeypatch.setattr(helpers, "FFMPEG", script)
    return switch


@pytest.fixture(scope="module")
def unjag(top):
    if not PYTHON.exists():
        pytest.skip("needs a Python for Windows")
    return Program(top / "unjag.exe", {"WINEPATH": spelled(PYTHON.parent)})


@pytest.fixture(scope="module")
def is_full(top):
    return "libx264" in Program(top / "unjag-ffmpeg.exe", {})("-version").stdout


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """Lossless, in a codec that the trimmed FFmpeg has too."""
    path = tmp_path_factory.mktemp("recording") / "city.mkv"
    ffmpeg("-f", "lavfi", "-i", "aascene=city:size=160x90:rate=30", "-frames:v", 18,
           "-pix_fmt", "yuv420p", "-c:v", "ffvhuff", path)
    return path


@pytest.fixture
def video(recording, folder):
    return Path(shutil.copy(recording, folder / f"{AWKWARD}.mkv"))


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def filtered(video, graph):
    """The checksums of the frames that the Linux build gives."""
    listing = ffmpeg("-i", video, "-vf", graph, "-f", "framecrc", "-").stdout.decode()
    return [row.split(",")[5] for row in listing.splitlines() if row[0] != "#"]


def checksums(video):
    return [checksum for _, checksum in frames(video)]


def test_zip_has_the_manual_and_a_licence_and_source_for_each_library(top, is_full):
    assert names(top / "docs") == names(ROOT / "docs") and (top / "README.md").exists()
    built = Program(top / "unjag-ffmpeg.exe", {})("-version").stdout
    libraries = {"ffmpeg", *re.findall(r"--enable-lib(\w+)", built)}
    assert len(libraries) >= (6 if is_full else 2)
    sources = (top / "licences/SOURCES.txt").read_text()
    for name in libraries | {"zlib", "mingw-w64"}:
        assert "opyright" in (top / f"licences/{name}.txt").read_text()
        assert re.search(rf"^(libz-)?({name}|mingw-w64): \S*\d", sources, re.M), name


def test_nothing_needs_a_dll_that_windows_lacks(top):
    binaries = [*top.rglob("*.exe"), *top.rglob("*.dll")]
    assert len(binaries) >= 10
    for path in binaries:
        imported = re.findall(r"DLL Name: (\S+)\.dll", tool("objdump", "-p", path), re.I)
        assert imported and {name.lower() for name in imported} <= SYSTEM_DLLS, path.name


def aligned_moves(path):
    """Those of 32 or 64 bytes to or from memory, which fault on a stack that is aligned to 16."""
    lines = re.findall(r"\tvmov(?:dqa|ap[sd]).*", tool("objdump", "-d", "--no-show-raw-insn", path))
    return [line for line in lines if re.search("%[yz]mm", line) and "(" in line]


def test_no_vector_is_spilled_as_if_the_stack_were_aligned(top, tmp_path):
    """The programs and plug-ins link libunjag.a. FFmpeg's own assembly aligns its stack."""
    (tmp_path / "spill.s").write_text("vmovdqa %ymm0, 32(%rsp)\nvmovaps %xmm6, (%rsp)\n")
    tool("as", tmp_path / "spill.s", "-o", tmp_path / "spill.o")
    assert len(aligned_moves(tmp_path / "spill.o")) == 1
    assert aligned_moves(top / "lib/libunjag.a") == []


@pytest.mark.parametrize("group", pinned.GROUPS)
def test_frames_are_the_pinned_ones(on_windows, group):
    """The cases take turns on the best instruction set, on AVX2 and on plain C."""
    jobs, lines = list(group()), {}
    on_windows()
    parts = max(-(-len(jobs) // MOST_JOBS), 3)
    for part in range(parts):
        flags = [[], ["-cpuflags", "-avx512"], ["-cpuflags", "0"]][part % 3]
        labels, some = zip(*jobs[part::parts])
        lines.update(zip(labels, map(pinned.checksums, apply_all(some, *flags))))
    pinned.check(group.__name__, lines)


@pytest.mark.parametrize("test", [pinned.test_flicker_metadata_is_as_pinned,
                                  pinned.test_scenes_are_as_pinned], ids=["flicker", "aascene"])
def test_measurements_and_scenes_are_the_pinned_ones(on_windows, tmp_path, test):
    on_windows()
    test(tmp_path)


def test_every_filter_gives_the_linux_bytes_on_an_enlarged_capture(on_windows):
    jobs = [row.job(capture()) for row in FILTERS]
    jobs += [Job(f"{name}=native=auto", [capture()]) for name in ("dlaa", "smaa")]
    jobs += [Job("aadetect,metadata=print", [capture()])]

    def results():
        clips, log = run_jobs(jobs, "-filter_complex_threads", 3, level="info")
        return list(map(bytes, clips)), re.findall(r"lavfi\.aadetect\S+", log)

    linux = results()
    on_windows()
    assert results() == linux and "lavfi.aadetect.native_w=256" in linux[1]


def test_plugins_give_the_filters_bytes(top, on_windows, monkeypatch):
    plugins = [path.stem for path in top.glob("frei0r-1/*.dll")]
    assert sorted(plugins) == sorted(so.stem for so in helpers.BUILD.glob("lib/frei0r-1/*.so"))
    clip = capture(pix_fmt="gbrp")
    graphs = [name.removeprefix("unjag_").replace("taa", "taa=preset=live") for name in plugins]
    expected = apply_all([Job(graph, [clip]) for graph in graphs])
    on_windows()
    # FFmpeg reads this variable in the code page, which lacks the letters of the zip's folder.
    plain = shutil.copytree(top / "frei0r-1", top.parents[1] / "frei0r-1")
    monkeypatch.setenv("FREI0R_PATH", spelled(plain))
    assert apply_all([Job(f"frei0r={name}", [clip]) for name in plugins]) == expected


@pytest.mark.parametrize("library", ["libunjag.a", "libunjag.dll.a"])
def test_a_program_links_with_the_library(top, folder, library):
    folder = folder.parent  # A semicolon would split the path that DLLs are looked for in.
    tool("gcc", top / "examples/smooth.c", "-I", top / "include", top / "lib" / library,
         "-static", "-lpthread", "-o", folder / "smooth.exe")
    if "dll" in library:
        shutil.copy(top / "lib/unjag.dll", folder)
    before, after = (set(line.split()[1:]) for line in
                     Program(folder / "smooth.exe", {})().stdout.splitlines())
    assert before == {"0", "255"} and after > before


def test_missing_python_is_named_in_one_line(top, folder):
    # A program that is no Python, as the one that points to Windows' Store is not.
    shutil.copy(top / "unjag-ffprobe.exe", folder / "python.exe")
    launcher = Program(top / "unjag.exe", {"WINEPATH": spelled(folder)})
    (line,) = launcher("--version", status=2).stderr.splitlines()
    assert "needs Python 3.9 or later" in line
    (line,) = launcher("--version", status=2, UNJAG_PYTHON="nosuch").stderr.splitlines()
    assert "UNJAG_PYTHON does not name" in line


def test_launcher_outside_its_folder_says_so(top, folder):
    alone = Path(shutil.copy(top / "unjag.exe", folder))
    assert "extract the whole zip" in Program(alone, {})(status=2).stderr


def test_python_is_not_taken_from_the_current_folder(unjag, folder):
    (folder / "argparse.py").write_text("raise SystemExit(9)")
    done = Program(unjag.path, {})("--version", cwd=folder, UNJAG_PYTHON=spelled(PYTHON))
    assert done.stdout == command.unjag("--version").stdout


def test_dropped_video_is_fixed_as_on_linux(unjag, video, tmp_path):
    drop = Program(unjag.path.with_name("Drop videos here.exe"), unjag.variables)
    assert "drop videos" in drop(status=2).stderr
    done = drop(video)
    result = video.with_suffix(".unjag.mkv")
    assert f"wrote    {spelled(result)}\n" in done.stdout and "Press Enter" in done.stderr
    assert names(video.parent) == [video.name, result.name]
    linux = command.unjag("fix", video, "-o", tmp_path / "linux.mkv")
    assert frames(result) == frames(tmp_path / "linux.mkv") != frames(video)
    flicker = re.compile(r"flicker +\d.*")
    assert flicker.search(done.stdout)[0] == flicker.search(linux.stdout)[0]


def test_command_of_a_dry_run_works_in_the_command_prompt(unjag, recording, disk):
    # There a per cent sign cannot be quoted.
    source = Path(shutil.copy(recording, disk / "a b&c^.mkv"))
    plain = shutil.copy(unjag.path.with_name("unjag-ffmpeg.exe"), disk)
    shutil.copy(unjag.path.with_name("unjag-ffprobe.exe"), disk)
    output = disk / "new & empty" / "out.mkv"
    done = unjag("fix", source, "smaa", "--force", "--mask", "none", "--dry-run", "-o", output,
                 "--encode", r"-metadata 'title=C:\my clips\'", UNJAG_FFMPEG=spelled(plain))
    (disk / "run.cmd").write_text(done.stdout)
    Program("cmd", {})("/c", disk / "run.cmd")
    assert checksums(output) == filtered(source, "smaa")
    assert helpers.probe(output, "-show_format")["format"]["tags"]["title"] == "C:\\my clips\\"


def test_report_gives_the_figures_of_linux(unjag, video, folder):
    mask = folder / "mask.png"
    ffmpeg("-f", "lavfi", "-i", "color=black:160x90,drawbox=0:0:40:90:white:fill", "-frames:v", 1,
           "-f", "image2pipe", "-c:v", "png", mask)
    args = [video, "dlaa", "--mask", mask, "--reference", video]
    done = unjag("report", *args, "--json", "-o", folder / "page.html")
    rows = {row["label"]: row for row in json.loads(done.stdout)["results"]}
    linux, _ = command.report(*args)
    assert min(table["dlaa"].pop("ms_per_frame") for table in (rows, linux)) >= 0
    assert rows == linux
    page = (folder / "page.html").read_bytes().decode()
    assert "Жあ" in page and "\r" not in page.partition("<script>")[0]
    assert all(part in page for part in ("image/jpeg", "image/png", "Dygraph"))


def test_compare_shows_each_version(unjag, video, folder, tmp_path, is_full):
    """The trimmed FFmpeg has neither x264 nor drawtext, so there it is a still without labels."""
    args = ["compare", video, "smaa", "--label", " ", "--label", " ", "-o"]
    unjag(*args, folder / "ab.png")
    command.unjag(*args, tmp_path / "linux.png")
    plain = Path(shutil.copy(folder / "ab.png", tmp_path))
    assert abs(pixels(plain) - pixels(tmp_path / "linux.png")).max() <= 3
    if is_full:
        shutil.copy(DEJAVU / "DejaVuSans.ttf", wine.DRIVE / "windows/Fonts")
        log = unjag("compare", video, "smaa", "--label", "Жук", "-o", folder / "ab.mp4").stderr
        assert not log and len(frames(folder / "ab.mp4")) == 18
        assert abs(pixels(folder / "ab.mp4") - pixels(plain))[6:16, 6:26].mean() > 30


def test_batch_takes_wildcards_and_its_pieces_join_into_a_single_run(unjag, video, folder):
    args = ["--filter", "taa", "--encode", "-c:v ffvhuff", "--piece", 0.3, "-j", 2, "--flicker"]
    unjag("batch", "*.mkv", *args, "-o", ".\\out", cwd=folder)
    assert names(folder / "out") == [video.name, f"{video.name}.flicker.csv"]
    assert checksums(folder / "out" / video.name) == filtered(video, "taa")
    records = ffmpeg("-i", video, "-vf", "taa,flicker=stats_file=-:stats_format=csv",
                     "-f", "null", "-").stdout
    assert (folder / "out" / f"{video.name}.flicker.csv").read_bytes() == records


def is_running(word):
    def line(process):
        try:
            return (process / "cmdline").read_bytes()
        except OSError:
            return b""
    return any(word in line(process) and b"ffmpeg.exe" in line(process)
               for process in Path("/proc").glob("[0-9]*"))


def wait_until(condition):
    deadline = time.monotonic() + TIMEOUT
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_killed_batch_takes_ffmpeg_with_it_and_frees_its_lock(unjag, video, folder):
    endless = "loop=-1:1:12,select='lt(n,12)'"
    args = ["--encode", "-c:v ffvhuff", "--piece", 0, "-o", folder / "out.mkv"]
    # Pipes, since Python under Wine does not start on a Unix file such as pytest's capture.
    with subprocess.Popen(unjag.line("batch", video, endless, *args), stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          env=wine.environment(**unjag.variables)) as first:
        try:
            wait_until(lambda: list(folder.glob(".*/run-*/*.err")) or first.poll() is not None)
            wait_until(lambda: is_running(endless.encode()) or first.poll() is not None)
            assert first.poll() is None, first.stdout.read()
            assert "another batch" in unjag("batch", video, *args, status=2).stderr
        finally:
            first.kill()
    wait_until(lambda: not is_running(endless.encode()))
    unjag("batch", video, *args)
    assert names(folder) == [video.name, "out.mkv"]


def test_result_is_kept_when_a_player_holds_the_output(unjag, video, folder):
    output = Path(shutil.copy(video, folder / "out.mkv"))
    holder = Program(PYTHON, {}).line("-c", "import sys; f = open(sys.argv[1]); input('.')", output)
    with subprocess.Popen(holder, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL, env=wine.environment()) as player:
        player.stdout.read(1)
        log = unjag("batch", video, "--encode", "-c:v ffvhuff", "-y", "-o", output, status=2).stderr
    assert checksums(folder / log.split()[-1]) == filtered(video, "dlaa")
    assert output.read_bytes() == video.read_bytes()


def test_frames_are_filtered_and_a_gap_is_named(unjag, recording, folder, tmp_path):
    ffmpeg("-i", recording, "-frames:v", 3, tmp_path / "%02d.png")
    shutil.copytree(tmp_path, folder / "in")
    unjag("batch", folder / "in", "-o", folder / "out")
    assert names(folder / "out") == ["01.png", "02.png", "03.png"]
    (folder / "in/02.png").unlink()
    assert "frame 2 is missing" in unjag("report", folder / "in", status=2).stderr


@pytest.mark.parametrize("args, cause", [
    (["fix", "-o", "what?.mkv"], "Windows allows no file of that name"),
    (["batch", "-o", "out", "-S", "desk"], "does not run on Windows"),
    (["report", "clips\\other"], "clips\\other: no such file"),
], ids=["name", "hosts", "backslash"])
def test_what_windows_cannot_do_is_named(unjag, video, folder, args, cause):
    (line,) = unjag(args[0], video, *args[1:], status=2, cwd=folder).stderr.splitlines()
    assert cause in line and names(folder) == [video.name]
