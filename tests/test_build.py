# SPDX-License-Identifier: LGPL-2.1-or-later

"""The makefiles and their scripts, on a toy tree that has FFmpeg's shape and builds at once."""

import hashlib
import http.server
import os
import shutil
import subprocess
import sys
import tarfile
import threading
from functools import partial
from pathlib import Path

import pytest

from helpers import ROOT, need, write

TOY_FFMPEG = {
    "RELEASE": "7.1.5\n",
    "configure": """#!/bin/sh
: '
  --enable-libv4l2         a library
    libv4l2
enabled libv4l2 && check
zoom_filter_deps="x"
'
case "$*" in *--enable-nonsense*) echo 'Unknown option "--enable-nonsense".'; exit 1; esac
mkdir -p ffbuild
echo "/* $* */" >libavfilter/options.c
printf '    &ff_vf_null,\\n    NULL };\\n' >libavfilter/filter_list.c
""",
    "Makefile": "all: ffmpeg ffprobe\nffmpeg ffprobe: libavfilter/*.c ../lib/libunjag.a\n"
    "\t! grep -H error libavfilter/*.c\n\tcat $^ >$@\n",
    "libavfilter/Makefile": "OBJS-$(CONFIG_NULL_FILTER) += vf_null.o\n"
    "OBJS-$(CONFIG_COLOR_FILTER) += vsrc_testsrc.o\n",
    "libavfilter/allfilters.c": "extern const AVFilter ff_vf_null;\n"
    "extern const AVFilter ff_vsrc_color;\n",
}


def snapshot(folder):
    return {p: (p.stat().st_mtime_ns, p.is_file() and p.read_bytes()) for p in folder.rglob("*")}


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "their ffmpeg"
    write(folder, TOY_FFMPEG)
    return folder


