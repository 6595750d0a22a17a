# SPDX-License-Identifier: LGPL-2.1-or-later

"""What leaves the checkout, run outside it. make is told not to build FFmpeg again, which it would
if this build has settings of its own."""

import os
import re
import shlex
import subprocess
import tarfile

import pytest

from helpers import BUILD, FFMPEG, MAKE, ROOT, TIMEOUT, ffmpeg, make_lock, need, write

SCENE = ["-f", "lavfi", "-i", "aascene=scene=city:size=160x96:duration=0.2"]
VERSION = re.search(r'UNJAG_VERSION "(.*)"', (ROOT / "src/unjag.h").read_text())[1]


def run(*args, cwd="/", fails=False, **env):
    done = subprocess.run(list(map(str, args)), cwd=cwd, env={**os.environ, **env}, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=TIMEOUT)
    assert bool(done.returncode) == fails, done.stdout
    return done.stdout


def make(*args, **options):
    with make_lock():
        return run(*MAKE, *args, cwd=ROOT, **options)


def files(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install") / "my programs"
    make("install", f"PREFIX={folder}")
    return folder


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    path = tmp_path_factory.mktemp("clip") / "my capture.mkv"
    ffmpeg(*SCENE, "-pix_fmt", "yuv420p", "-c:v", "ffv1", path)
    return path


def test_installed_command_runs_on_the_installed_ffmpeg(prefix, clip, tmp_path):
    assert files(prefix / "bin") == {"unjag", "unjag-ffmpeg", "unjag-ffprobe"}
    (tmp_path / "link").symlink_to(prefix / "bin/unjag")
    run(tmp_path / "link", "compare", clip, "dlaa", "-o", tmp_path / "ab.mp4", UNJAG_FFMPEG="")
    assert "h264" in run(prefix / "bin/unjag-ffprobe", tmp_path / "ab.mp4")
    run(tmp_path / "link", "report", clip, "-o", tmp_path / "r.html", UNJAG_FFMPEG="")
    assert "@license https://github.com/danvk/dygraphs" in (tmp_path / "r.html").read_text()
    assert run(tmp_path / "link", "--version", UNJAG_FFMPEG="").startswith(f"unjag {VERSION}\n")


@pytest.mark.parametrize("static", [False, True], ids=["shared", "static"])
def test_example_builds_with_pkg_config_and_smooths_its_edge(prefix, tmp_path, static):
    flags = run("pkg-config", "--cflags", "--libs", *["--static"] * static, "unjag",
                PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig")
    run("cc", "-std=c99", "-Wall", "-Werror", *["-static"] * static,
        prefix / "share/doc/unjag/examples/smooth.c", *shlex.split(flags), cwd=tmp_path)
    assert ("[libunjag.so.0]" in run("readelf", "-d", tmp_path / "a.out")) != static
    printed = run(tmp_path / "a.out", LD_LIBRARY_PATH=f"{prefix}/lib")
    before, after = (set(map(int, line.split()[1:])) for line in printed.splitlines())
    assert before == {0, 255} and after > before


def exported(*args):
    return set(run("nm", "--defined-only", "--extern-only", "--just-symbols", *args).split())


def test_libraries_export_what_the_headers_declare_and_no_more(prefix):
    headers = run("cc", "-E", "-P", *(prefix / "include").iterdir())
    declared = set(re.findall(r"\b(unjag_\w+)\(", headers))
    assert exported("--dynamic", prefix / "lib/libunjag.so") == declared
    assert exported(prefix / "lib/libunjag.a") == declared
    plugin = exported("--dynamic", prefix / "lib/frei0r-1/unjag_dlaa.so")
    assert {name[:4] for name in plugin} == {"f0r_"}


def test_man_page_has_every_option_and_no_warning(prefix):
    path = prefix / "share/man/man1/unjag-ffmpeg.1"
    page = run(need("man"), "--warnings", "-l", path, MANWIDTH="999")
    assert page.startswith("UNJAG(1)") and "warning:" not in page
    for command in ("batch", "compare", "fix"):
        options = set(re.findall(r"--\w[\w-]+", run(prefix / "bin/unjag", command, "--help")))
        assert {option for option in options if option not in page} == {"--help"}


def test_every_link_and_picture_of_the_installed_manual_leads_somewhere(prefix):
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
        return {re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings}

    links = [
        (page.parent / (name or page.name), anchor)
        for page in (prefix / "share/doc/unjag").rglob("*.md")
        for name, anchor in re.findall(r"\]\((?!\w+://)([^)#]*)#?([^)]*)\)", page.read_text())
    ]
    assert {".md", ".png", ".py", ".c"} <= {path.suffix for path, _ in links}
    assert [(p, a) for p, a in links if not p.exists() or a and a not in anchors(p)] == []


def test_uninstall_removes_ours_alone_from_destdir(tmp_path):
    (tmp_path / "usr/bin").mkdir(parents=True)
    (tmp_path / "usr/bin/ffmpeg").write_text("the system's")
    where = [f"DESTDIR={tmp_path}", "PREFIX=/usr", "LIBDIR=/usr/lib64"]
    make("install", *where)
    assert (tmp_path / "usr/lib64/pkgconfig/unjag.pc").read_text().startswith("libdir=/usr/lib64\n")
    make("uninstall", *where)
    assert files(tmp_path) == {"usr/bin/ffmpeg"}
    assert (tmp_path / "usr/bin/ffmpeg").read_text() == "the system's"


@pytest.mark.parametrize("settings, has_shotcut, shotcut", [
    ([], True, "usr/share/shotcut/qml/filters"),
    ([], False, "usr/local/share/shotcut/qml/filters"),
    (["SHOTCUTDIR=/opt/my filters"], True, "opt/my filters"),
])
def test_menu_entries_go_where_the_editors_look(tmp_path, settings, has_shotcut, shotcut):
    stock = {"usr/share/shotcut/qml/filters/blur/meta.qml": ""} if has_shotcut else {}
    write(tmp_path, stock)
    make("install-frei0r", f"DESTDIR={tmp_path}", *settings)
    entries = {f"{shotcut}/unjag/{name}" for name in files(ROOT / "src/frei0r/shotcut")}
    assert {name for name in files(tmp_path) if not name.endswith(".so")} == {
        "usr/local/share/kdenlive/effects/unjag.xml", *entries, *stock}
    make("uninstall", f"DESTDIR={tmp_path}", *settings)
    assert files(tmp_path) == set(stock)


def test_relative_prefix_is_refused(tmp_path):
    assert "absolute" in make("install", f"DESTDIR={tmp_path}/", "PREFIX=here", fails=True)
    assert not files(tmp_path)


def test_tarball_holds_all_that_git_tracks():
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    make("dist")
    with tarfile.open(BUILD / f"dist/unjag-{VERSION}.tar.xz") as archive:
        packed = {name.removeprefix(f"unjag-{VERSION}/") for name in archive.getnames()}
    assert set(run(need("git"), "ls-files", cwd=ROOT).splitlines()) <= packed
    assert "dygraphs/dygraph.min.js" in packed
    assert not [name for name in packed if re.match(r"build/|\.git/|.*\.pyc", name)]


def test_package_passes_lintian_and_runs(clip, tmp_path):
    need("lintian")
    package = re.search(r"^DONE (.*\.deb)$", make("deb"), re.M)[1]
    run("lintian", "--fail-on", "error", package)
    run("dpkg-deb", "--extract", package, tmp_path)
    assert (tmp_path / "usr/share/unjag-chart/dygraph.min.js").exists()
    run(tmp_path / "usr/bin/unjag", "batch", clip, "-o", tmp_path / "out.mp4", UNJAG_FFMPEG="")
    assert "h264" in run(tmp_path / "usr/bin/unjag-ffprobe", tmp_path / "out.mp4")


def test_git_am_takes_the_patches_and_the_manual_still_builds(tmp_path):
    need("git")
    tarballs = sorted(BUILD.glob("downloads/ffmpeg-*.tar.xz"))
    if not tarballs:
        pytest.skip("needs a downloaded FFmpeg")
    for number, tarball in enumerate(tarballs):
        tree, patches = tmp_path / f"tree{number}", tmp_path / f"patches{number}"
        run(ROOT / "scripts/make-patches.sh", tarball, FFMPEG, patches)
        tree.mkdir()
        run("tar", "-xf", tarball, "--strip-components=1", "--wildcards", "*/configure",
            "*/doc/filters.texi", "*/libavfilter/Makefile", "*/allfilters.c", cwd=tree)
        git = ["git", "-C", tree, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "stock"]):
            run(*git, *step)
        run(*git, "am", "--whitespace=error", *sorted(patches.iterdir()))

        assert " ff_vf_dlaa;" in (tree / "libavfilter/allfilters.c").read_text()
        assert (tree / "libavfilter/vf_dlaa.c").exists()
        manual = run(need("makeinfo"), "--plaintext", "--no-validate", tree / "doc/filters.texi")
        entry = re.search(r"^[\d.]+ dlaa\n(.*?)^\d+\.\d+ \w+\n==", manual, re.M | re.S)[1]
        assert all(word in entry for word in ("strength", "andreev", "--enable-libunjag"))


def test_demo_sets_the_users_clip_beside_its_result(clip, tmp_path):
    make("demo", f"IN={clip}", f"DEMO={tmp_path}/ab.mp4")
    assert ", 320x96" in run(FFMPEG.with_name("ffprobe"), tmp_path / "ab.mp4")


def test_bench_lists_the_filter_beside_its_yardsticks(clip):
    table = make("bench", f"IN={clip}", "FILTERS=dlaa", "BENCH_FLAGS=--runs 1 --seconds 0")
    rows = {line.split()[0]: line.split()[1:] for line in table.splitlines()[-3:]}
    assert list(rows) == ["copy", "bwdif", "dlaa"]
    assert rows["copy"][2] == rows["bwdif"][3] == "1.0"
    assert "No such filter" in make("bench", f"IN={clip}", "FILTERS=nosuch", fails=True)