@pytest.fixture
def project(tmp_path):
    """Our build, in a path with a space, with a library and a filter of one line each."""
    folder = tmp_path / "my unjag"
    for name in ("mk", "scripts"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("Makefile", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    write(folder, {
        "src/unjag.h": '#define UNJAG_VERSION "1.2.3"\n',
        "src/core/kernel.c": 'const char unjag_kernel[] = "first kernel";\n',
        "libavfilter-patches/vf_toy.c": "UNJAG_FILTER(toy)\n",
    })
    return folder


@pytest.fixture
def mirror(tmp_path, source, project):
    """A stand-in for ffmpeg.org on loopback, whose tarball the project has pinned."""
    tarball = tmp_path / "www/ffmpeg-7.1.5.tar.xz"
    tarball.parent.mkdir()
    with tarfile.open(tarball, "w:xz") as archive:
        archive.add(source, "ffmpeg-7.1.5")
    pin = hashlib.sha256(tarball.read_bytes()).hexdigest()
    write(project, {"scripts/ffmpeg-releases.txt": f"7.1.5 {pin}\n"})
    handler = partial(http.server.SimpleHTTPRequestHandler, directory=tarball.parent)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        url = f"http://127.0.0.1:{server.server_port}"
        yield tarball, ["FFMPEG_VERSION=7.1", "FFMPEG_FROM=upstream", f"FFMPEG_URL={url}"]
        server.shutdown()


def make(project, *args, fails=False, path=os.environ["PATH"]):
    env = {"PATH": str(path), "HOME": str(project.parent)}
    line = ["make", "PACKAGES=no", *args]
    done = subprocess.run(line, cwd=project, env=env, text=True, capture_output=True)
    assert bool(done.returncode) == fails, done.stdout + done.stderr
    return done.stdout + done.stderr


def program(project):
    return (project / "build/bin/ffmpeg").read_bytes()


def test_release_comes_from_the_mirror_and_gains_our_filters(project, mirror):
    make(project, *mirror[1])
    assert b"extern const AVFilter ff_vf_toy;" in program(project)
    assert b"&ff_vf_toy," in program(project)


def test_trimmed_configuration_still_has_our_filters(project, source):
    make(project, f"FFMPEG_SRC={source}", "FFMPEG_FLAGS=--disable-everything")
    assert b"--disable-everything --enable-filter=toy " in program(project)


def test_encoders_are_enabled_where_their_libraries_are_new_enough(project, source):
    installed = {"x265": "3.5", "SvtAv1Enc": "0.8.7", "opus": "1.3", "dav1d": "0.9.2"}
    write(project, {f"pc/{name}.pc": f"Name: n\nDescription: d\nVersion: {version}\n"
                    for name, version in installed.items()})
    make(project, f"FFMPEG_SRC={source}", "PKG_CONFIG=PKG_CONFIG_LIBDIR=pc pkg-config")
    assert b"dav1d" not in program(project)
    assert b"--enable-libfontconfig --enable-libx265 --enable-libopus --disable" in program(project)


POSIX_TOOLS = ("awk cat chmod cmp cp cut dirname echo find grep head id ln mkdir mv paste rm sed "
               "sh sort tail tee touch tr uname uniq xargs").split()


def test_busybox_and_clang_are_enough_to_build_and_install(project, mirror, tmp_path):
    """With no nproc either, make must not start every job at once."""
    busybox, clang = need("busybox"), need("clang")
    tools = tmp_path / "tools"
    tools.mkdir()
    links = dict.fromkeys([*POSIX_TOOLS, "tar", "sha256sum"], busybox)
    links.update({name: need(name) for name in ("make", "ar", "ld", "curl")}, cc=clang)
    for name, target in links.items():
        (tools / name).symlink_to(target)
    make(project, *mirror[1], "install", f"PREFIX={tmp_path}/usr", f"PYTHON={sys.executable}",
         path=tools)
    installed = (tmp_path / "usr/bin/unjag-ffmpeg").read_bytes()
    assert all(sign in installed for sign in (b"&ff_vf_toy,", b"first kernel", b"--cc=cc"))
    assert b"first kernel" in (tmp_path / "usr/lib/libunjag.so").read_bytes()
    assert "\nJOBS := 1\n" in make(project, "--print-data-base", "help", path=tools)


def test_download_is_made_once(project, mirror):
    tarball, settings = mirror
    make(project, *settings)
    tarball.unlink()
    shutil.rmtree(project / "build/ffmpeg-7.1")
    assert "COPY" in make(project, *settings)


@pytest.mark.parametrize("fault, cause", [
    (lambda tarball: tarball.write_bytes(b"something else"), "does not have the pinned SHA-256"),
    (Path.unlink, "could not download"),
], ids=["altered", "missing"])
def test_bad_download_is_refused_and_not_kept(project, mirror, fault, cause):
    tarball, settings = mirror
    fault(tarball)
    assert cause in make(project, *settings, fails=True)
    assert not list((project / "build/downloads").iterdir())


def test_unsupported_series_is_refused_with_the_supported_ones(project, source):
    message = "FFmpeg 6.1 is not supported; the supported series are 5.1 7.1 8.1 9.0"
    assert message in make(project, "FFMPEG_VERSION=6.1", fails=True)
    write(source, {"RELEASE": "6.1\n"})
    assert message in make(project, f"FFMPEG_SRC={source}", fails=True)


@pytest.mark.parametrize("name, cause", [
    ("nowhere", "does not exist"),
    ("mk", "does not hold FFmpeg's source"),
    ("Makefile", "is not a tarball"),
])
def test_wrong_ffmpeg_src_is_named(project, name, cause):
    assert f"{name} {cause}" in make(project, f"FFMPEG_SRC={name}", fails=True)


def test_own_tree_is_left_unchanged(project, source):
    before = snapshot(source)
    make(project, "FFMPEG_SRC=~/their ffmpeg")
    assert b"ff_vf_toy" in program(project)
    assert snapshot(source) == before


def test_edit_to_own_tree_reaches_the_build(project, source):
    make(project, f"FFMPEG_SRC={source}")
    write(source, {"libavfilter/vf_theirs.c": "their edit"})
    make(project, f"FFMPEG_SRC={source}")
    assert b"their edit" in program(project)


def test_second_make_does_nothing(project, source):
    make(project, f"FFMPEG_SRC={source}")
    before = snapshot(project)
    assert "Nothing to be done" in make(project, f"FFMPEG_SRC={source}")
    assert snapshot(project) == before


@pytest.mark.parametrize("files, sign", [
    ({"src/core/kernel.c": 'const char unjag_kernel[] = "second kernel";\n'}, b"second kernel"),
    ({"libavfilter-patches/vsrc_new.c": "UNJAG_SOURCE(new)\n"}, b"&ff_vsrc_new,"),
], ids=["kernel", "filter"])
def test_change_arrives_without_configuring_again(project, source, files, sign):
    make(project, f"FFMPEG_SRC={source}")
    write(project, files)
    assert "CONF" not in make(project, f"FFMPEG_SRC={source}")
    assert sign in program(project)


def test_failed_step_shows_its_cause(project, source):
    own = f"FFMPEG_SRC={source}"
    assert "Unknown option" in make(project, own, "FFMPEG_FLAGS=--enable-nonsense", fails=True)
    write(project, {"libavfilter-patches/vf_toy.c": "UNJAG_FILTER(toy)\nerror: a typo\n"})
    assert "vf_toy.c:error: a typo" in make(project, own, fails=True)


def test_filter_may_not_take_a_stock_name(project, source):
    write(project, {"libavfilter-patches/vf_toy.c": "UNJAG_FILTER(null)\n"})
    assert "has a filter named null already" in make(project, f"FFMPEG_SRC={source}", fails=True)
